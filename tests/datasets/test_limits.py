import zipfile

import openpyxl
import pytest
import xlwt

from rumacro import read_regional, read_series
from rumacro.datasets.readers import files, limits
from rumacro.errors import DataError
from tests.datasets.files import text_file, xlsx_file

TABLE = [["period", "x"], ["1999Q1", 1.5], ["1999Q2", 2.5]]


@pytest.fixture
def no_parser(monkeypatch):
    """A refusal must come before the parser, which is what takes the time and memory."""
    monkeypatch.setattr(files, "CalamineWorkbook", None)


@pytest.mark.parametrize("reader", [read_series, read_regional])
def test_file_over_50_mb(tmp_path, reader):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(DataError, match=r"big\.csv is too large.*50 MB"):
        reader(tmp_path / "big.csv")


def test_workbook_that_unpacks_to_too_much(tmp_path, monkeypatch, no_parser):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1_000_000)
    path = xlsx_file(tmp_path, TABLE)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/image1.bmp", bytes(2_000_000))
    with pytest.raises(DataError, match="unpacks to 2 MB"):
        read_series(path)


def test_cells_are_counted_over_all_sheets(tmp_path, monkeypatch, no_parser):
    monkeypatch.setattr(limits, "MOST_CELLS", 10)
    with pytest.raises(DataError, match="million cells"):
        read_series(xlsx_file(tmp_path, {"a": TABLE, "b": TABLE}))


def test_stray_cell_in_the_far_corner(tmp_path, no_parser):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "period", 1
    book.save(tmp_path / "stray.xlsx")
    old = xlwt.Workbook()
    sheet = old.add_sheet("a")
    sheet.write(0, 0, "period")
    sheet.write(65535, 255, 1)
    old.save(str(tmp_path / "stray.xls"))
    for name in ("stray.xlsx", "stray.xls"):
        with pytest.raises(DataError, match="spans over 5 million cells"):
            read_series(tmp_path / name)


def test_far_cell_that_is_only_formatted_does_not_count(tmp_path):
    book = openpyxl.load_workbook(xlsx_file(tmp_path, TABLE))
    book.active["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "table.xlsx")
    assert read_series(tmp_path / "table.xlsx").x.tolist() == [1.5, 2.5]


def test_text_with_one_very_long_row(tmp_path):
    with pytest.raises(DataError, match="million cells"):
        read_series(text_file(tmp_path, "x," * 10_000 + "\n" + "1\n" * 1_000))


def test_what_is_no_table_at_all(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("content.xml", "")
    (tmp_path / "b.csv").write_bytes(bytes(range(256)))
    causes = {
        "a.ods": "not an xlsx or xls",
        "b.csv": "neither a workbook nor text",
        "c": "no file",
        "": "not a file",
    }
    for name, cause in causes.items():
        with pytest.raises(DataError, match=cause):
            read_series(tmp_path / name)
