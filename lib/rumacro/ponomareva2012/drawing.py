"""The marks that the figures share: a quarterly series, its band, and the paper's value."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rumacro.report.style import PALETTE, PAPER

OURS, DATA = PALETTE[0], "#999999"
A_YEAR = "% a year, in logs"


def in_years(index: pd.Index) -> np.ndarray:
    return np.asarray(index.year + (index.quarter - 1) / 4)


def draw_line(axes: Axes, series: pd.Series, **style: object) -> None:
    axes.plot(in_years(series.index), series.to_numpy(), **style)  # type: ignore[arg-type]
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 4, 5, 10]))


def draw_band(
    axes: Axes, quantiles: pd.DataFrame, label: str = "posterior median", colour: str = OURS
) -> None:
    years = in_years(quantiles.index)
    axes.fill_between(years, quantiles["low"], quantiles["high"], color=colour, alpha=0.2, lw=0)
    draw_line(axes, quantiles["median"], color=colour, label=f"{label}, with 90% band")


def mark_paper(axes: Axes, values: list[float], label: str = "paper") -> None:
    for value in values:
        axes.axhline(value, color=PAPER, ls="--", lw=1, label=label)
