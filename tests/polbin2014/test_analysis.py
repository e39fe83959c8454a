import numpy as np
import pytest
from statsmodels.tsa.stattools import ccf

from rumacro.errors import ParameterError
from rumacro.numerics import kalman
from rumacro.polbin2014 import Parameters, analysis, model
from rumacro.polbin2014.explorer import EXPLORER
from tests.numerics.statsmodels_filter import in_statsmodels
from tests.polbin2014.reference import FROZEN

P = Parameters(error_investment=0.07, error_relative_price=0.11)


def test_decompositions_add_up_to_statsmodels_smoothed_series_and_give_its_r_squared():
    oracle = in_statsmodels(model.state_space(P), FROZEN.to_numpy()).smooth()
    smoothed, history = oracle.smoothed_forecasts, analysis.history(P, FROZEN)
    np.testing.assert_allclose([history[name].sum(axis=1) for name in FROZEN], 100 * smoothed, atol=1e-8)
    expected = 1 - (oracle.smoothed_measurement_disturbance**2).mean(axis=1) / FROZEN.var(ddof=0)
    np.testing.assert_allclose(analysis.r_squared(P, FROZEN), expected[:6])
    np.testing.assert_allclose(history["depreciation"]["exchange_rate"], 100 * FROZEN["depreciation"])


def test_responses_are_each_draws_own():
    other = Parameters(h=0.5)
    responses = analysis.responses([P, other])
    expected = 100 * kalman.impulse_responses(model.state_space(other), analysis.HORIZON)[:, 2, 4]
    np.testing.assert_allclose(responses.draws("risk_premium", "imports")[:, 1], expected, atol=1e-10)


def test_long_run_variance_shares_are_those_of_the_stationary_covariance():
    p = Parameters(h=0.3, rho_r=0.5, delta=0.2, consumption_share=0.7)

    def variance(q):
        solved = model.state_space(q)
        z, d = np.hsplit(solved.measurement[0], [solved.states])
        return z @ kalman.stationary_covariance(solved) @ z + d @ d

    without = variance(Parameters(**vars(p) | {"sigma_x": 0}))
    shares = analysis.responses([p]).variance_shares()
    assert shares.loc[("output", 40), "exports"] == pytest.approx(100 * (1 - without / variance(p)), rel=1e-3)


def test_cross_correlations_are_statsmodels_and_the_band_covers_simulated_samples():
    found = analysis.cross_correlations([P] * 300, FROZEN, seed=0)
    expected = ccf(FROZEN["output"], FROZEN["depreciation"], adjusted=False, nlags=analysis.LAGS + 1)
    np.testing.assert_allclose(found.data[:, 0, 6], expected)
    rng, solved = np.random.default_rng(1), model.state_space(P)
    samples = np.array([kalman.simulate(solved, 72, rng, errors=False) for _ in range(100)])
    simulated = analysis.sample_correlations(samples).swapaxes(0, 1)
    covered = (found.low <= simulated) & (simulated <= found.high)
    assert covered[:, 1:].mean() == pytest.approx(0.95, abs=0.03)


def test_the_explorer_shows_the_model_and_refuses_impossible_values():
    at_paper = EXPLORER.compute(**EXPLORER.paper_values)
    assert max(at_paper.panels[0].lines["exports shock"]) == pytest.approx(1.48, abs=0.005)
    assert "+0.0 against" in at_paper.text
    assert ": -" in EXPLORER.compute(**EXPLORER.paper_values | {"h": 0.0}).text
    with pytest.raises(ParameterError, match=r"h is 1\.0"):
        EXPLORER.compute(**EXPLORER.paper_values | {"h": 1.0})
