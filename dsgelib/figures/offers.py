"""What `explore` offers when it is not told: a range for each parameter, and the few sliders to begin with."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from dsgelib.engine.labels import Label
from dsgelib.errors import ModelError
from dsgelib.errors.doubts import held_back

FIRST_SLIDERS = 4
MOST_TRIALS = 30  # each is a solve


def ranges(model: Any) -> dict[str, Label]:
    """Return a label with a range for each parameter that is a number and matters. Those that had one come first."""
    offered = {name: label for name, label in model.labels.items() if label.range and name in model.calibration}
    idle = model._idle_parameters()
    for name, value in model.calibration.items():
        if isinstance(value, float) and name not in offered and name not in idle:
            label = model.labels.get(name, Label(""))
            low, high = _usual_range(name.lower(), value)
            least, most = label.bounds or (None, None)
            low = (least + value) / 2 if least is not None and low <= least <= value else low
            high = (most + value) / 2 if most is not None and value <= most <= high else high
            if 1e-12 < high - low < 1e15:
                offered[name] = Label(label.meaning, (low, high))
    return offered


def _usual_range(name: str, value: float) -> tuple[float, float]:
    """Go by the name where that is conventional, and otherwise stay on the same side of 0 and of 1."""
    if name.startswith("corr_") and abs(value) <= 1:
        return min(value, -0.95), max(value, 0.95)
    if value < 0:
        low, high = _usual_range(name, -value)
        return -high, -low
    if name.startswith("stderr_") and value:
        return 0, _rounded(3 * value, value, math.ceil)
    if value == 0 or (re.match(r"c?rho", name) and value < 1):
        return 0, max(value, 0.99)
    if 0.95 <= value < 1:  # a discount factor or a persistence, for which the distance from 1 is what counts
        gap = 1 - value
        return _rounded(value - 4 * gap, gap, math.floor), _rounded(value + 0.9 * gap, gap / 3, math.floor)
    if 1 < value < 1.05:  # a gross rate
        return 1, _rounded(3 * value - 2, value - 1, math.ceil)
    low, high = (value / 3, min(2 * value, (3 + value) / 4)) if value < 1 else (value / 2, 2 * value)
    return _rounded(low, low, math.floor), _rounded(high, min(high, abs(1 - high)), math.ceil)


def _rounded(number: float, scale: float, way: Callable[[float], int]) -> float:
    """Round to the first digit of ``scale``, or to the second if the first is small."""
    step = 10.0 ** math.floor(math.log10(max(scale / 3, 1e-300)))
    return float(f"{way(round(number / step, 6)) * step:.14g}")


def first_sliders(model: Any, offered: dict[str, Label], plotted: Callable[[Any], np.ndarray]) -> list[str]:
    """Return the author's choice if there is one, or else the first few parameters that move the picture."""
    chosen = [name for name in offered if name in model.labels and model.labels[name].range]
    if chosen or len(offered) <= FIRST_SLIDERS:
        return (chosen or list(offered))[:FIRST_SLIDERS]
    with held_back():
        start = plotted(model)
        for name, label in list(offered.items())[:MOST_TRIALS]:
            assert label.range
            value = model.calibration[name]
            far = max(label.range, key=lambda end: abs(end - value))
            try:
                moved = plotted(model.calibrate(**{name: value + (far - value) / 20}))
            except ModelError:
                continue
            chosen += [name] * bool(np.abs(moved - start).max() > 1e-6 * np.abs(start).max())
            if len(chosen) == FIRST_SLIDERS:
                break
    return chosen or list(offered)[:FIRST_SLIDERS]
