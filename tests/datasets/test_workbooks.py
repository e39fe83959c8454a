"""Every table of ten published workbooks, against its cells as read at fixed positions.

The expected values use none of the readers' code: openpyxl, or for xls the bare parser, and plain rules.
"""

import re
import shutil
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from rumacro import read_regional, read_series
from rumacro.datasets import geography, load_statistics
from rumacro.errors import DataError
from tests.datasets.files import WORKBOOKS, needs_workbooks, text_file, with_warnings

pytestmark = needs_workbooks

BIS, TRADE, EMISS = "bis_broad.xlsx", "cbr_trade.xls", "emiss_productivity_index.xlsx"
BULLETIN, ACCOUNTS = "bulletin_2016_01_industrial_production.xls", "stsepka_2020q2.xlsx"
REGIONS = geography.regions().name_ru


@cache
def sheets(file):
    if file.endswith(".xls"):
        book = CalamineWorkbook.from_path(WORKBOOKS / file)
        return {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names
        }
    book = openpyxl.load_workbook(WORKBOOKS / file, data_only=True)
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def number(cell):
    if isinstance(cell, str):
        found = re.fullmatch(r"(\d+),(\d+)\d\)", cell.strip())  # with a footnote
        return float(f"{found[1]}.{found[2]}") if found else np.nan
    return np.nan if cell is None else float(cell)


def block(rows, columns):
    return np.array([[number(row[j]) for j in columns] for row in rows])


def assert_series(frame, start, frequency, expected):
    """`expected` is periods by series, and may run on empty."""
    expected = pd.DataFrame(expected, pd.period_range(start, periods=len(expected), freq=frequency))
    expected = expected.dropna(how="all")
    assert list(frame.index) == list(expected.index)
    np.testing.assert_array_equal(frame, expected)


def letters(name):
    return re.sub("[^а-я]", "", str(name).lower().translate(str.maketrans("pcoeax", "рсоеах")))


def assert_regions(table, rows, label, years):
    """`years` maps columns to years. A region's row is the first with its name's distinctive word."""
    expected = {}
    for code, name in REGIONS.items():
        word = letters(re.sub(r"Республика|область|край|автономн.*|г\.|\(.*|- .*", "", name))
        starts = [f"{prefix}{word}" for prefix in ("", "республика", "г", "город")]
        starts = ["республикаалтай"] if code == "RU-AL" else starts
        if row := next((row for row in rows if letters(row[label]).startswith(tuple(starts))), None):
            expected[code] = block([row], years)[0]
    assert len(expected) >= 79
    assert (list(table.index), list(table.columns)) == (list(expected), list(years.values()))
    np.testing.assert_array_equal(table, list(expected.values()))


@pytest.mark.parametrize(
    ("file", "header", "count"),
    [
        ("regions_of_russia_2019_s21_prices.xlsx", None, 24),
        ("regions_of_russia_2019_s9_grp.xlsx", None, 8),
        ("incomes_wages_2015_2020.xlsx", "region", 4),
    ],
)
def test_tables_of_regions_by_year(file, header, count):
    tables = {name: rows for name, rows in sheets(file).items() if not name.startswith(("Раздел", "desc"))}
    assert len(tables) == count
    for name, rows in tables.items():
        top = next(i for i, row in enumerate(rows) if (row[0] or None) == header and row[1])
        years = {j: int(str(cell)[:4]) for j, cell in enumerate(rows[top]) if j and cell}
        assert_regions(read_regional(WORKBOOKS / file, name), rows[top + 1 :], 0, years)


def test_emiss_by_industry():
    rows = sheets(EMISS)["Данные"]
    with pytest.raises(DataError, match=r"several tables.*pick='всего по обследуемым"):
        read_regional(WORKBOOKS / EMISS)
    years = {j: 2010 + j for j in range(2, 15)}
    assert_regions(read_regional(WORKBOOKS / EMISS, pick=rows[3][0]), rows[3:93], 1, years)
    with pytest.raises(DataError, match="its regions have no values"):  # industries are for the country only
        read_regional(WORKBOOKS / EMISS, pick="строительство")


@pytest.mark.parametrize("sheet", [0, 1, 2])
def test_monthly_bulletin(sheet):
    rows = list(sheets(BULLETIN).values())[sheet]
    with pytest.raises(DataError, match="'январь' is part of a year"):
        read_regional(WORKBOOKS / BULLETIN, sheet)
    last = read_regional(WORKBOOKS / BULLETIN, sheet, pick="январь-декабрь" if sheet == 1 else "декабрь")
    assert_regions(last, rows[4:101], 0, {12 * n: 2008 + n for n in range(1, 8)})
    if sheet == 1:
        with pytest.raises(DataError, match="'январь-февраль' is a year-to-date period"):
            read_series(WORKBOOKS / BULLETIN, sheet)
    else:
        assert_series(
            read_series(WORKBOOKS / BULLETIN, sheet), "2009-01", "M", block(rows[4:101], range(1, 86)).T
        )


