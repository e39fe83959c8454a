"""The same estimates under another prior, another stand-in for the yield, or another ω."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.ponomareva2012 import calvo
from rumacro.ponomareva2012.estimation import FIRM_DEGREES, LAGS, PER_CENT_A_YEAR, FirstStage, Fit
from rumacro.ponomareva2012.paper import printed_trends
from rumacro.ponomareva2012.released import HELD, other_summaries, run, simple_trends, table, variants
from rumacro.ponomareva2012.summary import HIGH, LOW, MEDIAN, Summary, monte_carlo_errors
from rumacro.ponomareva2012.tables import SYMBOLS

__all__ = [
    "FIRM_DEGREES",
    "across_omega",
    "at_other_omega",
    "compared",
    "restlessness",
    "with_printed_trends",
]
# Where the first release's notebook looks for them.
__all__ += ["HELD", "other_summaries", "run", "simple_trends", "table", "variants"]


def at_other_omega(fit: Fit, omega: float, draws: int) -> Fit:
    """ω only shifts the level of log marginal cost, so the VAR's draws carry over with new constants."""
    coefficients = fit.first.coefficients[:: max(len(fit.calvo) // draws, 1)].astype(float)
    shift = np.log((1 + omega) / (1 + fit.omega)) * np.eye(4)[calvo.MARGINAL_COST]
    coefficients[..., 0, :] += shift - np.tile(shift, LAGS) @ coefficients[..., 1:, :]
    return Fit.of(replace(fit.first, coefficients=coefficients), omega, fit.fixed)


def across_omega(fit: Fit, others: Sequence[float], draws: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The median Calvo parameters at the fit's own ω and at the `others`, and their Monte Carlo errors."""
    fits = {omega: at_other_omega(fit, omega, draws) for omega in others} | {fit.omega: fit}
    medians, errors = compared({f"{omega:g}": {0: fits[omega]} for omega in sorted(fits)}, "ω")
    return medians.loc[0, "α":], errors.loc[0, "α":]


def with_printed_trends(medians: pd.DataFrame) -> pd.DataFrame:
    """A table of `compared`, with the paper's trend for each specification in front."""
    printed = [" to ".join(f"{value:g}" for value in printed_trends(number)) for number, _ in medians.index]
    return medians.assign(**{"paper's trend": printed})[["paper's trend", *medians]]


def compared(groups: Mapping[str, Mapping[int, Fit]], name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Medians by specification and group, and their Monte Carlo errors."""
    values, errors = {}, {}
    for number in sorted({number for fits in groups.values() for number in fits}):
        for label, fits in groups.items():
            if number in fits:
                summaries = {number: replace(Summary.of(fits[number]), curves={})}
                values[number, label] = _medians(summaries)
                errors[number, label] = monte_carlo_errors(_medians, summaries)
    medians, mcse = (pd.DataFrame(rows).T.rename_axis(["specification", name]) for rows in (values, errors))
    return medians, mcse


def _medians(summaries: Mapping[int, Summary]) -> dict[str, float]:
    """The trend and its band are averaged over the sample."""
    (summary,) = summaries.values()
    return {
        "trend": summary.level,
        "its range": np.ptp(summary.trend[MEDIAN]),
        "band's low": summary.trend[LOW].mean(),
        "band's high": summary.trend[HIGH].mean(),
        **{SYMBOLS[name]: values[MEDIAN] for name, values in summary.calvo.items()},
        "θ on a bound, %": 100 * summary.on_bound.mean(),
    }


def restlessness(firsts: Mapping[str, FirstStage]) -> pd.DataFrame:
    """Whether inflation's surprises go to the VAR's residual or to its trend; in per cent a year."""
    rows = {}
    for label, first in firsts.items():
        trend = first.trend_band()["median"].diff()
        inflation = PER_CENT_A_YEAR * first.series["inflation"].diff()[first.dates]
        rows[label] = {
            "change in inflation, s.d.": inflation.std(),
            "residual, s.d.": PER_CENT_A_YEAR * np.median(first.residual_sd[..., calvo.INFLATION]),
            "change in the trend, s.d.": trend.std(),
            "correlation of the two changes": trend.corr(inflation),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("drift prior")
