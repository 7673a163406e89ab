"""Marking a reader's answer: whether it is true, whether it is finished, and if not, what to look at."""

import html
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, Literal, NamedTuple

import sympy as sp

from dsgelib.algebra.equation import Equation, as_statement, require_one_meaning
from dsgelib.algebra.latex import GREEN
from dsgelib.algebra.rewrite import substitute
from dsgelib.algebra.sums import TOTALS
from dsgelib.algebra.symbols import Parameter, Value, Variable, free_symbols, t
from dsgelib.errors import Undecided
from dsgelib.errors.arguments import as_list, listing
from dsgelib.jupyter.display import show

from . import page
from .checker.compare import compare
from .slips import find_fault
from .steps import as_typed, show_all


class Mark(NamedTuple):
    verdict: Literal["unanswered", "right", "unfinished", "other symbols", "wrong", "undecided"]
    words: str


class Question(NamedTuple):
    """The arguments of `exercise`, but for the answer."""

    follows_from: Any
    using: list[sp.Eq]
    hint: str
    solve_for: sp.Expr | None
    in_terms_of: list[sp.Expr] | None
    form: Mapping[str, Callable[[sp.Basic], bool]]
    tolerance: float | None


def exercise(
    answer: Any,
    follows_from: Any = None,
    *,
    using: Iterable[sp.Eq] = (),
    hint: str,
    solve_for: sp.Expr | None = None,
    in_terms_of: Iterable[sp.Expr] | None = None,
    form: Mapping[str, Callable[[sp.Basic], bool]] | None = None,
    tolerance: float | None = None,
) -> None:
    """Mark a reader's answer: right, true but unfinished, in symbols that were not asked for, or wrong.

    Parameters
    ----------
    answer
        An equation, an expression or a number. ``...`` has not been tried yet.
    follows_from, using
        As for `check`.
    hint
        Shown with a wrong answer.
    solve_for
        What must stand alone on one side, and not on the other.
    in_terms_of
        What else the answer may hold. A variable without a date stands for all its dates and its steady state.
        If no parameter is listed, any may be used. Sums and integrals must be worked out, unless ``Sum`` or
        ``Integral`` is listed.
    form
        Further demands, as ``{"what is left to do": test of the answer}``.
    tolerance
        Makes it a question about a number: how far the answer may be from ``follows_from``.
    """
    allowed = None if in_terms_of is None else as_list(in_terms_of)
    question = Question(follows_from, as_list(using), hint, solve_for, allowed, form or {}, tolerance)
    marked = mark(answer, question)
    is_number = marked.verdict == "right" and isinstance(answer, Real) and tolerance is not None
    report(marked, sp.Float(answer, 6) if is_number else answer)


def report(marked: Mark, answer: Any) -> None:
    if marked.verdict == "right":
        statement = as_statement(answer)
        order = as_typed(statement, None, ()).order
        show_all(lambda: [page.line(statement, order, None, marked.words, GREEN)])
    else:
        text = html.escape(marked.words)
        show({"text/plain": marked.words, "text/html": f"<p class='mathjax_ignore'><em>{text}</em></p>"})


def mark(answer: Any, question: Question) -> Mark:
    if answer is ...:
        return Mark("unanswered", "Not answered yet: replace the three dots, and run the cell again.")
    if question.tolerance is not None:
        return _mark_number(answer, question)
    if answer is sp.false:
        return _wrong("The two sides cannot be equal: a sign is wrong.", question)
    try:
        answer = as_statement(answer)
        require_one_meaning(
            answer, *question.using, *as_list(question.follows_from if question.follows_from is not None else [])
        )
    except (TypeError, ValueError) as error:
        return Mark("unanswered", f"This cannot be marked. {error}")
    if undated := sorted(str(symbol) for symbol in free_symbols(answer) if isinstance(symbol, Variable)):
        return Mark("other symbols", f"{undated[0]} has no date. Write {undated[0]}[t], or {undated[0]}.ss.")
    if question.solve_for is not None and not isinstance(answer, sp.Eq) and not answer.has(question.solve_for):
        answer = Equation(question.solve_for, answer)  # the reader gave just the right side
    try:
        return _mark_statement(answer, question)
    except Undecided as reason:
        return Mark("undecided", f"The checker cannot tell whether this is right. {reason}")


