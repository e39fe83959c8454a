"""`mapping.csv`: files stay as they were downloaded, and a line says which series is where."""

import re

import pandas as pd
import pytest

from rumacro.datasets import load_statistics
from rumacro.errors import DataError
from rumacro.runner import copies
from tests.datasets.files import csv_file, text_file, with_warnings, xlsx_file

HEADER = "series,file,sheet,column,cells,average,times"
RATES = [
    ["EER for:", "Peru", "Russia"],
    ["", "NBPE", "NBRU"],
    *([f"2030-0{m}", 50.0, 80.0 + m] for m in (1, 2, 3)),
]


@pytest.fixture
def folder(tmp_path):
    xlsx_file(tmp_path, {"Nominal": RATES, " Real, 2": RATES}, "Курсы (1).xlsx")
    return tmp_path


def load(folder, *lines):
    text_file(folder, "\n".join([HEADER, *lines]), "mapping.csv")
    return load_statistics(folder)


@pytest.mark.parametrize("column", ["Russia", "NBRU", "nbru"])
def test_a_column_is_picked_by_any_of_its_headings(folder, column):
    theirs = load(folder, f"neer,Курсы (1).xlsx,Nominal,{column}", 'reer,курсы (1).XLSX,"real, 2",Peru')
    assert (theirs.series("neer").tolist(), theirs.series("reer").tolist()) == ([81, 82, 83], [50] * 3)
    assert {"user/mapping.csv", "user/Курсы (1).xlsx"} <= theirs.checksums.keys()
    assert theirs.unused == ()


def test_the_suggested_line_works(folder):
    with pytest.raises(DataError) as refusal:
        load_statistics(folder)
    line, header = re.findall("`(.*?)`", str(refusal.value))
    assert header == HEADER
    assert load(folder, line.replace("SERIES", "neer")).series("neer").tolist() == [81, 82, 83]


def test_an_unused_file_beside_a_used_one_gets_its_line_in_a_warning(folder):
    text_file(folder, "period,cpi_mom\n2030-01,101", "prices.csv")
    theirs, said = with_warnings(load_statistics, folder)
    assert (theirs.unused, "`SERIES,Курсы (1).xlsx,Nominal,russia`" in said) == (("Курсы (1).xlsx",), True)


def test_daily_data_is_averaged_to_the_frequency_of_the_series(tmp_path):
    days = pd.date_range("2030-01-01", "2030-06-30")
    csv_file(
        tmp_path, [["data", "curs"], *([f"{day:%d.%m.%Y}", 60 + day.quarter] for day in days)], "usd.csv"
    )
    with pytest.raises(DataError, match=re.escape("`SERIES,usd.csv,,,,yes`")):
        load_statistics(tmp_path)
    assert load(tmp_path, "rub_per_usd,usd.csv,,,,yes").series("rub_per_usd").tolist() == [61, 62]


def test_a_range_a_frequency_and_a_factor_in_a_russian_spreadsheet(tmp_path):
    rows = [["", "экспорт"], ["2030 г.", 4e5], ["I кв. 2030", 9e4], ["II кв. 2030", 1e5], ["Импорт", 7]]
    csv_file(tmp_path, rows, "торговля.csv")
    text = "File;Series;times;cells\r\nторговля.csv;goods_exports_usd;0,001;A1:B4"
    text_file(tmp_path, text, "mapping.csv", "cp1251")
    assert load_statistics(tmp_path).series("goods_exports_usd").tolist() == [90, 100]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ner,Курсы (1).xlsx,Nominal,Russia", "row 2: Unknown series 'ner'. Did you mean 'neer'?"),
        ("neer,Курсы.xlsx,Nominal,Russia", "Did you mean 'Курсы (1).xlsx'?"),
        ("neer,../Курсы (1).xlsx,Nominal,Russia", "Unknown file"),
        ("neer,Курсы (1).xlsx,Nomnal,Russia", "Did you mean 'Nominal'?"),
        ("neer,Курсы (1).xlsx,,Russia", "Give one as the sheet"),
        ("neer,Курсы (1).xlsx,Nominal", "has 'peru', 'russia'. Give one as the column"),
        ("neer,Курсы (1).xlsx,Nominal,Rusia", "has no 'Rusia'"),
        ("neer,Курсы (1).xlsx,Nominal,Russia,,maybe", "cell F2: 'maybe' should be yes"),
        ("neer,Курсы (1).xlsx,Nominal,Russia,,,0", "cell G2: '0' should be a positive number"),
        ("cpi_qoq,Курсы (1).xlsx,Nominal,Russia", "must be quarterly, but is monthly"),
        ("cpi_food,Курсы (1).xlsx,Nominal,Russia", "no row or column of regions"),
    ],
)
def test_a_wrong_line_is_named(folder, line, message):
    with pytest.raises(DataError, match=re.escape(message)):
        load(folder, line)


def test_a_mapping_needs_its_header_but_a_table_may_bear_its_name(folder):
    text_file(folder, "neer,Курсы (1).xlsx,Nominal,Russia", "mapping.csv")
    with pytest.raises(DataError, match="must start with the line series,file"):
        load_statistics(folder)
    text_file(folder, "period,cpi_mom\n2030-01,101", "mapping.csv")
    assert load_statistics(folder).replaced == {"cpi_mom": "mapping.csv"}


def test_it_works_among_the_untouched_copies_of_an_init_folder(tmp_path):
    data = tmp_path / "data"
    data.mkdir()
    for file in copies.shipped_files():
        (data / file.name).write_bytes(file.read_bytes())
    xlsx_file(data, RATES, "rates.xlsx")
    text_file(data, f"{HEADER}\nneer,rates.xlsx,,Russia", "mapping.csv")
    own = copies.gathered(copies.sorted_out(tmp_path)[0], tmp_path / "build")
    assert load_statistics(own).replaced == {"neer": "rates.xlsx"}
