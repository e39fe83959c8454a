"""The layouts of SDMX, the World Bank, FRED, the Bank of Russia and EMISS, each in several forms."""

import re

import pandas as pd
import pytest

from rumacro import read_regional, read_series
from rumacro.errors import DataError
from tests.datasets.files import by_period, text_file, with_warnings, xlsx_file

TWO = [{"2018": 1.5, "2019": 2.5}, {"2018": 3.5, "2019": 4.5}]
TWO_COUNTRIES = {
    "SDMX, with attributes": "DATAFLOW,BASE_PER,REF_AREA,TIME_PERIOD,OBS_VALUE,OBS_STATUS,UNIT_MULT|"
    "X,2015,RUS,2018,1.5,A,0|X,2015,RUS,2019,2.5,P,0|X,2010,MAR,2019,4.5,E,6|X,2010,MAR,2018,3.5,A,6",
    "SDMX, with labels": "ACTION,REF_AREA:Reference area,TIME_PERIOD:Time period,OBS_VALUE:Observation Value|"
    "I,RU: Russia,2018,1.5|I,RU: Russia,2019,2.5|I,MA: Morocco,2018,3.5|I,MA: Morocco,2019,4.5",
    "OECD.Stat": "LOCATION,Country,TIME,Time,PowerCode Code,Reference Period,Value,Flags|"
    "RUS,Russia,2018,2018,0,2015,1.5,|RUS,Russia,2019,2019,0,2015,2.5,Estimate|"
    "MAR,Morocco,2018,2018,0,2015,3.5,|MAR,Morocco,2019,2019,0,2015,4.5,",
    "IMF": "Country Name,Country Code,Time Period,Value,Status|Russia,922,2018,1.5,|Russia,922,2019,2.5,|"
    "Morocco,686,2018,3.5,|Morocco,686,2019,4.5,",
    "DataBank": "Country Name,Country Code,Series Name,Series Code,2017 [YR2017],2018 [YR2018],2019 [YR2019]|"
    "Russia,RUS,GDP,NY.GDP,..,1.5,2.5|Morocco,MAR,GDP,NY.GDP,..,3.5,4.5|,,,,,,|"
    "Data from database: World Development Indicators,,,,,,|Last Updated: 06/28/2024,,,,,,",
    "DataBank, long": "Country Name,Country Code,Time,Time Code,GDP [NY.GDP]|Russia,RUS,2018,YR2018,1.5|"
    "Russia,RUS,2019,YR2019,2.5|Morocco,MAR,2018,YR2018,3.5|Morocco,MAR,2019,YR2019,4.5",
    "key after the values": "year,gdp,country|2018,1.5,ru|2019,2.5,ru|2018,3.5,ma|2019,4.5,ma",
    "merged keys": "country,year,gdp|ru,2018,1.5|,2019,2.5|ma,2018,3.5|,2019,4.5",
    "headings": "year,gdp|Russia,|2018,1.5|2019,2.5|Morocco,|2018,3.5|2019,4.5",
    "side by side": "year,a,year,b|2018,1.5,2018,3.5|2019,2.5,2019,4.5",
}
TWO_INDUSTRIES = {
    "a column": "Отрасль;Регион;2018;2019|Всего;RU-TVE;1,5;2,5|Всего;RU-TUL;3,5;4,5|"
    "Добыча;RU-TVE;9;9|Добыча;RU-TUL;9;9",
    "merged industries": ";;2018;2019|Добыча;RU-TVE;9;9|;RU-TUL;9;9|Всего;RU-TVE;1,5;2,5|;RU-TUL;3,5;4,5",
    "merged regions": ";;2018;2019|RU-TVE;Всего;1,5;2,5|;Добыча;9;9|RU-TUL;Всего;3,5;4,5|;Добыча;9;9",
    "industries as headings": ";2018;2019|;январь-декабрь;январь-декабрь|Всего|RU-TVE;1,5;2,5|RU-TUL;3,5;4,5|"
    "Добыча|RU-TVE;9;9|RU-TUL;9;9",
    "regions as headings": ";2018;2019|RU-TVE|Всего;1,5;2,5|Добыча;9;9|RU-TUL|Всего;3,5;4,5|Добыча;9;9",
    "under the years": ";2018;;2019;|;Всего;Добыча;Всего;Добыча|RU-TVE;1,5;9;2,5;9|RU-TUL;3,5;9;4,5;9",
    "long": "iso,industry,year,value|RU-TVE,Всего,2018,1.5|RU-TVE,Всего,2019,2.5|RU-TUL,Всего,2018,3.5|"
    "RU-TUL,Всего,2019,4.5|RU-TVE,Добыча,2018,9",
    "long, in other years": "iso,industry,year,value|RU-TVE,Всего,2018,1.5|RU-TVE,Всего,2019,2.5|"
    "RU-TUL,Всего,2018,3.5|RU-TUL,Всего,2019,4.5|RU-TVE,Добыча,2020,9|RU-TUL,Добыча,2020,9",
}


def file(folder, text):
    return text_file(folder, text.replace("|", "\n"))


@pytest.mark.parametrize("form", TWO_COUNTRIES)
def test_two_countries_are_two_series(tmp_path, form):
    assert list(by_period(read_series(file(tmp_path, TWO_COUNTRIES[form]))).values()) == TWO


def test_countries_by_indicators_are_named_by_both(tmp_path):
    rows = [
        f"{c},{c[:2]}x,{s},NY.{s},{n}.5,1"
        for n, (c, s) in enumerate((c, s) for c in ("Peru", "Chad") for s in "AB")
    ]
    frame = read_series(file(tmp_path, "|".join(["Country,Code,Series,Series Code,2018,2019", *rows])))
    assert frame.iloc[0].to_dict() == {
        "peru: ny.a": 0.5,
        "peru: ny.b": 1.5,
        "chad: ny.a": 2.5,
        "chad: ny.b": 3.5,
    }


