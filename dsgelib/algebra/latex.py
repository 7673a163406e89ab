"""Typesetting that puts terms and factors where a textbook would."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cmp_to_key, lru_cache
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from .expectation import Expectation
from .names import latex_name
from .order import Order, is_negative, plus_first
from .sums import TOTALS
from .symbols import Dated, Shock, Value, free_symbols, t

GREEN, GREY, RED = "#00916a", "#888888", "#d55e00"  # each reads on white and on black
LINE = 82  # about this many characters of maths fit across a notebook on a projector
# Economists write multipliers first, then technology, prices and capital.
_LEADING = ["M", "lam", "log_d", "log_a", "Z", "q", "mc", "P", "W", "w", "R", "r", "rk", "k"]


def typeset(statement: sp.Basic, margin: str = "", order: Order | None = None) -> str:
    """Return LaTeX for an equation or expression and a note in its margin, on several lines if need be."""
    return in_block(in_rows(Textbook(order).pieces_of(statement), LINE), margin)


def in_block(rows: list[str], margin: str) -> str:
    if margin:
        fits = width(rows[-1] + margin) <= LINE
        rows = [*rows[:-1], rows[-1] + margin] if fits else [*rows, margin]
    return rows[0] if len(rows) == 1 else r"\begin{aligned} & " + r" \\ & ".join(rows) + r" \end{aligned}"


def in_rows(pieces: list[str], room: float) -> list[str]:
    """Fill rows with terms."""
    pieces = [part for piece in pieces for part in _opened(piece, room)]
    rows, used = [pieces[0]], width(pieces[0])
    for piece in pieces[1:]:
        if used > room / 5 and used + width(piece) > room:
            rows.append(r"\quad {}")
            used = 1
        rows[-1] += " " + piece
        used += width(piece)
    return rows


def _opened(piece: str, room: float) -> list[str]:
    """Break a term that is wider than a row between the terms of its widest bracket, as in a Lagrangian."""
    if width(piece) <= room + 8 or r"\begin{" in piece:  # a matrix has rows of its own
        return [piece]
    brackets: list[list[int]] = []  # for each outermost one: where it opens, where each term starts, where it closes
    groups = depth = 0
    for token in re.finditer(r"[{}]|\\(?:left|right)[()\[\]]| [+-] ", piece):
        groups += {"{": 1, "}": -1}.get(token[0], 0)
        if groups or token[0] == "}":
            continue
        depth += token[0].startswith(r"\left")
        if depth == 1 and token[0].startswith(r"\left"):
            brackets.append([])
        if depth == 1:
            brackets[-1].append(token.start())
        depth -= token[0].startswith(r"\right")
    if not brackets:
        return [piece]
    start, *breaks, end = max(brackets, key=lambda places: places[-1] - places[0])
    # Unlike \left and \right, these may stand in different rows. They are as long, so the places still hold.
    piece = piece[:start] + r"\bigg" + piece[start + 5 : end] + r" \bigg" + piece[end + 6 :]
    parts = [piece[first:last].strip() for first, last in zip([0, *breaks], [*breaks, len(piece)], strict=True)]
    return [smaller for part in parts for smaller in _opened(part, room)]


@lru_cache(maxsize=4096)
def width(latex: str) -> float:
    """Estimate the printed width in characters."""
    latex = re.sub(r"\\begin\{matrix\}(.*?)(\\\\.*?)?\\end\{matrix\}", r"\1", latex)  # the first row will do
    latex = re.sub(r"\\color\{.*?\}|\\(left|right|mathit|mathbb|hat|bar|tilde|text|small|bigg)(?![a-z])", "", latex)
    latex = re.sub(r"\\(?!frac)[A-Za-z]+", "x", latex)
    groups: list[list[float]] = [[]]
    kinds = [""]
    for token in re.findall(r"\\frac\{|\}\{|[_^]\{|\S", latex):
        if token == "}{":
            groups[-1], kinds[-1] = [-sum(groups[-1])], "over"
        elif token.endswith("{"):
            groups.append([])
            kinds.append(token)
        elif token == "}":
            inside, kind = groups.pop(), kinds.pop()
            width = max(-inside[0], sum(inside[1:])) + 0.5 if kind == "over" else sum(inside)
            groups[-1].append(0.6 * width if kind in ("_{", "^{") else width)
        else:
            groups[-1].append(2 if token in "+-=" and kinds[-1] not in ("_{", "^{") else 1)
    return sum(groups[0])


@lru_cache(maxsize=4096)
def _offsets(expr: sp.Basic) -> list[float]:
    """Return how far each variable lies from t, counting a symbolic lead or lag as many periods."""
    offsets = (value.date - t for value in expr.atoms(Dated))
    return [float(offset.xreplace(dict.fromkeys(offset.free_symbols, sp.Integer(9)))) for offset in offsets]


@lru_cache(maxsize=4096)
def _is_large(factor: sp.Expr) -> bool:
    base = factor.base if factor.is_Pow else factor
    return base.has(Dated) and (base.is_Add or base.is_Mul or isinstance(base, (Expectation, sp.log, *TOTALS)))


def _size(expr: sp.Basic) -> int:
    return sum(1 for _ in sp.preorder_traversal(expr))


_shape = cmp_to_key(sp.Basic.compare)  # settles a tie in the same way in every run


def _reading_order(expr: sp.Expr) -> list[tuple[bool, str]]:
    return sorted((symbol.name[0].isupper(), symbol.name) for symbol in free_symbols(expr) - {t})


def _rank(expr: sp.Expr) -> int:
    names = {value.variable.name.removesuffix("_hat") for value in expr.atoms(Value)}
    return min((_LEADING.index(name) for name in names if name in _LEADING), default=len(_LEADING))


@lru_cache(maxsize=4096)
def _as_level(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Read ``exp(n * log_a)`` as a level to the power n: return ``log_a`` and n."""
    if isinstance(expr, sp.exp):
        logs = [value for value in expr.atoms(Value) if value.variable.name.startswith("log_")]
        if len(logs) == 1 and not (power := expr.args[0] / logs[0]).has(Value):
            return logs[0], power
    return None


