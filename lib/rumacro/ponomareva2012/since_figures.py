"""The figures of "Since the paper". All rates are compounded, as the target is."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rumacro.ponomareva2012 import since
from rumacro.ponomareva2012.data import SPECIFICATIONS
from rumacro.ponomareva2012.drawing import DATA, OURS, draw_band, draw_line, in_years
from rumacro.ponomareva2012.estimation import FirstStage
from rumacro.ponomareva2012.paper import printed_trends
from rumacro.report.style import PALETTE, PAPER, panels, shared_legend

__all__ = ["runs", "trend_today"]

_CONSUMER_PRICES = 3  # the paper's specification with the CPI
_PAPERS_YEARS = pd.period_range(since.START, SPECIFICATIONS[_CONSUMER_PRICES].end)
_TARGET_COLOUR = PALETTE[3]


def trend_today(trend: since.Trend) -> Figure:
    """It is also shown small and with no caption, so it explains itself in large type."""
    figure, (axes,) = panels(height=4.8)
    quarters, band = trend.inflation.index, trend.band()
    draw_line(axes, since.compounded(trend.inflation), color=DATA, lw=0.9, label="each quarter's inflation")
    draw_band(axes, band, "trend")
    axes.lines[-1].set_linewidth(2.6)
    _papers_trend(axes, "Ponomareva's (2012) CPI trend", 1.6)
    axes.axhline(since.TARGET, color=_TARGET_COLOUR, lw=1.6)
    start = in_years(quarters)[0]
    label = f"the Bank of Russia's {since.TARGET:g}% target today"
    axes.text(start + 0.3, since.TARGET - 0.7, label, color=_TARGET_COLOUR, va="top", size=12)

    spans = since.CALM[[0, -1]], pd.PeriodIndex([since.CALM[-1] + 1, quarters[-1]])
    for span, (name, draws) in zip(spans, trend.averages().items(), strict=False):
        first, last = in_years(span)
        axes.plot([first, last], [-2.2, -2.2], color=OURS, lw=1.2, marker="|")
        label = f"{name}: {np.median(draws):.1f}%"
        side, at = ("right", last) if span is spans[0] else ("left", first + 0.4)
        axes.text(at, -2.9, label, color=OURS, ha=side, va="top", size=12, weight="bold")
    axes.text(
        in_years(since.CALM)[0] - 2.3, -2.9, "the trend's average", color=OURS, ha="right", va="top", size=12
    )

    axes.set(ylim=(-5.5, 30), yticks=range(0, 31, 10), xlim=(start, None))
    axes.yaxis.set_major_formatter(PercentFormatter(decimals=0))
    axes.tick_params(labelsize=12)
    axes.legend(loc="upper left", bbox_to_anchor=(0.16, 1), fontsize=12)
    title = f"Trend inflation in Russia, {quarters[0].year}–{quarters[-1].year}"
    axes.set_title(title, loc="left", size=16, weight="bold", pad=28)
    source = "Consumer prices (Rosstat), per cent a year. Our estimate, by Stock and Watson's model."
    axes.text(0, 1.03, source, transform=axes.transAxes, size=11)
    return figure


def runs(trends: Mapping[str, since.Trend], var: FirstStage | None) -> Figure:
    """Left, the main run beside the paper's trend and our estimate of its VAR; right, each run's median."""
    figure, (early, late) = panels(1, 2, height=3.5)
    main = trends[since.MAIN]
    draw_band(early, main.band().reindex(_PAPERS_YEARS), "main run")
    _papers_trend(early, "paper's trend", 1)
    if var is not None:
        ours = since.compounded(var.trend_band()["median"])
        draw_line(early, ours, color=PAPER, lw=1, label="its VAR, firm prior")
    early.set(title="The paper's years", ylabel="trend, % a year", ylim=(0, 30))

    colours = [PALETTE[i] for i in (0, 1, 2, 4, 9)]  # those between are too near orange or grey
    for colour, (name, run) in zip(colours, trends.items(), strict=False):
        style = {"lw": 2} if run is main else {"lw": 1.2, "label": name}
        draw_line(late, run.band()["median"].loc[since.SPIKES[2015][0] - 7 :], color=colour, **style)
    for spike in since.SPIKES.values():
        late.axvspan(*in_years(spike[[0, -1]]), color=DATA, alpha=0.15, lw=0, label="spikes")
    late.axhline(since.TARGET, color=PAPER, ls=":", lw=1.2, label=f"{since.TARGET:g}% target")
    late.set(title="Later years: the median of each run", ylim=(0, None))
    shared_legend(figure, 5)
    return figure


def _papers_trend(axes: Axes, label: str, width: float) -> None:
    for value in printed_trends(_CONSUMER_PRICES):
        line = pd.Series(since.compounded(value), _PAPERS_YEARS)
        draw_line(axes, line, color=PAPER, ls="--", lw=width, label=label)
