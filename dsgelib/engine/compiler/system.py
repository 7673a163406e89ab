"""A model's equations, differentiated and compiled once."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy import sparse
from scipy.sparse import csgraph

from dsgelib.algebra.expectation import Expectation
from dsgelib.algebra.symbols import Dated, Shock, Steady, Value, Variable, t
from dsgelib.errors import ModelError
from dsgelib.errors.arguments import known_name
from dsgelib.jupyter.progress import counted
from dsgelib.solvers.first_order import Linear

from .formulas import Values, compile_function
from .screening import late_shocks, miscounted, screened
from .timing import Timing


class System:
    """Residuals and their derivatives, as functions of the steady state and the parameters.

    The arguments are stacked as variables next period, now and last period, their steady states, and shocks.
    """

    def __init__(
        self,
        residuals: Sequence[sp.Expr],
        first: Sequence[str],
        left_sides: Callable[[], list[sp.Expr]],
        shocks: Iterable[str] = (),
    ) -> None:
        """Compile ``residuals``. Variables are listed as in ``first``, shocks as in ``shocks``, then as they appear."""
        self.left_sides = left_sides
        residuals = screened(residuals)
        found = dict.fromkeys(value.variable for expr in residuals for value in sorted(expr.atoms(Dated), key=str))
        self.shocks = list(dict.fromkeys([*shocks, *(one.name for one in found if isinstance(one, Shock))]))
        names = [variable.name for variable in found if not isinstance(variable, Shock)]
        self.variables = list(dict.fromkeys([*(known_name(name, names, "variable") for name in first), *names]))
        if len(residuals) != len(names):
            raise miscounted(residuals, self.variables)

        self.late_shocks = late_shocks(residuals)
        timing, self.residuals = Timing(), []
        self.owners = list(range(len(residuals)))  # for each row, the equation that it is or that first needed it
        for number, expr in enumerate(residuals):
            self.residuals.append(timing.rewrite(expr))
            self.owners += [number] * (len(residuals) + len(timing.auxiliary) - len(self.owners))
        self.auxiliary = timing.auxiliary
        self.residuals += [variable[t] - meaning for variable, meaning in self.auxiliary.items()]
        self.size = len(self.residuals)
        self._compile([*(Variable(name, real=True) for name in self.variables), *self.auxiliary])

    def _compile(self, variables: list[Variable]) -> None:
        arguments = [variable[t + offset] for offset in (1, 0, -1) for variable in variables]
        arguments += [variable.ss for variable in variables] + [Shock(name, real=True)[t] for name in self.shocks]
        self.columns = column = {argument: n for n, argument in enumerate(arguments)}
        whole = sp.Tuple(*self.residuals)
        for value in whole.atoms(Steady) - column.keys():
            known_name(value.name, self.variables, "variable")
        used = sorted(whole.atoms(Value), key=column.__getitem__)
        plain = {value: _plain(value) for value in used}
        place = {symbol: column[value] for value, symbol in plain.items()}
        residuals = whole.xreplace(plain)
        if t in residuals.free_symbols:
            raise ModelError("t stands alone in an equation. A trend has no steady state: divide the trend out.")
        parameters = sorted(residuals.free_symbols - place.keys(), key=str)
        self.parameters = [symbol.name for symbol in parameters]

        slopes = defaultdict(list)
        for row in counted("Differentiating", self.size) if self.size > 100 else range(self.size):
            for term in sp.Add.make_args(residuals[row]):  # term by term, as a long sum has few variables in each
                for symbol in term.free_symbols & place.keys():
                    slopes[row, place[symbol]].append(_slope(term, symbol))
        entries = sorted(slopes)
        kinks = [
            (row, call) for row, expr in enumerate(residuals) for call in expr.atoms(sp.Max, sp.Min, sp.Abs, sp.Rel)
        ]
        kinks = [(row, call) for row, call in kinks if call.free_symbols & place.keys()]
        self.kinked_rows = [row for row, _ in kinks]
        derivatives = [sp.Add(*slopes[entry]) for entry in entries]
        for (row, _), slope in zip(entries, derivatives, strict=True):
            if undone := slope.atoms(sp.Derivative):
                call = min(undone, key=str)
                raise ModelError(
                    f"Equation {self.owners[row] + 1} uses {call.expr.func}, which SymPy cannot differentiate. "
                    "Write it with powers, exp and log."
                )
        self._function = compile_function(
            [*plain.values(), *parameters], [*residuals, *derivatives, *(_distance_to_kink(c) for _, c in kinks)]
        )
        self._used = np.array([column[value] for value in used], int)
        self.entries = np.array(entries, int).reshape(-1, 2).T  # the row and the argument of each slope
        self.forward, self.states = (self._used[self._used // self.size == block] % self.size for block in (0, 2))
        self.is_linear = not any(slope.free_symbols & place.keys() for slope in derivatives)

    def at_rest(self, levels: np.ndarray, values: Values, anchor: np.ndarray | None = None) -> "AtRest":
        """Evaluate with every variable at the same level in all periods, and no shock. ``.ss`` is the ``anchor``."""
        anchor = levels if anchor is None else anchor
        point = np.concatenate([levels, levels, levels, anchor, np.zeros(len(self.shocks))])
        with np.errstate(all="ignore"):
            results = np.array(self._function(*point[self._used], *(values[name] for name in self.parameters)))
        results = np.where(results.imag == 0, results.real, np.nan).astype(float)
        end = self.size + len(self.entries.T)
        jacobian = np.zeros((self.size, len(point)))
        jacobian[tuple(self.entries)] = results[self.size : end]
        kinked = [row for row, gap in zip(self.kinked_rows, results[end:], strict=True) if gap < 1e-12]
        return AtRest(self, levels, results[: self.size], jacobian, kinked)

    def along(self, arguments: Sequence[Any], values: Mapping[str, Any]) -> tuple[np.ndarray, np.ndarray]:
        """Return the residuals and the slopes at many points, a column each. An argument is a number or an array."""
        results = np.empty((self.size + len(self.entries.T), len(arguments[0])))
        with np.errstate(all="ignore"):
            found = self._function(*(arguments[n] for n in self._used), *(values[name] for name in self.parameters))
        for row, result in zip(results, found, strict=False):
            row[:] = result
        return results[: self.size], results[self.size :]

    def compiled(self, exprs: Sequence[sp.Expr]) -> Callable[[Sequence[Any], Mapping[str, Any]], list[Any]]:
        """Compile more expressions, to take the same arguments as `along`."""
        parameters = sorted(sp.Tuple(*exprs).free_symbols - self.columns.keys() - {t}, key=str)
        function = compile_function([*self.columns, *parameters], exprs)

        def evaluate(arguments: Sequence[Any], values: Mapping[str, Any]) -> list[Any]:
            with np.errstate(all="ignore"):
                return function(*arguments, *(values[symbol.name] for symbol in parameters))

        return evaluate

    def state_names(self) -> list[str]:
        """Return each state as it would be typed: ``k[t-1]``, ``eps[t-4]`` or ``E[t-1](pi[t])``."""
        dated = [Variable(name, real=True)[t - 1] for name in self.variables]
        for variable in self.auxiliary:
            expr = variable[t - 1]
            while found := [value for value in expr.atoms(Dated) if value.variable in self.auxiliary]:
                meaning = Expectation(self.auxiliary[found[0].variable], t).xreplace({t: found[0].date})
                expr = expr.xreplace({found[0]: meaning})
            dated.append(expr)
        return [re.sub(r"\bt ([+-]) ", r"t\1", str(dated[n])) for n in self.states]

    @cached_property
    def denominators(self) -> tuple[list[int], Callable[..., list[Any]]]:
        """The rows that divide by something that moves, and a function that gives what they divide by."""
        found = {
            power.base: row
            for row, expr in enumerate(self.residuals)
            for power in sorted(expr.atoms(sp.Pow), key=str)
            if power.exp.could_extract_minus_sign() and power.base.has(Dated)
        }
        return list(found.values()), self.compiled(list(found))

    @cached_property
    def exogenous(self) -> tuple[np.ndarray, np.ndarray]:
        """The equations and the variables that depend on nothing but shocks, the past and one another."""
        rows, columns = self.entries[:, self.entries[1] < 3 * self.size].astype(np.int32)  # as SciPy 1.14 needs
        uses = sparse.csr_array((np.ones(len(rows)), (rows, columns % self.size)), shape=(self.size, self.size))
        equation_of = csgraph.maximum_bipartite_matching(uses)
        closed = ~np.isin(range(self.size), rows[columns < self.size])
        while (closed & (opened := uses @ ~closed[equation_of] > 0)).any():
            closed &= ~opened
        return np.flatnonzero(closed), np.flatnonzero(closed[equation_of])


@cache
def _plain(value: Value) -> sp.Dummy:
    """SymPy differentiates a plain symbol much faster."""
    return sp.Dummy(real=True)


@lru_cache(maxsize=20_000)
def _slope(term: sp.Expr, symbol: sp.Dummy) -> sp.Expr:
    """Variants of a model share most of their terms."""
    return term.diff(symbol)


def _distance_to_kink(call: sp.Expr) -> sp.Expr:
    """Return the gap between the branch that binds and the nearest other."""
    if isinstance(call, sp.Abs):
        return call
    if isinstance(call, sp.Rel):  # the condition of a Piecewise
        return sp.Abs(call.lhs - call.rhs)
    gaps = [sp.Abs(call - call.func(*(other for other in call.args if other != branch))) for branch in call.args]
    return sp.Add(*gaps)


class AtRest:
    """The equations at a candidate steady state. ``kinked`` lists those that have no slope there."""

    def __init__(
        self, system: System, levels: np.ndarray, residuals: np.ndarray, jacobian: np.ndarray, kinked: list[int]
    ) -> None:
        self.levels, self.residuals, self.kinked = levels, residuals, kinked
        n = system.size
        self.slopes = jacobian[:, : 4 * n].reshape(n, 4, n)
        lead, now, lag, _ = self.slopes.swapaxes(0, 1)
        sizes = np.where(levels == 0, 1, np.abs(levels))
        self.linear = Linear(lead, now, lag, jacobian[:, 4 * n :], system.states, system.forward, sizes)

    def errors(self) -> np.ndarray:
        """Return each residual as a share of the size of its equation's terms, whatever their units."""
        with np.errstate(all="ignore"):
            slopes = np.abs(self.slopes).sum(axis=1, where=np.isfinite(self.slopes))
            size = slopes @ np.where(self.levels == 0, 1e-3, np.abs(self.levels))
            errors = np.abs(self.residuals) / size
        return np.where(self.residuals == 0, 0, np.where(np.isnan(errors), np.inf, errors))
