"""Scores the numbers of §3.2.7 and §4, and each of §4's statements that a variable rises or falls."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.report.scorecard import Scorecard, published
from rumacro.styrin2024.equilibrium import before_the_shock, economies, solve
from rumacro.styrin2024.model import Equilibrium, Parameters, foreign_return
from rumacro.styrin2024.readings import BENCHMARKS, effects_of_the_loss
from rumacro.styrin2024.released import inflation_by_source

__all__ = ["inflation_by_source", "score", "two_world_rates"]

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


def two_world_rates(p: Parameters) -> pd.DataFrame:
    """§4.2's numbers for κ = χ = 0, and ours at Table A3's world rate and at the text's 5%."""
    printed = published(_PAPER).loc["section_4.2"]
    names = [stem + period for stem in "chmwe" for period in "12"]
    rows = printed.loc[[f"{name} without restrictions" for name in names]].set_axis(names)
    table = {"printed": rows["published"]}
    for label, rate in {"1/β − 1": None, "5%": 0.05}.items():
        ours = solve(replace(p, kappa=0, chi=0, world_rate=rate))[names]
        table[f"i* = {label}"] = ours
        table[f"gap at {label}, %"] = 100 * (ours / rows["value"] - 1)
        table[f"fits at {label}"] = ((ours - rows["value"]).abs() <= rows["rounding"]).map(
            {True: "yes", False: "no"}
        )
    return pd.DataFrame(table)


def _score_numbers(card: Scorecard, p: Parameters, grid: pd.DataFrame) -> None:
    free = Equilibrium(*grid.iloc[0])
    for name in ("c1", "c2", "m1", "m2", "h1", "h2", "y1", "y2", "w1", "w2", "e1", "e2", "p1_m"):
        card.score("section_4.2", f"{name} without restrictions", grid[name].iloc[0])
    card.score("section_4.2", "i1 without restrictions", 100 * grid["i1"].iloc[0], note="Per cent.")
    card.score("section_4.2", "pi1 at the tightest restrictions, per cent", 100 * grid["pi1"].iloc[-1])
    total, alone = (effects_of_the_loss(p, benchmark)["inflation"] for benchmark in BENCHMARKS)
    for regime in ("financial only", "import only", "both"):
        note = (
            f"By {total[regime]:.2f} points from the steady state of section 4.2, and by "
            f"{alone[regime]:.2f} from an economy with the same restrictions and no loss."
        )
        card.claim("section_5", f"the export loss raises inflation: {regime}", total[regime] > 0, note)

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
    before = before_the_shock(p)
    at_zeros = _levels(p, Equilibrium(*[0.0] * len(before)), 0 * grid)
    for item, (holds, note) in _levels(p, before, grid).items():
        card.claim("section_4.2", item, holds, note, null=at_zeros[item][0])


def _levels(p: Parameters, before: Equilibrium, grid: pd.DataFrame) -> dict[str, tuple[bool, str]]:
    """Whether each of §4.2's statements about levels holds, and by how much."""
    after = Equilibrium(*grid.iloc[0])
    financial = grid.xs(0, level="chi").iloc[1:]
    taxed = grid.drop(0, level="chi")
    equalities = {
        "with no shock or restrictions, output, hours and consumption are equal in both periods": (
            [before.y1, before.h1, before.c1],
            [before.y2, before.h2, before.c2],
        ),
        "with no shock or restrictions, imports equal exports and b2 is 0": (
            [before.m1, before.m2, before.b2],
            [p.x2, p.x2, 0],
        ),
        "without restrictions, p1_flex and p1_fix stay at 1": ([after.p1_flex, after.p1_fix], [1, 1]),
        "without restrictions, mc1 is as before the shock": ([after.mc1], [before.mc1]),
        "without restrictions, inflation is 0": ([after.pi1], [0]),
        "without restrictions, i1 equals the world rate": ([after.i1], [p.i_star]),
        "without restrictions, the exchange rate is equal in both periods": ([after.e1], [after.e2]),
        "at chi = 0, p1_m equals e1": (financial["p1_m"], financial["e1"]),
    }
    found = {}
    for item, (left, right) in equalities.items():
        gap = np.abs(np.subtract(left, right)).max()
        found[item] = gap < _EQUAL, f"Gap of {gap:.2g}." if gap >= _EQUAL else ""
    positives = {
        "without restrictions, the shock raises e1 and e2": min(after.e1 - before.e1, after.e2 - before.e2),
        "without restrictions, the shock lowers w1 and w2": min(before.w1 - after.w1, before.w2 - after.w2),
        "without restrictions, the shock lowers m1 and m2": min(before.m1 - after.m1, before.m2 - after.m2),
        "at chi = 0 and kappa > 0, e1 exceeds e2": (financial["e1"] - financial["e2"]).min(),
        "without restrictions, the economy borrows": -after.b2,
        "at chi = 0 and kappa > 0, inflation is positive": financial["pi1"].min(),
        "at chi = 0 and kappa > 0, i1 is above its level before the shock": financial["i1"].min() - before.i1,
        "at chi = 0 and kappa > 0, c2 exceeds c1": (financial["c2"] - financial["c1"]).min(),
        "at chi > 0, p1_m exceeds e1": (taxed["p1_m"] - taxed["e1"]).min(),
    }
    for item, margin in positives.items():
        found[item] = margin > _EQUAL, f"By {margin:.2g} at the least."
    return found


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
    if name == "the present value of consumption":
        evidence += " This is how we read a lower consumption profile, since c2 itself rises."
    if not agrees.all(axis=None):
        against = np.flatnonzero(~agrees.all(axis=1))
        span = f"{lines.index[against[0]]:g} and {lines.index[against[-1] + 1]:g}"
        ends = "holds" if (sign * (lines.iloc[-1] - lines.iloc[0]) > 0).all() else "fails too"
        evidence += f" The slope is the other way between {along} = {span}."
        evidence += f" Between the ends of the range the claim {ends}."
    card.claim(exhibit, claim[0], bool(agrees.all(axis=None)), evidence)
