"""The first stage for one specification, and what the exhibits need of the two stages."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rumacro.datasets import Statistics
from rumacro.errors import ConvergenceWarning
from rumacro.numerics import drifting_var
from rumacro.numerics.drifting_var import Draws, Model
from rumacro.numerics.parallel import run_tasks
from rumacro.ponomareva2012 import phillips
from rumacro.ponomareva2012.calvo import DISCOUNT, GROWTH, INFLATION, PARAMETERS
from rumacro.ponomareva2012.data import Specification, observables
from rumacro.ponomareva2012.phillips import Array
from rumacro.ponomareva2012.settings import Settings

LAGS = 2
PER_CENT_A_YEAR = 400
COEFFICIENTS = ["rho_tilde", "zeta", "b1", "b2", "b3"]
PRIOR_TRIES = 100  # for each path kept: the training VAR is explosive

Key = TypeVar("Key")
Watch = Callable[[Draws, pd.DataFrame], Mapping[str, Array]]


class Effort(NamedTuple):
    """Draws a chain, and how many draws of all chains go on to the second stage."""

    warm_up: int
    draws: int
    most_draws: int
    kept: int
    chains: int = 4
    stable_thinning: int = 1  # under the stability condition neighbouring draws are much alike
    is_trial: bool = False  # not meant to converge, so it does not warn

    @classmethod
    def of(cls, settings: Settings, quick: bool) -> "Effort":
        if quick:
            return cls(0, 15, 15, 30, chains=2, is_trial=True)
        most_draws = max(settings.draws, min(12 * settings.draws, 6000))
        return cls(150, settings.draws, most_draws, 2 * settings.draws, stable_thinning=2)

    def briefer(self) -> "Effort":
        """For a run beside the paper's own: it starts shorter, and is extended to the same standard."""
        return self._replace(
            warm_up=self.warm_up * 2 // 3, draws=max(self.draws * 2 // 5, 8), kept=max(self.kept * 3 // 5, 10)
        )

    def lighter(self) -> "Effort":
        """`briefer`, as the first release's notebook calls it."""
        return self.briefer()


class Problem(NamedTuple):
    """What the first stage needs."""

    series: pd.DataFrame
    model: Model

    @classmethod
    def of(cls, statistics: Statistics, specification: Specification, settings: Settings) -> "Problem":
        series = observables(statistics, specification, settings)
        return cls(series, var_model(series, settings, specification.stable))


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
        extra_degrees=settings.extra_degrees,
        unbiased=settings.unbiased,
        impact_variance=settings.impact_variance,
        sigma_scale=settings.sigma_scale,
        sigma_degrees=settings.sigma_degrees,
    )


def watch_all(draws: Draws, series: pd.DataFrame) -> dict[str, Array]:
    """The sampler's own list of quantities, under the names of our series and quarters."""
    dates = series.index[-draws.coefficients.shape[2] :]
    return drifting_var.monitored(draws, list(series), list(dates))


def first_stage(
    model: Model,
    series: pd.DataFrame,
    effort: Effort,
    seed: tuple[int, ...],
    name: str,
    watch: Watch = watch_all,
) -> FirstStage:
    """Sample until the watched quantities converge, and keep what the exhibits need."""
    with warnings.catch_warnings():
        if effort.is_trial:
            warnings.simplefilter("ignore", ConvergenceWarning)
        draws = drifting_var.sample(
            model,
            seed,
            effort.draws,
            effort.warm_up,
            effort.chains,
            watch=lambda so_far: watch(so_far, series),
            most_draws=effort.most_draws,
            thin=effort.stable_thinning if model.stable else 1,
            description=name,
        )
    coefficients, _, log_volatility, _, impact = (part.reshape(-1, *part.shape[2:]) for part in draws)
    kept = np.linspace(0, len(coefficients) - 1, min(effort.kept, len(coefficients))).round().astype(int)
    variances = np.einsum("dij,dtj->dti", np.linalg.inv(impact[kept]) ** 2, np.exp(log_volatility[kept]))
    trend = PER_CENT_A_YEAR * drifting_var.local_means(coefficients)[..., INFLATION]
    stable = drifting_var.stable(coefficients)
    return FirstStage(series, trend, stable, coefficients[kept], np.sqrt(variances), watch(draws, series))


def run_name(name: str, key: object) -> str:
    return f"{name} {', '.join(key) if isinstance(key, tuple) else key}"


def first_stages(
    problems: Mapping[Key, Problem], effort: Effort, seed: int, name: str
) -> dict[Key, FirstStage]:
    """Many at once, a task each. A run's draws depend on `seed`, `name` and its own key alone."""
    slowest_first = sorted(problems, key=lambda key: not problems[key].model.stable)
    labels = {key: run_name(name, key) for key in slowest_first}
    tasks = [
        (problems[key].model, problems[key].series, effort, (seed, *label.encode()), label)
        for key, label in labels.items()
    ]
    done = dict(zip(labels, run_tasks(first_stage, tasks, name), strict=True))
    return {key: done[key] for key in problems}


def prior_stage(problem: Problem, draws: int) -> FirstStage:
    """Paths from the prior alone that have a trend at some date.

    Hardly any is stable at all dates, so this stands for the specifications with that condition too.
    """
    rng, model = np.random.default_rng(0), problem.model
    tried = (model.prior.draw_path(len(model.y), rng) for _ in range(PRIOR_TRIES * draws))
    found = list(islice((path for path in tried if drifting_var.stable(path).any()), draws))
    paths = np.array(found or [model.prior.draw_path(len(model.y), rng)])
    trend = PER_CENT_A_YEAR * drifting_var.local_means(paths)[..., INFLATION]
    return FirstStage(problem.series, trend, drifting_var.stable(paths), paths, np.empty(0), {})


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


def quantiles(values: Array) -> Array:
    """The 5%, 50% and 95% points along the first axis, skipping NaN.

    One sort serves all columns: the resampling calls this thousands of times, and `np.nanquantile` loops.
    """
    ordered = np.sort(values, axis=0)
    last = np.maximum(np.count_nonzero(~np.isnan(ordered), axis=0) - 1, 0)
    positions = np.multiply.outer([0.05, 0.5, 0.95], last)
    below, above = (np.take_along_axis(ordered, f(positions).astype(int), 0) for f in (np.floor, np.ceil))
    return below + (positions % 1) * (above - below)


def band(paths: Array, dates: pd.PeriodIndex) -> pd.DataFrame:
    """The quantiles at each date of (draw, date) values."""
    return pd.DataFrame(quantiles(paths).T, dates, ["low", "median", "high"])
