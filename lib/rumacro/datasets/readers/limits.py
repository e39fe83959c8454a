"""Refusing a file that is too large, before a parser takes the memory for it."""

import re
import struct
import zipfile
from collections.abc import Iterator
from typing import IO

from rumacro.datasets.readers.grid import column_number
from rumacro.errors import DataError

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 5_000_000

_CHUNK = 1 << 20
# The address of a cell with content; one that is only formatted closes itself with "/>".
_FILLED_CELL = re.compile(rb"""[<:]c (?:[^<>]*? )??r=["']([A-Z]{1,3})(\d{1,9})["'][^<>/]*>""")
# The DIMENSIONS record of an xls sheet: first and last row, first and last column, two zero bytes.
_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(..\x00\x00..[\x00\x01]\x00.\x00.[\x00\x01])\x00\x00", re.DOTALL)


def check_size(file: str, size: int) -> None:
    if size > MOST_BYTES:
        raise DataError(
            f"{file} is too large: {size / 1e6:,.1f} MB, over the limit of {MOST_BYTES / 1e6:g} MB. "
            "Save the series you need in a file of their own."
        )


def check_cells(file: str, cells: int) -> None:
    if cells > MOST_CELLS:
        raise DataError(
            f"{file} is too large: it spans over {MOST_CELLS / 1e6:g} million cells. Save the series you "
            "need in a file of their own, or delete stray cells far from the table."
        )


def check_xlsx(file: str, archive: zipfile.ZipFile) -> None:
    """The parser holds a sheet as a full rectangle, so one stray cell in a far corner counts in full."""
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MOST_UNPACKED_BYTES:
        raise DataError(
            f"{file} is too large: it unpacks to {unpacked / 1e6:,.0f} MB, over the limit of "
            f"{MOST_UNPACKED_BYTES / 1e6:g} MB. Save the series you need in a file of their own."
        )
    sheets = [member for member in archive.infolist() if "worksheets/" in member.filename.lower()]
    filled = 0
    for member in sheets:  # counting is several times faster than reading addresses, so it goes first
        with archive.open(member) as stream:
            for chunk in _chunks(stream):
                filled += chunk.count(b"</c>") + chunk.count(b":c>")
                check_cells(file, filled)
    spanned = 0
    for member in sheets:
        height = width = 0
        with archive.open(member) as stream:
            for chunk in _chunks(stream):
                if found := _FILLED_CELL.findall(chunk):
                    columns, rows = map(set, zip(*found, strict=True))
                    height = max(height, *map(int, rows))
                    width = max(width, *(column_number(letters.decode()) for letters in columns))
                    check_cells(file, spanned + height * width)
        spanned += height * width


def check_xls(file: str, content: bytes) -> None:
    """The parser lays out every sheet of an xls file on opening it; each sheet declares its extent."""
    extents = (struct.unpack("<IIHH", record) for record in _DIMENSIONS.findall(content))
    check_cells(file, sum(height * width for _, height, _, width in extents))


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that do not cut a tag."""
    rest = b""
    while block := stream.read(_CHUNK):
        end = block.rfind(b">") + 1 or len(block)
        yield rest + block[:end]
        rest = block[end:]
