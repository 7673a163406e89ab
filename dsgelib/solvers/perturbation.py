"""Perturbation to any order: the Taylor polynomial of the rule ``x[t] = G(states[t-1], sigma, eps[t])``.

Future shocks are ``sigma`` times standard normals. Given G to one degree, put it into the equations and take
expectations. What is left over at the next degree is cancelled by G's terms of that degree, which enter linearly.
"""

from collections.abc import Callable
from functools import lru_cache
from math import comb

import numpy as np
from scipy import sparse

from . import first_order
from .errors import ModelError, NotConverged
from .rule import Rule
from .taylor import AT_ONCE, Ring, pairs, ring

MOST_BYTES = 1.5e9

# From polynomials for the deviations of forward variables next period, all variables now, the states, and the shocks.
Residuals = Callable[[Ring, np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def first(model: first_order.Linear) -> Rule:
    """Return the linear rule. Its constant and its slope in sigma are zero."""
    slopes = np.insert(np.hstack(first_order.policy(model)), [0, len(model.states)], 0, axis=1)
    return Rule(slopes, ring(slopes.shape[1] - 1, 1), model.states)


def raised(rule: Rule, forward: np.ndarray, impact: np.ndarray, discount: np.ndarray, residuals: Residuals) -> Rule:
    """Return the rule of the next order. ``impact`` and ``discount`` are those of `first_order.news`."""
    # The variables are numbered: states, sigma, today's shocks, and in the wide ring tomorrow's shocks.
    sigma, arguments, degree = len(rule.states), rule.ring.variables, rule.ring.degree + 1
    shocks = arguments - sigma - 1
    narrow, wide = ring(arguments, degree), ring(arguments + shocks, degree)
    terms, now = np.zeros((len(impact), narrow.size)), np.zeros((len(impact), wide.size))
    known, embedded = terms.copy(), wide.places_of(narrow)
    known[:, : rule.ring.size] = rule.coefficients
    now[:, embedded] = known
    tomorrow = np.vstack([now[rule.states], wide.variable([sigma, *range(arguments, arguments + shocks)])])
    given = wide.variable(range(sigma)), wide.variable(range(sigma + 1, arguments))
    expect, top = _expectation(sigma, shocks, degree), narrow.blocks[degree]
    left_over = impact @ (expect @ residuals(wide, wide.compose(known[forward], tomorrow), now, *given).T).T

    # The new terms solve X = left_over + discount @ E X(tomorrow), where tomorrow matters to first order only.
    tomorrow[:, wide.blocks[2].start :] = 0
    unshocked, gap = tomorrow[: sigma + 1, embedded], left_over
    for power in range(0, degree + 1, 2):  # of sigma: each is pushed by squared shocks in the one before
        if power:
            gap = left_over + discount @ (expect @ wide.compose(terms[forward], tomorrow).T).T - terms[:, top]
        if power == degree:  # sigma alone never moves, so the sum over the future is a geometric series
            ahead = np.zeros_like(gap[forward])
            alone = narrow.place(np.full((1, degree), sigma))
            ahead[:, alone] = np.linalg.solve(np.eye(len(forward)) - discount[forward], gap[forward][:, alone])
        else:
            lasting = _sylvester(gap[forward], discount[forward], unshocked[:, 1 : sigma + 2], degree)
            ahead = narrow.compose(lasting, unshocked)[:, top]
        terms[:, top] += gap + discount @ ahead
    return Rule(known + terms, narrow, rule.states)


def _sylvester(gap: np.ndarray, discount: np.ndarray, motion: np.ndarray, degree: int) -> np.ndarray:
    """Solve ``Y(s) = gap(s) + discount @ Y(motion @ s)``, where s is the states and sigma, with no shocks.

    Y is the sum of ``discount**n @ gap(motion**n @ s)``. Each round doubles the number of terms summed.
    """
    own = ring(len(motion), degree)
    total, ahead = np.zeros((len(gap), own.size)), np.zeros((len(motion), own.size))
    total[:, own.blocks[degree]] = gap[:, : len(own.monomials[degree])]
    for _ in range(40):
        ahead[:, own.blocks[1]] = motion
        total, before = total + discount @ own.compose(total, ahead), total
        if (total == before).all():
            return total
        discount, motion = discount @ discount, motion @ motion
    raise NotConverged("The effects of risk add up without limit, as a root is too near 1. Discount the future more.")


@lru_cache(maxsize=8)
def _expectation(sigma: int, shocks: int, degree: int) -> sparse.csr_array:
    """Return the matrix that keeps the terms of one degree, and replaces powers of tomorrow's shocks by their means."""
    arguments = sigma + 1 + shocks
    narrow, wide = ring(arguments, degree), ring(arguments + shocks, degree)
    monomials, means = wide.monomials[degree], np.ones(len(wide.monomials[degree]))
    normal_moments = np.array([np.prod(range(n - 1, 0, -2)) * (n % 2 == 0) for n in range(degree + 1)])
    for shock in range(arguments, arguments + shocks):
        means *= normal_moments[(monomials == shock).sum(axis=1)]
    sources = wide.blocks[degree].start + np.arange(len(means))
    targets = narrow.place(np.where(monomials < arguments, monomials, sigma))
    return sparse.csr_array((means, (targets, sources)), shape=(len(narrow.monomials[degree]), wide.size))


def require_room(variables: int, states: int, shocks: int, order: int) -> None:
    """Refuse an order whose polynomials and multiplication tables would not fit in memory."""

    def needed(degree: int) -> float:
        wide = states + 1 + 2 * shocks
        return 8 * (8 * variables * comb(wide + degree, degree) + 12 * pairs(wide, degree) + 6 * AT_ONCE)

    if order > 1 and needed(order) > MOST_BYTES:
        fits = max([1, *(degree for degree in range(2, order) if needed(degree) <= MOST_BYTES)])
        raise ModelError(
            f"Order {order} with {states} states and {shocks} shocks would take about {needed(order) / 1e9:,.1f} GB "
            f"of memory, and the limit is {MOST_BYTES / 1e9} GB. Try order={fits}, or a smaller model."
        )
