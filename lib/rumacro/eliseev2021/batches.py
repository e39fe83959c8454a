"""Monte Carlo errors of any statistic of the draws, from its spread over consecutive batches of them."""

import numpy as np
import pandas as pd

# Enough for the error to be known to about a tenth, and each batch far longer than a chain remembers.
BATCHES = 40


def split(draws: np.ndarray) -> list[np.ndarray]:
    """(chain, draw, ...) values as `BATCHES` runs, chain after chain."""
    return np.array_split(draws.reshape(-1, *draws.shape[2:]), BATCHES)


def errors(by_batch: pd.DataFrame, rate: float | np.ndarray = 1 / 2) -> pd.Series:
    """The error of each statistic (columns) of all n draws, if it shrinks as n to the power -`rate`."""
    return by_batch.std() / len(by_batch) ** rate
