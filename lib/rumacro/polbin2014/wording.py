"""The notebook's longer computed sentences."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from rumacro.polbin2014.analysis import CrossCorrelations, responses
from rumacro.polbin2014.checks import annual_growth
from rumacro.polbin2014.equations import steady_state
from rumacro.polbin2014.estimation import Search
from rumacro.polbin2014.floating import CRISES, FLOAT, HISTORY, Replays
from rumacro.polbin2014.forecasts import AR, AS_FIXED, CARRIED, EARLIER, FEWEST_QUARTERS, FLOATING
from rumacro.polbin2014.layouts import symbol
from rumacro.polbin2014.model import SHOCKS, label
from rumacro.polbin2014.parameters import Parameters, price_markup
from rumacro.polbin2014.printed import PAPER, outside_intervals, printed_estimates, printed_lead
from rumacro.polbin2014.readings import at_parameters
from rumacro.polbin2014.since import RATE, YEARS, deepest_fall
from rumacro.report.registry import registered_findings

__all__ = [
    "NO_LAPLACE",
    "caveat",
    "decomposition",
    "misprints",
    "on_1998",
    "on_correlations",
    "on_estimates",
    "on_fit",
    "on_lead",
    "on_markup",
    "on_misprints",
    "on_output",
    "on_stickiness",
    "on_wages",
    "since_the_paper",
    "summary",
]

NO_LAPLACE = "A posterior without a proper mode has no Laplace density."


def summary(r_squared: pd.Series, optimal: Search, means: pd.Series) -> str:
    """The paper's line on the front pages; `caveat` completes it."""
    exports = at_parameters(optimal.parameters, optimal.problem.observables)["export_share_of_2008"]
    return (
        f"Four shocks fit {100 * r_squared.min():.0f}–{r_squared.max():.0%} of the swings in six "
        f"series; exports drove at least {exports:.0f}% of output's 2008 boom and bust. On rebuilt data "
        f"{_inside(means)} estimates agree with the paper's."
    )


def caveat(verdicts: pd.DataFrame) -> str:
    """From what `report.readings` returns."""
    (name,) = (one.finding for one in registered_findings(PAPER) if one.estimate == "gain_from_stickiness")
    verdict, choice = verdicts.set_index("finding")[["verdict", "decided_by"]].xs(name)
    if verdict == "depends":
        return f"Whether sticky wages and prices are needed depends on how {choice} is measured."
    return (
        f"The finding that sticky wages and prices are needed {verdict.replace('untested', 'is untested')}."
    )


def on_output(built: Mapping[str, pd.DataFrame]) -> str:
    """From `checks.three_ways`."""
    growth = pd.DataFrame({name: annual_growth(levels)["output"] for name, levels in built.items()})
    years = growth.index.intersection([2009, 2015])
    if years.empty:
        return "The sample covers neither 2009 nor 2015, where the ways to build output part most."
    ours, added, official = (" and ".join(f"{x:+.1f}%" for x in growth.loc[years, name]) for name in built)
    return (
        f"**How output is built matters.** In {' and '.join(map(str, years))} ours grows by {ours}, and "
        f"official GDP less exports by {official}. Added up at 2003 prices, it would grow by {added}."
    )


def on_1998(built: Mapping[str, pd.DataFrame]) -> str:
    ours, _, official = (annual_growth(levels).reindex([1998]).iloc[0] for levels in built.values())
    if pd.isna(ours.output):
        return "The sample does not cover 1998, where our series are least sure."
    return (
        f"**1998 is less sure.** Our output grows by {ours.output:+.1f}% against an official "
        f"{official.output:+.1f}%, and our consumption by {ours.consumption:+.1f}% against "
        f"{official.consumption:+.1f}%. The gap is unexplained, and that crisis is in the sample."
    )


def on_estimates(means: pd.Series, prior_means: pd.Series) -> str:
    """Of the optimal specification."""
    outside, quarters = outside_intervals("optimal", means), 1 / (1 - means[["xi_w", "xi_m", "xi_d"]])
    return (
        f"**{_inside(means)} posterior means lie in the paper's 90% intervals** in the optimal "
        f"specification{', all but ' * bool(outside)}{', '.join(outside)}. The prior means alone would score "
        f"{_inside(prior_means)}. A wage lasts {quarters.xi_w:.1f} quarters, an import price "
        f"{quarters.xi_m:.1f} and a domestic price {quarters.xi_d:.1f}."
    )


def on_lead(evidence: pd.DataFrame) -> str:
    """`evidence` has a column of `Estimate.evidence` for each specification."""
    gap = evidence["optimal"] - evidence["baseline"]
    error = (evidence.xs("its standard error") ** 2).sum() ** 0.5
    return (
        f"The optimal specification leads the baseline by {gap['Laplace']:.1f} log points, or by "
        f"{gap['importance sampling']:.1f} ± {error:.1f} with importance sampling; the paper's lead is "
        f"{printed_lead():.0f}. Laplace's approximation is off by up to {_laplace_error(evidence):.1f}, so "
        "smaller changes decide nothing."
    )


