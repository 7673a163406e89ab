"""What all models written as SymPy equations share: a compiled system, its steady state, and names in errors."""

import html
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from dsgelib.algebra.equation import Equation, as_statement
from dsgelib.algebra.latex import typeset
from dsgelib.algebra.order import Order
from dsgelib.algebra.symbols import Dated, Value
from dsgelib.algebra.typed import Typed
from dsgelib.algebra.working import working_of
from dsgelib.engine.compiler import diagnosis
from dsgelib.engine.compiler.bounds import Bounds
from dsgelib.engine.compiler.formulas import Values, number_or_formula
from dsgelib.engine.compiler.logs import find_logs
from dsgelib.engine.compiler.screening import MOST_EQUATIONS
from dsgelib.engine.compiler.steady_state import SteadyState
from dsgelib.engine.compiler.system import AtRest, System
from dsgelib.engine.compiler.timing import by_name, written_out
from dsgelib.engine.solutions.naming import equation_in_words
from dsgelib.errors import FAILURES, Dependent, Indeterminate, ModelError, NoStableSolution
from dsgelib.errors.arguments import as_dict, as_list, known_name, listing, name_of, nearest_name
from dsgelib.errors.doubts import warn
from dsgelib.jupyter.display import notebook_shell
from dsgelib.solvers import first_order

from .base import Calibrated


