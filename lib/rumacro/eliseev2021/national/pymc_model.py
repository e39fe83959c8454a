"""The national posterior as a PyMC model, for NUTS: a second sampler, against which the tests check ours.

It takes gamma priors, with nothing revised or fixed. One compiled model serves every variant.
"""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from rumacro.eliseev2021.national import likelihood
from rumacro.eliseev2021.national.variants import ESTIMATED, Variant, paper_variants

_CEILING = 100.0  # of sigma, alpha and kappa, over 90 prior standard deviations away


def build_model() -> pm.Model:
    """Gamma priors truncated to a box, and the likelihood with the shocks' variances integrated out."""
    example = model_data(paper_variants()["BL"], (1.0, _CEILING))
    with pm.Model(check_bounds=False) as model:
        data = {name: pm.Data(name, values) for name, values in example.items()}
        log_theta = pt.log(pm.Uniform("theta", data["low"], data["high"], shape=len(ESTIMATED)))
        terms = likelihood.Polynomials(
            **{name: data[name] for name in data if name in likelihood.Polynomials._fields}
        )
        pm.Potential("prior", likelihood.log_prior(log_theta, data["shape"], data["rate"], backend=pt))
        pm.Potential("likelihood", likelihood.log_likelihood(log_theta, terms, backend=pt))
    return model


def model_data(variant: Variant, delta_range: tuple[float, float]) -> dict[str, Any]:
    ranges = {"delta": delta_range, "psi": (0.0, 1.0)}
    low, high = np.array([ranges.get(name, (0.0, _CEILING)) for name in ESTIMATED]).T
    shape, rate = likelihood.gamma_priors(variant)
    terms = likelihood.polynomials(variant, integrated=True)
    return {name: x for name, x in terms._asdict().items() if x is not None} | {
        "shape": shape,
        "rate": rate,
        "low": low,
        "high": high,
    }
