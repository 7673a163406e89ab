"""The one mechanism behind every figure that moves."""

import base64
import threading
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..algebra.display import ShownWhenMade
from ..inputs import known_name, listing
from ..progress import reported_to
from ..solvers.errors import FAILURES, ModelError
from .controls import Dropdown
from .lifetime import release_when_gone
from .panels import Panel
from .subject import Picture, Subject

RESET = "Reset"

# JupyterLab runs widget callbacks on another thread than cells, and matplotlib's fonts are shared.
_drawing = threading.RLock()


def live(
    picture: Picture,
    model: Any = None,
    controls: Mapping[str, Any] | None = None,
    /,
    *,
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    **more_controls: Any,
) -> "LiveFigure":
    """Show any picture of a model, and draw it again whenever a control moves.

    Parameters
    ----------
    picture
        A function of the calibrated model that yields panels: `Lines`, `Bars`, `Table` or `Map`.
        If solving fails, the panels not yet yielded turn grey.
    model
        A model, a dictionary of models that share sliders, or a function that builds either.
        Leave it out if the picture needs none.
    controls, more_controls
        By name: ``(low, high)``, ``(low, high, step)`` or a `Label` for a slider, and a list or dictionary for a
        dropdown. A name is a parameter, an argument of the function that builds the model, or a further
        argument of ``picture``. Each starts at its current or default value.
    scenarios
        Buttons, each with the values that it sets. All other controls go back to the start.

    Examples
    --------
    >>> from dsgelib import Table, models
    >>> def volatility(model):
    ...     yield Table("Standard deviation", model.solve().moments(percent=True)["std"][["y_1", "c_1"]])
    >>> figure = live(volatility, models.multicountry_rbc, countries=[1, 2, 4], rho=(0, 0.99))
    >>> figure.set(countries=4)
    >>> figure.data["Standard deviation"].round(2).tolist()
    [10.63, 4.83]
    """
    return LiveFigure(Subject(picture, model, {**(controls or {}), **more_controls}), scenarios or {})


