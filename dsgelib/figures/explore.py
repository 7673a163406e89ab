"""Impulse responses with sliders, in one line."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from dsgelib.engine.labels import OWN_UNITS, UNITS
from dsgelib.errors import ModelError
from dsgelib.errors.arguments import known_names
from dsgelib.errors.doubts import held_back

from . import offers
from .controls import make_control
from .live import LiveFigure
from .panels import Lines
from .subject import Subject, defaults, require_model

MOST_PANELS = 12
PANELS = [f"panel_{n}" for n in range(1, 7)]  # the dropdowns that choose among many variables


def explore(
    model: Any,
    controls: Mapping[str, Any] | None = None,
    /,
    *,
    show: Sequence[str] | None = None,
    shock: str | Sequence[str] | None = None,
    periods: int = 40,
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    **more_controls: Any,
) -> LiveFigure:
    """Show impulse responses that follow the sliders.

    Parameters
    ----------
    model
        A model, or a function that builds one.
    controls, more_controls, scenarios
        As in `live`. Without controls, there are up to four sliders, and a menu adds one for any other parameter.
        A parameter's range is that of its `Label`, or else is chosen from its name and value.
    show
        The variables to plot. Left out, all of them, or the first six if there are more than nine.
        If there are no controls either, each of the six then has a dropdown.
    shock
        One shock, or several for a dropdown. Left out, all of them.

    Examples
    --------
    >>> from dsgelib import models
    >>> figure = explore(models.calvo_nk(), shock="eps_r", alpha=(0.05, 0.9))
    >>> figure.set(alpha=0.5)
    >>> print(f"{figure.data['Output'][0]:.3f}")
    -0.197
    """
    specs = {**(controls or {}), **more_controls}
    first = model
    if callable(model):  # offer what the first choice of each option has, such as the countries of the smallest world
        options = {name: make_control(name, specs[name], None, None) for name in defaults(model) if name in specs}
        first = model(**{name: control.start for name, control in options.items()})
    require_model(first)
    labels, is_open = first.labels, not specs
    places = {name: place for place, name in enumerate(labels)}
    variables = sorted(first.variables, key=lambda name: places.get(name, len(places)))
    shown = known_names(variables if show is None else show, first.variables, "variable")
    shown = shown[: len(PANELS)] if show is None and len(shown) > 9 else shown
    if not 0 < len(shown) <= MOST_PANELS:
        raise ModelError(f"A figure has room for 1 to {MOST_PANELS} variables. Choose them with show=[...].")
    shocks = known_names(first.shocks if shock is None else shock, first.shocks, "shock")
    if not shocks:
        raise ModelError("This model has no shock to respond to. Declare one with shocks() and add it to an equation.")

    def words(name: str) -> str:
        return f"{name}: {labels[name].meaning}" if name in labels and labels[name].meaning != name else name

    def responses(model: Any, **chosen: str) -> Iterator[Lines]:
        names = [chosen[panel] for panel in PANELS] if PANELS[0] in chosen else shown
        return _responses(model, chosen[which], list(dict.fromkeys(names)), periods)

    which = "which_shock" if "shock" in first.calibration else "shock"
    views, spare = {which: shocks[0]}, []
    if is_open:
        if shock is None:  # a file may declare shocks to which it gives no size
            with held_back():
                views[which] = next(
                    (one for one in shocks if first.solve().irf(one, periods).any(axis=None)), shocks[0]
                )
        specs = offers.ranges(first)
        sliders = offers.first_sliders(
            first, specs, lambda one: np.array([panel.numbers() for panel in responses(one, **views)])[:, periods:]
        )
        spare = [name for name in specs if name not in sliders]
    if len(shocks) > 1:
        specs[which] = {words(name): name for name in shocks}
    if is_open and show is None and len(shown) < len(variables):
        views |= dict(zip(PANELS, shown, strict=True))
        specs |= dict.fromkeys(PANELS, {words(name): name for name in variables})
    return LiveFigure(Subject(partial(responses, **views), model, specs), scenarios or {}, spare)


def _responses(model: Any, shock: str, names: list[str], periods: int) -> Iterator[Lines]:
    solution, levels, labels = model.solve(), model.steady_state(), model.labels
    relative, plain = solution.irf(shock, periods, percent=True), solution.irf(shock, periods)
    logs = model._logs() if hasattr(model, "_logs") else {}
    meanings = [labels[name].meaning if name in labels else name for name in names]
    for name, meaning in zip(names, meanings, strict=True):
        title = meaning if meanings.count(meaning) == 1 else f"{meaning} ({name})"
        unit = labels[name].unit if name in labels else None
        if not unit and (levels[name] > 0 or (logs.get(name) and (levels[name] or name.startswith("log_")))):
            unit = "per cent"
        if unit in UNITS:
            yield Lines(title, relative[name] * UNITS[unit], y=unit)
        else:
            yield Lines(title, plain[name], y=OWN_UNITS)
