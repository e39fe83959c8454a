"""The regional block's rows of the scorecard that need no sampler."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from rumacro.datasets import Statistics
from rumacro.eliseev2021.regional import observations
from rumacro.eliseev2021.regional.observations import Observations
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.report.scorecard import Scorecard, published

_SECTOR = "by sector: "
_Span = tuple[str | None, str | None]
_COSTS = ("window", "wages", "productivity")
_EVERYTHING = (*_COSTS, "weights", "rates")
# The inputs that each kind of number describes. Posterior means are absent: an interval judges them.
_INPUTS = {
    ("*", "pi_[tn] *"): ("window",),
    ("*", f"{_SECTOR}*"): ("window",),
    ("section_2.1", "correlation of goods and services inflation"): ("window",),
    ("section_2.1", "correlation of the two sectors' markups"): _COSTS,
    ("table_1", "dp_star *"): ("window", "rates"),
    ("table_1", "ds *"): ("window", "rates"),
    ("table_1", "gamma_k sd"): ("weights",),
    ("appendix_D", "growth of foreign prices"): ("rates",),
    ("table_3", "* sd"): _EVERYTHING,
    ("table_3", "* q??"): _EVERYTHING,
}


def score_statistics(card: Scorecard, statistics: Statistics, observed: Observations) -> None:
    """Every row that needs only data: Tables 1 and D4, and Appendices D, E and H."""
    t = observed.table
    for name in ("pi_t", "pi_n", "dp_star", "ds", "gamma_k"):
        card.score("table_1", f"{name} mean", t[name].mean())
        card.score("table_1", f"{name} sd", t[name].std())
    score_correlation(card, "table_D4", "pi_n with pi_t", t["pi_n"], t["pi_t"])
    score_correlation(
        card, "section_2.1", "correlation of goods and services inflation", t["pi_n"], t["pi_t"]
    )
    mean, sd = t.mean(), t.std()
    spreads = f"S.d. {sd.pi_t:.3f} for goods and {sd.pi_n:.3f} for services in {observed.window}."
    card.score("appendix_H", "pi_t sd", sd.pi_t)
    card.score("appendix_H", "pi_n sd", sd.pi_n)
    uneven = "price growth varies more in goods than in services (0.227 against 0.099)"
    card.claim("appendix_H", uneven, sd.pi_t > sd.pi_n, spreads)
    card.claim("appendix_H", "goods prices grew more evenly than services prices", sd.pi_t < sd.pi_n, spreads)
    least = sd["dz_h":"dw_n"].min()
    card.claim(
        "section_2.1",
        "prices vary less across regions than productivity and wages",
        max(sd.pi_t, sd.pi_n) < least,
        f"{spreads} At least {least:.3f} for productivity and wages.",
    )
    growth = f"{mean.pi_t:.3f} against {mean.pi_n:.3f} in {observed.window}."
    card.claim("appendix_D", "goods prices rose more than services prices", mean.pi_t > mean.pi_n, growth)
    if observed.by_sector:
        _score_sectors(card, statistics, observed)
    card.unavailable("*", f"{_SECTOR}*", "Needs regional wages and productivity by sector or by industry.")
    _score_abroad(card, statistics)
    _score_prior_sources(card, statistics)


def withhold_stand_ins(card: Scorecard, observed: Observations) -> None:
    """A statistic of the paper's data is no test of the paper while we have only a stand-in for that data."""
    for (exhibit, item), inputs in _INPUTS.items():
        if lacking := [name for name in inputs if name in observed.stand_ins]:
            card.withhold(exhibit, item, f"Needs the paper's {', '.join(lacking)}; see Table 1.")


def score_closed_forms(card: Scorecard, priors: Priors, gamma_t: float, gamma_h: float) -> None:
    """Table 4's prior column, and pass-through without distribution costs at Table G1's shares."""
    printed = published(card.paper)["rounding"]["table_2"].dropna()
    means = pd.Series(priors.mean_pass_through(gamma_t))
    moved = [priors.mean_pass_through(gamma_t + 0.0005)]  # Table G1 has three decimals
    for item, half_digit in printed.items():
        field = item.replace(" ", "_")
        moved.append(
            replace(priors, **{field: getattr(priors, field) + half_digit}).mean_pass_through(gamma_t)
        )
    slack = (pd.DataFrame(moved) - means).abs().sum()
    for name, mean in means.items():
        card.score("table_4", f"{name} prior", mean, input_rounding=slack[name], null=mean)
    item = "pass-through to {} without distribution costs"
    card.score("section_2.1", item.format("tradable goods"), 1 - gamma_h, input_rounding=0.0005)
    slack = 0.0005 * (gamma_t + 1 - gamma_h)
    card.score("section_2.1", item.format("the CPI"), gamma_t * (1 - gamma_h), input_rounding=slack)


