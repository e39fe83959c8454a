"""The drifting VAR's data, prior and unknowns.

    y_t = Θ_t' x_t + ε_t,   x_t = (1, y_{t-1}', ..., y_{t-p}')',   B ε_t ~ N(0, diag h_t),
    ϑ_t = ϑ_{t-1} + v_t,    v_t ~ N(0, Ω),   ln h_it = ln h_i,t-1 + σ_i η_it,

where ϑ_t is Θ_t row by row and B is unit lower triangular (Cogley and Sargent 2005, Drifts and
volatilities, Review of Economic Dynamics 8).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rumacro.errors import DataError, ParameterError
from rumacro.numerics.drifting_var.products import Array

# A series is collinear when the others leave less than this share of its variation unexplained.
COLLINEAR = 1e-10


@dataclass(frozen=True, eq=False)
class Prior:
    """Independent priors; the defaults are Cogley and Sargent's.

    ϑ_0 ~ N(mean, variance); Ω ~ inverse Wishart(drift_degrees, drift_scale);
    ln h_0 ~ N(log_volatility_mean, log_volatility_variance); free elements of B ~ N(0, impact_variance);
    σ² ~ inverse gamma(sigma_degrees / 2, sigma_degrees sigma_scale² / 2).
    """

    mean: Array  # (m, n)
    variance: Array
    drift_scale: Array
    drift_degrees: float
    log_volatility_mean: Array
    log_volatility_variance: float = 10.0
    impact_variance: float = 1e4
    sigma_scale: float = 0.01
    sigma_degrees: float = 1.0

    def __post_init__(self) -> None:
        if not self.drift_degrees > self.mean.size - 1:
            raise ParameterError(
                f"drift_degrees is {self.drift_degrees} and must exceed {self.mean.size - 1}, "
                "the number of coefficients less one."
            )
        for name in ("log_volatility_variance", "impact_variance", "sigma_scale", "sigma_degrees"):
            if not 0 < getattr(self, name) < np.inf:
                raise ParameterError(f"{name} is {getattr(self, name)} and must be a positive number.")

    @cached_property
    def root(self) -> Array:
        return np.linalg.cholesky(self.variance).astype(float)

    def draw_drift(self, rng: np.random.Generator) -> Array:
        from scipy.stats import invwishart  # slow to import, and no chain needs it

        return np.atleast_2d(invwishart.rvs(self.drift_degrees, self.drift_scale, random_state=rng))

    def draw_path(self, periods: int, rng: np.random.Generator) -> Array:
        """Θ at dates 1 to T, with no stability condition."""
        drift = self.draw_drift(rng)
        normals = rng.standard_normal((periods + 1, self.mean.size))
        moves = self.root @ normals[0] + (normals[1:] @ np.linalg.cholesky(drift).T).cumsum(axis=0)
        return self.mean + moves.reshape(periods, *self.mean.shape)


@dataclass(frozen=True, eq=False)
class Model:
    """Observations y (T, n), their regressors x (T, m), the prior, and whether every date must be stable."""

    y: Array
    x: Array
    prior: Prior
    stable: bool = False

    @property
    def width(self) -> tuple[int, ...]:
        """n as the kernels take it, so that they are compiled for it."""
        return (0,) * self.y.shape[1]


@dataclass
class State:
    """One value of all unknowns. The two paths start at date 0, the eve of the sample."""

    path: Array  # Θ, (T + 1, m, n)
    shocks: Array  # B ε, (T, n); kept, since y - Θ'x loses them to rounding where h is tiny
    drift: Array  # Ω, (mn, mn)
    log_volatility: Array  # ln h, (T + 1, n)
    sigma: Array  # (n,)
    impact: Array  # B, (n, n)


def lagged(values: Array, lags: int) -> tuple[Array, Array]:
    """y and x of a VAR with a constant; the first `lags` rows serve only as regressors."""
    columns = [values[lags - lag : len(values) - lag] for lag in range(1, lags + 1)]
    x = np.column_stack([np.ones(len(values) - lags), *columns])
    return np.array(values[lags:], dtype=float, order="C"), np.ascontiguousarray(x)


def trained_model(
    series: pd.DataFrame,
    training: int,
    lags: int = 2,
    *,
    stable: bool = False,
    tightness: float = 3.5e-4,
    extra_degrees: float = 1.0,
    unbiased: bool = False,
    **others: float,
) -> Model:
    """The model of all but the first `training` rows of `series`, with a prior fitted to those rows.

    ϑ_0 is centred on their least-squares VAR, with its covariance P. Ω has mn + `extra_degrees` degrees
    of freedom, and a scale of that many times `tightness` P. `others` are further fields of `Prior`.

    P rests on the residuals' squares over T - 1, as in Cogley and Sargent's program, or with `unbiased`
    over T - m. In a short training sample the second is several times as large.
    """
    if lags < 1 or not tightness > 0:
        raise ParameterError(f"lags is {lags} and tightness is {tightness}; both must be positive.")
    _check_sample(series, training, lags)
    y, x = lagged(series.to_numpy(float), lags)
    used = training - lags
    inverse = np.linalg.pinv(x[:used])
    mean = inverse @ y[:used]
    residuals = y[:used] - x[:used] @ mean
    covariance = residuals.T @ residuals / (used - (x.shape[1] if unbiased else 1))
    variance = np.kron(inverse @ inverse.T, covariance).astype(float)
    degrees = mean.size + extra_degrees
    prior = Prior(
        mean, variance, degrees * tightness * variance, degrees, np.log(np.diag(covariance)), **others
    )
    return Model(y[used:], x[used:], prior, stable)


def _check_sample(series: pd.DataFrame, training: int, lags: int) -> None:
    for name, column in series.items():
        if len(gaps := column.index[~np.isfinite(column.to_numpy(float))]):
            more = f" and at {len(gaps) - 1} later dates" if len(gaps) > 1 else ""
            raise DataError(f"The series {name} has a gap: no finite value at {gaps[0]}{more}.")
    n = series.shape[1]
    regressors = 1 + n * lags
    if training < (needed := lags + regressors + n):
        raise DataError(
            f"The training sample is too short: it has {max(training, 0)} periods, and a VAR({lags}) in {n} "
            f"series needs {needed} ({lags} for lags, {regressors} for the regressors and {n} for the "
            "residual covariance). End it later or start it earlier."
        )
    if len(series) - training < regressors:
        raise DataError(
            f"The estimation sample is too short: {max(len(series) - training, 0)} periods follow the "
            f"training sample, fewer than the {regressors} regressors of an equation."
        )
    _check_variation(series.iloc[:training], lags, "training")
    _check_variation(series.iloc[training - lags :], 0, "estimation")


def _check_variation(series: pd.DataFrame, lags: int, sample: str) -> None:
    """No series, and none of its lags, may be constant or a linear function of the rest."""
    where = f"the {sample} sample, {series.index[0]} to {series.index[-1]}"
    names: list[str] = []
    basis = np.empty((len(series) - lags, 0))
    for lag in range(lags + 1):
        for name, column in series.items():
            label = f"{name} (lag {lag})" if lag else str(name)
            values = column.to_numpy(float)[lags - lag : len(series) - lag]
            if np.ptp(values) <= COLLINEAR * np.abs(values).max():
                raise DataError(f"The series {label} is constant in {where}.")
            values = (values - values.mean()) / values.std()
            weights = np.linalg.lstsq(basis, values)[0]
            if np.var(values - basis @ weights) < COLLINEAR:
                others = [other for other, weight in zip(names, weights, strict=True) if abs(weight) > 1e-4]
                raise DataError(f"The series {label} is collinear with {', '.join(others)} in {where}.")
            names.append(label)
            basis = np.column_stack([basis, values])
