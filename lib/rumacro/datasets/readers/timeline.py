"""Finding the periods of a table, and turning their labels into an index."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rumacro.datasets.readers.grid import Cell, Grid, NoTableError, as_text
from rumacro.datasets.readers.numbers import is_number
from rumacro.datasets.readers.periods import PER_YEAR, Label, day_first, parse_label, parse_serial, parse_year

FREQUENCY_WORDS = {"Y": "annual", "Q": "quarterly", "M": "monthly"}
PERIOD_EXAMPLES = "1999Q4, IV кв. 1999, 1999-10, октябрь 1999, 31.12.1999 (day first) or 1999"

_MOSTLY = 0.7
_NUMBERED = {"quarter": "Q", "квартал": "Q", "month": "M", "месяц": "M"}


@dataclass(frozen=True)
class Axis:
    """The column of a grid that holds the periods; the grid is transposed if they run across the file."""

    grid: Grid
    column: int
    labels: list[Label | None]
    """One for each row."""
    weight: float


@dataclass(frozen=True)
class Stamp:
    """A label with its year filled in, and the cell that it came from."""

    label: Label
    row: int
    column: int


def find_axis(grid: Grid) -> Axis:
    """The row or column with the most periods."""
    axes = (_axis(view, j) for view in (grid, grid.transposed()) for j in view.edge_columns())
    best = max(axes, key=lambda axis: axis.weight, default=None)
    if best is None or not best.weight:
        raise NoTableError(f"{grid.place}: no row or column of periods. Write them as {PERIOD_EXAMPLES}.")
    return _below_titles(best)


def _axis(grid: Grid, j: int) -> Axis:
    """The column as periods. Its weight grows with their count."""
    cells = grid.column(j)
    labels = _numbered(cells) or [parse_label(cell) for cell in day_first(cells)]
    values = [cell for cell, label in zip(cells, labels, strict=True) if not label and is_number(cell)]
    serials = sum(parse_serial(cell) is not None for cell in values)
    if serials > max(1, _MOSTLY * len(values)):
        labels = [label or parse_serial(cell) for cell, label in zip(cells, labels, strict=True)]
        return Axis(grid, j, labels, serials)
    found = [label for label in labels if label]
    if len(values) > max(1, len(found)):
        return Axis(grid, j, labels, 0)
    if sum(label.year is None for label in found) > 1:
        # Quarters or months win over the years beside or above them, however many those are.
        return Axis(grid, j, labels, len(found) + len(grid.rows) * grid.width)
    weights = (_weight(cell, label) for cell, label in zip(cells, labels, strict=True) if label)
    return Axis(grid, j, labels, max(0, sum(weights) - 0.1 * len(values)))


def _weight(cell: Cell, label: Label) -> float:
    """How surely this is the period: a date may be a release's, and a value may look like 1999 or 10.1999."""
    return {"Y": 0.7, "D": 0.9}.get(label.kind, 0.6 if is_number(cell) else 1.0)


def _below_titles(axis: Axis) -> Axis:
    """The axis without the dates that stand above the header, such as that of the download."""
    header = 0
    for i, (label, row) in enumerate(zip(axis.labels, axis.grid.rows, strict=True)):
        beside = [*row[: axis.column], *row[axis.column + 1 :]]
        if label and any(map(is_number, beside)):
            return replace(axis, labels=[None] * header + axis.labels[header:])
        if not label and not axis.grid.flipped and any(cell != "" for cell in beside):
            header = i
    return axis


def _numbered(cells: list[Cell]) -> list[Label | None]:
    """Quarters or months given by their number alone, under a heading that says which."""
    for i, cell in enumerate(cells):
        if isinstance(cell, str) and (kind := _NUMBERED.get(cell.lower())):
            parts = {n: Label("Q" if kind == "Q" else "M", None, n) for n in range(1, PER_YEAR[kind] + 1)}
            texts = map(as_text, cells[i + 1 :])
            below = [parts.get(int(text)) if re.fullmatch(r"[0-9]{1,2}", text) else None for text in texts]
            return [None] * (i + 1) + below if any(below) else []
    return []


def year_column(axis: Axis) -> int | None:
    """The column that gives the years of quarters or months that have none, if there is one."""
    rows = [i for i, label in enumerate(axis.labels) if label and label.year is None]
    nearest_first = [*range(axis.column - 1, -1, -1), axis.column + 1]
    for j in nearest_first if rows else []:
        if j < axis.grid.width:
            cells = [axis.grid.rows[i][j] for i in range(max(rows[0] - 1, 0), rows[-1] + 1)]
            filled = [cell for cell in cells[1:] if cell != ""] or cells[:1]
            if 2 * sum(parse_year(cell) is not None for cell in filled) > len(filled):
                return j
    return None


def period_index(grid: Grid, stamps: list[Stamp]) -> pd.PeriodIndex:
    """The periods in the order given, all of one frequency and none twice."""
    frequency = _frequency(grid, stamps)
    per_year = PER_YEAR[frequency]
    seen: dict[int, Stamp] = {}
    for stamp in stamps:
        kind, year, part = stamp.label
        within = (part - 1) * per_year // 12 if kind == "D" else part - 1
        ordinal = ((year or 0) - 1970) * per_year + within
        first = seen.setdefault(ordinal, stamp)
        if first is not stamp:
            period = pd.Period(ordinal=ordinal, freq=frequency)
            hint = " Dates are read day first, and daily data is not averaged." if kind == "D" else ""
            cause = f"is a duplicate: {period} is also in cell {grid.address(first.row, first.column)}."
            raise grid.error(stamp.row, stamp.column, cause + hint)
    return pd.PeriodIndex.from_ordinals(list(seen), freq=frequency, name="period")


def _frequency(grid: Grid, stamps: list[Stamp]) -> str:
    stated = [stamp for stamp in stamps if stamp.label.kind != "D"]
    if stated:
        kinds: list[str] = [stamp.label.kind for stamp in stated]
        usual = max(FREQUENCY_WORDS, key=kinds.count)
        for stamp in stated:
            if stamp.label.kind != usual:
                cause = f"is {FREQUENCY_WORDS[stamp.label.kind]} in a table of {FREQUENCY_WORDS[usual]} data."
                raise grid.error(stamp.row, stamp.column, f"{cause} Keep one frequency to a table.")
        return usual
    months = np.array([12 * (stamp.label.year or 0) + stamp.label.part for stamp in stamps])
    steps = np.diff(np.unique(months))
    if len(stamps) == 1:
        cause = "is the only date, so it may stand for a month, a quarter or a year. Write the period."
        raise grid.error(stamps[0].row, stamps[0].column, cause)
    if len(steps) and not (steps % 3).any():
        return "Q" if (steps % 12).any() else "Y"
    if 2 * (steps == 3).sum() > len(steps):
        odd = stamps[int((months % 3 != np.bincount(months % 3).argmax()).argmax())]
        raise grid.error(odd.row, odd.column, "is out of step with the other dates, which are quarterly.")
    return "M"
