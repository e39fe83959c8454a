import csv
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

from rumacro.datasets import catalogue, geography, load_statistics, shipped, write_template
from rumacro.errors import DataError
from rumacro.paths import DATA
from tests.datasets.files import csv_file, text_file, xlsx_file

OURS = load_statistics()


def test_sources_describe_exactly_what_we_ship():
    sources = pd.read_csv(DATA / "sources.csv", dtype=str)
    assert set(sources.file) | {"sources.csv"} == set(OURS.checksums)
    assert sources[["publisher", "unit", "vintage", "read_in"]].notna().all(axis=None)
    described = sources.dropna(subset="series").set_index("series")
    assert set(described.index) == {*shipped.series(), *shipped.regional()}
    for name, row in described.iterrows():
        regional = row.frequency == "regional"
        span = OURS.regional(name).columns if regional else OURS.series(name).index
        assert row["first"].startswith(str(span[0])) and row["last"].startswith(str(span[-1])), name


def test_geography_covers_the_same_80_regions():
    codes = set(geography.regions().index)
    assert len(codes) == 80
    assert set(geography.outlines()) == codes
    assert codes - set(geography.borders().stack()) == {"RU-KGD", "RU-SAK"}


def test_annual_wage_is_the_mean_of_twelve_months():
    with (DATA / "regional_wages.csv").open() as file:
        months = [float(r[2]) for r in csv.reader(file) if r[0] == "RU-MOW" and r[1].startswith("2015")]
    assert OURS.regional("wage_rub").loc["RU-MOW", 2015] == pytest.approx(sum(months) / 12)


def test_callers_get_copies_and_a_hint_for_a_wrong_name():
    series, table = OURS.series("neer"), OURS.regional("cpi_food")
    series.iloc[0] = table.iloc[0, 0] = -1
    assert OURS.series("neer").iloc[0] > 0 and OURS.regional("cpi_food").iloc[0, 0] > 0
    with pytest.raises(DataError, match="Did you mean 'cpi_mom'"):
        OURS.series("cpi_mon")


def test_a_copy_of_our_folder_gives_our_statistics(tmp_path):
    copied = load_statistics(shutil.copytree(DATA, tmp_path / "мои данные"))
    assert set(copied.replaced) == set(catalogue.shipped_entries())
    for name in shipped.series():
        assert_series_equal(copied.series(name), OURS.series(name), check_exact=True)
    for name in shipped.regional():
        assert_frame_equal(copied.regional(name), OURS.regional(name))


def test_only_what_is_supplied_is_replaced_and_an_edit_shows_at_once(tmp_path):
    text_file(tmp_path, "Downloaded in May.", "notes.txt")
    text_file(tmp_path, "", "~$open.xlsx")
    checksums = set()
    for value in (100.5, 100.7):
        text_file(tmp_path, f"Москва,2030\nperiod,CPI mom (%)\n2030-01,{value}\n2030-03,101\n", "new.csv")
        statistics = load_statistics(tmp_path)
        np.testing.assert_array_equal(statistics.series("cpi_mom"), [value, np.nan, 101])
        checksums.add(statistics.checksums["user/new.csv"])
    assert (statistics.replaced, statistics.unused, len(checksums)) == (
        {"cpi_mom": "new.csv"},
        ("notes.txt",),
        2,
    )
    assert_series_equal(statistics.series("neer"), OURS.series("neer"))


@pytest.mark.parametrize(
    ("file", "sheet", "title"),
    [("wage_tradable", "a", "Зарплата"), ("a", "Wage_Tradable", "Зарплата"), ("a", "a", "wage_tradable")],
)
def test_a_lone_table_is_named_by_its_file_sheet_or_title(tmp_path, file, sheet, title):
    xlsx_file(tmp_path, {sheet: [[title], ["", 2011], ["Москва", 40_000]]}, f"{file}.xlsx")
    assert not OURS.has("wage_tradable")
    assert load_statistics(tmp_path).regional("wage_tradable")[2011].dropna().to_dict() == {"RU-MOW": 40_000}


def test_a_filled_template_is_read(tmp_path):
    files = write_template(tmp_path)
    with pytest.raises(DataError, match="exists"):
        write_template(tmp_path)
    with pytest.raises(DataError, match="only the empty template"):
        load_statistics(tmp_path)
    filled = {
        "annual": ("2012,,,,,", "2012,,30,,,"),
        "cpi_food": ("Moscow,,,", "Moscow,,106.5,"),
        "regional_by_industry": ("RU-MOW,2012,,", "RU-MOW,2012,104,"),
    }
    for name, (empty, full) in filled.items():
        path = tmp_path / f"{name}.csv"
        path.write_text(path.read_text().replace(empty, full))
    statistics = load_statistics(tmp_path)
    assert set(statistics.replaced) == {"distribution_margin", "cpi_food", "volume_okved1_a"}
    assert statistics.regional("cpi_food").loc["RU-MOW"].to_dict() == {2012: 106.5}
    assert statistics.unused == ()
    text = "".join(path.read_text() for path in files)
    assert all(name in text and entry.unit in text for name, entry in catalogue.entries().items())


