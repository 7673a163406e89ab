"""The distribution of firms, and the equilibrium in which it repeats itself.

``masses = move(masses)``, for masses that are n_x prices by n_a productivities and add up to 1.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dsgelib.errors import NoSteadyState, NotConverged

from .firm import TOLERANCE, Choice, Firm, Primitives, Quarter
from .grid import ROUNDING
from .staying import Staying

EDGE = 1e-3  # the share of firms that may produce at the first or last node


class Masses(NamedTuple):
    before: np.ndarray  # adjusting
    after: np.ndarray  # which is when firms produce


class Totals(NamedTuple):
    """Sums over firms. The first three are powers of ``q``, and so leave out a power of the steady-state wage."""

    price_index: float
    dispersion: float
    resets: float  # the index, if all firms were at their reset price
    hours: float
    frequency: float


def move(firm: Firm, last: np.ndarray, inflation: float, choice: Choice) -> Masses:
    """Let inflation erode last quarter's prices and productivity change, and then let firms adjust."""
    before = firm.grid.weights(firm.grid.prices - inflation).T @ last @ firm.transition
    adjusting = choice.hazard * before
    return Masses(before, before - adjusting + firm.grid.weights(choice.reset).T * adjusting.sum(axis=0))


def totals(firm: Firm, choice: Choice, masses: Masses) -> Totals:
    revenue, cost = firm.revenue_and_cost(firm.grid.prices[:, None])
    resets = firm.shares @ firm.revenue_and_cost(choice.reset)[0]
    return Totals(
        price_index=(revenue * masses.after).sum(),
        dispersion=(cost * masses.after).sum(),
        resets=resets,
        hours=(choice.hours * masses.before).sum(),
        frequency=(choice.hazard * masses.before).sum(),
    )


def lasting_masses(firm: Firm, choice: Choice, linear: bool = False) -> Masses:
    """Follow the firms that reset at each productivity until they reset again, and weigh those cohorts."""
    grid, mix, states = firm.grid, firm.transition, len(firm.transition)
    eroded = (grid.weights(grid.prices - firm.trend, linear=True) if linear else firm.eroded_masses).T
    born = grid.weights(choice.reset, linear=linear).T * np.eye(states)[:, None]
    cohorts = Staying(eroded, 1 - choice.hazard, mix.T, ROUNDING).solve(born)
    next_reset = np.einsum("cxj,xj->jc", eroded @ cohorts @ mix, choice.hazard)
    balance = np.eye(states) - next_reset
    balance[0] = cohorts.sum(axis=(1, 2))  # one condition is spare, and the masses must add up to 1
    if not 0 < balance[0].min() <= balance[0].max() < 1e6:
        raise NoSteadyState(
            "Some firms never change their price, so history decides it. Lower xi_min or raise sigma_a."
        )
    after = np.tensordot(np.linalg.solve(balance, np.eye(states)[0]), cohorts, 1)
    return Masses(eroded @ after @ mix, after)


def require_inside(after: np.ndarray, when: str = "") -> None:
    if (share := np.abs(after[[0, -1]].sum(axis=1)).sum()) > EDGE:
        raise NotConverged(
            f"{100 * share:.2g} per cent of firms are at the edge of the price grid{when}, and {100 * EDGE} is "
            "allowed. Widen it, as in menu_cost(margin=0.3, n_x=201)."
        )


class Stationary:
    """The stationary equilibrium, found from a cold start so that it depends on the parameters alone."""

    def __init__(self, given: Primitives) -> None:
        self.firm = firm = Firm(given)
        epsilon, kappa = given.epsilon, firm.shares @ firm.revenue_and_cost(firm.flexible)[1] / given.N_ss
        flexible = firm.profit(firm.flexible, Quarter(kappa, 0, 0))
        value = np.tile(np.linalg.solve(np.eye(given.n_a) - given.beta * firm.transition, flexible), (given.n_x, 1))

        # Hours must add up to N_ss. Solve that for log kappa by the secant method.
        last_move, last_gap, last_value = 1.0, None, value
        for attempt in range(40):
            tolerance = (1e-6, 1e-10, TOLERANCE)[min(attempt, 2)]  # the first two only point the way
            self.choice = firm.stationary(kappa, value, tolerance)
            self.masses = lasting_masses(firm, self.choice)
            self.totals = totals(firm, self.choice, self.masses)
            if not self.totals.hours < given.N_ss:
                raise NoSteadyState("Changing prices would take more hours than are worked. Lower the menu costs.")
            gap = np.log(self.totals.dispersion / (given.N_ss - self.totals.hours) / kappa)
            if tolerance == TOLERANCE and abs(gap) < 1e-12:
                break
            onward = 0 if last_gap is None else gap / (last_gap - gap)  # as a share of the last move
            last_move = gap if last_gap is None else last_move * onward
            value = self.choice.value + np.clip(onward, -1, 1) * (self.choice.value - last_value)
            last_value, last_gap, kappa = self.choice.value, gap, kappa * np.exp(np.clip(last_move, -1, 1))
        else:
            raise NotConverged("No wage was found at which the labour market clears. Try more price nodes, with n_x=.")
        require_inside(self.masses.after)
        self.now = Quarter(kappa, given.beta, firm.trend)
        self.wage = self.totals.price_index ** (1 / (epsilon - 1))
        self.output = self.wage**epsilon / kappa

    @property
    def nodes_in_band(self) -> float:
        """How many nodes lie where a firm might keep its price, on average over sales."""
        sales = (self.firm.revenue_and_cost(self.firm.grid.prices[:, None])[0] * self.masses.after).sum(axis=0)
        return (self.choice.hazard < 1).sum(axis=0) @ sales / sales.sum()

    def price_changes(self, masses: Masses) -> tuple[np.ndarray, np.ndarray]:
        """Return each possible log change of a price, and its share of all changes."""
        shares = self.choice.hazard * masses.before
        return (self.choice.reset - self.firm.grid.prices[:, None]).ravel(), shares.ravel() / shares.sum()


stationary = lru_cache(maxsize=32)(Stationary)


def statistics(changes: np.ndarray, shares: np.ndarray) -> dict[str, float]:
    """Describe price changes. One of zero, which only Calvo's firms make, counts as half an increase."""
    centred = changes - shares @ changes
    variance = shares @ centred**2
    return {
        "mean_abs_dp": shares @ np.abs(changes),
        "std_dp": np.sqrt(variance),
        "kurtosis_dp": shares @ centred**4 / variance**2,
        "share_up": shares @ np.heaviside(changes, 0.5),
    }
