"""From the positions of a figure's controls to a model, and from the model to panels."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from dsgelib.errors.arguments import known_name, name_of

from .controls import Control, make_control
from .panels import Panel

Picture = Callable[..., Iterable[Panel] | Panel]


class Subject:
    """What a figure shows. Each control sets a parameter, an option of the model, or an argument of the picture."""

    def __init__(self, picture: Picture, model: Any, specs: Mapping[Any, Any]) -> None:
        specs = {name_of(name): spec for name, spec in specs.items()}
        self._picture, self._source = picture, model
        self._built: dict[tuple[Any, ...], Any] = {}
        options = defaults(model) if callable(model) else {}
        arguments = dict(list(defaults(picture).items())[model is not None :])
        self.options = [name for name in specs if name in options]
        self.arguments = [name for name in specs if name in arguments]

        controls = {name: make_control(name, specs[name], options[name], None) for name in self.options}
        first = self._uncalibrated({name: control.start for name, control in controls.items()})
        members = [] if first is None else list(first.values()) if isinstance(first, Mapping) else [first]
        for member in members:
            require_model(member)
        labels = {name: label for member in reversed(members) for name, label in member.labels.items()}
        starts = {name: value for member in reversed(members) for name, value in member.parameters.items()}
        self.parameters = [name for name in specs if name in starts and name not in options]
        starts = arguments | starts
        for name, spec in specs.items():
            if name not in controls:
                known_name(name, [*starts, *options], "parameter")
                controls[name] = make_control(name, spec, starts[name], labels.get(name))
        self.controls: dict[str, Control] = {name: controls[name] for name in specs}

    def is_built(self, values: Mapping[str, Any]) -> bool:
        return not self.options or tuple(values[name] for name in self.options) in self._built

    def _uncalibrated(self, values: Mapping[str, Any]) -> Any:
        if not callable(self._source):
            return self._source
        options = {name: values[name] for name in self.options}
        if (key := tuple(options.values())) not in self._built:
            self._built[key] = self._source(**options)
        return self._built[key]

    def model(self, values: Mapping[str, Any]) -> Any:
        model, wanted = self._uncalibrated(values), {name: values[name] for name in self.parameters}
        if not isinstance(model, Mapping):
            return model and model.calibrate(**wanted)
        return {
            title: member.calibrate(**{name: wanted[name] for name in wanted.keys() & member.calibration.keys()})
            for title, member in model.items()
        }

    def panels(self, values: Mapping[str, Any]) -> Iterator[Panel]:
        models = [] if self._source is None else [self.model(values)]
        panels = self._picture(*models, **{name: values[name] for name in self.arguments})
        for panel in [panels] if isinstance(panels, Panel) or panels is None else panels:
            if not isinstance(panel, Panel):
                raise TypeError(f"A picture must yield panels, such as Lines(title, data), not {type(panel).__name__}.")
            yield panel


def require_model(model: Any) -> None:
    if not hasattr(model, "calibrate"):
        raise TypeError(f"A figure needs a model, which it solves itself, not a {type(model).__name__}.")


def defaults(function: Callable[..., Any]) -> dict[str, Any]:
    arguments = inspect.signature(function).parameters.values()
    found = {one.name: None if one.default is one.empty else one.default for one in arguments}
    return found | getattr(function, "keywords", {})  # those that functools.partial passes on
