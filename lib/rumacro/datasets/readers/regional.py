"""Tables of regions by year: a column for each year, or a row for each region and year."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from rumacro.datasets import geography
from rumacro.datasets.readers.files import read_grids
from rumacro.datasets.readers.grid import Cell, Grid, NoTableError, as_text
from rumacro.datasets.readers.headers import UNTITLED, as_name, column_names, is_sentence, is_unit_row, spread
from rumacro.datasets.readers.numbers import holds_data, is_meant_as_number, is_missing, read_numbers
from rumacro.datasets.readers.periods import Label, parse_label
from rumacro.datasets.readers.region_names import COUNTRY, LEFT_OUT, REMAINDER, identify, nearest
from rumacro.datasets.readers.text import ROW_NUMBER
from rumacro.errors import DataError

Headings = dict[int, tuple[str, int]]
"""For each column of values, the name of its table ("" for none) and its year."""

_YEAR_IN_NAME = re.compile(r"(\D*?)[ _,]*((?:19|20)\d\d)(?: ?(?:года?|г)\b\.?)?(\D*)")
_PERIOD_HEADING = re.compile(r"years?|годы?|period|период|month|месяц|date|дата")
_CODE_HEADING = re.compile(r"\b(?:код|code|окато|октмо|okato|oktmo)\b")
_LONGEST_HEADING = 200


def read_regional(path: str | Path, sheet: str | int | None = None) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx or xls file into a frame of ISO region codes by integer years.

    Rows are those of the 80 regions of `data/regions.csv` that the file lists, in that order; Arkhangelsk
    and Tyumen include their okrugs. `sheet` is a name or a position from 0, needed if several sheets
    hold tables. Whatever is ambiguous raises a `DataError` with the file, the cell and the cause.
    """
    grids = read_grids(path, sheet)
    found = [grid for grid in grids if is_regional(grid)]
    if len(found) > 1:
        found = [grid for grid in found if holds_data(grid)] or found
    if len(found) > 1:
        sheets = ", ".join(repr(grid.sheet) for grid in found)
        raise DataError(f"{found[0].file} has several regional tables. Choose one with sheet=: {sheets}.")
    if not grids:
        raise DataError(f"{Path(path).name} has no worksheet.")
    grid = (found or grids)[0]
    tables = regional_tables(grid)
    if len(tables) > 1:
        raise DataError(f"{grid.place} has several tables ({', '.join(tables)}). Keep one to a sheet.")
    table = next(iter(tables.values())).drop(index=COUNTRY, errors="ignore")
    if table.isna().all(axis=None):
        raise DataError(f"{grid.place}: its regions have no values.")
    return table


def is_regional(grid: Grid) -> bool:
    """Whether a row or a column lists regions, as against a mention of the country in a title."""
    return _region_column(grid) is not None


def regional_tables(grid: Grid) -> dict[str, pd.DataFrame]:
    """The tables of one sheet, with the country's row as "RU". One without a name is `UNTITLED`."""
    found = _region_column(grid)
    if found is None:
        raise NoTableError(f"{grid.place}: no row or column of regions. Use names or ISO codes, as RU-MOW.")
    grid, axis = found
    first = next(i for i, row in enumerate(grid.rows) if _is_table_row(grid, i, axis))
    for i in reversed(range(first)):
        headings = [as_name(cell) for cell in grid.rows[i]]
        for j, heading in enumerate(headings):
            if j != axis and _PERIOD_HEADING.fullmatch(heading) and parse_label(grid.rows[first][j]):
                return _long(grid, axis, i, j)
    return _wide(grid, axis, first)


def _region_column(grid: Grid) -> tuple[Grid, int] | None:
    best, most = None, (0, 1)  # one name with no value beside it is a mention, as "Москва, 2020" is
    for view in (grid, grid.transposed()):
        for j in view.edge_columns():
            texts = (row for row in view.rows if isinstance(cell := row[j], str) and cell[:1] > "9")
            rows = [row for row in texts if identify(row[j]) not in (None, COUNTRY, LEFT_OUT)]
            score = (len(rows) if len(rows) > 1 else sum(map(_has_values, rows)), len(rows))
            if score > most:
                best, most = (view, j), score
    return best


def _has_values(row: Sequence[Cell]) -> bool:
    return any(is_meant_as_number(cell) and not parse_label(cell) for cell in row)


def _is_table_row(grid: Grid, i: int, axis: int) -> bool:
    """A region's row; a row of the country or of a total counts only if it is not a title or the header."""
    code = identify(grid.rows[i][axis])
    if code in (COUNTRY, LEFT_OUT):
        return _has_values(grid.rows[i])
    return code is not None


def _region_rows(grid: Grid, axis: int, header: int, columns: list[int]) -> dict[int, str]:
    """The code of each row that we keep. A row that names no region may not have values."""
    codes, remainders = {}, {}
    last = next(i for i in reversed(range(len(grid.rows))) if identify(grid.rows[i][axis]))
    for i in range(header + 1, len(grid.rows)):
        row = grid.rows[i]
        code = identify(row[axis])
        if code is None:
            repeats_header = all(row[j] == grid.rows[header][j] for j in columns)
            has_values = any(is_meant_as_number(row[j]) for j in columns)
            is_note = i > last and is_sentence(row)
            if has_values and not (repeats_header or is_note or is_unit_row(row, axis)):
                raise grid.error(i, axis, f"is not a known region. {nearest(as_text(row[axis]))}")
        elif code.startswith(REMAINDER):
            remainders[code.removeprefix(REMAINDER)] = i
        elif code != LEFT_OUT:
            codes[i] = code
    for code in sorted(remainders.keys() - set(codes.values())):
        cause = "is only part of a region. Add the row of the whole region, with its okrugs."
        raise grid.error(remainders[code], axis, cause)
    return codes


