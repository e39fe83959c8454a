"""The workbook of GDP by expenditure, in a small imitation with made-up numbers."""

import numpy as np
import pytest

from rumacro.datasets import load_statistics
from rumacro.errors import DataError
from rumacro.polbin2014 import observables
from tests.datasets.files import csv_file, xlsx_file

YEARS = range(2002, 2010)
PRICES = 1.1 ** np.repeat(np.arange(len(YEARS)), 4)
VOLUME = np.linspace(3000, 4000, len(PRICES))
SHARES = {
    "Валовой внутренний продукт1) ": 1,
    "расходы на конечное потребление": 0.7,
    "Валовое накопление": 0.2,
    "валовое накопление основного капитала": 0.15,
    "Экспорт": 0.35,
    "Импорт": 0.25,
}


def table(base_year=None):
    gdp = VOLUME * (PRICES if base_year is None else PRICES[4 * YEARS.index(base_year)])
    return [
        ["", *(cell for year in YEARS for cell in (year, "", "", ""))],
        ["", *["I кв.", "II кв.", "III квартал", "IV квартал"] * len(YEARS)],
        *([label, *(share * gdp).tolist()] for label, share in SHARES.items()),
        [""],
    ]


def book():
    # The order of the tables says nothing, and one in other prices is passed over.
    return {"Сцепка в пост. ценах": table(2008) + table(2005) + table(2003), "Сцепка номинальных": table()}


def test_each_table_is_named_by_its_base_year(tmp_path):
    xlsx_file(tmp_path, book())
    theirs = load_statistics(tmp_path)
    assert len(theirs.replaced) == 9
    np.testing.assert_allclose(theirs.series("investment_2003_prices"), 0.2 * 1.1 * VOLUME)
    np.testing.assert_allclose(theirs.series("imports_2008_prices"), 0.25 * 1.1**6 * VOLUME)
    np.testing.assert_allclose(theirs.series("consumption_current_prices"), 0.7 * PRICES * VOLUME)
    assert str(theirs.series("imports_2008_prices").index[0]) == "2002Q1"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda volumes, values: values.clear(), "has no row 'Валовой"),
        (lambda volumes, values: volumes.pop(7), "the table in row 3 has no row 'Импорт'"),
        (lambda volumes, values: volumes.pop(10), "row 11 has no rows of years and quarters"),
        (lambda volumes, values: volumes.__delitem__(slice(18, None)), "no table in 2003 prices"),
        (lambda volumes, values: values[3].__setitem__(5, "много"), "cell F4: 'много'"),
    ],
)
def test_a_damaged_workbook_is_refused_with_the_place(tmp_path, spoil, message):
    sheets = book()
    spoil(*sheets.values())
    xlsx_file(tmp_path, sheets)
    with pytest.raises(DataError, match=message):
        load_statistics(tmp_path)


def test_a_missing_sheet_is_named(tmp_path):
    xlsx_file(tmp_path, {"Сцепка в пост. ценах": table(2003)})
    with pytest.raises(DataError, match="lacks its sheet 'Сцепка номинальных"):
        load_statistics(tmp_path)


def test_part_of_the_tables_is_not_passed_over_in_silence(tmp_path):
    csv_file(tmp_path, [["period", "imports_2003_prices"], ["2003Q1", 700], ["2003Q2", 750]])
    with pytest.raises(DataError, match="also needs consumption_2003_prices"):
        observables(data_dir=tmp_path)
