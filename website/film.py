"""Runs inside a lesson's kernel. In place of each live figure, it shows one whose pictures are all made beforehand."""

import hashlib
import html
import io
import json
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from dsgelib.algebra.names import html_name
from dsgelib.figures.controls import Control, Dropdown, Slider
from dsgelib.figures.live import LiveFigure
from dsgelib.figures.panels import Bars, Lines, Panel

POSITIONS = 15  # of a slider
MOST_VIEWS = 6  # a figure's only dropdown keeps its choice while sliders move, if it has no more options than this


def install(folder: str, address: str) -> None:
    """Store pictures in a folder, which pages know by this address."""
    LiveFigure._outputs = lambda figure: [({"text/html": Film(figure, Path(folder), address).html()}, {})]


def positions(control: Control) -> list[Any]:
    """Return some of a slider's own steps, evenly spread, with its start among them."""
    if isinstance(control, Dropdown):
        return list(control.options.values())
    steps = round((control.high - control.low) / control.step)
    chosen = np.unique(np.linspace(0, steps, min(steps + 1, POSITIONS)).round())
    inner = [control.accept("", round(control.low + n * control.step, 12)) for n in chosen[1:-1]]
    if inner and control.low < control.start < control.high:
        inner.remove(min(inner, key=lambda value: abs(value - control.start)))
    return sorted({control.low, *inner, control.start, control.high})


def _text(control: Control, value: Any) -> str:
    if isinstance(control, Dropdown):
        return next(words for words, option in control.options.items() if option == value)
    return f"{value:z.{0 if control.is_whole else control.digits}f}".replace("-", "−")


def _described(panel: Panel) -> str:
    if not isinstance(panel, Lines | Bars):
        return f"{panel.title} ({type(panel).__name__.lower()})."
    low, high = (f"{round(end(panel.data.to_numpy(float)), 10):z.3g}" for end in (np.min, np.max))
    kind, against = ("bars" if isinstance(panel, Bars) else "curves"), f", against {panel.x}" if panel.x else ""
    return f"{panel.title}: {kind} between {low} and {high} {panel.y}{against}."


class Film:
    def __init__(self, figure: LiveFigure, folder: Path, address: str) -> None:
        self._figure, self._folder, self._address = figure, folder, address
        self._controls = {name: figure._subject.controls[name] for name in figure.values}
        self._positions = {name: positions(control) for name, control in self._controls.items()}
        self._start = {name: control.start for name, control in self._controls.items()}
        self._frames: list[dict[str, Any]] = []
        self._known: dict[str, int] = {}
        dropdowns = [name for name, control in self._controls.items() if isinstance(control, Dropdown)]
        self._view = dropdowns[0] if len(dropdowns) == 1 and len(self._positions[dropdowns[0]]) <= MOST_VIEWS else None

    def _frame(self, values: dict[str, Any]) -> int:
        """Move the figure as a reader would, and return the number of its picture."""
        figure = self._figure
        if (key := repr([values[name] for name in self._controls])) in self._known:
            return self._known[key]
        figure._move(figure._start | values)
        state, picture = figure._state, io.BytesIO()
        image = Image.open(io.BytesIO(figure._canvas_for(state.panels).png())).convert("RGBA")
        image.save(picture, "WEBP", lossless=True, method=2, quality=25)
        name = f"{hashlib.sha256(picture.getvalue()).hexdigest()[:16]}.webp"
        (self._folder / name).write_bytes(picture.getvalue())
        alt = " ".join(map(_described, state.panels[: state.fresh])) + " There is no solution here." * bool(state.error)
        self._known[key] = len(self._frames)
        self._frames.append(
            {
                "src": f"{self._address}/{name}",
                "alt": alt.strip(),
                "message": str(state.error or " ".join(state.doubts[:2])),
                "at": [self._place(name, values[name]) for name in self._controls],
                "texts": [_text(control, values[name]) for name, control in self._controls.items()],
            }
        )
        return self._known[key]

    def _place(self, name: str, value: Any) -> int:
        places = self._positions[name]
        return places.index(value) if value in places else int(np.abs(np.subtract(places, value)).argmin())

    def _along(self, name: str, base: dict[str, Any]) -> list[int]:
        """Go outwards from the start in each direction, so that the axes change as they do in the live figure."""
        places, start = self._positions[name], self._place(name, base[name])
        for way in (places[start:], places[start::-1]):
            self._figure.reset()
            for value in way:
                self._frame(base | {name: value})
        return [self._frame(base | {name: value}) for value in places]

    def html(self) -> str:
        figure, start, view = self._figure, self._start, self._view
        self._frame(start)
        bases = [start | {view: option} for option in self._positions[view]] if view else [start]
        tracks = [[self._along(name, base) for name in self._controls] for base in bases]
        scenarios = {}
        for words, values in figure._scenarios.items():
            figure.reset()
            scenarios[words] = self._frame({name: values[name] for name in self._controls})
        figure.reset()

        data = {"frames": self._frames, "tracks": tracks, "view": list(self._controls).index(view) if view else None}
        first, (width, height) = self._frames[0], (round(96 * inches) for inches in figure._state.inches)
        buttons = (f'<button data-frame="{n}">{html.escape(words)}</button>' for words, n in scenarios.items())
        controls = "".join(map(self._control, self._controls, first["at"], first["texts"]))
        others = "Sliders" if view or all(isinstance(one, Slider) for one in self._controls.values()) else "Controls"
        return (
            f'<div class="film mathjax_ignore" data-film="{html.escape(json.dumps(data, separators=(",", ":")))}">'
            f'<div class="film-controls">{controls}</div>'
            f'<div class="film-buttons">{"".join(buttons)}</div>'
            f'<div class="film-picture"><img src="{first["src"]}" alt="{html.escape(first["alt"])}" '
            f'width="{width}" height="{height}" loading="lazy"></div>'
            f'<p class="film-message" role="status">{html.escape(first["message"])}</p>'
            f'<p class="film-note">{others} move one at a time here. To combine them, '
            '<a href="#live-lesson">open the live lesson</a>.</p></div>'
        )

    def _control(self, name: str, place: int, text: str) -> str:
        control = self._controls[name]
        symbol = html_name(name) if isinstance(control, Slider) or control.meaning else name.replace("_", " ")
        label = html.escape(control.meaning)
        label = label if control.meaning.startswith(f"{name} ") else f"{symbol}&ensp;{label}"
        if isinstance(control, Slider):
            last = len(self._positions[name]) - 1
            field = (
                f'<input type="range" min="0" max="{last}" value="{place}" aria-valuetext="{text}" autocomplete="off">'
            )
            return f"<label><span>{label}</span>{field}<output>{text}</output></label>"
        options = (
            f'<option value="{n}"{" selected" * (n == place)}>{html.escape(words)}</option>'
            for n, words in enumerate(control.options)
        )
        return f'<label><span>{label}</span><select autocomplete="off">{"".join(options)}</select></label>'
