"""Rosstat's layouts: in the real workbooks where they are at hand, and in small imitations everywhere."""

import shutil

import numpy as np
import pandas as pd
import pytest

from rumacro import read_regional, read_series
from rumacro.datasets import catalogue, geography, load_statistics
from rumacro.errors import DataError
from tests.datasets.files import WORKBOOKS, needs_workbooks, xls_file, xlsx_file

OURS = load_statistics()
PRICES = WORKBOOKS / "regions_of_russia_2019_s21_prices.xlsx"
SECTION_21 = ("cpi_food", "cpi_nonfood", "cpi_services")
GDP = ("gdp_nominal", "gdp_real_2008_prices")
ACCOUNTS = [name for name in catalogue.OPTIONAL if name.endswith("_prices")]
RECOGNISED = ("stsepka*", "vvp_kvartaly*", "rosstat_i_ipc*", "*_s21_prices*", "incomes_wages*")
MONTHS = "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь"


@pytest.fixture(scope="module")
def official(tmp_path_factory):
    """The statistics from all the workbooks that we recognise, under names that say nothing."""
    folder = tmp_path_factory.mktemp("workbooks")
    for number, path in enumerate(path for name in RECOGNISED for path in WORKBOOKS.glob(name)):
        shutil.copyfile(path, folder / f"Загрузка ({number})")
    return load_statistics(folder)


@needs_workbooks
def test_workbooks_are_recognised_under_any_name(official):
    assert set(official.replaced) == {*SECTION_21, *GDP, "wage_rub", "cpi_mom", *ACCOUNTS}
    assert not official.unused


@needs_workbooks
@pytest.mark.parametrize("name", SECTION_21)
def test_section_21_equals_our_independent_copy_in_every_cell(official, name):
    table = official.regional(name)
    assert list(table.columns) == list(range(2000, 2019))
    pd.testing.assert_frame_equal(table.loc[:, 2012:2015], OURS.regional(name))
    pd.testing.assert_series_equal(official.national(name).loc[2012:2015], OURS.national(name))


@needs_workbooks
def test_section_21_gives_the_price_columns_of_eliseevs_table_1(official):
    food, other, services = (np.log(official.regional(n).loc[:, 2012:] / 100).sum(axis=1) for n in SECTION_21)
    goods = (food + other) / 2
    ours = [services.mean(), services.std(), goods.mean(), goods.std()]
    assert ours == pytest.approx([0.44, 0.05, 0.47, 0.04], abs=0.005)  # as the paper prints and rounds


@needs_workbooks
def test_sheet_with_latin_letters_in_its_names():
    assert read_regional(PRICES, "21.13").shape == (80, 19)


@needs_workbooks
def test_annual_wages_are_near_the_mean_of_our_months(official):
    wages = official.regional("wage_rub")
    assert list(wages.columns) == list(range(2015, 2021))
    np.testing.assert_allclose(wages[2015], OURS.regional("wage_rub")[2015], rtol=0.035)


@needs_workbooks
def test_monthly_prices_equal_ours_and_stop_before_the_annual_row():
    prices = read_series(WORKBOOKS / "rosstat_i_ipc.xlsx").squeeze()
    assert (str(prices.index[0]), str(prices.index[-1])) == ("1991-01", "2020-10")
    np.testing.assert_array_equal(prices["1994":], OURS.series("cpi_mom")[:"2020-10"])


@needs_workbooks
def test_quarterly_gdp_equals_ours(official):
    assert read_series(WORKBOOKS / "vvp_kvartaly_s_1995.xls").shape == (105, 12)
    for name in GDP:
        np.testing.assert_allclose(official.series(name)[:"2010"], OURS.series(name)[:"2010"], rtol=2e-5)


@needs_workbooks
def test_stacked_tables_of_expenditure():
    path = WORKBOOKS / "stsepka_2020q2.xlsx"
    with pytest.raises(DataError, match="starts a second table"):
        read_series(path, 0)
    gdp = read_series(path, 1, cells="A1:DA15")["валовой внутренний продукт"]
    np.testing.assert_allclose(gdp[:"2002"], OURS.series("gdp_nominal")[:"2002"], atol=0.11)
    across = read_series(path, 0, cells="A27:DB37")["валовой внутренний продукт"]
    down = read_series(path, 2, cells="A1:K106")["ввп"]
    np.testing.assert_allclose(across[:"2019"], down[:"2019"])


