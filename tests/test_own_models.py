"""What students really type: what must work, and what must be diagnosed."""

import math

import numpy as np
import pytest
import sympy as sp
from sympy import Eq, exp, log

from dsgelib import (
    E,
    Indeterminate,
    Model,
    ModelError,
    NoStableSolution,
    NoSteadyState,
    parameters,
    shocks,
    t,
    variables,
)

c, k, a, y, p, x, i, n, pi = variables("c k a y p x i n pi")
eps = shocks("eps")
alpha, beta, delta, rho, A = parameters("alpha beta delta rho A")
VALUES = {"alpha": 0.33, "beta": 0.99, "delta": 0.025, "rho": 0.9, "A": 1}
EULER = Eq(1 / c[t], beta / c[t + 1] * (alpha * A * exp(a[t + 1]) * k[t] ** (alpha - 1) + 1 - delta))
GOODS = Eq(c[t] + k[t], A * exp(a[t]) * k[t - 1] ** alpha + (1 - delta) * k[t - 1])
SHOCK = Eq(a[t], rho * a[t - 1] + 0.01 * eps[t])
GROWTH = [EULER, GOODS, SHOCK]
PER_HOUR = (0.33 / (1 / 0.99 - 0.975)) ** (1 / 0.67)


@pytest.mark.parametrize("scale", [1e-5, 1, 1e4, 1e9])
def test_a_guess_of_ones_in_any_units(scale):
    model = Model(GROWTH, VALUES | {"A": scale}, guess=dict.fromkeys("cka", 1))
    assert model.steady_state()["k"] == pytest.approx(PER_HOUR * scale ** (1 / 0.67))
    plain = Model(GROWTH, VALUES).solve().irf("eps", percent=True)
    np.testing.assert_allclose(model.solve().irf("eps", percent=True)[plain.columns], plain)


@pytest.mark.parametrize("mean", [-6, -3, 12])
def test_no_guess_at_all_far_from_one(mean):
    model = Model([EULER, GOODS, Eq(a[t] - mean, rho * (a[t - 1] - mean) + eps[t])], VALUES)
    assert model.steady_state()["k"] == pytest.approx(PER_HOUR * np.exp(mean / 0.67))


def test_not_declared_positive_does_not_mean_negative():
    debt = variables("debt", positive=False)
    rest = Model([Eq(debt[t], debt[t - 1] / 2 + 1), Eq(y[t], abs(debt[t]) + sp.Max(0, debt[t]))]).steady_state()
    assert rest[y] == pytest.approx(4)


def test_a_guess_at_which_an_equation_has_no_value():
    equations = [
        Eq(1 / c[t], beta / c[t + 1] * (alpha * y[t + 1] / k[t] + 1 - delta)),
        Eq(y[t], exp(a[t]) * k[t - 1] ** alpha * n[t] ** (1 - alpha)),
        Eq(c[t] + k[t], y[t] + (1 - delta) * k[t - 1]),
        Eq(2 / (1 - n[t]), (1 - alpha) * y[t] / n[t] / c[t]),
        SHOCK,
    ]
    rest = Model(equations, VALUES, guess=dict.fromkeys("ckyn", 1)).steady_state()
    assert rest["k"] / rest["n"] == pytest.approx(PER_HOUR) and 0 < rest["n"] < 1


@pytest.mark.parametrize("guess, level", [({"a": 0.5}, 0.5), ({"a": 0, "k": 30, "c": 2}, 0), ({"k": 30}, 0)])
def test_a_random_walk_rests_at_its_guess(guess, level):
    rest = Model(GROWTH, VALUES | {"rho": 1}, guess=guess).steady_state()
    assert [rest["a"], rest["k"]] == pytest.approx([level, PER_HOUR * np.exp(level / 0.67)])


@pytest.mark.parametrize("guess, level", [({"p": 7}, 7), ({}, 1)])
def test_a_price_level_rests_at_its_guess(guess, level):
    model = Model([*GROWTH, Eq(p[t], p[t - 1] * exp(a[t])), Eq(x[t], p[t] * c[t])], VALUES, guess=guess)
    assert model.steady_state()["p"] == pytest.approx(level)
    assert model.solve().irf("eps", 300)["p"].iloc[-1] == pytest.approx(level * 0.1)
    assert set(model.solve().moments().query("std == inf").index) == {"p", "x"}


TEXTBOOK = [equation.subs(k[t], k[t + 1]).subs(k[t - 1], k[t]) for equation in GROWTH]
PASSIVE = [Eq(x[t], x[t + 1] - i[t] + pi[t + 1]), Eq(pi[t], beta * pi[t + 1] + x[t]), Eq(i[t], pi[t] / 2 + eps[t])]
WALRAS = [Eq(y[t], c[t] + i[t]), Eq(y[t] - i[t] + k[t], GOODS.rhs)]


