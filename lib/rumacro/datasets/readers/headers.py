"""The names of a table's columns, from headers that may have titles, groups and units about them."""

import re
from collections import Counter
from collections.abc import Container, Sequence

from rumacro.datasets.readers.grid import Cell, Grid, as_text
from rumacro.datasets.readers.numbers import is_missing, is_number
from rumacro.datasets.readers.periods import parse_label, parse_year
from rumacro.datasets.readers.text import OF_WHICH, ROW_NUMBER, unmarked

UNTITLED = "value"

_UNIT_LABEL = re.compile(r"units?|ед\.? ?изм\.?|единиц[аы] измерения", re.IGNORECASE)
_UNIT = re.compile(
    r"^[(\[].*[)\]]$|[%$€₽]|= ?100|\b(?:млрд|млн|тыс|трлн|руб\w*|долл\w*|процент\w*|индекс|bn|mn|mln"
    r"|billions?|millions?|thousands?|rub|ro?ubles|usd|dollars|index|per ?cent|units?)\b",
    re.IGNORECASE,
)
_AXIS_LABEL = re.compile(
    r"periods?|date|time|year|quarter|month|период|дата|годы?|квартал|месяц|region|регион|iso", re.IGNORECASE
)
_DEEPEST_HEADER = 4


def as_name(cell: Cell) -> str:
    return unmarked(as_text(cell)).lower()


def column_names(
    grid: Grid, first: int, axis: int, columns: Sequence[int], empty: Container[int] = ()
) -> dict[int, str]:
    """The name over each of these columns that has one; the values start in row `first`.

    A name is the lowest text over its column. Equal names are told apart by what stands over them
    or, as with a growth rate beside each series, before them.
    An `empty` column is named in the lowest row or not at all: what stands higher is a title.
    """
    header = _header_rows(grid, first, axis, columns)
    sources = {j: i for i in header for j in columns if grid.rows[i][j] != ""}
    sources = {j: i for j, i in sources.items() if i == header[-1] or j not in empty}
    names = {j: as_name(grid.rows[i][j]) for j, i in sources.items()}
    if len(set(names.values())) < len(names):
        # Where series run across the file, any number of columns may describe them.
        above = range(0 if grid.flipped else max(0, header[-1] - _DEEPEST_HEADER), header[-1])
        names = _told_apart(names, [spread(grid.rows[i]) for i in above])
    seen: dict[str, int] = {}
    for j in sorted(names):
        other = seen.setdefault(names[j], j)
        if other != j:
            also = grid.address(sources[other], other)
            raise grid.error(sources[j], j, f"is a duplicate: cell {also} has the same name.")
    return names


def _told_apart(own: dict[int, str], lines: list[list[str]]) -> dict[int, str]:
    def repeated(names: dict[int, str]) -> set[int]:
        uses = Counter(names.values())
        return {j for j, name in names.items() if uses[name] > 1}

    def under(line: list[str]) -> dict[int, str]:
        return names | {j: f"{line[j]}: {names[j]}".strip(": ") for j in repeated(names)}

    names = dict(own)
    if lines and not repeated(under(lines[-1])):
        return under(lines[-1])
    if len(set(own.values())) == 1:  # as the indicator is, in a table of countries
        names = dict.fromkeys(own, "")
    for _ in range(_DEEPEST_HEADER if lines else 0):
        names = max([names, *map(under, lines)], key=lambda finer: len(set(finer.values())))
    before, left = "", repeated(names)
    for j in sorted(names):
        before = before if j in left else names[j]
        if j in left and before:
            names[j] = f"{before}: {own[j]}"
    return {j: name or own[j] for j, name in names.items()}


def spread(row: Sequence[Cell]) -> list[str]:
    """Each heading carried over the empty cells to its right, as when it is merged across them."""
    names = [""]
    for cell in row:
        name = as_name(cell)
        names.append(name if name and not OF_WHICH.fullmatch(name) else names[-1])
    return names[1:]


def is_unit_row(row: Sequence[Cell], axis: int) -> bool:
    return _UNIT_LABEL.fullmatch(as_name(row[axis])) is not None


def _header_rows(grid: Grid, first: int, axis: int, columns: Sequence[int]) -> list[int]:
    """The rows that name the columns, from the top down."""
    rows = [i for i in range(first) if any(grid.rows[i][j] != "" for j in columns)][-_DEEPEST_HEADER:]
    rows = [i for i in rows if not is_unit_row(grid.rows[i], axis)]
    if not rows:
        return []
    lowest = {j: cell for j in columns if not _is_blank(cell := grid.rows[rows[-1]][j])}
    named = _AXIS_LABEL.fullmatch(as_name(grid.rows[rows[-1]][axis]))
    if lowest and all(map(is_number, lowest.values())) and not named:
        raise grid.error(rows[-1], axis, "is not a period or a heading that we know, yet has values.")
    under_names = len(rows) > 1 and all(grid.rows[rows[-2]][j] != "" for j in lowest)
    if under_names and not named and _are_units(grid, rows[-1], rows[-2], axis, columns):
        rows.pop()
    return rows[-2:]


def _is_blank(cell: Cell) -> bool:
    """In a header a dash is a gap, but "x" is a name."""
    return is_missing(cell) and not as_text(cell).isalpha()


def is_sentence(row: Sequence[Cell]) -> bool:
    """Whether a row under a table is a note, cut at its commas: words, and no number but years."""
    first, *rest = [cell for cell in row if cell != ""] or [""]
    values = [cell for cell in rest if is_number(cell) and not parse_year(cell)]
    return as_text(first).count(" ") >= 2 and not values


def _are_units(grid: Grid, lower: int, upper: int, axis: int, columns: Sequence[int]) -> bool:
    """Units under names, as against names under groups: by their words, or as the upper row is complete."""
    texts = [as_text(cell) for j in columns if not _is_blank(cell := grid.rows[lower][j])]
    if all(map(_UNIT.search, texts)):
        return True
    names = {grid.rows[upper][j] for j in (axis, *columns)} - {""}
    return len(names) > len(columns) and grid.rows[lower][axis] == "" and "_" not in "".join(texts)


def is_row_number(grid: Grid, rows: Sequence[int], j: int, name: str | None) -> bool:
    """Whether this column only counts the rows, as the "№" column or a saved pandas index does."""
    if grid.flipped or len(rows) < 2 or (name and not ROW_NUMBER.fullmatch(name)):
        return False
    start = 0 if as_text(grid.rows[rows[0]][j]) == "0" else 1
    counts = all(as_text(grid.rows[i][j]).rstrip(".") == str(n) for n, i in enumerate(rows, start))
    return counts and j == 0


def title(grid: Grid, i: int, j: int) -> str:
    """The name of a lone series whose table starts at this cell: the longest text above it, or in it."""
    if grid.flipped:
        above = [cell for row in grid.rows for cell in row[:j]]
    else:
        above = [cell for row in grid.rows[:i] for cell in row]
    texts = (as_name(c) for c in (*above, grid.rows[i][j]) if isinstance(c, str) and not parse_label(c))
    return max((text for text in texts if not _AXIS_LABEL.fullmatch(text)), key=len, default="") or UNTITLED
