"""From named equations, priors and data to a posterior.

A model is two plain functions. `conditions(lag, now, lead, shocks, p)` returns a residual for each named
equation; its arguments hold the variables at t - 1, t and t + 1, the standard normal shocks and the
parameters as attributes, and an equation with `lead` holds in expectation. `observed(p)` returns a `Series`
for each column of the data. `linearise` calls them once, on numbers that record what is done to them, so
they may use arithmetic and this module's `exp` and `log`, but may not branch on a value.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rumacro.errors import DataError, ModelError, ParameterError, unknown_name
from rumacro.numerics import adjoint, expectations, kalman
from rumacro.numerics.dual import Dual, exp, log
from rumacro.numerics.posterior import Posterior
from rumacro.numerics.priors import JointPrior, Prior, as_prior, check_fixed
from rumacro.numerics.tape import Tape

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Model", "Series", "exp", "linearise", "log", "posterior"]

Conditions = Callable[[Any, Any, Any, Any, Any], Mapping[str, Any]]

_BALANCED = 1e-8  # a residual at the steady state, relative to the equation's largest slope


class Series(NamedTuple):
    """An observed series: `mean`, plus the variable's deviation from its steady state, plus white noise."""

    variable: str
    mean: Any = 0.0
    error_sd: Any = 0.0


@dataclass(frozen=True)
class Model:
    """A first-order model as a formula in its parameters. `values` are in the order of `parameters`."""

    parameters: tuple[str, ...]
    equations: tuple[str, ...]
    series: tuple[str, ...]
    jacobian: Tape  # [lead, current, lag, shock]
    residuals: Tape  # one row: the equations at the steady state
    measurement: Tape  # two rows: the series' means, and their errors' s.d.
    structure: expectations.Structure
    observed: np.ndarray  # the variable of each series

    def state_space(self, values: np.ndarray) -> kalman.StateSpace:
        """The solved model, for the series less their means; `ModelError` if it has no unique solution."""
        policy = expectations.solve_quickly(self.jacobian(values), self.structure).policy
        return self.observe(policy, self.measurement(values)[1])

    def observe(self, policy: np.ndarray, error_sd: np.ndarray) -> kalman.StateSpace:
        return kalman.StateSpace(
            policy.take(self.structure.states, 0), policy.take(self.observed, 0), error_sd
        )

    def log_likelihood(self, values: np.ndarray, data: np.ndarray) -> float:
        """Of (periods, series), with the first state drawn from its stationary distribution."""
        policy = expectations.solve_quickly(self.jacobian(values), self.structure).policy
        measurement = self.measurement(values)
        return kalman.log_likelihood_quickly(self.observe(policy, measurement[1]), data - measurement[0])

    def score(self, values: np.ndarray, data: np.ndarray) -> tuple[float, np.ndarray]:
        """The log likelihood and its exact gradient."""
        jacobian, measurement = self.jacobian(values), self.measurement(values)
        policy = expectations.solve_quickly(jacobian, self.structure).policy
        value, slopes, by_data = kalman.score(self.observe(policy, measurement[1]), data - measurement[0])
        by_jacobian = adjoint.through_policy(
            jacobian, *self.structure, policy, self.observed, slopes.transition, slopes.measurement
        )
        by_measurement = np.array([-by_data.sum(axis=0), slopes.error_sd])
        return value, self.jacobian.gradient(values, by_jacobian) + self.measurement.gradient(
            values, by_measurement
        )