@pytest.mark.parametrize(
    ("frequency", "label", "start"),
    [("Y", r"\d{4} г\.", "1994"), ("Q", r"[IV]+\s+квартал.*", "1994Q1"), ("M", r"[а-я]+", "1997-01")],
)
def test_trade_at_three_frequencies(frequency, label, start):
    with pytest.raises(DataError, match="several frequencies"):
        read_series(WORKBOOKS / TRADE)
    rows = [row for row in sheets(TRADE)["f.trade"] if re.fullmatch(label, str(row[1]).strip())]
    assert_series(
        read_series(WORKBOOKS / TRADE, frequency=frequency), start, frequency, block(rows, range(2, 17))
    )


@pytest.mark.parametrize("sheet", ["Nominal", "Real"])
def test_effective_rates(sheet):
    rows = sheets(BIS)[sheet]
    frame = read_series(WORKBOOKS / BIS, sheet)
    assert list(frame) == [name.strip().lower() for name in rows[3][1:61]]
    assert_series(frame, "1994-01", "M", block(rows[5:], range(1, 61)))


def test_quarterly_gdp_and_monthly_prices():
    file = "vvp_kvartaly_s_1995.xls"
    for name, rows in list(sheets(file).items())[1:]:
        expected = block(rows[4:5], range(len(rows[4]))).T
        assert_series(read_series(WORKBOOKS / file, name), f"{str(rows[2][0])[:4]}Q1", "Q", expected)
    prices = block(sheets("rosstat_i_ipc.xlsx")["ИПЦ"][5:17], range(1, 31)).T.reshape(-1, 1)
    assert_series(read_series(WORKBOOKS / "rosstat_i_ipc.xlsx"), "1991-01", "M", prices)


@pytest.mark.parametrize(
    ("sheet", "top", "bottom", "left"),
    [(0, 1, 11, 2), (0, 14, 24, 2), (0, 27, 37, 2), (0, 40, 52, 2), (1, 1, 15, 1), (1, 16, 30, 1)],
)
def test_stacked_national_accounts(sheet, top, bottom, left):
    with pytest.raises(DataError, match="starts a second table"):
        read_series(WORKBOOKS / ACCOUNTS, sheet)
    rows = list(sheets(ACCOUNTS).values())[sheet][top + 1 : bottom]
    expected = block(rows, range(left, left + 104))
    frame = read_series(WORKBOOKS / ACCOUNTS, sheet, cells=f"A{top}:DB{bottom}")
    assert_series(frame, "1995Q1", "Q", expected[~np.isnan(expected).all(axis=1)].T)


@pytest.mark.parametrize(
    ("sheet", "cells", "top", "columns"),
    [
        (
            2,
            "A1:BH106",
            2,
            [*range(2, 11), *range(13, 22), *range(24, 33), *range(38, 43), *range(44, 54), 57, 58, 59],
        ),
        (3, None, 2, [*range(1, 10), *range(12, 21), *range(23, 32), 34, 35, 36]),
        (4, None, 1, [1, 2]),
    ],
)
def test_working_sheets_of_the_national_accounts(sheet, cells, top, columns):
    rows = list(sheets(ACCOUNTS).values())[sheet][top:]
    assert_series(read_series(WORKBOOKS / ACCOUNTS, sheet, cells=cells), "1995Q1", "Q", block(rows, columns))


def test_a_working_sheet_with_unnamed_columns_is_refused():
    assert sheets(ACCOUNTS)["дефляторы и Whelan"][1][60] is None
    with pytest.raises(DataError, match=r"cell BI7: .* belongs to no named series"):
        read_series(WORKBOOKS / ACCOUNTS, 2)


def test_unedited_downloads_supply_a_run(tmp_path):
    for file in (BIS, TRADE, EMISS, BULLETIN):
        shutil.copyfile(WORKBOOKS / file, tmp_path / file)
    lines = [
        "series,file,sheet,column,times",
        f"goods_exports_usd,{TRADE},,экспорт товаров (фоб): всего,0.001",
        f"productivity_index,{EMISS},,всего по обследуемым видам экономической деятельности",
        f"industrial_index,{BULLETIN},к соотв. периоду,январь-декабрь",
    ]
    text_file(tmp_path, "\n".join(lines), "mapping.csv")
    (theirs, said), ours = with_warnings(load_statistics, tmp_path), load_statistics()
    assert set(theirs.replaced) == {
        "neer",
        "reer",
        "goods_exports_usd",
        "productivity_index",
        "industrial_index",
    }
    for name, rows in zip(("neer", "reer"), sheets(BIS).values(), strict=True):
        np.testing.assert_array_equal(
            theirs.series(name), block(rows[5:331], [rows[3].index("Russia")])[:, 0]
        )
    assert (theirs.series("goods_exports_usd") / ours.series("goods_exports_usd")).median() == pytest.approx(
        1, abs=0.01
    )
    assert "check it" not in said, said
