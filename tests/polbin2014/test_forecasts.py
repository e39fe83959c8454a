"""The forecasts after the paper's sample, and the vintages that they are made from."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR, AutoReg
from statsmodels.tsa.filters.hp_filter import hpfilter

from rumacro.datasets import load_statistics
from rumacro.polbin2014 import Parameters, data, floating, forecasts, model, since, vintages, wording
from rumacro.polbin2014.estimation import Estimate, Problem, Search
from rumacro.polbin2014.specifications import Specification
from tests.numerics.statsmodels_filter import in_statsmodels

STATISTICS, RECIPE, P = load_statistics(), data.Recipe(), Parameters()


def changed(**series):
    return replace(STATISTICS, _series=STATISTICS._series | series)


def until(name, last):
    return STATISTICS.series(name).loc[:last]


def build(statistics, end=data.END):
    return vintages.build(statistics, data.START, end, RECIPE)


def compared(known, how=forecasts.compare):
    """With a posterior whose draws are all the prior means."""
    specification = Specification()
    search = Search(Problem(specification, known.each[0].cycles), [])
    draws = pd.DataFrame([specification.prior_means] * 40)
    estimate = type("Frozen", (Estimate,), {"draws": draws})(search, np.empty(0), {})
    return how(estimate, known)


@pytest.fixture(scope="module")
def short():
    return build(changed(nominal_wage=until("nominal_wage", "2013-06")))


def test_the_first_vintage_is_the_papers_sample(short):
    pd.testing.assert_frame_equal(short.each[0].cycles, data.observables())


def test_no_vintage_sees_a_later_statistic():
    rng, later = np.random.default_rng(0), {}
    for name, series in STATISTICS._series.items():
        if isinstance(series.index, pd.PeriodIndex):
            unseen = series.index.asfreq("Q") > pd.Period("2021Q2")
            later[name] = series * np.where(unseen, rng.uniform(0.9, 1.1, len(series)), 1)
    ours, other = build(STATISTICS, "2021Q2"), build(changed(**later), "2021Q2")
    pd.testing.assert_frame_equal(ours.each[0].cycles, other.each[0].cycles)
    assert (ours.latest.iloc[-2] != other.latest.iloc[-2]).all(), "the next vintage revises its past"


def test_each_forecast_is_that_of_statsmodels(short):
    sample, before, after = short.each
    missed = forecasts.errors(P, sample.cycles, short).loc["2013Q2"]
    unseen = np.vstack([before.cycles, np.full(8, np.nan)])
    by_model = in_statsmodels(model.state_space(P), unseen).filter().forecasts[:, -1]
    for place, name in enumerate(model.ENDOGENOUS):
        three = [name, "exports", "depreciation"]
        last = before.cycles[three].to_numpy()[-1:]
        cycles = {
            "model": by_model[place],
            "AR(1)": AutoReg(sample.cycles[name].to_numpy(), 1, trend="n").fit().params[0] * last[0, 0],
            "VAR(1)": VAR(sample.cycles[three].to_numpy()).fit(1, trend="n").forecast(last, 1)[0, 0],
        }
        level = before.levels[name].to_numpy()
        trend, growth = hpfilter(level, 1600)[1], after.levels[name].pct_change().iloc[-1]
        for forecaster, cycle in cycles.items():
            expected = (trend[-1] + np.diff(trend)[-1]) * (1 + cycle) / level[-1] - 1
            assert missed[forecaster, name] == pytest.approx(100 * (growth - expected), abs=1e-6)
        assert missed["no change", name] == pytest.approx(100 * growth)


@pytest.mark.parametrize("cycle", ["ratio", "log"])
def test_a_series_on_its_trend_is_forecast_to_stay_there(short, cycle):
    line = 1 + 0.01 * np.arange(73.0)
    path, recipe = line if cycle == "ratio" else np.exp(line), data.Recipe(cycle=cycle)
    levels = short.each[0].levels.apply(lambda _: path[:-1])
    growth = vintages.Vintage(levels, data.cycles(levels, recipe), recipe).growth_at(np.zeros(6))
    np.testing.assert_allclose(growth, 100 * (path[-1] / path[-2] - 1), atol=1e-6)


@pytest.mark.parametrize(("quarters", "persistence", "least"), [(7, 0, 0.86), (28, 0, 0.86), (28, 0.5, 0.83)])
def test_the_interval_covers_the_true_ratio(quarters, persistence, least):
    rng, lags = np.random.default_rng(0), np.abs(np.subtract.outer(range(quarters), range(quarters)))
    root, hits = np.linalg.cholesky(float(persistence) ** lags), []
    for common, ours, theirs in root @ rng.standard_normal((1000, 3, quarters, 6)):
        _, low, high = forecasts.error_ratio(1.3 * (common + ours), common + theirs)
        hits.append(low < 1.3 < high)
    assert least < np.mean(hits) < 0.96


def test_a_short_sample_gives_sentences(short):
    assert short.ending.startswith(
        "The sample ends in 2013Q2. For 2013Q3 the statistics do not give: real wage."
    )
    contest = compared(short)
    replays = floating.replay_crises([P], short.latest, floating.TaylorRule())
    variants, _ = compared(short, forecasts.variants)
    shocks, realism = since.recessions([P], short.latest), since.realism(replays, STATISTICS)
    answer = wording.since_the_paper(contest.table, variants, shocks, replays, realism)
    assert contest.table.empty and "cannot be judged" in answer and "does not cover 2015 or 2020" in answer


def test_a_gap_ends_the_sample():
    exports = STATISTICS.series("goods_exports_usd")
    known = build(changed(goods_exports_usd=exports.mask(exports.index == "2013Q1")))
    assert known.ending.startswith("The sample ends in 2012Q4.") and "2013Q1" in known.ending
    assert compared(known).table.empty and forecasts.FLOATING not in compared(known, forecasts.variants)[0]


def test_a_wage_that_cannot_be_joined_ends_the_sample_and_says_so():
    known = build(changed(nominal_wage=until("nominal_wage", "2010-12")), "2009Q4")
    assert known.ending.startswith("The sample ends in 2009Q4.") and "cannot be joined" in known.ending


def test_longer_accounts_extend_the_sample(tmp_path):
    accounts = {name: series.dropna() for name, series in STATISTICS._series.items() if name.endswith("_sa")}
    table = pd.DataFrame(accounts).rename_axis("period")
    last = table.index[-1] + 1
    table.loc[last] = 1.01 * table.iloc[-1]
    table.to_csv(tmp_path / "accounts.csv")
    assert build(load_statistics(tmp_path), str(last - 1)).latest.index[-1] == last


@pytest.mark.parametrize(("size", "verdict"), [(2, "model fails"), (0.5, "passes"), (1, "not shown to fail")])
def test_the_verdict_follows_the_errors(size, verdict):
    columns = pd.MultiIndex.from_product([["model", *forecasts.RIVALS], model.ENDOGENOUS])
    quarters = pd.period_range("2013Q1", "2021Q3", freq="Q")
    missed = pd.DataFrame(np.random.default_rng(0).standard_normal((35, 24)), quarters, columns)
    missed["model"] = size * missed["AR(1)"].to_numpy()[:, ::-1]
    table = forecasts._pooled(missed)
    assert list(table["quarters"]) == [7, 28, 21] and table.loc["floating", "AR(1)"] == pytest.approx(size)
    variants = pd.DataFrame(1.0, [forecasts.CARRIED], ["floating", "floating: 5%", "floating: 95%"])
    assert verdict in wording._on_forecasts(table, variants)


def test_the_variants_are_those_of_statsmodels_filter(short):
    table, first = compared(short, forecasts.variants)[0][forecasts.EARLIER], short.each[0]
    system = model.state_space(Specification().parameters(Specification().prior_means.to_dict()))
    slopes = [
        AutoReg(first.cycles[name].to_numpy(), 1, trend="n").fit().params[0] for name in model.ENDOGENOUS
    ]

    def score(ours, theirs):
        return np.exp(np.log(np.square(ours).mean(axis=0) / np.square(theirs).mean(axis=0)).mean() / 2)

    final = short.latest.to_numpy()
    missed = in_statsmodels(system, final).filter().forecasts_error.T[24:72, :6]
    assert table["two-sided trend"] == pytest.approx(
        score(missed, final[24:72, :6] - slopes * final[23:71, :6])
    )

    growth, kept = 100 * first.levels.pct_change().to_numpy()[24:, :6], []
    for length in range(24, 72):
        past = vintages.Vintage(first.levels[:length], data.cycles(first.levels[:length], RECIPE), RECIPE)
        smoothed = in_statsmodels(system, np.vstack([past.cycles, np.full(8, np.nan)])).smooth()
        step = np.diff(smoothed.smoothed_forecasts[:6, -2:]).ravel()
        kept.append(past.growth_at(past.cycles.to_numpy()[-1, :6] + step))
    assert table["residual kept, against no change"] == pytest.approx(score(growth - kept, growth))
