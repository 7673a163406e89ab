"""From a file's shocks, which have sizes and may be correlated, to the standard normal ones of a `Model`."""

import re
from collections.abc import Iterable
from itertools import combinations

import numpy as np
import sympy as sp

from dsgelib.algebra.symbols import Shock, t
from dsgelib.errors import ModelError
from dsgelib.errors.doubts import warn

from .definitions import Definitions
from .parsing import parse
from .scanner import Statement
from .source import Refused, at
from .state import FORESEEN, SHOCK, VARIABLE, State

MOST_CORRELATED = 30


def read_block(state: State, head: Statement, body: Iterable[Statement]) -> None:
    """As in Dynare, a block's variances are set first, wherever they stand in it."""
    if "overwrite" in head.text.lower():
        state.sizes, state.correlations, state.scales = {}, {}, {}
    chosen, pairs = "", []
    for statement in body:
        if re.match(r"(periods|values)\b", statement.text, re.I):  # a path is an experiment, and no part of the model
            continue
        with at(*statement.lines):
            tree = parse("dynare", "shock", statement.text, "Write var e; stderr 0.01; or corr e, u = 0.5;")
            if tree.data == "chosen":
                chosen = state.require(str(tree.children[0]), SHOCK, FORESEEN, VARIABLE)
                continue
            if tree.data == "stderr" and not chosen:
                raise Refused("stderr needs the shock's name before it, as in: var e; stderr 0.01;")
            names = [state.require(str(name), SHOCK, VARIABLE) for name in tree.children[:-1] or [chosen]]
            value = state.value(tree.children[-1], statement.lines)
            if VARIABLE in map(state.kinds.get, names):
                warn(statement.lines[0].says(f"the measurement error in {names[0]} is left out. It moves no response."))
            elif len(set(names)) == 2:
                pairs.append((tree.data, names, value, statement.lines[0]))
            elif tree.data == "correlation":
                raise Refused("a correlation needs two different shocks.")
            elif tree.data != "stderr" and value.is_negative:
                raise Refused("a variance cannot be negative.")
            else:
                state.sizes[names[0]] = value if tree.data == "stderr" else sp.sqrt(value)
    for kind, names, value, line in pairs:
        pair = frozenset(names)
        state.correlations[pair], state.scales[pair] = value, _both(state, pair) if kind == "correlation" else sp.S.One
        state.places[" ".join(sorted(names))] = line


def _both(state: State, pair: frozenset[str]) -> sp.Expr:
    return sp.Mul(*(abs(state.sizes.get(name, sp.S.Zero)) for name in pair))


def exogenous(state: State, definitions: Definitions) -> dict[str, sp.Expr]:
    """Return each exogenous variable as its level, plus its size times a mix of independent innovations."""
    names, sizes, meanings = state.names(SHOCK), {}, dict[str, sp.Expr]()
    for name in state.names(FORESEEN):
        meanings[name] = definitions.define(name, state.levels.get(name, sp.S.Zero), state.places[name])
    for name in names:
        size, line = state.sizes.get(name, sp.S.Zero), state.places[name]
        size = definitions.add(
            f"stderr_{name}", abs(size) if size.is_number else size, line, f"standard deviation of {name}"
        )
        sizes[name] = abs(size) if definitions.number(size) < 0 else size
        level = state.levels.get(name, sp.S.Zero)
        meanings[name] = definitions.add(f"level_{name}", level, line, f"resting level of {name}") if level != 0 else 0
    mixes = _cholesky(state, [name for name in names if definitions.number(sizes[name])], definitions)
    for name in names:
        mix = mixes.get(name, {name: 1})
        meanings[name] += sizes[name] * sp.Add(*(weight * Shock(one, real=True)[t] for one, weight in mix.items()))
    return meanings


def _cholesky(state: State, moving: list[str], definitions: Definitions) -> dict[str, dict[str, sp.Expr]]:
    """Factor the correlations, in the order of varexo: an innovation also moves the shocks declared after its own."""
    given = {}
    for pair, value in state.correlations.items():
        scale, both = state.scales[pair], _both(state, pair)
        if pair <= set(moving) and (correlation := value if scale == both else value * scale / both) != 0:
            given[pair] = correlation
        elif definitions.number(value * scale):
            line = state.places[" ".join(sorted(pair))]
            raise ModelError(line.says("these shocks have a covariance, so give each a variance."))
    names = [name for name in moving if any(name in pair for pair in given)]
    if not names:
        return {}
    line = state.places[" ".join(sorted(list(given)[-1]))]
    if len(names) > MOST_CORRELATED:
        raise ModelError(line.says(f"up to {MOST_CORRELATED} shocks may be correlated, and these are {len(names)}."))
    correlations, matrix = {}, np.eye(len(names))
    for (n, first), (m, second) in combinations(enumerate(names), 2):
        if (pair := frozenset([first, second])) in given:
            words = f"correlation of {first} and {second}"
            correlations[first, second] = definitions.add(f"corr_{first}_{second}", given[pair], line, words)
            matrix[m, n] = definitions.number(given[pair])
    if np.linalg.eigvalsh(matrix)[0] < -1e-14:
        raise ModelError(line.says("no shocks can have all these correlations at once. Make them weaker."))

    rows: dict[str, dict[str, sp.Expr]] = {}
    for name in names:
        row: dict[str, sp.Expr] = {}
        for earlier, above in rows.items():
            shared = sp.Add(*(row[one] * above[one] for one in row if one in above))
            if (weight := (correlations.get((earlier, name), 0) - shared) / above[earlier]) != 0:
                row[earlier] = weight if weight.is_Symbol else definitions.add(f"chol_{name}_{earlier}", weight, line)
        # Like Dynare, add a little, so that a correlation of one divides nothing by zero.
        own = sp.sqrt(1 + 1e-14 - sp.Add(*(weight**2 for weight in row.values())))
        rows[name] = row | {name: definitions.add(f"chol_{name}_{name}", own, line) if row else sp.S.One}
    return rows
