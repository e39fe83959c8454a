import numpy as np
import pandas as pd
import pytest

from rumacro.datasets import load_statistics, seasonal
from rumacro.errors import RumacroError
from rumacro.polbin2014 import data, observables
from rumacro.polbin2014.comparison import DATA_CHOICES
from rumacro.polbin2014.estimation import Problem, search_one
from rumacro.polbin2014.scoring import printed_estimates
from rumacro.polbin2014.settings import Settings
from rumacro.polbin2014.specifications import FIXED, Specification
from tests.datasets.files import WORKBOOKS, needs_workbooks
from tests.polbin2014.reference import FROZEN

needs_x13 = pytest.mark.skipif(seasonal.method() != "X-13", reason="X-13 has no binary for this platform")


@needs_x13
def test_the_series_are_those_given_to_dynare_and_have_the_papers_depreciation():
    ours = observables("1995Q1", "2012Q4")
    pd.testing.assert_frame_equal(ours, FROZEN, atol=1e-5, check_names=False)
    assert ours["depreciation"].std() == pytest.approx(0.111, abs=0.001)  # Table 1's sigma_s


def test_without_x13_stl_gives_similar_cycles(monkeypatch):
    monkeypatch.setattr(seasonal, "_binary", lambda: None)
    correlations = observables().corrwith(FROZEN)
    assert 0.85 < correlations.min() < 0.999


def test_cycles_solve_the_hodrick_prescott_problem():
    recipe = data.Recipe(hp_lambda=400, adjustment="STL")
    levels = data.levels(load_statistics(), "2000Q1", "2019Q2", recipe)
    bend = np.diff(np.eye(len(levels)), 2, axis=0)
    trend = np.linalg.solve(np.eye(len(levels)) + 400 * bend.T @ bend, levels["imports"])
    np.testing.assert_allclose(
        data.cycles(levels, recipe)["imports"], levels["imports"] / trend - 1, atol=1e-9
    )
    np.testing.assert_allclose(levels["output"], levels.eval("consumption + investment - imports"))


@needs_x13
@pytest.mark.parametrize("choice", DATA_CHOICES)
def test_each_data_choice_changes_the_data_but_not_beyond_recognition(choice):
    changed = data.build(load_statistics(), data.START, data.END, data.Recipe(**DATA_CHOICES[choice]))
    assert (changed - FROZEN).abs().max(axis=None) > 1e-3
    assert changed.corrwith(FROZEN).mean() > 0.8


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


@needs_workbooks
@needs_x13
def test_the_papers_splice_of_rosstats_own_tables_gives_like_cycles_and_the_same_disagreement():
    book = pd.read_excel(WORKBOOKS / "stsepka_2020q2.xlsx", sheet_name=[0, 1], engine="calamine", header=None)

    def volume(row):
        """2003 prices, carried on from 2004 by annual growth in 2008 prices (2011 prices for 2012)."""
        spliced, *later = (
            book[0].iloc[row + block, 2:74].to_numpy(float, copy=True) for block in (0, 13, 26)
        )
        for t in range(36, 72):
            spliced[t] = spliced[t - 4] * later[t >= 68][t] / later[t >= 68][t - 4]
        return pd.Series(spliced, FROZEN.index)

    c, i, m = map(volume, (3, 7, 10))
    c_value, i_value, m_value = (book[1].iloc[row, 1:73].to_numpy(float) for row in (4, 8, 13))
    wage = load_statistics().series("nominal_wage").loc["1995":"2012"].to_numpy().reshape(-1, 3).mean(axis=1)
    raw = {
        "output": c + i - m,
        "consumption": c,
        "investment": i,
        "real_wage": wage * c / c_value,
        "imports": m,
        "relative_price": m_value / m * (c + i - m) / (c_value + i_value - m_value),
    }
    theirs = data.cycles(pd.DataFrame(raw).apply(seasonal.adjust), data.Recipe())
    assert theirs.corrwith(FROZEN).min() > 0.9

    guess = printed_estimates("optimal", "mode").to_dict()
    mode = search_one(
        Problem(Specification(FIXED["optimal"]), FROZEN.assign(**theirs), [guess]), 0, 0
    ).estimates
    assert (mode < printed_estimates("optimal", "low").reindex(mode.index))[["phi", "xi_w", "rho_r"]].all()
