"""Section 4: how long a shock stays in a hybrid Phillips curve with constant coefficients."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from rumacro.errors import ModelError
from rumacro.ponomareva2012.phillips import Array

__all__ = ["CURVES", "FIGURES", "Hybrid", "held", "level_return_times", "paths", "rational"]
__all__ += ["return_time", "return_times", "shock", "stable_root"]


class Hybrid(NamedTuple):
    """π_t = lag π_{t-1} + slope mc_t + lead E π_{t+1} + u_t, with π measured from `trend` (gross, a year)."""

    lag: float
    slope: float
    lead: float
    trend: float = 1.0


EQUATION_20 = Hybrid(0.439, 0.147, 0.561, trend=1.08)
EQUATION_21 = Hybrid(0.41, 0.0, 0.59)
CURVES = {"(20)": EQUATION_20, "(21)": EQUATION_21}
FIGURES = {"figure_20": ("(20)", "2002Q2"), "figure_21": ("(20)", "1997Q3"), "figure_22": ("(21)", "2002Q2")}
SHOCKS = {"one-off": 0.0, "low persistence": 0.2, "high persistence": 0.8}
GONE = 0.05
HORIZON = 200


def shock(persistence: float, quarters: int = HORIZON) -> Array:
    """A geometric sequence that sums to 1."""
    return (1 - persistence) * persistence ** np.arange(quarters, dtype=float)


def held(curve: Hybrid, impulses: Array) -> Array:
    """The effect on inflation when expectations and marginal cost do not respond."""
    return lfilter([1.0], [1.0, -curve.lag], impulses)


def stable_root(curve: Hybrid) -> float:
    """The smaller root of lead λ² - λ + lag, at which inflation decays under rational expectations."""
    if curve.lag + curve.lead > 1 + 1e-9:
        raise ModelError(
            f"No unique stable solution: lag and lead sum to {curve.lag + curve.lead:.4g}, above 1."
        )
    return 2 * curve.lag / (1 + np.sqrt(max(1 - 4 * curve.lag * curve.lead, 0.0)))


def rational(curve: Hybrid, persistence: float, quarters: int = HORIZON) -> Array:
    """The effect when firms foresee it. Marginal cost is still held: the paper has no demand side."""
    root = stable_root(curve)
    impact = 1 / (1 - curve.lead * (root + persistence))
    return lfilter([impact], [1.0, -root], shock(persistence, quarters))


def return_time(effect: Array, threshold: float = GONE) -> int:
    """Quarters from the impact until the effect stays below the threshold."""
    return int(np.flatnonzero(np.abs(effect) >= threshold).max(initial=-1) + 1)


def return_times(curves: dict[str, Hybrid]) -> pd.DataFrame:
    """By curve and shock, under our reading, under two other thresholds, and under rational expectations."""
    rows = {
        (name, kind): {
            "ours": return_time(effect := held(curve, shock(persistence))),
            "gone below 0.1": return_time(effect, 0.1),
            "gone below 0.01": return_time(effect, 0.01),
            "rational expectations": return_time(rational(curve, persistence)),
        }
        for name, curve in curves.items()
        for kind, persistence in SHOCKS.items()
    }
    return pd.DataFrame(rows).T.rename_axis(["equation", "shock"])


def paths(curve: Hybrid, series: pd.DataFrame, start: str, quarters: int = 20) -> pd.DataFrame:
    """Log annual inflation less its steady state, without and with each shock, from the eve of `start`.

    Next quarter's inflation and marginal cost keep their paths in the data. The curve supplies the lag.
    """
    window = series.loc[pd.Period(start) - 1 :].iloc[: quarters + 2]
    gap = 4 * window["inflation"].to_numpy() - np.log(curve.trend)
    cost = 4 * (window["marginal_cost"] - series["marginal_cost"].mean()).to_numpy()
    baseline = held(curve, np.r_[gap[0], curve.slope * cost[1:-1] + curve.lead * gap[2:]])
    shocked = {
        name: baseline + held(curve, np.r_[0, shock(persistence, len(baseline) - 1)])
        for name, persistence in SHOCKS.items()
    }
    return pd.DataFrame({"no shock": baseline} | shocked, index=window.index[:-1])


def level_return_times(series: pd.DataFrame) -> pd.DataFrame:
    """The other reading: quarters until inflation itself is first near its steady state; NaN if never."""
    rows = {}
    for figure, (equation, start) in FIGURES.items():
        gaps = paths(CURVES[equation], series, start, len(series)).iloc[1:].reset_index(drop=True)
        rows[figure, equation, start] = [gaps.index[gaps[kind].abs() < GONE].min() for kind in SHOCKS]
    return pd.DataFrame(rows, index=list(SHOCKS)).T.rename_axis(["figure", "equation", "start"])
