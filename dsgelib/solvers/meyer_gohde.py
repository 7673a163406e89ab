"""Meyer-Gohde (2007): linear models with sums of lagged expectations. Numbers are equations of Menz and Vogel (2009).

The unknowns are the impulse responses. At each horizon they satisfy the model's equations, weighted by
the share of agents who have heard of the shock by then (208).
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from . import first_order
from .errors import Indeterminate
from .first_order import Linear
from .responses import Responses


def solve(informed: Linear, shifted: Sequence[Linear], uninformed: np.ndarray) -> Responses:
    """Return the unique stable solution.

    Parameters
    ----------
    informed
        The model when everyone has heard: the limit (211).
    shifted
        For each sum, the model when one unit of its weight has not. The matrices are linear in that weight.
    uninformed
        Those weights: a row for each horizon and a column for each sum. After the last row they are zero.
    """
    # The limit decides whether there is a unique solution, and gives the responses at long horizons (224).
    on_states, _ = first_order.policy(informed)
    lead, now, lag, shock = (
        informed[part] + np.tensordot(uninformed, [one[part] - informed[part] for one in shifted], 1)
        for part in range(4)
    )
    now[-1][:, informed.states] += lead[-1] @ on_states

    # The short horizons form a block tridiagonal system (233). A banded LU is the backward sweep, with pivoting.
    horizons, n, _ = now.shape
    width = 2 * n - 1
    bands = np.zeros((2 * width + 1, horizons, n))
    rows, columns = np.indices((n, n))
    for blocks, above, where in ((lead[:-1], 1, np.s_[1:]), (now, 0, np.s_[:]), (lag[1:], -1, np.s_[:-1])):
        bands[width + rows - columns - above * n, where, columns] = blocks.transpose(1, 2, 0)
    impulse = np.zeros((horizons * n, shock.shape[2]))
    impulse[:n] = -shock[0]
    try:
        head = linalg.solve_banded((width, width), bands.reshape(len(bands), -1), impulse, check_finite=False)
    except linalg.LinAlgError:
        raise Indeterminate("The equations do not pin down what happens before the news has spread.") from None
    head = head.reshape(horizons, n, -1)
    return Responses(head, on_states, on_states[informed.states], head[-1][informed.states])
