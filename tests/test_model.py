"""Model and Solution against closed forms, and what they say to bad input."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from sympy import Eq, exp

from dsgelib import (
    E,
    Indeterminate,
    Model,
    ModelError,
    NoStableSolution,
    NoSteadyState,
    models,
    parameters,
    shocks,
    t,
    variables,
)
from dsgelib.solvers import first_order

c, k, log_a, x, y = variables("c k log_a x y")
eps, nu = shocks("eps nu")
alpha, beta, delta, rho, sigma = parameters("alpha beta delta rho sigma")
GROWTH = [
    Eq(1 / c[t], beta / c[t + 1] * (alpha * exp(log_a[t + 1]) * k[t] ** (alpha - 1) + 1 - delta)),
    Eq(c[t] + k[t], exp(log_a[t]) * k[t - 1] ** alpha + (1 - delta) * k[t - 1]),
    Eq(log_a[t], rho * log_a[t - 1] + sigma * eps[t]),
]
VALUES = {"alpha": 0.33, "beta": 0.99, "delta": 0.025, "rho": 0.9, "sigma": 0.01}
growth = Model(GROWTH, calibration=VALUES, guess={"c": 2, "k": 30})


@pytest.mark.parametrize("seed", range(20))
def test_numerical_steady_state_is_the_closed_form(seed):
    a, b, d = np.random.default_rng(seed).uniform([0.1, 0.9, 0.005], [0.7, 0.999, 1])
    capital = (a / (1 / b - 1 + d)) ** (1 / (1 - a))
    found = growth.calibrate(alpha=a, beta=b, delta=d).steady_state()
    assert_allclose(found[["c", "k", "log_a"]], [capital**a - d * capital, capital, 0], rtol=1e-11)


def test_no_guess_is_needed_for_a_growth_model():
    assert_allclose(Model(GROWTH, VALUES).steady_state()[growth.variables], growth.steady_state(), rtol=1e-11)


@pytest.mark.parametrize("guess", [{"k": 3}, {}])
def test_the_search_does_not_settle_for_an_empty_economy(guess):
    solow = Model([Eq(k[t], 0.2 * k[t - 1] ** 0.33 * exp(eps[t]) + 0.975 * k[t - 1])], guess=guess)
    assert solow.steady_state()["k"] == pytest.approx(8 ** (1 / 0.67))


def test_a_models_own_results_serve_as_input():
    whole = parameters("n", integer=True)
    again = Model(growth.equations, growth.parameters, guess=growth.steady_state())
    assert_allclose(again.steady_state(), growth.steady_state())
    assert Model([Eq(x[t], alpha)], {"n": 2, "alpha": 1 / whole}).steady_state()["x"] == 0.5


def test_full_depreciation_has_the_brock_mirman_policy():
    model = growth.calibrate(delta=1)
    level, policy = model.steady_state(), model.solve().policy()
    assert_allclose(policy.loc["k", ["k[t-1]", "log_a[t-1]", "eps[t]"]], [0.33, 0.9 * level["k"], 0.01 * level["k"]])


def test_moments_of_two_autoregressions():
    solution = Model([Eq(x[t], 1 + 0.9 * x[t - 1] + eps[t]), Eq(y[t], x[t] + 2 * nu[t])]).solve()
    variance = 1 / 0.19
    assert_allclose(solution.moments().loc["y"], [10, np.sqrt(variance + 4), 0.9 * variance / (variance + 4)])
    assert_allclose(solution.autocorrelations(3).loc["x"], [0.9, 0.81, 0.729])
    assert_allclose(solution.correlations().loc["x", "y"], np.sqrt(variance / (variance + 4)))
    assert_allclose(solution.variance_shares(), [[1, 0], [variance / (variance + 4), 4 / (variance + 4)]], atol=1e-15)


def test_moments_are_sums_over_responses():
    solution = models.calvo_nk().solve()
    paths = np.array([solution.irf(shock, 2000) for shock in ("eps_a", "eps_d", "eps_r")])
    covariance = np.einsum("sti,stj->ij", paths, paths)
    variance = covariance.diagonal()
    assert_allclose(solution.correlations(), covariance / np.sqrt(np.outer(variance, variance)), atol=1e-10)
    assert_allclose(solution.variance_shares()["eps_d"], (paths[1] ** 2).sum(axis=0) / variance, atol=1e-10)
    assert_allclose(solution.autocorrelations(4)[4], (paths[:, 4:] * paths[:, :-4]).sum(axis=(0, 1)) / variance)


def test_a_variable_that_never_moves_gives_no_nan():
    solution = models.calvo_nk().calibrate(sigma_a=0, pi_ss=1).solve()
    for table in (solution.moments(), solution.correlations(), solution.variance_shares()):
        assert np.isfinite(table.to_numpy()).all()
    assert (solution.moments().loc[["log_a", "s"], ["std", "autocorr"]] == 0).all().all()


def test_only_what_a_unit_root_moves_has_infinite_variance():
    solution = Model([Eq(x[t], 0.6 * x[t - 1] + eps[t]), Eq(y[t], y[t - 1] + x[t]), Eq(c[t], y[t] - y[t - 1])]).solve()
    assert_allclose(solution.moments()["std"][["x", "y", "c"]], [1.25, np.inf, 1.25])
    with pytest.raises(ModelError, match="gives y no finite variance"):
        solution.correlations()


def test_long_leads_lags_news_and_old_expectations():
    model = Model([Eq(x[t], 0.5 * x[t - 2] + eps[t - 1]), Eq(y[t], x[t + 2] + eps[t + 1]), Eq(c[t], E[t - 2](x[t]))])
    irf = model.solve().irf("eps", 6)
    assert sorted(irf) == ["c", "x", "y"]
    expected = [[0, 1, 0, 0.5, 0, 0.25], [0, 0.5, 0, 0.25, 0, 0.125], [0, 0, 0, 0.5, 0, 0.25]]
    assert_allclose(irf[["x", "y", "c"]].T, expected, atol=1e-14)


def test_any_name_will_do():
    (pi, lam), (e, imaginary), shock = variables("pi lambda"), parameters("E I"), shocks("v0")
    model = Model([Eq(pi[t], e * pi[t + 1] + lam[t]), Eq(lam[t], imaginary * shock[t])], {"E": 0.5, "I": 2})
    assert model.calibrate(I=3).solve().irf("v0", 1).loc[0].to_dict() == pytest.approx({"pi": 3, "lambda": 3})


def test_derived_parameters_follow_and_can_be_pinned():
    model = Model([Eq(x[t], alpha + eps[t] * beta)], {"alpha": 2 * rho, "rho": 1, "beta": x.ss**2})
    assert model.calibrate(rho=3).parameters.to_dict() == {"alpha": 6, "rho": 3, "beta": 36}
    assert model.calibrate(alpha=1, rho=3).solve().irf("eps")["x"][0] == pytest.approx(1)
    with pytest.raises(ModelError, match="follows the steady state"):
        model.calibrate(beta=1)
    with pytest.raises(ModelError, match="circle"):
        model.calibrate(rho=alpha)


def test_calibrate_leaves_the_model_alone_and_compiles_nothing(monkeypatch):
    model = models.calvo_nk()
    before = model.solve().irf("eps_r")
    monkeypatch.setattr(sp, "lambdify", None)
    monkeypatch.setattr(sp.Expr, "diff", None)
    assert not model.calibrate(alpha=0.5).solve().irf("eps_r").equals(before)
    levels = model.steady_state()
    levels[:] = 0
    assert model.solve().irf("eps_r").equals(before) and model.steady_state()["q"] == 1


def test_simulate_adds_up_responses_and_is_seeded():
    solution = models.calvo_nk().solve()
    expected = solution.moments()["mean"] + 2 * solution.irf("eps_a", 5) - solution.irf("eps_r", 5).shift(2).fillna(0)
    assert_allclose(solution.simulate({"eps_a": [2], "eps_r": [0, 0, -1]}, periods=5), expected, atol=1e-14)
    frame = pd.DataFrame({"eps_a": [1.0, 0]}, index=pd.period_range("2000Q1", periods=2, freq="Q"))
    assert solution.simulate(frame).index.equals(frame.index)
    long = solution.simulate(periods=50_000, seed=1)
    assert long.equals(solution.simulate(periods=50_000, seed=1))
    assert long["pi"].std() == pytest.approx(solution.moments().loc["pi", "std"], rel=0.03)


@pytest.mark.parametrize("seed", range(50))
def test_solver_recovers_a_planted_solution_in_any_units(seed):
    random, n = np.random.default_rng(seed), 5
    states, forward = (np.flatnonzero(random.random(n) < 0.6) for _ in range(2))
    policy, feedback = np.zeros((2, n, n))
    policy[:, states], feedback[:, forward] = (random.uniform(-0.19, 0.19, (n, len(v))) for v in (states, forward))
    # (I - feedback F)(I - policy L) x = eps, with equations mixed and everything rescaled.
    mix, units = 10 ** random.uniform(-6, 6, (n, 1)) * random.normal(size=(n, n)), 10 ** random.uniform(-4, 4, n)
    lead, now, lag = (mix @ part * units for part in (-feedback, np.eye(n) + feedback @ policy, -policy))
    on_states, on_shocks = first_order.policy(first_order.Linear(lead, now, lag, -mix, states, forward))
    assert_allclose(units[:, None] * on_states / units[states], policy[:, states], atol=1e-8)
    assert_allclose(units[:, None] * on_shocks, np.eye(n), atol=1e-8)


def test_rank_condition():
    with pytest.raises(NoStableSolution, match="rank condition"):
        Model([Eq(x[t], 2 * x[t - 1] + eps[t]), Eq(y[t], 2 * y[t + 1])]).solve()


@pytest.mark.parametrize(
    "model, values, error, words",
    [
        (models.multicountry_rbc, {"rho": 1.01}, NoStableSolution, "log_a_1.*rho = 1.01"),
        (models.multicountry_rbc, {"beta": 1.01}, NoSteadyState, "beta = 1.01"),
        (models.calvo_nk, {"pi_ss": 1.05}, NoSteadyState, "dispersion.*pi_ss = 1.05"),
        (models.calvo_nk, {"kappa_pi": 0.9}, Indeterminate, "pi.*kappa_pi = 0.9"),
        (models.calvo_nk, {"pi_ss": 1.03, "kappa_pi": 2.2}, NoStableSolution, "Explosive roots: 8"),
        (lambda: models.calvo_nk(zlb=True), {"pi_ss": 0.99}, NoSteadyState, "lower bound"),
        (lambda: growth, {"beta": 1.2}, NoSteadyState, "equation . .*guess"),
        (lambda: growth, {"alpah": 0.3}, ModelError, "Did you mean 'alpha'"),
        *[
            (lambda: growth, {"rho": bad}, ModelError, "rho must be a finite")
            for bad in (np.nan, np.inf, "0.9", None, 1j, [1], True, sp.oo, 10**400)
        ],
    ],
)
def test_refusals_leave_the_model_usable(model, values, error, words):
    model = model()
    with pytest.raises(error, match=words):
        model.calibrate(**values).solve()
    assert np.isfinite(model.solve().moments().to_numpy()).all()


@pytest.mark.parametrize("name", models.__all__)
def test_each_slider_range_solves_unless_it_is_meant_to_break(name):
    model = getattr(models, name)()
    for parameter, label in model.labels.items():
        for end in (
            label.range[:2]
            if label.range
            and parameter not in ("pi_ss", "kappa_pi", "phi_pi", "mu_pi", "mu_R", "omega_pi", "omega_tau", "omega_y")
            else ()
        ):
            assert np.isfinite(model.calibrate(**{parameter: end}).solve().moments().to_numpy()).all()


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: growth.solve().irf("esp"), "no shock called 'esp'. Did you mean 'eps'"),
        (lambda: growth.solve().irf("eps", 0), "periods"),
        (lambda: growth.solve().irf("eps", 10**9), "1,000,000"),
        (lambda: growth.solve().simulate({"epz": [1]}), "Did you mean 'eps'"),
        (lambda: growth.solve().simulate({"eps": [1, np.nan]}), "period 1"),
        (lambda: growth.solve().simulate({"eps": 1}), "sequence"),
        (lambda: growth.solve().simulate({"eps": [1, 1]}, periods=1), "drop"),
        (lambda: growth.solve(order=7), "order"),
        (lambda: models.multicountry_rbc(1.5), "countries"),
        (lambda: models.calvo_nk("yes"), "zlb"),
        (lambda: Model(GROWTH[:2], VALUES), "Equations: 2. Variables: 3"),
        (lambda: Model(GROWTH, {"alpha": 0.3}), "No value for beta"),
        (lambda: Model([Eq(x[t], x[t])]), "Equation 1"),
        (lambda: Model([Eq(x[t], y)]), "y has no date"),
        (lambda: Model(GROWTH, VALUES, guess={"kk": 1}), "Did you mean 'k'"),
        (lambda: Model(GROWTH, VALUES, steady_state={"c": 2}), "leaves out"),
        (
            lambda: Model(GROWTH, VALUES, steady_state={"c": 2.3, "k": 28, "log_a": 0}).solve(),
            "does not hold: equation",
        ),
        (lambda: Model([Eq(x[t], x[t - 1] + 1 + eps[t])]).solve(), "trend"),
        (lambda: Model([Eq(x[t], y[t] + eps[t]), Eq(2 * x[t], 2 * y[t] + 2 * eps[t])]).solve(), "repeats"),
        (lambda: Model([Eq(x[t], eps[t]), Eq(y[t], sp.Max(0, x[t]))], steady_state={"x": 0, "y": 0}).solve(), "kink"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ModelError, match=words):
        call()


def test_solving_imports_no_plotting():
    code = "import sys, dsgelib; dsgelib.models.multicountry_rbc(1).solve(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "sympy" in loaded and not {"matplotlib", "ipywidgets"} & set(loaded)
