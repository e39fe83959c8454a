"""The first stage for one specification, and what the exhibits need of the two stages."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rumacro.numerics import drifting_var
from rumacro.numerics.drifting_var import Draws, Model
from rumacro.ponomareva2012 import phillips
from rumacro.ponomareva2012.calvo import DISCOUNT, GROWTH, INFLATION, PARAMETERS
from rumacro.ponomareva2012.phillips import Array
from rumacro.ponomareva2012.settings import Settings

LAGS = 2
PER_CENT_A_YEAR = 400
COEFFICIENTS = ["rho_tilde", "zeta", "b1", "b2", "b3"]

Watch = Callable[[Draws, pd.DataFrame], Mapping[str, Array]]


class Effort(NamedTuple):
    """Iterations a chain, and how many draws of all chains go on to the second stage."""

    warm_up: int
    draws: int
    most_draws: int
    kept: int
    chains: int = 4

    @classmethod
    def of(cls, settings: Settings, quick: bool) -> "Effort":
        if quick:
            return cls(25, 15, 15, 30, chains=2)
        return cls(
            200, settings.draws, max(settings.draws, min(12 * settings.draws, 6000)), 2 * settings.draws
        )

    def briefer(self) -> "Effort":
        """For a run that watches only the trend, which converges sooner than the volatilities."""
        return self._replace(
            warm_up=self.warm_up // 2, draws=self.draws // 2, most_draws=self.most_draws // 8
        )

    def lighter(self) -> "Effort":
        """For an experiment, which reports only medians: two short chains that are not extended."""
        draws = max(self.draws * 2 // 5, 10)
        return Effort(self.warm_up * 2 // 5, draws, draws, max(self.kept // 4, 10), chains=2)


@dataclass(frozen=True, eq=False)
class FirstStage:
    """Paths are (draw, date, ...), over the estimation sample's `dates`."""

    series: pd.DataFrame
    trend: Array  # (19) in per cent a year, for every draw, explosive or not
    stable: NDArray[np.bool_]
    coefficients: Array  # evenly thinned
    residual_sd: Array  # of each series, thinned alike
    watched: Mapping[str, Array]  # (chain, draw)

    @property
    def dates(self) -> pd.PeriodIndex:
        return self.series.index[-self.trend.shape[1] :]

    def trend_band(self) -> pd.DataFrame:
        """Of the draws that are stable at each date."""
        return band(np.where(self.stable, self.trend, np.nan), self.dates)


def var_model(series: pd.DataFrame, settings: Settings, stable: bool) -> Model:
    """The VAR(2) of section 3.3."""
    return drifting_var.trained_model(
        series,
        training=int((series.index <= pd.Period(settings.training_end)).sum()),
        lags=LAGS,
        stable=stable,
        tightness=settings.tightness,
        impact_variance=settings.impact_variance,
        sigma_scale=settings.sigma_scale,
        sigma_degrees=settings.sigma_degrees,
    )


def watch_trend(draws: Draws, series: pd.DataFrame) -> dict[str, Array]:
    trend = drifting_var.local_means
    return {
        f"trend inflation {date}": PER_CENT_A_YEAR * trend(draws.coefficients[:, :, t])[..., INFLATION]
        for t, date in _checked_dates(draws, series)
    }


def watch_all(draws: Draws, series: pd.DataFrame) -> dict[str, Array]:
    """The trend and each log volatility at the first, middle and last date, the trace of Ω, B and σ."""
    watched = watch_trend(draws, series) | {"trace of Omega": draws.drift_variances.sum(axis=(2, 3))}
    for i, name in enumerate(series):
        for t, date in _checked_dates(draws, series):
            watched[f"ln h {name} {date}"] = draws.log_volatility[:, :, t, i].copy()
        watched[f"sigma {name}"] = draws.sigma[..., i]
        watched |= {f"B {i + 1},{j + 1}": draws.impact[..., i, j] for j in range(i)}
    return watched


def first_stage(
    model: Model,
    series: pd.DataFrame,
    effort: Effort,
    seed: tuple[int, ...],
    name: str,
    watch: Watch = watch_all,
) -> FirstStage:
    """Sample until the watched quantities converge, and keep what the exhibits need."""
    draws = drifting_var.sample(
        model,
        seed,
        effort.draws,
        effort.warm_up,
        effort.chains,
        watch=lambda block: watch(block, series),
        most_draws=effort.most_draws,
        description=name,
    )
    coefficients, _, log_volatility, _, impact = (part.reshape(-1, *part.shape[2:]) for part in draws)
    kept = np.linspace(0, len(coefficients) - 1, min(effort.kept, len(coefficients))).round().astype(int)
    variances = np.einsum("dij,dtj->dti", np.linalg.inv(impact[kept]) ** 2, np.exp(log_volatility[kept]))
    trend = PER_CENT_A_YEAR * drifting_var.local_means(coefficients)[..., INFLATION]
    stable = drifting_var.stable(coefficients)
    return FirstStage(series, trend, stable, coefficients[kept], np.sqrt(variances), watch(draws, series))


@dataclass(frozen=True, eq=False)
class Fit:
    """Both stages. `calvo` has a row for each of the first stage's thinned draws."""

    first: FirstStage
    calvo: pd.DataFrame
    omega: float

    def quantiles(self) -> pd.DataFrame:
        """Rows low, median and high; columns α, ρ and θ."""
        return self.calvo[PARAMETERS].quantile([0.05, 0.5, 0.95]).set_axis(["low", "median", "high"])

    def curves(self) -> dict[str, Array]:
        """The coefficients of (2), each (draw, date), at each draw's own parameters and trends."""
        alpha, rho, theta = self.calvo[PARAMETERS].to_numpy().T[..., None]
        with np.errstate(all="ignore"):
            curve = phillips.curve(alpha, rho, theta, self.omega, *self._trends())
        return {name: getattr(curve, name) for name in COEFFICIENTS}

    def without_steady_state(self, alpha: float, rho: float, theta: float) -> Array:
        """For each draw and stable date, whether its trend leaves these parameters no steady state."""
        with np.errstate(all="ignore"):
            return np.max(phillips.steady_terms(alpha, rho, theta, self.omega, *self._trends()), axis=0) >= 1

    def _trends(self) -> tuple[Array, Array]:
        coefficients = self.first.coefficients
        means = np.where(
            drifting_var.stable(coefficients)[..., None], drifting_var.local_means(coefficients), np.nan
        )
        return means[..., INFLATION], np.exp(means[..., [INFLATION, DISCOUNT, GROWTH]].sum(axis=-1))


def band(paths: Array, dates: pd.PeriodIndex) -> pd.DataFrame:
    """The 5%, 50% and 95% quantiles at each date of (draw, date) values, skipping NaN."""
    quantiles = pd.DataFrame(paths, columns=dates).quantile([0.05, 0.5, 0.95])
    return quantiles.set_axis(["low", "median", "high"]).T


def _checked_dates(draws: Draws, series: pd.DataFrame) -> list[tuple[int, pd.Period]]:
    periods = draws.coefficients.shape[2]
    return [(t, series.index[t - periods]) for t in (0, periods // 2, periods - 1)]
