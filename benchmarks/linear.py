"""From a new parameter value to an impulse response in the multicountry model, against linearsolve and Dynare."""

import math
import resource
import shutil
import time
from collections.abc import Callable

import linearsolve
import numpy as np
import pandas as pd
from scipy import linalg
from timing import REPEATS, in_dynare, milliseconds, race

from dsgelib import models

Response = Callable[[int], pd.DataFrame]
DYNARE_WORK = """set_param_value('phi', 0.5 + n / 1000); [dr, info] = resol(0, M_, options_, oo_);
response = irf(M_, options_, dr, eye(M_.exo_nbr, 1), 40, 0, 1, 1);"""


def with_dsgelib(countries: int) -> Response:
    model = models.multicountry_rbc(countries)
    return lambda n: model.calibrate(phi=0.5 + n / 1000).solve().irf("eps_1")


def with_linearsolve(countries: int) -> Response:
    """It dates a stock by the period that uses it, and is handed the steady state."""
    ours, each = models.multicountry_rbc(countries), range(1, countries + 1)

    def equations(later: pd.Series, now: pd.Series, parameters: pd.Series) -> np.ndarray:
        alpha, beta, delta, gamma, phi, rho, scale, tau = (
            parameters[name] for name in ("alpha", "beta", "delta", "gamma", "phi", "rho", "A", "tau")
        )
        rows, excess, lam, next_lam = [], 0, now["lam"], later["lam"]
        for j in each:
            c, i, k, y, log_a = (now[f"{name}_{j}"] for name in ("c", "i", "k", "y", "log_a"))
            next_i, next_k, next_a = (later[f"{name}_{j}"] for name in ("i", "k", "log_a"))
            g, next_g = i / k - delta, next_i / next_k - delta
            payoff = 1 + alpha * scale * np.exp(next_a) * next_k ** (alpha - 1) + phi * (1 + next_g / 2) * next_g
            rows += [
                tau * c ** (-1 / gamma) - lam,
                lam * (1 + phi * g) - beta * next_lam * payoff,
                next_k - (1 - delta) * k - i,
                y - scale * np.exp(log_a) * k**alpha,
                next_a - rho * log_a,
            ]
            excess += c + i - delta * k - y + phi / 2 * k * g**2
        return np.array([*rows, excess])

    states = {"exo_states": [f"log_a_{j}" for j in each], "endo_states": [f"k_{j}" for j in each]}
    peer = linearsolve.model(equations, ours.variables, parameters=ours.parameters, **states)
    peer.set_ss(ours.steady_state())
    shock = peer.names["shocks"][0]

    def work(n: int) -> pd.DataFrame:
        peer.parameters["phi"] = 0.5 + n / 1000
        peer.approximate_and_solve()
        peer.impulse(T=40, t0=0, shocks={shock: 0.01}, normalize=False)
        return peer.irs[shock]

    return work


def against_peers(countries: int) -> None:
    ours, theirs, task = with_dsgelib(countries), with_linearsolve(countries), f"{countries} countries"
    assert np.allclose(ours(1)["i_1"], theirs(1)["i_1"], atol=1e-10), "the two solve different problems"
    race(task, lambda: milliseconds(ours), "linearsolve", lambda: milliseconds(theirs))

    def dynare() -> float:
        took, answer = in_dynare("multicountry_rbc", 1, DYNARE_WORK, "response(3, 40)", f"-Dcountries={countries}")
        assert np.isclose(answer, ours(REPEATS)["i_1"][39], atol=1e-10), "the two solve different problems"
        return took

    if shutil.which("octave"):
        race(task, lambda: milliseconds(ours), "Dynare", dynare)
    else:
        print("Install Debian's dynare and octave to compare with Dynare.")


def growth_with_size() -> None:
    """The pencil has four rows for each country, so QZ's cost rises with the cube of their number."""
    times = {}
    for countries in (10, 50, 100):
        start = time.perf_counter()
        work = with_dsgelib(countries)
        built, times[countries] = time.perf_counter() - start, milliseconds(work, 9)
        pencil = np.random.default_rng(0).normal(size=(2, 4 * countries + 1, 4 * countries + 1))
        bare = milliseconds(lambda _, pencil=pencil: linalg.ordqz(*pencil, sort="iuc"), 3)
        print(f"{countries} countries: {times[countries]:.1f} ms; a dense QZ {bare:.1f} ms; built in {built:.1f} s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    powers = (math.log(times[100] / times[n], 100 / n) for n in (10, 50))
    print("Time grows as size to the power {:.1f} from 10, and {:.1f} from 50.".format(*powers), f"Peak {peak:.0f} MB")


if __name__ == "__main__":
    against_peers(2)
    against_peers(10)
    growth_with_size()
