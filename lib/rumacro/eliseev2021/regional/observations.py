"""The variables of equation (81), built from the statistics as Appendix D describes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics, load_statistics
from rumacro.eliseev2021.regional import sectors
from rumacro.eliseev2021.regional.equations import Regressors
from rumacro.errors import DataError

FIRST_YEAR, LAST_YEAR = 2012, 2018
PRICES = ("cpi_food", "cpi_nonfood", "cpi_services")


@dataclass(frozen=True, eq=False)
class Observations:
    """Log growth from the end of 2011 to the end of `last_year`."""

    table: pd.DataFrame
    """Regions by the columns of Table 1: pi_t pi_n dz_h dz_n dw_h dw_n dp_star ds gamma_k."""
    last_year: int
    stand_ins: dict[str, str]
    """For each input that is not the paper's (window, wages, productivity, weights, rates), what we use."""

    @property
    def window(self) -> str:
        return f"{FIRST_YEAR}–{self.last_year}"

    @property
    def goods_inflation(self) -> np.ndarray:
        return self.table["pi_t"].to_numpy()

    @property
    def by_sector(self) -> bool:
        """Whether wages and productivity are the sectors' own, as in the paper."""
        return not {"wages", "productivity"} & self.stand_ins.keys()

    def costs(self) -> pd.DataFrame:
        """Growth of unit labour costs in the two sectors."""
        t = self.table
        return pd.DataFrame({"cost_h": t["dw_h"] - t["dz_h"], "cost_n": t["dw_n"] - t["dz_n"]})

    def regressors(self) -> Regressors:
        t, costs = self.table, self.costs()
        domestic_cost = t["gamma_k"] @ costs["cost_h"]  # (64)
        return Regressors(
            services_inflation=t["pi_n"].to_numpy(),
            relative_cost=((costs["cost_h"] - domestic_cost) / (1 - t["gamma_k"])).to_numpy(),
            foreign_cost=(t["dp_star"] + t["ds"]).iloc[0],
            domestic_cost=domestic_cost,
            national_markup=(t["pi_n"] - costs["cost_n"]).mean(),  # (79), (80)
        )

    def label(self, *inputs: str) -> dict[str, str]:
        """The status and note of an exhibit that rests on these inputs; on all of them if none is named."""
        used = [text for name, text in self.stand_ins.items() if name in inputs or not inputs]
        if not used:
            return {"status": "computed", "note": ""}
        return {"status": "proxy", "note": f"Stand-ins: {'; '.join(used)}."}

    def short_label(self) -> dict[str, str]:
        """`label()` for the exhibits after Table 1, which spells the stand-ins out."""
        note = f"Stand-ins as in Table 1 ({', '.join(self.stand_ins)})."
        return self.label() | ({"note": note} if self.stand_ins else {})


def observe(statistics: Statistics, last_year: int | None = None) -> Observations:
    """The 80 regions from 2012 to `last_year`; by default, for as much of 2012–2018 as the prices cover."""
    last = last_year or _last_year_of_prices(statistics)
    food, nonfood, services = (compound(statistics, name, last) for name in PRICES)
    dz_h, dz_n, productivity_note = _productivity(statistics, last)
    dw_h, dw_n, wage_note = _wages(statistics, last)
    shares, share_note = _consumption_shares(statistics)
    abroad = foreign_indices(statistics, last)
    table = pd.DataFrame(
        {
            "pi_t": (food + nonfood) / 2,  # the two have nearly equal weights in the CPI
            "pi_n": services,
            "dz_h": dz_h,
            "dz_n": dz_n,
            "dw_h": dw_h,
            "dw_n": dw_n,
            "dp_star": np.log(abroad["foreign_prices"].iloc[-1]),
            "ds": -np.log(abroad["neer"].iloc[-1]),
            "gamma_k": shares,
        }
    )
    own_rates = {"neer", "reer"} <= statistics.replaced.keys()
    notes = {
        "window": f"{FIRST_YEAR}–{last} for {FIRST_YEAR}–{LAST_YEAR}" if last != LAST_YEAR else "",
        "wages": wage_note,
        "productivity": productivity_note,
        "weights": share_note,
        "rates": "" if own_rates else "BIS effective exchange rates for the Bank of Russia's",
    }
    return Observations(table, last, {name: text for name, text in notes.items() if text})


def foreign_indices(statistics: Statistics, last_year: int | None = None) -> pd.DataFrame:
    """The nominal effective rate and P* = NEER·P/REER by month, equal to 1 in December 2011.

    By default they run to 2018, or to the last December that the series reach.
    """
    if last_year is None:
        end = min(statistics.series(name).index[-1] for name in ("neer", "reer", "cpi_mom"))
        last_year = int(np.clip((end + 1).year - 1, FIRST_YEAR, LAST_YEAR))
    months = pd.period_range(f"{FIRST_YEAR - 1}-12", f"{last_year}-12", freq="M")
    neer, reer, inflation = (periods_of(statistics, name, months) for name in ("neer", "reer", "cpi_mom"))
    indices = pd.DataFrame({"neer": neer, "foreign_prices": neer * (inflation / 100).cumprod() / reer})
    return indices / indices.iloc[0]


def gdp_growth(statistics: Statistics) -> pd.DataFrame:
    """Yearly log growth of world GDP in 2012–2018, and of the trading partners' if the user supplies it."""
    years = pd.period_range(str(FIRST_YEAR - 1), str(LAST_YEAR), freq="Y")
    world = periods_of(statistics, "world_gdp_ppp_2017_intl_usd", years)
    growth = {"world": np.log(world).diff().iloc[1:]}
    if statistics.has("partners_gdp_index"):
        growth["trading partners"] = np.log(periods_of(statistics, "partners_gdp_index", years[1:]) / 100)
    return pd.DataFrame(growth)