def load_one(folder, name, change):
    values = OURS.regional(name) if name in shipped.regional() else OURS.series(name)
    change(values).to_csv(folder / f"{name}.csv")
    return load_statistics(folder)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("cpi_mom", lambda x: x - 100, "a change in per cent"),
        ("cpi_mom", lambda x: x / 100, "a ratio"),
        ("cpi_mom", lambda x: (x / 100).cumprod() * 100, "a level"),
        ("cpi_mom", lambda x: (x / 100).rolling(12).apply(np.prod) * 100, "an index on another period"),
        ("cpi_mom", lambda x: (x["2005":"2012"] / 100).cumprod() * 70, "Is it a level"),
        ("cpi_mom", lambda x: x.mask(x.index.year > 2020, x - 100), "in 2021-01"),
        ("cpi_food", lambda x: x - 100, "a change in per cent"),
        ("cpi_food", lambda x: (x / 100).cumprod(axis=1) * 100, "Is it a level"),
        ("ppi_level", lambda x: 100 * x / x.shift(), "does not move with ours"),
        ("gdp_real_sa", lambda x: 100 * x.pct_change(), "a level is positive"),
        ("gdp_real_sa", np.log, "does not move with ours"),
        ("govt_consumption_real_sa", lambda x: 100 * x / x.shift(), "does not move with ours"),
        ("neer", lambda x: 1 / x, "the inverse"),
        ("gdp_nominal", lambda x: x * 1000, "1e+03 times ours"),
        ("nominal_wage", lambda x: x.mask(x.index.year < 1998, x * 1000), "in 1998-01"),
        ("wage_rub", lambda x: x / 1000, "0.001 times ours"),
        ("wage_rub", lambda x: x.set_axis([2019, 2020], axis=1) / 1000, "times ours"),
        ("interbank_rate", lambda x: x / 100, "0.01 times ours"),
        ("interbank_rate", lambda x: x + 100, "times ours"),
        ("cpi_mom", lambda x: x.resample("Q").mean(), "must be monthly, but is quarterly"),
    ],
)
def test_a_unit_slip_is_named(tmp_path, name, change, cause):
    with pytest.raises(DataError, match=rf"^{name}\.csv: {name} .*{re.escape(cause)}"):
        load_one(tmp_path, name, change)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("ppi_level", lambda x: x / 3),
        ("gdp_nominal", lambda x: x * np.random.default_rng(0).lognormal(0.08, 0.03, len(x))),
        ("cpi_food", lambda x: x + np.random.default_rng(0).normal(0, 1, x.shape)),
        ("nominal_wage", lambda x: (x.tail(24) * 2).set_axis(x.tail(24).index + 72)),
    ],
)
def test_a_revision_a_new_base_or_later_years_pass(tmp_path, name, change):
    assert list(load_one(tmp_path, name, change).replaced) == [name]


@pytest.mark.parametrize(
    ("name", "rows", "message"),
    [
        (
            "a",
            [["period", "cpi_mon"], ["1999-01", 108.4]],
            "unknown series 'cpi_mon'. Did you mean 'cpi_mom'?",
        ),
        ("cpi_mom", [["period", "neer", "rer"], ["1999-01", 90, 80]], "'rer'. Did you mean 'reer'?"),
        ("cpi_fod", [["", 2012], ["RU-MOW", 105]], "'cpi_fod'. Did you mean 'cpi_food'?"),
        ("цены", [["", 2012, 2013], ["RU-MOW", 105, 106]], "add the line `SERIES,цены.csv` to mapping.csv"),
        ("a", [["year", "retail_markup"], [2012, 0.27]], "outside 2 to 100"),
        ("a", [["year", "cpi_food"], [2012, 107]], "must be regional, but is annual"),
        ("a", [["period", "cpi_mom"], ["1999-01", ""]], "no values under one of our names in a.csv"),
    ],
)
def test_a_wrong_name_or_shape_is_named(tmp_path, name, rows, message):
    csv_file(tmp_path, rows, f"{name}.csv")
    with pytest.raises(DataError, match=re.escape(message)):
        load_statistics(tmp_path)


def test_a_misspelt_name_on_one_of_several_sheets_is_named(tmp_path):
    def table(name):
        return [["period", name], *([f"2030-0{month}", 101] for month in (1, 2, 3))]

    xlsx_file(tmp_path, {"a": table("cpi_mon"), "b": table("ppi_levl")})
    with pytest.raises(DataError, match="sheet 'a': unknown series 'cpi_mon'"):
        load_statistics(tmp_path)


def test_a_series_given_twice_and_a_folder_that_is_none(tmp_path):
    with pytest.raises(DataError, match="holds no CSV"):
        load_statistics(tmp_path)
    for name in ("a.csv", "b.csv"):
        text_file(tmp_path, "period,cpi_mom\n2030-01,101", name)
    causes = {"": r"given twice: in a\.csv and in b\.csv", "a.csv": "is not a folder", "c": "does not exist"}
    for name, cause in causes.items():
        with pytest.raises(DataError, match=cause):
            load_statistics(tmp_path / name)
