"""Tables of regions by year: a column for each year, or a row for each region and year."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from rumacro.datasets import geography
from rumacro.datasets.readers.files import read_grids
from rumacro.datasets.readers.grid import Cell, Grid, NoTableError
from rumacro.datasets.readers.headers import UNTITLED, as_name, column_names, spread
from rumacro.datasets.readers.numbers import (
    holds_data,
    is_meant_as_number,
    is_missing,
    is_number,
    read_numbers,
)
from rumacro.datasets.readers.periods import Label, is_year_to_date, parse_label, parse_labels
from rumacro.datasets.readers.region_names import COUNTRY, LEFT_OUT, identify
from rumacro.datasets.readers.region_rows import dimension, region_rows
from rumacro.datasets.readers.table import (
    Table,
    left_out,
    listed,
    picked,
    positions,
    unread_sheets,
    warn,
)
from rumacro.datasets.readers.text import ATTRIBUTE, CODE, ROW_NUMBER
from rumacro.errors import DataError

Headings = dict[int, tuple[str, int]]
"""For each column of values, the name of its table ("" for none) and its year."""

_YEAR_IN_NAME = re.compile(r"(\D*?)[ _,]*((?:19|20)\d\d)(?: ?(?:года?|г)\b\.?)?(\D*)")
_PERIOD_HEADING = re.compile(r"years?|годы?|period|период|month|месяц|date|дата")
_WHOLE_YEAR = re.compile(r"(?:январь-)?декабрь|(?:jan\w*-)?dec\w*")
_MOST_YEARS = 40
_LONGEST_HEADING = 200


def read_regional(
    path: str | Path, sheet: str | int | None = None, *, pick: str | None = None
) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx or xls file into a frame of ISO region codes by integer years.

    Rows are those of the 80 regions of `data/regions.csv` that the file lists, in that order; Arkhangelsk
    and Tyumen include their okrugs. `sheet` is a name or a position from 0, needed if several sheets
    hold tables. `pick` names one of several tables on the sheet, such as an industry. Whatever is
    ambiguous raises a `DataError` with the file, the cell and the cause, and numbers that are left out
    are named in a `DataWarning`.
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
    tables = find_regional(grid, pick, country=False)
    if len(tables) > 1:
        advice = f"Choose one, as by pick={next(iter(tables))!r}."
        raise DataError(f"{grid.place} has several tables ({listed(tables)}). {advice}")
    table = next(iter(tables.values()))
    values = table.values.drop(index=COUNTRY, errors="ignore")
    if values.isna().all(axis=None):
        raise DataError(f"{grid.place}: its regions have no values.")
    warn([*table.remarks, *unread_sheets(other for other in grids if other is not grid)])
    return values


def is_regional(grid: Grid) -> bool:
    """Whether a row or a column lists regions, as against a mention of the country in a title."""
    return _region_column(grid) is not None


def regional_tables(grid: Grid) -> dict[str, pd.DataFrame]:
    """The tables of one sheet, with the country's row as "RU". One without a name is `UNTITLED`."""
    return {name: table.values for name, table in find_regional(grid).items()}


def find_regional(
    grid: Grid, pick: str | None = None, *, country: bool = True, parts: bool = False
) -> dict[str, Table]:
    """The tables of one sheet, or the one picked. Without `country`, its row is reported as left out.

    A part of the year, such as January, is a table only if it is picked or `parts` are asked for.
    """
    found = _region_column(grid)
    if found is None:
        raise NoTableError(f"{grid.place}: no row or column of regions. Use names or ISO codes, as RU-MOW.")
    grid, axis = found
    first = next(i for i, row in enumerate(grid.rows) if _is_table_row(grid, i, axis))
    periods = [
        (i, j)
        for i in range(first)
        for j, cell in enumerate(grid.rows[i])
        if j != axis and _PERIOD_HEADING.fullmatch(as_name(cell)) and parse_label(grid.rows[first][j])
    ]
    if periods:
        header, column = max(periods, key=lambda cell: cell[0])
        tables = _long(grid, axis, header, column, country)
    else:
        tables = _wide(grid, axis, first, country, is_picked=parts or pick is not None)
    return tables if pick is None else {pick: picked(tables, pick, grid.place)}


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
    suspects = (j for j, cell in enumerate(row) if is_meant_as_number(cell) and not parse_label(cell))
    # A year with a footnote digit shows only beside the other years, of which a header has few.
    labels = parse_labels(row[:_MOST_YEARS])
    return any(j >= _MOST_YEARS or not labels[j] for j in suspects)


def _is_table_row(grid: Grid, i: int, axis: int) -> bool:
    """A region's row; a row of the country or of a total counts only if it is not a title or the header."""
    code = identify(grid.rows[i][axis])
    if code in (COUNTRY, LEFT_OUT):
        return _has_values([cell for j, cell in enumerate(grid.rows[i]) if j != axis])
    return code is not None


