"""Calibration of the sampler for Polbin's optimal specification, on samples of the paper's length."""

import numpy as np
import pandas as pd

from calibration.ranks import DRAWS, rank
from rumacro.numerics import kalman
from rumacro.numerics.parallel import run_tasks
from rumacro.polbin2014.estimation import Problem, chain_one, search_one, tune_one
from rumacro.polbin2014.model import OBSERVABLES, state_space
from rumacro.polbin2014.specifications import FIXED, Specification

REPLICATIONS = 80
QUARTERS = 72
# Half of the notebook's tuning and one short chain: a harder test than the notebook's run.
TUNING, STEPS = 6000, 4000

# Titles that fit the rank plot's panels.
_SHORT = {
    "error_output": "err. output",
    "error_consumption": "err. cons.",
    "error_investment": "err. invest.",
    "error_real_wage": "err. wage",
    "error_imports": "err. imports",
    "error_relative_price": "err. price",
}


def run(replications: int, seed: int) -> pd.DataFrame:
    """Ranks of the 22 parameters and of the log likelihood.

    The last depends on the data, so it fails a sampler that returns the prior (Modrák et al., 2025).
    """
    tasks = [(stream,) for stream in np.random.SeedSequence(seed).spawn(replications)]
    return pd.DataFrame(run_tasks(_replicate, tasks, "polbin"))


def _replicate(seed: np.random.SeedSequence) -> dict[str, int]:
    rng, specification = np.random.default_rng(seed), Specification(FIXED["optimal"])
    prior = specification.prior
    truth = prior.draw(rng)
    model = state_space(specification.parameters(dict(zip(prior.names, truth, strict=True))))
    observables = pd.DataFrame(kalman.simulate(model, QUARTERS, rng), columns=OBSERVABLES)

    problem = Problem(specification, observables, [{}])  # from the prior means, never from the truth
    chain = chain_one(problem, tune_one(search_one(problem, 1, rng), TUNING, rng), STEPS, rng)
    spaced = chain.points[np.linspace(0, len(chain.points) - 1, DRAWS).astype(int)]
    draws = np.array([prior.constrain(z)[0] for z in spaced])

    likelihood = specification.posterior(observables).log_likelihood
    row = {
        _SHORT.get(name, name): rank(*pair) for name, *pair in zip(prior.names, truth, draws.T, strict=True)
    }
    return row | {"likelihood": rank(likelihood(truth), [likelihood(x) for x in draws])}
