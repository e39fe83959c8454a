"""Our side of the numbers in §3.2.7 and §4, and of each statement that a variable rises or falls."""

import re

import numpy as np
import pandas as pd

from rumacro.report.scorecard import published
from rumacro.report.scores import ANYWHERE, Claim, Missing, Number, Scores, under, with_nulls
from rumacro.styrin2024.equilibrium import before_the_shock, economies
from rumacro.styrin2024.model import Equilibrium, Parameters, foreign_return
from rumacro.styrin2024.readings import BENCHMARKS, effects_of_the_loss

__all__ = ["scores"]

# The slopes are worded alike in data/published, so that the wording is the claim that gets checked.
_SLOPE = re.compile(r"(.+) (rises|falls) with (kappa|chi) (?:at \w+ = (.+)|for every \w+)")
_EQUAL = 1e-9


def scores(p: Parameters, grid: pd.DataFrame) -> Scores:
    """`grid` is `solve_grid` up to the κ and χ of `p`."""
    printed, before, extended = published("styrin2024"), before_the_shock(p), _with_derived(grid, p)
    zeros = Equilibrium(*[0.0] * len(before))
    levels = with_nulls(_levels(p, before, grid), _levels(p, zeros, 0 * grid))
    slopes = {key: _slope(extended, claim) for key in printed.index if (claim := _SLOPE.fullmatch(key[1]))}
    return _numbers(p, grid, printed.loc["section_3.2.7", "rounding"]) | levels | slopes | _conclusions(p)


def _numbers(p: Parameters, grid: pd.DataFrame, rounding: pd.Series) -> Scores:
    free = grid.iloc[0]
    found = {f"{name} without restrictions": Number(value) for name, value in free.items()} | {
        "i1 without restrictions": Number(100 * free.i1, note="Per cent."),
        "pi1 at the tightest restrictions, per cent": Number(100 * grid["pi1"].iloc[-1]),
        "world interest rate, per cent": Number(100 * p.i_star),
        "markup, per cent": Number(100 * (p.markup - 1)),
    }
    costs = {"financial": (abs(free.b2) / (1 + p.i_star) / 2, "kappa"), "import": (free.m1 / 2, "chi")}
    for cost, (share, name) in costs.items():
        slope, end = f"{cost} cost share per unit of {name}", getattr(p, name)
        found[slope] = Number(share)
        # The paper multiplies its rounded slope by the end of the range.
        slack = end * rounding[slope]
        found[f"{cost} cost share at the largest {name}"] = Number(share * end, input_rounding=slack)
    return under(ANYWHERE, found)


def _conclusions(p: Parameters) -> Scores:
    total, alone = (effects_of_the_loss(p, benchmark)["inflation"] for benchmark in BENCHMARKS)
    return {
        ("section_5", f"the export loss raises inflation: {regime}"): Claim(
            total[regime] > 0,
            f"By {total[regime]:.2f} points from the steady state of section 4.2, and by "
            f"{alone[regime]:.2f} from an economy with the same restrictions and no loss.",
        )
        for regime in ("financial only", "import only", "both")
    }


def _levels(p: Parameters, before: Equilibrium, grid: pd.DataFrame) -> Scores:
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
        found[item] = Claim(gap < _EQUAL, f"Gap of {gap:.2g}." if gap >= _EQUAL else "")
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
        found[item] = Claim(margin > _EQUAL, f"By {margin:.2g} at the least.")
    return under("section_4.2", found)


def _with_derived(grid: pd.DataFrame, p: Parameters) -> pd.DataFrame:
    derived = {
        "the effective foreign rate": [foreign_return(*economy) for economy in economies(grid, p)],
        "the nominal exchange rate": grid["e1"] * (1 + grid["pi1"]),
        "the present value of imports": grid["m1"] + grid["m2"] / (1 + p.i_star),
        "the present value of consumption": grid["c1"] + grid["c2"] / (1 + p.i_star),
        "the import price of period 1 over period 2": grid["p1_m"] / grid["e2"],
    }
    return grid.assign(**derived)


def _slope(grid: pd.DataFrame, claim: re.Match[str]) -> Claim | Missing:
    """A slope holds only if it has the stated sign at every step of the grid."""
    name, direction, along, at = claim.groups()
    lines = grid[name].unstack("chi" if along == "kappa" else "kappa")
    if at is not None:
        levels = [float(level) for level in at.split(", ")]
        lines = lines.loc[:, np.isclose(lines.columns.to_numpy()[:, None], levels).any(axis=1)]
        if lines.shape[1] < len(levels):
            return Missing("The grid does not pass through these values.")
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
    return Claim(bool(agrees.all(axis=None)), evidence)
