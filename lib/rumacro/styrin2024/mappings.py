"""The ways of reading the model's variables as statistics, and six changes under each: predicted and seen."""

import math
from dataclasses import dataclass, fields, replace
from functools import cache, lru_cache
from itertools import product
from typing import Literal, get_args, get_type_hints

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rumacro.errors import DataError, ModelError, ParameterError
from rumacro.styrin2024.equilibrium import find_equilibrium
from rumacro.styrin2024.model import Equilibrium, Parameters, regimes
from rumacro.styrin2024.years import LAST_FREE_YEAR, Record
from rumacro.validation import check_fields

__all__ = ["OUTCOMES", "REGIMES", "Episode", "Mapping", "changes", "every_mapping"]

OUTCOMES = {
    "rouble": "%, up is weaker",
    "imports": "%",
    "real wage": "%",
    "current account": "% of base exports",
    "inflation": "points",
    "key rate": "points",
}
REGIMES = tuple(regimes(Parameters()))
_LOGS = slice(0, 3)
_INFLATION = list(OUTCOMES).index("inflation")
_TARGET = 4.0
_WORLD_INFLATION = {"constant": 0.0, "up 5% a year": math.log(1.05)}

Array = NDArray[np.float64]
Revenue = tuple[float, float]


@dataclass(frozen=True)
class Mapping:
    """One way of setting the model beside the statistics. The first option of each choice is ours."""

    rouble: Literal["real", "nominal"] = "real"
    imports: Literal["gross", "net"] = "gross"  # of the restrictions' costs; the current account follows
    world_prices: Literal["constant", "up 5% a year"] = "constant"
    trend: Literal["GDP's", "own", "none"] = "GDP's"
    timing: Literal["year's mean", "December"] = "year's mean"
    inflation: Literal["against the base", "against the target"] = "against the base"
    base: Literal["before the shock", "year before"] = "before the shock"
    start: Literal["balanced", "lending"] = "balanced"
    financial_cost: Literal["lenders too", "borrowers only"] = "lenders too"
    export_change: Literal["one period", "for good"] = "one period"

    def __post_init__(self) -> None:
        check_fields(self)


@cache
def every_mapping() -> tuple[Mapping, ...]:
    """Each combination of the choices, ours first."""
    options = get_type_hints(Mapping)
    return tuple(Mapping(*one) for one in product(*(get_args(options[f.name]) for f in fields(Mapping))))


def changes(
    p: Parameters, record: Record, year: int, before: int = LAST_FREE_YEAR, mapping: Mapping | None = None
) -> pd.DataFrame:
    """What happened in `year`, then what each regime predicts, in the units of `OUTCOMES`.

    `before` is the economy before the shock, and the κ and χ of `p` are the restrictions. A regime with no
    equilibrium is NaN.
    """
    values = Episode(p, record, year, before).changes(mapping or Mapping())
    return pd.DataFrame(values, index=["happened", *REGIMES], columns=list(OUTCOMES))


