import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from rumacro.numerics.projections import Projection

PROJECTION = Projection("y", "x", ("z",), lags=2)


def noise(periods, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).standard_normal((periods, 3)), columns=list("yxz"))


def by_shifts(changes, horizon):
    lagged = [changes.shift(lag).add_suffix(str(lag)) for lag in (1, 2)]
    ahead = changes["y"].rolling(horizon).sum().shift(1 - horizon).rename("ahead")
    rows = pd.concat([ahead, changes[["x", "z"]], *lagged], axis="columns").dropna()
    return rows["ahead"], sm.add_constant(rows.drop(columns="ahead"))


@pytest.mark.parametrize("horizon", [1, 12, 36])
def test_it_is_the_textbook_regression(horizon):
    changes = noise(120)
    options = {"maxlags": horizon, "use_correction": True}
    plain = sm.OLS(*by_shifts(changes, horizon)).fit(cov_type="HAC", cov_kwds=options)
    expected = (plain.params["x"], plain.bse["x"], plain.nobs, 118 // horizon)
    assert PROJECTION.fit(changes, horizon) == pytest.approx(expected)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(horizon=st.integers(1, 15), start=st.integers(0, 110), length=st.integers(1, 12))
def test_a_gap_drops_its_windows_and_keeps_the_calendar(horizon, start, length):
    changes = noise(120)
    changes.iloc[start : start + length] = np.nan
    y, x = by_shifts(changes, horizon)
    plain = sm.OLS(y, x).fit()
    scores = np.linalg.pinv(x)[list(x).index("x")] * plain.resid.to_numpy()
    kernel = np.maximum(1 - abs(np.subtract.outer(*2 * [y.index.to_numpy()])) / (horizon + 1), 0)
    error = np.sqrt(scores @ kernel @ scores * plain.nobs / plain.df_resid)
    assert PROJECTION.fit(changes, horizon)[:3] == pytest.approx((plain.params["x"], error, len(y)))
    fast = PROJECTION.t_statistics(changes, changes[["y"]].fillna(5.0).to_numpy().T, horizon)
    assert fast == pytest.approx([plain.params["x"] / error])


def test_it_recovers_a_known_response_despite_a_correlated_control():
    changes = noise(20_000)
    changes["x"] += changes["z"]
    changes["y"] = 0.2 * changes["y"] + 0.3 * changes["x"] + 0.5 * changes["x"].shift(2) - changes["z"]
    assert PROJECTION.path(changes, 4)["estimate"].tolist() == pytest.approx([0.3, 0.3, 0.8, 0.8], abs=0.03)


def test_the_placebo_has_nominal_coverage_only_with_many_separate_windows():
    def coverage(periods, horizon):
        t = PROJECTION.placebo(noise(periods), horizon, 800, np.random.default_rng(1))
        return np.mean(abs(t) < 1.645)

    assert coverage(300, 1) == pytest.approx(0.9, abs=0.035)
    assert coverage(84, 36) < 0.8


@pytest.mark.parametrize("changes", [noise(0), noise(5), noise(36), noise(99).assign(x=0.0)])
def test_a_short_or_flat_sample_gives_no_estimate(changes):
    assert np.isnan(PROJECTION.fit(changes, 12).estimate)
    assert np.isnan(PROJECTION.placebo(changes, 12, 3, np.random.default_rng(0))).all()
