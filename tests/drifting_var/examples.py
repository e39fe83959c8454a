"""Small models, and their prior and likelihood written plainly, for the sampler to be checked against."""

import numpy as np
from scipy import stats

from rumacro.numerics.drifting_var import Model, Prior
from rumacro.numerics.drifting_var.model import State


def largest_roots(coefficients):
    *batch, m, n = coefficients.shape
    matrix = np.tile(np.eye(m - 1, k=-n), (*batch, 1, 1))
    matrix[..., :n, :] = coefficients[..., 1:, :].swapaxes(-1, -2)
    return np.abs(np.linalg.eigvals(matrix)).max(axis=-1)


def small_model(n=2, lags=1, periods=5, stable=False, seed=0):
    """Fixed regressors and a prior with moments. About a third of its paths are stable at the defaults."""
    rng = np.random.default_rng(seed)
    m = 1 + n * lags
    k = m * n
    mean = np.zeros((m, n))
    mean[1 : n + 1] = 0.6 * np.eye(n)
    mix = np.eye(k) + 0.3 * rng.standard_normal((k, k)) / np.sqrt(k)
    prior = Prior(
        mean,
        variance=0.05 * mix @ mix.T,
        drift_scale=0.05 * mix.T @ mix,
        drift_degrees=k + 4.0,
        log_volatility_mean=np.linspace(-1.0, -0.5, n),
        log_volatility_variance=0.8,
        impact_variance=1.0,
        sigma_scale=0.3,
        sigma_degrees=6.0,
    )
    x = np.column_stack([np.ones(periods), rng.standard_normal((periods, m - 1))])
    return Model(rng.standard_normal((periods, n)), x, prior, stable)


def prior_states(model, count, rng):
    """Independent draws; under the stability condition, those of `count` that are stable."""
    prior, (periods, n), k = model.prior, model.y.shape, model.prior.mean.size
    drift = stats.invwishart.rvs(prior.drift_degrees, prior.drift_scale, count, rng).reshape(count, k, k)
    start = rng.multivariate_normal(prior.mean.ravel(), prior.variance, (count, 1))
    steps = rng.standard_normal((count, periods, k)) @ np.linalg.cholesky(drift).swapaxes(1, 2)
    path = np.concatenate([start, steps], axis=1).cumsum(axis=1).reshape(count, periods + 1, -1, n)
    sigma = np.sqrt(sigma_squared(prior).rvs((count, n), rng))
    first = rng.normal(prior.log_volatility_mean, np.sqrt(prior.log_volatility_variance), (count, 1, n))
    logs = np.concatenate([first, sigma[:, None] * rng.standard_normal((count, periods, n))], 1).cumsum(1)
    impact = np.eye(n) + np.tril(rng.normal(0, np.sqrt(prior.impact_variance), (count, n, n)), -1)
    shocks = np.exp(logs[:, 1:] / 2) * rng.standard_normal((count, periods, n))
    kept = largest_roots(path[:, 1:]).max(axis=1) < 1 if model.stable else slice(None)
    return [
        State(*parts)
        for parts in zip(*(a[kept] for a in (path, shocks, drift, logs, sigma, impact)), strict=True)
    ]


def sigma_squared(prior):
    return stats.invgamma(prior.sigma_degrees / 2, scale=prior.sigma_degrees * prior.sigma_scale**2 / 2)


def observations(model, state):
    return np.einsum("ta,tai->ti", model.x, state.path[1:]) + np.linalg.solve(state.impact, state.shocks.T).T


def noise_covariances(state):
    loadings = np.linalg.inv(state.impact)
    return np.einsum("ia,ta,ja->tij", loadings, np.exp(state.log_volatility[1:]), loadings)


def statsmodels_twin(model, state):
    """The same regression as a statsmodels state-space model."""
    from statsmodels.tsa.statespace.mlemodel import MLEModel

    prior, n, k = model.prior, model.y.shape[1], model.prior.mean.size
    twin = MLEModel(model.y, k_states=k)
    twin["design"] = np.stack([np.kron(x, np.eye(n)) for x in model.x], axis=-1)
    twin["obs_cov"] = noise_covariances(state).transpose(1, 2, 0)
    twin["transition"] = twin["selection"] = np.eye(k)
    twin["state_cov"] = state.drift
    twin.ssm.initialize_known(prior.mean.ravel(), prior.variance + state.drift)
    return twin
