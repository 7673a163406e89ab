"""Files that `read_mod` reads, against Dynare and against closed forms."""

import shutil
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from audit import sweep
from mod.samples import CLOSED, END, PARTS, SAMPLES, SEARCHED, growth, small, three_shocks
from octave import needs_dynare, responses
from sympy import Eq
from test_dynare import MODELS

from dsgelib import Model, ModelError, explore, parameters, read_mod, variables
from dsgelib.errors.doubts import held_back

HABITS, MEDIUM = files("dsgelib") / "data" / "habits.mod", Path(__file__).parent / "mod" / "medium.mod"
CALLS = {name: (name, {}) for name in [*SAMPLES, "habits", "medium"]}
CALLS |= {"macros -Dlag=3": ("macros", {"lag": 3})}
CALLS |= {"habits -Dcostly_investment=true": ("habits", {"costly_investment": True})}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "m.mod").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_mod(tmp_path / "m.mod", **options)

    return read


@pytest.fixture(scope="module")
def dynare(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    (folder / "parts").mkdir()
    for name, text in ({f"{name}.mod": text for name, text in SAMPLES.items()} | PARTS).items():
        (folder / name).write_text(text)
    (folder / "habits.mod").write_text(HABITS.read_text().replace("irf=40) y c i n k g", "irf=20, nograph)"))
    shutil.copy(MEDIUM, folder)
    for path in folder.glob("*.mod"):  # so that no name hides one of Octave's or Dynare's functions
        path.rename(folder / f"s_{path.name}")
    return folder, responses(folder, [f"s_{call}" for call in CALLS])


@needs_dynare
@pytest.mark.xdist_group("samples")
@pytest.mark.parametrize("call", CALLS)
def test_responses_are_dynares(call, dynare):
    (folder, found), (name, macros) = dynare, CALLS[call]
    with held_back() as doubts:
        model = read_mod(folder / f"s_{name}.mod", **macros)
        ours = {f"{v}_{e}": path for e in model.shocks for v, path in model.solve().irf(e, 20).items()}
    theirs = found[f"s_{call}"]
    assert type(model) is Model and theirs and theirs.keys() <= ours.keys()
    assert len(doubts) == (name == "only_a_copy_is_set"), doubts
    for key, path in ours.items():  # Dynare leaves out a shock that has no size
        np.testing.assert_allclose(path, theirs.get(key, 0), rtol=1e-7, atol=1e-9, err_msg=key)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_survives_the_round_trip(name, read):
    model = MODELS[name]()
    with held_back():
        again = read(model.to_dynare())
    for shock, new_shock in zip(model.shocks, again.shocks, strict=True):
        ours, theirs = model.solve().irf(shock), again.solve().irf(new_shock).iloc[:, : len(model.variables)]
        np.testing.assert_allclose(theirs, ours, atol=1e-8 * ours.abs().max(axis=None))


@pytest.mark.parametrize(
    "name, old, new, moved",
    [
        ("block_sets_parameters", "alpha = 0.3", "alpha = 0.4", {"alpha": 0.4}),
        ("searched", "delta = 0.1", "delta = 0.03", {"delta": 0.03}),
        ("correlations", "s = 0.3", "s = 0.7", {"s": 0.7}),
        ("correlations", "-0.4", "0.1", {"corr_e_v": 0.1}),
        ("static_equation", "a = 0.5", "a = 0.7", {"a": 0.7}),
        ("locals_and_tags", "b = 0.8", "b = 0.3", {"b": 0.3}),
        ("exogenous_level", "e = 0.2", "e = 0.3", {"level_e": 0.3}),
        ("precedence", "stderr 0.1", "stderr 3", {"stderr_e": 3}),
    ],
)
def test_a_slider_does_what_editing_the_file_does(name, old, new, moved, read):
    start, edited = read(SAMPLES[name]), read(SAMPLES[name].replace(old, new))
    assert not np.allclose(start.solve().policy(), edited.solve().policy())
    np.testing.assert_allclose(start.calibrate(**moved).solve().policy(), edited.solve().policy(), atol=1e-10)


def test_names_keep_their_order_and_their_words(read):
    text = r"""var z $\hat{\pi}_w$, b ${B}$ (long_name='Bonds, <b>$5$</b> 100% é', country='US'); varexo v u;
        parameters unused idle (long_name='not used'); idle = 2;
        model; b = u; z = v; end; shocks; var u = 1; end;"""
    for content in (text.encode("latin-1"), text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16")):
        model = read(content)
        assert (model.variables, model.shocks) == (["z", "b"], ["v", "u"])
        assert dict(model.parameters) == {"idle": 2, "stderr_v": 0, "stderr_u": 1}
        assert [model.labels[name].meaning for name in ("z", "b")] == ["π̂_w", "Bonds, <b>$5$</b> 100% é"]
    figure = explore(model)
    assert figure.values == {"stderr_v": 0, "stderr_u": 1, "shock": "u"}


def test_what_follows_the_first_computing_command_is_ignored(read):
    later = 'a = 0.9;\nload results\nfor j = 1:3 ) \' \n@#include "nowhere"\n'
    assert read(small() + later).parameters["a"] == 0.5
    with pytest.warns(UserWarning, match="line 11: this follows stoch_simul and is ignored"):
        read(small() + "steady_state_model; a = 0.1; end;")


def test_rounded_formulas_are_finished_by_a_search(read):
    rounded = read(growth("steady_state_model; k = 3.684504; c = 1.110364; end;")).steady_state()
    np.testing.assert_allclose(rounded, read(growth(CLOSED)).steady_state(), rtol=1e-12)
    np.testing.assert_allclose(rounded, read(growth("")).steady_state(), rtol=1e-12)  # zero is no place to start


def test_an_estimation_gives_what_is_missing_its_starting_value(read):
    block = "estimated_params; a, 0.1, 0, 1; b, beta_pdf, 0.7, 0.1; c, , 0, 1, beta_pdf, 0.3, 0.1; stderr e, 2; end;"
    text = small("y = a*y(+1) + c*x;", "parameters c;", shocks=f"{block} varobs y; estimation(datafile='a;b');")
    with pytest.warns(UserWarning, match="leaves b, c, the size of e to its estimation"):
        assert dict(read(text.replace("b = 0.8;", "")).parameters) == {"a": 0.5, "b": 0.7, "c": 0.3, "stderr_e": 2}


def test_a_deterministic_file_takes_shocks_in_its_own_units(read):
    with pytest.warns(UserWarning, match="Each shock has size 1"):
        model = read(small(shocks="shocks; var e; periods 1:2; values 0.3; end; perfect_foresight_setup(periods=9);"))
    assert model.perfect_foresight({"e": [0.3, 0.3]})["x"][1] == pytest.approx(0.54)


@pytest.mark.parametrize(
    "text, macros, words",
    [
        (small().replace("order=1", "loglinear"), {}, "line 10: stoch_simul has the option loglinear"),
        (small().replace("order=1", "relative_irf"), {}, "100 times the response"),
        (small(shocks=""), {}, "gives no shock a size"),
        (small(after="shocks; var y; stderr 1; end;"), {}, "measurement error in y"),
        (small("y = y(-1)*exp(x);", after="initval; y = 3; x = 0.1; end;"), {}, "not unique: y could rest"),
        (small(), {"a": 0.1}, "never uses the macro a"),
        (small(before="@#define n = 1\na = @{n}/4;"), {"n": 2}, "defines n itself"),
    ],
)
def test_doubts_are_voiced(text, macros, words, read):
    with pytest.warns(UserWarning, match=words):
        read(text, **macros)


LINEAR_HELPER = "function [ys, params, check] = m_steadystate(ys, exo, M_, options_)\nparams = M_.params; % keep\n"


def test_a_steady_state_file_is_refused_unless_nothing_can_depend_on_it(read, tmp_path):
    helper = tmp_path / "m_steadystate.m"
    helper.write_text(LINEAR_HELPER + "a = M_.params(1); ys = zeros(2, 1); check = 0;\nend")
    assert read(small()).solve().irf("e")["y"][0] == pytest.approx(0.1 / 0.6)
    assert read(growth(CLOSED)).steady_state()["k"] == pytest.approx(3.684504)
    with pytest.raises(ModelError, match=r"m.mod, line 3: .*m_steadystate.m.*read_mod\(path, steady_state="):
        read(growth(SEARCHED))
    for line in ("params(1) = 0.1;", "a = 0.1;", "calibration", "ys = other(M_);", "eval('a=1');", "M_.params(1) = 0;"):
        helper.write_text(LINEAR_HELPER + line)
        with pytest.raises(ModelError, match="m_steadystate.m"):
            read(small())


def test_the_steady_state_can_be_supplied_in_python(read, tmp_path):
    (tmp_path / "m_steadystate.m").write_text("")
    text, alpha = growth("").replace("beta = 0.98;", ""), parameters("alpha")
    assert read(text, steady_state={"k": 10 * alpha, "beta": 0.98}).steady_state()["k"] == pytest.approx(3.684504)
    targeted = read(text, steady_state={"k": 2, "c": 1, "beta": Eq(variables("k").ss, 2)})
    assert targeted.calibrate(alpha=0.35).steady_state()["k"] == pytest.approx(2)
    linear = read(small("#p = 1 - a; #q = 1/p; y = q*x;", "b = a;"), steady_state={"a": 0.75})
    assert linear.solve().irf("e")["y"][1] == pytest.approx(4 * 0.1 * 0.5)  # b keeps what the file gave it
    with pytest.raises(ModelError, match="Did you mean 'beta'"):
        read(text, steady_state={"betta": 0.98})


def test_a_parameter_may_be_called_shock(read):
    figure = explore(
        read(three_shocks("shocks; var e; stderr s; end;").replace(" s;", " shock;").replace("s = ", "shock = "))
    )
    figure.set(shock=0.6)
    assert figure.values["which_shock"] == "e" and figure.data["y"][0] == pytest.approx(0.6)


def test_a_correlation_of_one(read):
    model = read(three_shocks("shocks; var e=1; var u=4; var v=1; corr e,u=1; end;"))
    assert model.solve().irf("e")["y"][0] == pytest.approx(5) and abs(model.solve().irf("u")["y"][0]) < 1e-6


@pytest.mark.parametrize("path", [HABITS, MEDIUM])
def test_explore_offers_every_parameter_and_variable(path):
    model = read_mod(path)
    figure = explore(model)
    board, sliders = figure._dashboard, [name for name in figure.values if name in model.calibration]
    assert len(sliders) == 4 and len(figure.data) == 6
    sweep(figure)

    board.menu.value = wanted = board.menu.options[-1][1]
    assert wanted.startswith("stderr_") and wanted not in dict(board.menu.options).values() and not board.menu.value
    figure.set(shock=wanted.removeprefix("stderr_"), panel_1=model.variables[-2])
    before = list(figure.data.values())[0]
    board.inputs[wanted].value = 2 * figure.values[wanted]
    np.testing.assert_allclose(list(figure.data.values())[0], 2 * before)
    assert before.abs().max() > 0

    spare = board.menu.options[1][1]
    figure.set(**{spare: model.calibration[spare] * 0.99})
    assert board.inputs[spare].value == figure.model.calibration[spare] == figure.values[spare]
    figure.reset()
    assert figure.model.calibration == model.calibration


@pytest.mark.parametrize("seed", range(3))
def test_a_range_holds_its_value_and_keeps_its_sign(seed, read):
    random = np.random.default_rng(seed)
    values = [0, 1, 0.99, 0.9999, 1.005, -0.3, *(random.choice([-1, 1], 12) * 10 ** random.uniform(-8, 8, 12))]
    values += list(random.uniform(0, 1.2, 12))
    names = [f"{random.choice(['p', 'rho', 'corr_'])}{n}" for n in range(len(values))]
    given = "".join(f"{name} = {float(value)!r};" for name, value in zip(names, values, strict=True))
    text = f"var y; varexo e; parameters {' '.join(names)}; {given} model; y = e*({'+'.join(names)}); end;"
    controls = explore(read(f"{text} shocks; var e=1; end;{END}"))._subject.controls
    for name, value in zip(names, values, strict=True):
        slider = controls[name]
        assert slider.low <= value <= slider.high and slider.start == pytest.approx(value)
        if name.startswith("p") and value:
            assert slider.low * slider.high > 0 and (abs(value) >= 1 or max(-slider.low, slider.high) < 1)
