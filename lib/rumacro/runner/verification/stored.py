"""One paper's results, read back and checked for damage. A spreadsheet may have saved the tables again."""

import codecs
import csv
import io
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rumacro.errors import DataError
from rumacro.report import findings, ledger, verdicts
from rumacro.report.folder import read_run

Row = dict[str, str]
Rows = dict[tuple[str, ...], Row]

_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_FACTS = {"parameters": dict, "data": dict, "departures": list}


@dataclass(frozen=True)
class Stored:
    """Rows are text, by the columns that name them. `record` is numbers.csv, which format 1 lacks."""

    folder: Path
    run: dict[str, Any]
    scorecard: Rows
    readings: Rows
    findings: Rows
    record: Rows

    @property
    def is_format_1(self) -> bool:
        return bool(self.run["format"] == 1)

    @property
    def is_partial(self) -> bool:
        """Whether it may lack files and rows that a full run of today has."""
        return self.is_format_1 or bool(self.run.get("exhibits_only"))

    def cells(self, file: str) -> dict[tuple[str, str], str]:
        """The numbers that a table holds now, by row and column."""
        found = ledger.numeric_cells(_lines(self.folder / file))
        return {key: cell.text for key, cell in found.items()}


def read_stored(folder: Path, paper: str) -> Stored:
    if not (folder / "run.json").is_file():
        raise _damaged(folder / "run.json", "it is missing")
    run = read_run(folder)
    for name, kind in (_FACTS | ({"choices": list} if "choices" in run else {})).items():
        if not isinstance(run.get(name), kind):
            raise _damaged(folder / "run.json", f"it lacks its {name}")
    if run.get("paper") != paper:
        raise _damaged(folder / "run.json", f"it is that of {run.get('paper')}")

    scorecard = _rows(folder / "scorecard.csv", ["exhibit", "item"], ["published", "ours", "mcse", "verdict"])
    _check(folder / "scorecard.csv", scorecard, "verdict", verdicts.VERDICTS, numeric=False)
    _check(folder / "scorecard.csv", scorecard, "ours", ("holds", "fails", ""))
    for column in ("mcse", "margin"):
        _check(folder / "scorecard.csv", scorecard, column)
    readings: Rows = {}
    found: Rows = {}
    record: Rows = {}
    if run["format"] > 1:
        record = _rows(folder / ledger.FILE, ledger.COLUMNS[:3], ledger.COLUMNS)
        _check(folder / ledger.FILE, record, "value", ())
        _check(folder / ledger.FILE, record, "mcse")
    if run["format"] > 1 and "choices" in run:
        readings = _rows(folder / "readings.csv", run["choices"], [])
        for column in next(iter(readings.values()), ()):
            _check(folder / "readings.csv", readings, column)
        found = _rows(folder / "findings.csv", ["finding"], findings.COLUMNS)
        _check(folder / "findings.csv", found, "verdict", findings.VERDICTS, numeric=False)
    return Stored(folder, run, scorecard, readings, found, record)


def _rows(file: Path, key: Sequence[str], columns: Sequence[str]) -> Rows:
    header, *body = _lines(file)
    if missing := [name for name in dict.fromkeys([*key, *columns]) if name not in header]:
        raise _damaged(file, f"its first line lacks the columns {', '.join(missing)}")
    rows: Rows = {}
    for line in body:
        row = dict(zip(header, line, strict=True))
        name = tuple(row.pop(column).lstrip("'") for column in key)
        if name in rows:
            raise _damaged(file, f"it has the row {', '.join(name)} twice")
        rows[name] = row
    return rows


def _check(file: Path, rows: Rows, column: str, words: Collection[str] = ("",), numeric: bool = True) -> None:
    for name, row in rows.items():
        text = row.get(column, "")
        is_number = text.lower() == "nan" or not math.isnan(ledger.to_number(text))
        if text not in words and not (numeric and is_number):
            raise _damaged(file, f"the row {', '.join(name)} has {text!r} under {column}")


def _lines(file: Path) -> list[list[str]]:
    """A rectangle of trimmed cells, with decimal points, without its empty lines."""
    if not file.is_file():
        raise _damaged(file, "it is missing")
    content = file.read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = re.sub(r"\Asep=.\s*", "", content.decode("utf-16" if is_wide else "utf-8-sig")).lstrip("\r\n")
        separator = max(",;\t", key=lambda mark: len(next(csv.reader(text.splitlines(), delimiter=mark), [])))
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        numbered = [(reader.line_num, [" ".join(cell.split()) for cell in line]) for line in reader]
    except UnicodeDecodeError:
        raise _damaged(file, "it is not UTF-8 text; a spreadsheet must save it as CSV UTF-8") from None
    except csv.Error as error:
        raise _damaged(file, str(error)) from None
    numbered = [(number, line) for number, line in numbered if any(line)]
    if not numbered:
        raise _damaged(file, "it is empty")
    width = len(numbered[0][1])
    for number, line in numbered:
        if len(line) != width:
            raise _damaged(file, f"line {number} has {len(line)} fields, and the first has {width}")
    lines = [line for _, line in numbered]
    return lines if separator == "," else [[_with_point(cell) for cell in line] for line in lines]


def _with_point(cell: str) -> str:
    return cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell


def _damaged(file: Path, how: str) -> DataError:
    return DataError(f"{file} is damaged: {how}.")
