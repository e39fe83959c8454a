"""One label as a period: 1999Q4, IV кв. 1999, октябрь 1999, a date, or a quarter or month alone."""

import calendar
import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from rumacro.datasets.readers.grid import Cell, as_text
from rumacro.datasets.readers.text import BARE_MARK, pattern, skeleton, unmarked

PER_YEAR = {"Y": 1, "Q": 4, "M": 12}


class Label(NamedTuple):
    """A year ("Y"), quarter, month or day ("D"); `part` is the quarter, or else the month, from 1."""

    kind: Literal["Y", "Q", "M", "D"]
    year: int | None
    part: int = 1
    day: int = 1


_MONTH_NAMES = (
    "янв(?:ар[ьяе])?|jan(?:uary)?",
    "фев(?:р|рал[ьяе])?|feb(?:ruary)?",
    "мар(?:т[ае]?)?|mar(?:ch)?",
    "апр(?:ел[ьяе])?|apr(?:il)?",
    "ма[йяе]|may",
    "июн[ьяе]?|june?",
    "июл[ьяе]?|july?",
    "авг(?:уст[ае]?)?|aug(?:ust)?",
    "сен(?:т|тябр[ьяе])?|sep(?:t|tember)?",
    "окт(?:ябр[ьяе])?|oct(?:ober)?",
    "ноя(?:б|бр[ьяе])?|nov(?:ember)?",
    "дек(?:абр[ьяе])?|dec(?:ember)?",
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_YEAR = r"(?P<year>[1-9]\d{3})(?: ?(?:г|года?)\.?)?"
_SHORT_YEAR = r"(?P<year>[1-9]\d{3}|\d\d)(?: ?(?:г|года?)\.?)?"
_GAP = r"[-_ ,./:']{0,3}"
_WORD = r"(?:q|qtr|quarter|к|кв|квартал)\.?"
_ORDINAL = r"(?P<quarter>[1-4]|i{1,3}|iv)(?:-?(?:й|ый|ой|ий|st|nd|rd|th))?"
_MONTH = rf"(?P<name>{'|'.join(_MONTH_NAMES)})\.?"
_TIME = r"(?:[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?:z|[-+]\d\d:?\d\d)?)?"
_QUARTERS = (rf"{_ORDINAL}{_GAP}{_WORD}", rf"{_WORD} ?(?P<quarter>[1-4])", r"(?P<quarter>i{1,3}|iv)")
_FORMS = [
    pattern(form)
    for form in (
        *(rf"{_YEAR}{_GAP}{part}" for part in (*_QUARTERS, _MONTH)),
        *(rf"{part}(?:{_GAP}{_SHORT_YEAR})?" for part in (*_QUARTERS, _MONTH)),
        rf"{_YEAR}(?:[-/]|{_GAP}m)(?P<month>\d\d)",
        rf"{_YEAR}{_GAP}m(?P<month>\d)",
        r"(?P<month>\d\d?)[-/.](?P<year>(?:19|20)\d\d)",
        rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        rf"(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.]{_SHORT_YEAR}{_TIME}",
        rf"(?P<day>\d\d?){_GAP}{_MONTH}{_GAP}{_SHORT_YEAR}",
        rf"{_MONTH} (?P<day>\d\d?), {_YEAR}",
    )
]
_BARE_YEAR = pattern(r"(?:yr)?([12]) ?(\d{3})(?:[.,]0)?(?: ?(?:г|года?)\.?)?")
_MARKED_YEAR = re.compile(r"((?:19|20)\d\d) ?\d")
_CODE_AFTER = re.compile(r" ?\[\w{4,8}\]$")  # the World Bank's "2017 [YR2017]"
_DECIMAL = re.compile(r"(?!\d\.(?:19|20)\d\d$)(?:-?(?:\d|\d{3}|\d{5,})[.,]\d+|-?\d+[.,]\d{2,3})")
_TWO_WAYS = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d\d.*)")
_YEAR_TO_DATE = pattern(
    rf"(?:\d{{4}}{_GAP})?(?:за )?(?:(?:{_MONTH_NAMES[0]})\.? ?- ?\w+\.?"
    rf"|(?:i|1|q1) ?- ?(?:i+|iv|q?[2-4])(?: ?{_WORD})?"
    r"|(?:i|1)(?:-?о?е)? полугодие|h1|1h|\d\d? ?(?:месяц(?:а|ев)|мес\.?|months|m))"
    rf"(?:{_GAP}{_YEAR})?"
)
_YEARS = range(1900, 2101)
_LONGEST = 40
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_EXCEL_DAYS = range(20_000, 60_000)  # 1954 to 2064


