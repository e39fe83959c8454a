"""A finding's specification curve (Simonsohn, Simmons and Nelson): sorted estimates, choices beneath."""

from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rumacro.report import style
from rumacro.report.findings import Outcome
from rumacro.report.text import choice_title

_MARKS = {True: ("passes the test", style.PALETTE[0], "o"), False: ("fails the test", style.PALETTE[3], "X")}
_TOP_INCHES, _LINE_INCHES = 2.4, 0.18
_LOGARITHMIC_SPAN = 50
_NORMAL_95 = 1.96


def specification_curve(outcome: Outcome) -> Figure:
    varied = [name for name, column in outcome.options.items() if column.nunique() > 1] or outcome.choices
    options = {str(name): outcome.choices[str(name)].options for name in varied}
    lower = _LINE_INCHES * max(1, sum(1 + len(listed) for listed in options.values()))
    style.use_style()
    figure = Figure(figsize=(style.WIDTH, _TOP_INCHES + lower + 1.1), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[_TOP_INCHES, lower])
    _draw_estimates(top, outcome)
    _draw_choices(bottom, outcome, options)
    for axes, label in ((top, "default reading"), (bottom, None)):
        for place in np.flatnonzero(outcome.is_default):
            half = min(0.4, 0.02 * len(outcome.estimates))
            axes.axvspan(place - half, place + half, color="#f3e3a1", linewidth=0, zorder=0, label=label)
    bottom.set(
        xticks=[], xlim=(-0.7, len(outcome.estimates) - 0.3), xlabel="readings, sorted by the estimate"
    )
    style.shared_legend(figure, columns=6)
    return figure


def _draw_estimates(axes: Axes, outcome: Outcome) -> None:
    finding, estimates = outcome.finding, outcome.estimates.to_numpy()
    places, errors = np.arange(len(estimates)), np.nan_to_num(outcome.errors.to_numpy(), posinf=0.0)
    for holds, (label, colour, marker) in _MARKS.items():
        if (chosen := outcome.holds.to_numpy() == holds).any():
            axes.plot(places[chosen], estimates[chosen], marker, color=colour, label=label, zorder=3)
    if errors.any():
        reach = _NORMAL_95 * errors
        axes.vlines(places, estimates - reach, estimates + reach, "#777777", label="Monte Carlo 95%")
    for threshold in finding.thresholds:
        axes.axhline(threshold, color="#777777", linestyle=":", label="threshold")
    shown = [*estimates, *finding.thresholds]
    if finding.published:
        shown.append(float(finding.published))
        axes.axhline(shown[-1], color=style.PAPER, linestyle="--", linewidth=1, label="paper")
    if 0 < _LOGARITHMIC_SPAN * min(shown) < max(shown):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.margins(y=0.1)
    heading = finding.finding + (" (untested)" if outcome.why_untested else "")
    axes.set_title(f"{fill(heading, 80)}\n{fill(finding.label, 80)}", loc="left")


def _draw_choices(axes: Axes, outcome: Outcome, options: dict[str, list[str]]) -> None:
    lines: list[str] = []
    headings, main = [], outcome.main_choice if len(options) > 1 else ""
    for name, listed in options.items():
        headings.append(len(lines))
        lines.append(choice_title(name) + (" (matters most)" if name == main else ""))
        for option in listed:
            axes.axhline(len(lines), color="#eeeeee", linewidth=0.8, zorder=1)
            for holds, (_, colour, marker) in _MARKS.items():
                places = np.flatnonzero((outcome.options[name] == option) & (outcome.holds == holds))
                axes.plot(places, np.full(len(places), len(lines)), marker, color=colour, markersize=5)
            lines.append(option)
    axes.set_yticks(range(len(lines)), lines)
    for heading in headings:
        axes.get_yticklabels()[heading].set_fontweight("bold")
    axes.set_ylim(max(len(lines), 1) - 0.4, -0.6)
    axes.grid(False)
    axes.spines["left"].set_visible(False)
