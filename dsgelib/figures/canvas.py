"""From panels to pixels. Frames are drawn once and remembered; a move of a slider redraws only the marks."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from .panels import Panel
from .pen import FADED, FONT, PLAIN, Pen

WIDTH, LEGEND = 9.6, 0.36  # inches
DPI = 144  # shown at 96 to the inch, so that it is sharp on a dense screen
_MARGINS = {"left": 0.78, "right": 0.16, "bottom": 0.56, "top": 0.36}


class Canvas:
    """A fixed layout for a list of panels. It uses no pyplot and no mathtext, which are not safe across threads."""

    def __init__(self, panels: Sequence[Panel]) -> None:
        self._frames = [panel.frame() for panel in panels]
        cells = sum(panel.width for panel in panels)
        columns = max(2 if cells == 4 else min(cells, 3), *(panel.width for panel in panels))
        places, row, column = [], 0, 0
        for panel in panels:
            row, column = (row + 1, 0) if column + panel.width > columns else (row, column)
            places.append((row, column))
            column += panel.width
        row_height = 2.3 if row else 3.0
        self.size = WIDTH, (row + 1) * row_height + LEGEND
        self.figure = Figure(self.size, dpi=DPI, facecolor="white")
        self.figure.set_layout_engine("none")
        self._agg = FigureCanvasAgg(self.figure)

        series = list(dict.fromkeys(name for panel in panels for name in panel.series()))
        regions = list(dict.fromkeys(name for panel in panels for name in panel.regions()))
        self._pens = []
        for panel, (row, column) in zip(panels, places, strict=True):
            left, bottom = column * WIDTH / columns, self.size[1] - (row + 1) * row_height
            axes = self._add_axes(panel, left, bottom, panel.width * WIDTH / columns, row_height)
            self._pens.append(Pen(axes, series, regions))
            panel.draw_frame(self._pens[-1])
        self._add_legend(series, regions)
        self._agg.draw()
        self._background = self._agg.copy_from_bbox(self.figure.bbox)

    def _add_axes(self, panel: Panel, left: float, bottom: float, width: float, height: float) -> Any:
        across, up = self.size
        inner_width, inner_height = width - _MARGINS["left"] - _MARGINS["right"], height - _MARGINS["bottom"]
        axes = self.figure.add_axes(
            (
                (left + _MARGINS["left"]) / across,
                (bottom + _MARGINS["bottom"]) / up,
                inner_width / across,
                (inner_height - _MARGINS["top"]) / up,
            ),
            facecolor="white",
            yticks=[],
        )
        title = {"fontsize": FONT + 1, "fontweight": "bold", "va": "baseline", **PLAIN}
        self.figure.text((left + 0.12) / across, (bottom + height - 0.24) / up, panel.title, **title)
        axes.set_xlabel(panel.x, fontsize=FONT - 0.5, labelpad=2, **PLAIN)
        axes.set_ylabel(panel.y, fontsize=FONT - 0.5, **PLAIN)
        axes.yaxis.set_label_coords(-0.52 / inner_width, 0.5)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.spines["bottom"].set_color("#888888")
        axes.tick_params(labelsize=FONT - 1, color="#888888", labelcolor=PLAIN["color"])
        return axes

    def _add_legend(self, series: list[str], regions: list[str]) -> None:
        pen = self._pens[0]
        keys: list[Any] = [Line2D([], [], color=pen.colour(name), lw=2) for name in series]
        for key, name in zip(keys, series, strict=True):
            key.set_dashes([length / 2 for length in pen.dashes(name) or ()])
        keys += [Patch(facecolor=pen.region_colour(kind)) for kind in regions]
        keys.append(Line2D([], [], color=FADED, alpha=0.6, linewidth=3.2))
        names = [*series, *regions, "starting values (after a move)"]
        size = min(FONT - 0.5, 1150 / sum(len(name) + 7 for name in names))
        legend = self.figure.legend(
            keys, [" "] * len(names), loc="lower center", ncols=len(names), frameon=False, fontsize=size
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, **PLAIN)

    def fitting(self, panels: Sequence[Panel]) -> "Canvas":
        """Return this canvas, or a new one if the panels need other frames."""
        return self if self._frames == [panel.frame() for panel in panels] else Canvas(panels)

    def draw(self, panels: Sequence[Panel], start: Mapping[str, Panel], fresh: int, notice: str) -> None:
        """Draw the marks. Panels after the first ``fresh`` are out of date: they fade, and carry the notice."""
        self._agg.restore_region(self._background)
        renderer = self._agg.get_renderer()
        for n, (panel, pen) in enumerate(zip(panels, self._pens, strict=True)):
            before = start.get(panel.title)
            alike = before and (type(before), before.y) == (type(panel), panel.y)
            moved = before and not np.array_equal(before.numbers(), panel.numbers())
            pen.marks.items, pen.faded = [], n >= fresh
            panel.draw_marks(pen, before if alike and moved else None)
            if pen.faded:
                pen.notice(notice)
            pen.marks.draw(renderer)

    def forget_limits(self) -> None:
        for pen in self._pens:
            pen.limits = None

    def jpeg(self) -> bytes:
        """Return the picture in the format that is quickest to encode."""
        return self._encoded(self._image(), format="JPEG", quality=85)

    def png(self) -> bytes:
        """Return the picture in a form small enough to store in a notebook."""
        return self._encoded(self._image().convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE), format="PNG")

    def exported(self, kind: str) -> bytes:
        """Return the picture as matplotlib saves it."""
        buffer = io.BytesIO()
        self.figure.savefig(buffer, format=kind, dpi=DPI, facecolor="white")
        return buffer.getvalue()

    def _image(self) -> Image.Image:
        pixels = self._agg.buffer_rgba()
        return Image.frombuffer("RGBX", pixels.shape[1::-1], pixels, "raw", "RGBX", 0, 1)

    @staticmethod
    def _encoded(image: Image.Image, **options: Any) -> bytes:
        buffer = io.BytesIO()
        image.save(buffer, **options)
        return buffer.getvalue()
