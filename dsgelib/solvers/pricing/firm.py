"""One firm's problem: when to change its price, and to what.

::

    keep(q, a)  = profit(q, a) + discount * E value(q - inflation, a')
    value(q, a) = E max(keep(q, a), keep(reset(a), a) - wage * menu cost)

Both are n_x prices by n_a productivities. The menu cost is uniform, so the second expectation has a closed form.
"""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np

from dsgelib.errors import NotConverged

from .grid import Grid, productivity_levels, rouwenhorst
from .staying import Staying

TOLERANCE = 1e-14  # of the Bellman equation, as a share of the value


class Primitives(NamedTuple):
    """All that the stationary equilibrium depends on. ``margin`` is how far the grid passes the flexible prices."""

    beta: float
    epsilon: float
    N_ss: float
    pi_star: float
    xi_min: float
    xi_max: float
    rho_a: float
    sigma_a: float
    n_a: int
    n_x: int
    margin: float | None


class Quarter(NamedTuple):
    """What a firm takes as given. The last three are log deviations from the steady state."""

    kappa: float
    discount: float
    next_inflation: float  # in logs
    output: float = 0
    wage: float = 0
    technology: float = 0


class Choice(NamedTuple):
    value: np.ndarray  # before the menu cost is drawn
    keep: np.ndarray  # the value of producing at each price
    reset: np.ndarray  # the best price
    threshold: np.ndarray  # the highest menu cost worth paying
    hazard: np.ndarray  # the chance of adjusting
    hours: np.ndarray  # spent on adjusting, on average


class Firm:
    def __init__(self, given: Primitives) -> None:
        self.given, self.trend = given, np.log(given.pi_star)
        self.log_a = productivity_levels(given.n_a, given.rho_a, given.sigma_a)
        self.transition = rouwenhorst(given.n_a, given.rho_a)
        self.shares = np.array([comb(given.n_a - 1, n) for n in range(given.n_a)]) / 2.0 ** (given.n_a - 1)
        self.flexible = np.log(given.epsilon / (given.epsilon - 1)) - self.log_a
        # Dearer menus and faster inflation take prices further from the flexible ones.
        inaction = np.sqrt(2 * given.xi_max / (given.epsilon * given.N_ss))
        margin = given.margin or np.hypot(max(0.1, 0.64 * inaction), 4 * self.trend)
        self.grid = Grid(self.flexible.min() - margin, self.flexible.max() + margin, given.n_x)
        # What a quarter of trend inflation does to values and to masses at the nodes.
        self.eroded_values = self.grid.basis_at(self.grid.prices - self.trend) @ self.grid.to_coefficients
        self.eroded_masses = self.grid.weights(self.grid.prices - self.trend)
        self._reset: np.ndarray | None = None
        self._valued: tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]] | None = None

    def revenue_and_cost(self, prices: np.ndarray, derivative: int | np.ndarray = 0) -> tuple[np.ndarray, np.ndarray]:
        epsilon = self.given.epsilon
        sales = np.exp(-epsilon * prices)
        revenue = (1 - epsilon) ** derivative * sales * np.exp(prices)
        cost = (-epsilon) ** derivative * sales / np.exp(self.log_a)
        return revenue, cost

    def profit(self, prices: np.ndarray, now: Quarter, derivative: int | np.ndarray = 0) -> np.ndarray:
        revenue, cost = self.revenue_and_cost(prices, derivative)
        return np.exp(now.output) * (revenue - cost * np.exp(now.wage - now.technology))

    def keeping(self, expected: np.ndarray, prices: np.ndarray, now: Quarter) -> np.ndarray:
        """Return the value of one price for each productivity, and its slope and curvature in that price.

        ``expected`` is next quarter's value, as a spline.
        """
        later = self.grid.spline_each(expected, prices - now.next_inflation)
        return self.profit(prices, now, np.arange(3)[:, None]) + now.discount * later

    def expected(self, next_value: np.ndarray) -> np.ndarray:
        return self.grid.to_coefficients @ next_value @ self.transition.T

    def choose(self, next_value: np.ndarray, now: Quarter, near: np.ndarray | None = None) -> Choice:
        """Take one step back in the Bellman equation. ``near`` is a guess of the reset prices, used if it is close."""
        grid, expected, low, high = self.grid, self.expected(next_value), self.given.xi_min, self.given.xi_max
        if now.next_inflation == self.trend:
            later = self.eroded_values @ next_value @ self.transition.T
        else:
            later = grid.spline(expected, grid.prices - now.next_inflation)
        keep = self.profit(grid.prices[:, None], now) + now.discount * later

        reset = grid.peaks(keep)  # off the grid, where it can respond to a small shock
        if near is not None and np.abs(near - reset).max() < grid.step / 20:
            reset = near
        for _ in range(30):
            best, slope, curvature = self.keeping(expected, reset, now)
            move = (slope / np.abs(curvature)).clip(-grid.step / 2, grid.step / 2)
            reset = reset + move
            if not np.abs(move).max() > 1e-9:  # what is left is about its square, and so is its effect on `best`
                break

        wage = now.kappa * np.exp(now.wage)
        threshold = (best - keep) / wage
        paid = threshold.clip(low, high)
        hazard = (paid - low) / (high - low)
        hours = (paid**2 - low**2) / (2 * (high - low))
        value = keep + wage * (hazard * threshold - hours)
        return Choice(value, keep, reset, threshold, hazard, hours)

    def stationary(self, kappa: float, value: np.ndarray, tolerance: float = TOLERANCE) -> Choice:
        """Solve the Bellman equation at the nodes by Newton's method, which values each policy as if kept for ever."""
        now = Quarter(kappa, self.given.beta, self.trend)
        for _ in range(60):
            choice = self.choose(value, now, self._reset)
            gap, self._reset = choice.value - value, choice.reset
            if np.abs(gap).max() < tolerance * np.abs(value).max():
                return choice
            # Valuing a policy is the costly part, and one that has hardly changed need not be valued again.
            if self._valued is None or np.abs(choice.hazard - self._valued[0]).max() > 0.01:
                self._valued = choice.hazard, self._present_value(choice)
            value = value + self._valued[1](gap)
            if not np.isfinite(value).all():
                break
        raise NotConverged("The firm's Bellman equation did not converge. Try more price nodes, with n_x=.")

    def _present_value(self, choice: Choice) -> Callable[[np.ndarray], np.ndarray]:
        """Return the map from a payoff in each cell to its discounted sum, for a firm that always chooses so.

        A spline's far ripples are left out. That changes how Newton's method reaches the solution, and not where.
        """
        grid, beta, mix = self.grid, self.given.beta, self.transition
        eroded_reset = grid.basis_at(choice.reset - self.trend) @ grid.to_coefficients
        staying = Staying(self.eroded_values, beta * (1 - choice.hazard), mix, negligible=1e-3)

        def after_resetting(values: np.ndarray) -> np.ndarray:
            return np.einsum("rjk,jk->jr", eroded_reset @ values, mix)  # expected over next quarter's productivity k

        # Follow a price until it is reset. What comes after that is one more unknown for each productivity.
        reaching = staying.solve(beta * choice.hazard * np.eye(len(mix))[:, None])
        all_spells = np.linalg.inv(np.eye(len(mix)) - after_resetting(reaching))

        def present_value(payoff: np.ndarray) -> np.ndarray:
            spell = staying.solve(payoff[None])
            return spell[0] + np.einsum("r,rxj->xj", all_spells @ after_resetting(spell)[:, 0], reaching)

        return present_value
