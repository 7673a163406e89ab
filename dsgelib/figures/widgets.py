"""The widgets of a live figure: controls above, the picture, and a line for messages below."""

import base64
import html
from collections.abc import Callable, Collection, Mapping
from typing import Any

import ipywidgets

from dsgelib.algebra.names import html_name

from .controls import Control, Slider

# The kernel cannot know the theme, so the browser swaps light for dark, and keeps each hue.
# A page that holds every cell would go over a whole lesson's maths at each move, so let it skip what is out of sight.
# Recent JupyterLabs do so by default. Where it takes cells off the page itself, its viewport is not "relative".
_STYLE = """<style>
[data-jp-theme-light="false"] .dsgelib-picture, .vscode-dark .dsgelib-picture {
    filter: invert(0.93) hue-rotate(180deg);
}
.jp-WindowedPanel-viewport[style*="relative"] > .jp-Cell {
    content-visibility: auto;
    contain-intrinsic-size: auto 100px;
}
.dsgelib-controls .widget-readout { contain: strict }
.dsgelib-controls .noUi-base { contain: size layout }
</style>"""


class Dashboard:
    """Shows a figure's state and reports what the reader does. It decides nothing itself."""

    def __init__(
        self,
        controls: Mapping[str, Control],
        spare: Collection[str],
        buttons: Mapping[str, Callable[[], None]],
        on_change: Callable[[str, Any], None],
        on_wanted: Callable[[str], None],
        inches: tuple[float, float],
    ) -> None:
        self._controls, self._on_change, self._quiet = controls, on_change, False
        self.inputs: dict[str, Any] = {}
        self.buttons = {words: _button(words, action) for words, action in buttons.items()}
        self.image = ipywidgets.Image(format="url", layout={"width": "100%", "margin": "0"})
        # A fixed height, so that the page does not jump when a message comes.
        self.message = ipywidgets.HTML(layout={"height": "62px", "overflow": "auto", "margin": "2px 0"})
        shown = [name for name in controls if name not in spare]
        dropdowns = [name for name in shown if not isinstance(controls[name], Slider)]
        apart = dropdowns[-6:] if len(dropdowns) >= 6 else []  # so many need less room each
        self._grid = _grid([self._row(name) for name in shown if name not in apart], 385)
        grids = [self._grid, _grid(list(map(self._row, apart)), 250)] if apart else [self._grid]
        self.menu = _menu({name: controls[name] for name in spare}, on_wanted) if spare else None
        bar = ipywidgets.HBox(
            [*self.buttons.values(), *filter(None, [self.menu])],
            layout={"flex_flow": "row wrap", "margin": "0 0 4px 0"},
        )
        self.image.add_class("dsgelib-picture")
        style = ipywidgets.HTML(_STYLE, layout={"display": "none"})
        self.box = ipywidgets.VBox(
            [*grids, bar, self.image, self.message, style], layout={"max_width": f"{96 * inches[0]:.0f}px"}
        )
        self._when_unseen: Callable[[], None] | None = None
        self.box._view_count = 0  # asks the browser to keep the count
        self.box.observe(self._count_changed, "_view_count")

    def _row(self, name: str) -> Any:
        self.inputs[name] = self._input(name, self._controls[name])
        return ipywidgets.HBox([_label(name, self._controls[name]), self.inputs[name]], layout={"overflow": "hidden"})

    def add(self, name: str) -> None:
        """Take a control out of the menu, and put it with the others."""
        assert self.menu
        self._grid.children += (self._row(name),)
        self.menu.index = 0
        self.menu.options = [option for option in self.menu.options if option[1] != name]

    def _input(self, name: str, control: Control) -> Any:
        shared = {"tooltip": name, "layout": {"width": "auto", "flex": "1 1 0", "min_width": "0"}}
        if isinstance(control, Slider):
            kind = ipywidgets.IntSlider if control.is_whole else ipywidgets.FloatSlider
            scale = {"min": control.low, "max": control.high, "step": control.step}
            readout = "d" if control.is_whole else f".{control.digits}f"
            widget = kind(control.start, **scale, readout_format=readout, continuous_update=True, **shared)
        else:
            widget = ipywidgets.Dropdown(options=list(control.options.items()), value=control.start, **shared)
        widget.observe(lambda change: self._changed(name, change["new"]), "value")
        return widget

    def _changed(self, name: str, value: Any) -> None:
        if not self._quiet:
            self._on_change(name, value)

    def show_values(self, values: Mapping[str, Any]) -> None:
        self._quiet = True
        try:
            for name in values.keys() & self.inputs.keys():
                self.inputs[name].value = values[name]
        finally:
            self._quiet = False

    def show_picture(self, jpeg: bytes, inches: tuple[float, float]) -> None:
        # As a data URL it reaches the screen a frame sooner than as bytes, which the browser would fetch as a blob.
        self.image.value = b"data:image/jpeg;base64," + base64.b64encode(jpeg)
        self.image.width, self.image.height = (round(96 * length) for length in inches)

    def when_unseen(self, action: Callable[[], None] | None) -> None:
        """Act once the browser shows these widgets nowhere. A copy of a cell shows them too, unknown to the kernel."""
        self._when_unseen = action
        self._count_changed()

    def _count_changed(self, _: Any = None) -> None:
        if self._when_unseen and self.box._view_count <= 0:
            self._when_unseen()

    def close(self) -> None:
        _close(self.box)

    def say(self, text: str, alarm: bool = False) -> None:
        style = f"line-height: 1.4; padding-left: 8px; border-left: 4px solid {'#d55e00' if alarm else '#888888'}"
        # The class keeps JupyterLab from typesetting anything between dollar signs.
        self.message.value = (
            text and f"<div role='status' class='mathjax_ignore' style='{style}'>{html.escape(text)}</div>"
        )


