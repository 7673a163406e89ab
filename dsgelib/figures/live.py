"""The one mechanism behind every figure that moves."""

import base64
import threading
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from dsgelib.errors import FAILURES, ModelError
from dsgelib.errors.arguments import known_name, listing
from dsgelib.errors.doubts import held_back, warn
from dsgelib.jupyter.display import ShownWhenMade
from dsgelib.jupyter.progress import reported_to
from dsgelib.jupyter.saving import FIGURE

from .controls import Dropdown
from .lifetime import follow
from .panels import Panel
from .subject import Picture, Subject

if TYPE_CHECKING:
    from .canvas import Canvas
    from .widgets import Dashboard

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


class _State(NamedTuple):
    """All that a figure says at one time. It is replaced whole, so that an interrupt cannot leave half of a move."""

    values: dict[str, Any]
    panels: list[Panel]
    fresh: int  # how many of the panels are up to date
    error: Exception | None = None
    doubts: Sequence[str] = ()
    jpeg: bytes = b""
    inches: tuple[float, float] = (0, 0)


class LiveFigure(ShownWhenMade):
    """A picture with controls, made by `live` or `explore`."""

    _canvas: "Canvas | None" = None
    _dashboard: "Dashboard | None" = None

    def __init__(self, subject: Subject, scenarios: Mapping[str, Mapping[str, Any]], spare: Sequence[str] = ()) -> None:
        """``spare`` names the controls that wait in a menu until they are wanted."""
        self._subject, self._spare = subject, list(spare)
        self._start = {name: control.start for name, control in subject.controls.items()}
        self._scenarios = {RESET: self._start}
        self._scenarios |= {str(words): self._start | self._accepted(values) for words, values in scenarios.items()}
        self._starting_panels: dict[tuple[Any, ...], list[Panel]] = {}
        with _drawing:
            with held_back() as doubts:
                panels = self._panels_at_start(self._start)  # a figure that cannot start raises here
            self._state = self._drawn(_State(self._start, panels, len(panels), doubts=doubts))
            self._first_picture = self._canvas_for(panels).png(), self._state.inches
            self._open()
        self._show()
        self._repeat_doubts()

    def _repeat_doubts(self) -> None:
        """The figure shows them, but a script or a stored picture has no line for messages."""
        for doubt in self._state.doubts:
            warn(doubt)

    @property
    def values(self) -> dict[str, Any]:
        """Where the controls stand."""
        return {name: value for name, value in self._state.values.items() if name not in self._spare}

    @property
    def model(self) -> Any:
        """The model as the controls now have it."""
        return self._subject.model(self._state.values)

    @property
    def data(self) -> dict[str, Any]:
        """The plotted numbers, by the title of their panel. While the figure is grey, this raises the reason."""
        state = self._state
        if state.error:
            raise state.error.with_traceback(None)
        return {panel.title: panel.data.copy() for panel in state.panels}

    def set(self, /, **values: Any) -> None:
        """Move controls, as the reader could by hand."""
        self._move(self._accepted(values))
        self._repeat_doubts()

    def reset(self) -> None:
        """Put every control back where it started."""
        self._move(self._start)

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
                content = self._canvas_for(self._drawn(self._state).panels).exported(kind)
        path.write_bytes(content)

    def _accepted(self, values: Mapping[str, Any]) -> dict[str, Any]:
        controls = self._subject.controls
        named = {known_name(name, controls, "control"): value for name, value in values.items()}
        accepted = {name: controls[name].accept(name, value) for name, value in named.items()}
        for name in accepted:
            self._bring_out(name)
        return accepted

    def _bring_out(self, name: str) -> None:
        with _drawing:
            if name in self._spare:
                self._spare.remove(name)
                if self._dashboard:
                    self._dashboard.add(name)

    def _dragged(self, name: str, value: Any) -> None:
        with _drawing:
            if not self._dashboard:  # the move was on its way when the cell was run again
                return
            control = self._subject.controls[name]
            if isinstance(control, Dropdown):
                self._move({name: value}, by_hand=True)
            elif value in (control.low, control.high) or not control.snaps(self._state.values[name], value):
                self._move({name: round(value, 14)}, by_hand=True)

    def _move(self, changes: Mapping[str, Any], by_hand: bool = False) -> None:
        """Go to new values. If that is cut short, go back to the last, controls and all."""
        with _drawing:
            dashboard, before = self._open(), self._state
            try:
                if not by_hand:
                    dashboard.show_values(changes)
                if changes is self._start and self._canvas:
                    self._canvas.forget_limits()
                self._state = self._drawn(self._solved(before.values | dict(changes), dashboard))
                self._present(dashboard)
            except BaseException:
                self._state = before
                dashboard.show_values(before.values)
                self._present(dashboard)
                raise
            if self._state.error and type(self._state.error) not in FAILURES:
                raise self._state.error

    def _solved(self, values: dict[str, Any], dashboard: "Dashboard") -> _State:
        if not self._subject.is_built(values):
            dashboard.say("Building the model…")
        fresh: list[Panel] = []
        try:
            with reported_to(dashboard.say), held_back() as doubts:
                for panel in self._subject.panels(values):
                    fresh.append(panel)
            return _State(values, _distinct(fresh), len(fresh), doubts=doubts)
        except Exception as error:
            return _State(values, fresh + self._state.panels[len(fresh) :], len(fresh), error)

    def _drawn(self, state: _State) -> _State:
        """Draw a state on the canvas, and return it with its picture."""
        error = state.error
        try:
            with held_back():
                start = {panel.title: panel for panel in self._panels_at_start(state.values)}
        except ModelError:  # the starting model need not have every view, such as a later country's shock
            start = {}
        except Exception as bug:
            start, error = {}, error or bug
        canvas = self._canvas_for(state.panels)
        canvas.draw(state.panels, start, state.fresh, FAILURES.get(type(error), "error") if error else "")
        return state._replace(error=error, jpeg=canvas.jpeg(), inches=canvas.size)

    def _present(self, dashboard: "Dashboard") -> None:
        dashboard.show_picture(self._state.jpeg, self._state.inches)
        error = self._state.error
        if error is None or type(error) in FAILURES:
            dashboard.say(str(error or " ".join(self._state.doubts[:2])), alarm=True)
        else:
            dashboard.say(f"This figure has a bug. {type(error).__name__}: {error}", alarm=True)

    def _panels_at_start(self, values: Mapping[str, Any]) -> list[Panel]:
        """Return the picture of the starting model, seen through the views that the dropdowns choose."""
        subject = self._subject
        views = {name: values[name] for name in subject.arguments if isinstance(subject.controls[name], Dropdown)}
        if (key := tuple(map(repr, views.values()))) not in self._starting_panels:
            self._starting_panels[key] = _distinct(list(subject.panels(self._start | views)))
        return self._starting_panels[key]

    def _canvas_for(self, panels: list[Panel]) -> "Canvas":
        from .canvas import Canvas

        self._canvas = self._canvas.fitting(panels) if self._canvas else Canvas(panels)
        return self._canvas

    def _open(self) -> "Dashboard":
        """Return the widgets. They are made again if the figure had left the page."""
        from .widgets import Dashboard

        if not self._dashboard:
            buttons = {words: partial(self._move, values) for words, values in self._scenarios.items()}
            controls, inches = self._subject.controls, self._state.inches
            dashboard = Dashboard(controls, self._spare, buttons, self._dragged, self._bring_out, inches)
            dashboard.show_values(self._state.values)
            self._present(dashboard)
            self._dashboard = dashboard
        return self._dashboard

    def _sleep(self) -> None:
        with _drawing:
            self._canvas = None

    def _release(self) -> None:
        with _drawing:
            self._sleep()
            if self._dashboard:
                self._dashboard.when_unseen(self._close)

    def _close(self) -> None:
        with _drawing:
            if self._dashboard:
                self._dashboard.close()
            self._canvas = self._dashboard = None

    def _outputs(self) -> list[tuple[dict[str, Any], dict[str, Any]]]:
        """Offer the widget, and the starting picture for wherever widgets do not run."""
        with _drawing:
            dashboard = self._open()
            dashboard.when_unseen(None)
        follow(self)
        png, (across, up) = self._first_picture
        bundle = dashboard.box._repr_mimebundle_()
        bundle |= {"text/plain": repr(self), "image/png": base64.b64encode(png).decode()}
        size = {"width": round(96 * across), "height": round(96 * up)}
        plotted = [panel.record() for panel in self._panels_at_start(self._start)]
        return [(bundle, {"image/png": size, "dsgelib": {"panels": plotted}})]

    def __repr__(self) -> str:
        return f"{FIGURE} {listing(self.values) or 'none'}>"


def _distinct(panels: list[Panel]) -> list[Panel]:
    titles = [panel.title for panel in panels]
    if not titles or len(set(titles)) < len(titles):
        raise ValueError(f"A picture needs at least one panel, and each its own title. This has: {listing(titles)}.")
    return panels
