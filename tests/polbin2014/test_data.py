from dataclasses import replace
from typing import get_args, get_type_hints

import numpy as np
import pandas as pd
import pytest

from rumacro.datasets import load_statistics, seasonal
from rumacro.errors import RumacroError
from rumacro.polbin2014 import checks, data, observables
from rumacro.polbin2014.settings import Settings
from tests.datasets.files import WORKBOOKS, needs_workbooks
from tests.polbin2014.reference import FROZEN

needs_x13 = pytest.mark.skipif(seasonal.method() != "X-13", reason="X-13 has no binary for this platform")
STATISTICS = load_statistics()
FIRST_RECIPE = data.Recipe(output="C + I - M", investment="as copied")


@pytest.fixture(scope="module")
def default():
    return observables()


def output_gap(recipe, end):
    """Our output's cycle less the official one, in points."""
    official = checks.counterparts(STATISTICS).loc[data.START : end, ["output"]]
    return 100 * (data.build(STATISTICS, data.START, end, recipe) - data.cycles(official, recipe))["output"]


@needs_x13
def test_the_series_given_to_dynare_are_those_added_up_at_2003_prices():
    ours = data.build(STATISTICS, data.START, data.END, FIRST_RECIPE)
    same = FROZEN.columns.drop("relative_price")
    pd.testing.assert_frame_equal(ours[same], FROZEN[same], atol=1e-5, check_names=False)


@needs_x13
@pytest.mark.parametrize("adjustment", ["X-13", "X-11"])
@pytest.mark.parametrize(("year", "end"), [("2008", data.END), ("2009", data.END), ("2015", "2019Q2")])
def test_outputs_cycle_follows_official_gdp_less_exports(adjustment, year, end):
    assert output_gap(data.Recipe(adjustment=adjustment), end)[year:year].abs().max() < 3
    assert output_gap(FIRST_RECIPE, end)[year:year].abs().max() > 3


@needs_x13
def test_neither_output_nor_investment_has_a_spike_in_2008():
    def spikes(levels):
        """2008Q2 over its higher neighbour, in per cent."""
        return (
            100
            * (levels.loc["2008Q2"] / levels.loc[["2008Q1", "2008Q3"]].max() - 1)[["output", "investment"]]
        )

    ours, first = (
        spikes(data.levels(STATISTICS, data.START, data.END, recipe))
        for recipe in (data.Recipe(), FIRST_RECIPE)
    )
    assert ours["output"] < 1 < 7 < first["output"]
    assert ours["investment"] < 7 < 19 < first["investment"]


@needs_x13
def test_each_series_grows_as_its_official_counterpart_and_shares_its_recessions():
    table = checks.series_checks(
        data.levels(STATISTICS, data.START, "2019Q2", data.Recipe()), STATISTICS, data.Recipe()
    )
    assert list(table.index[table["correlation"].isna()]) == ["imports"]
    assert table.loc["imports", "against"].startswith("none")
    table = table.drop("imports")
    assert table["correlation"].min() > 0.85
    assert table.loc[["output", "consumption", "exports"], "mean gap"].max() < 2
    for year in checks.RECESSIONS:
        ours, official = table[f"{year}: ours"], table[f"{year}: official"]
        # Pay also counts jobs and hidden wages, and the CPI outran the deflator: only its sign is held.
        assert ((ours - official).abs() < 3 + official.abs() / 2).drop("real wage").all(), year
        assert ours["real wage"] < 0 and official["real wage"] < 0


@needs_x13
@pytest.mark.parametrize(
    ("name", "official"),
    {
        "output": ["gdp_real_sa", "exports_real_sa"],
        "consumption": ["gdp_real_sa", "exports_real_sa", "imports_real_sa", "gross_capital_formation_real"],
        "investment": ["gdp_real_sa", "exports_real_sa", "imports_real_sa", "hh_npish_consumption_real_sa"],
        "real_wage": ["compensation_of_employees", "cpi_mom"],
        "relative_price": ["reer"],
        "depreciation": ["rub_per_usd"],
        "exports": ["exports_nominal", "exports_nominal_sa", "rub_per_usd"],
    }.items(),
)
def test_no_counterpart_has_a_part_in_the_series_that_it_checks(name, official):
    rng = np.random.default_rng(0)
    series = {key: STATISTICS.series(key) for key in official}
    noisy = {key: values * rng.uniform(0.99, 1.01, len(values)) for key, values in series.items()}
    changed = replace(STATISTICS, _series=STATISTICS._series | noisy)
    before, after = (data.build(s, data.START, data.END, data.Recipe())[name] for s in (STATISTICS, changed))
    pd.testing.assert_series_equal(before, after)
    assert not checks.counterparts(changed)[name].equals(checks.counterparts(STATISTICS)[name])


def test_without_x13_stl_gives_similar_cycles(monkeypatch):
    monkeypatch.setattr(seasonal, "_binary", lambda: None)
    correlations = observables().corrwith(FROZEN)
    assert 0.85 < correlations.min() < 0.999


def test_cycles_solve_the_hodrick_prescott_problem():
    recipe = data.Recipe(hp_lambda=400, adjustment="STL", output="C + I - M")
    levels = data.levels(load_statistics(), "2000Q1", "2019Q2", recipe)
    bend = np.diff(np.eye(len(levels)), 2, axis=0)
    trend = np.linalg.solve(np.eye(len(levels)) + 400 * bend.T @ bend, levels["imports"])
    np.testing.assert_allclose(
        data.cycles(levels, recipe)["imports"], levels["imports"] / trend - 1, atol=1e-9
    )
    np.testing.assert_allclose(levels["output"], levels.eval("consumption + investment - imports"))


@needs_x13
@pytest.mark.parametrize(
    ("choice", "option"),
    [(name, option) for name, kind in get_type_hints(data.Recipe).items() for option in get_args(kind)[1:]],
)
def test_each_option_changes_the_data_but_not_beyond_recognition(default, choice, option):
    changed = data.build(STATISTICS, data.START, data.END, data.Recipe(**{choice: option}))
    assert (changed - default).abs().max(axis=None) > 1e-3
    assert changed.corrwith(default).mean() > 0.8


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        ("1990Q1", "2012Q4", "outside the data.*1995Q1 to 2019Q2"),
        ("1995Q1", "2025Q4", "outside the data.*1995Q1 to 2019Q2"),
        ("2010Q1", "2012Q4", "has 12 quarters.*at least 24"),
        ("2012Q4", "1995Q1", "ends before it starts"),
        ("1995", "2012Q4", "must be a quarter such as"),
    ],
)
def test_unusable_samples_are_refused(start, end, message):
    with pytest.raises(RumacroError, match=message):
        observables(start, end)


@pytest.mark.parametrize(
    "change", [{"beta": 1.0}, {"start": "1990Q1"}, {"end": "1996Q1"}, {"specification": "best"}]
)
def test_settings_are_checked_before_anything_runs(change):
    with pytest.raises(RumacroError):
        Settings(**change)


@needs_workbooks
def test_unlinked_shares_are_those_of_rosstats_own_table():
    values = pd.read_excel(WORKBOOKS / "stsepka_2020q2.xlsx", sheet_name=1, engine="calamine", header=None)
    c, i, m = (values.iloc[row, 1:65].to_numpy(float) for row in (4, 8, 13))  # 1995 to 2010
    expected = {"imports": (m / (c + i)).mean(), "consumption": (c / (c + i)).mean()}
    ours = data.expenditure_shares(load_statistics(), data.START, data.END, linked=False)
    assert ours == pytest.approx(expected, rel=0.04)
