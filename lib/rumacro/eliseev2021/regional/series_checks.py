"""Each series that we build, beside an official aggregate that was not used to build it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.eliseev2021.regional.observations import (
    FIRST_YEAR,
    LAST_YEAR,
    PRICES,
    Observations,
    all_items_inflation,
)

__all__ = ["series_checks"]

RECESSION = 2015  # the only year of 2012–2018 in which real GDP fell
NO_AGGREGATE = "none"

_Row = tuple[str, str, str, float, float]
_OUTPUT = "real GDP (hours not netted out)"
_UNCHECKED = ("foreign prices", "consumption weights")


def series_checks(statistics: Statistics, observed: Observations, gamma_t: float) -> pd.DataFrame:
    """Log growth in per cent a year: our regions averaged with their weights, and the national figure.

    Regional wages are known for the ends of the window only, so costs are compared over the whole of it.
    Exchange rates and world GDP are used as published. ALT5's price of tradables is the CPI less services,
    so the rows of goods prices check it too.
    """
    rows = [*_prices(statistics, observed, gamma_t), *_costs(statistics, observed)]
    rows += [(name, NO_AGGREGATE, "", np.nan, np.nan) for name in _UNCHECKED]
    table = pd.DataFrame(rows, columns=["series", "official aggregate", "period", "ours", "official"])
    table[["ours", "official"]] *= 100
    return table.assign(gap=table["ours"] - table["official"])


def _prices(statistics: Statistics, observed: Observations, gamma_t: float) -> Iterator[_Row]:
    weights = observed.table["gamma_k"]
    years = list(range(FIRST_YEAR, observed.last_year + 1))
    food, nonfood, services = (weights @ np.log(statistics.regional(name)[years] / 100) for name in PRICES)
    cpi = _by_year(np.log(statistics.series("cpi_mom") / 100), 12)
    official_services = np.log(statistics.national("cpi_services").reindex(years) / 100)
    official_goods = (cpi - (1 - gamma_t) * official_services) / gamma_t
    yield from _each_year("goods prices", "CPI less services", (food + nonfood) / 2, official_goods, observed)
    yield from _each_year("services prices", "national services index", services, official_services, observed)
    whole = cpi.reindex(range(FIRST_YEAR, LAST_YEAR + 1))
    ours = weights @ all_items_inflation(statistics) / len(whole)
    yield (
        "all prices (Figure F1)",
        "national CPI",
        f"{FIRST_YEAR}–{LAST_YEAR}",
        ours,
        whole.mean(skipna=False),
    )


def _costs(statistics: Statistics, observed: Observations) -> Iterator[_Row]:
    """Sectors count equally where they differ; with our own data they are one series."""
    t, years = observed.table, observed.last_year - FIRST_YEAR + 1
    wages, productivity = (t["gamma_k"] @ (t[f"{x}_h"] + t[f"{x}_n"]) / (2 * years) for x in ("dw", "dz"))

    def growth(name: str, periods: int) -> float:
        totals = _by_year(statistics.series(name), periods).reindex([FIRST_YEAR - 1, observed.last_year])
        return float(np.log(totals).diff().iloc[-1] / years)

    unit_cost = growth("compensation_of_employees_sa", 4) - growth("gdp_real_sa", 4)
    yield "wages", "national average wage", observed.window, wages, growth("nominal_wage", 12)
    yield "unit labour cost", "compensation over real GDP", observed.window, wages - productivity, unit_cost
    if "productivity" in observed.stand_ins:
        ours = t["gamma_k"] @ np.log(statistics.regional("productivity_index") / 100)
        output = np.log(_by_year(statistics.series("gdp_real_sa"), 4)).diff()
        yield from _each_year("productivity", _OUTPUT, ours, output, observed)
    else:
        yield "productivity", _OUTPUT, observed.window, productivity, growth("gdp_real_sa", 4)


def _each_year(
    series: str, aggregate: str, ours: pd.Series, official: pd.Series, observed: Observations
) -> Iterator[_Row]:
    for year in range(FIRST_YEAR, observed.last_year + 1):
        period = f"{year}, recession" if year == RECESSION else str(year)
        yield series, aggregate, period, ours[year], official.get(year, np.nan)


def _by_year(series: pd.Series, periods: int) -> pd.Series:
    """Sums over the years that have all their `periods`."""
    return series.groupby(series.index.year).sum(min_count=periods)
