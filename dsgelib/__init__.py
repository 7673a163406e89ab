"""Derive DSGE models with every step checked, solve them, and move them with sliders."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from .jupyter.display import notebook_shell as _notebook_shell

if _TYPE_CHECKING:
    from . import models as models
    from ._public import *  # noqa: F403

if _notebook_shell():
    _import_module(".jupyter.threads", __name__).use_one_thread()


def __getattr__(name: str) -> object:
    """Load late. Each student's Jupyter server imports `stored`, and SymPy and SciPy would add 100 MB to it."""
    if name in ("models", "solvers"):
        return _import_module(f".{name}", __name__)
    if name == "__version__":
        return _import_module("importlib.metadata").version(__name__)
    if name == "__all__":
        return [*_import_module("._public", __name__).__all__, "models"]
    if not name.startswith("_") and name in (public := _import_module("._public", __name__)).__all__:
        return getattr(public, name)
    raise AttributeError(f"module 'dsgelib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *_import_module("._public", __name__).__all__, "models", "solvers"]
