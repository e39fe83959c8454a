from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rumacro.datasets import load_statistics
from rumacro.errors import DataError
from rumacro.numerics import diagnostics
from rumacro.ponomareva2012 import layouts, since, since_figures, wording

STATISTICS = load_statistics()
MONTHLY = STATISTICS.series("cpi_mom")


def inflation(monthly=MONTHLY):
    return since.inflation(replace(STATISTICS, _series=STATISTICS._series | {"cpi_mom": monthly}))


def trend(calm, later, sd=0.1):
    """A made-up posterior: normal around `calm` per cent a year until 2019, and `later` after."""
    quarters = pd.period_range("2012Q1", "2023Q2", freq="Q")
    centre = 100 * np.log1p(np.where(quarters.year < 2020, calm, later) / 100)
    posterior = diagnostics.to_inference_data(
        {"trend": centre + np.random.default_rng(0).normal(0, sd, (4, 500, 1))}
    )
    posterior.attrs["divergences"] = 3
    return since.Trend(pd.Series(centre, quarters), posterior)


def test_yearly_inflation_is_that_of_the_quarterly_publication():
    ours, published = inflation()["2001":"2018"], 400 * np.log(STATISTICS.series("cpi_qoq") / 100)
    gaps = (ours - published).dropna().groupby(lambda quarter: quarter.year).mean()
    assert len(gaps) == 18
    assert gaps.drop(2009).abs().max() < 0.5  # the two publications part in 2009Q1


def test_a_longer_series_extends_the_section_to_its_last_whole_quarter(tmp_path):
    end = pd.Period(f"{MONTHLY.index[-1].year + 2}-05")
    longer = MONTHLY.reindex(pd.period_range(MONTHLY.index[0], end), fill_value=100.4)
    longer.rename_axis("period").to_csv(tmp_path / "prices.csv")
    series = since.inflation(load_statistics(tmp_path))
    assert list(series.index[[0, -1]]) == [since.START, pd.Period(f"{end.year}Q1")]
    assert since.placebo(series).notna().all()


@pytest.mark.parametrize(
    ("monthly", "words"),
    [
        (MONTHLY[:"2020-11"], "covers 1994-01 to 2020-11, and the test needs at least 2013-12 to 2020-12"),
        (MONTHLY["2016":], "covers 2016-01"),
        (MONTHLY.mask(MONTHLY.index == "2021-04"), "lacks 2021-04"),
    ],
)
def test_a_short_or_gappy_series_is_refused_in_words(monthly, words):
    with pytest.raises(DataError, match=words):
        inflation(monthly)


def test_the_shortest_series_allowed_has_its_variants():
    series = inflation(MONTHLY["2013-12":"2020-12"])
    assert since.without_spikes(series).isna().sum() == 4
    assert list(since.placebo(series)["2020":].diff()[1:]) == pytest.approx(
        list(series["2017":"2017"].diff()[1:])
    )


def test_the_variants_change_only_their_quarters():
    series = inflation()
    dropped, fake = since.without_spikes(series), since.placebo(series)
    assert list(series.index[dropped.isna()].year) == [2014, 2015, 2015, 2015, 2022, 2022, 2022, 2022]
    assert set(series.index[fake != series].year) == set(range(2017, series.index[-1].year + 1)) - {2022}
    assert fake["2024Q2"] == fake["2018Q2"]
    assert since.compounded(fake["2023":"2024"].sum() / 12 + fake["2019":"2019"].sum() / 12) == pytest.approx(
        4
    )


def test_the_band_is_in_compounded_per_cent():
    one = trend(4, 20, sd=1)
    band, errors = one.band(), one.band_errors()
    assert list(band.reset_index()) == ["period", "low", "median", "high"]
    exact = 100 * (1.2 * np.exp(np.array([-1.645, 0, 1.645]) / 100) - 1)
    assert (abs(band.iloc[-1] - exact) < 4 * errors.iloc[-1]).all()
    assert errors.max(axis=None) < 0.1


@pytest.mark.parametrize(
    ("calm", "later", "fake", "phrases"),
    [
        (4, 8, 4, ["4.0% in 2017–19", "came down", "more than a point", "2023Q2 it was 8.0%", "would not"]),
        (5, 4, 7, ["leaves open", "at most a point", "would also"]),
        (7, 5, 5, ["did not come down", "too near 5% to judge", "would not"]),
    ],
)
def test_the_answers_words_follow_the_run(calm, later, fake, phrases):
    others = {"without the spikes": trend(3, 9), "b": trend(5, 6), "placebo": trend(4, fake)}
    said = wording.trend_since({"main": trend(calm, later)} | others)
    assert [one for one in [*phrases, "it is 3.0%", "1 put 2017–19", "2 put the"] if one not in said] == []


def test_the_tables_and_the_figures_take_any_runs():
    runs = {"main": trend(4, 8), "other": trend(3, 6)}
    frame, errors = since.compared(runs)
    assert list(frame["2020 onward, median"]) == pytest.approx([8, 6], abs=0.02)
    assert list(frame["divergences"]) == [3, 3]
    assert layouts.trend_runs(frame).loc["main", "2023Q2"] == "8.0 [7.8, 8.2]"
    assert list(layouts.trend_today(runs["main"].band()).index.year) == [2016, 2019, 2022, 2023]
    assert list(errors) == list(frame)
    assert len(since_figures.runs(runs, None).axes) == 2
    (axes,) = since_figures.trend_today(runs["main"]).axes
    assert {"2017–19: 4.0%", "2020 onward: 8.0%"} <= {text.get_text() for text in axes.texts}
