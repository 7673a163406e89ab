"""Newton's method with step halving, for a steady state."""

from collections.abc import Callable

import numpy as np

Evaluate = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # residuals and their Jacobian
STEPS = 100


def search(evaluate: Evaluate, start: np.ndarray, in_logs: np.ndarray) -> np.ndarray:
    """Return the best point found. The caller judges whether it is a solution.

    The unknowns marked ``in_logs`` move in proportion, and so keep their sign. Steps are the shortest
    that solve the linearised equations, so a value that the equations leave free stays where it started.
    """
    x = start
    residuals, jacobian = evaluate(x)
    for _ in range(STEPS):
        if not (np.isfinite(residuals).all() and np.isfinite(jacobian).all() and residuals.any()):
            break
        slopes = jacobian * np.where(in_logs, x, 1)
        rows = 1 / _largest(slopes, axis=1)
        columns = 1 / _largest(rows[:, None] * slopes, axis=0)
        inverse = columns[:, None] * np.linalg.pinv(rows[:, None] * slopes * columns, rcond=1e-13) * rows
        step = -inverse @ residuals

        # Accept a move when the step that would follow is shorter: unlike a residual, that has no units.
        length = 1 / max(1, np.abs(step[in_logs]).max(initial=0) / 2)
        for _ in range(40):
            trial = np.where(in_logs, x * np.exp(length * step * in_logs), x + length * step)
            new_residuals, new_jacobian = evaluate(trial)
            following = inverse @ new_residuals
            if np.linalg.norm(following / columns) < np.linalg.norm(step / columns) and np.isfinite(new_jacobian).all():
                break
            length /= 2
        else:
            break
        settled = np.allclose(trial, x, rtol=1e-14, atol=1e-17)
        x, residuals, jacobian = trial, new_residuals, new_jacobian
        if settled:
            break
    return x


def _largest(matrix: np.ndarray, axis: int) -> np.ndarray:
    largest = np.abs(matrix).max(axis=axis)
    return np.where(largest > 0, largest, 1)
