"""Dynare's macro processor: from a file with directives to plain lines. Like Dynare's, it knows nothing of comments."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .macro_scope import Scope
from .macro_values import as_text, truth
from .source import MOST_BYTES, Line, Refused, at, read_lines

DEEPEST = 40  # includes, loops and conditions within one another

_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)(.*)", re.S)
_CONTINUED = re.compile(r"\\\\\s*(//.*)?$")
_SUBSTITUTION = re.compile(r'@\{((?:"[^"]*"|[^}"])*+)(\}?)')
_OPENERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}


class Node(NamedTuple):
    """A line. One that opens a loop or a condition has ``branches``: itself, and each @#elseif and @#else."""

    line: Line
    word: str  # of the directive, if it is one
    rest: str
    body: list["Node"]
    branches: list["Node"]


def _nodes(lines: list[Line]) -> Iterator[Node]:
    remaining = iter(lines)
    for line in remaining:
        if not (directive := _DIRECTIVE.match(line.text)):
            yield Node(line, "", line.text, [], [])
            continue
        parts = [directive[2]]
        while more := _CONTINUED.search(parts[-1]):
            parts[-1:] = parts[-1][: more.start()], next(remaining, line._replace(text="")).text
        yield Node(line, directive[1].lower() or "?", " ".join(parts).strip(), [], [])


def _nested(lines: list[Line]) -> list[Node]:
    top: list[Node] = []
    opened: list[Node] = []
    for node in _nodes(lines):
        if node.word not in ("elseif", "else", "endif", "endfor"):
            (opened[-1].branches[-1].body if opened else top).append(node)
            if node.word in _OPENERS:
                node.branches.append(node)
                opened.append(node)
            continue
        with at(node.line):
            closer = node.word if node.word.startswith("end") else "endif"
            if not opened or _OPENERS[opened[-1].word] != closer:
                raise Refused(f"@#{node.word} belongs to nothing above it. Check the @#if and @#for lines.")
            if node.word != "elseif" and node.rest.partition("//")[0].strip():
                raise Refused(f"only a // comment may follow @#{node.word}. For another condition, write @#elseif.")
            if node.word == closer:
                opened.pop()
            elif opened[-1].branches[-1].word == "else":
                raise Refused(f"@#{node.word} cannot follow @#else.")
            else:
                opened[-1].branches.append(node)
    if opened:
        with at(opened[-1].line):
            raise Refused(f"this @#{opened[-1].word} is never closed. Add @#{_OPENERS[opened[-1].word]}.")
    return top


class Macros:
    """``folders`` are where included files may lie. The first is the file's own, from which names are counted."""

    def __init__(self, given: dict[str, Any], folders: list[Path]) -> None:
        self.scope, self._folders = Scope(given), folders
        self._searched, self._written = folders[:1], 0

    def expand(self, lines: list[Line], depth: int = 0) -> Iterator[Line]:
        return self._expanded(_nested(lines), depth)

    def _expanded(self, nodes: list[Node], depth: int) -> Iterator[Line]:
        for node in nodes:
            with at(node.line):
                self.scope.spend(1)
                if depth > DEEPEST:
                    raise Refused(f"includes, loops and conditions may be nested {DEEPEST} deep. Is there a circle?")
                if node.word:
                    yield from self._obeyed(node, depth + 1)
                else:
                    self._count(len(node.rest))
                    yield node.line._replace(text=_SUBSTITUTION.sub(self._substituted, node.rest))

    def _count(self, characters: int) -> None:
        self._written += characters
        if self._written > MOST_BYTES:
            raise Refused(f"the expanded text may have {MOST_BYTES:,} characters, and has more. Shorten the loops.")

    def _substituted(self, found: re.Match[str]) -> str:
        if not found[2]:
            raise Refused("@{ is never closed. Add the }.")
        self._count(len(text := as_text(self.scope.value(found[1]))))
        return text.replace("\n", " ")

    def _obeyed(self, node: Node, depth: int) -> Iterator[Line]:
        match node.word:
            case "define":
                self.scope.define(node.rest)
            case "if" | "ifdef" | "ifndef":
                chosen = next(filter(self._holds, node.branches), None)
                yield from self._expanded(chosen.body if chosen else [], depth)
            case "for":
                for _ in self.scope.rounds(node.rest):
                    yield from self._expanded(node.body, depth)
            case "include":
                lines = read_lines(self._found(self._name(node)))
                self.scope.spend(len(lines) + sum(len(line.text) for line in lines) // 100)
                yield from self.expand(lines, depth)
            case "includepath":
                self.scope.spend(len(self._searched))
                self._searched = [*self._searched, self._folders[0] / self._name(node)]
            case "error":
                raise Refused(f"the file stops here, and says: {as_text(self.scope.value(node.rest))[:200]}")
            case "echo" | "echomacrovars" | "line":
                pass
            case _:
                raise Refused(f"there is no directive @#{node.word}. Check its spelling.")

    def _holds(self, branch: Node) -> bool:
        with at(branch.line):
            if branch.word in ("ifdef", "ifndef"):
                return self.scope.value(f"defined({branch.rest.partition('//')[0]})") == (branch.word == "ifdef")
            return branch.word == "else" or truth(self.scope.value(branch.rest))

    def _name(self, node: Node) -> str:
        name = self.scope.value(node.rest)
        if not isinstance(name, str):
            raise Refused(f'@#{node.word} needs a name in quotes, such as "model.inc".')
        return name.replace("\\", "/")

    def _found(self, name: str) -> Path:
        """Links are followed before a file is judged to be inside, and nothing is said of what lies outside."""
        try:
            places = [(folder / name).resolve() for folder in (*self._searched, *self._folders[1:])]
            inside = [place for place in places if any(map(place.is_relative_to, self._folders))]
            if found := next(filter(Path.is_file, inside), None):
                return found
        except (OSError, RuntimeError, ValueError):
            raise Refused(f"{name[:80]!r} cannot be the name of a file. Check it.") from None
        if inside == places:
            raise Refused(f"there is no file {name!r} to include. Names count from the main file's folder.")
        raise Refused(
            f"{name!r} is not within the file's own folder. If you trust it, allow the folder where it lies: "
            "read_mod(path, include_from=[folder])."
        )