def on_fit(table_2: pd.DataFrame) -> str:
    ours, misses = table_2["ours"].rename(label), (table_2["ours"] - table_2["paper"]).abs().rename(label)
    return (
        f"The model fits {ours.idxmax()} best (R² {ours.max():.2f}) and the {ours.idxmin()} series worst "
        f"({ours.min():.2f}). **Our R² differs from the paper's by up to {misses.max():.2f}**, for "
        f"{misses.idxmax()}, and we have no explanation."
    )


def on_correlations(found: CrossCorrelations) -> str:
    inside = found.inside()
    return (
        f"{inside.to_numpy().mean():.0%} of the sample correlations lie in the band, and "
        f"{inside['depreciation'].mean():.0%} of those with past depreciation."
    )


def decomposition(history: Mapping[str, pd.DataFrame], name: str) -> str:
    """A caption, with each source's share of the sum of squared contributions."""
    squares = (history[name] ** 2).sum().sort_values(ascending=False)
    shares = ", ".join(f"{label(str(source))} {x / squares.sum():.0%}" for source, x in squares.items())
    return f"Historical decomposition: {label(name)}. Shares: {shares}."


def on_stickiness(by_reading: pd.DataFrame) -> str:
    linked, added = _by_output(by_reading)
    gain, share = "gain_from_stickiness", "productivity_share"
    return (
        f"**Stickiness** adds {_span(linked[gain])} log points to the baseline's density under the "
        f"{len(linked)} readings with linked or official output, and {_span(added[gain])} under the "
        f"{len(added)} that add output up at 2003 prices (`C + I - M`) and so miss official growth. "
        f"Productivity's share of the cycle is {_span(linked[share], '.0f')}% in the first group and "
        f"{_span(added[share], '.0f')}% in the second."
    )


def on_wages(by_reading: pd.DataFrame, by_rate: pd.DataFrame, evidence: pd.DataFrame) -> str:
    (linked, _), gap, dollar = _by_output(by_reading), "wage_less_price_stickiness", by_rate["dollar rate"]
    return (
        "**Two claims that our data cannot settle.** Wages are stickier than either price under "
        f"{(by_reading[gap] > 0).sum()} of {by_reading[gap].count()} readings; the gap in Calvo "
        f"probabilities is {_span(linked[gap], '+.2f')} with linked or official output. The cause may be the "
        "BIS's exchange rate, which we use for the IMF's: with the dollar's rate, wages are stickier in "
        f"{(dollar > 0).sum()} of {dollar.count()} cases. Wage indexation, which the paper keeps, adds "
        f"{_span(linked['gain_from_wage_indexation'], '+.1f')} log points to the baseline's density with "
        "linked or official output, while Laplace's approximation is itself off by up to "
        f"{_laplace_error(evidence):.1f}."
    )


def on_markup(optimal: Search, marked_up: Search, spread: pd.Series) -> str:
    """`spread` has the posterior standard deviations."""
    before, after = optimal.parameters, marked_up.parameters
    moved = (marked_up.estimates - optimal.estimates).abs() / spread
    return (
        f"The calibrated consumption share of {before.consumption_share:g} needs **a price markup of "
        f"{price_markup(before):.1%}**. A markup of {price_markup(after):.0%} makes the share "
        f"{after.consumption_share:.3f}. It changes the log density by "
        f"{marked_up.best.laplace - optimal.best.laplace:+.1f}, and moves no mode by more than "
        f"{moved.max():.1f} posterior standard deviations ({symbol(str(moved.idxmax()))})."
    )


def misprints(paper: Parameters, change: pd.Series) -> str:
    """What each would imply at the `paper`'s estimates. `change` is that of `tables.nested_densities`."""
    unit_cost = (1 - paper.omega) ** (2 * paper.omega - 1)
    flexible_imports = responses([replace(paper, xi_m=0.0)]).mean("exports")
    return (
        r"1. *§2.2 divides final output by* $\omega^\omega(1-\omega)^\omega$. A unit would then cost "
        rf"{unit_cost:.3f} times the printed price index. The second exponent must be $1-\omega$."
        "\n"
        r"2. *The pricing conditions of §2.3 and §2.4 deflate marginal cost by* $P$, not by the sector's own "
        r"price. With flexible import prices that would read $1=(1+\lambda)SP^*/P$, and hold the real "
        f"exchange rate at {steady_state(paper).rer:.3f} whatever happens. With price equal to a markup over "
        f"cost, an export shock moves it by {flexible_imports['rer'].min():.1f}%."
        "\n"
        r"3. *The wage condition of §2.1 carries a kept wage forward by* $(\pi_t/\pi_{t+s})^{\gamma_w}$. "
        "With no indexation and inflation of 2% a quarter, a wage frozen for a year would keep all its real "
        rf"value. It keeps {1.02**-4:.1%}: the factor is "
        r"$(P_{t+s-1}/P_{t-1})^{\gamma_w}\,P_t/P_{t+s}$."
        "\n"
        "4. *§3.3 says that dropping all indexation gains less than dropping that of wages alone*, having "
        "just said that the latter loses. We read prices for wages. Our changes are "
        f"{change['baseline without any indexation']:+.1f} for all indexation and "
        f"{change['baseline without price indexation']:+.1f} for that of prices."
    )


