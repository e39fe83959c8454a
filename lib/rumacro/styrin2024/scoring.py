"""Scores the numbers of §3.2.7 and §4, and each of §4's statements that a variable rises or falls."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from rumacro.report.scorecard import Scorecard, published
from rumacro.styrin2024.equilibrium import before_the_shock, economies, find_equilibrium, unrestricted
from rumacro.styrin2024.model import Equilibrium, Parameters, foreign_return

# The slopes are worded alike in data/published, so that the wording is the claim that gets checked.
_SLOPE = re.compile(r"(.+) (rises|falls) with (kappa|chi) (?:at \w+ = (.+)|for every \w+)")
_EQUAL = 1e-9
_PAPER = "styrin2024"


def score(card: Scorecard, p: Parameters, grid: pd.DataFrame) -> None:
    """`grid` is `solve_grid` up to the κ and χ of `p`."""
    _score_numbers(card, p, grid)
    _score_levels(card, p, grid)
    extended = _with_derived(grid, p)
    for exhibit, item in published(_PAPER).index:
        if claim := _SLOPE.fullmatch(item):
            _score_slope(card, exhibit, extended, claim)


def imports_behind_printed(p: Parameters) -> pd.DataFrame:
    """For each number that §4.2 prints for κ = χ = 0, the imports at which it would be right.

    Exports and the interest rate act on that equilibrium through imports alone, so numbers from one
    solution, whatever those were, have ranges that overlap.
    """
    printed = published(_PAPER).loc["section_4.2"]

    def imports_giving(name: str, target: float) -> float:
        return float(brentq(lambda m: getattr(unrestricted(replace(p, x1=m, x2=m)), name) - target, 0.5, 2))

    rows = {}
    for name in ("c1", "h1", "e1", "m1", "w1"):
        row = printed.loc[f"{name} without restrictions"]
        low, high = sorted(imports_giving(name, row["value"] + side * row["rounding"]) for side in (-1, 1))
        ours = getattr(unrestricted(p), name)
        rows[name] = {"printed": row["published"], "ours": ours, "needs imports from": low, "to": high}
    return pd.DataFrame.from_dict(rows, orient="index")


def _score_numbers(card: Scorecard, p: Parameters, grid: pd.DataFrame) -> None:
    free = unrestricted(p)
    for name in ("c1", "c2", "m1", "m2", "h1", "h2", "y1", "y2", "w1", "w2", "e1", "e2", "p1_m"):
        card.score("section_4.2", f"{name} without restrictions", grid[name].iloc[0])
    card.score("section_4.2", "i1 without restrictions", 100 * grid["i1"].iloc[0], note="Per cent.")
    card.score("section_4.2", "pi1 at the tightest restrictions, per cent", 100 * grid["pi1"].iloc[-1])

    section = "section_3.2.7"
    printed = published(_PAPER).loc[section]
    card.score(section, "world interest rate, per cent", 100 * p.i_star)
    card.score(section, "markup, per cent", 100 * (p.markup - 1))
    card.score(section, "b2 without restrictions", free.b2)
    card.score(section, "m1 without restrictions", free.m1)
    costs = {"financial": (abs(free.b2) / (1 + p.i_star) / 2, "kappa"), "import": (free.m1 / 2, "chi")}
    for cost, (share, name) in costs.items():
        slope, end = f"{cost} cost share per unit of {name}", getattr(p, name)
        card.score(section, slope, share)
        # The paper multiplies its rounded slope by the end of the range.
        slack = end * printed.loc[slope, "rounding"]
        card.score(section, f"{cost} cost share at the largest {name}", share * end, input_rounding=slack)


def _score_levels(card: Scorecard, p: Parameters, grid: pd.DataFrame) -> None:
    before, after = before_the_shock(p), Equilibrium(*grid.iloc[0])
    still = find_equilibrium(replace(p, kappa=0, chi=0, x1=p.x2))
    financial = grid.xs(0, level="chi").iloc[1:]
    taxed = grid.drop(0, level="chi")
    equalities = {
        "before the shock, output, hours and consumption are equal in both periods": (
            [still.y1, still.h1, still.c1],
            [still.y2, still.h2, still.c2],
        ),
        "before the shock, imports equal exports and b2 is 0": (
            [still.m1, still.m2, still.b2],
            [p.x2, p.x2, 0],
        ),
        "without restrictions, p1_flex and p1_fix stay at 1": ([after.p1_flex, after.p1_fix], [1, 1]),
        "without restrictions, mc1 is as before the shock": ([after.mc1], [before.mc1]),
        "without restrictions, inflation is 0": ([after.pi1], [0]),
        "without restrictions, i1 equals the world rate": ([after.i1], [p.i_star]),
        "without restrictions, the exchange rate is equal in both periods": ([after.e1], [after.e2]),
        "at chi = 0, p1_m equals e1": (financial["p1_m"], financial["e1"]),
    }
    for item, (left, right) in equalities.items():
        gap = np.abs(np.subtract(left, right)).max()
        card.claim("section_4.2", item, gap < _EQUAL, f"Gap of {gap:.2g}." if gap >= _EQUAL else "")
    positives = {
        "without restrictions, the shock raises e1": after.e1 - before.e1,
        "without restrictions, the shock lowers w1": before.w1 - after.w1,
        "without restrictions, the shock lowers imports": before.m1 - after.m1,
        "without restrictions, the economy borrows": -after.b2,
        "at chi = 0 and kappa > 0, inflation is positive": financial["pi1"].min(),
        "at chi = 0 and kappa > 0, i1 is above its level before the shock": financial["i1"].min() - before.i1,
        "at chi = 0 and kappa > 0, c2 exceeds c1": (financial["c2"] - financial["c1"]).min(),
        "at chi > 0, p1_m exceeds e1": (taxed["p1_m"] - taxed["e1"]).min(),
    }
    for item, margin in positives.items():
        card.claim("section_4.2", item, margin > _EQUAL, f"By {margin:.2g} at the least.")


def _with_derived(grid: pd.DataFrame, p: Parameters) -> pd.DataFrame:
    derived = {
        "the effective foreign rate": [foreign_return(*economy) for economy in economies(grid, p)],
        "the nominal exchange rate": grid["e1"] * (1 + grid["pi1"]),
        "the present value of imports": grid["m1"] + grid["m2"] / (1 + p.i_star),
        "the present value of consumption": grid["c1"] + grid["c2"] / (1 + p.i_star),
        "the import price of period 1 over period 2": grid["p1_m"] / grid["e2"],
    }
    return grid.assign(**derived)


def _score_slope(card: Scorecard, exhibit: str, grid: pd.DataFrame, claim: re.Match[str]) -> None:
    """A slope holds only if it has the stated sign at every step of the grid."""
    name, direction, along, at = claim.groups()
    lines = grid[name].unstack("chi" if along == "kappa" else "kappa")
    if at is not None:
        levels = [float(level) for level in at.split(", ")]
        lines = lines.loc[:, np.isclose(lines.columns.to_numpy()[:, None], levels).any(axis=1)]
        if lines.shape[1] < len(levels):
            card.unavailable(exhibit, claim[0], "The grid does not pass through these values.")
            return
    sign = 1 if direction == "rises" else -1
    agrees = sign * lines.diff().iloc[1:] > 1e-12
    evidence = f"True at {agrees.to_numpy().sum()} of {agrees.size} steps."
    if not agrees.all(axis=None):
        against = np.flatnonzero(~agrees.all(axis=1))
        span = f"{lines.index[against[0]]:g} and {lines.index[against[-1] + 1]:g}"
        ends = "holds" if (sign * (lines.iloc[-1] - lines.iloc[0]) > 0).all() else "fails too"
        evidence += f" The slope is the other way between {along} = {span}; from end to end the claim {ends}."
    card.claim(exhibit, claim[0], bool(agrees.all(axis=None)), evidence)
