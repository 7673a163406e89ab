"""The public names, which the package loads when the first is asked for."""

from .algebra.approximation import log_linearize
from .algebra.box_cox import box_cox, inverse_box_cox
from .algebra.derivatives import first_order_condition
from .algebra.matrices import vec
from .algebra.rewrite import E, steady, substitute
from .algebra.symbols import parameters, shocks, t, variables
from .data import us_quarterly
from .data.reader import read_data
from .derivation.blanks import Blank
from .derivation.chain import approx, derive, hence, same
from .derivation.exercises import exercise
from .derivation.problems import maximize, minimize
from .derivation.steps import assume, check, define, misprint
from .engine.kinds.risk_adjusted import RiskAdjustedModel
from .engine.kinds.standard import Model
from .engine.labels import Label
from .engine.solutions.priors import prior
from .errors import CheckFailed, Indeterminate, ModelError, NoStableSolution, NoSteadyState, NotConverged, Undecided
from .figures.explore import explore
from .figures.live import live
from .figures.panels import Band, Bars, Lines, Map, Paths, Roots, Table
from .modfile import read_mod

__all__ = [
    "Band",
    "Bars",
    "Blank",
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
    "Paths",
    "RiskAdjustedModel",
    "Roots",
    "Table",
    "Undecided",
    "approx",
    "assume",
    "box_cox",
    "check",
    "define",
    "derive",
    "exercise",
    "explore",
    "first_order_condition",
    "hence",
    "inverse_box_cox",
    "live",
    "log_linearize",
    "maximize",
    "minimize",
    "misprint",
    "parameters",
    "prior",
    "read_data",
    "read_mod",
    "same",
    "shocks",
    "steady",
    "substitute",
    "t",
    "us_quarterly",
    "variables",
    "vec",
]
