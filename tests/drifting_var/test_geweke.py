"""Geweke's (2004) test: redrawing the data after each iteration must leave the prior as it is."""

from dataclasses import replace

import numpy as np
import pytest

from rumacro.numerics.drifting_var import chain, conditionals, jumps
from rumacro.numerics.drifting_var.bridge import Bridge
from tests.drifting_var import examples

CRITICAL = 4.0  # for the largest of about 40 z-scores; planted bugs must pass it too
BATCHES = 40


def features(states):
    path, shocks, drift, logs, sigma, impact = (
        np.array(a) for a in zip(*(vars(s).values() for s in states), strict=True)
    )
    steps = np.diff(path, axis=1).reshape(len(path), path.shape[1] - 1, -1)
    columns = [
        path[:, [0, -1], 1],
        np.log(path[:, -1] ** 2 + 0.1),
        np.log(np.diagonal(drift, axis1=1, axis2=2)).mean(axis=1),
        np.linalg.slogdet(drift)[1],
        np.einsum("dta,dab,dtb->d", steps, np.linalg.inv(drift), steps),
        examples.largest_roots(path[:, [1, -1]]),
        logs[:, [0, -1]],
        (logs[:, 0] + 0.75) ** 2,
        np.log(sigma),
        (np.diff(logs, axis=1) ** 2).mean(axis=1) / sigma**2,
        (shocks**2 / np.exp(logs[:, 1:])).mean(axis=1),
        impact[:, -1, :-1],
        impact[:, -1, :-1] ** 2,
    ]
    return np.column_stack([column.reshape(len(path), -1) for column in columns])


def largest_z(stable, iterations, n=2, advance=chain.Chain.advance):
    model, rng = examples.small_model(n, stable=stable), np.random.default_rng(2004)
    independent = examples.prior_states(model, 12_000, rng)
    sampler = chain.Chain(model, rng)
    sampler.marginal.bridge = Bridge(model.prior, np.full(model.y.shape, 0.3))
    sampler.state, sampler.step, visited = replace(independent[0]), 0.3, []
    for _ in range(iterations):
        state = sampler.state
        state.shocks = np.exp(state.log_volatility[1:] / 2) * rng.standard_normal(model.y.shape)
        model.y[:] = examples.observations(model, state)
        advance(sampler)
        visited.append(replace(sampler.state))
    direct = features(independent)
    batches = features(visited).reshape(BATCHES, iterations // BATCHES, -1).mean(axis=1)
    error = np.sqrt(batches.var(axis=0, ddof=1) / BATCHES + direct.var(axis=0) / len(direct))
    return np.abs((batches.mean(axis=0) - direct.mean(axis=0)) / error).max()


@pytest.fixture(autouse=True)
def short_iterations(monkeypatch):
    monkeypatch.setattr(chain, "LEAPFROG_STEPS", 3)
    monkeypatch.setattr(chain, "PATIENCE", 0.8)  # so that excursions are often abandoned


def jump_and_sweep(sampler):
    sampler.state = jumps.jumped(sampler.state, sampler.marginal.terms, 8, sampler.rng)
    chain.sweep(sampler.marginal.model, sampler.state, sampler.rng)


@pytest.mark.parametrize("stable", [False, True])
def test_the_sampler_keeps_the_joint_distribution(stable):
    assert largest_z(stable, 3200) < CRITICAL


def test_jumps_among_three_shocks_keep_it():
    assert largest_z(False, 1600, n=3, advance=jump_and_sweep) < CRITICAL


def test_one_degree_of_freedom_too_many_is_caught(monkeypatch):
    correct = conditionals.draw_drift

    def planted(path, prior, rng):
        return correct(path, replace(prior, drift_degrees=prior.drift_degrees + 1), rng)

    monkeypatch.setattr(conditionals, "draw_drift", planted)
    assert largest_z(False, 800) > CRITICAL


def test_moving_omega_under_a_stable_path_that_stays_is_caught(monkeypatch):
    def planted(self):
        self.state = self._moved(self.state)[0]

    monkeypatch.setattr(chain.Chain, "_excursion", planted)
    assert largest_z(True, 2400) > CRITICAL
