"""Tables of series by period: periods down or across, years over quarters, and month-by-year grids."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from rumacro.datasets.readers import limits, long_form
from rumacro.datasets.readers.files import read_grids
from rumacro.datasets.readers.grid import Grid, NoTableError, as_text
from rumacro.datasets.readers.headers import column_names, is_row_number, is_sentence, title
from rumacro.datasets.readers.means import averaged
from rumacro.datasets.readers.numbers import (
    holds_data,
    is_meant_as_number,
    is_missing,
    is_number,
    read_numbers,
)
from rumacro.datasets.readers.periods import (
    PER_YEAR,
    Label,
    is_year_to_date,
    parse_label,
    parse_labels,
    parse_year,
)
from rumacro.datasets.readers.table import Table, left_out, positions, unread_sheets, warn
from rumacro.datasets.readers.text import TOTAL, unmarked
from rumacro.datasets.readers.timeline import (
    FREQUENCY_WORDS,
    PERIOD_EXAMPLES,
    Axis,
    Stamp,
    find_axis,
    frequency_code,
    of_frequency,
    period_index,
    year_column,
)
from rumacro.errors import DataError

_SUBTOTAL = re.compile(r"(?:за )?год|year|annual|(?:ii|2) полугодие", re.IGNORECASE)
_DECEMBER_ON_DECEMBER = re.compile(r"к\s+декабрю", re.IGNORECASE)
_ONE_TABLE = "Keep one table to a sheet, or give its range, as in cells='A1:Z12'."


def read_series(
    path: str | Path,
    sheet: str | int | None = None,
    *,
    cells: str | None = None,
    frequency: str | None = None,
    average: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx or xls file into a frame of periods by series.

    The index is a sorted, gapless PeriodIndex of months, quarters or years; names are in lower case.
    `sheet` is a name or a position from 0; without it, the series of all sheets are joined. `cells`,
    such as "A14:CZ24", picks one of several tables on a sheet. `frequency` picks one of several in the
    file, and `average` takes means of daily or other finer data; both are "monthly", "quarterly" or
    "annual". Whatever is ambiguous raises a `DataError` with the file, the cell and the cause, and
    numbers that are left out are named in a `DataWarning`.
    """
    wanted, mean = frequency_code(frequency, "frequency"), frequency_code(average, "average")
    grids = read_grids(path, sheet)
    if cells is not None:
        grids = [grid.cropped(cells) for grid in grids]
    tables, unread, refusals = [], [], []
    for grid in grids:
        try:
            table = find_series(grid, wanted, mean)
        except DataError as error:
            if holds_data(grid):
                raise
            refusals.append(error)  # most likely a sheet of notes
        else:
            found = table.values.index.freqstr[0]
            if wanted not in ("", found) and not mean:
                words = f"{FREQUENCY_WORDS[found]} data, not {FREQUENCY_WORDS[wanted]}"
                refusals.append(DataError(f"{grid.place} has {words}. For means, use average=."))
            elif not table.is_empty:
                tables.append(table)
                continue
        unread.append(grid)
    if not tables:
        refusals.sort(key=lambda error: isinstance(error, NoTableError))
        raise refusals[0] if refusals else DataError(f"{Path(path).name}: its periods have no values.")
    frame = _regular(grids[0].file, _joined([(table.grid, table.values) for table in tables]))
    warn([*(remark for table in tables for remark in table.remarks), *unread_sheets(unread)])
    return frame


def series_table(grid: Grid) -> pd.DataFrame:
    """The series of one sheet, on the periods that it lists."""
    return find_series(grid).values


def find_series(grid: Grid, wanted: str = "", average: str = "") -> Table:
    """The series of one sheet. `wanted` are frequency codes in order of choice, should it have several."""
    axis = find_axis(grid)
    years_in = year_column(axis)
    if years_in is None and (header := _year_header(axis)) is not None:
        table = _calendar(axis, header, wanted)
    else:
        table = _columns(axis, years_in, wanted, daily=bool(average))
    table = replace(table, values=table.values.sort_index(), cells=table.cells.sort_index())
    return averaged(table, average) if average else table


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