def _wide(grid: Grid, axis: int, first: int, country: bool, *, is_picked: bool) -> dict[str, Table]:
    header, headings = _year_headings(grid, axis, first)
    header, headings = _under_years(grid, header, first, headings, is_picked=is_picked)
    columns = list(headings)
    codes = region_rows(grid, axis, header, columns)
    # A region's own row may be a mere heading over its industries.
    if any(not identify(grid.rows[i][axis]) for i in codes):
        codes = {i: code for i, code in codes.items() if any(grid.rows[i][j] != "" for j in columns)}
    keys = dimension(grid, axis, header, codes, [j for j in range(columns[0]) if j != axis])
    _check_unique(grid, {(i, axis): _of(codes[i], key) for i, key in zip(codes, keys, strict=True)})
    _check_unique(grid, {(header, j): _of(year, name) for j, (name, year) in headings.items()})
    for j in range(axis + 1 if grid.flipped else 0, grid.width):
        if j != axis and j not in headings and any(is_meant_as_number(grid.rows[i][j]) for i in codes):
            _check_aside(grid, axis, header, headings, j)
    names, years = zip(*headings.values(), strict=True)
    remarks = _left_out(grid, axis, codes, columns, [], country)
    return _tables(grid, codes, keys, dict(zip(columns, names, strict=True)), np.array([years]), remarks)


def _tables(
    grid: Grid,
    codes: dict[int, str],
    keys: list[str],
    names: dict[int, str],
    years: np.ndarray,
    remarks: tuple[str, ...],
) -> dict[str, Table]:
    """A table for each key of the rows and name of the columns. `years` is one row, or one column.

    Where a region has several values in a year, they are its months: only all twelve have a mean.
    """
    rows, columns = list(codes), list(names)
    values, cells = read_numbers(grid, rows, columns), positions(grid, rows, columns)
    order = pd.Index([COUNTRY, *geography.regions().index], name="iso")
    regions, years = order.get_indexer(list(codes.values())), np.broadcast_to(years, values.shape)
    tables = {}
    for key, down in _grouped(keys).items():
        present, region = np.unique(regions[down], return_inverse=True)
        for name, across in _grouped(names.values()).items():
            part = np.ix_(down, across)
            span, year = np.unique(years[part], return_inverse=True)
            at = (region[:, None], year.reshape(len(down), -1))
            total, count, where = (np.zeros((len(present), len(span))) for _ in range(3))
            np.add.at(total, at, values[part])
            np.add.at(count, at, 1)
            where[at] = cells[part]
            whole = count == (12 if count.max() > 1 else 1)
            axes = (order[present], pd.Index(span, dtype="int64", name="year"))
            means, places = (
                pd.DataFrame(np.where(whole, a, np.nan), *axes) for a in (total / count.max(), where)
            )
            tables[": ".join(filter(None, (key, name))) or UNTITLED] = Table(grid, means, places, remarks)
    return tables


def _grouped(words: Iterable[str]) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for n, word in enumerate(words):
        groups.setdefault(word, []).append(n)
    return groups


def _of(item: object, name: str) -> str:
    return f"{item} of {name}" if name else str(item)


def _left_out(
    grid: Grid, axis: int, codes: dict[int, str], columns: list[int], labels: list[int], country: bool
) -> tuple[str, ...]:
    rows = [i for i, code in codes.items() if country or code != COUNTRY]
    if not rows:
        raise DataError(f"{grid.place}: its regions have no values.")
    counters = [0] if any(ROW_NUMBER.fullmatch(as_name(row[0])) for row in grid.rows[: rows[0]]) else []
    return tuple(left_out(grid, rows, columns, [axis, *labels, *counters]))


def _under_years(
    grid: Grid, header: int, first: int, headings: Headings, *, is_picked: bool
) -> tuple[int, Headings]:
    """Months or industries under each year make a table each; a part of the year must be asked for."""
    for i in range(header + 1, first):
        found: Headings = {}
        spellings: dict[object, str] = {}
        year = 0
        for j in range(min(headings), grid.width):
            year = headings[j][1] if j in headings else year
            if name := re.sub(" ?- ?", "-", as_name(grid.rows[i][j])):
                found[j] = (spellings.setdefault(parse_label(name) or name, name), year)
        names = list(spellings.values())
        parts = [j for j, (name, _) in found.items() if parse_label(name) or is_year_to_date(name)]
        is_split = len({year for _, year in found.values()}) < len(found) and len(names) > 1
        if not (headings.keys() <= found.keys() and (parts or is_split)) or any(map(is_number, names)):
            continue
        whole = [name for name in names if _WHOLE_YEAR.fullmatch(name)]
        if parts and not is_picked:
            if len(names) == 1 and whole:
                break
            advice = f"Choose one part, as by pick={(whole or names)[-1]!r}, or use read_series."
            raise grid.error(i, parts[0], f"is part of a year, and regional tables are annual. {advice}")
        return i, found
    return header, headings


