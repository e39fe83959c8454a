"""Tables of series by period: periods down or across, years over quarters, and month-by-year grids."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from rumacro.datasets.readers import limits
from rumacro.datasets.readers.files import read_grids
from rumacro.datasets.readers.grid import Grid, NoTableError, as_text
from rumacro.datasets.readers.headers import column_names, is_row_number, is_sentence, title
from rumacro.datasets.readers.numbers import holds_data, is_meant_as_number, is_missing, read_numbers
from rumacro.datasets.readers.periods import PER_YEAR, Label, parse_label, parse_year
from rumacro.datasets.readers.text import TOTAL, unmarked
from rumacro.datasets.readers.timeline import (
    FREQUENCY_WORDS,
    PERIOD_EXAMPLES,
    Axis,
    Stamp,
    find_axis,
    period_index,
    year_column,
)
from rumacro.errors import DataError

_SUBTOTAL = re.compile(r"(?:за )?год|year|annual|(?:i|ii|1|2) полугодие|9 месяцев|январь ?- ?\w+", re.I)
_DECEMBER_ON_DECEMBER = re.compile(r"к\s+декабрю", re.IGNORECASE)
_ONE_TABLE = "Keep one table to a sheet, or give read_series its range, as in cells='A1:Z12'."


def read_series(
    path: str | Path, sheet: str | int | None = None, *, cells: str | None = None
) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx or xls file into a frame of periods by series.

    The index is a sorted, gapless PeriodIndex of months, quarters or years; names are in lower case.
    `sheet` is a name or a position from 0; without it, the series of all sheets are joined. `cells`,
    such as "A14:CZ24", picks one of several tables on a sheet. Whatever is ambiguous raises a
    `DataError` with the file, the cell and the cause.
    """
    grids = read_grids(path, sheet)
    if cells is not None:
        grids = [grid.cropped(cells) for grid in grids]
    substantial = [holds_data(grid) for grid in grids]
    tables, refusals = [], []
    for grid, has_data in zip(grids, substantial, strict=True):
        try:
            frame = series_table(grid)
        except DataError as error:
            if has_data:
                raise
            refusals.append(error)  # most likely a sheet of notes
        else:
            if frame.notna().to_numpy().any():
                tables.append((grid, frame))
    if not tables:
        refusals.sort(key=lambda error: isinstance(error, NoTableError))
        raise refusals[0] if refusals else DataError(f"{Path(path).name}: its periods have no values.")
    return _regular(grids[0].file, _joined(tables))


def series_table(grid: Grid) -> pd.DataFrame:
    """The series of one sheet, on the periods that it lists."""
    axis = find_axis(grid)
    years_in = year_column(axis)
    if years_in is None and (header := _year_header(axis)) is not None:
        return _calendar(axis, header).sort_index()
    return _columns(axis, years_in).sort_index()


def _joined(tables: list[tuple[Grid, pd.DataFrame]]) -> pd.DataFrame:
    sheets = {FREQUENCY_WORDS[frame.index.freqstr[0]]: grid.sheet for grid, frame in tables}
    if len(sheets) > 1:
        listed = " and ".join(f"{words} data on {sheet!r}" for words, sheet in sheets.items())
        raise DataError(f"{tables[0][0].file} has {listed}. Choose one with sheet=.")
    uses = Counter(name for _, frame in tables for name in frame.columns)
    limits.check_cells(tables[0][0].file, (len(tables) > 1) * uses.total() * max(len(f) for _, f in tables))
    frames = [
        frame.set_axis([f"{n} [{grid.sheet}]" if uses[n] > 1 else n for n in frame.columns], axis="columns")
        for grid, frame in tables
    ]
    return pd.concat(frames, axis="columns", sort=True)


def _regular(file: str, frame: pd.DataFrame) -> pd.DataFrame:
    """Every period from the first value to the last, so that a lag never jumps a gap."""
    filled = frame.index[frame.notna().any(axis="columns")]
    periods = pd.period_range(filled[0], filled[-1], name="period")
    limits.check_cells(file, (len(periods) - len(frame)) * frame.shape[1])
    return frame.reindex(periods)


