import numpy as np
import pandas as pd
import pytest

from rumacro import polbin2014
from rumacro.errors import ConvergenceWarning, DataError, ParameterError
from rumacro.numerics import diagnostics, priors, sensitivity
from rumacro.polbin2014 import estimation, tables
from rumacro.polbin2014.settings import Settings
from rumacro.polbin2014.specifications import FIXED, PRIORS, Specification
from rumacro.report.prior_slider import Call, PriorSlider
from tests.polbin2014.reference import FROZEN

# Six parameters are left, so that short chains converge.
FREE = ["sigma_c", "h", "phi", "xi_w", "xi_m", "gamma_w"]
HELD = {name: getattr(polbin2014.Parameters(), name) for name in PRIORS if name not in FREE}
HELD |= {"error_investment": 0.08, "error_real_wage": 0.04, "error_relative_price": 0.1}


def estimate(**options):
    return polbin2014.estimate(FROZEN, **{"fixed": HELD, "draws": 4000} | options)


@pytest.fixture(scope="module")
def posterior():
    return estimate()


def test_the_result_has_converged_and_holds_each_group(posterior, tmp_path):
    assert list(posterior.posterior) == list(posterior.prior) == list(posterior.log_prior) == FREE
    assert not diagnostics.shortfall(diagnostics.convergence(posterior))
    assert float(posterior.prior["h"].mean()) == pytest.approx(0.7, abs=0.01)
    np.testing.assert_array_equal(posterior.observed_data["exports"], FROZEN["exports"])
    draw = {name: float(posterior.posterior[name][2, 7]) for name in FREE}
    expected = polbin2014.log_likelihood(polbin2014.Parameters(**draw, **HELD), FROZEN)
    assert float(posterior.log_likelihood["observables"][2, 7]) == pytest.approx(expected)
    densities = [posterior.attrs[f"log_marginal_density{way}"] for way in ("", "_laplace", "_harmonic")]
    assert np.ptp(densities) < 0.3
    diagnostics.save_draws(posterior, tmp_path / "draws.nc")
    assert diagnostics.az.from_netcdf(tmp_path / "draws.nc").attrs == posterior.attrs


@pytest.mark.parametrize(
    ("name", "mean", "sd"), [("xi_w", 0.35, 0.15), ("phi", 4.0, 0.75), ("gamma_w", 0.57, 0.075)]
)
def test_a_sliders_position_agrees_with_estimating_again(posterior, name, mean, sd):
    slider = PriorSlider("", posterior.posterior, {name: PRIORS[name]}, Call("estimate")).explorers[name]
    assert all(value in one.values for one, value in zip(slider.sliders, (mean, sd), strict=True))
    choice, draws = (PRIORS[name].name, mean, sd), posterior.posterior
    weights = sensitivity.reweight(draws[name].to_numpy(), PRIORS[name], priors.from_moments(*choice))
    assert weights.is_reliable
    again = estimate(priors={name: choice}, seed=1).posterior
    for other in FREE:
        before, after = draws[other].to_numpy(), again[other].to_numpy()
        influence = weights.values * before.size * (before - weights.mean(before))
        error = np.hypot(diagnostics.mean_error(influence), diagnostics.mean_error(after))
        assert abs(weights.mean(before) - after.mean()) < 3.5 * error
        if other == name:  # and the draws as they stand would not have passed
            assert abs(before.mean() - after.mean()) > 3.5 * error


def test_chains_that_end_short_warn_and_no_file_is_written(monkeypatch, tmp_path):
    monkeypatch.setattr(estimation, "MAX_LEGS", 1)
    monkeypatch.chdir(tmp_path)
    with pytest.warns(ConvergenceWarning, match="effective draws.*Raise `draws`"):
        estimate(draws=200)
    assert not list(tmp_path.iterdir())


def test_the_notebooks_call_is_the_default_one_and_reads_back():
    model, observed = Settings().specifications()["optimal"], polbin2014.observables()
    plain, named = (
        polbin2014.estimate(quick=True),
        polbin2014.estimate(observed, specification=model, quick=True),
    )
    assert plain.posterior.equals(named.posterior)
    again = estimation.Estimate.of(plain, model, observed).inference_data()
    assert all(again[group].equals(plain[group]) for group in again.groups())


def test_a_prior_may_exclude_every_guess_and_a_held_value_stays_in_the_tables():
    settings = Settings(
        priors={"h": ("uniform", 0.4, 0.05), "gamma_d": ("beta", 0.2, 0.1)}, fixed={"xi_w": 0.5}
    )
    models = settings.specifications()
    assert [model.priors["gamma_d"].mean for model in models.values()] == [0.2, 0.5]
    gappy = FROZEN.mask(np.arange(FROZEN.size).reshape(FROZEN.shape) == 9)
    found = polbin2014.estimate(gappy, specification=models["optimal"], quick=True, draws=200)
    summary = tables.summary(estimation.Estimate.of(found, models["optimal"], gappy))
    assert 0.31 < summary.at["h", "mean"] < 0.49
    assert list(summary.loc["xi_w", ["mode", "mean", "low", "high"]]) == [0.5] * 4


def test_fixed_may_recalibrate():
    model = Specification(FIXED["optimal"]).revised(None, {"beta": 0.98, "psi_u": 0.5})
    assert (model.parameters({}).beta, model.parameters({}).psi_u, model.held) == (0.98, 0.5, ())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"priors": {"xi_ww": ("beta", 0.5, 0.1)}}, "Did you mean 'xi_w'"),
        ({"fixed": {"gama_w": 0}}, "Did you mean 'gamma_w'"),
        ({"priors": {"h": ("beta", 0.5, 0.6)}}, "prior of h.*impossible"),
        ({"priors": {"h": ("normal", 2, 1)}}, r"must lie in \(0, 1\)"),
        ({"priors": {"h": ("beta", 0.5, 0.1)}, "fixed": {"h": 0.5}}, "both fixed and given a prior"),
        ({"priors": {"gamma_d": ("beta", 0.5, 0.1)}}, 'specification="baseline"'),
        ({"priors": {"beta": ("beta", 0.9, 0.01)}}, "takes no prior"),
        ({"priors": ["h"]}, "must be a dict"),
        ({"fixed": {"h": 1}}, r"h is 1 and must be a number in \[0, 1\)"),
        ({"fixed": {"beta": "high"}}, "beta is 'high'"),
        ({"specification": "optimum"}, "Did you mean 'optimal'"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(options, message):
    with pytest.raises(ParameterError, match=message):
        polbin2014.estimate(FROZEN, **options)


def test_bad_data_and_a_calibrated_name_in_the_notebook_are_refused():
    with pytest.raises(DataError, match="one column each for: exports"):
        polbin2014.estimate(FROZEN.drop(columns="exports"))
    with pytest.raises(DataError, match="must be a DataFrame"):
        polbin2014.estimate(pd.Series([1.0]))
    with pytest.raises(ParameterError, match="beta is calibrated"):
        Settings(fixed={"beta": 0.9})
