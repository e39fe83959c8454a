"""Beyond the paper: what a policy shock does, at each tightness of the restrictions."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import log, nan

import pandas as pd

from rumacro.errors import ModelError
from rumacro.styrin2024.equilibrium import economies, find_equilibrium
from rumacro.styrin2024.model import Equilibrium, Parameters

__all__ = ["across_calibrations", "transmission", "transmission_grid"]

_SHOCK = 1e-4


def transmission(p: Parameters, near: Equilibrium | None = None) -> dict[str, float]:
    """Period-1 responses, in per cent, to a tightening of the rule by one percentage point.

    The sacrifice ratio is the consumption lost for each point of inflation removed.
    """
    base = find_equilibrium(p, near)
    tight, loose = (_logs(find_equilibrium(p, base, shock)) for shock in (_SHOCK, -_SHOCK))
    responses = {name: (tight[name] - loose[name]) / (2 * _SHOCK) for name in tight}
    sacrifice = responses["consumption"] / responses["inflation"] if p.xi < 1 else nan
    return responses | {"sacrifice ratio": sacrifice}


def transmission_grid(p: Parameters, equilibria: pd.DataFrame) -> pd.DataFrame:
    """`transmission` at each (κ, χ) of a solved grid."""
    rows = [transmission(there, v) for v, there in economies(equilibria, p)]
    return pd.DataFrame(rows, index=equilibria.index)


def across_calibrations(p: Parameters, ranges: Mapping[str, Iterable[float]]) -> pd.DataFrame:
    """Inflation and transmission without restrictions and with those of `p`, one parameter at a time."""
    rows = {}
    for regime, economy in {"unrestricted": replace(p, kappa=0, chi=0), "restricted": p}.items():
        for name, values in ranges.items():
            for value in values:
                varied = replace(economy, **{name: value})
                try:
                    base = find_equilibrium(varied)
                except ModelError:
                    continue  # a gap in the line
                rows[name, regime, value] = {"pi1": base.pi1, **transmission(varied, base)}
    frame = pd.DataFrame.from_dict(rows, orient="index")
    return frame.rename_axis(["parameter", "regime", "value"]).sort_index()


def _logs(v: Equilibrium) -> dict[str, float]:
    return {
        "policy rate": log(1 + v.i1),
        "inflation": log(1 + v.pi1),
        "consumption": log(v.c1),
        "hours": log(v.h1),
        "imports": log(v.m1),
        "nominal exchange rate": log(v.e1 * (1 + v.pi1)),
    }