def _columns(axis: Axis, years_in: int | None) -> pd.DataFrame:
    """A column for each series."""
    grid = axis.grid
    # Where periods run across the file, what stands above them is a title, not a series.
    start = axis.column + 1 if grid.flipped else 0
    beside = [j for j in range(start, grid.width) if j not in (axis.column, years_in)]
    stamps = _stamps(axis, years_in, beside)
    rows = [stamp.row for stamp in stamps]
    first = next(i for i, label in enumerate(axis.labels) if label)
    columns = [j for j in beside if _holds_values(grid, rows, j)]
    if grid.flipped:
        _check_one_table(grid, rows, columns)
    empty = {j for j in columns if all(is_missing(grid.rows[i][j]) for i in rows)}
    names = column_names(grid, first, axis.column, columns, empty)
    columns = [j for j in columns if not is_row_number(grid, rows, j, names.get(j))]
    columns = [j for j in columns if j in names or j not in empty]
    if not columns:
        raise NoTableError(f"{grid.place}: no series stands beside the periods.")
    unnamed = [j for j in columns if j not in names]
    if unnamed and len(columns) > 1:
        i = next(i for i in rows if not is_missing(grid.rows[i][unnamed[0]]))
        cause = "belongs to no named series. Add the name or, if a comma split a number, quote the number."
        raise grid.error(i, unnamed[0], cause)
    above = title(grid, first, axis.column)
    index = period_index(grid, stamps)
    return pd.DataFrame(read_numbers(grid, rows, columns), index, [names.get(j, above) for j in columns])


def _holds_values(grid: Grid, rows: list[int], j: int) -> bool:
    """False for comments, for a second column of dates, and for a heading between rows of series."""
    cells = [cell for i in rows if (cell := grid.rows[i][j]) != ""]
    if not cells:
        return not grid.flipped
    if not grid.flipped and all((label := parse_label(c)) and label.kind in "QD" for c in cells):
        return False
    return any(map(is_meant_as_number, cells)) or all(map(is_missing, cells))


def _check_one_table(grid: Grid, rows: list[int], columns: list[int]) -> None:
    """A second row of periods, or of nothing but years, heads another table."""
    for j in range(columns[0] if columns else grid.width, grid.width):
        cells = (grid.rows[i][j] for i in rows)
        filled = [cell for cell in cells if cell != ""]
        if len(filled) < 2 or not all(map(parse_label, filled)):
            continue
        years = [parse_year(cell) for cell in filled]
        if None in years or (len(years) > 2 and set(np.diff(np.array(years))) == {1}):
            i = next(i for i in rows if grid.rows[i][j] != "")
            raise grid.error(i, j, f"starts a second table. {_ONE_TABLE}")


def _stamps(axis: Axis, years_in: int | None, beside: list[int]) -> list[Stamp]:
    """The rows that hold a period. A year stands for the quarters or months that follow it."""
    grid, labels = axis.grid, axis.labels
    labelled = [i for i, label in enumerate(labels) if label]
    has_bare = any(label and label.year is None for label in labels)
    stamps: list[Stamp] = []
    year = None
    for i in range(max(labelled[0] - (years_in is not None), 0), len(labels)):
        label, row = labels[i], grid.rows[i]
        stated = parse_year(row[years_in]) if years_in is not None else None
        if years_in is not None and label and row[years_in] != "" and stated is None:
            raise grid.error(i, years_in, "is not a year.")
        year = (label.year if label else None) or stated or year
        opens_year = (stated if label is None else label.kind == "Y") and has_bare
        if label and not opens_year:
            if year is None:
                raise grid.error(i, axis.column, "has no year beside it or before it.")
            year_ended = stamps and stamps[-1].label == (label.kind, year, PER_YEAR.get(label.kind))
            if year_ended and label.part == 1 and not (label.year or stated):
                raise grid.error(i, axis.column, f"follows the end of {year}, but no new year is given.")
            stamps.append(Stamp(label._replace(year=year), i, axis.column))
        elif i >= labelled[0] and not (opens_year and _starts_year(axis, i + 1)):
            _check_skipped(axis, i, beside, inside=i < labelled[-1], first=labelled[0])
    if not stamps:
        raise NoTableError(f"{grid.place}: no row or column of periods. Write them as {PERIOD_EXAMPLES}.")
    return stamps


