"""Figures of the posterior: 2, F2 to F5, the predictive check, and the paper's argument."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rumacro.eliseev2021.regional import checks
from rumacro.eliseev2021.regional.data_figures import draw_density
from rumacro.eliseev2021.regional.equations import AGGREGATES, MEANINGS, NAMES
from rumacro.eliseev2021.regional.estimation import Fit
from rumacro.eliseev2021.regional.tables import pass_through_draws
from rumacro.eliseev2021.regional.weights import MATRICES
from rumacro.report.style import PALETTE, PAPER, panels, shared_legend

__all__ = [
    "argument",
    "pass_through",
    "pass_through_by_matrix",
    "posteriors_by_matrix",
    "predictive_check",
    "priors_and_posteriors",
    "shocks_by_matrix",
]

_LATEX = dict(
    zip(
        NAMES,
        (r"\eta", r"\gamma_H", r"\theta_N", r"\xi_{RB}", r"\mu_T", r"\lambda_T", r"\sigma_\varepsilon"),
        strict=True,
    )
)
_UNIT = "% change per 1% depreciation"
_PRIOR, _POSTERIOR = PALETTE[1], PALETTE[0]


def pass_through(prior: pd.DataFrame, posterior: pd.DataFrame, printed: pd.Series) -> Figure:
    """Figure 2; `printed` is the paper's Table 4."""
    figure, axes = panels(1, 3, height=2.5)
    for ax, name in zip(axes, AGGREGATES, strict=True):
        draw_density(ax, prior[name], color=_PRIOR, label="prior")
        draw_density(ax, posterior[name], fill=True, color=_POSTERIOR, label="posterior")
        ax.axvline(printed[f"{name} prior"], color=PAPER, ls=":", label="paper's prior mean")
        ax.axvline(printed[f"{name} posterior"], color=PAPER, ls="--", label="paper's posterior mean")
        ax.set(title=name, xlabel=_UNIT)
    axes[0].set_ylabel("density")
    shared_legend(figure)
    return figure


def priors_and_posteriors(fit: Fit, printed: pd.Series) -> Figure:
    """Figure F2; `printed` is the paper's Table 3."""
    figure, axes = _parameter_panels()
    priors = fit.problem.priors.distributions()
    for ax, name, draws in zip(axes, NAMES, fit.draws, strict=True):
        draw_density(ax, draws, fill=True, color=_POSTERIOR, label="posterior")
        if name not in fit.problem.priors.fixed:
            low, high = (0, 1.5 * draws.max()) if name == "sigma_eps" else priors[name].ppf([1e-4, 1 - 1e-4])
            grid = np.linspace(low, high, 200)
            ax.plot(grid, priors[name].pdf(grid), color=_PRIOR, label="prior")
        ax.axvline(printed[f"{name} mean"], color=PAPER, ls="--", label="paper's mean")
        span = printed[f"{name} q05"], printed[f"{name} q95"]
        ax.axvspan(*span, color=PAPER, alpha=0.1, lw=0, label="paper's 90% interval")
    _legend_in_spare_panel(figure)
    return figure


def posteriors_by_matrix(fits: Mapping[str, Fit]) -> Figure:
    """Figure F3."""
    figure, axes = _parameter_panels()
    for colour, (matrix, fit) in zip(PALETTE, fits.items(), strict=False):
        for ax, draws in zip(axes, fit.draws, strict=True):
            draw_density(ax, draws, color=colour, label=MATRICES[matrix])
    # μ_T has long thin tails where λ_T nears 1, which would squeeze all five curves into a spike.
    pooled = np.ravel([fit.draws.mu_t for fit in fits.values()])
    if np.ptp(pooled) > 0:
        axes[NAMES.index("mu_t")].set_xlim(*np.quantile(pooled, [0.005, 0.995]))
    _legend_in_spare_panel(figure)
    return figure


def shocks_by_matrix(fits: Mapping[str, Fit]) -> Figure:
    """Figure F4."""
    figure, (sizes, regions) = panels(1, 2, height=3.4)
    for row, (matrix, fit) in enumerate(fits.items()):
        draw_density(sizes, fit.draws.sigma_eps, color=PALETTE[row], label=MATRICES[matrix])
        shocks = checks.shocks(fit)
        regions.plot(shocks, np.full_like(shocks, row), "|", color=PALETTE[row], markersize=14, alpha=0.7)
    sizes.set(title="Size of the shocks", xlabel=r"$\sigma_\varepsilon$, log points", ylabel="density")
    regions.set(title="Each region's shock", xlabel=r"posterior mean of $\varepsilon_k$, log points")
    regions.set(yticks=[], ylim=(len(fits) - 0.5, -0.5))
    regions.locator_params("x", nbins=5)
    shared_legend(figure, 5)
    return figure


