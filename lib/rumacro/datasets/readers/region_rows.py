"""Whose each row of a regional table is: which region's and, where there are several, which industry's."""

from collections import Counter, defaultdict
from itertools import pairwise

from rumacro.datasets.readers.grid import Cell, Grid, as_text
from rumacro.datasets.readers.headers import as_name, is_sentence, is_unit_row, spread
from rumacro.datasets.readers.numbers import is_meant_as_number
from rumacro.datasets.readers.periods import parse_year
from rumacro.datasets.readers.region_names import LEFT_OUT, REMAINDER, identify, nearest
from rumacro.datasets.readers.table import headings_over, key_names
from rumacro.datasets.readers.text import OF_WHICH, TOTAL


def region_rows(grid: Grid, axis: int, header: int, columns: list[int]) -> dict[int, str]:
    """The code of each row that we keep. A row that names no region may not have values."""
    codes, remainders = {}, {}
    last = max(i for i, row in enumerate(grid.rows) if identify(row[axis]) not in (None, LEFT_OUT))
    for i, code in _owners(grid, axis, header, columns).items():
        row = grid.rows[i]
        if code is None or (code == LEFT_OUT and _are_years([row[j] for j in columns])):
            repeats_header = all(row[j] == grid.rows[header][j] for j in columns)
            has_values = any(is_meant_as_number(row[j]) for j in columns)
            is_note = i > last and is_sentence(row)
            if has_values and not (repeats_header or is_note or is_unit_row(row, axis)):
                raise grid.error(i, axis, f"is not a known region. {nearest(as_text(row[axis]))}")
        elif code.startswith(REMAINDER):
            remainders[code.removeprefix(REMAINDER)] = i
        elif code != LEFT_OUT:
            codes[i] = code
    for code in sorted(remainders.keys() - set(codes.values())):
        cause = "is only part of a region. Add the row of the whole region, with its okrugs."
        raise grid.error(remainders[code], axis, cause)
    return codes


def _owners(grid: Grid, axis: int, header: int, columns: list[int]) -> dict[int, str | None]:
    """The region that each row names or, if its words recur under several regions, the one above it."""
    above: dict[int, tuple[str | None, tuple[Cell, ...]]] = {}
    under: dict[tuple[Cell, ...], set[str | None]] = defaultdict(set)
    code = None
    for i in range(header + 1, len(grid.rows)):
        row = grid.rows[i]
        words = tuple(cell for cell in row[axis : max(axis + 1, min(columns, default=0))] if cell != "")
        code = code if TOTAL.match(as_text(row[axis])) else identify(row[axis]) or code
        above[i] = (code, words)
        if words and any(is_meant_as_number(row[j]) for j in columns):
            under[words].add(code)
    return {
        i: code if len(under[words] - {None}) > 1 else identify(grid.rows[i][axis])
        for i, (code, words) in above.items()
    }


def _are_years(cells: list[Cell]) -> bool:
    """As under "Субъект РФ" at the head of another table."""
    return len(cells) > 1 and all(a and b == a + 1 for a, b in pairwise(map(parse_year, cells)))


def dimension(grid: Grid, axis: int, header: int, codes: dict[int, str], words: list[int]) -> list[str]:
    """For each row, its industry or the like: words, beside or over it, that vary within one region."""
    rows, labels = list(codes), {axis, *words}
    lines = [spread([grid.rows[i][j] for i in rows]) for j in words]
    # A row number varies too, but never recurs.
    lines = [
        line for line in lines if not all(map(is_meant_as_number, line)) or max(Counter(line).values()) > 1
    ]
    lines.append(["" if identify(grid.rows[i][axis]) else as_name(grid.rows[i][axis]) for i in rows])
    headings = {
        i
        for i, row in enumerate(grid.rows)
        if i > header
        and (TOTAL.match(text := as_text(row[axis])) or not (identify(text) or OF_WHICH.fullmatch(text)))
        and not any(is_meant_as_number(cell) for j, cell in enumerate(row) if j not in labels)
    }
    over = headings_over(grid, rows, headings)
    return key_names([*lines, over] if all(over) else lines, list(codes.values()))
