"""Independent draws: from the prior, and from the posterior when the data count as two observations.

With two observations psi has a sharp peak and tails that span three orders of magnitude, on which a chain
crawls. The other elasticities stay close to their priors, which suits importance sampling.
"""

from dataclasses import replace

import numpy as np

from rumacro.eliseev2021.national.likelihood import log_likelihood, polynomials
from rumacro.eliseev2021.national.model import Array
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.national.results import blocks, stack
from rumacro.eliseev2021.national.variants import Variant

__all__ = ["sample_prior", "sample_two_observations"]

_PROPOSALS_PER_DRAW = 25


def sample_prior(variant: Variant, size: int, seed: int) -> dict[str, Array]:
    """The elasticities, and any standard deviation whose prior is not flat."""
    rng = np.random.default_rng(seed)
    gammas = {name: rng.gamma((m / sd) ** 2, sd**2 / m, size) for name, (m, sd) in variant.priors.items()}
    revised = {name: prior.quantile(rng.uniform(size=size)) for name, prior in variant.revised.items()}
    fixed = {name: np.full(size, value) for name, value in variant.fixed.items()}
    return gammas | {"psi": rng.uniform(size=size)} | revised | fixed


def sample_two_observations(mode: Mode, size: int, seed: int) -> tuple[dict[str, Array], float]:
    """Resampled draws over all delta above 1, and the effective number of weighted proposals behind them.

    Each period's growth is one independent observation. Proposals come from the priors, but psi's flat one
    gives way to the density 1 / hypot(psi - centre, scale), the shape that the CPI's error gives it.
    """
    variant = replace(mode.variant, interpolated=False)
    rng = np.random.default_rng([seed, 1])
    count = _PROPOSALS_PER_DRAW * size
    proposals = sample_prior(variant, count, seed)
    log_weights = np.zeros(count)
    if "psi" in variant.free and "psi" not in variant.revised:
        centre, error = mode.estimates()["psi"]
        scale = error * np.sqrt(len(mode.variant.design))
        low, high = np.arcsinh((np.array([0, 1]) - centre) / scale)
        proposals["psi"] = centre + scale * np.sinh(rng.uniform(low, high, count))
        log_weights = np.log(np.hypot(proposals["psi"] - centre, scale))

    terms = polynomials(variant, integrated=True)
    log_weights += np.concatenate(
        [log_likelihood(variant.logs(block), terms) for block in blocks(stack(proposals))]
    )
    weights = np.exp(log_weights - log_weights.max())
    if (substitutes := proposals["delta"] > 1).any():  # as the paper assumes of home and foreign goods
        weights *= substitutes
    weights /= weights.sum()
    chosen = rng.choice(count, size, p=weights)
    return {name: values[chosen] for name, values in proposals.items()}, float(1 / (weights**2).sum())
