"""What Dynare knows at one point of a file: the names declared, and the values given so far.

A value is a formula in the parameters, so that it follows their sliders. When a parameter is set again, its old formula
takes its place wherever it was used, which keeps the meaning of the order in which the file does things.
"""

import copy
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import sympy as sp

from dsgelib.algebra.symbols import Parameter
from dsgelib.errors import ModelError

from .expressions import NoValue, Translator, checked, extent, number
from .scanner import Statement
from .source import Line, Refused

VARIABLE, SHOCK, FORESEEN, PARAMETER = "var", "varexo", "varexo_det", "parameters"
LONGEST_WRITTEN_OUT = 30


class Gap(sp.Dummy):
    """A value that is not known. Its name says where and why, should the model turn out to need it."""


def gap(line: Line, why: str) -> Gap:
    return Gap(line.says(why), real=True)


def require_known(expr: sp.Expr) -> None:
    if gaps := expr.atoms(Gap):
        raise ModelError(min(one.name for one in gaps))


def symbol(name: str) -> Parameter:
    return Parameter(name, real=True)


class State:
    def __init__(self) -> None:
        self.kinds: dict[str, str] = {}
        self.places: dict[str, Line] = {}  # where each name was declared, or last given a value
        self.meanings: dict[str, str] = {}
        self.predetermined: set[str] = set()
        self.parameters: dict[str, sp.Expr] = {}
        self.workspace: dict[
            str, sp.Expr
        ] = {}  # MATLAB's variables, with a copy of each parameter, and v(2) for an element
        self.levels: dict[str, sp.Expr] = {}  # from initval
        self.sizes: dict[str, sp.Expr] = {}  # standard deviations
        # A covariance is the product of these two: a correlation and the sizes when it was given, or itself and 1.
        self.correlations: dict[frozenset[str], sp.Expr] = {}
        self.scales: dict[frozenset[str], sp.Expr] = {}
        self.computed: dict[str, Callable[[str], float]] = {}  # what `steady` has set, found only if it is used
        self.outdated: dict[str, Callable[[str], float]] = {}  # the same, from before a later change of the model
        self.steadies = 0
        self.model: list[Statement] = []  # the head of the block, and then its statements
        self.steady_block: list[Statement] = []
        self.featured: list[str] = []  # the variables that the file asks to see
        self._in_use: set[str] = set()

    def copy(self) -> "State":
        other = State()
        vars(other).update({name: copy.copy(value) for name, value in vars(self).items()})
        return other

    def names(self, *kinds: str) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind in kinds]

    def require(self, name: str, *kinds: str) -> str:
        if self.kinds.get(name) not in kinds:
            found = f"is declared with {self.kinds[name]}" if name in self.kinds else "is not declared"
            raise Refused(f"{name} {found}. Here it must be declared with {' or '.join(kinds)}.")
        return str(name)

    def value(self, tree: Any, lines: list[Line], named: Callable[[str], sp.Expr | None] | None = None) -> sp.Expr:
        """Return what an expression outside the model block stands for now."""
        try:
            return Translator(named or self.in_dynare)(tree)
        except NoValue as why:
            return gap(lines[min(why.lines_down, len(lines) - 1)], str(why))

    def in_dynare(self, name: str) -> sp.Expr | None:
        if name in self.computed:
            return number(self.computed[name](name))
        if self.kinds.get(name) == PARAMETER:
            return self.parameter(name)
        return self.levels.get(name, sp.S.Zero) if name in self.kinds else self.in_matlab(name)

    def parameter(self, name: str) -> sp.Expr | None:
        return self._used(symbol(name)) if name in self.parameters else None

    def in_matlab(self, name: str) -> sp.Expr | None:
        if name in self.workspace:
            return self._used(self.workspace[name])
        constants = {"pi": math.pi, "eps": 2.0**-52, "true": 1, "false": 0}
        return number(constants[name]) if name in constants else None

    def _used(self, expr: sp.Expr) -> sp.Expr:
        self._in_use.update(one.name for one in expr.atoms(Parameter))
        return expr

    def assign(self, name: str, value: sp.Expr, line: Line) -> None:
        (value,) = self.forget(name, line, value)
        self.parameters[name], self.workspace[name], self.places[name] = value, symbol(name), line
        self.computed.pop(name, None)
        self.outdate()

    def outdate(self) -> None:
        """The steady state has moved, and Dynare's next search starts from the last one that it found."""
        self.outdated |= {name: find for name, find in self.computed.items() if self.kinds[name] == VARIABLE}

    def set_in_matlab(self, name: str, value: sp.Expr, line: Line) -> None:
        """A long formula becomes a parameter, since written out wherever it is used it would soon be huge."""
        if extent(value)[0] > LONGEST_WRITTEN_OUT:
            helper = f"{name}_tmp{len(self.parameters)}"
            self.parameters[helper], self.places[helper], value = value, line, symbol(helper)
        self.clear(name)
        self.workspace[name] = value

    def clear(self, name: str) -> None:
        if self.workspace.pop(name, None) is not None and f"{name}(1)" in self.workspace:
            self.workspace = {key: value for key, value in self.workspace.items() if not key.startswith(f"{name}(")}

    def is_in_use(self, name: str) -> bool:
        return name in self._in_use

    def forget(self, name: str, line: Line, *more: sp.Expr) -> Iterable[sp.Expr]:
        """Put a parameter's value in its place, everywhere and in ``more``, since it is about to get another."""
        if name not in self._in_use:
            return more
        self._in_use.remove(name)
        old = {symbol(name): self.parameters[name]}

        def frozen(expr: sp.Expr) -> sp.Expr:
            try:
                return checked(expr.xreplace(old)) if expr.has_xfree(set(old)) else expr
            except (NoValue, TypeError, ValueError):
                return gap(line, f"a value that uses {name} is not a finite number before this line. Check it.")

        for table in self._tables():
            table.update({key: frozen(expr) for key, expr in table.items()})
        return list(map(frozen, more))

    def _tables(self) -> Iterator[dict[Any, sp.Expr]]:
        yield from (self.parameters, self.workspace, self.levels, self.sizes, self.correlations, self.scales)
