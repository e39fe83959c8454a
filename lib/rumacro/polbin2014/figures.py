"""The notebook's figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from rumacro.polbin2014.analysis import LAGS, SOURCES, CrossCorrelations, Responses
from rumacro.polbin2014.checks import OFFICIAL, annual_growth
from rumacro.polbin2014.estimation import Estimate
from rumacro.polbin2014.floating import FLOAT, HISTORY, PEG, Replays
from rumacro.polbin2014.layouts import MEANINGS, symbol
from rumacro.polbin2014.model import ENDOGENOUS, OBSERVABLES, label
from rumacro.polbin2014.printed import printed_estimates
from rumacro.polbin2014.specifications import Specification
from rumacro.report.intervals import interval_plot
from rumacro.report.style import PALETTE, PAPER, WIDTH, panels, shared_legend, use_style

__all__ = [
    "cross_correlations",
    "cycles",
    "decomposition",
    "forecast_scores",
    "intervals",
    "priors_and_posteriors",
    "recipes",
    "replays",
    "responses",
    "ridge",
    "traces",
]

_GREY = "#999999"
_SOURCE_COLOURS = [PALETTE[0], PALETTE[2], PALETTE[3], PALETTE[8], "#cccccc"]
_RIDGE_AXES = {
    "psi_b": "response of the premium to debt, psi_b (log scale)",
    "rho_r": "persistence of its shock, rho_r",
    "xi_w": "wage stickiness, xi_w",
    "gamma_w": "wage indexation, gamma_w",
}


def cycles(observables: pd.DataFrame) -> Figure:
    figure, axes = panels(2, 4, height=4.0, sharex=True)
    for ax, name in zip(axes, OBSERVABLES, strict=True):
        ax.axhline(0, color=_GREY, lw=0.6)
        ax.plot(_years(observables.index), 100 * observables[name], lw=1.2)
        ax.set_title(f"{_title(name)}\ns.d. {100 * observables[name].std():.1f}%")
        ax.locator_params(axis="x", integer=True, nbins=4)
    figure.supylabel("deviation from trend, %", size="medium")
    return figure


def recipes(levels: Mapping[str, pd.DataFrame], cycles: Mapping[str, pd.DataFrame]) -> Figure:
    """Annual growth, output's cycle and the level of investment, from `checks.three_ways`."""
    figure, axes = panels(2, 2, height=6.2)
    colours = iter([PALETTE[0], PALETTE[3]])
    for place, (name, level) in enumerate(levels.items()):
        look = (
            {"color": PAPER, "ls": "--"}
            if name == OFFICIAL
            else {"color": next(colours), "zorder": 2 - place / 10}
        )
        growth, output = annual_growth(level), 100 * cycles[name]["output"]
        investment = level["investment"].loc["2006":"2010"]
        axes[0].plot(growth["output"], lw=1.3, label=name, **look)
        axes[1].plot(growth["consumption"], lw=1.3, **look)
        axes[2].plot(_years(output.index), output, lw=1.3, **look)
        axes[3].plot(_years(investment.index), 100 * investment / investment.mean(), lw=1.3, **look)
    for ax in axes[:3]:
        ax.axhline(0, color=_GREY, lw=0.6)
    axes[0].set(title="growth of domestic output", ylabel="on the year before, %")
    axes[1].set(title="growth of consumption", ylabel="on the year before, %")
    axes[2].set(title="cycle of domestic output", ylabel="deviation from trend, %")
    axes[3].set(title="investment", ylabel="mean of 2006-2010 = 100")
    for ax in axes:
        ax.locator_params(axis="x", integer=True, nbins=7)
    shared_legend(figure)
    return figure


def intervals(name: str, model: Specification, summary: pd.DataFrame) -> Figure:
    """Table 1 for the specification `name`: the means and 90% intervals of the prior, the paper and ours."""
    ends = ["low", "mean", "high"]
    paper = pd.DataFrame({end: printed_estimates(name, end) for end in ends})
    priors = {
        n: np.insert(p.quantile(np.array([0.05, 0.95])), 1, p.mean) for n, p in model.prior.marginals.items()
    }
    sources = {"prior": pd.DataFrame(priors, ends).T, "paper": paper, "ours": summary[ends]}
    return interval_plot(sources, {n: f"{n}  {MEANINGS[n]}" for n in paper.index})


