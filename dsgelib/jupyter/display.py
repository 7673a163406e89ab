"""Showing a result in a notebook exactly once."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_withheld: ContextVar[list[Any] | None] = ContextVar("withheld", default=None)


def notebook_shell() -> Any:
    """Return the running Jupyter kernel's shell, or None in a script."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def show(bundle: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    """Put a MIME bundle under the running cell. Outside a notebook, do nothing."""
    if (kept := _withheld.get()) is not None:
        kept.append((bundle, metadata))
    elif shell := notebook_shell():
        shell.display_pub.publish(bundle, metadata)


@contextmanager
def withheld() -> Iterator[list[tuple[dict[str, Any], dict[str, Any] | None]]]:
    """Collect what would be shown, to show it later or never."""
    kept: list[Any] = []
    token = _withheld.set(kept)
    try:
        yield kept
    finally:
        _withheld.reset(token)


class ShownWhenMade:
    """Appears when it is made, so that ``euler = check(...)`` shows, and not again as that cell's result."""

    _shown_by: Any = None

    def _outputs(self) -> list[tuple[dict[str, Any], dict[str, Any]]]:
        """Return each MIME bundle to show, with its metadata."""
        raise NotImplementedError

    def _ipython_display_(self) -> None:
        shell = notebook_shell()
        if shell is None:
            print(self)
        elif self._shown_by != (request := shell.parent_header.get("header", {}).get("msg_id", "")):
            self._shown_by = request
            for bundle, metadata in self._outputs():
                show(bundle, metadata)

    def _show(self) -> None:
        if notebook_shell():
            self._ipython_display_()
