"""What a panel draws with: the course's colours, and marks that are quick to draw."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

# Okabe and Ito's colours, which colour-blind readers can tell apart, each with its own dashes.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
DASHES = ("-", (0, (4, 1.3)), (0, (1, 1)), (0, (5, 1, 1, 1)), "-", (0, (4, 1.3)), (0, (1, 1)))
REGIONS = ("#d9edf9", "#f3c467", "#b8563a", "#4d4d4d", "#8fd0b8", "#cc79a7")
INK, FADED, GRID = "#222222", "#b5b5b5", "#e9e9e9"
FONT = 10.5  # points
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False, "color": INK}  # words stay words, even with a $ in them

_TICKS = MaxNLocator(4, steps=[1, 2, 5, 10])
_TYPEFACE = FontProperties(family=["DejaVu Sans"], size=1)


class Pen:
    """Draws on one pair of axes. The frame goes to matplotlib's own artists; marks collect in `marks`."""

    def __init__(self, axes: Axes, series: Sequence[str], regions: Sequence[str]) -> None:
        self.axes, self._series, self._regions = axes, list(series), list(regions)
        self.marks: list[Artist] = []
        self.faded = False
        self.limits: tuple[float, float] | None = None

    def colour(self, name: str, pale: bool = False) -> Any:
        if name in self._series:
            colour = COLOURS[self._series.index(name) % len(COLOURS)]
        else:
            colour = INK if self._series else COLOURS[0]
        colour = FADED if self.faded else colour
        return tuple(0.72 + 0.28 * part for part in to_rgb(colour)) if pale else colour

    def dashes(self, name: str) -> Any:
        return DASHES[self._series.index(name) % len(DASHES)] if name in self._series else "-"

    def region_colour(self, kind: str) -> Any:
        colour = REGIONS[self._regions.index(kind) % len(REGIONS)]
        return (0.7 + 0.1 * sum(to_rgb(colour)),) * 3 if self.faded else colour

    def horizontal_axis(self, low: float, high: float, names: Sequence[str] | None = None) -> None:
        self.axes.set_xlim((low, high) if low < high else (low - 1, low + 1))
        if names:
            self.axes.set_xticks(range(len(names)), names, fontsize=FONT - 1, **PLAIN)
        else:
            whole = float(low).is_integer() and float(high).is_integer() and high - low > 2
            self.axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole))
            self.axes.xaxis.set_major_formatter(lambda value, _: _tick(value))

    def table_frame(self, rows: Sequence[str], columns: Sequence[str]) -> None:
        """Set the headings, so that the cell in row r and column c spans r to r + 1 and c to c + 1."""
        axes, figure = self.axes, self.axes.get_figure(root=True)
        assert figure is not None
        (left, bottom, width, height), inches = axes.get_position().bounds, figure.get_size_inches()
        left, width = left - 0.65 / inches[0], width + 0.65 / inches[0]  # a table needs no room for ticks
        axes.set_position((left, bottom - 0.45 / inches[1], width, height + 0.45 / inches[1]))
        axes.set_axis_off()
        share = min(0.62, (max(map(_advance, rows)) * FONT / 72 + 0.1) / (width * inches[0]))
        edge = -len(columns) * share / (1 - share)
        header = 0.25 + 0.45 * max(len(column.splitlines()) for column in columns)
        axes.set(xlim=(edge, len(columns)), ylim=(max(len(rows), 4), -header))
        axes.hlines(range(len(rows) + 1), edge, len(columns), colors=[INK, *[GRID] * len(rows)], linewidth=0.8)
        for n, row in enumerate(rows):
            axes.text(edge, n + 0.42, row, va="center", fontsize=FONT, **PLAIN)
        for n, column in enumerate(columns):
            axes.text(n + 0.5, -0.1, column, ha="center", va="bottom", fontsize=FONT - 1, **PLAIN)

    def vertical_axis(self, shown: Iterable[np.ndarray], limits: tuple[float, float] | None, grid: bool = True) -> None:
        """Draw the scale. It stays put while the numbers fit it well, so that curves move and axes do not."""
        if limits is None:
            values = np.concatenate([[0.0], *(part.ravel() for part in shown)])
            low, high = values.min(), values.max()
            limits = self.limits
            if high - low < 1e-10:  # rounding error is not worth magnifying
                limits = (-1.0, 1.0)
            elif limits is None or low < limits[0] or high > limits[1] or high - low < 0.4 * (limits[1] - limits[0]):
                limits = (1.25 * low - 0.05 * (high - low), 1.25 * high + 0.05 * (high - low))
        if limits != self.limits:
            self.limits = limits
            self.axes.set_ylim(limits)
        ticks = np.array([tick for tick in _TICKS.tick_values(*limits) if limits[0] <= tick <= limits[1]])
        left, right = self.axes.get_xlim()
        if grid:
            across, up = np.tile([left, right, np.nan], len(ticks)), np.repeat(ticks, 3)
            self.add(Line2D(across, up, color=GRID, linewidth=0.8))
            self.add(Line2D([left, right], [0, 0], color="#888888", linewidth=0.8))
        self.words(np.full(len(ticks), left), ticks, [_tick(tick) for tick in ticks], before=True)

    def line(self, x: np.ndarray, y: np.ndarray, name: str, pale: bool) -> None:
        style = {"linewidth": 3.2} if pale else {"linewidth": 2, "linestyle": self.dashes(name)}
        self.add(Line2D(x, y, color=self.colour(name, pale), marker="o" if len(x) == 1 else "", **style))

    def dots(self, x: Any, y: Any, pale: bool, name: str | None = None) -> None:
        colour = (FADED if pale or self.faded else INK) if name is None else self.colour(name, pale)
        dots = Line2D(np.atleast_1d(x), np.atleast_1d(y), linestyle="", marker="o", markersize=9, color=colour)
        dots.set_markeredgecolor("white")
        self.add(dots, clip=False)

    def boxes(self, left: np.ndarray, right: np.ndarray, bottom: np.ndarray, top: np.ndarray, colour: Any) -> None:
        if len(left):
            corners = np.array([[left, bottom], [right, bottom], [right, top], [left, top]]).transpose(2, 0, 1)
            self.add(PathPatch(Path.make_compound_path_from_polys(corners), facecolor=colour, lw=0, antialiased=False))

    def words(self, x: Any, y: Any, texts: Iterable[str], pale: bool = False, before: bool = False) -> None:
        """Write texts centred on points, or just ``before`` them.

        matplotlib takes 2 ms to lay out each text. Outlines put together from remembered letters take almost none.
        """
        if not (outlines := [_outline(text, before) for text in texts]):
            return
        colour = "#8c8c8c" if pale else FADED if self.faded else INK
        size = FONT - 2.5 if pale else FONT - 1 if before else FONT
        marks = PathCollection(outlines, [size**2], facecolors=colour, linewidths=0, offsets=np.column_stack([x, y]))
        marks.set_offset_transform(self.axes.transData)
        self.add(marks, clip=False)
        marks.set_transform(Affine2D())

    def notice(self, text: str) -> None:
        """Write across the middle of a faded panel."""
        self.words([np.mean(self.axes.get_xlim())], [np.mean(self.axes.get_ylim())], [text])
        self.marks[-1].set(facecolor=INK)

    def add(self, mark: Artist, clip: bool = True) -> None:
        mark.set_figure(self.axes.figure)
        mark.set_transform(self.axes.transData)
        mark.set_clip_box(self.axes.bbox)
        mark.set_clip_on(clip)
        self.marks.append(mark)


def _tick(value: float) -> str:
    return f"{round(value, 13):zg}".replace("-", "−")


@lru_cache(maxsize=512)
def _letter(letter: str) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the outline of a letter one unit high, and the room it takes."""
    large = _TYPEFACE.copy()
    large.set_size(100)
    with_it, without = (text_to_path.get_text_width_height_descent(s, large, False)[0] for s in (f"|{letter}|", "||"))
    if letter.isspace():
        return np.zeros((0, 2)), np.zeros(0, np.uint8), (with_it - without) / 100
    outline = TextPath((0, 0), letter, prop=_TYPEFACE)
    return np.asarray(outline.vertices), np.asarray(outline.codes), (with_it - without) / 100


def _advance(text: str) -> float:
    return sum(_letter(letter)[2] for letter in text)


@lru_cache(maxsize=4096)
def _outline(text: str, before: bool) -> Path:
    vertices, codes = [np.zeros((1, 2))], [np.array([Path.MOVETO], np.uint8)]
    left = -_advance(text) - 0.45 if before else -_advance(text) / 2
    for points, moves, advance in map(_letter, text):
        vertices.append(points + (left, -0.36))
        codes.append(moves)
        left += advance
    return Path(np.concatenate(vertices), np.concatenate(codes))
