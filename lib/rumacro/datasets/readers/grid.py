"""A sheet as a rectangle of tidy cells that remember where they were in the file."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

from rumacro.datasets.readers.text import NOTE, tidy
from rumacro.errors import DataError

Cell = str | float | datetime.date

_LINES_SEARCHED = 60
_LONGEST_QUOTE = 60
_RANGE = re.compile(r"([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)")
_YEAR_OR_WORDS = re.compile(r"(?:19|20)\d\d\.?$|.*[^\W\d]|$")


class NoTableError(DataError):
    """A sheet holds nothing in the shape that the reader looks for."""


@dataclass(frozen=True)
class Grid:
    """The cells of a sheet without its empty rows, empty columns and notes. An empty cell is ""."""

    file: str
    sheet: str | None
    rows: Sequence[Sequence[Cell]]
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    long_marks: tuple[str, ...] = ()
    """Footnote marks of two digits that the sheet defines, such as "12)"."""
    flipped: bool = False

    @classmethod
    def of(cls, file: str, sheet: str | None, raw: Iterable[Sequence[object]]) -> Self:
        """Tidy the rows that a parser returned; they may differ in length."""
        rows, numbers, marks = [], [], []
        for number, values in enumerate(raw, 1):
            row = [_cell(value) for value in values]
            filled = [cell for cell in row if cell != ""]
            if filled and _is_note(filled):
                marks += re.findall(r"^\d\d\)", str(filled[0]))
            elif filled:
                rows.append(row)
                numbers.append(number)
        width = max(map(len, rows), default=0)
        for row in rows:
            row.extend([""] * (width - len(row)))
        used = [any(row[j] != "" for row in rows) for j in range(width)]
        if not all(used):
            rows = [list(compress(row, used)) for row in rows]
        return cls(file, sheet, rows, numbers, list(compress(range(1, width + 1), used)), tuple(marks))

    @property
    def width(self) -> int:
        return len(self.column_numbers)

    @property
    def place(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet!r}"

    def column(self, j: int) -> list[Cell]:
        return [row[j] for row in self.rows]

    def edge_columns(self) -> list[int]:
        """The columns in which to look for labels: the first few and the last."""
        return [j for j in range(self.width) if j < _LINES_SEARCHED or j == self.width - 1]

    def transposed(self) -> Self:
        """Rows as columns, so that one reader serves both directions. Addresses stay those of the file."""
        return replace(
            self,
            rows=list(zip(*self.rows, strict=True)),
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            flipped=not self.flipped,
        )

    def cropped(self, cells: str) -> Self:
        """The part inside a range such as "A14:CZ24"."""
        corners = _RANGE.fullmatch(cells.upper().replace("$", "").strip())
        if not corners:
            raise DataError(f"cells is {cells!r} and must be a range such as 'A14:CZ24'.")
        left, right = column_number(corners[1]), column_number(corners[3])
        in_rows = [int(corners[2]) <= number <= int(corners[4]) for number in self.row_numbers]
        in_columns = [left <= number <= right for number in self.column_numbers]
        return replace(
            self,
            rows=[list(compress(row, in_columns)) for row in compress(self.rows, in_rows)],
            row_numbers=list(compress(self.row_numbers, in_rows)),
            column_numbers=list(compress(self.column_numbers, in_columns)),
        )

    def address(self, i: int, j: int) -> str:
        """The cell's name in a spreadsheet, such as "B7"."""
        row, column = self.row_numbers[i], self.column_numbers[j]
        if self.flipped:
            row, column = column, row
        letters = ""
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{row}"

    def error(self, i: int, j: int, cause: str) -> DataError:
        """The file, the cell and its content, followed by the cause."""
        content = shortened(as_text(self.rows[i][j]))
        quoted = repr(content) if content else "the empty cell"
        return DataError(f"{self.place}, cell {self.address(i, j)}: {quoted} {cause}")


def as_text(cell: Cell) -> str:
    """The cell as a spreadsheet would show it."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def shortened(text: str) -> str:
    return text[:_LONGEST_QUOTE] + "..." * (len(text) > _LONGEST_QUOTE)


def column_number(letters: str) -> int:
    """1 for "A", 27 for "AA"."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, float | int) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    return str(value)


def _is_note(filled: list[Cell]) -> bool:
    """A footnote or a source line, perhaps cut at its commas; not a numbered label with its values."""
    first, *rest = filled
    return (
        isinstance(first, str)
        and NOTE.match(first) is not None
        and all(isinstance(cell, str) and _YEAR_OR_WORDS.match(cell) for cell in rest)
    )
