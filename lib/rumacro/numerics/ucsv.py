"""Stock and Watson's (2007) unobserved components with stochastic volatility, in PyMC.

It is the model of `local_level`, with both log variances random walks that start from N(0, FIRST_SD²).
Two choices make it easy for NUTS. The trend is integrated out, since it forms a funnel with its own
variance, and is drawn exactly afterwards. And each random walk is written in the principal components of
its prior: the data pin down the slow ones and leave the fast ones alone, which a diagonal mass matrix suits.

A lone spike can be noise, or the trend rising and falling back. The two are separate modes, and the larger
the volatilities' step, the more the second weighs. Chains cross seldom, so they must then be long.
"""

from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit

from rumacro.numerics import compilation, local_level, nuts  # first: nuts quiets the import of PyTensor
from rumacro.numerics.diagnostics import az
from rumacro.numerics.local_level import Array

# isort: split
import pymc as pm
import pytensor.tensor as pt
from pytensor.gradient import grad_not_implemented
from pytensor.graph import Apply, Op
from pytensor.link.numba.dispatch.basic import register_funcify_and_cache_key

__all__ = ["build_model", "sample"]

FIRST_SD = 3.0


def build_model(y: Array, step: float) -> pm.Model:
    """`step` is the s.d. of one period's change in a log variance. It and `y` enter as `pm.Data`."""
    with pm.Model(check_bounds=False) as model:
        observed = pm.Data("y", y)
        loadings = pm.Data("loadings", _loadings(len(y), step))
        components = pm.Normal("components", shape=(2, len(y)))
        log_likelihood, _ = _LocalLevel()(observed, pt.exp(components @ loadings))
        pm.Potential("likelihood", log_likelihood)
    return model


def sample(y: Array, step: float, *, draws: int, tune: int, seed: int, thin: int = 1) -> Any:
    """ArviZ data with `trend`, `noise_sd` and `drift_sd`, each (chain, draw, period). `y` may have NaN.

    Each chain keeps `draws`, `thin` iterations apart. The attribute `divergences` counts all iterations.
    """
    y, loadings = np.array(y, dtype=float), _loadings(len(y), step)
    trace = nuts.sample(
        _compiled(len(y)),
        {"y": y, "loadings": loadings},
        draws=draws * thin,
        tune=tune,
        seed=seed % 2**64,  # all that nutpie takes
        target_accept=0.7,  # enough for this smooth density, and a third cheaper than 0.9
        start=lambda rng: rng.uniform(-1, 1, 2 * len(y)),
    )
    variances = np.exp(trace.posterior["components"].to_numpy()[:, ::thin] @ loadings)
    paths = {
        "trend": local_level.draw_levels(y, variances, np.random.default_rng(seed)),
        "noise_sd": np.sqrt(variances[:, :, 0]),
        "drift_sd": np.sqrt(variances[:, :, 1]),
    }
    posterior = az.dict_to_dataset(paths, dims={name: ["period"] for name in paths})
    return az.InferenceData(posterior=posterior, attrs={"divergences": nuts.divergences(trace)})


@cache
def _compiled(periods: int) -> Any:
    return nuts.compile_model(lambda: build_model(np.zeros(periods), 1.0))


def _loadings(periods: int, step: float) -> Array:
    """L such that z @ L has a log variance's prior, if z is standard normal."""
    elapsed = np.arange(periods)
    values, vectors = np.linalg.eigh(FIRST_SD**2 + step**2 * np.minimum.outer(elapsed, elapsed))
    # An eigenvector's sign is arbitrary, and would make the draws depend on the LAPACK.
    return np.ascontiguousarray((vectors * np.copysign(np.sqrt(values), vectors[-1])).T)


class _LocalLevel(Op):
    """`local_level.log_likelihood` for PyTensor, whose own loops are far slower to compile and to run."""

    __props__ = ()

    def make_node(self, *inputs: Any) -> Any:
        y, variances = map(pt.as_tensor_variable, inputs)
        return Apply(self, [y, variances], [pt.dscalar(), variances.type()])

    def perform(self, node: Any, inputs: Any, output_storage: Any) -> None:
        for holder, value in zip(output_storage, local_level.log_likelihood(*inputs), strict=True):
            holder[0] = np.asarray(value)

    def L_op(self, inputs: Any, outputs: Any, output_grads: Any) -> Any:
        return [grad_not_implemented(self, 0, inputs[0]), output_grads[0] * outputs[1]]


@register_funcify_and_cache_key(_LocalLevel)
def _for_numba(op: Op, **_: Any) -> Any:
    kernel = local_level.log_likelihood

    @njit
    def evaluate(y: Array, variances: Array) -> tuple[Array, Array]:
        value, gradient = kernel(y, variances)
        return np.asarray(value), gradient

    # PyTensor caches a graph only if each step has a key. This one changes with the code behind it.
    sources = (Path(file).read_bytes() for file in (__file__, local_level.__file__, compilation.__file__))
    return evaluate, sha256(b"".join(sources)).hexdigest()
