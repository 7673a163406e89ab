"""Cut the expanded text into statements, as Dynare does.

What starts with one of Dynare's words, or with a declared name, runs to its semicolon. Anything else is MATLAB, and
runs to the end of its line.
"""

import re
from bisect import bisect
from collections.abc import Container, Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple, NoReturn

from dsgelib.errors import ModelError

from .source import Line, quoted

_COMMENT = r"(?P<comment>(?://|%)[^\n]*|/\*.*?\*/)|(?P<unclosed>/\*)"
_GAP = re.compile(rf"[\s;]+|{_COMMENT}", re.S)
# Only there does a comment between %{ and %} reach MATLAB whole. Elsewhere Dynare takes away its two ends.
_GAP_IN_VERBATIM = re.compile(r"%\{[ \t]*\n.*?(?:(?<=\n)[ \t]*%\}[ \t]*\n|\Z)|" + _GAP.pattern, re.S)
_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_IN_DYNARE = re.compile(rf"""{_COMMENT}|(?P<stop>;)|'[^']*'|"[^"\n]*"|\$[^$]*\$|[^;'"$/%]+|.""", re.S)
# In MATLAB, a quote straight after a value is a transpose.
MATLAB_STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*\""""
_IN_MATLAB = re.compile(
    rf"{_COMMENT}|(?P<continued>\.\.\.[^\n]*\n)|(?P<stop>\n)|{MATLAB_STRING}|[^\n'\"/%.\[\]{{}}]+|.", re.S
)
_END = re.compile(r"\s*end\s*;", re.I)


class Statement(NamedTuple):
    text: str  # without comments or semicolon, but with all its line breaks
    lines: list[Line]


class Scanner:
    """A fault in the macros counts only if the reader gets that far, since what follows the model is ignored."""

    def __init__(self, expanded: Iterable[Line]) -> None:
        self._lines: list[Line] = []
        self._fault: ModelError | None = None
        try:
            for line in expanded:
                self._lines.append(line)
        except ModelError as fault:
            self._fault = fault
        self._text = "".join(line.text + "\n" for line in self._lines)
        self._starts = list(accumulate((len(line.text) + 1 for line in self._lines), initial=0))
        self._at = 0

    def next_word(self, gaps: re.Pattern[str] = _GAP) -> str | None:
        """Move to the next statement and return its first word, which may be empty. At the end, return None."""
        while gap := gaps.match(self._text, self._at):
            self._step(gap)
        if self._at == len(self._text):
            if self._fault:
                raise self._fault
            return None
        word = _WORD.match(self._text, self._at)
        return word[0] if word else ""

    def statement(self) -> Statement:
        start, parts = self._at, list[str]()
        while piece := _IN_DYNARE.match(self._text, self._at):
            parts.append(self._step(piece))
            if piece["stop"]:
                return self._since(start, "".join(parts[:-1]))
        self._unfinished(start, "has no semicolon at its end. Add one.")

    def matlab(self) -> Statement:
        """Return a line, and with it those that dots or open brackets join to it."""
        start, parts, depth = self._at, list[str](), 0
        while piece := _IN_MATLAB.match(self._text, self._at):
            text = self._step(piece)
            depth += (text in ("[", "{")) - (text in ("]", "}"))
            if piece["stop"] and depth <= 0:
                return self._since(start, "".join(parts))
            parts.append(" " if piece["continued"] else text)
        self._unfinished(start, "opens a bracket that is never closed.")

    def is_at(self, pattern: str) -> bool:
        return bool(re.compile(pattern).match(self._text, self._at))

    def skip(self, pattern: str) -> Statement:
        start = self._at
        found = re.compile(pattern).match(self._text, start)
        self._at = found.end() if found else start
        return self._since(start, self._text[start : self._at])

    def block(self, head: Statement, is_matlab: bool = False) -> Iterator[Statement]:
        """Yield the statements up to ``end;``."""
        while (word := self.next_word(_GAP_IN_VERBATIM if is_matlab else _GAP)) is not None:
            if is_matlab and not _END.match(self._text, self._at):
                yield self.matlab()
            elif word.lower() != "end":
                yield self.statement()
            elif (last := self.statement()).text.strip() != word:
                raise ModelError(last.lines[0].says("end needs a semicolon after it."))
            else:
                return
        raise ModelError(head.lines[0].says(f"the block {quoted(head.text)} is never closed. Add end; after it."))

    def still_to_come(self, words: Container[str]) -> Line | None:
        """Return the next line that starts with one of these words. The rest of the text need make no sense."""
        try:
            while (word := self.next_word()) is not None:
                line = self.skip(r"[^\n]*").lines[0]
                if word.lower() in words and re.match(r"\s*\w+\s*([;(]|\s\w)", line.text):
                    return line
        except ModelError:
            pass
        return None

    def _step(self, piece: re.Match[str]) -> str:
        if piece["unclosed"]:
            self._unfinished(self._at, "opens a comment that is never closed. Add */ after it.")
        self._at = piece.end()
        return " " + "\n" * piece[0].count("\n") if piece["comment"] else piece[0]

    def _since(self, start: int, text: str) -> Statement:
        first, last = (bisect(self._starts, place) for place in (start, max(start, self._at - 1)))
        return Statement(text, self._lines[first - 1 : last])

    def _unfinished(self, start: int, why: str) -> NoReturn:
        line = self._since(start, "").lines[0]
        raise self._fault or ModelError(line.says(f"{quoted(self._text[start : start + 200].splitlines()[0])} {why}"))
