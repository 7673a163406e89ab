"""The menu-cost economy with Calvo's lottery in place of the choice to adjust, at the same frequency."""

from collections.abc import Mapping
from functools import lru_cache
from math import comb
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from sympy import exp, log, sqrt

from dsgelib.algebra.equation import Equation as Eq
from dsgelib.algebra.rewrite import E
from dsgelib.algebra.symbols import parameters, shocks, t, variables
from dsgelib.engine.compiler.formulas import Values
from dsgelib.engine.kinds.menu_cost import METHODS, equilibrium
from dsgelib.engine.kinds.standard import Model
from dsgelib.engine.labels import Label
from dsgelib.engine.solutions.price_changes import distribution, summary
from dsgelib.errors.arguments import known_name
from dsgelib.solvers.pricing.changes import Lottery
from dsgelib.solvers.pricing.firm import Primitives
from dsgelib.solvers.pricing.grid import productivity_levels, rouwenhorst
from dsgelib.solvers.pricing.stationary import statistics


class menu_cost_frequency(sp.Function):
    """The share of prices that change each quarter in the menu-cost model. A margin of 0 is the usual one."""

    @staticmethod
    def _imp_(*numbers: float) -> float:
        *values, n_a, n_x, margin = numbers
        named = dict(zip(Primitives._fields, values, strict=False))
        return equilibrium(named, int(n_a), int(n_x), margin or None).totals.frequency


class resting_level(sp.Function):
    """One entry of `_at_rest`, whose arguments follow its number."""

    @staticmethod
    def _imp_(entry: float, *numbers: float) -> float:
        return _at_rest(*numbers)[int(entry)]


@lru_cache(maxsize=1)
def _at_rest(n_a: int, lam: float, beta: float, epsilon: float, pi: float, rho_a: float, sigma_a: float) -> np.ndarray:
    """Return the steady state's ``w`` and ``disp``, each ``p_j`` and each ``d_j``. It spares a slider the search."""
    mix, cost = rouwenhorst(n_a, rho_a), np.exp(-productivity_levels(n_a, rho_a, sigma_a))
    shares, kept = np.array([comb(n_a - 1, n) for n in range(n_a)]) / 2.0 ** (n_a - 1), (1 - lam) * pi**epsilon
    discounted = (1 - beta * kept / pi) * np.linalg.solve(np.eye(n_a) - beta * kept * mix, cost)
    over_wage = epsilon / (epsilon - 1) * discounted
    wage = (lam * shares @ over_wage ** (1 - epsilon) / (1 - kept / pi)) ** (1 / (epsilon - 1))
    demand = np.linalg.solve(np.eye(n_a) - kept * mix.T, lam * shares * (wage * over_wage) ** -epsilon)
    return np.r_[wage, demand @ cost, np.log(wage * over_wage), demand]


