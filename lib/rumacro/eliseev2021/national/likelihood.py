"""The likelihood of footnote 32.

There are as many shocks as observed series, so the elasticities theta determine the shocks e exactly.
With T independent normal points and observables H(theta) e,

    log L = -T log|det H| - sum_j (T log sd_j + S_j / (2 sd_j^2)),   S_j = sum_t e_jt^2.

Under flat priors the standard deviations drop out: maximising over sd_j leaves -T/2 log S_j, and
integrating over it leaves -(T - 1)/2 log S_j.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from rumacro.eliseev2021.national.model import ENDOGENOUS, EXOGENOUS, VARIABLES, Array
from rumacro.eliseev2021.national.variants import ESTIMATED, Variant


def recover_shocks(variant: Variant, theta: Array) -> dict[str, Array]:
    """Every shock's growth in the two periods (last axis), for one `theta` or a stack of them."""
    system = variant.system(theta)
    observed, unknown = variant.observed, _unknown(variant)
    given = _columns(system, list(observed)) @ np.array(list(observed.values()))
    solved = -np.linalg.solve(_columns(system, unknown), given)
    values = observed | dict(zip(unknown, np.moveaxis(solved, -2, 0), strict=True))
    values["ep"] = variant.data["p"] - values["p"]
    names = [name for name in (*EXOGENOUS, "ep") if name in observed or name in variant.latent]
    return {name: np.broadcast_to(values[name], solved[..., 0, :].shape) for name in names}


def sums_of_squares(variant: Variant, theta: Array) -> dict[str, Array]:
    """S_j: each shock's sum of squares over the points of the sample."""
    gram = variant.design.T @ variant.design
    return {name: ((e @ gram) * e).sum(axis=-1) for name, e in recover_shocks(variant, theta).items()}


class Polynomials(NamedTuple):
    """The likelihood as a product of powers of sums of squared polynomials in theta.

    det H = det M / det A, where M is the system solved for the latent shocks. By Cramer's rule both
    determinants, and det M times each shock, are polynomials of low degree. The factors are
    (det A)^2, (det M)^2 and each latent shock's (det M)^2 S_j, so a sampler needs no linear solve.
    """

    powers: Any  # (elasticity, monomial)
    coefficients: Any  # (monomial, polynomial)
    groups: Any  # (polynomial, factor): 1 where the polynomial's square is a term of the factor
    exponents: Any  # (factor,)


def polynomials(variant: Variant, *, integrated: bool) -> Polynomials:
    """With the shocks' standard deviations integrated out, or else at their maximum.

    Interpolation is exact: the degree in an elasticity is at most the rank of the system's slope in it.
    """
    degrees = np.linalg.matrix_rank(variant.slopes[1])
    powers = np.array(list(product(*(range(degree + 1) for degree in degrees))), dtype=float)
    nodes = powers + 1
    system = variant.system(nodes)
    det_a = np.linalg.det(_columns(system, list(ENDOGENOUS)))[:, None]
    det_m = np.linalg.det(_columns(system, _unknown(variant)))[:, None]
    shocks = recover_shocks(variant, nodes)
    root = np.linalg.cholesky(variant.design.T @ variant.design)
    factors = [det_a, det_m, *(det_m * shocks[name] @ root for name in variant.latent)]

    points, latent = len(variant.design), len(variant.latent)
    each_shock = -(points - integrated) / 2
    return Polynomials(
        powers=powers.T,
        coefficients=np.linalg.solve(np.exp(np.log(nodes) @ powers.T), np.hstack(factors)),
        groups=np.repeat(np.eye(len(factors)), [factor.shape[1] for factor in factors], axis=0),
        exponents=np.array([points / 2, -points / 2 - latent * each_shock, *[each_shock] * latent]),
    )


def log_likelihood(log_theta: Any, terms: Polynomials, backend: Any = np) -> Any:
    """Up to a constant. `backend` is numpy, where `log_theta` may be a stack or complex, or PyTensor."""
    values = backend.exp(log_theta @ terms.powers) @ terms.coefficients
    return backend.log(values**2 @ terms.groups) @ terms.exponents


def log_prior(log_theta: Any, shape: Any, rate: Any, backend: Any = np) -> Any:
    """Independent gamma densities of theta, up to a constant."""
    return log_theta @ (shape - 1) - backend.exp(log_theta) @ rate


def gamma_priors(variant: Variant) -> tuple[Array, Array]:
    """Shape and rate for each of `ESTIMATED`; shape 1 and rate 0 make psi's prior flat."""
    shape, rate = np.ones(len(ESTIMATED)), np.zeros(len(ESTIMATED))
    for name, (mean, sd) in variant.priors.items():
        shape[ESTIMATED.index(name)], rate[ESTIMATED.index(name)] = (mean / sd) ** 2, mean / sd**2
    return shape, rate


def _unknown(variant: Variant) -> list[str]:
    endogenous = [name for name in ENDOGENOUS if name not in variant.observed]
    return endogenous + [name for name in variant.latent if name != "ep"]


def _columns(system: Array, names: list[str]) -> Array:
    return system[..., [VARIABLES.index(name) for name in names]]
