"""The CPI's response to the rouble in each sample, and its test against a predicted slope."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.stats import norm

from rumacro.eliseev2021.since.months import PROJECTION

__all__ = ["compare", "responses"]

LONGEST = 36
ONE_YEAR, THREE_YEARS = "1 year", "3 years"
HORIZONS = {ONE_YEAR: 12, THREE_YEARS: LONGEST}
LEVEL = 0.9
NORMAL_CRITICAL = float(norm.ppf((1 + LEVEL) / 2))
ONE_OUT, OTHER_LAGS = "one window out", "1–6 lags"
_LAGS = range(1, 7)
_BATCHES = 20


def gap_from(changes: pd.DataFrame, slope: float) -> pd.DataFrame:
    """`changes` with the CPI replaced by what `slope` times the rouble leaves of it."""
    return changes.assign(cpi=changes["cpi"] - slope * changes["rouble"])


def rouble_response(changes: pd.DataFrame, horizon: int) -> float:
    """How much of a 1% depreciation is left, on the regressors of the CPI's projection."""
    cpi, less_rouble = (PROJECTION.fit(gap_from(changes, slope), horizon).estimate for slope in (0, 1))
    return cpi - less_rouble


def responses(samples: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """By sample and month: the CPI's `estimate` and `error`, the counts of windows, and the `rouble`'s."""
    paths = {}
    for name, changes in samples.items():
        cpi, less_rouble = (PROJECTION.path(gap_from(changes, slope), LONGEST) for slope in (0, 1))
        paths[name] = cpi.assign(rouble=cpi["estimate"] - less_rouble["estimate"])
    return pd.concat(paths, names=["sample", "months"])


def compare(
    samples: Mapping[str, pd.DataFrame], slope: float, direct: float, seed: int, draws: int = 2000
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The responses after one and three years beside `slope` times the rouble's; and Monte Carlo errors.

    `coverage` is how often the nominal 90% band holds the placebo's true response, zero. `low` and `high`
    end the band that does so 90% of the time. `p, model` is the share of placebos with a larger |t| than
    the gap between the CPI and the prediction, and `p, direct` the same for the slope `direct`. The last
    four columns are the CPI's extremes when any one window is left out, and with one to six lags.
    """
    rng = np.random.default_rng(seed)
    cases = {
        (name, after): _compared(changes, horizon, {"p, model": slope, "p, direct": direct}, draws, rng)
        for name, changes in samples.items()
        for after, horizon in HORIZONS.items()
    }
    index = pd.MultiIndex.from_tuples(list(cases), names=["sample", "after"])
    rows, errors = zip(*cases.values(), strict=True)
    return pd.DataFrame(rows, index), pd.DataFrame(errors, index)


def _compared(
    changes: pd.DataFrame, horizon: int, slopes: dict[str, float], draws: int, rng: np.random.Generator
) -> tuple[dict[str, float], dict[str, float]]:
    cpi, own = PROJECTION.fit(changes, horizon), rouble_response(changes, horizon)
    gaps = {name: PROJECTION.fit(gap_from(changes, slope), horizon) for name, slope in slopes.items()}
    placebos = np.abs(
        [PROJECTION.placebo(changes, horizon, max(draws // _BATCHES, 1), rng) for _ in range(_BATCHES)]
    )

    def judged(t: np.ndarray) -> dict[str, float]:
        reach = np.quantile(t, LEVEL) * cpi.error
        found = {"low": cpi.estimate - reach, "high": cpi.estimate + reach}
        found |= {name: np.mean(t >= abs(gap.estimate / gap.error)) for name, gap in gaps.items()}
        found["coverage"] = np.mean(t <= NORMAL_CRITICAL)
        return {name: np.nan if np.isnan(reach) else value for name, value in found.items()}

    pooled = judged(placebos)
    errors = pd.DataFrame(map(judged, placebos)).std() / _BATCHES**0.5
    # A share that no batch has seen is still uncertain by about one draw.
    errors[list(gaps)] = errors[list(gaps)].clip(lower=1 / placebos.size)
    row = {
        "separate windows": cpi.separate,
        "CPI": cpi.estimate,
        "low": pooled["low"],
        "high": pooled["high"],
        "rouble": own,
        "predicted": slopes["p, model"] * own,
    }
    return row | pooled | _extremes(changes, horizon), errors.to_dict()


def _extremes(changes: pd.DataFrame, horizon: int) -> dict[str, float]:
    by_lags = pd.Series([PROJECTION._replace(lags=lags).fit(changes, horizon).estimate for lags in _LAGS])
    varied = {ONE_OUT: PROJECTION.without_each(changes, horizon), OTHER_LAGS: by_lags}
    return {f"{name}, {end}": x.agg(end) for name, x in varied.items() for end in ("min", "max")}
