"""The steady_state_model block: a list of assignments, turned into formulas that follow the sliders."""

import math
from collections.abc import Iterator
from typing import Any

import sympy as sp

from dsgelib.algebra.rewrite import steady
from dsgelib.algebra.symbols import Variable
from dsgelib.errors import ModelError

from .definitions import Definitions
from .expressions import Translator
from .parsing import parse
from .scanner import Statement
from .source import Line, Refused, at
from .state import PARAMETER, VARIABLE, State, symbol


def assignments(statements: list[Statement]) -> Iterator[tuple[str, Any, list[Line]]]:
    for statement in statements:
        with at(*statement.lines):
            advice = "Is a semicolon missing before it? Write name = formula; with no call to a MATLAB function."
            name, tree = parse("dynare", "assignment", statement.text, advice).children
        yield str(name), tree, statement.lines


def parameters_set(state: State) -> dict[str, Line]:
    steps = assignments(state.steady_block[1:])
    return {name: lines[0] for name, _, lines in steps if state.kinds.get(name) == PARAMETER}


class SteadyBlock:
    """Make it before anything else is made from the state, in which it fixes the old values of what it sets."""

    def __init__(self, state: State) -> None:
        self._state, self._sets = state, parameters_set(state)
        for name, line in self._sets.items():
            state.forget(name, line)
        self._read_early: set[str] = set()

    def levels(self, definitions: Definitions, exogenous: dict[str, sp.Expr]) -> dict[str, sp.Expr]:
        """Return the variables' formulas. Its other values become parameters, as do the levels that those use."""
        steps, last = self._steps(exogenous)
        kinds = self._state.kinds
        results = {step for name, step in last.items() if kinds.get(name) == VARIABLE}
        for step in reversed(steps):
            if step not in results:
                results -= steps[step][0].free_symbols

        meanings, levels = dict[sp.Dummy, sp.Expr](), {}
        for step, (formula, line) in steps.items():
            name, formula = step.name, formula.xreplace(meanings)
            if step in results:
                meanings[step], levels[name] = Variable(name, real=True).ss, formula
            elif kinds.get(name) == PARAMETER and last[name] == step:
                meanings[step] = definitions.define(name, formula, line)
            elif kinds.get(name) == VARIABLE:
                meanings[step] = definitions.add(f"{name}_ss", formula, line, f"steady state of {name}")
                levels[name] = meanings[step]
            else:
                meanings[step] = definitions.add(name, formula, line)
        for name in sorted(self._read_early):
            self._require_settled(name, definitions)
        return levels

    def _steps(self, exogenous: dict[str, sp.Expr]) -> tuple[dict[sp.Dummy, tuple[sp.Expr, Line]], dict[str, sp.Dummy]]:
        """Give each assignment a symbol of its own, since a name may be assigned twice."""
        state, steps, last = self._state, {}, dict[str, sp.Dummy]()

        def named(name: str) -> sp.Expr | None:
            if name in last:
                return last[name]
            if name in self._sets:
                self._read_early.add(name)
                return state.parameters.get(name)
            if name in exogenous:
                return steady(exogenous[name])
            return symbol(name) if state.kinds.get(name) == PARAMETER else None

        for name, tree, lines in assignments(state.steady_block[1:]):
            with at(*lines):
                if name in exogenous:
                    raise Refused(f"{name} is exogenous. Give its level in initval.")
                formula = Translator(named)(tree)
            last[name] = step = sp.Dummy(name, real=True)
            steps[step] = formula, lines[0]
        return steps, last

    def _require_settled(self, name: str, definitions: Definitions) -> None:
        before, after = (definitions.number(one) for one in (self._state.parameters[name], symbol(name)))
        if not math.isclose(before, after, rel_tol=1e-9):
            raise ModelError(
                self._sets[name].says(
                    f"the block uses {name} before it sets it, so Dynare's result depends on how often the block is "
                    f"run. Set {name} first, or use another name for its old value."
                )
            )
