"""Tradable and non-tradable sectors built from industries, by Tables D1 to D3."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics, geography
from rumacro.errors import DataError

INDUSTRIES = {
    "okved1": {
        "a": "Agriculture, hunting and forestry",
        "b": "Fishing and fish farming",
        "c": "Mining",
        "d": "Manufacturing",
        "e": "Electricity, gas and water",
        "f": "Construction",
        "g": "Trade and repairs",
        "h": "Hotels and restaurants",
        "i": "Transport and communications",
        "j": "Finance",
        "k": "Real estate, renting and business services",
        "l": "Public administration, defence and social security",
        "m": "Education",
        "n": "Health and social work",
        "o": "Other community, social and personal services",
        "p": "Household services",
    },
    "okved2": {
        "a": "Agriculture, forestry, hunting and fishing",
        "b": "Mining",
        "c": "Manufacturing",
        "d": "Electricity, gas, steam and air conditioning",
        "e": "Water supply, sewerage and waste",
        "f": "Construction",
        "g": "Trade and vehicle repairs",
        "h": "Transport and storage",
        "i": "Hotels and catering",
        "j": "Information and communications",
        "k": "Finance and insurance",
        "l": "Real estate",
        "m": "Professional, scientific and technical services",
        "n": "Administrative and support services",
        "o": "Public administration, defence and social security",
        "p": "Education",
        "q": "Health and social work",
        "r": "Culture, sport and recreation",
        "s": "Other services",
    },
}
TRADABLE = {"okved1": "abcd", "okved2": "abc"}
SECTORS = ("tradable", "nontradable")
LAST_OKVED1_YEAR = 2015
# Table D3: extreme volume indices in industries of negligible size.
# Region, industry, year, the index, and the per cent of regional product.
OUTLIERS = [
    ("RU-YEV", "okved1_b", 2013, 10_000, 0.001),
    ("RU-YEV", "okved1_j", 2013, 5_978_500, 0.002),
    ("RU-CHU", "okved1_j", 2013, 2_480_100, 0.001),
]


def classification_table(classification: str) -> pd.DataFrame:
    """Table D1 ("okved1") or D2 ("okved2"), by the code that a user's series carry."""
    rows = {
        f"{classification}_{letter}": (
            name,
            "tradable" if letter in TRADABLE[classification] else "non-tradable",
        )
        for letter, name in INDUSTRIES[classification].items()
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["industry", "sector"]).rename_axis("code")


def outlier_table() -> pd.DataFrame:
    """The observations of Table D3, which `productivity_growth` leaves out."""
    names, industries = geography.regions()["name_en"], classification_table("okved1")["industry"]
    rows = [(names[iso], industries[code], *rest) for iso, code, *rest in OUTLIERS]
    columns = ["region", "industry", "year", "growth, %", "share of regional product, %"]
    return pd.DataFrame(rows, columns=columns).set_index("region")


def supplied(statistics: Statistics, measures: Iterable[str]) -> bool:
    """Whether the user gave any of these measures for any industry."""
    codes = [f"{name}_{letter}" for name, letters in INDUSTRIES.items() for letter in letters]
    return any(statistics.has(f"{measure}_{code}") for measure in measures for code in codes)


def wage_growth(statistics: Statistics, sector: str, first: int, last: int) -> pd.Series:
    """Log growth over the years `first` to `last` of the sector's wage, industries weighted by employees."""

    def wage(year: int) -> pd.Series:
        codes = _codes(sector, year)
        wages, employees = (_panel(statistics, measure, codes, year) for measure in ("wage", "employees"))
        return _positive(_weighted_mean(wages, employees), f"{sector} wage", year)

    return np.log(wage(last) / wage(first - 1))


def productivity_growth(statistics: Statistics, sector: str, first: int, last: int) -> pd.Series:
    """Log growth over the years `first` to `last` of the sector's real value added per hour worked."""

    def hours(year: int) -> pd.Series:
        total = _panel(statistics, "hours", _codes(sector, year), year).sum(axis="columns")
        return _positive(total, f"{sector} hours", year)

    output = sum(np.log(_volume_index(statistics, sector, year)) for year in range(first, last + 1))
    return output - np.log(hours(last) / hours(first - 1))


def _volume_index(statistics: Statistics, sector: str, year: int) -> pd.Series:
    """A Laspeyres index, weighted by last year's shares; by this year's when the classification is new."""
    codes = _codes(sector, year)
    volumes = _panel(statistics, "volume", codes, year)
    for iso, code, outlier_year, *_ in OUTLIERS:
        if outlier_year == year and code in codes:
            volumes.loc[iso, code] = np.nan
    shares = _panel(statistics, "share", codes, year if year == LAST_OKVED1_YEAR + 1 else year - 1)
    return _positive(_weighted_mean(volumes, shares) / 100, f"{sector} volume", year)


def _codes(sector: str, year: int) -> list[str]:
    name = "okved1" if year <= LAST_OKVED1_YEAR else "okved2"
    wanted = sector == "tradable"
    return [f"{name}_{letter}" for letter in INDUSTRIES[name] if (letter in TRADABLE[name]) == wanted]


def _panel(statistics: Statistics, measure: str, codes: list[str], year: int) -> pd.DataFrame:
    """Regions by industries. A region may lack an industry, but an absent table would bias the sector."""
    columns = {}
    for code in codes:
        name = f"{measure}_{code}"
        table = statistics.regional(name) if statistics.has(name) else pd.DataFrame()
        if year in table:
            columns[code] = table[year]
        elif code != "okved1_p":  # household services are nil or left out in most regional tables
            raise DataError(
                f"Building the sectors from industries needs {name} for {year}. Supply it, or end the "
                "window earlier with the parameter regional_last_year."
            )
    return pd.DataFrame(columns).reindex(columns=codes)


def _weighted_mean(values: pd.DataFrame, weights: pd.DataFrame) -> pd.Series:
    weights = weights.where(values.notna())
    return (values * weights).sum(axis="columns") / weights.sum(axis="columns")


def _positive(values: pd.Series, what: str, year: int) -> pd.Series:
    if lacking := list(values.index[~(values > 0)]):
        raise DataError(f"The tables by industry give no {what} for {', '.join(lacking[:5])} in {year}.")
    return values
