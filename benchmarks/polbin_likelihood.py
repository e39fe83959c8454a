"""Polbin's likelihood: against statsmodels, its profile, its floating-point floor and how it scales."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from numba.extending import is_jitted
from statsmodels.tsa.statespace import kalman_filter as sm

from benchmarks.harness import Row, duration, interleaved, peak_memory
from rumacro.numerics import dense, doubling, kalman, mcmc
from rumacro.polbin2014 import Parameters, model
from rumacro.polbin2014.equations import Variables
from rumacro.polbin2014.estimation import Problem, Search, search_one, tune_one
from rumacro.polbin2014.specifications import FIXED, Specification
from tests.polbin2014.reference import FROZEN

LINEAR = 12.0  # ten times the work, with room for timing noise
DATA = model.as_array(FROZEN)


class System(NamedTuple):
    """The textbook form: s = transition · s(-1) + selection · e and y = design · s + N(0, errors)."""

    kept: np.ndarray  # the places of s among the model's variables
    transition: np.ndarray
    selection: np.ndarray
    design: np.ndarray
    errors: np.ndarray


def run() -> list[Row]:
    found = optimal_mode()
    return [_against_statsmodels(found), *_profile(found), *_scaling(found)]


def optimal_mode() -> Search:
    return search_one(Problem(Specification(FIXED["optimal"]), FROZEN, [{}]), 0, 0)


def smallest_system(p: Parameters) -> System:
    """The smallest state that a peer's filter can take: the lagged that matter, and the observed."""
    full, states = model.all_variables(p), model.recorded()[1].states
    by_state, by_shock = np.hsplit(full.measurement, [len(states)])
    observed = [Variables._fields.index(name) for name in model.MEASURES.values()]
    kept = np.array(sorted({*states[np.abs(by_state).max(axis=0) > 1e-12], *observed}))
    identity = np.eye(len(by_state))
    transition = (by_state @ identity[states])[np.ix_(kept, kept)]
    errors = np.diag(model.state_space(p).error_sd ** 2)
    return System(kept, transition, by_shock[kept], identity[np.ix_(observed, kept)], errors)


def _against_statsmodels(found: Search) -> Row:
    ours = model.state_space_quickly(model.as_vector(found.parameters))
    sides = {"ours": partial(kalman.log_likelihood_quickly, ours, DATA)}
    for name, options in {
        "conventional": {},
        "univariate": {"filter_univariate": True},
        "Chandrasekhar": {"filter_chandrasekhar": True},
    }.items():
        sides[name] = _statsmodels(found, options).loglike
        np.testing.assert_allclose(sides[name](), sides["ours"](), rtol=1e-8)
    seconds = interleaved(sides)
    own, best = seconds.pop("ours"), min(seconds, key=seconds.get)
    peer = f"statsmodels, fastest filter ({best}): {duration(seconds[best])}"
    return Row("Kalman likelihood, stationary start included", duration(own), peer, seconds[best] / own, 2)


def _statsmodels(found: Search, options: dict[str, bool]) -> sm.KalmanFilter:
    system = smallest_system(found.parameters)
    oracle = sm.KalmanFilter(len(system.design), *system.selection.shape, **options)
    oracle.bind(DATA.copy())
    oracle["design"], oracle["obs_cov"] = system.design, system.errors
    oracle["transition"], oracle["selection"] = system.transition, system.selection
    oracle["state_cov"] = np.eye(system.selection.shape[1])
    oracle.initialize_stationary()
    oracle.set_conserve_memory(sm.MEMORY_CONSERVE)
    return oracle


def _profile(found: Search) -> list[Row]:
    posterior, z = found.problem.specification.posterior(FROZEN), found.best.z
    values, (tape, structure) = model.as_vector(found.parameters), model.recorded()
    solver = partial(doubling.solve_policy, tape(values), *structure)
    likelihood = partial(doubling.log_likelihood, *model.state_space_quickly(values), DATA)
    square = np.random.default_rng(0).random((400, 400))
    seconds = interleaved(
        {
            "whole": partial(posterior.log_density, z),
            "peak": lambda: square @ square,
            "prior": partial(posterior.prior.constrain, z),
            "parameters → matrices": partial(tape, values),
            "solution": solver,
            "likelihood": likelihood,
        }
    )
    whole, rate = seconds.pop("whole"), 2 * len(square) ** 3 / seconds.pop("peak")
    seconds["Python between them"] = max(whole - sum(seconds.values()), 0.0)
    of = f"one posterior evaluation, {duration(whole)}"
    rows = [
        Row(f"Profile, per cent: {name}", duration(s), of, 100 * s / whole) for name, s in seconds.items()
    ]
    flops = _operations(solver) + _operations(likelihood)
    floor = (
        f"{flops:,} operations at the {rate / 1e9:.0f} GFLOP/s of a large product: {duration(flops / rate)}"
    )
    return [
        *rows,
        Row("One evaluation over its floating-point floor", duration(whole), floor, whole * rate / flops),
    ]


def _operations(kernel: partial) -> int:
    """The additions and multiplications in a kernel's products and (dense LU) solves, run as plain Python."""
    counts = []

    def counted_dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        counts.append(2 * a.size * b.shape[1])
        return a @ b

    def counted_solve(matrix: np.ndarray, first: np.ndarray, second: np.ndarray) -> object:
        counts.append(2 * len(matrix) ** 3 // 3 + 2 * len(matrix) * (first.size + second.size))
        return dense.solve_pair(matrix, first, second)

    own = [f for f in vars(doubling).values() if is_jitted(f) and f.__module__ == doubling.__name__]
    plain = {f.__name__: f.py_func for f in (*own, dense.stationary_covariance)}
    kernel()  # whatever must compile does so before it is patched
    with (
        patch.multiple(doubling, dot=counted_dot, solve_pair=counted_solve, **plain),
        patch.object(dense, "dot", counted_dot),
    ):
        kernel.func.py_func(*kernel.args)
    return sum(counts)


def _scaling(found: Search) -> list[Row]:
    solved, rng = model.state_space_quickly(model.as_vector(found.parameters)), np.random.default_rng(0)
    density, proposal = found.problem.specification.posterior(FROZEN).log_density, tune_one(found, 2000, 0)
    likelihood = {
        periods: partial(kalman.log_likelihood_quickly, solved, kalman.simulate(solved, periods, rng))
        for periods in (72, 720)
    }
    chain = {draws: partial(mcmc.run_chain, density, proposal, draws, 0, 0) for draws in (400, 4000)}
    return [
        *_tenfold("Likelihood, 720 periods against 72", *likelihood.values()),
        *_tenfold("Chain, 4,000 draws against 400", *chain.values()),
    ]


def _tenfold(work: str, small: Callable[[], object], large: Callable[[], object]) -> list[Row]:
    short, long = interleaved({"small": small, "large": large}, rounds=5, seconds=0.4).values()
    less, more = peak_memory(small), peak_memory(large)
    return [
        Row(f"{work}: time", duration(long), duration(short), long / short, at_most=LINEAR),
        Row(f"{work}: memory", f"{more / 1e3:,.0f} kB", f"{less / 1e3:,.0f} kB", more / less, at_most=LINEAR),
    ]