def linearise(
    conditions: Conditions,
    observed: Callable[[Any], Mapping[str, Series]],
    *,
    variables: Sequence[str],
    shocks: Sequence[str],
    parameters: Iterable[str],
    steady_state: Callable[[Any], Mapping[str, Any]] | None = None,
    in_levels: Collection[str] = (),
) -> Model:
    """The model to first order around `steady_state(p)`, in logs but for the variables `in_levels`.

    Without a `steady_state`, every variable is already a deviation, and is zero there.
    """
    parameters = tuple(parameters)
    for kind, names in {"variable": variables, "shock": shocks, "parameter": parameters}.items():
        if repeated := [name for name in names if list(names).count(name) > 1]:
            raise ModelError(f"The {kind} {repeated[0]!r} is listed twice.")
    _check_known("variable", in_levels, variables)
    equations: list[str] = []
    series: dict[str, Series] = {}

    def expanded(values: Sequence[Any]) -> list[Dual]:
        p = _Named("parameter", zip(parameters, values, strict=True))
        residuals = expand(conditions, p, variables, shocks, steady_state, in_levels)
        equations[:] = residuals
        return list(residuals.values())

    def slopes(values: Sequence[Any]) -> dict[tuple[int, int], Any]:
        return {(row, column): x for row, f in enumerate(expanded(values)) for column, x in f.slopes.items()}

    def levels(values: Sequence[Any]) -> dict[tuple[int, int], Any]:
        return {(0, column): f.value for column, f in enumerate(expanded(values))}

    def measures(values: Sequence[Any]) -> dict[tuple[int, int], Any]:
        series.update(observed(_Named("parameter", zip(parameters, values, strict=True))))
        if wrong := [name for name, one in series.items() if not isinstance(one, Series)]:
            raise ModelError(f"`observed` must give {wrong[0]!r} as Series(variable, mean, error_sd).")
        if not series:
            raise ModelError("`observed` gives no series.")
        return {(row, i): x for i, one in enumerate(series.values()) for row, x in enumerate(one[1:])}

    n, count = len(variables), len(parameters)
    try:
        jacobian, residuals = Tape(slopes, count, (n, 3 * n + len(shocks))), Tape(levels, count)
        measurement = Tape(measures, count)
    except TypeError as error:
        raise ModelError(
            f"The equations cannot be differentiated: {error}. They may use + - * /, powers that do not "
            "vary, and dsge.exp and dsge.log, but no other function and no test of a value."
        ) from error
    _check_known("variable", [one.variable for one in series.values()], variables)
    appearing = jacobian.pattern[:, : 3 * n].reshape(3 * n, n).any(axis=0)
    if not appearing.all():
        raise ModelError(f"The variable {variables[int(appearing.argmin())]!r} appears in no equation.")
    rows = np.array([list(variables).index(one.variable) for one in series.values()], int)
    structure = expectations.Structure.of(jacobian.pattern)
    return Model(
        parameters, tuple(equations), tuple(series), jacobian, residuals, measurement, structure, rows
    )


def expand(
    conditions: Conditions,
    p: Any,
    variables: Sequence[str],
    shocks: Sequence[str],
    steady_state: Callable[[Any], Mapping[str, Any]] | None,
    in_levels: Collection[str],
) -> dict[str, Dual]:
    """Each equation's residual at the steady state, with its slopes by the columns of the Jacobian."""
    n = len(variables)
    steady = steady_state(p) if steady_state else dict.fromkeys(variables, 0.0)
    if missing := [name for name in variables if name not in steady]:
        raise ModelError(f"The steady state lacks {', '.join(missing)}.")
    units = {name: steady[name] if steady_state and name not in in_levels else 1.0 for name in variables}
    lead, now, lag = (
        _Named("variable", ((v, Dual(steady[v], {i: units[v]})) for i, v in enumerate(variables, date * n)))
        for date in range(3)
    )
    impulses = _Named("shock", ((name, Dual(0.0, {i: 1.0})) for i, name in enumerate(shocks, 3 * n)))
    residuals = dict(conditions(lag, now, lead, impulses, p))
    if len(residuals) != n:
        raise ModelError(f"There are {len(residuals)} equations for {n} variables. Do two share a name?")
    if idle := [name for name, residual in residuals.items() if not isinstance(residual, Dual)]:
        raise ModelError(
            f"The equation {idle[0]!r} must be a residual, left side less right, in the variables."
        )
    return residuals