def priors_and_posteriors(estimates: Mapping[str, Estimate], printed_means: pd.Series) -> Figure:
    figure, axes = panels(5, 5, height=8.2)
    draws = {run: estimate.draws for run, estimate in estimates.items()}
    priors = {
        name: p
        for one in estimates.values()
        for name, p in one.search.problem.specification.prior.marginals.items()
    }
    for ax in axes[len(priors) :]:
        ax.set_visible(False)
    for ax, (name, prior) in zip(axes, priors.items(), strict=False):
        shown = {run: table[name] for run, table in draws.items() if name in table}
        ends = [*pd.concat(shown.values()).quantile([0.001, 0.995]), *prior.quantile(np.array([0.1, 0.8]))]
        ends += [printed_means[name]] if name in printed_means else []
        grid = np.linspace(min(ends), max(ends), 80)
        ax.fill_between(grid, prior.density(grid), color="#dddddd", lw=0, label="prior")
        for colour, (run, values) in zip(PALETTE, shown.items(), strict=False):
            counts, edges = np.histogram(values, 30, tuple(values.quantile([0.001, 0.995])), density=True)
            ax.plot((edges[1:] + edges[:-1]) / 2, counts, color=colour, lw=1.2, label=f"posterior, {run}")
        if name in printed_means:
            ax.axvline(printed_means[name], color=PAPER, ls="--", lw=1, label="the paper's baseline mean")
        ax.set(title=symbol(name), yticks=[], ylim=(0, None))
        ax.locator_params(axis="x", nbins=3)
    figure.supylabel("density", size="medium")
    shared_legend(figure)
    return figure


