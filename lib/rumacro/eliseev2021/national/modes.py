"""The posterior's local modes, and the choice among them by the sign tests of section 2.2.2."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from rumacro.eliseev2021.national.likelihood import (
    gamma_priors,
    log_likelihood,
    log_prior,
    polynomials,
    recover_shocks,
    sums_of_squares,
)
from rumacro.eliseev2021.national.model import Array, multipliers
from rumacro.eliseev2021.national.variants import ESTIMATED, Variant
from rumacro.errors import ModelError

# Below 1, home and foreign goods are not substitutes, and the model nears the pole that footnote 43 sets aside.
DELTA_GRID = np.geomspace(1, 12, 61)
_DELTA, _PSI = ESTIMATED.index("delta"), ESTIMATED.index("psi")
_IMAGINARY_STEP = 1e-30
_DIFFERENCE_STEP = 1e-6


class LogPosterior:
    """The joint log posterior with the shocks' standard deviations at their maximum, up to a constant.

    Its argument is log theta, but it is the density of theta: modes are Dynare's, with no Jacobian.
    """

    def __init__(self, variant: Variant) -> None:
        self.terms = polynomials(variant, integrated=False)
        self.shape, self.rate = gamma_priors(variant)
        self.free = [ESTIMATED.index(name) for name in variant.free]

    def __call__(self, log_theta: Array) -> Array:
        prior = log_prior(log_theta, self.shape, self.rate)
        return log_likelihood(log_theta, self.terms) + prior

    def gradient(self, log_theta: Array) -> Array:
        """By complex steps, which are exact to rounding."""
        steps = 1j * _IMAGINARY_STEP * np.eye(len(ESTIMATED))
        return self(log_theta[..., None, :] + steps).imag / _IMAGINARY_STEP

    def curvature(self, log_theta: Array) -> Array:
        """Minus the Hessian in the free parameters."""
        steps = _DIFFERENCE_STEP * np.eye(len(ESTIMATED))[self.free]
        change = (self.gradient(log_theta - steps) - self.gradient(log_theta + steps))[:, self.free]
        return (change + change.T) / (4 * _DIFFERENCE_STEP)

    def climb(self, start: Array, moving: list[int], basin: tuple[float, float] = (1e-3, 1e3)) -> Array:
        """A maximum over the parameters `moving`, with delta inside `basin`."""
        point = start.copy()

        def descent(values: Array) -> tuple[float, Array]:
            point[moving] = values
            return -float(self(point)), -self.gradient(point)[moving]

        limits = {_DELTA: tuple(np.log(basin)), _PSI: (-12, 0)}
        bounds = [limits.get(index, (-12, 6)) for index in moving]
        found = minimize(descent, start[moving], jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-11)
        point[moving] = found.x
        return point

    def polish(self, start: Array) -> Array:
        """Newton steps from a point close to a mode."""
        point = start.copy()
        for _ in range(3):
            point[self.free] += np.linalg.solve(self.curvature(point), self.gradient(point)[self.free])
        return point


@dataclass(frozen=True, eq=False)
class Mode:
    """A local maximum, with the values of delta at the bottom of the valleys on either side."""

    variant: Variant
    log_theta: Array
    log_posterior: float
    curvature: Array
    basin: tuple[float, float]

    @property
    def theta(self) -> Array:
        return np.exp(self.log_theta) * np.isin(ESTIMATED, self.variant.free)

    @cached_property
    def has_expected_signs(self) -> bool:
        """Productivity in tradables and dearer oil strengthen the rouble; exports lag world demand."""
        m = multipliers(self.variant.parameters(self.theta))
        return bool(m.at["q", "z_h"] < 0 and m.at["q", "p_o"] < 0 and 0 < m.at["x", "y_star"] < 1)

    def estimates(self) -> dict[str, tuple[float, float]]:
        """Each parameter and shock's standard deviation, with its standard error from the Hessian."""
        free = [ESTIMATED.index(name) for name in self.variant.free]
        covariance = np.linalg.inv(self.curvature)
        errors = self.theta[free] * np.sqrt(np.diag(covariance))
        found = dict(zip(self.variant.free, zip(self.theta[free], errors, strict=True), strict=True))
        points = len(self.variant.design)
        steps = np.vstack([np.zeros(len(ESTIMATED)), _DIFFERENCE_STEP * np.eye(len(ESTIMATED))[free]])
        for name, squares in sums_of_squares(self.variant, np.exp(self.log_theta + steps)).items():
            sd, *moved = np.sqrt(squares / points)
            slope = (np.array(moved) - sd) / _DIFFERENCE_STEP
            found[f"sd({name})"] = sd, np.sqrt(sd**2 / (2 * points) + slope @ covariance @ slope)
        return found

    def follow(self, variant: Variant) -> "Mode":
        """This mode after a very small change in the inputs."""
        return _mode_near(variant, LogPosterior(variant), self.log_theta, self.basin)


