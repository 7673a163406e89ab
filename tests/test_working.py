"""What a step puts on the page: its working, its terms in order, and where it fails."""

import re

import nbformat
import pytest
from nbconvert import HTMLExporter
from sympy import Eq, ImmutableMatrix, Integral, Rational, Sum, exp, log, oo, symbols

from dsgelib import (
    CheckFailed,
    E,
    Undecided,
    approx,
    check,
    define,
    derive,
    hence,
    log_linearize,
    maximize,
    minimize,
    parameters,
    same,
    shocks,
    steady,
    t,
    variables,
)
from dsgelib.algebra.latex import LINE, typeset, width

x, y, z, pi = variables("x y z pi")
C, K, N, P, W, Y, lam = variables("C K N P W Y lam", positive=True)
beta, kappa, rho = parameters("beta kappa rho")
eps = shocks("eps")
j, l = symbols("j l", integer=True, nonnegative=True)


def in_order(text, *parts):
    return re.search(".*".join(map(re.escape, parts)), text, re.S)


def test_terms_and_factors_stand_as_typed(page):
    define(Eq(pi[t], beta * E[t](pi[t + 1]) + kappa * x[t]))
    define(Eq(pi[t], kappa * x[t] + beta * E[t](pi[t + 1])))
    named = z[t] - y[t] + x[t]
    define(Eq(pi[t], rho * kappa * named))
    define(Eq(Y[t], W[t] / P[t] * N[t]))
    define(Eq(pi[t], x[t] + y[t] + z[t]), order=[z, y])
    expected = [
        (r"\beta", r"\kappa"),
        (r"\kappa", r"\beta"),
        (r"\rho", r"\kappa", "z_", "- y_", "+ x_"),
        (r"\frac{W_{t}}{P_{t}}", "N_"),
        ("z_", "y_", "x_"),
    ]
    for bundle, parts in zip(page, expected, strict=True):
        assert in_order(bundle["text/latex"], *parts), bundle


def test_without_a_source_the_order_is_an_economists(page):
    exec("define(Eq(x[t], eps[t] + rho * x[t - 1]))")
    assert in_order(page.of("latex"), r"\rho", r"\varepsilon")


def test_reading_the_order_runs_nothing_twice(page):
    calls = []

    def helper():
        calls.append(1)
        return y[t]

    define(Eq(x[t], helper() + z[t]))
    assert calls == [1]


def test_the_working_names_each_substitution_and_gives_the_line_that_results(page):
    first = define(Eq(y[t], 2 * z[t]), paper="(7)")
    other_law = define(Eq(z[t], rho * pi[t]))
    page.clear()
    check(Eq(x[t], 2 * rho * pi[t]), Eq(x[t], y[t]), using=[first, other_law])
    line, working = page
    assert "✓" in line["text/latex"] and "<" not in line["text/latex"] and "text/html" not in line
    parts = "<details>", "x_{t} = y_{t}", "(7)", r"x_{t} = 2\, z_{t}", "other law", r"x_{t} = 2\, \rho\, \pi_{t}"
    assert in_order(working["text/markdown"], *parts, "</details>")


def test_the_working_of_a_log_linearisation_has_each_terms_expansion(page):
    check(Eq(Y.ss * Y.hat[t], C.ss * C.hat[t] + K.ss * K.hat[t]), log_linearize(Eq(Y[t], C[t] + K[t])))
    for name in "YCK":
        assert rf"{name}_{{t}} \approx \bar{{{name}}} + \bar{{{name}}}\, \hat{{{name}}}_{{t}}" in page.of("markdown")


def test_long_working_is_cut_short_and_says_so(page):
    names = variables("v0:20")
    using = [Eq(one[t], other[t]) for one, other in zip(names, names[1:], strict=False)]
    check(Eq(x[t], names[-1][t]), Eq(x[t], names[0][t]), using=using)
    assert "Cut short" in page.of("markdown") and page.of("markdown").count("Substitute") < 14


def test_a_problem_gives_its_lagrangian_and_its_conditions(page):
    budget = Eq(C[t] + K[t], K[t - 1] ** rho)
    saver = maximize(log(C[t]), over=[C[t], K[t]], subject_to={lam[t]: budget}, discount=beta)
    assert in_order(page.of("latex"), r"\max", r"\sum", "subject to", "C_{t} + K_{t} =")
    flow = log(C[t + l]) + lam[t + l] * (K[t + l - 1] ** rho - C[t + l] - K[t + l])
    assert saver.lagrangian().rhs == E[t](Sum(beta**l * flow, (l, 0, oo)))
    page.clear()
    check(Eq(lam[t], beta * rho * K[t] ** (rho - 1) * E[t](lam[t + 1])), saver.first_order_condition(K[t]))
    assert "appears in 2 terms" in page.of("markdown") and page.of("markdown").count(r"\partial K_{t}") == 2
    with pytest.raises(ValueError, match="taken as given"):
        saver.first_order_condition(Y[t])

    hiring = minimize(W[t] * N[t], over=[N[t]], subject_to={lam[t]: Eq(Y[t], 2 * N[t])})
    check(Eq(lam[t], W[t] / 2), hiring.first_order_condition(N[t]))


def test_a_long_lagrangian_is_broken_into_rows(page):
    costs = variables("q0:14")
    maximize(C[t], over=[C[t]], subject_to={lam[t]: Eq(C[t], sum(q[t] for q in costs))}, discount=beta).lagrangian()
    rows = page[-1]["text/latex"].replace(r"\begin{aligned}", "").replace(r"\end{aligned}", "").split(r"\\")
    assert len(rows) > 1 and all(width(row) < LINE + 12 and row.count(r"\left") == row.count(r"\right") for row in rows)


