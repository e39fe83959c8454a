import datetime
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from rumacro import read_series
from rumacro.errors import DataError
from tests.datasets.files import text_file, xls_file, xlsx_file

QUARTERS = pd.period_range("1999Q3", periods=4, freq="Q", name="period")
CLEAN = pd.DataFrame(
    {"gdp": [1234.5, 1300.0, 1250.25, 1400.0], "cpi": [101.5, np.nan, 99.0, 100.75]}, QUARTERS
)

SAME_TABLE = {
    "clean": "period,gdp,cpi|1999Q3,1234.5,101.5|1999Q4,1300,|2000Q1,1250.25,99|2000Q2,1400,100.75",
    "russian, shuffled": "Период;GDP;Cpi|I кв. 2000;1 250,25;99|III кв. 1999;1\u00a0234,5;101,5|"
    "2 квартал 2000 г.;1\u202f400;100,75|4 квартал 1999;1 300;…",
    "thousands commas": 'q,gdp,cpi|1999-q3,"1,234.5",101.5|1999-q4,"1,300",-|2000-q1,"1,250.25",99|'
    '2000-q2,"1,400",100.75',
    "thousands points": "q;gdp;cpi|1999Q3;1.234,5;101,5|1999Q4;1.300;|2000Q1;1.250,25;99|2000Q2;1.400;100,75",
    "titles, marks, notes": "Выпуск, цены; 1999-2000 гг.|Выгружено;05.03.2021||;;;;|;;GDP1);;cpi*|"
    ";1999Q3;1234,52);;101,5*|;1999Q4 1);1300¹;;—||;2000Q1;1250,25 3);;99[1]|;2000Q2*;1400;;100,75|"
    ";Итого;5184,75;;|;_____|1) Оценка, 2020|Источник: Росстат;2021",
    "source with a year": "period,gdp,cpi|1999Q3,1234.5,101.5|1999Q4,1300,n/a|2000Q1,1250.25,99|"
    "2000Q2,1400,100.75|Source: Rosstat, 2021",
    "tabs, ISO dates": "date\tgdp\tcpi|1999-07-01\t1234.5\t101.5|1999-10-01 00:00:00\t1300\t.|"
    "2000-01-01\t1250.25\t99|2000-04-01\t1400\t100.75",
    "day first": "sep=;|d;gdp;cpi|30.09.1999;1234,5;101,5|31.12.1999;1300;|31.03.2000;1250,25;99|"
    "30.06.2000;1400;100,75",
    "month first": "d,gdp,cpi|9/30/1999,1234.5,101.5|12/31/1999,1300,|3/31/2000,1250.25,99|"
    "6/30/2000,1400,100.75",
    "Excel serials": "d,gdp,cpi|36342,1234.5,101.5|36434,1300,|36526,1250.25,99|36617,1400,100.75",
    "across": "Таблица 1|;1999Q3;1999Q4;2000Q1;2000Q2|gdp;1234,5;1300;1250,25;1400|в том числе:|"
    "cpi;101,5;-;99;100,75",
    "across, with units": "name;unit;1999Q3;1999Q4;2000Q1;2000Q2|gdp;bn;1234,5;1300;1250,25;1400|"
    "cpi;%;101,5;-;99;100,75",
    "years over quarters": ";1999;;20001);|;III квартал;IV квартал;I квартал;II квартал|"
    "gdp;1234,5;1300;1250,25;1400|cpi;101,5;;99;100,75",
    "years over quarters, with totals": ";1999;;;2000;|;III;IV;год;I;II|"
    "gdp;1234,5;1300;5000;1250,25;1400|cpi;101,5;;120;99;100,75",
    "year beside quarter": "год;квартал;gdp;cpi|1999;III;1234,5;101,5|;IV;1300;|2000;I;1250,25;99|"
    ";II;1400;100,75",
    "numbered quarters": "year,quarter,gdp,cpi|2000,2,1400,100.75|1999,3,1234.5,101.5|1999,4,1300,|"
    "2000,1,1250.25,99",
    "year as a heading": ";gdp;cpi|1999 год|III кв.;1234,5;101,5|IV кв.;1300;|2000;5000;110|"
    "I кв.;1250,25;99|II кв.;1400;100,75",
    "year on the first quarter": "T;gdp;cpi|1999 III;1234,5;101,5|IV;1300;|2000 I;1250,25;99|II;1400;100,75",
    "units, numbers, comments": "№;period;gdp;cpi;comment|;;млрд руб.;%;|1;1999Q3;1234,5;101,5;revised|"
    "2;1999Q4;1300;;|3;2000Q1;1250,25;99;|4;2000Q2;1400;100,75;",
    "unfamiliar units": "period,gdp,cpi|,tonnes,points|1999Q3,1234.5,101.5|1999Q4,1300,|2000Q1,1250.25,99|"
    "2000Q2,1400,100.75",
    "group over names": "period,Russia,|,gdp,cpi|1999Q3,1234.5,101.5|1999Q4,1300,|2000Q1,1250.25,99|"
    "2000Q2,1400,100.75",
    "periods last": "gdp,cpi,period|1234.5,101.5,1999Q3|1300,,1999Q4|1250.25,99,2000Q1|1400,100.75,2000Q2",
    "pandas index": ",period,gdp,cpi|0,1999Q3,1234.5,101.5|1,1999Q4,1300,|2,2000Q1,1250.25,99|"
    "3,2000Q2,1400,100.75",
    "empty periods at the ends": "period,gdp,cpi|1999Q2,,|1999Q3,1234.5,101.5|1999Q4,1300,|2000Q1,1250.25,99|"
    "2000Q2,1400,100.75|2000Q3,,",
}


