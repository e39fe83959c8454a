"""The regional block's variables, matrices and priors: all that needs no sampler."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from rumacro.datasets import geography, load_statistics
from rumacro.eliseev2021.regional import causes, equations, moments, scoring, sectors, weights
from rumacro.eliseev2021.regional.equations import Coefficients
from rumacro.eliseev2021.regional.observations import observe
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.errors import DataError
from rumacro.report.scorecard import Scorecard, published
from rumacro.report.scores import Number
from tests.datasets.files import WORKBOOKS, needs_workbooks
from tests.support import assert_matches_kept

OURS = load_statistics()
ISO = geography.regions().index
YEARS = range(2011, 2019)
PAPER = Coefficients(0.305, 0.578, 4.86, 0.089, 0.01, 0.5, 0.06)


def with_tables(**tables):
    return replace(OURS, _regional={**OURS._regional, **tables})


def table(by_year):
    return pd.DataFrame(by_year, index=ISO, dtype=float)


def prices_to_2018():
    return {f"cpi_{kind}": table(dict.fromkeys(YEARS, 105)) for kind in ("food", "nonfood", "services")}


def industries():
    """Tradables: output +10% and wages +8% a year; the rest +1% and +5%; hours -1% in both."""
    tables = {}
    for classification, years in (("okved1", YEARS[:5]), ("okved2", YEARS[5:])):
        sector_of = sectors.classification_table(classification)["sector"]
        for code, sector in sector_of.items():
            output, wages = (110, 1.08) if sector == "tradable" else (101, 1.05)
            size = 1 / (sector_of == sector).sum()
            tables[f"volume_{code}"] = table(dict.fromkeys(years, output))
            tables[f"share_{code}"] = table(dict.fromkeys(years, 50 * size))
            tables[f"employees_{code}"] = table(dict.fromkeys(years, 100))
            tables[f"hours_{code}"] = table({year: 1000 * size * 0.99 ** (year - 2011) for year in years})
            tables[f"wage_{code}"] = table({year: 20_000 * wages ** (year - 2011) for year in years})
    return tables


def scored(statistics):
    card = Scorecard("eliseev2021")
    card.fill(scoring.of_statistics(statistics, observe(statistics)))
    card.fill(scoring.of_priors(Priors(), gamma_t=0.741, gamma_h=0.578))
    return card


def verdicts(statistics):
    return scored(statistics).frame().set_index(["exhibit", "item"])["verdict"].sort_index()


@given(st.floats(0.05, 0.6), st.floats(2, 10))
def test_producer_weight_is_the_elasticity_of_a_profit_maximising_retail_price(eta, theta_n):
    theta = theta_n / (1 - eta)

    def retail_price(cost):
        def marginal_profit(price):  # of (21), with services priced at 1
            return 1 - theta * (price - cost) / (price + eta)

        return optimize.brentq(marginal_profit, cost, 50, xtol=1e-14) + eta

    steady_cost = (1 - eta) * (theta_n - 1) / theta_n  # (A.23)
    low, high = (retail_price(steady_cost * np.exp(step)) for step in (-1e-5, 1e-5))
    weight = equations.producer_weight(PAPER._replace(eta=eta, theta_n=theta_n))
    assert weight == pytest.approx(np.log(high / low) / 2e-5, rel=1e-6)


def test_the_printed_estimates_give_table_4():
    ours = equations.direct_pass_through(PAPER, gamma_t=0.741)
    assert list(ours.values()) == pytest.approx([0.644, 0.271, 0.201], abs=0.001)


def test_priors_have_the_moments_of_table_2():
    priors = Priors().distributions()
    found = [(priors[name].mean(), priors[name].std()) for name in equations.NAMES[:5]]
    np.testing.assert_allclose(
        found, [(0.33, 0.03), (0.58, 0.04), (4.69, 0.39), (0.5, 12**-0.5), (0, 12**-0.5)]
    )


def test_prior_mean_of_pass_through_agrees_with_simulation():
    draws = equations.direct_pass_through(Priors().draw(400_000, np.random.default_rng(0)), 0.741)
    assert Priors().mean_pass_through(0.741) == pytest.approx(
        {k: v.mean() for k, v in draws.items()}, abs=2e-4
    )


def test_matrices_follow_appendix_f():
    links = weights.links()
    for matrix in links.values():
        assert matrix.equals(matrix.T) and not np.diag(matrix).any() and (matrix.sum() > 0).all()

    def neighbours(name, iso):
        return set(ISO[links[name][iso] > 0])

    assert neighbours("borders", "RU-KGD") == {"RU-SPE"}
    assert neighbours("borders_moscow", "RU-SAK") == {"RU-KHA", "RU-MOW"}
    assert neighbours("districts", "RU-SVE") == {"RU-KGN", "RU-TYU", "RU-CHE"}
    assert neighbours("districts_moscow", "RU-SVE") == {"RU-KGN", "RU-TYU", "RU-CHE", "RU-MOW"}
    assert len(neighbours("districts_moscow", "RU-MOW")) == 79
    assert 1 / links["distance"].at["RU-MOW", "RU-SPE"] == pytest.approx(634, abs=3)
    assert links["districts"].at["RU-BU", "RU-PRI"] == 0
    assert weights.links("dec_2018")["districts"].at["RU-BU", "RU-PRI"] == 1


def test_default_variables_are_a_labelled_proxy():
    observed, x = observe(OURS), observe(OURS).regressors()
    assert observed.window == "2012–2015" and not observed.by_sector
    assert observed.label()["status"] == observed.label("window")["status"] == "proxy"
    services = OURS.regional("cpi_services").loc["RU-MOW"]
    assert observed.table.at["RU-MOW", "pi_n"] == pytest.approx(np.log((services / 100).prod()))
    shares = observed.table["gamma_k"]
    assert (shares * (1 - shares)) @ x.relative_cost == pytest.approx(0, abs=1e-12)


def test_longer_prices_extend_the_window_and_say_how_wages_follow():
    observed = observe(with_tables(**prices_to_2018()))
    assert observed.window == "2012–2018" and observed.label("window")["status"] == "computed"
    assert "national rate after 2015" in observed.label()["note"]
    wage = OURS.series("nominal_wage")
    added = observed.table["dw_h"] - observe(OURS).table["dw_h"]
    np.testing.assert_allclose(added, np.log(wage["2018"].mean() / wage["2015"].mean()))


def test_wages_that_start_in_2015_are_chained_to_ours():
    observed = observe(with_tables(**prices_to_2018(), wage_rub=table({2015: 100, 2018: 130, 2020: 999})))
    np.testing.assert_allclose(observed.table["dw_h"] - observe(OURS).table["dw_h"], np.log(1.3))
    assert "national rate" not in observed.label()["note"]


def test_sectors_are_built_across_the_change_of_classification():
    observed = observe(with_tables(**prices_to_2018(), **industries()))
    expected = 7 * np.log([1.10 / 0.99, 1.01 / 0.99, 1.08, 1.05])
    np.testing.assert_allclose(observed.table.loc[:, "dz_h":"dw_n"], np.tile(expected, (80, 1)))
    assert observed.by_sector


def test_industries_are_weighted_and_table_d3_is_left_out():
    tables = industries()
    tables["volume_okved1_b"].loc[["RU-YEV", "RU-PRI"], 2013] = 10_000
    tables["share_okved1_b"].loc["RU-PRI", 2012] = 0.5
    tables["wage_okved1_c"].loc["RU-PRI", 2015] *= 2
    tables["employees_okved1_c"].loc["RU-PRI", 2015] = 300
    for measure in ("volume", "share", "hours", "wage", "employees"):
        tables[f"{measure}_okved1_c"].loc["RU-MOW"] = np.nan
    built = observe(with_tables(**tables)).table[["dz_h", "dw_h"]]
    change = built - built.loc["RU-BEL"]
    np.testing.assert_allclose(change.loc[["RU-YEV", "RU-MOW"]], 0, atol=1e-12)
    assert change.at["RU-PRI", "dz_h"] == pytest.approx(np.log((37.5 * 110 + 0.5 * 10_000) / 38 / 110))
    assert change.at["RU-PRI", "dw_h"] == pytest.approx(np.log(1.5))


def test_a_users_optional_series_leave_nothing_unavailable(tmp_path):
    rng, rows = np.random.default_rng(0), pd.MultiIndex.from_product([ISO, YEARS], names=["iso", "year"])
    centres = {
        "wage_tradable": 3e4,
        "wage_nontradable": 2e4,
        "productivity_tradable": 104,
        "productivity_nontradable": 102,
    }
    regional = pd.DataFrame(
        {name: rng.normal(mean, mean / 50, len(rows)) for name, mean in centres.items()}, rows
    )
    regional.to_csv(tmp_path / "sectors.csv")
    national = {
        "distribution_margin": 33,
        "domestic_retail_share": 58,
        "retail_markup": 27,
        "partners_gdp_index": 102,
    }
    (pd.DataFrame(national, pd.Index(YEARS, name="year")) + 0.1 * np.arange(8)[:, None]).to_csv(
        tmp_path / "national.csv"
    )
    found = verdicts(load_statistics(tmp_path))
    assert "unavailable" not in set(found)
    assert found.index.equals(verdicts(OURS).index)
    assert found["appendix_E"].tolist() == ["match", "match", "differs"]


@pytest.mark.parametrize(
    ("tables", "last_year", "message"),
    [
        ({}, 2018, "cpi_food has no positive value for any region in 2016"),
        ({}, 2014, "wage_rub has no year from 2012 to 2014"),
        ({"cpi_food": OURS.regional("cpi_food").drop("RU-TA")}, None, "cpi_food .* RU-TA in 2012"),
        ({"wage_tradable": table({2011: 1, 2015: 2})}, None, "both wage_tradable and wage_nontradable"),
        ({"wage_rub": table({2017: 1, 2018: 2})}, None, "wage_rub must hold 2011"),
        ({"hours_okved1_a": table({2011: 1})}, None, "needs volume_okved1_a for 2012"),
    ],
)
def test_unfit_tables_are_refused_by_name(tables, last_year, message):
    with pytest.raises(DataError, match=message):
        observe(with_tables(**tables), last_year)


def test_least_squares_on_moments_is_ols_on_the_data():
    observed = observe(OURS)
    weight, t = equations.producer_weight(PAPER), observed.table
    markup = (t["pi_t"] - (1 - weight) * t["pi_n"]) / weight
    slope, _ = np.polyfit(PAPER.gamma_h * observed.costs()["cost_h"], markup, 1)
    assert moments.least_squares(moments.of_observations(observed), PAPER)["ξ_RB"] == pytest.approx(slope)


def test_the_printed_moments_return_the_printed_estimates():
    fitted = moments.least_squares(moments.as_printed(published("eliseev2021")), PAPER)
    assert fitted[["ξ_RB", "μ_T", "s.d. of φ_T"]].tolist() == pytest.approx([0.09, 0.01, 0.06], abs=0.01)


def test_imposed_moments_give_the_same_least_squares():
    printed = moments.as_printed(published("eliseev2021"))
    moved = moments.of_observations(moments.impose(printed, observe(OURS)))
    rows = ["ξ_RB", "μ_T", "s.d. of φ_T", "s.d. of unit cost"]
    np.testing.assert_allclose(*(moments.least_squares(each, PAPER)[rows] for each in (moved, printed)))


@pytest.mark.parametrize(
    ("as_variance", "their_moments", "mcse", "cause"),
    [
        (0.16, 0.40, 0.001, "misprint"),
        (0.40, 0.18, 0.001, "data"),
        (0.40, 0.35, 0.001, "unexplained"),
        (0.40, 0.18, 0.1, "unexplained"),
    ],
)
def test_table_3_gets_a_cause_only_from_a_refit_that_closes_the_gap(as_variance, their_moments, mcse, cause):
    def summary(value):
        row = dict.fromkeys(["mean", "sd", "q05", "q95"], value)
        return pd.DataFrame(row | {f"mcse_{name}": mcse for name in row}, index=equations.NAMES)

    card = Scorecard("eliseev2021")
    card.score("table_3", "xi_rb q95", 0.40)  # printed as 0.16
    causes.explain_table_3(card, summary(0.40), summary(as_variance), summary(their_moments))
    assert card.frame()["cause"].tolist() == [cause]


def test_the_window_is_not_blamed_when_it_is_the_papers():
    card = scored(OURS)
    causes.explain_data(card, replace(observe(OURS), stand_ins={}), pd.DataFrame())
    assert set(card.frame().query("verdict == 'differs'")["cause"]) == {"unexplained"}


def test_a_statistic_of_a_stand_in_is_unavailable_until_its_own_inputs_are_supplied():
    observed = observe(OURS)

    def withheld(*lacking):
        card = Scorecard("eliseev2021")
        table_3 = {("table_3", item): Number(0.03) for item in ("eta mean", "eta sd", "eta q05")}
        stand_ins = scoring.stand_ins(replace(observed, stand_ins=dict.fromkeys(lacking, "ours")))
        card.fill(scoring.of_statistics(OURS, observed) | table_3)
        card.fill(stand_ins)
        return set(card.frame().query("verdict == 'unavailable' and ours != ''")["item"])

    assert withheld() == set()
    assert withheld("weights") == {"eta sd", "eta q05", "gamma_k sd"}
    assert withheld("wages") == {"eta sd", "eta q05"}
    assert withheld("window") - withheld("rates") == {
        *("pi_t mean", "pi_t sd", "pi_n mean", "pi_n sd", "pi_n with pi_t"),
        "correlation of goods and services inflation",
    }


def test_deterministic_matches_are_kept():
    assert_matches_kept(scored(OURS))


@needs_workbooks
@pytest.mark.parametrize("patterns", [["*s21*"], ["*s21*", "*wages*"]])
def test_rosstats_workbooks_give_the_papers_prices(tmp_path, patterns):
    for pattern in patterns:
        shutil.copy(next(WORKBOOKS.glob(pattern)), tmp_path)
    found = verdicts(load_statistics(tmp_path))
    prices = found[found.index.get_level_values("item").str.match(r"pi_[tn] (mean|sd)")]
    assert prices.tolist() == ["match"] * 6


def test_one_refit_explains_only_the_rows_of_table_3_that_agree_in_it():
    printed = published("eliseev2021").loc["table_3", "value"]
    refit = printed.set_axis(printed.index.str.split(expand=True)).unstack()
    refit = refit.join(0.001 + 0 * refit.add_prefix("mcse_"))
    refit.loc["xi_rb", "q95"] += 0.02  # most of our gap, but not all
    card = Scorecard("eliseev2021")
    for item in ("theta_n sd", "xi_rb q05", "xi_rb q95"):
        card.score("table_3", item, 0.4)
    causes.explain_by_refit(card, refit)
    assert card.frame()["cause"].tolist() == ["unstated choice", "data", "unexplained"]
