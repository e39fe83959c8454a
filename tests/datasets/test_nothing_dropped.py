"""Each number in a table's body is returned, or lies in a row or column that a warning names."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils import column_index_from_string

from rumacro import read_regional, read_series
from rumacro.errors import DataError
from tests.datasets.files import csv_file, with_warnings, xlsx_file

SUMS = ["Итого", "год", "январь-февраль", "I полугодие", "9 месяцев", "к декабрю предыдущего года"]
LABELS = {
    read_series: [
        ["2018Q1", "2018Q2", "2018Q3", "2019Q1", "2019", "2019-05", "Данные за 2019 год", *SUMS],
        ["2018", "январь", "февраль", "март", "I квартал", "II квартал", "2019 год", *SUMS],
        ["2016", "2017", "2018", "2019", "Среднее"],
    ],
    read_regional: [
        [
            *("RU-MOW", "Тверская область 2", "Тульская область", "Архангельская область", "Россия", "Всего"),
            *("Ненецкий АО", "Архангельская область без округа", "Арктическая зона", "Уральский ФО"),
        ]
    ],
}
HEADINGS = {
    read_series: [["a", "b", "код", "№", "Value", "OBS_VALUE", "UNIT_MULT"], ["2018", "2019", "Всего"]],
    read_regional: [["2017", "2018", "2019", "Место", "Код ОКАТО"]],
}


def named(said, kind, number):
    """The rows or columns that the warnings list."""
    lists = re.findall(rf"(?:left out|and) {kind}s? ([-, \dA-Z]+)", said)
    spans = [span.strip().split("-") for text in lists for span in text.split(",")]
    return {n for span in spans for n in range(number(span[0]), number(span[-1]) + 1)}


@pytest.mark.parametrize("read", [read_series, read_regional])
def test_every_number_is_returned_or_named(tmp_path, read):
    outcomes = []

    @settings(max_examples=250)
    @given(st.data())
    def check(data):
        def some(choices):
            words = st.sampled_from(data.draw(st.sampled_from(choices)))
            return data.draw(st.lists(words, min_size=2, max_size=4, unique=True))

        labels, headings = some(LABELS[read]), some(HEADINGS[read])
        keys = (
            data.draw(st.sampled_from([[], ["ru"] * 4, ["ru", "ru", "us", "us"]]))
            if read is read_series
            else []
        )
        rows = [["key"] * bool(keys) + ["", *headings]]
        for i, label in enumerate(labels):  # no two numbers are equal, so each can be traced
            numbers = [
                100.25 + 10 * i + j if data.draw(st.integers(0, 5)) else "" for j in range(len(headings))
            ]
            rows.append([*keys[i : i + 1], label, *numbers])
        if data.draw(st.booleans()):
            rows = [list(column) for column in zip(*rows, strict=True)]
        options = (
            data.draw(st.sampled_from([{}, {"frequency": "Q"}, {"frequency": "M"}]))
            if read is read_series
            else {}
        )
        try:
            frame, said = with_warnings(read, csv_file(tmp_path, rows), **options)
        except DataError:
            return
        returned = set(frame.to_numpy().ravel())
        in_rows, in_columns = named(said, "row", int), named(said, "column", column_index_from_string)
        for i, row in enumerate(rows, 1):
            for j, cell in enumerate(row, 1):
                if isinstance(cell, float):
                    assert (cell in returned) != (i in in_rows or j in in_columns), (rows, said)
        outcomes.append(bool(said))

    check()
    assert outcomes.count(True) > 10 and outcomes.count(False) > 0, (
        "too few tables were read to show anything"
    )


def test_a_sheet_that_is_passed_over_is_named(tmp_path):
    table = [["period", "x"], ["2018Q1", 1.5]]
    _, said = with_warnings(
        read_series, xlsx_file(tmp_path, {"a": table, "b": [["gdp", 2.5]], "c": [["Notes"]]})
    )
    assert said == "table.xlsx: left out sheet 'b'."


def test_the_months_of_an_incomplete_year_of_wages_are_named(tmp_path):
    rows = [["RU-MOW", f"{2018 + n // 12}-{n % 12 + 1:02}", 100 + n] for n in range(14)]
    table, said = with_warnings(read_regional, csv_file(tmp_path, [["iso", "month", "wage_rub"], *rows]))
    assert (table.to_dict(), "left out rows 14-15" in said) == ({2018: {"RU-MOW": 105.5}}, True)
