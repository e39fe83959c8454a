"""numbers.csv: every number in a run's tables, with its Monte Carlo error where the run knows it.

`rumacro verify` compares a cell whose error is known (zero, if no draw enters it) between two runs.
Any other cell can only be held to the value that its own run recorded.
"""

import csv
import io
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

FILE = "numbers.csv"
COLUMNS = ["file", "row", "column", "value", "mcse"]

# A number with fewer digits, such as 0.5, may equal a scored one by chance.
_TELLING_DIGITS = 4


class Cell(NamedTuple):
    line: int
    place: int
    text: str


class Ledger:
    def __init__(self) -> None:
        self._files: dict[str, list[tuple[str, str, str, float]]] = {}

    def add(self, file: str, text: str, frame: pd.DataFrame, mcse: pd.DataFrame | float | None) -> None:
        """`text` is `frame` as it was written, so the frame's cells are its last lines and columns."""
        lines = list(csv.reader(io.StringIO(text)))
        errors = np.full((len(lines), len(lines[0])), math.nan)
        errors[len(lines) - len(frame) :, len(lines[0]) - frame.shape[1] :] = _aligned(file, frame, mcse)
        self._files[file] = [
            (row, column, cell.text, errors[cell.line, cell.place])
            for (row, column), cell in numeric_cells(lines).items()
        ]

    def frame(self, scored: Iterable[tuple[float, float]], sampled: bool) -> pd.DataFrame:
        """A cell of no stated error takes that of the `scored` (number, error) which it repeats."""
        known: dict[str, float] = {}
        for number, error in scored:
            text = f"{number:.6g}"
            if len(Decimal(text).normalize().as_tuple().digits) >= _TELLING_DIGITS:
                known[text] = max(error, known.get(text, 0.0))
        rows = []
        for file, cells in sorted(self._files.items()):
            for row, column, text, error in cells:
                if math.isnan(error):
                    error = known.get(text, math.nan) if sampled else 0.0
                rows.append((file, row, column, text, f"{error:.2g}" if math.isfinite(error) else ""))
        return pd.DataFrame(rows, columns=COLUMNS)


def numeric_cells(lines: Sequence[Sequence[str]]) -> dict[tuple[str, str], Cell]:
    """A table's finite numbers by row and column. A row's name is the fewest leading labels that tell it."""
    header, *body = lines
    labels = 0
    while labels < len(header) - 1 and all(_is_label(line[labels]) for line in body):
        labels += 1
        if len({tuple(line[:labels]) for line in body}) == len(body):
            break
    rows = _distinct(
        ", ".join(filter(None, line[:labels])) or f"line {at}" for at, line in enumerate(body, 2)
    )
    columns = _distinct(header)
    return {
        (row, columns[place]): Cell(at, place, line[place])
        for at, (row, line) in enumerate(zip(rows, body, strict=True), 1)
        for place in range(labels, len(header))
        if math.isfinite(to_number(line[place]))
    }


def to_number(text: str) -> float:
    """NaN for what is no number."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def _is_label(text: str) -> bool:
    return text.isdecimal() or math.isnan(to_number(text))


def _distinct(names: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for name in (" ".join(name.lstrip("'").split()) for name in names):
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct


def _aligned(file: str, frame: pd.DataFrame, mcse: pd.DataFrame | float | None) -> np.ndarray | float:
    if not isinstance(mcse, pd.DataFrame):
        return math.nan if mcse is None else mcse
    strangers: Mapping[str, pd.Index] = {
        "rows": mcse.index.difference(frame.index),
        "columns": mcse.columns.difference(frame.columns),
    }
    for kind, names in strangers.items():
        if len(names):
            raise ValueError(f"The errors of {file} have {kind} that it lacks: {list(names)}.")
    return mcse.reindex(index=frame.index, columns=frame.columns, fill_value=0.0).to_numpy(dtype=float)
