"""The No-U-Turn sampler of nutpie for PyMC models: compile once, then sample on any data.

Compilation takes far longer than sampling a small model. So keep whatever varies between fits in
`pm.Data`, and pass its new values to `sample`.
"""

import logging
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
from joblib.externals.loky import get_reusable_executor
from numba.core.errors import NumbaPerformanceWarning
from numpy.typing import ArrayLike

from rumacro.numerics.parallel import worker_count

# We compile with numba, so PyTensor's warning, as it is imported, that it found no C compiler would mislead.
logging.getLogger("pytensor.configdefaults").addFilter(lambda record: "g++ not" not in record.getMessage())

import nutpie  # noqa: E402
import pytensor  # noqa: E402

CHAINS = 4


def compile_model(build: Callable[[], Any]) -> Any:
    """Compile the log density and gradient of the PyMC model that `build()` returns, with numba.

    PyTensor's C back end is switched off meanwhile: it would serve only for set-up code that runs once,
    and results must not depend on whether the machine has a C compiler.
    """
    # Idle workers of earlier tasks hold 400 MB each, and nutpie needs none. Later tasks start new ones.
    get_reusable_executor(reuse=True).shutdown()
    with (
        # With fast math, the last digit of a sum can depend on which parts came from the cache.
        pytensor.config.change_flags(cxx="", numba__fastmath=False),
        # Without a C compiler PyTensor fuses at most 32 operands, NumPy's limit. numba has none, and
        # an unfused graph has twice the nodes to compile.
        patch("pytensor.tensor.rewriting.elemwise.elemwise_max_operands_fct", lambda _: 1024),
        warnings.catch_warnings(),
    ):
        # Only the C back end links to a BLAS; numba calls SciPy's.
        warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")
        # Advice on PyTensor's generated code, given only while its cache is cold.
        warnings.filterwarnings("ignore", category=NumbaPerformanceWarning)
        return nutpie.compile_pymc_model(build(), backend="numba")


def sample(
    compiled: Any,
    data: Mapping[str, ArrayLike],
    *,
    draws: int,
    tune: int,
    seed: int,
    target_accept: float = 0.9,
    low_rank: bool = False,
    start: Callable[[np.random.Generator], ArrayLike] | None = None,
) -> Any:
    """Four chains as ArviZ `InferenceData`, with `data` in place of the model's `pm.Data`.

    Chains run on nutpie's threads, which share one compilation where worker processes would each repeat
    it. Each has its own random stream, so the draws do not depend on the number of threads. `start`
    draws a chain's first point, in unconstrained coordinates; by default it is the initial point of the
    data that the model was built with, jittered.
    `low_rank` adapts the mass matrix to strong posterior correlations.
    """
    model = compiled.with_data(**data)
    if start is not None:
        model = replace(model, initial_point_func=lambda key: np.array(start(np.random.default_rng(key))))
    with pytensor.config.change_flags(cxx=""):
        trace = nutpie.sample(
            model,
            draws=draws,
            tune=tune,
            chains=CHAINS,
            cores=min(CHAINS, worker_count()),
            seed=seed,
            target_accept=target_accept,
            low_rank_modified_mass_matrix=low_rank,
            save_warmup=False,
            progress_bar=False,
        )
    unconstrained = [name for name in trace.posterior if name.endswith("__")]
    trace.posterior = trace.posterior.drop_vars(unconstrained)
    return trace


def divergences(trace: Any) -> int:
    """The number of divergent transitions after tuning."""
    return int(trace.sample_stats["diverging"].sum())
