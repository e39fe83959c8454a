"""Chains in parallel from dispersed starts, extended until they agree."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rumacro.errors import ParameterError
from rumacro.numerics.drifting_var.chain import Chain
from rumacro.numerics.drifting_var.model import Model
from rumacro.numerics.drifting_var.products import Array
from rumacro.numerics.parallel import run_tasks

LARGEST_R_HAT = 1.01
LEAST_EFFECTIVE_DRAWS = 400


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
    description: str = "Drifting VAR",
) -> Draws:
    """`draws` posterior draws a chain, after `warm_up` iterations that tune the sampler.

    `watch` turns draws into named (chain, draw) arrays. While any of them has an R-hat above 1.01 or a
    bulk effective sample size below 400, the chains grow by half of `draws`, up to `most_draws`.
    """
    if min(draws, chains) < 1 or warm_up < 0:
        raise ParameterError(
            f"draws ({draws}) and chains ({chains}) must be positive, and warm_up ({warm_up}) not negative."
        )
    seeds = np.random.SeedSequence(seed).spawn(chains)
    results = run_tasks(_begin, [(model, own, warm_up, draws) for own in seeds], description)
    blocks = [_stacked(results)]
    watched = [watch(blocks[0])] if watch else []
    done = draws
    while watch and done < most_draws and not _converged(watched):
        more = min(max(draws // 2, 1), most_draws - done)
        results = run_tasks(_extend, [(chain, more) for chain, _ in results], f"{description}, extended")
        blocks.append(_stacked(results))
        watched.append(watch(blocks[-1]))
        done += more
    return Draws(*(np.concatenate(parts, axis=1) for parts in zip(*blocks, strict=True)))


def _begin(model: Model, seed: np.random.SeedSequence, warm_up: int, draws: int) -> tuple[Chain, list[Array]]:
    chain = Chain(model, np.random.default_rng(seed))
    chain.warm_up(warm_up)
    return _extend(chain, draws)


def _extend(chain: Chain, draws: int) -> tuple[Chain, list[Array]]:
    kept = []
    for _ in range(draws):
        chain.advance()
        state = chain.state
        variances = state.drift.diagonal().reshape(state.path.shape[1:]).copy()
        kept.append((state.path[1:], variances, state.log_volatility[1:], state.sigma, state.impact))
    return chain, [np.array(values) for values in zip(*kept, strict=True)]


def _stacked(results: list[tuple[Chain, list[Array]]]) -> Draws:
    return Draws(*map(np.array, zip(*(arrays for _, arrays in results), strict=True)))


def _converged(blocks: list[Mapping[str, Array]]) -> bool:
    from rumacro.numerics import diagnostics  # ArviZ takes seconds to import, and workers do without

    joined = {name: np.concatenate([block[name] for block in blocks], axis=1) for name in blocks[0]}
    frame = diagnostics.convergence(diagnostics.to_inference_data(joined))
    return bool(((frame.r_hat <= LARGEST_R_HAT) & (frame.ess_bulk >= LEAST_EFFECTIVE_DRAWS)).all())
