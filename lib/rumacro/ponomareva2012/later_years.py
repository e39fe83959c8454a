"""Beyond the paper: trend and persistence of consumer price inflation through mid-2019."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.numerics.drifting_var import Draws
from rumacro.ponomareva2012.calvo import INFLATION
from rumacro.ponomareva2012.data import Specification, observables
from rumacro.ponomareva2012.estimation import Effort, FirstStage, band, first_stage, var_model, watch_all
from rumacro.ponomareva2012.experiments import FIRM_DEGREES
from rumacro.ponomareva2012.phillips import Array
from rumacro.ponomareva2012.settings import Settings

SPECIFICATION = Specification(
    "adjusted CPI", "year's CPI + 3%", stable=False, end="2019Q2", labour_share="spliced"
)
TARGET = 100 * np.log(1.04)


def estimate(statistics: Statistics, settings: Settings, effort: Effort) -> FirstStage:
    series = observables(statistics, SPECIFICATION, replace(settings, end=None))
    model = var_model(series, replace(settings.resolved(), extra_degrees=FIRM_DEGREES), SPECIFICATION.stable)
    return first_stage(model, series, effort, (settings.seed, 2019), "Through mid-2019", _watch)


def persistence(first: FirstStage) -> pd.DataFrame:
    return band(_own_lags(first.coefficients), first.dates)


def _own_lags(coefficients: Array) -> Array:
    return coefficients[..., 1 + INFLATION :: coefficients.shape[-1], INFLATION].sum(axis=-1)


def _watch(draws: Draws, series: pd.DataFrame) -> dict[str, Array]:
    return watch_all(draws, series) | {
        f"persistence {series.index[-1]}": _own_lags(draws.coefficients[:, :, -1])
    }
