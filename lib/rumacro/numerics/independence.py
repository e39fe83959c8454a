"""Independence Metropolis-Hastings, for a few parameters whose likelihood takes many points at once.

The proposal does not depend on where a chain is, so all of a chain's candidates are evaluated in a few
array operations, with no gradient and nothing to compile. It is a Student mixture: first Laplace's
approximation at the peak nearest the start, then refitted to its own importance-weighted draws (Cappé et
al., 2008), tempered while a few of them carry the weight. Each chain is thinned until its draws are nearly
independent, and the weights of all candidates give the marginal density.

It explores one peak, and suits up to about ten parameters. For more, or for several peaks, see `mcmc`.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import optimize
from threadpoolctl import threadpool_limits

from rumacro.errors import ModelError
from rumacro.numerics import evidence, mixture
from rumacro.numerics.mixture import Mixture
from rumacro.numerics.parallel import run_tasks
from rumacro.numerics.priors import JointPrior, Prior

CHAINS = 4
PILOT = 2400  # candidates in a round of tuning

_ROUNDS, _PLAIN_ROUNDS = 25, 3  # at most, and how many must need no tempering
_LEAST_SHARE = 0.25  # of a round's candidates that its weights must be worth
_WIDE, _WIDE_WEIGHT = 2.5, 0.04  # a component that keeps the weights small in any tail that the fit missed
_EFFECTIVE_CANDIDATES, _MOST_THINNING = 5, 60  # for each draw that is kept
_WARM_UP = 200
_BLOCK = 2000  # points whose arrays fit in the processor's cache
_STEP = 1e-4

Density = Callable[[np.ndarray], np.ndarray]


class Sample(NamedTuple):
    """`points` is (chain, draw, n); the log marginal density comes with its Monte Carlo error."""

    points: np.ndarray
    log_marginal: float
    log_marginal_error: float


class _Target:
    """The posterior in unbounded coordinates u, which are zero at the start and in units of the prior."""

    def __init__(self, log_likelihood: Density, priors: Mapping[str, Prior], start: np.ndarray) -> None:
        self._log_likelihood, self._prior = log_likelihood, JointPrior(priors)
        self._origin = self._prior.unconstrain(start)
        spreads = np.array([prior.sd for prior in priors.values()])
        self._unit = np.minimum(1, spreads / self._prior.slopes(self._origin)[0])

    def parameters(self, u: np.ndarray) -> np.ndarray:
        return self._prior.constrain_all(self._origin + self._unit * u)[0]

    def __call__(self, u: np.ndarray) -> np.ndarray:
        x, log_prior, log_jacobian = self._prior.constrain_all(self._origin + self._unit * u)
        with np.errstate(all="ignore"):  # a point where the arithmetic fails has no mass
            total = log_prior + log_jacobian + np.log(self._unit).sum() + self._log_likelihood(x)
        return np.where(np.isfinite(total), total, -np.inf)


def sample(
    log_likelihood: Density,
    priors: Mapping[str, Prior],
    start: np.ndarray,
    draws: int,
    seed: int | np.random.SeedSequence,
    pilot: int = PILOT,
) -> Sample:
    """Four chains of `draws`. `log_likelihood` maps (points, n), in the order of `priors`, to (points,)."""
    target = _Target(log_likelihood, priors, start)
    tuning, *streams = np.random.default_rng(seed).spawn(1 + CHAINS)
    with threadpool_limits(1):
        proposal, share = _tune(target, _laplace(target, len(priors)), pilot, tuning)
    thinning = min(math.ceil(_EFFECTIVE_CANDIDATES / share), _MOST_THINNING)
    tasks = [(target, proposal, draws, thinning, rng) for rng in streams]
    points, log_weights = zip(*run_tasks(_chain, tasks, "Chains", one_process=True), strict=True)
    return Sample(np.array(points), *evidence.importance_sampling(np.concatenate(log_weights)))


def _laplace(target: _Target, n: int) -> Mixture:
    """The search takes the curvature at the start for its own, so that it does not leap to another peak."""
    moves = _STEP * np.eye(n)

    def descent(u: np.ndarray) -> tuple[float, np.ndarray]:
        heights = target(u + np.vstack([np.zeros(n), moves, -moves]))
        if not np.isfinite(heights).all():
            return math.inf, np.zeros(n)
        return -heights[0], (heights[n + 1 :] - heights[1 : n + 1]) / (2 * _STEP)

    def around(u: np.ndarray) -> Mixture:
        change = np.array([descent(u + move)[1] - descent(u - move)[1] for move in moves])
        curvatures, axes = np.linalg.eigh((change + change.T) / (4 * _STEP))
        return mixture.around([u], [axes * np.abs(curvatures) @ axes.T])

    if descent(np.zeros(n))[0] == math.inf:
        raise ModelError("The posterior has no density where the sampler starts. Try less extreme priors.")
    root = around(np.zeros(n)).roots[0]

    def whitened(v: np.ndarray) -> tuple[float, np.ndarray]:
        depth, slope = descent(root @ v)
        return depth, slope @ root

    with np.errstate(invalid="ignore"):  # the line search backs away from an infinite depth
        return around(root @ optimize.minimize(whitened, np.zeros(n), jac=True, method="BFGS", tol=1e-2).x)


def _tune(target: _Target, peak: Mixture, size: int, rng: np.random.Generator) -> tuple[Mixture, float]:
    """A proposal, and the share of its candidates that they are worth as independent draws."""
    proposal, plain = _widened(peak), 0
    for _ in range(_ROUNDS):
        points, log_weights = _candidates(target, proposal, size, rng)
        if not np.isfinite(log_weights).any():
            raise ModelError("The posterior has no density around its peak. Try less extreme priors.")
        share, power = _effective_share(log_weights), 1.0
        while power > 1e-9 and _effective_share(power * log_weights) < _LEAST_SHARE:
            power *= 0.7
        if (plain := plain + (power == 1)) == _PLAIN_ROUNDS:
            break
        totals = np.exp(power * (log_weights - log_weights.max())).cumsum()
        resampled = points[totals.searchsorted((np.arange(size) + rng.random()) / size * totals[-1])]
        proposal = _widened(mixture.fit(resampled, peak, scouting=0.1))
    return proposal, share


def _widened(fitted: Mixture) -> Mixture:
    centre = fitted.weights @ fitted.centres
    offsets = fitted.centres - centre
    overall = (
        np.tensordot(fitted.weights, fitted.roots @ fitted.roots.mT, 1) + offsets.T * fitted.weights @ offsets
    )
    return Mixture(
        np.append((1 - _WIDE_WEIGHT) * fitted.weights, _WIDE_WEIGHT),
        np.vstack([fitted.centres, centre]),
        np.vstack([fitted.roots, [_WIDE * np.linalg.cholesky(overall)]]),
    )


def _effective_share(log_weights: np.ndarray) -> float:
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.mean() ** 2 / (weights**2).mean())


def _candidates(
    target: _Target, proposal: Mixture, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    points = proposal.draw(count, rng)
    blocks = np.split(points, range(_BLOCK, count, _BLOCK))
    return points, np.concatenate([target(block) - proposal.log_density(block) for block in blocks])


def _chain(
    target: _Target, proposal: Mixture, draws: int, thinning: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The parameters at the draws that are kept, and the log weight of every candidate."""
    points, log_weights = _candidates(target, proposal, _WARM_UP + draws * thinning, rng)
    heights, allowances = log_weights.tolist(), rng.standard_exponential(len(points)).tolist()
    current, path = 0, []
    for step, (height, allowance) in enumerate(zip(heights, allowances, strict=True)):
        if height + allowance > heights[current]:
            current = step
        path.append(current)
    return target.parameters(points[path[_WARM_UP::thinning]]), log_weights
