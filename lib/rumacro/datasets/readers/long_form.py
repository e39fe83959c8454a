"""Tables with a row for each observation, as SDMX has them: words beside a value say whose it is."""

import re

import numpy as np
import pandas as pd

from rumacro.datasets.readers import limits
from rumacro.datasets.readers.grid import Grid
from rumacro.datasets.readers.headers import as_name, spread
from rumacro.datasets.readers.numbers import is_missing, is_number
from rumacro.datasets.readers.periods import parse_label
from rumacro.datasets.readers.table import headings_over, key_names, listed
from rumacro.datasets.readers.text import ATTRIBUTE, CODE
from rumacro.datasets.readers.timeline import Axis, Stamp

_VALUE = re.compile(r"obs_value\b.*|value|значение(?: показателя)?")


def value_columns(grid: Grid, rows: list[int], numeric: list[int]) -> list[int]:
    """Those of the columns with numbers that are not codes, bases or multipliers of a value beside them."""
    headings = _headings(grid, rows[0])
    generic = [j for j in numeric if _VALUE.fullmatch(headings[j])]
    if len(generic) != 1:
        return numeric
    if headings[generic[0]].startswith("obs_value"):
        return generic
    measured = (j for j in numeric if any(is_number(grid.rows[i][j]) for i in rows))
    return [j for j in measured if not CODE.search(headings[j]) and "period" not in headings[j]] or generic


def series_keys(
    axis: Axis, stamps: list[Stamp], words: list[int], values: list[int]
) -> tuple[list[str], list[str]]:
    """For each row, the name of its series ("" if there is one), and remarks on words that were in doubt.

    Words before the values, or anywhere beside a column headed "value", name the series. Those after named
    values, or in a row of their own, may be comments: they do so only if periods would otherwise repeat.
    """
    grid, rows = axis.grid, [stamp.row for stamp in stamps]
    headings, periods = _headings(grid, rows[0]), [stamp.label for stamp in stamps]
    is_long = any(_VALUE.fullmatch(headings[j]) for j in values)
    sure: list[list[str]] = []
    unsure: list[list[str]] = []
    attributes: list[list[str]] = []
    for j in words:
        cells = [grid.rows[i][j] for i in rows]
        line = spread(cells)
        # Another spelling of the period, a row number and a free comment all differ in every row.
        if not line[0] or (
            len(set(line)) == len(set(zip(line, periods, strict=True))) == len(set(periods)) > 2
        ):
            continue
        if ATTRIBUTE.search(headings[j]):
            attributes.append(line)
        elif not all(parse_label(cell) and not is_number(cell) for cell in cells):
            (sure if is_long or j < values[0] else unsure if "" not in cells else attributes).append(line)
    titles = {
        i
        for i in range(max(rows[0] - 1, 0), rows[-1])
        if not axis.labels[i] and not grid.flipped and all(is_missing(grid.rows[i][j]) for j in values)
    }
    unsure.append(headings_over(grid, rows, titles))
    alike = [None] * len(rows)
    keys, finer = key_names(sure, alike), key_names([*sure, *unsure], alike)
    for candidate in (keys, finer, key_names([*sure, *unsure, *attributes], alike)):
        if len(set(zip(candidate, periods, strict=True))) == len(rows):
            keys = candidate
            break
    if len(set(finer)) <= len(set(keys)):
        return keys, []
    marks = listed([name for name in dict.fromkeys(finer) if name])
    return keys, [f"{grid.place}: rows marked {marks} do not overlap the others, and are read as one series."]


def side_by_side(file: str, frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A column for each key and kind of value."""
    series, names = pd.factorize(np.array(keys, object))
    if len(names) == 1:
        return frame
    rows, periods = frame.index.factorize()
    limits.check_cells(file, len(periods) * len(names) * frame.shape[1])
    wide = np.full((len(periods), len(names), frame.shape[1]), np.nan)
    wide[rows, series] = frame.to_numpy()
    columns = [f"{key}: {name}" if frame.shape[1] > 1 else key or name for key in names for name in frame]
    return pd.DataFrame(wide.reshape(len(periods), -1), periods.rename("period"), columns)


def _headings(grid: Grid, first: int) -> list[str]:
    """The highest row that heads most columns: titles over it are short, and units under it come later."""
    above = grid.rows[: min(first, 60)]
    header = max(above, key=lambda row: sum(cell != "" for cell in row), default=[""] * grid.width)
    return [as_name(cell) for cell in header]
