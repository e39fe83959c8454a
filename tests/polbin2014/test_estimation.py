import numpy as np
import pandas as pd
import pytest

from rumacro.numerics import diagnostics, kalman
from rumacro.polbin2014 import Parameters, model
from rumacro.polbin2014.estimation import MAX_LEGS, Problem, sample, search
from rumacro.polbin2014.specifications import FIXED, PRIORS, Specification
from tests.polbin2014.reference import FROZEN


def test_the_estimation_recovers_known_parameters():
    truth = Parameters(h=0.8, psi_u=0.3, xi_w=0.6, gamma_d=0.7, gamma_m=0.3, psi_b=0.05, error_output=0.01)
    simulated = kalman.simulate(model.state_space(truth), 400, np.random.default_rng(0))
    problem = Problem(Specification(), pd.DataFrame(simulated, columns=model.OBSERVABLES))
    estimate = sample(search({"simulated": problem}, starts=1, seed=0), 5000, seed=0)["simulated"]
    draws = estimate.draws
    true = pd.Series({name: getattr(truth, name) for name in draws})
    assert ((draws.mean() - true) / draws.std()).abs().max() < 3.5
    # Not merely a wide posterior: these are learnt far better than the prior knew them.
    assert all(draws[name].std() < PRIORS[name].sd / 3 for name in ("h", "xi_w", "xi_m", "rho_x"))
    assert diagnostics.convergence(estimate.inference_data())["r_hat"].max() < 1.1
    densities = pd.Series(estimate.evidence).drop("its standard error")
    assert densities.max() - densities.min() < 1


def test_draws_do_not_depend_on_other_problems_and_short_chains_are_carried_on():
    found = search({"a": Problem(Specification(FIXED["optimal"]), FROZEN, [{}])}, starts=0, seed=0)["a"]
    alone = sample({"a": found}, 200, seed=1)["a"]
    together = sample({"b": found, "a": found}, 200, seed=1)
    np.testing.assert_array_equal(together["a"].chains, alone.chains)
    assert not np.array_equal(together["b"].chains, alone.chains)
    assert len({chain.tobytes() for chain in alone.chains}) == 4
    assert found.parameters.psi_u == 1
    carried_on = sample({"a": found}, 200, seed=1, least_ess=1000)["a"].chains
    assert carried_on.shape[1] == MAX_LEGS * alone.chains.shape[1] == MAX_LEGS * 50
    np.testing.assert_array_equal(carried_on[:, : alone.chains.shape[1]], alone.chains)
    # Depreciation is observed white noise, so its size is conjugate but for the first state's variance.
    scale, degrees = PRIORS["sigma_s"].shape
    variance = (scale + (FROZEN["depreciation"] ** 2).sum()) / (len(FROZEN) + degrees + 1)
    assert found.estimates["sigma_s"] == pytest.approx(variance**0.5, rel=0.01)
