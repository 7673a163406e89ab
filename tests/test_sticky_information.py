"""Infinite sums of old expectations."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.linalg import splu
from sympy import Eq, Sum, oo

from dsgelib import E, Indeterminate, Model, ModelError, NotConverged, models, parameters, shocks, t, variables

p, m = variables("p m")
eps, lam, j = shocks("eps"), parameters("lam"), sp.Symbol("j", integer=True, nonnegative=True)


def stacked(values, shock, periods=6000):
    """Return x and pi from the price level, equation (120), with all horizons in one system and no QZ."""
    ages, eye = np.arange(periods), sparse.identity(periods)
    lag, diag = sparse.eye(periods, k=-1), sparse.diags
    path = {name: (name == shock) * values[f"sigma_{name}"] * values[f"rho_{name}"] ** ages for name in "uevz"}
    consumers, firms = (1 - (1 - values[share]) ** (ages + 1) for share in ("delta", "lam"))
    natural, change = (1 + values["eta"]) / (values["sigma"] + values["eta"]) * path["z"], eye - lag
    rows = [  # in x, p, i, R
        [eye, None, None, diag(consumers / values["sigma"])],
        [diag(-firms * values["gamma"]), diag(1 - firms), None, None],
        [-values["mu_y"] * eye, -values["mu_pi"] * change, eye - values["mu_R"] * lag, None],
        [None, lag.T @ change, -eye, eye - lag.T],
    ]
    solved = splu(sparse.bmat(rows).tocsc()).solve(np.r_[path["u"] - natural, firms * path["e"], path["v"], 0 * ages])
    return solved[:periods], change @ solved[periods : 2 * periods]


def draw(seed):
    random, labels = np.random.default_rng(seed), models.sticky_information().labels
    return {name: random.uniform(*label.range) for name, label in labels.items() if label.range}


CORNERS = [{"lam": 0.1, "rho_z": 0.99}, {"lam": 0.1, "delta": 0.1, "rho_e": 0.99}, {"lam": 0.9, "delta": 1}, {"lam": 1}]


@pytest.mark.parametrize("values", CORNERS + [draw(seed) | {"mu_pi": 1.5} for seed in range(6)])
def test_responses_and_variances_match_a_long_stacked_system(values):
    model = models.sticky_information().calibrate(**values)
    solution, variances = model.solve(), 0
    for shock in "uevz":
        expected = np.column_stack(stacked(model.parameters, shock))[:3000]
        assert_allclose(
            solution.irf(f"eps_{shock}", 3000)[["x", "pi"]], expected, atol=1e-8 * np.abs(expected).max() + 1e-16
        )
        variances += (expected**2).sum(axis=0)
    assert_allclose(solution.moments()["std"][["x", "pi"]], np.sqrt(variances), rtol=1e-8)


@pytest.mark.parametrize("name", ["sticky_price", "sticky_information"])
def test_determinacy_follows_the_closed_form(name):
    model, verdicts = getattr(models, name)(), set()
    for seed in range(150):
        values = {key: value for key, value in draw(seed).items() if key in model.calibration}
        trial = model.calibrate(**values | {"mu_pi": values["mu_pi"] / 2})
        given = trial.parameters
        slope = (1 - given["beta"]) / given["kappa"] if name == "sticky_price" else 0
        verdicts.add(unique := given["mu_pi"] + given["mu_R"] + slope * given["mu_y"] > 1)
        if unique:
            assert np.isfinite(trial.solve().moments().to_numpy()).all()
        else:
            with pytest.raises(Indeterminate):
                trial.solve()
    assert verdicts == {True, False}


def test_a_readers_own_sum_has_its_closed_form():
    price = Eq(p[t], lam * Sum((1 - lam) ** j * E[t - j](0.9 * p[t] + 0.1 * m[t]), (j, 0, oo)))
    model = Model([price, Eq(m[t], m[t - 1] + eps[t])], {"lam": 0.25})
    informed = 1 - 0.75 ** np.arange(1, 201)
    assert_allclose(model.solve().irf("eps", 200)["p"], 0.1 * informed / (1 - 0.9 * informed), rtol=1e-10)


def test_a_nonlinear_sum_is_linearised_around_its_steady_state():
    price = Eq(sp.log(p[t]), sp.log(Sum(0.5**j * E[t - 1 - j](m[t] ** 2), (j, 0, oo))))
    model = Model([price, Eq(m[t], 1.5 + 0.5 * m[t - 1] + eps[t])], guess={"p": 10, "m": 2})
    ages = np.arange(30)
    assert model.steady_state()["p"] == pytest.approx(18)
    assert_allclose(model.solve().irf("eps", 30)["p"], 2 * (1 - 0.5**ages) * 6 * 0.5**ages, atol=1e-11)


def test_attentive_consumers_obey_the_ordinary_euler_equation():
    irf = models.sticky_information().calibrate(delta=1).solve().irf("eps_z")
    assert_allclose(irf["y"].diff()[1:], irf["r"][:-1] / 2.5, atol=1e-14)


def test_a_short_horizon_costs_accuracy():
    model = models.sticky_information()
    exact = model.solve().irf("eps_v", 20)["x"]
    errors = [
        (model.solve(horizon=n).irf("eps_v", 20)["x"] - exact).abs().max() / exact.abs().max() for n in (5, 12, 40)
    ]
    assert errors[0] > errors[1] > 1e-4 > 1e-10 > errors[2]


def test_simulation_is_a_convolution():
    solution, draws = models.sticky_information().solve(), np.random.default_rng(0).normal(size=300)
    expected = np.convolve(draws, solution.irf("eps_z", 300)["x"])[:300]
    assert_allclose(solution.simulate({"eps_z": draws})["x"], expected, atol=1e-14)


@pytest.mark.parametrize(
    "call, error, words",
    [
        (lambda: models.sticky_information("typo"), ModelError, "euler, printed"),
        (lambda: models.sticky_information().calibrate(lam=0).solve(), NotConverged, "lam = 0"),
        (lambda: models.sticky_information().calibrate(delta=-0.1).solve(), NotConverged, "delta = -0.1"),
        (lambda: models.sticky_information().solve().policy(), ModelError, "irf"),
        (lambda: models.hybrid().solve(horizon=10), ModelError, "old expectations"),
        (lambda: Model([Eq(p[t], Sum(0.5**j * eps[t - j], (j, 0, oo)))]), ModelError, "recursion"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()