def read(folder, text, **options):
    return read_series(text_file(folder, text.replace("|", "\r\n"), **options))


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_form_gives_the_clean_table(tmp_path, form):
    assert_frame_equal(read(tmp_path, SAME_TABLE[form]), CLEAN, check_exact=True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
def test_encodings(tmp_path, encoding):
    frame = read(tmp_path, "Период;Объём|IV кв. 1999;1\u00a0234,5", encoding=encoding)
    assert frame.to_dict() == {"объём": {pd.Period("1999Q4"): 1234.5}}


@pytest.mark.parametrize(
    ("label", "period"),
    [
        *((text, "1999Q4") for text in ["Q4 1999", "4Q99", "1999 Q4", "4 кв 1999", "4-й квартал 1999 года"]),
        *((text, "1999Q4") for text in ["IV КВАРТАЛ 1999", "1999, IV кв.", "1999К4", "IV kв. 1999г."]),
        *(
            (text, "1999-10")
            for text in ["1999-10", "1999M10", "10.1999", "октябрь 1999", "окт.99", "Oct-99"]
        ),
        *((text, "1999-05") for text in ["МАЙ 1999", "мая 1999 г.", "1999 May", "1999m5"]),
        *((text, "1999") for text in ["1999", "1999 г.", "19992)", "1999.0"]),
    ],
)
def test_period_labels(tmp_path, label, period):
    assert read(tmp_path, f"period;x|{label};1,5").index.tolist() == [pd.Period(period)]


@pytest.mark.parametrize(
    ("dates", "periods"),
    [
        (["15.02.1999", "15.05.1999", "15.11.1999"], ["1999Q1", "1999Q2", "1999Q4"]),
        (["01.02.1999", "01.03.1999", "01.04.1999"], ["1999-02", "1999-03", "1999-04"]),
        (["31 декабря 1999", "31 декабря 2000", "31 декабря 2002"], ["1999", "2000", "2002"]),
    ],
)
def test_dates_give_the_frequency_and_gaps_stay_gaps(tmp_path, dates, periods):
    frame = read(tmp_path, "|".join(["date,x", *(f"{date},1.5" for date in dates)]))
    assert list(frame.dropna().index.astype(str)) == periods
    assert frame.index.equals(pd.period_range(frame.index[0], frame.index[-1]))


@pytest.mark.parametrize("write", [xlsx_file, xls_file])
def test_workbook_with_dates_after_a_sheet_of_notes(tmp_path, write):
    rows = [[p.end_time.date(), *("" if np.isnan(v) else v for v in row)] for p, row in CLEAN.iterrows()]
    notes = [["Updated", datetime.date(2021, 3, 5)], [1, "GDP"], [2, "CPI"], [3, "Notes"]]
    path = write(tmp_path, {"Notes": notes, "Data": [["Title"], [], ["", "gdp", "cpi"], *rows]}, "data.csv")
    assert_frame_equal(read_series(path), CLEAN)


def test_merged_groups_tell_equal_names_apart(tmp_path):
    rows = [["Период", "ВВП", "", "Импорт", ""], ["", *["объём", "цены"] * 2], ["1999Q1", 1, 2, 3, 4]]
    frame = read_series(xlsx_file(tmp_path, rows, merged=["A1:A2", "B1:C1", "D1:E1"]))
    assert frame.iloc[0].to_dict() == {"ввп: объём": 1, "ввп: цены": 2, "импорт: объём": 3, "импорт: цены": 4}


@pytest.mark.parametrize(
    "text",
    [
        "Цены|;1999;2000|к концу предыдущего месяца|январь;1;3|февраль;2;|"
        "к декабрю предыдущего года|декабрь;9;9",
        "Цены|;янв;фев;за год|1999;1;2;9|2000;3;;",
        "Цены|Месяц;2000;1999|2;;2|1;3;1",
    ],
)
def test_month_by_year_grids(tmp_path, text):
    values = read(tmp_path, text)["цены"].dropna()
    assert dict(zip(values.index.astype(str), values, strict=True)) == {
        "1999-01": 1,
        "1999-02": 2,
        "2000-01": 3,
    }


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "5,5"], [1.234, 5.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["0,123", "1234,567"], [0.123, 1234.567]),
        (["1.234", "2.345"], [1.234, 2.345]),
        (["\u22121,5", "1,5E+03"], [-1.5, 1500]),
        (["1995", "2005"], [1995, 2005]),
        (["36342", "36434"], [36342, 36434]),
        (["10.1999", "11.2005"], [10.1999, 11.2005]),
    ],
)
def test_numbers(tmp_path, cells, values):
    assert read(tmp_path, f"period;x|1999Q1;{cells[0]}|1999Q2;{cells[1]}").x.tolist() == values


