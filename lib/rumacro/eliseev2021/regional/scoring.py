"""The regional block's rows of the scorecard that need no sampler."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from rumacro.datasets import Statistics
from rumacro.eliseev2021.deferred import released
from rumacro.eliseev2021.regional import observations
from rumacro.eliseev2021.regional.observations import Observations
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.report.scorecard import published
from rumacro.report.scores import ANYWHERE, Claim, Missing, Number, Scores, under

__all__ = ["of_priors", "of_statistics", "stand_ins"]

_SECTOR = "by sector: "
_Span = tuple[str | None, str | None]
_COSTS = ("window", "wages", "productivity")
_EVERYTHING = (*_COSTS, "weights", "rates")
# The inputs that each kind of number describes. Posterior means are absent: an interval judges them.
# Each key is a pattern, so that it leaves the numbers their own.
_INPUTS = {
    ("*", "pi_[tn] *"): ("window",),
    ("*", f"{_SECTOR}*"): ("window",),
    ("*", "correlation of goods and services inflation"): ("window",),
    ("*", "correlation of the two sectors' markups"): _COSTS,
    ("table_1", "dp_star *"): ("window", "rates"),
    ("table_1", "ds *"): ("window", "rates"),
    ("table_1", "gamma_k sd"): ("weights",),
    ("*", "growth of foreign prices"): ("rates",),
    ("table_3", "* sd"): _EVERYTHING,
    ("table_3", "* q??"): _EVERYTHING,
}


def of_statistics(statistics: Statistics, observed: Observations) -> Scores:
    """Every row that needs only data: Tables 1 and D4, and Appendices D, E and H."""
    t = observed.table
    mean, sd, least = t.mean(), t.std(), t.std()["dz_h":"dw_n"].min()
    spreads = f"S.d. {sd.pi_t:.3f} for goods and {sd.pi_n:.3f} for services in {observed.window}."
    uneven = "price growth varies more in goods than in services (0.227 against 0.099)"
    found: Scores = {
        ("table_D4", "pi_n with pi_t"): correlation(t["pi_n"], t["pi_t"]),
        ("section_2.1", "correlation of goods and services inflation"): correlation(t["pi_n"], t["pi_t"]),
        ("appendix_H", uneven): Claim(sd.pi_t > sd.pi_n, spreads),
        ("appendix_H", "goods prices grew more evenly than services prices"): Claim(
            sd.pi_t < sd.pi_n, spreads
        ),
        ("section_2.1", "prices vary less across regions than productivity and wages"): Claim(
            max(sd.pi_t, sd.pi_n) < least, f"{spreads} At least {least:.3f} for productivity and wages."
        ),
        ("appendix_D", "goods prices rose more than services prices"): Claim(
            mean.pi_t > mean.pi_n, f"{mean.pi_t:.3f} against {mean.pi_n:.3f} in {observed.window}."
        ),
    }
    found |= _moments(t[["pi_t", "pi_n", "dp_star", "ds", "gamma_k"]])
    return found | _of_sectors(statistics, observed) | _abroad(statistics) | _of_prior_sources(statistics)


def stand_ins(observed: Observations) -> Scores:
    """A statistic of the paper's data is no test of the paper while we have only a stand-in for that data."""
    found: Scores = {}
    for key, inputs in _INPUTS.items():
        lacking = [name for name in inputs if name in observed.stand_ins]
        if lacking and (observed.by_sector or _SECTOR not in key[1]):
            found[key] = Missing(f"Needs the paper's {', '.join(lacking)}; see Table 1.", stand_in=True)
    return found