def _mark_statement(answer: sp.Basic, question: Question) -> Mark:
    verdict = compare(answer, question.follows_from, question.using)
    strays = _strays(answer, question)
    if not verdict.holds:
        asked = {
            _series(one) for one in (*(question.in_terms_of or ()), *free_symbols(sp.Tuple(question.solve_for or 0)))
        }
        if foreign := [symbol for symbol in strays if _series(symbol) not in asked]:  # a wrong date is a slip
            return _in_other_symbols(foreign, question, "This uses")

        def holds(variant: sp.Basic) -> bool:
            return compare(variant, question.follows_from, question.using).holds

        return _wrong(find_fault(answer, verdict, holds, question.using).advice, question)

    if (target := question.solve_for) is not None and not _is_solved_for(target, answer):
        return _unfinished(f"solve for {target}, so that it stands alone on one side and is not on the other")
    if strays:
        return _in_other_symbols(strays, question, "This is true, but it uses")
    if question.in_terms_of is not None:
        for kind in (*TOTALS, sp.Derivative):
            if answer.has(kind) and kind not in question.in_terms_of:
                return _unfinished(f"work out the {kind.__name__.lower()}")
    for task, is_done in question.form.items():
        if not is_done(answer):
            return _unfinished(task)
    if isinstance(answer, sp.Eq) and answer is question.follows_from:
        return _unfinished("this is the question itself, so write out what it comes to")
    return Mark("right", f"✓ right, {verdict.method}")


def _is_solved_for(target: sp.Expr, answer: sp.Basic) -> bool:
    if not isinstance(answer, sp.Eq):
        return False
    return any(one == target and not other.has(target) for one, other in (answer.args, answer.args[::-1]))


def _series(symbol: sp.Expr) -> sp.Expr:
    return symbol.variable if isinstance(symbol, Value) else symbol


def _strays(answer: sp.Basic, question: Question) -> list[sp.Expr]:
    """Return the symbols that the question does not allow."""
    if question.in_terms_of is None:
        return []
    allowed = [one for one in question.in_terms_of if isinstance(one, sp.Basic)]
    rest = [side for side in answer.args if side != question.solve_for] if isinstance(answer, sp.Eq) else [answer]
    any_parameter = not any(isinstance(one, Parameter) for one in allowed)
    indices = {
        index for value in sp.Tuple(*rest).atoms(Value) for part in value.args[1:] for index in part.free_symbols
    }
    symbols = free_symbols(sp.Tuple(*rest)) - indices - {t}
    strays = (one for one in symbols if one not in allowed and _series(one) not in allowed)
    return sorted((one for one in strays if not (any_parameter and isinstance(one, Parameter))), key=str)


def _unfinished(task: str) -> Mark:
    return Mark("unfinished", f"True, but not finished: {task}.")


def _in_other_symbols(symbols: list[sp.Expr], question: Question, opening: str) -> Mark:
    allowed = [one for one in question.in_terms_of or () if isinstance(one, sp.Basic)]
    names = [*allowed, *([] if any(isinstance(one, Parameter) for one in allowed) else ["parameters"])]
    return Mark(
        "other symbols", f"{opening} {listing(symbols)}, which was not asked for. Write it in {listing(names)}."
    )


def _wrong(advice: str, question: Question) -> Mark:
    return Mark("wrong", " ".join(filter(None, ["Not yet.", advice, question.hint and f"Hint: {question.hint}"])))


def _mark_number(answer: Any, question: Question) -> Mark:
    right, tolerance = _number(question.follows_from, question.using), _number(question.tolerance, [])
    if right is None or tolerance is None or tolerance < 0:
        raise ValueError("With tolerance=, follows_from must be a finite number, and the tolerance not negative.")
    if isinstance(answer, sp.Eq) and question.solve_for in answer.args:
        answer = answer.rhs if answer.lhs == question.solve_for else answer.lhs
    if isinstance(answer, sp.Basic) and (symbols := sorted(free_symbols(answer) - {t}, key=str)):
        return Mark("other symbols", f"This uses {listing(symbols)}, but a number was asked for. Put the values in.")
    if (number := _number(answer, [])) is None:
        return Mark("unanswered", "This cannot be marked. Give one finite number, such as 0.5.")

    def is_near(value: float, slack: float = 1) -> bool:
        return abs(value - right) <= slack * tolerance + 1e-12 * abs(right)

    if is_near(number):
        return Mark("right", "✓ right")
    slips = {
        "The sign is wrong.": is_near(-number),
        "Is it to be in per cent, or a fraction?": is_near(100 * number) or is_near(number / 100),
        "Is it to be a rate for a quarter, or for a year?": is_near(4 * number) or is_near(number / 4),
        "It is close: keep more digits.": is_near(number, slack=3),
    }
    return _wrong(next((advice for advice, fits in slips.items() if fits and abs(right) > tolerance), ""), question)


def _number(given: Any, using: list[sp.Eq]) -> float | None:
    given = substitute(given, *using) if isinstance(given, sp.Expr) else given
    is_real = given.is_number and given.is_real if isinstance(given, sp.Expr) else isinstance(given, Real)
    return float(given) if is_real and not isinstance(given, bool) and math.isfinite(given) else None
