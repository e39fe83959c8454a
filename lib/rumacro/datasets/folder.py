"""A user's folder of tables: which series it holds, under our names, checked for units."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd

from rumacro.datasets import catalogue, expenditure, rosstat, units
from rumacro.datasets.readers.files import is_workbook, read_grids
from rumacro.datasets.readers.grid import Grid, NoTableError
from rumacro.datasets.readers.headers import UNTITLED, as_name
from rumacro.datasets.readers.numbers import holds_data
from rumacro.datasets.readers.regional import is_regional, regional_tables
from rumacro.datasets.readers.series import series_table
from rumacro.datasets.readers.text import skeleton
from rumacro.datasets.readers.timeline import FREQUENCY_WORDS
from rumacro.datasets.template import template_files
from rumacro.errors import DataError
from rumacro.paths import DATA

Values: TypeAlias = pd.Series | pd.DataFrame

# The last two are opened only to be refused with advice, not passed over in silence.
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".xlsb")
_GEOGRAPHY = ("regions.csv", "regional_borders.csv")
_ALIASES = {"cpi_dec": "cpi_level"}  # as our own file heads it: cpi_dec_2011
_TITLE_ROWS, _LONGEST_NAME, _MOST_COMPARED = 12, 80, 200
_MISSPELT, _SIMILAR = 0.8, 0.6  # difflib ratios: surely meant as our name; worth suggesting
_BY_CHANCE = 0.15  # the share of a header that may resemble our names by accident
_SEE_NAMES = "The names are in docs/your-own-data.md and in the template."


class Supplied(NamedTuple):
    """A user's series (a Series) or regional table (a DataFrame), and where it was."""

    values: Values
    file: Path
    place: str


def read_folder(folder: Path, ours: Mapping[str, Values]) -> tuple[dict[str, Supplied], list[str]]:
    """Every series in the folder's files by our name, and the names of the table files that gave none."""
    entries = catalogue.entries()
    known = {_key(name): name for name in entries} | {_key(alias): name for alias, name in _ALIASES.items()}
    found: dict[str, Supplied] = {}
    files = _filled(folder, _table_files(folder))
    for path in files:
        for grid, name, values in _in_file(path, known):
            if name in found:
                raise DataError(f"{name} is given twice: in {found[name].place} and in {grid.place}.")
            _check(grid.place, name, entries[name], values, ours.get(name))
            found[name] = Supplied(values, path, grid.place)
    used = {supplied.file for supplied in found.values()}
    unused = [path.name for path in files if path not in used]
    if not files:
        raise DataError(f"{folder} holds no CSV, TSV, xlsx or xls file. Subfolders are not searched.")
    if not found:
        listed = ", ".join(unused[:3]) + (" or any other file" if unused[3:] else "")
        raise DataError(f"{folder}: no values under one of our names in {listed}. {_SEE_NAMES}")
    return found, unused


def _table_files(folder: Path) -> list[Path]:
    try:
        if not folder.is_dir():
            advice = (
                "is not a folder. Put the file in one and give that."
                if folder.exists()
                else "does not exist."
            )
            raise DataError(f"{folder} {advice}")
        # Hidden files, and the lock files of an open workbook, are no tables.
        files = [path for path in sorted(folder.iterdir()) if path.is_file() and path.name[0] not in ".~"]
        return [
            path
            for path in files
            if (path.suffix.lower() in _TABLE_SUFFIXES or is_workbook(path)) and not _is_description(path)
        ]
    except OSError as error:
        raise DataError(f"Cannot read {error.filename or folder}: {error.strerror}.") from None


def _filled(folder: Path, files: list[Path]) -> list[Path]:
    """The files less those of the template that the user has not touched."""
    empty = template_files()

    def is_untouched(path: Path) -> bool:
        content = empty.get(path.name)
        return content is not None and path.stat().st_size == len(content) and path.read_bytes() == content

    filled = [path for path in files if not is_untouched(path)]
    if files and not filled:
        raise DataError(f"{folder} holds only the empty template. Fill in at least one series.")
    return filled


def _is_description(path: Path) -> bool:
    """What a copy of `data/` holds beside its series."""
    if path.name in _GEOGRAPHY:
        ours = DATA / path.name
        return (
            path.stat().st_size < 2 * ours.stat().st_size
            and path.read_bytes().split() == ours.read_bytes().split()
        )
    return path.name == "sources.csv" or path.stem.lower() == "readme"