@pytest.mark.parametrize(
    "equations, options, error, message",
    [
        (GROWTH[:2] + [Eq(a[t], x[t])], {}, ModelError, "Equations: 3. Variables: 4.*each of: x"),
        ([*GROWTH, Eq(c[t], 2)], {}, ModelError, "Equations: 4. Variables: 3.*Walras"),
        ([EULER, SHOCK, EULER.reversed], {}, ModelError, "Equation 3 repeats equation 1"),
        (GROWTH + WALRAS, {}, ModelError, "do not determine (i, y|y, i).*equation 5 .*follows from equations 2, 4"),
        ([EULER, Eq(c[t], c[t]), SHOCK], {}, ModelError, "Equation 2.*True"),
        ([EULER, Eq(c + k[t], k[t - 1]), SHOCK], {}, ModelError, r"Equation 2: c has no date. Write c\[t\]"),
        ([*GROWTH, Eq(alpha, 0.3)], {}, ModelError, "Equation 4 has no dated variable"),
        ([Eq(y[t], parameters("phi") * eps[t])], {}, ModelError, "No value for phi"),
        ([Eq(i[t], 1.5 * sp.pi + eps[t])], {}, ModelError, "Equation 1 contains SymPy's pi"),
        ([y[t] - sp.I - eps[t]], {}, ModelError, "Equation 1 contains SymPy's I"),
        ([Eq(y[t], sp.I + eps[t])], {}, ModelError, "Equation 1.*I or pi"),
        ([Eq(y[t], sp.zeta(2 + eps[t]))], {}, ModelError, "Equation 1 uses zeta"),
        (GROWTH, {"steady_state": {"c": 2, "k": PER_HOUR, "a": 0}}, NoSteadyState, "equation 2 .* is off by -0.307"),
        ([EULER, GOODS, Eq(a[t], a[t - 1] + 0.01 + eps[t])], {}, NoSteadyState, "equation 3 .* gives a a trend"),
        ([Eq(log(p[t]), log(p[t - 1]) + 0.01 + eps[t])], {}, NoSteadyState, "gives p a trend"),
        ([Eq(p[t], 1.02 * p[t - 1] + eps[t])], {}, NoStableSolution, "p grows by a factor of 1.02.*trend"),
        ([Eq(y[t], log(a[t])), SHOCK], {}, NoSteadyState, r"equation 1 .* log of a\[t\], which is zero"),
        ([Eq(log(x[t]), eps[t])], {"steady_state": {"x": 0}}, NoSteadyState, r"log of x\[t\], which is zero"),
        (TEXTBOOK, {}, Indeterminate, r"timing of k in equation 2.*k\[t - 1\] for its k\[t\]"),
        ([EULER, GOODS, SHOCK.subs(t, t + 1)], {}, Indeterminate, "write equation 3 a period earlier"),
        (
            [EULER, TEXTBOOK[1].subs(k[t] ** alpha, y[t]), Eq(y[t], k[t - 1] ** alpha), SHOCK],
            {},
            Indeterminate,
            "timing of k",
        ),
        ([Eq(one.lhs - one.rhs, 0) for one in PASSIVE], {}, Indeterminate, "too weakly to inflation"),
        (
            [Eq(p[t] / p[t - 1], pi[t]), Eq(pi[t], 1.005 + a[t]), SHOCK],
            {},
            NoSteadyState,
            "equation 1 .* gives p a trend",
        ),
        (
            [Eq(p[t] - p[t - 1], pi[t]), Eq(pi[t], 0.005 + a[t]), SHOCK],
            {},
            NoSteadyState,
            "equation 1 .* gives p a trend",
        ),
        (
            [one.replace(exp, lambda x: x) for one in GROWTH],
            {},
            NoSteadyState,
            "a rests at zero, but is used as a level",
        ),
        ([Eq(y[t], shocks("rho")[t])], {}, ModelError, "rho is a shock"),
        (PASSIVE, {}, Indeterminate, r"\d\. Too little anchors .*too weakly to inflation"),
        ([Eq(k[t], 2 * k[t - 1] + eps[t]), Eq(p[t], 2 * p[t + 1])], {}, NoStableSolution, "rank condition.*k grows"),
        ([Eq(y[j, t], y[j, t - 200] / 2 + eps[t]) for j in range(11)], {}, ModelError, "2,000 equations.*2,200 here"),
        ([Eq(y[t], E[t - 201](y[t]) / 2 + eps[t])], {}, ModelError, "at most 200"),
    ],
)
def test_diagnoses(equations, options, error, message):
    with pytest.raises(error, match=message) as caught:
        Model(equations, VALUES, **options).solve()
    assert caught.value._render_traceback_() == [f"{type(caught.value).__name__}: {caught.value}"]


@pytest.mark.parametrize(
    "slip, message",
    [
        (lambda: np.exp(a[t]), "SymPy's exp"),
        (lambda: math.log(a[t]), "SymPy's exp"),
        (lambda: k(-1), r"k\[t - 1\]"),
        (lambda: rho[t], "is a parameter"),
        (lambda: k[t] ^ 2, r"x\*\*2"),
        (lambda: 2 * k[t] ^ alpha, r"x\*\*2"),
        (lambda: np.sqrt(alpha), "SymPy's exp"),
        (lambda: alpha(1 - beta), "needs its star"),
        (lambda: E[t] * c[t + 1], r"E\[t\]\("),
        (lambda: E[t][c[t + 1]], r"E\[t\]\("),
    ],
)
def test_habits_from_other_languages(slip, message):
    with pytest.raises(TypeError, match=message):
        slip()
