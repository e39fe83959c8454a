"""`ponomareva2012.estimate`, mostly on chains too short to mean anything."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rumacro import ponomareva2012
from rumacro.datasets import load_statistics
from rumacro.errors import ConvergenceWarning, DataError, ParameterError
from rumacro.numerics import diagnostics
from rumacro.ponomareva2012 import calvo, data, estimation, inference
from rumacro.ponomareva2012.settings import Settings


@pytest.fixture(scope="module")
def series():
    return data.observables(load_statistics(), data.SPECIFICATIONS[2], Settings())


@pytest.fixture(scope="module")
def result(series):
    return ponomareva2012.estimate(series, specification=2, fixed={"rho": 0.5}, quick=True)


def test_the_result_survives_netcdf_and_gives_the_notebooks_fit(result, series, tmp_path):
    assert list(result.posterior)[:4] == ["alpha", "theta", "trend", "drift"]
    assert list(result.prior) == list(result.posterior)
    diagnostics.save_draws(result, tmp_path / "draws.nc")
    fit = inference.fit_of(diagnostics.az.from_netcdf(tmp_path / "draws.nc"))
    pd.testing.assert_frame_equal(fit.first.series, series, check_names=False)
    pd.testing.assert_frame_equal(fit.calvo, calvo.estimate(fit.first.coefficients, fit.omega, fit.fixed))
    np.testing.assert_array_equal(fit.calvo["alpha"], result.posterior["alpha"].to_numpy().ravel())
    assert set(fit.calvo["rho"].dropna()) == {0.5}


def test_power_scaling_finds_a_planted_dependence_and_no_other(result):
    rng, many = (
        np.random.default_rng(0),
        result.isel(draw=[0] * 1500, groups=["posterior", "log_prior", "log_likelihood"]),
    )
    for group, scale in ((many.posterior, 1), (many.log_prior, 10), (many.log_likelihood, 10)):
        for name in list(group)[3:]:
            del group[name]
        for name in group:
            group[name] = ("chain", "draw"), rng.normal(5, scale, (2, 1500))
    many.posterior["trend"] = many.log_prior["drift"].copy()
    many.posterior["alpha"][0, 0] = np.nan
    found = inference.sensitivity(many)
    assert found["diagnosis"].to_dict() == {
        "alpha": "lost in the noise",
        "1/theta": "lost in the noise",
        "trend": "the prior decides",
    }


def test_a_users_priors_have_the_moments_that_were_asked_for(series):
    asked = {
        "drift": ("inverse gamma", 0.1, 0.02),
        "sigma": ("inverse gamma", 0.3, 0.1),
        "impact": ("normal", 0, 2),
    }
    prior = estimation.var_model(series, Settings(priors=asked), stable=False).prior
    drifts = stats.invwishart.rvs(prior.drift_degrees, prior.drift_scale, 1500, random_state=0)
    steps = np.sqrt(drifts.diagonal(axis1=1, axis2=2) / prior.variance.diagonal())
    sigma = stats.invgamma(prior.sigma_degrees / 2, scale=prior.sigma_degrees * prior.sigma_scale**2 / 2)
    assert (steps.mean(), steps.std()) == pytest.approx((0.1, 0.02), rel=0.04)
    assert (sigma.expect(np.sqrt), sigma.mean()) == pytest.approx((0.3, 0.3**2 + 0.1**2))
    assert prior.impact_variance == 4


def test_chains_that_cannot_converge_warn(series, monkeypatch):
    monkeypatch.setattr(estimation.Effort, "of", lambda *_: estimation.Effort(0, 10, 15, 10, chains=2))
    with pytest.warns(ConvergenceWarning, match="specification 2 has not converged after 15 draws"):
        ponomareva2012.estimate(series, specification=2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"priors": {"sigmaa": ("inverse gamma", 0.1, 0.1)}}, "sigmaa.*sigma"),
        ({"priors": {"rho": ("beta", 0.5, 0.2)}}, "rho minimises a distance"),
        ({"priors": {"sigma": ("inverse gamma", -1, 0.1)}}, "impossible"),
        ({"priors": {"sigma": ("gamma", 0.1, 0.1)}}, "needs an inverse gamma"),
        ({"priors": {"impact": ("normal", 1, 1)}}, "mean 0"),
        ({"priors": {"sigma": ("inverse gamma", 50, 1)}}, "beyond the sampler"),
        ({"priors": {"impact": ("normal", 0, 2)}, "impact_variance": 3}, "sets it too"),
        ({"priors": {"rho": ("beta", 0.5, 0.2)}, "fixed": {"rho": 0}}, "both fixed and given a prior"),
        ({"fixed": {"theta": 1}}, r"must lie in \(1, ∞\)"),
        ({"fixed": {"roh": 1}}, "roh.*rho"),
        ({"fixed": {"sigma": 1}}, "cannot hold sigma"),
        ({"specification": 7}, "1 to 6"),
        ({"omeg": 1}, "omeg.*omega"),
    ],
)
def test_a_mistake_is_named(arguments, message):
    with pytest.raises(ParameterError, match=message):
        ponomareva2012.estimate(**arguments)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda series: series.drop(columns="inflation"), "columns inflation"),
        (lambda series: series.reset_index(drop=True), "quarterly PeriodIndex"),
        (lambda series: series.drop(series.index[30]), "none missing"),
        (lambda series: series.assign(inflation="high"), "inflation has a gap"),
    ],
)
def test_unfit_observables_are_named(series, spoil, message):
    with pytest.raises(DataError, match=message):
        ponomareva2012.estimate(spoil(series))


@pytest.mark.filterwarnings("ignore::rumacro.errors.ConvergenceWarning")
def test_a_run_that_is_paused_ends_with_the_same_draws(series, monkeypatch):
    effort = estimation.Effort(0, 8, 24, 10, chains=2)
    monkeypatch.setattr(estimation.Effort, "briefer", lambda self: effort)
    problem = estimation.Problem(series, estimation.var_model(series, Settings(), stable=False))
    alone = estimation.brief_fits({"a": problem}, Settings(), False, "run")["a"]
    monkeypatch.setattr(estimation, "STRAGGLING", 2)
    paused = estimation.brief_fits({"a": problem, "b": problem}, Settings(), False, "run")["a"]
    assert len(paused.first.trend) == 2 * 24
    np.testing.assert_array_equal(paused.first.trend, alone.first.trend)
    pd.testing.assert_frame_equal(paused.calvo, alone.calvo)