class LiveFigure(ShownWhenMade):
    """A picture with controls, made by `live` or `explore`."""

    def __init__(self, subject: Subject, scenarios: Mapping[str, Mapping[str, Any]]) -> None:
        self._subject = subject
        self._start = {name: control.start for name, control in subject.controls.items()}
        self._scenarios = {RESET: self._start}
        self._scenarios |= {str(words): self._start | self._accepted(values) for words, values in scenarios.items()}
        self._values = self._start
        self._error: Exception | None = None
        self._starting_panels: dict[tuple[Any, ...], list[Panel]] = {}
        with _drawing:
            self._panels = self._panels_at_start()  # a figure that cannot start raises here
            self._fresh = len(self._panels)  # how many of them are up to date
            self._open()
            self._first_picture = self._canvas.png(), self._canvas.size
        self._show()

    def _open(self) -> None:
        """Make the canvas and the widgets, at the start or when a figure that had left the page is used again."""
        from .canvas import Canvas
        from .widgets import Dashboard

        if hasattr(self, "_canvas"):
            return
        self._canvas = Canvas(self._panels)
        buttons = {words: partial(self._jump, values) for words, values in self._scenarios.items()}
        self._dashboard = Dashboard(self._subject.controls, buttons, self._moved, self._canvas.size)
        self._dashboard.show_values(self._values)
        self._present()

    def _release(self) -> None:
        with _drawing:
            self._dashboard.close()
            del self._canvas, self._dashboard

    @property
    def values(self) -> dict[str, Any]:
        """Where the controls stand."""
        return dict(self._values)

    @property
    def model(self) -> Any:
        """The model as the controls now have it."""
        return self._subject.model(self._values)

    @property
    def data(self) -> dict[str, Any]:
        """The plotted numbers, by the title of their panel. While the figure is grey, this raises the reason."""
        with _drawing:
            if self._error:
                raise self._error.with_traceback(None)
            return {panel.title: panel.data.copy() for panel in self._panels}

    def set(self, /, **values: Any) -> None:
        """Move controls, as the reader could by hand."""
        self._jump(self._accepted(values))

    def reset(self) -> None:
        """Put every control back where it started."""
        self._jump(self._start)

    def save(self, path: str | Path, *, overwrite: bool = False) -> None:
        """Write the picture as .png, .pdf or .svg, or its numbers as .csv."""
        path = Path(path)
        kind = known_name(path.suffix.lower(), [".png", ".pdf", ".svg", ".csv"], "file type")[1:]
        if path.exists() and not overwrite:
            raise FileExistsError(f"{path} exists already. Choose another name, or pass overwrite=True.")
        with _drawing:
            if kind == "csv":
                tables = {title: pd.DataFrame(data).stack() for title, data in self.data.items()}
                content = pd.concat(tables, names=["panel", "row", "column"]).rename("value").to_csv().encode()
            else:
                self._open()
                content = self._canvas.exported(kind)
        path.write_bytes(content)

    def _accepted(self, values: Mapping[str, Any]) -> dict[str, Any]:
        controls = self._subject.controls
        named = {known_name(name, controls, "control"): value for name, value in values.items()}
        return {name: controls[name].accept(name, value) for name, value in named.items()}

    def _jump(self, values: Mapping[str, Any]) -> None:
        with _drawing:
            self._open()
            self._dashboard.show_values(values)
            self._update(values, refit=values is self._start)

    def _moved(self, name: str, value: Any) -> None:
        with _drawing:
            if not hasattr(self, "_canvas"):  # the move was on its way when the cell was run again
                return
            control = self._subject.controls[name]
            if isinstance(control, Dropdown):
                self._update({name: value})
            elif value in (control.low, control.high) or not control.snaps(self._values[name], value):
                self._update({name: round(value, 14)})

    def _update(self, changes: Mapping[str, Any], refit: bool = False) -> None:
        self._values, self._error = self._values | dict(changes), None
        if not self._subject.is_built(self._values):
            self._dashboard.say("Building the model…")
        fresh: list[Panel] = []
        try:
            with reported_to(self._dashboard.say):
                for panel in self._subject.panels(self._values):
                    fresh.append(panel)
            self._panels = _distinct(fresh)
        except Exception as error:
            self._error = error
            self._panels = fresh + self._panels[len(fresh) :]
        if refit:
            self._canvas.forget_limits()
        self._fresh = len(fresh)
        self._present()
        if self._error and type(self._error) not in FAILURES:
            raise self._error

    def _present(self) -> None:
        self._draw()
        self._dashboard.show_picture(self._canvas.jpeg(), self._canvas.size)
        if self._error is None or type(self._error) in FAILURES:
            self._dashboard.say(str(self._error or ""), alarm=True)
        else:
            self._dashboard.say(f"This figure has a bug. {type(self._error).__name__}: {self._error}", alarm=True)

    def _panels_at_start(self) -> list[Panel]:
        """Return the picture of the starting model, seen through the views that the dropdowns now choose."""
        subject = self._subject
        choices = (name for name in subject.arguments if isinstance(subject.controls[name], Dropdown))
        views = {name: self._values[name] for name in choices}
        if (key := tuple(map(repr, views.values()))) not in self._starting_panels:
            self._starting_panels[key] = _distinct(list(subject.panels(self._start | views)))
        return self._starting_panels[key]

    def _draw(self) -> None:
        self._canvas = self._canvas.fitting(self._panels)
        try:
            start = {panel.title: panel for panel in self._panels_at_start()}
        except Exception as error:  # the starting model need not have every view, such as a later country's shock
            start = {}
            if not isinstance(error, ModelError):
                self._error = self._error or error
        notice = FAILURES.get(type(self._error), "error") if self._error else ""
        self._canvas.draw(self._panels, start, self._fresh, notice)

    def _bundle(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Offer the widget, and the starting picture for wherever widgets do not run."""
        with _drawing:
            self._open()
        release_when_gone(self._release)
        png, (across, up) = self._first_picture
        bundle = self._dashboard.box._repr_mimebundle_()
        bundle |= {"text/plain": repr(self), "image/png": base64.b64encode(png).decode()}
        return bundle, {"image/png": {"width": round(96 * across), "height": round(96 * up)}}

    def __repr__(self) -> str:
        return f"<Live figure with controls {listing(self._start) or 'none'}>"


def _distinct(panels: list[Panel]) -> list[Panel]:
    titles = [panel.title for panel in panels]
    if not titles or len(set(titles)) < len(titles):
        raise ValueError(f"A picture needs at least one panel, and each its own title. This has: {listing(titles)}.")
    return panels
