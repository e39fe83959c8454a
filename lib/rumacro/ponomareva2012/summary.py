"""The numbers that the paper reports of one specification, and their Monte Carlo errors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rumacro.ponomareva2012.calvo import PARAMETERS
from rumacro.ponomareva2012.estimation import Fit, quantiles
from rumacro.ponomareva2012.phillips import Array

Key = TypeVar("Key")

LOW, MEDIAN, HIGH = range(3)
# With 400 effective draws, a block is ten times as long as the chains' memory.
BLOCKS = 40
RESAMPLES = 200
# A median of two groups of draws jumps when their shares cross. A resample of a quarter of the blocks
# strays twice as far as the whole would, and so meets a jump that another run could reach.
RESAMPLED_BLOCKS = 10


@dataclass(frozen=True, eq=False)
class Summary:
    """Draws, chain after chain and NaN where explosive. Summaries have the axis LOW, MEDIAN, HIGH first."""

    dates: pd.PeriodIndex
    trends: Array  # (draw, date), per cent a year
    parameters: Mapping[str, Array]  # α, ρ and θ
    on_bound: NDArray[np.bool_]
    curves: Mapping[str, Array]  # the coefficients of (2), (draw, date)

    @classmethod
    def of(cls, fit: Fit) -> "Summary":
        first, parameters = fit.first, {name: fit.calvo[name].to_numpy() for name in PARAMETERS}
        trends = np.where(first.stable, first.trend, np.nan)
        return cls(first.dates, trends, parameters, fit.calvo["theta_on_bound"].to_numpy(), fit.curves())

    @cached_property
    def trend(self) -> Array:
        return quantiles(self.trends)

    @cached_property
    def level(self) -> float:
        """The median trend, averaged over the sample."""
        return float(self.trend[MEDIAN].mean())

    @cached_property
    def calvo(self) -> dict[str, Array]:
        return {name: quantiles(values) for name, values in self.parameters.items()}

    @cached_property
    def interior(self) -> Array:
        """The medians of α, ρ and θ among the draws whose θ is not on a bound."""
        values = np.column_stack(list(self.parameters.values()))
        return quantiles(np.where(self.on_bound[:, None], np.nan, values))[MEDIAN]

    @cached_property
    def bands(self) -> dict[str, Array]:
        return {name: quantiles(paths) for name, paths in self.curves.items()}

    def lag(self, first: str | None = None, last: str | None = None) -> float:
        """The median weight on lagged inflation, averaged between two quarters."""
        path = self.bands["rho_tilde"][MEDIAN][self.dates.slice_indexer(first, last)]
        return float(path.mean()) if len(path) else np.nan

    def zeroed(self) -> "Summary":
        """What a program that printed only zeros would give."""
        return self._mapped(np.zeros_like)

    def resampled(self, rng: np.random.Generator) -> "Summary":
        """An m-out-of-n block bootstrap, which takes the same stretches of both stages' draws."""
        chosen = rng.integers(BLOCKS, size=RESAMPLED_BLOCKS)

        def blocks(values: NDArray[Any]) -> NDArray[Any]:
            edges = np.arange(BLOCKS + 1) * len(values) // BLOCKS
            ends = np.maximum(edges[1:], edges[:-1] + 1)  # a quick run has fewer draws than blocks
            return np.concatenate([values[edges[block] : ends[block]] for block in chosen])

        return self._mapped(blocks)

    def _mapped(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> "Summary":
        return replace(
            self,
            trends=change(self.trends),
            parameters={name: change(values) for name, values in self.parameters.items()},
            on_bound=change(self.on_bound),
            curves={name: change(values) for name, values in self.curves.items()},
        )


def constant(paths: Array) -> Array:
    """The quantiles over draws of a path's median over time."""
    return quantiles(quantiles(paths.T)[MEDIAN])


def monte_carlo_errors(
    statistic: Callable[[dict[int, Summary]], Mapping[Key, float]], summaries: Mapping[int, Summary]
) -> dict[Key, float]:
    """The spread of each number over resamples of the specifications' draws."""
    rng = np.random.default_rng(0)
    # Chains shorter than the blocks are a quick run's, whose errors mean little.
    resamples = RESAMPLES if all(len(one.on_bound) >= BLOCKS for one in summaries.values()) else 5
    values = [
        list((last := statistic({n: one.resampled(rng) for n, one in summaries.items()})).values())
        for _ in range(resamples)
    ]
    return dict(zip(last, pd.DataFrame(values).std() * np.sqrt(RESAMPLED_BLOCKS / BLOCKS), strict=True))
