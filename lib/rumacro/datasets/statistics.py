"""The statistics of one run: ours, with any that the user supplies in their place."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from rumacro.datasets import geography, shipped
from rumacro.errors import DataError, unknown_name
from rumacro.paths import DATA


@dataclass(frozen=True, eq=False)
class Statistics:
    """Named series and regional tables. Every call returns a copy, free to change."""

    _series: Mapping[str, pd.Series] = field(repr=False)
    _regional: Mapping[str, pd.DataFrame] = field(repr=False)
    replaced: dict[str, str]
    """For each series taken from the user, the name of the file that held it."""
    unused: tuple[str, ...]
    """The user's table files that gave no series."""
    checksums: dict[str, str] = field(repr=False)
    """SHA-256 of every file read, by file name; the user's files start with "user/"."""
    _partners: Mapping[str, pd.DataFrame] = field(repr=False, default_factory=shipped.partners)

    def has(self, name: str) -> bool:
        """Whether we ship this series or the user supplied it."""
        return name in self._series or name in self._regional or name in self._partners

    def series(self, name: str) -> pd.Series:
        """A float series on a PeriodIndex, from its first to its last value; gaps inside are NaN."""
        if name not in self._series:
            raise DataError(unknown_name("series", name, self._series))
        series = self._series[name]
        periods = pd.period_range(series.first_valid_index(), series.last_valid_index(), name="period")
        return series.reindex(periods).rename(name).copy()

    def regional(self, name: str) -> pd.DataFrame:
        """The 80 regions, in the order of `geography.regions()`, by integer years; gaps are NaN."""
        return self._table(name).reindex(geography.regions().index)

    def national(self, name: str) -> pd.Series:
        """The whole country's row of a regional table, by integer years; NaN if the table has none."""
        return self._table(name).reindex(["RU"]).iloc[0].rename(name)

    def partners(self, name: str) -> pd.DataFrame:
        """`partner_trade` or `partner_gdp`, indexed by three-letter country code and year."""
        if name not in self._partners:
            raise DataError(unknown_name("table of partners", name, self._partners))
        return self._partners[name].copy()

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self._regional:
            raise DataError(unknown_name("regional table", name, self._regional))
        table = self._regional[name].dropna(axis="columns", how="all").astype(float)
        return table.set_axis(pd.Index(table.columns, dtype="int64", name="year"), axis="columns")


def load_statistics(data_dir: str | Path | None = None) -> Statistics:
    """Read `data/` afresh, and take each series found in `data_dir` in place of ours, whole.

    A `DataError` names the file and the cause for a table that cannot be read, a name that we do not
    know, a series given twice, and values that are impossible or in another unit. A `DataWarning` names
    values that are implausible, and numbers and files that were left out.
    """
    series, regional, partners = shipped.series(), shipped.regional(), shipped.partners()
    ours = (path for path in sorted(DATA.iterdir()) if path.suffix in (".csv", ".geojson"))
    checksums = {path.name: shipped.checksum(path) for path in ours}
    replaced: dict[str, str] = {}
    unused: list[str] = []
    if data_dir is not None:
        from rumacro.datasets.folder import read_folder

        found, unused = read_folder(Path(data_dir).expanduser(), series | regional)
        for name, supplied in sorted(found.items()):
            if name not in partners:
                (regional if isinstance(supplied.values, pd.DataFrame) else series)[name] = supplied.values
            elif supplied.values.equals(partners[name]):
                continue
            else:
                partners[name] = supplied.values
            replaced[name] = supplied.file.name
        # The mapping decides the values no less than the files that it points to.
        files = {path for supplied in found.values() for path in (supplied.file, supplied.mapping) if path}
        checksums |= {
            f"user/{path.name}": hashlib.sha256(path.read_bytes()).hexdigest() for path in sorted(files)
        }
    return Statistics(series, regional, replaced, tuple(unused), checksums, partners)
