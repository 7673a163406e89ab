"""The values of Dynare's macro language, and what can be done with them.

A value is a bool, a float, a str, a tuple, or a list, which Dynare calls an array. The kinds never mix: 1 is not true.
"""

import itertools
import math
import operator
from collections.abc import Callable
from numbers import Real
from typing import Any, cast

import numpy as np

from .source import Refused

LONGEST_ARRAY = 100_000
KINDS = {bool: "boolean", float: "real", str: "string", tuple: "tuple", list: "array"}

_ORDER = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow}
_OF_REALS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("exp", "log10", "sqrt", "cbrt", "floor", "ceil", "trunc")},
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: getattr(math, name) for name in ("erf", "erfc", "gamma", "lgamma")},
    **dict.fromkeys(("log", "ln"), lambda x: math.log(x)),
    "max": max,
    "min": min,
    "mod": math.fmod,
    "abs": abs,
    "sign": lambda x: (x > 0) - (x < 0),
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "normcdf": lambda x, mean=0, sd=1: math.erfc((mean - x) / sd / math.sqrt(2)) / 2,
    "normpdf": lambda x, mean=0, sd=1: math.exp(-(((x - mean) / sd) ** 2) / 2) / sd / math.sqrt(2 * math.pi),
}


def from_python(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real) and -1e308 < cast(float, value) < 1e308:
        return float(value)
    if isinstance(value, str):
        return value
    if isinstance(value, list | range | tuple):
        _require_room(len(value))
        return (tuple if isinstance(value, tuple) else list)(map(from_python, value))
    raise Refused(f"a macro may be a finite number, True or False, a string, or a list of those, not {value!r}.")


def as_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(as_text, value)))
    return str(value).lower() if isinstance(value, bool) else f"{value:.15g}" if isinstance(value, float) else value


def weight(value: Any) -> int:
    """Return roughly how much work it is to go through a value."""
    if isinstance(value, list | tuple):
        return 1 + sum(map(weight, value))
    return 1 + len(value) // 20 if isinstance(value, str) else 1


def truth(value: Any) -> bool:
    if not isinstance(value, bool | float):
        raise Refused(f"a condition must be true, false or a number, and this is of the kind {KINDS[type(value)]}.")
    return bool(value)


def _identity(value: Any) -> Any:
    return type(value), tuple(map(_identity, value)) if isinstance(value, list | tuple) else value


def _require_room(length: float) -> None:
    if length > LONGEST_ARRAY:
        raise Refused(f"a macro's array may have {LONGEST_ARRAY:,} elements, and this has more. Shorten it.")


def _real(function: Callable[..., float], name: str, *arguments: float) -> float:
    try:
        if math.isfinite(result := float(function(*arguments))):
            return result
    except (ArithmeticError, TypeError, ValueError):
        pass
    raise Refused(f"{name} has no value for {as_text(arguments)}. Check the macros that it uses.")


def combined(sign: str, left: Any, right: Any) -> Any:
    """Apply an operator that stands between two values."""
    kinds = type(left), type(right)
    if sign in ("==", "!="):
        return (_identity(left) == _identity(right)) == (sign == "==")
    if sign == "in" and isinstance(right, list | tuple):
        return _identity(left) in map(_identity, right)
    if sign in _ORDER and kinds in ((float, float), (str, str)):
        return _ORDER[sign](left, right)
    if sign in _ARITHMETIC and kinds == (float, float):
        return _real(_ARITHMETIC[sign], sign, left, right)
    if sign == "+" and kinds in ((str, str), (list, list)):
        return left + right
    if sign in ("-", "|", "&") and kinds == (list, list):
        if sign == "|":
            return left + list({_identity(one): one for one in combined("-", right, left)}.values())
        kept, other = (left, right) if sign == "-" else (right, left)
        others = set(map(_identity, other))
        return [one for one in kept if (_identity(one) in others) == (sign == "&")]
    if sign == "*" and kinds == (list, list):
        return _product([left, right])
    if sign == "^" and kinds == (list, float) and right in range(1, 20):
        return _product([left] * int(right)) if right > 1 else left
    raise Refused(f"{sign} does not apply to the kinds {KINDS[kinds[0]]} and {KINDS[kinds[1]]}. Check the macros.")


def _product(arrays: list[list[Any]]) -> list[Any]:
    _require_room(math.prod(weight(array) - 1 for array in arrays))
    flat = ([one if isinstance(one, tuple) else (one,) for one in array] for array in arrays)
    return [sum(parts, ()) for parts in itertools.product(*flat)]


def prefixed(sign: str, value: Any) -> Any:
    """Apply a sign, a negation, or a cast such as ``(string)``."""
    kind, is_group = sign.strip("() \t"), isinstance(value, list | tuple)
    if sign == "!":
        return not truth(value)
    if sign in "+-" and isinstance(value, float):
        return -value if sign == "-" else value
    if kind in ("array", "tuple"):
        return (list if kind == "array" else tuple)(value if is_group else [value])
    if kind == "string":
        return as_text(value)
    if kind in ("real", "bool") and is_group and len(value) == 1:
        return prefixed(sign, value[0])
    if kind in ("real", "bool") and not is_group:
        number = _real(float, sign, {"true": 1, "false": 0}.get(value, value) if kind == "bool" else value)
        return number if kind == "real" else bool(number)
    raise Refused(f"{sign} does not apply to this {KINDS[type(value)]}. Check the macros.")


def span(*parts: Any) -> list[float]:
    """Return ``first:last`` or ``first:step:last``."""
    first, step, last = parts if len(parts) == 3 else (parts[0], 1.0, parts[1])
    if not all(isinstance(part, float) for part in parts) or not step:
        raise Refused("a range needs numbers, and a step that is not zero.")
    _require_room((last - first) / step)
    numbers: list[float] = []
    while first <= last if step > 0 else first >= last:  # by adding up, so that it rounds as Dynare's does
        numbers.append(first)
        _require_room(len(numbers))
        first += step
    return numbers


def indexed(value: Any, indices: list[Any]) -> Any:
    places = [one for index in indices for one in (index if isinstance(index, list) else [index])]
    if not isinstance(value, list | str):
        raise Refused(f"only an array or a string has elements, and this is of the kind {KINDS[type(value)]}.")
    if not all(isinstance(place, float) and place.is_integer() and 1 <= place <= len(value) for place in places):
        raise Refused(f"an index must be a whole number from 1 to {len(value)} here.")
    _require_room(len(places) * weight(value) / max(len(value), 1))
    chosen = [value[int(place) - 1] for place in places]
    return "".join(chosen) if isinstance(value, str) else chosen[0] if len(chosen) == 1 else chosen


def called(name: str, arguments: list[Any]) -> Any:
    """Apply one of the language's own functions."""
    if name in _OF_REALS and all(isinstance(one, float) for one in arguments):
        return _real(_OF_REALS[name], name, *arguments)
    if len(arguments) == 1:
        (value,) = arguments
        if name in (f"is{kind}" for kind in KINDS.values()):
            return name == f"is{KINDS[type(value)]}"
        if name in ("length", "empty", "isempty") and isinstance(value, list | tuple | str):
            return float(len(value)) if name == "length" else not value
        if name == "sum" and isinstance(value, list) and all(isinstance(one, float) for one in value):
            return _real(sum, name, value)  # type: ignore[arg-type]
    raise Refused(f"there is no macro function {name} for such arguments. Check them, or define it with @#define.")