def _close(widget: Any) -> None:
    """Closing a box leaves its children open, and every layout and style is a widget too."""
    for part in (*getattr(widget, "children", ()), *(getattr(widget, name, None) for name in ("layout", "style"))):
        if part:
            _close(part)
    widget.close()


def _label(name: str, control: Control) -> Any:
    symbol = html_name(name) if isinstance(control, Slider) or control.meaning else html.escape(name.replace("_", " "))
    text = f"<span style='font-size: 1.15em'>{symbol}</span>&ensp;{html.escape(control.meaning)}"
    if control.meaning.startswith(f"{name} "):  # not "price price today"
        text = html.escape(control.meaning)
    return ipywidgets.HTML(
        f"<div class='mathjax_ignore' style='line-height: 1.1; min-height: 28px; display: flex; align-items: center'>"
        f"<span>{text}</span></div>",
        layout={"flex": "0 0 200px" if isinstance(control, Slider) else "0 0 auto", "margin": "2px 8px 2px 2px"},
    )


def _grid(rows: list[Any], pixels: int) -> Any:
    columns = f"repeat(auto-fill, minmax({pixels}px, 1fr))"
    grid = ipywidgets.GridBox(rows, layout={"grid_template_columns": columns, "grid_gap": "0 12px"})
    return grid.add_class("dsgelib-controls")


def _menu(controls: Mapping[str, Control], on_wanted: Callable[[str], None]) -> Any:
    options = [(f"{name}: {one.meaning}" if one.meaning else name, name) for name, one in controls.items()]
    menu = ipywidgets.Dropdown(options=[("Add a slider…", ""), *options], layout={"width": "200px"})
    menu.observe(lambda change: on_wanted(change["new"]), "value")
    return menu


def _button(words: str, action: Callable[[], None]) -> Any:
    button = ipywidgets.Button(description=words, layout={"width": "auto"})
    button.on_click(lambda _: action())
    return button
