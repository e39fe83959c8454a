import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rumacro.errors import DataError
from rumacro.polbin2014 import linking

QUARTERS = pd.period_range("2001Q1", "2009Q4", freq="Q")
seeds = given(st.integers(0, 10**6))
quick = settings(max_examples=10, deadline=None, derandomize=True)


def walk(rng):
    return pd.Series(100 * np.exp(rng.normal(0.01, 0.03, len(QUARTERS)).cumsum()), QUARTERS)


def annual(series):
    return series.groupby(series.index.year).sum()


@quick
@seeds
def test_chained_growth_is_the_laspeyres_index_at_the_prices_of_the_year_before(seed):
    rng = np.random.default_rng(seed)
    parts = [(walk(rng), 9 * walk(rng)), (walk(rng), -walk(rng))]
    growth = annual(linking.aggregate(parts, lambda year: year - 1)).pct_change()
    weights = [annual(value).shift() for _, value in parts]
    expected = sum(w * annual(volume).pct_change() for w, (volume, _) in zip(weights, parts, strict=True))
    np.testing.assert_allclose(growth.loc[2004:], (expected / sum(weights)).loc[2004:], atol=1e-12)


@quick
@seeds
def test_a_seasonal_sum_is_the_papers_splice_of_the_sums_at_two_years_prices(seed):
    rng = np.random.default_rng(seed)
    parts = [(walk(rng), 9 * walk(rng)), (walk(rng), -walk(rng))]
    early, late = (sum(v * annual(w)[year] / annual(v)[year] for v, w in parts) for year in (2003, 2008))
    expected = linking.spliced(early[:"2003"], late)
    np.testing.assert_allclose(linking.aggregate(parts, lambda year: 2008, seasonal=True), expected)


@quick
@seeds
def test_a_splice_keeps_the_early_levels_and_the_later_growth_on_the_year_before(seed):
    rng = np.random.default_rng(seed)
    earlier, later = walk(rng)[:"2003Q2"], walk(rng)
    joined = linking.spliced(earlier, later)
    np.testing.assert_array_equal(joined[:"2003Q2"], earlier)
    np.testing.assert_allclose(joined.pct_change(4)["2003Q3":], later.pct_change(4)["2003Q3":])


@quick
@seeds
def test_a_false_factor_for_each_quarter_is_undone(seed):
    rng = np.random.default_rng(seed)
    volume = walk(rng)
    value = volume * 1.03 ** np.arange(len(volume))
    repaired = linking.with_pattern_of(volume * rng.uniform(0.5, 2, 4)[QUARTERS.quarter - 1], value)
    np.testing.assert_allclose(repaired / volume, (repaired / volume).mean())


def test_volumes_that_outlast_their_values_keep_the_last_prices():
    rng = np.random.default_rng(0)
    parts = [(walk(rng), 9 * walk(rng)), (walk(rng), -walk(rng))]
    cut = [(volume, value[:"2007Q3"]) for volume, value in parts]
    expected = linking.aggregate(parts, lambda year: 2006)
    pd.testing.assert_series_equal(linking.aggregate(cut, lambda year: 2008), expected)


def test_series_that_cannot_be_linked_are_named():
    series = walk(np.random.default_rng(0)).rename("imports")
    with pytest.raises(DataError, match="imports must cover the year to 2003Q4"):
        linking.spliced(series[:"2003"], series["2003Q2":])
    with pytest.raises(DataError, match="imports must cover 2003"):
        linking.valued(series["2004":], series)
    with pytest.raises(DataError, match="three years of positive values"):
        linking.with_pattern_of(series, -series)
