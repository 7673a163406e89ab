"""When the grid of prices, or the chain of productivities, may put the responses off.

A shock works through the firms that it pushes across the edge of the band of inaction. There the hazard has a kink,
and the grid counts a node's firms as wholly inside or wholly outside. So the error is large when many firms sit at the
edge, and it shrinks slowly and unevenly with more nodes.

A long step between productivities pushes firms across that edge whatever the shock does, as Calvo's lottery would.
"""

import numpy as np

from dsgelib.errors.doubts import remark, warn

from .stationary import Stationary

# Below this doubt, responses of output and inflation were within 4 per cent: see docs/menu-costs.md.
TRUSTED = 0.035
# Above it they often are too, unless the band is this narrow. A grid smaller than the default is coarse on purpose.
NARROW_BAND, DEFAULT_NODES = 20, 101
# Steps of productivity, as shares of the way from the middle of the band to its edge. The same doc has their errors.
LONG_STEP, MISLEADING_STEP, DEFAULT_LEVELS = 0.45, 0.75, 10
MOST_NODES, MOST_LEVELS, MOST_CELLS = 801, 40, 12_000


def report_grid_error(rest: Stationary, output: np.ndarray, inflation: np.ndarray) -> None:
    """Say so under a figure if responses may be off, and warn anywhere if that is likely."""
    _report_long_steps(rest)
    if _doubt(rest, output, inflation) > TRUSTED:
        nodes = rest.firm.given.n_x
        likely = rest.nodes_in_band < NARROW_BAND and nodes >= DEFAULT_NODES
        finer = min(4 * nodes - 3, MOST_NODES, MOST_CELLS // rest.firm.given.n_a)
        (warn if likely else remark)(
            f"Many firms are at the edge of the band of inaction, so on {nodes} price nodes the responses may be "
            f"more than 4 per cent off. Compare with n_x={finer if finer > nodes else nodes * 3 // 4}."
        )


def _report_long_steps(rest: Stationary) -> None:
    firm, levels = rest.firm, rest.firm.given.n_a
    step = (firm.log_a[1] - firm.log_a[0]) / (max(rest.nodes_in_band, 1) * firm.grid.step / 2)
    if step > LONG_STEP:
        misleading = step > MISLEADING_STEP
        error = "several times" if misleading else "up to a half"
        advice = f" Compare with n_a={MOST_LEVELS}." if levels < MOST_LEVELS else ""
        # A chain shorter than the default is so on purpose.
        (warn if misleading and levels >= DEFAULT_LEVELS else remark)(
            f"The steps between {levels} levels of productivity are so long here that they act as a lottery, and the "
            f"response of output to money may be {error} too large.{advice}"
        )


def _doubt(rest: Stationary, output: np.ndarray, inflation: np.ndarray) -> float:
    """Return a rough relative error of output's response, given it and inflation's after a monetary shock."""
    firm, choice, grid = rest.firm, rest.choice, rest.firm.grid
    at_edge = np.diff(choice.hazard < 1, axis=0)
    firms = (np.abs(rest.masses.before[1:]) + np.abs(rest.masses.before[:-1])) / 2
    between = grid.prices[1:, None] - grid.step / 2
    sales = firm.revenue_and_cost(between)[0] / rest.totals.price_index
    slope = np.diff(choice.threshold, axis=0) / grid.step / (firm.given.xi_max - firm.given.xi_min)
    # Each edge adds to selection, or does not, almost at random. So their errors add up as variances do.
    selection = np.linalg.norm(at_edge * firms * sales * slope * (choice.reset - between))
    # Output is what prices leave of the shock, so the same error matters more as money nears neutrality.
    return float(selection * (1 + np.abs(inflation).max() / np.abs(output).max()))
