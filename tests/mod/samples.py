"""Small .mod files, one construct at a time. Dynare and `read_mod` must agree on each."""

END = "\nstoch_simul(order=1, irf=20, nograph, noprint);\n"
HEAD = "var y x; varexo e; parameters a b;\na = 0.5; b = 0.8;\n"
PROCESS = "x = b*x(-1) + e;"
SIZE = "shocks; var e; stderr 0.1; end;"


def small(equation="y = a*y(+1) + x;", before="", after="", shocks=SIZE):
    return f"{HEAD}{before}\nmodel;\n{equation}\n{PROCESS}\nend;\n{after}\n{shocks}{END}"


def three_shocks(block, order="e u v"):
    model = "model(linear); y = y(-1)/2 + e + 2*u; x = x(+1)/2 + y - v; end;"
    return f"var y x; varexo {order}; parameters s; s = 0.3;\n{model}\n{block}{END}"


def growth(rest, declarations="", capital="k(-1)", chosen="k"):
    return f"""var c k z; varexo e; parameters alpha beta delta; {declarations}
alpha = 0.3; beta = 0.98; delta = 0.1;
model;
1/c = beta/c(+1)*(alpha*exp(z(+1))*{chosen}^(alpha-1) + 1 - delta);
c + {chosen} = exp(z)*{capital}^alpha + (1-delta)*{capital};
z = 0.9*z(-1) + e;
end;
{rest}
{SIZE}{END}"""


CLOSED = "steady_state_model; k = (alpha/(1/beta-1+delta))^(1/(1-alpha)); c = k^alpha - delta*k; z = 0; end;"
SEARCHED = "initval; k = 3; c = k/3; end; steady(tolf=1e-13);"

