"""From parameters to the first-order system, its state-space form and the likelihood."""

from functools import cache, partial
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from rumacro.errors import DataError, ModelError, ParameterError
from rumacro.numerics import dsge, expectations, kalman
from rumacro.numerics.tape import Tape
from rumacro.polbin2014.equations import (
    IN_LEVELS,
    CentralBank,
    Shocks,
    Variables,
    conditions,
    managed_rouble,
    steady_state,
)
from rumacro.polbin2014.parameters import NAMES, Parameters

__all__ = [
    "ENDOGENOUS",
    "OBSERVABLES",
    "SHOCKS",
    "all_variables",
    "jacobian",
    "label",
    "log_likelihood",
    "state_space",
]

# Each observed series, in the order of section 3.1, and the variable whose log deviation it measures.
MEASURES = {
    "output": "y_d",
    "consumption": "c",
    "investment": "i",
    "real_wage": "w",
    "imports": "im",
    "relative_price": "relative_price",
    "depreciation": "pi_s",
    "exports": "x",
}
OBSERVABLES = list(MEASURES)
ENDOGENOUS = OBSERVABLES[:6]
SHOCKS = list(Shocks._fields)

_SIZE = len(Variables._fields)
_SHAPE = (_SIZE, 3 * _SIZE + len(SHOCKS))
_EXPANSION: dict[str, Any] = {
    "variables": Variables._fields,
    "shocks": SHOCKS,
    "steady_state": lambda p: steady_state(p)._asdict(),
    "in_levels": IN_LEVELS,
}
_values = attrgetter(*NAMES)


def label(name: str) -> str:
    """A series' or a shock's name as words."""
    return name.replace("_", " ")


def as_vector(p: Parameters) -> np.ndarray:
    """The parameters in the order of `NAMES`."""
    return np.array(_values(p))


def jacobian(p: Parameters, bank: CentralBank = managed_rouble) -> np.ndarray:
    """The first-order system [lead, current, lag, shock], in log deviations from the steady state."""
    matrix, system = np.zeros(_SHAPE), partial(conditions, bank=bank)
    try:
        for row, residual in zip(matrix, dsge.expand(system, p, **_EXPANSION).values(), strict=True):
            row[list(residual.slopes)] = list(residual.slopes.values())
    except ArithmeticError:
        raise ModelError("The steady state overflows at these parameters.") from None
    return matrix


def state_space(p: Parameters) -> kalman.StateSpace:
    """The solved model, by the QZ method. It takes milliseconds, and compiles nothing."""
    policy = expectations.solve(jacobian(p), linearised().structure).policy
    return linearised().observe(policy, np.array([series.error_sd for series in _observed(p).values()]))


def state_space_quickly(values: np.ndarray) -> kalman.StateSpace:
    """The same from `as_vector`'s values, unchecked, in microseconds."""
    return linearised().state_space(values)


def all_variables(p: Parameters) -> kalman.StateSpace:
    """The solved model with every field of `Variables` as an observable, for responses and histories."""
    tape, structure = recorded()
    policy, states = expectations.solve_quickly(tape(as_vector(p)), structure)
    return kalman.StateSpace(policy[states], policy, np.zeros(_SIZE))


def log_likelihood(parameters: Parameters, observables: pd.DataFrame) -> float:
    """The exact Gaussian log likelihood, with the first state drawn from its stationary distribution.

    `observables` has the eight columns that `observables()` returns, in any order, as fractions, one row a
    quarter; NaN marks a missing value. Raises `ModelError` where the model has no unique stable solution
    or predicts some combination of the series exactly.
    """
    if not isinstance(parameters, Parameters):
        raise ParameterError(f"Expected polbin2014.Parameters, not {type(parameters).__name__}.")
    data = as_array(observables)
    try:
        return linearised().log_likelihood(as_vector(parameters), data)
    except ModelError as error:
        raise ModelError(f"{error}{_suspects(parameters)}") from None


def as_array(observables: pd.DataFrame) -> np.ndarray:
    """The eight series, checked, as the filter takes them."""
    check_quarters(observables)
    return dsge.as_array(observables, OBSERVABLES)


def check_quarters(observables: pd.DataFrame) -> None:
    if isinstance(index := getattr(observables, "index", None), pd.PeriodIndex):
        ordinals = index.asi8
        if (ordinals[1:] - ordinals[:-1] != 1).any() or not isinstance(index.freq, pd.offsets.QuarterEnd):
            raise DataError("The observables must be consecutive quarters; mark a gap with a row of NaN.")


@cache
def linearised() -> dsge.Model:
    """The model as a formula in the parameters, derived from `conditions` once in each process."""
    return dsge.linearise(conditions, _observed, parameters=NAMES, **_EXPANSION)


def recorded() -> tuple[Tape, expectations.Structure]:
    """The Jacobian's formula, and its structure."""
    return linearised().jacobian, linearised().structure


def _observed(p: Parameters) -> dict[str, dsge.Series]:
    errors = {name: getattr(p, f"error_{name}") for name in ENDOGENOUS}
    return {
        name: dsge.Series(variable, error_sd=errors.get(name, 0.0)) for name, variable in MEASURES.items()
    }


def _suspects(p: Parameters) -> str:
    """The parameters that are at an extreme where the solution or the likelihood breaks down."""
    sizes = [name for name in NAMES if name.startswith("error_")] + [f"sigma_{shock}" for shock in "xars"]
    inertia = ["h", "xi_w", "xi_d", "xi_m", "rho_x", "rho_a", "rho_r"]
    extreme = [name for name in [*sizes, "psi_b"] if getattr(p, name) < 1e-5]
    extreme += [name for name in inertia if abs(getattr(p, name)) > 0.999]
    return f" Check {', '.join(f'{name} = {getattr(p, name)}' for name in extreme)}." if extreme else ""
