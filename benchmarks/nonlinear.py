"""Perturbation against Dynare on Octave, and perfect foresight against econpizza: warm, after a change of parameter."""

import resource
import shutil
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from timing import REPEATS, in_dynare, milliseconds, race

from dsgelib import models

DYNARE_WORK = "set_param_value('alpha', 0.7 + n / 1000); [dr, info] = resol(0, M_, options_, oo_);"


def perturbation(order: int) -> None:
    model = models.calvo_nk()

    def ours(n: int) -> Any:
        return model.calibrate(alpha=0.7 + n / 1000).solve(order)

    def dynare() -> float:
        took, risk = in_dynare("calvo_nk", order, DYNARE_WORK, "dr.ghs2(dr.inv_order_var(1)) / 2")
        assert np.isclose(ours(REPEATS).policy().loc["c", "risk^2"], risk), "the two solve different problems"
        return took

    race(f"calvo_nk, order {order}", lambda: milliseconds(ours), "Dynare", dynare)


def for_econpizza(countries: int) -> dict:
    equations, uses, rest = [], [], {"lam": 1.0}
    values = models.multicountry_rbc(countries).parameters.drop("sigma_w").to_dict()
    for j in range(1, countries + 1):
        g, later = f"(i{j}/k{j}Lag - delta)", f"(i{j}Prime/k{j} - delta)"
        payoff = f"1 + alpha*A*exp(a{j}Prime)*k{j}**(alpha - 1) + phi*(1 + {later}/2)*{later}"
        equations += [
            f"tau*c{j}**(-1/gamma) = lam",
            f"lam*(1 + phi*{g}) = beta*lamPrime*({payoff})",
            f"k{j} = (1 - delta)*k{j}Lag + i{j}",
            f"y{j} = A*exp(a{j})*k{j}Lag**alpha",
            f"a{j} = rho*a{j}Lag + sigma_a*e{j}",
        ]
        uses.append(f"c{j} + i{j} - delta*k{j}Lag - y{j} + phi/2*k{j}Lag*{g}**2")
        rest |= {f"c{j}": values["A"], f"i{j}": values["delta"], f"k{j}": 1.0, f"y{j}": values["A"], f"a{j}": 0.0}
    return {
        "name": "multicountry",
        "variables": list(rest),
        "parameters": list(values),
        "shocks": [f"e{j}" for j in range(1, countries + 1)],
        "definitions": "from jax.numpy import exp",
        "equations": [*equations, " + ".join(uses) + " = 0"],
        "steady_state": {"fixed_values": values | {"lam": 1.0}, "init_guesses": rest},
    }


def foresight(countries: int) -> None:
    import econpizza
    import yaml

    model = models.multicountry_rbc(countries)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "model.yml")).write_text(yaml.safe_dump(for_econpizza(countries), sort_keys=False))
        peer = econpizza.load(str(file), verbose=False)
    peer.solve_stst(verbose=False)

    def theirs(n: int) -> np.ndarray:
        """A new parameter value would make it compile again, for seconds. So it is given a new shock instead."""
        return np.asarray(peer.find_path(shock=("e1", 5 + n / 1000), horizon=201, verbose=False)[0])

    def ours(n: int, periods: int = 200, terminal: int | None = None) -> np.ndarray:
        return model.calibrate(phi=0.5 + n / 1000).perfect_foresight({"eps_1": [5]}, periods, terminal=terminal)

    their_path = theirs(0)[1:-1, peer["var_names"].index("c1")]
    assert np.allclose(ours(0, terminal=0)["c_1"], their_path, atol=1e-7), "the two solve different problems"
    race(f"{countries} countries, 200 periods", lambda: milliseconds(ours), "econpizza", lambda: milliseconds(theirs))
    for periods in (250, 500, 1000, 2000):
        took = milliseconds(lambda n, periods=periods: ours(n, periods))
        tracemalloc.start()
        ours(0, periods)
        print(f"    {periods} periods: {took:.0f} ms, {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB of arrays")
        tracemalloc.stop()


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "A horizon")  # 200 periods is the peer's default, and too short for this model
    start = time.perf_counter()
    models.multicountry_rbc(10).solve(3)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(f"10 countries, order 3, from cold: {time.perf_counter() - start:.1f} s, {peak:.0f} MB", flush=True)
    if shutil.which("octave"):
        perturbation(2)
        perturbation(3)
    else:
        print("Install Debian's dynare and octave to compare perturbation.")
    foresight(2)
    foresight(10)
