"""Cogley and Sargent's (2005) VAR on their own data, by our sampler and by the rules of their program.

`python -m tests.drifting_var.cogley_sargent NEWQDATA.csv` prints the table in docs/methods.md.
"""

import sys
from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.numerics import diagnostics
from rumacro.numerics.drifting_var import chain, sample, trained_model
from rumacro.numerics.drifting_var.paths import is_stable

# Their Table 1: the posterior mean of the drift covariance's trace, with the stability condition.
PRINTED_TRACE = 0.047
TRAINING = 43  # to 1958Q4
MOST_REDRAWS = 50


def model(file, **options):
    table = pd.read_csv(file)
    series = table[["y3", "ur", "dp"]].assign(ur=0.01 * np.log(table["ur"] / (1 - table["ur"])))
    return trained_model(series, TRAINING, stable=True, **options)


def with_their_degrees(stated):
    """Their program sums T - 1 steps of the path and counts T, which gives Ω's prior one more degree."""
    return replace(stated, prior=replace(stated.prior, drift_degrees=stated.prior.drift_degrees + 1))


def traces(draws):
    return draws.drift_variances.sum(axis=(2, 3))


def traces_by_redrawing(stable_model, seed, sweeps):
    """Their rule for stability: redraw all unknowns, Ω too, until the path is stable; or else step back.

    These are plain Gibbs sweeps, which cross the long right tail of Ω slowly.
    """
    rng, free, kept = np.random.default_rng(seed), replace(stable_model, stable=False), []
    state = before = chain.dispersed_start(stable_model, rng)[0]
    for _ in range(sweeps):
        for _ in range(MOST_REDRAWS):
            proposal = copy(state)
            _sweep_ending_with_the_path(free, proposal, rng)
            if is_stable(proposal.path):
                before, state = state, proposal
                break
        else:
            state = before
        kept.append(np.trace(state.drift))
    return np.array(kept[sweeps // 10 :])


def _sweep_ending_with_the_path(free, state, rng):
    prior, draw = free.prior, chain.conditionals
    state.drift = draw.draw_drift(state.path, prior, rng)
    state.sigma = draw.draw_sigma(state.log_volatility, prior, rng)
    logs = state.log_volatility = draw.draw_log_volatility(
        state.shocks, state.log_volatility, state.sigma, prior, rng
    )
    state.shocks, state.impact = draw.draw_impact(state.shocks, state.impact, logs, prior, rng)
    state.path, state.shocks = chain.PathPosterior(free, state).draw(rng)


if __name__ == "__main__":
    stated = model(sys.argv[1])
    runs = {
        "the stated prior": lambda: traces(sample(stated, 1, 800, thin=3)),
        "one more degree of freedom": lambda: traces(sample(with_their_degrees(stated), 1, 800, thin=3)),
        "and their redrawing": lambda: np.array(
            [traces_by_redrawing(with_their_degrees(stated), seed, 50_000) for seed in range(4)]
        ),
    }
    for name, run in runs.items():
        row = diagnostics.summarise(diagnostics.to_inference_data({name: (values := run())}))
        print(
            row[["mean", "mcse_mean", "median", "r_hat", "ess_bulk"]].round(4), values.mean(axis=1).round(3)
        )
