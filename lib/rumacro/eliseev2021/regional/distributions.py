"""A revised prior and a fixed value, with the methods of a frozen SciPy distribution that the tables use."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rumacro.numerics.priors import Prior

_LEVELS = (np.arange(4000) + 0.5) / 4000


@dataclass(frozen=True)
class Frozen:
    """The moments are those after the cut, by the midpoint rule on a grid of quantiles."""

    prior: Prior

    @property
    def family(self) -> str:
        return self.prior.name

    def support(self) -> tuple[float, float]:
        return self.prior.support

    def ppf(self, levels: Any) -> np.ndarray:
        return self.prior.quantile(np.asarray(levels))

    def pdf(self, points: np.ndarray) -> np.ndarray:
        return self.prior.density(points)

    def rvs(self, size: int | None, random_state: np.random.Generator) -> np.ndarray:
        return self.ppf(random_state.uniform(size=size))

    def median(self) -> float:
        return float(self.ppf(0.5))

    def mean(self) -> float:
        return float(self.ppf(_LEVELS).mean())

    def std(self) -> float:
        return math.inf if self.prior.sd == self.prior.high == math.inf else float(self.ppf(_LEVELS).std())


@dataclass(frozen=True)
class Point:
    value: float
    family = "fixed"

    def support(self) -> tuple[float, float]:
        return self.value, self.value

    def ppf(self, levels: Any) -> np.ndarray:
        return np.full(np.shape(levels), self.value)

    def rvs(self, size: int | None, random_state: np.random.Generator) -> np.ndarray:
        return np.full(() if size is None else size, self.value)

    def mean(self) -> float:
        return self.value

    median = mean

    def std(self) -> float:
        return 0.0
