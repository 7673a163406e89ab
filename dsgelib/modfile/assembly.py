"""From all that a file has said to a `Model` that is at rest."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import sympy as sp

from dsgelib.algebra.equation import Equation, residual
from dsgelib.algebra.rewrite import steady
from dsgelib.engine.compiler.diagnosis import free_variables
from dsgelib.engine.compiler.formulas import formula
from dsgelib.engine.kinds.standard import Model
from dsgelib.engine.labels import Label
from dsgelib.errors import ModelError, NoSteadyState
from dsgelib.errors.arguments import listing
from dsgelib.errors.doubts import held_back, warn

from .definitions import Definitions
from .equations import Written, read_equations
from .shocks import exogenous
from .source import Line, Refused
from .state import SHOCK, VARIABLE, State
from .steady_block import SteadyBlock

DYNARES_TOLERANCE = 1e-5  # a little above the residual that Dynare accepts in a steady state


def assemble(state: State, supplied: dict[str, Any]) -> Model:
    """``supplied`` has the caller's own values, for the steady state of variables and for parameters."""
    state, names = state.copy(), state.names(VARIABLE)
    block = SteadyBlock(state)
    for name in supplied:  # these are set after the file has run
        state.forget(name, state.places[name])
    definitions = Definitions(state, {name: value for name, value in supplied.items() if name not in names})
    meanings = exogenous(state, definitions)
    levels = state.levels | (block.levels(definitions, meanings) if state.steady_block else _found_before(state))
    levels = {name: levels[name] for name in names if name in levels and name not in supplied}
    written = read_equations(state, definitions, meanings)
    is_closed = bool(state.steady_block) and supplied.keys().isdisjoint(names)
    written, only_dynamic = _without_static(written, is_closed)

    equations = [one.equation for one in written]
    calibration = definitions.calibration([*equations, *levels.values()])
    levels |= {name: supplied[name] for name in names if name in supplied}
    starts = dict.fromkeys(names, 0) | levels
    with _placed(state.model[0].lines[0], written):
        with held_back():  # most files have parameters that the model does not use
            kind: dict[str, Any] = {"steady_state" if is_closed else "guess": starts}
            model = Model(equations, calibration, **kind, _shocks=state.names(SHOCK))
        model.labels = _labels(state, definitions.meanings, model)
    with _placed((state.steady_block or state.model)[0].lines[0], written):
        if is_closed:
            _verify(model, starts)
        else:
            _search(model, starts, levels)
    for one in only_dynamic:
        if not abs(formula(steady(residual(one.equation)))(model._with_steady_state())) < DYNARES_TOLERANCE:
            raise NoSteadyState(one.line.says("this does not hold where the [static] equations rest. Check them."))
    return model


def _found_before(state: State) -> dict[str, sp.Expr]:
    """Of several steady states, a file may choose one by moving a parameter in steps, with ``steady`` after each."""
    try:
        is_linear = "linear" in state.model[0].text.lower()
        return {} if is_linear else {name: sp.Float(find(name)) for name, find in state.outdated.items()}
    except (ModelError, Refused):  # the model as it then stood is not the one asked for
        return {}


def _without_static(written: list[Written], is_closed: bool) -> tuple[list[Written], list[Written]]:
    """Return the equations to solve, and those tagged [dynamic] as the file has them.

    To each of those add a constant, by which it turns into a [static] one when nothing moves.
    """
    static, dynamic = ([one for one in written if tag in one.tags] for tag in ("static", "dynamic"))
    if len(static) != len(dynamic):
        raise ModelError((static or dynamic)[0].line.says("as many equations must be [static] as are [dynamic]."))
    kept, partners = [], iter(static)
    for one in written:
        if "dynamic" in one.tags and not is_closed:
            constant = steady(residual(next(partners).equation) - residual(one.equation))
            one = one._replace(equation=Equation(one.equation.lhs + constant, one.equation.rhs))
        kept += [] if "static" in one.tags else [one]
    return kept, dynamic


def _labels(state: State, meanings: dict[str, str], model: Model) -> dict[str, Label]:
    """The variables that the file asks to see come first, which makes them the ones that `explore` shows."""
    unit = "deviation" if model._system.is_linear else None  # a share of a linear model's mean says nothing
    labels = {name: Label(meanings.get(name, name), unit=unit) for name in [*state.featured, *model.variables]}
    return labels | {name: Label(words) for name, words in meanings.items() if name not in labels}


@contextmanager
def _placed(line: Line, written: list[Written]) -> Iterator[None]:
    """Give the library's own errors the line of the equation that they name, or else of the block."""
    try:
        yield
    except ModelError as error:
        named = re.search(r"[Ee]quation (\d+)", str(error))
        line = written[int(named[1]) - 1].line if named else line
        raise type(error)(line.says(str(error))) from None
    except RecursionError:
        raise ModelError(line.says("the model is nested too deeply. Break its equations into simpler ones.")) from None


def _is_near_rest(model: Model) -> bool:
    return bool((np.abs(model._steady.as_given(model._values()).residuals) < DYNARES_TOLERANCE).all())


def _verify(model: Model, starts: dict[str, Any]) -> None:
    """Formulas with rounded numbers in them are good enough for Dynare. Newton's method finishes those."""
    try:
        model.steady_state()
    except NoSteadyState:
        if not (model._system.is_linear or _is_near_rest(model)):
            raise
        model._rest_from(starts)
        model.steady_state()


def _search(model: Model, starts: dict[str, Any], given: dict[str, Any]) -> None:
    """Find the steady state, and move the guess there, so that a slider's search is short."""
    try:
        found = model.steady_state()
    except NoSteadyState:
        if starts.keys() == given.keys():
            raise
        model._rest_from(given)  # zero, where Dynare starts what initval leaves out, is often no place to start
        try:
            found = model.steady_state()
        except NoSteadyState as error:
            raise NoSteadyState(f"{error} To give a guess, use initval, or read_mod(path, steady_state=...).") from None
        model._rest_from(starts)
    if _is_near_rest(model):
        return
    system, guessed = model._system, model._steady.as_given(model._values()).levels
    moved = {
        name: start * (level / was) if isinstance(start, sp.Expr) and level * was > 0 else level
        for (name, start), level, was in zip(starts.items(), found, guessed, strict=False)
    }
    model._rest_from(moved)
    if not system.is_linear and (free := free_variables(system, model._at_rest())):
        warn(
            f"The steady state is not unique: {listing(found.index[[n for n in free if n < len(found)]])} could rest "
            "elsewhere. Dynare's search may end at another point, with other responses. Give exact values in initval."
        )