def _columns(axis: Axis, years_in: int | None, wanted: str, *, daily: bool) -> Table:
    """A column for each series or, in the long form, for each kind of value."""
    grid = axis.grid
    # Where periods run across the file, what stands above them is a title, not a series.
    start = axis.column + 1 if grid.flipped else 0
    labels = [axis.column] if years_in is None else [axis.column, years_in]
    labelled = [i for i, label in enumerate(axis.labels) if label]
    first = labelled[0]
    beside = [j for j in range(start, grid.width) if j not in labels]
    if grid.flipped:
        _check_one_table(grid, labelled, beside)
    else:  # tables side by side repeat their periods
        labels += [j for j in beside if any(_repeats(grid, labelled, j, k) for k in labels[:2])]
        beside = [j for j in beside if j not in labels]
    stamps = of_frequency(_stamps(axis, years_in, beside, wanted), wanted)
    rows = [stamp.row for stamp in stamps]
    columns = [j for j in beside if _holds_values(grid, rows, j)]
    if not grid.flipped:
        columns = long_form.value_columns(grid, rows, columns)
        _check_side_by_side(axis, rows, columns)
    empty = {j for j in columns if all(is_missing(grid.rows[i][j]) for i in rows)}
    names = column_names(grid, first, axis.column, columns, empty)
    labels += [j for j in columns[:1] if is_row_number(grid, rows, j, names.get(j))]
    columns = [j for j in columns if j not in labels and (j in names or j not in empty)]
    if not columns:
        raise NoTableError(f"{grid.place}: no series stands beside the periods.")
    unnamed = [j for j in columns if j not in names]
    if unnamed and len(columns) > 1:
        i = next(i for i in rows if not is_missing(grid.rows[i][unnamed[0]]))
        cause = "belongs to no named series. Add the name or, if a comma split a number, quote the number."
        raise grid.error(i, unnamed[0], cause)
    above = title(grid, first, axis.column)
    words = sorted({*beside} - {*columns, *labels}) if not grid.flipped else []
    keys, remarks = long_form.series_keys(axis, stamps, words, columns)
    index = period_index(grid, stamps, keys, daily=daily)
    values, cells = (
        long_form.side_by_side(
            grid.file, pd.DataFrame(array, index, [names.get(j, above) for j in columns]), keys
        )
        for array in (read_numbers(grid, rows, columns), positions(grid, rows, columns))
    )
    return Table(grid, values, cells, (*remarks, *left_out(grid, rows, columns, labels)))


def _repeats(grid: Grid, rows: list[int], j: int, other: int) -> bool:
    pairs = ((grid.rows[i][j], grid.rows[i][other]) for i in rows)
    return grid.rows[rows[0]][j] != "" and all(cell in ("", same) for cell, same in pairs)


def _check_side_by_side(axis: Axis, rows: list[int], columns: list[int]) -> None:
    """Other periods that stand between values, or before values of their own, head another table."""
    grid, values = axis.grid, set(columns)
    for j in range(grid.width - 1) if len(columns) > 1 else ():
        if j != axis.column and j + 1 in values and abs(j - axis.column) > 1:
            filled = [i for i in rows if grid.rows[i][j] != ""]
            if filled and all(not is_number(c := grid.rows[i][j]) and parse_label(c) for i in filled):
                for i in filled:
                    if parse_label(grid.rows[i][j]) != axis.labels[i]:
                        raise grid.error(i, j, f"starts a second table, on other periods. {_ONE_TABLE}")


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
    for j in columns:
        cells = (grid.rows[i][j] for i in rows)
        filled = [cell for cell in cells if cell != ""]
        if len(filled) < 2 or not all(map(parse_label, filled)):
            continue
        years = [parse_year(cell) for cell in filled]
        in_order = None not in years and len(years) > 2 and set(np.diff(np.array(years))) == {1}
        # "Январь" may stand over "январь 1999", and 1.2005 is a value.
        if in_order or (None in years and j > columns[0] and not any(map(is_number, filled))):
            i = next(i for i in rows if grid.rows[i][j] != "")
            raise grid.error(i, j, f"starts a second table. {_ONE_TABLE}")


