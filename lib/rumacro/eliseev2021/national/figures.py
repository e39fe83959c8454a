"""Figures 1, C1 and C2, and two of our own about the posterior."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rumacro.eliseev2021.national.closed_forms import lines
from rumacro.eliseev2021.national.model import Parameters, multipliers
from rumacro.eliseev2021.national.modes import Mode, profile
from rumacro.eliseev2021.national.results import pass_through_draws
from rumacro.eliseev2021.national.variants import SYMBOLS
from rumacro.report.style import PALETTE, PAPER, panels, shared_legend

__all__ = ["equilibrium_lines", "intervals_compared", "model_diagram", "two_modes"]

_SYMBOLS = SYMBOLS | {"pass-through cpi": "Pass-through to the CPI"}
# name: (x, y, text)
_BOXES = {
    "households": (1.3, 5.0, "Households\nconsume and supply labour\n(30)–(32)"),
    "labour": (1.3, 0.7, "Labour market\nsets the wages $W_N$, $W_H$\n(31)–(34)"),
    "basket": (6.3, 5.0, "Consumer basket, CPI\nelasticity $\\alpha$\n(53)"),
    "nontradables": (4.3, 3.3, "Nontradables $N$\n(48)"),
    "tradables": (8.3, 3.3, "Tradables at retail $T$\nelasticity $\\delta$\n(49)–(50), (54)"),
    "home": (6.5, 1.6, "Home producers $H$\n(45)"),
    "importers": (9.4, 1.6, "Importers $F$\n(46)"),
    "world": (9.4, -0.6, "Rest of the world\nexchange rate $S$, demand $Y^*$\ntrade balance (55)"),
}
_ARROWS = (
    ("households", "labour", "labour"),
    ("basket", "households", "consumption"),
    ("nontradables", "basket", ""),
    ("tradables", "basket", ""),
    ("nontradables", "tradables", "distribution, $\\eta$"),
    ("home", "tradables", ""),
    ("importers", "tradables", ""),
    ("labour", "nontradables", "$L_N$"),
    ("labour", "home", "$L_H$"),
    ("home", "world", "exports"),
    ("world", "importers", "imports"),
)


def model_diagram() -> Figure:
    """Figure 1, drawn from the model's equations."""
    figure, (axes,) = panels(height=4.6)
    axes.set(xlim=(-0.2, 11.0), ylim=(-1.3, 6.1))
    axes.set_axis_off()
    axes.fill_between([3.1, 10.7], 1.0, 6.0, color=PALETTE[0], alpha=0.08, linewidth=0)
    axes.text(
        10.55, 5.85, "Regional block: prices,\ngiven wages and $S$", ha="right", va="top", color=PALETTE[0]
    )
    frame = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": PAPER}
    boxes = {name: axes.text(*box, ha="center", va="center", bbox=frame) for name, box in _BOXES.items()}
    for source, target, label in _ARROWS:
        start, end = np.array(_BOXES[source][:2]), np.array(_BOXES[target][:2])
        ends = {"patchA": boxes[source].get_bbox_patch(), "patchB": boxes[target].get_bbox_patch()}
        axes.annotate("", tuple(end), tuple(start), arrowprops={"arrowstyle": "-|>", "color": "0.35", **ends})
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        x, y = (start + end) / 2
        axes.text(x, y, label, ha="center", va="center", color="0.25", size="small", bbox=backing)
    return figure


