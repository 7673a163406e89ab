"""Rewrite equations in last period's, this period's and next period's variables, and today's shocks.

Anything else, such as a second lag or an old expectation, becomes an auxiliary variable that results leave out.
"""

import sympy as sp

from .algebra.expectation import Expectation
from .algebra.symbols import Dated, Shock, Steady, Variable, t
from .solvers.errors import ModelError

FURTHEST = 200  # periods of lead or lag; each adds a variable


def by_name(expr: sp.Expr) -> sp.Expr:
    """Let names alone identify variables: ``c[1, t]`` is ``c_1[t]``."""
    rules = {}
    for symbol in expr.free_symbols - {t}:
        if isinstance(symbol, Dated | Steady):
            if not all(part.is_Integer for part in symbol.index):
                raise ModelError(
                    f"{symbol} has an open index. Write one equation for each, with .subs(j, 1) and so on."
                )
            named = type(symbol.variable)(symbol.name, real=True)
            rules[symbol] = named[symbol.date] if isinstance(symbol, Dated) else named.ss
        elif isinstance(symbol, Variable):
            raise ModelError(f"{symbol} has no date. Write {symbol}[t], or {symbol}.ss for its steady state.")
    return expr.xreplace(rules)


def written_out(expr: sp.Expr) -> sp.Expr:
    """Replace finite sums and products by their terms."""
    return expr.replace(lambda part: isinstance(part, sp.Sum | sp.Product), _terms)


def _terms(total: sp.Sum | sp.Product) -> sp.Expr:
    expr = total.function
    for index, first, last in total.limits:
        if not (first.is_Integer and last.is_Integer):
            raise ModelError(f"{total} needs numbers for its limits. Write an infinite sum as a recursion.")
        terms = (expr.subs(index, value) for value in range(first, last + 1))
        expr = sp.Add(*terms) if isinstance(total, sp.Sum) else sp.Mul(*terms)
    return expr


class Timing:
    """Collects auxiliary variables, each with the expression that it equals in expectation."""

    def __init__(self) -> None:
        self.auxiliary: dict[Variable, sp.Expr] = {}

    def rewrite(self, expr: sp.Expr) -> sp.Expr:
        if not expr.has(Dated):
            return expr
        if not isinstance(expr, Dated | Expectation):
            return expr.func(*map(self.rewrite, expr.args))

        offset = expr.date - t
        if not offset.is_Integer or abs(offset) > FURTHEST:
            raise ModelError(f"{expr} must be dated a whole number of periods from t, and at most {FURTHEST}.")
        if isinstance(expr, Expectation):
            if offset >= 0:  # equations hold in expectation anyway, and to first order its place does not matter
                return self.rewrite(expr.inside)
            return self.rewrite(self._stand_in(expr.inside.subs(t, t - offset))[expr.date])
        variable = expr.variable
        if isinstance(variable, Shock):
            if offset == 0:
                return expr
            variable = self._stand_in(variable[t])
        step = 1 if offset > 0 else -1
        for _ in range(abs(offset) - 1):
            variable = self._stand_in(variable[t + step])
        return variable[t + step] if offset else expr

    def _stand_in(self, meaning: sp.Expr) -> Variable:
        meaning = self.rewrite(meaning)
        for variable, known in self.auxiliary.items():
            if known == meaning:
                return variable
        variable = Variable(f"auxiliary {len(self.auxiliary) + 1}", real=True)
        self.auxiliary[variable] = meaning
        return variable