class CalvoTwin(Model):
    """An ordinary `Model`, whose ``lam`` follows the menu-cost model until it is set.

    For productivity j, ``p_j`` is the log reset price, ``S_j`` the discounted cost, and ``d_j`` its share of demand.
    ``P_j_k`` is the chance of moving from j to k, which follows ``rho_a``.
    """

    def __init__(
        self,
        calibration: Mapping[str, float],
        labels: Mapping[str, str | Label],
        n_a: int,
        n_x: int,
        margin: float | None,
    ) -> None:
        self._states = range(1, n_a + 1)
        self._chances = [f"P_{j}_{k}" for j in self._states for k in self._states]
        Y, N, w, R, pi, freq, disp, F, S, d = variables("Y N w R pi freq disp F S d", positive=True)
        log_z, log_m, p, gap, intensive, extensive, selection = variables(
            "log_z log_m p gap intensive extensive selection"
        )
        beta, epsilon, sigma, varphi, N_ss, pi_star, chi, lam = parameters(
            "beta epsilon sigma varphi N_ss pi_star chi lam"
        )
        rho_a, sigma_a, phi_pi, phi_y = parameters("rho_a sigma_a phi_pi phi_y")
        rho_z, sigma_z, rho_m, sigma_m = parameters("rho_z sigma_z rho_m sigma_m")

        reach = sigma_a * sqrt((n_a - 1) / (1 - rho_a**2))
        log_a = {j: reach * sp.Rational(2 * j - n_a - 1, n_a - 1) for j in self._states}
        mu = {j: sp.Rational(comb(n_a - 1, j - 1), 2 ** (n_a - 1)) for j in self._states}
        discount, resets = beta * (Y[t + 1] / Y[t]) ** -sigma, sum(mu[j] * exp((1 - epsilon) * p[j, t]) for j in mu)
        taylor = Eq(R[t], pi_star / beta * (pi[t] / pi_star) ** phi_pi * (Y[t] / Y.ss) ** phi_y * exp(log_m[t]))
        money = Eq(pi[t] * Y[t] / Y[t - 1], pi_star * exp(-log_m[t]))
        equations = [
            Eq(chi * N[t] ** (1 / varphi), w[t] * Y[t] ** -sigma),
            Eq(1, E[t](R[t] * discount / pi[t + 1])),
            taylor if "phi_pi" in calibration else money,
            Eq(N[t], Y[t] * disp[t] / exp(log_z[t])),
            Eq(disp[t], sum(d[j, t] / exp(log_a[j]) for j in mu)),
            Eq(1, lam * resets + (1 - lam) * pi[t] ** (epsilon - 1)),
            Eq(F[t], Y[t] + (1 - lam) * E[t](discount * pi[t + 1] ** (epsilon - 1) * F[t + 1])),
            Eq(log_z[t], rho_z * log_z[t - 1] + sigma_z * shocks("eps_z")[t]),
            Eq(log_m[t], rho_m * log_m[t - 1] + sigma_m * shocks("eps_m")[t]),
            Eq(freq[t], lam),
            Eq(gap[t], (pi[t] ** (epsilon - 1) - resets) / (epsilon - 1)),
            Eq(intensive[t], pi_star ** (2 - epsilon) * lam * (gap[t] - gap.ss)),
            Eq(extensive[t], pi_star ** (2 - epsilon) * gap.ss * (freq[t] - lam)),
            Eq(selection[t], pi[t] - pi_star - intensive[t] - extensive[t]),
        ]
        rest = [resting_level(n, n_a, lam, beta, epsilon, pi_star, rho_a, sigma_a) for n in range(2 * n_a + 2)]
        guess = {"Y": N_ss / disp.ss, "N": N_ss, "w": rest[0], "R": pi_star / beta, "pi": pi_star, "log_z": 0}
        guess |= {"log_m": 0, "freq": lam, "intensive": 0, "extensive": 0, "selection": 0}
        guess |= {"gap": (pi_star ** (epsilon - 1) - 1) / (lam * (epsilon - 1)), "disp": rest[1]}
        guess["F"] = Y.ss / (1 - (1 - lam) * beta * pi_star ** (epsilon - 1))
        for j in self._states:
            later = sum(parameters(f"P_{j}_{k}") * S[k, t + 1] for k in mu)
            inherited = sum(parameters(f"P_{k}_{j}") * d[k, t - 1] for k in mu)
            cost = Y[t] * w[t] / exp(log_z[t] + log_a[j])
            equations += [
                Eq(S[j, t], cost + (1 - lam) * E[t](discount * pi[t + 1] ** epsilon * later)),
                Eq(p[j, t], log(epsilon / (epsilon - 1) * S[j, t] / F[t])),
                Eq(d[j, t], lam * mu[j] * exp(-epsilon * p[j, t]) + (1 - lam) * pi[t] ** epsilon * inherited),
            ]
            guess[f"S_{j}"] = (1 - 1 / epsilon) * F.ss * exp(rest[1 + j])
            guess |= {f"p_{j}": rest[1 + j], f"d_{j}": rest[1 + n_a + j]}

        derived = {
            "lam": menu_cost_frequency(*parameters(" ".join(Primitives._fields[:-3])), n_a, n_x, margin or 0),
            "chi": w.ss * Y.ss**-sigma * N_ss ** (-1 / varphi),
        }
        conditions = {
            (lam > 0) & (lam <= 1): "lam is the share of prices that change",
            (1 - lam) * pi_star**epsilon < 1: "old prices fall behind faster than they are reset",
        }
        super().__init__(equations, {**calibration, **derived}, guess=guess, conditions=conditions, labels=labels)

    def _parameters_needed(self) -> set[str]:
        return super()._parameters_needed().difference(self._chances)

    def _values(self) -> Values:
        values = super()._values()
        return values | dict(zip(self._chances, rouwenhorst(len(self._states), values["rho_a"]).flat, strict=True))

    def solve(self, order: int = 1, method: str = "sequence", **options: Any) -> Any:
        """As `Model.solve`. The twin has no grid, so every ``method`` of the menu-cost model gives the same."""
        known_name(method, METHODS, "method")
        return super().solve(order, **options)

    def steady_state(self) -> pd.Series:
        """Return the variables, the weight ``chi`` on work, and statistics of price changes, if there are any.

        Size and kurtosis are those on the chain of ``n_a`` productivities, which rounds each change to a whole number
        of its steps. To compare with data, use `price_statistics`, which is their limit as ``n_a`` grows.
        """
        levels, values = super().steady_state(), self._values()
        chi = self._calibration.backed_out["chi"](values | {f"{name}.ss": levels[name] for name in ("w", "Y")})
        more = {"chi": chi, "menu_cost_share": 0.0}
        if values["sigma_a"] != 0 or values["pi_star"] != 1:
            more |= statistics(*self._resets_on_chain(levels[[f"p_{j}" for j in self._states]].to_numpy(), values))
            # On the chain, the least inflation would turn all that is rounded to zero into rises.
            more["share_up"] = 1 - self._lottery().below(np.zeros(1))[0]
        return pd.concat([levels, pd.Series(more)]).rename(levels.name)

    def price_changes(self) -> pd.Series:
        """Return the share of the steady state's price changes in each of many equal bins, by its middle in logs.

        Log productivity is a normal AR(1) here, so every firm that is drawn changes its price.
        """
        return distribution(self._once("changes", lambda: self._lottery().changes()))

    def price_statistics(self) -> pd.Series:
        """Return the frequency of `price_changes`, their median and mean size, spread, kurtosis and share of rises."""
        return summary(self._once("changes", lambda: self._lottery().changes()))

    def _lottery(self) -> Lottery:
        values = self._values()
        return Lottery(*(values[name] for name in ("lam", "beta", "epsilon", "pi_star", "rho_a", "sigma_a")))

    @staticmethod
    def _resets_on_chain(reset: np.ndarray, values: Values) -> tuple[np.ndarray, np.ndarray]:
        count = len(reset)
        mix, lam = rouwenhorst(count, values["rho_a"]), values["lam"]
        shares = [lam * np.array([comb(count - 1, n) / 2 ** (count - 1) for n in range(count)])[:, None] * mix]
        while shares[-1].sum() > 1e-14 and len(shares) < 5000:  # by the age of the price, and productivity then and now
            shares.append((1 - lam) * shares[-1] @ mix)
        erosion = np.log(values["pi_star"]) * np.arange(1, len(shares) + 1)
        return np.add.outer(erosion, reset - reset[:, None]).ravel(), np.ravel(shares) / np.sum(shares)
