"""One bad value is named with its series, period and cell; true crises pass."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rumacro.datasets import catalogue, load_statistics, outliers, shipped
from rumacro.errors import DataError
from tests.datasets.files import csv_file, with_warnings

OURS = load_statistics()
ENTRIES = catalogue.entries()
SERIES = {name: values.dropna() for name, values in shipped.series().items()}


def said_of(folder, name, values):
    """The refusal or else the warnings."""
    values.to_csv(folder / f"{name}.csv")
    try:
        return with_warnings(load_statistics, folder)[1]
    except DataError as error:
        return str(error)


def test_true_crises_pass_even_with_nothing_to_compare():
    tables = {name: table.stack().dropna() for name, table in shipped.regional().items()}
    for name, values in (SERIES | tables).items():
        # Its sign is known only from our own series.
        ours = values if name == "gross_capital_formation_nominal" else None
        assert outliers.impossible(ENTRIES[name], values, ours) is None, name
        assert outliers.implausible(ENTRIES[name], values, ours) == {}, name


@settings(max_examples=300)
@given(st.sampled_from(sorted(SERIES)), st.integers(0, 1000), st.sampled_from([10, 0.1, 1000, -999, 9999]))
def test_any_one_slip_in_any_series_is_found_and_no_other(name, position, slip):
    ours, theirs = SERIES[name], SERIES[name].copy()
    period = ours.index[position % len(ours)]
    theirs[period] = slip if abs(slip) in (999, 9999) else slip * ours[period]
    if theirs[period] < 0 < -ours[period] or 0.9 < theirs[period] / ours[period] < 1.11:
        return  # a negative investment may be anything, and 9999 may be near the truth
    if ENTRIES[name].measure == "signed" and abs(theirs[period] - ours[period]) <= ours.abs().median():
        return  # a balance near zero may be revised many times over
    broken = outliers.impossible(ENTRIES[name], theirs, ours)
    assert ([broken[0]] if broken else list(outliers.implausible(ENTRIES[name], theirs, ours))) == [period]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("interbank_rate", -999, "outside -20 to 2,000"),
        ("interbank_rate", 999, "a code for a gap"),
        ("interbank_rate", 0, "among values near"),
        ("neer", -999, "a level is positive"),
        ("neer", 7.5, "among values near"),
        ("cpi_mom", 1004, "outside 20 to 1,000"),
    ],
)
def test_a_bad_value_is_named_in_years_that_we_lack(tmp_path, name, value, words):
    theirs = SERIES[name]["2012":"2013"].copy()
    theirs.index += 300
    theirs.iloc[5] = value
    said = said_of(tmp_path, name, theirs)
    assert re.search(rf"{name} .*{value} in 2037-06 \(cell B7\), .*{re.escape(words)}", said)


@pytest.mark.parametrize("name", ["wage_rub", "cpi_food", "retail_mln_rub"])
def test_a_bad_value_in_a_regional_table_is_named(tmp_path, name):
    table = OURS.regional(name)[[2015]]
    table.loc["RU-VLA", 2015] /= 10
    assert "in RU-VLA, 2015 (cell B4)" in said_of(tmp_path, name, table)


def test_the_cell_is_the_files_own_in_a_grid_of_years(tmp_path):
    csv_file(tmp_path, [["", "янв", "фев"], [2031, 101, 10.1], [2030, 101, 102]], "cpi_mom.csv")
    with pytest.raises(DataError, match=re.escape("10.1 in 2031-02 (cell C2)")):
        load_statistics(tmp_path)


def test_wages_well_under_ours_are_doubted(tmp_path):
    assert "0.6 times ours. Does it cover the whole" in said_of(
        tmp_path, "wage_rub", OURS.regional("wage_rub") * 0.6
    )


WAGE = "Среднемесячная номинальная начисленная заработная плата работников"


@pytest.mark.parametrize(
    "titles", [[WAGE, "(учителя; рублей)"], [f"{WAGE} малых предприятий"], ["Строительство", WAGE]]
)
def test_a_narrower_wage_is_not_taken_for_the_economys(tmp_path, titles):
    rows = [*([title] for title in titles), ["", 2015], ["RU-TVE", 24000], ["RU-TUL", 27000]]
    path = csv_file(tmp_path, rows)
    with pytest.raises(DataError, match="wage_rub is for the whole economy"):
        load_statistics(tmp_path)
    path.rename(tmp_path / "wage_rub.csv")
    assert "wage_rub is for the whole economy" in with_warnings(load_statistics, tmp_path)[1]
