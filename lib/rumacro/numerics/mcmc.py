"""Metropolis-Hastings around a fixed Student mixture q that approximates the posterior p.

Two proposals alternate. One is an independent draw from q, which can cross the whole posterior in one step.
The other is a Crank-Nicolson step (Cotter et al., 2013) in a component and a scale drawn given the current
point; it keeps the chain moving where q is too thin. Both are reversible with respect to q, so both are
accepted with probability min(1, w'/w), where w = p/q. Nothing adapts while a chain runs.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import njit

from rumacro.errors import ModelError
from rumacro.numerics.mixture import DEGREES, Mixture, fit

_TUNING_ROUNDS = (0.03, 0.05, 0.08, 0.12, 0.17, 0.25, 0.3)  # shares of the tuning steps
_LOCAL_EVERY = 3
_STRIDE = (0.02, 0.8)  # of a local step, drawn uniformly; a short one is a random walk, which never sticks


Seed = int | np.random.SeedSequence | np.random.Generator


class Chain(NamedTuple):
    """The draws after warm-up, (draws, n), with log p at each; and log w of every independent proposal."""

    points: np.ndarray
    log_density: np.ndarray
    log_weights: np.ndarray
    acceptance: float


def tune(log_density: Callable[[np.ndarray], float], modes: Mixture, steps: int, seed: Seed) -> Mixture:
    """A proposal for `run_chain`, refitted to the draws of one pilot chain of about `steps` steps."""
    rng = np.random.default_rng(seed)
    proposal, draws = modes, modes.centres[:1]
    for share in _TUNING_ROUNDS:
        pilot = run_chain(log_density, proposal, math.ceil(share * steps), 0, rng, start=draws[-1])
        draws = np.vstack([draws, pilot.points])
        settled = draws[len(draws) // 8 :]
        proposal = fit(settled, modes, scouting=0.1 if len(draws) > steps else 0.2)
    return proposal


def run_chain(
    log_density: Callable[[np.ndarray], float],
    proposal: Mixture,
    draws: int,
    warmup: int,
    seed: Seed,
    start: np.ndarray | None = None,
) -> Chain:
    """One chain, by default from a start twice as dispersed as the proposal."""
    rng = np.random.default_rng(seed)
    steps, n = warmup + draws, proposal.centres.shape[1]
    mixture = (proposal.log_constants, proposal.centres, proposal.inverse_roots)
    point = _dispersed_start(log_density, proposal, rng) if start is None else start
    log_p = log_density(point)
    log_w = log_p - proposal.log_density(point[None])[0]

    independent = proposal.draw(steps, rng)
    independent_log_q = proposal.log_density(independent).tolist()
    thresholds = (-rng.standard_exponential(steps)).tolist()
    points, densities, log_weights, accepted = np.empty((steps, n)), np.empty(steps), [], 0
    for step in range(steps):
        if local := step % _LOCAL_EVERY == 0:
            noise = (
                rng.uniform(*_STRIDE),
                rng.random(),
                rng.chisquare(DEGREES + n),
                rng.standard_normal(n),
            )
            candidate, log_q = _crank_nicolson(point, *mixture, proposal.roots, DEGREES, *noise)
        else:
            candidate, log_q = independent[step], independent_log_q[step]
        candidate_log_p = log_density(candidate)
        candidate_log_w = candidate_log_p - log_q
        if not local:
            log_weights.append(candidate_log_w)
        if candidate_log_w - log_w > thresholds[step]:
            point, log_p, log_w = candidate, candidate_log_p, candidate_log_w
            accepted += 1
        points[step], densities[step] = point, log_p
    return Chain(points[warmup:], densities[warmup:], np.array(log_weights), accepted / steps)


def _dispersed_start(
    log_density: Callable[[np.ndarray], float], proposal: Mixture, rng: np.random.Generator
) -> np.ndarray:
    centre = proposal.weights @ proposal.centres
    for point in centre + 2 * (proposal.draw(100, rng) - centre):
        if math.isfinite(log_density(point)):
            return point
    raise ModelError("No chain could start: the model has no solution at 100 points around the mode.")


@njit(cache=True)
def _crank_nicolson(
    point: np.ndarray,
    log_constants: np.ndarray,
    centres: np.ndarray,
    inverse_roots: np.ndarray,
    roots: np.ndarray,
    degrees: float,
    stride: float,
    uniform: float,
    chi_square: float,
    normal: np.ndarray,
) -> tuple[np.ndarray, float]:
    """A candidate near `point`, and log q at it."""
    log_q, logs, distances = _components(point, log_constants, centres, inverse_roots, degrees)
    k = 0
    while k < len(logs) - 1 and uniform > math.exp(logs[k] - log_q):
        uniform -= math.exp(logs[k] - log_q)
        k += 1
    persistence, spread = math.sqrt(1 - stride**2), stride * math.sqrt((degrees + distances[k]) / chi_square)
    candidate = np.empty(len(point))
    for i in range(len(point)):
        candidate[i] = centres[k, i] + persistence * (point[i] - centres[k, i])
        for j in range(i + 1):
            candidate[i] += spread * roots[k, i, j] * normal[j]
    return candidate, _components(candidate, log_constants, centres, inverse_roots, degrees)[0]


@njit(cache=True)
def _components(
    point: np.ndarray,
    log_constants: np.ndarray,
    centres: np.ndarray,
    inverse_roots: np.ndarray,
    degrees: float,
) -> tuple[float, np.ndarray, np.ndarray]:
    """For one point: log q, and each component's log contribution and squared distance."""
    logs, distances, log_q = np.empty(len(centres)), np.zeros(len(centres)), -np.inf
    for k in range(len(centres)):
        for i in range(len(point)):
            white = 0.0
            for j in range(i + 1):
                white += inverse_roots[k, i, j] * (point[j] - centres[k, j])
            distances[k] += white * white
        logs[k] = log_constants[k] - (degrees + len(point)) / 2 * math.log1p(distances[k] / degrees)
        log_q = np.logaddexp(log_q, logs[k])
    return log_q, logs, distances
