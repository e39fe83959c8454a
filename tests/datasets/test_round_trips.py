"""Any table, written in any mix of the forms that we accept, reads back exactly; damage never crashes."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from rumacro import read_regional, read_series
from rumacro.datasets import geography
from rumacro.errors import DataError
from tests.datasets.files import csv_file, russian_number, xls_file, xlsx_file

REGIONS = geography.regions()
ROMAN = ["I", "II", "III", "IV"]
MONTHS = "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь".split()  # noqa: SIM905
DATES = [lambda p: p.start_time.date(), lambda p: f"{p.end_time:%d.%m.%Y}"]
LABELS = {
    "Q": [str, lambda p: f"{ROMAN[p.quarter - 1]} кв. {p.year}", lambda p: f"{p.year}-q{p.quarter}", *DATES],
    "M": [str, lambda p: f"{MONTHS[p.month - 1]} {p.year}", *DATES],
    "Y": [lambda p: p.year, lambda p: f"{p.year} г.", *DATES],
}
NUMBERS = [float, russian_number, "{:,.2f}".format, lambda value: f"{value:.2f}1)".replace(".", ",")]
VALUES = st.integers(-(10**9), 10**9).map(lambda cents: cents / 100)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round trips")


def draw_values(draw, height, width):
    values = np.array(
        draw(st.lists(VALUES | st.just(np.nan), min_size=height * width, max_size=height * width))
    )
    values = values.reshape(height, width)
    values[[0, -1], 0] = 0.25  # the ends have values, so that nothing is trimmed
    values[0] = np.nan_to_num(values[0], nan=0.5)
    return values


def draw_file(draw, folder, header, labels, values):
    number, gap = draw(st.sampled_from(NUMBERS)), draw(st.sampled_from(["", "-", "…", "..."]))
    rows = [
        [label, *(gap if np.isnan(value) else number(float(value)) for value in row)]
        for label, row in zip(labels, values, strict=True)
    ]
    rows = [["", *header], *draw(st.permutations(rows))]
    if draw(st.booleans()):
        rows = [list(column) for column in zip(*rows, strict=True)]
    if draw(st.booleans()):
        rows = [
            ["Таблица 5. Данные, 1999-2020; в ценах 2008 г."],
            [],
            *rows,
            [],
            ["1) Оценка; см. выше, 2020"],
        ]
    if draw(st.booleans()):
        rows = [["", *row] for row in rows]
    write = draw(st.sampled_from([csv_file, csv_file, xlsx_file, xls_file]))
    if write is not csv_file:
        return write(folder, rows)
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"]))
    return csv_file(folder, rows, separator=draw(st.sampled_from(",;\t")), encoding=encoding)


@settings(max_examples=60)
@given(st.data())
def test_series(folder, data):
    draw = data.draw
    frequency = draw(st.sampled_from("QMY"))
    start = pd.Period(f"{draw(st.integers(1990, 2030))}-{draw(st.integers(1, 12)):02}", frequency)
    periods = pd.period_range(start, periods=draw(st.integers(2, 9)), name="period")
    names = draw(
        st.lists(st.sampled_from(["gdp", "cpi_mom", "ввп", "m2", "курс рубля"]), min_size=1, unique=True)
    )
    frame = pd.DataFrame(draw_values(draw, len(periods), len(names)), periods, names)
    header = map(draw(st.sampled_from([str, str.upper])), names)
    labels = map(draw(st.sampled_from(LABELS[frequency])), periods)
    path = draw_file(draw, folder, header, labels, frame.to_numpy())
    assert_frame_equal(read_series(path), frame, check_exact=True)


@settings(max_examples=60)
@given(st.data())
def test_regional(folder, data):
    draw = data.draw
    chosen = REGIONS.iloc[sorted(draw(st.sets(st.integers(0, 79), min_size=1, max_size=6)))]
    years = pd.Index(sorted(draw(st.sets(st.integers(1990, 2030), min_size=1, max_size=4))), name="year")
    frame = pd.DataFrame(draw_values(draw, len(chosen), len(years)), chosen.index, years)
    names = draw(st.sampled_from([chosen.index, chosen.name_en, chosen.name_ru]))
    spell = draw(st.sampled_from([str, str.upper, "{}2)".format, lambda name: name.replace("р", "p")]))
    header = map(draw(st.sampled_from([int, "{} г.".format, "{}1)".format])), years)
    path = draw_file(draw, folder, header, map(spell, names), frame.to_numpy())
    assert_frame_equal(read_regional(path), frame, check_exact=True)


SCRAPS = [
    "",
    "",
    "x",
    "year",
    "month",
    "1999",
    "2000",
    "1999Q1",
    "1999Q2",
    "I",
    "II",
    "май",
    "1.5",
    "1,234",
    "3",
]
SCRAPS += [
    "RU-MOW",
    "Омская область",
    "Россия",
    "итого",
    "-",
    "01.04.1999",
    "36342",
    "1) a",
    "unit",
    "a 2001",
]


@settings(max_examples=200)
@given(st.lists(st.lists(st.sampled_from(SCRAPS), max_size=4), max_size=5))
def test_any_jumble_of_cells_is_read_or_refused(folder, rows):
    path = csv_file(folder, rows)
    for reader in (read_series, read_regional):
        with contextlib.suppress(DataError):
            assert reader(path).notna().any(axis=None)


@pytest.mark.parametrize("write", [xlsx_file, xls_file])
def test_a_broken_download_is_refused(folder, write):
    path = write(folder, [["period", "x"], ["1999Q1", 1.5]])
    content = path.read_bytes()
    for length in (4, 100, len(content) // 2):
        path.write_bytes(content[:length])
        with pytest.raises(DataError, match="is damaged"):
            read_series(path)