class Episode:
    """One year as the model's period 1. It solves each economy once, however many mappings share it."""

    def __init__(self, p: Parameters, record: Record, year: int, before: int = LAST_FREE_YEAR) -> None:
        if year <= before:
            raise ParameterError(f"The year {year} must come after {before}, the year before the shock.")
        if lacking := record.lacks(year, before):
            raise DataError(lacking)
        self._p, self._year, self._before, self._trends = p, year, before, record.trends
        self._rows = record.table.to_dict("index")
        self._tightness = [(one.kappa, one.chi) for one in regimes(p).values()]
        self._model = cache(self._model_uncached)

    def changes(self, mapping: Mapping) -> Array:
        """A row for what happened and one for each regime; a column for each outcome."""
        base = self._before if mapping.base == "before the shock" else self._year - 1
        now = self._state(self._year, mapping)
        moved = now - self._state(base, mapping)
        if mapping.inflation == "against the target":
            moved[:, _INFLATION] = (now - self._state(self._before, mapping))[:, _INFLATION]
            moved[0, _INFLATION] = now[0, _INFLATION] - _TARGET
        moved[:, _LOGS] = np.expm1(moved[:, _LOGS] / 100) * 100
        return moved.round(6) + 0.0  # the solver's round-off must not pass for a sign

    def exports(self, mapping: Mapping, year: int | None = None) -> float:
        """Export revenue over that before the shock: all that the model is told of the year."""
        year = year or self._year
        dollars = self._rows[year]["exports"] / self._rows[self._before]["exports"]
        return float(dollars / self._drift("exports", year, mapping) / self._world_prices(year, mapping))

    def _state(self, year: int, mapping: Mapping) -> Array:
        shock = None if year == self._before else self.exports(mapping, year)
        model = self._model(
            shock,
            mapping.start == "lending",
            mapping.export_change == "for good",
            mapping.financial_cost == "borrowers only",
            mapping.rouble == "nominal",
            mapping.imports == "gross",
        )
        return np.array([self._statistics(year, mapping), *model])

    def _statistics(self, year: int, mapping: Mapping) -> list[float]:
        row, world = self._rows[year], self._world_prices(year, mapping)
        when = ", December" if mapping.timing == "December" else ""
        rouble = "real rouble" if mapping.rouble == "real" else "rouble"
        rate = row[rouble + when] * (world if mapping.rouble == "real" else 1)
        balance = row["current account"] / world / self._drift("exports", year, mapping)
        return [
            100 * math.log(rate / self._drift(rouble, year, mapping)),
            100 * math.log(row["imports"] / world / self._drift("imports", year, mapping)),
            100 * math.log(row["real wage"] / self._drift("real wage", year, mapping)),
            100 * balance / self._rows[self._before]["exports"],
            row["inflation" + when],
            row["key rate" + when],
        ]

    def _world_prices(self, year: int, mapping: Mapping) -> float:
        return math.exp(_WORLD_INFLATION[mapping.world_prices] * (year - self._before))

    def _drift(self, name: str, year: int, mapping: Mapping) -> float:
        """The growth since the shock that the model, which has none, is not asked to explain."""
        # On a balanced growth path trade and the wage grow with GDP, and the exchange rate stays put.
        shared = 0.0 if "rouble" in name else self._trends["real GDP"]
        rate = {"GDP's": shared, "own": self._trends[name], "none": 0.0}[mapping.trend]
        return math.exp(rate * (year - self._before))

    def _model_uncached(
        self, shock: float | None, lends: bool, lasts: bool, borrowers: bool, nominal: bool, gross: bool
    ) -> list[list[float]]:
        """The six levels in each regime; with no `shock`, those of the economy before it."""
        row = self._rows[self._before]
        share = row["current account"] / row["exports"] if lends else 0.0
        # Imports before the shock stay at x₂, so that χ costs the same share of them from either start.
        x1 = self._p.x2 / (1 - share)
        x2 = self._p.x2 - (1 + self._p.i_star) * share * x1
        revenue = (x1, x2) if shock is None else (x1 * shock, x2 * shock if lasts else x2)
        levels = []
        for kappa, chi in self._tightness if shock else [(0.0, 0.0)] * len(REGIMES):
            # The cost on bonds vanishes at b₂ = 0, so κ cannot turn a lender into a borrower.
            free = _solved(self._p, revenue, 0.0, chi, (x1, x2))
            exempt = borrowers and free is not None and free.b2 > 0
            v = _solved(self._p, revenue, 0.0 if exempt else kappa, chi, (x1, x2))
            if v is None:
                levels.append([math.nan] * len(OUTCOMES))
                continue
            rouble = v.e1 * (1 + v.pi1) if nominal else v.e1
            imports = v.m1 + chi / 2 * v.m1**2 if gross else v.m1
            balance = v.b2 / (1 + self._p.i_star) if gross else revenue[0] - v.m1
            logs = map(math.log, (rouble, imports, v.w1))
            levels.append([100 * level for level in (*logs, balance / x1, v.pi1, v.i1)])
        return levels


@lru_cache(maxsize=4096)
def _solved(
    p: Parameters, revenue: Revenue, kappa: float, chi: float, unshocked: Revenue
) -> Equilibrium | None:
    """The equilibrium, or None; we look for it near that of the same restrictions without the shock."""
    near = None if revenue == unshocked else _solved(p, unshocked, kappa, chi, unshocked)
    try:
        return find_equilibrium(replace(p, x1=revenue[0], x2=revenue[1], kappa=kappa, chi=chi), near)
    except (ModelError, ParameterError):  # the second: a surplus so large that period 2 has no exports
        return None
