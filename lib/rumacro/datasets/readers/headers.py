"""The names of a table's columns, from headers that may have titles, groups and units about them."""

import re
from collections import Counter
from collections.abc import Sequence

from rumacro.datasets.readers.grid import Cell, Grid, as_text
from rumacro.datasets.readers.numbers import is_missing, is_number
from rumacro.datasets.readers.periods import parse_label
from rumacro.datasets.readers.text import ROW_NUMBER, unmarked

UNTITLED = "value"

_UNIT_LABEL = re.compile(r"units?|ед\.? ?изм\.?|единиц[аы] измерения", re.IGNORECASE)
_UNIT = re.compile(
    r"^[(\[].*[)\]]$|%|= ?100|\b(?:млрд|млн|тыс|трлн|руб\w*|долл\w*|процент\w*|индекс|bn|mn|mln|billions?"
    r"|millions?|thousands?|rub|ro?ubles|usd|dollars|index|per ?cent|units?)\b",
    re.IGNORECASE,
)
_AXIS_LABEL = re.compile(
    r"periods?|date|time|year|quarter|month|период|дата|годы?|квартал|месяц|region|регион|iso", re.IGNORECASE
)
_DEEPEST_HEADER = 4


def as_name(cell: Cell) -> str:
    return unmarked(as_text(cell)).lower()


def column_names(grid: Grid, first: int, axis: int, columns: Sequence[int]) -> dict[int, str]:
    """The name over each of these columns that has one; the values start in row `first`.

    A name is the lowest text over its column. Equal names are told apart by the group over them.
    """
    header = _header_rows(grid, first, axis, columns)
    sources = {j: i for i in header for j in columns if grid.rows[i][j] != ""}
    names = {j: as_name(grid.rows[i][j]) for j, i in sources.items()}
    uses = Counter(names.values())
    if len(header) > 1:
        groups = spread(grid.rows[header[-2]])
        for j, name in names.items():
            if uses[name] > 1 and sources[j] == header[-1] and groups[j]:
                names[j] = f"{groups[j]}: {name}"
    seen: dict[str, int] = {}
    for j in sorted(names):
        other = seen.setdefault(names[j], j)
        if other != j:
            also = grid.address(sources[other], other)
            raise grid.error(sources[j], j, f"is a duplicate: cell {also} has the same name.")
    return names


def spread(row: Sequence[Cell]) -> list[str]:
    """Each heading carried over the empty cells to its right, as when it is merged across them."""
    names = [""]
    for cell in row:
        names.append(as_name(cell) or names[-1])
    return names[1:]


def is_unit_row(row: Sequence[Cell], axis: int) -> bool:
    return _UNIT_LABEL.fullmatch(as_name(row[axis])) is not None


def _header_rows(grid: Grid, first: int, axis: int, columns: Sequence[int]) -> list[int]:
    """The rows that name the columns, from the top down."""
    rows = [i for i in range(first) if any(grid.rows[i][j] != "" for j in columns)][-_DEEPEST_HEADER:]
    rows = [i for i in rows if not is_unit_row(grid.rows[i], axis)]
    if not rows:
        return []
    lowest = {j: cell for j in columns if not is_missing(cell := grid.rows[rows[-1]][j])}
    named = _AXIS_LABEL.fullmatch(as_name(grid.rows[rows[-1]][axis]))
    if lowest and all(map(is_number, lowest.values())) and not named:
        raise grid.error(rows[-1], axis, "is not a period or a heading that we know, yet has values.")
    under_names = len(rows) > 1 and all(grid.rows[rows[-2]][j] != "" for j in lowest)
    if under_names and not named and all(_UNIT.search(as_text(cell)) for cell in lowest.values()):
        rows.pop()
    return rows[-2:]


def is_row_number(grid: Grid, rows: Sequence[int], j: int, name: str | None) -> bool:
    """Whether this column only counts the rows, as the "№" column or a saved pandas index does."""
    if grid.flipped or len(rows) < 2 or (name and not ROW_NUMBER.fullmatch(name)):
        return False
    start = 0 if as_text(grid.rows[rows[0]][j]) == "0" else 1
    counts = all(as_text(grid.rows[i][j]).rstrip(".") == str(n) for n, i in enumerate(rows, start))
    return counts and j == 0


def title(grid: Grid, rows: range, columns: range, *, flipped: bool) -> str:
    """The longest text above a table: in these rows or, in a transposed grid, in these columns."""
    cells = (
        (row[j] for row in grid.rows for j in columns)
        if flipped
        else (cell for i in rows for cell in grid.rows[i])
    )
    texts = (as_name(cell) for cell in cells if isinstance(cell, str) and not parse_label(cell))
    return max((text for text in texts if not _AXIS_LABEL.fullmatch(text)), key=len, default="") or UNTITLED
