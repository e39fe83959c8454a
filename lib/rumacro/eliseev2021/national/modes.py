"""The posterior's local modes, and the choice among them by the sign tests of section 2.2.2."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from rumacro.eliseev2021.national.closed_forms import lines
from rumacro.eliseev2021.national.likelihood import (
    gamma_priors,
    log_likelihood,
    log_prior,
    polynomials,
    recover_shocks,
    sums_of_squares,
)
from rumacro.eliseev2021.national.model import Array, multipliers, passes_sign_tests
from rumacro.eliseev2021.national.variants import ESTIMATED, Variant
from rumacro.errors import ModelError

_HIGHEST_DELTA, _RIDGE_POINTS = 12.0, 70
_DELTA, _PSI = ESTIMATED.index("delta"), ESTIMATED.index("psi")
_SEARCHES = 3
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
        # psi's peak is so narrow that a search can stall short of it; a fresh one goes on.
        for _ in range(_SEARCHES):
            found = minimize(descent, point[moving], jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-11)
            point[moving] = found.x
            if self.is_flat(point, moving):
                break
        return point

    def is_flat(self, log_theta: Array, moving: list[int]) -> bool:
        """False where a climb has ended on a bound, or in a spike at which a latent shock vanishes."""
        return bool(np.abs(self.gradient(log_theta)[moving]).max() < 1)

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
        """Whether it passes the sign tests of section 2.2.2."""
        return bool(passes_sign_tests(multipliers(self.variant.parameters(self.theta)).to_numpy()))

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


def profile(variant: Variant, deltas: Array) -> pd.DataFrame:
    """The posterior's ridge: a local maximum over the other elasticities, at each delta that has one."""
    posterior = LogPosterior(variant)
    others = [index for index in posterior.free if index != _DELTA]
    start = np.log(_starting_point(variant))
    rows = []
    for delta in deltas:
        start[_DELTA] = np.log(delta)
        top = posterior.climb(start, others)
        if posterior.is_flat(top, others):
            rows.append([*np.exp(top), posterior(top)])
            start = top
    return pd.DataFrame(rows, columns=[*ESTIMATED, "log_posterior"], dtype=float)


def find_modes(variant: Variant) -> list[Mode]:
    """A mode for each interior peak of the ridge, highest first."""
    lowest = _lowest_delta(variant)
    posterior = LogPosterior(variant)
    ridge = profile(variant, np.geomspace(lowest, _HIGHEST_DELTA, _RIDGE_POINTS))
    turns = np.diff(np.sign(np.diff(ridge["log_posterior"])))
    inner = ridge[list(ESTIMATED)].to_numpy()[1:-1]
    valleys = np.array([lowest, *inner[turns > 0, _DELTA], _HIGHEST_DELTA])
    modes = []
    for peak in inner[turns < 0]:
        basin = valleys[valleys < peak[_DELTA]].max(), valleys[valleys > peak[_DELTA]].min()
        top = posterior.climb(np.log(peak), posterior.free, basin)
        interior = np.exp(top[_PSI]) > 1e-3 and basin[0] < np.exp(top[_DELTA]) < basin[1]
        concave = np.linalg.eigvalsh(posterior.curvature(top)).min() > 0
        if interior and concave and posterior.is_flat(top, posterior.free):
            modes.append(_mode_near(variant, posterior, top, basin))
    if not modes:
        raise ModelError(
            f"The posterior of {variant.name} has no mode with delta in ({lowest:.2f}, {_HIGHEST_DELTA:g}) "
            "and psi in (0, 1): it rises towards a bound, or towards a point where a latent shock is zero "
            "in both periods. Try a calibration and nominal anchors nearer the paper's."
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


def _lowest_delta(variant: Variant) -> float:
    """Just above where the Marshall-Lerner condition k_q > 0 fails, a case that footnote 43 sets aside."""
    p = variant.parameters(_starting_point(variant))
    at_zero, at_one = (lines(replace(p, delta=delta)).k_q for delta in (0, 1))
    return float(np.clip(1.1 * at_zero / (at_zero - at_one), 0.1, _HIGHEST_DELTA / 2))


def _starting_point(variant: Variant) -> Array:
    """The prior means, with the psi that best explains the CPI: the posterior is a narrow peak around it."""
    candidates = np.tile([variant.priors.get(name, (0.0,))[0] for name in ESTIMATED], (99, 1))
    candidates[:, _PSI] = np.linspace(0.01, 0.99, len(candidates))
    if not variant.market_capture:
        return candidates[len(candidates) // 2]
    return candidates[sums_of_squares(variant, candidates)["ep"].argmin()]


def _mode_near(variant: Variant, posterior: LogPosterior, start: Array, basin: tuple[float, float]) -> Mode:
    top = posterior.polish(start)
    return Mode(variant, top, float(posterior(top)), posterior.curvature(top), basin)