def equilibrium_lines(cases: Mapping[str, Parameters], shock: str) -> Figure:
    """Figures C1 and C2: how a shock of 1% moves the CPI line and the equilibrium line, in each case."""
    figure, axes_list = panels(1, len(cases), height=3.4, sharex=True, sharey=True)
    q = np.array([-0.9, 0.9])
    for axes, (title, p) in zip(axes_list, cases.items(), strict=True):
        k = lines(p)
        drawn = {"CPI line": (k.cpi_wage, PALETTE[0]), "Equilibrium line": (k.equilibrium_wage, PALETTE[2])}
        for name, (wage, colour) in drawn.items():
            axes.plot(wage(q, shock, 0), q, "--", color=colour, label=f"{name}, before")
            axes.plot(wage(q, shock, 1), q, color=colour, label=f"{name}, after")
        _mark(axes, 0, 0, "$E_0$", PAPER)
        w_1, q_1 = multipliers(p).loc[["w", "q"], shock]
        _mark(axes, w_1, q_1, f"$E_1$: q = {q_1:+.3f}", PAPER, (12, -15))
        if shock == "z_h":
            _mark(axes, p.gamma_t, p.gamma_t - 1, "Balassa–\nSamuelson", PALETTE[1], (9, 6))
        axes.set(title=title, xlabel="Real wage w, %", xlim=(-0.4, 1.2), ylim=tuple(q))
    axes_list[0].set_ylabel("Real exchange rate q, %\n(higher: weaker rouble)")
    shared_legend(figure)
    return figure


def two_modes(modes: list[Mode], printed_delta: float) -> Figure:
    """The profile of the posterior over delta, and pass-through along it."""
    variant = modes[0].variant
    deltas = [mode.theta[0] for mode in modes]
    ridge = profile(variant, np.geomspace(0.8 * min(deltas), 1.3 * max(deltas), 120))
    ridge["cpi"] = pass_through_draws(variant, dict(ridge.items()))["cpi"]
    figure, (left, right) = panels(1, 2, height=2.9, sharex=True)
    top = max(mode.log_posterior for mode in modes)
    left.plot(ridge["delta"], ridge["log_posterior"] - top)
    right.plot(ridge["delta"], ridge["cpi"])
    for mode in modes:
        p = variant.parameters(mode.theta)
        label, colour = ("passes", PALETTE[2]) if mode.has_expected_signs else ("fails", PALETTE[3])
        left.plot(
            p.delta, mode.log_posterior - top, "o", color=colour, label=f"Mode that {label} the sign tests"
        )
        right.plot(p.delta, multipliers(p).at["p", "s"], "o", color=colour)
    for axes in (left, right):
        axes.axvline(printed_delta, color=PAPER, linestyle=":", label="The paper's mode")
        axes.set_xlabel("Elasticity of substitution δ")
    left.set(title="Log posterior, other parameters at their best", ylabel="Relative to the higher peak")
    right.set(title="Pass-through to the CPI", ylabel="Elasticity")
    shared_legend(figure)
    return figure


def intervals_compared(samples: Mapping[str, pd.DataFrame], printed: Mapping[str, float]) -> Figure:
    """Medians with 50% and 90% intervals of each column, for each set of draws."""
    figure, axes_list = panels(2, 3, height=4.0, sharey=True)
    colours = [PALETTE[1], *[PALETTE[2]] * (len(samples) - 2), PALETTE[0]]  # the prior is always orange
    for axes, (name, value) in zip(axes_list, printed.items(), strict=True):
        q05, q25, median, q75, q95 = np.transpose(
            [draws[name].quantile([0.05, 0.25, 0.5, 0.75, 0.95]) for draws in samples.values()]
        )
        rows = np.arange(len(samples))
        axes.hlines(rows, q05, q95, colours, linewidth=1.5)
        axes.hlines(rows, q25, q75, colours, linewidth=5)
        axes.scatter(median, rows, 60, colours, zorder=3)
        axes.set_yticks(rows, list(samples))
        axes.set_ylim(len(samples) - 0.5, -0.5)
        axes.yaxis.grid(False)
        axes.axvline(value, color=PAPER, linestyle=":", label="The paper's mode")
        axes.set(xlabel=_SYMBOLS[name], ylabel="")
    shared_legend(figure)
    return figure


def _mark(axes: Axes, w: float, q: float, label: str, colour: str, offset: tuple[int, int] = (9, 0)) -> None:
    axes.plot(w, q, "o", color=colour)
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    axes.annotate(
        label, (w, q), xytext=offset, textcoords="offset points", va="center", color=colour, bbox=backing
    )
