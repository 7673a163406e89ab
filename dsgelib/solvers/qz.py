"""The ordered QZ step: find the stable paths of ``left @ w[t+1] = right @ w[t]``."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg

from .errors import Dependent, Indeterminate, NoStableSolution

STABLE_BELOW = 1 + 1e-6  # a unit root, such as a price level's, counts as stable
ROUNDING = 1e-11

# A root is a ratio a / b, infinite where b is zero, so roots are chosen from a and b without dividing.
Selection = Callable[[np.ndarray, np.ndarray], np.ndarray]


def is_stable(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.abs(a) < STABLE_BELOW * np.abs(b)


def ratios(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.divide(a, b, out=np.full(len(a), np.inf, complex), where=np.abs(b) > ROUNDING * np.abs(a))


def roots(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the growth factors of the system by rising modulus. A static equation gives an infinite one."""
    if not left.size:
        return np.zeros(0, complex)
    values = ratios(*linalg.eigvals(right, left, homogeneous_eigvals=True))
    return values[np.lexsort((values.imag, np.abs(values).round(10)))]


def ordered(left: np.ndarray, right: np.ndarray, select: Selection = is_stable) -> tuple[Any, ...]:
    """Return T, S, Q, Z with ``right = Q T Z'`` and ``left = Q S Z'``, and how many selected roots come first."""
    dependent = Dependent("The equations do not determine every variable: one repeats what the others say.")
    try:
        t, s, a, b, q, z = linalg.ordqz(right, left, sort=select, check_finite=False)
    except ValueError:  # LAPACK cannot order a root that is 0 / 0
        raise dependent from None
    if np.any(np.hypot(np.abs(a), np.abs(b)) < ROUNDING * max(np.abs(left).max(), np.abs(right).max(), ROUNDING)):
        raise dependent
    return t, s, q, z, np.count_nonzero(select(a, b))


def stable_rule(left: np.ndarray, right: np.ndarray, given: int, select: Selection = is_stable) -> np.ndarray:
    """Return the matrix that takes the predetermined part of ``w`` to the rest, on the one stable path.

    The first ``given`` elements of ``w`` are predetermined; the others are free to jump.
    """
    if not left.size:
        return np.zeros((0, 0))
    *_, z, stable = ordered(left, right, select)
    require_count(len(z) - stable, len(z) - given)

    # The first columns of z span the stable paths. One of them must start from any predetermined values.
    from_given, to_free = z[:given, :given], z[given:, :given]
    require_rank(from_given)
    return np.linalg.solve(from_given.T, to_free.T).T


def require_count(explosive: int | np.integer, free: int) -> None:
    """Blanchard and Kahn: each explosive root must be switched off by one variable that can jump."""
    count = f"Explosive roots: {explosive}. Variables that can jump to offset them: {free}."
    if explosive < free:
        raise Indeterminate(f"Many stable paths fit the equations, so beliefs can be self-fulfilling. {count}")
    if explosive > free:
        raise NoStableSolution(f"Every path explodes: nothing can bring the economy back after a shock. {count}")


def require_rank(block: np.ndarray) -> None:
    """The block, cut from vectors of unit length, must be invertible."""
    if block.size and np.linalg.svd(block, compute_uv=False).min() < 100 * ROUNDING:
        raise NoStableSolution(
            "Paths explode although the count of roots is right (the rank condition fails): "
            "the variables that can jump have no hold on the part of the economy that explodes."
        )
