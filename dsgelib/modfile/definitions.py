"""The calibration that a file comes to: its parameters, and the other values that it gives a name."""

import math
from collections.abc import Iterable
from itertools import count
from typing import Any

import numpy as np
import sympy as sp

from dsgelib.algebra.symbols import Parameter
from dsgelib.engine.compiler.formulas import formula, needs_first
from dsgelib.errors import ModelError

from .source import Line
from .state import PARAMETER, Gap, State, require_known, symbol

MOST_DEFINITIONS = 5_000


class Definitions:
    """One without a finite value is left out if nothing needs it, as NaN does no harm in Dynare until it is used."""

    def __init__(self, state: State, supplied: dict[str, Any]) -> None:
        self.meanings = dict(state.meanings)
        self._state, self._supplied = state, supplied
        self._formulas: dict[str, sp.Expr] = {}
        self._places: dict[str, Line] = {}
        self._numbers: dict[str, float] = {}
        self._unjudged: set[str] = set()  # the caller's, and all that rests on them: they may need the steady state
        for name in dict.fromkeys([*state.names(PARAMETER), *state.parameters]):
            advice = f"the parameter {name} is never given a value. After its declaration, start a line with {name} ="
            missing = Gap(state.places[name].says(f"{advice} ...;"), real=True)
            self.define(name, state.parameters.get(name, missing), state.places[name])

    def define(self, name: str, value: sp.Expr, line: Line) -> Parameter:
        if len(self._formulas) >= MOST_DEFINITIONS:
            raise ModelError(line.says(f"a model may have {MOST_DEFINITIONS:,} parameters, and this has more."))
        if name in self._formulas:
            self._numbers.clear()
        self._formulas[name], self._places[name] = value, line
        return symbol(name)

    def add(self, name: str, value: sp.Expr, line: Line, meaning: str = "") -> Parameter:
        """Define a parameter that the file does not declare, under this name if it is free."""
        names = (f"{name}_{n}" if n > 1 else name for n in count(1))
        name = next(one for one in names if one not in self._state.kinds and one not in self._formulas)
        if meaning:
            self.meanings[name] = meaning
        return self.define(name, value, line)

    def number(self, expr: sp.Expr) -> float:
        """Return an expression's value, or say at which line it was lost."""
        require_known(expr)
        for name in self._behind([expr], self._numbers):
            if name in self._supplied or not self._unjudged.isdisjoint(_names_in(self._formulas[name])):
                self._unjudged.add(name)
            if name not in self._supplied:
                require_known(self._formulas[name])
            if not math.isfinite(value := 1 if name in self._unjudged else self._evaluated(self._formulas[name])):
                advice = "Look for a division by zero, or the log or root of a negative number."
                raise ModelError(self._places[name].says(f"{name} has no finite, real value. {advice}"))
            self._numbers[name] = value
        return self._evaluated(expr)

    def _evaluated(self, expr: sp.Expr) -> float:
        if expr.is_number:
            return float(expr) if expr.is_real else math.nan
        compiled = formula(expr)
        return float(compiled({name: np.float64(self._numbers[name]) for name in compiled.inputs}))

    def _behind(self, exprs: Iterable[sp.Expr], done: Iterable[str]) -> list[str]:
        """Return the definitions that these rest on, each after those that it needs."""
        needs: dict[str, list[str]] = {}
        waiting = _names_in(sp.Tuple(*exprs))
        while waiting:
            if (name := waiting.pop()) not in needs and name not in done:
                needs[name] = _names_in(self._formulas[name])
                waiting += needs[name]
        return needs_first(needs)

    def calibration(self, used: Iterable[sp.Expr]) -> dict[str, Any]:
        needed, entries = set(self._behind(used, ())), {}
        for name, value in self._formulas.items():
            try:
                self.number(symbol(name))
                entries[name] = float(value) if value.is_number else value
            except ModelError:
                if name in needed:
                    raise
        return {**entries, **self._supplied}


def _names_in(expr: sp.Basic) -> list[str]:
    return sorted(one.name for one in expr.atoms(Parameter))