class EquationModel(Calibrated):
    """A subclass sets ``equations``, as they are to be shown, and then compiles a residual for each."""

    equations: "Equations"

    def _compile(
        self, residuals: list[sp.Expr], steady_state: Any, guess: Any, conditions: Any, shocks: Iterable[str] = ()
    ) -> None:
        if steady_state is not None and guess is not None:
            raise ModelError("Give steady_state= in closed form or a guess= to search from, not both.")
        typed = Typed()
        self._typed = typed.order() if notebook_shell() and len(self.equations) <= 40 else Order()
        given = self._starting_values(steady_state if steady_state is not None else as_dict(guess, "guess"))
        self._written = {one.name for one in sp.Tuple(*residuals).atoms(sp.Symbol) if not isinstance(one, Value)}
        residuals = [self._explicit(expr) for expr in residuals]
        self._system = system = System(residuals, list(given), self._left_sides, shocks)
        self._require_values(self._parameters_needed())
        if calibrated_shocks := self._calibration.entries.keys() & set(system.shocks) - set(system.parameters):
            name = min(calibrated_shocks)
            raise ModelError(f"{name} is a shock, whose standard deviation is 1. To scale it, write sigma * {name}[t].")
        for name in self._calibration.steady_names():
            known_name(name, system.variables, "variable")

        positive = {value.name for value in sp.Tuple(*residuals).atoms(Dated) if value.is_positive}
        self._steady = SteadyState(
            system, given, steady_state is not None, as_dict(conditions, "conditions"), positive, self._describe
        )
        self._steady.prepare(self._calibration.entries)
        dropped = positive & typed.bounded() if positive else set()
        self._bounds = Bounds(system, dropped, lambda row: equation_in_words(system, row))
        self._by_use = cache(lambda: find_logs([by_name(expr) for expr in residuals], positive))

    def _rest_from(self, guess: Mapping[str, Any]) -> None:
        """Search for the steady state from another guess. This changes the model, so it is for one in the making."""
        self._steady, self._found = self._steady.searching_from(self._starting_values(guess)), {}
        self._steady.prepare(self._calibration.entries)

    def _logs_by_use(self) -> dict[str, bool | None]:
        return self._by_use()

    def _idle_parameters(self) -> list[str]:
        return self._calibration.unused(self._parameters_needed() | self._written | self._steady.parameters)

    def _report_unused(self, needed: set[str]) -> None:
        """A mistyped key would leave the parameter that was meant at some other value."""
        needed = needed | self._written | self._steady.parameters
        unused = self._calibration.unused(needed)
        used = [name for name in self._calibration.entries if name not in unused]
        nearest = {name: nearest_name(name, used) for name in unused}
        # A formula that nothing uses is there to be read, unless it looks like a slip.
        reported = {name for name in unused if name not in self._calibration.numbers and not nearest[name]}
        if unused := self._calibration.unused(needed | reported):
            first = unused[0]
            advice = f"Did you mean {nearest[first]!r} for {first!r}?" if nearest[first] else "Check the equations."
            if first in self.variables:
                advice = f"{first} is a variable: its value belongs in guess= or steady_state=."
            warn(f"The calibration has {listing(unused, 8)}, which the model does not use. {advice} Or remove it.")

    def _explicit(self, expr: sp.Expr) -> sp.Expr:
        return written_out(self._calibration.without_backed_out(expr))

    def _left_sides(self) -> list[sp.Expr]:
        return [self._explicit(equation.lhs) for equation in self.equations]

    def _parameters_needed(self) -> set[str]:
        return set(self._system.parameters)

    def _require_values(self, names: set[str]) -> None:
        if missing := sorted(names.difference(self._calibration.entries)):
            raise ModelError(f"No value for {listing(missing)}. Add it to calibration, or date it if it is a variable.")

    def _starting_values(self, given: Mapping[Any, Any] | Iterable[sp.Eq]) -> dict[str, Any]:
        pairs = given.items() if hasattr(given, "items") else (equation.args for equation in as_equations(given))
        values = {}
        for name, value in pairs:
            if isinstance(value, sp.Expr):
                value = by_name(self._calibration.without_backed_out(value))
            values[name_of(name)] = number_or_formula(value, f"The steady state of {name_of(name)}")
        return values

    @property
    def variables(self) -> list[str]:
        return list(self._system.variables)

    @property
    def shocks(self) -> list[str]:
        return list(self._system.shocks)

    def steady_state(self) -> pd.Series:
        """Return the level at which each variable rests when there are no shocks."""
        names = self._system.variables
        return pd.Series(self._at_rest().levels[: len(names)], index=names, name="steady state", copy=True)

    def _values(self) -> Values:
        return self._settled().values()

    def _at_rest(self) -> AtRest:
        def find() -> AtRest:
            values = self._values()
            with self._explained():
                return self._steady.find(values)

        return self._once("at rest", find)

    def _linear(self) -> first_order.Linear:
        point = self._at_rest()
        broken = np.flatnonzero(~np.isfinite(np.hstack(point.linear[:4])).all(axis=1))
        if rows := [*point.kinked, *broken]:
            raise ModelError(
                f"The model cannot be linearised: {self._describe(rows[0])} has a kink or an infinite slope at the "
                "steady state. Choose parameters that move the steady state away from that point."
            )
        return point.linear

    def _describe(self, row: int) -> str:
        """Quote an equation if it can be taken in at a glance."""
        owner = self._system.owners[row]
        text = " = ".join(map(str, self.equations[owner].args))
        return f"equation {owner + 1} ({text})" if len(text) < 120 else equation_in_words(self._system, row)

    def _may_be_mistimed(self) -> tuple[Equation, ...]:
        return self.equations

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Add to a solver's verdict the names that only the model knows."""
        try:
            yield
        except (Dependent, np.linalg.LinAlgError):
            raise ModelError(diagnosis.dependence(self._system, self._linear(), self._describe)) from None
        except tuple(FAILURES) as error:
            advice = ""
            if isinstance(error, Indeterminate | NoStableSolution):
                linear, too_few = self._linear(), isinstance(error, Indeterminate)
                advice = " " + diagnosis.blanchard_kahn(self._system, linear, self._may_be_mistimed(), too_few)
            raise type(error)(f"{error}{advice}{self._undo_advice()}") from None

    def __repr__(self) -> str:
        return f"<Model in {listing(self.variables)}; shocks {listing(self.shocks) or 'none'}>"

    def _repr_markdown_(self) -> str:
        lines = "\n\n".join(f"$${typeset(one, order=one.working.order | self._typed)}$$" for one in self.equations[:40])
        more = f"\n\nand {len(self.equations) - 40} more equations" if len(self.equations) > 40 else ""
        numbers = [f"{name} = {value:.6g}" for name, value in self._calibration.numbers.items()]
        targets = [f"{name} so that {one.expr.lhs} = {one.expr.rhs}" for name, one in self._calibration.targets.items()]
        values = ", ".join(numbers + targets)
        return f"{lines}{more}\n\n<pre style='white-space: normal'>{html.escape(values)}</pre>"


class Equations(tuple[Equation, ...]):
    """They cannot be changed in place, but can be joined to a list in order to make another model."""

    def __add__(self, more: Iterable[Any]) -> "Equations":  # type: ignore[override]
        return Equations((*self, *as_list(more)))

    def __radd__(self, more: Iterable[Any]) -> "Equations":
        return Equations((*as_list(more), *self))

    def __getitem__(self, key: Any) -> Any:
        return Equations(tuple(self)[key]) if isinstance(key, slice) else super().__getitem__(key)


def as_equations(equations: Iterable[Any]) -> Equations:
    if not isinstance(equations, Iterable) or isinstance(equations, str) or not (equations := list(equations)):
        raise ModelError("Give the equations as a list: [Eq(left, right), ...].")
    if len(equations) > MOST_EQUATIONS:
        raise ModelError(f"A model may have up to {MOST_EQUATIONS:,} equations, and this has {len(equations):,}.")
    checked = []
    for number, equation in enumerate(equations, start=1):
        try:
            equation = as_statement(equation)
        except (TypeError, ValueError) as error:
            raise ModelError(f"Equation {number}: {error}") from None
        checked.append(
            Equation(*equation.args, working=working_of(equation))
            if isinstance(equation, sp.Eq)
            else Equation(equation, 0)
        )
    return Equations(checked)
