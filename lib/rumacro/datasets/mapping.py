"""The table in which a user says which file, sheet and column is which of our series."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from rumacro.datasets import catalogue
from rumacro.datasets.readers.files import read_grids, sheet_name
from rumacro.datasets.readers.grid import Grid, as_text
from rumacro.datasets.readers.numbers import holds_data, read_numbers
from rumacro.datasets.readers.regional import find_regional, is_regional
from rumacro.datasets.readers.series import find_series
from rumacro.datasets.readers.table import Table, listed, picked
from rumacro.datasets.readers.text import tidy
from rumacro.datasets.readers.timeline import frequency_code
from rumacro.errors import DataError, unknown_name

NAME = "mapping.csv"

_COLUMNS = ("series", "file", "sheet", "column", "cells", "average", "times")
_HEADER = ",".join(_COLUMNS)
_YES, _NO = ("yes", "да", "true", "1"), ("", "no", "нет", "false", "0")
_LIKELY = (
    "russia",
    "russian federation",
    "rus",
    "россия",
    "российская федерация",
    "январь-декабрь",
    "декабрь",
)


class Line(NamedTuple):
    place: str
    series: str
    file: Path
    sheet: str
    column: str
    cells: str
    average: bool
    times: float


def find(files: Sequence[Path]) -> Path | None:
    """The mapping among a folder's tables. One of that name with a series in it is just a table."""
    found = []
    for path in files:
        if path.stem.lower() == Path(NAME).stem:
            grid = read_grids(path, 0)[0]
            if _header_row(grid) is not None:
                found.append(path)
            elif not holds_data(grid) and not any(
                as_text(c).lower() in catalogue.entries() for r in grid.rows[:1] for c in r[1:]
            ):
                raise DataError(f"{path.name} must start with the line {_HEADER}")
    if len(found) > 1:
        raise DataError(f"{found[0].name} and {found[1].name} both say which series is where. Keep one.")
    return found[0] if found else None


def read_lines(path: Path, files: Sequence[Path]) -> list[Line]:
    grid = read_grids(path, 0)[0]
    top = _header_row(grid) or 0
    header = [as_text(cell).lower() for cell in grid.rows[top]]
    for j, heading in enumerate(header):
        if heading not in _COLUMNS or heading in header[:j]:
            raise grid.error(top, j, f"is not one of the columns {_HEADER}, each given once.")
    return [_line(grid, i, header, files) for i in range(top + 1, len(grid.rows))]


def _header_row(grid: Grid) -> int | None:
    rows = ({as_text(cell).lower() for cell in row} for row in grid.rows)
    return next((i for i, row in enumerate(rows) if row >= {"series", "file"}), None)


def _line(grid: Grid, i: int, header: list[str], files: Sequence[Path]) -> Line:
    text = dict.fromkeys(_COLUMNS, "") | dict(zip(header, map(as_text, grid.rows[i]), strict=True))
    place, series = f"{grid.file}, row {grid.row_numbers[i]}", text["series"].lower()
    if series not in catalogue.entries():
        hint = unknown_name("series", text["series"], catalogue.entries()).partition(" Valid")[0]
        raise DataError(f"{place}: {hint} The names are in docs/your-own-data.md.")
    # The cell was tidied, and a Mac spells "й" in a file's name as two characters.
    by_name = {tidy(path.name).lower(): path for path in files}
    if text["file"].lower() not in by_name:
        raise DataError(f"{place}: {unknown_name('file', text['file'], [path.name for path in files])}")
    if text["average"].lower() not in _YES + _NO:
        raise grid.error(i, header.index("average"), "should be yes, or empty.")
    times = read_numbers(grid, [i], [header.index("times")]).item() if text["times"] else 1.0
    if not times > 0:
        raise grid.error(i, header.index("times"), "should be a positive number, or empty.")
    file, average = by_name[text["file"].lower()], text["average"].lower() in _YES
    return Line(place, series, file, text["sheet"], text["column"], text["cells"], average, times)


def follow(line: Line, grids: list[Grid], entry: catalogue.Entry) -> Table:
    """The values that a line points to among its file's sheets."""
    try:
        grid = _sheet(line, grids)
        grid = grid.cropped(line.cells) if line.cells else grid
        if entry.frequencies == (catalogue.REGIONAL,):
            if line.average:
                raise DataError("a regional table cannot be averaged.")
            tables = find_regional(grid, line.column or None)
        else:
            codes = "".join(frequency_code(words, "frequency") for words in entry.frequencies)
            tables = find_series(grid, codes, codes[0] if line.average else "").columns()
            tables = {line.column: picked(tables, line.column, grid.place)} if line.column else tables
        filled = {name: table for name, table in tables.items() if not table.is_empty}
        if len(filled) != 1:
            cause = f"has {listed(filled)}. Give one as the column." if filled else "has no values there."
            raise DataError(f"{grid.place} {cause}")
    except DataError as error:
        raise DataError(f"{line.place}: {error}") from None
    (table,) = filled.values()
    return replace(table, values=table.values * line.times)


def _sheet(line: Line, grids: list[Grid]) -> Grid:
    names = [grid.sheet for grid in grids if grid.sheet is not None]
    if line.sheet and names:
        return grids[names.index(sheet_name(line.file.name, names, line.sheet))]
    grids = [grid for grid in grids if holds_data(grid)] or grids
    if len(grids) != 1:
        raise DataError(f"{line.file.name} has the sheets {listed(names)}. Give one as the sheet.")
    return grids[0]


def advice(grids: Sequence[Grid]) -> str:
    """The line to add for the first sheet that can be read; "" if none can."""
    for grid in sorted(grids, key=lambda grid: not holds_data(grid)):
        # Months, then quarters, should they be stacked; means, should the data be daily.
        for average in ("", "M"):
            try:
                names = _names(grid, average)
            except DataError:
                continue
            if names:
                column = next((name for name in names if name in _LIKELY), names[0]) if len(names) > 1 else ""
                text = io.StringIO()
                csv.writer(text).writerow(
                    ["SERIES", grid.file, (grid.sheet or "").strip(), column, "", average and "yes", ""]
                )
                choice = f" Its columns are {listed(names)}." if len(names) > 1 else ""
                return (
                    f" To use it, add the line `{text.getvalue().rstrip().rstrip(',')}` to {NAME} "
                    f"in that folder, under the header `{_HEADER}`, with our name for SERIES.{choice}"
                )
    return ""


def _names(grid: Grid, average: str) -> list[str]:
    tables = (
        find_regional(grid, parts=True) if is_regional(grid) else find_series(grid, "MQ", average).columns()
    )
    return [name for name, table in tables.items() if not table.is_empty]
