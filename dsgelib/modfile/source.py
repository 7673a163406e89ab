"""A file's text, as lines that remember where they came from."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from dsgelib.errors import ModelError

MOST_BYTES = 2_000_000  # of a file, and of its text once macros are expanded


class Refused(Exception):
    """What is wrong with a statement. Whoever knows its place makes a `ModelError` of it."""

    def __init__(self, message: str, lines_down: int = 0) -> None:
        super().__init__(message)
        self.lines_down = lines_down  # from the first line of the statement


class Line(NamedTuple):
    file: str
    number: int
    text: str

    def says(self, message: str) -> str:
        return f"{self.file}, line {self.number}: {message}"


@contextmanager
def at(*lines: Line) -> Iterator[None]:
    """Give a place to whatever is refused within."""
    try:
        yield
    except Refused as refusal:
        raise ModelError(lines[min(refusal.lines_down, len(lines) - 1)].says(str(refusal))) from None
    except RecursionError:
        raise ModelError(lines[0].says("this is nested too deeply. Break it into simpler parts.")) from None


def read_lines(path: Path) -> list[Line]:
    """Read UTF-8, UTF-16 with its mark, or else the Latin-1 of Windows."""
    try:
        if not path.is_file():
            raise Refused(f"there is no file {str(path)!r}. Check its name and folder.")
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise Refused(f"{path.name!r} cannot be read: {error}.") from None
    if len(content) > MOST_BYTES:
        raise Refused(f"a file may have {MOST_BYTES:,} bytes, and {path.name} has more. Keep data out of it.")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        content = content.removeprefix(codecs.BOM_UTF8)
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise Refused(f"{path.name} is not text. Give the .mod file itself.")
    return [Line(path.name, number, line) for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1)]


def quoted(text: str) -> str:
    """Return the start of some of the file's text, for a message."""
    text = " ".join(text.split())
    return repr(text if len(text) <= 50 else text[:47] + "...")
