"""Risk-adjusted linearization (Lopez, Lopez-Salido and Vazquez-Grande).

States move by ``z' = mu(z, y) + Sigma(z) eps'``, and each row says ``0 = log E exp(xi(z, y) + G5 z' + G6 y')``. Guess
that the jumps y are affine in z, with slopes Psi. A row is then its mean plus an entropy, which depends on Psi. So the
point of rest depends on the slopes, and the slopes on the point: find each in turn until neither moves.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import first_order
from .errors import Indeterminate, NoStableSolution, NoSteadyState

TOLERANCE = 1e-10
MOST_ROUNDS = 300


class Means(NamedTuple):
    """The equations without risk where nothing moves: first ``z' - mu``, then the rows. Columns are z, then y."""

    residuals: np.ndarray
    later: np.ndarray  # slopes in next period's variables
    now: np.ndarray


class Problem(NamedTuple):
    """``entropy(z, exposure)`` gives each row's entropy and its slopes in z, for ``exposure = G5 + G6 Psi``.

    ``pinned`` has, by row, a variable and the level that takes that row's place in finding the point of rest.
    """

    states: int
    means: Callable[[np.ndarray], Means]
    entropy: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
    pinned: dict[int, tuple[int, float]]


def slopes(means: Means, states: int, entropy_slopes: np.ndarray | float = 0) -> tuple[np.ndarray, np.ndarray]:
    """Return the slopes of next period's states in today's, and Psi. This is the usual QZ step, in Dynare's timing."""
    later, now = means.later.copy(), means.now.copy()
    on_states = now[:, :states].copy()
    on_states[states:] += entropy_slopes
    now[:, :states], later[:, :states] = later[:, :states], 0  # tomorrow's expected states are chosen today
    lag, forward = np.hstack([on_states, 0 * now[:, states:]]), np.flatnonzero(later.any(axis=0))
    rule, _ = first_order.policy(first_order.Linear(later, now, lag, lag[:, :0], np.arange(states), forward))
    return rule[:states], rule[states:]


def solve(problem: Problem, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From the deterministic steady state, return the stochastic one, the slopes of the states, and Psi."""
    states, means = problem.states, problem.means(point)
    _, psi = slopes(means, states)
    if np.linalg.slogdet(_jacobian(problem, means)).sign == 0:
        raise NoSteadyState("A unit root leaves no single point of rest. Divide out what wanders.")
    for _ in range(MOST_ROUNDS):
        exposure = means.later[states:, :states] + means.later[states:, states:] @ psi
        entropy, entropy_slopes = problem.entropy(point[:states], exposure)
        if not (np.isfinite(entropy).all() and np.isfinite(entropy_slopes).all()):
            raise _too_risky("the worst outcomes weigh so heavily that an expectation is infinite")
        new_point, means = _at_rest(problem, point, means, np.append(np.zeros(states), entropy))
        try:
            transition, new_psi = slopes(means, states, entropy_slopes)
        except (Indeterminate, NoStableSolution) as error:
            raise type(error)(f"Without risk the solution is unique, but risk changes that. {error}") from None
        moved = max(np.abs(new_point - point).max(), np.abs((new_psi - psi) / (1 + np.abs(psi))).max(initial=0))
        point, psi = new_point, new_psi
        if moved < TOLERANCE:
            return point, transition, psi
    raise _too_risky(f"values and the fear of their falling still chase each other after {MOST_ROUNDS} rounds")


def _at_rest(problem: Problem, point: np.ndarray, means: Means, entropy: np.ndarray) -> tuple[np.ndarray, Means]:
    """Solve for the point at a given entropy, by Newton's method with step halving."""

    def gaps(point: np.ndarray, means: Means) -> np.ndarray:
        residuals = means.residuals + entropy
        for row, (variable, level) in problem.pinned.items():
            residuals[row] = point[variable] - level
        return residuals

    for _ in range(30):
        residuals = gaps(point, means)
        try:
            step = np.linalg.solve(_jacobian(problem, means), -residuals)
        except np.linalg.LinAlgError:  # risk has driven the point so far that some variable no longer matters
            break
        if np.abs(step).max() < 1e-7:  # what is left after this step is about its square
            return point + step, problem.means(point + step)
        for _ in range(12):
            trial = problem.means(point + step)
            with np.errstate(all="ignore"):
                if np.linalg.norm(gaps(point + step, trial)) < np.linalg.norm(residuals):
                    break
            step /= 2
        else:
            break
        point, means = point + step, trial
    raise _too_risky("at no level of prices and quantities do people accept the risk that they bear")


def _jacobian(problem: Problem, means: Means) -> np.ndarray:
    """Return the slopes in a lasting change of each variable."""
    jacobian = means.later + means.now
    for row, (variable, _) in problem.pinned.items():
        jacobian[row] = np.arange(len(jacobian)) == variable
    return jacobian


def _too_risky(why: str) -> NoSteadyState:
    return NoSteadyState(
        f"No stochastic steady state was found: {why}. Lower risk aversion, or the size or persistence of the risk."
    )
