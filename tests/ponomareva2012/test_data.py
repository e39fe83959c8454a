from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rumacro.datasets import load_statistics
from rumacro.errors import DataError, ParameterError
from rumacro.paths import DATA
from rumacro.ponomareva2012 import later_years
from rumacro.ponomareva2012.data import SPECIFICATIONS, observables, proxy_quarters
from rumacro.ponomareva2012.estimation import var_model
from rumacro.ponomareva2012.settings import Settings

STATISTICS = load_statistics()
RAW = pd.read_csv(DATA / "quarterly.csv", index_col="period")


def series(number, statistics=STATISTICS, **settings):
    return observables(statistics, SPECIFICATIONS[number], Settings(**settings))


def test_one_quarter_by_hand():
    now, rate = RAW.loc["2005Q4"], (RAW.loc["2005Q1":"2005Q4", "cpi_qoq"] / 100).prod() + 0.03
    expected = [
        now.ppi_qoq / 100,
        now.compensation_of_employees / now.gdp_nominal / 0.7,
        rate**-0.25,
        now.gdp_real_sa / RAW.loc["2005Q3", "gdp_real_sa"],
    ]
    np.testing.assert_allclose(np.exp(series(1, omega=3 / 7).loc["2005Q4"]), expected)
    assert series(3).loc["2005Q4", "inflation"] == pytest.approx(np.log(now.cpi_qoq / 100))


@pytest.mark.parametrize(("number", "periods"), [(1, 44), (2, 44), (3, 44), (4, 48), (5, 48), (6, 48)])
def test_estimation_starts_in_1999(number, periods):
    frame = series(number)
    np.testing.assert_array_equal(var_model(frame, Settings(), False).y, frame.loc["1999Q1":])
    assert len(frame.loc["1999Q1":]) == periods


def test_adjustment_removes_the_seasonal_pattern_of_producer_prices():
    raw, adjusted = (series(n).loc["1999Q1":"2007Q4", "inflation"] for n in (2, 4))
    assert (
        np.ptp(adjusted.groupby(adjusted.index.quarter).mean())
        < np.ptp(raw.groupby(raw.index.quarter).mean()) / 2
    )


def test_the_interbank_rate_fills_only_missing_yields():
    rate = 100 * np.expm1(-4 * series(5)["discount_factor"])
    assert rate["2001Q1"] == pytest.approx(RAW.loc["2001Q1", "gko_yield_last_month"])
    assert rate["2007Q1"] == pytest.approx(STATISTICS.series("interbank_rate")["2007-03"])
    assert [proxy_quarters(STATISTICS, SPECIFICATIONS[n], rate.index) for n in (4, 5)] == [0, 4 + 28]


def test_the_later_sample_has_no_break_in_2011():
    cost = observables(STATISTICS, later_years.SPECIFICATION, Settings())["marginal_cost"]
    assert str(cost.index[-1]) == "2019Q2"
    assert cost["2011Q1"] == pytest.approx(cost["2010Q4"])


def test_a_gap_names_the_series_and_the_quarter():
    ppi = STATISTICS.series("ppi_qoq")
    ppi["2003Q2"] = np.nan
    with pytest.raises(DataError, match=r"ppi_qoq has a gap.*2003Q2"):
        series(4, replace(STATISTICS, _series=STATISTICS._series | {"ppi_qoq": ppi}))


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"end": "2015Q1"}, DataError, "compensation_of_employees covers 1995Q1 to 2010Q4"),
        ({"training_end": "1997Q4"}, DataError, "training sample is too short"),
        ({"training_end": "2009Q1"}, DataError, "estimation sample is too short"),
        ({"start": "2009Q4", "training_end": "2010Q4"}, DataError, "sample is too short"),
        ({"training_end": "1998"}, ParameterError, "must be a quarter"),
        ({"end": "1997Q1"}, ParameterError, "must come after training_end"),
        ({"specifications": [7]}, ParameterError, r"\[1, 6\]"),
    ],
)
def test_an_unfit_sample_is_refused(settings, error, message):
    with pytest.raises(error, match=message):
        var_model(series(1, **settings), Settings(**settings), stable=True)
