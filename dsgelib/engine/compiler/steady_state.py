"""Find a steady state from a guess, or verify one given in closed form."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import chain, islice

import numpy as np
import sympy as sp

from dsgelib.algebra.rewrite import steady
from dsgelib.errors import ModelError, NoSteadyState
from dsgelib.errors.arguments import listing
from dsgelib.errors.doubts import warn
from dsgelib.solvers import newton

from . import diagnosis
from .formulas import Formula, Values, formula, in_order, where
from .ratios import Ratios
from .system import AtRest, System

TOLERANCE = 1e-9  # of a residual, relative to the terms of its equation


class SteadyState:
    """How one model's steady state is obtained, for any parameter values."""

    def __init__(
        self,
        system: System,
        given: Mapping[str, float | Formula],
        closed_form: bool,
        conditions: Mapping[sp.Basic, str],
        positive: set[str],
        describe: Callable[[int], str],
    ) -> None:
        if closed_form and (missing := [name for name in system.variables if name not in given]):
            raise ModelError(f"steady_state leaves out {listing(missing)}. Add them, or pass it as guess= instead.")
        self._system, self._closed_form, self._describe = system, closed_form, describe
        self.positive = np.array([name in positive for name in system.variables] + [False] * len(system.auxiliary))
        self._conditions = [(formula(condition), why) for condition, why in conditions.items()]
        self._keys = [f"{name}.ss" for name in (*system.variables, *system.auxiliary)]
        self._open = [f"{name}.ss" for name in system.variables if name not in given]
        entries = {f"{name}.ss": value for name, value in given.items()}
        entries |= {f"{name}.ss": formula(steady(meaning)) for name, meaning in system.auxiliary.items()}
        self._numbers = {name: np.float64(value) for name, value in entries.items() if isinstance(value, float)}
        self._formulas = {name: value for name, value in entries.items() if isinstance(value, Formula)}

    def searching_from(self, guess: Mapping[str, float | Formula]) -> "SteadyState":
        other = SteadyState(self._system, guess, False, {}, set(), self._describe)
        other.positive, other._conditions = self.positive, self._conditions
        return other

    def as_given(self, values: Values) -> AtRest:
        """Return the equations at the levels that were given, or at zero."""
        return self._system.at_rest(self._levels(values, 0.0), values)

    def prepare(self, parameters: Mapping[str, object]) -> None:
        """Sort the formulas, which fails if one needs something that has no value."""
        known = dict.fromkeys([*parameters, *self._numbers, *self._open])
        self._formulas = in_order(self._formulas, known)
        in_order({str(one.expr): one for one, _ in self._conditions}, parameters)

    @property
    def parameters(self) -> set[str]:
        formulas = [*self._formulas.values(), *(one for one, _ in self._conditions)]
        return {name for one in formulas for name in one.inputs}

    def find(self, values: Values) -> AtRest:
        for condition, why in self._conditions:
            if not condition(values):
                raise NoSteadyState(
                    f"There is no steady state: {why}. It takes {condition.expr}, "
                    f"which fails{where(condition, values)}."
                )
        if self._closed_form:
            return self._verified(values)
        point = self._searched(values)
        if doubt := diagnosis.not_unique(self._system, point, self._describe):
            warn(doubt)
        return point

    def _levels(self, values: Values, default: float = np.nan) -> np.ndarray:
        known = values | self._numbers | dict.fromkeys(self._open, np.float64(default))
        for name, one in self._formulas.items():
            known[name] = one(known)
            if self._closed_form and not np.isfinite(known[name]):
                raise NoSteadyState(f"There is no steady state: {name} = {one.expr} has no value{where(one, known)}.")
        return np.array([known[name] for name in self._keys])

    def _verified(self, values: Values) -> AtRest:
        point, fault = self._judged(self._levels(values), values)
        if fault:
            raise NoSteadyState(f"The steady state given does not hold: {fault}. Check its formulas and the values.")
        return point

    def _judged(self, levels: np.ndarray, values: Values) -> tuple[AtRest, str | None]:
        """Return the equations at these levels, and what is wrong there."""
        tidy = rounded(levels)
        point = self._system.at_rest(tidy, values)
        if (fault := self._fault(point, values)) and (tidy != levels).any():
            tiny = self._system.at_rest(levels, values)
            return (point, fault) if self._fault(tiny, values) else (tiny, None)
        return point, fault

    def _searched(self, values: Values) -> AtRest:
        point = self._system.at_rest(rounded(self._levels(values, 0.0 if self._system.is_linear else 1.0)), values)
        if point.errors().max() < 1e-12 and not (self._fault(point, values) or self._drift(point)):
            return point  # the guess was exact

        failures: list[tuple[bool, int, AtRest, str]] = []
        plain = self._starts(values)
        for start, in_logs in chain(islice(plain, 4), self._distant_starts(values), plain):
            point, fault = self._search(start, in_logs, np.ones(len(start), bool), values)
            if not fault:
                return self._nearest_to_guess(point, in_logs, values)
            could_start = np.isfinite(self._system.at_rest(start, values).residuals).all()
            failures.append((not could_start, len(failures), point, fault))
        *_, point, fault = min(failures)
        if trend := diagnosis.trend(self._system, point, self._describe):
            raise NoSteadyState(trend)
        advice = diagnosis.resting_at_zero(self._system, values)
        advice = advice or "Try a guess= nearer to it. Check the parameters' values, and that no variable has a trend."
        raise NoSteadyState(f"No steady state was found: at the end of the search, {fault}. {advice}")

    def _search(
        self, start: np.ndarray, in_logs: np.ndarray, free: np.ndarray, values: Values
    ) -> tuple[AtRest, str | None]:
        def evaluate(levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            point = self._system.at_rest(levels, values)
            return point.residuals, point.slopes.sum(axis=1) * free

        with np.errstate(all="ignore"):
            point, fault = self._judged(newton.search(evaluate, start, in_logs), values)
        return point, fault or self._drift(point)

    def _nearest_to_guess(self, point: AtRest, in_logs: np.ndarray, values: Values) -> AtRest:
        """Where there are many steady states, as with a unit root, choose that in which what is free is as guessed."""
        guessed = np.array([name not in self._open for name in self._keys])
        wandering, levels = diagnosis.free_variables(self._system, point, guessed), point.levels.copy()
        for n, is_additive in wandering.items():
            levels[n] = self._levels(values, 0.0 if is_additive else 1.0)[n]
        if (levels == point.levels).all():
            return point
        moved, fault = self._search(levels, in_logs & (levels > 0), ~np.isin(range(len(levels)), [*wandering]), values)
        return point if fault else moved

    def _starts(self, values: Values) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield starting points, each with the variables to search for in logs."""
        defaults = [0.0] if self._system.is_linear else [1.0, 0.5, 0.1, 2.0, 0.0]
        guessed = np.array([name not in self._open for name in self._keys])
        starts = [self._levels(values, default) for default in (defaults if self._open else defaults[:1])]
        if not self._system.is_linear:
            # From too little capital, Newton's method heads for the empty economy. Hours of 1 leave no leisure.
            starts[1:1] = [starts[0] * np.where(starts[0] >= 1, n, 1) for n in (10, 1000)]
            starts += [starts[0] * share for share in (0.3, 0.05)]
        for start in starts:
            for in_logs in np.unique([self.positive, self.positive | guessed, np.ones_like(guessed)], axis=0):
                yield start, in_logs & (start > 0)

    def _distant_starts(self, values: Values) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        if self._system.is_linear:
            return
        start, (_, exogenous) = self._levels(values, 1.0), self._system.exogenous
        endogenous = ~np.isin(range(len(start)), exogenous)
        start = np.where(self.positive & (start <= 0), 1, start)
        for in_logs in np.unique([self.positive, self.positive | endogenous & (start > 0)], axis=0)[::-1]:
            for candidate in self._ratios.candidates(start, in_logs, values) if in_logs.any() else ():
                yield candidate, in_logs

    @cached_property
    def _ratios(self) -> Ratios:
        return Ratios(self._system)

    def _fault(self, point: AtRest, values: Values) -> str | None:
        errors = point.errors()
        if errors.max() > TOLERANCE:
            worst = int(errors.argmax())
            gap = point.residuals[worst]
            problem = (
                f"is off by {gap:.3g}" if np.isfinite(gap) else diagnosis.undefined(self._system, point, values, worst)
            )
            return f"{self._describe(worst)} {problem}"
        if (not_positive := self.positive & (point.levels <= 0)).any():
            n = not_positive.argmax()
            return f"{self._system.variables[n]} is {point.levels[n]:.4g}, but has positive=True"
        return None

    def _drift(self, point: AtRest) -> str | None:
        """Catch a search that ended in an empty economy, or so far out that a drift is small beside the level."""
        if (broken := ~np.isfinite(point.slopes).all(axis=(1, 2))).any():
            return f"a variable in {self._describe(int(broken.argmax()))} has collapsed to zero"
        slopes = np.nan_to_num(np.abs(point.slopes.sum(axis=1)))
        drifting = np.abs(point.residuals) > 1e-6 * (slopes @ np.maximum(np.abs(point.levels), 1)) + 1e-12
        if drifting.any():
            row = int(drifting.argmax())
            return f"{self._describe(row)} is off by {point.residuals[row]:.3g}"
        return None


def rounded(levels: np.ndarray) -> np.ndarray:
    """Rounding leaves 1e-17 where the answer is zero."""
    return np.where(np.abs(levels) < 1e-13, 0.0, levels)
