from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from rumacro.datasets import load_statistics
from rumacro.eliseev2021 import Parameters, since
from rumacro.eliseev2021.since.estimates import gap_from, rouble_response
from rumacro.eliseev2021.since.months import PROJECTION

OURS = load_statistics()
SERIES = ("cpi_mom", "rub_per_usd_monthly", "brent_usd")
TABLE_G3 = {"ep": 0.002, "wd": 0.024, "z_h": 0.101, "z_n": 0.047, "s": 0.192, "n": 0.044, "omega": 0.078}
TABLE_G3 |= {"sf": 0.029, "p_o": 0.352, "tb": 0.002, "omega_o": 0.018, "y_star": 0.09}
AS_WRITTEN, ABSORBING = (since.Economy(Parameters(), TABLE_G3, absorbed) for absorbed in (0, 1))


def samples_with(**series):
    return since.samples(since.monthly_changes(replace(OURS, _series={**OURS._series, **series})))


def worded(samples):
    table, _ = since.compare(samples, ABSORBING.slope, ABSORBING.direct, seed=0, draws=40)
    since.figure(since.responses(samples), table, AS_WRITTEN)
    assert len(since.table(table)) == len(since.checks(table)) == table["CPI"].count()
    text = f"{since.extent(samples)} {since.answer(table, ABSORBING)}"
    assert "nan" not in text
    return text


def test_the_papers_own_economy_predicts_its_pass_through():
    assert (AS_WRITTEN.slope, AS_WRITTEN.direct) == pytest.approx((0.985, 0.202), abs=0.001)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(absorbed=st.floats(0, 1), sd=st.floats(0.05, 0.4), kappa=st.floats(0.2, 8))
def test_the_formula_is_the_slope_in_the_simulated_model(absorbed, sd, kappa):
    economy = since.Economy(Parameters(kappa=kappa), TABLE_G3 | {"s": sd}, absorbed)
    changes = economy.simulate(20_000, np.random.default_rng(0))
    fitted = sm.OLS(changes["cpi"], changes[["rouble", "oil"]]).fit()
    assert abs(fitted.params["rouble"] - economy.slope) < 4 * fitted.bse["rouble"]
    assert economy.nominal_share == 0 or changes["rouble"].std() == pytest.approx(sd, rel=0.03)


def test_the_widened_test_keeps_its_size_in_seven_years_of_the_model():
    rng = np.random.default_rng(0)
    widened, usual = [], []
    for _ in range(200):
        changes = ABSORBING.simulate(87, rng)
        gap = PROJECTION.fit(gap_from(changes, ABSORBING.slope), 36)
        t = abs(gap.estimate / gap.error)
        widened.append(np.mean(abs(PROJECTION.placebo(changes, 36, 49, rng)) >= t) < 0.1)
        usual.append(t > 1.645)
    assert np.mean(widened) == pytest.approx(0.1, abs=0.065)
    assert np.mean(usual) > 0.2


def test_a_depreciation_that_half_fades_is_seen_to():
    changes = AS_WRITTEN.simulate(20_000, np.random.default_rng(0))
    changes["rouble"] -= 0.5 * changes["rouble"].shift(5)
    assert [rouble_response(changes, h) for h in (1, 12)] == pytest.approx([1, 0.6], abs=0.08)


def test_the_papers_window_has_84_months_and_sees_no_later_one():
    cpi = OURS.series("cpi_mom")
    ours, other = (
        s["2012–2018"] for s in (samples_with(), samples_with(cpi_mom=cpi.mask(cpi.index > "2018-12", 150)))
    )
    assert ours.equals(other)
    assert [PROJECTION.fit(ours, h)[2:] for h in (1, 36)] == [(84, 84), (49, 2)]


def test_no_window_without_2022_touches_or_bridges_it():
    cpi = OURS.series("cpi_mom")
    ours, other = samples_with(), samples_with(cpi_mom=cpi.mask(cpi.index.year == 2022, 150))
    for name in ("since 2019", "all years"):
        assert PROJECTION.fit(ours[name], 12) != PROJECTION.fit(other[name], 12)
        without = f"{name}, without 2022"
        assert PROJECTION.fit(ours[without], 12) == PROJECTION.fit(other[without], 12)
        # Starts from February 2021 to March 2023 reach 2022 with their twelve months or their three lags.
        assert PROJECTION.fit(ours[name], 12).windows - PROJECTION.fit(ours[without], 12).windows == 26


def test_longer_series_extend_the_section():
    months, rng = pd.period_range("2000-01", "2031-12", freq="M"), np.random.default_rng(0)
    longer = {
        name: OURS.series(name).reindex(months).ffill() * rng.normal(1, 0.002, len(months)) for name in SERIES
    }
    text = worded(samples_with(**longer))
    assert "to 2031-12" in text and "of 6 samples" in text


@pytest.mark.parametrize(
    ("cut", "words"),
    [
        (lambda x: x[:"2018-12"], "to 2018-12"),
        (lambda x: x.mask(x.index == "2015-06"), "the first is in 2015-06"),
        (lambda x: x["2023-01":], "nothing is tested"),
        (lambda x: x[:"1999-12"], "no month in common"),
    ],
)
def test_a_short_or_gappy_series_gets_a_sentence(cut, words):
    assert words in worded(samples_with(brent_usd=cut(OURS.series("brent_usd"))))


@pytest.mark.parametrize(("slope", "words"), [(0.2, "in 1 of 1"), (1.5, "in none of 1")])
def test_the_verdict_follows_the_data(slope, words):
    changes = AS_WRITTEN.simulate(600, np.random.default_rng(0)) * [0.01, 1, 1]
    samples = {"all years": gap_from(changes, -slope)}
    table, _ = since.compare(samples, ABSORBING.slope, ABSORBING.direct, seed=0, draws=100)
    answer = since.answer(table, ABSORBING)
    assert words in answer and "do not settle" not in answer
    assert len(answer.split(". ")) == 3


def test_leaving_a_window_out_is_the_fit_without_it():
    changes = samples_with()["since 2019"]
    each = PROJECTION.without_each(changes, 36)
    assert len(each) == PROJECTION.fit(changes, 36).windows
    shorter = PROJECTION.fit(changes.iloc[1:], 36), PROJECTION.fit(changes.iloc[:-1], 36)
    assert each.iloc[[0, -1]].tolist() == pytest.approx([fit.estimate for fit in shorter])
    assert {str(each.idxmin()), str(each.idxmax())} == {"2022-03", "2022-04"}
