"""Linear Gaussian state-space models: likelihood, smoother, responses and simulation.

    s_t = T s_{t-1} + R e_t,    y_t = Z s_{t-1} + D e_t + error_sd · v_t,    e_t, v_t ~ N(0, I).

The observables load on the last period's state and this period's shocks, as a solved model gives them, so
the state stays minimal. s_0 has the stationary distribution. Data are (periods, series), NaN where
missing. The recursions are those of Durbin and Koopman (2012, chapter 4), with correlated disturbances.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from rumacro.errors import ModelError
from rumacro.numerics import adjoint, doubling, recursions

_SINGULAR = 1e-12


class StateSpace(NamedTuple):
    """`transition` is [T, R] and `measurement` is [Z, D].

    `propagate` and `impulse_responses` also take a stack of models, along a leading axis.
    """

    transition: np.ndarray
    measurement: np.ndarray
    error_sd: np.ndarray

    @property
    def states(self) -> int:
        return self.transition.shape[-2]

    @property
    def shocks(self) -> int:
        return self.transition.shape[-1] - self.states


class Smoothed(NamedTuple):
    """Expectations given all the data: s_0, the shocks (periods, shocks), and y less its errors."""

    initial_state: np.ndarray
    shocks: np.ndarray
    fitted: np.ndarray


class _Step(NamedTuple):
    loading: np.ndarray  # the observed rows of [Z, D]
    gain: np.ndarray
    weighted_surprise: np.ndarray  # F⁻¹v
    log_density: float


def stationary_covariance(model: StateSpace) -> np.ndarray:
    """The unconditional covariance of the state."""
    t, r = np.hsplit(model.transition, [model.states])
    if (root := np.abs(np.linalg.eigvals(t)).max()) >= 1:
        raise ModelError(f"The state has no stationary distribution: its largest root is {root:.6g}.")
    return solve_discrete_lyapunov(t, r @ r.T)


def log_likelihood(model: StateSpace, data: np.ndarray) -> float:
    """The exact log likelihood, period by period."""
    return float(sum(step.log_density for step in _filter(model, data)))


def log_likelihood_quickly(model: StateSpace, data: np.ndarray) -> float:
    """As `log_likelihood`, compiled. It takes over where the model is nearly singular.

    All arrays must be C-contiguous and of floats.
    """
    value = doubling.log_likelihood(*model, data)
    if not math.isfinite(value):
        value = recursions.log_likelihood(*model, data)
    return value if math.isfinite(value) else log_likelihood(model, data)


def score(model: StateSpace, data: np.ndarray) -> tuple[float, StateSpace, np.ndarray]:
    """The log likelihood, and its derivatives by each array of the model and by the data."""
    for kernel in (adjoint.score, recursions.score):
        value, by_transition, by_measurement, by_error, by_data = kernel(*model, data)
        if math.isfinite(value):
            return value, StateSpace(by_transition, by_measurement, by_error), by_data
    log_likelihood(model, data)  # says what is wrong, if it can
    raise ModelError("The forecast variance is too nearly singular for the likelihood to have a slope.")


def smooth(model: StateSpace, data: np.ndarray) -> Smoothed:
    """The disturbance smoother."""
    pull = np.zeros(model.states)
    shocks = []
    for step in reversed(list(_filter(model, data))):
        score = model.transition.T @ pull + step.loading.T @ (step.weighted_surprise - step.gain.T @ pull)
        pull = score[: model.states]
        shocks.append(score[model.states :])
    initial_state, path = stationary_covariance(model) @ pull, np.array(shocks[::-1])
    return Smoothed(initial_state, path, propagate(model, initial_state, path))


def smooth_quickly(model: StateSpace, data: np.ndarray) -> Smoothed:
    """As `smooth`, compiled. It takes over where the model is nearly singular."""
    drivers = recursions.smoothed_drivers(*model, data)
    if not np.isfinite(drivers).all():
        return smooth(model, data)
    return Smoothed(drivers[0, : model.states], drivers[:, model.states :], drivers @ model.measurement.T)


def propagate(model: StateSpace, initial_state: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """y without errors, (periods, ..., series), from s_0 (..., states) and shocks (periods, ..., shocks)."""
    state, path = initial_state, []
    for shock in shocks:
        drivers = np.concatenate([state, shock], axis=-1)
        path.append(drivers @ model.measurement.mT)
        state = drivers @ model.transition.mT
    return np.array(path)


def impulse_responses(model: StateSpace, horizon: int) -> np.ndarray:
    """(horizon, ..., shocks, series): the responses to one standard deviation of each shock."""
    stack = model.transition.shape[:-2]
    impulses = np.zeros((horizon, *stack, model.shocks, model.shocks))
    impulses[0] = np.eye(model.shocks)
    return propagate(model, np.zeros((*stack, model.shocks, model.states)), impulses)


def contributions(model: StateSpace, smoothed: Smoothed) -> np.ndarray:
    """(periods, shocks + 1, series): the part of `smoothed.fitted` due to each shock, and last to s_0."""
    starts = np.zeros((model.shocks + 1, model.states))
    starts[-1] = smoothed.initial_state
    return propagate(model, starts, smoothed.shocks[:, None, :] * np.eye(model.shocks + 1, model.shocks))


def simulate(model: StateSpace, periods: int, rng: np.random.Generator, errors: bool = True) -> np.ndarray:
    """A sample from the stationary distribution, with or without measurement errors."""
    # The symmetric root exists for a singular covariance too, and does not depend on eigenvectors' signs.
    variances, axes = np.linalg.eigh(stationary_covariance(model))
    start = (axes * np.sqrt(variances.clip(0))) @ axes.T @ rng.standard_normal(model.states)
    path = propagate(model, start, rng.standard_normal((periods, model.shocks)))
    return path + model.error_sd * rng.standard_normal(path.shape) if errors else path


def _filter(model: StateSpace, data: np.ndarray) -> Iterator[_Step]:
    n = model.states
    mean = np.zeros(n)
    drivers = np.eye(n + model.shocks)  # the covariance of (s_{t-1}, e_t) given the past
    drivers[:n, :n] = stationary_covariance(model)
    for period, (row, seen) in enumerate(zip(data, ~np.isnan(data), strict=True)):
        loading = model.measurement[seen]
        cross = drivers @ loading.T
        variance = loading @ cross + np.diag(model.error_sd[seen] ** 2)
        log_det = _log_determinant(variance, period)
        precision = np.linalg.inv(variance)
        surprise = row[seen] - loading[:, :n] @ mean
        gain = model.transition @ cross @ precision
        deviance = len(surprise) * math.log(2 * math.pi) + log_det + surprise @ precision @ surprise
        yield _Step(loading, gain, precision @ surprise, -deviance / 2)
        mean = model.transition[:, :n] @ mean + gain @ surprise
        # Joseph's form: a sum of two covariances, so rounding cannot make it indefinite.
        closed, noise = model.transition - gain @ loading, gain * model.error_sd[seen]
        drivers[:n, :n] = closed @ drivers @ closed.T + noise @ noise.T


def _log_determinant(variance: np.ndarray, period: int) -> float:
    try:
        pivots = np.linalg.cholesky(variance).diagonal() ** 2
        if (pivots > _SINGULAR * variance.diagonal()).all():
            return float(np.log(pivots).sum())
    except np.linalg.LinAlgError:
        pass
    raise ModelError(
        f"The forecast variance is singular in period {period + 1}: the model predicts some combination "
        "of the series exactly. It needs as many shocks and measurement errors as there are series."
    )
