"""The posterior's local modes, and the choice among them by the sign tests of section 2.2.2."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from rumacro.eliseev2021.national.closed_forms import lines
from rumacro.eliseev2021.national.likelihood import (
    gamma_priors,
    log_kernel,
    log_likelihood,
    log_prior,
    polynomials,
    pseudo_sample,
    recover_shocks,
    sums_of_squares,
)
from rumacro.eliseev2021.national.model import Array, multipliers, passes_sign_tests
from rumacro.eliseev2021.national.variants import ESTIMATED, Variant
from rumacro.errors import ModelError

_HIGHEST_DELTA, _RIDGE_POINTS = 12.0, 70
_DELTA, _PSI = ESTIMATED.index("delta"), ESTIMATED.index("psi")
_SEARCHES = 3
_NEWTON_STEPS, _LONGEST_STEP, _SETTLED = 10, 0.5, 1e-5  # in log theta
_LOG_RANGE = (-12.0, 6.0)
_ON_BOUND = 1e-7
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
        self.revised = {ESTIMATED.index(n): prior for n, prior in variant.revised.items() if n in ESTIMATED}
        # Just inside a revised prior's support, on whose edge the mode may lie.
        self.edges = {
            index: (np.log(max(p.low, 1e-4 * p.mean)) + 1e-9, min(np.log(p.high) - 1e-9, np.log(p.mean) + 6))
            for index, p in self.revised.items()
        }

    def __call__(self, log_theta: Array) -> Array:
        total = log_likelihood(log_theta, self.terms) + log_prior(log_theta, self.shape, self.rate)
        for index, prior in self.revised.items():
            total = total + log_kernel(prior, np.exp(log_theta[..., index]))
        return total

    def inside(self, log_theta: Array, indices: list[int]) -> list[int]:
        """Those of `indices` that no revised prior has stopped at its edge."""
        gaps = {index: np.abs(log_theta[index] - edges).min() for index, edges in self.edges.items()}
        return [index for index in indices if gaps.get(index, 1) > _ON_BOUND]

    def gradient(self, log_theta: Array) -> Array:
        """By complex steps, which are exact to rounding."""
        steps = 1j * _IMAGINARY_STEP * np.eye(len(ESTIMATED))
        return self(log_theta[..., None, :] + steps).imag / _IMAGINARY_STEP

    def curvature(self, log_theta: Array, moving: list[int] | None = None) -> Array:
        """Minus the Hessian in the parameters `moving`, by default the free ones that are on no edge."""
        moving = self.inside(log_theta, self.free) if moving is None else moving
        steps = _DIFFERENCE_STEP * np.eye(len(ESTIMATED))[moving]
        below, above = self.gradient(log_theta + np.array([-steps, steps]))[..., moving]
        change = below - above
        return (change + change.T) / (4 * _DIFFERENCE_STEP)

    def climb(self, start: Array, moving: list[int], basin: tuple[float, float] = (1e-3, 1e3)) -> Array:
        """A maximum over the parameters `moving`, with delta inside `basin`."""
        if not moving:
            return start.copy()
        limits = {_PSI: (_LOG_RANGE[0], 0.0)} | self.edges | {_DELTA: tuple(np.log(basin))}
        bounds = np.array([limits.get(index, _LOG_RANGE) for index in moving])
        if (near := self._newton(start, moving, bounds)) is not None:
            return near
        point = start.copy()

        def descent(values: Array) -> tuple[float, Array]:
            point[moving] = values
            return -float(self(point)), -self.gradient(point)[moving]

        # psi's peak is so narrow that a search can stall short of it; a fresh one goes on.
        for _ in range(_SEARCHES):
            found = minimize(descent, point[moving], jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-11)
            point[moving] = found.x
            if self.is_flat(point, moving):
                break
        return point

    def is_flat(self, log_theta: Array, moving: list[int]) -> bool:
        """False where a climb has ended on a bound of ours, or in a spike where a latent shock vanishes."""
        return bool(np.abs(self.gradient(log_theta)[self.inside(log_theta, moving)]).max(initial=0) < 1)

    def polish(self, start: Array) -> Array:
        """Newton steps from a point close to a mode."""
        point, moving = start.copy(), self.inside(start, self.free)
        for _ in range(3 if moving else 0):
            point[moving] += np.linalg.solve(self.curvature(point, moving), self.gradient(point)[moving])
        return point

    def _newton(self, start: Array, moving: list[int], bounds: Array) -> Array | None:
        """The maximum, if short Newton steps reach it, as they mostly do from the ridge's last point."""
        point = start.copy()
        for _ in range(_NEWTON_STEPS):
            curvature = self.curvature(point, moving)
            if not (np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > 0):
                return None
            step = np.linalg.solve(curvature, self.gradient(point)[moving])
            point[moving] += step
            if np.abs(step).max() > _LONGEST_STEP or (point[moving] != point[moving].clip(*bounds.T)).any():
                return None
            if np.abs(step).max() < _SETTLED:
                return point if self.is_flat(point, moving) else None
        return None


