"""Warm re-solves of the models that have no peer, each beside the linear Calvo model in the same run."""

from functools import partial
from typing import Any

from timing import MEDIUM, in_turn, milliseconds

from dsgelib import models, read_mod


def resolve(model: Any, parameter: str) -> float:
    start = model.calibration[parameter]

    def work(n: int) -> None:
        solution = model.calibrate(**{parameter: start * (1 + n / 10_000)}).solve()
        for shock in model.shocks[:2]:
            solution.irf(shock)

    return milliseconds(work)


if __name__ == "__main__":
    cases = {"calvo_nk, first order": (models.calvo_nk(), "alpha"), "wachter": (models.wachter(), "gamma")}
    cases |= {f"disaster, {n} strips": (models.disaster(strips=n), "gamma") for n in (1, 4, 8)}
    cases |= {"ireland": (models.ireland(), "phi_P"), "a .mod file of 40 equations": (read_mod(MEDIUM), "habit")}
    menus = models.menu_cost().calibrate(pi_star=1.005)
    cases |= {"menu_cost, a firm's parameter": (menus, "xi_max"), "menu_cost, the rule": (menus, "phi_pi")}
    medians = in_turn(*(partial(resolve, *case) for case in cases.values()))
    for name, took in zip(cases, medians, strict=True):
        print(f"{name}: {took:.1f} ms, {took / medians[0]:.0f} times the first")
