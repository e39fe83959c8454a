"""Figures 1–10, the pictures of transmission, and the model beside the years since 2021."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from rumacro.report import published
from rumacro.report.style import PALETTE, PAPER, panels, shared_legend
from rumacro.styrin2024.mappings import OUTCOMES, REGIMES
from rumacro.styrin2024.model import Parameters
from rumacro.styrin2024.signs import COIN, FIT, Trials
from rumacro.styrin2024.tables import VARIABLES

__all__ = [
    "MEASURES",
    "beside_the_years",
    "calibration_sweep",
    "inflation_plane",
    "points_by_mapping",
    "sensitivity",
    "transmission_plane",
]

_GREEK = {"kappa": "κ", "chi": "χ"}
_SWEPT = {
    "theta": "substitution θ",
    "alpha": "import weight α",
    "sigma": "risk aversion σ",
    "xi": "preset prices ξ",
    "gamma_pi": r"policy rule $\gamma_\pi$",
}
_AXIS = {"kappa": "financial restriction κ", "chi": "import restriction χ"}
_REGIME_COLOURS = (PALETTE[7], PALETTE[0], PALETTE[1], PALETTE[2])
MEASURES = {
    "inflation": "Inflation, points",
    "consumption": "Consumption, %",
    "sacrifice ratio": "Sacrifice ratio, % a point",
    "hours": "Hours, %",
    "nominal exchange rate": "Nominal exchange rate, %",
    "policy rate": "Policy rate, points",
}


def sensitivity(grid: pd.DataFrame, names: Sequence[str], along: str, mark_paper: bool) -> Figure:
    """Four variables against one restriction, at the least, middle and largest value of the other."""
    other = "chi" if along == "kappa" else "kappa"
    printed = published("styrin2024").loc["section_4.2", "value"] if mark_paper else pd.Series()
    figure, axes = panels(2, 2, height=4.5, sharex=True)
    for panel, name in zip(axes, names, strict=True):
        symbol, meaning, unit = VARIABLES[name]
        lines = grid[name].unstack(other) * (100 if unit == "per cent" else 1)
        three = lines.columns[[0, len(lines.columns) // 2, -1]]
        for level, dashes in zip(three, (":", "--", "-"), strict=True):
            panel.plot(lines[level].round(12), dashes, linewidth=2, label=f"{_GREEK[other]} = {level:g}")
        # The paper prints the policy rate to a whole per cent, too coarse to mark.
        marks = {(0.0, f"{name} without restrictions")} if name != "i1" else set()
        marks.add((lines.index[-1], f"{name} at the tightest restrictions, per cent"))
        for position, item in sorted(marks):
            if item in printed:
                panel.plot(position, printed[item], "D", color=PAPER, markersize=5, label="printed in §4.2")
        if np.ptp(lines.to_numpy()) < 1e-9:
            panel.set_ylim(lines.iloc[0, 0] - 0.05, lines.iloc[0, 0] + 0.05)
        panel.set(title=f"{meaning}: {symbol}", ylabel=unit)
    for panel in axes[2:]:
        panel.set_xlabel(_AXIS[along])
    shared_legend(figure)
    return figure


def inflation_plane(grid: pd.DataFrame) -> Figure:
    """Inflation and the policy rate after the shock, over the whole (κ, χ) plane."""
    titles = {"pi1": "Inflation, %", "i1": "Policy rate, %"}
    rates = 100 * grid[list(titles)].rename(columns=titles)
    figure = _planes(rates, rows=1)
    for panel, title in zip(figure.axes, rates, strict=False):  # the colour bars come last
        surface = rates[title].unstack("chi")
        for right, top in product((0, 1), repeat=2):
            panel.text(
                0.02 + 0.96 * right,
                0.03 + 0.94 * top,
                f"{surface.iloc[-right, -top]:z.1f}%",
                transform=panel.transAxes,
                ha=("left", "right")[right],
                va=("bottom", "top")[top],
                bbox={"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none"},
            )
    return figure


def transmission_plane(responses: pd.DataFrame) -> Figure:
    return _planes(responses[list(MEASURES)].rename(columns=MEASURES), rows=2)


def calibration_sweep(sweep: pd.DataFrame, p: Parameters, names: Sequence[str]) -> Figure:
    """A column for each parameter; the vertical line is its value in the rest of the notebook."""
    measures = {
        "pi1": "Inflation after\nthe shock, %",
        "inflation": "Inflation response\nto tightening, points",
        "sacrifice ratio": "Sacrifice ratio,\n% a point",
    }
    sweep = sweep.assign(pi1=100 * sweep["pi1"])
    figure, flat = panels(len(measures), len(names), height=6.2, sharex="col")
    for index, panel in enumerate(flat):
        measure, name = list(measures)[index // len(names)], names[index % len(names)]
        for regime, colour in {"unrestricted": PALETTE[0], "restricted": PALETTE[3]}.items():
            if (name, regime) in sweep.index:
                label = f"κ = {p.kappa:g}, χ = {p.chi:g}" if regime == "restricted" else "no restrictions"
                panel.plot(sweep.loc[(name, regime), measure], color=colour, linewidth=2, label=label)
        panel.axvline(getattr(p, name), color=PAPER, linewidth=0.8, linestyle="--", label="calibration")
        panel.set(
            xlabel=_SWEPT[name] * (measure == "sacrifice ratio"),
            ylabel=measures[measure] * (name == names[0]),
        )
    shared_legend(figure)
    return figure


def beside_the_years(trials: Trials) -> Figure:
    """What each regime predicts for 2022 and 2023, as bars, and what happened, as a line across them."""
    if not trials.headline:
        return _no_years()
    figure, axes = panels(2, 3, height=4.6)
    offsets = 0.2 * (np.arange(len(REGIMES)) - 1.5)
    for panel, (outcome, unit) in zip(axes, OUTCOMES.items(), strict=True):
        for place, episode in enumerate(trials.headline):
            moved = trials.changes(episode)[outcome]
            for regime, offset, colour in zip(REGIMES, offsets, _REGIME_COLOURS, strict=True):
                panel.bar(place + offset, moved[regime], 0.18, color=colour, label=regime)
            panel.hlines(moved["happened"], place - 0.42, place + 0.42, PAPER, lw=2.5, label="what happened")
        panel.axhline(0, color="grey", linewidth=0.8)
        panel.set_xticks(range(len(trials.headline)), [str(year) for year, _ in trials.headline])
        panel.set(title="Real rouble" if outcome == "rouble" else outcome.capitalize(), ylabel=unit)
        panel.use_sticky_edges = False
        panel.grid(axis="x", visible=False)
    shared_legend(figure, columns=5)
    return figure


def points_by_mapping(trials: Trials) -> Figure:
    """Each regime's points in each year, under our mapping and with one choice changed at a time."""
    if not trials.episodes:
        return _no_years()
    points = pd.concat([trials.one_choice_at_a_time(episode) for episode in trials.episodes], axis=1)
    figure, [panel] = panels(height=3.2)
    shades = ListedColormap(["#f4f4f4", "#c5dcec", PALETTE[0]])
    grades = (points > COIN).to_numpy(int) + (points >= FIT).to_numpy(int)
    panel.pcolormesh(grades, cmap=shades, vmin=0, vmax=2, edgecolors="white", linewidth=0.5)
    for (row, column), value in np.ndenumerate(points.to_numpy()):
        text = "–" if np.isnan(value) else f"{value:g}".replace(".5", "½")
        colour = "white" if value >= FIT else PAPER
        panel.text(
            column + 0.5, row + 0.5, text, color=colour, ha="center", va="center", size=8, in_layout=False
        )
    for place, (year, before) in enumerate(trials.episodes):
        panel.axvline(len(REGIMES) * place, color="white", linewidth=5)
        panel.text(len(REGIMES) * (place + 0.5), -0.2, f"{year}\non {before}", ha="center", va="bottom")
    panel.set_xticks(np.arange(points.shape[1]) + 0.5, ["0", "κ", "χ", "κχ"] * len(trials.episodes))
    panel.set_yticks(np.arange(len(points)) + 0.5, points.index)
    panel.set_xlabel("restrictions: none (0), financial (κ), import (χ), both (κχ)")
    panel.invert_yaxis()
    panel.spines[:].set_visible(False)
    return figure


def _no_years() -> Figure:
    figure, [panel] = panels(height=0.6)
    panel.text(0.5, 0.5, "The statistics do not cover these years.", ha="center", va="center")
    panel.set_axis_off()
    return figure


def _planes(surfaces: pd.DataFrame, rows: int) -> Figure:
    figure, axes = panels(rows, surfaces.shape[1] // rows, height=0.9 + 2.4 * rows, sharex=True, sharey=True)
    for panel, title in zip(axes, surfaces, strict=True):
        surface = surfaces[title].round(8).unstack("kappa")
        if np.ptp(surface.to_numpy()) > 1e-6:
            filled = panel.contourf(surface.columns, surface.index, surface, levels=8, cmap="viridis")
            figure.colorbar(filled, ax=panel)
        else:
            constant = surface.iloc[0, 0]
            label = "undefined" if np.isnan(constant) else f"{constant:z.2f} everywhere"
            panel.text(0.5, 0.5, label, ha="center", transform=panel.transAxes)
        panel.set(title=title, xlabel=_AXIS["kappa"], ylabel=_AXIS["chi"])
        panel.label_outer()
    return figure
