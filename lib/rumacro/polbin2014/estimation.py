"""Posterior modes and chains for several specifications or data sets at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd

from rumacro.numerics import evidence, mcmc, mixture
from rumacro.numerics.mode import Mode, find_modes, highest_mode
from rumacro.numerics.parallel import run_tasks
from rumacro.numerics.priors import JointPrior
from rumacro.polbin2014.model import OBSERVABLES
from rumacro.polbin2014.parameters import Parameters
from rumacro.polbin2014.specifications import Specification

__all__ = ["Estimate", "Problem", "Search", "sample", "search", "search_again"]

CHAINS = 4
BATCHES = 20  # of consecutive draws, for Monte Carlo errors
MAX_LEGS = 10
_WARM_UP = 400

# The estimates of the log marginal density, and their names among the attributes of ArviZ data.
_DENSITIES = {
    "Laplace": "log_marginal_density_laplace",
    "importance sampling": "log_marginal_density",
    "its standard error": "log_marginal_density_mcse",
    "modified harmonic mean": "log_marginal_density_harmonic",
}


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
    def reported(self) -> pd.Series:
        """The estimates, and the values that the user holds in place of some."""
        return pd.Series(self.estimates.to_dict() | self.problem.specification.held_values)

    @property
    def parameters(self) -> Parameters:
        return self.problem.specification.parameters(self.estimates.to_dict())


@dataclass(frozen=True)
class Estimate:
    """`chains` is (chain, draw, parameter); `evidence` holds the log marginal densities.

    `shortfall` says how chains that were meant to converge did not.
    """

    search: Search
    chains: np.ndarray
    evidence: dict[str, float]
    log_likelihood: np.ndarray | None = field(default=None, repr=False)  # (chain, draw)
    shortfall: str = ""

    @classmethod
    def of(cls, data: Any, specification: Specification, observables: pd.DataFrame) -> "Estimate":
        """From what `estimate` returned for this specification and these observables."""
        parts = [data.modes[part.name].to_numpy() for part in fields(Mode)]
        modes = [Mode(*(x if np.ndim(x) else x.item() for x in mode)) for mode in zip(*parts, strict=True)]
        return cls(
            Search(Problem(specification, observables), modes),
            np.stack([data.posterior[name].to_numpy() for name in specification.prior.names], axis=-1),
            {name: data.attrs[attribute] for name, attribute in _DENSITIES.items()},
            data.log_likelihood["observables"].to_numpy(),
        )

    @property
    def draws(self) -> pd.DataFrame:
        return pd.DataFrame(np.vstack(list(self.chains)), columns=self.search.estimates.index)

    @property
    def reported(self) -> pd.DataFrame:
        """The draws, and a constant column for each value that the user holds."""
        return self.draws.assign(**self.search.problem.specification.held_values)

    @property
    def mean(self) -> Parameters:
        return self.search.problem.specification.parameters(self.draws.mean().to_dict())

    def spaced(self, count: int) -> list[Parameters]:
        """Up to `count` draws, evenly spaced through the chains."""
        draws = self.draws
        chosen = draws.iloc[np.linspace(0, len(draws) - 1, min(count, len(draws))).astype(int)]
        return [self.search.problem.specification.parameters(row) for row in chosen.to_dict("records")]

    def inference_data(self) -> Any:
        """ArviZ data. The likelihood is one term, since the quarters are not independent."""
        import xarray as xr

        from rumacro.numerics.diagnostics import to_inference_data  # ArviZ takes seconds to import

        specification, observables, _ = self.search.problem
        priors, observed = specification.prior.marginals, observables[OBSERVABLES].astype(float)
        draws = dict(zip(priors, np.moveaxis(self.chains, 2, 0), strict=True))
        axes = ("mode", "parameter", "other_parameter")
        parts = {
            part.name: np.array([getattr(m, part.name) for m in self.search.modes]) for part in fields(Mode)
        }
        data = to_inference_data(draws)
        data.add_groups(
            log_prior={name: prior.log_density(draws[name]) for name, prior in priors.items()},
            observed_data=xr.Dataset(
                {name: ("quarter", series.to_numpy()) for name, series in observed.items()},
                {"quarter": list(map(str, observed.index))},
            ),
        )
        if self.log_likelihood is not None:
            data.add_groups(log_likelihood={"observables": self.log_likelihood})
        modes = xr.Dataset(
            {name: (axes[: x.ndim], x) for name, x in parts.items()}, {"parameter": list(priors)}
        )
        data.extend(type(data)(modes=modes))
        data.attrs |= {_DENSITIES[name]: float(value) for name, value in self.evidence.items()}
        return data


def search(problems: Mapping[str, Problem], starts: int, seed: int) -> dict[str, Search]:
    """The modes of each problem, from its guesses and `starts` draws from the prior."""
    tasks = [(problem, starts, _stream(seed, name, 0)) for name, problem in problems.items()]
    return dict(zip(problems, run_tasks(search_one, tasks, "modes", len(tasks) == 1), strict=True))


def sample(searches: Mapping[str, Search], draws: int, seed: int, least_ess: int = 0) -> dict[str, Estimate]:
    """Tune a proposal for each problem in `draws` / 2 steps, then share `draws` among its chains.

    With `least_ess`, chains that fall short of it, or have an R-hat above 1.01, go on for as many steps
    again, at most nine times.
    """
    tasks = [(found, draws // 2, _stream(seed, name, 1)) for name, found in searches.items()]
    proposals = dict(zip(searches, run_tasks(tune_one, tasks, "tuning", len(tasks) == 1), strict=True))
    chains: dict[tuple[str, int], mcmc.Chain] = {}
    estimates, unfinished = {}, list(searches)
    for leg in range(MAX_LEGS):
        legs = {
            (name, number): (
                searches[name].problem,
                proposals[name],
                draws // CHAINS,
                _stream(seed, name, 2 + CHAINS * leg + number),
                chains.get((name, number)),
            )
            for name in unfinished
            for number in range(CHAINS)
        }
        chains.update(zip(legs, run_tasks(chain_one, legs.values(), "chains"), strict=True))
        for name in unfinished:
            estimates[name] = _combine(searches[name], [chains[name, number] for number in range(CHAINS)])
        if not least_ess:
            break
        for name in list(unfinished):
            estimates[name], is_enough = _judged(estimates[name], least_ess)
            if is_enough:
                unfinished.remove(name)
        if not unfinished:
            break
    return estimates


def search_one(problem: Problem, starts: int, seed: mcmc.Seed) -> Search:
    posterior, rng = problem.specification.posterior(problem.observables), np.random.default_rng(seed)
    means = problem.specification.prior_means.to_dict()
    guesses = [_start(posterior.prior, guess, means) for guess in problem.guesses]
    drawn = [posterior.prior.draw(rng, tail=0.02) for _ in range(starts)]
    return Search(problem, find_modes(posterior, guesses + drawn))


def search_again(known: Search, observables: pd.DataFrame, hills: Sequence[Mapping[str, float]]) -> Search:
    """The highest mode on other data, from the known one with each of `hills` put in."""
    problem = Problem(known.problem.specification, observables)
    posterior, mode = problem.specification.posterior(observables), known.estimates.to_dict()
    starts = [_start(posterior.prior, hill, mode) for hill in hills]
    return Search(problem, [highest_mode(posterior, starts, known.best)])


def tune_one(found: Search, steps: int, seed: mcmc.Seed) -> mixture.Mixture:
    posterior = found.problem.specification.posterior(found.problem.observables)
    modes = mixture.around([mode.z for mode in found.modes], [mode.precision for mode in found.modes])
    return mcmc.tune(posterior.log_density, modes, steps, seed, posterior.gradient)


def chain_one(
    problem: Problem,
    proposal: mixture.Mixture,
    draws: int,
    seed: mcmc.Seed,
    earlier: mcmc.Chain | None = None,
) -> mcmc.Chain:
    """A new chain after a warm-up, or `earlier` carried on."""
    posterior = problem.specification.posterior(problem.observables)
    if earlier is None:
        return mcmc.run_chain(posterior.log_density, proposal, draws, min(draws, _WARM_UP), seed)
    chain = mcmc.run_chain(posterior.log_density, proposal, draws, 0, seed, earlier.points[-1])
    points, log_density, log_weights = map(np.concatenate, zip(earlier[:3], chain[:3], strict=True))
    return mcmc.Chain(points, log_density, log_weights, chain.acceptance)


def _start(prior: JointPrior, guess: Mapping[str, float], otherwise: Mapping[str, float]) -> np.ndarray:
    """The guess, wherever it has a value that the prior allows."""
    allowed = {n: x for n, x in guess.items() if (p := prior.marginals.get(n)) and p.low < x < p.high}
    # A mode on a bound may have been rounded onto it.
    inside = {n: np.clip(otherwise[n], p.low + 1e-12, p.high - 1e-12) for n, p in prior.marginals.items()}
    return np.array(list((inside | allowed).values()))


def _judged(estimate: Estimate, least_ess: int) -> tuple[Estimate, bool]:
    """The estimate with its shortfall from the usual standard, and whether it meets ours."""
    from rumacro.numerics.diagnostics import convergence, shortfall

    table = convergence(estimate.inference_data())
    return replace(estimate, shortfall=shortfall(table)), not shortfall(table, least_ess)


def _combine(found: Search, chains: list[mcmc.Chain]) -> Estimate:
    points, log_density, log_weights = (
        np.concatenate([chain[part] for chain in chains]) for part in range(3)
    )
    sampled, harmonic = evidence.importance_sampling(log_weights), evidence.harmonic_mean(points, log_density)
    densities = dict(zip(_DENSITIES, (found.best.laplace, *sampled, harmonic), strict=True))
    draws, log_prior, log_jacobian = found.problem.specification.prior.constrain_all(points)
    log_likelihood = (log_density - log_prior - log_jacobian).reshape(CHAINS, -1)
    return Estimate(found, draws.reshape(*log_likelihood.shape, -1), densities, log_likelihood)


def _stream(seed: int, name: str, stage: int) -> np.random.SeedSequence:
    """A stream that depends on the problem's name, not on which other problems run beside it."""
    return np.random.SeedSequence([seed, crc32(name.encode()), stage])
