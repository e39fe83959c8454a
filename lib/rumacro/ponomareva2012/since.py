"""Since the paper: did the trend of consumer price inflation come down to the target, and stay there?"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from rumacro.datasets import Statistics, seasonal, splices
from rumacro.errors import DataError
from rumacro.numerics import diagnostics
from rumacro.numerics.parallel import hand_back
from rumacro.ponomareva2012.estimation import PER_CENT_A_YEAR, band
from rumacro.ponomareva2012.phillips import Array
from rumacro.ponomareva2012.settings import Settings

__all__ = ["Trend", "compared", "estimate", "inflation", "placebo", "without_spikes"]

TARGET, CEILING = 4.0, 5.0  # per cent a year
START = pd.Period("1999Q1")  # as the paper's estimates do
CALM = pd.period_range("2017Q1", "2019Q4", freq="Q")
SPIKES = {
    2015: pd.period_range("2014Q4", periods=4, freq="Q"),
    2022: pd.period_range("2022Q1", periods=4, freq="Q"),
}
MAIN, WITHOUT_SPIKES, PLACEBO = "main", "without the spikes", "placebo"  # the names of three runs
_LONGEST, _MOST_KEPT = 24_000, 1000  # a chain; nutpie holds every iteration in memory
_POINTS = {"median": "median", "low": "q05", "high": "q95"}


def compounded(log_rate: Any) -> Any:
    """Per cent a year, as the target is stated, from 100 times the change in logs."""
    return 100 * np.expm1(log_rate / 100)


def inflation(statistics: Statistics) -> pd.Series:
    """400 times the change in log adjusted consumer prices, from one end of a quarter to the next."""
    monthly = splices.consumer_prices(statistics)
    ends = monthly[monthly.index.month % 3 == 0]
    level = ends.set_axis(ends.index.asfreq("Q")).loc[START - 1 :]
    first, last = SPIKES[2015][0] - 4, CALM[-1] + 4
    if first not in level.index or last not in level.index:
        raise DataError(
            f"cpi_mom covers {monthly.index[0]} to {monthly.index[-1]}, and the test needs at least "
            f"{first.asfreq('M')} to {last.asfreq('M')}."
        )
    return PER_CENT_A_YEAR * np.log(seasonal.adjust(level, log=True)).diff().iloc[1:].rename("inflation")


def without_spikes(inflation: pd.Series) -> pd.Series:
    """The quarters of both spikes are missing, so the trend crosses them unobserved."""
    return inflation.mask(inflation.index.isin(SPIKES[2015].union(SPIKES[2022])))


def placebo(inflation: pd.Series) -> pd.Series:
    """2017–19, moved so that it averages the target, repeats to the end, but for the spike of 2022."""
    calm = inflation[CALM] - inflation[CALM].mean() + 100 * np.log1p(TARGET / 100)
    repeated = inflation.copy()
    repeated[CALM[0] :] = np.resize(calm.to_numpy(), len(inflation[CALM[0] :]))
    return repeated.mask(inflation.index.isin(SPIKES[2022]), inflation)


@dataclass(frozen=True, eq=False)
class Trend:
    """`posterior` is ArviZ data in the units of `inflation`; the methods give per cent a year."""

    inflation: pd.Series
    posterior: Any

    @property
    def divergences(self) -> int:
        return int(self.posterior.attrs["divergences"])

    def band(self) -> pd.DataFrame:
        """The median and 90% band of each quarter's trend."""
        paths = self._draws("trend").reshape(-1, len(self.inflation))
        return compounded(band(paths, self.inflation.index.rename("period")))

    def band_errors(self) -> pd.DataFrame:
        """Their Monte Carlo errors."""
        errors = _summary({"trend": compounded(self._draws("trend"))}).filter(like="mcse_")
        chosen = errors[["mcse_q05", "mcse_median", "mcse_q95"]].to_numpy()
        return pd.DataFrame(chosen, self.inflation.index.rename("period"), ["low", "median", "high"])

    def averages(self) -> dict[str, Array]:
        """(chain, draw) values of the trend over 2017–19, over the years since, and in the last quarter."""
        quarters, paths = self.inflation.index, self._draws("trend")
        periods = {
            "2017–19": quarters.isin(CALM),
            "2020 onward": quarters > CALM[-1],
            str(quarters[-1]): quarters == quarters[-1],
        }
        return {name: compounded(paths[..., within].mean(axis=-1)) for name, within in periods.items()}

    @property
    def watched(self) -> dict[str, Array]:
        """For diagnostics: the averages, and the three paths once a year, since they are smooth."""
        yearly = {
            f"{name} {self.inflation.index[t]}": self._draws(name)[..., t]
            for name in ("trend", "noise_sd", "drift_sd")
            for t in range(0, len(self.inflation), 4)
        }
        return yearly | {f"trend {name}": values for name, values in self.averages().items()}

    def _draws(self, name: str) -> Array:
        return self.posterior.posterior[name].to_numpy()


def estimate(
    inflation: pd.Series,
    step: float = Settings.volatility_step,
    *,
    draws: int = Settings.draws,
    seed: int = Settings.seed,
    quick: bool = False,
) -> Trend:
    """Stock and Watson's model, whose log variances take quarterly steps with the s.d. `step`."""
    from rumacro.numerics import ucsv  # PyMC is slow to import, and large

    # Larger steps give weight to a second mode, which the chains reach seldom.
    length = min(2 * draws * int(np.clip(round(100 * step**2), 2, 12)), _LONGEST)
    kept = min(2 * draws, _MOST_KEPT)
    tune, kept, thin = (100, 50, 1) if quick else (400, kept, length // kept)
    with threadpool_limits(1):
        posterior = ucsv.sample(inflation.to_numpy(), step, draws=kept, tune=tune, seed=seed, thin=thin)
    hand_back()
    return Trend(inflation, posterior)


def compared(trends: Mapping[str, Trend]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The median and 90% interval of each run's `averages`, and their Monte Carlo errors."""
    summaries = {name: _summary(trend.averages()) for name, trend in trends.items()}

    def table(prefix: str) -> pd.DataFrame:
        rows = {
            name: {
                f"{period}, {point}": row[prefix + column]
                for period, row in summary.iterrows()
                for point, column in _POINTS.items()
            }
            for name, summary in summaries.items()
        }
        return pd.DataFrame(rows).T.rename_axis("run")

    divergences = [trend.divergences for trend in trends.values()]
    return table("").assign(divergences=divergences), table("mcse_").assign(divergences=np.nan)


def _summary(draws: Mapping[str, Array]) -> pd.DataFrame:
    return diagnostics.summarise(diagnostics.to_inference_data(draws))
