"""Empty tables with our names and units, for a user to fill in."""

import csv
import io
from pathlib import Path

import pandas as pd

from rumacro.datasets import catalogue, geography, shipped
from rumacro.errors import DataError

_FIRST_YEAR, _LAST_YEAR = 1994, 2026
_REGIONAL_YEARS = range(2011, 2019)
_CODES = {"monthly": "M", "quarterly": "Q", "annual": "Y"}


def write_template(folder: str | Path) -> list[Path]:
    """Write the template's CSV files into a folder, and return them. It overwrites nothing."""
    tables = {Path(folder).expanduser() / name: content for name, content in template_files().items()}
    if taken := [path for path in tables if path.exists()]:
        raise DataError(f"{taken[0]} exists. Choose a new or empty folder for the template.")
    try:
        for path, content in tables.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    except OSError as error:
        raise DataError(f"Cannot write {error.filename}: {error.strerror}.") from None
    return list(tables)


def template_files() -> dict[str, bytes]:
    """The content of each file, by its name."""
    files = {}
    for name, rows in _tables().items():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        files[f"{name}.csv"] = text.getvalue().encode()
    return files


def is_untouched(file: Path, empty: bytes) -> bool:
    """Whether a file is this part of the template, or that of an earlier release, which had fewer columns."""
    if file.stat().st_size > len(empty):
        return False
    theirs, ours = (
        list(csv.reader(content.decode(errors="replace").splitlines()))
        for content in (file.read_bytes(), empty)
    )
    kept = [ours[0].index(name) for name in theirs[0] if name in ours[0]] if theirs else []
    return theirs == ours or (len(kept) > 1 and theirs == [[row[at] for at in kept] for row in ours])


def _tables() -> dict[str, list[list[object]]]:
    entries = catalogue.shipped_entries() | catalogue.OPTIONAL
    regions = geography.regions().name_en
    tables: dict[str, list[list[object]]] = {}
    for frequency, code in _CODES.items():
        units = {name: entry.unit for name, entry in entries.items() if entry.frequencies[0] == frequency}
        periods = pd.period_range(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR}-12", freq=code)
        tables[frequency] = [["period", *units], ["unit", *units.values()]]
        tables[frequency] += [[period, *[""] * len(units)] for period in periods]
    for name, entry in entries.items():
        if entry.frequencies == (catalogue.REGIONAL,):
            tables[name] = [
                [name],
                [f"{entry.description}; {entry.unit}"],
                ["iso", "region", *_REGIONAL_YEARS],
            ]
            tables[name] += [[iso, region, *[""] * len(_REGIONAL_YEARS)] for iso, region in regions.items()]
    units = {name: entry.unit for name, entry in catalogue.BY_INDUSTRY.items()}
    tables["regional_by_industry"] = [["iso", "year", *units], ["unit", "", *units.values()]]
    tables["regional_by_industry"] += [
        [iso, year, *[""] * len(units)] for iso in regions.index for year in _REGIONAL_YEARS
    ]
    return tables | {
        name: [[*shipped.PARTNER_KEYS, *columns]] for name, columns in shipped.PARTNER_COLUMNS.items()
    }
