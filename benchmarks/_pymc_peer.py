"""gEconpy's solvers and pymc-extras' filters, compiled by numba, for `polbin_pymc`.

This runs in the peers' own environment, so it imports nothing of ours. It reads the problem from the file
that is its argument, and prints each candidate's answer as a line of JSON. Then, for each line "NAME CALLS"
that it is sent, it prints that candidate's CPU seconds a call.
"""

import inspect
import json
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

import numpy as np
import pytensor
import pytensor.tensor as pt
from gEconpy.solvers import cycle_reduction
from pymc_extras.statespace import filters

TOLERANCE = 1e-6  # gEconpy's default
# gensys is left out: in gEconpy 2.4.0 it did not compile under numba 0.68.
SOLVERS = {
    "cycle_reduction": partial(cycle_reduction.cycle_reduction_pt, tol=TOLERANCE),
    "scan_cycle_reduction": partial(cycle_reduction.scan_cycle_reduction, tol=TOLERANCE),
}
# The square-root filter is left out: it buys stability with two QR decompositions a period.
FILTERS = [
    name for name in ("StandardFilter", "UnivariateFilter", "ConvergentFilter") if hasattr(filters, name)
]


def compiled(graph: Callable[..., object], *arrays: np.ndarray) -> Callable[[], list[np.ndarray]]:
    """With static shapes and no checks of the input, as a sampler calls it."""
    inputs = [pt.tensor(shape=array.shape) for array in arrays]
    function = pytensor.function(inputs, graph(*inputs), mode="NUMBA", trust_input=True)
    return partial(function, *map(np.ascontiguousarray, arrays))


def solution(name: str, kept: np.ndarray, *matrices: pt.TensorVariable) -> list[pt.TensorVariable]:
    transition, selection, *_ = SOLVERS[name](*matrices)
    return [transition[kept][:, kept], selection[kept]]


def likelihood(
    name: str, data: np.ndarray, design: np.ndarray, *matrices: pt.TensorVariable
) -> list[pt.TensorVariable]:
    transition, selection, errors = matrices
    (series, states), shocks = design.shape, selection.type.shape[1]
    start = pt.linalg.solve_discrete_lyapunov(transition, selection @ selection.T)
    zeros = [pt.zeros(states), pt.zeros(series)]
    system = [*zeros, transition, pt.constant(design), selection, errors, pt.eye(shocks)]
    arguments = [pt.constant(data), pt.zeros(states), pt.specify_shape(start, (states, states)), *system]
    kind = getattr(filters, name)
    if "cov_jitter" in inspect.signature(kind).parameters:
        return [kind(cov_jitter=0.0).build_graph(*arguments)[-1].sum()]
    total = kind().build_graph(*arguments, cov_jitter=0.0)[-1].sum()
    # In the releases with this signature, the standard filter counts log 2π once a period, not once a value.
    return [total - (name == "StandardFilter") * (data.size - len(data)) * np.log(2 * np.pi) / 2]


def main(file: str) -> None:
    answers, sys.stdout = sys.stdout, sys.stderr  # whatever the libraries print stays out of the answers
    problem = dict(np.load(file))
    matrices = [problem[name] for name in ("lag", "current", "lead", "shock")]
    calls = {name: compiled(partial(solution, name, problem["kept"]), *matrices) for name in SOLVERS}
    system = [*calls["cycle_reduction"](), problem["errors"]]
    for name in FILTERS:
        calls[name] = compiled(partial(likelihood, name, problem["data"], problem["design"]), *system)

    found = {
        "versions": {name: version(name) for name in ("gEconpy", "pymc-extras")},
        "solutions": {name: np.hstack(calls[name]()).tolist() for name in SOLVERS},
        "likelihoods": {name: float(calls[name]()[0]) for name in FILTERS},
    }
    print(json.dumps(found), file=answers, flush=True)
    for name, count in map(str.split, sys.stdin):
        started = time.process_time()
        for _ in range(int(count)):
            calls[name]()
        print((time.process_time() - started) / int(count), file=answers, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
