"""From the tree of one of Dynare's expressions to SymPy. Nothing of the text is ever run."""

import math
from collections.abc import Callable, Container
from functools import lru_cache, reduce
from typing import Any

import sympy as sp

from dsgelib.algebra.expectation import Expectation
from dsgelib.algebra.rewrite import steady
from dsgelib.algebra.symbols import Dated, t
from dsgelib.engine.compiler.timing import FURTHEST

from .parsing import DEEPEST
from .source import Refused

LARGEST = 20_000  # symbols and operations in an expression, once all that it abbreviates is written out

_RELATIONS = {"<": sp.Lt, ">": sp.Gt, "<=": sp.Le, ">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne}


class NoValue(Refused):
    """In Dynare this is NaN, which does no harm until it is used."""


def _if(condition: Any) -> sp.Expr:
    return sp.Piecewise((1, condition), (0, True))


def _sign(x: sp.Expr) -> sp.Expr:
    return sp.Piecewise((1, x > 0), (-1, x < 0), (0, True))


def _normcdf(x: sp.Expr, mean: Any = 0, sd: Any = 1) -> sp.Expr:
    return (1 + sp.erf((x - mean) / sd / math.sqrt(2))) / 2


def _normpdf(x: sp.Expr, mean: Any = 0, sd: Any = 1) -> sp.Expr:
    return sp.exp(-(((x - mean) / sd) ** 2) / 2) / sd / math.sqrt(2 * math.pi)


Functions = dict[
    str, tuple[Callable[..., sp.Expr], tuple[int, ...]]
]  # each with the numbers of arguments that it takes

_PLAIN = ("exp", "log", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "erf", "erfc")
_HYPERBOLIC = ("sinh", "cosh", "tanh", "asinh", "acosh", "atanh")
FUNCTIONS: Functions = {
    **{name: (getattr(sp, name), (1,)) for name in _PLAIN + _HYPERBOLIC},
    "ln": (sp.log, (1,)),
    "log10": (lambda x: sp.log(x) / math.log(10), (1,)),
    "cbrt": (lambda x: _sign(x) * abs(x) ** (1 / 3), (1,)),
    "abs": (sp.Abs, (1,)),
    "sign": (_sign, (1,)),
    "max": (sp.Max, (2,)),
    "min": (sp.Min, (2,)),
    "normcdf": (_normcdf, (1, 3)),
    "normpdf": (_normpdf, (1, 3)),
}
# Outside the model block, any of MATLAB's functions may stand. These are the ones that calibrations use.
OUTSIDE: Functions = FUNCTIONS | {
    "floor": (sp.floor, (1,)),
    "ceil": (sp.ceiling, (1,)),
    "round": (lambda x: _sign(x) * sp.floor(abs(x) + 0.5), (1,)),
    "real": (lambda x: x, (1,)),
    "inv": (lambda x: 1 / x, (1,)),
    "norminv": (lambda p, mean=0, sd=1: mean + sd * math.sqrt(2) * sp.erfinv(2 * p - 1), (1, 3)),
    "logncdf": (lambda x, mean, sd: _normcdf(sp.log(x), mean, sd), (3,)),
    "lognpdf": (lambda x, mean, sd: _normpdf(sp.log(x), mean, sd) / x, (3,)),
}


def number(value: Any) -> sp.Expr:
    """Return a double, as Dynare would hold. Only small whole numbers are exact, as SymPy would compute any power."""
    try:
        value = float(value)
    except (TypeError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise NoValue("this has no finite, real value. Look for a division by zero, or a root of a negative number.")
    return sp.Integer(value) if value.is_integer() and abs(value) <= FURTHEST else sp.Float(value)


@lru_cache(maxsize=50_000)
def extent(expr: sp.Basic) -> tuple[int, int]:
    """Return the number of parts, and how deep they are nested."""
    sizes, depths = zip(*map(extent, expr.args), strict=True) if expr.args and not expr.is_symbol else ((), ())
    return 1 + sum(sizes), 1 + max(depths, default=0)


def checked(expr: sp.Expr) -> sp.Expr:
    size, depth = extent(expr)
    if size > LARGEST or depth > DEEPEST:
        raise Refused(
            f"written out in full, an expression may have {LARGEST:,} parts, nested {DEEPEST} deep, and this has more. "
            "Give some part of it a variable or a parameter of its own."
        )
    if expr.is_number:
        return number(expr)
    for constant in (part for part in expr.args if isinstance(part, sp.Expr) and part.is_number):
        if not constant.is_zero:  # it may have left the doubles, as in x / 0 or in a power of a power
            number(abs(constant) + 1 / abs(constant))
    return expr


def shifted(expr: sp.Expr, periods: int) -> sp.Expr:
    return expr.xreplace({t: t + periods}) if periods else expr


class Translator:
    """``named`` gives the meaning of a name, or None. In the model block, ``may_date`` says which may have a lag."""

    def __init__(self, named: Callable[[str], sp.Expr | None], may_date: Container[str] | None = None) -> None:
        self._named, self._may_date = named, may_date

    def __call__(self, node: Any) -> sp.Expr:
        try:
            return checked(self._translated(node.data, node.children))
        except (TypeError, ValueError, ArithmeticError):  # SymPy found something not to be a real number
            return number(math.nan)

    def _translated(self, kind: str, parts: list[Any]) -> sp.Expr:
        match kind:
            case "number":
                return number(parts[0].lower().replace("d", "e"))
            case "name":
                return self._name(parts[0])
            case "call":
                return self._call(parts[0], parts[1:])
            case "expectation" if self._may_date is not None:
                return Expectation(self(parts[2]), t + self._periods(parts[0], parts[1:2]))
            case "expectation":
                raise Refused("EXPECTATION may stand only in the model block.", parts[0].line - 1)
            case "sign":
                return -self(parts[1]) if parts[0] == "-" else self(parts[1])
            case "power":
                base, exponent = map(self, parts)
                return number(math.pow(base, exponent)) if base.is_number and exponent.is_number else base**exponent
        first, signs, rest = self(parts[0]), parts[1::2], map(self, parts[2::2])
        pairs = list(zip(signs, rest, strict=True))
        if kind == "sum":
            return sp.Add(first, *(-term if sign == "-" else term for sign, term in pairs))
        if kind == "product":
            return sp.Mul(first, *(1 / factor if sign == "/" else factor for sign, factor in pairs))
        return reduce(lambda left, pair: checked(_if(_RELATIONS[pair[0]](left, pair[1]))), pairs, first)

    def _name(self, name: Any) -> sp.Expr:
        if (meaning := self._named(str(name))) is None:
            if self._may_date is not None:
                raise Refused(f"{name} is not declared. Add it to var, varexo or parameters.", name.line - 1)
            if name.lower() in ("inf", "nan"):
                raise NoValue(
                    f"{name} is not a finite number. Use a large one, or take the limit by hand.", name.line - 1
                )
            raise NoValue(f"{name} has no value here. Give it one above this line.", name.line - 1)
        return meaning

    def _call(self, name: Any, arguments: list[Any]) -> sp.Expr:
        in_model, word = self._may_date is not None, name.lower()
        if name in (self._may_date or ()):
            return shifted(self._name(name), self._periods(name, arguments))
        if self._named(str(name)) is not None:
            if in_model:
                raise Refused(f"the local {name} takes no lead or lag. Write out its formula.", name.line - 1)
            if (element := self._named(f"{name}({','.join(str(self(one)) for one in arguments)})")) is not None:
                return element
            raise NoValue(
                f"{name}(...) is not read. Give its value, or for a product write {name}*(...).", name.line - 1
            )
        if in_model and word in ("steady_state", "diff") and len(arguments) == 1:
            inside = self(arguments[0])
            return inside - shifted(inside, -1) if word == "diff" else steady(inside) if inside.has(Dated) else inside
        function, counts = (FUNCTIONS if in_model else OUTSIDE).get(word, (None, ()))
        if function is None:
            raise Refused(
                f"{name} is neither declared nor one of Dynare's functions, and no MATLAB is run. "
                "Declare it, or write out its formula or its value.",
                name.line - 1,
            )
        if len(arguments) not in counts:
            raise Refused(
                f"{name} takes {' or '.join(map(str, counts))} arguments, not {len(arguments)}.", name.line - 1
            )
        return function(*map(self, arguments))

    def _periods(self, name: Any, arguments: list[Any]) -> int:
        periods = self(arguments[0])
        if len(arguments) > 1 or not (periods.is_Integer and abs(periods) <= FURTHEST):
            raise Refused(
                f"{name}(...) needs a whole number of periods, at most {FURTHEST}. For a product, write {name}*(...).",
                name.line - 1,
            )
        return int(periods)