def of_priors(priors: Priors, gamma_t: float, gamma_h: float) -> Scores:
    """Table 4's prior column, and pass-through without distribution costs at Table G1's shares."""
    printed = published("eliseev2021")["rounding"]["table_2"].dropna()
    means = pd.Series(priors.mean_pass_through(gamma_t))
    moved = [priors.mean_pass_through(gamma_t + 0.0005)]  # Table G1 has three decimals
    for item, half_digit in printed.items():
        field = item.replace(" ", "_")
        moved.append(
            replace(priors, **{field: getattr(priors, field) + half_digit}).mean_pass_through(gamma_t)
        )
    slack = (pd.DataFrame(moved) - means).abs().sum()
    table_4 = {f"{name} prior": Number(x, input_rounding=slack[name], null=x) for name, x in means.items()}
    item = "pass-through to {} without distribution costs"
    in_text = {
        item.format("tradable goods"): Number(1 - gamma_h, input_rounding=0.0005),
        item.format("the CPI"): Number(
            gamma_t * (1 - gamma_h), input_rounding=0.0005 * (gamma_t + 1 - gamma_h)
        ),
    }
    return under("table_4", table_4) | under("section_2.1", in_text)


def correlation(x: pd.Series, y: pd.Series, mcse: float | None = None) -> Number:
    """A correlation across regions, with Fisher's 90% interval."""
    result = stats.pearsonr(x, y)
    return Number(result.statistic, mcse, tuple(result.confidence_interval(0.9)))


def _moments(table: pd.DataFrame) -> Scores:
    """Each column's mean, s.d. and median, wherever the paper prints them."""
    statistics = {"mean": "mean", "sd": "std", "median": "median"}
    return {
        (ANYWHERE, f"{name} {label}"): Number(column.agg(how))
        for name, column in table.items()
        for label, how in statistics.items()
    }


def _of_sectors(statistics: Statistics, observed: Observations) -> Scores:
    if not observed.by_sector:
        note = "Needs regional wages and productivity by sector or by industry."
        return {(ANYWHERE, f"{_SECTOR}*"): Missing(note)}
    t = observed.table.loc[:, "pi_t":"dw_n"].join(observed.costs())
    found = _moments(t.loc[:, "dz_h":"dw_n"].add_prefix(_SECTOR))
    for column, row in list(combinations(t, 2))[1:]:
        found["table_D4", f"{_SECTOR}{row} with {column}"] = correlation(t[row], t[column])
    mean, sd, r = t.mean(), t.loc[:, :"dw_n"].std(), t.corr()
    spread = f"{_SECTOR}spread of tradable over non-tradable wage growth"
    found["section_2.1", spread] = Number(sd.dw_h / sd.dw_n)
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
        found |= {(exhibit, _SECTOR + item): Claim(x, "See Tables 1 and D4.") for item, x in items.items()}
    return found


def _abroad(statistics: Statistics) -> Scores:
    prices = observations.foreign_indices(statistics)["foreign_prices"]
    growth = observations.gdp_growth(statistics).sum()
    found: dict[str, Number | Claim | Missing] = {
        "growth of foreign prices": Number(np.log(prices.iloc[-1])),
        "growth of world GDP": Number(growth["world"]),
        "partners: *": Missing("Needs partners_gdp_index."),
    }
    if "trading partners" in growth:
        found["partners: growth of GDP"] = Number(growth["trading partners"])
        slower = growth["trading partners"] < growth["world"]
        found["partners: they grew more slowly than the world"] = Claim(slower, "See Figure D3.")
    return under("appendix_D", found)


def _of_prior_sources(statistics: Statistics) -> Scores:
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
    found: Scores = {}
    for item, (name, spans, holds) in claims.items():
        found["appendix_E", item] = Missing(f"Needs {name} for the years that the claim concerns.")
        if statistics.has(name):
            means = [statistics.series(name).loc[first:last].mean() for first, last in spans]
            if np.isfinite(means).all():
                evidence = f"Means: {', '.join(f'{mean:.1f}%' for mean in means)}."
                found["appendix_E", item] = Claim(holds(*means), evidence)
    return found


__getattr__ = released(__name__, "score_statistics", "score_closed_forms")
