"""What only the notebook of the first release calls. Nothing current uses it.

That notebook finds these names in `causes`, `experiments`, `figures`, `later_years` and `scoring`. It also
calls `estimation.first_stage` and `Effort.lighter`, which this module builds on or cannot hold.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rumacro.datasets import Statistics
from rumacro.numerics import drifting_var
from rumacro.numerics.drifting_var import Draws
from rumacro.ponomareva2012 import arithmetic, calvo, phillips, statements, tables
from rumacro.ponomareva2012.data import Specification, observables
from rumacro.ponomareva2012.drawing import A_YEAR, DATA, draw_band, draw_line, mark_paper
from rumacro.ponomareva2012.estimation import (
    FIRM_DEGREES,
    PER_CENT_A_YEAR,
    Effort,
    FirstStage,
    Fit,
    band,
    first_stage,
    var_model,
    watch_all,
)
from rumacro.ponomareva2012.paper import TEXT
from rumacro.ponomareva2012.phillips import Array
from rumacro.ponomareva2012.settings import Settings
from rumacro.report.scorecard import Scorecard
from rumacro.report.style import panels, shared_legend

HELD = "coefficients held near the training VAR"
LOOSER, TIGHTER = "drift prior × 10", "drift prior ÷ 100"


class Variant(NamedTuple):
    specification: Specification
    settings: Settings
    held: bool = False


def variants(specification: Specification, settings: Settings) -> dict[str, Variant]:
    def prior(**changes: Any) -> Variant:
        return Variant(specification, replace(settings, **changes))

    def series(**changes: Any) -> Variant:
        return Variant(replace(specification, **changes), settings)

    tightness = settings.tightness
    return {
        LOOSER: prior(tightness=min(10 * tightness, 1)),
        TIGHTER: prior(tightness=max(tightness / 100, 1e-12)),
        "Cogley and Sargent's σ and B": prior(sigma_scale=0.01, sigma_degrees=1, impact_variance=1e4),
        "training a year longer": prior(training_end=str(pd.Period(settings.training_end) + 4)),
        "rate from the year's CPI": series(rate="year's CPI + 3%"),
        "adjusted labour share": series(labour_share="adjusted"),
        HELD: Variant(replace(specification, stable=False), settings, held=True),
    }


def run(statistics: Statistics, variant: Variant, effort: Effort, name: str) -> Fit:
    specification, settings, held = variant
    series = observables(statistics, specification, settings)
    model = var_model(series, settings, specification.stable)
    if held:
        # With few degrees of freedom, Ω would escape however small its scale.
        variance = 1e-5 * model.prior.variance
        prior = replace(model.prior, variance=variance, drift_scale=variance, drift_degrees=1e4)
        model = replace(model, prior=prior)
    first = first_stage(model, series, effort, (settings.seed, *name.encode()), name)
    return Fit(first, calvo.estimate(first.coefficients, settings.omega), settings.omega)


def table(fits: dict[str, Fit]) -> pd.DataFrame:
    """The trend here is (19) over all draws, explosive or not."""
    rows = {}
    for name, fit in fits.items():
        trend, medians = band(fit.first.trend, fit.first.dates), fit.quantiles().loc["median"]
        rows[name] = {
            "trend, % a year": trend["median"].mean(),
            "its range over time": np.ptp(trend["median"]),
            "band's low": trend["low"].mean(),
            "band's high": trend["high"].mean(),
            "band excludes 0, % of dates": 100 * (trend["low"] * trend["high"] > 0).mean(),
            "α": medians["alpha"],
            "ρ": medians["rho"],
            "θ": medians["theta"],
            "θ on a bound, %": 100 * fit.calvo["theta_on_bound"].mean() if medians.notna().all() else np.nan,
        }
    return pd.DataFrame(rows).T.rename_axis("change")


def other_summaries(fits: dict[int, Fit], discount_growth: float) -> pd.DataFrame:
    """ρ̃ draw by draw and at the median parameters and trend; α with and without the draws on θ's bounds."""
    rows = {}
    for number, fit in fits.items():
        alpha, rho, theta = fit.quantiles().loc["median"]
        trend = fit.first.trend_band()["median"].mean() / PER_CENT_A_YEAR
        with np.errstate(all="ignore"):
            point = np.array([alpha, rho, theta, fit.omega, trend, discount_growth])
            exists = np.max(phillips.steady_terms(*point)) < 1
        rows[number] = {
            "ρ̃, draw by draw": band(fit.curves()["rho_tilde"], fit.first.dates)["median"].mean(),
            "ρ̃ at the medians": phillips.curve(*point).rho_tilde if exists else np.nan,
            "α": alpha,
            "α, θ inside its bounds": tables.interior_medians(fit)["alpha"],
            "θ on a bound, %": 100 * fit.calvo["theta_on_bound"].mean(),
        }
    return pd.DataFrame(rows).T.rename_axis("specification")


