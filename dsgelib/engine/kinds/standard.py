"""A model: equations, parameter values, and the way to a solution."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy as np
import pandas as pd
import sympy as sp

from dsgelib.algebra.equation import residual
from dsgelib.engine.compiler.formulas import Values
from dsgelib.engine.compiler.timing import written_out
from dsgelib.engine.compiler.vintages import LONGEST_HORIZON, Vintages
from dsgelib.engine.dynare.writer import mod_file
from dsgelib.engine.labels import Label
from dsgelib.engine.solutions.economy import Economy
from dsgelib.engine.solutions.estimation import Estimate, estimate
from dsgelib.engine.solutions.extended import Extended
from dsgelib.engine.solutions.first_order import Solution
from dsgelib.engine.solutions.foresight import Foresight, Iteration
from dsgelib.engine.solutions.higher_order import HigherOrder
from dsgelib.engine.solutions.histories import MOST_PERIODS, history, initial_levels
from dsgelib.engine.solutions.posterior import Posterior, posterior
from dsgelib.engine.solutions.simulation import Shocks, by_period, too_late
from dsgelib.errors import ModelError
from dsgelib.errors.arguments import as_dict, listing, whole_number
from dsgelib.errors.doubts import warn
from dsgelib.solvers import first_order, meyer_gohde
from dsgelib.solvers.perturbation import require_room

from .from_equations import EquationModel, as_equations


class Model(EquationModel):
    """A dynamic stochastic model, differentiated once and solved again for any parameter values.

    Parameters
    ----------
    equations
        As many as there are variables. Each holds in expectation at ``t``, and a stock chosen in ``t`` is dated ``t``.
    calibration
        A number for each parameter, or an expression in other parameters and steady-state values,
        or a target for the steady state to meet, such as ``Eq(n.ss, 1 / 3)``.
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
        _shocks: Iterable[str] = (),
    ) -> None:
        super().__init__(calibration, labels)
        self.equations, self._vintages = as_equations(equations), Vintages()
        self._compile([residual(equation) for equation in self.equations], steady_state, guess, conditions, _shocks)
        self._report_unused(self._parameters_needed())

    def _explicit(self, expr: sp.Expr) -> sp.Expr:
        return written_out(self._vintages.rewrite(self._calibration.without_backed_out(expr)))

    def _parameters_needed(self) -> set[str]:
        return {*self._system.parameters, *self._vintages.parameters}.difference(self._vintages.names)

    def _values(self) -> Values:
        """Return the parameters, with nobody uninformed."""
        return self._settled().values() | dict.fromkeys(self._vintages.names, np.float64(0))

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
        No order sees a bound such as ``Max(1, R[t])``. A path that crosses one warns: use `perfect_foresight`.

        With an infinite sum of old expectations, each sum counts as fully informed ``horizon`` periods after a shock.
        Left out, that is when the weight of the uninformed has fallen to 1e-12.

        Raises
        ------
        NoSteadyState, Indeterminate, NoStableSolution
            With the cause and what to try.
        """
        for name, averages_out in self._system.late_shocks.items():
            if averages_out:
                warn(too_late(name))
        if horizon is not None and not self._vintages.names:
            raise ModelError("horizon= applies only to a model with an infinite sum of old expectations.")
        if whole_number(order, "order", 1, 4) > 1 and not self._is_linear_in_old_news():
            require_room(self._system.size, len(self._system.states), len(self._system.shocks), order)
            return HigherOrder(self._economy(), order, self._logs)
        if horizon is not None:
            return self._solve(whole_number(horizon, "horizon", 1, LONGEST_HORIZON))
        return self._once("first order", lambda: self._solve(None))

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
        return Solution(system, levels, responses, self._logs, self._economy, self._bounds.exist)

    def _economy(self) -> Economy:
        return self._once("economy", self._new_economy)

    def _new_economy(self) -> Economy:
        values, names = self._values(), self._vintages.names
        uninformed = dict(zip(names, self._vintages.uninformed(values, None).T, strict=True)) if names else {}
        self._linear()  # refuses a kink at the steady state
        point, positive = self._at_rest(), self._steady.positive
        economy = Economy(self._system, values, point, positive, self._describe, uninformed, point.levels, self._bounds)
        with self._explained():
            economy.rule(1)
        return economy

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

        Newton's method is tried first, then a line search, then ever larger shares of the shocks, and then
        Levenberg-Marquardt. ``Max`` and ``Min`` are obeyed.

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
            If no path was found, with the size at which the branch of solutions turns back, or else the period and
            the equation that were furthest from holding.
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
        for name, values in zip(self._system.shocks, known.T, strict=True):
            if name in self._system.late_shocks and values[0]:
                warn(too_late(name))
            if periods == len(values) >= 20 and values[-1] and (values[periods // 2 :] == values[-1]).all():
                warn(
                    f"{name} stops after period {periods - 1}, and people see that coming. For a permanent change, "
                    "give a parameter its new value, and start from initial=the old model's steady_state()."
                )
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
        return Extended(self._economy(), order, horizon, self._logs)

    def to_dynare(self) -> str:
        """Return the text of a ``.mod`` file that gives the same first-order responses at this calibration.

        A name that Dynare reserves or cannot take is changed, with a comment. An infinite sum of old expectations is
        cut off where its remaining weight is 1e-12.
        """
        levels, values = self._at_rest().levels, self._values() | dict(self.parameters)
        ages = len(self._vintages.uninformed(values, None)) if self._vintages.names else 0
        steady_state = dict(zip(self._system.variables, levels, strict=False))
        if large := [name for name, level in steady_state.items() if abs(level) > 1e6]:
            advice = "Dynare's tolerances are absolute, and it may fail. If so, measure them in larger units."
            warn(f"These rest above a million: {listing(large, 8)}. {advice}")
        return mod_file(
            self.equations, steady_state, self.shocks, self._settled().as_given(), values, self.labels, ages
        )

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
        return estimate(self, data, start, as_dict(bounds, "bounds"), iterations)

    def posterior(
        self,
        data: pd.DataFrame,
        priors: Mapping[str, Any],
        draws: int = 10_000,
        *,
        seed: int = 0,
        chains: int = 4,
        burn_in: int | None = None,
    ) -> Posterior:
        """Sample the posterior by the Metropolis algorithm, and warn if the chains cannot be trusted.

        The mode is sought from this calibration, and the chains start around it. Values with no unique stable
        solution get no weight. An interrupt after the burn-in returns the draws so far.

        Parameters
        ----------
        data
            As for `Solution.loglik`.
        priors
            For each parameter to estimate, a frozen `scipy.stats` distribution, such as `prior` gives.
        draws
            How many to keep, in all chains together.
        burn_in
            Steps of each chain that tune the proposal and are thrown away. Left out, a quarter of those that it
            keeps, and at least 200.
        """
        return posterior(self, data, as_dict(priors, "priors"), draws, chains, burn_in, seed)
