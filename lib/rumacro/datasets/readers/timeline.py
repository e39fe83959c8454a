"""Finding the periods of a table, and turning their labels into an index."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rumacro.datasets.readers.grid import Cell, Grid, NoTableError, as_text
from rumacro.datasets.readers.numbers import is_number
from rumacro.datasets.readers.periods import PER_YEAR, Label, parse_labels, parse_serial
from rumacro.errors import DataError

FREQUENCY_WORDS = {"Y": "annual", "Q": "quarterly", "M": "monthly"}
PERIOD_EXAMPLES = "1999Q4, IV кв. 1999, 1999-10, октябрь 1999, 31.12.1999 (day first) or 1999"

_CHOOSE = "The table has several frequencies: choose one, as by frequency={!r}."
_MOSTLY = 0.7
_SDMX_PERIOD = "time_period"
_MOROCCO = Label("M", None, 3)  # its code is MAR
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
    labels = _numbered(cells) or parse_labels(cells)
    values = [cell for cell, label in zip(cells, labels, strict=True) if not label and is_number(cell)]
    serials = sum(parse_serial(cell) is not None for cell in values)
    if serials > max(1, _MOSTLY * len(values)):
        labels = [label or parse_serial(cell) for cell, label in zip(cells, labels, strict=True)]
        return Axis(grid, j, labels, serials)
    found = [label for label in labels if label]
    if len(values) > max(1, len(found)):
        return Axis(grid, j, labels, 0)
    if found and any(as_text(cell).lower().startswith(_SDMX_PERIOD) for cell in cells[:3]):
        return Axis(grid, j, labels, np.inf)
    if set(found) == {_MOROCCO} and "MAR" in cells:
        return Axis(grid, j, labels, 0)
    if sum(label.year is None for label in found) > 1:
        # Quarters or months win over the years beside or above them, however many those are.
        return Axis(grid, j, labels, len(found) + len(grid.rows) * grid.width)
    pairs = [(cell, label) for cell, label in zip(cells, labels, strict=True) if label]
    # Periods recur down a long table, but never along a row.
    weights = (_weight(*pair) for pair in (dict.fromkeys(pairs) if grid.flipped else pairs))
    # Of two columns of years, the one that varies is the period, and the other a base year.
    return Axis(grid, j, labels, max(0, sum(weights) - 0.1 * len(values) + 1e-6 * len(set(found))))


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
            if 2 * sum(label is not None and label.kind == "Y" for label in parse_labels(filled)) > len(
                filled
            ):
                return j
    return None


def frequency_code(text: str | None, argument: str) -> str:
    """ "Y", "Q" or "M" for a code or a word; "" for None."""
    codes = {word: code for code, words in FREQUENCY_WORDS.items() for word in (code.lower(), words)}
    if text is not None and str(text).lower() not in codes:
        raise DataError(f"{argument} is {text!r} and must be 'monthly', 'quarterly' or 'annual'.")
    return codes[text.lower()] if text else ""


def of_frequency(stamps: list[Stamp], wanted: str) -> list[Stamp]:
    """Where frequencies are stacked, the stamps of the first of the `wanted` codes that occurs."""
    kinds = {stamp.label.kind for stamp in stamps}
    kind = next((code for code in wanted if code in kinds), None)
    # Dates stand in for the periods beside them, unless they are a daily series of their own.
    with_dates = kinds == {kind, "D"} and not _second_day(stamps)
    return stamps if kind is None or with_dates else [stamp for stamp in stamps if stamp.label.kind == kind]


def period_index(
    grid: Grid, stamps: list[Stamp], keys: Sequence[str] = (), *, daily: bool = False
) -> pd.PeriodIndex:
    """The periods in the order given, all of one frequency and none twice with one key."""
    keys = keys or [""] * len(stamps)
    if (second := _second_day(stamps, keys)) and not daily:
        cause = "is a second date in its month. Daily data is averaged on request, as by average='monthly'."
        if "/" in as_text(grid.rows[second.row][second.column]):
            cause += " Dates are read day first; if these are month first, write them as 1999-12-31."
        raise grid.error(second.row, second.column, cause)
    frequency = "D" if second and all(s.label.kind == "D" for s in stamps) else _frequency(grid, stamps)
    seen: dict[tuple[str, int], Stamp] = {}
    for key, stamp in zip(keys, stamps, strict=True):
        ordinal = _ordinal(stamp.label, frequency)
        first = seen.setdefault((key, ordinal), stamp)
        if first is not stamp:
            period = pd.Period(ordinal=ordinal, freq=frequency)
            cause = f"is a duplicate: {period} is also in cell {grid.address(first.row, first.column)}."
            raise grid.error(stamp.row, stamp.column, cause)
    return pd.PeriodIndex.from_ordinals([ordinal for _, ordinal in seen], freq=frequency, name="period")


def _ordinal(label: Label, frequency: str) -> int:
    """As pandas counts periods: from the start of 1970."""
    year = label.year or 1970
    if frequency == "D":
        return (datetime.date(year, label.part, label.day) - datetime.date(1970, 1, 1)).days
    per_year = PER_YEAR[frequency]
    return (year - 1970) * per_year + (label.part - 1) * per_year // (12 if label.kind == "D" else per_year)


def _second_day(stamps: list[Stamp], keys: Sequence[str] = ()) -> Stamp | None:
    days: dict[tuple[str, int | None, int], int] = {}
    for key, stamp in zip(keys or [""] * len(stamps), stamps, strict=True):
        kind, year, month, day = stamp.label
        if kind == "D" and days.setdefault((key, year, month), day) != day:
            return stamp
    return None


def _frequency(grid: Grid, stamps: list[Stamp]) -> str:
    stated = [stamp for stamp in stamps if stamp.label.kind != "D"]
    if stated:
        kinds: list[str] = [stamp.label.kind for stamp in stated]
        usual = max(FREQUENCY_WORDS, key=kinds.count)
        for stamp in stated:
            if stamp.label.kind != usual:
                cause = f"is {FREQUENCY_WORDS[stamp.label.kind]} in a table of {FREQUENCY_WORDS[usual]} data."
                raise grid.error(stamp.row, stamp.column, f"{cause} {_CHOOSE.format(FREQUENCY_WORDS[usual])}")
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
