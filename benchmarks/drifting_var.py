"""The drifting VAR at the size of Ponomareva's: against statsmodels, at ten times the size, and by parts."""

import warnings
from dataclasses import replace
from functools import partial
from time import process_time

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.mlemodel import MLEModel
from statsmodels.tsa.statespace.simulation_smoother import SIMULATION_STATE

from benchmarks.harness import Row, duration, interleaved, peak_memory
from rumacro.datasets import load_statistics
from rumacro.errors import ConvergenceWarning
from rumacro.numerics import diagnostics
from rumacro.numerics.drifting_var import conditionals, jumps, sample, smoother, trained_model
from rumacro.numerics.drifting_var.chain import Chain, sweep
from rumacro.numerics.drifting_var.model import State
from rumacro.numerics.drifting_var.paths import PathPosterior
from rumacro.ponomareva2012.data import SPECIFICATIONS, observables
from rumacro.ponomareva2012.estimation import var_model
from rumacro.ponomareva2012.settings import Settings

LINEAR = 15  # for ten times the work; quadratic growth would give 100


def run() -> list[Row]:
    series = observables(load_statistics(), SPECIFICATIONS[2], Settings())
    chain = Chain(var_model(series, Settings(), stable=False), np.random.default_rng(0))
    chain.warm_up(150)
    return [*_against_statsmodels(chain), _mixing(chain), *_scaling(), *_profile(chain)]


def _noise(state: State) -> np.ndarray:
    loadings = np.linalg.inv(state.impact)
    return np.ascontiguousarray(loadings * np.exp(state.log_volatility[1:, None]) @ loadings.T)


def _against_statsmodels(chain: Chain) -> list[Row]:
    model, state = chain.marginal.model, replace(chain.state)
    k, n = model.prior.mean.size, model.y.shape[1]
    peer = MLEModel(model.y, k_states=k)
    peer["design"] = np.stack([np.kron(x, np.eye(n)) for x in model.x], axis=-1)
    peer["obs_cov"], peer["state_cov"] = _noise(state).transpose(1, 2, 0), state.drift
    peer["transition"] = peer["selection"] = np.eye(k)
    peer.ssm.initialize_known(model.prior.mean.ravel(), model.prior.variance + state.drift)
    posterior = PathPosterior(model, state)
    mean = posterior.fitted(np.zeros(posterior.size))[0][1:].reshape(-1, k)
    np.testing.assert_allclose(mean, peer.ssm.smooth().smoothed_state.T, atol=1e-6)

    sides = {
        "kfs": peer.simulation_smoother(SIMULATION_STATE, method="kfs").simulate,
        "cfa": peer.simulation_smoother(method="cfa").simulate,
        "sweep": partial(sweep, model, state, chain.rng),
    }
    seconds = interleaved(sides)
    faster = min(("kfs", "cfa"), key=seconds.get)
    theirs = f"{duration(seconds[faster])}, statsmodels' path draw alone ({faster})"
    work = "Drifting VAR: one whole Gibbs sweep"
    return [Row(work, duration(seconds["sweep"]), theirs, seconds[faster] / seconds["sweep"], at_least=3)]


def _mixing(chain: Chain) -> Row:
    """An iteration costs many sweeps, so this row shows whether its other moves pay."""
    model, state = chain.marginal.model, replace(chain.state)

    def sweeps() -> State:
        for _ in range(20):
            sweep(model, state, chain.rng)
        return state

    def iteration() -> State:
        chain.advance()
        return chain.state

    rates = []
    for step in (iteration, sweeps):
        started, kept = process_time(), []
        for _ in range(800):
            now = step()
            kept.append([np.trace(now.drift), *now.log_volatility[[1, 22, -1]].ravel(), *now.sigma])
        seconds = process_time() - started
        frame = diagnostics.convergence(
            diagnostics.to_inference_data({"watched": np.reshape(kept, (2, 400, -1))})
        )
        rates.append(frame.ess_bulk.min() / seconds)
    work = "Drifting VAR: least effective draws a second"
    return Row(work, f"{rates[0]:.3g}", f"{rates[1]:.3g} by our Gibbs sweeps alone", rates[0] / rates[1])


def _scaling() -> list[Row]:
    noise = pd.DataFrame(np.random.default_rng(0).standard_normal((480, 4)))

    warnings.simplefilter("ignore", ConvergenceWarning)  # these chains are only timed

    def call(periods: int, draws: int) -> partial:
        return partial(sample, trained_model(noise[: 40 + periods], 40), 0, draws, warm_up=0, chains=1)

    rows = []
    for what, small, large in (
        ("periods", call(44, 10), call(440, 10)),
        ("draws", call(44, 50), call(44, 500)),
    ):
        seconds = interleaved({"small": small, "large": large}, rounds=1)
        memory = {"small": peak_memory(small), "large": peak_memory(large)}
        for measure, cost, show in (
            ("time", seconds, duration),
            ("memory", memory, lambda b: f"{b / 1e6:.3g} MB"),
        ):
            work, base = f"Drifting VAR, ten times the {what}: {measure}", f"{show(cost['small'])} at a tenth"
            rows.append(Row(work, show(cost["large"]), base, cost["large"] / cost["small"], at_most=LINEAR))
    return rows


def _profile(chain: Chain) -> list[Row]:
    """Each part's share of an iteration."""
    model, state, rng, prior = (
        chain.marginal.model,
        replace(chain.state),
        chain.rng,
        chain.marginal.model.prior,
    )
    gains = partial(smoother.filter_gains, model.x, _noise(state), prior.variance, state.drift, model.width)
    filtered = gains()[:2]
    weights = smoother.smoothing_weights(model.y, model.x, *filtered, model.width)[:2]
    backward = partial(smoother.score, model.x, *filtered, *weights, model.width)
    evaluations = chain.steps + 1
    parts = {
        "gradients": (evaluations, partial(chain.marginal.evaluate, chain.marginal.position(state))),
        "gradients' filter passes": (evaluations, gains),
        "gradients' backward passes": (evaluations, backward),
        "jumps": (1, partial(jumps.jumped, state, chain.marginal.terms, chain.steps, rng)),
        "Gibbs sweeps": (1, partial(sweep, model, state, rng)),
        "sweeps' path draws": (1, lambda: PathPosterior(model, state).draw(rng)),
        "sweeps' draws of Ω": (1, partial(conditionals.draw_drift, state.path, prior, rng)),
    }
    sides = {name: call for name, (_, call) in parts.items()} | {"whole": chain.advance}
    seconds = interleaved(sides, rounds=5, seconds=0.05)
    whole = f"{duration(seconds['whole'])} an iteration"
    return [
        Row(
            f"Drifting VAR, per cent of the time in {name}",
            f"{n} × {duration(seconds[name])}",
            whole,
            100 * n * seconds[name] / seconds["whole"],
        )
        for name, (n, _) in parts.items()
    ]
