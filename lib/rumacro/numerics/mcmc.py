"""Metropolis-Hastings around a fixed Student mixture q that approximates the posterior p.

Every other step proposes an independent draw from q, which can cross the whole posterior at once. Such steps
stick wherever q is too thin, so two local ones come between them: a random walk, and a jump of one
coordinate that carries the others along their regression on it. The jump prefers a coordinate that is far
in its tail, which is where chains stick. Nothing adapts while a chain runs.

Given the gradient, tuning also fits a `surrogate` of it. Most steps then glide along that, which gives
several times the effective draws for one evaluation of p; the other three kinds take turns between them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from rumacro.errors import ModelError
from rumacro.numerics import surrogate
from rumacro.numerics.mixture import Mixture, fit

_TUNING_ROUNDS = (0.04, 0.04, 0.06, 0.08, 0.1, 0.13, 0.15, 0.2, 0.2)  # shares of the tuning steps
_CYCLE = ("independent", "walk", "independent", "jump")
_GUIDED_CYCLE = tuple(
    kind for local in ("jump", "walk") for kind in ("glide", "independent", "glide", "glide", local)
)
_GRADIENTS = 400  # at most, in a round of tuning
_STRIDE = (0.4, 2.8)  # of the walk, times 1/√n: around the optimal 2.38, and shorter for narrow places
_JUMP = 1.5  # in standard deviations of the coordinate
_TAIL_PREFERENCE = 1.5

Seed = int | np.random.SeedSequence | np.random.Generator


class Chain(NamedTuple):
    """The draws after warm-up, (draws, n), with log p at each; and log w of every independent proposal."""

    points: np.ndarray
    log_density: np.ndarray
    log_weights: np.ndarray
    acceptance: float


@dataclass(frozen=True)
class Guided(Mixture):
    """A mixture with a field to glide along."""

    field: surrogate.Field


def tune(
    log_density: Callable[[np.ndarray], float],
    modes: Mixture,
    steps: int,
    seed: Seed,
    gradient: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Mixture:
    """A proposal for `run_chain`, refitted to the draws of one pilot chain of about `steps` steps."""
    rng = np.random.default_rng(seed)
    proposal, draws = modes, modes.centres[:1]
    visited: list[np.ndarray] = []
    gradients: list[np.ndarray] = []
    for share in _TUNING_ROUNDS:
        pilot = run_chain(log_density, proposal, math.ceil(share * steps), 0, rng, start=draws[-1])
        draws = np.vstack([draws, pilot.points])
        settled = draws[len(draws) // 8 :]
        proposal = fit(settled, modes, scouting=0.1 if len(draws) > steps else 0.2)
        if gradient is not None:
            distinct = np.unique(pilot.points, axis=0)
            visited += list(rng.permutation(distinct)[:_GRADIENTS])
            gradients += map(gradient, visited[len(gradients) :])
            field = surrogate.fit(np.array(visited), np.array(gradients), *_moments(settled, modes))
            proposal = Guided(proposal.weights, proposal.centres, proposal.roots, field)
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
    rng, steps = np.random.default_rng(seed), warmup + draws
    point = _dispersed_start(log_density, proposal, rng) if start is None else start
    log_p, log_q = log_density(point), None  # log q is computed only when an independent step needs it

    # The field knows nothing of the far tails, where a dispersed chain starts.
    later = _GUIDED_CYCLE if isinstance(proposal, Guided) else _CYCLE
    kinds = [*islice(cycle(_CYCLE), warmup), *islice(cycle(later), warmup, steps)]
    fresh = proposal.draw(kinds.count("independent"), rng)
    independent = zip(fresh, proposal.log_density(fresh).tolist(), strict=True)
    local = _LocalMoves(proposal, rng)
    moves: dict[str, Callable[[np.ndarray], tuple[np.ndarray, float]]] = {
        "walk": local.walk,
        "jump": local.jump,
    }
    if isinstance(proposal, Guided):
        moves["glide"] = partial(proposal.field.glide, rng=rng)
    points, densities, log_weights, accepted = np.empty((steps, len(point))), np.empty(steps), [], 0
    for step, kind in enumerate(kinds):
        if kind == "independent":
            candidate, candidate_log_q = next(independent)
            log_q = proposal.log_density_at(point) if log_q is None else log_q
            hastings = log_q - candidate_log_q
        else:
            candidate, hastings = moves[kind](point)
            candidate_log_q = None
        candidate_log_p = log_density(candidate)
        if candidate_log_q is not None:
            log_weights.append(candidate_log_p - candidate_log_q)
        if candidate_log_p - log_p + hastings > -rng.standard_exponential():
            point, log_p, log_q = candidate, candidate_log_p, candidate_log_q
            accepted += 1
        points[step], densities[step] = point, log_p
    return Chain(points[warmup:], densities[warmup:], np.array(log_weights), accepted / steps)


class _LocalMoves:
    """Each move returns a candidate and the log ratio of the reverse proposal's density to its own."""

    def __init__(self, proposal: Mixture, rng: np.random.Generator) -> None:
        self._rng, self._centre = rng, proposal.weights @ proposal.centres
        within = np.tensordot(proposal.weights, proposal.roots @ proposal.roots.mT, 1)
        offsets = proposal.centres - self._centre
        overall = within + offsets.T * proposal.weights @ offsets
        self._root = np.linalg.cholesky(within / len(within))
        self._sd = np.sqrt(overall.diagonal())
        self._regressions = overall / self._sd[:, None]

    def walk(self, point: np.ndarray) -> tuple[np.ndarray, float]:
        return point + self._rng.uniform(*_STRIDE) * self._root.dot(
            self._rng.standard_normal(len(point))
        ), 0.0

    def jump(self, point: np.ndarray) -> tuple[np.ndarray, float]:
        odds = self._odds(point)
        totals = odds.cumsum()
        chosen = totals.searchsorted(self._rng.random() * totals[-1])
        candidate = point + _JUMP * self._rng.standard_normal() * self._regressions[chosen]
        back = self._odds(candidate)
        return candidate, math.log(back[chosen] / back.sum() * totals[-1] / odds[chosen])

    def _odds(self, point: np.ndarray) -> np.ndarray:
        return np.exp(_TAIL_PREFERENCE * np.minimum(np.abs(point - self._centre) / self._sd, 5.0))


def _moments(draws: np.ndarray, modes: Mixture) -> tuple[np.ndarray, np.ndarray]:
    """The mean and covariance of the draws. The latter leans on the highest mode's while they are few."""
    centre, pseudo_draws = draws.mean(axis=0), 20 * draws.shape[1]
    squares = (draws - centre).T @ (draws - centre) + pseudo_draws * modes.roots[0] @ modes.roots[0].T
    return centre, squares / (len(draws) + pseudo_draws)


def _dispersed_start(
    log_density: Callable[[np.ndarray], float], proposal: Mixture, rng: np.random.Generator
) -> np.ndarray:
    centre = proposal.weights @ proposal.centres
    for point in centre + 2 * (proposal.draw(100, rng) - centre):
        if math.isfinite(log_density(point)):
            return point
    raise ModelError("No chain could start: the model has no solution at 100 points around the mode.")