@pytest.mark.parametrize("form", TWO_INDUSTRIES)
def test_an_industry_must_be_picked(tmp_path, form):
    path = file(tmp_path, TWO_INDUSTRIES[form])
    with pytest.raises(DataError, match=r"several tables.*'добыча'.*pick="):
        read_regional(path)
    with pytest.raises(DataError, match=r"has no 'Связь'\. It has"):
        read_regional(path, pick="Связь")
    assert read_regional(path, pick="ВСЕГО").to_numpy().tolist() == [[1.5, 2.5], [3.5, 4.5]]


def test_a_region_that_changes_its_district_stays_in_one_table(tmp_path):
    rows = "RU-BU,Siberia,2017,1|RU-BU,Far East,2019,2|RU-TVE,Centre,2017,3|RU-TUL,Centre,2017,4"
    assert read_regional(file(tmp_path, f"iso,district,year,x|{rows}")).count().sum() == 4


@pytest.mark.parametrize(
    "text",
    [
        "p,x,prices|2010,1,old|2011,2,old|2012,3,new|2013,4,new",
        "p,x|old,|2010,1|2011,2|new,|2012,3|2013,4",
    ],
)
def test_words_that_may_be_comments_split_nothing_but_are_named(tmp_path, text):
    frame, said = with_warnings(read_series, file(tmp_path, text))
    assert frame.x.tolist() == [1, 2, 3, 4]
    assert "'old', 'new'" in said


@pytest.mark.parametrize(
    ("dates", "periods"),
    [
        ("1/1/1999 4/1/1999 7/1/1999", "1999Q1 1999Q2 1999Q3"),
        ("11/1/1999 12/1/1999 1/1/2000", "1999-11 1999-12 2000-01"),
        ("12-01-1999 01-01-2000", "1999-12 2000-01"),
        ("1/11/1999 1/12/1999 1/1/2000", "1999-11 1999-12 2000-01"),
    ],
)
def test_month_first_is_read_where_only_it_is_regular(tmp_path, dates, periods):
    frame = read_series(file(tmp_path, "|".join(["date,x", *(f"{date},1.5" for date in dates.split())])))
    assert list(frame.index.astype(str)) == periods.split()


@pytest.mark.parametrize("years", ["2013;20142;2015", "2013;2014 2;2015", "2013 г.1;2014 г. 1,2;2015 год3"])
def test_a_year_with_a_bare_footnote_digit(tmp_path, years):
    path = text_file(tmp_path, f"Субъект РФ;{years}\nг. Москва3;1;2;3\nТверская обл. 1;4;5;6")
    assert read_regional(path).loc["RU-MOW"].to_dict() == {2013: 1, 2014: 2, 2015: 3}
    assert list(read_series(path).index.year) == [2013, 2014, 2015]


@pytest.mark.parametrize(
    "label", ["январь-март", "янв.-февр.", "Jan-Feb", "I-II кв.", "1 полугодие", "9 мес."]
)
def test_year_to_date_is_refused_alone_and_named_beside_its_months(tmp_path, label):
    with pytest.raises(DataError, match=f"C2: '{re.escape(label)}' is a year-to-date period"):
        read_series(file(tmp_path, f";2014;;2015;|;январь;{label};январь;{label}|x;1;2;3;4"))
    frame, said = with_warnings(read_series, file(tmp_path, f";2014;;|;январь;февраль;{label}|x;1;2;3"))
    assert (frame.x.tolist(), said) == ([1, 2], f"table.csv: left out column D ('{label}').")


def test_quarters_and_months_side_by_side_in_a_grid_of_years(tmp_path):
    path = file(tmp_path, "Цены|;I;II;янв;фев|2018;1;2;3;4|2019;5;6;7;8")
    with pytest.raises(DataError, match="several frequencies"):
        read_series(path)
    quarters, said = with_warnings(read_series, path, frequency="quarterly")
    assert (quarters.dropna().squeeze().tolist(), "columns D-E" in said) == ([1, 2, 5, 6], True)


def test_means_equal_those_of_pandas(tmp_path):
    days = pd.bdate_range("2019-11-01", "2020-06-30")
    daily = pd.Series(range(len(days)), days, dtype=float) / 4
    path = xlsx_file(tmp_path, [["date", "x"], *([day.date(), value] for day, value in daily.items())])
    for words, rule in (("monthly", "ME"), ("quarterly", "QE")):
        frame, said = with_warnings(read_series, path, average=words)
        assert (frame.x.tolist(), said) == (pytest.approx(daily.resample(rule).mean().tolist()), "")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            "d,a,d,b|2018Q1,1,2019Q1,3|2018Q2,2,2019Q2,4",
            {},
            "C2: '2019Q1' starts a second table, on other periods",
        ),
        (
            "d,x|01.02.2020,1|02.02.2020,2|02.02.2020,3",
            {"average": "monthly"},
            "2020-02-02 is also in cell A3",
        ),
        ("p,x|2018,1|2019,2", {"average": "monthly"}, "annual data, which has no monthly means"),
        ("p,x|2018,1|2019,2", {"frequency": "monthly"}, "annual data, not monthly"),
        ("p,x|2018,1|2019,2", {"frequency": "weekly"}, "frequency is 'weekly' and must be"),
        ("K,TIME_PERIOD,OBS_VALUE|a,2018,1|a,2018,2", {}, "2018 is also in cell B2"),
    ],
)
def test_what_cannot_be_done_is_named(tmp_path, text, options, message):
    with pytest.raises(DataError, match=re.escape(message)):
        read_series(file(tmp_path, text), **options)