SAMPLES = {
    "precedence": small("y = -x*2^-a^2 - 2^-1*x(-1)/2/4 - -a^2*x(-2) + (1 < 2 == 1)*x(1) + 1d-1*x + 1.e0*.5*x;"),
    "functions": small(
        "y = exp(x) + LN(2+x) + log10(3+x) + sqrt(4+x) + cbrt(x+8) + cbrt(-a)*x + abs(x-1) + sign(x-1)*x"
        " + sin(x+1) + cos(x+1) + tan(x) + asin(x/2) + acos(x/3) + atan(x+1) + max(x,-1) + 3*min(x,-1)"
        " + normcdf(x+1) + normcdf(x,1,2) + normpdf(x+1) + normpdf(x,a,b) + erf(x+a)"
        " + (x>-1)*x + (x>=1)*x + (a!=b)*x;",
        after="steady(tolf=1e-13);",
    ),
    "leads_and_lags": small("y = 0.2*y(+3) + 0.3*y(-4) + x(2) + e(-2) + e(+1) + a(-1)*x + diff(x);"),
    "expectations": small("y = a*EXPECTATION(-1)(y(+1) + x) + expectation(-3)(2*x) + EXPECTATION(0)(x(+1));"),
    "steady_state_operator": small("y = 2 + x*STEADY_STATE(y^2 + a) + steady_state(x(-1));", after="steady;"),
    "locals_and_tags": small("#c = a*b;\n# d = c*y(+1);\n[name='a; % // b', other] y - d - x;"),
    "order_of_assignments": small(before="t = 2*a;\na = 0.1;\nb = t*b/2 + a;\na = 3*a; b = b + a/10;"),
    "matlab_values": small(
        before="t = [1 2; 3 4]; name = 'it''s 50%';\nu = 2.^-1 * pi ...\n / 4;\nset_param_value('a', u*b)\n"
        "b = norminv(0.7) + floor(1.5)/10;"
    ),
    "arrays": small(
        before="v = [0.1, -a 2*b\n 0.4 0.5 0.6]; t = mean([a b]) + sum([1, 2])/10;\na = v(2, 1) - v(3)/5;\n"
        "eps = 3;\nclear eps\nu = get_param_by_name('a') + round(-2.5)/10; # so says Octave\nb = t - u + eps;"
    ),
    "long_chain_of_values": small(
        before="t = b;\n" + "t = (t^2 + sqrt(t) + exp(-t)*a)/(2 + t);\n" * 30 + "b = t;\na = 0.1;"
    ),
    "block_comment": small(before="verbatim;\n%{\nset_param_value('b', 0.1)\n%}\nend;\n%{\na = 0.2;\n%}"),
    "steps_between_steady_states": small(
        "(y - 10*a)*(y - 10*a - 4) = x;",
        after="initval; y = 9; end; steady;\n" + "a = a + 0.1;\nsteady(tolf=1e-13);\n" * 4,
    ),
    "covariance_outlives_sizes": three_shocks(
        "shocks; var e,u = 0.5; end; shocks; var e=1; var u=4; var v=1; corr u,v=.5; end;\n"
        "shocks; var v=0; end; shocks; var v=2; end;"
    ),
    "only_a_copy_is_set": small(before="t = 1; a = 0.9;\nu = a;\nb = u - a;"),
    "matlab_that_prints": small(
        before="close all; clc\nformat long\nfor j = 1:2\n  if a > 0, disp(['a is ' num2str(a)]); end\nend\n"
        "fprintf('%d; end\\n', b'); options_.noprint = 1;"
        "\nif a > 1 disp('no') end\nverbatim;\nvar = 1; % fine here\nend;",
        after="resid\nsteady; check;\nmodel_info;",
    ),
    "comments": small("y = a* /* one; \n two */ y(+1) % three; it's\n + x; // four; $", before="/* a = 9;\n*/ %a = 8;"),
    "capitals": f"VAR y; VarExo e; PARAMETERS a; a=.5; MODEL(LINEAR); y=a*y(-1)+e; END; SHOCKS; VAR e=4; END;{END}",
    "awkward_names": "var pi, lambda E I; varexo N; parameters gamma S; gamma=.5; S=2;\nmodel; pi=gamma*pi(-1)+N;"
    f"lambda=S*pi; E=lambda(+1); I=E(-1); end; shocks; var N=1; end;{END}",
    "variances": three_shocks("shocks; var e = s^2; var u; stderr -2*s; end;"),
    "correlations": three_shocks("shocks; corr v, e = -0.4; var e=1; var u=4; var v; stderr s; var u, v = s; end;"),
    "order_of_shocks": three_shocks("shocks; var e=1; var u=4; var v=2; corr e,v=.5; corr e,u=s; end;", "v u e"),
    "several_blocks": three_shocks(
        "shocks; var v=9; end; shocks(overwrite); var e=1; var u; stderr s; corr e,u=.5; end;\ns = 7;\n"
        "shocks; var e=4; end;\nset_shock_stderr_value('u', 0.5);"
    ),
    "correlated_with_nothing": three_shocks("shocks; var u=1; var v=4; corr e,u=.5; corr u,v=.2; end;"),
    "exogenous_level": small("y = exp(e)*x;", after="initval; e = 0.2; x = 1; y = 1; end; steady(tolf=1e-13);"),
    "endval": small("y = exp(x);", after="initval; e=0; end; steady; endval; e=0.1; end; steady(tolf=1e-13);"),
    "foreseen": small("y = g*x(+1);", before="varexo_det g;", after="initval; g = 3; end;"),
    "closed_form": growth(CLOSED),
    "searched": growth(SEARCHED),
    "predetermined": growth(CLOSED, "predetermined_variables k;", "k", "k(+1)"),
    "block_sets_parameters": growth(
        "steady_state_model; k = 2; ratio = k^(1-alpha); beta = 1/(alpha/ratio + 1 - delta);\n"
        "c = k^alpha; c = c - delta*k; end;"
    ),
    "results_of_steady": growth(f"{SEARCHED}\ndelta = c/k/4;\nsteady(tolf=1e-13);"),
    "results_of_the_block": small(
        after="steady_state_model; a = b/4; end;\nsteady;", shocks="shocks; var e; stderr a; end;"
    ),
    "static_equation": small("[dynamic] y = y(-1)*exp(x);\n[static] y = 6*a;", after="initval; y=1; end; steady;"),
    "unit_root": small("y = y(-1)*exp(x);", after="initval; y = 3; end;"),
    "macros": """@#define names = ["p", "q", "r"] - ["r"] // two are left
@#define weight(n) = n/ \\\\
  10 + base
@#define base = 0.05
@#ifndef lag
@#  define lag = 2
@#endif
varexo e;
@#for n in names
var x_@{n};
@#endfor
model;
@#for (j, n) in [(j, names[j]) for j in 1:length(names) when j > 0]
x_@{n} = @{weight(j)}*x_@{n}(-@{lag}) + e
  @#if n == "p" && !defined(other)
  * @{-2^2 + mod(7, 4) + round(2.5) + sum(1:2:5)}
  @#elseif "q" in names || false
  * @{(real) "1.5" + length(names*names | [1]) + length((string) 1e-7)}
  @#else
  @#error "never"
  @#endif
  ;
@#endfor
end;
@#include "parts/size.inc"
"""
    + END,
}
PARTS = {"parts/size.inc": '@#include "parts/inner.inc"', "parts/inner.inc": SIZE}
