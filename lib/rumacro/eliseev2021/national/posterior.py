"""The posterior around one mode, by independence Metropolis-Hastings."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from rumacro.eliseev2021 import sampling
from rumacro.eliseev2021.deferred import deferred
from rumacro.eliseev2021.national import likelihood
from rumacro.eliseev2021.national.model import Array
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.national.priors import marginals
from rumacro.eliseev2021.national.results import stack
from rumacro.eliseev2021.national.variants import ESTIMATED, PERIODS, Variant
from rumacro.numerics import diagnostics, independence


@dataclass(frozen=True)
class Posterior:
    """Arrays (chain, draw) of the elasticities and of each shock's standard deviation, `sd(shock)`.

    Those of a fixed parameter are all alike. Only Hamiltonian steps can diverge, and we take none.
    """

    draws: dict[str, Array]
    divergences: int = 0

    @classmethod
    def of(cls, variant: Variant, data: Any) -> "Posterior":
        """From the result of `estimate`."""
        found = {name: values.to_numpy() for name, values in data.posterior.items()}
        found |= {name: np.full_like(found[variant.free[0]], value) for name, value in variant.fixed.items()}
        return cls({name: found[name] for name in variant.estimable})

    @property
    def inference_data(self) -> Any:
        return diagnostics.to_inference_data(self.draws)


def sample_posterior(mode: Mode, draws: int, seed: int) -> Posterior:
    """The draws of `sample_around`."""
    return Posterior.of(mode.variant, sample_around(mode, draws, seed))


def sample_around(mode: Mode, draws: int, seed: int) -> Any:
    """Four chains as ArviZ data, with delta kept between the valleys on either side of `mode`.

    The shocks' standard deviations are integrated out, and then drawn exactly: given the elasticities,
    S_j / sd_j^2 is chi-squared with T - 1 degrees of freedom.
    """
    variant, priors = mode.variant, marginals(mode.variant)
    moving = {name: priors[name] for name in variant.free}
    if "delta" in moving:
        moving["delta"] = replace(moving["delta"], low=mode.basin[0], high=mode.basin[1])
    terms, constant = likelihood.polynomials(variant, integrated=True), likelihood.log_constant(variant)
    columns = np.eye(len(ESTIMATED))[[ESTIMATED.index(name) for name in moving]]
    # A mode may lie on a bound, which the sampler's coordinates put infinitely far away.
    margins = 0.01 * np.array([min(p.sd, p.high - p.low, 1.0) for p in moving.values()])
    low, high = np.transpose([prior.support for prior in moving.values()])
    start = np.clip(columns @ mode.theta, low + margins, high - margins)
    chains, exact = np.random.SeedSequence(seed).spawn(2)
    sampled = independence.sample(
        lambda x: likelihood.log_likelihood(np.log(x) @ columns, terms) + constant,
        moving,
        start,
        draws,
        chains,
    )

    found = dict(zip(moving, np.moveaxis(sampled.points, -1, 0), strict=True))
    log_determinant, squares = likelihood.at_draws(variant, stack(found))
    points, rng = len(variant.design), np.random.default_rng(exact)
    log_likelihood = -points * log_determinant
    for shock, total in squares.items():
        if (name := f"sd({shock})") in variant.fixed:
            sd = np.asarray(variant.fixed[name])
        else:
            added, count = likelihood.pseudo_sample(variant, shock)
            sd = found[name] = np.sqrt((total + added) / rng.chisquare(points + count - 1, total.shape))
        log_likelihood -= points * np.log(math.sqrt(2 * math.pi) * sd) + total / (2 * sd**2)
    log_prior = {name: priors[name].log_density(x) if name in priors else 0 * x for name, x in found.items()}
    series = variant.observed | {"p": variant.data["p"]}
    observed = xr.Dataset(
        {name: ("period", values) for name, values in series.items()}, {"period": list(PERIODS)}
    )
    return sampling.inference_data(found, log_prior, {"growth": log_likelihood}, observed, sampled)


# It was released here, and importing PyMC takes seconds.
__getattr__ = deferred(__name__, f"{__package__}.pymc_model", "build_model")
