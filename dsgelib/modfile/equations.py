"""The model block, as SymPy equations."""

from typing import Any, NamedTuple

import sympy as sp

from dsgelib.algebra.equation import Equation
from dsgelib.algebra.symbols import Value, Variable, t
from dsgelib.errors import ModelError

from .definitions import Definitions
from .expressions import Translator
from .parsing import parse
from .source import Line, Refused, at
from .state import PARAMETER, VARIABLE, State, symbol

_ADVICE = "Look for a missing semicolon, operator or bracket."


class Written(NamedTuple):
    equation: Equation
    tags: set[str]
    line: Line


def read_equations(state: State, definitions: Definitions, exogenous: dict[str, sp.Expr]) -> list[Written]:
    meanings = {name: symbol(name) for name in state.names(PARAMETER)} | exogenous
    for name in state.names(VARIABLE):
        meanings[name] = Variable(name, real=True)[t - int(name in state.predetermined)]
    translate, written = Translator(meanings.get, may_date=state.kinds), []
    for statement in state.model[1:]:
        with at(*statement.lines):
            tree: Any = parse("dynare", "equation", statement.text, _ADVICE)
            if tree.data == "local":
                name, value = str(tree.children[0]), translate(tree.children[1])
                if name in meanings:
                    raise Refused(f"{name} is taken. Give this local another name.")
                # As a parameter, it is computed once and not in each derivative.
                meanings[name] = value if value.has(Value) else definitions.add(name, value, statement.lines[0])
                continue
            tags, left, right = tree.children
            words = {tag.children[0].lower() for tag in tags.children} if tags else set()
            if special := words & {"bind", "relax", "endogenous", "exogenous", "parameter"}:
                raise Refused(f"the tag {min(special)} is not read. Declare names above, and write a bound with max().")
            equation = Equation(translate(left), translate(right) if right else 0)
            written.append(Written(equation, words, statement.lines[0]))

    used = {value.name for one in written for value in one.equation.atoms(Value)}
    for name in state.names(VARIABLE):
        if name not in used:
            raise ModelError(state.places[name].says(f"{name} is in no equation. Give it one, or remove it from var."))
    return written