def _starts_year(axis: Axis, i: int) -> bool:
    label = axis.labels[i] if i < len(axis.labels) else None
    return label is not None and label.year is None and label.part == 1


def _check_skipped(axis: Axis, i: int, beside: list[int], *, inside: bool, first: int) -> None:
    """A row without a period may be a heading, a total or the header again; other values would be lost."""
    grid, row = axis.grid, axis.grid.rows[i]
    text = unmarked(as_text(row[axis.column] or next((cell for cell in row if cell != ""), "")))
    if TOTAL.match(text) or _SUBTOTAL.fullmatch(text) or (first and row == grid.rows[first - 1]):
        return
    if not inside and is_sentence(row):
        return
    if any(is_meant_as_number(row[j]) for j in beside):
        raise grid.error(i, axis.column, f"is not a period, yet has values. Write it as {PERIOD_EXAMPLES}.")
    words = [j for j in beside if not is_missing(row[j])]
    if inside and words and not grid.flipped:
        raise grid.error(i, words[0], f"starts a second table. {_ONE_TABLE}")


def _year_header(axis: Axis) -> int | None:
    """The row of years above a column of quarters or months, in a grid of one by the other."""
    first = next((i for i, label in enumerate(axis.labels) if label and label.year is None), 0)
    for i in reversed(range(first)):
        if (label := axis.labels[i]) and label.kind != "D":
            return None
        row = axis.grid.rows[i]
        start = axis.column + 1 if axis.grid.flipped else 0
        if any(parse_year(row[j]) for j in range(start, len(row)) if j != axis.column):
            return i
        if not axis.grid.flipped and row[axis.column] != "" and any(row[axis.column + 1 :]):
            return None  # a header of names: any year above it is a title's
    return None


def _calendar(axis: Axis, header: int) -> pd.DataFrame:
    """One series, laid out as months or quarters by years."""
    grid = axis.grid
    start = axis.column + 1 if grid.flipped else 0
    beside = [j for j in range(start, grid.width) if j != axis.column]
    end = len(grid.rows)
    first = next(i for i in range(header + 1, end) if axis.labels[i])
    # Rosstat's price index goes on with December on December, which is another series.
    texts = ((i, as_text(grid.rows[i][axis.column])) for i in range(first, end))
    end = next((i for i, text in texts if _DECEMBER_ON_DECEMBER.match(text)), end)
    parts = {i: label for i in range(first, end) if (label := axis.labels[i])}
    for i in range(header + 1, end):
        if i not in parts:
            _check_skipped(axis, i, beside, inside=False, first=header + 1)
        elif parts[i].year is not None:
            raise grid.error(i, axis.column, f"has a year of its own, under a row of years. {_ONE_TABLE}")
    years = {j: year for j in beside if (year := parse_year(grid.rows[header][j]))}
    for j in beside:
        has_values = any(is_meant_as_number(grid.rows[i][j]) for i in parts)
        if j not in years and has_values and not TOTAL.match(as_text(grid.rows[header][j])):
            raise grid.error(header, j, "is not a year, yet has values.")
    # A year given twice is reported at its own cell, not at the first month under it.
    period_index(grid, [Stamp(Label("Y", year), header, j) for j, year in years.items()])
    stamps = [
        Stamp(p._replace(year=year), i, axis.column) for i, p in parts.items() for year in years.values()
    ]
    index = period_index(grid, stamps)
    name = title(grid, header, axis.column)
    return pd.DataFrame({name: read_numbers(grid, list(parts), list(years)).ravel()}, index)