def test_values_that_look_like_periods_do_not_displace_years(tmp_path):
    frame = read(tmp_path, "year,a,b|1999,1950,10.1999|2000,2010,11.2005|2001,2050,12.2011")
    assert list(frame.index.year) == [1999, 2000, 2001]
    assert frame.to_dict("list") == {"a": [1950, 2010, 2050], "b": [10.1999, 11.2005, 12.2011]}


@pytest.mark.parametrize(
    "text",
    [
        "Data for 1999, 2000|p,x|1999Q1,1|1999Q2,2|Revised in 2019, 2020 and 2021",
        "released,p,x|2020-01-01,1999Q1,1|2020-02-01,1999Q2,2",
    ],
)
def test_years_and_dates_around_a_table_are_not_its_own(tmp_path, text):
    assert read(tmp_path, text).to_dict() == {"x": {pd.Period("1999Q1"): 1, pd.Period("1999Q2"): 2}}


def test_series_whose_values_rise_by_one_is_no_second_table(tmp_path):
    frame = read(tmp_path, ",1999Q1,1999Q2,1999Q3|a,1,2,3|b,1950,1960,2010")
    assert frame.to_dict("list") == {"a": [1, 2, 3], "b": [1950, 1960, 2010]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p;x|1999Q1;1|I кв. 1999;2", "cell A3: 'I кв. 1999' is a duplicate: 1999Q1 is also in cell A2"),
        (";1999Q1;1999Q2;1999Q1|x;1;2;3", "cell D1: '1999Q1' is a duplicate"),
        ("p;x|1999Q1;1,234|1999Q2;2,345", "cell B2: '1,234' is ambiguous"),
        ("p;x|1999Q1;10.5|1999Q2;1,234", "cell B3: '1,234' is ambiguous"),
        ("p;x|1999Q1;10,5|1999Q2;1.234", "cell B3: '1.234' is ambiguous"),
        ("p;x|1999Q1;1,5|1999Q2;2,512)|12) Оценка", "cell B3: '2,512)' is ambiguous"),
        ("p,x|1999Q1,1,5|1999Q2,2,5", "cell C2: '5' belongs to no named series"),
        ("p,x|1999Q1,1|1999Q2,12 руб.", "cell B3: '12 руб.' is not a number"),
        ("p,x|1999Q1,1|1999Q2,(5)", "cell B3: '(5)' is not a number"),
        ("p,x|1999Q1,1|1999Q2,5)", "cell B3: '5)' is not a number"),
        ("p,x|1999Q1,5%|1999Q2,6%", "cell B2: '5%' is not a number"),
        ("p,x|1999Q1,1|1999Q2,1e999", "cell B3: '1e999' is not a finite number"),
        ("p,x|1999Q1,1|1999Q2,12 34", "cell B3: '12 34' is not a number"),
        ("p,x|1999Q1,1|1999Q2,2|1999Q5,3", "cell A4: '1999Q5' is not a period"),
        ("p,x|199Q1,1|1999Q2,2|1999Q3,3", "cell A2: '199Q1' is not a period"),
        ("p,x|1999Q1,1|,2|1999Q3,3", "cell A3: the empty cell is not a period"),
        ("p,x|1999Q1,1|1999Q2,2|1999-07,3", "cell A4: '1999-07' is monthly in a table of quarterly data"),
        ("p,x|1/1/1999,1|2/1/1999,2|3/1/1999,3", "Dates are read day first"),
        ("p,x|1999-03-31,1", "cell A2: '1999-03-31' is the only date"),
        (
            "p,x|" + "|".join(f"1.{m}.1999,1" for m in (1, 4, 7, 10)) + "|1.2.2000,1",
            "cell A6: '1.2.2000' is out",
        ),
        ("y;q;a|1999;III;1|;IV;2|;I;5|;II;6", "cell B4: 'I' follows the end of 1999"),
        ("Updated;2020|period;a|I;1|II;2", "cell A3: 'I' has no year"),
        ("p,a,note|1999Q1,1,|bad,2,total revision|1999Q3,3,", "cell A3: 'bad' is not a period"),
        ("p,a,b|1999Q1,1,USD 5|1999Q2,2,USD 6", "cell C2: 'USD 5' is not a number"),
        ("p,x|III,1|IV,2", "cell A2: 'III' has no year"),
        ("p,x,X|1999Q1,1,2", "cell C1: 'X' is a duplicate: cell B1"),
        ("p,x,y|1999Q1,1,2|p,y,x|1999Q2,3,4", "cell B3: 'y' starts a second table"),
        ("p,x|1999Q1,1|p,y|1999Q2,3", "cell B3: 'y' starts a second table"),
        (",1999,2000|a,1,2|,2001,2002|b,3,4", "cell B3: '2001'"),
        (";1999;1999|янв;1;2|фев;3;4", "cell C1: '1999' is a duplicate"),
        ('p,x,note|1999Q1,1,"open|1999Q2,2,', "line 2: a quotation mark opens and never closes"),
        ("a,b|1,2", "no row or column of periods"),
        ("p,x|1999Q1,|1999Q2,-", "its periods have no values"),
        ("", "is empty"),
        ("<html><table></table></html>", "is a web page"),
    ],
)
def test_what_is_ambiguous_is_named(tmp_path, text, message):
    with pytest.raises(DataError, match=rf"^table\.csv.*{re.escape(message)}"):
        read(tmp_path, text)


