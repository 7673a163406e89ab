"""The Kalman filter and smoother, started from the stationary distribution."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from .errors import ModelError
from .responses import Responses

KNOWN_EXACTLY = 1e-12  # a forecast variance below this share of the variable's own variance is zero


class SingularForecast(ModelError):
    """The model leaves no room for a surprise in one observable."""

    def __init__(self, period: int, observable: int) -> None:
        super().__init__(period, observable)
        self.period, self.observable = period, observable


class StateSpace(NamedTuple):
    """``y[t] = observe @ a[t]`` and ``a[t+1] = transition @ a[t] + noise``, with the covariances of noise and start."""

    observe: np.ndarray
    transition: np.ndarray
    noise: np.ndarray
    start: np.ndarray


class Update(NamedTuple):
    """What one period teaches. Surprises and their loadings are scaled to be independent with variance one."""

    state: np.ndarray  # as forecast before the period
    covariance: np.ndarray
    loadings: np.ndarray
    surprises: np.ndarray


def state_space(responses: Responses) -> StateSpace:
    """Take as the state today's shocks, any earlier ones that the head needs, and the state of the tail."""
    head, loading, transition, state = responses
    shocks, recent = head.shape[2], head.shape[0] * head.shape[2]
    size = recent + len(transition)
    moves, noise, start = np.eye(size, k=-shocks), np.zeros((size, size)), np.eye(size)
    moves[recent:] = 0
    moves[recent:, recent - shocks :] = np.hstack([state, transition])
    noise[:shocks, :shocks], start[recent:, recent:] = np.eye(shocks), responses.tail_covariance()
    return StateSpace(np.hstack([*head, loading]), moves, noise, start)


def run_filter(space: StateSpace, data: np.ndarray) -> tuple[float, list[Update]]:
    """Return the log-likelihood of deviations from the mean, and each period's update. NaN marks a missing value."""
    observe, transition, noise, covariance = space
    state, updates, present = np.zeros(len(transition)), [], ~np.isnan(data)
    std = np.full(data.shape, np.inf)  # of each observable's forecast error, given those listed before it
    # An estimation runs this loop 100,000 times, and on small matrices .dot takes half the time of @.
    for period, complete in enumerate(present.all(axis=1).tolist()):
        seen = slice(None) if complete else present[period]
        loadings, surprises = observe[seen], data[period, seen]
        if len(surprises):
            factor, failed = lapack.dpotrf(loadings.dot(covariance).dot(loadings.T), 1)  # Cholesky, lower
            if failed:
                std[period, np.flatnonzero(present[period])[failed - 1]] = 0
                break
            std[period, seen], whiten = factor.diagonal(), lapack.dtrtri(factor, 1)[0]
            loadings, surprises = whiten.dot(loadings), whiten.dot(surprises - loadings.dot(state))
        updates.append(Update(state, covariance, loadings, surprises))
        gain = covariance.dot(loadings.T)
        state = transition.dot(state + gain.dot(surprises))
        covariance = transition.dot(covariance - gain.dot(gain.T)).dot(transition.T) + noise

    floor = KNOWN_EXACTLY * (observe @ space.start @ observe.T).diagonal()
    for period, observable in np.argwhere(present & (std**2 <= floor)):
        raise SingularForecast(period, observable)
    errors = np.concatenate([update.surprises for update in updates])
    return float(-np.log(std[present]).sum() - (errors @ errors + len(errors) * np.log(2 * np.pi)) / 2), updates


def smooth(space: StateSpace, updates: list[Update]) -> np.ndarray:
    """Return the expected state in each period given all the data, by carrying later surprises backwards."""
    hindsight, states = np.zeros(len(space.transition)), []
    for state, covariance, loadings, surprises in reversed(updates):
        hindsight = space.transition.T @ hindsight
        hindsight = hindsight + loadings.T @ (surprises - loadings @ covariance @ hindsight)
        states.append(state + covariance @ hindsight)
    return np.array(states[::-1])
