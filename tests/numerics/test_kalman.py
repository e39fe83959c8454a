import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rumacro.errors import ModelError
from rumacro.numerics import doubling, kalman
from tests.numerics.statsmodels_filter import in_statsmodels

seeds, lengths = st.integers(0, 10**6), st.integers(1, 70)


def random_model(seed, periods):
    rng = np.random.default_rng(seed)
    transition = rng.standard_normal((4, 6))
    transition[:, :4] *= rng.uniform(0.2, 0.99) / np.abs(np.linalg.eigvals(transition[:, :4])).max()
    model = kalman.StateSpace(transition, rng.standard_normal((3, 6)), np.array([0.3, 1.0, 0.0]))
    return model, kalman.simulate(model, periods, rng)


@given(seeds, lengths)
def test_both_likelihoods_equal_statsmodels_at_any_length(seed, periods):
    model, data = random_model(seed, periods)
    expected = in_statsmodels(model, data).loglike()
    assert kalman.log_likelihood(model, data) == pytest.approx(expected, rel=1e-9)
    assert kalman.log_likelihood_quickly(model, data) == pytest.approx(expected, rel=1e-8)


def test_doubling_answers_for_most_models_and_is_accurate_whenever_it_does():
    cases = [random_model(seed, 1 + seed % 20) for seed in range(300)]
    errors = np.array([doubling.log_likelihood(*m, y) / kalman.log_likelihood(m, y) - 1 for m, y in cases])
    assert np.isnan(errors).mean() < 0.2
    assert np.nanmax(np.abs(errors)) < 1e-8


@given(seeds)
def test_filter_and_smoother_equal_statsmodels_with_missing_values(seed):
    model, data = random_model(seed, 20)
    data[np.random.default_rng(seed).random(data.shape) < 0.2] = data[5] = np.nan
    oracle, smoothed = in_statsmodels(model, data), kalman.smooth(model, data)
    states = oracle.smooth().smoothed_state.T
    assert kalman.log_likelihood_quickly(model, data) == pytest.approx(oracle.loglike(), rel=1e-9)
    np.testing.assert_allclose(smoothed.initial_state, states[0, :4], atol=1e-7)
    np.testing.assert_allclose(smoothed.shocks, states[:, 4:], atol=1e-7)
    np.testing.assert_allclose(
        kalman.contributions(model, smoothed).sum(1), states @ model.measurement.T, atol=1e-6
    )


@pytest.mark.parametrize(
    "measurement", [[3.0, 1.0], [1.0, 0.0]], ids=["non-invertible moving average", "no current shock"]
)
def test_models_that_doubling_declines_go_to_the_plain_filter(measurement):
    model = kalman.StateSpace(np.array([[0.0, 1.0]]), np.array([measurement]), np.zeros(1))
    data = kalman.simulate(model, 64, np.random.default_rng(0))
    assert np.isnan(doubling.log_likelihood(*model, data))
    assert kalman.log_likelihood_quickly(model, data) == pytest.approx(in_statsmodels(model, data).loglike())


def test_singular_and_explosive_models_are_errors():
    model, data = random_model(0, 10)
    with pytest.raises(ModelError, match="singular in period"):
        kalman.log_likelihood_quickly(model._replace(error_sd=np.zeros(3)), data)
    with pytest.raises(ModelError, match="no stationary distribution"):
        kalman.log_likelihood_quickly(model._replace(transition=9 * model.transition), data)


def test_responses_and_first_draws_of_an_autoregression():
    model = kalman.StateSpace(np.array([[0.9, 2.0]]), np.array([[0.9, 2.0]]), np.zeros(1))
    np.testing.assert_allclose(kalman.impulse_responses(model, 5)[:, 0, 0], 2 * 0.9 ** np.arange(5))
    rng = np.random.default_rng(0)
    first = [kalman.simulate(model, 1, rng).item() for _ in range(1000)]
    assert np.var(first) == pytest.approx(4 / (1 - 0.81), rel=0.15)
