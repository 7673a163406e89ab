"""The models of the course, each written to be read against its paper."""

from .calvo_nk import calvo_nk
from .disaster import disaster
from .ireland import ireland
from .menu_cost import menu_cost
from .multicountry_rbc import multicountry_rbc
from .sticky_information import sticky_information
from .sticky_price import hybrid, sticky_price
from .wachter import wachter

__all__ = [
    "calvo_nk",
    "disaster",
    "hybrid",
    "ireland",
    "menu_cost",
    "multicountry_rbc",
    "sticky_information",
    "sticky_price",
    "wachter",
]
