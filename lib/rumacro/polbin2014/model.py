"""From parameters to the first-order system, its state-space form and the likelihood."""

from collections.abc import Sequence
from functools import cache
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from rumacro.errors import DataError, ModelError, ParameterError
from rumacro.numerics import expectations, kalman
from rumacro.numerics.dual import Dual
from rumacro.numerics.tape import Tape
from rumacro.polbin2014.equations import IN_LEVELS, Shocks, Variables, conditions, steady_state
from rumacro.polbin2014.parameters import NAMES, Parameters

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
_OBSERVED = np.array([Variables._fields.index(name) for name in MEASURES.values()])
_ERRORS = np.array([[name == f"error_{series}" for name in NAMES] for series in OBSERVABLES], float)
_values = attrgetter(*NAMES)


def label(name: str) -> str:
    """A series' or a shock's name as words."""
    return name.replace("_", " ")


def as_vector(p: Parameters) -> np.ndarray:
    """The parameters in the order of `NAMES`."""
    return np.array(_values(p))


def jacobian(p: Parameters) -> np.ndarray:
    """The first-order system [lead, current, lag, shock], in log deviations from the steady state."""
    matrix = np.zeros(_SHAPE)
    try:
        for place, slope in _slopes(_values(p)).items():
            matrix[place] = slope
    except ArithmeticError:
        raise ModelError("The steady state overflows at these parameters.") from None
    return matrix


def state_space(p: Parameters) -> kalman.StateSpace:
    """The solved model, by the QZ method. It takes milliseconds, and compiles nothing."""
    return _observe(expectations.solve(jacobian(p), recorded()[1]), as_vector(p))


def state_space_quickly(values: np.ndarray) -> kalman.StateSpace:
    """The same from `as_vector`'s values, unchecked, in microseconds."""
    tape, structure = recorded()
    return _observe(expectations.solve_quickly(tape(values), structure), values)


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
        return kalman.log_likelihood_quickly(state_space_quickly(as_vector(parameters)), data)
    except ModelError as error:
        raise ModelError(f"{error}{_suspects(parameters)}") from None


def as_array(observables: pd.DataFrame) -> np.ndarray:
    """The eight series, checked, as the filter takes them."""
    if not isinstance(observables, pd.DataFrame):
        raise DataError(f"The observables must be a DataFrame, not {type(observables).__name__}.")
    if (columns := observables.columns.tolist()) != OBSERVABLES:
        if wrong := [name for name in OBSERVABLES if columns.count(name) != 1]:
            raise DataError(f"The observables need exactly one column each for: {', '.join(wrong)}.")
        observables = observables[OBSERVABLES]
    data = observables.to_numpy()
    if data.dtype != float:
        if wrong := [name for name in OBSERVABLES if observables[name].dtype.kind not in "fiu"]:
            raise DataError(f"These observables are not numeric: {', '.join(wrong)}.")
        data = observables.to_numpy(float, na_value=np.nan)
    data = np.array(data, order="C")
    if not np.isfinite(data).all() or not len(data):
        if np.isinf(data).any():
            row, column = np.argwhere(np.isinf(data))[0]
            raise DataError(f"{OBSERVABLES[column]} is infinite at {observables.index[row]}.")
        if np.isnan(data).all():
            raise DataError("The observables hold no values.")
    if isinstance(index := observables.index, pd.PeriodIndex):
        ordinals = index.asi8
        if (ordinals[1:] - ordinals[:-1] != 1).any() or not isinstance(index.freq, pd.offsets.QuarterEnd):
            raise DataError("The observables must be consecutive quarters; mark a gap with a row of NaN.")
    return data


@cache
def recorded() -> tuple[Tape, expectations.Structure]:
    """The Jacobian as a formula in the parameters, derived from `conditions` once in each process."""
    tape = Tape(_slopes, len(NAMES), _SHAPE)
    return tape, expectations.Structure.of(tape.pattern)


def _slopes(values: Sequence[Any]) -> dict[tuple[int, int], Any]:
    p: Any = SimpleNamespace(**dict(zip(NAMES, values, strict=True)))
    steady = steady_state(p)._asdict()
    lead, now, lag = (
        Variables._make(
            Dual(level, {column: 1.0 if name in IN_LEVELS else level})
            for column, (name, level) in enumerate(steady.items(), start=date * _SIZE)
        )
        for date in range(3)
    )
    shocks = Shocks._make(Dual(0.0, {column: 1.0}) for column in range(3 * _SIZE, _SHAPE[1]))
    residuals = conditions(lag, now, lead, shocks, p).values()
    return {(row, column): slope for row, f in enumerate(residuals) for column, slope in f.slopes.items()}


def _suspects(p: Parameters) -> str:
    """The parameters that are at an extreme where the solution or the likelihood breaks down."""
    sizes = [name for name in NAMES if name.startswith("error_")] + [f"sigma_{shock}" for shock in "xars"]
    inertia = ["h", "xi_w", "xi_d", "xi_m", "rho_x", "rho_a", "rho_r"]
    extreme = [name for name in [*sizes, "psi_b"] if getattr(p, name) < 1e-5]
    extreme += [name for name in inertia if abs(getattr(p, name)) > 0.999]
    return f" Check {', '.join(f'{name} = {getattr(p, name)}' for name in extreme)}." if extreme else ""


def _observe(solution: expectations.Solution, values: np.ndarray) -> kalman.StateSpace:
    policy, states = solution
    return kalman.StateSpace(policy.take(states, 0), policy.take(_OBSERVED, 0), _ERRORS.dot(values))