def parse_label(cell: Cell) -> Label | None:
    if isinstance(cell, float):
        return Label("Y", int(cell)) if cell.is_integer() and int(cell) in _YEARS else None
    if isinstance(cell, str):
        return _parse_text(cell) if 0 < len(cell) <= _LONGEST and not _DECIMAL.fullmatch(cell) else None
    return Label("D", cell.year, cell.month, cell.day)


def parse_year(cell: Cell) -> int | None:
    label = parse_label(cell)
    return label.year if label and label.kind == "Y" else None


def parse_labels(cells: Sequence[Cell]) -> list[Label | None]:
    """A row or column of labels, read together: beside 2013, "20142" is 2014 with a footnote."""
    labels = [parse_label(cell) for cell in day_first(list(cells))]
    years = {label.year for label in labels if label and label.kind == "Y"}
    for i, cell in enumerate(cells if years else ()):
        if marked := _MARKED_YEAR.fullmatch(as_text(cell)):
            year = int(marked[1])
            if years & {year - 1, year + 1}:
                labels[i] = Label("Y", year)
                years.add(year)
    return labels


def is_year_to_date(cell: Cell) -> bool:
    """Such as "январь-март", "I полугодие" or "9 месяцев"."""
    text = skeleton(unmarked(cell)) if isinstance(cell, str) and len(cell) <= _LONGEST else ""
    return _YEAR_TO_DATE.fullmatch(text) is not None and not parse_label(cell)


def day_first(cells: list[Cell]) -> list[Cell]:
    """The cells, with day and month swapped if only month first gives dates, or a regular series."""
    dates = [_TWO_WAYS.fullmatch(cell) if isinstance(cell, str) else None for cell in cells]
    firsts, seconds, years = ({date[n][:4] for date in dates if date} for n in (1, 2, 3))
    months, days = set(map(int, firsts)), set(map(int, seconds))
    if not months or max(months) > 12:
        return cells
    # 1/1, 2/1 and 3/1 of one year are as regular in days as in months.
    in_doubt = len(years) == 1 and max(months) - min(months) == len(months) - 1
    if max(days) <= 12 and (len(days) > 1 or len(months) == 1 or in_doubt):
        return cells
    return [f"{d[2]}/{d[1]}/{d[3]}" if d else cell for d, cell in zip(dates, cells, strict=True)]


def parse_serial(cell: Cell) -> Label | None:
    """An Excel date that lost its format: a count of days that falls on the first or last of a month."""
    if isinstance(cell, str) and re.fullmatch(r"[0-9]{5}", cell):
        cell = float(cell)
    if not (isinstance(cell, float) and cell.is_integer() and int(cell) in _EXCEL_DAYS):
        return None
    date = _EXCEL_EPOCH + datetime.timedelta(days=cell)
    at_edge = date.day in (1, calendar.monthrange(date.year, date.month)[1])
    return Label("D", date.year, date.month, date.day) if at_edge else None


@lru_cache(maxsize=4096)
def _parse_text(text: str) -> Label | None:
    text = skeleton(unmarked(_CODE_AFTER.sub("", text)))
    if found := _BARE_YEAR.fullmatch(text):
        year = int(found[1] + found[2])
        return Label("Y", year) if year in _YEARS else None
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if found:
        return _label(found.groupdict())
    bare = BARE_MARK.sub("", text)
    # "I 2" could be anything; a digit is a footnote only after a word.
    return _parse_text(bare) if bare != text and not re.search(r"\b[iv]+$", bare) else None


def _label(parts: dict[str, str]) -> Label | None:
    year = int(parts["year"]) if parts["year"] else None
    if year is not None and year < 100:
        year += 1900 if year >= 50 else 2000
    if quarter := parts.get("quarter"):
        return Label("Q", year, _ROMAN.get(quarter) or int(quarter))
    if name := parts.get("name"):
        month = next(n for n, names in enumerate(_MONTH_NAMES, 1) if pattern(names).fullmatch(name))
    else:
        month = int(parts["month"])
    try:
        datetime.date(year or 2000, month, int(parts.get("day", 1)))
    except ValueError:
        return None
    return Label("D" if "day" in parts else "M", year, month, int(parts.get("day", 1)))
