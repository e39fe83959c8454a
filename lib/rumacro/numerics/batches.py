"""The Monte Carlo error of any statistic of the draws, from its spread over consecutive batches of them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["batch_error", "split"]


def split(draws: NDArray[Any], count: int) -> list[NDArray[Any]]:
    """(chain, draw, ...) values as `count` runs, chain after chain. Each must outlast a chain's memory."""
    return np.array_split(draws.reshape(-1, *draws.shape[2:]), count)


def batch_error(values: Any, smooth: Any = True) -> Any:
    """The error of the statistic of all the draws, from its `values` (first axis) on the batches.

    It shrinks with the square root of their number. One that is not `smooth` in the draws, like an end of a
    shortest interval, shrinks with the cube root.
    """
    return np.std(values, axis=0, ddof=1) / len(values) ** np.where(smooth, 1 / 2, 1 / 3)