def all_items_inflation(statistics: Statistics) -> pd.Series:
    """Log growth of each region's whole CPI, which we have for all of 2012–2018."""
    return _growth(statistics.regional("cpi_level"), "cpi_level", FIRST_YEAR - 1, LAST_YEAR)


def periods_of(statistics: Statistics, name: str, periods: pd.PeriodIndex) -> pd.Series:
    """A national series over these periods, with no gap."""
    values = statistics.series(name).reindex(periods)
    if values.isna().any():
        raise DataError(
            f"{name} has no value for {values.index[values.isna()][0]}; "
            f"the regional block needs it from {periods[0]} to {periods[-1]}."
        )
    return values


def compound(statistics: Statistics, name: str, last_year: int) -> pd.Series:
    """Log growth since 2011 from a regional table of indices whose previous year is 100."""
    years = list(range(FIRST_YEAR, last_year + 1))
    return np.log(_complete(statistics.regional(name), name, years) / 100).sum(axis="columns")


def _complete(table: pd.DataFrame, name: str, years: list[int]) -> pd.DataFrame:
    table = table.reindex(columns=years)
    for year in years:
        if lacking := list(table.index[~(table[year] > 0)]):
            where = "any region" if len(lacking) == len(table) else ", ".join(lacking[:5])
            raise DataError(
                f"{name} has no positive value for {where} in {year}. The regional block needs all "
                f"{len(table)} regions; the parameter regional_last_year ends its window earlier."
            )
    return table


def _last_year_of_prices(statistics: Statistics) -> int:
    ends = [statistics.regional(name).dropna(axis="columns", how="all").columns.max() for name in PRICES]
    return int(np.clip(min(ends), FIRST_YEAR, LAST_YEAR))


def _has_sectors(statistics: Statistics, measure: str) -> bool:
    given = {f"{measure}_{sector}": statistics.has(f"{measure}_{sector}") for sector in sectors.SECTORS}
    if any(given.values()) and not all(given.values()):
        raise DataError(f"Supply both {' and '.join(given)}, or neither.")
    return all(given.values())


def _productivity(statistics: Statistics, last: int) -> tuple[pd.Series, pd.Series, str]:
    if _has_sectors(statistics, "productivity"):
        h, n = (compound(statistics, f"productivity_{sector}", last) for sector in sectors.SECTORS)
        return h, n, ""
    if sectors.supplied(statistics, ("volume", "share", "hours")):
        h, n = (sectors.productivity_growth(statistics, s, FIRST_YEAR, last) for s in sectors.SECTORS)
        return h, n, ""
    overall = compound(statistics, "productivity_index", last)
    return overall, overall, "economy-wide productivity for both sectors"


def _wages(statistics: Statistics, last: int) -> tuple[pd.Series, pd.Series, str]:
    if _has_sectors(statistics, "wage"):
        names = (f"wage_{sector}" for sector in sectors.SECTORS)
        h, n = (_growth(statistics.regional(name), name, FIRST_YEAR - 1, last) for name in names)
        return h, n, ""
    if sectors.supplied(statistics, ("wage", "employees")):
        h, n = (sectors.wage_growth(statistics, sector, FIRST_YEAR, last) for sector in sectors.SECTORS)
        return h, n, ""
    overall, known_to = _overall_wage_growth(statistics, last)
    note = "economy-wide wages for both sectors"
    if known_to < last:
        months = pd.period_range(f"{known_to}-01", f"{last}-12", freq="M")
        national = periods_of(statistics, "nominal_wage", months).groupby(months.year).mean()
        overall = overall + np.log(national[last] / national[known_to])
        note += f", growing at the national rate after {known_to}"
    return overall, overall, note


def _overall_wage_growth(statistics: Statistics, last: int) -> tuple[pd.Series, int]:
    """Growth since 2011 up to the latest year, not after `last`, that has regional wages; and that year."""
    base, wages = FIRST_YEAR - 1, statistics.regional("wage_rub").dropna(axis="columns", how="all")
    if base in wages:
        end = max(year for year in wages if year <= last)
        if end == base:
            raise DataError(f"wage_rub has no year from {FIRST_YEAR} to {last}; it has {list(wages)}.")
        return _growth(wages, "wage_rub", base, end), end
    # Rosstat's workbook starts in 2015, so we chain it to our own table, which ends there.
    ours = load_statistics().regional("wage_rub")
    link = ours.columns.max()
    if link not in wages or last < link:
        raise DataError(f"wage_rub must hold {base}; or {link}, for a window that reaches {link}.")
    end = max(year for year in wages if year <= last)
    return _growth(ours, "wage_rub", base, link) + _growth(wages, "wage_rub", link, end), end


def _growth(levels: pd.DataFrame, name: str, start: int, end: int) -> pd.Series:
    levels = _complete(levels, name, sorted({start, end}))
    return np.log(levels[end] / levels[start])


def _consumption_shares(statistics: Statistics) -> tuple[pd.Series, str]:
    name = "consumption_share" if statistics.has("consumption_share") else "retail_mln_rub"
    table = statistics.regional(name).dropna(axis="columns", how="all")
    table = _complete(table, name, list(table) or [LAST_YEAR])
    note = "" if name == "consumption_share" else "retail sales for consumption weights"
    return (table / table.sum()).mean(axis="columns"), note
