"""A user's folder of tables: which series it holds, under our names, checked for units."""

import re
from collections.abc import Hashable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd

from rumacro.datasets import catalogue, expenditure, mapping, outliers, rosstat, units
from rumacro.datasets.readers.countries import read_partners, which_table
from rumacro.datasets.readers.files import is_workbook, read_grids
from rumacro.datasets.readers.grid import Grid, NoTableError
from rumacro.datasets.readers.headers import as_name
from rumacro.datasets.readers.numbers import holds_data
from rumacro.datasets.readers.regional import find_regional, is_regional
from rumacro.datasets.readers.series import find_series
from rumacro.datasets.readers.table import Table, listed, unread_sheets, warn
from rumacro.datasets.readers.text import skeleton
from rumacro.datasets.readers.timeline import FREQUENCY_WORDS
from rumacro.datasets.template import is_untouched, template_files
from rumacro.errors import DataError
from rumacro.paths import DATA

Values: TypeAlias = pd.Series | pd.DataFrame

# The last two are opened only to be refused with advice, not passed over in silence.
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".xlsb")
_GEOGRAPHY = ("regions.csv", "regional_borders.csv")
_ALIASES = {"cpi_dec": "cpi_level"}  # as our own file heads it: cpi_dec_2011
_TITLE_ROWS, _LONGEST_NAME, _MOST_COMPARED = 12, 80, 200
_MISSPELT, _SIMILAR = 0.8, 0.6  # difflib ratios: surely meant as our name; worth suggesting
_MOST_DOUBTS = 10
_BY_CHANCE = 0.15  # the share of a header that may resemble our names by accident
_SEE_NAMES = "The names are in docs/your-own-data.md and in the template."


class _Misspelt(DataError):
    """A name is so near one of ours that it needs mending, not a mapping."""


class Supplied(NamedTuple):
    """A user's series (a Series) or table of regions or partners (a DataFrame), and where it was."""

    values: Values
    file: Path
    place: str
    mapping: Path | None = None


def read_folder(folder: Path, ours: Mapping[str, Values]) -> tuple[dict[str, Supplied], list[str]]:
    """Every series in the folder's files by our name, and the names of the table files that gave none."""
    entries = catalogue.entries()
    known = {_key(name): name for name in entries} | {_key(alias): name for alias, name in _ALIASES.items()}
    found: dict[str, Supplied] = {}
    files = _filled(folder, _table_files(folder))
    if not files:
        raise DataError(f"{folder} holds no CSV, TSV, xlsx or xls file. Subfolders are not searched.")
    guide = mapping.find(files)
    files = [path for path in files if path != guide]
    lines = mapping.read_lines(guide, files) if guide else []
    unused: dict[str, str] = {}
    for path in files:
        grids = read_grids(path)
        own = [line for line in lines if line.file == path]
        if not own and (name := which_table(path, grids)):
            if name in found:
                raise DataError(f"{name} is given twice: in {found[name].place} and in {path.name}.")
            if (partners := read_partners(name, path.name, grids)).empty:
                unused[path.name] = f"{path.name} holds no values, and is not used."
            else:
                found[name] = Supplied(partners, path, path.name)
            continue
        if own:
            tables = [(line.series, mapping.follow(line, grids, entries[line.series])) for line in own]
            warn(unread_sheets(g for g in grids if all(g.sheet != table.grid.sheet for _, table in tables)))
        else:
            tables = expenditure.tables(grids) or _in_file(grids, path.stem, known)
        for name, table in tables:
            if name in found:
                raise DataError(f"{name} is given twice: in {found[name].place} and in {table.grid.place}.")
            warn(table.remarks)
            _check(name, entries[name], table, ours.get(name))
            found[name] = Supplied(table.values, path, table.grid.place, guide if own else None)
        if not tables:
            unused[path.name] = _why_unused(grids, path.stem, known)
    if not found:
        names = ", ".join(list(unused)[:3]) + (" or any other file" if len(unused) > 3 else "")
        advice = max(unused.values(), key=lambda text: mapping.NAME in text, default="")
        raise DataError(
            f"{folder}: no values under one of our names in {names or 'it'}. {advice} {_SEE_NAMES}"
        )
    warn(unused.values())
    return found, list(unused)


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
    filled = [path for path in files if not (path.name in empty and is_untouched(path, empty[path.name]))]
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


