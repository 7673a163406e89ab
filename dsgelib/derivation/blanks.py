"""A step that a worksheet leaves to the reader. Later cells get the lesson's own result, whatever the answer."""

import inspect
import linecache
from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from dsgelib.algebra.equation import Equation
from dsgelib.algebra.sums import TOTALS
from dsgelib.algebra.symbols import Dated, Steady, Value, Variable, free_symbols, t
from dsgelib.algebra.working import Note, working_of
from dsgelib.errors.arguments import as_list, listing
from dsgelib.jupyter.display import show, withheld
from dsgelib.jupyter.sealing import unsealed

from . import page
from .chain import derive
from .exercises import Mark, Question, mark, report
from .steps import check

_UNKNOWN = sp.Symbol("?")


class Blank:
    """Run a sealed `check` or `derive` without showing it, and ask for the right side of its result.

    ``dsgelib lessons DIR --worksheets`` writes these. `mark` judges an answer, and `show` gives the step away.
    """

    def __init__(self, sealed: str) -> None:
        source, caller = unsealed(sealed), inspect.currentframe().f_back  # type: ignore[union-attr]
        self._names = caller.f_globals  # type: ignore[union-attr]
        file = f"<blank {hash(source):x}>"  # the order of terms is read from the source
        linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
        recorders = {"check": self._recorded(check), "derive": self._recorded(derive)}
        assigned = dict(recorders)
        with withheld() as self._outputs:
            exec(compile(source, file, "exec"), self._names, assigned)
        self._names.update({name: value for name, value in assigned.items() if name not in recorders})
        if not isinstance(self._result, sp.Eq):
            raise TypeError("Only a step that ends in an equation can be left blank. Tag another cell.")
        self._ask()

    def _recorded(self, step: Callable[..., Any]) -> Callable[..., Any]:
        def record(*arguments: Any, **options: Any) -> Any:
            self._result, self._using = step(*arguments, **options), as_list(options.get("using", ()))
            if step is derive:
                self._start, self._lines = arguments[0], arguments[1:]
                self._using = [*self._lines[-1].using, *self._using]
            else:
                self._start, self._lines = next(iter(arguments[1:]), options.get("follows_from")), ()
            return self._result

        return record

    def _symbols(self) -> list[sp.Expr]:
        right = self._result.rhs
        series = {one.variable if isinstance(one, Value) else one for one in free_symbols(right) - {t}}
        return sorted(series, key=lambda one: (not isinstance(one, Variable), str(one).lower()))

    def _typed(self, symbol: sp.Expr) -> str:
        """Return what the lesson calls a symbol in Python."""
        kinds = sp.Symbol | UndefinedFunction
        known = {one: name for name, one in self._names.items() if isinstance(one, kinds) and name[0] != "_"}
        known = {one.hat: f"{name}.hat" for one, name in known.items() if isinstance(one, Variable)} | known
        return str(symbol) if self._names.get(str(symbol)) is symbol else known.get(symbol, str(symbol))

    def _ask(self) -> None:
        order, words = working_of(self._result).order, list[Any](["Your turn."])
        if isinstance(self._start, sp.Eq) and (title := working_of(self._start).title):
            words += [f"Start from {title}."]
        elif isinstance(self._start, sp.Eq) and self._lines:
            words += ["Start from", self._start, "."]
        if titles := [title for one in self._using if not self._lines and (title := working_of(one).title)]:
            words += [f"Use {listing(titles)}."]
        notes = [Note(tuple(words))]
        notes += [Note((f"Move {number}:", *line.why, ".")) for number, line in enumerate(self._lines, start=1)]
        notes += [Note((f"Type the right side, in {self._allowed()}",), Equation(self._result.lhs, _UNKNOWN))]
        parts = [page.explained(note, order) for note in notes]
        show({kind: "\n\n".join(part[kind] for part in parts) for kind in parts[0]})

    def _allowed(self) -> str:
        right = self._result.rhs
        resting, dated = ({value.variable for value in right.atoms(kind)} for kind in (Steady, Dated))
        plain = free_symbols(right.xreplace({value: sp.Dummy() for value in right.atoms(Value)}))  # not mere indices
        functions = sorted({call.func for call in right.atoms(AppliedUndef)}, key=str)
        typed = [self._typed(one) for one in (*functions, *(one for one in self._symbols() if one in dated | plain))]
        typed += sorted(f"{self._typed(one)}.ss" for one in resting)
        return listing(typed, 99) or "numbers"

    def mark(self, answer: Any) -> None:
        """Judge the right side, or the whole equation. If it is right, show the step as the lesson has it."""
        marked = self._marked(answer)
        report(marked, answer)
        if marked.verdict == "right":
            self.show()

    def show(self) -> None:
        """Show the step, with its working."""
        for bundle, metadata in self._outputs:
            show(bundle, metadata)

    def _marked(self, answer: Any) -> Mark:
        left, right = self._result.args
        if answer is self._result:
            return Mark("unfinished", "True, but not finished: write it out yourself.")
        if isinstance(answer, sp.Eq) and left in answer.args:
            answer = answer.rhs if answer.lhs == left else answer.lhs
        is_equation = isinstance(answer, sp.Eq) or left.is_number  # 0 = 2 * x says what 0 = x does
        if left.is_number and isinstance(answer, sp.Expr):
            answer = Equation(left, answer)
        most = 2 * sp.count_ops(right) + 8 + (sp.count_ops(left) if is_equation else 0)
        form = {
            "give what the left side equals": lambda one: (
                left in one.args if is_equation else right.has(left) or not one.has(left)
            ),
            "simplify it": lambda one: one == right or (one != self._start and sp.count_ops(one) <= most),
        }
        kinds = [kind for kind in (*TOTALS, sp.Derivative) if (self._result if is_equation else right).has(kind)]
        allowed = [*self._symbols(), *(free_symbols(left) if is_equation else ()), *kinds]
        target = Equation(left, right) if is_equation else right
        question = Question(target, [], "Go through it on paper, one move at a time.", None, allowed, form, None)
        if (marked := mark(answer, question)).verdict in ("right", "unfinished") or not self._using:
            return marked
        # An answer may differ from the lesson's by the equations that the step uses, and be as true.
        again = mark(answer, question._replace(using=self._using))
        return marked if again.verdict in ("wrong", "undecided") else again