@lru_cache(maxsize=4096)
def _term_order(term: sp.Expr) -> tuple[Any, ...]:
    """Put the series that is carried over first, then today's terms, then sums and expected futures, then shocks."""
    negative = is_negative(term)
    dated = term.atoms(Dated)
    if not dated:
        return 0, negative, not term.is_number, _size(term), _reading_order(term), _shape(term)
    offsets = _offsets(term)
    if all(isinstance(value.variable, Shock) for value in dated):
        group = 5
    elif term.has(*TOTALS) or (max(offsets) > 0 and len(dated) > 1 and term.has(Expectation)):
        group = 3
    else:
        group = 1 if len(dated) == 1 and offsets != [0] else 2
    names = sorted(value.name.lower() for value in dated)
    date = -max(offsets) if group == 1 else max(offsets)
    bracketed = any(factor.is_Add and factor.has(Dated) for factor in sp.Mul.make_args(term))
    return (
        1,
        group == 5,
        negative,
        _rank(term) > 1 or len(dated) > 1,
        group,
        bracketed,
        date,
        len(dated),
        names,
        _shape(term),
    )


def _economists_order(terms: Sequence[sp.Expr]) -> list[sp.Expr]:
    if isinstance(terms[0], sp.MatrixExpr):  # long products first, like a polynomial
        return sorted(terms, key=lambda term: (is_negative(term), -_size(term), str(term)))
    terms = sorted(terms, key=_term_order)
    constants = [term for term in terms if not term.has(Dated)]
    if constants and is_negative(constants[0]):  # x - 1, but 1 - x
        terms = terms[len(constants) :] + sorted(constants, key=lambda term: bool(term.is_number))
    return plus_first(terms)


@lru_cache(maxsize=4096)
def _factor_order(factor: sp.Expr) -> tuple[Any, ...]:
    """Put parameters before steady states before variables, and within each, symbols before brackets."""
    base = factor.base if factor.is_Pow else factor
    kind = 2 if factor.has(Dated) else 1 if factor.has(Value) else 0
    operator = isinstance(base, (Expectation, *TOTALS))
    bracket = not (base.is_symbol or base.is_number or isinstance(base, sp.exp))
    return (
        operator,
        kind,
        _is_large(factor),
        bracket,
        not base.is_number,
        base.is_Add,
        _rank(base),
        _reading_order(base),
        _shape(factor),
    )


