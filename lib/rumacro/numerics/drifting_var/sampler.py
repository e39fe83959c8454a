"""Chains in parallel from dispersed starts, extended until they agree."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rumacro.errors import ConvergenceWarning, ModelError, ParameterError
from rumacro.numerics.drifting_var.chain import Chain
from rumacro.numerics.drifting_var.model import Model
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


def sample(
    model: Model,
    seed: int | Sequence[int],
    draws: int = 500,
    warm_up: int = 200,
    chains: int = 4,
    *,
    watch: Callable[[Draws], Mapping[str, Array]] | None = None,
    most_draws: int = 4000,
    thin: int = 1,
    description: str = "Drifting VAR",
) -> Draws:
    """`draws` posterior draws a chain, `thin` iterations apart, after `warm_up` that tune the sampler.

    `watch` turns draws into named (chain, draw) arrays. While any of them has an R-hat above 1.01 or a
    bulk effective sample size below 400, the chains grow by half of `draws`, up to `most_draws`. If one
    of them, or of those in `monitored`, misses that standard in the end, a warning names the worst.
    """
    if min(draws, chains, thin) < 1 or warm_up < 0:
        raise ParameterError(
            f"draws ({draws}), chains ({chains}) and thin ({thin}) must be positive, "
            f"and warm_up ({warm_up}) not negative."
        )
    seeds = np.random.SeedSequence(seed).spawn(chains)
    results = run_tasks(_begin, [(model, own, warm_up, draws, thin) for own in seeds], description)
    whole = _stacked(results)
    while watch and (left := most_draws - whole.sigma.shape[1]) > 0 and _shortfall(watch(whole)):
        more = min(max(draws // 2, 1), left)
        tasks = [(chain, more, thin) for chain, _ in results]
        results = run_tasks(_extend, tasks, f"{description}, extended")
        whole = Draws(*(np.concatenate(pair, axis=1) for pair in zip(whole, _stacked(results), strict=True)))
    if worst := _shortfall({**monitored(whole), **(watch(whole) if watch else {})}):
        message = f"{description} has not converged after {whole.sigma.shape[1]} draws a chain: {worst}."
        warnings.warn(f"{message} Ask for more draws.", ConvergenceWarning, stacklevel=2)
    return whole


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
    model: Model, seed: np.random.SeedSequence, warm_up: int, draws: int, thin: int
) -> tuple[Chain, list[Array]]:
    chain = Chain(model, np.random.default_rng(seed))
    chain.warm_up(warm_up)
    return _extend(chain, draws, thin)


def _extend(chain: Chain, draws: int, thin: int) -> tuple[Chain, list[Array]]:
    kept = []
    for _ in range(draws):
        for _ in range(thin):
            chain.advance()
        state = chain.state
        if not np.isfinite(state.drift).all():
            raise ModelError(
                "The drift of the VAR's coefficients overflowed. That happens when one series is nearly "
                "a function of the others: leave it out."
            )
        variances = state.drift.diagonal().reshape(state.path.shape[1:]).copy()
        kept.append((state.path[1:], variances, state.log_volatility[1:], state.sigma, state.impact))
    return chain, [np.array(values) for values in zip(*kept, strict=True)]


def _stacked(results: list[tuple[Chain, list[Array]]]) -> Draws:
    return Draws(*map(np.array, zip(*(arrays for _, arrays in results), strict=True)))


def _shortfall(quantities: Mapping[str, Array]) -> str:
    from rumacro.numerics import diagnostics  # ArviZ takes seconds to import, and most workers do without

    chains, draws = next(iter(quantities.values())).shape[:2]
    if draws < 8:
        return "they are too few to judge"
    if chains == 1:  # R-hat needs two, so the chain's halves stand in
        quantities = {
            name: np.concatenate(np.split(values[:, draws % 2 :], 2, axis=1))
            for name, values in quantities.items()
        }
    return diagnostics.shortfall(diagnostics.convergence(diagnostics.to_inference_data(quantities)))
