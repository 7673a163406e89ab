"""Files that `read_mod` must refuse, with the line and the reason, and files broken at random."""

import random
import re

import numpy as np
import pytest
from mod.samples import END, SAMPLES, growth, small, three_shocks
from test_read_mod import read  # noqa: F401  (a fixture)

from dsgelib import ModelError, read_mod
from dsgelib.errors.doubts import held_back


def doubling(template, first, count):
    return "\n".join([first, *(template.format(n=n + 1, last=n) for n in range(count))])


# In small(), `before` is line 3, the equation line 5, and `after` line 8.
REFUSED = [
    (small(before="for j = 1:3\n a = j/10;\nend"), 4, "loop or condition that starts on line 3"),
    (small(before="if b > 0, set_param_value('a', 0.1); end"), 3, "loop or condition"),
    (small(before="t = 0;\nfor j = 1:3, t = t + 0.1; end\na = t;"), 4, "the model needs t"),
    (small(before="t = 0;\nif b > 0 t = 0.1; end\na = t;"), 4, "the model needs"),
    (small(before="t = 0;\nif b < 0, else t = 0.1; end\na = t;"), 4, "the model needs t"),
    (small(before="t = 0.1; t += 0.1;\na = t;"), 3, "the model needs t"),
    (small(before="t = 0.1; t++;\na = t;"), 3, "could change the model"),
    (small(before="t = 0.1; t(1) = 0.2;\na = t;"), 3, "the model needs t"),
    (small(before="t = 0.1; [u, t] = size(1);\na = t;"), 3, "the model needs"),
    (small(before="t = 2^-1^2;\na = t;"), 3, "no MATLAB is run"),
    (small(before="t = rand;\na = t;"), 3, "rand has no value"),
    (small(before="t = [0.1 0.2]; t = 2*t;\na = t(2);"), 4, "is not read"),
    (small(before="t = [0.1 0.2]; t(2) = 0;\na = t(2);"), 4, "is not read"),
    (small(before="t = [0.3 - 0.1 0.2];\na = t(1);"), 4, "is not read"),
    (small(before="a = Inf;"), 3, "not a finite number"),
    (small(after="steady;\nb = a;\nsteady_state_model; a = 0.1; end;"), 10, "Move it up"),
    (small(after="steady;" * 101), 8, "100 times"),
    (small(after="if b > 0\nshocks; var e = 4; end;\nend"), 9, "loop or condition"),
    (small(shocks="if b > 1"), 10, "stoch_simul stands in"),
    (small(before="load values.mat"), 3, "loading a file"),
    (small(before="t = load('values.mat');"), 3, "loading a file"),
    (small(before="calibration;"), 3, "'calibration' is no statement"),
    (small(before="disp(sets_things(1))"), 3, "'sets_things'"),
    (small(before="eval('a = 0.1');"), 3, "'eval'"),
    (small(before="!touch made"), 3, "could change the model"),
    (small(before="M_.params(1) = 0.1;"), 3, "Dynare's own"),
    (small(before="options_.loglinear = 1;"), 3, "Dynare's own"),
    (small(before="verbatim;\nM_.Sigma_e = 4;\nend;"), 4, "Dynare's own"),
    (small(before="a = helper(2);"), 3, "helper is neither declared"),
    (small(before="a = __import__('os');"), 3, "not understood"),
    (small(after="planner_objective y^2;\nramsey_model;"), 9, "optimal policy"),
    (small(after="osr_params a;\nosr;"), 9, "optimal policy"),
    (small(before="external_function(name=f);"), 3, "MATLAB function"),
    (small(before="var(deflator=x) z;"), 3, "deflator"),
    (small().replace("order=1", "partial_information"), 10, "another model"),
    ("// --+ options: -Dn=1 +--\n" + small(), 1, "-D and -I"),
    (small("y = a*y(+1)\n + z;"), 6, "z is not declared"),
    (small("y = a*y(+1)\n + x"), 7, "missing semicolon"),
    (small("y = 2^a^x;"), 5, "not understood"),
    (small("y = a(1 - b)*x;"), 5, "For a product"),
    (small("y = x(-201);"), 5, "at most 200"),
    (small("#d = x;\ny = d(+1);"), 6, "takes no lead"),
    (small("y = x/0;"), 5, "no finite, real value"),
    (small("y = x;\ny = 2*x;"), 4, "Equations: 3. Variables: 2"),
    (small("[static] y = x;"), 5, "as many equations must be"),
    (small("[dynamic] y = y(-1) + 1;\n[static] y = 2;"), 5, "does not hold"),
    (small(before="var z;"), 3, "z is in no equation"),
    (small(before="parameters y;"), 3, "already declared"),
    (small(before="y = 1;"), 3, "must be declared with parameters"),
    (small().replace("a = 0.5;", ""), 1, "a is never given a value"),
    (small(before="a = log(b - 1);"), 3, "a has no finite, real value"),
    (small(before="/* never closed"), 3, "never closed"),
    (small().replace("end;", "", 1), 9, "shocks is not declared"),
    ("var y;", 1, "no model block"),
    (growth("steady_state_model; k = 1; c = 1; end;"), 4, "does not hold"),
    (growth("steady_state_model;\nc = k; end;"), 9, "k has no value"),
    (growth("steady_state_model;\n[c, k] = f(alpha); end;"), 9, "MATLAB function"),
    (small(after="steady_state_model;\na = a/2; end;"), 9, "uses a before it sets it"),
    (three_shocks("shocks; var e=1; var u=1;\ncorr e,u=1.1; end;"), 4, "correlations at once"),
    (three_shocks("shocks; var e=1;\nvar e,u=0.1; end;"), 4, "give each a variance"),
    (three_shocks("shocks; var e=-1; end;"), 3, "cannot be negative"),
    (small(before="@#if n == 1\n@#endif"), 3, r"read_mod\(path, n=1\)"),
    (small(before="@#if 1"), 3, "never closed"),
    (small(before="@#endfor"), 3, "belongs to nothing"),
    (small(before='@#error "no such case"'), 3, "no such case"),
    (small(before='a = @{1 + "b"};'), 3, "does not apply"),
    (small(before='@#include "missing.inc"'), 3, "no file 'missing.inc'"),
    # The limits.
    ('@#include "m.mod"', 1, "nested 40 deep"),
    (small(before="@#for j in 1:1e12\n@#endfor"), 3, "100,000 elements"),
    (small(before="@#define v = (1:1000)^5"), 3, "100,000 elements"),
    (small(before="@#for i in 1:1000\n@#for j in 1:1000\n@#endfor\n@#endfor"), 4, "500,000 steps"),
    (small(before="@#define v = [1]\n@#for j in 1:99\n@#define v = [v, v]\n@#endfor"), 5, "500,000 steps"),
    (small(before='@#define s = "ab"\n@#for j in 1:99\n@#define s = s + s\n@#endfor'), 5, "500,000 steps"),
    (small(before="@#define f(n) = f(n) + 1\n@{f(1)}"), 4, "call itself"),
    (small(before="@#for j in 1:9999\n%" + "x" * 999 + "\n@#endfor"), 4, "2,000,000 characters"),
    (small("y = " + "exp(" * 5000 + "x" + ")" * 5000 + ";"), 5, "nested 60 deep"),
    (small("y = x" + " + x" * 30_000 + ";"), 5, "100,000 characters"),
    (small(doubling("#d{n} = sin(d{last}) + cos(d{last});", "#d0 = x;", 50)), 18, "20,000 parts"),
    (small("y = x*9^(9^(9^9));"), 5, "no finite"),
    (small("y = (((x/200)^200)^200)^200;"), 5, "no finite"),
    (small("y = x;\n" * 2000), 4, "2,000 equations"),
]


