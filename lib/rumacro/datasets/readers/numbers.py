"""Numbers as people write them. What "1,234" means is settled by its neighbours, or not at all."""

import math
import re
from collections.abc import Sequence
from enum import Flag, auto

import numpy as np

from rumacro.datasets.readers.grid import Cell, Grid
from rumacro.datasets.readers.text import unmarked


class Usage(Flag):
    """What a number shows about its writer's marks."""

    NONE = 0
    DECIMAL_POINT = auto()
    DECIMAL_COMMA = auto()
    THOUSANDS_POINT = auto()
    THOUSANDS_COMMA = auto()


_MISSING = re.compile(r"[-.:_ ]*|[xх]|n/?a|n\.a\.|nan|null|none|#n/a|#н/д|н/?д|н\. ?д\.|нет данных", re.I)
_DOUBTFUL = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_PLAIN = re.compile(r"[-+]?(?:[0-9]+|[0-9]*([.,])[0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([ '’.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")
_STARTS_WITH_DIGIT = re.compile(r"(?:usd|eur|rub|руб)?\W{0,3}\d", re.IGNORECASE)
_DECIMAL = {".": Usage.DECIMAL_POINT, ",": Usage.DECIMAL_COMMA, None: Usage.NONE}
_THOUSANDS = {".": Usage.THOUSANDS_POINT, ",": Usage.THOUSANDS_COMMA}


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float)
    return bool(
        _PLAIN.fullmatch(cell) or _GROUPED.fullmatch(text := unmarked(cell)) or _PLAIN.fullmatch(text)
    )


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(unmarked(cell)) is not None


def is_meant_as_number(cell: Cell) -> bool:
    """A number or a spoilt one, such as "12 руб." or a date, as against words and gaps."""
    return not isinstance(cell, str) or (_STARTS_WITH_DIGIT.match(cell) is not None and not is_missing(cell))


def read_numbers(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> np.ndarray:
    """The values of these cells, (rows, columns), with NaN for gaps."""
    values = np.empty((len(rows), len(columns)))
    usage: dict[int, Usage] = {}
    doubtful = []
    for b, j in enumerate(columns):
        seen = set()
        for a, i in enumerate(rows):
            value, marks = _parse(grid, i, j)
            if value is None:
                doubtful.append((a, b))
            else:
                values[a, b] = value
                seen.add(marks)
        usage[j] = _usage(seen)
    in_table = Usage.NONE
    for found in usage.values():
        in_table |= found
    for a, b in doubtful:
        values[a, b] = _settle(grid, rows[a], columns[b], usage[columns[b]] or in_table)
    return values


def _usage(seen: set[tuple[str | None, str | None]]) -> Usage:
    found = Usage.NONE
    for grouping, decimal in seen:
        found |= _THOUSANDS.get(grouping or "", Usage.NONE) | _DECIMAL[decimal]
    return found


def _parse(grid: Grid, i: int, j: int) -> tuple[float | None, tuple[str | None, str | None]]:
    """The value (None if in doubt), and the marks between its thousands and before its decimals."""
    cell = grid.rows[i][j]
    if not isinstance(cell, str | float):
        raise grid.error(i, j, "is a date, not a number. Did the spreadsheet program convert it?")
    marks: tuple[str | None, str | None] = (None, None)
    if isinstance(cell, float):
        value = cell
    else:
        if cell.endswith(grid.long_marks):
            raise grid.error(i, j, "is ambiguous: its footnote mark may have one digit or two. Remove it.")
        text = cell if cell[-1:].isdigit() else unmarked(cell)
        if _DOUBTFUL.fullmatch(text):
            return None, marks
        if found := _PLAIN.fullmatch(text):
            value, marks = float(text.replace(",", ".")), (None, found[1])
        elif found := _GROUPED.fullmatch(text):
            value, marks = float(text.replace(found[1], "").replace(",", ".")), (found[1], found[2])
        elif _MISSING.fullmatch(text) and (text or not cell[:1].isdigit()) and not cell.startswith("("):
            return math.nan, marks
        else:
            raise grid.error(i, j, "is not a number. Give the number alone, or leave the cell empty.")
    if math.isinf(value):
        raise grid.error(i, j, "is not a finite number.")
    return value, marks


def _settle(grid: Grid, i: int, j: int, usage: Usage) -> float:
    """Read "1,234" or "1.234" as the rest of its column or, failing that, of its table is written."""
    text = unmarked(str(grid.rows[i][j]))
    mark = text[-4]
    other = "." if mark == "," else ","
    as_decimal = usage & (_DECIMAL[mark] | _THOUSANDS[other])
    if usage & _THOUSANDS[mark] and not as_decimal:
        return float(text.replace(mark, ""))
    against = usage & (_THOUSANDS[mark] | _DECIMAL[other])
    # A point is a decimal mark unless the table says otherwise; a comma needs the table's word.
    if not against and (as_decimal or mark == "."):
        return float(text.replace(",", "."))
    whole, decimal = text.replace(mark, ""), text + "0"
    cause = f"is ambiguous: its {'comma' if mark == ',' else 'point'} may mark thousands or decimals."
    raise grid.error(i, j, f"{cause} Write {whole} or {decimal}.")


def holds_data(grid: Grid) -> bool:
    """Whether numbers stand beside labels, as against a sheet of notes or a list of contents."""
    count = 0
    for row in grid.rows:
        count += sum(map(is_number, [cell for cell in row if cell != ""][1:]))
        if count >= 3:
            return True
    return False
