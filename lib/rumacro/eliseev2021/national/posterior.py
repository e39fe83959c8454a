"""The posterior by NUTS. One compiled PyMC model serves every variant."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from scipy.special import logit

from rumacro.eliseev2021.national import likelihood
from rumacro.eliseev2021.national.model import Array
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.national.results import blocks
from rumacro.eliseev2021.national.variants import ESTIMATED, Variant, paper_variants
from rumacro.numerics import diagnostics, nuts

_CEILING = 100.0  # of sigma, alpha and kappa, over 90 prior standard deviations away


@dataclass(frozen=True)
class Posterior:
    """Arrays (chain, draw) of the elasticities and of each shock's standard deviation, `sd(shock)`."""

    draws: dict[str, Array]
    divergences: int

    @property
    def inference_data(self) -> Any:
        return diagnostics.to_inference_data(self.draws)


def build_model() -> pm.Model:
    """Gamma priors truncated to a box, and the likelihood with the shocks' variances integrated out."""
    example = _model_data(paper_variants()["BL"], (1.0, _CEILING))
    with pm.Model(check_bounds=False) as model:
        data = {name: pm.Data(name, values) for name, values in example.items()}
        log_theta = pt.log(pm.Uniform("theta", data["low"], data["high"], shape=len(ESTIMATED)))
        terms = likelihood.Polynomials(*(data[name] for name in likelihood.Polynomials._fields))
        pm.Potential("prior", likelihood.log_prior(log_theta, data["shape"], data["rate"], backend=pt))
        pm.Potential("likelihood", likelihood.log_likelihood(log_theta, terms, backend=pt))
    return model


def sample_posterior(mode: Mode, draws: int, seed: int) -> Posterior:
    """Four chains that start around `mode` and keep delta between the valleys on either side of it.

    Starts are twice as dispersed as the mode's Hessian implies. The shocks' standard deviations are then
    drawn exactly: given the elasticities, S_j / sd_j^2 is chi-squared with T - 1 degrees of freedom.
    """
    variant, estimates = mode.variant, mode.estimates()
    data = _model_data(variant, mode.basin)
    # Where psi is fixed, the likelihood ignores it and the sampler draws it from its prior.
    centre, error = np.array([estimates.get(name, (0.5, 0.1)) for name in ESTIMATED]).T
    width = data["high"] - data["low"]
    share = (centre - data["low"]) / width
    trace = nuts.sample(
        _compiled_model(),
        data,
        draws=draws,
        tune=int(np.clip(draws // 2, 300, 2000)),
        seed=seed,
        start=lambda rng: rng.normal(logit(share), 2 * error / (width * share * (1 - share))),
    )
    theta = trace.posterior["theta"].to_numpy()
    found = {name: theta[..., ESTIMATED.index(name)] for name in variant.free}
    parts = [likelihood.sums_of_squares(variant, block) for block in blocks(theta)]
    rng = np.random.default_rng(seed)
    for shock in parts[0]:
        squares = np.concatenate([part[shock] for part in parts]).reshape(theta.shape[:2])
        found[f"sd({shock})"] = np.sqrt(squares / rng.chisquare(len(variant.design) - 1, squares.shape))
    return Posterior(found, nuts.divergences(trace))


@cache
def _compiled_model() -> Any:
    return nuts.compile_model(build_model)


def _model_data(variant: Variant, delta_range: tuple[float, float]) -> dict[str, Any]:
    ranges = {"delta": delta_range, "psi": (0.0, 1.0)}
    low, high = np.array([ranges.get(name, (0.0, _CEILING)) for name in ESTIMATED]).T
    shape, rate = likelihood.gamma_priors(variant)
    terms = likelihood.polynomials(variant, integrated=True)
    return terms._asdict() | {"shape": shape, "rate": rate, "low": low, "high": high}
