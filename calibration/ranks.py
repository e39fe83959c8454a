"""Ranks of true values among posterior draws, a test that they are uniform, and the plot of both.

The test and its band follow Säilynoja, Bürkner and Vehtari (2022): at each rank the count of ranks up to it
is binomial, and the statistic is the smallest of those tail probabilities, calibrated by simulation.
"""

import math
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy import stats

from rumacro.report.style import PALETTE, panels, shared_legend

DRAWS = 99
"""Posterior draws that a true value is ranked among, so that ranks run from 0 to DRAWS."""

_LEVELS = np.arange(1, DRAWS + 1) / (DRAWS + 1)
_SIMULATIONS = 4000


def rank(truth: float, draws: ArrayLike) -> int:
    """How many of DRAWS evenly spaced draws lie below the truth. The chain needs an ESS of DRAWS or more."""
    chain = np.ravel(draws)
    if chain.size < DRAWS:
        raise ValueError(f"A rank needs at least {DRAWS} posterior draws, not {chain.size}.")
    return int(np.count_nonzero(chain[np.linspace(0, chain.size - 1, DRAWS).astype(int)] < truth))


def p_values(ranks: pd.DataFrame) -> pd.Series:
    """For each column, the chance that uniform ranks stray as far from uniformity."""
    if not ranks.isin(range(DRAWS + 1)).all(axis=None):
        raise ValueError(f"Ranks must be whole numbers from 0 to {DRAWS}.")
    null = _null_distribution(len(ranks))
    as_extreme = np.searchsorted(null, _smallest_tail(ranks.to_numpy().T), side="right")
    return pd.Series((as_extreme + 1) / (len(null) + 1), ranks.columns, name="p")


def plot(ranks: pd.DataFrame) -> Figure:
    """Each column's empirical distribution less the uniform one, in a simultaneous 95% band."""
    replications, count = ranks.shape
    columns = 4 if count <= 16 else 5
    rows = math.ceil(count / columns)
    figure, axes = panels(rows, columns, height=1.0 + 1.7 * rows, sharex=True, sharey=True)
    tail = np.quantile(_null_distribution(replications), 0.05)
    band = stats.binom.ppf([[tail], [1 - tail]], replications, _LEVELS) / replications - _LEVELS
    for ax, (name, p) in zip(axes, p_values(ranks).items(), strict=False):
        ax.fill_between(_LEVELS, *band, color="#dddddd", lw=0, label="95% band of uniform ranks")
        excess = _counts(ranks[name].to_numpy()) / replications - _LEVELS
        ax.plot(_LEVELS, excess, color=PALETTE[0], label=f"{replications} replications")
        ax.set_title(f"{name}, p = {p:.2g}")
    for ax in axes[count:]:
        ax.axis("off")
    for ax in axes[max(count - columns, 0) : count]:
        ax.set_xlabel("fractional rank")
        ax.tick_params(labelbottom=True)
    figure.supylabel("empirical less uniform distribution", size="medium")
    shared_legend(figure)
    return figure


def _counts(ranks: np.ndarray) -> np.ndarray:
    """(..., replications) → (..., DRAWS): how many ranks are at most 0, 1, ..."""
    return np.stack([(ranks <= level).sum(axis=-1) for level in range(DRAWS)], axis=-1)


def _smallest_tail(ranks: np.ndarray) -> np.ndarray:
    counts, binomial = _counts(ranks), stats.binom(ranks.shape[-1], _LEVELS)
    return np.minimum(binomial.cdf(counts), binomial.sf(counts - 1)).min(axis=-1)


@cache
def _null_distribution(replications: int) -> np.ndarray:
    uniform = np.random.default_rng(0).integers(DRAWS + 1, size=(_SIMULATIONS, replications), dtype=np.int16)
    return np.sort(_smallest_tail(uniform))
