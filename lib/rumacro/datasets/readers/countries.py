"""Tables with a row for each country and year: Russia's trade with its partners, and their growth."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from rumacro.datasets.readers.grid import Cell, Grid, as_text
from rumacro.datasets.readers.headers import as_name
from rumacro.datasets.readers.numbers import is_number, read_numbers
from rumacro.datasets.readers.periods import parse_year
from rumacro.datasets.readers.table import left_out, unread_sheets, warn
from rumacro.datasets.shipped import PARTNER_COLUMNS, PARTNER_KEYS
from rumacro.errors import DataError

__all__ = ["read_partners", "which_table"]

_HEADER_ROWS = 12
_GROWTH_RANGE = (-70, 150)  # wider than wars and oil finds have made it
_USUAL_GROWTH = 30
_ENOUGH_TO_JUDGE = 5


def which_table(path: Path, grids: list[Grid]) -> str | None:
    """The partners' table that a file holds, by its header or else by its name."""
    for name in PARTNER_COLUMNS:
        if any(_header_row(grid, name) is not None for grid in grids):
            return name
    return _key(path.stem) if _key(path.stem) in PARTNER_COLUMNS else None


def read_partners(name: str, file: str, grids: list[Grid]) -> pd.DataFrame:
    """The table's columns by country and year, checked. It is empty if the file holds only its header."""
    wanted = (*PARTNER_KEYS, *PARTNER_COLUMNS[name])
    headed = [(grid, top) for grid in grids if (top := _header_row(grid, name)) is not None]
    if not headed:
        raise DataError(
            f"{file} needs a header with the columns {', '.join(wanted)}, and a row for each country and "
            f"year, as in data/{name}.csv."
        )
    if len(headed) > 1:
        raise DataError(f"{name} is given twice: in {headed[0][0].place} and in {headed[1][0].place}.")
    grid, top = headed[0]
    header = [_key(cell) for cell in grid.rows[top]]
    for j, column in enumerate(header):
        if column in wanted and column in header[:j]:
            raise grid.error(top, j, "heads two columns. Keep one.")
    country, year, *columns = map(header.index, wanted)
    rows = [i for i in range(top + 1, len(grid.rows)) if _is_record(grid.rows[i], grid.rows[top])]
    if not rows:
        return pd.DataFrame()
    index = pd.MultiIndex.from_tuples(_labels(grid, rows, country, year), names=PARTNER_KEYS)
    values = read_numbers(grid, rows, columns)
    _check(name, grid, rows, columns, values)
    warn(left_out(grid, rows, columns, [country, year]) + unread_sheets(g for g in grids if g is not grid))
    return pd.DataFrame(values, index, PARTNER_COLUMNS[name]).dropna(how="all").sort_index()


def _key(cell: Cell) -> str:
    return re.sub(r"[\s_-]+", "_", as_name(cell).strip())


def _header_row(grid: Grid, name: str) -> int | None:
    wanted = {*PARTNER_KEYS, *PARTNER_COLUMNS[name]}
    return next((i for i, row in enumerate(grid.rows[:_HEADER_ROWS]) if wanted <= set(map(_key, row))), None)


def _is_record(row: Sequence[Cell], header: Sequence[Cell]) -> bool:
    """Not the header repeated, nor a line of units or a note, which hold no number."""
    return row != header and any(map(is_number, row))


def _labels(grid: Grid, rows: list[int], country: int, year: int) -> list[tuple[str, int]]:
    seen: dict[tuple[str, int], int] = {}
    for i in rows:
        code, when = as_text(grid.rows[i][country]).upper(), parse_year(grid.rows[i][year])
        if not re.fullmatch("[A-Z]{3}", code):
            raise grid.error(
                i, country, "is not a three-letter country code, such as DEU or, for the total, WLD."
            )
        if when is None:
            raise grid.error(i, year, "is not a year, such as 2015.")
        if (code, when) in seen:
            first = grid.row_numbers[seen[code, when]]
            raise grid.error(i, country, f"has a second row for {when}; the first is row {first}.")
        seen[code, when] = i
    return list(seen)


def _check(name: str, grid: Grid, rows: list[int], columns: list[int], values: np.ndarray) -> None:
    if name == "partner_trade":
        impossible, cause = values < 0, "is negative, which neither exports nor imports can be."
    else:
        _check_unit_of_growth(grid, values[np.isfinite(values)])
        impossible = (values < _GROWTH_RANGE[0]) | (values > _GROWTH_RANGE[1])
        cause = "is no possible growth of GDP in per cent a year."
    for a, b in np.argwhere(impossible)[:1]:
        raise grid.error(rows[a], columns[b], cause)


def _check_unit_of_growth(grid: Grid, growth: np.ndarray) -> None:
    if not growth.size:
        return
    several = growth.size >= _ENOUGH_TO_JUDGE
    slips = {
        "an index or a level": np.median(growth) > _USUAL_GROWTH,
        "a fraction, such as 0.025": several and np.quantile(np.abs(growth), 0.9) < 0.2,
        "a ratio, such as 1.025": several and np.ptp(growth) > 0 and np.quantile(abs(growth - 1), 0.9) < 0.2,
    }
    if slip := next((words for words, found in slips.items() if found), None):
        raise DataError(
            f"{grid.place}: gdp_growth_pct should be in per cent a year, such as 2.5, but looks like {slip}."
        )