def _wide(grid: Grid, axis: int, first: int) -> dict[str, pd.DataFrame]:
    header, headings = _year_headings(grid, axis, first)
    codes = _region_rows(grid, axis, header, list(headings))
    _check_unique(grid, {(i, axis): code for i, code in codes.items()})
    _check_unique(
        grid, {(header, j): f"{year}{name and f' of {name}'}" for j, (name, year) in headings.items()}
    )
    for j in range(axis + 1 if grid.flipped else 0, grid.width):
        if j != axis and j not in headings and any(is_meant_as_number(grid.rows[i][j]) for i in codes):
            _check_aside(grid, axis, header, headings, j)
    values = read_numbers(grid, list(codes), list(headings))
    labels = pd.MultiIndex.from_tuples(list(headings.values()))
    frame = pd.DataFrame(values, list(codes.values()), labels)
    return {name or UNTITLED: _arranged(frame[name]) for name in labels.unique(0)}


def _check_aside(grid: Grid, axis: int, header: int, headings: Headings, j: int) -> None:
    """Numbers under no year may be row numbers, codes or, after the years, ranks; not a mistyped year."""
    heading = as_name(grid.rows[header][j]) or (as_name(grid.rows[header - 1][j]) if header else "")
    if _CODE_HEADING.search(heading) or ROW_NUMBER.fullmatch(heading) or (j < min(axis, *headings)):
        return
    new_years = set(map(int, re.findall(r"\d{4}", heading))) - {year for _, year in headings.values()}
    if j < max(headings) or new_years or not re.search(r"[^\W\d]{3}", heading):
        raise grid.error(header, j, "is not a year, yet has values.")


def _year_headings(grid: Grid, axis: int, first: int) -> tuple[int, Headings]:
    """The row of years, and what it says."""
    best: tuple[int, Headings] = (0, {})
    for i in range(first):
        cells = [(j, cell) for j, cell in enumerate(grid.rows[i]) if j != axis and cell != ""]
        labels = [(j, parse_label(cell)) for j, cell in cells]
        years = {j: ("", label.year) for j, label in labels if label and label.year and label.kind in "YD"}
        if not years:
            parts = [(j, _YEAR_IN_NAME.fullmatch(as_name(cell)[:_LONGEST_HEADING])) for j, cell in cells]
            years = {j: ((m[1] + m[3]).strip(" _,"), int(m[2])) for j, m in parts if m}
            years = years if not any(label for _, label in labels) else {}
        if years and len(years) >= len(best[1]):
            best = (i, years)
    header, headings = best
    if not headings:
        raise DataError(f"{grid.place}: no years head the regions' values. Give a column to each year.")
    if header and max(Counter(headings.values()).values()) > 1:
        groups = spread(grid.rows[header - 1])
        if len({groups[j] for j in headings}) > 1:
            headings = {j: (groups[j], year) for j, (_, year) in headings.items()}
    return header, headings


def _long(grid: Grid, axis: int, header: int, period_column: int) -> dict[str, pd.DataFrame]:
    others = [j for j in range(grid.width) if j not in (axis, period_column)]
    codes = _region_rows(grid, axis, header, others)
    labels: dict[int, Label] = {}
    for i in codes:
        label = parse_label(grid.rows[i][period_column])
        if label is None or label.year is None or label.kind == "Q":
            raise grid.error(i, period_column, "is not a year.")
        labels[i] = label
    when = {i: f"{year}-{part:02}" if kind == "M" else str(year) for i, (kind, year, part) in labels.items()}
    _check_unique(grid, {(i, axis): f"{code} in {when[i]}" for i, code in codes.items()})
    cells = {j: [grid.rows[i][j] for i in codes] for j in others}
    columns = [j for j in others if any(map(is_meant_as_number, cells[j])) or all(map(is_missing, cells[j]))]
    names = column_names(grid, header + 1, axis, columns)
    for j in columns:
        if j not in names and j and any(map(is_meant_as_number, cells[j])):
            raise grid.error(header, j, "should name the values under it.")
    names = {j: name for j, name in names.items() if j or not ROW_NUMBER.fullmatch(name)}
    names = {j: name for j, name in names.items() if not _CODE_HEADING.search(name)}
    if not names or not codes:
        raise DataError(f"{grid.place}: its regions have no values.")
    index = pd.MultiIndex.from_arrays([list(codes.values()), [label.year for label in labels.values()]])
    frame = pd.DataFrame(read_numbers(grid, list(codes), list(names)), index, list(names.values()))
    monthly = [i for i, label in labels.items() if label.kind == "M"]
    if monthly:
        if list(frame.columns) != ["wage_rub"] or len(monthly) < len(labels):
            cause = "is a month. Regional tables are annual; only wage_rub may be given by month."
            raise grid.error(monthly[0], period_column, cause)
        by_year = frame.groupby(level=[0, 1])
        frame = by_year.mean().where(by_year.count() == 12, np.nan)
    return {name: _arranged(frame[name].unstack()) for name in frame.columns}


def _check_unique(grid: Grid, keys: dict[tuple[int, int], str]) -> None:
    seen: dict[str, tuple[int, int]] = {}
    for cell, key in keys.items():
        if (other := seen.setdefault(key, cell)) != cell:
            raise grid.error(*cell, f"is a duplicate: {key} is also in cell {grid.address(*other)}.")


def _arranged(table: pd.DataFrame) -> pd.DataFrame:
    order = [code for code in (COUNTRY, *geography.regions().index) if code in table.index]
    years = pd.Index(sorted(table.columns), dtype="int64", name="year")
    return table.reindex(index=pd.Index(order, name="iso"), columns=years)
