"""The estimates behind the paper's findings, under each world rate, and their test on another benchmark."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.numerics.parallel import run_tasks
from rumacro.report.registry import registered_findings
from rumacro.styrin2024.equilibrium import before_the_shock, find_equilibrium, solve_grid
from rumacro.styrin2024.model import WORLD_RATES, Parameters, regimes

__all__ = ["effects_of_the_loss", "notes_on_the_benchmark", "under_every_reading"]

BENCHMARKS = ("steady state", "same restrictions")
_GRID_POINTS = 11


def effects_of_the_loss(p: Parameters, benchmark: str = "steady state") -> pd.DataFrame:
    """Inflation and the policy rate after the loss less those of the benchmark, in points, at four corners.

    The benchmark has no loss, and either no restrictions (the steady state of §4.2) or the same ones.
    """
    if benchmark not in BENCHMARKS:
        raise ValueError(f"The benchmark {benchmark!r} is not one of {BENCHMARKS}.")
    rows = {}
    for name, there in regimes(p).items():
        after = find_equilibrium(there)
        no_loss = replace(there, x1=p.x2)
        before = before_the_shock(p) if benchmark == "steady state" else find_equilibrium(no_loss)
        rows[name] = {"inflation": after.pi1 - before.pi1, "policy rate": after.i1 - before.i1}
    return (100 * pd.DataFrame(rows).T).round(9) + 0.0  # no round-off, and no negative zero


def under_every_reading(p: Parameters) -> pd.DataFrame:
    """One row a reading, for `report.readings`. The κ and χ of `p` are the tightest restrictions."""
    return pd.DataFrame(
        run_tasks(_estimates, [(p, rate) for rate in WORLD_RATES], "Readings", one_process=True)
    )


def notes_on_the_benchmark(p: Parameters) -> dict[str, str]:
    """For `report.readings`: the findings that would fail with the restrictions in force before the loss."""
    given, other = (_effects(p, benchmark) for benchmark in BENCHMARKS)
    notes = {}
    for finding in registered_findings("styrin2024"):
        if (name := finding.estimate) in given:
            holds, holds_there = finding.margin(pd.Series([given[name], other[name]])) > 0
            if holds and not holds_there:
                notes[name] = (
                    "Given §4.2's steady state, where the loss and the restriction arrive together. With the "
                    f"restriction already in force it fails: the effect is {other[name]:+.2f} points, not "
                    f"{given[name]:+.2f}."
                ).replace("-", "−")
    return notes


def _effects(p: Parameters, benchmark: str) -> dict[str, float]:
    effects = effects_of_the_loss(p, benchmark)
    names = ("inflation_free", "inflation_financial", "inflation_import", "inflation_both")
    return dict(zip(names, effects["inflation"], strict=True)) | {"rate_both": effects["policy rate"]["both"]}


def _estimates(p: Parameters, rate: str) -> dict[str, str | float]:
    p = replace(p, world_rate=WORLD_RATES[rate])
    grid = solve_grid(p, np.linspace(0, p.kappa, _GRID_POINTS), np.linspace(0, p.chi, _GRID_POINTS))
    inflation = 100 * grid["pi1"].unstack().to_numpy()
    least_slope = min(np.diff(inflation, axis=axis).min() for axis in (0, 1))
    return {"world rate": rate, **_effects(p, "steady state"), "least_slope": least_slope}
