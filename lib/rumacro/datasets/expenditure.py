"""A researchers' workbook of Rosstat's GDP by expenditure, with a table for each base year."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from rumacro.datasets.catalogue import BASE_YEARS, expenditure_name
from rumacro.datasets.readers.grid import Grid
from rumacro.datasets.readers.periods import parse_label
from rumacro.datasets.readers.series import find_series
from rumacro.datasets.readers.table import Table, unread_sheets, warn
from rumacro.datasets.readers.text import pattern, skeleton, unmarked
from rumacro.errors import DataError

_VOLUMES, _VALUES = "сцепка в пост", "сцепка номинальных"
_LINES = {
    "gdp": "валовой внутренний продукт",
    "consumption": "расходы на конечное потребление",
    "investment": "валовое накопление",
    "imports": "импорт",
}
_LABEL_COLUMNS = 3  # further right, the sheets repeat their tables turned on their side
_REVISION = 0.01  # by which GDP in its base year may differ from its value


def tables(grids: Sequence[Grid]) -> list[tuple[str, Table]]:
    """Our name and the table of each series; nothing if this is another workbook."""
    volumes, values = (_sheet(grids, name) for name in (_VOLUMES, _VALUES))
    if volumes is None and values is None:
        return []
    if volumes is None or values is None:
        missing = (_VOLUMES if volumes is None else _VALUES).capitalize()
        raise DataError(f"{grids[0].file} lacks its sheet {missing + '...'!r}. Give the whole workbook.")
    # The first table is in the old accounts, as are the volumes of 2003 and 2008; the second in the new.
    current = list(_blocks(values))
    if not current:
        raise DataError(f"{values.place} has no row {_LINES['gdp'].capitalize()!r}.")
    found: dict[int | None, Table] = {None: current[0]}
    blocks = list(_blocks(volumes))
    for block in blocks:
        if (
            year := _base_year(block.values["gdp"], [table.values["gdp"] for table in current])
        ) in BASE_YEARS:
            found.setdefault(year, block)
    if absent := [year for year in BASE_YEARS[:2] if year not in found]:
        raise DataError(
            f"{volumes.place} has no table in {absent[0]} prices: in none does that year's GDP equal "
            f"the one on sheet {values.sheet!r}."
        )
    used = [
        f"rows {', '.join(map(str, block.grid.column_numbers[-len(_LINES) + 1 :]))} "
        f"of sheet {block.grid.sheet!r} as {year or 'current'} prices"
        for year, block in found.items()
    ]
    warn([f"{volumes.file}: took {'; '.join(used)}, and left out the other rows."])
    warn(unread_sheets(grid for grid in grids if grid is not volumes and grid is not values))
    return [
        (expenditure_name(line, year), series)
        for year, block in found.items()
        for line, series in block.columns().items()
        if line != "gdp"
    ]


def _sheet(grids: Sequence[Grid], name: str) -> Grid | None:
    return next((grid for grid in grids if pattern(name).match(skeleton(grid.sheet or ""))), None)


def _blocks(grid: Grid) -> Iterator[Table]:
    """Each table of the sheet: two rows of periods, then GDP and its parts."""
    lines = [_line(row) for row in grid.rows]
    starts = [i for i, line in enumerate(lines) if line == "gdp"]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        place = f"{grid.place}: the table in row {grid.row_numbers[start]}"
        if missing := [label for line, label in _LINES.items() if line not in lines[start:end]]:
            raise DataError(f"{place} has no row {missing[0].capitalize()!r}.")
        header = next((i for i in reversed(range(1, start)) if _lists_quarters(grid.rows[i])), None)
        if header is None or "gdp" in lines[header:start]:
            raise DataError(f"{place} has no rows of years and quarters above it.")
        rows = [header - 1, header, *(lines.index(line, start) for line in _LINES)]
        part = replace(
            grid, rows=[grid.rows[i] for i in rows], row_numbers=[grid.row_numbers[i] for i in rows]
        )
        table = find_series(part)
        if table.values.shape[1] != len(_LINES):
            raise DataError(f"{place} has a row without values.")
        names = dict(zip(table.values, _LINES, strict=True))
        yield replace(
            table, values=table.values.rename(columns=names), cells=table.cells.rename(columns=names)
        )


def _line(row: Sequence[object]) -> str | None:
    labels = [skeleton(unmarked(cell)) for cell in row[:_LABEL_COLUMNS] if isinstance(cell, str)]
    return next((line for line, label in _LINES.items() if skeleton(label) in labels), None)


def _lists_quarters(row: Sequence[object]) -> bool:
    labels = [parse_label(cell) for cell in row if isinstance(cell, str)]
    return sum(label is not None and label.kind == "Q" for label in labels) >= 4


def _base_year(volume: pd.Series, values: Sequence[pd.Series]) -> int | None:
    """The tables have no titles, but only in the base year does GDP's volume equal its value."""

    def annual(series: pd.Series) -> pd.Series:
        return series.groupby(series.index.year).sum(min_count=4)

    gaps = pd.concat([(annual(volume) / annual(value) - 1).abs() for value in values])
    return int(gaps.idxmin()) if gaps.min() < _REVISION else None
