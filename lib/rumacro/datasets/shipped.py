"""The tables in `data/`, as series by period and as tables of regions or countries by year."""

import hashlib
from pathlib import Path

import pandas as pd

from rumacro.paths import DATA

_SERIES_FILES = {"quarterly.csv": "Q", "monthly.csv": "M", "world_gdp.csv": "Y"}
_LONG_REGIONAL_FILES = ("regional_cpi.csv", "regional_productivity.csv", "regional_industry.csv")
# Files that carry the year in a column's name: table -> (file, year -> column).
_WIDE_REGIONAL = {
    "cpi_level": ("regional_cpi_all_items.csv", {2011: "cpi_dec_2011", 2018: "cpi_dec_2018"}),
    "retail_mln_rub": ("regional_retail.csv", {2015: "retail_2015_mln_rub"}),
}
# The tables of trading partners, each in a file of its name.
PARTNER_KEYS = ("iso3", "year")
PARTNER_COLUMNS = {
    "partner_trade": ("exports_mln_usd", "imports_mln_usd"),
    "partner_gdp": ("gdp_growth_pct",),
}


def checksum(file: Path) -> str:
    """SHA-256 of one of our text files, whichever line endings a checkout has given it."""
    return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _read(file: str) -> pd.DataFrame:
    return pd.read_csv(DATA / file, index_col=0)


def series() -> dict[str, pd.Series]:
    """Every national and world series, by name."""
    found = {}
    for file, frequency in _SERIES_FILES.items():
        frame = _read(file).astype(float)
        frame.index = pd.PeriodIndex(frame.index.astype(str), freq=frequency, name="period")
        found.update({name: frame[name] for name in frame.columns})
    return found


def partners() -> dict[str, pd.DataFrame]:
    """The tables of trading partners, by name: a row for each country and year."""
    return {
        name: _read(f"{name}.csv").set_index("year", append=True).sort_index() for name in PARTNER_COLUMNS
    }


def monthly_wages() -> pd.DataFrame:
    """Roubles a month, ISO codes (and "RU" for the country) by the months of 2011 and 2015."""
    table = _read("regional_wages.csv").pivot(columns="month", values="wage_rub")
    table.columns = pd.PeriodIndex(table.columns, freq="M", name="month")
    return table


def regional() -> dict[str, pd.DataFrame]:
    """Every regional table, by name: ISO codes (and "RU" where the file has it) by years."""
    found = {}
    for file in _LONG_REGIONAL_FILES:
        long = _read(file)
        found.update({name: long.pivot(columns="year", values=name) for name in long.columns.drop("year")})
    for name, (file, columns) in _WIDE_REGIONAL.items():
        wide = _read(file)
        found[name] = pd.DataFrame({year: wide[column] for year, column in columns.items()})
    by_month = monthly_wages().T
    found["wage_rub"] = by_month.groupby(by_month.index.year).mean().T
    return found