def test_number_that_excel_turned_into_a_date_is_named(tmp_path):
    rows = [["period", "x"], ["1999Q1", 13.5], ["1999Q2", datetime.date(2021, 5, 1)]]
    with pytest.raises(DataError, match=r"sheet 'Лист1', cell B3: '2021-05-01' is a date"):
        read_series(xlsx_file(tmp_path, rows))


def test_another_code_page_is_refused_not_garbled(tmp_path):
    with pytest.raises(DataError, match="UTF-8, UTF-16 or Windows-1251"):
        read(tmp_path, "Период;Выпуск|1999Q1;1", encoding="cp866")


def test_sheets_are_joined_or_chosen(tmp_path):
    def table(name, *periods):
        return [["period", name], *([period, 1.5] for period in periods)]

    quarters = ("1999Q1", "1999Q2", "1999Q3")
    sheets = {"A.": table("x", *quarters), "B": table("x", *quarters), "C": table("y", "2000Q1")}
    assert list(read_series(xlsx_file(tmp_path, sheets))) == ["x [A.]", "x [B]", "y"]
    path = xlsx_file(tmp_path, {**sheets, "D": table("z", "1999-01", "1999-02", "1999-03")})
    with pytest.raises(DataError, match=r"monthly data on 'D'\. Choose one"):
        read_series(path)
    assert [list(read_series(path, sheet)) for sheet in ("a", 3)] == [["x"], ["z"]]
    with pytest.raises(DataError, match="Unknown sheet 'E'"):
        read_series(path, "E")


def test_cells_pick_one_of_two_tables(tmp_path):
    path = text_file(tmp_path, ",1999Q1,1999Q2\nx,1,2\n\n,1999Q1,1999Q2\nx,3,4\n")
    with pytest.raises(DataError, match="cell B4: '1999Q1' starts a second table"):
        read_series(path)
    assert read_series(path, cells="A4:C5").x.tolist() == [3, 4]


def test_importing_the_package_loads_no_library():
    code = "import rumacro, sys; assert 'read_series' in dir(rumacro); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
