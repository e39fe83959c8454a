"""The paper's tables and ours, as they are saved; `layouts` sets them for the page."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.ponomareva2012.calvo import LARGEST_THETA, LOWER, PARAMETERS, UPPER
from rumacro.ponomareva2012.data import SPECIFICATIONS
from rumacro.ponomareva2012.estimation import COEFFICIENTS, Fit
from rumacro.ponomareva2012.inertia import FIGURES
from rumacro.ponomareva2012.paper import PAPER, half_life, markup, printed, printed_calvo, printed_curve
from rumacro.ponomareva2012.summary import HIGH, LOW, MEDIAN, Summary, constant, monte_carlo_errors
from rumacro.report import published

__all__ = ["bounds", "calvo", "calvo_errors", "constant_curve", "draw_counts", "durations_and_markups"]
__all__ += ["equation_20", "interior_medians", "printed_calvo", "printed_return_times", "specifications"]

SYMBOLS = {"alpha": "α", "rho": "ρ", "theta": "θ"}
CURVE_SYMBOLS = ["ρ̃", "ζ", "b₁", "b₂", "b₃"]


def specifications() -> pd.DataFrame:
    rows = {
        number: [row.prices, row.rate, "yes" if row.stable else "no", row.end]
        for number, row in SPECIFICATIONS.items()
    }
    columns = ["prices", "interest rate", "stability imposed", "sample ends"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("specification")


def bounds() -> pd.DataFrame:
    searched = [
        f"{LOWER[0]:.1%} to {UPPER[0]:.1%} of the largest α that has a steady state",
        f"{LOWER[1]:g} to {UPPER[1]:g}",
        f"{1 / UPPER[2]:.3g} to {LARGEST_THETA:,.0f}",
    ]
    columns = {"paper": ["(0, 1)", "[0, 1]", "(1, ∞)"], "our search": searched}
    return pd.DataFrame(columns, index=pd.Index(SYMBOLS.values(), name="parameter"))


def calvo(fits: dict[int, Fit]) -> pd.DataFrame:
    rows = {}
    for number, fit in fits.items():
        ours, theirs = fit.quantiles(), printed_calvo(number)
        for name, symbol in SYMBOLS.items():
            rows[number, symbol] = [
                *ours.loc[["median", "low", "high"], name],
                *theirs.loc[name, ["value", "low", "high"]],
            ]
    columns = ["median", "5%", "95%", "paper's median", "paper's 5%", "paper's 95%"]
    # Decimals on a θ in the thousands would only hide the other rows.
    rows = {key: [round(value) if value >= 1000 else value for value in row] for key, row in rows.items()}
    return pd.DataFrame(rows, index=columns, dtype=object).T.rename_axis(["specification", "parameter"])


def calvo_errors(fits: dict[int, Fit]) -> pd.DataFrame:
    """The Monte Carlo errors of our columns in `calvo`."""

    def cells(summaries: dict[int, Summary]) -> dict[tuple[int, str, str], float]:
        return {
            (number, SYMBOLS[name], column): values[at]
            for number, summary in summaries.items()
            for name, values in summary.calvo.items()
            for column, at in {"median": MEDIAN, "5%": LOW, "95%": HIGH}.items()
        }

    summaries = {n: replace(Summary.of(fit), trends=np.empty(0), curves={}) for n, fit in fits.items()}
    return pd.Series(monte_carlo_errors(cells, summaries)).unstack()


def draw_counts(fits: dict[int, Fit]) -> pd.DataFrame:
    """How the draws of the second stage ended."""
    columns = {}
    for number, fit in fits.items():
        draws = fit.calvo
        at_paper = fit.without_steady_state(*printed_calvo(number)["value"])
        columns[number] = {
            "draws": len(draws),
            "draw-dates": at_paper.size,
            "draws explosive at some date": (draws["explosive_dates"] > 0).sum(),
            "explosive draw-dates (left out of the distance)": draws["explosive_dates"].sum(),
            "draws with no finite distance (left out of Table 3)": draws["distance"].isna().sum(),
            "α on a bound": draws["alpha_on_bound"].sum(),
            "ρ on a bound": draws["rho_on_bound"].sum(),
            "θ on a bound": draws["theta_on_bound"].sum(),
            "α at the edge of having a steady state": draws["steady_state_binds"].sum(),
            "search stopped at its iteration limit": draws["unconverged"].sum(),
            "draws with no steady state at the paper's medians": at_paper.any(axis=1).sum(),
            "draw-dates with none": at_paper.sum(),
        }
    return pd.DataFrame(columns).rename_axis(index="count", columns="specification")


def printed_return_times(rows: pd.Index) -> pd.DataFrame:
    """The paper's times for `rows` of (equation, shock), by figure; blank where it gives none."""
    times = pd.DataFrame(index=rows)
    for figure, (equation, _) in FIGURES.items():
        for item, value in published(PAPER).loc[figure, "value"].items():
            shock = item.removeprefix("return time, ")
            times.loc[(equation, shock), f"paper's {figure.replace('figure_', 'Figure ')}"] = value
    return times


def interior_medians(fit: Fit) -> pd.Series:
    """The medians of the draws whose θ is not on a bound."""
    return fit.calvo.loc[~fit.calvo["theta_on_bound"], PARAMETERS].median()


def durations_and_markups(fits: dict[int, Fit]) -> pd.DataFrame:
    rows = {}
    for number, fit in fits.items():
        ours, theirs = fit.quantiles().loc["median"], printed_calvo(number)["value"]
        rows[number] = {
            "price duration, months": 3 * half_life(ours["alpha"]),
            "duration at the paper's α": 3 * half_life(theirs["alpha"]),
            "markup, %": markup(ours["theta"]),
            "markup at the paper's θ": markup(theirs["theta"]),
        }
    return pd.DataFrame(rows).T.rename_axis("specification")


def constant_curve(fit: Fit) -> pd.DataFrame:
    """Our (20): quantiles over draws of each coefficient's median over time."""
    columns = {name: constant(paths) for name, paths in fit.curves().items()}
    return pd.DataFrame(columns, ["low", "median", "high"])


def equation_20(fit: Fit | None, omega: float) -> pd.DataFrame:
    """As printed, at the paper's medians for specification 4, and from our `fit` of that."""
    rows = {
        "printed": [printed("equation_20", name) for name in COEFFICIENTS],
        "at the paper's medians": list(printed_curve(4, omega)[:5]),
        "the same with ω = 0.45": list(printed_curve(4, 0.45)[:5]),
        "the same with q̄ḡ = 1": list(printed_curve(4, omega, discount_growth=1)[:5]),
    }
    if fit is not None:
        low, median, high = constant_curve(fit).to_numpy().tolist()
        rows |= {"ours: median": median, "ours: 5%": low, "ours: 95%": high}
    return pd.DataFrame.from_dict(rows, orient="index", columns=CURVE_SYMBOLS)
