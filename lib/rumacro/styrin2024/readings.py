"""The estimates behind the paper's findings, under each reading of its world rate and its benchmark."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from rumacro.numerics.parallel import run_tasks
from rumacro.styrin2024.equilibrium import before_the_shock, find_equilibrium, solve_grid
from rumacro.styrin2024.model import Parameters

__all__ = ["effects_of_the_loss", "under_every_reading"]

WORLD_RATES = {"1/β − 1": None, "5%": 0.05}
BENCHMARKS = ("steady state", "same restrictions")
_GRID_POINTS = 11


def effects_of_the_loss(p: Parameters, benchmark: str = "steady state") -> pd.DataFrame:
    """Inflation and the policy rate after the loss less those of the benchmark, in points, at four corners.

    The benchmark has no loss, and either no restrictions (the steady state of §4.2) or the same ones.
    """
    if benchmark not in BENCHMARKS:
        raise ValueError(f"The benchmark {benchmark!r} is not one of {BENCHMARKS}.")
    corners = {
        "no restrictions": (0, 0),
        "financial only": (p.kappa, 0),
        "import only": (0, p.chi),
        "both": (p.kappa, p.chi),
    }
    rows = {}
    for name, (kappa, chi) in corners.items():
        there = replace(p, kappa=kappa, chi=chi)
        after = find_equilibrium(there)
        no_loss = replace(there, x1=p.x2)
        before = before_the_shock(p) if benchmark == "steady state" else find_equilibrium(no_loss)
        rows[name] = {"inflation": after.pi1 - before.pi1, "policy rate": after.i1 - before.i1}
    return (100 * pd.DataFrame(rows).T).round(9) + 0.0  # no round-off, and no negative zero


def under_every_reading(p: Parameters) -> pd.DataFrame:
    """One row a reading, for `report.readings`. The κ and χ of `p` are the tightest restrictions."""
    tasks = [(p, rate, benchmark) for rate, benchmark in product(WORLD_RATES, BENCHMARKS)]
    return pd.DataFrame(run_tasks(_estimates, tasks, "Readings", one_process=True))


def _estimates(p: Parameters, rate: str, benchmark: str) -> dict[str, str | float]:
    p = replace(p, world_rate=WORLD_RATES[rate])
    effects = effects_of_the_loss(p, benchmark)
    grid = solve_grid(p, np.linspace(0, p.kappa, _GRID_POINTS), np.linspace(0, p.chi, _GRID_POINTS))
    inflation = 100 * grid["pi1"].unstack().to_numpy()
    least_slope = min(np.diff(inflation, axis=axis).min() for axis in (0, 1))
    # These two do not turn on the benchmark, and would count twice.
    once = 1.0 if benchmark == BENCHMARKS[0] else np.nan
    return {
        "world rate": rate,
        "benchmark": benchmark,
        "inflation_free": once * effects.at["no restrictions", "inflation"],
        "inflation_financial": effects.at["financial only", "inflation"],
        "inflation_import": effects.at["import only", "inflation"],
        "inflation_both": effects.at["both", "inflation"],
        "least_slope": once * least_slope,
        "rate_both": effects.at["both", "policy rate"],
    }
