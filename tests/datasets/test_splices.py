"""Each splice agrees with its two sources where they overlap, and grows with a user's longer series."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rumacro.datasets import load_statistics, splices
from rumacro.errors import DataError

OURS = load_statistics()


def months(values, start, name):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="M"), float, name)


@given(st.lists(st.floats(0.1, 10), min_size=3, max_size=30), st.floats(0.01, 100), st.data())
def test_a_series_cut_in_two_and_rebased_is_put_together_again(values, base, data):
    whole = months(values, "2010-01", "old")
    end = data.draw(st.integers(1, len(values)))
    start = data.draw(st.integers(0, end - 1))
    pd.testing.assert_series_equal(splices.continued(whole.iloc[:end], base * whole.iloc[start:]), whole)


def test_sources_that_do_not_meet_are_refused():
    with pytest.raises(DataError, match="old ends in 2010-02, where new has no value"):
        splices.continued(months([1, 2], "2010-01", "old"), months([3, 4], "2010-03", "new"))


def test_a_quarter_needs_its_three_months():
    means = splices.quarterly_means(months([9, 1, 2, 3, 4, np.nan, 6, 7, 8, 9, 9], "2009-12", "x"))
    np.testing.assert_array_equal(means, [2, np.nan, 8])
    assert str(means.index[0]) == "2010Q1"


def test_the_two_wages_keep_one_ratio_on_their_overlap():
    rebuilt = np.exp(OURS.series("real_wage_log")) * splices.consumer_prices(OURS)
    ratio = (OURS.series("nominal_wage") / rebuilt).dropna()
    assert len(ratio) == 16
    assert ratio.max() / ratio.min() < 1.002


def test_the_two_series_of_exports_agree_from_2005():
    gaps = (OURS.series("goods_exports_usd") / OURS.series("bop_goods_exports_usd") - 1).abs()
    assert gaps.loc["2005Q1":].mean() < 0.002


def test_the_monthly_dollar_rate_averages_to_the_quarterly_one():
    gaps = splices.quarterly_means(OURS.series("rub_per_usd_monthly")) / OURS.series("rub_per_usd") - 1
    assert gaps.abs().max() < 0.01


@pytest.mark.parametrize(
    ("name", "splice"),
    [
        ("bop_goods_exports_usd", splices.goods_exports),
        ("cpi_mom", splices.nominal_wage),
    ],
)
def test_a_longer_series_extends_its_splice(name, splice, tmp_path):
    longer = OURS.series(name)
    longer[longer.index[-1] + 1] = longer.iloc[-1]
    longer.to_csv(tmp_path / "mine.csv")
    before, after = splice(OURS), splice(load_statistics(tmp_path))
    assert after.index[-1] == before.index[-1] + 1
    np.testing.assert_allclose(after.iloc[:-1], before)


def test_a_real_wage_that_is_not_in_logs_is_refused(tmp_path):
    np.exp(OURS.series("real_wage_log")).to_csv(tmp_path / "mine.csv")
    with pytest.raises(DataError, match=r"real_wage_log .* Is it the level"):
        load_statistics(tmp_path)


def test_a_real_wage_on_another_base_is_accepted(tmp_path):
    (OURS.series("real_wage_log") - 9).to_csv(tmp_path / "mine.csv")
    rebased = splices.nominal_wage(load_statistics(tmp_path))
    np.testing.assert_allclose(rebased, splices.nominal_wage(OURS))
