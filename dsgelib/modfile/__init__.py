"""Read a Dynare ``.mod`` file, with no MATLAB or Octave.

`macros` expands the text, `scanner` cuts it into statements, `commands` applies them to a `state`, and `assembly` makes
a `Model` of that.
"""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from dsgelib.engine.kinds.standard import Model
from dsgelib.errors import ModelError
from dsgelib.errors.arguments import as_dict, as_list, known_name, listing, name_of
from dsgelib.errors.doubts import warn

from .assembly import assemble
from .commands import Reading
from .macro_values import from_python
from .macros import Macros
from .matlab import may_set_parameters
from .scanner import Scanner
from .source import Line, Refused, read_lines
from .state import PARAMETER, SHOCK, VARIABLE, State

Folder = str | os.PathLike[str]


def read_mod(
    path: str | os.PathLike[str],
    *,
    steady_state: Mapping[Any, Any] | None = None,
    include_from: Folder | Iterable[Folder] = (),
    **macros: Any,
) -> Model:
    """Return the model in a Dynare file, as it stands at the first computing command, such as ``stoch_simul``.

    Names are the file's own. The size of a shock ``e`` is the parameter ``stderr_e``, and a response is to one standard
    deviation. A parameter that the file computes from others follows them.

    Parameters
    ----------
    steady_state
        In place of a ``_steadystate.m``: a guess for any variables, and a value for each parameter that it sets.
        Each may be a number or a formula, and for a parameter a target, as in `Model`.
    include_from
        Further folders in which ``@#include`` may look. Otherwise it stays within the file's own.
    macros
        Values for the macro language, as with Dynare's ``-D``: ``read_mod(path, countries=["US", "EA"])``.

    Raises
    ------
    ModelError
        With the file, the line and what to do, for whatever could change the model and is not understood.

    Examples
    --------
    >>> from importlib.resources import files
    >>> model = read_mod(files("dsgelib") / "data" / "habits.mod")
    >>> model.labels["c"].meaning, float(model.parameters["stderr_eps_g"])
    ('Consumption', 0.01)
    """
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"read_mod needs the path of a .mod file, not a {type(path).__name__}.")
    path = Path(path).expanduser()
    supplied = {name_of(name): value for name, value in as_dict(steady_state, "steady_state").items()}
    try:
        lines, given = read_lines(path), {name: from_python(value) for name, value in macros.items()}
    except Refused as refusal:
        raise ModelError(f"Cannot read the model: {refusal}") from None
    if re.search(r"--\+\s*options:.*[\s,]-[DI]", lines[0].text):
        raise ModelError(lines[0].says("-D and -I are not read here. Use @#define or @#includepath."))

    def build(state: State) -> Model:
        if not state.model:
            raise ModelError(lines[0].says("there is no model block before the first computing command. Add one."))
        for name in supplied:
            known_name(name, state.names(VARIABLE, PARAMETER), "variable or parameter name")
        helper = path.with_name(f"{path.stem}_steadystate.m")
        if steady_state is None and not state.steady_block and helper.exists():  # Dynare prefers the block too
            return _without_helper(state, helper)
        return assemble(state, supplied)

    expansion = Macros(given, [Path(folder).resolve() for folder in (path.parent, *as_list(include_from))])
    state = Reading(Scanner(expansion.expand(lines)), build).read()
    model = build(state)
    _report_idle(lines[0], expansion, state)
    return model


def _without_helper(state: State, helper: Path) -> Model:
    """Responses cannot depend on the steady state if the model is linear, unless finding it sets parameters."""
    try:
        if not may_set_parameters(helper, state.names(PARAMETER)) and (model := assemble(state, {}))._system.is_linear:
            return model
    except (ModelError, Refused):
        pass
    advice = "read_mod(path, steady_state={'k': 30, 'psi': 1.7}), with a guess for variables and each parameter it sets"
    raise ModelError(
        state.model[0]
        .lines[0]
        .says(
            f"Dynare takes this model's steady state from {helper.name}, which may also set parameters, and no MATLAB "
            f"is run. Supply it in Python, as in {advice}. Or write it as a steady_state_model block."
        )
    )


def _report_idle(top: Line, expansion: Macros, state: State) -> None:
    scope = expansion.scope
    if scope.ignored:
        warn(
            f"{top.file} defines {listing(sorted(scope.ignored))} itself, which overrides your value, as in Dynare. "
            "Put its @#define between @#ifndef and @#endif."
        )
    if unused := scope.untouched - scope.ignored:
        warn(f"{top.file} never uses the macro {listing(sorted(unused))}. To set a parameter, use calibrate.")
    if (names := state.names(SHOCK)) and all(size == 0 for size in state.sizes.values()):
        warn(f"{top.file} gives no shock a size, so nothing responds. Set one: calibrate(stderr_{names[0]}=0.01).")
