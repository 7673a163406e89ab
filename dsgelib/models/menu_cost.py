"""State-dependent pricing with random menu costs, after Felipe Alves (2017), "State-Dependent Pricing".

The paper gives no values. These are from its author's code, except ``xi_max`` and ``rho_m``, which are ours, and
``xi_min``, which is the paper's zero. The equations are in `dsgelib.solvers.pricing`.
"""

from functools import lru_cache

from dsgelib.engine.kinds.menu_cost import MenuCost
from dsgelib.engine.labels import Label
from dsgelib.errors import ModelError
from dsgelib.errors.arguments import finite_number, known_name, whole_number
from dsgelib.solvers.pricing.accuracy import MOST_CELLS, MOST_LEVELS, MOST_NODES

from ._calvo_twin import CalvoTwin

_PARAMETERS = {
    "xi_max": (0.02, Label("largest menu cost", (0.005, 0.06))),
    "sigma_a": (0.03, Label("size of a firm's own shocks", (0.015, 0.06))),
    "pi_star": (1, Label("gross trend inflation", (0.99, 1.02, 0.0005))),
    "phi_pi": (1.25, Label("response to inflation", (0.8, 3, 0.05))),
    "beta": (0.975, Label("discount factor", (0.95, 0.995))),
    "epsilon": (5, Label("elasticity of demand", (3, 8))),
    "sigma": (1, Label("risk aversion", (0.5, 3))),
    "varphi": (0.5, Label("Frisch elasticity", (0.25, 2, 0.05))),
    "N_ss": (0.33, Label("steady-state hours")),
    "xi_min": (0, Label("smallest menu cost")),
    "rho_a": (0.9, Label("persistence of a firm's shocks", (0.7, 0.95))),
    "phi_y": (0, Label("response to output", (0, 0.5))),
    "rho_z": (0.96, Label("persistence of technology", (0, 0.98))),
    "sigma_z": (0.005, Label("size of technology shocks", (0, 0.02))),
    "rho_m": (0.5, Label("persistence of monetary shocks", (0, 0.9))),
    "sigma_m": (0.0025, Label("size of monetary shocks", (0, 0.01))),
}
_LABELS: dict[str, str | Label] = {
    "Y": "Output",
    "pi": Label("Inflation", unit="annualised points"),
    "R": Label("Nominal interest rate", unit="annualised points"),
    "N": "Hours",
    "w": "Real wage",
    "freq": "Share of prices changed",
    "intensive": Label("Intensive margin", unit="annualised points"),
    "extensive": Label("Extensive margin", unit="annualised points"),
    "selection": Label("Selection", unit="annualised points"),
    "log_z": "Technology",
    "log_m": "Monetary shock",
    "eps_z": "better technology",
    "eps_m": "a monetary tightening",
}


def menu_cost(
    pricing: str = "menu_cost", n_a: int = 10, n_x: int = 101, margin: float | None = None, rule: str = "taylor"
) -> MenuCost | CalvoTwin:
    """Return the model of lessons 13 and 14. It is quarterly and in levels; ``pi`` and ``R`` are gross rates.

    Parameters
    ----------
    pricing
        "menu_cost", or "calvo" for the twin in which as many prices change, but at random.
    n_a
        The number of levels of productivity, from 2 to 40. This is part of the model that is solved.
        The distribution of price changes is that of its limit, a normal AR(1).
    n_x
        The number of prices on the grid, from 11 to 801. This only approximates it. The product may be 12,000.
    margin
        How far the grid reaches beyond the flexible prices, in logs. Left out, it is 0.1 or more, as needed.
    rule
        "taylor" for a rule for the interest rate, or "money" for one for the growth of money, which equals that of
        spending. ``log_m`` is a tightening in both: it raises the rate, or lowers that growth.
    """
    pricing = known_name(pricing, ["menu_cost", "calvo"], "pricing option")
    rule = known_name(rule, ["taylor", "money"], "rule")
    n_a, n_x = whole_number(n_a, "n_a", 2, MOST_LEVELS), whole_number(n_x, "n_x", 11, MOST_NODES)
    if n_a * n_x > MOST_CELLS:
        raise ModelError(f"n_a times n_x may be {MOST_CELLS:,}. With n_a={n_a}, that allows n_x={MOST_CELLS // n_a}.")
    if margin is not None and not 0 < finite_number(margin, "margin") <= 2:
        raise ModelError(f"margin must be above 0 and at most 2, not {margin}.")
    return _build(pricing, n_a, n_x, margin, rule).calibrate()


@lru_cache(maxsize=16)
def _build(pricing: str, n_a: int, n_x: int, margin: float | None, rule: str) -> MenuCost | CalvoTwin:
    given = {name: one for name, one in _PARAMETERS.items() if rule == "taylor" or name not in ("phi_pi", "phi_y")}
    calibration = {name: value for name, (value, _) in given.items()}
    labels = {name: label for name, (_, label) in given.items()} | _LABELS
    return (MenuCost if pricing == "menu_cost" else CalvoTwin)(calibration, labels, n_a, n_x, margin)
