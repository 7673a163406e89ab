"""Warnings about a result that is given, but may not be what was meant."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


def warn(message: str) -> None:
    """Warn at the caller's own line, however deep in the library the doubt arose."""
    if (held := _held.get()) is not None:
        held.extend([] if message in held else [message])
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("dsgelib", "functools", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


class Remark(str):
    """A message that was held back, and would not have been a warning."""


def remark(message: str) -> None:
    """Mention under a figure a doubt that is too often unfounded to stop a reader with a warning."""
    if _held.get() is not None:
        warn(Remark(message))


@contextmanager
def held_back() -> Iterator[list[str]]:
    """Collect warnings instead: a figure shows them itself, and a search need not speak of every trial."""
    messages: list[str] = []
    token = _held.set(messages)
    try:
        yield messages
    finally:
        _held.reset(token)
