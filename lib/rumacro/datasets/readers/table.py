"""What a reader found: the values, the cell of each, and an account of every number that it left out."""

import re
import warnings
from collections.abc import Collection, Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import Self

import numpy as np
import pandas as pd

from rumacro.datasets.readers.grid import Grid, as_text, shortened
from rumacro.datasets.readers.headers import as_name, is_sentence
from rumacro.datasets.readers.numbers import is_number
from rumacro.datasets.readers.periods import parse_labels
from rumacro.datasets.readers.text import tidy
from rumacro.errors import DataError, DataWarning


@dataclass(frozen=True)
class Table:
    grid: Grid
    values: pd.Series | pd.DataFrame
    cells: pd.Series | pd.DataFrame
    """In the shape of `values`: where each was, as `positions` counts."""
    remarks: tuple[str, ...] = ()
    """For `warn`, once the table is known to be wanted."""

    def columns(self) -> dict[str, Self]:
        """Each series of a frame on its own."""
        return {name: replace(self, values=self.values[name], cells=self.cells[name]) for name in self.values}

    def address(self, label: Hashable) -> str:
        """The cell of a period, or of a region and year; for a mean, the first of its cells."""
        return self.grid.address(*divmod(int(self.cells.loc[label]), self.grid.width))

    @property
    def is_empty(self) -> bool:
        return not self.values.notna().to_numpy().any()


def positions(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> np.ndarray:
    """These cells, counted row by row; as floats, so that they can be reshaped like the values."""
    return np.add.outer(grid.width * np.array(rows, float), np.array(columns, float))


def warn(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        warnings.warn(message, DataWarning, stacklevel=3)


def listed(names: Collection[object], most: int = 6) -> str:
    shown = ", ".join(repr(shortened(str(name))) for name in islice(names, most))
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def unread_sheets(grids: Iterable[Grid]) -> list[str]:
    """A remark on those of a workbook's sheets that hold a number beside a label."""
    numeric = [
        g for g in grids if any(any(map(is_number, [c for c in row if c != ""][1:])) for row in g.rows)
    ]
    names = ", ".join(repr(grid.sheet) for grid in numeric)
    return [f"{numeric[0].file}: left out sheet{'s' * (len(numeric) > 1)} {names}."] if numeric else []


def left_out(grid: Grid, rows: Sequence[int], columns: Sequence[int], labels: Sequence[int]) -> list[str]:
    """A remark that names every number outside the `rows` and `columns` that were read.

    Every reader ends here, so no rule of theirs can lose a number in silence. `labels` are the columns
    that say what a row is, the chief one first. Years around the table belong to its titles and notes.
    """
    first, last, kept, read = min(rows), max(rows), set(rows), {*columns, *labels}
    others = [j for j in range(grid.width) if j not in labels]

    def has_number(cells: list, around: bool) -> bool:
        periods = parse_labels(cells) if around else [None] * len(cells)
        return any(is_number(cell) and not period for cell, period in zip(cells, periods, strict=True))

    # The header may be repeated on each page; it is the first row with anything over the values.
    headers = [row for row in grid.rows[:first] if all(row[j] != "" for j in columns)][:2]
    lost_rows = {
        i: row[labels[0]] or next(cell for cell in row if cell != "")
        for i, row in enumerate(grid.rows)
        if i not in kept
        and has_number(
            [row[j] for j in others], i < first or row in headers or (i > last and is_sentence(row))
        )
    }
    lost_columns = {
        j: next((row[j] for row in reversed(grid.rows[:first]) if row[j] != ""), "")
        for j in others
        if j not in read and has_number([grid.rows[i][j] for i in rows], grid.flipped and j < labels[0])
    }
    parts = [
        _lines(view, lost) for view, lost in ((grid, lost_rows), (grid.transposed(), lost_columns)) if lost
    ]
    return [f"{grid.place}: left out {' and '.join(parts)}."] if parts else []


def _lines(grid: Grid, labels: Mapping[int, object]) -> str:
    """Such as "rows 7, 9-12 ('Итого', ...)", by the file's own rows or columns."""
    spans = []
    for _, run in groupby(enumerate(labels), key=lambda pair: grid.row_numbers[pair[1]] - pair[0]):
        ends = [re.sub(r"\d" if grid.flipped else r"\D", "", grid.address(i, 0)) for _, i in run]
        spans.append("-".join(dict.fromkeys([ends[0], ends[-1]])))
    names = dict.fromkeys(as_text(label) for label in labels.values() if isinstance(label, str) and label)
    kind = ("column" if grid.flipped else "row") + "s" * (len(labels) > 1)
    return f"{kind} {', '.join(spans)}" + (f" ({listed(names, 3)})" if names else "")


def key_names(lines: Iterable[Sequence[str]], within: Sequence[Hashable]) -> list[str]:
    """For each row, the words that say which series it is of: "" if the table holds only one.

    Each line has a word for every row. It counts if it changes among rows that are alike in `within`
    and in the lines before it, so a code and its label are not both used.
    """
    keys = [""] * len(within)
    for line in lines:
        finer = [f"{key}: {word}" if key else word for key, word in zip(keys, line, strict=True)]
        if len(set(zip(within, finer, strict=True))) > len(set(zip(within, keys, strict=True))):
            keys = finer
    return keys


def headings_over(grid: Grid, rows: Sequence[int], headings: Container[int]) -> list[str]:
    """For each of the rows, the text of the nearest heading row above it."""
    over, text = [], ""
    for i, row in enumerate(grid.rows):
        text = as_name(next((cell for cell in row if cell != ""), "")) if i in headings else text
        over.append(text)
    return [over[i] for i in rows]


def picked(tables: Mapping[str, Table], pick: str, place: str) -> Table:
    """The table with this name, or else the only one with it as a part of its name or as a label."""
    wanted = as_name(tidy(pick))
    if wanted in tables:
        return tables[wanted]
    parts = set(wanted.split(": "))
    found = [name for name in tables if parts <= set(name.split(": ")) or shortened(name) == wanted]
    if not found and tables:
        grid = next(iter(tables.values())).grid
        texts = (
            (i, j, c) for i, row in enumerate(grid.rows) for j, c in enumerate(row) if isinstance(c, str)
        )
        hits = [(i, j) for i, j, text in texts if text.lower() == wanted]
        rows, columns = {i for i, _ in hits}, {j for _, j in hits}
        for name, table in tables.items():
            i, j = divmod(int(np.nanmin(table.cells.to_numpy())), grid.width)
            found += [name] if i in rows or j in columns else []
    if len(found) == 1:
        return tables[found[0]]
    if found:
        raise DataError(f"{place}: {pick!r} may be {listed(found)}. Give one in full.")
    near = sorted(tables, key=lambda name: wanted[:4] not in name)
    raise DataError(f"{place} has no {pick!r}. It has {listed(near)}.")