def on_misprints(paper: Parameters) -> str:
    return (
        "**In our copy** an exponent in §2.2, the deflator in the pricing conditions of §2.3 and §2.4, the "
        "indexation term of §2.1 and one word of §3.3 cannot be meant as they stand. Corrected, the "
        f"equations give a peak of {responses([paper]).mean('exports')['output'].max():.2f}% in output after "
        "an export shock at the paper's means, where §3.6 says about 1.5%."
    )


def since_the_paper(
    scores: pd.DataFrame,
    variants: pd.DataFrame,
    shocks: pd.DataFrame,
    replays: Replays,
    realism: pd.DataFrame,
) -> str:
    """One sentence each for the forecasts, for the recessions and for the replay."""
    return "\n\n".join([_on_forecasts(scores, variants), _on_shocks(shocks), _on_replays(replays, realism)])


def _on_forecasts(scores: pd.DataFrame, variants: pd.DataFrame) -> str:
    if FLOATING not in scores.index:
        return f"**The forecasts cannot be judged** on fewer than {FEWEST_QUARTERS} new floating quarters."

    def ratio(row: pd.Series, name: str) -> str:
        return "{:.2f} [{:.2f}, {:.2f}]".format(*row[[name, f"{name}: 5%", f"{name}: 95%"]])

    floating = scores.xs(FLOATING)
    low, high = floating[f"{AR}: 5%"], floating[f"{AR}: 95%"]
    verdict = "fails" if low > 1 else "passes" if high < 1 else "is not shown to fail"
    doubt = ", but the float may not be why" if low > 1 else ""
    before = (
        f"{ratio(variants.xs(AS_FIXED), EARLIER)} inside the estimation sample and "
        if EARLIER in variants
        else ""
    )
    return (
        f"**The model {verdict} our forecast test{doubt}:** since the float its errors are "
        f"{ratio(floating, AR)} times an AR(1)'s, against {before}{ratio(variants.xs(CARRIED), FLOATING)} "
        "if each forecast keeps the last residual."
    )


def _on_shocks(shocks: pd.DataFrame) -> str:
    if shocks.empty:
        return f"The sample does not cover {' or '.join(map(str, YEARS))} with the year before."
    clauses = []
    for year in shocks.columns.unique(0):
        means = shocks[year].mean()
        parts = means[list(map(label, SHOCKS))]
        first, *others = parts.abs().nlargest(3).index
        named = [first, *(name for name in others if abs(parts[name]) > abs(parts[first]) / 2)]
        sources = ", ".join(f"{name} {parts[name]:+.1f}" for name in parts[named].sort_values().index)
        clauses.append(f"{means['data']:+.1f} points in {year} (chiefly {sources})")
    return f"Output's cycle moves by {' and '.join(clauses)}."


def _on_replays(replays: Replays, realism: pd.DataFrame) -> str:
    if replays.refused == 1:
        return replays.rule.refusal()
    crisis = next(iter(CRISES))  # in the other, history was already a float
    if crisis not in replays.paths:
        return f"The sample does not cover {crisis}, so no managed crisis is replayed."
    gain, means = replays.gains()[crisis][HISTORY], realism.mean()
    low, high = gain.quantile([0.05, 0.95])
    verb = "cushions" if low > 0 else "deepens" if high < 0 else "has no clear effect on"
    dropped = f"; {replays.refused:.1%} of the draws have no unique solution and are left out"
    return (
        f"In the model a float {verb} {crisis} ({gain.mean():+.1f} [{low:.1f}, {high:.1f}] points of "
        f"output), **which is no estimate for Russia**: in that replay the rouble falls by "
        f"{deepest_fall(replays.paths[crisis], FLOAT).median():.0f} log points, and without the float the "
        f"model's interest rate rises by {means['model'][RATE]:.0f} points, against an actual "
        f"{means['data'][RATE]:.0f}{dropped if replays.refused else ''}."
    )


def _inside(means: pd.Series) -> str:
    count = len(printed_estimates("optimal", "mean"))
    return f"{count - len(outside_intervals('optimal', means))} of {count}"


def _laplace_error(evidence: pd.DataFrame) -> float:
    return (evidence.xs("Laplace") - evidence.xs("importance sampling")).abs().max()


def _by_output(by_reading: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    added_up = by_reading["output"] == "C + I - M"
    return by_reading.loc[~added_up], by_reading.loc[added_up]


def _span(values: pd.Series, style: str = "+.0f") -> str:
    return " to ".join(dict.fromkeys(f"{end:{style}}" for end in (values.min(), values.max())))
