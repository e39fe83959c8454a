"""Our own series, saved as a Russian Excel saves them, give the same statistics and the same observables."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

from rumacro.datasets import catalogue, geography, load_statistics
from rumacro.polbin2014 import observables
from tests.datasets.files import csv_file, russian_number, xls_file, xlsx_file

OURS = load_statistics()
ENTRIES = catalogue.shipped_entries()


def table(frequency):
    names = [name for name, entry in ENTRIES.items() if entry.frequencies == (frequency,)]
    return pd.DataFrame({name: OURS.series(name) for name in names})


def save_as_csv(folder, name, header, labels, frame):
    """Semicolons, Windows-1251, decimal commas, no-break spaces between thousands, dashes for gaps."""
    cells = frame.map(lambda value: "–" if np.isnan(value) else russian_number(value)).to_numpy()
    rows = [[label, *row] for label, row in zip(labels, cells, strict=True)]
    csv_file(folder, [["Данные Росстата"], [], header, *rows], f"{name}.csv", ";", "cp1251")


def save_as_workbook(write, folder, name, header, labels, frame):
    cells = frame.astype(object).fillna("").to_numpy()
    write(folder, [header, *([label, *row] for label, row in zip(labels, cells, strict=True))], name)


@pytest.fixture(scope="module", params=["csv", "workbooks"])
def folder(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("Мои данные")
    quarterly, monthly, annual = table("quarterly"), table("monthly"), table("annual")
    if request.param == "csv":
        quarters = [f"{['I', 'II', 'III', 'IV'][p.quarter - 1]} кв. {p.year}" for p in quarterly.index]
        save_as_csv(folder, "кварталы", ["Период", *quarterly], quarters, quarterly)
        save_as_csv(folder, "месяцы", ["Дата", *monthly], monthly.index.strftime("01.%m.%Y"), monthly)
    else:
        days = quarterly.index.end_time.date, monthly.index.start_time.date
        save_as_workbook(xlsx_file, folder, "кварталы.xlsx", ["Дата", *quarterly], days[0], quarterly)
        save_as_workbook(xls_file, folder, "месяцы.xls", ["Дата", *monthly], days[1], monthly)
    save_as_csv(folder, "годы", ["Год", *annual], annual.index.year, annual)
    for name, entry in ENTRIES.items():
        if entry.frequencies == (catalogue.REGIONAL,):
            frame = OURS.regional(name)
            save_as_csv(folder, name, ["Регион", *frame], geography.regions().name_ru, frame)
    return folder


def test_statistics_are_the_same_to_the_last_bit(folder):
    theirs = load_statistics(folder)
    assert set(theirs.replaced) == set(ENTRIES)
    for name, entry in ENTRIES.items():
        if entry.frequencies == (catalogue.REGIONAL,):
            assert_frame_equal(theirs.regional(name), OURS.regional(name), check_exact=True)
        else:
            assert_series_equal(theirs.series(name), OURS.series(name), check_exact=True)


def test_polbins_observables_are_the_same_to_the_last_bit(folder):
    assert_frame_equal(observables(data_dir=folder), observables(), check_exact=True)


def test_the_base_of_a_level_does_not_matter(tmp_path):
    """Why the unit check lets any base through: each level gets a factor of its own here."""
    for frequency in ("quarterly", "monthly"):
        levels = table(frequency).filter(
            [name for name, entry in ENTRIES.items() if entry.measure == "level"]
        )
        (levels * np.arange(2, levels.shape[1] + 2)).to_csv(tmp_path / f"{frequency}.csv")
    assert_frame_equal(observables(data_dir=tmp_path), observables(), atol=1e-5)
