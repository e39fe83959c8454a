"""The Kalman filter, the smoother and the score, compiled and period by period.

They take the arrays of a `kalman.StateSpace`, and what `doubling` declines: missing values, and series that
do not reveal their shocks. The log likelihood is NaN where a forecast variance is singular. Vectors are
columns here, and the drivers are (s_{t-1}, e_t).
"""

from typing import NamedTuple

import numpy as np

from rumacro.numerics.adjoint import Score, through_stationary
from rumacro.numerics.compilation import compiled
from rumacro.numerics.dense import (
    add,
    columns,
    inner,
    inverse_cholesky,
    place,
    stationary_covariance,
    symmetrised,
)
from rumacro.numerics.product import dot


class _Step(NamedTuple):
    mean: np.ndarray  # of the drivers, given the past
    covariance: np.ndarray
    loading: np.ndarray  # [Z, D], with zeros for a series that is missing
    precision: np.ndarray  # F⁻¹
    weighted_surprise: np.ndarray  # F⁻¹v
    gain: np.ndarray
    closed: np.ndarray  # [T, R] - gain·loading


@compiled
def log_likelihood(
    transition: np.ndarray, measurement: np.ndarray, error_sd: np.ndarray, data: np.ndarray
) -> float:
    return _filter(transition, measurement, error_sd, data)[0]


@compiled
def smoothed_drivers(
    transition: np.ndarray, measurement: np.ndarray, error_sd: np.ndarray, data: np.ndarray
) -> np.ndarray:
    """(periods, states + shocks): their expectations given all the data."""
    _, steps = _filter(transition, measurement, error_sd, data)
    pull, drivers = np.zeros((len(transition), 1)), np.empty((len(data), transition.shape[1]))
    for period in range(len(data) - 1, -1, -1):
        pull, smoothed = _smooth(steps[period], pull)
        for i in range(len(smoothed)):
            drivers[period, i] = smoothed[i, 0]
    return drivers


@compiled
def score(transition: np.ndarray, measurement: np.ndarray, error_sd: np.ndarray, data: np.ndarray) -> Score:
    """The log likelihood and its derivatives, from the smoother's r and N (Durbin and Koopman, 2012, 7.3.3).

    r and (rr' - N)/2 are the derivatives of the later periods' density by the state's mean and covariance.
    """
    ns = len(transition)
    value, steps = _filter(transition, measurement, error_sd, data)
    transition_bar, measurement_bar = np.zeros(transition.shape), np.zeros(measurement.shape)
    error_bar, data_bar = np.zeros(len(error_sd)), np.zeros(data.shape)
    pull, information = np.zeros((ns, 1)), np.zeros((ns, ns))  # r and N
    for period in range(len(data) - 1, -1, -1):
        step = steps[period]
        residual = add(step.weighted_surprise.copy(), -1.0, dot(step.gain.T, pull))
        earlier_pull, smoothed = _smooth(step, pull)
        ahead, now = dot(information, step.closed), dot(step.precision, step.loading)
        add(add(transition_bar, 1.0, dot(pull, smoothed.T)), -1.0, dot(ahead, step.covariance))
        add(measurement_bar, 1.0, dot(residual, smoothed.T))
        add(measurement_bar, 1.0, dot(add(dot(step.gain.T, ahead), -1.0, now), step.covariance))
        variance = add(dot(step.gain.T, dot(information, step.gain)), 1.0, step.precision)
        for i in range(len(error_sd)):
            if not np.isnan(data[period, i]):
                error_bar[i] += error_sd[i] * (residual[i, 0] ** 2 - variance[i, i])
                data_bar[period, i] = -residual[i, 0]
        total = add(dot(step.closed.T, ahead), 1.0, dot(step.loading.T, now))
        pull, information = earlier_pull, symmetrised(columns(total[:ns], 0, ns))
    start_bar = add(np.zeros((ns, ns)), 0.5, add(dot(pull, pull.T), -1.0, information))
    stationary = columns(steps[0].covariance[:ns], 0, ns)
    add(transition_bar, 1.0, through_stationary(transition, stationary, start_bar))
    return value, transition_bar, measurement_bar, error_bar, data_bar


@compiled
def _filter(
    transition: np.ndarray, measurement: np.ndarray, error_sd: np.ndarray, data: np.ndarray
) -> tuple[float, list[_Step]]:
    ns, size = transition.shape
    r = columns(transition, ns, size - ns)
    state, spread = np.zeros((ns, 1)), stationary_covariance(columns(transition, 0, ns), dot(r, r.T))
    deviance, steps = 0.0, []
    for row in data:
        mean, covariance = place(np.zeros((size, 1)), 0, 1, state), place(np.eye(size), 0, 1, spread)
        # A missing series becomes unit noise that was seen at zero, which tells nothing.
        loading, surprise, noise = measurement.copy(), np.zeros((len(row), 1)), np.eye(len(row))
        for i in range(len(row)):
            if np.isnan(row[i]):
                loading[i] = 0.0
            else:
                surprise[i, 0], noise[i, i] = row[i], error_sd[i] ** 2
                deviance += np.log(2 * np.pi)
        add(surprise, -1.0, dot(loading, mean))
        cross = dot(covariance, loading.T)
        white, log_det = inverse_cholesky(add(dot(loading, cross), 1.0, noise))
        precision = dot(white.T, white)
        weighted, gain = dot(precision, surprise), dot(dot(transition, cross), precision)
        closed = add(transition.copy(), -1.0, dot(gain, loading))
        deviance += log_det + inner(surprise, weighted)
        steps.append(_Step(mean, covariance, loading, precision, weighted, gain, closed))
        state = add(dot(transition, mean), 1.0, dot(gain, surprise))
        # Joseph's form: a sum of two covariances, so rounding cannot make it indefinite.
        spread = add(dot(dot(closed, covariance), closed.T), 1.0, dot(dot(gain, noise), gain.T))
    return -0.5 * deviance, steps


@compiled
def _smooth(step: _Step, pull: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """r of the period before, and this period's smoothed drivers."""
    slope = add(dot(step.closed.T, pull), 1.0, dot(step.loading.T, step.weighted_surprise))
    return columns(slope[: len(pull)], 0, 1), add(dot(step.covariance, slope), 1.0, step.mean)