def _same_series(one: sp.Expr, other: sp.Expr) -> bool:
    return isinstance(one, Dated) and isinstance(other, Dated) and one.variable == other.variable


def _side_by_side(texts: Iterable[str]) -> str:
    """Join factors with a thin space, which TeX adds by itself around a bracket."""
    return r"\, ".join(filter(None, texts)).replace(r"\, \left(", r" \left(").replace(r"\right)\, ", r"\right) ")


class Textbook(LatexPrinter):
    """Sets terms in the ``order`` typed, or else as an economist would, and boxes those that are ``marked``."""

    def __init__(self, order: Order | None = None, marked: Collection[sp.Expr] = ()) -> None:
        super().__init__()
        self._typed, self._marked = order or Order(), marked
        self._printed: dict[sp.Basic, str] = {}

    def _print(self, expr: Any, **options: Any) -> str:
        """The lines of a working have most of their parts in common."""
        if options or not isinstance(expr, sp.Basic):
            return super()._print(expr, **options)
        if expr not in self._printed:
            self._printed[expr] = super()._print(expr)
        return self._printed[expr]

    def pieces_of(self, statement: sp.Basic, sign: str = "=") -> list[str]:
        """Return the parts between which a line may be broken."""
        if not isinstance(statement, sp.Rel):
            return self.pieces(statement)
        sign = {"<=": r"\le", ">=": r"\ge", "<": "<", ">": ">"}.get(statement.rel_op, sign)
        first, *rest = self.pieces(statement.rhs)
        return [*self.pieces(statement.lhs), f"{sign} {first}", *rest]

    def pieces(self, expr: sp.Expr) -> list[str]:
        """Return the signed terms of a sum, in order."""
        terms = self._typed.of_terms(expr.args, _economists_order) if isinstance(expr, sp.Add) else [expr]
        pieces: list[str] = []
        for term in terms:
            text = self._print(term)
            sign, text = ("- ", text[1:].lstrip()) if text.startswith("-") else ("+ " if pieces else "", text)
            pieces.append(rf"{{\color{{{RED}}} \boxed{{{sign}{text}}}}}" if term in self._marked else sign + text)
        return pieces

    def _print_Relational(self, relation: sp.Rel) -> str:
        return " ".join(self.pieces_of(relation, r"\ne" if isinstance(relation, sp.Ne) else "="))

    def _print_Add(self, expr: sp.Expr, order: Any = None) -> str:
        return " ".join(self.pieces(expr))

    def _print_MatAdd(self, expr: sp.MatAdd) -> str:
        return " ".join(self.pieces(expr))

    def _bracketed(self, expr: sp.Expr) -> str:
        text = self._print(expr)
        return rf"\left({text}\right)"

    def _row(self, factors: list[sp.Expr]) -> str:
        """Set factors side by side. An operator comes last, or it would seem to act on the rest."""
        factors = self._typed.of_factors(sorted(factors, key=_factor_order))
        factors.sort(key=lambda factor: (_factor_order(factor)[0], factor.has(Dated)))
        closed = [f.is_Add or (isinstance(f, TOTALS) and n < len(factors) - 1) for n, f in enumerate(factors)]
        return _side_by_side(self._bracketed(f) if c else self._print(f) for f, c in zip(factors, closed, strict=True))

    def _fraction(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        if not below:
            return self._row(above)
        top, bottom = (self._print(row[0]) if len(row) == 1 else self._row(row) for row in (above, below))
        return rf"\frac{{{top or 1}}}{{{bottom}}}"

    def _print_Mul(self, expr: sp.Expr) -> str:
        number, rest = expr.as_coeff_Mul()
        top, bottom = abs(number).as_numer_denom()
        above, below = [top], [bottom]
        for factor in sp.Mul.make_args(rest):
            power = factor.exp if factor.is_Pow else (_as_level(factor) or (1, sp.S.One))[1]
            if power.is_Rational and power < 0:
                below.append(1 / factor)
            else:
                above.append(factor)
        above, below = ([f for f in row if f != 1] for row in (above, below))

        # Coefficients form one fraction and variables another; brackets and expectations follow.
        moving = Dated if expr.has(Dated) else Value
        fixed_above, fixed_below = ([f for f in row if not f.has(moving)] for row in (above, below))
        large = [f for f in above if _is_large(f)]
        small = [f for f in above if f.has(moving) and f not in large]
        moving_below = [f for f in below if f.has(moving)]
        twins = sorted((f for f in small if any(_same_series(f, other) for other in moving_below)), key=_shape)
        if twins and len(moving_below) == 1:  # a growth rate or a relative price reads as one thing
            others = [f for f in small if f != twins[0]]
            parts = [self._fraction(fixed_above, fixed_below), self._fraction(twins[:1], moving_below)]
            parts += [self._row(others), self._row(large)]
        elif moving_below and not small:
            whole = len(large) == 1 and large[0].is_Add and not fixed_above or any(map(_is_large, moving_below))
            if whole and fixed_above and fixed_below:  # a markup on a ratio of sums
                parts = [self._fraction(fixed_above, fixed_below), self._fraction(large, moving_below)]
            elif whole:
                parts = [self._fraction(above, below)]
            else:
                parts = [self._fraction(fixed_above, below), self._row(large)]
        elif fixed_below and not fixed_above and len(small) == 1 and not large:
            parts = [self._fraction(above, below)]
        elif moving_below:
            after = self._typed.after(moving_below, small)  # W / P * N is a real wage times hours
            ratio = self._fraction([f for f in small if f not in after], moving_below)
            parts = [self._fraction(fixed_above, fixed_below), ratio, self._row(after + large)]
        else:
            parts = [self._fraction(fixed_above, fixed_below), self._row(small + large)]
        return ("- " if number < 0 else "") + _side_by_side(parts)

    def _print_Pow(self, expr: sp.Expr) -> str:
        base, exponent = expr.args
        if exponent == sp.S.Half:
            return rf"\sqrt{{{self._print(base)}}}"
        if exponent.is_Rational and exponent < 0:
            return self._fraction([], [base**-exponent])
        text = self._print(base)
        if not (base.is_symbol or base.is_Integer and base > 0) or "^" in text or text.startswith(r"\log"):
            text = self._bracketed(base)
        return f"{text}^{{{self._exponent(exponent)}}}"

    def _exponent(self, exponent: sp.Expr) -> str:
        """Keep a simple fraction on one line, where it stays large enough to read."""
        # Only where no factor follows, which would seem to be under the slash too.
        return re.sub(r"\\frac\{(\\?\w+)\}\{(\\?\w+)\}(?=\s*($|[-+]|\\right))", r"\1/\2", self._print(exponent))

    def _print_exp(self, expr: sp.Expr, exp: Any = None) -> str:
        if level := _as_level(expr):
            text = self._print(level[0]).removeprefix(r"\log ")
            return text if level[1] == 1 else f"{text}^{{{self._exponent(level[1])}}}"
        return rf"\mathrm{{e}}^{{{self._exponent(expr.args[0])}}}"

    def _print_log(self, expr: sp.Expr, exp: Any = None) -> str:
        (inside,) = expr.args
        return r"\log " + (self._print(inside) if inside.is_symbol else self._bracketed(inside))

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        return latex_name(expr.name)

    _print_Dummy = _print_Symbol

    def _total(self, sign: str, expr: sp.Expr) -> str:
        limits = (map(self._print, limit) for limit in reversed(expr.limits))
        signs = "".join(rf"{sign}_{{{index}={first}}}^{{{last}}} " for index, first, last in limits)
        text = self._print(expr.function)
        return signs + (self._bracketed(expr.function) if expr.function.is_Add or text.startswith("-") else text)

    def _print_Sum(self, expr: sp.Sum) -> str:
        return self._total(r"\sum", expr)

    def _print_Integral(self, expr: sp.Integral) -> str:
        return super()._print_Integral(expr).replace(r"\int\limits", r"\int")

    def _print_Product(self, expr: sp.Product) -> str:
        return self._total(r"\prod", expr)