@pytest.mark.parametrize("text, line, words", REFUSED, ids=[f"{n} {case[2][:20]}" for n, case in enumerate(REFUSED)])
def test_refusals_name_the_line_and_the_reason(text, line, words, read):  # noqa: F811
    with pytest.raises(ModelError, match=f"^m.mod, line {line}: .*{words}"):
        read(text)


def test_what_is_not_a_model_file(tmp_path, read):  # noqa: F811
    for path, words in ((tmp_path / "none.mod", "no file"), (tmp_path, "no file"), (3, "needs the path")):
        with pytest.raises(ModelError, match=words):
            read_mod(path)
    for content, words in ((b"\0\1\2", "not text"), (b" " * 2_000_001, "2,000,000 bytes"), (b"", "no model block")):
        with pytest.raises(ModelError, match=words):
            read(content)
    with pytest.raises(ModelError, match="a macro may be"):
        read(small(), n={"a": 1})


def test_includes_stay_within_the_folder_unless_allowed(tmp_path):
    (home := tmp_path / "home").mkdir()
    (outside := tmp_path / "values.inc").write_text("a = 0.25;\nb = oops(1);")
    (home / "link.inc").symlink_to(outside)
    for lines in ('"../values.inc"', f'"{outside}"', '"link.inc"', 'path ".."\n@#include "values.inc"'):
        (path := home / "m.mod").write_text(small(before=f"@#include{lines}"))
        with pytest.raises(ModelError, match="not within the file's own folder.*include_from"):
            read_mod(path)
        with pytest.raises(ModelError, match="^values.inc, line 2: oops"):
            read_mod(path, include_from=tmp_path)


PIECES = [
    *"()[]{};,=+-*/^#%$'\"@:<>!.\n\\",
    "end;",
    "@#if ",
    "@{",
    "/*",
    "0",
    "1e999",
    "(-1)",
    "var ",
    "é",
    END,
    "x",
    "e",
]


@pytest.mark.parametrize("seed", range(4))
def test_a_broken_file_is_read_or_refused_with_its_line(seed, read, tmp_path):  # noqa: F811
    draw, outcomes = random.Random(seed), []
    for _ in range(150):
        words = re.findall(r"\w+|\s+|.", draw.choice(list(SAMPLES.values())))
        for _ in range(draw.randint(1, 2)):
            place = draw.randrange(len(words))
            words[place : place + draw.randint(0, 2)] = draw.choice([[], [draw.choice(PIECES)], [draw.choice(words)]])
        try:
            with held_back():
                assert np.isfinite(read("".join(words)).steady_state()).all()
            outcomes.append("read")
        except ModelError as error:
            assert re.match(r"m\.mod, line \d+: ", str(error)), "".join(words)
            outcomes.append("refused")
    assert set(outcomes) == {"read", "refused"} and [path.name for path in tmp_path.iterdir()] == ["m.mod"]
