"""The models of the course, each written to be read against its paper."""

from .calvo_nk import calvo_nk
from .multicountry_rbc import multicountry_rbc

__all__ = ["calvo_nk", "multicountry_rbc"]
