"""Spatial weights, Moran's I, and the Gaussian spatial error model u = λWu + ε, ε ~ N(0, σ²I).

There are n places. An array of values has them on its last axis, and may have leading axes (such as
posterior draws), which λ and σ then share.
"""

import numpy as np
from numpy.typing import ArrayLike

EARTH_RADIUS_KM = 6371.0


def great_circle_distances(latitude: ArrayLike, longitude: ArrayLike) -> np.ndarray:
    """Kilometres between each pair of points given in degrees, (n, n), by the haversine formula."""
    lat, lon = np.radians(np.asarray(latitude)), np.radians(np.asarray(longitude))
    north_south = np.sin(np.subtract.outer(lat, lat) / 2) ** 2
    east_west = np.outer(np.cos(lat), np.cos(lat)) * np.sin(np.subtract.outer(lon, lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(north_south + east_west, 1)))


def row_normalise(links: np.ndarray) -> np.ndarray:
    """Scale each row to sum to one, so that Wu averages the neighbours. An isolate keeps its zeros."""
    totals = links.sum(axis=1, keepdims=True)
    return links / np.where(totals > 0, totals, 1)


def real_eigenvalues(weights: np.ndarray) -> np.ndarray:
    """The eigenvalues ω of row-normalised symmetric links: log|I − λW| = Σ log(1 − λω) (Ord, 1975)."""
    eigenvalues = np.linalg.eigvals(weights)
    if np.abs(eigenvalues.imag).max() > 1e-8:
        raise ValueError("The weights have complex eigenvalues: the links must be symmetric.")
    return np.sort(eigenvalues.real)


def morans_i(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Moran's (1950) I = (n / ΣW) z'Wz / z'z, where z is the deviation from the mean."""
    z = values - values.mean(axis=-1, keepdims=True)
    return len(weights) / weights.sum() * (z * (z @ weights.T)).sum(axis=-1) / (z * z).sum(axis=-1)


def morans_p_value(
    values: np.ndarray, weights: np.ndarray, rng: np.random.Generator, permutations: int = 9999
) -> float:
    """How often shuffling the values (n,) among the places gives an I at least as large as theirs."""
    shuffled = rng.permuted(np.tile(values, (permutations, 1)), axis=1)
    exceeding = np.count_nonzero(morans_i(shuffled, weights) >= morans_i(values, weights))
    return (int(exceeding) + 1) / (permutations + 1)


def innovations(errors: np.ndarray, weights: np.ndarray, autoregression: ArrayLike) -> np.ndarray:
    """ε = (I − λW)u."""
    return errors - np.asarray(autoregression)[..., None] * (errors @ weights.T)


def draw_errors(
    weights: np.ndarray, autoregression: ArrayLike, sd: ArrayLike, rng: np.random.Generator
) -> np.ndarray:
    """One u = (I − λW)⁻¹ε for each pair of λ and σ."""
    lambdas = np.asarray(autoregression)
    identity = np.eye(len(weights))
    shocks = rng.standard_normal((lambdas.size, len(weights)))
    # One system at a time: stacking thousands of (n, n) matrices would cost memory and save little.
    errors = [
        np.linalg.solve(identity - lam * weights, e) for lam, e in zip(lambdas.flat, shocks, strict=True)
    ]
    return np.asarray(sd)[..., None] * np.reshape(errors, (*lambdas.shape, -1))


def conditional_log_densities(
    errors: np.ndarray, weights: np.ndarray, autoregression: ArrayLike, sd: ArrayLike
) -> np.ndarray:
    """log p(u_i | all other u) for each place: the terms that leave-one-out cross-validation needs.

    With precision Q = (I − λW)'(I − λW)/σ², u_i given the rest is normal with variance 1/Q_ii and lies
    (Qu)_i/Q_ii from its mean (Bürkner, Gabry and Vehtari, 2021). W must have a zero diagonal.
    """
    lam, variance = np.asarray(autoregression)[..., None], np.asarray(sd)[..., None] ** 2
    shocks = innovations(errors, weights, autoregression)
    q_times_u = (shocks - lam * (shocks @ weights)) / variance
    q_diagonal = (1 + lam**2 * (weights**2).sum(axis=0)) / variance
    return 0.5 * (np.log(q_diagonal / (2 * np.pi)) - q_times_u**2 / q_diagonal)