def regional_sheet(titles, table):
    names = geography.regions().name_ru.str.replace("р", "p")
    totals = [["Российская Федерация1)", *table.mean()], ["Центральный\n федеральный округ", *table.mean()]]
    rows = [[names[code], *values] for code, values in table.iterrows()]
    okrug = [["в том числе:"], ["Ненецкий автономный округ", *table.max()]]
    return [*([title] for title in titles), ["", *table.columns], *totals, *rows, *okrug, ["1) Без учета."]]


def quarterly_sheet(title, series):
    years = [period.year if period.quarter == 1 else "" for period in series.index]
    quarters = [f"{['I', 'II', 'III', 'IV'][period.quarter - 1]} квартал" for period in series.index]
    return [["К содержанию"], [title], years, quarters, list(series), [], ["1) Данные уточнены."]]


def test_imitation_of_section_21_and_of_the_wages(tmp_path):
    unit = "(декабрь к декабрю предыдущего года; в процентах)"
    titles = {
        "cpi_food": "21.3. ИНДЕКСЫ ПОТРЕБИТЕЛЬСКИХ ЦЕН НА ПРОДОВОЛЬСТВЕННЫЕ ТОВАРЫ",
        "cpi_nonfood": "21.4. ИНДЕКСЫ ПОТРЕБИТЕЛЬСКИХ ЦЕН НА НЕПРОДОВОЛЬСТВЕННЫЕ ТОВАРЫ",
        "cpi_services": "21.5. ИНДЕКСЫ ПОТРЕБИТЕЛЬСКИХ ЦЕН (ТАРИФОВ) НА УСЛУГИ1)",
        "industrial_index": "21.6. ИНДЕКСЫ ЦЕН НА ЖИЛЬЕ",
    }
    sheets = {"Раздел": [[number, title] for number, title in enumerate(titles.values())]}
    for name, title in titles.items():
        sheets[title[:5]] = regional_sheet([title, unit], OURS.regional(name))
    xlsx_file(tmp_path, sheets, "a.xlsx")
    wages = OURS.regional("wage_rub").round()
    xlsx_file(
        tmp_path, {"incomes": regional_sheet([], wages / 2), "formal_wage_paid": regional_sheet([], wages)}
    )
    statistics = load_statistics(tmp_path)
    assert set(statistics.replaced) == {*SECTION_21, "wage_rub"}
    pd.testing.assert_frame_equal(statistics.regional("wage_rub"), wages)
    for name in SECTION_21:
        pd.testing.assert_frame_equal(statistics.regional(name), OURS.regional(name))


def test_imitation_of_the_wages_under_rosstats_own_title(tmp_path):
    titles = [
        "4.5. СРЕДНЕМЕСЯЧНАЯ НОМИНАЛЬНАЯ НАЧИСЛЕННАЯ ЗАРАБОТНАЯ ПЛАТА РАБОТНИКОВ ОРГАНИЗАЦИЙ",
        "(рублей)",
    ]
    wages = OURS.regional("wage_rub").round()
    xls_file(tmp_path, regional_sheet(titles, wages))
    pd.testing.assert_frame_equal(load_statistics(tmp_path).regional("wage_rub"), wages)


def test_imitation_of_quarterly_gdp_and_of_monthly_prices(tmp_path):
    expected = {name: OURS.series(name).iloc[:12] for name in GDP}
    units = ["в текущих ценах, млрд.руб.", "в ценах 2008г., млрд.руб."]
    sheets = {
        str(number): quarterly_sheet(f"Валовой внутрений продукт1)  \n({unit})", expected[name])
        for number, (name, unit) in enumerate(zip(GDP, units, strict=True))
    }
    new_accounts = OURS.series("gdp_nominal")["2011":]
    sheets["3"] = quarterly_sheet("Валовой внутрений продукт\n(в текущих ценах, млрд.руб.)", new_accounts)
    adjusted = "Валовой внутренний продукт\n(в ценах 2008г., млрд.руб., с исключением сезонного фактора)"
    xls_file(tmp_path, {**sheets, "4": quarterly_sheet(adjusted, expected["gdp_real_2008_prices"])})
    prices = expected["cpi_mom"] = OURS.series("cpi_mom")["1999":"2000"]
    grid = [
        ["Индексы потребительских цен на товары и услуги1) по Российской Федерации в 1999-2000гг."],
        ["", 1999, 2000],
        ["к концу предыдущего месяца"],
        *([month, prices.iloc[i], prices.iloc[i + 12]] for i, month in enumerate(MONTHS.split())),
        ["к декабрю предыдущего года"],
        ["декабрь", 130, "120,52)"],
    ]
    xlsx_file(tmp_path, grid)
    statistics = load_statistics(tmp_path)
    assert set(statistics.replaced) == set(expected)
    for name, series in expected.items():
        pd.testing.assert_series_equal(statistics.series(name), series)
