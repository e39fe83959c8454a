"""The notebook's longer computed sentences."""

import pandas as pd

from rumacro.polbin2014.floating import CRISES, FLOAT, HISTORY, Replays
from rumacro.polbin2014.forecasts import AR, AS_FIXED, CARRIED, EARLIER, FEWEST_QUARTERS, FLOATING, NO_CHANGE
from rumacro.polbin2014.model import SHOCKS, label
from rumacro.polbin2014.since import RATE, YEARS, deepest_fall

__all__ = ["since_the_paper"]


def since_the_paper(
    scores: pd.DataFrame,
    variants: pd.DataFrame,
    shocks: pd.DataFrame,
    replays: Replays,
    realism: pd.DataFrame,
) -> str:
    """One sentence each for the forecasts, for the recessions and for the replay."""
    return " ".join([_on_forecasts(scores, variants), _on_shocks(shocks), _on_replays(replays, realism)])


def _on_forecasts(scores: pd.DataFrame, variants: pd.DataFrame) -> str:
    if FLOATING not in scores.index:
        return f"**The forecasts cannot be judged** on fewer than {FEWEST_QUARTERS} new floating quarters."

    def ratio(row: pd.Series, name: str) -> str:
        return "{:.2f} [{:.2f}, {:.2f}]".format(*row[[name, f"{name}: 5%", f"{name}: 95%"]])

    floating = scores.xs(FLOATING)
    low, high = floating[f"{AR}: 5%"], floating[f"{AR}: 95%"]
    verdict = "fails" if low > 1 else "passes" if high < 1 else "is not shown to fail"
    before = (
        f"{ratio(variants.xs(AS_FIXED), EARLIER)} in the earlier years, and " if EARLIER in variants else ""
    )
    return (
        f"**The model {verdict} our forecast test, which does not show that the float is why**: since the "
        f"float its errors are {ratio(floating, AR)} times an AR(1)'s and {floating[NO_CHANGE]:.2f} times "
        f"those of no change, but against the AR(1) they are {before}"
        f"{ratio(variants.xs(CARRIED), FLOATING)} since the float if each forecast keeps the last residual."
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
        f"output), **which is no estimate for Russia**: the rouble falls by "
        f"{deepest_fall(replays.paths[crisis], FLOAT).median():.0f} log points, and in the history that it "
        f"replaces the interest rate rises by {means['model'][RATE]:.0f} points, against an actual "
        f"{means['data'][RATE]:.0f}{dropped if replays.refused else ''}."
    )
