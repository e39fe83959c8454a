"""Figures 1–10, and the pictures of transmission."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rumacro.report import published
from rumacro.report.style import PALETTE, PAPER, panels, shared_legend
from rumacro.styrin2024.model import Parameters
from rumacro.styrin2024.tables import VARIABLES

_GREEK = {"kappa": "κ", "chi": "χ"}
_SWEPT = {
    "theta": "substitution θ",
    "alpha": "import weight α",
    "sigma": "risk aversion σ",
    "xi": "preset prices ξ",
    "gamma_pi": r"policy rule $\gamma_\pi$",
}
_AXIS = {"kappa": "financial restriction κ", "chi": "import restriction χ"}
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
    figure, axes = panels(2, 2, height=5.4)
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
        panel.set(title=f"{meaning}: {symbol}", xlabel=_AXIS[along], ylabel=unit)
    shared_legend(figure)
    return figure


def inflation_plane(grid: pd.DataFrame) -> Figure:
    """Inflation and the policy rate after the shock, over the whole (κ, χ) plane."""
    titles = {"pi1": "Inflation, %", "i1": "Policy rate, %"}
    return _planes(100 * grid[list(titles)].rename(columns=titles), rows=1)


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
