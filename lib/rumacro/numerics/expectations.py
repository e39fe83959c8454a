"""Linear rational-expectations models: lead·E_t y_{t+1} + current·y_t + lag·y_{t-1} + shock·e_t = 0.

A model is its Jacobian [lead, current, lag, shock], of shape (n, 3n + shocks), with e_t ~ N(0, I).
`solve` is the generalised Schur method (Klein, 2000), which also explains a failure; `solve_quickly` tries
compiled doubling first.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import ordqz

from rumacro.errors import ModelError
from rumacro.numerics import doubling

_UNIT_ROOT = 1e-9


class Structure(NamedTuple):
    """Which equations hold an expectation, and which variables appear with a lag."""

    forward: np.ndarray
    states: np.ndarray

    @classmethod
    def of(cls, jacobian: np.ndarray) -> "Structure":
        n = len(jacobian)
        lead, lag = jacobian[:, :n], jacobian[:, 2 * n : 3 * n]
        return cls(np.flatnonzero(lead.any(axis=1)), np.flatnonzero(lag.any(axis=0)))


class Solution(NamedTuple):
    """y_t = policy · [y_{t-1}[states], e_t]."""

    policy: np.ndarray
    states: np.ndarray


def solve(jacobian: np.ndarray, structure: Structure | None = None) -> Solution:
    """The unique stationary solution; `ModelError`, with the count of roots, if there is none or many."""
    if not np.isfinite(jacobian).all():
        raise ModelError("The model's equations are not finite at these parameters.")
    forward, states = structure or Structure.of(jacobian)
    n, ns = len(jacobian), len(states)
    lead, current, lag, shock = np.split(jacobian, [n, 2 * n, 3 * n], axis=1)
    select = np.eye(n)[states]

    # In the stacked vector (y_{t-1}[states], y_t) the model is of first order.
    before = np.block([[np.zeros((ns, ns)), select], [-lag[:, states], -current]])
    after = np.block([[np.eye(ns), np.zeros((ns, n))], [np.zeros((n, ns)), lead]])
    try:
        *_, alpha, beta, _, z = ordqz(before, after, sort="iuc")
    except ValueError:
        raise ModelError("The model's roots are too close together to be told apart.") from None
    alpha, beta = np.abs(alpha), np.abs(beta)
    if (np.maximum(alpha, beta) < 1e-12 * np.abs(jacobian).max()).any():
        raise ModelError("No unique solution: the equations are not independent.")
    if (np.abs(alpha - beta) < _UNIT_ROOT * beta).any():
        raise ModelError("No stationary solution: the model has a unit root.")
    if missing := ns - int((alpha < beta).sum()):
        verdict = "No stable solution" if missing > 0 else "Many stable solutions (indeterminacy)"
        raise ModelError(
            f"{verdict}: {len(forward) + missing} explosive roots "
            f"for {len(forward)} forward-looking equations."
        )
    if ns and np.linalg.cond(z[:ns, :ns]) > 1e12:
        raise ModelError("No stable solution: an explosive root belongs to a predetermined variable.")
    by_state = np.linalg.solve(z[:ns, :ns].T, z[ns:, :ns].T).T
    by_shock = -np.linalg.solve(current + lead @ by_state @ select, shock)
    return Solution(np.hstack([by_state, by_shock]), states)


def solve_quickly(jacobian: np.ndarray, structure: Structure) -> Solution:
    """As `solve`, which decides whenever doubling does not converge."""
    policy = doubling.solve_policy(jacobian, *structure)
    return Solution(policy, structure.states) if len(policy) else solve(jacobian, structure)
