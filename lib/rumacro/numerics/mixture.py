"""A mixture of multivariate Student distributions, shaped to follow a posterior's longest ridge.

A normal approximation at the mode fails where the posterior bends or widens along a weakly identified
direction, and an independence sampler built on it then misses the far end without any sign of trouble.
`fit` therefore strings its components along the direction in which the draws are widest compared with
that approximation, gives the two ends components of their own, and adds scouts beyond them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

DEGREES = 15.0  # in 25 dimensions, much heavier tails would waste most draws
_SLICES = (0.05, 0.25, 0.55, 0.8, 0.95)  # quantiles that divide the ridge between the first components
_EM_STEPS = 4


@dataclass(frozen=True)
class Mixture:
    """`weights` (k,), `centres` (k, n), and `roots` (k, n, n), the Cholesky factors of the scale matrices."""

    weights: np.ndarray
    centres: np.ndarray
    roots: np.ndarray

    @cached_property
    def inverse_roots(self) -> np.ndarray:
        return np.linalg.inv(self.roots)

    @cached_property
    def log_constants(self) -> np.ndarray:
        """Each component's weight times its density at its centre, in logs."""
        n = self.centres.shape[1]
        student = (
            math.lgamma((DEGREES + n) / 2) - math.lgamma(DEGREES / 2) - n / 2 * math.log(DEGREES * math.pi)
        )
        return np.log(self.weights) + student - np.log(self.roots.diagonal(axis1=1, axis2=2)).sum(axis=1)

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        component = rng.choice(len(self.weights), count, p=self.weights)
        points = rng.standard_normal((count, self.centres.shape[1]))
        points *= np.sqrt(DEGREES / rng.chisquare(DEGREES, (count, 1)))
        for k, (centre, root) in enumerate(zip(self.centres, self.roots, strict=True)):
            points[component == k] = centre + points[component == k] @ root.T
        return points

    def log_density(self, points: np.ndarray) -> np.ndarray:
        return self.assign(points)[0]

    def log_density_at(self, point: np.ndarray) -> float:
        """For one point, without the loop over components."""
        white = self.inverse_roots @ (point - self.centres)[:, :, None]
        tails = (DEGREES + len(point)) / 2 * np.log1p((white * white).sum(axis=(1, 2)) / DEGREES)
        return float(np.logaddexp.reduce(self.log_constants - tails))

    def assign(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The log density (points,); each component's share of it, and squared distance, both (k, points)."""
        distances = np.empty((len(self.weights), len(points)))
        for k, (centre, inverse) in enumerate(zip(self.centres, self.inverse_roots, strict=True)):
            white = (points - centre) @ inverse.T
            distances[k] = np.einsum("ij,ij->i", white, white)
        logs = self.log_constants[:, None] - (DEGREES + points.shape[1]) / 2 * np.log1p(distances / DEGREES)
        top = logs.max(axis=0)
        shares = np.exp(logs - top)
        total = shares.sum(axis=0)
        return top + np.log(total), shares / total, distances


def around(centres: Sequence[np.ndarray], precisions: Sequence[np.ndarray]) -> Mixture:
    """A component at each mode, with the highest first and heaviest.

    A flat or wrongly signed curvature is floored. That only shapes a proposal, which no result relies on.
    """
    roots = []
    for precision in precisions:
        curvatures, axes = np.linalg.eigh(np.nan_to_num(precision, nan=0.0, posinf=0.0, neginf=0.0))
        roots.append(np.linalg.cholesky(axes / np.maximum(curvatures, 0.5) @ axes.T))
    weights = 1 / np.arange(1, len(roots) + 1)
    return Mixture(weights / weights.sum(), np.array(centres), np.array(roots))


def fit(draws: np.ndarray, modes: Mixture, scouting: float) -> Mixture:
    """A mixture for a chain's `draws`, by EM; scouts and `modes` together keep the share `scouting`."""
    moved = np.flatnonzero(np.append(True, (draws[1:] != draws[:-1]).any(axis=1)))
    points, weights = draws[moved], np.diff(moved, append=len(draws)) / len(draws)
    centre, n = weights @ points, draws.shape[1]
    if len(points) < 4 * n:
        return Mixture(modes.weights, np.vstack([centre, modes.centres[1:]]), modes.roots)

    white = (points - centre) @ modes.inverse_roots[0].T
    position = _along_widest(white, weights)
    slices = np.searchsorted(np.quantile(position, _SLICES), position)
    end = slices == slices.max()
    slices[end] += _along_widest(white[end], weights[end]) > 0  # a bent ridge has both arms at its long end
    shares = (slices == np.unique(slices)[:, None]).astype(float)
    mixture = _maximise(points, shares * weights, shares * weights, modes.roots[0])
    for _ in range(_EM_STEPS):
        _, shares, distances = mixture.assign(points)
        shares = shares * weights + 1e-300
        mixture = _maximise(points, shares, shares * (DEGREES + n) / (DEGREES + distances), modes.roots[0])

    ends = [0, -2, -1]
    scouts = [0.2, 0.3, 0.3, *(0.2 * modes.weights)]
    return Mixture(
        np.append((1 - scouting) * mixture.weights, scouting * np.array(scouts)),
        np.vstack([mixture.centres, centre + 1.5 * (mixture.centres[ends] - centre), modes.centres]),
        np.vstack([mixture.roots, 1.15 * mixture.roots[ends], 1.15 * modes.roots]),
    )


def _along_widest(points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Positions along the first principal axis, with the longer tail positive."""
    centred = points - np.average(points, axis=0, weights=weights)
    position = centred @ np.linalg.eigh(centred.T * weights @ centred)[1][:, -1]
    return position * np.sign(weights @ position**3)


def _maximise(points: np.ndarray, shares: np.ndarray, pulls: np.ndarray, anchor: np.ndarray) -> Mixture:
    """The M-step. Each scale leans on the average, and that on `anchor`.

    The pull is strong because successive draws of a chain are much alike, and a scale has n²/2 entries.
    """
    n, masses = points.shape[1], shares.sum(axis=1)
    centres = pulls @ points / pulls.sum(axis=1, keepdims=True)
    scales = np.empty((len(masses), n, n))
    for k, centre in enumerate(centres):
        scaled = (points - centre) * np.sqrt(pulls[k] / masses[k])[:, None]
        scales[k] = scaled.T @ scaled

    def leaning(scale: np.ndarray, weights: np.ndarray, other: np.ndarray, pseudo_draws: int) -> np.ndarray:
        effective = 1 / np.sum((weights / weights.sum()) ** 2)
        return (effective * scale + pseudo_draws * other) / (effective + pseudo_draws)

    average = leaning(np.tensordot(masses, scales, 1), shares.sum(axis=0), anchor @ anchor.T, 6 * n)
    roots = [np.linalg.cholesky(leaning(*own, average, 50 * n)) for own in zip(scales, shares, strict=True)]
    masses = np.maximum(masses, 0.03)
    return Mixture(masses / masses.sum(), centres, np.array(roots))
