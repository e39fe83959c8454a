"""The model beside the years since 2021."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rumacro.datasets import load_statistics
from rumacro.errors import DataError, ModelError, ParameterError
from rumacro.paths import DATA, NOTEBOOKS
from rumacro.runner.parameters import declared
from rumacro.styrin2024 import Parameters, figures, solve, years
from rumacro.styrin2024.equilibrium import find_equilibrium
from rumacro.styrin2024.mappings import REGIMES, Episode, Mapping, changes, every_mapping
from rumacro.styrin2024.sequence import points_over_two_years
from rumacro.styrin2024.signs import Trials, agreement, chance_of_a_coin, right_size
from rumacro.styrin2024.wording import second_period, which_restrictions_fit
from rumacro.styrin2024.years import Record, yearly
from tests.runner.in_process import run_styrin
from tests.styrin2024.oracle import equilibrium_bonds

TIGHTEST = Parameters(kappa=2, chi=0.4)
RECORD = yearly(load_statistics())
RAW = Mapping(trend="none")


def shipped(file):
    return pd.read_csv(DATA / f"{file}.csv", index_col=0)


def own_record(folder, **series):
    for name, values in series.items():
        values.rename(name).to_csv(folder / f"{name}.csv")
    return yearly(load_statistics(folder))


def total(year, *names):
    return shipped("quarterly").loc[f"{year}Q1" : f"{year}Q4", list(names)].to_numpy().sum()


def exports(year):
    return total(year, "bop_goods_exports_usd", "bop_services_exports_usd")


@pytest.fixture
def no_placebos(monkeypatch):
    monkeypatch.setattr(years, "ORDINARY", ())


def test_what_happened_is_the_arithmetic_of_the_files():
    months = shipped("monthly")
    inflation = {year: (months["cpi_mom"][f"{year}-01" : f"{year}-12"] / 100).prod() for year in (2021, 2022)}
    rouble, rate = months["rub_per_usd_monthly"], months["key_rate_end_of_month"]
    imports = [total(year, "bop_goods_imports_usd", "bop_services_imports_usd") for year in (2021, 2022)]
    wage = np.exp(months["real_wage_log"])
    expected = [
        rouble["2022-12"] / rouble["2021-12"] / inflation[2022] - 1,
        imports[1] / imports[0] - 1,
        wage["2022-01":"2022-12"].sum() / wage["2021-01":"2021-12"].sum() - 1,
        (total(2022, "current_account_usd") - total(2021, "current_account_usd")) / exports(2021),
        inflation[2022] - inflation[2021],
        (rate["2022-12"] - rate["2021-12"]) / 100,
    ]
    happened = changes(TIGHTEST, RECORD, 2022, mapping=replace(RAW, timing="December")).loc["happened"]
    np.testing.assert_allclose(happened, 100 * np.array(expected), atol=1e-5)


@pytest.mark.parametrize("year", [2022, 2023])
def test_predicted_trade_agrees_with_the_hand_reduced_model(year):
    p = replace(TIGHTEST, x1=1.5 * exports(year) / exports(2021))
    [bonds] = equilibrium_bonds(p)
    lending = p.beta * bonds
    paid = p.x1 - lending - p.kappa / 2 * lending**2
    received = (math.sqrt(1 + 2 * p.chi * paid) - 1) / p.chi
    for imports, expected in {"gross": (paid, lending), "net": (received, p.x1 - received)}.items():
        both = changes(TIGHTEST, RECORD, year, mapping=replace(RAW, imports=imports)).loc["both"]
        assert both["imports"] == pytest.approx(100 * (expected[0] / 1.5 - 1), abs=1e-5)
        assert both["current account"] == pytest.approx(100 * expected[1] / 1.5, abs=1e-5)


@pytest.mark.parametrize("regime", REGIMES)
def test_a_year_that_the_model_wrote_is_predicted_exactly(regime):
    """Statistics made from an equilibrium, on a growth path of 2%, with inflation at the target before."""
    kappa, chi = 2.0 * (regime in ("financial only", "both")), 0.4 * (regime in ("import only", "both"))
    steady, shocked = solve(Parameters(x1=1.5)), solve(Parameters(kappa=kappa, chi=chi, x1=1.2))
    rows = {}
    for year in range(2015, 2023):
        v, x, cost = (shocked, 1.2, chi) if year == 2022 else (steady, 1.5, 0)
        real = {"exports": x, "imports": v.m1 + cost / 2 * v.m1**2, "current account": 0.95 * v.b2}
        real |= {"real wage": v.w1, "real GDP": 1}
        prices = {"real rouble": v.e1, "rouble": v.e1 * (1 + v.pi1), "inflation": 4 + 100 * v.pi1}
        prices["key rate"] = 100 * v.i1
        rows[year] = {name: value * 1.02 ** (year - 2000) for name, value in real.items()} | prices
        rows[year] |= {f"{name}, December": value for name, value in prices.items()}
    record = Record(pd.DataFrame(rows).T)
    other = Mapping(rouble="nominal", trend="own", timing="December", inflation="against the target")
    for mapping in (Mapping(), other):
        moved = changes(TIGHTEST, record, 2022, mapping=mapping)
        assert list(moved.index[(moved - moved.loc["happened"]).abs().max(axis=1) < 1e-5][1:]) == [regime]


def test_a_cost_on_borrowers_alone_spares_a_lender():
    def spared(year, **choices):
        moved = changes(TIGHTEST, RECORD, year, mapping=Mapping(**choices))
        return moved.loc["financial only"].equals(moved.loc["no restrictions"])

    only = {"financial_cost": "borrowers only"}
    assert spared(2022, **only)
    assert spared(2023, start="lending", **only)
    assert not spared(2022)
    assert not spared(2023, **only)


def test_the_lending_start_has_the_surplus_that_russia_had():
    """With exports unchanged, an all but closed capital account takes the whole surplus away."""
    table = RECORD.table.copy()
    table.loc[2022, "exports"] = table.loc[2021, "exports"]
    moved = changes(replace(TIGHTEST, kappa=1e5), Record(table), 2022, mapping=replace(RAW, start="lending"))
    surplus = 100 * total(2021, "current_account_usd") / exports(2021)
    assert moved.loc["financial only", "current account"] == pytest.approx(-surplus, abs=0.01)


@given(st.sampled_from(every_mapping()))
def test_changes_on_the_year_before_add_up(mapping):
    mapping = replace(mapping, inflation="against the base", base="before the shock")
    first, both = (Episode(TIGHTEST, RECORD, year).changes(mapping) for year in (2022, 2023))
    second = Episode(TIGHTEST, RECORD, 2023).changes(replace(mapping, base="year before"))
    compounded = first + second + first * second / 100 * [1, 1, 1, 0, 0, 0]
    np.testing.assert_allclose(compounded, both, atol=1e-5)


def test_points_sizes_and_the_coin():
    predicted, happened = np.array([1, 1, 1, -1, 0, np.nan]), np.array([2.9, 3.1, 0.3, 1, 1, 1])
    np.testing.assert_array_equal(agreement(predicted, happened), [1, 1, 1, 0, 0.5, np.nan])
    assert list(right_size(predicted, happened)) == [True] + [False] * 5
    up = np.ones((1, 6))
    assert chance_of_a_coin(up, 5) == (math.comb(6, 5) + 1) / 2**6
    assert chance_of_a_coin(np.vstack([up, up]), 5) == 7 / 64
    assert chance_of_a_coin(np.vstack([up, -up]), 5) == 14 / 64


def test_each_row_of_the_figure_is_the_mapping_that_it_names(no_placebos):
    points = Trials(TIGHTEST, Record(RECORD.table.loc[:2023])).one_choice_at_a_time((2023, 2021))
    assert len(points) == 12
    for label, row in points.iloc[1:].iterrows():
        choice, option = label.split(": ")
        moved = changes(TIGHTEST, RECORD, 2023, mapping=Mapping(**{choice.replace(" ", "_"): option}))
        assert list(row) == list(agreement(moved.iloc[1:].to_numpy(), moved.iloc[0].to_numpy()).sum(axis=1))


def test_a_longer_series_adds_a_year(tmp_path):
    prices = shipped("monthly")["cpi_mom"].dropna()
    year = RECORD.table["inflation"].last_valid_index() + 1
    longer = prices.reindex([*prices[: f"{year - 1}-12"].index, *(f"{year}-{m:02}" for m in range(1, 13))])
    added = set(own_record(tmp_path, cpi_mom=longer.fillna(100.5)).episodes()) - set(RECORD.episodes())
    assert added == {(year, 2021)}


def test_a_gap_costs_its_year_and_is_named(tmp_path, no_placebos):
    rate = shipped("monthly")["key_rate_end_of_month"].dropna().drop("2023-05")
    record = own_record(tmp_path, key_rate_end_of_month=rate)
    answer = which_restrictions_fit(Trials(TIGHTEST, record))
    assert "**In 2022 " in answer
    assert "**2023 cannot be compared.** The statistics lack all or part of 2023 for: key rate." in answer
    with pytest.raises(DataError, match="2023 for: key rate"):
        changes(TIGHTEST, record, 2023)


@pytest.mark.parametrize(
    ("file", "name", "kept", "reason"),
    [
        ("monthly", "cpi_mom", lambda s: s.drop("2020-03"), "cpi_mom lacks 2020-03"),
        ("monthly", "nominal_wage", lambda s: s[:"2012-12"], "cannot be joined"),
        ("quarterly", "current_account_usd", lambda s: s[:"2012Q4"], "2021 for: current account"),
        ("quarterly", "bop_goods_imports_usd", lambda s: s["2021Q1":], "two whole years of 2015–2021"),
    ],
)
def test_statistics_that_cover_no_year_give_a_sentence(tmp_path, file, name, kept, reason):
    trials = Trials(TIGHTEST, own_record(tmp_path, **{name: kept(shipped(file)[name].dropna())}))
    assert reason in which_restrictions_fit(trials)
    assert trials.summary().empty
    assert "cannot be tried" in second_period(points_over_two_years(TIGHTEST, trials.record))
    for draw in (figures.beside_the_years, figures.points_by_mapping):
        assert "do not cover" in draw(trials).axes[0].texts[0].get_text()


def test_an_impossible_start_gives_no_points(no_placebos):
    table = RECORD.table.loc[:2022].copy()
    table.loc[2021, "current account"] = 0.6 * table.loc[2021, "exports"]
    points = Trials(TIGHTEST, Record(table)).points((2022, 2021))
    assert points.xs("lending", level="start").isna().all(axis=None)
    assert points.xs("balanced", level="start").notna().all(axis=None)


def test_a_regime_without_an_equilibrium_is_named(no_placebos, monkeypatch):
    def unless_both(p, near):
        if p.kappa and p.chi:
            raise ModelError
        return find_equilibrium(p, near)

    monkeypatch.setattr("rumacro.styrin2024.mappings.find_equilibrium", unless_both)
    # A calibration of its own, so that no other test meets these failures in the cache.
    trials = Trials(replace(TIGHTEST, sigma=1.01), Record(RECORD.table.loc[:2022]))
    assert "there is no equilibrium for the two together." in which_restrictions_fit(trials)
    assert "–" in {text.get_text() for text in figures.points_by_mapping(trials).axes[0].texts}


def test_wrong_requests_are_refused():
    with pytest.raises(ParameterError, match="'real', 'nominal'"):
        Mapping(rouble="effective")
    with pytest.raises(ParameterError, match="must come after 2021"):
        changes(TIGHTEST, RECORD, 2019)


def test_the_notebook_takes_the_users_statistics(tmp_path):
    shipped("quarterly")["current_account_usd"][:"2012Q4"].dropna().to_csv(tmp_path / "mine.csv")
    notebook = NOTEBOOKS / "styrin2024.ipynb"
    assert declared(notebook)["data_dir"] is None
    prose = " ".join(run_styrin(notebook, tmp_path / "out", data_dir=str(tmp_path)))
    assert "2022 cannot be compared" in prose
    assert "mine.csv" in prose


def test_two_years_that_the_model_wrote_fit_their_regime_alone():
    steady, v = solve(Parameters(x1=1.5)), solve(Parameters(chi=0.4, x1=1.7, x2=1.2))
    names = ["exports", "imports", "current account", "real wage", "real rouble", "inflation", "key rate"]
    rows = dict.fromkeys(range(2015, 2022), (1.5, 1.5, 0, steady.w1, steady.e1, 0, 5))
    rows[2022] = (1.7, v.m1 + 0.2 * v.m1**2, 0.95 * v.b2, v.w1, v.e1, 100 * v.pi1, 100 * v.i1)
    rows[2023] = (1.2, v.m2, -0.95 * v.b2, v.w2, v.e2, 0, 5)
    table = pd.DataFrame(rows, names).T.assign(**{"real GDP": 1.0, "rouble": 1.0})
    points = points_over_two_years(TIGHTEST, Record(table)).loc[[2022, 2023]]
    # Inflation and the rate are back where they were in 2021, and no change earns half a point.
    assert list(points["import only"]) == [6, 6, 5]
    assert (points.sum().drop("import only") < 17).all()


def test_with_nothing_to_foresee_the_first_of_two_years_scores_as_it_does_alone():
    table = RECORD.table.copy()
    table.loc[2023, "exports"] = table.loc[2021, "exports"] * math.exp(2 * RECORD.trends["real GDP"])
    moved = changes(TIGHTEST, RECORD, 2022).to_numpy()
    alone = agreement(moved[1:], moved[0]).sum(axis=1)
    assert list(points_over_two_years(TIGHTEST, Record(table)).loc[2022, 1, 2021]) == list(alone)
    assert list(points_over_two_years(TIGHTEST, RECORD).loc[2022, 1, 2021]) != list(alone)


def test_the_second_test_is_worded_from_its_table():
    index = [(2022, 1, 2021), (2023, 2, 2022), (2023, 2, 2021), (2018, 2, 2017), (2018, 2, 2016)]
    index = pd.MultiIndex.from_tuples(index, names=["year", "as period", "against"])
    columns = {"financial only": [5, 4, 3, 2.5, 1], "import only": [1, 1, 1, 6, 6], "both": [np.nan] * 5}
    sentence = second_period(pd.DataFrame(columns, index))
    assert "is the financial restriction. It scores 5 of 6 for 2022" in sentence
    assert "4 against 2022, and 3 against 2021" in sentence
    assert "scores 2.5 against the year before" in sentence