def test_a_chain_shows_each_kind_of_line_and_returns_the_last(page):
    result = derive(
        Eq(exp(x[t + 1]), 2 * exp(y[t + 1]) - 1),
        same(Eq(exp(x[t + 1]) + 1, 2 * exp(y[t + 1])), ["add", Rational(1)]),
        approx(Eq(x[t + 1], 2 * y[t + 1]), "expand", small=[x, y]),
        hence(Eq(E[t](x[t + 1]), 2 * E[t](y[t + 1])), "take expectations"),
        paper="(9)",
    )
    assert result == Eq(E[t](x[t + 1]), 2 * E[t](y[t + 1]))
    assert in_order(
        page[0]["text/latex"], "aligned", r"\Leftrightarrow", "✓", r"\approx", "✓", r"\Rightarrow", "✓", "(9)"
    )


def test_a_failure_names_the_line_and_boxes_the_term(page):
    start = Eq(pi[t], beta * E[t](pi[t + 1]) + kappa * x[t])
    right, wrong = Eq(kappa * x[t], pi[t] - beta * E[t](pi[t + 1])), Eq(kappa * x[t], pi[t] - beta * E[t](pi[t + 2]))
    with pytest.raises(CheckFailed, match=r"(?s)Line 3 \(second\).*A date is wrong"):
        derive(start, same(right, "first"), same(wrong, "second"))
    assert in_order(page[0]["text/latex"], "✓", r"\boxed{- \beta", "✗")
    page.clear()
    with pytest.raises(CheckFailed, match="A sign is wrong"):
        check(Eq(pi[t], beta * E[t](pi[t + 1]) - kappa * x[t]), start)
    assert r"\boxed{- \kappa\, x_{t}}" in page.of("latex") and "✓" not in page.of("latex")


def test_what_cannot_be_decided_gets_neither_tick_nor_cross(page):
    with pytest.raises(Undecided, match="function of a shock"):
        check(E[t](log(2 + eps[t + 1] ** 2)), log(3))
    assert "not decided" in page.of("latex") and not re.search("[✓✗]", page.of("plain"))


LOGGED = Eq(log(Y[t]), log(kappa) + log(N[t]))
IN_LOGS = [Eq(Y[t], Y.ss * exp(y[t])), Eq(N[t], N.ss * exp(x[t]))]


@pytest.mark.parametrize(
    "start, true, false, options",
    [
        (Eq(x[t], y[t]), Eq(x[t] + z[t], y[t] + pi[t]), Eq(x[t] + z[t], y[t] - pi[t]), {"also": [Eq(z[t], pi[t])]}),
        (LOGGED, Eq(y[t], x[t]), Eq(y[t], x[t] + 5), {"also": [steady(LOGGED)], "using": IN_LOGS}),
        (Eq(x[t], y[t]), Eq(x[t] ** 2, y[t] ** 2), Eq(x[t] ** 2, y[t]), {}),
        (Eq(x[t], E[t](y[t + 1])), Eq(E[t - 1](x[t]), E[t - 1](y[t + 1])), Eq(x[t], y[t + 1]), {}),
        (
            Eq(x[j, t], y[j, t] + z[t]),
            Eq(Integral(x[j, t], (j, 0, 1)), Integral(y[j, t], (j, 0, 1)) + z[t]),
            Eq(Integral(x[j, t], (j, 0, 1)), Integral(y[j, t], (j, 0, 1))),
            {},
        ),
    ],
)
def test_a_consequence_must_follow(start, true, false, options):
    assert derive(start, hence(true, "why", **options)) == true
    with pytest.raises((CheckFailed, Undecided)):
        derive(start, hence(false, "why", **options))


def test_an_approximation_needs_the_level_and_the_slope():
    assert derive(exp(2 * x[t]), approx(1 + 2 * x[t], "expand", small=[x])) == Eq(exp(2 * x[t]), 1 + 2 * x[t])
    for wrong in (2 * x[t], 1 + x[t], 1 + 2 * x[t - 1]):
        with pytest.raises(CheckFailed):
            derive(exp(2 * x[t]), approx(wrong, "expand", small=[x]))


def test_an_authors_words_stay_words(page):
    words = r"<script>alert(1)</script> $\href{x}{y}$ **bold**"
    derive(define(Eq(x[t], y[t]), paper=words), same(Eq(y[t], x[t]), words))
    assert not re.search(r"<script|\\href|\*\*bold", page.of("markdown"))
    assert not re.search(r"<script|\\href", page.of("latex"))


def test_an_export_has_the_line_and_its_working(page):
    check(Eq(x[t], y[t] - z[t]), Eq(y[t], x[t] + z[t]))
    cell = nbformat.v4.new_code_cell(outputs=[nbformat.v4.new_output("display_data", bundle) for bundle in page])
    html, _ = HTMLExporter(template_name="basic").from_notebook_node(nbformat.v4.new_notebook(cells=[cell]))
    assert in_order(
        html, "x_{t} = y_{t} - z_{t}", "✓", "<details>", r"$\displaystyle y_{t} = x_{t} + z_{t}$", "</details>"
    )


def test_a_wide_matrix_is_not_broken_across_rows():
    entry = sum(parameters(" ".join(f"weight_{n}" for n in range(30))))
    inside = typeset(ImmutableMatrix([[entry, 1], [1, entry]])).split(r"\begin{matrix}")[1].split(r"\end{matrix}")[0]
    assert inside.count(r"\\") == 1 and inside.count("&") == 2
