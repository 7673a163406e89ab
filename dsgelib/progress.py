"""A line that says how long work is going, and leaves no trace in stored outputs."""

import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .algebra.display import notebook_shell

EVERY = 0.25  # seconds


@contextmanager
def progress(task: str) -> Iterator[Callable[[str], None]]:
    """Yield a function that reports news. In a notebook the line ends as it began, naming only the task."""
    shell, name, last = notebook_shell(), uuid.uuid4().hex, time.monotonic()

    def write(text: str, update: bool = True) -> None:
        if shell:
            shell.display_pub.publish({"text/plain": text}, transient={"display_id": name}, update=update)
        elif sys.stderr and sys.stderr.isatty():
            print(f"\r{text:<100}\r", end="", file=sys.stderr, flush=True)

    def report(news: str) -> None:
        nonlocal last
        if time.monotonic() - last > EVERY:
            last = time.monotonic()
            write(f"{task}: {news}")

    write(task, update=False)
    try:
        yield report
    finally:
        write(task if shell else "")