def traces(estimate: Estimate, names: list[str]) -> Figure:
    figure, axes = panels(2, 3, height=4.4, sharex=True)
    every = max(1, estimate.chains.shape[1] // 400)
    for ax, name in zip(axes, names, strict=False):
        for number, chain in enumerate(estimate.chains[:, ::every, estimate.draws.columns.get_loc(name)]):
            ax.plot(np.arange(len(chain)) * every, chain, lw=0.5, label=f"chain {number + 1}")
        ax.set_title(symbol(name))
    for ax in axes[3:]:
        ax.set_xlabel("step")
        ax.locator_params(axis="x", nbins=3)
    shared_legend(figure)
    return figure


def ridge(estimate: Estimate, printed_mode: pd.Series) -> Figure:
    figure, axes = panels(1, 2, height=3.6)
    draws = estimate.reported
    draws = draws.iloc[:: max(1, len(draws) // 3000)]
    for ax, (x, y) in zip(axes, [("psi_b", "rho_r"), ("xi_w", "gamma_w")], strict=True):
        ax.plot(draws[x], draws[y], ".", ms=2, alpha=0.4, label="posterior draws")
        ax.plot(*estimate.search.reported[[x, y]], "o", color=PALETTE[3], label="our mode")
        ax.plot(*printed_mode[[x, y]], "D", color=PAPER, label="the paper's mode")
        ax.set(xlabel=_RIDGE_AXES[x], ylabel=_RIDGE_AXES[y])
    axes[0].set_xscale("log")
    axes[0].xaxis.set_major_formatter("{x:g}")
    axes[0].xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes[0].minorticks_off()
    shared_legend(figure)
    return figure


def cross_correlations(found: CrossCorrelations) -> Figure:
    size, lags = len(OBSERVABLES), np.arange(LAGS + 1)
    # Fixed margins: laying out 64 panels automatically takes seconds.
    margins = {"left": 0.09, "bottom": 0.09, "right": 0.99, "top": 0.96, "wspace": 0.12, "hspace": 0.12}
    use_style()
    figure = Figure(figsize=(WIDTH, 9.4))
    axes = list(figure.subplots(size, size, gridspec_kw=margins).flat)
    for ax, (row, column) in zip(axes, np.ndindex(size, size), strict=True):
        data, low, median, high = (
            part[:, row, column] for part in (found.data, found.low, found.median, found.high)
        )
        ax.axhline(0, color=_GREY, lw=0.5)
        ax.fill_between(lags, low, high, color=PALETTE[0], alpha=0.2, lw=0, label="model, 95% band")
        ax.plot(lags, median, color=PALETTE[0], lw=1, label="model, median")
        ax.plot(lags, data, color=PALETTE[3], lw=1.8, label="data")
        ax.set(ylim=(-1, 1), xlim=(0, LAGS), xticks=[0, 3, 6] * (row == size - 1))
        ax.set_yticks([-0.5, 0, 0.5] * (column == 0))
        ax.grid(False)
        if row == 0:
            ax.set_title(label(OBSERVABLES[column]), size="medium")
        if column == 0:
            ax.set_ylabel(label(OBSERVABLES[row]))
    figure.supxlabel("lag of the column's series, quarters", size="medium", y=0.04)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="lower center", ncols=3)
    return figure


def decomposition(history: Mapping[str, pd.DataFrame], observables: pd.DataFrame, *names: str) -> Figure:
    """Each shock's part in the smoothed series, over the quarters of `observables`."""
    figure, axes = panels(1, len(names), height=3.5)
    for ax, name in zip(axes, names, strict=True):
        _stacked(ax, history[name].loc[observables.index])
        ax.plot(_years(observables.index), 100 * observables[name], ".", color=PAPER, ms=4, label="data")
        ax.set_title(_title(name))
        ax.locator_params(axis="x", integer=True, nbins=10 // len(names) + 1)
    axes[0].set_ylabel("deviation from trend, %")
    shared_legend(figure, columns=7)
    return figure


def responses(ours: Responses, at_printed: Responses, shock: str) -> Figure:
    figure, axes = panels(2, 3, height=3.9, sharex=True)
    for ax, name in zip(axes, ENDOGENOUS, strict=True):
        paths = ours.draws(shock, name)
        band = np.quantile(paths, [0.05, 0.95], axis=1)
        ax.axhline(0, color=_GREY, lw=0.6)
        ax.fill_between(range(len(paths)), *band, color=PALETTE[0], alpha=0.2, lw=0, label="90% band")
        ax.plot(paths.mean(axis=1), color=PALETTE[0], label="posterior mean")
        ax.plot(at_printed.draws(shock, name), color=PAPER, ls="--", lw=1.1, label="at the paper's means")
        ax.set_title(_title(name))
    for ax in axes[3:]:
        ax.set_xlabel("quarters after the shock")
    figure.supylabel("deviation from steady state, %", size="medium")
    shared_legend(figure)
    return figure


def forecast_scores(scores: pd.DataFrame) -> Figure:
    """`Comparison.scores` as intervals, with a panel for each period."""
    periods, rivals, names = (scores.index.unique(level) for level in range(3))
    figure, axes = panels(1, len(periods), height=3.3, sharex=True, sharey=True)
    for ax, period in zip(axes, periods, strict=True):
        ax.axvline(1, color=PAPER, lw=0.8)
        for place, (rival, colour) in enumerate(zip(rivals, [PALETTE[0], PALETTE[1], _GREY], strict=True)):
            rows = scores.xs(period).xs(rival)
            heights = np.arange(len(names)) + 0.24 * (place - 1)
            ax.hlines(heights, rows["5%"], rows["95%"], color=colour, lw=1.2)
            ax.plot(rows["ratio"], heights, "osD"[place], color=colour, ms=3.5, label=f"against {rival}")
        ax.set(title=period, xscale="log", xlabel="model's error / rival's")
    axes[0].set_yticks(range(len(names)), map(_title, names))
    axes[0].invert_yaxis()
    axes[0].xaxis.set_major_locator(LogLocator(base=2))
    axes[0].xaxis.set_major_formatter("{x:g}")
    axes[0].minorticks_off()
    shared_legend(figure)
    return figure


def replays(found: Replays) -> Figure:
    """A row for each crisis: posterior medians and 90% bands under each central bank."""
    units = {
        "output": "%",
        "inflation": "% a year",
        "interest_rate": "% a year",
        "depreciation": "% a quarter",
    }
    looks = {HISTORY: (PAPER, "-"), FLOAT: (PALETTE[0], "-"), PEG: (PALETTE[1], "--")}
    figure, axes = panels(len(found.paths), len(units), height=0.7 + 1.8 * len(found.paths))
    for row, paths in enumerate(found.paths.values()):
        for ax, (name, unit) in zip(axes[row * len(units) :], units.items(), strict=False):
            for bank, (colour, style) in looks.items():
                draws = paths.xs(bank)[name].unstack()
                low, median, high = draws.quantile([0.05, 0.5, 0.95]).to_numpy()
                quarters = draws.columns.astype(str)
                ax.fill_between(quarters, low, high, color=colour, alpha=0.2, lw=0)
                ax.plot(quarters, median, color=colour, ls=style, lw=1.3, label=bank)
            ax.set(title="" if row else _title(name), ylabel=unit, xticks=[1, len(quarters) - 1])
    figure.supylabel("deviation from trend", size="medium")
    shared_legend(figure)
    return figure


def _title(name: str) -> str:
    return {"output": "domestic output", "relative_price": "relative import price"}.get(name, label(name))


def _stacked(ax: Axes, parts: pd.DataFrame) -> None:
    years = _years(parts.index)
    edges = np.append(years, years[-1] + 0.25) - 0.125
    for side in (parts.clip(lower=0), parts.clip(upper=0)):
        tops = side.cumsum(axis=1)
        for source, colour in zip(SOURCES, _SOURCE_COLOURS, strict=True):
            bottom = (tops[source] - side[source]).to_numpy()
            ax.stairs(
                tops[source], edges, baseline=bottom, fill=True, color=colour, lw=0, label=label(source)
            )
    ax.plot(years, parts.sum(axis=1), color=PAPER, lw=1.2, label="smoothed")
    ax.use_sticky_edges = False


def _years(quarters: pd.PeriodIndex) -> np.ndarray:
    return np.asarray(quarters.year + (quarters.quarter - 0.5) / 4)