def _in_file(grids: list[Grid], stem: str, known: Mapping[str, str]) -> list[tuple[str, Table]]:
    # A sheet that uses our names is the user's own, even under a title copied from Rosstat.
    recognised = [None if _names_in(grid, known) else rosstat.find_official(grid) for grid in grids]
    # In a publication, or in someone's working file, only the sheets meant for us have to be in order.
    lenient = any(recognised) or (
        sum(map(holds_data, grids)) > 1
        and not _nearest(stem, known, _MISSPELT)
        and not any(_meant_for_us(grid, known) for grid in grids)
    )
    found, unread = [], []
    for grid, official in zip(grids, recognised, strict=True):
        strict = not official and (not lenient or _meant_for_us(grid, known))
        tables = [official] if official else []
        try:
            if strict or (not any(recognised) and _names_in(grid, known)):
                tables = _in_sheet(grid, stem, known, strict=strict)
        except DataError as error:
            is_misspelt = isinstance(error, _Misspelt)
            named = bool(_names_in(grid, known)) or _key(stem) in known
            if strict and (
                is_misspelt or holds_data(grid) or (named and not isinstance(error, NoTableError))
            ):
                advice = "" if is_misspelt else mapping.advice([grid])
                raise DataError(f"{error}{advice}") from None
        found += tables
        unread += [] if tables else [grid]
    warn(unread_sheets(unread) if found else [])
    return found


def _in_sheet(grid: Grid, stem: str, known: Mapping[str, str], *, strict: bool) -> list[tuple[str, Table]]:
    tables = find_regional(grid) if is_regional(grid) else find_series(grid).columns()
    tables = {label: table for label, table in tables.items() if not table.is_empty}
    found, others = [], []
    for label, table in tables.items():
        name = _known_name(label, known)
        if name is None and strict and (nearest := _nearest(label, known, _MISSPELT)):
            raise _Misspelt(f"{grid.place}: unknown series {label!r}. Did you mean {nearest!r}? {_SEE_NAMES}")
        if name is None and len(tables) == 1:
            # A lone table may be named by a line above it, by its sheet or by its file.
            names = _names_in(grid, known) or {known.get(_key(stem))}
            name = names.pop() if len(names) == 1 else None
            for text in (grid.sheet or "", stem) if name is None and strict else ():
                if nearest := _nearest(text, known, _MISSPELT):
                    raise _Misspelt(
                        f"{grid.place}: unknown series {text!r}. Did you mean {nearest!r}? {_SEE_NAMES}"
                    )
        if name is None:
            others.append(label)
        else:
            found.append((name, table))
    if found and others:
        warn([f"{grid.place}: left out {listed(others, len(others))}: not our names. {_SEE_NAMES}"])
    return found


def _why_unused(grids: list[Grid], stem: str, known: Mapping[str, str]) -> str:
    labels = [label for grid in grids[:1] for line in _label_lines(grid)[:2] for label in line[:_TITLE_ROWS]]
    nearest = next(filter(None, (_nearest(label, known, _SIMILAR) for label in (stem, *labels))), None)
    if part := next(filter(None, map(rosstat.only_part, grids)), ""):
        return f"{part} It is not used.{mapping.advice(grids)}"
    advice = mapping.advice(grids)
    hint = f" The nearest name is {nearest!r}." if nearest and advice else ""
    return f"{grids[0].file if grids else stem} holds no series that we know, and is not used.{advice}{hint}"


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


def _check(name: str, entry: catalogue.Entry, table: Table, shipped: Values | None) -> None:
    place, is_table = table.grid.place, isinstance(table.values, pd.DataFrame)
    frequency = catalogue.REGIONAL if is_table else FREQUENCY_WORDS[table.values.index.freqstr[0]]
    if frequency not in entry.frequencies:
        raise DataError(f"{place}: {name} must be {' or '.join(entry.frequencies)}, but is {frequency} here.")
    theirs, ours = _flat(table.values), None if shipped is None else _flat(shipped)
    in_unit = f"{place}: {name} should be in the unit {entry.unit!r}, but"

    def value_at(label: Hashable) -> str:
        period = ", ".join(map(str, label)) if isinstance(label, tuple) else label
        return f"{theirs[label]:.6g} in {period} (cell {table.address(label)})"

    # A slip in the whole series comes before single values, and those before a comparison that they spoil.
    if cause := units.slip(entry, theirs, None):
        raise DataError(f"{in_unit} {cause}")
    if broken := outliers.impossible(entry, theirs, ours):
        raise DataError(f"{in_unit} it is {value_at(broken[0])}, {broken[1]}")
    doubts = outliers.implausible(entry, theirs, ours)
    sound = theirs.drop(list(doubts)) if len(doubts) <= max(1, len(theirs) // 10) < len(theirs) else theirs
    if cause := units.slip(entry, sound, ours):
        raise DataError(f"{in_unit} {cause}")
    if cause := units.other_coverage(entry, sound, ours):
        warn([f"{place}: {name} {cause}"])
    if is_table and (part := rosstat.only_part(table.grid, name)):
        warn([part])
    if doubts:
        named = [f"{value_at(label)}, {doubts[label]}" for label in list(doubts)[:_MOST_DOUBTS]]
        more = f"; and {len(doubts) - len(named)} more" if len(doubts) > len(named) else ""
        warn([f"{place}: {name} is {'; '.join(named)}{more}. It is used as it is: check it."])


def _flat(values: Values) -> pd.Series:
    if isinstance(values, pd.DataFrame):
        values = values.rename_axis(index="iso", columns="year").stack()
    return values.dropna()
