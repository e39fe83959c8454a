"""The likelihood of footnote 32.

There are as many shocks as observed series, so the elasticities theta determine the shocks e exactly.
With T independent normal points and observables H(theta) e,

    log L = -T log|det H| - sum_j (T log sd_j + S_j / (2 sd_j^2)),   S_j = sum_t e_jt^2.

Under flat priors the standard deviations drop out: maximising over sd_j leaves -T/2 log S_j, and
integrating over it leaves -(T - 1)/2 log S_j. An inverse gamma prior adds its s to S_j, and its degrees of
freedom plus one to T.
"""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rumacro.eliseev2021.national.interpolation import Grid
from rumacro.eliseev2021.national.model import ENDOGENOUS, VARIABLES, Array
from rumacro.eliseev2021.national.variants import ESTIMATED, Variant

if TYPE_CHECKING:
    from rumacro.numerics.priors import Prior


def recover_shocks(variant: Variant, theta: Array) -> dict[str, Array]:
    """Every shock's growth in the two periods (last axis), for one `theta` or a stack of them."""
    system = variant.system(theta)
    observed, unknown = variant.observed, _unknown(variant)
    given = _columns(system, list(observed)) @ np.array(list(observed.values()))
    solved = -np.linalg.solve(_columns(system, unknown), given)
    values = observed | dict(zip(unknown, np.moveaxis(solved, -2, 0), strict=True))
    values["ep"] = variant.data["p"] - values["p"]
    return {name: np.broadcast_to(values[name], solved[..., 0, :].shape) for name in variant.shocks}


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
    precisions: Any = None  # (factor,): 1 / sd_j^2 where that is fixed, if any is


def pseudo_sample(variant: Variant, shock: str) -> tuple[float, float]:
    """What the prior of the shock's standard deviation adds to S_j and to T: nothing, if it is flat."""
    prior = variant.revised.get(f"sd({shock})")
    return (0.0, 0.0) if prior is None else (prior.shape[0], prior.shape[1] + 1)


def polynomials(variant: Variant, *, integrated: bool) -> Polynomials:
    """With the shocks' standard deviations integrated out, or else at their maximum."""
    grid = Grid.of(variant)
    system = variant.system(grid.nodes)
    det_a = np.linalg.det(_columns(system, list(ENDOGENOUS)))[:, None]
    det_m = np.linalg.det(_columns(system, _unknown(variant)))[:, None]
    shocks = recover_shocks(variant, grid.nodes)
    root = np.linalg.cholesky(variant.design.T @ variant.design)
    factors, exponents, precisions = [det_a, det_m], [], [0.0, 0.0]
    points = len(variant.design)
    for name in variant.latent:
        (squares, count), sd = pseudo_sample(variant, name), variant.fixed.get(f"sd({name})")
        from_prior = [det_m * math.sqrt(squares)] if squares else []
        factors.append(np.hstack([det_m * shocks[name] @ root, *from_prior]))
        exponents.append(0.0 if sd else -(points + count - integrated) / 2)
        precisions.append(sd**-2 if sd else 0.0)
    return Polynomials(
        powers=grid.powers.T,
        coefficients=grid.coefficients(np.hstack(factors)),
        groups=np.repeat(np.eye(len(factors)), [factor.shape[1] for factor in factors], axis=0),
        exponents=np.array([points / 2, -points / 2 - sum(exponents), *exponents]),
        precisions=np.array(precisions) if any(precisions) else None,
    )


def log_likelihood(log_theta: Any, terms: Polynomials, backend: Any = np) -> Any:
    """Up to a constant. `backend` is numpy, where `log_theta` may be a stack or complex, or PyTensor."""
    factors = _factors(log_theta, terms, backend)
    total = backend.log(factors) @ terms.exponents
    return total if terms.precisions is None else total - factors @ terms.precisions / (2 * factors[..., 1])


def log_constant(variant: Variant) -> float:
    """What `log_likelihood` leaves out when it integrates. A flat prior has a density of one."""
    points, total = len(variant.design), 0.0
    for name, squares in sums_of_squares(variant, variant.prior_means).items():
        is_observed = name not in variant.latent
        total -= points / 2 * math.log(2 * math.pi)
        if sd := variant.fixed.get(f"sd({name})"):
            total -= points * math.log(sd) + is_observed * squares / (2 * sd**2)
            continue
        (added, count), prior = pseudo_sample(variant, name), variant.revised.get(f"sd({name})")
        half = (points + count - 1) / 2
        total += math.lgamma(half) + (half - 1) * math.log(2) + (prior.log_constant if prior else 0)
        total -= is_observed * half * math.log(squares + added)
    return float(total)


def at_draws(variant: Variant, theta: Array) -> tuple[Array, dict[str, Array]]:
    """log|det H| and `sums_of_squares` at many `theta`, with no linear solve for each."""
    terms = polynomials(variant, integrated=True)
    det_a, det_m, *latent = np.moveaxis(_factors(variant.logs(theta), terms, np), -1, 0)
    squares = {
        name: np.full(det_m.shape, s) for name, s in sums_of_squares(variant, variant.prior_means).items()
    }
    for name, factor in zip(variant.latent, latent, strict=True):
        squares[name] = factor / det_m - pseudo_sample(variant, name)[0]
    return np.log(det_m / det_a) / 2, squares


def _factors(log_theta: Any, terms: Polynomials, backend: Any) -> Any:
    return (backend.exp(log_theta @ terms.powers) @ terms.coefficients) ** 2 @ terms.groups


def log_kernel(prior: "Prior", x: Array) -> Array:
    """A revised prior's log density up to a constant, in arithmetic that admits a complex `x`."""
    first, second = prior.shape
    match prior.name:
        case "normal":
            return -(((x - first) / second) ** 2) / 2
        case "beta":
            return (first - 1) * np.log(x) + (second - 1) * np.log(1 - x)
        case "gamma":
            return (first - 1) * np.log(x) - x / second
        case "inverse gamma":
            return -(second + 1) * np.log(x) - first / (2 * x**2)
    return 0 * x


def log_prior(log_theta: Any, shape: Any, rate: Any, backend: Any = np) -> Any:
    """Independent gamma densities of theta, up to a constant."""
    return log_theta @ (shape - 1) - backend.exp(log_theta) @ rate


def gamma_priors(variant: Variant) -> tuple[Array, Array]:
    """Shape and rate for each of `ESTIMATED`; 1 and 0 leave psi's flat, and any that is revised."""
    shape, rate = np.ones(len(ESTIMATED)), np.zeros(len(ESTIMATED))
    for name, (mean, sd) in variant.priors.items():
        if name not in variant.revised and name not in variant.fixed:
            shape[ESTIMATED.index(name)], rate[ESTIMATED.index(name)] = (mean / sd) ** 2, mean / sd**2
    return shape, rate


def _unknown(variant: Variant) -> list[str]:
    endogenous = [name for name in ENDOGENOUS if name not in variant.observed]
    return endogenous + [name for name in variant.latent if name != "ep"]


def _columns(system: Array, names: list[str]) -> Array:
    return system[..., [VARIABLES.index(name) for name in names]]
