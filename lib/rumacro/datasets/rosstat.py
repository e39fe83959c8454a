"""Recognising Rosstat's workbooks by the titles on their sheets, whatever the file is called."""

from collections.abc import Iterator

import pandas as pd

from rumacro.datasets.readers.grid import Grid
from rumacro.datasets.readers.numbers import holds_data
from rumacro.datasets.readers.periods import parse_label
from rumacro.datasets.readers.regional import is_regional, regional_tables
from rumacro.datasets.readers.series import series_table
from rumacro.datasets.readers.text import pattern, skeleton, unmarked

_TITLE_ROWS, _LONGEST_TITLE = 12, 300
_PRICES = r"индексы потребительских цен (?:\(тарифов\) )?на "
_DECEMBER = r".*декабрь к декабрю"
# "Внутрений" is spelt so on several sheets. An adjusted series goes on after "млрд.руб.".
_GDP = r"валовой внутренн?ий продукт[ |]*\("
_REGIONAL_TITLES = {
    "cpi_food": _PRICES + "продовольственные товары" + _DECEMBER,
    "cpi_nonfood": _PRICES + "непродовольственные товары" + _DECEMBER,
    "cpi_services": _PRICES + "услуги" + _DECEMBER,
    "wage_rub": (
        r"^formal_wage_paid\||среднемесячная номинальная начисленная заработная плата"
        r"(?: работников(?: организаций)?)?(?:[ ,(]+руб[^|]*)?\|"
    ),
}
_NATIONAL_TITLES = {
    "cpi_mom": _PRICES + r"товары и услуги.* по российской федерации.*к концу предыдущего месяца",
    "gdp_nominal": _GDP + r"в текущих ценах(?![^|]*сезон)",
    "gdp_real_2008_prices": _GDP + r"в ценах 2008(?![^|]*сезон)",
}
_FIRST_YEAR_OF_SNA_2008 = 2011


def recognise(grid: Grid) -> tuple[str, pd.Series | pd.DataFrame] | None:
    """Our name for the series on this sheet, and its values; None for any other sheet."""
    heading = skeleton("|".join([grid.sheet or "", *_titles(grid), ""]))
    for name, title in _REGIONAL_TITLES.items():
        if pattern(title).search(heading) and is_regional(grid):
            tables = list(regional_tables(grid).values())
            return (name, tables[0]) if len(tables) == 1 else None
    for name, title in _NATIONAL_TITLES.items():
        if pattern(title).search(heading) and holds_data(grid) and not is_regional(grid):
            frame = series_table(grid)
            if frame.shape[1] > 1:
                return None
            # Nominal GDP has two sheets with one title: ours is the old accounts, not those from 2011.
            new_accounts = name == "gdp_nominal" and frame.index[0].year >= _FIRST_YEAR_OF_SNA_2008
            return None if new_accounts else (name, frame.iloc[:, 0])
    return None


def _titles(grid: Grid) -> Iterator[str]:
    for row in grid.rows[:_TITLE_ROWS]:
        cells = (cell for cell in row[:_TITLE_ROWS] if isinstance(cell, str) and cell)
        yield from (unmarked(cell[:_LONGEST_TITLE]) for cell in cells if not parse_label(cell))
