"""Numerical methods, one to a file: arrays in, arrays out. Those of lesson 01 can be called directly."""

from .blanchard_kahn import blanchard_kahn
from .mccallum import mccallum
from .uhlig import uhlig

__all__ = ["blanchard_kahn", "mccallum", "uhlig"]