def score_correlation(
    card: Scorecard, exhibit: str, item: str, x: pd.Series, y: pd.Series, mcse: float | None = None
) -> None:
    """A correlation across regions, with Fisher's 90% interval."""
    result = stats.pearsonr(x, y)
    card.score(exhibit, item, result.statistic, mcse, interval=tuple(result.confidence_interval(0.9)))


def _score_sectors(card: Scorecard, statistics: Statistics, observed: Observations) -> None:
    t = observed.table.loc[:, "pi_t":"dw_n"].join(observed.costs())
    for name in ("dz_h", "dz_n", "dw_h", "dw_n"):
        card.score("section_2.1", f"{_SECTOR}{name} median", t[name].median())
        for exhibit in ("table_1", "appendix_H") if name.startswith("dz") else ("table_1",):
            card.score(exhibit, f"{_SECTOR}{name} mean", t[name].mean())
            card.score(exhibit, f"{_SECTOR}{name} sd", t[name].std())
    for column, row in list(combinations(t, 2))[1:]:
        score_correlation(card, "table_D4", f"{_SECTOR}{row} with {column}", t[row], t[column])
    mean, sd, r = t.mean(), t.loc[:, :"dw_n"].std(), t.corr()
    card.score("section_2.1", f"{_SECTOR}spread of tradable over non-tradable wage growth", sd.dw_h / sd.dw_n)
    official = observations.compound(statistics, "productivity_index", observed.last_year)
    agreement = stats.pearsonr(t["dz_h"] + t["dz_n"], official).confidence_interval(0.9).low
    claims = {
        "section_2.1": {
            "the estimated productivity correlates with the official index": agreement > 0,
            "tradable productivity varies most across regions": sd.idxmax() == "dz_h",
            "productivity has over twice the variance in tradables": sd.dz_h**2 > 2 * sd.dz_n**2,
            "productivity and wages grew faster in tradables": mean.dz_h > mean.dz_n
            and mean.dw_h > mean.dw_n,
            "unit costs grew faster in tradables": mean.cost_h > mean.cost_n,
        },
        "appendix_H": {
            "productivity correlates negatively with its own sector's prices": max(r.dz_h.pi_t, r.dz_n.pi_n)
            < 0,
            "productivity correlates positively with the other sector's prices": (
                min(r.dz_h.pi_n, r.dz_n.pi_t) > 0
            ),
            "productivity correlates positively with wages": (
                r.loc["dz_h":"dz_n", "dw_h":"dw_n"].min(axis=None) > 0
            ),
        },
    }
    for exhibit, items in claims.items():
        for item, holds in items.items():
            card.claim(exhibit, _SECTOR + item, holds, "See Tables 1 and D4.")


def _score_abroad(card: Scorecard, statistics: Statistics) -> None:
    prices = observations.foreign_indices(statistics)["foreign_prices"]
    card.score("appendix_D", "growth of foreign prices", np.log(prices.iloc[-1]))
    growth = observations.gdp_growth(statistics).sum()
    card.score("appendix_D", "growth of world GDP", growth["world"])
    if "trading partners" in growth:
        card.score("appendix_D", "partners: growth of GDP", growth["trading partners"])
        slower = growth["trading partners"] < growth["world"]
        card.claim("appendix_D", "partners: they grew more slowly than the world", slower, "See Figure D3.")
    card.unavailable("appendix_D", "partners: *", "Needs partners_gdp_index.")


def _score_prior_sources(card: Scorecard, statistics: Statistics) -> None:
    """Each claim compares means of a user's series over spans of years."""
    claims: dict[str, tuple[str, list[_Span], Callable[..., bool]]] = {
        "the distribution margin is below the 50% found abroad": (
            "distribution_margin",
            [(None, None)],
            lambda overall: overall < 50,
        ),
        "the domestic share of retail goods is higher from 2015": (
            "domestic_retail_share",
            [(None, "2014"), ("2015", None)],
            lambda before, after: before < after,
        ),
        "the retail markup dips in 2014-2015 and then recovers": (
            "retail_markup",
            [("2011", "2013"), ("2014", "2015"), ("2016", None)],
            lambda before, during, after: during < min(before, after),
        ),
    }
    for item, (name, spans, holds) in claims.items():
        if statistics.has(name):
            means = [statistics.series(name).loc[first:last].mean() for first, last in spans]
            if np.isfinite(means).all():
                evidence = f"Means: {', '.join(f'{mean:.1f}%' for mean in means)}."
                card.claim("appendix_E", item, holds(*means), evidence)
        card.unavailable("appendix_E", item, f"Needs {name} for the years that the claim concerns.")
