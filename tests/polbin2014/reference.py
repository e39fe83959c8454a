"""The plain route to the likelihood: complex-step derivatives, scipy's QZ and statsmodels' filter."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.linalg import ordqz

from rumacro.numerics.kalman import StateSpace
from rumacro.polbin2014.equations import IN_LEVELS, Shocks, Variables, conditions, steady_state
from rumacro.polbin2014.model import MEASURES
from rumacro.polbin2014.parameters import NAMES
from tests.numerics.statsmodels_filter import in_statsmodels
from tests.polbin2014.dynare.octave import HERE

FROZEN = pd.read_csv(HERE / "observables.csv").set_index(pd.period_range("1995Q1", "2012Q4", freq="Q"))
N = len(Variables._fields)


def residuals(p, deviations):
    """The nonlinear conditions at these deviations of (lead, current, lag, shocks) from the steady state."""
    steady = steady_state(p)._asdict().items()
    lead, now, lag = (
        Variables._make(
            level + move if name in IN_LEVELS else level * np.exp(move)
            for (name, level), move in zip(steady, deviations[date * N :], strict=False)
        )
        for date in range(3)
    )
    return np.array(list(conditions(lag, now, lead, Shocks(*deviations[3 * N :]), p).values()))


def jacobian(p):
    return residuals(p, 1e-30j * np.eye(3 * N + 4)).imag / 1e-30


def log_likelihood(values, data):
    """None where the Blanchard-Kahn conditions fail. `values` need not be valid `Parameters`."""
    p = SimpleNamespace(**dict(zip(NAMES, values, strict=True)))
    lead, current, lag, shock = np.hsplit(jacobian(p), [N, 2 * N, 3 * N])
    zero, one = np.zeros((N, N)), np.eye(N)
    pencil = np.block([[zero, one], [-lag, -current]]), np.block([[one, zero], [zero, lead]])
    *_, alpha, beta, _, z = ordqz(*pencil, sort="iuc")
    if (np.abs(alpha) < np.abs(beta)).sum() != N or np.linalg.matrix_rank(z[:N, :N]) < N:
        return None
    transition = z[N:, :N] @ np.linalg.inv(z[:N, :N])
    lagged = np.abs(lag).max(axis=0) > 1e-20
    policy = np.hstack([transition[:, lagged], -np.linalg.solve(current + lead @ transition, shock)])
    observed = [Variables._fields.index(name) for name in MEASURES.values()]
    errors = np.array([getattr(p, f"error_{name}", 0.0) for name in MEASURES])
    return in_statsmodels(StateSpace(policy[lagged], policy[observed], errors), data).loglike()
