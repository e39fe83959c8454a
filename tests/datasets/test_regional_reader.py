import re

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from rumacro import read_regional
from rumacro.datasets import geography
from rumacro.datasets.readers.region_names import COUNTRY, LEFT_OUT, identify
from rumacro.errors import DataError
from tests.datasets.files import text_file, xlsx_file

CLEAN = pd.DataFrame(
    [[101.5, 102.0], [103.25, np.nan], [105.0, 106.5]],
    pd.Index(["RU-VOR", "RU-MOW", "RU-ARK"], name="iso"),
    pd.Index([2014, 2015], name="year"),
)
SAME_TABLE = {
    "codes": "iso,2014,2015|RU-VOR,101.5,102|RU-MOW,103.25,|RU-ARK,105,106.5",
    "english, shuffled": "Region,2015,2014|arkhangelsk region,106.5,105|MOSCOW,-,103.25|Voronezh,102,101.5",
    "yearbook": "Российская Федерация|21.3. ИНДЕКСЫ ЦЕН в 2015 г.|;20141);2015 г.;Место в 2015|"
    "Российская Федерация1);9;9;|Центральный   федеральный округ2),3);9;9;1|"
    "Воpонежская область;101,52);102;4|"
    "г. Москва;103,25;…;5|Архангельская область;105;106,5;6|в том числе:|Ненецкий автономный округ;9;9;7|"
    "Архангельская область без автономного округа;9;9;8|Республика Крым;9;9;9|_____|1) Без Крыма, 2014",
    "numbered, with codes": "№;Регион;Код ОКАТО;2014;2015|1;Воронежская обл.;20;101,5;102|"
    "2;Москва;45;103,25;|"
    "3;Архангельская обл.;11;105;106,5|;Итого;;9;9",
    "regions across": "year,RU-VOR,RU-MOW,RU-ARK|2014,101.5,103.25,105|2015,102,,106.5",
    "long": "year,region,value|2015,RU-ARK,106.5|2014,RU-VOR,101.5|2015,RU-VOR,102|2014,RU-MOW,103.25|"
    "2014,RU-ARK,105|2014,Russia,9",
    "years in names": "iso,cpi_2014,cpi_2015|RU-VOR,101.5,102|RU-MOW,103.25,|RU-ARK,105,106.5",
    "note with commas": "iso,2014,2015|RU-VOR,101.5,102|RU-MOW,103.25,|RU-ARK,105,106.5|"
    "Данные за 2014, 2015 гг.",
    "header repeated": ",2014,2015|RU-VOR,101.5,102|,2014,2015|RU-MOW,103.25,|RU-ARK,105,106.5",
}


def read(folder, text):
    return read_regional(text_file(folder, text.replace("|", "\n")))


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_form_gives_the_clean_table(tmp_path, form):
    assert_frame_equal(read(tmp_path, SAME_TABLE[form]), CLEAN, check_exact=True)


def test_every_region_is_known_by_each_of_its_names_in_any_case():
    for code, row in geography.regions().iterrows():
        for name in (code, row.name_ru, row.name_en):
            assert {identify(name), identify(name.upper()), identify(name.lower())} == {code}, name


@pytest.mark.parametrize(
    ("label", "code"),
    [
        ("г.Москва", "RU-MOW"),
        ("Город Москва столица Российской Федерации город федерального значения", "RU-MOW"),
        ("Московская обл.", "RU-MOS"),
        ("Moscow Region", "RU-MOS"),
        ("St. Petersburg", "RU-SPE"),
        ("Pеспублика Aлтай", "RU-AL"),
        ("Алтайский кpай", "RU-ALT"),
        ("Altai Territory", "RU-ALT"),
        ("Республика Северная Осетия-Алания 2)", "RU-SE"),
        ("Карачаево-Чер- кесская Республика", "RU-KC"),
        ("Чувашская Республика - Чувашия", "RU-CU"),
        ("Кемеровская область - Кузбасс", "RU-KEM"),
        ("Республика Саха (Якутия)1)", "RU-SA"),
        ("Еврейская авт.область", "RU-YEV"),
        ("Чукотский АО", "RU-CHU"),
        ("Тюменская область (с автономными округами)", "RU-TYU"),
        ("Тюменская область, включая автономные округа", "RU-TYU"),
        ("в том числе: Ханты-Мансийский автономный округ - Югра", LEFT_OUT),
        ("в т.ч. Ненецкий авт. округ", LEFT_OUT),
        ("Ненецкий автономный округ (Архангельская область)", LEFT_OUT),
        ("Volga Federal District", LEFT_OUT),
        ("Южный федеральный округ2);3)", LEFT_OUT),
        ("Пермский край2);3)", "RU-PER"),
        ("Уральский ФО", LEFT_OUT),
        ("Российская Федерация", COUNTRY),
        ("Omsk city", None),
        ("Алтай", None),
        ("Altai region", None),
    ],
)
def test_spellings(label, code):
    assert identify(label) == code


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            ",2014|RU-MOW,1|Воронежкая область,2",
            "A3: 'Воронежкая область' is not a known region. Did you mean 'Воронежская",
        ),
        (",2014|Атлантида,2|RU-MOW,1", "A2: 'Атлантида' is not a known region"),
        (",2014|RU-MOW,1|Altai,2", "It may be Altai Krai or Altai Republic"),
        (",2014|RU-MOW,1|,2", "A3: the empty cell is not a known region"),
        (",2014|RU-MOW,1|г. Москва,2", "A3: 'г. Москва' is a duplicate: RU-MOW is also in cell A2"),
        (",2014,2014|RU-MOW,1,2", "C1: '2014' is a duplicate"),
        (",2014,2O15|RU-MOW,1,2", "C1: '2O15' is not a year"),
        (",2014,оценка 2015|RU-MOW,1,2", "C1: 'оценка 2015' is not a year"),
        (",2014|RU-MOW,1,5", "C1: the empty cell is not a year"),
        (";2014|RU-MOW;1,234", "B2: '1,234' is ambiguous"),
        (",2014|RU-MOW,1|Тюменская область без автономных округов,2", "is only part of a region"),
        (",2014,2015|RU-MOW,1,2|Region,2016,2017|RU-VOR,3,4", "A3: 'Region' is not a known region"),
        ("iso,year,x|RU-MOW,2014,1|RU-MOW,2014,2", "RU-MOW in 2014 is also in cell A2"),
        ("iso,month,x|RU-MOW,2014-01,1|RU-MOW,2014-02,2", "B2: '2014-01' is a month"),
        ("iso,year,x,y|RU-MOW,2014,1,2", "has several tables ('x', 'y'). Choose one, as by pick='x'"),
        ("iso,x|RU-MOW,1", "no years head"),
        ("period,x|1999Q1,1", "no row or column of regions"),
    ],
)
def test_what_is_ambiguous_is_named(tmp_path, text, message):
    with pytest.raises(DataError, match=rf"^table\.csv.*{re.escape(message)}"):
        read(tmp_path, text)


def test_a_sheet_must_be_chosen_among_several_tables(tmp_path):
    def table(value):
        return [["", 2014], ["RU-MOW", value]]

    path = xlsx_file(tmp_path, {"Notes": [["Prices"]], "21.3.": table(1), "21.4.": table(2)})
    with pytest.raises(DataError, match=re.escape("Choose one with sheet=: '21.3.', '21.4.'")):
        read_regional(path)
    assert [read_regional(path, sheet).iloc[0, 0] for sheet in ("21.3", 2)] == [1, 2]
