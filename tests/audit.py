"""Runs inside a lesson's kernel: records its checks and figures, and afterwards puts them on trial."""

import inspect
from collections.abc import Mapping

import numpy as np
import sympy as sp

from dsgelib.algebra import steps
from dsgelib.algebra.compare import compare
from dsgelib.algebra.equation import Equation
from dsgelib.algebra.expectation import Expectation
from dsgelib.algebra.symbols import Value
from dsgelib.figures.controls import Slider
from dsgelib.figures.live import LiveFigure
from dsgelib.solvers.errors import FAILURES

comparisons, figures = [], []


def record():
    build = LiveFigure.__init__

    def recorded_build(figure, *arguments):
        build(figure, *arguments)
        figures.append(figure)

    def recorded_compare(claim, follows_from, using):
        verdict = compare(claim, follows_from, using)
        comparisons.append((verdict.holds, claim, follows_from, list(using)))
        return verdict

    LiveFigure.__init__, steps.compare = recorded_build, recorded_compare


def sign_flips(expr):
    """Yield the expression with one additive term negated, at any depth, exponents included and dates left alone."""
    if isinstance(expr, sp.MatrixBase):
        for place in (place for place in np.ndindex(expr.shape) if expr[place] != 0):
            flipped = expr.as_mutable()
            flipped[place] *= -1
            yield flipped.as_immutable()
        return
    if isinstance(expr, Value) or not expr.args:
        return
    dates_or_limits = isinstance(expr, Expectation | sp.Sum | sp.Product | sp.Integral | sp.Derivative | sp.Subs)
    make = Equation if isinstance(expr, sp.Eq) else expr.func
    for n, part in enumerate(expr.args[:1] if dates_or_limits else expr.args):
        lone_side = isinstance(expr, sp.Eq) and not part.is_Add and not any(side == 0 * side for side in expr.args)
        for changed in [*([-part] if expr.is_Add or lone_side else []), *sign_flips(part)]:
            yield make(*expr.args[:n], changed, *expr.args[n + 1 :])


def every_flipped_sign_fails():
    passed = [entry[1:] for entry in comparisons if entry[0]]
    assert passed, "the lesson checks nothing"
    flips = [(flipped, *rest) for claim, *rest in passed for flipped in sign_flips(claim)]
    survivors = [str(flip[0]) for flip in flips if compare(*flip).holds]
    assert not survivors, "these wrong claims pass:\n" + "\n".join(survivors)
    return len(passed), len(flips)


def solution_holds(code, namespace):
    before = len(comparisons)
    exec(code, namespace)
    verdicts = [entry[0] for entry in comparisons[before:]]
    assert all(verdicts), f"this solution is marked wrong:\n{code}"
    assert verdicts or "assert " in code, f"this solution checks nothing:\n{code}"


def every_figure_follows_its_controls():
    assert len(figures) >= 2, "a lesson has at least two live figures"
    for figure in figures:
        sweep(figure)


def sweep(figure):
    """Work the widgets as a reader would, and hold what is shown against a solve that bypasses the figure."""
    board, controls = figure._dashboard, figure._subject.controls
    start = {name: control.start for name, control in controls.items()}
    board.buttons["Reset"].click()
    first_numbers, first_pixels = _shown_rightly(figure, start), bytes(board.image.value)
    assert first_numbers is not None

    for name, control in controls.items():
        if isinstance(control, Slider):
            nudged = control.start + (control.step if control.start + control.step <= control.high else -control.step)
            positions = [control.low, control.high, round(nudged, 14)]
        else:
            options = list(control.options.values())
            positions = options if len(options) <= 5 else [options[0], options[-1]]
        moved = False
        for position in positions:
            board.inputs[name].value = position
            numbers = _shown_rightly(figure, start | {name: position})
            if numbers is not None and not _same(numbers, first_numbers):
                moved = moved or bytes(board.image.value) != first_pixels
        assert moved, f"{name} changes nothing in {figure}"
        board.buttons["Reset"].click()
        assert bytes(board.image.value) == first_pixels, f"Reset after {name} does not restore {figure}"

    for words in [*list(board.buttons)[1:], "Reset"]:
        board.buttons[words].click()
        _shown_rightly(figure, figure._scenarios[words])
        assert {name: widget.value for name, widget in board.inputs.items()} == figure._scenarios[words]
        assert (bytes(board.image.value) == first_pixels) == (words == "Reset"), f"{words} changes nothing"


def _shown_rightly(figure, values):
    """Return the plotted numbers, or None where the figure rightly reports that there is no solution."""
    message, expected = figure._dashboard.message.value, []
    assert figure.values == values
    try:
        for panel in _fresh_panels(figure._subject, values):
            expected.append(panel.numbers())
    except tuple(FAILURES) as error:
        assert type(figure._error) is type(error) and str(error).split(".")[0][:25] in message, (values, message)
        assert [pen.faded for pen in figure._canvas._pens][len(expected) :] == [True] * (
            len(figure._panels) - len(expected)
        )
        assert _same([panel.numbers() for panel in figure._panels[: len(expected)]], expected), values
        return None
    assert not message and not any(pen.faded for pen in figure._canvas._pens), (values, message)
    assert _same([panel.numbers() for panel in figure._panels], expected), values
    return expected


def _fresh_panels(subject, values):
    def taken_by(function):
        return {name: value for name, value in values.items() if name in inspect.signature(function).parameters}

    def calibrated(model):
        return model.calibrate(**{name: value for name, value in values.items() if name in model.calibration})

    source = subject._source
    source = source(**taken_by(source)) if callable(source) else source
    if isinstance(source, Mapping):
        models = [{title: calibrated(model) for title, model in source.items()}]
    else:
        models = [] if source is None else [calibrated(source)]
    panels = subject._picture(*models, **taken_by(subject._picture))
    return panels if hasattr(panels, "__iter__") else [panels]


def _same(these, those):
    def equal(a, b):
        return a == b if isinstance(a, str) or isinstance(b, str) else a == b or abs(a - b) <= 1e-9 * (1 + abs(b))

    if [np.shape(one) for one in these] != [np.shape(one) for one in those]:
        return False
    return all(
        equal(a, b) for one, other in zip(these, those, strict=True) for a, b in zip(one.flat, other.flat, strict=True)
    )
