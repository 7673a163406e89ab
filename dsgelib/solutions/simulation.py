"""What every kind of solution can do: simulate, decide, and measure its own errors."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..inputs import finite_number, known_name, whole_number
from ..progress import counted
from ..solvers.errors import ModelError
from . import accuracy
from .economy import Economy
from .histories import MOST_PERIODS, history, situations

Shocks: TypeAlias = Mapping[str, Any] | pd.DataFrame | None


class Simulator:
    """Deviations are in each variable's own units, unless ``percent=True``.

    Per cent means of the steady state. A variable whose name begins with ``log_``, or whose
    steady state is zero, is a relative deviation already and is only multiplied by 100.
    """

    _order = 1
    _steps_a_second = 20_000  # roughly, to tell long work from short before it starts
    _most_nodes = 200_000

    def __init__(
        self, variables: list[str], shocks: list[str], levels: np.ndarray, economy: Callable[[], Economy]
    ) -> None:
        self._variables, self._shocks, self._levels = variables, shocks, levels[: len(variables)]
        self._get_economy = economy

    def simulate(
        self, shocks: Shocks = None, *, periods: int | None = None, seed: int = 0, prune: bool = False
    ) -> pd.DataFrame:
        """Return levels, starting from the deterministic steady state, with each shock a surprise when it comes.

        Parameters
        ----------
        shocks
            Sequences by name, in standard deviations; whatever is left out is zero.
            Without it, all shocks are drawn from the standard normal.
        periods
            The length: that of the longest sequence unless given.
        seed
            Of the random draws.
        prune
            For perturbation of order 2 to 4: drop products of terms whose orders add up to more than the solution's.
            A pruned path cannot explode. Other solutions have nothing to prune.
        """
        with np.errstate(all="ignore"):
            return self._like(shocks, self._by_period(self._path(self._history(shocks, periods, seed), prune)))

    def irf(self, shock: str, periods: int = 40, *, percent: bool = False, size: float = 1) -> pd.DataFrame:
        """Return each variable's response to a shock of ``size`` standard deviations. The first row is the impact.

        Beyond first order this is the path after the shock less the path without it. Both are pruned, start at the
        deterministic steady state, and meet no later shock, although people expect some.
        """
        name, periods = known_name(shock, self._shocks, "shock"), whole_number(periods, "periods", 1, MOST_PERIODS)
        with np.errstate(all="ignore"):
            response = self._response(self._shocks.index(name), finite_number(size, "size"), periods)
        return self._by_period(response * self._scale(percent))

    def decisions(self, at: Mapping[str, Any] | pd.DataFrame) -> pd.DataFrame:
        """Return today's levels in each of some situations: the policy functions.

        ``at`` gives last period's variables and today's shocks by name, each as a number or a sequence.
        A variable left out is at its steady state, and a shock is zero.
        """
        economy = self._recursive_economy("A decision rule")
        before, shocks = situations(at, economy)
        batch = max(1, self._steps_a_second // 50)
        parts = [slice(first, first + batch) for first in range(0, len(before), batch)]
        with np.errstate(all="ignore"):
            done = self._counted("Deciding", len(parts), batch)
            levels = [self._step(before[parts[n]], shocks[parts[n]]) for n in done]
        return self._like(at, self._by_period(np.vstack(levels)).rename_axis(None))

    def euler_errors(
        self,
        shocks: Shocks = None,
        *,
        periods: int | None = None,
        seed: int = 0,
        at: Mapping[str, Any] | pd.DataFrame | None = None,
        nodes: int = 3,
        sparse: bool = False,
    ) -> pd.DataFrame:
        """Return how far each nonlinear equation (columns, from 1) is from holding in expectation.

        An error is the right side over the left, less 1. Where the left is zero in the steady state, the difference
        is divided by the largest term. It is left as it is in an equation in logs, or whose terms all rest at zero.

        Parameters
        ----------
        shocks, periods, seed
            As for `simulate`: there is a row for each period of that path.
        at
            Instead, situations as for `decisions`.
        nodes
            Of Gauss-Hermite quadrature, for each of tomorrow's shocks. All their combinations are used.
        sparse
            Move one shock at a time instead. That misses only their interactions, of fourth order and up.
        """
        economy = self._recursive_economy("An Euler error")
        future, chances = accuracy.quadrature(economy, nodes, sparse, self._most_nodes)
        if at is None:
            today = self._history(shocks, periods, seed)
            before = np.vstack([economy.point.levels, self._iterated(today[:-1])])
        elif shocks is None and periods is None:
            before, today = situations(at, economy)
        else:
            raise ModelError("Give at= for separate situations, or shocks or periods= for a simulation, not both.")
        rows = self._counted("Euler errors", len(before), max(len(future), self._steps_a_second // 1000))
        errors = [accuracy.euler_errors(economy, self._step, before[n], today[n], future, chances) for n in rows]
        table = pd.DataFrame(errors, columns=pd.RangeIndex(1, len(self._variables) + 1, name="equation"))
        return self._like(shocks, table.rename_axis("period")) if at is None else self._like(at, table)

    def _repr_html_(self) -> str:
        shift = self.decisions({}).iloc[0] - self._levels
        table = pd.DataFrame({"steady state": self._levels, "shift from risk": shift.where(shift.abs() > 1e-13, 0)})
        return table.to_html(float_format="{:.4g}".format)

    def _step(self, before: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Return today's levels from last period's and today's shocks, a row each."""
        economy = self._get_economy()
        rule, levels = economy.rule(self._order), economy.point.levels
        return levels + rule((before - levels)[:, rule.states], shocks)

    def _iterated(self, shocks: np.ndarray) -> np.ndarray:
        """Return the path of all variables, auxiliary ones too, by applying the rule again and again."""
        path = np.tile(self._get_economy().point.levels, (len(shocks) + 1, 1))
        for period in self._counted("Simulating", len(shocks), 1):
            path[period + 1] = self._step_in(period, path[[period]], shocks[[period]])
        return path[1:]

    def _step_in(self, period: int, before: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Take a step of a simulation. A solution that can fail says here in which period it did."""
        return self._step(before, shocks)

    def _path(self, shocks: np.ndarray, prune: bool) -> np.ndarray:
        return self._iterated(shocks)[:, : len(self._variables)]

    def _response(self, shock: int, size: float, periods: int) -> np.ndarray:
        quiet, struck = np.zeros((2, periods, len(self._shocks)))
        struck[0, shock] = size
        return self._path(struck, prune=True) - self._path(quiet, prune=True)

    def _history(self, shocks: Shocks, periods: int | None, seed: int) -> np.ndarray:
        return history(shocks, self._shocks, periods, whole_number(seed, "seed", 0, 2**63))

    def _recursive_economy(self, task: str) -> Economy:
        economy = self._get_economy()
        economy.require_finite_state(task)
        return economy

    def _counted(self, task: str, count: int, steps_each: int) -> Any:
        return counted(task, count) if count * steps_each > self._steps_a_second else range(count)

    def _scale(self, percent: bool) -> np.ndarray:
        if not percent:
            return np.ones(len(self._levels))
        relative = np.array([name.startswith("log_") for name in self._variables]) | (self._levels == 0)
        return 100 / np.where(relative, 1, np.abs(self._levels))

    def _by_period(self, path: np.ndarray) -> pd.DataFrame:
        if not np.isfinite(path).all():
            raise ModelError("The result is too large for a floating-point number. Try smaller shocks or states.")
        return by_period(path, self._variables)

    @staticmethod
    def _like(given: Any, table: pd.DataFrame) -> pd.DataFrame:
        return table.set_axis(given.index) if isinstance(given, pd.DataFrame) and len(given) == len(table) else table


def by_period(path: np.ndarray, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame(path[:, : len(names)], pd.RangeIndex(len(path), name="period"), index_of(names), copy=False)


def index_of(names: list[str]) -> pd.Index:
    return _index(*names).copy()


@lru_cache(maxsize=64)
def _index(*names: str) -> pd.Index:
    """pandas takes longer to make an index of names than the solver takes to fill the table."""
    return pd.Index(names)