@dataclass(frozen=True, eq=False)
class Mode:
    """A local maximum, with the values of delta at the bottom of the valleys on either side.

    `on_edge` names the elasticities that a revised prior's bound has stopped; `curvature` is in the others.
    """

    variant: Variant
    log_theta: Array
    log_posterior: float
    curvature: Array
    basin: tuple[float, float]
    on_edge: tuple[str, ...] = ()

    @property
    def theta(self) -> Array:
        return self.variant.completed(np.exp(self.log_theta))

    @cached_property
    def has_expected_signs(self) -> bool:
        """Whether it passes the sign tests of section 2.2.2."""
        return bool(passes_sign_tests(multipliers(self.variant.parameters(self.theta)).to_numpy()))

    def estimates(self) -> dict[str, tuple[float, float]]:
        """Each parameter and shock's standard deviation, with its standard error from the Hessian.

        That is zero for a fixed one, and unknown on the edge of a prior.
        """
        variant = self.variant
        inside = [ESTIMATED.index(name) for name in variant.free if name not in self.on_edge]
        covariance = np.linalg.inv(self.curvature)
        errors = np.full(len(ESTIMATED), np.nan)
        errors[inside] = self.theta[inside] * np.sqrt(np.diag(covariance))
        found = dict(zip(ESTIMATED, zip(self.theta, errors, strict=True), strict=True))
        steps = np.vstack([np.zeros(len(ESTIMATED)), _DIFFERENCE_STEP * np.eye(len(ESTIMATED))[inside]])
        for name, squares in sums_of_squares(variant, np.exp(self.log_theta + steps)).items():
            added, count = pseudo_sample(variant, name)
            points = len(variant.design) + count
            sd, *moved = np.sqrt((squares + added) / points)
            slope = (np.array(moved) - sd) / _DIFFERENCE_STEP
            found[f"sd({name})"] = sd, np.sqrt(sd**2 / (2 * points) + slope @ covariance @ slope)
        found |= {name: (value, 0.0) for name, value in variant.fixed.items()}
        return {name: found[name] for name in variant.estimable}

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
    """A mode for each peak of the ridge, highest first."""
    return list(_modes(variant))


