"""Opening a file as sheets. Its kind, encoding and separator come from its content, never its name."""

import codecs
import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from rumacro.datasets.readers import limits
from rumacro.datasets.readers.grid import Grid
from rumacro.datasets.readers.numbers import is_number
from rumacro.datasets.readers.text import tidy
from rumacro.errors import DataError, unknown_name

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_PART, _XLS_STREAM = "xl/workbook.xml", "Workbook".encode("utf-16-le")

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = r"[\x00-\x08]"
# Any bytes decode as Windows-1251, but other encodings then show letters that Russian does not have.
_NOT_WINDOWS_1251 = r"[\x00-\x08ЂђЃѓЉљЊњЌќЋћЏџЎўЈјЅѕҐґЄєЇї¤¦]"
# A comma counts less, as it also splits decimals and titles in a file that it does not separate.
_SEPARATORS = {"\t": 1.0, ";": 0.9, ",": 0.3}
_SAMPLE_LINES = 200
_SAVE_AS = "Open it in a spreadsheet program and save it as xlsx or CSV."


def read_grids(path: str | Path, sheet: str | int | None = None) -> list[Grid]:
    """Every sheet of the file, or the one with this name or position (from 0). A text file has one."""
    path = Path(path).expanduser()
    content = _content(path)
    if content.startswith((_ZIP, _OLE)):
        return _workbook(path.name, content, sheet)
    if sheet not in (None, 0):
        raise DataError(f"{path.name} is a text file and has no sheet {sheet!r}.")
    return [Grid.of(path.name, None, _rows(path.name, _decode(path.name, content)))]


def is_workbook(path: Path) -> bool:
    """Whether the file is an xlsx or xls workbook, as against a document or an archive of the same build."""
    with path.open("rb") as file:
        start = file.read(len(_ZIP))
        if start == _OLE:
            return _XLS_STREAM in file.read(limits.MOST_BYTES)
    try:
        with zipfile.ZipFile(path) as archive:
            return start == _ZIP and _XLSX_PART in archive.namelist()
    except zipfile.BadZipFile:
        return False


def _content(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise DataError(f"{path} is not a file." if path.exists() else f"There is no file {path}.")
        limits.check_size(path.name, path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from None
    if not content:
        raise DataError(f"{path.name} is empty.")
    return content


def _workbook(file: str, content: bytes, sheet: str | int | None) -> list[Grid]:
    try:
        if content.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if _XLSX_PART not in archive.namelist():
                    raise DataError(f"{file} is not an xlsx or xls workbook. {_SAVE_AS}")
                limits.check_xlsx(file, archive)
        else:
            limits.check_xls(file, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [entry.name for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        grids, cells = [], 0
        for name in names if sheet is None else [sheet_name(file, names, sheet)]:
            found = book.get_sheet_by_name(name)
            cells += (found.end[0] + 1) * (found.end[1] + 1) if found.end else 0
            limits.check_cells(file, cells)
            grids.append(Grid.of(file, name, found.to_python(skip_empty_area=False)))
        return grids
    except PasswordError:
        raise DataError(f"{file} is protected by a password. Save a copy without one.") from None
    except BaseException as error:
        # A panic in the Rust parser arrives as a BaseException whose class cannot be imported.
        damage = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
        damaged = isinstance(error, damage) or type(error).__name__ == "PanicException"
        if isinstance(error, DataError) or not damaged:
            raise
        raise DataError(f"{file} is damaged or is not a workbook ({error}). {_SAVE_AS}") from None


def sheet_name(file: str, names: list[str], sheet: str | int) -> str:
    if isinstance(sheet, int):
        if not 0 <= sheet < len(names):
            raise DataError(f"{file} has no sheet at position {sheet}: they run from 0 to {len(names) - 1}.")
        return names[sheet]
    if sheet in names:
        return sheet
    near = [name for name in names if tidy(name).strip(" .").lower() == tidy(str(sheet)).strip(" .").lower()]
    if len(near) != 1:
        raise DataError(f"{file}: {unknown_name('sheet', str(sheet), names)}")
    return near[0]


def _decode(file: str, content: bytes) -> str:
    encodings = [encoding for mark, encoding in _MARKED_ENCODINGS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content:  # UTF-16 without a mark: digits have a zero byte each
        encodings = ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1251"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if re.match(r"\s*<(?:\?xml|!doctype|html|head|meta|table)", text, flags=re.IGNORECASE):
            raise DataError(f"{file} is a web page or XML, whatever its name says. {_SAVE_AS}")
        if not re.search(_NOT_WINDOWS_1251 if encoding == "cp1251" else _NOT_TEXT, text):
            return text
    raise DataError(f"{file} is neither a workbook nor text in UTF-8, UTF-16 or Windows-1251. {_SAVE_AS}")


def _rows(file: str, text: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="").readlines()
    declared = re.match(r'"?sep=(.)', text, flags=re.IGNORECASE)
    if declared:
        lines[0] = "\n"
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _fit(lines, mark))
    # A last line of our own: a quote left open would swallow it, with every row on the way.
    reader = csv.reader([*lines, "\n", "\n"], delimiter=separator, skipinitialspace=True)
    height = width = start = 0
    try:
        for row in reader:
            if row and reader.line_num > len(lines):
                raise DataError(f"{file}, line {start + 1}: a quotation mark opens and never closes.")
            start = reader.line_num
            height, width = height + bool(row), max(width, len(row))
            if height * width > len(text):  # only rows of very unequal length can span more than the text
                limits.check_cells(file, height * width)
            yield row
    except csv.Error as error:
        raise DataError(f"{file}, line {start + 1}: {error}; is a quotation mark left open?") from None


def _fit(lines: list[str], separator: str) -> tuple[float, int]:
    """How many rows with a number, then how many rows of several fields, it makes of the first lines."""
    sample = islice((line for line in lines if not line.isspace()), _SAMPLE_LINES)
    try:
        rows = [row[:_SAMPLE_LINES] for row in csv.reader(sample, delimiter=separator) if len(row) > 1]
    except csv.Error:
        return 0, 0
    with_number = sum(any(is_number(tidy(field)) for field in row) for row in rows)
    return _SEPARATORS[separator] * with_number, len(rows)
