"""Lines of MATLAB between Dynare's statements. None is run: each is understood, known to be harmless, or refused."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sympy as sp

from dsgelib.errors.doubts import warn

from .parsing import parse
from .scanner import MATLAB_STRING, Statement
from .source import Line, Refused, at, quoted, read_lines
from .state import PARAMETER, SHOCK, Gap, State, gap

MOST_ELEMENTS = 1000  # of an array whose entries are read

_DYNARES_OWN = "_parameter_"  # before a name, for the parameter itself and not MATLAB's copy of it
_HARMLESS = set(Path(__file__).with_name("harmless.txt").read_text(encoding="ascii").split())
_COMMANDS = {"close", "delete", "format", "warning", "hold", "grid", "axis", "box", "legend", "diary"}
_COMMANDS |= {"more", "save", "print", "figure", "echo", "addpath", "disp", "global", "rng", "pkg", "mkdir"}
_DYNARES = {"M_", "oo_", "options_", "estim_params_", "bayestopt_", "dataset_"}
_OPTIONS_THAT_MATTER = re.compile(
    r"options_(?!\.\w)|options_\.(loglinear|relative_irf|partial_information|steadystate_flag|ramsey|discretion|lmmcp)"
)
_OPENERS, _CLOSERS = {"if", "for", "parfor", "while", "switch", "try"}, re.compile(r"end(if|for|while|switch)?")
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")
_ASSIGNMENT = re.compile(r"([^=]*[^=<>~!])=(?!=)(.*)", re.S)
_SETTER = re.compile(r"""set_(param|shock_stderr)_value\s*\(\s*['"](\w+)['"]\s*,(.*)\)""", re.S)


def _masked(text: str) -> str:
    return re.sub(MATLAB_STRING, lambda string: "'" * len(string[0]), text)


def _pieces(text: str) -> Iterator[str]:
    """Yield the statements on a line."""
    start = depth = 0
    for place, letter in enumerate(_masked(text) + "\n"):
        depth += (letter in "([{") - (letter in ")]}")
        if letter in ";,\n" and (depth <= 0 or place == len(text)):
            if piece := text[start:place].strip():
                yield piece
            start = place + 1


def _rows(text: str) -> list[list[str]]:
    """Split ``[1, 2; 3 4]`` into its entries. Anything else has no rows."""
    typed = re.fullmatch(r"\s*\[([^\[\]]*)\]\s*", text)
    rows = [
        entries for row in re.split("[;\n]", typed[1] if typed else "") if (entries := row.replace(",", " ").split())
    ]
    return rows if len(set(map(len, rows))) == 1 and len(rows) * len(rows[0]) <= MOST_ELEMENTS else []


def _written_out(call: re.Match[str]) -> str:
    """Return the mean or the sum of a row as plain arithmetic."""
    rows = _rows(call[2])
    if len(rows) != 1 or any(entry.count("(") != entry.count(")") for entry in rows[0]):
        return call[0]
    return f"((({')+('.join(rows[0])}))/{len(rows[0]) if call[1] == 'mean' else 1})"


def _has_signed_power(power: Any) -> bool:
    exponent = inner = power.children[1]
    while inner.data == "sign":
        inner = inner.children[1]
    return exponent.data == "sign" and inner.data == "power"


class Matlab:
    """``opened`` has the loops and conditions that have not ended, each as its word and its line."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.opened: list[tuple[str, int]] = []

    def read(self, statement: Statement) -> None:
        with at(statement.lines[0]):
            for piece in _pieces(statement.text[: (_masked(statement.text) + "#").index("#")]):  # Octave's comment
                self._piece(piece, statement.lines[0])

    def require_certain(self, what: str, may_repeat: bool = False) -> None:
        if starts := [number for word, number in self.opened if not (may_repeat and word in ("for", "while"))]:
            raise Refused(
                f"{what} stands in the MATLAB loop or condition that starts on line {starts[-1]}, and no "
                "MATLAB is run. Use @#if or @#for, or remove it here and loop in Python with model.calibrate(...)."
            )

    def _piece(self, text: str, line: Line) -> None:
        word, rest = re.match(r"(\w*)\s*(.*)", text, re.S).groups()  # type: ignore[union-attr]
        if _CLOSERS.fullmatch(text):
            self.opened[-1:] = []
        elif (self.opened or word in _OPENERS) and re.search(r"[\s)]end$", _masked(text)):
            self._piece(text[:-3].strip(), line)
            self._piece("end", line)
        elif word in _OPENERS or word in ("else", "elseif", "case", "otherwise", "catch", "break", "continue"):
            self.opened += [(word, line.number)] * (word in _OPENERS)
            self._piece(rest[1:-1] if word == "for" and rest[:1] + rest[-1:] == "()" else rest, line)
        elif setter := _SETTER.fullmatch(text):
            self.require_certain(quoted(text))
            self._set(setter[1], setter[2], self._value(setter[3], line), line)
        elif assignment := _ASSIGNMENT.match(_masked(text)):
            self._assign(assignment[1].strip(), text[assignment.start(2) :], line)
        elif word in ("clear", "clearvars"):
            for name in re.findall(r"\w+", rest):
                self._state.clear(name)
        elif not (word in _COMMANDS and re.match(r"\w+(\s+[^\s(]|$)", text)):  # as in `close all`, whose words are text
            self._require_harmless(text)

    def _set(self, what: str, name: str, value: sp.Expr, line: Line) -> None:
        if what == "param":
            self._state.assign(self._state.require(name, PARAMETER), value, line)
        else:
            self._state.sizes[self._state.require(name, SHOCK)] = value

    def _assign(self, target: str, text: str, line: Line) -> None:
        value, names = self._value(text, line), _NAME.findall(target)
        # After `if`, the condition may run on into the target, with nothing between them.
        changed = names if target.startswith("[") or (self.opened and re.search(r"[\w)]\s+\w", target)) else names[:1]
        if not changed or set(changed) & _DYNARES - {"options_"} or _OPTIONS_THAT_MATTER.search(target):
            raise Refused(
                f"{quoted(target)} is Dynare's own, and setting it could change the model. "
                "Use a plain assignment or a shocks block, or remove the line."
            )
        self._require_harmless(" ".join(name for name in names if name not in changed))
        elements = self._elements(text, line)
        if self.opened or not target.isidentifier():
            elements = {}
            value = gap(line, f"the model needs {changed[-1]}, which MATLAB sets here. Give it a plain number.")
        for name in changed:
            if self._state.kinds.get(name) == PARAMETER and name == changed[-1]:
                warn(
                    line.says(
                        f"{name} is set on a line of MATLAB, so the parameter does not change, here as in Dynare. "
                        "If it should, start a new line with it."
                    )
                )
            self._state.set_in_matlab(name, value, line)
        self._state.workspace |= {f"{target}({place})": element for place, element in elements.items()}

    def _elements(self, text: str, line: Line) -> dict[str, sp.Expr]:
        """Return the entries of an array that is typed out, by row and column and by their place down the columns."""
        rows = _rows(text)
        places = [(row, column) for column in range(len(rows[0]) if rows else 0) for row in range(len(rows))]
        values = [self._value(rows[row][column], line) for row, column in places]
        if any(value.has(Gap) for value in values):  # such an entry may be an array itself, or half of a sum
            return {}
        keys = [f"{row + 1},{column + 1}" for row, column in places] + [str(n + 1) for n in range(len(places))]
        return dict(zip(keys, values * 2, strict=True))

    def _value(self, text: str, line: Line) -> sp.Expr:
        """Read arithmetic on numbers. Anything else that is harmless leaves a gap, which matters only if it is used."""
        self._require_harmless(text)
        plain = re.sub(r"\.(?=[*/^])", "", text).replace("~=", "!=")
        plain = re.sub(r"\b(mean|sum)\(\s*(\[[^\[\]]*\])\s*\)", _written_out, plain)
        plain = re.sub(r"get_param_by_name\(\s*'(\w+)'\s*\)", rf"{_DYNARES_OWN}\1", plain)
        try:
            tree = parse("dynare", "formula", plain, "")
            chains = (node for node in tree.iter_subtrees() if node.data in ("comparison", "expression"))
            # MATLAB ranks a == b < c and a^-b^c otherwise than Dynare does.
            if len(list(chains)) < 2 and not any(map(_has_signed_power, tree.find_data("power"))):
                return self._state.value(tree.children[0], [line], self._named)
        except Refused:
            pass
        return gap(line, f"the model needs {quoted(text)}, and no MATLAB is run. Put its value here, as a number.")

    def _named(self, name: str) -> sp.Expr | None:
        if name.startswith(_DYNARES_OWN):
            return self._state.in_dynare(self._state.require(name.removeprefix(_DYNARES_OWN), PARAMETER))
        return self._state.in_matlab(name)

    def _require_harmless(self, text: str) -> None:
        code = _masked(text)
        known = (_HARMLESS, _DYNARES, self._state.workspace)
        unknown = [name for name in _NAME.findall(code) if not any(name in some for some in known)]
        if "load" in unknown:
            raise Refused("loading a file could change the model. Write the values that it holds into this file.")
        if unknown or re.search(r"^!|^(\+\+|--)|(\+\+|--)\s*$|[^\s!-~]", code):
            raise Refused(
                f"{quoted(unknown[0] if unknown else text)} is no statement of Dynare's, and as MATLAB it could change "
                "the model. Check its spelling. If it sets values, write them here; if not, remove it."
            )


def may_set_parameters(path: Path, parameters: list[str]) -> bool:
    """Say whether a ``_steadystate.m`` does anything but plain arithmetic on names of its own."""
    text = "\n".join(_masked(line.text).partition("%")[0] for line in read_lines(path))
    known = _HARMLESS | _DYNARES
    for piece in _pieces(text):
        if re.fullmatch(r"(function|global)\b.*|end\w*|params\s*=\s*M_\.params", piece, re.S):
            known = known | set(_NAME.findall(piece))
            continue
        target, _, value = piece.partition("=")
        name = re.match(r"\w*", target)[0]  # type: ignore[index]
        is_read = re.fullmatch(r"\s*M_\.params\([^()]*\)", value)
        if not value or name in ("", "params", *_DYNARES) or (name in parameters and not is_read):
            return True
        known = known | {name}
        if not known.issuperset(_NAME.findall(piece)):
            return True
    return False