def pass_through_by_matrix(fits: Mapping[str, Fit], gamma_t: float, printed: pd.Series) -> Figure:
    """Figure F5; `printed` is the paper's Table F1."""
    figure, axes = panels(1, 3, height=3.2)
    for colour, (matrix, fit) in zip(PALETTE, fits.items(), strict=False):
        draws = pass_through_draws(fit.draws, gamma_t)
        for ax, name in zip(axes, AGGREGATES, strict=True):
            draw_density(ax, draws[name], color=colour, label=MATRICES[matrix])
    for ax, name in zip(axes, AGGREGATES, strict=True):
        for matrix in fits:
            ax.axvline(printed[f"{name} {matrix}"], color=PAPER, lw=0.6, label="paper's five means")
        ax.set(title=name, xlabel=_UNIT)
    axes[0].set_ylabel("density")
    shared_legend(figure, 3)
    return figure


def predictive_check(observed: pd.Series, simulated: pd.DataFrame) -> Figure:
    figure, axes = panels(1, len(observed), height=2.9)
    for ax, (name, value) in zip(axes, observed.items(), strict=True):
        ax.hist(simulated[name], bins=30, color=_POSTERIOR, alpha=0.6, lw=0, label="simulated")
        ax.axvline(value, color=PALETTE[3], lw=2, label="observed")
        unit = "" if name == "Moran's I" else ", log points"
        ax.set(title=f"{(simulated[name] > value).mean():.0%} lie above", xlabel=f"{name}{unit}", yticks=[])
    axes[0].set_ylabel("simulated data sets")
    shared_legend(figure)
    return figure


def argument(draws: Mapping[str, Mapping[str, ArrayLike]], printed: Mapping[str, float]) -> Figure:
    """Medians with 50% and 90% intervals: one panel a concept of pass-through, one row a distribution."""
    figure, axes = panels(len(draws), 1, height=3.3, sharex=True)
    for ax, (title, rows) in zip(axes, draws.items(), strict=True):
        for row, (name, values) in enumerate(rows.items()):
            colour = _PRIOR if name == "prior" else _POSTERIOR
            _draw_intervals(ax, row, values, color=colour)
        ax.axvline(printed[title], color=PAPER, ls="--", lw=1, zorder=1, label="paper's estimate")
        ax.set_yticks(range(len(rows)), list(rows))
        ax.set_ylim(len(rows) - 0.5, -0.5)
        ax.set_title(title, loc="left")
    axes[-1].set_xlabel("% change of the CPI per 1% depreciation")
    axes[-1].set_xlim(min(0, axes[-1].get_xlim()[0]), max(1.05, axes[-1].get_xlim()[1]))
    shared_legend(figure)
    return figure


def _draw_intervals(ax: Axes, row: int, values: ArrayLike, **style: Any) -> None:
    q05, q25, median, q75, q95 = np.quantile(np.asarray(values), [0.05, 0.25, 0.5, 0.75, 0.95])
    ax.hlines(row, q05, q95, lw=2, **style)
    ax.hlines(row, q25, q75, lw=7, **style)
    ax.plot(median, row, "|", markersize=12, markeredgewidth=2, **style)
    text = f"{median:.3f} [{q05:.3f}, {q95:.3f}]"
    ax.text(1.01, row, text, transform=ax.get_yaxis_transform(), va="center")


def _parameter_panels() -> tuple[Figure, list[Axes]]:
    figure, axes = panels(2, 4, height=4.8)
    for ax, name in zip(axes, NAMES, strict=False):
        ax.set(title=MEANINGS[name], xlabel=f"${_LATEX[name]}$")
    for ax in axes[::4]:
        ax.set_ylabel("density")
    return figure, axes[:-1]


def _legend_in_spare_panel(figure: Figure) -> None:
    figure.axes[-1].axis("off")
    figure.axes[-1].legend(*figure.axes[0].get_legend_handles_labels(), loc="center")
