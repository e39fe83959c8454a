import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rumacro.errors import ConvergenceWarning, DataError, ParameterError
from rumacro.numerics import diagnostics
from rumacro.numerics.drifting_var import Chains, sample, stable, trained_model
from tests.drifting_var import examples

pytestmark = pytest.mark.filterwarnings("ignore::rumacro.errors.ConvergenceWarning")


def noise(periods=40, names="abc"):
    index = pd.period_range("2000Q1", periods=periods, freq="Q")
    return pd.DataFrame(np.random.default_rng(0).standard_normal((periods, len(names))), index, list(names))


def test_known_drift_and_volatility_are_recovered():
    rng, training, periods = np.random.default_rng(7), 40, 260
    progress = np.r_[np.zeros(training), np.linspace(0, 1, periods)]
    own_lag, log_variance = 0.8 - 1.3 * progress, 3 * progress
    y = np.zeros((training + periods, 2))
    for t in range(1, len(y)):
        first, second = rng.standard_normal(2) * [1, np.exp(log_variance[t] / 2)]
        y[t] = own_lag[t] * y[t - 1, 0] + first, 0.3 * y[t - 1, 1] + 0.7 * first + second
    model = trained_model(pd.DataFrame(y), training, lags=1, tightness=0.01, sigma_scale=0.05)
    draws = sample(model, seed=1, draws=100, warm_up=50, chains=1)

    for truth, path in (
        (own_lag, draws.coefficients[0, :, :, 1, 0]),
        (log_variance, draws.log_volatility[0, ..., 1]),
    ):
        truth = truth[training:]
        low, median, high = np.quantile(path, [0.05, 0.5, 0.95], axis=0)
        assert np.mean((low < truth) & (truth < high)) > 0.75
        assert np.std(median - truth) < 0.45 * np.std(truth)
    assert np.median(draws.impact[..., 1, 0]) == pytest.approx(-0.7, abs=0.25)


def test_sampling_ends_and_stays_stable_when_prior_and_data_are_explosive():
    series = noise(30, "ab").mul(0.1).add(1.3 ** np.arange(30), axis=0)
    model = trained_model(series, 12, lags=1)
    assert not stable(sample(model, 1, 20, 0, 1).coefficients).all(axis=-1).any()
    coefficients = sample(replace(model, stable=True), 1, 20, 0, 1).coefficients
    assert examples.largest_roots(coefficients).max() < 1
    assert len(np.unique(coefficients[0, :, 0, 0, 0])) == 20


def test_extended_chains_continue_the_same_draws():
    model = examples.small_model(1, 2, 6)
    whole = sample(model, 3, draws=20, warm_up=0, chains=2)
    extended = sample(model, 3, 8, 0, 2, watch=lambda draws: {"sigma": draws.sigma[..., 0]}, most_draws=20)
    for ours, theirs in zip(extended, whole, strict=True):
        np.testing.assert_array_equal(ours, theirs)
    assert not np.array_equal(whole.sigma[0], whole.sigma[1])


def test_chains_that_outgrow_their_store_keep_evenly_spaced_draws():
    model = examples.small_model(1, 2, 6)
    run = Chains(model, 3, 8, 0, 2, most_draws=60, most_stored=15, description="")
    while run.extend():
        assert run.draws.sigma.shape[1] <= 15
    whole, count = sample(model, 3, run.length, 0, 2).sigma, run.draws.sigma.shape[1]
    assert run.length > 55
    np.testing.assert_array_equal(run.draws.sigma, whole[:, ::-4][:, :count][:, ::-1])
    assert run.log_densities["likelihood"].shape == (2, count)


