"""Recognising Rosstat's and the BIS's workbooks by the titles on their sheets, under any file name."""

import re
from collections.abc import Iterator

import pandas as pd

from rumacro.datasets.readers.grid import Grid, shortened
from rumacro.datasets.readers.numbers import holds_data
from rumacro.datasets.readers.periods import parse_label
from rumacro.datasets.readers.region_names import COUNTRY, LEFT_OUT, identify
from rumacro.datasets.readers.regional import find_regional, is_regional
from rumacro.datasets.readers.series import find_series
from rumacro.datasets.readers.table import Table
from rumacro.datasets.readers.text import pattern, skeleton, unmarked

_TITLE_ROWS, _LONGEST_TITLE = 12, 300
_PRICES = r"индексы потребительских цен (?:\(тарифов\) )?на "
_DECEMBER = r"(?=.*декабрь к декабрю)"
# "Внутрений" is spelt so on several sheets. An adjusted series goes on after "млрд.руб.".
_GDP = r"валовой внутренн?ий продукт[ |]*\("
_REGIONAL_TITLES = {
    "cpi_food": _PRICES + "продовольственные товары" + _DECEMBER,
    "cpi_nonfood": _PRICES + "непродовольственные товары" + _DECEMBER,
    "cpi_services": _PRICES + "услуги" + _DECEMBER,
    "wage_rub": (r"^formal_wage_paid(?=\|)|среднемесячная номинальная начисленная заработная плата"),
}
_NATIONAL_TITLES = {
    "cpi_mom": _PRICES + r"товары и услуги.* по российской федерации.*к концу предыдущего месяца",
    "gdp_nominal": _GDP + r"в текущих ценах(?![^|]*сезон)",
    "gdp_real_2008_prices": _GDP + r"в ценах 2008(?![^|]*сезон)",
    "neer": r"bis effective exchange rate.*\|nominal, broad",
    "reer": r"bis effective exchange rate.*\|real \(cpi-based\), broad",
}
# All that may follow a regional title, down to the first region. Any other word may narrow its subject.
_GENERAL_WORDS = pattern(
    r"[^\W\d]{1,2}|работник\w*|работающего|одного|организаций|полному|кругу|всего|целом|экономик[еи]|руб\w*"
    r"|процент\w*|январь|декабр[ью]|предыдущего|год\w*|месяц|значение|показателя|субъект\w*|регион\w*|росси\w*"
    r"|федерации|территори\w*|наименование|том|числе|код|окато|обследуемым|вид\w*|экономической|деятельности"
    r"|место|занимаемое|region|iso|year"
)
_INDUSTRY = pattern(
    r"хозяйств|добыча|обрабатыва|строительств|торговл|транспорт|образовани|здравоохран|рыболов|финансов|оквэд"
)
_FIRST_YEAR_OF_SNA_2008 = 2011


def recognise(grid: Grid) -> tuple[str, pd.Series | pd.DataFrame] | None:
    """Our name for the series on this sheet, and its values; None for any other sheet."""
    found = find_official(grid)
    return found and (found[0], found[1].values)


def find_official(grid: Grid) -> tuple[str, Table] | None:
    """Our name for the series on this sheet, and its table; None for any other sheet."""
    if (titled := _regional_title(grid)) is not None:
        name, part = titled
        tables = [] if part else list(find_regional(grid).values())
        return (name, tables[0]) if len(tables) == 1 else None
    heading = skeleton("|".join([grid.sheet or "", *_titles(grid), ""]))
    for name, title in _NATIONAL_TITLES.items():
        if pattern(title).search(heading) and holds_data(grid) and not is_regional(grid):
            columns = find_series(grid).columns()
            table = next(iter(columns.values())) if len(columns) == 1 else columns.get("russia")
            if table is None:
                return None
            # Nominal GDP has two sheets with one title: ours is the old accounts, not those from 2011.
            new_accounts = name == "gdp_nominal" and table.values.index[0].year >= _FIRST_YEAR_OF_SNA_2008
            return None if new_accounts else (name, table)
    return None


def only_part(grid: Grid, name: str | None = None) -> str:
    """A sentence if the sheet has the title of a series of ours, or of this one, but covers only a part."""
    ours, part = _regional_title(grid) or ("", None)
    if part is None or name not in (None, ours):
        return ""
    return f"{grid.place} covers only {shortened(part)!r}, while {ours} is for the whole economy."


def _regional_title(grid: Grid) -> tuple[str, str | None] | None:
    """Our name for the sheet's title, and any words that narrow it."""
    titles = [grid.sheet or "", *_titles(grid), ""]
    heading = "|".join(map(skeleton, titles))
    for name, title in _REGIONAL_TITLES.items():
        if (found := pattern(title).search(heading)) and is_regional(grid):
            return name, _narrowing(titles, heading, found.end())
    return None


def _narrowing(titles: list[str], heading: str, end: int) -> str | None:
    """The line that confines a title, which stops at `end`, to one industry, good or kind of worker."""
    start = heading.count("|", 0, end)
    for title, rest in zip(titles[start:], heading[end:].split("|"), strict=False):
        code = identify(title)
        if code not in (None, COUNTRY, LEFT_OUT):
            break
        is_place = code is not None and rest == skeleton(title)
        if not is_place and not all(map(_GENERAL_WORDS.fullmatch, re.findall(r"[^\W\d_]+", rest))):
            return title[len(title) - len(rest) :].strip(" ,")
    return next((title for title in titles[: start + 1] if _INDUSTRY.search(skeleton(title))), None)


def _titles(grid: Grid) -> Iterator[str]:
    for row in grid.rows[:_TITLE_ROWS]:
        cells = (cell for cell in row[:_TITLE_ROWS] if isinstance(cell, str) and cell)
        yield from (unmarked(cell[:_LONGEST_TITLE]) for cell in cells if not parse_label(cell))
