"""The readers' time and memory are linear: 8 times the cells cost at most about 8 times as much."""

import csv
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.harness import Row, duration, interleaved, peak_memory
from rumacro import read_regional, read_series
from rumacro.datasets import geography

GROWTH = 8
LINEAR = 1.5 * GROWTH  # quadratic growth would give 64

Rows = Iterator[list[object]]


def _values(count: int, seed: int) -> list[float]:
    return np.random.default_rng(seed).uniform(1, 5000, count).round(2).tolist()


def _series(periods: int, width: int) -> Rows:
    yield ["period", *(f"series_{j}" for j in range(width))]
    for i, period in enumerate(pd.period_range("1900-01", periods=periods, freq="M")):
        yield [str(period), *_values(width, i)]


def _regions(width: int) -> Rows:
    yield ["region", *range(1901, 1901 + width)]
    for i, name in enumerate(geography.regions().name_ru):
        yield [name, *_values(width, i)]


def _russian_csv(path: Path, rows: Rows) -> None:
    with path.open("w", encoding="cp1251", newline="") as file:
        csv.writer(file, delimiter=";").writerows([str(c).replace(".", ",") for c in row] for row in rows)


def _xlsx(path: Path, rows: Rows) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(path)


CASES: dict[
    str, tuple[Callable[[Path], pd.DataFrame], Callable[[Path, Rows], None], Callable[[int], Rows]]
] = {
    "read_series, CSV, more periods": (read_series, _russian_csv, lambda scale: _series(100 * scale, 80)),
    "read_series, CSV, more series": (read_series, _russian_csv, lambda scale: _series(80, 100 * scale)),
    "read_series, xlsx, more periods": (read_series, _xlsx, lambda scale: _series(100 * scale, 80)),
    "read_regional, CSV, more years": (read_regional, _russian_csv, lambda scale: _regions(24 * scale)),
}


def run() -> list[Row]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for work, (reader, write, table) in CASES.items():
            calls = {}
            for name, scale in (("small", 1), ("large", GROWTH)):
                write(Path(folder, name), table(scale))
                calls[name] = partial(reader, Path(folder, name))
            cells = {name: call().count().sum() for name, call in calls.items()}
            if cells["large"] != GROWTH * cells["small"]:
                raise AssertionError(f"{work}: read {cells} values")
            seconds = interleaved(calls, rounds=3)
            memory = {name: peak_memory(call) for name, call in calls.items()}
            for measure, cost, show in (("time", seconds, duration), ("memory", memory, _megabytes)):
                large, small = (f"{show(cost[n])} for {cells[n]:,} values" for n in ("large", "small"))
                rows.append(
                    Row(f"{work}: {measure}", large, small, cost["large"] / cost["small"], at_most=LINEAR)
                )
    return rows


def _megabytes(count: float) -> str:
    return f"{count / 1e6:.3g} MB"
