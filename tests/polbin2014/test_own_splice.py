"""The paper's method on a 2020 compilation of Rosstat's tables, where that workbook is at hand."""

import shutil

import numpy as np
import pandas as pd
import pytest

from rumacro.datasets import load_statistics, seasonal
from rumacro.polbin2014 import data, linking, observables
from rumacro.polbin2014.comparison import RIDGE_ENDS
from rumacro.polbin2014.estimation import Problem, search_one
from rumacro.polbin2014.printed import printed_estimates
from rumacro.polbin2014.specifications import FIXED, WITHOUT, Specification
from tests.datasets.files import WORKBOOKS, needs_workbooks
from tests.polbin2014.test_data import needs_x13

pytestmark = [needs_workbooks, needs_x13]
BOOK = WORKBOOKS / "stsepka_2020q2.xlsx"


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accounts")
    shutil.copy(BOOK, folder)
    return load_statistics(folder)


def test_the_series_are_those_spliced_cell_by_cell(theirs):
    book = pd.read_excel(BOOK, sheet_name=[0, 1], engine="calamine", header=None)

    def volume(signs):
        """2003 prices, carried on from 2004 by annual growth in 2008 prices (2011 prices for 2012)."""
        spliced, *later = (
            signs @ book[0].iloc[np.add([3, 7, 10], block), 2:74].to_numpy(float) for block in (0, 13, 26)
        )
        for t in range(36, 72):
            spliced[t] = spliced[t - 4] * later[t >= 68][t] / later[t >= 68][t - 4]
        return pd.Series(spliced, data.sample(data.START, data.END))

    c, i, m, y = map(volume, [*np.eye(3), np.array([1, 1, -1])])
    c_value, i_value, m_value = (book[1].iloc[row, 1:73].to_numpy(float) for row in (4, 8, 13))
    wage = theirs.series("nominal_wage").loc["1995":"2012"].to_numpy().reshape(-1, 3).mean(axis=1)
    raw = {
        "output": y,
        "consumption": c,
        "investment": i,
        "real_wage": wage * c / c_value,
        "imports": m,
        "relative_price": m_value / m * y / (c_value + i_value - m_value),
    }
    built = data.levels(theirs, data.START, data.END, data.Recipe())
    np.testing.assert_allclose(built[list(raw)], pd.DataFrame(raw).apply(seasonal.adjust), rtol=1e-6)


def test_our_rebuilt_cycles_follow_them(theirs):
    spliced = data.build(theirs, data.START, data.END, data.Recipe())
    assert spliced.corrwith(observables()).min() > 0.95


def test_the_repair_gives_our_copy_of_investment_rosstats_seasonal_pattern(theirs):
    def spread(copy):
        ratio = copy / theirs.series("investment_2008_prices")
        return ratio.max() / ratio.min()

    copy = theirs.series("gross_capital_formation_real")
    assert spread(copy) == pytest.approx(1.40, abs=0.01)
    assert spread(linking.with_pattern_of(copy, theirs.series("gross_capital_formation_nominal"))) < 1.06


def test_plain_x11_puts_every_mode_in_the_papers_intervals(theirs):
    observed = data.build(theirs, data.START, data.END, data.Recipe(adjustment="X-11"))
    found = search_one(Problem(Specification(FIXED["optimal"]), observed, [{}]), 1, 0)
    low, high = (printed_estimates("optimal", end) for end in ("low", "high"))
    assert found.estimates[low.index].between(low, high).all()
    assert found.best.laplace == pytest.approx(820, abs=0.5)  # as docs/your-own-data.md says


@pytest.mark.parametrize(
    "change", [{"output": o} for o in ("chain-linked", "C + I - M", "GDP - X")] + [{"deflators": "from GDP"}]
)
def test_the_readings_apply_to_them_through_2019(theirs, change):
    default, changed = (data.build(theirs, data.START, "2019Q2", data.Recipe(**c)) for c in ({}, change))
    assert 0.8 < changed.corrwith(default).min() < 0.9999


def test_the_shares_come_from_them_too(theirs):
    values = pd.read_excel(BOOK, sheet_name=1, engine="calamine", header=None)
    c, i, m = (values.iloc[row, 1:73].to_numpy(float) for row in (4, 8, 13))
    expected = {"imports": (m / (c + i)).mean(), "consumption": (c / (c + i)).mean()}
    assert data.expenditure_shares(theirs, data.START, data.END) == pytest.approx(expected)


def test_on_them_wage_indexation_gains_and_wages_are_no_stickier_than_import_prices(theirs):
    observed = data.build(theirs, data.START, data.END, data.Recipe())
    baseline, unindexed, optimal = (
        search_one(Problem(Specification(fixed), observed, RIDGE_ENDS), 0, 0)
        for fixed in ({}, WITHOUT["wage indexation"], FIXED["optimal"])
    )
    assert baseline.best.laplace > unindexed.best.laplace + 1
    assert optimal.parameters.xi_w <= optimal.parameters.xi_m
