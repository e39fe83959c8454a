"""Posterior modes and chains for several specifications or data sets at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd

from rumacro.numerics import evidence, mcmc, mixture
from rumacro.numerics.mode import Mode, find_modes, highest_mode
from rumacro.numerics.parallel import run_tasks
from rumacro.polbin2014.parameters import Parameters
from rumacro.polbin2014.specifications import Specification

CHAINS = 4
MAX_LEGS = 5
THINNING = 5  # well below the autocorrelation time, so it saves memory and loses next to nothing


class Problem(NamedTuple):
    """`guesses` are starting points for the mode search, beside those drawn from the prior."""

    specification: Specification
    observables: pd.DataFrame
    guesses: Sequence[Mapping[str, float]] = ()


@dataclass(frozen=True)
class Search:
    """The modes found for a problem, highest first."""

    problem: Problem
    modes: list[Mode]

    @property
    def best(self) -> Mode:
        return self.modes[0]

    @property
    def estimates(self) -> pd.Series:
        return pd.Series(self.best.x, self.problem.specification.prior.names)

    @property
    def parameters(self) -> Parameters:
        return self.problem.specification.parameters(self.estimates.to_dict())


@dataclass(frozen=True)
class Estimate:
    """`chains` is (chain, draw, parameter), thinned; `evidence` holds the log marginal densities."""

    search: Search
    chains: np.ndarray
    evidence: dict[str, float]

    @property
    def draws(self) -> pd.DataFrame:
        return pd.DataFrame(np.vstack(list(self.chains)), columns=self.search.estimates.index)

    @property
    def mean(self) -> Parameters:
        return self.search.problem.specification.parameters(self.draws.mean().to_dict())

    def spaced(self, count: int) -> list[Parameters]:
        """Up to `count` draws, evenly spaced through the chains."""
        draws = self.draws
        chosen = draws.iloc[np.linspace(0, len(draws) - 1, min(count, len(draws))).astype(int)]
        return [self.search.problem.specification.parameters(row) for row in chosen.to_dict("records")]

    def inference_data(self) -> Any:
        """The chains as ArviZ data."""
        from rumacro.numerics.diagnostics import to_inference_data  # ArviZ takes seconds to import

        names = self.search.estimates.index
        return to_inference_data(dict(zip(names, np.moveaxis(self.chains, 2, 0), strict=True)))


def search(problems: Mapping[str, Problem], starts: int, seed: int) -> dict[str, Search]:
    """The modes of each problem, from its guesses and `starts` draws from the prior."""
    tasks = [(problem, starts, _stream(seed, name, 0)) for name, problem in problems.items()]
    return dict(zip(problems, run_tasks(search_one, tasks, "modes"), strict=True))


def sample(searches: Mapping[str, Search], draws: int, seed: int, least_ess: int = 0) -> dict[str, Estimate]:
    """Tune a proposal for each problem in 2 × `draws` steps, then run its chains for `draws` steps each.

    With `least_ess`, chains that fall short of it, or have an R-hat above 1.01, go on for as many steps
    again, at most four times.
    """
    tasks = [(found, 2 * draws, _stream(seed, name, 1)) for name, found in searches.items()]
    proposals = dict(zip(searches, run_tasks(tune_one, tasks, "tuning"), strict=True))
    chains: dict[tuple[str, int], mcmc.Chain] = {}
    estimates, unfinished = {}, list(searches)
    for leg in range(MAX_LEGS):
        legs = {
            (name, number): (
                searches[name].problem,
                proposals[name],
                draws,
                _stream(seed, name, 2 + CHAINS * leg + number),
                chains.get((name, number)),
            )
            for name in unfinished
            for number in range(CHAINS)
        }
        chains.update(zip(legs, run_tasks(chain_one, legs.values(), "chains"), strict=True))
        for name in unfinished:
            estimates[name] = _combine(searches[name], [chains[name, number] for number in range(CHAINS)])
        unfinished = [name for name in unfinished if least_ess and not _converged(estimates[name], least_ess)]
        if not unfinished:
            break
    return estimates


def search_one(problem: Problem, starts: int, seed: mcmc.Seed) -> Search:
    posterior, rng = problem.specification.posterior(problem.observables), np.random.default_rng(seed)
    marginals = posterior.prior.marginals.items()
    guesses = [np.array([guess.get(name, p.mean) for name, p in marginals]) for guess in problem.guesses]
    drawn = [posterior.prior.draw(rng, tail=0.02) for _ in range(starts)]
    return Search(problem, find_modes(posterior, guesses + drawn))


def search_again(known: Search, observables: pd.DataFrame, hills: Sequence[Mapping[str, float]]) -> Search:
    """The highest mode on other data, from the known one with each of `hills` put in."""
    problem = Problem(known.problem.specification, observables)
    mode = known.estimates.to_dict()
    starts = [np.array([hill.get(name, value) for name, value in mode.items()]) for hill in hills]
    return Search(problem, [highest_mode(problem.specification.posterior(observables), starts, known.best)])


def tune_one(found: Search, steps: int, seed: mcmc.Seed) -> mixture.Mixture:
    posterior = found.problem.specification.posterior(found.problem.observables)
    modes = mixture.around([mode.z for mode in found.modes], [mode.precision for mode in found.modes])
    return mcmc.tune(posterior.log_density, modes, steps, seed)


def chain_one(
    problem: Problem,
    proposal: mixture.Mixture,
    draws: int,
    seed: mcmc.Seed,
    earlier: mcmc.Chain | None = None,
) -> mcmc.Chain:
    """A thinned chain: a new one after a warm-up, or `earlier` carried on."""
    posterior = problem.specification.posterior(problem.observables)
    warmup, start = (max(100, draws // 50), None) if earlier is None else (0, earlier.points[-1])
    chain = mcmc.run_chain(posterior.log_density, proposal, draws, warmup, seed, start)
    kept = [chain.points[::THINNING].copy(), chain.log_density[::THINNING], chain.log_weights]
    if earlier is not None:
        kept = [np.concatenate(parts) for parts in zip(earlier[:3], kept, strict=True)]
    points, log_density, log_weights = kept
    return mcmc.Chain(points, log_density, log_weights, chain.acceptance)


def _converged(estimate: Estimate, least_ess: int) -> bool:
    from rumacro.numerics.diagnostics import convergence, shortfall

    return not shortfall(convergence(estimate.inference_data()), least_ess)


def _combine(found: Search, chains: list[mcmc.Chain]) -> Estimate:
    prior = found.problem.specification.prior
    points, log_density, log_weights = (
        np.concatenate([chain[part] for chain in chains]) for part in range(3)
    )
    value, error = evidence.importance_sampling(log_weights)
    densities = {
        "Laplace": found.best.laplace,
        "importance sampling": value,
        "its standard error": error,
        "modified harmonic mean": evidence.harmonic_mean(points, log_density),
    }
    draws = np.array([[prior.constrain(z)[0] for z in chain.points] for chain in chains])
    return Estimate(found, draws, densities)


def _stream(seed: int, name: str, stage: int) -> np.random.SeedSequence:
    """A stream that depends on the problem's name, not on which other problems run beside it."""
    return np.random.SeedSequence([seed, crc32(name.encode()), stage])