def simple_trends(first: FirstStage, settings: Settings) -> dict[str, float]:
    """Our trend beside those that need no sampler, in per cent a year; and what the training VAR implies."""
    model = var_model(first.series, settings, stable=False)
    fitted = drifting_var.local_means(np.linalg.lstsq(model.x, model.y)[0].astype(float))
    trained = drifting_var.local_means(model.prior.mean)
    return {
        "ours": first.trend_band()["median"].mean(),
        "ours, explosive draws too": np.median(first.trend, axis=0).mean(),
        "sample mean": PER_CENT_A_YEAR * model.y[:, calvo.INFLATION].mean(),
        "constant VAR": PER_CENT_A_YEAR * fitted[calvo.INFLATION],
        "training VAR": PER_CENT_A_YEAR * trained[calvo.INFLATION],
        "its largest root": np.abs(np.linalg.eigvals(drifting_var.companion(model.prior.mean))).max(),
        "its θ": 1 / (1 - np.exp(trained[calvo.MARGINAL_COST])),  # (7a) under full indexation
    }


def score_arithmetic(card: Scorecard, omega: float) -> None:
    card.fill(arithmetic.from_printed(omega))


def score_start_dates(card: Scorecard, series: pd.DataFrame) -> None:
    card.fill(arithmetic.from_start_dates(series))


def score_estimates(card: Scorecard, fits: Mapping[int, Fit]) -> None:
    card.fill(statements.from_estimates(fits, {}))


# That notebook named causes row by row, which explains nothing. Its rows now stay unexplained, and the
# three functions below only note what its experiments gave.


def explain(card: Scorecard, omega: float, trends: pd.DataFrame, effects: pd.DataFrame) -> None:
    levels = effects["trend, % a year"].drop(HELD, errors="ignore")
    note = f"Under the other choices, specification 1 gives {levels.min():.1f}% to {levels.max():.1f}%."
    card.explain(TEXT, "trend, specification 1", "unexplained", note)


def explain_summaries(card: Scorecard, summaries: pd.DataFrame) -> None:
    for number, lag in summaries["ρ̃ at the medians"].items():
        note = f"At our median parameters it is {lag:.2f}."
        card.explain(TEXT, f"lag coefficient, specification {number}", "unexplained", note)


def explain_return_times(card: Scorecard, times: pd.DataFrame, levels: pd.DataFrame) -> None:
    for figure in levels.index.unique("figure"):
        quarters = ", ".join(f"{time:g}" for time in levels.loc[figure].iloc[0])
        card.explain(figure, "*", "unexplained", f"Timing inflation itself gives {quarters} quarters.")


# `later_years`: trend and persistence of consumer price inflation through mid-2019.

SPECIFICATION = Specification(
    "adjusted CPI", "year's CPI + 3%", stable=False, end="2019Q2", labour_share="spliced"
)
TARGET = 100 * np.log(1.04)


def estimate(statistics: Statistics, settings: Settings, effort: Effort) -> FirstStage:
    series = observables(statistics, SPECIFICATION, replace(settings, end=None))
    model = var_model(series, replace(settings.resolved(), extra_degrees=FIRM_DEGREES), SPECIFICATION.stable)
    return first_stage(model, series, effort, (settings.seed, 2019), "Through mid-2019", _watch)


def persistence(first: FirstStage) -> pd.DataFrame:
    return band(_own_lags(first.coefficients), first.dates)


def later_years(first: FirstStage, persistence: pd.DataFrame, target: float) -> Figure:
    figure, (left, right) = panels(1, 2, height=3.4)
    draw_line(
        left, PER_CENT_A_YEAR * first.series["inflation"][first.dates], color=DATA, lw=0.8, label="inflation"
    )
    draw_band(left, first.trend_band())
    mark_paper(left, [target], "4% target")
    left.set(title="Trend CPI inflation", ylabel=A_YEAR, ylim=(-10, 35))
    draw_band(right, persistence)
    right.set(title="Persistence", ylabel="sum of own lag coefficients")
    shared_legend(figure)
    return figure


def _own_lags(coefficients: Array) -> Array:
    return coefficients[..., 1 + calvo.INFLATION :: coefficients.shape[-1], calvo.INFLATION].sum(axis=-1)


def _watch(draws: Draws, series: pd.DataFrame) -> dict[str, Array]:
    return watch_all(draws, series) | {
        f"persistence {series.index[-1]}": _own_lags(draws.coefficients[:, :, -1])
    }
