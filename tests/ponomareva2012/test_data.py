from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rumacro.datasets import load_statistics
from rumacro.errors import DataError, ParameterError
from rumacro.paths import DATA
from rumacro.ponomareva2012 import checks, later_years
from rumacro.ponomareva2012.data import BONDS, SPECIFICATIONS, observables, proxy_quarters
from rumacro.ponomareva2012.estimation import var_model
from rumacro.ponomareva2012.settings import Settings

STATISTICS = load_statistics()
RAW = pd.read_csv(DATA / "quarterly.csv", index_col="period")


def series(number, statistics=STATISTICS, **settings):
    return observables(statistics, SPECIFICATIONS[number], Settings(**settings))


def test_one_quarter_by_hand():
    now, rate = RAW.loc["2005Q4"], (RAW.loc["2005Q4", "cpi_qoq"] / 100) ** 4 + 0.03
    expected = [
        now.ppi_qoq / 100,
        now.compensation_of_employees / now.gdp_nominal / 0.7,
        rate**-0.25,
        now.gdp_real_sa / RAW.loc["2005Q3", "gdp_real_sa"],
    ]
    np.testing.assert_allclose(np.exp(series(1, omega=3 / 7).loc["2005Q4"]), expected)
    assert series(3).loc["2005Q4", "inflation"] == pytest.approx(np.log(now.cpi_qoq / 100))


def test_only_specification_3_takes_its_rate_from_the_past_year():
    year = (RAW.loc["2005Q1":"2005Q4", "cpi_qoq"] / 100).prod() + 0.03
    factors = [series(number).loc["2005Q4", "discount_factor"] for number in (1, 2, 4, 3)]
    assert factors[0] == factors[1] == factors[2] != factors[3] == pytest.approx(-np.log(year) / 4)


def test_a_quarters_average_by_hand():
    averaged = observables(STATISTICS, replace(SPECIFICATIONS[2], timing="quarter's average"), Settings())
    ppi = STATISTICS.series("ppi_level")
    growth = ppi["2005-10":"2005-12"].sum() / ppi["2005-07":"2005-09"].sum()
    assert averaged.loc["2005Q4", "inflation"] == pytest.approx(np.log(growth))


def test_bonds_stand_in_only_after_the_bills_end():
    bonds = observables(STATISTICS, replace(SPECIFICATIONS[5], rate=BONDS), Settings())["discount_factor"]
    pd.testing.assert_series_equal(bonds[:"2003Q4"], series(5)["discount_factor"][:"2003Q4"])
    np.testing.assert_allclose(100 * np.expm1(-4 * bonds["2004Q1":]), RAW["ofz_yield_1y"]["2004Q1":"2010Q4"])


@pytest.mark.parametrize("name", ["PPI", "adjusted PPI", "averaged PPI", "CPI", "GDP"])
def test_growth_follows_an_official_series_overall_and_in_each_recession(name):
    row = checks.series_checks(STATISTICS).loc[name]
    assert row["correlation"] > 0.97
    for year in checks.RECESSIONS:
        if year != 2009 or name not in ("PPI", "adjusted PPI"):  # see the next test
            assert row[f"{year}: ours"] == pytest.approx(row[f"{year}: official"], abs=2)


def test_the_two_copies_of_the_ppi_part_in_one_quarter_of_2009():
    monthly = np.log(STATISTICS.series("ppi_level")).diff(3)["2009-03":"2009-12":3]
    gaps = 100 * (monthly.to_numpy() - series(1)["inflation"]["2009Q1":].to_numpy())
    np.testing.assert_allclose(gaps, [3, 0, 0, 0], atol=0.3)


def test_bonds_are_the_nearer_stand_in_to_long_yields():
    table = checks.series_checks(STATISTICS)
    assert table.loc["bond stand-in", "mean gap"] < table.loc["interbank stand-in", "mean gap"]
    assert table.loc["labour share", "against"] == "none"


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
