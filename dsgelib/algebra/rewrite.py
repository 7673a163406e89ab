"""Things to do to both sides of an equation: take expectations, substitute, go to the steady state."""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from .equation import as_statement, on_both_sides
from .expectation import Expectation
from .symbols import Dated, Value, t


class _ExpectationOperator:
    """``E[t](x)`` is the expectation of ``x`` formed in period ``t``; ``E[t - 1](x)`` is formed a period earlier.

    It is linear, passes over only what is known, and obeys the law of iterated expectations.
    Given an equation, it acts on both sides.

    Examples
    --------
    >>> from dsgelib import variables
    >>> x, y = variables("x y")
    >>> E[t](y[t] * E[t + 1](x[t + 2])).expand()
    y[t]*E[t](x[t + 2])
    """

    def __getitem__(self, date: sp.Expr) -> Callable[[Any], sp.Basic]:
        if not isinstance(date, sp.Expr) or (date - t).has(t):
            raise ValueError(f"E[{date}] has no valid date. Count periods from t: E[t] or E[t - 1].")
        return partial(on_both_sides, lambda side: Expectation(side, date))

    def __call__(self, *_: Any) -> None:
        raise TypeError("Say when the expectation is formed: E[t](x[t + 1]), not E(x[t + 1]).")

    def __repr__(self) -> str:
        return "E"


E = _ExpectationOperator()


def steady(statement: Any) -> sp.Basic:
    """Put an equation or expression in the steady state: no dates, and no shocks.

    Examples
    --------
    >>> from dsgelib import variables
    >>> k, i = variables("k i")
    >>> steady(sp.Eq(k[t], k[t - 1] / 2 + i[t]))
    Eq(k.ss, i.ss + k.ss/2)
    """
    return on_both_sides(lambda side: side.xreplace({value: value.ss for value in side.atoms(Dated)}), statement)


def substitute(statement: Any, *equations: sp.Eq) -> sp.Basic:
    """Replace the left side of each equation by its right side, one equation after another.

    Unlike `subs`, an equation for ``q[j, t]`` also replaces ``q[1, t + 1]``:
    it holds at every date and for every index.

    Examples
    --------
    >>> from dsgelib import variables
    >>> y, c = variables("y c")
    >>> substitute(c[t + 1] / c[t], sp.Eq(c[t], 2 * y[t - 1]))
    y[t]/y[t - 1]
    """
    for equation in equations:
        if not isinstance(as_statement(equation), sp.Eq):
            raise TypeError(f"Only an equation can be substituted. Write Eq(what to replace, {equation}).")
        statement = on_both_sides(partial(_replace, old=equation.lhs, new=equation.rhs), statement)
    return statement


def _replace(expr: sp.Expr, old: sp.Expr, new: sp.Expr) -> sp.Expr:
    if not isinstance(old, Value):
        return expr.subs(old, new)
    rules = {}
    for value in expr.atoms(type(old)):
        if value.variable != old.variable or len(value.index) != len(old.index):
            continue
        renamed = {mine: its for mine, its in zip(old.index, value.index, strict=True) if mine != its}
        if all(index.is_Symbol for index in renamed):
            if isinstance(old, Dated):
                renamed[t] = t + value.date - old.date
            brought_in = set().union(*(its.free_symbols for its in renamed.values()))
            rules[value] = rename_bound(new, brought_in | set(renamed)).xreplace(renamed)
    return expr.xreplace(rules)


def rename_bound(expr: sp.Expr, taken: set[sp.Symbol]) -> sp.Expr:
    """Rename each index of summation that is in ``taken``, so that it captures nothing."""

    def renamed(total: ExprWithLimits) -> sp.Expr:
        clashing = taken.intersection(total.variables)
        return total.xreplace({index: sp.Dummy(index.name + "'", **index.assumptions0) for index in clashing})

    return expr.replace(lambda part: isinstance(part, ExprWithLimits), renamed)
