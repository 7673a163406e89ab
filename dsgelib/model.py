"""A model: equations, parameter values, and the way to a solution."""

import copy
import html
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, overload

import numpy as np
import pandas as pd
import sympy as sp

from .algebra.equation import Equation, as_statement, residual
from .algebra.latex import typeset
from .algebra.symbols import Dated
from .calibration import Calibration
from .economy import Economy
from .estimation import Estimate, estimate
from .extended import Extended
from .foresight import Foresight, Iteration
from .formulas import Values, number_or_formula
from .higher_order import HigherOrder
from .histories import MOST_PERIODS, history, initial_levels
from .inputs import known_name, listing, name_of, whole_number
from .labels import Label
from .simulation import Shocks, by_period
from .solution import Solution
from .solvers import first_order, meyer_gohde
from .solvers.errors import FAILURES, Indeterminate, ModelError, NoStableSolution
from .solvers.perturbation import require_room
from .steady_state import SteadyState
from .system import AtRest, System
from .timing import by_name, written_out
from .vintages import LONGEST_HORIZON, Vintages

MOST_EQUATIONS = 2000


class Model:
    """A dynamic stochastic model, differentiated once and solved again for any parameter values.

    Parameters
    ----------
    equations
        As many as there are variables. Each holds in expectation at ``t``, and a stock chosen in ``t`` is dated ``t``.
    calibration
        A number for each parameter, or an expression in other parameters and steady-state values.
    steady_state
        Every variable's steady state in closed form, by name or as equations ``Eq(k.ss, ...)``. It is verified.
    guess
        Where to start a numerical search instead. Variables may be left out.
    conditions
        Inequalities in the parameters without which there is no steady state, each with its reason in words.
    labels
        What each name means, as a string or a `Label`, for sliders and titles.

    Examples
    --------
    >>> from dsgelib import parameters, shocks, t, variables
    >>> (p, d), eps, beta = variables("p d"), shocks("eps"), parameters("beta")
    >>> share = Model([sp.Eq(p[t], d[t] + beta * p[t + 1]), sp.Eq(d[t], d[t - 1] / 2 + eps[t])], {"beta": 0.99})
    >>> share.calibrate(beta=0.4).solve().irf("eps", periods=3)["p"].round(4).tolist()
    [1.25, 0.625, 0.3125]
    """

    def __init__(
        self,
        equations: Iterable[sp.Eq],
        calibration: Mapping[Any, Any] | None = None,
        *,
        steady_state: Mapping[Any, Any] | Iterable[sp.Eq] | None = None,
        guess: Mapping[Any, Any] | None = None,
        conditions: Mapping[sp.Basic, str] | None = None,
        labels: Mapping[Any, str | Label] | None = None,
    ) -> None:
        self.equations = _as_equations(equations)
        self.labels = {
            name_of(name): label if isinstance(label, Label) else Label(str(label))
            for name, label in _as_dict(labels, "labels").items()
        }
        self._calibration = self._before = Calibration(_as_dict(calibration, "calibration"))
        if steady_state is not None and guess is not None:
            raise ModelError("Give steady_state= in closed form or a guess= to search from, not both.")
        given = self._starting_values(steady_state if steady_state is not None else _as_dict(guess, "guess"))
        self._vintages = Vintages()
        residuals = [self._explicit(residual(equation)) for equation in self.equations]
        self._system = system = System(residuals, list(given), self._left_sides)
        needed = {*system.parameters, *self._vintages.parameters}
        if missing := sorted(needed.difference(self._calibration.entries, self._vintages.names)):
            raise ModelError(f"No value for {listing(missing)}. Add it to calibration, or date it if it is a variable.")
        for name in self._calibration.steady_names():
            known_name(name, system.variables, "variable")

        positive = {value.name for value in sp.Tuple(*residuals).atoms(Dated) if value.is_positive}
        self._steady = SteadyState(
            system, given, steady_state is not None, _as_dict(conditions, "conditions"), positive, self._describe
        )
        self._steady.prepare(self._calibration.entries)
        self._point: AtRest | None = None
        self._solution: Solution | None = None
        self._made: Economy | None = None

    def _explicit(self, expr: sp.Expr) -> sp.Expr:
        return written_out(self._vintages.rewrite(self._calibration.without_targeted(expr)))

    def _left_sides(self) -> list[sp.Expr]:
        return [self._explicit(equation.lhs) for equation in self.equations]

    def _starting_values(self, given: Mapping[Any, Any] | Iterable[sp.Eq]) -> dict[str, Any]:
        pairs = given.items() if hasattr(given, "items") else (equation.args for equation in _as_equations(given))
        values = {}
        for name, value in pairs:
            if isinstance(value, sp.Expr):
                value = by_name(self._calibration.without_targeted(value))
            values[name_of(name)] = number_or_formula(value, f"The steady state of {name_of(name)}")
        return values

    @property
    def variables(self) -> list[str]:
        return list(self._system.variables)

    @property
    def shocks(self) -> list[str]:
        return list(self._system.shocks)

    @property
    def calibration(self) -> dict[str, Any]:
        """The calibration as given: numbers, and expressions for the parameters that follow others."""
        return {name: getattr(value, "expr", value) for name, value in self._calibration.entries.items()}

    @property
    def parameters(self) -> pd.Series:
        """The value of every parameter, derived ones included."""
        values = self._calibration.values()
        if self._calibration.targeted:
            values |= {f"{name}.ss": np.float64(level) for name, level in self.steady_state().items()}
            for name, formula in self._calibration.targeted.items():
                values[name] = formula(values)
        return pd.Series({name: values[name] for name in self._calibration.entries}, dtype=float, name="value")

    def calibrate(self, /, **values: Any) -> "Model":
        """Return the model with other parameter values. This one is unchanged, and nothing is compiled again."""
        model = copy.copy(self)
        model._calibration, model._before = self._calibration.changed(values), self._calibration
        model._point = model._solution = model._made = None
        return model

    def steady_state(self) -> pd.Series:
        """Return the level at which each variable rests when there are no shocks."""
        names = self._system.variables
        return pd.Series(self._at_rest().levels[: len(names)], index=names, name="steady state", copy=True)

    def roots(self) -> np.ndarray:
        """Return the roots of the linearised model by rising modulus, whether or not it has a unique solution.

        It has one when as many lie outside the unit circle as there are variables with a lead.
        """
        return first_order.roots(self._linear())

    @overload
    def solve(self, order: Literal[1] = 1, *, horizon: int | None = None) -> Solution: ...
    @overload
    def solve(self, order: int, *, horizon: int | None = None) -> Solution | HigherOrder: ...
    def solve(self, order: int = 1, *, horizon: int | None = None) -> Solution | HigherOrder:
        """Return the unique stable solution, as a Taylor polynomial of order 1 to 4 around the steady state.

        Above first order the rule includes the effects of risk, and depends on how variables are defined: in levels
        or in logs. There `irf` is the pruned path after a shock less the pruned path without it, and `moments` are
        those of the pruned solution, exact in the mean up to order 3 and otherwise partly simulated.
        No order sees a bound such as ``Max(1, R[t])``: for that, use `perfect_foresight`.

        With an infinite sum of old expectations, each sum counts as fully informed ``horizon`` periods after a shock.
        Left out, that is when the weight of the uninformed has fallen to 1e-12.

        Raises
        ------
        NoSteadyState, Indeterminate, NoStableSolution
            With the cause and what to try.
        """
        if horizon is not None and not self._vintages.names:
            raise ModelError("horizon= applies only to a model with an infinite sum of old expectations.")
        if whole_number(order, "order", 1, 4) > 1 and not self._is_linear_in_old_news():
            require_room(self._system.size, len(self._system.states), len(self._system.shocks), order)
            return HigherOrder(self._economy(), order)
        if horizon is not None:
            return self._solve(whole_number(horizon, "horizon", 1, LONGEST_HORIZON))
        if self._solution is None:
            self._solution = self._solve(None)
        return self._solution

    def _is_linear_in_old_news(self) -> bool:
        """Such a model has no finite state for a nonlinear method, and needs none: first order is exact."""
        return bool(self._vintages.names) and self._system.is_linear

    def _solve(self, horizon: int | None) -> Solution:
        system, names = self._system, self._vintages.names
        uninformed = self._vintages.uninformed(self._values(), horizon) if names else None
        linear, levels = self._linear(), self._at_rest().levels
        with self._explained():
            if uninformed is None:
                responses = first_order.solve(linear)
            else:
                shifted = [system.at_rest(levels, self._values() | {name: np.float64(1)}).linear for name in names]
                responses = meyer_gohde.solve(linear, shifted, uninformed)
        return Solution(system.variables, system.shocks, system.states, levels, responses, self._economy)

    def _economy(self) -> Economy:
        if self._made is None:
            values, names = self._values(), self._vintages.names
            uninformed = dict(zip(names, self._vintages.uninformed(values, None).T, strict=True)) if names else {}
            self._linear()  # refuses a kink at the steady state
            economy = Economy(self._system, values, self._at_rest(), self._steady.positive, self._describe, uninformed)
            with self._explained():
                economy.rule(1)
            self._made = economy
        return self._made

    def perfect_foresight(
        self,
        shocks: Shocks = None,
        periods: int | None = None,
        initial: Mapping[str, float] | pd.Series | None = None,
        *,
        start: int = 1,
        terminal: int | None = None,
    ) -> pd.DataFrame:
        """Return the exact path in levels when all shocks are known in the first period, and there is no risk.

        Newton's method is tried first, then a line search, then Levenberg-Marquardt. ``Max`` and ``Min`` are obeyed.

        Parameters
        ----------
        shocks
            Sequences by name, in standard deviations; whatever is left out is zero.
        periods
            The horizon. Left out, it is long enough not to matter. There is a warning if it is estimated to put
            a variable off, in the first half of the path, by more than 0.1 per cent of its largest deviation.
        initial
            Levels before the first period, such as another calibration's steady state. The rest are at this one's.
        start
            The order of the perturbation that gives the first guess, from 0 (the steady state) to 4.
        terminal
            The order of the perturbation whose path fixes the period after the last, from 0 to 4.
            Left out, that period follows from the last by the first-order rule.

        Raises
        ------
        NotConverged
            If no path was found, with the period and the equation that were furthest from holding.
        """
        foresight = Foresight(self._economy(), start, terminal)
        path = foresight.path(*self._beginning(shocks, periods, initial), periods)
        return by_period(path, self._system.variables)

    def foresight_iterations(
        self,
        shocks: Shocks,
        periods: int,
        initial: Mapping[str, float] | pd.Series | None = None,
        *,
        start: int = 1,
        terminal: int | None = None,
        method: str | None = None,
    ) -> list[Iteration]:
        """Return every attempt on the way to `perfect_foresight`'s path, each with ``method``, ``residual``, ``path``.

        ``method`` allows only "Newton", "line search" or "Levenberg-Marquardt". The horizon is not judged.
        """
        foresight = Foresight(self._economy(), start, terminal, method)
        periods = whole_number(periods, "periods", 1, MOST_PERIODS)
        attempts = foresight.iterations(*self._beginning(shocks, periods, initial), periods)
        return [Iteration(name, error, by_period(path, self._system.variables)) for name, error, path in attempts]

    def _beginning(self, shocks: Shocks, periods: int | None, initial: Any) -> tuple[np.ndarray, np.ndarray]:
        known = history({} if shocks is None else shocks, self._system.shocks, periods, None)
        return initial_levels(initial, self._economy()), known

    def extended_perturbation(self, order: int = 3, horizon: int | None = None) -> Extended | Solution:
        """Return the solution that adds, to perfect foresight, the terms in risk from a perturbation of order 1 to 3.

        Order 1 has no such terms, and is Fair and Taylor's extended path. Each decision solves a path of ``horizon``
        periods; left out, that is long enough not to matter, and a given one warns as in `perfect_foresight`.
        """
        order = whole_number(order, "order", 1, 3)
        horizon = horizon if horizon is None else whole_number(horizon, "horizon", 1, MOST_PERIODS)
        if self._is_linear_in_old_news():
            return self.solve()
        require_room(self._system.size, len(self._system.states), len(self._system.shocks), order)
        self._economy().require_finite_state("Extended perturbation")
        return Extended(self._economy(), order, horizon)

    def _values(self) -> Values:
        """Return the parameters, with nobody uninformed."""
        return self._calibration.values() | dict.fromkeys(self._vintages.names, np.float64(0))

    def estimate(
        self,
        data: pd.DataFrame,
        start: Mapping[str, float] | Iterable[str],
        *,
        bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
        iterations: int = 500,
    ) -> Estimate:
        """Maximise the first-order likelihood, and warn if the search ends anywhere but at a local maximum.

        Parameters
        ----------
        data
            As for `Solution.loglik`.
        start
            The parameters to estimate, with their starting values, or just their names. The rest stay as they are.
        bounds
            Open intervals, with None for no limit. Left out, a parameter has those of its `Label`; failing that,
            one called ``rho...`` stays between -1 and 1, one called ``sig...`` stays positive, and others are free.
        """
        return estimate(self, data, start, _as_dict(bounds, "bounds"), iterations)

    def determinacy_map(self, /, **grids: Iterable[float]) -> pd.DataFrame:
        """Return the verdict at each pair of values of two parameters: the first along columns, the second down rows.

        A verdict is "unique", "indeterminate", "no stable solution" or "no steady state".
        """
        if len(grids) != 2:
            raise ModelError("Give the values of two parameters, as in determinacy_map(a=[0, 1, 2], b=[0.5, 0.9]).")
        (x, across), (y, up) = ((name, pd.Index(list(grid), name=name)) for name, grid in grids.items())
        verdicts = [[self.calibrate(**{x: column, y: row})._verdict() for column in across] for row in up]
        return pd.DataFrame(verdicts, index=up, columns=across, dtype=object)

    def _verdict(self) -> str:
        try:
            self.solve()
        except tuple(FAILURES) as error:
            return FAILURES[type(error)]
        return "unique"

    def _at_rest(self) -> AtRest:
        if self._point is None:
            with self._explained():
                self._point = self._steady.find(self._values())
        return self._point

    def _linear(self) -> first_order.Linear:
        point = self._at_rest()
        broken = np.flatnonzero(~np.isfinite(np.hstack(point.linear[:4])).all(axis=1))
        for row in [*point.kinked, *broken]:
            raise ModelError(
                f"The model cannot be linearised: {self._describe(row)} has a kink or an infinite slope at the "
                "steady state. Choose parameters that move the steady state away from that point."
            )
        return point.linear

    def _describe(self, row: int) -> str:
        row = self._system.owners[row]
        text = " = ".join(map(str, self.equations[row].args))
        return f"equation {row + 1} ({text if len(text) < 120 else text[:117] + '...'})"

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Add to a solver's verdict the names that only the model knows."""
        try:
            yield
        except tuple(FAILURES) as error:
            names, advice = self._system.variables, ""
            if isinstance(error, Indeterminate):
                forward = listing((names[n] for n in self._system.forward if n < len(names)), 8)
                advice = f" Too little anchors expectations of {forward}"
                advice += "; often policy reacts too weakly to inflation." if "pi" in names else "."
            elif isinstance(error, NoStableSolution):
                states = listing((names[n] for n in self._system.states if n < len(names)), 8)
                advice = f" Look for a persistence above 1 or an overreaction in {states}, or a stock dated too late."
            old, new = self._before.numbers, self._calibration.numbers
            if moved := [f"{name} = {value:.6g}" for name, value in new.items() if value != old.get(name)]:
                advice += f" Try undoing the last change: {listing(moved, 8)}."
            raise type(error)(f"{error}{advice}") from None

    def __repr__(self) -> str:
        return f"<Model in {listing(self.variables)}; shocks {listing(self.shocks) or 'none'}>"

    def _repr_markdown_(self) -> str:
        lines = "\n\n".join(f"$${typeset(equation)}$$" for equation in self.equations[:40])
        more = f"\n\nand {len(self.equations) - 40} more equations" if len(self.equations) > 40 else ""
        values = ", ".join(f"{name} = {value:.6g}" for name, value in self._calibration.numbers.items())
        return f"{lines}{more}\n\n<pre style='white-space: normal'>{html.escape(values)}</pre>"


def _as_dict(given: Any, argument: str) -> dict[Any, Any]:
    if given is not None and not hasattr(given, "items"):
        raise ModelError(f"{argument}= must be a dictionary or a Series, not a {type(given).__name__}.")
    return {} if given is None else dict(given.items())


def _as_equations(equations: Iterable[Any]) -> tuple[Equation, ...]:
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
        checked.append(Equation(*equation.args) if isinstance(equation, sp.Eq) else Equation(equation, 0))
    return tuple(checked)