def _in_file(path: Path, known: Mapping[str, str]) -> Iterator[tuple[Grid, str, Values]]:
    grids = read_grids(path)
    if accounts := expenditure.tables(grids):
        yield from accounts
        return
    # A sheet that uses our names is the user's own, even under a title copied from Rosstat.
    recognised = [None if _names_in(grid, known) else rosstat.recognise(grid) for grid in grids]
    # Of a publication, or of someone's working file, we take only the sheets that are meant for us.
    selective = any(recognised) or (
        sum(map(holds_data, grids)) > 1
        and not _nearest(path.stem, known, _MISSPELT)
        and not any(_meant_for_us(grid, known) for grid in grids)
    )
    for grid, official in zip(grids, recognised, strict=True):
        if official:
            yield grid, *official
        elif not selective or _meant_for_us(grid, known):
            for name, values in _in_sheet(grid, path.stem, known):
                yield grid, name, values


def _in_sheet(grid: Grid, stem: str, known: Mapping[str, str]) -> Iterator[tuple[str, Values]]:
    tables: dict[str, Values]
    try:
        tables = regional_tables(grid) if is_regional(grid) else dict(series_table(grid).items())
    except DataError as error:
        named = bool(_names_in(grid, known)) or _key(stem) in known
        if holds_data(grid) or (named and not isinstance(error, NoTableError)):
            raise
        return  # a sheet of notes
    for label, values in tables.items():
        if not values.notna().to_numpy().any():
            continue
        name = _known_name(label, known)
        if name is None and len(tables) == 1 and not _nearest(label, known, _MISSPELT):
            # A lone table may be named by a line above it, by its sheet or by its file.
            names = _names_in(grid, known) or {known.get(_key(stem))}
            name = names.pop() if len(names) == 1 else None
        if name is None:
            labels = [label] if len(tables) > 1 else [label, grid.sheet or "", stem]
            raise DataError(f"{grid.place}: {_unknown(labels, known)} {_SEE_NAMES}")
        yield name, values


def _key(label: str) -> str:
    return re.sub(r"[\s_-]+", "_", skeleton(label).strip())


def _known_name(label: str, known: Mapping[str, str]) -> str | None:
    """The series that a label names; a unit may follow the name after a comma or in brackets."""
    return known.get(_key(re.split(r"[,(\[]", label[:_LONGEST_NAME], maxsplit=1)[0]))


def _label_lines(grid: Grid) -> list[list[str]]:
    """The sheet's name, and the texts of each of its first rows and of its first column."""
    lines = [[grid.sheet or ""], *grid.rows[:_TITLE_ROWS], [row[0] for row in grid.rows]]
    return [[as_name(c) for c in line if isinstance(c, str) and c[:1].isalpha()] for line in lines]


def _names_in(grid: Grid, known: Mapping[str, str]) -> set[str | None]:
    return {_known_name(label, known) for line in _label_lines(grid) for label in line} - {None}


def _meant_for_us(grid: Grid, known: Mapping[str, str]) -> bool:
    """Whether our names, even misspelt, head the sheet's table, rather than occur in it by chance."""
    for line in _label_lines(grid):
        labels = line[:_MOST_COMPARED]
        ours = [_known_name(x, known) or (x.isascii() and _nearest(x, known, _MISSPELT)) for x in labels]
        if sum(map(bool, ours)) > _BY_CHANCE * len(labels):
            return True
    return False


def _nearest(label: str, known: Mapping[str, str], cutoff: float) -> str | None:
    close = get_close_matches(_key(label[:_LONGEST_NAME]), known, n=1, cutoff=cutoff)
    return known[close[0]] if close else None


def _unknown(labels: list[str], known: Mapping[str, str]) -> str:
    for label in labels:
        if label != UNTITLED and (nearest := _nearest(label, known, _SIMILAR)):
            return f"unknown series {label[:_LONGEST_NAME]!r}. Did you mean {nearest!r}?"
    if labels[0] == UNTITLED:
        return "its table has no name that we know. Name the sheet or the file after the series."
    return f"unknown series {labels[0][:_LONGEST_NAME]!r}. Rename it or remove it."


def _check(place: str, name: str, entry: catalogue.Entry, theirs: Values, ours: Values | None) -> None:
    is_table = isinstance(theirs, pd.DataFrame)
    frequency = catalogue.REGIONAL if is_table else FREQUENCY_WORDS[theirs.index.freqstr[0]]
    if frequency not in entry.frequencies:
        raise DataError(f"{place}: {name} must be {' or '.join(entry.frequencies)}, but is {frequency} here.")
    cause = units.slip(entry, _flat(theirs), None if ours is None else _flat(ours))
    if cause:
        raise DataError(f"{place}: {name} should be in the unit {entry.unit!r}, but {cause}")


def _flat(values: Values) -> pd.Series:
    if isinstance(values, pd.DataFrame):
        values = values.rename_axis(index="iso", columns="year").stack()
    return values.dropna()
