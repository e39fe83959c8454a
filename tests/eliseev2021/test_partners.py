import csv
import math
import shutil

import pandas as pd
import pytest

from rumacro.datasets import load_statistics, write_template
from rumacro.eliseev2021.regional import observations, partners
from rumacro.errors import DataError, DataWarning
from rumacro.paths import DATA

OURS = load_statistics()
TRADE, GDP = "iso3,year,exports_mln_usd,imports_mln_usd\n", "iso3,year,gdp_growth_pct\n"


def load(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return load_statistics(folder)


def growth_of(**rates):
    return GDP + "".join(
        f"{code},{year},{rate}\n" for code, rate in rates.items() for year in range(2012, 2019)
    )


def test_the_proxy_is_the_weighted_sum_of_the_files():
    trade, gdp = (
        list(csv.reader((DATA / f"partner_{n}.csv").read_text().splitlines()))[1:] for n in ("trade", "gdp")
    )
    turnover = {c: float(x) + float(m or 0) for c, year, x, m in trade if year == "2015" and c != "WLD"}
    total = sum(turnover[c] * math.log(1 + float(g) / 100) for c, year, g in gdp if "2012" <= year <= "2018")
    growth, label = partners.growth_abroad(OURS)
    assert growth["trading partners, proxy"].sum() == pytest.approx(total / sum(turnover.values()))
    assert label["status"] == "proxy"


def test_what_the_scorecard_reads_has_no_proxy(tmp_path):
    for statistics in (OURS, load(tmp_path, partner_trade=TRADE + "DEU,2015,1,1")):
        assert list(observations.gdp_growth(statistics)) == ["world"]


def test_the_users_index_comes_before_any_table(tmp_path):
    index = "year,partners_gdp_index\n" + "".join(f"{2012 + i},{102 + i / 10}\n" for i in range(7))
    growth, label = partners.growth_abroad(load(tmp_path, annual=index, partner_trade=TRADE + "XXX,2015,1,1"))
    assert list(growth) == ["world", "trading partners"] and label["status"] == "computed"
    assert growth["trading partners"].iloc[0] == pytest.approx(math.log(1.02))


def test_the_users_tables_replace_ours(tmp_path):
    trade = TRADE + "DEU,2014,2,1\nCHN,2014,1,\nUZB,2014,1,0\nWLD,2014,5,5\nCHN,2020,99,99\n"
    statistics = load(tmp_path, partner_trade=trade, partner_gdp=growth_of(DEU=2, CHN=7))
    assert statistics.replaced == {name: f"{name}.csv" for name in ("partner_gdp", "partner_trade")}
    assert "user/partner_gdp.csv" in statistics.checksums
    proxy = partners.trade_weighted_growth(statistics)
    assert (proxy.year, proxy.covered) == (2014, 0.4)
    assert proxy.growth.tolist() == pytest.approx([0.75 * math.log(1.02) + 0.25 * math.log(1.07)] * 7)


def test_a_copy_of_ours_changes_nothing_even_from_a_spreadsheet(tmp_path):
    shutil.copy(DATA / "partner_trade.csv", tmp_path)
    gdp = pd.read_csv(DATA / "partner_gdp.csv").iloc[::-1, ::-1].rename(columns=str.upper)
    gdp.to_csv(tmp_path / "рост.csv", sep=";", decimal=",", index=False, encoding="utf-8-sig")
    statistics = load_statistics(tmp_path)
    assert (statistics.replaced, statistics.unused) == ({}, ())


def test_the_template_takes_them(tmp_path):
    write_template(tmp_path)
    (tmp_path / "partner_gdp.csv").write_bytes(GDP.replace("\n", "\r\n").encode())
    with (tmp_path / "partner_trade.csv").open("a") as file:
        file.write("DEU,2015,1,2\n")
    with pytest.warns(DataWarning, match="partner_gdp.csv holds no values"):
        assert list(load_statistics(tmp_path).replaced) == ["partner_trade"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"partner_trade": "country,year,exports\nDEU,2015,1"}, "needs a header with the columns iso3"),
        ({"partner_trade": TRADE + "Germany,2015,1,1"}, "cell A2: 'Germany' is not a three-letter"),
        ({"partner_trade": TRADE + "DEU,15,1,1"}, "cell B2: '15' is not a year"),
        ({"partner_trade": TRADE + "DEU,2015,1,-1"}, "cell D2: '-1' is negative"),
        ({"partner_trade": TRADE + "DEU,2015,much,1"}, "cell C2: 'much' is not a number"),
        ({"partner_trade": TRADE + "DEU,2015,1,1\ndeu,2015,2,2"}, "second row for 2015; the first is row 2"),
        ({"partner_trade": TRADE + "WLD,2015,1,1"}, "no trade with any partner in 2015"),
        ({"partner_gdp": "iso3,year,year,gdp_growth_pct\nDEU,2015,2016,1"}, "heads two columns"),
        ({"partner_gdp": growth_of(DEU=102)}, "looks like an index"),
        ({"partner_gdp": growth_of(DEU=0.02)}, "looks like a fraction"),
        ({"partner_gdp": growth_of(DEU=1.02, CHN=1.07)}, "looks like a ratio"),
        ({"partner_gdp": growth_of(DEU=2) + "CHN,2015,-100"}, "cell C9: '-100' is no possible growth"),
        ({"partner_gdp": growth_of(DEU=2)}, "under half of the turnover .* CHN lacks 2012"),
        ({"partner_gdp": growth_of(DEU=2), "more": growth_of(CHN=7)}, "partner_gdp is given twice"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, files, message):
    with pytest.raises(DataError, match=message):
        partners.growth_abroad(load(tmp_path, **files))
