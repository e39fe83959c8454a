"""Every series that a user may supply: its name, frequency and unit."""

import csv
from dataclasses import dataclass
from string import ascii_lowercase

from rumacro.paths import DATA

REGIONAL = "regional"


@dataclass(frozen=True)
class Entry:
    """One series. `measure` says how its unit is checked.

    "growth" is an index on the period before; "level" may have any base or scale, as only its changes
    count; "amount" must be in the stated unit; "percent" is a rate or a share; "free" is any
    non-negative number; "signed" is any number; "logarithm" is the natural log of a level.
    """

    description: str
    frequencies: tuple[str, ...]
    measure: str
    unit: str
    typical: tuple[float, float] | None = None
    """Where the median must lie, for a series that we have nothing to compare with."""


_BY_REGION, _ANNUAL_OR_QUARTERLY = (REGIONAL,), ("annual", "quarterly")
_WAGE, _ON_LAST_YEAR, _WAGE_RANGE = "roubles a month", "previous year=100", (1_000, 1_000_000)
_SECTORS = {"tradable": "tradable sector", "nontradable": "non-tradable sector"}

BASE_YEARS = (2003, 2008, 2011)
EXPENDITURE = {
    "consumption": "Final consumption",
    "investment": "Gross capital formation, with inventories",
    "imports": "Imports of goods and services",
}


def expenditure_name(line: str, base_year: int | None) -> str:
    """The name of a line of GDP by expenditure, in that year's prices or, with None, in current prices."""
    return f"{line}_{base_year or 'current'}_prices"


OPTIONAL = {
    "distribution_margin": Entry(
        "Distribution margin", _ANNUAL_OR_QUARTERLY, "percent", "per cent of the retail price", (5, 80)
    ),
    "domestic_retail_share": Entry(
        "Retail goods made in Russia", _ANNUAL_OR_QUARTERLY, "percent", "per cent of retail goods", (10, 100)
    ),
    "retail_markup": Entry("Retail markup", _ANNUAL_OR_QUARTERLY, "percent", "per cent over cost", (2, 100)),
    "partners_gdp_index": Entry("Real GDP of trading partners", ("annual",), "growth", _ON_LAST_YEAR),
    **{
        f"wage_{sector}": Entry(f"Average wage, {words}", _BY_REGION, "amount", _WAGE, _WAGE_RANGE)
        for sector, words in _SECTORS.items()
    },
    **{
        f"productivity_{sector}": Entry(f"Labour productivity, {words}", _BY_REGION, "growth", _ON_LAST_YEAR)
        for sector, words in _SECTORS.items()
    },
    "consumption_share": Entry(
        "Weight in the consumer price index", _BY_REGION, "free", "per cent of Russia"
    ),
    **{
        expenditure_name(line, year): Entry(
            words,
            ("quarterly",),
            "signed" if line == "investment" else "amount",
            f"bn roubles, {year or 'current'} prices",
            (100, 50_000),
        )
        for line, words in EXPENDITURE.items()
        for year in (*BASE_YEARS, None)
    },
}

INDUSTRIES = [f"okved1_{s}" for s in ascii_lowercase[:16]] + [f"okved2_{s}" for s in ascii_lowercase[:19]]
# Tiny industries have wild indices and empty ones have zeros, so only the median is held to a range.
INDUSTRY_MEASURES = {
    "volume": Entry("Value added, volume", _BY_REGION, "free", _ON_LAST_YEAR, (50, 200)),
    "share": Entry("Value added", _BY_REGION, "free", "per cent of gross regional product", (0, 100)),
    "hours": Entry("Hours worked in the year", _BY_REGION, "free", "any one unit"),
    "wage": Entry("Average wage", _BY_REGION, "free", _WAGE, _WAGE_RANGE),
    "employees": Entry("Average number of employees", _BY_REGION, "free", "any one unit"),
}
BY_INDUSTRY = {
    f"{measure}_{industry}": entry for measure, entry in INDUSTRY_MEASURES.items() for industry in INDUSTRIES
}


def shipped_entries() -> dict[str, Entry]:
    """The series in `data/`, as `sources.csv` describes them."""
    with (DATA / "sources.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["series"]: Entry(row["description"], (row["frequency"],), row["measure"], row["unit"])
            for row in csv.DictReader(file)
            if row["series"]
        }


def entries() -> dict[str, Entry]:
    return shipped_entries() | OPTIONAL | BY_INDUSTRY