def _check_aside(grid: Grid, axis: int, header: int, headings: Headings, j: int) -> None:
    """Numbers under no year may be row numbers, codes or, after the years, ranks; not a mistyped year."""
    heading = as_name(grid.rows[header][j]) or (as_name(grid.rows[header - 1][j]) if header else "")
    if CODE.search(heading) or ROW_NUMBER.fullmatch(heading) or (j < min(axis, *headings)):
        return
    new_years = set(map(int, re.findall(r"\d{4}", heading))) - {year for _, year in headings.values()}
    if j < max(headings) or new_years or not re.search(r"[^\W\d]{3}", heading):
        raise grid.error(header, j, "is not a year, yet has values.")


def _year_headings(grid: Grid, axis: int, first: int) -> tuple[int, Headings]:
    """The row of years, and what it says."""
    best: tuple[int, Headings] = (0, {})
    for i in range(first):
        cells = [(j, cell) for j, cell in enumerate(grid.rows[i]) if j != axis and cell != ""]
        labels = list(zip((j for j, _ in cells), parse_labels([cell for _, cell in cells]), strict=True))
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


def _long(grid: Grid, axis: int, header: int, period_column: int, country: bool) -> dict[str, Table]:
    others = [j for j in range(grid.width) if j not in (axis, period_column)]
    codes = region_rows(grid, axis, header, others)
    labels: dict[int, Label] = {}
    for i in codes:
        label = parse_label(grid.rows[i][period_column])
        if label is None or label.year is None or label.kind == "Q":
            raise grid.error(i, period_column, "is not a year.")
        labels[i] = label
    when = {i: f"{p.year}-{p.part:02}" if p.kind == "M" else str(p.year) for i, p in labels.items()}
    cells = {j: [grid.rows[i][j] for i in codes] for j in others}
    columns = [j for j in others if any(map(is_meant_as_number, cells[j])) or all(map(is_missing, cells[j]))]
    names = column_names(grid, header + 1, axis, columns)
    for j in columns:
        if j not in names and j and any(map(is_meant_as_number, cells[j])):
            raise grid.error(header, j, "should name the values under it.")
    names = {j: name for j, name in names.items() if j or not ROW_NUMBER.fullmatch(name)}
    names = {j: name for j, name in names.items() if not CODE.search(name)}
    if not names or not codes:
        raise DataError(f"{grid.place}: its regions have no values.")
    # SDMX has one column of values; the numbers beside it describe them.
    names = {j: UNTITLED for j, name in names.items() if name.startswith("obs_value")} or names
    columns = list(names)
    words = [j for j in others if j not in names and not parse_label(cells[j][0])]
    keys = dimension(grid, axis, header, codes, words)
    if len({(code, when[i]) for i, code in codes.items()}) == len(codes):
        # Nothing overlaps. A series changes in most regions; a source or a federal district does not count.
        words = [j for j in words if j < columns[0] and not ATTRIBUTE.search(as_name(grid.rows[header][j]))]
        keys = dimension(grid, axis, header, codes, words)
        if len(set(zip(codes.values(), keys, strict=True))) < 1.5 * len(set(codes.values())):
            keys = [""] * len(codes)
    _check_unique(
        grid, {(i, axis): _of(f"{codes[i]} in {when[i]}", key) for i, key in zip(codes, keys, strict=True)}
    )
    monthly = [i for i, label in labels.items() if label.kind == "M"]
    if monthly:
        if list(names.values()) != ["wage_rub"] or len(monthly) < len(labels):
            cause = "is a month. Regional tables are annual; only wage_rub may be given by month."
            raise grid.error(monthly[0], period_column, cause)
        years = {i: (key, codes[i], labels[i].year) for i, key in zip(codes, keys, strict=True)}
        months = Counter(year for i, year in years.items() if not is_missing(grid.rows[i][columns[0]]))
        codes = {i: code for i, code in codes.items() if months[years[i]] == 12}
        keys = [years[i][0] for i in codes]
    remarks = _left_out(grid, axis, codes, columns, [period_column], country)
    names = dict.fromkeys(names, "") if any(keys) and len(names) == 1 else names
    return _tables(grid, codes, keys, names, np.array([[labels[i].year] for i in codes]), remarks)


def _check_unique(grid: Grid, keys: dict[tuple[int, int], str]) -> None:
    seen: dict[str, tuple[int, int]] = {}
    for cell, key in keys.items():
        if (other := seen.setdefault(key, cell)) != cell:
            raise grid.error(*cell, f"is a duplicate: {key} is also in cell {grid.address(*other)}.")
