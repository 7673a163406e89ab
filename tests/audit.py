"""Runs inside a lesson's kernel: records its checks and figures, and afterwards puts them on trial."""

from collections.abc import Mapping

import nbformat
import numpy as np
import pandas as pd
import sympy as sp

from dsgelib.algebra.equation import Equation, residual
from dsgelib.algebra.expectation import Expectation
from dsgelib.algebra.rewrite import substitute
from dsgelib.algebra.symbols import Value
from dsgelib.derivation import chain, exercises, steps
from dsgelib.derivation.blanks import Blank
from dsgelib.derivation.checker.compare import compare
from dsgelib.errors import FAILURES
from dsgelib.errors.doubts import held_back
from dsgelib.figures.controls import Slider
from dsgelib.figures.live import LiveFigure
from dsgelib.figures.subject import defaults

ticked = []  # each claim that got a tick, with the test that it passed
marked = []  # each answer to an exercise, with its question and its verdict
figures, plotted = [], []


def record():
    build, bundle = LiveFigure.__init__, LiveFigure._outputs
    judge_line, mark = chain.judge_line, exercises.mark

    def recorded_build(figure, *arguments):
        build(figure, *arguments)
        figures.append(figure)

    def recorded_bundle(figure):
        ((data, metadata),) = bundle(figure)
        plotted.append(metadata["dsgelib"]["panels"])
        return [(data, metadata)]

    def recorded_compare(claim, follows_from, using):
        if (verdict := compare(claim, follows_from, using)).holds:
            ticked.append((claim, lambda other: compare(other, follows_from, using).holds))
        return verdict

    def recorded_line(line, *given):
        if (verdict := judge_line(line, *given)).holds:
            ticked.append((line.statement, lambda other: judge_line(line._replace(statement=other), *given).holds))
        return verdict

    def recorded_mark(answer, question):
        marked.append((answer, question, (result := mark(answer, question)).verdict))
        return result

    LiveFigure.__init__, LiveFigure._outputs = recorded_build, recorded_bundle
    steps.compare, chain.judge_line, exercises.mark = recorded_compare, recorded_line, recorded_mark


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


def passes(test, claim):
    try:
        return test(claim)
    except ValueError:  # undecided, or refused: either way there is no tick
        return False


def every_flipped_sign_fails():
    assert ticked, "the lesson checks nothing"
    survivors = [str(flipped) for claim, test in list(ticked) for flipped in sign_flips(claim) if passes(test, flipped)]
    assert not survivors, "these wrong claims pass:\n" + "\n".join(survivors)


def solution_holds(code, namespace):
    marked.clear()
    before = len(ticked)
    exec(code, namespace)
    assert marked or len(ticked) > before or "assert " in code, f"this solution checks nothing:\n{code}"
    for answer, question, verdict in list(marked):
        assert verdict == "right", f"{answer} is marked: {exercises.mark(answer, question).words}"
        for unfinished in _not_answers(answer, question):
            assert exercises.mark(unfinished, question).verdict != "right", f"{unfinished} is accepted for {answer}"


def _not_answers(answer, question):
    """Yield the question as a reader might paste it back, and the right answer with a sign flipped."""
    if question.tolerance is not None:
        yield from (-answer, answer + 3 * question.tolerance, 0)
        return
    assert question.in_terms_of is not None, f"say what {answer} is to be written in"
    for given in (question.follows_from, substitute(question.follows_from, *question.using)):
        if given != answer or given is question.follows_from:
            yield from (given, given.reversed, Equation(residual(given), 0)) if isinstance(given, sp.Eq) else [given]
    yield from sign_flips(answer)


def every_blank_is_marked(namespace):
    blanks = {name: one for name, one in namespace.items() if isinstance(one, Blank)}
    assert len(blanks) >= 4, "tag at least four cells key-step"
    for name, blank in blanks.items():
        left, right = blank._result.args
        assert blank._marked(...).verdict == "unanswered"
        for answer in (right, Equation(left, right)):
            assert (marked := blank._marked(answer)).verdict == "right", f"{name}: {marked.words}"
        pasted = [blank._result, left, *([] if blank._start in (None, right, blank._result) else [blank._start])]
        for answer in (*pasted, -right, *list(sign_flips(right))[:4]):
            assert blank._marked(answer).verdict != "right", f"{name}: {answer} is accepted for {blank._result}"


def stored_figures_are_fresh(path):
    outputs = [output for cell in nbformat.read(path, as_version=4).cells for output in cell.get("outputs", [])]
    stored = [
        output.metadata.get("dsgelib", {}).get("panels") for output in outputs if "image/png" in output.get("data", {})
    ]
    assert len(stored) == len(plotted) and all(stored), "run `make notebooks`"
    for old, new in zip(stored, plotted, strict=True):
        assert not (stale := differences(old, new)), f"a stored figure is stale, in {stale}: run `make notebooks`"


def differences(old, new):
    """Name what differs between two records of a figure's panels, beyond what another BLAS would change."""
    if [panel.keys() for panel in old] != [panel.keys() for panel in new]:
        return ["its panels"]
    pairs = zip(old, new, strict=True)
    return [f"{one['title']}: {key}" for one, other in pairs for key in one if not _agree(one[key], other[key])]


def _agree(old, new):
    entries = [pd.Series(text.split("|")) for text in (old, new)]
    if len(entries[0]) != len(entries[1]):
        return False
    before, after = (pd.to_numeric(some, errors="coerce") for some in entries)
    largest = before[np.isfinite(before)].abs().max()
    return ((entries[0] == entries[1]) | ((before - after).abs() <= 1e-4 * largest + 1e-9)).all()


def every_figure_follows_its_controls():
    assert len(figures) >= 2, "a lesson has at least two live figures"
    for figure in figures:
        sweep(figure)


def sweep(figure):
    """Work the widgets as a reader would, and hold what is shown against a solve that bypasses the figure."""
    board, controls = figure._dashboard, {name: figure._subject.controls[name] for name in figure.values}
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
        _shown_rightly(figure, scenario := {name: figure._scenarios[words][name] for name in controls})
        assert {name: widget.value for name, widget in board.inputs.items()} == scenario
        assert (bytes(board.image.value) == first_pixels) == (words == "Reset"), f"{words} changes nothing"


def _shown_rightly(figure, values):
    """Return the plotted numbers, or None where the figure rightly reports that there is no solution."""
    message, expected = figure._dashboard.message.value, []
    assert figure.values == values
    try:
        with held_back() as doubts:
            for panel in _fresh_panels(figure._subject, values):
                expected.append(panel.numbers())
    except tuple(FAILURES) as error:
        assert type(figure._state.error) is type(error) and str(error).split(".")[0][:25] in message, (values, message)
        assert [pen.faded for pen in figure._canvas._pens][len(expected) :] == [True] * (
            len(figure._state.panels) - len(expected)
        )
        assert _same([panel.numbers() for panel in figure._state.panels[: len(expected)]], expected), values
        return None
    assert bool(message) == bool(doubts) and not any(pen.faded for pen in figure._canvas._pens), (values, message)
    assert _same([panel.numbers() for panel in figure._state.panels], expected), values
    return expected


def _fresh_panels(subject, values):
    def taken_by(function):
        return {name: value for name, value in values.items() if name in defaults(function)}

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