def test_the_stable_sampler_agrees_with_the_stable_draws_of_the_free_one():
    series = noise(34, "ab").cumsum() + 0.1 * np.arange(34)[:, None]
    model = trained_model(series, 12, lags=1, tightness=0.01, sigma_scale=0.2, sigma_degrees=10)
    free, held = sample(model, 1, 1500, 30, 1), sample(replace(model, stable=True), 2, 600, 30, 1)
    kept = stable(free.coefficients[0]).all(axis=1)
    assert 0.05 < kept.mean() < 0.7

    def features(draws):
        roots = examples.largest_roots(draws.coefficients[0]).mean(axis=1)
        return np.array([roots, np.log(draws.drift_variances[0].sum(axis=(1, 2)))])

    effects = []
    for everything, ours in zip(features(free), features(held), strict=True):
        error = np.hypot(*(diagnostics.mean_error(values[None]) for values in (everything[kept], ours)))
        assert abs(ours.mean() - everything[kept].mean()) < 3.5 * error
        effects.append(abs(ours.mean() - everything.mean()) / error)
    assert max(effects) > 3.5, "a sampler that ignored the condition would pass too"


def test_thinning_keeps_every_third_draw():
    model = examples.small_model(1, 2, 6)
    thinned, whole = sample(model, 3, 4, 0, 2, thin=3), sample(model, 3, 12, 0, 2)
    np.testing.assert_array_equal(thinned.coefficients, whole.coefficients[:, 2::3])


@pytest.mark.parametrize(
    ("draws", "chains", "message"),
    [
        (30, 2, r"30 draws a chain: .*(series 1|Omega).* R-hat of 1\.\d+"),
        (31, 1, r"R-hat of 1"),
        (3, 2, "few"),
    ],
)
def test_short_chains_warn_with_nothing_watched(draws, chains, message):
    with pytest.warns(ConvergenceWarning, match=message):
        sample(examples.small_model(1, 1, 6), 3, draws, 0, chains)


def test_long_chains_warn_only_of_a_watched_quantity_on_which_they_disagree():
    model = examples.small_model(1, 1, 6)
    with warnings.catch_warnings():
        warnings.simplefilter("error", ConvergenceWarning)
        sample(model, 3, 700, 50, 2)

    def watch(draws):
        return {"stuck": draws.sigma[..., 0] + np.arange(2)[:, None]}

    with pytest.warns(ConvergenceWarning, match="chain: stuck has"):
        sample(model, 3, 700, 50, 2, watch=watch, most_draws=700)


def test_the_prior_is_the_training_regression():
    from statsmodels.tsa.api import VAR

    model, fitted = trained_model(noise(), 20), VAR(noise().to_numpy()[:20]).fit(2)
    np.testing.assert_allclose(model.prior.mean, fitted.params)
    np.testing.assert_allclose(trained_model(noise(), 20, unbiased=True).prior.variance, fitted.cov_params())
    inverse = np.linalg.inv(fitted.endog_lagged.T @ fitted.endog_lagged)
    np.testing.assert_allclose(model.prior.variance, np.kron(inverse, np.cov(fitted.resid.T)))
    np.testing.assert_array_equal(model.y, noise().iloc[20:])
    np.testing.assert_array_equal(model.x[0], np.r_[1, noise().iloc[19], noise().iloc[18]])


@pytest.mark.parametrize(
    ("series", "training", "message"),
    [
        (noise(), 11, "training sample is too short: it has 11 periods.*needs 12"),
        (noise(), 36, "estimation sample is too short"),
        (noise().assign(b=lambda s: s.b.mask(s.index == "2003Q2")), 20, "b has a gap.*2003Q2"),
        (noise().assign(b=0.0), 20, "b is constant in the training sample"),
        (
            noise().assign(b=lambda s: s.b.where(s.index < "2004Q1", 2.0)),
            20,
            "b is constant in the estimation",
        ),
        (noise().assign(c=lambda s: 3 - 2 * s.a), 20, "c is collinear with a in"),
        (noise().assign(c=lambda s: s.a.shift(fill_value=0)), 20, r"a \(lag 1\) is collinear with c in"),
    ],
)
def test_unfit_data_are_named(series, training, message):
    with pytest.raises(DataError, match=message):
        trained_model(series, training)


@pytest.mark.parametrize(
    "choice", [{"lags": 0}, {"tightness": 0.0}, {"extra_degrees": -1}, {"sigma_scale": -1}]
)
def test_an_improper_prior_is_refused(choice):
    with pytest.raises(ParameterError, match="must"):
        trained_model(noise(), 20, **choice)
