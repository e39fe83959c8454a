"""The figures of the paper's years."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from rumacro.ponomareva2012 import calvo, inertia, tables
from rumacro.ponomareva2012.drawing import A_YEAR, DATA, OURS, draw_band, draw_line, in_years, mark_paper
from rumacro.ponomareva2012.estimation import PER_CENT_A_YEAR, FirstStage, Fit, band
from rumacro.ponomareva2012.inertia import Hybrid
from rumacro.ponomareva2012.paper import printed, printed_calvo, printed_trends
from rumacro.ponomareva2012.phillips import PhillipsCurve
from rumacro.ponomareva2012.released import later_years
from rumacro.report.intervals import interval_plot
from rumacro.report.style import PALETTE, PAPER, panels, shared_legend

__all__ = ["calvo_intervals", "coefficients", "curve_intervals", "distance_surface", "inflation_and_trend"]
__all__ += ["lag_coefficient", "series", "shocks", "trend", "trend_intervals", "volatilities"]
# Where the first release's notebook looks for it.
__all__ += ["later_years"]

AT_PAPER = "at the paper's medians and trend"
SERIES = ["Inflation", "Real marginal cost", "Log discount factor", "Output growth"]
COEFFICIENTS = {
    "zeta": r"$\zeta$: marginal cost",
    "b1": "$b_1$: next quarter",
    "b2": "$b_2$: later quarters",
    "b3": "$b_3$: discount, growth",
}


def _groups(axes: Axes, fit: Fit, paths: np.ndarray) -> None:
    """A median of the two groups together would describe neither."""
    on_bound, solved = fit.calvo["theta_on_bound"].to_numpy(), fit.calvo["theta"].notna().to_numpy()
    groups = {"θ inside its bounds": (solved & ~on_bound, OURS), "θ on a bound": (on_bound, PALETTE[1])}
    for name, (members, colour) in groups.items():
        if members.any():
            label = f"{name} ({members.sum() / solved.sum():.0%} of draws): median"
            quantiles, limits = band(paths[members], fit.first.dates), axes.dataLim.frozen()
            draw_band(axes, quantiles, label, colour)
            if members is on_bound and np.isfinite(limits.ymin):
                # That group's band can be a hundred times the other's, so only its median sets the scale.
                axes.dataLim.set(limits)
                axes.update_datalim(
                    [(0, y) for y in quantiles["median"].quantile([0.05, 0.95])], updatex=False
                )


def series(frames: dict[str, pd.DataFrame], training_end: str) -> Figure:
    figure, axes = panels(2, 2, height=4.4, sharex=True)
    for panel, title, name in zip(axes, SERIES, next(iter(frames.values())), strict=True):
        # Thinner on top, so that a shared series shows every colour.
        for width, (label, frame) in zip(np.linspace(3, 0.9, len(frames)), frames.items(), strict=True):
            draw_line(panel, 100 * frame[name], label=label, lw=width)
        training = in_years(pd.PeriodIndex([frame.index[0], training_end], freq="Q"))
        panel.axvspan(*training, color=DATA, alpha=0.15, lw=0, label="training sample")
        panel.set(title=title, ylabel="100 × log" if name == "marginal_cost" else "% a quarter")
    shared_legend(figure)
    return figure


def inflation_and_trend(first: FirstStage, paper: list[float]) -> Figure:
    figure, (axes,) = panels(height=3.4)
    inflation = PER_CENT_A_YEAR * first.series["inflation"]
    draw_line(axes, inflation, color=DATA, label="PPI inflation")
    years = inflation.index.year
    axes.axhline(inflation.mean(), color=PALETTE[1], ls=":", label=f"its mean, {years[0]}–{years[-1]}")
    draw_line(axes, first.trend_band()["median"], color=OURS, lw=2, label="trend, posterior median")
    mark_paper(axes, paper, "paper's trend")
    axes.set(ylabel=A_YEAR)
    shared_legend(figure)
    return figure


def trend(first: FirstStage, paper: list[float], firm: FirstStage | None = None) -> Figure:
    """Near a unit root the band is vast, so all specifications share an axis that cuts it off."""
    figure, (axes,) = panels(height=3)
    quantiles = first.trend_band()
    draw_line(
        axes, PER_CENT_A_YEAR * first.series["inflation"][first.dates], color=DATA, lw=0.8, label="inflation"
    )
    draw_band(axes, quantiles, "median trend")
    if firm is not None:
        draw_line(axes, firm.trend_band()["median"], color=PALETTE[3], label="median under the firm prior")
    mark_paper(axes, paper, "paper's trend")
    median = quantiles["median"]
    axes.set(ylabel=A_YEAR, ylim=(min(-15, median.min() - 5), max(45, median.max() + 5)))
    shared_legend(figure)
    return figure


def coefficients(fit: Fit, at_paper: PhillipsCurve) -> Figure:
    figure, axes = panels(1, 4, height=2.8)
    curves = fit.curves()
    for panel, (name, title) in zip(axes, COEFFICIENTS.items(), strict=True):
        _groups(panel, fit, curves[name])
        mark_paper(panel, [getattr(at_paper, name)], AT_PAPER)
        panel.xaxis.set_major_locator(MaxNLocator(3, integer=True))
        panel.set(title=title)
    axes[0].set(ylabel="coefficient")
    shared_legend(figure, 2)
    return figure


def lag_coefficient(fit: Fit, at_paper: float) -> Figure:
    figure, (axes,) = panels(height=2.6)
    _groups(axes, fit, fit.curves()["rho_tilde"])
    mark_paper(axes, [at_paper], AT_PAPER)
    axes.update_datalim([(0, 0), (0, 0.52)], updatex=False)  # one scale for all specifications
    axes.autoscale_view()
    axes.set(ylabel=r"weight on the lag, $\tilde\rho$")
    shared_legend(figure, 2)
    return figure


def shocks(curve: Hybrid, data: pd.DataFrame, start: str) -> Figure:
    figure, (level, effect, foreseen) = panels(1, 3, height=3.1)
    paths = np.exp(inertia.paths(curve, data, start))
    draw_line(level, paths["no shock"], color=DATA, lw=3, label="no shock")
    for colour, (name, persistence) in zip(PALETTE, inertia.SHOCKS.items(), strict=False):
        draw_line(level, paths[name], color=colour, label=name)
        effect.plot(inertia.held(curve, inertia.shock(persistence, 17)), color=colour)
        foreseen.plot(inertia.rational(curve, persistence, 33), color=colour)
    level.axhline(1, color=PAPER, lw=0.8)
    level.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    level.set(title=f"Inflation, shocks from {start}", ylabel="gross inflation / steady state")
    for panel, title in ((effect, "The shock's own effect"), (foreseen, "Under rational expectations")):
        panel.axhline(inertia.GONE, color=PAPER, ls=":", lw=1, label=f"gone below {inertia.GONE}")
        panel.set(title=title, xlabel="quarters since impact", ylabel="log annual inflation")
    shared_legend(figure, 5)
    return figure


def volatilities(first: FirstStage) -> Figure:
    figure, axes = panels(2, 2, height=4.6, sharex=True)
    for i, (panel, title) in enumerate(zip(axes, SERIES, strict=True)):
        draw_band(panel, band(100 * first.residual_sd[..., i], first.dates))
        panel.set(title=title, ylabel="standard deviation, %", ylim=(0, None))
    shared_legend(figure)
    return figure


def distance_surface(fit: Fit) -> Figure:
    """For the median-distance draw of those with θ inside its bounds; and all draws' estimates."""
    solved = fit.calvo.dropna()
    inside = solved if solved["theta_on_bound"].all() else solved[~solved["theta_on_bound"]]
    draw = inside["distance"].sort_values().index[len(inside) // 2]
    var = calvo.forecasts(fit.first.coefficients[[draw]])
    thetas = np.geomspace(1.5, calvo.LARGEST_THETA, 50)
    shares, rhos = np.geomspace(calvo.LOWER[0], calvo.UPPER[0], 40), np.r_[1 - np.geomspace(1, 1e-5, 70), 1]
    points = np.stack(np.meshgrid(shares, rhos, 1 / thetas, indexing="ij"), axis=-1)
    flat, draws = points.reshape(-1, 3), np.zeros(points.size // 3, np.int64)
    values = calvo.distances(flat, draws, fit.omega, var).reshape(points.shape[:3])
    relative = values.min(axis=0) / fit.calvo.loc[draw, "distance"]

    figure, (surface, profile, cloud) = panels(1, 3, height=3.4)
    levels = [1, 1.1, 1.25, 1.5, 2, 3, 5]
    filled = surface.contourf(thetas, rhos, relative.clip(1, 6), levels, cmap="viridis_r", extend="max")
    figure.colorbar(filled, ax=surface, format="{x:g}")
    surface.plot(*fit.calvo.loc[draw, ["theta", "rho"]], "x", color=PAPER, clip_on=False)
    surface.set(title="Distance / minimum, best α", ylabel="ρ")
    profile.plot(thetas, relative.min(axis=0), color=OURS)
    profile.set(title="At the best α and ρ", ylabel="distance / minimum", ylim=(0.9, 3))
    cloud.scatter(solved["theta"], solved["alpha"], s=6, alpha=0.3, color=OURS, lw=0)
    cloud.set(title="Estimates of all draws", ylabel="α")
    for panel in (surface, profile, cloud):
        panel.set(xscale="log", xlabel="θ", xticks=[3, 30, 300, 3000])
        panel.xaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    return figure


def calvo_intervals(fits: Mapping[int, Fit], prior_fits: Mapping[int, Fit]) -> Figure:
    """Table 3, with a row of panels for each parameter."""
    sources = {
        "prior": {number: fit.quantiles().T for number, fit in prior_fits.items()},
        "paper": {number: printed_calvo(number)[["low", "value", "high"]] for number in fits},
        "ours": {number: fit.quantiles().T for number, fit in fits.items()},
    }
    frames = {
        source: pd.concat(one.rename(f"{{}} {number}".format) for number, one in by_number.items())
        for source, by_number in sources.items()
    }
    titles = {
        f"{name} {n}": f"{symbol}, specification {n}" for name, symbol in tables.SYMBOLS.items() for n in fits
    }
    figure = interval_plot(frames, titles, columns=len(fits))
    for panel in figure.axes[: 2 * len(fits)]:
        panel.set(xlim=(-0.06, 1.06), xticks=[0, 0.5, 1])
    for panel in figure.axes[2 * len(fits) :]:
        panel.set(xscale="log", xlim=(0.7, 2 * calvo.LARGEST_THETA), xticks=[3, 100, 3000])
        panel.xaxis.set(major_formatter=StrMethodFormatter("{x:,g}"), minor_formatter=NullFormatter())
    return figure


def curve_intervals(fit: Fit, prior_fit: Fit) -> Figure:
    """The coefficients of (20)."""
    prior, ours = (tables.constant_curve(one).T for one in (prior_fit, fit))
    paper = pd.DataFrame([[np.nan, printed("equation_20", name), np.nan] for name in ours.index], ours.index)
    titles = {"rho_tilde": r"$\tilde\rho$: the lag"} | COEFFICIENTS
    return interval_plot({"prior": prior, "paper": paper, "ours": ours}, titles, columns=len(titles))


def trend_intervals(firsts: Mapping[int, FirstStage]) -> Figure:
    """Our median trend and its band, both averaged over time, beside the paper's value or range."""
    ours = pd.DataFrame({str(number): first.trend_band().mean() for number, first in firsts.items()}).T
    paper = pd.DataFrame([np.quantile(printed_trends(number), [0, 0.5, 1]) for number in firsts], ours.index)
    titles = {number: f"specification {number}" for number in ours.index}
    figure = interval_plot({"paper": paper, "ours": ours}, titles, columns=len(titles))
    for panel in figure.axes[1:]:
        panel.sharex(figure.axes[0])
    figure.axes[0].autoscale(axis="x")
    figure.supxlabel(f"trend inflation, {A_YEAR}", fontsize="small")
    figure.set_figheight(1.4)
    return figure