def profile(variant: Variant, deltas: Array = DELTA_GRID) -> pd.DataFrame:
    """For each delta, the best values of the other elasticities and the log posterior there."""
    posterior = LogPosterior(variant)
    others = [index for index in posterior.free if index != _DELTA]
    point = np.log([variant.priors.get(name, (0.5,))[0] for name in ESTIMATED])
    rows = []
    for delta in deltas:
        point[_DELTA] = np.log(delta)
        point = posterior.climb(point, others)
        rows.append([*np.exp(point), posterior(point)])
    return pd.DataFrame(rows, columns=[*ESTIMATED, "log_posterior"])


def find_modes(variant: Variant) -> list[Mode]:
    """A mode for each interior peak of the profile over delta, highest first."""
    posterior, ridge = LogPosterior(variant), profile(variant)
    turns = np.diff(np.sign(np.diff(ridge["log_posterior"])))
    valleys = np.array([DELTA_GRID[0], *DELTA_GRID[1:-1][turns > 0], DELTA_GRID[-1]])
    modes = []
    for peak in ridge[list(ESTIMATED)].to_numpy()[1:-1][turns < 0]:
        basin = valleys[valleys < peak[_DELTA]].max(), valleys[valleys > peak[_DELTA]].min()
        top = posterior.climb(np.log(peak), posterior.free, basin)
        flat = np.abs(posterior.gradient(top)[posterior.free]).max() < 1
        interior = np.exp(top[_PSI]) > 1e-3 and basin[0] < np.exp(top[_DELTA]) < basin[1]
        if flat and interior and np.linalg.eigvalsh(posterior.curvature(top)).min() > 0:
            modes.append(_mode_near(variant, posterior, top, basin))
    if not modes:
        raise ModelError(
            f"The posterior of {variant.name} has no mode with delta in ({DELTA_GRID[0]:g}, "
            f"{DELTA_GRID[-1]:g}) and psi in (0, 1). Try a calibration and nominal anchors nearer the paper's."
        )
    return sorted(modes, key=lambda mode: -mode.log_posterior)


def select(modes: list[Mode]) -> Mode:
    """The highest mode that passes the sign tests, or the highest of all if none does or none is asked to."""
    passing = [mode for mode in modes if mode.variant.sign_tests and mode.has_expected_signs]
    return max(passing or modes, key=lambda mode: mode.log_posterior)


def vanishing_export_shock(mode: Mode) -> Array:
    """The mode's theta with delta and psi moved to where omega is zero in both periods.

    Omega is linear in delta and in delta times psi, so there is one such point.
    """

    def omega(delta: float, product: float) -> Array:
        return recover_shocks(mode.variant, moved(delta, product))["omega"]

    def moved(delta: float, product: float) -> Array:
        values = dict(zip(ESTIMATED, mode.theta, strict=True)) | {"delta": delta, "psi": product / delta}
        return np.array(list(values.values()))

    slopes = np.column_stack([omega(2, 0) - omega(1, 0), omega(1, 1) - omega(1, 0)])
    return moved(*(np.array([1, 0]) - np.linalg.solve(slopes, omega(1, 0))))


def _mode_near(variant: Variant, posterior: LogPosterior, start: Array, basin: tuple[float, float]) -> Mode:
    top = posterior.polish(start)
    return Mode(variant, top, float(posterior(top)), posterior.curvature(top), basin)
