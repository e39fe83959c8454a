import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rumacro.numerics import diagnostics, local_level, ucsv


def case(seed, periods):
    rng = np.random.default_rng(seed)
    y = rng.normal(5, 4, periods)
    y[1:][rng.random(periods - 1) < 0.25] = np.nan
    return rng.permutation(y), np.exp(rng.normal(0, 1.5, (2, periods)))


def covariances(y, variances):
    """Of the level, and of the observed values, written out in full."""
    seen, total = ~np.isnan(y), local_level.FIRST_VARIANCE + np.cumsum(variances[1])
    level = np.minimum.outer(total, total)
    return seen, level, (level + np.diag(variances[0]))[np.ix_(seen, seen)]


def dense_likelihood(y, variances):
    seen, _, observed = covariances(y, variances)
    return stats.multivariate_normal(cov=observed).logpdf(y[seen])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 15))
def test_the_likelihood_and_its_gradient_are_the_joint_normals(seed, periods):
    y, variances = case(seed, periods)
    value, gradient = local_level.log_likelihood(y, variances)
    assert value == pytest.approx(dense_likelihood(y, variances), rel=1e-7)
    for index in np.ndindex(variances.shape):
        move = np.zeros_like(variances)
        move[index] = 1e-5 * variances[index]
        up, down = (local_level.log_likelihood(y, variances + sign * move)[0] for sign in (1, -1))
        assert gradient[index] * variances[index] == pytest.approx((up - down) / 2e-5, rel=1e-5, abs=1e-7)


def test_the_levels_have_the_conditional_normals_moments():
    (y, variances), count = case(3, 10), 20_000
    y[[0, 4, 5, 9]] = np.nan
    seen, level, observed = covariances(y, variances)
    gain = np.linalg.solve(observed, level[seen]).T
    root = np.linalg.cholesky(level - gain @ level[seen])
    paths = local_level.draw_levels(y, np.tile(variances, (count, 1, 1)), np.random.default_rng(0))
    white = np.linalg.solve(root, (paths - gain @ y[seen]).T)
    assert np.abs(white.mean(axis=1)).max() < 4 / count**0.5
    assert np.abs(np.cov(white) - np.eye(len(y))).max() < 5 / count**0.5


def test_the_posterior_is_the_prior_weighted_by_the_likelihood():
    """Importance sampling from the random walks as the model states them, with no NUTS and no rotation."""
    rng, step, y = np.random.default_rng(0), 0.4, np.full(100, np.nan)
    y[[0, 1, 2, 3, 20, 21, 22, 23]] = [9, 12, 8, 11, 4, 5, 14, 3]
    steps = rng.normal(0, [ucsv.FIRST_SD] + [step] * 23, (40_000, 2, 24))
    logs = steps.cumsum(axis=-1)
    weights = np.exp([local_level.log_likelihood(y[:24], one)[0] for one in np.exp(logs)])
    posterior = ucsv.sample(y, step, draws=500, tune=200, seed=1).posterior
    for row, name in enumerate(["noise_sd", "drift_sd"]):
        for t in (0, 22):
            ours = 2 * np.log(posterior[name].to_numpy()[..., t])
            plain = np.average(logs[:, row, t], weights=weights)
            plain_error = np.linalg.norm(weights * (logs[:, row, t] - plain)) / weights.sum()
            assert abs(ours.mean() - plain) < 4 * np.hypot(diagnostics.mean_error(ours), plain_error)


def test_a_known_path_is_recovered():
    """A fall from 14 to 4 and a rise to 8, under noise that triples; six observations are missing."""
    rng, t = np.random.default_rng(0), np.arange(100)
    truth, noise = np.interp(t, [0, 20, 55, 75, 90], [14, 14, 4, 4, 8]), np.interp(t, [40, 70], [0.7, 2.1])
    y = truth + noise * rng.standard_normal(len(t))
    y[30:36] = np.nan
    result = ucsv.sample(y, 0.2, draws=600, tune=300, seed=0)
    low, median, high = result.posterior["trend"].quantile([0.05, 0.5, 0.95], ("chain", "draw")).to_numpy()
    assert np.mean((low < truth) & (truth < high)) > 0.8
    assert np.mean((median - truth) ** 2) < np.nanmean((y - truth) ** 2) / 3
    assert np.mean(high - low) < 2 * 1.645 * noise.mean()  # narrower than one observation alone would give
    found = result.posterior["noise_sd"].median(("chain", "draw")).to_numpy()
    assert found[[15, 85]] == pytest.approx(noise[[15, 85]], rel=0.4)
    assert result.attrs["divergences"] == 0
    assert not diagnostics.shortfall(diagnostics.convergence(result.isel(period=slice(None, None, 9))))
