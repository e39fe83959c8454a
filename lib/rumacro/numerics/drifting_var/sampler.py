"""Chains in parallel from dispersed starts, extended until they agree."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rumacro.errors import ConvergenceWarning, ModelError, ParameterError
from rumacro.numerics.drifting_var.chain import Chain
from rumacro.numerics.drifting_var.densities import log_densities
from rumacro.numerics.drifting_var.model import Model, State
from rumacro.numerics.drifting_var.products import Array
from rumacro.numerics.drifting_var.summaries import local_means
from rumacro.numerics.parallel import run_tasks


class Draws(NamedTuple):
    """Each array starts with the axes (chain, draw); paths cover dates 1 to T."""

    coefficients: Array  # Θ, (T, m, n)
    drift_variances: Array  # the diagonal of Ω, (m, n)
    log_volatility: Array  # (T, n)
    sigma: Array  # (n,)
    impact: Array  # B, (n, n)


Arrays = dict[str, Array]
Watch = Callable[[Draws], Mapping[str, Array]]


class Chains:
    """Tuned chains and their draws so far, which start at `draws` each and may grow to `most_draws`.

    `log_densities` holds those of `densities`, each (chain, draw). To bound the memory, whenever more than
    `most_stored` draws a chain are held, every second one is dropped, and later ones are spaced alike.
    `precision` is the type in which the coefficients are stored, since they are most of that memory.
    """

    def __init__(
        self,
        model: Model,
        seed: int | Sequence[int],
        draws: int,
        warm_up: int,
        chains: int,
        *,
        most_draws: int,
        most_stored: float = np.inf,
        thin: int = 1,
        precision: type = np.float64,
        description: str,
    ) -> None:
        if min(draws, chains, thin) < 1 or warm_up < 0:
            raise ParameterError(
                f"draws ({draws}), chains ({chains}) and thin ({thin}) must be positive, "
                f"and warm_up ({warm_up}) not negative."
            )
        self.description, self.length = description, draws
        self._first, self._most, self._most_stored = draws, most_draws, most_stored
        self._thin, self._spacing, self._precision = thin, 1, precision
        seeds = np.random.SeedSequence(seed).spawn(chains)
        tasks = [(model, own, warm_up, draws, thin, precision) for own in seeds]
        self._chains, self._arrays = _gathered(run_tasks(_begin, tasks, description))

    @property
    def draws(self) -> Draws:
        return Draws(*(self._arrays[name] for name in Draws._fields))

    @property
    def log_densities(self) -> dict[str, Array]:
        return {name: values for name, values in self._arrays.items() if name not in Draws._fields}

    def extend(self) -> bool:
        """Lengthen each chain by half its first length or a fifth of its present one. False at the limit."""
        more = min(max(self._first // 2, self.length // 5, 1), self._most - self.length) // self._spacing
        if more < 1:
            return False
        tasks = [(chain, more, self._thin * self._spacing, self._precision) for chain in self._chains]
        self._chains, added = _gathered(run_tasks(_extend, tasks, f"{self.description}, extended"))
        self.length += more * self._spacing
        stride = 2 if self.draws.sigma.shape[1] + more > self._most_stored else 1
        for name, values in added.items():
            whole = np.concatenate([self._arrays[name], values], axis=1)
            self._arrays[name] = np.ascontiguousarray(whole[:, (whole.shape[1] - 1) % stride :: stride])
        self._spacing *= stride
        return True

    def converge(self, watch: Watch, pause: float = np.inf) -> str:
        """Extend until the watched quantities meet the standard, or the chains are `pause` draws long.

        Returns words for a miss, if one remains.
        """
        while (worst := shortfall(watch(self.draws))) and self.length < pause and self.extend():
            pass
        return worst

    def warn(self, worst: str) -> None:
        if worst:
            message = f"{self.description} has not converged after {self.length} draws a chain: {worst}."
            warnings.warn(f"{message} Ask for more draws.", ConvergenceWarning, stacklevel=3)


def sample(
    model: Model,
    seed: int | Sequence[int],
    draws: int = 500,
    warm_up: int = 200,
    chains: int = 4,
    *,
    watch: Watch | None = None,
    most_draws: int = 4000,
    thin: int = 1,
    description: str = "Drifting VAR",
) -> Draws:
    """`draws` posterior draws a chain, `thin` iterations apart, after `warm_up` that tune the sampler.

    `watch` turns draws into named (chain, draw) arrays. While any of them has an R-hat above 1.01 or a
    bulk effective sample size below 400, the chains grow, up to `most_draws`. If one
    of them, or of those in `monitored`, misses that standard in the end, a warning names the worst.
    """
    run = Chains(
        model, seed, draws, warm_up, chains, most_draws=most_draws, thin=thin, description=description
    )
    if watch:
        run.converge(watch)
    run.warn(shortfall({**monitored(run.draws), **(watch(run.draws) if watch else {})}))
    return run.draws


def monitored(
    draws: Draws, names: Sequence[object] | None = None, dates: Sequence[object] | None = None
) -> dict[str, Array]:
    """The trace of Ω, σ and B, and each series' trend and ln h at the first, middle and last date."""
    periods, n = draws.log_volatility.shape[2:]
    names = [f"of series {i + 1}" for i in range(n)] if names is None else names
    dates = [f"at date {t + 1}" for t in range(periods)] if dates is None else dates
    quantities = {"trace of Omega": draws.drift_variances.sum(axis=(2, 3))}
    for t in (0, periods // 2, periods - 1):
        trends = local_means(draws.coefficients[:, :, t])
        for i, name in enumerate(names):
            quantities[f"trend {name} {dates[t]}"] = trends[..., i]
            quantities[f"ln h {name} {dates[t]}"] = draws.log_volatility[:, :, t, i].copy()
    for i, name in enumerate(names):
        quantities[f"sigma {name}"] = draws.sigma[..., i]
        quantities |= {f"B {i + 1},{j + 1}": draws.impact[..., i, j] for j in range(i)}
    return quantities


def _begin(
    model: Model, seed: np.random.SeedSequence, warm_up: int, draws: int, thin: int, precision: type
) -> tuple[Chain, Arrays]:
    chain = Chain(model, np.random.default_rng(seed))
    chain.warm_up(warm_up)
    return _extend(chain, draws, thin, precision)


def _extend(chain: Chain, draws: int, thin: int, precision: type) -> tuple[Chain, Arrays]:
    states = []
    for _ in range(draws):
        for _ in range(thin):
            chain.advance()
        if not np.isfinite(chain.state.drift).all():
            raise ModelError(
                "The drift of the VAR's coefficients overflowed. That happens when one series is nearly "
                "a function of the others: leave it out."
            )
        states.append(tuple(vars(chain.state).values()))
    kept = State(*map(np.array, zip(*states, strict=True)))
    variances = kept.drift.diagonal(axis1=1, axis2=2).reshape(kept.path[:, 0].shape)
    coefficients: np.ndarray = kept.path[:, 1:].astype(precision)
    arrays = Draws(coefficients, variances.copy(), kept.log_volatility[:, 1:], kept.sigma, kept.impact)
    return chain, arrays._asdict() | log_densities(kept, chain.marginal.model.prior)


def _gathered(results: list[tuple[Chain, Arrays]]) -> tuple[list[Chain], Arrays]:
    chains, parts = zip(*results, strict=True)
    return list(chains), {name: np.array([part[name] for part in parts]) for name in parts[0]}


def shortfall(quantities: Mapping[str, Array]) -> str:
    """Words for the (chain, draw) quantity that is furthest from converging; none if all have."""
    from rumacro.numerics import diagnostics  # ArviZ takes seconds to import, and most workers do without

    chains, draws = next(iter(quantities.values())).shape[:2]
    if draws < 8:
        return "they are too few to judge"
    if chains == 1:  # R-hat needs two, so the chain's halves stand in
        quantities = {
            name: np.concatenate(np.split(values[:, draws % 2 :], 2, axis=1))
            for name, values in quantities.items()
        }
    return diagnostics.shortfall(diagnostics.convergence_of(quantities))
