"""The first stage for one specification, and what the exhibits need of the two stages."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rumacro.datasets import Statistics
from rumacro.numerics import drifting_var
from rumacro.numerics.drifting_var import Chains, Draws, Model
from rumacro.numerics.parallel import run_tasks
from rumacro.ponomareva2012 import calvo, phillips
from rumacro.ponomareva2012.calvo import DISCOUNT, GROWTH, INFLATION, PARAMETERS
from rumacro.ponomareva2012.data import Specification, observables
from rumacro.ponomareva2012.phillips import Array
from rumacro.ponomareva2012.settings import Settings

__all__ = ["Effort", "FirstStage", "Fit", "Problem", "brief_fits", "first_stage", "var_model"]

LAGS = 2
MOST_STORED = 700  # draws a chain
STRAGGLING = 6  # times the chains' first length
PER_CENT_A_YEAR = 400
COEFFICIENTS = ["rho_tilde", "zeta", "b1", "b2", "b3"]
PRIOR_TRIES = 100  # for each path kept: the training VAR is explosive
FIRM_DEGREES = 36.0  # beyond the 36 coefficients, so that the prior of Ω has a mean and a variance

Key = TypeVar("Key")
Watch = Callable[[Draws, pd.DataFrame], Mapping[str, Array]]


class Effort(NamedTuple):
    """Draws a chain, and how many draws of all chains go on to the second stage."""

    warm_up: int
    draws: int
    most_draws: int
    kept: int
    chains: int = 4
    is_trial: bool = False  # not meant to converge, so it does not warn

    @classmethod
    def of(cls, settings: Settings, quick: bool) -> "Effort":
        if quick:
            return cls(0, 15, 15, 30, chains=2, is_trial=True)
        most_draws = max(settings.draws, min(12 * settings.draws, 6000))
        return cls(150, settings.draws, most_draws, 2 * settings.draws)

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

    @classmethod
    def of(
        cls, series: pd.DataFrame, draws: Draws, watched: Mapping[str, Array], kept: int | None = None
    ) -> "FirstStage":
        """With the coefficients of `kept` draws, or of all."""
        coefficients, _, log_volatility, _, impact = (part.reshape(-1, *part.shape[2:]) for part in draws)
        count = len(coefficients)
        some = np.linspace(0, count - 1, kept).round().astype(int) if kept and kept < count else slice(None)
        variances = np.einsum("dij,dtj->dti", np.linalg.inv(impact[some]) ** 2, np.exp(log_volatility[some]))
        # In parts, since the work space for all draws at once is thrice their size.
        parts = np.array_split(coefficients, min(count, 16))
        trend = PER_CENT_A_YEAR * np.concatenate([drifting_var.local_means(x)[..., INFLATION] for x in parts])
        stable = drifting_var.stable(coefficients)
        return cls(series, trend, stable, coefficients[some], np.sqrt(variances), watched)

    @property
    def dates(self) -> pd.PeriodIndex:
        return self.series.index[-self.trend.shape[1] :]

    def trend_band(self) -> pd.DataFrame:
        """Of the draws that are stable at each date."""
        return band(np.where(self.stable, self.trend, np.nan), self.dates)


def var_model(series: pd.DataFrame, settings: Settings, stable: bool) -> Model:
    """The VAR(2) of section 3.3."""
    settings = settings.resolved()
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


def start_chains(model: Model, effort: Effort, seed: tuple[int, ...], name: str) -> Chains:
    return Chains(
        model,
        seed,
        effort.draws,
        effort.warm_up,
        effort.chains,
        most_draws=effort.most_draws,
        most_stored=max(effort.draws, MOST_STORED),
        precision=np.float32,  # seven digits are far more than a draw tells
        description=name,
    )


def first_stage(
    model: Model,
    series: pd.DataFrame,
    effort: Effort,
    seed: tuple[int, ...],
    name: str,
    watch: Watch = watch_all,
) -> FirstStage:
    """Sample until the watched quantities converge, and keep what the exhibits need."""
    first = _finished(start_chains(model, effort, seed, name), series, effort, watch)
    assert first is not None  # only a pause gives none
    return first


def _finished(
    chains: Chains, series: pd.DataFrame, effort: Effort, watch: Watch = watch_all, pause: float = np.inf
) -> FirstStage | None:
    """The first stage from these chains, or None if they reach the length `pause` unconverged."""

    def watched(draws: Draws) -> Mapping[str, Array]:
        return watch_all(draws, series) | ({} if watch is watch_all else dict(watch(draws, series)))

    worst = "" if effort.is_trial else chains.converge(watched, pause)
    if worst and chains.length >= pause:
        return None
    chains.warn(worst)
    return FirstStage.of(series, chains.draws, watch(chains.draws, series), effort.kept)


def run_name(name: str, key: object) -> str:
    return f"{name} {', '.join(key) if isinstance(key, tuple) else key}"


def brief_fits(
    problems: Mapping[Key, Problem],
    settings: Settings,
    quick: bool,
    name: str,
    keep: Callable[["Fit"], Any] | None = None,
) -> dict[Key, Any]:
    """The two stages of `estimate` for many problems, with fewer draws in the second.

    A run's draws depend on the seed, `name` and its own key alone. To save memory, `keep` may reduce
    each `Fit` as soon as it is made.
    """
    effort = Effort.of(settings, quick).briefer()
    runs = [_Run(problem, settings, effort, run_name(name, key), keep) for key, problem in problems.items()]
    # Many runs go side by side. With few, and for any that straggles, it is the chains of each that do.
    begun = [None] * len(runs)
    if len(runs) >= effort.chains:
        begun = run_tasks(_Run.fit, [(run, None, STRAGGLING * effort.draws) for run in runs], name)
    return {
        key: run.fit(so_far) if so_far is None or isinstance(so_far, Chains) else so_far
        for key, run, so_far in zip(problems, runs, begun, strict=True)
    }


class _Run(NamedTuple):
    problem: Problem
    settings: Settings
    effort: Effort
    name: str
    keep: Callable[["Fit"], Any] | None

    def fit(self, chains: Chains | None, pause: float = np.inf) -> Any:
        """Both stages, from new chains or paused ones; or the chains, if they reach `pause` unconverged."""
        (series, model), settings, effort, name, keep = self
        chains = chains or start_chains(model, effort, (settings.seed, *name.encode()), name)
        if (first := _finished(chains, series, effort, pause=pause)) is None:
            return chains
        fit = Fit.of(first, settings.omega, settings.fixed)
        return keep(fit) if keep else fit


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
    fixed: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, first: FirstStage, omega: float, fixed: Mapping[str, float]) -> "Fit":
        """Run the second stage."""
        return cls(first, calvo.estimate(first.coefficients, omega, fixed), omega, fixed)

    @property
    def watched(self) -> Mapping[str, Array]:
        return self.first.watched

    def quantiles(self) -> pd.DataFrame:
        """Rows low, median and high; columns α, ρ and θ."""
        return self.calvo[PARAMETERS].quantile([0.05, 0.5, 0.95]).set_axis(["low", "median", "high"])

    def curves(self) -> dict[str, Array]:
        """The coefficients of (2), each (draw, date), at each draw's own parameters and trends."""
        alpha, rho, theta = self.calvo[PARAMETERS].to_numpy().T[..., None]
        with np.errstate(all="ignore"):
            curve = phillips.curve(alpha, rho, theta, self.omega, *self._trends)
        return {name: getattr(curve, name) for name in COEFFICIENTS}

    def without_steady_state(self, alpha: float, rho: float, theta: float) -> Array:
        """For each draw and stable date, whether its trend leaves these parameters no steady state."""
        with np.errstate(all="ignore"):
            return np.max(phillips.steady_terms(alpha, rho, theta, self.omega, *self._trends), axis=0) >= 1

    @cached_property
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
