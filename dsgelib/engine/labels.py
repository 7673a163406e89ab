"""What a model's names mean, for sliders, titles and tables."""

from dataclasses import dataclass

from dsgelib.errors.arguments import known_name

# Each unit as a multiple of the per cent deviation in a quarter.
UNITS = {"per cent": 1, "annualised points": 4}
OWN_UNITS = "deviation"


@dataclass(frozen=True)
class Label:
    """The meaning of a name in words, with a slider's ``range`` for a parameter or a ``unit`` for a variable.

    The unit is "per cent", "annualised points", or "deviation" for the variable's own. A plain string is a meaning.
    Estimation keeps a parameter strictly inside its ``bounds``. ``log`` says whether a variable is a log already,
    so that its per cent is only 100 times its change. Left out, that is told from how the variable is used.
    """

    meaning: str
    range: tuple[float, ...] | None = None
    unit: str | None = None
    bounds: tuple[float | None, float | None] | None = None
    log: bool | None = None

    def __post_init__(self) -> None:
        if self.unit is not None:
            known_name(self.unit, [*UNITS, OWN_UNITS], "unit")
