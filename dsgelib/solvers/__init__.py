"""Numerical methods, one to a file: arrays in, arrays out. Those that lessons work by hand can be called directly."""

from .blanchard_kahn import blanchard_kahn
from .boucekkine import boucekkine
from .mccallum import mccallum
from .sims import sims
from .uhlig import uhlig

__all__ = ["blanchard_kahn", "boucekkine", "mccallum", "sims", "uhlig"]
