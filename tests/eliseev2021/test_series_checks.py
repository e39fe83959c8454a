"""The series that we build, against official aggregates that were not used to build them."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rumacro.datasets import load_statistics
from rumacro.eliseev2021.regional.equations import Coefficients, regional_markup
from rumacro.eliseev2021.regional.observations import observe
from rumacro.eliseev2021.regional.series_checks import NO_AGGREGATE, RECESSION, series_checks
from tests.datasets.files import WORKBOOKS, needs_workbooks

OURS = load_statistics()
# Points a year. Rosstat weighs regions by consumption for prices, and by employees for wages.
TOLERANCES = {"goods prices": 0.3, "services prices": 0.3, "all prices (Figure F1)": 0.3, "wages": 0.5}


def gaps(statistics):
    return series_checks(statistics, observe(statistics), 0.741).set_index(["series", "period"])["gap"]


def failing(statistics):
    found = gaps(statistics).abs()
    return {name for name, tolerance in TOLERANCES.items() if not (found[name] < tolerance).all()}


def test_prices_and_wages_follow_the_national_figures_also_in_the_recession():
    assert not failing(OURS)
    assert "2015, recession" in gaps(OURS)["goods prices"]


def test_food_prices_in_place_of_all_goods_are_caught():
    food = {**OURS._regional, "cpi_nonfood": OURS._regional["cpi_food"]}
    assert failing(replace(OURS, _regional=food)) == {"goods prices"}


def test_the_recession_is_the_only_year_in_which_output_fell():
    output = OURS.series("gdp_real_sa")
    growth = output.groupby(output.index.year).sum().diff().loc[2012:2018]
    assert list(growth.index[growth < 0]) == [RECESSION]


def test_each_series_has_a_gap_or_is_listed_as_having_no_aggregate():
    table = series_checks(OURS, observe(OURS), 0.741)
    assert table["gap"].isna().equals(table["official aggregate"] == NO_AGGREGATE)


def test_regional_productivity_follows_output_but_misses_the_recession():
    found = gaps(OURS)
    assert found["productivity"].drop("2015, recession").abs().max() < 1
    assert 1 < found["productivity", "2015, recession"] < 2.5
    assert found["unit labour cost"].abs().max() < 2


@settings(max_examples=10, deadline=None)
@given(st.floats(-0.2, 0.2))
def test_an_error_in_productivity_that_all_regions_share_moves_only_the_intercept(error):
    p, right = Coefficients(0.305, 0.578, 4.86, 0.089, 0.01, 0.5, 0.06), observe(OURS)
    wrong = replace(right, table=right.table.eval(f"dz_h = dz_h + {error}\ndz_n = dz_n + {error}"))
    before, after = (regional_markup(p, each.regressors(), each.goods_inflation) for each in (right, wrong))
    np.testing.assert_allclose(after - before, -(1 - p.gamma_h) * error, atol=1e-12)


@needs_workbooks
def test_the_papers_own_years_pass_too(tmp_path):
    for pattern in ("*s21*", "*wages*"):
        shutil.copy(next(WORKBOOKS.glob(pattern)), tmp_path)
    statistics = load_statistics(tmp_path)
    assert not failing(statistics)
    assert len(gaps(statistics)["goods prices"]) == 7
    assert gaps(statistics)["unit labour cost"].abs().max() < 0.5


@needs_workbooks
def test_rosstats_national_productivity_index_shows_the_same_gap():
    sheet = pd.read_excel(WORKBOOKS / "emiss_productivity_index.xlsx", header=2, engine="openpyxl")
    national = sheet[sheet.iloc[:, 1] == "Российская Федерация"].iloc[0, 2:6].astype(float)
    table = series_checks(OURS, observe(OURS), 0.741).query("series == 'productivity'")
    gap = table["ours"].to_numpy() - 100 * np.log(national.to_numpy() / 100)
    assert gap[:3] == pytest.approx(0, abs=1)
    assert 1 < gap[3] < 2.5
