"""Small files, in `cases/`, of the kinds that official sources publish and users mistype."""

import re
from pathlib import Path

import pytest

from rumacro import read_regional, read_series
from rumacro.datasets import load_statistics
from rumacro.errors import DataError
from tests.datasets.files import by_period, with_warnings

CASES = Path(__file__).with_name("cases")
TVER_AND_TULA = {"RU-TVE": [12.1, 13.0], "RU-TUL": [14.2, 15.9]}


@pytest.mark.parametrize(
    ("read", "case", "message"),
    [
        (read_series, "ytd_columns.csv", "cell C3: 'январь-февраль' is a year-to-date period"),
        (read_series, "ytd_quarters.csv", "cell B3: 'I полугодие' is a year-to-date period"),
        (read_series, "cbr_annual_then_quarters.csv", "several frequencies: choose one, as by frequency="),
        (read_series, "cbr_daily.csv", "Daily data is averaged on request, as by average='monthly'"),
        (read_regional, "emiss_two_dimensions.csv", "('всего', 'добыча'). Choose one, as by pick='всего'"),
        (
            load_statistics,
            "rate_9999",
            "interbank_rate should be in the unit 'per cent a year', but it is 9999 in 2005-03 (cell B4)",
        ),
        (load_statistics, "cpi_slip", "it is 10.08 in 2005-05 (cell B4)"),
        (load_statistics, "cpi_level", "It looks like a level"),
        (
            load_statistics,
            "sector_wage",
            "only 'Сельское хозяйство', while wage_rub is for the whole economy",
        ),
    ],
)
def test_a_refusal_names_the_cause(read, case, message):
    with pytest.raises(DataError, match=re.escape(message)):
        read(CASES / case)


@pytest.mark.parametrize(
    ("case", "options", "expected"),
    [
        (
            "sdmx_two_series_disjoint.csv",
            {},
            {
                "gdp_2008_prices": {"2010Q3": 10.5, "2010Q4": 10.9},
                "gdp_2016_prices": {"2011Q1": 19.5, "2011Q2": 20.5},
            },
        ),
        (
            "bare_footnote_year.csv",
            {},
            {"услуги": {"2013-11": 101.1, "2013-12": 101.2, "2014-01": 101.3, "2014-02": 101.4}},
        ),
        ("sdmx_oecd.csv", {}, {"obs_value": {f"2019Q{q}": 100.5 + q for q in (1, 2, 3, 4)}}),
        (
            "worldbank_wide.csv",
            {},
            {
                "russian federation": {"2017": 3.8, "2018": 3.9, "2019": 4.0},
                "world": {"2017": 122.1, "2018": 126.5, "2019": 130.2},
                "aruba": {"2017": 0.1, "2018": 0.2, "2019": 0.3},
            },
        ),
        (
            "fred_us_dates.csv",
            {},
            {"rbrubis": {f"{y}-{m:02}": 100.5 + m for y in (2019, 2020) for m in range(1, 13)}},
        ),
        (
            "cbr_month_nozero.csv",
            {},
            {"ставка": dict.fromkeys(["2020-09", "2020-10", "2020-11", "2020-12", "2021-01"], 4.25)},
        ),
        ("cbr_annual_then_quarters.csv", {"frequency": "annual"}, {"экспорт": {"2018": 40, "2019": 44}}),
        (
            "cbr_annual_then_quarters.csv",
            {"frequency": "quarterly"},
            {"экспорт": {"2018Q1": 9, "2018Q2": 10, "2018Q3": 10, "2018Q4": 11}},
        ),
        (
            "cbr_annual_then_quarters.csv",
            {"frequency": "monthly"},
            {"экспорт": {"2019-01": 3, "2019-02": 3.1}},
        ),
    ],
)
def test_series(case, options, expected):
    assert by_period(read_series(CASES / case, **options)) == expected


def test_daily_rates_are_averaged_on_request():
    months, said = with_warnings(read_series, CASES / "cbr_daily.csv", average="monthly")
    assert by_period(months)["curs"] == pytest.approx(
        {"2020-01": (63.0359 + 62.3934) / 2, "2020-02": 63.1385}
    )
    assert "the mean covers only part of '2020-01', '2020-02'" in said
    quarters = read_series(CASES / "cbr_daily.csv", average="quarterly")
    assert by_period(quarters)["curs"] == pytest.approx({"2020Q1": (63.0359 + 62.3934 + 63.1385) / 3})


@pytest.mark.parametrize(
    ("case", "pick", "expected", "left_out"),
    [
        (
            "bare_footnote_region.csv",
            None,
            {"RU-TVE": [112.1, 113], "RU-MOS": [112.2, 113.9]},
            "row 2 ('Росс",
        ),
        (
            "emiss_former_okrug.csv",
            None,
            {"RU-PER": [111.4, 112.9], "RU-KIR": [112.2, 113.9]},
            "row 3 ('Коми-",
        ),
        ("grp_total_row.csv", None, TVER_AND_TULA, "row 2 ('Валовой"),
        ("arctic_row.csv", None, TVER_AND_TULA, "row 4 ('Сухопутные"),
        (
            "emiss_two_dimensions.csv",
            "Всего",
            {"RU-TVE": [101.5, 98.5], "RU-TUL": [102.5, 97.5]},
            "rows 2, 5",
        ),
    ],
)
def test_regions(case, pick, expected, left_out):
    table, said = with_warnings(read_regional, CASES / case, pick=pick)
    assert table.T.to_dict("list") == expected
    assert f"left out {left_out}" in said


def test_a_slipped_decimal_point_is_named():
    _, said = with_warnings(load_statistics, CASES / "exports_slip")
    assert "goods_exports_usd is 590 in 2005Q2 (cell B3)" in said


def test_our_names_are_taken_from_among_other_columns():
    theirs, said = with_warnings(load_statistics, CASES / "bis_renamed")
    assert theirs.series("neer").tolist() == theirs.series("reer").tolist() == [100.5, 101.5, 102.5]
    assert all(f"'land {letter}'" in said for letter in "abcdefghijkl")


def test_a_column_headed_value_takes_the_name_of_its_file():
    assert load_statistics(CASES / "oecd_value_column").series("reer").tolist() == [98.5, 99.5, 101.5]
