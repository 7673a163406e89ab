"""Maximise a log-likelihood that is minus infinity in places, and judge where the search ended."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

STEP = 1e-3  # for second differences
NEAR_ENOUGH = 1e-3  # the gain in log-likelihood that may be left
PENALTY = 1e10


class Summit(NamedTuple):
    point: np.ndarray
    covariance: np.ndarray | None  # None unless the likelihood curves down in every direction
    blocked: list[int]  # directions in which the next step leaves the region with a likelihood
    flattest: int
    converged: bool


def maximize(height: Callable[[np.ndarray], float], start: np.ndarray, iterations: int) -> Summit:
    """Climb by BFGS, then finish with Newton steps on the measured curvature, which pin down a flat top."""
    from scipy.optimize import minimize  # slow to import

    options = {"maxiter": iterations, "gtol": 5e-3}  # a finer slope is rounding error; the Newton steps do the rest
    with np.errstate(all="ignore"):
        search = minimize(lambda x: min(-height(x), PENALTY), start, method="BFGS", options=options)
    point, steps = search.x, STEP * np.eye(len(start))
    centre = height(point)
    up, down = (np.array([height(point + sign * step) for step in steps]) for sign in (1, -1))
    if blocked := np.flatnonzero(~np.isfinite(up + down)).tolist():
        return Summit(point, None, blocked, blocked[0], False)

    own = up + down - 2 * centre
    curvature = np.diag(own)
    for i, j in zip(*np.triu_indices(len(point), 1), strict=True):
        both = height(point + steps[i] + steps[j]) + height(point - steps[i] - steps[j]) - 2 * centre
        if not np.isfinite(both):
            return Summit(point, None, [int(i), int(j)], int(i), False)
        curvature[i, j] = curvature[j, i] = (both - own[i] - own[j]) / 2
    sizes, directions = np.linalg.eigh(-curvature / STEP**2)
    flattest = int(np.abs(directions[:, 0]).argmax())
    if sizes[0] * STEP**2 < 1e-12 * (1 + abs(centre)):  # no more than rounding error
        return Summit(point, None, [], flattest, False)

    covariance, slope = directions / sizes @ directions.T, (up - down) / (2 * STEP)
    converged = bool(slope @ covariance @ slope / 2 < NEAR_ENOUGH)
    if converged and np.abs(covariance @ slope).max() > 0.2:  # little to gain but far to go: a slope that levels off
        return Summit(point, None, [], int(np.abs(covariance @ slope).argmax()), False)
    if not converged and search.nit < iterations and not np.isfinite(height(point + covariance @ slope)):
        return Summit(point, None, [int(np.abs(slope).argmax())], flattest, False)  # the way up leads over the edge
    for _ in range(2 * converged):
        slope = np.array([height(point + step / 30) - height(point - step / 30) for step in steps]) / (STEP / 15)
        if (higher := height(point + covariance @ slope)) > centre:
            point, centre = point + covariance @ slope, higher
    return Summit(point, covariance, [], flattest, converged)