def _stamps(axis: Axis, years_in: int | None, beside: list[int], wanted: str) -> list[Stamp]:
    """The rows that hold a period. A year stands for the quarters or months that follow it."""
    grid, labels = axis.grid, axis.labels
    labelled = [i for i, label in enumerate(labels) if label]
    has_parts = any(label and label.kind in "QM" for label in labels)
    years = [None] * len(labels) if years_in is None else parse_labels(grid.column(years_in))
    _check_not_cumulative(axis)
    stamps: list[Stamp] = []
    year = None
    for i in range(max(labelled[0] - (years_in is not None), 0), len(labels)):
        label, row = labels[i], grid.rows[i]
        stated = found.year if (found := years[i]) and found.kind == "Y" else None
        if years_in is not None and label and row[years_in] != "" and stated is None:
            raise grid.error(i, years_in, "is not a year.")
        year = (label.year if label else None) or stated or year
        # A year over its own quarters is their heading, and any values beside it are their total.
        heads = _starts_year(axis, i + 1) and not (label and wanted.startswith("Y"))
        if label and label.kind == "Y" and has_parts and (heads or all(is_missing(row[j]) for j in beside)):
            continue
        if label:
            if year is None:
                raise grid.error(i, axis.column, "has no year beside it or before it.")
            year_ended = stamps and stamps[-1].label[:3] == (label.kind, year, PER_YEAR.get(label.kind))
            if year_ended and label.part == 1 and not (label.year or stated):
                raise grid.error(i, axis.column, f"follows the end of {year}, but no new year is given.")
            stamps.append(Stamp(label._replace(year=year), i, axis.column))
        elif i >= labelled[0] and not (stated and heads):
            _check_skipped(axis, i, beside, inside=i < labelled[-1], first=labelled[0])
    if not stamps:
        raise NoTableError(f"{grid.place}: no row or column of periods. Write them as {PERIOD_EXAMPLES}.")
    return stamps


def _check_not_cumulative(axis: Axis) -> None:
    """Beside the months that it covers, "январь-март" is a subtotal; in their place, it is the data."""
    if not any(label and label.kind != "Y" and label.part > 1 for label in axis.labels):
        for i, row in enumerate(axis.grid.rows):
            if is_year_to_date(row[axis.column]) and any(map(is_number, row)):
                cause = "is a year-to-date period. Give each month or quarter on its own."
                raise axis.grid.error(i, axis.column, cause)


def _starts_year(axis: Axis, i: int) -> bool:
    label = axis.labels[i] if i < len(axis.labels) else None
    return label is not None and label.year is None and label.part == 1


def _check_skipped(axis: Axis, i: int, beside: list[int], *, inside: bool, first: int) -> None:
    """A row without a period may be a heading, a total or the header again; other values would be lost."""
    grid, row = axis.grid, axis.grid.rows[i]
    text = unmarked(as_text(row[axis.column] or next((cell for cell in row if cell != ""), "")))
    is_total = TOTAL.match(text) or _SUBTOTAL.fullmatch(text) or is_year_to_date(text)
    if is_total or (first and row == grid.rows[first - 1]):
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


def _calendar(axis: Axis, header: int, wanted: str) -> Table:
    """One series, laid out as months or quarters by years."""
    grid = axis.grid
    start = axis.column + 1 if grid.flipped else 0
    beside = [j for j in range(start, grid.width) if j != axis.column]
    _check_not_cumulative(axis)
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
    over = parse_labels(grid.rows[header])
    years = {j: label.year for j in beside if (label := over[j]) and label.kind == "Y"}
    for j in beside:
        has_values = any(is_meant_as_number(grid.rows[i][j]) for i in parts)
        if j not in years and has_values and not TOTAL.match(as_text(grid.rows[header][j])):
            raise grid.error(header, j, "is not a year, yet has values.")
    # A year given twice is reported at its own cell, not at the first month under it.
    period_index(grid, [Stamp(Label("Y", year), header, j) for j, year in years.items()])
    chosen = of_frequency([Stamp(label, i, axis.column) for i, label in parts.items()], wanted)
    stamps = [replace(s, label=s.label._replace(year=year)) for s in chosen for year in years.values()]
    index = period_index(grid, stamps)
    name, rows, columns = title(grid, header, axis.column), [stamp.row for stamp in chosen], list(years)
    values, cells = (
        pd.DataFrame({name: read(grid, rows, columns).ravel()}, index) for read in (read_numbers, positions)
    )
    return Table(grid, values, cells, tuple(left_out(grid, rows, columns, [axis.column])))
