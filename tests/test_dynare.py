"""Exported models, run through Dynare on Octave and compared with our own responses."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from dynare_words import refused, words_in
from octave import needs_dynare, responses
from sympy import Eq, Max, exp, log

from dsgelib import E, Model, ModelError, box_cox, models, parameters, shocks, t, variables
from dsgelib.engine.dynare.syntax import dynare_names

c, k, v = variables("c k v", positive=True)
x, y, p = variables("x y p")
eps, news = shocks("eps news")
alpha, beta, rho, gamma = parameters("alpha beta rho gamma")
SHOCK = Eq(x[t], rho * x[t - 1] + 0.01 * eps[t])


def epstein_zin():
    equivalent = E[t](v[t + 1] ** (1 - gamma)) ** (1 / (1 - gamma))
    discount = beta * c[t] / c[t + 1] * (v[t + 1] / equivalent) ** (1 - gamma)
    equations = [
        Eq(log(v[t]), (1 - beta) * log(c[t]) + beta * log(equivalent)),
        Eq(1, E[t](discount * (alpha * exp(x[t + 1]) * k[t] ** (alpha - 1) + 0.9))),
        Eq(c[t] + k[t], exp(x[t]) * k[t - 1] ** alpha + 0.9 * k[t - 1]),
        SHOCK,
    ]
    return Model(equations, {"alpha": 0.3, "beta": 1 / (1 + rho / 20), "rho": 0.8, "gamma": 10})


def awkward_timing():
    right = 0.3 * y[t + 2] + 0.2 * y[t - 3] + E[t - 2](exp(x[t])) + news[t - 4] + eps[t + 1] + x[t] * y.ss
    return Model([Eq(y[t], right), Eq(p[t], p[t - 1] * y[t] / y.ss), SHOCK], {"rho": 0.5}, guess={"p": 3})


def awkward_functions():
    right = sp.tanh(x[t]) - 2 ** -x[t] + Max(x[t], -1, x[t - 1] - 2) + abs(x[t] - 1) + box_cox(rho, x[t]) + sp.E * x[t]
    right += sp.Piecewise((x[t] ** 2 / 3 + 1e-20, x[t] > 1), (-(((2 + x[t]) ** rho) ** -rho), True)) + 1 / sp.sqrt(
        2 + x[t]
    )
    return Model([Eq(y[t], right), SHOCK], {"rho": 0.5})


def awkward_names():
    words = ["var", "Log", "π", "pi", "lambda", "E", "1st", "end", "end_", "a;\nsystem('ls');@{x}"]
    series, constants = [type(x)(word, real=True) for word in words], parameters("if M_ sigma_e y pi disp beta")
    equations = [
        Eq(one[t], one[t - 1] / (n + 2) + shocks("shocks")[t] * sum(constants)) for n, one in enumerate(series)
    ]
    return Model(equations, {one.name: 0.1 * n for n, one in enumerate(constants)}, labels={"y": "a\nb; @#include /*"})


MODELS = {
    "calvo_nk": lambda: models.calvo_nk().calibrate(alpha=0.6, pi_ss=1.01),
    "lower_bound": lambda: models.calvo_nk(zlb=True),
    "flight_to_safety": lambda: models.calvo_nk(zlb=True, smoothing="actual", flight_to_safety=True),
    "multicountry_rbc": lambda: models.multicountry_rbc(3),
    "sticky_price": models.sticky_price,
    "hybrid": models.hybrid,
    "sticky_information": lambda: models.sticky_information().calibrate(lam=0.4, delta=0.5),
    "ireland": models.ireland,
    "calvo_twin": lambda: models.menu_cost("calvo", n_a=3).calibrate(pi_star=1.004),
    "static": lambda: Model([Eq(y[t], exp(eps[t]))]),
    "forward": lambda: Model([Eq(y[t], y[t + 1] / 2 + eps[t])]),
    **{build.__name__: build for build in (epstein_zin, awkward_timing, awkward_functions, awkward_names)},
}


@needs_dynare
@pytest.mark.parametrize("name", MODELS)
def test_dynare_gives_the_same_responses(name, tmp_path):
    model = MODELS[name]()
    (tmp_path / "exported.mod").write_text(text := model.to_dynare(), encoding="ascii")
    theirs = responses(tmp_path, ["exported"])["exported"]
    declared = (re.search(rf"^{word} (.*?);", text, re.M | re.S)[1].split() for word in ("var", "varexo"))
    new_variables, new_shocks = declared
    for shock, new_shock in zip(model.shocks, new_shocks, strict=True):
        ours = model.solve().irf(shock)
        for variable, new in zip(model.variables, new_variables, strict=False):
            np.testing.assert_allclose(
                theirs[f"{new}_{new_shock}"], ours[variable], atol=1e-8 * ours.abs().max(axis=None), err_msg=variable
            )


def test_every_packaged_model_is_exported_or_says_why_not():
    for name in set(models.__all__) - MODELS.keys():
        with pytest.raises(ModelError, match=r"no \.mod form"):
            getattr(models, name)().to_dynare()
    with pytest.raises(ModelError, match="no function atan2"):
        Model([Eq(y[t], sp.atan2(eps[t], 1 + y[t]))], guess={"y": 0}).to_dynare()


def test_names_stay_unless_they_cannot():
    text = awkward_names().to_dynare()
    declared = re.search("^var (.*?);", text, re.M | re.S)[1].split()
    assert {"pi", "lambda", "E", "end_"} < set(declared) and len(set(declared)) == 10
    assert "The variable var is called var_ here" in text and "@" not in text and "system('" not in text
    assert "\nbeta = 1/(rho/20 + 1);" in epstein_zin().to_dynare()


def test_numbers_too_large_for_dynare_give_a_warning():
    with pytest.warns(UserWarning, match="above a million: y"):
        Model([Eq(y[t], 1e12 * exp(x[t])), SHOCK], {"rho": 0.5}).to_dynare()


@needs_dynare
def test_the_preprocessor_takes_every_name_that_we_let_through():
    """The candidates are every word in the preprocessor itself, which has the names of all its lexer's tokens."""
    preprocessor = shutil.which("dynare-preprocessor")
    candidates = words_in(Path(preprocessor).read_bytes().decode("latin-1")) + ["std", "Sin", "cos", "TAN", "histval"]
    assert refused(preprocessor, ["rho", "std", "histval"]) == ["std", "histval"]
    kept = [name for name in candidates if dynare_names([("variable", name)])["variable", name] == name]
    assert len(kept) > 1000 and refused(preprocessor, kept) == []


@pytest.mark.parametrize("name", ["conditional", "target", "component", "resid", "sinh", "tanh"])
def test_names_that_other_versions_reserve_are_changed(name):
    model = Model([Eq(variables(name)[t], eps[t])])
    assert f"var {name}_ " in model.to_dynare()
