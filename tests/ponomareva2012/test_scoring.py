from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

from rumacro.datasets import load_statistics
from rumacro.numerics.drifting_var import stable
from rumacro.ponomareva2012 import layouts, placebos, readings, wording
from rumacro.ponomareva2012.data import SPECIFICATIONS
from rumacro.ponomareva2012.estimation import Problem, prior_stage, quantiles, var_model
from rumacro.ponomareva2012.settings import Settings
from rumacro.ponomareva2012.statements import statements
from rumacro.ponomareva2012.summary import MEDIAN, Summary, monte_carlo_errors

DATES = pd.period_range("1999Q1", "2009Q4", freq="Q")
STATISTICS = load_statistics()


def summary(trend=8.0, spread=1.0, lag=0.5, seed=0):
    noise = np.random.default_rng(seed).standard_normal((400, 1))
    flat = np.ones((400, len(DATES)))
    parameters = {"alpha": 0.4, "rho": 0.8, "theta": 3.6}
    curves = dict.fromkeys(["rho_tilde", "zeta", "b1", "b2", "b3"], lag * flat + 0.01 * noise)
    parameters = {name: value + 0.01 * noise[:, 0] for name, value in parameters.items()}
    return Summary(DATES, trend * flat + spread * noise, parameters, np.zeros(400, bool), curves)


@given(arrays(float, (9, 3), elements=st.floats(-1e3, 1e3) | st.just(np.nan)))
def test_quantiles_are_those_of_pandas(values):
    np.testing.assert_allclose(quantiles(values), pd.DataFrame(values).quantile([0.05, 0.5, 0.95]), atol=1e-9)


def test_a_medians_error_is_its_spread_between_independent_runs():
    runs = lfilter([1], [1, -0.6], np.random.default_rng(1).standard_normal((300, 2000)))
    errors = [
        monte_carlo_errors(
            lambda one: {"alpha": one[4].calvo["alpha"][MEDIAN]},
            {4: replace(summary(), parameters={"alpha": run}, curves={})},
        )["alpha"]
        for run in runs[:8]
    ]
    assert np.mean(errors) == pytest.approx(np.median(runs, axis=1).std(), rel=0.2)


@pytest.mark.parametrize(
    ("item", "number", "holding", "failing"),
    [
        ("trend's band covers zero in specification 1", 1, {"spread": 10}, {"spread": 1}),
        ("trend's band excludes zero in specification 4", 4, {"spread": 1}, {"spread": 10}),
        (
            "trend is nearly constant in specification 4",
            4,
            {"trend": np.linspace(7, 9, 44)},
            {"trend": np.linspace(5, 11, 44)},
        ),
        ("trend is much the same in specifications 1 and 2", 2, {"trend": 9}, {"trend": 10.5}),
        ("trend's band widens with GKO yields", 5, {"spread": 2}, {"spread": 0.5}),
        ("lag coefficient is lower with the CPI than with the PPI", 3, {"lag": 0.4}, {"lag": 0.6}),
        ("GKO yields leave the coefficients much as they were", 6, {"lag": 0.505}, {"lag": 0.6}),
    ],
)
def test_a_claim_can_go_either_way_and_its_margin_says_which(item, number, holding, failing):
    for changes, expected in ((holding, True), (failing, False)):
        summaries = dict.fromkeys(range(1, 7), summary()) | {number: summary(**changes)}
        claim = statements(summaries)["section_3.4", item]
        assert (claim.holds, claim.margin > 0) == (expected, expected)


def test_the_default_reading_is_specification_4_and_every_other_is_another_model():
    problems = [readings.problem(STATISTICS, Settings(), reading) for reading in readings.combinations()]
    default = Problem.of(STATISTICS, SPECIFICATIONS[4], Settings())
    pd.testing.assert_frame_equal(problems[0].series, default.series)
    np.testing.assert_array_equal(problems[0].model.prior.drift_scale, default.model.prior.drift_scale)
    assert len({problem.model.prior.drift_scale.tobytes() for problem in problems}) == 16


def test_placebos_keep_the_training_sample_and_have_their_known_answer():
    real = Problem.of(STATISTICS, SPECIFICATIONS[4], Settings())
    constant, shuffled = placebos.with_constant_trend(real), placebos.without_persistence(real)
    for placebo in (constant, shuffled):
        pd.testing.assert_frame_equal(placebo.series[:"1998Q4"], real.series[:"1998Q4"])
        np.testing.assert_array_equal(placebo.model.x, var_model(placebo.series, Settings(), False).x)

    fitted = VAR(real.series["1998Q3":].to_numpy()).fit(2)
    assert placebos.constant_trend(real) == pytest.approx(400 * fitted.mean()[0])
    errors = constant.model.y - constant.model.x @ fitted.params
    assert np.abs(errors[:, None] - fitted.resid).max(axis=-1).min(axis=1).max() < 1e-9
    before, after = real.series["inflation"]["1999Q1":], shuffled.series["inflation"]["1999Q1":]
    assert sorted(after) == sorted(before)
    assert abs(after.autocorr()) < before.autocorr()


def test_the_priors_paths_have_its_moments():
    prior = Problem.of(STATISTICS, SPECIFICATIONS[4], Settings(extra_degrees=60, tightness=0.5)).model.prior
    rng = np.random.default_rng(0)
    last = np.array([prior.draw_path(4, rng)[-1].ravel() for _ in range(1500)])
    variance = prior.variance + 4 * prior.drift_scale / (prior.drift_degrees - 37)
    np.testing.assert_allclose(last.var(axis=0), np.diag(variance), rtol=0.15)


def test_the_prior_alone_keeps_paths_that_have_a_trend():
    first = prior_stage(Problem.of(STATISTICS, SPECIFICATIONS[3], Settings()), draws=30)
    assert stable(first.coefficients).any(axis=1).sum() == 30


def test_a_finding_is_untested_only_where_a_placebo_fools_its_test():
    real = {"trend": 8.0, "trend_low": -1.0, "trend_range": 3.0, "rho_low": 0.4, "crisis_rise": 0.1}
    estimates = pd.DataFrame([real])
    sharp = pd.DataFrame([real] * 3).assign(
        trend_low=5.0, rho_low=0.0, crisis_rise=0.0, crisis_rise_mcse=0.01
    )
    fooled = sharp.assign(trend_low=-1.0, trend_range=9.0, rho_low=0.2, crisis_rise=0.09)
    assert set(wording.untested(estimates, sharp)) == {"return_time"}
    assert set(wording.untested(estimates, fooled)) == {
        "return_time",
        "trend_range",
        "rho_low",
        "crisis_rise",
    }
    assert [list(wording.notes(estimates, one)) for one in (sharp, fooled)] == [[], ["trend_low"]]


def test_the_placebos_stand_under_the_real_data():
    row = pd.Series({"trend": 8.04, "trend_range": 3.0, "rho_low": 0.4, "crisis_rise": 0.001})
    estimates = pd.DataFrame({"constant": row / 2, "shuffled": row}).T
    table, _ = placebos.table(estimates.join(0 * estimates.add_suffix("_mcse")), [13.0])
    shown = layouts.placebos(table, row)
    assert shown.iloc[:, :2].to_numpy().tolist() == [["", "8.0"], ["13.0", "4.0"], ["", "8.0"]]
