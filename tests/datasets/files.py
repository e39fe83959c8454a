"""Writing small tables in the forms that users have them."""

import csv
import datetime
import io
import warnings
from pathlib import Path

import openpyxl
import pytest
import xlwt

from rumacro.errors import DataWarning

WORKBOOKS = Path(__file__).resolve().parents[3] / "shared" / "workbooks"
needs_workbooks = pytest.mark.skipif(
    not WORKBOOKS.is_dir(), reason="Rosstat's workbooks are not ours to ship; put them in ../shared/workbooks"
)


def text_file(folder, text, name="table.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def csv_file(folder, rows, name="table.csv", separator=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text_file(folder, text.getvalue(), name, encoding)


def xlsx_file(folder, sheets, name="table.xlsx", merged=()):
    """`sheets` is a list of rows, or sheet name -> rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in _named(sheets):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(folder / name)
    return folder / name


def xls_file(folder, sheets, name="table.xls"):
    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    for title, rows in _named(sheets):
        sheet = book.add_sheet(title)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                if cell != "":
                    sheet.write(i, j, cell, *([as_date] if isinstance(cell, datetime.date) else []))
    book.save(str(folder / name))
    return folder / name


def _named(sheets):
    return sheets.items() if isinstance(sheets, dict) else [("Лист1", sheets)]


def russian_number(value):
    """As a Russian spreadsheet shows it: a decimal comma, and no-break spaces between thousands."""
    return f"{value:,}".removesuffix(".0").replace(",", "\u00a0").replace(".", ",")


def with_warnings(read, *arguments, **options):
    """What the call returns, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = read(*arguments, **options)
    assert all(warning.category is DataWarning for warning in caught)
    return result, "\n".join(str(warning.message) for warning in caught)


def by_period(frame):
    """Name -> period -> value, without the gaps."""
    return {name: {str(p): v for p, v in values.dropna().items()} for name, values in frame.items()}
