"""Polbin's optimal specification against Dynare on Octave, which is slower than Dynare on MATLAB.

Effective draws per second cannot be read from a Dynare chain of a minute or two: it holds a handful of
effective draws, too few to estimate. So the figure is composed. Dynare's own mode search, Hessian and
Metropolis-Hastings are timed. Its effective draws per step come from long chains of the same algorithm, with
its mode, its proposal matrix and the same scale, run on our likelihood; the two acceptance rates must agree.
Its search is then spread over the paper's two million steps, and ours over only the notebook's run.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.harness import Row, duration, interleaved
from rumacro.numerics import diagnostics
from rumacro.polbin2014 import log_likelihood
from rumacro.polbin2014.estimation import Problem, Search, sample, search, search_one
from rumacro.polbin2014.settings import Settings
from rumacro.polbin2014.specifications import FIXED, Specification
from tests.polbin2014.dynare.octave import HOW_TO_INSTALL, POSTERIOR, Dynare, can_run_dynare, running_dynare
from tests.polbin2014.reference import FROZEN

PROBLEM = Problem(Specification(FIXED["optimal"]), FROZEN, [{}])
PAPER_STEPS = 2_000_000
DYNARE_STEPS = 1000
LONG_STEPS = 75_000  # in each of two chains
SCALE = 0.5  # 2.38/√22, the textbook optimum; Dynare's default of 0.2 mixes more slowly

# What `estimation` does after the mode, without the summaries and plots that would be timed with it.
_SET_UP_SAMPLER = (
    f"options_.mh_replic = {DYNARE_STEPS}; options_.mh_nblck = 1; bayestopt_.jscale(:) = {SCALE}; "
    "[sampler, options_, bayestopt_] = check_posterior_sampler_options([], options_, bounds, bayestopt_); "
    "sampler.invhess = inv(saved.hh); "
    "[sampler, options_, bayestopt_] = check_posterior_sampler_options(sampler, options_, bounds, bayestopt_)"
)
_SAMPLER = (
    "posterior_sampler('dsge_likelihood', sampler.proposal_distribution, saved.xparam1, sampler, bounds, "
    "dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, oo_)"
)
_ACCEPTANCE = "load_last_mh_history_file('polbin2014/metropolis', 'polbin2014').AcceptanceRatio"


def run() -> list[Row]:
    if not can_run_dynare():
        print(f"Skipped. {HOW_TO_INSTALL}\n")
        return []
    found = search_one(PROBLEM, 0, 0)
    with running_dynare("optimal") as dynare:
        return [*_evaluations(dynare, found), *_effective_draws(dynare, found)]


def _evaluations(dynare: Dynare, found: Search) -> list[Row]:
    posterior, p = PROBLEM.specification.posterior(FROZEN), found.parameters
    dynare.move_to(p)
    # Dynare's default switches to a steady-state filter, which is faster and a little inexact.
    np.testing.assert_allclose(dynare.numbers(POSTERIOR), posterior.height(found.best.z), atol=0.01)
    sides = {
        "One posterior evaluation": partial(posterior.log_density, found.best.z),
        "Public log_likelihood(Parameters(…), DataFrame)": lambda: log_likelihood(type(p)(**vars(p)), FROZEN),
    }

    def theirs(calls: int) -> float:
        return _seconds(dynare, f"for i = 1:{calls}; {POSTERIOR}; end") / calls

    seconds = interleaved(sides, seconds=0.3, elsewhere={"peer": theirs})
    peer = f"Dynare on Octave, dsge_likelihood: {duration(seconds['peer'])}"
    return [
        Row(name, duration(seconds[name]), peer, seconds["peer"] / seconds[name], target)
        for name, target in zip(sides, (75, 40), strict=True)
    ]


def _effective_draws(dynare: Dynare, found: Search) -> list[Row]:
    dynare.run("options_.mode_compute = 4; options_.nodiagnostic = true")
    search_seconds = _seconds(dynare, "dynare_estimation({})")
    dynare.run("saved = load('polbin2014/Output/polbin2014_mode.mat')")
    names = dynare.names()
    order = [names.index(name) for name in found.estimates.index]
    mode = dynare.numbers("saved.xparam1")[order]
    covariance = dynare.numbers("inv(saved.hh)").reshape(len(names), -1)[np.ix_(order, order)]
    np.testing.assert_allclose(mode, found.best.x, rtol=0.02)

    started = time.process_time()
    estimate = sample(search({"optimal": PROBLEM}, 15, 0), Settings.draws, 0)["optimal"]
    our_seconds = time.process_time() - started
    our_ess = diagnostics.convergence(estimate.inference_data())["ess_bulk"].min()

    dynare.run(_SET_UP_SAMPLER)
    step_seconds = _seconds(dynare, _SAMPLER) / DYNARE_STEPS
    their_acceptance = dynare.numbers(_ACCEPTANCE)[0]
    chains, acceptance = _random_walks(_log_posterior(), mode, SCALE * np.linalg.cholesky(covariance))
    np.testing.assert_allclose(acceptance, their_acceptance, atol=0.08)
    long_run = diagnostics.to_inference_data(
        dict(zip(found.estimates.index, chains.T.swapaxes(1, 2), strict=True))
    )
    per_step = diagnostics.convergence(long_run)["ess_bulk"].min() / (2 * LONG_STEPS)

    theirs = per_step * PAPER_STEPS / (search_seconds + PAPER_STEPS * step_seconds)
    ours = f"{our_ess / our_seconds:.0f} a second: {our_ess:,.0f} in {duration(our_seconds)}"
    peer = (
        f"Dynare's MH, {theirs:.3f} a second: mode {duration(search_seconds)}, "
        f"{duration(step_seconds)} a step, {1 / per_step:,.0f} steps an effective draw; "
        f"accepts {their_acceptance:.0%} (long chains {acceptance:.0%})"
    )
    return [
        Row(
            "Least bulk ESS, mode search and tuning included", ours, peer, our_ess / our_seconds / theirs, 200
        )
    ]


def _log_posterior() -> Callable[[np.ndarray], float]:
    posterior = PROBLEM.specification.posterior(FROZEN)
    low, high = np.array([(p.low, p.high) for p in posterior.prior.marginals.values()]).T

    def log_posterior(x: np.ndarray) -> float:
        return posterior.height(posterior.prior.unconstrain(x)) if ((low < x) & (x < high)).all() else -np.inf

    return log_posterior


def _random_walks(
    log_posterior: Callable[[np.ndarray], float], mode: np.ndarray, root: np.ndarray
) -> tuple[np.ndarray, float]:
    """Dynare's sampler: (chain, draw, parameter), thinned by ten, and the acceptance rate."""
    rng, chains, accepted = np.random.default_rng(0), np.empty((2, LONG_STEPS, len(mode))), 0
    for chain in chains:
        point, height = mode, log_posterior(mode)
        for step, move in enumerate(rng.standard_normal(chain.shape) @ root.T):
            if (proposed := log_posterior(point + move)) > height - rng.standard_exponential():
                point, height, accepted = point + move, proposed, accepted + 1
            chain[step] = point
    return chains[:, ::10], accepted / (2 * LONG_STEPS)


def _seconds(dynare: Dynare, code: str) -> float:
    """Octave's CPU time for the code."""
    dynare.run(f"started = cputime; {code}; spent = cputime - started")
    return float(dynare.numbers("spent")[0])
