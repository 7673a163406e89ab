"""The public names, which the package loads when the first is asked for."""

from .algebra.box_cox import box_cox, inverse_box_cox
from .algebra.calculus import first_order_condition, log_linearize
from .algebra.matrices import vec
from .algebra.rewrite import E, steady, substitute
from .algebra.steps import CheckFailed, assume, check, define, exercise, misprint
from .algebra.symbols import parameters, shocks, t, variables
from .data import us_quarterly
from .data.reader import read_data
from .figures.explore import explore
from .figures.live import live
from .figures.panels import Bars, Lines, Map, Roots, Table
from .labels import Label
from .model import Model
from .risk_adjusted import RiskAdjustedModel
from .solvers.errors import Indeterminate, ModelError, NoStableSolution, NoSteadyState, NotConverged

__all__ = [
    "Bars",
    "CheckFailed",
    "E",
    "Indeterminate",
    "Label",
    "Lines",
    "Map",
    "Model",
    "ModelError",
    "NoStableSolution",
    "NoSteadyState",
    "NotConverged",
    "RiskAdjustedModel",
    "Roots",
    "Table",
    "assume",
    "box_cox",
    "check",
    "define",
    "exercise",
    "explore",
    "first_order_condition",
    "inverse_box_cox",
    "live",
    "log_linearize",
    "misprint",
    "parameters",
    "read_data",
    "shocks",
    "steady",
    "substitute",
    "t",
    "us_quarterly",
    "variables",
    "vec",
]
