"""The menu-cost model: references, methods that must agree, identities, and how it fails."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dsgelib import Indeterminate, Model, ModelError, NoStableSolution, NoSteadyState, NotConverged, models
from dsgelib.errors.doubts import held_back
from dsgelib.solvers import sims
from dsgelib.solvers.pricing.grid import Grid
from dsgelib.solvers.pricing.linearised import linearised
from dsgelib.solvers.pricing.stationary import stationary

CASES = json.loads((Path(__file__).with_name("reference") / "menu_cost.json").read_text())["cases"]
METHODS = ["sequence", "klein", "sims"]

pytestmark = pytest.mark.filterwarnings("error")


def assert_within(actual, expected, bounds):
    for name, values in expected.items():
        np.testing.assert_allclose(actual[name], values, rtol=0, atol=bounds[name], err_msg=name)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference(case):
    model, bounds = models.menu_cost(**case["options"]).calibrate(**case["params"]), case["atol"]
    assert_within(model.steady_state(), case["steady_state"], bounds["steady_state"])
    assert_within(model.solve().moments()["std"], case["std"], bounds["std"])
    for shock, paths in case["irf"].items():
        assert_within(model.solve().irf(shock, 20), paths, bounds["irf"][shock])
    for run, allowed in zip(case.get("perfect_foresight", []), bounds.get("perfect_foresight", []), strict=True):
        path = model.perfect_foresight(run["shocks"])[:20] - model.steady_state()
        assert_within(path, pd.DataFrame(run["paths"]) - pd.Series(case["steady_state"])[list(run["paths"])], allowed)


def test_defaults_are_the_first_case():
    assert models.menu_cost().parameters.to_dict() == CASES[0]["params"]


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"pi_star": 1.008, "phi_y": 0.2, "sigma": 2, "rho_z": 0.98},
        {"pi_star": 0.995, "xi_min": 0.002, "rho_m": 0.9},
    ],
    ids=str,
)
def test_three_methods_agree(values):
    model = models.menu_cost(n_a=4, n_x=31).calibrate(**values)
    sequence, *others = (model.solve(method=method) for method in METHODS)
    for other in others:
        for shock in model.shocks:
            expected = sequence.irf(shock, 120)
            peaks = expected.abs().max().replace(0, 1e-6)  # the other shock's process
            peaks[["intensive", "extensive", "selection"]] = peaks["pi"]
            assert ((other.irf(shock, 120) - expected).abs().max() / peaks).max() < 1e-4
        np.testing.assert_allclose(other.moments()["std"], sequence.moments()["std"], rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_the_taylor_principle_under_every_method(method):
    model = models.menu_cost(n_a=3, n_x=21)
    for passive in (0.5, 0.99):
        with pytest.raises(Indeterminate, match="too weakly"):
            model.calibrate(phi_pi=passive).solve(method=method)
    assert model.calibrate(phi_pi=1.01).solve(method=method).irf("eps_m")["Y"][0] < 0


def test_small_shocks_follow_the_linear_solution():
    model = models.menu_cost(n_a=5, n_x=51).calibrate(pi_star=1.004, rho_z=0.7)
    path = (model.perfect_foresight({"eps_m": [0.01], "eps_z": [-0.01]}) - model.steady_state())[:20]
    expected = (model.solve().irf("eps_m", 20) - model.solve().irf("eps_z", 20)) / 100
    for name in ["Y", "N", "w", "R", "pi", "freq"]:
        np.testing.assert_allclose(path[name], expected[name], atol=0.01 * expected[name].abs().max(), err_msg=name)


@pytest.mark.parametrize("seed", range(8))
def test_identities_at_random_calibrations(seed):
    model, random = models.menu_cost(), np.random.default_rng(seed)
    names = ["xi_max", "sigma_a", "pi_star", "beta", "epsilon", "sigma", "varphi", "rho_a"]
    model = model.calibrate(**{name: random.uniform(*model.labels[name].range[:2]) for name in names})
    rest, firms, (epsilon, pi) = model.steady_state(), model.firms(), model.parameters[["epsilon", "pi_star"]]
    assert firms.after.to_numpy().sum() == pytest.approx(1) and firms.after.min(axis=None) >= 0
    assert np.exp((1 - epsilon) * firms.after.index) @ firms.after.sum(axis=1) == pytest.approx(1, abs=2e-3)
    assert rest["Y"] * (rest["disp"] + rest["menu_cost_share"] / rest["w"]) == pytest.approx(0.33)
    changes = firms.reset.to_numpy() - firms.before.index.to_numpy()[:, None]  # prices keep up with the index
    assert (firms.hazard * firms.before * changes).to_numpy().sum() == pytest.approx(np.log(pi), abs=1e-4)
    assert (firms.value >= firms.keep - 1e-12).all(axis=None)


def test_peaks_are_exact_for_a_parabola_and_stay_on_the_grid():
    grid, tops = Grid(0, 1, 11), np.array([-0.3, 0.234, 0.5, 0.87, 1.4])
    np.testing.assert_allclose(grid.peaks(-((grid.prices[:, None] - tops) ** 2)), tops.clip(0, 1))


def test_one_firm_behaves_like_the_distribution():
    model = models.menu_cost().calibrate(pi_star=1.005)
    firm = model.simulate_firm(40_000, seed=2)
    changes = firm["price"].diff()[firm["changed"]]
    assert firm["changed"].mean() == pytest.approx(model.steady_state()["freq"], rel=0.04)
    assert changes.abs().mean() == pytest.approx(model.steady_state()["mean_abs_dp"], rel=0.03)


def test_price_gaps_give_the_intensive_margin():
    solution, frequency = models.menu_cost().solve(), models.menu_cost().steady_state()["freq"]
    for period in (0, 2):
        still, moved = (solution.price_gaps("eps_m", period, size=size) for size in (0, 1))
        shift = moved.index @ moved - still.index @ still
        assert frequency * shift == pytest.approx(solution.irf("eps_m")["intensive"][period], rel=0.05)


def test_results_move_smoothly_through_zero_inflation():
    trends = 1 + 1e-4 * np.arange(-2, 3)
    impact = [models.menu_cost().calibrate(pi_star=trend).solve().irf("eps_m")["freq"][0] for trend in trends]
    np.testing.assert_allclose(np.diff(impact), -0.00025, atol=4e-5)  # the exact slope, from the form without a grid


def test_results_do_not_depend_on_what_was_solved_before():
    def answer():
        return models.menu_cost().calibrate(xi_max=0.03, phi_pi=2).solve().irf("eps_z")

    models.menu_cost().calibrate(xi_max=0.03, sigma=3, rho_z=0).solve()
    warm = answer()
    stationary.cache_clear(), linearised.cache_clear()
    pd.testing.assert_frame_equal(answer(), warm, rtol=0, atol=1e-14)


def test_the_twin_is_an_ordinary_model_that_follows_the_frequency():
    twin, menus = (models.menu_cost(pricing, n_a=5).calibrate(xi_max=0.04) for pricing in ("calvo", "menu_cost"))
    assert isinstance(twin, Model) and twin.parameters["lam"] == menus.steady_state()["freq"]
    irf = twin.solve().irf("eps_m")
    np.testing.assert_allclose(irf["intensive"], irf["pi"], atol=1e-14)
    irf = twin.calibrate(lam=0.25, sigma_a=0).solve().irf("eps_m")  # identical firms give the textbook's Phillips curve
    assert irf["pi"][0] - 0.975 * irf["pi"][1] == pytest.approx((1 - 0.975 * 0.75) / 3 * irf["w"][0] / 0.8)


def test_sims_tells_too_few_forecast_errors_from_too_many():
    with pytest.raises(NoStableSolution):
        sims(np.eye(2), np.diag([2, 3]), Psi=[[1], [1]], Pi=[[0], [1]])
    with pytest.raises(Indeterminate):
        sims(np.eye(2), np.diag([0.5, 0.9]), Psi=[[1], [0]], Pi=[[0], [1]])


@pytest.mark.parametrize("seed", range(8))
def test_responses_are_within_four_per_cent_or_a_figure_says_so(seed):
    random = np.random.default_rng(seed)
    values = {"xi_max": random.uniform(0.005, 0.03), "sigma_a": random.uniform(0.015, 0.06)}
    values["pi_star"] = 1 + seed % 2 * random.uniform(-0.01, 0.02)
    with held_back() as said:
        coarse = models.menu_cost().calibrate(**values).solve().irf("eps_m")[["Y", "pi"]]
    with held_back():
        fine = models.menu_cost(n_x=301).calibrate(**values).solve().irf("eps_m")[["Y", "pi"]]
    assert said or ((coarse - fine).abs().max() < 0.04 * fine.abs().max()).all()


def test_the_corner_of_the_sliders_warns_and_the_defaults_say_nothing():
    corner = models.menu_cost().calibrate(xi_max=0.005, sigma_a=0.06)
    for call in (corner.solve, lambda: corner.perfect_foresight({"eps_m": [10]})):
        with pytest.warns(UserWarning) as doubts:
            call()
        assert "several times too large. Compare with n_a=40" in str(doubts[0].message)
        assert "more than 4 per cent off. Compare with n_x=401" in str(doubts[1].message)
    with held_back() as said:
        models.menu_cost().calibrate(pi_star=1.01).solve(), models.menu_cost().perfect_foresight({"eps_m": [-10]})
    assert not said


@pytest.mark.parametrize(
    "xi_max, sigma_a, words, least, most",
    [(0.04, 0.03, None, 1, 1.1), (0.02, 0.06, "up to a half", 1.1, 1.5), (0.005, 0.045, "several times", 2, 5)],
)
def test_a_figure_says_how_far_ten_productivities_mislead(xi_max, sigma_a, words, least, most):
    def impact(levels):
        with held_back() as said:
            model = models.menu_cost(n_a=levels, n_x=201).calibrate(xi_max=xi_max, sigma_a=sigma_a)
            return model.solve().irf("eps_m")["Y"][0], [one for one in said if "levels of productivity" in one]

    (few, said), (many, _) = impact(10), impact(30)
    assert least < few / many < most
    assert words in said[0] if words else not said


@pytest.mark.filterwarnings("error")
def test_what_only_a_figure_would_say_is_no_warning_from_a_map():
    verdicts = models.menu_cost(n_a=5, n_x=41).determinacy_map(phi_pi=[0.9, 1.25], phi_y=[0])
    assert list(verdicts.iloc[0]) == ["indeterminate", "unique"]


def test_a_coarse_grid_and_a_short_path_warn():
    with pytest.warns(UserWarning, match="price nodes lie in the band"):
        models.menu_cost().calibrate(sigma_a=0.2).steady_state()
    with pytest.warns(UserWarning, match="After 10 periods"):
        models.menu_cost(n_a=3, n_x=31).perfect_foresight({"eps_z": [1]}, 10)


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: models.menu_cost().solve(method="klein"), ModelError, "2,030 unknowns.*n_a=5, n_x=41"),
        (lambda: models.menu_cost().solve(method="reiter"), ModelError, "sequence, klein, sims"),
        (lambda: models.menu_cost().solve(2), ModelError, "first order"),
        (lambda: models.menu_cost("rotemberg"), ModelError, "menu_cost, calvo"),
        (lambda: models.menu_cost(n_a=40, n_x=801), ModelError, "allows n_x=300"),
        (lambda: models.menu_cost(n_a=3, margin=0.01).calibrate(pi_star=1.02).solve(), NotConverged, "edge.*margin="),
        (lambda: models.menu_cost().calibrate(xi_min=0.03).solve(), NoSteadyState, "xi_min < xi_max"),
        (lambda: models.menu_cost().calibrate(xi_min=0.3, xi_max=0.31).solve(), NoSteadyState, "never change"),
        (lambda: models.menu_cost().calibrate(rho_z=1.01).solve(), NoStableSolution, "rho_z"),
        (lambda: models.menu_cost().calibrate(phi_pi=0.9).perfect_foresight({"eps_m": [1]}), Indeterminate, "beliefs"),
        (lambda: models.menu_cost(n_a=3, n_x=25).perfect_foresight({"eps_m": [-900]}, 20), NotConverged, "period"),
        (lambda: models.menu_cost("calvo").calibrate(lam=0.02, pi_star=1.02).solve(), NoSteadyState, "fall behind"),
        (lambda: models.menu_cost("calvo").calibrate(pi_star=1.01, phi_pi=1.05).solve(), Indeterminate, "beliefs"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("values", [{"rho_m": 0, "varphi": 1e9}, {"sigma": 2, "pi_star": 1.005, "rho_m": 0.7}], ids=str)
def test_a_money_rule_gives_the_path_of_a_taylor_rule_with_the_same_rates(values):
    money, taylor = models.menu_cost(rule="money").calibrate(**values), models.menu_cost().calibrate(**values)
    given, rest = taylor.parameters, money.steady_state()
    path = money.perfect_foresight({"eps_m": [-20]}, periods=80)
    y, pi, rate = (np.log(path[name] / rest[name]) for name in ("Y", "pi", "R"))
    np.testing.assert_allclose(pi + y - y.shift(fill_value=0), -path["log_m"], atol=1e-8)

    departures = (rate - given["phi_pi"] * pi) / given["sigma_m"]
    same = taylor.calibrate(rho_m=0).perfect_foresight({"eps_m": departures.to_numpy()}, periods=80)
    np.testing.assert_allclose(same[["Y", "pi", "R", "freq"]], path[["Y", "pi", "R", "freq"]], atol=1e-7)

    for shock in money.shocks:
        up, down = (money.perfect_foresight({shock: [size]}, periods=400)[:12] for size in (0.01, -0.01))
        linear, names = money.solve().irf(shock, 12), ["Y", "pi", "R"]
        np.testing.assert_allclose(((up - down) / 0.02)[names], linear[names], atol=1e-5)


def test_under_a_money_rule_the_twins_output_fades_as_prices_are_reset():
    twin = models.menu_cost("calvo", rule="money").calibrate(lam=0.25, rho_m=0, sigma_a=0, beta=0.99, varphi=2)
    kappa = 1.5 * 0.25 * (1 - 0.75 * 0.99) / 0.75
    kept = min(np.roots([0.99, -(1.99 + kappa), 1]))
    found = twin.solve().irf("eps_m", 10, percent=True)
    np.testing.assert_allclose(found["Y"], -0.25 * kept ** np.arange(1, 11), rtol=1e-8)
    np.testing.assert_allclose(found["R"], 0, atol=1e-10)


def test_a_money_rule_names_what_it_lacks():
    with pytest.raises(ModelError, match="use method='sequence'"):
        models.menu_cost(rule="money", n_a=3, n_x=41).solve(method="klein")
    with pytest.raises(ModelError, match="Did you mean 'money'"):
        models.menu_cost(rule="mony")