def posterior(
    model: Model,
    priors: Mapping[str, Prior | Sequence[Any]],
    data: "pd.DataFrame",
    fixed: Mapping[str, float] | None = None,
) -> Posterior:
    """Each parameter has either a prior, (family, mean, s.d.), or a `fixed` value.

    `data` has a column for each series and a row for each period; NaN marks a missing value.
    """
    fixed = fixed or {}
    _check_known("parameter", [*priors, *fixed], model.parameters, ParameterError)
    for name in model.parameters:
        if (name in priors) == (name in fixed):
            state = "both fixed and given a prior" if name in fixed else "neither fixed nor given a prior"
            raise ParameterError(f"{name} is {state}.")
    chosen = {name: as_prior(name, choice) for name, choice in priors.items()}
    for name, value in fixed.items():
        check_fixed(name, value)
    if not chosen:
        raise ParameterError("Every parameter is fixed, so there is nothing to estimate.")
    prior = JointPrior(chosen)
    start = {name: one.mean for name, one in prior.marginals.items()} | dict(fixed)
    values = np.array([start[name] for name in model.parameters], float)
    sizes = np.abs(model.jacobian(values)).max(axis=1)
    for name, residual, size in zip(model.equations, model.residuals(values)[0], sizes, strict=True):
        if abs(residual) > _BALANCED * size:
            raise ModelError(
                f"The steady state fails {name!r}: at the prior means it is off by {residual:.3g}."
            )
    free = np.array([model.parameters.index(name) for name in prior.names], int)
    likelihood = _Likelihood(model, values, free, as_array(data, model.series))
    return Posterior(prior, likelihood, likelihood.score)


def as_array(observables: "pd.DataFrame", series: Sequence[str]) -> np.ndarray:
    """These columns, checked, as the filter takes them."""
    import pandas as pd  # workers that only evaluate a model do without it

    if not isinstance(observables, pd.DataFrame):
        raise DataError(f"The observables must be a DataFrame, not {type(observables).__name__}.")
    if (columns := observables.columns.tolist()) != list(series):
        if wrong := [name for name in series if columns.count(name) != 1]:
            raise DataError(f"The observables need exactly one column each for: {', '.join(wrong)}.")
        observables = observables[list(series)]
    data = observables.to_numpy()
    if data.dtype != float:
        if wrong := [name for name in series if observables[name].dtype.kind not in "fiu"]:
            raise DataError(f"These observables are not numeric: {', '.join(wrong)}.")
        data = observables.to_numpy(float, na_value=np.nan)
    data = np.array(data, order="C")
    if not np.isfinite(data).all() or not len(data):
        if np.isinf(data).any():
            row, column = np.argwhere(np.isinf(data))[0]
            raise DataError(f"{series[column]} is infinite at {observables.index[row]}.")
        if np.isnan(data).all():
            raise DataError("The observables hold no values.")
    return data


@dataclass(frozen=True)
class _Likelihood:
    """The likelihood as a function of the estimated parameters alone."""

    model: Model
    values: np.ndarray
    free: np.ndarray
    data: np.ndarray

    def __call__(self, estimates: np.ndarray) -> float:
        return self.model.log_likelihood(self._with(estimates), self.data)

    def score(self, estimates: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = self.model.score(self._with(estimates), self.data)
        return value, gradient[self.free]

    def _with(self, estimates: np.ndarray) -> np.ndarray:
        values = self.values.copy()
        values[self.free] = estimates
        return values


class _Named:
    """Values as attributes, with the nearest name offered for one that is misspelt."""

    __slots__ = ("__dict__", "_kind")

    def __init__(self, kind: str, values: Iterable[tuple[str, Any]]) -> None:
        self._kind = kind
        vars(self).update(values)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise ModelError(unknown_name(self._kind, name, vars(self)))


def _check_known(
    kind: str, names: Iterable[str], known: Sequence[str], error: type[Exception] = ModelError
) -> None:
    for name in names:
        if name not in known:
            raise error(unknown_name(kind, name, known))