@lru_cache(maxsize=8)  # a notebook's tables and its calls of `estimate` share their variants
def _modes(variant: Variant) -> list[Mode]:
    posterior = LogPosterior(variant)
    lowest, highest = _delta_range(variant, posterior)
    if "delta" in variant.free:
        peaks = _peaks(variant, posterior, lowest, highest)
    else:
        peaks = [(_starting_point(variant), (variant.fixed["delta"],) * 2)]
    modes = []
    for peak, basin in peaks:
        top = posterior.climb(np.log(peak), posterior.free, basin)
        delta, psi = np.exp(top[[_DELTA, _PSI]])
        inside = posterior.inside(top, posterior.free)
        interior = (psi > 1e-3 or _PSI in posterior.revised) and (
            _DELTA not in inside or basin[0] < delta < basin[1]
        )
        concave = (np.linalg.eigvalsh(posterior.curvature(top)) > 0).all()
        if interior and concave and posterior.is_flat(top, posterior.free):
            modes.append(_mode_near(variant, posterior, top, basin))
    if not modes:
        raise ModelError(
            f"The posterior of {variant.name} has no mode with delta in ({lowest:.2f}, {highest:.3g}) "
            "and psi in (0, 1): it rises towards a bound, or towards a point where a latent shock is zero "
            "in both periods. Try a calibration, nominal anchors and priors nearer the paper's."
        )
    return sorted(modes, key=lambda mode: -mode.log_posterior)


def _peaks(
    variant: Variant, posterior: LogPosterior, lowest: float, highest: float
) -> list[tuple[Array, tuple[float, float]]]:
    """Each peak of the ridge, and the valleys beside it. An end counts only if it is the edge of a prior."""
    ridge = profile(variant, np.geomspace(lowest, highest, _RIDGE_POINTS))
    points, heights = ridge[list(ESTIMATED)].to_numpy(), ridge["log_posterior"].to_numpy()
    if not len(points):
        return []
    beyond = [np.nan if posterior.inside(np.log(end), [_DELTA]) else -np.inf for end in points[[0, -1]]]
    turns = np.diff(np.sign(np.diff([beyond[0], *heights, beyond[1]])))
    valleys = np.array([lowest, *points[turns > 0, _DELTA], highest])
    places = np.searchsorted(valleys, points[turns < 0, _DELTA]).clip(1, len(valleys) - 1)
    return [
        (peak, (valleys[at - 1], valleys[at])) for peak, at in zip(points[turns < 0], places, strict=True)
    ]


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


def _delta_range(variant: Variant, posterior: LogPosterior) -> tuple[float, float]:
    lowest, highest = _lowest_delta(variant), _HIGHEST_DELTA
    if prior := variant.revised.get("delta"):
        low, high = np.exp(posterior.edges[_DELTA])
        lowest, highest = (
            max(lowest, low),
            min(max(highest, prior.mean + 4 * min(prior.sd, prior.mean)), high),
        )
    if variant.fixed.get("delta", highest) <= lowest:
        raise ModelError(
            f"delta must be able to exceed {lowest:.2f}, about where the modified Marshall-Lerner condition "
            "starts to hold. The paper sets aside the case in which it fails."
        )
    return lowest, highest


def _lowest_delta(variant: Variant) -> float:
    """Just above where the Marshall-Lerner condition k_q > 0 fails, a case that footnote 43 sets aside."""
    p = variant.parameters(variant.prior_means)
    at_zero, at_one = (lines(replace(p, delta=delta)).k_q for delta in (0, 1))
    return float(np.clip(1.1 * at_zero / (at_zero - at_one), 0.1, _HIGHEST_DELTA / 2))


def _starting_point(variant: Variant) -> Array:
    """The prior means, with the psi that best explains the CPI: the posterior is a narrow peak around it."""
    means = np.exp(variant.logs(variant.prior_means))
    if "psi" not in variant.free:
        return means
    low, high = variant.revised["psi"].support if "psi" in variant.revised else (0, 1)
    candidates = np.tile(means, (99, 1))
    candidates[:, _PSI] = low + (high - low) * np.linspace(0.01, 0.99, len(candidates))
    return candidates[sums_of_squares(variant, candidates)["ep"].argmin()]


def _mode_near(variant: Variant, posterior: LogPosterior, start: Array, basin: tuple[float, float]) -> Mode:
    top = posterior.polish(start)
    inside = posterior.inside(top, posterior.free)
    on_edge = tuple(ESTIMATED[index] for index in posterior.free if index not in inside)
    return Mode(variant, top, float(posterior(top)), posterior.curvature(top), basin, on_edge)
