"""One Markov chain: Gibbs sweeps, between jumps and Hamiltonian moves that integrate the path out."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var import conditionals
from rumacro.numerics.drifting_var.bridge import Bridge
from rumacro.numerics.drifting_var.jumps import jumped
from rumacro.numerics.drifting_var.marginal import Marginal, Point, Terms, evaluate
from rumacro.numerics.drifting_var.model import Model, State
from rumacro.numerics.drifting_var.paths import PathPosterior, is_stable
from rumacro.numerics.drifting_var.products import Array

# A trajectory lasts about this long, in radians of a standard normal coordinate's orbit. A hard posterior
# forces small steps, and so gets more of them, up to this number, and as many jumps.
DURATION = 3.5
LEAPFROG_STEPS = 32
TARGET_ACCEPTANCE = 0.8
# A trajectory whose energy rises by this much has diverged, and is rejected.
DIVERGENCE = 1000.0
# Above this σ, a log volatility wanders by about 1 in 45 periods, which the data can notice.
MOVING_SIGMA = 0.15

# An excursion among unstable paths makes about this many moves, and ends at a multiple of its usual length.
MOVES_PER_EXCURSION = 1.5
PATIENCE = 5
# Where a smaller share of paths is stable, excursions fail, and slice steps must do the work.
RARE = 0.05
SWEEPS_IF_RARE = 16


class Move(NamedTuple):
    """Where a Hamiltonian move began, and its probability of acceptance."""

    start: Point
    acceptance: float


def sweep(model: Model, state: State, rng: Generator) -> None:
    """Draw the path, Ω, B, ln h and σ, each given the rest (Cogley and Sargent 2005)."""
    prior, posterior = model.prior, PathPosterior(model, state)
    if model.stable:
        state.path, state.shocks = posterior.slice_stable(state.path, state.shocks, rng)
    else:
        state.path, state.shocks = posterior.draw(rng)
    state.drift = conditionals.draw_drift(state.path, prior, rng)
    logs = state.log_volatility
    state.shocks, state.impact = conditionals.draw_impact(state.shocks, state.impact, logs, prior, rng)
    state.log_volatility = conditionals.draw_log_volatility(state.shocks, logs, state.sigma, prior, rng)
    state.sigma = conditionals.draw_sigma(state.log_volatility, prior, rng)


class Chain:
    """A state, its random numbers and the tuning of its moves."""

    def __init__(self, model: Model, rng: Generator) -> None:
        self.rng = rng
        self.state, noise = dispersed_start(model, rng)
        self.marginal = Marginal(model, noise)
        self.step, self.scales = 0.15, np.ones(self.marginal.size)
        self.stable_share = 0.3
        self._stable_paths, self._paths = 1, 3  # counts behind that share, which start as a guess

    @property
    def steps(self) -> int:
        return min(int(np.ceil(DURATION / min(self.step, 1.0))), LEAPFROG_STEPS)

    def advance(self) -> list[Move]:
        """One iteration. Returns its Hamiltonian moves: one, or any number under the stability condition."""
        model = self.marginal.model
        with np.errstate(all="ignore"):  # a proposal that overflows gives NaN, which every test rejects
            if model.stable:
                moves = self._excursion()
            else:
                self.state, move = self._moved(self.state)
                moves = [move]
        for _ in range(SWEEPS_IF_RARE if self.stable_share <= RARE else 1):
            sweep(model, self.state, self.rng)
        return moves

    def warm_up(self, iterations: int) -> None:
        """Tune the step throughout; between windows, the volatilities' coordinates and then the scales."""
        for window, (share, rate) in enumerate(
            [(0.1, 0.4), (0.2, 0.2), (0.15, 0.2), (0.35, 0.15), (0.2, 0.05)]
        ):
            points: list[Point] = []
            while len(points) < max(round(share * iterations), 5):
                for start, acceptance in self.advance():
                    self.step *= np.exp(rate * (acceptance - TARGET_ACCEPTANCE))
                    points.append(start)
            self.stable_share = max(self._stable_paths / self._paths, RARE)
            if window == 1:
                self.marginal.bridge = Bridge(self.marginal.model.prior, _information(points))
            elif window in (2, 3):
                # For a normal target, both a coordinate's spread and its gradient's inverse are its scale.
                positions = np.array([point.position for point in points])
                spread = 1.25 * np.abs(positions - np.median(positions, axis=0)).mean(axis=0)
                inverse = 1 / np.std([point.gradient for point in points], axis=0)
                self.scales = np.minimum(np.sqrt(spread * inverse), 2 * inverse)

    def _excursion(self) -> list[Move]:
        """Run as if there were no stability condition, until a path meets it again.

        Each step redraws the path, at random after a move, and is reversible. An excursion is therefore as
        likely as its reverse, so the truncated posterior is kept, even though a long one is abandoned.
        """
        model, state, posterior, moves = self.marginal.model, self.state, None, []
        for _ in range(int(np.ceil(PATIENCE / self.stable_share))):
            if self.rng.random() < MOVES_PER_EXCURSION * self.stable_share:
                (state, move), posterior = self._moved(state), None
                moves.append(move)
            posterior = posterior or PathPosterior(model, state)
            path, shocks = posterior.draw(self.rng)
            self._paths += 1
            if is_stable(path):
                self.state = replace(state, path=path, shocks=shocks)
                self._stable_paths += 1
                break
        return moves

    def _moved(self, state: State) -> tuple[State, Move]:
        """New Ω, B, ln h and σ, for which the path must be redrawn. A random order makes it reversible."""
        terms, jumps = self.marginal.terms, self.steps
        if jumps_first := self.rng.random() < 0.5:
            state = jumped(state, terms, jumps, self.rng)
        start = evaluate(self.marginal.position(state), terms)
        end, acceptance = self._trajectory(start, terms)
        if self.rng.random() < acceptance:
            state = State(state.path, state.shocks, end.drift, end.log_volatility, end.sigma, end.impact)
        return state if jumps_first else jumped(state, terms, jumps, self.rng), Move(start, acceptance)

    def _trajectory(self, start: Point, terms: Terms) -> tuple[Point, float]:
        """Leapfrog steps from a fresh momentum; a random step size avoids resonance and escapes narrows.

        With a tangent and a sine for the step, a standard normal coordinate is integrated without error.
        Most of Ω's coordinates are nearly that, and their errors would otherwise add up to limit the step.
        """
        angle = min(self.step, 1.0) * self.rng.uniform(0.5, 1.4)
        kick, glide = np.tan(angle / 2) * self.scales, np.sin(angle) * self.scales
        return _leapfrog(start, self.rng.standard_normal(len(kick)), kick, glide, self.steps, terms)


@compiled
def _leapfrog(
    start: Point, momentum: Array, kick: Array, glide: Array, steps: int, terms: Terms
) -> tuple[Point, float]:
    """Where the steps end, and the probability of accepting that."""
    point, error = start, 0.0
    for _ in range(steps):
        position, error = np.empty(len(momentum)), error + point.log_density
        for i in range(len(momentum)):
            push = kick[i] * point.gradient[i]
            error += push * (momentum[i] + push / 2)
            momentum[i] += push
            position[i] = point.position[i] + glide[i] * momentum[i]
        point = evaluate(position, terms)
        for i in range(len(momentum)):
            push = kick[i] * point.gradient[i]
            error += push * (momentum[i] + push / 2)
            momentum[i] += push
        error -= point.log_density
        if not abs(error) < DIVERGENCE:
            return start, 0.0
    return point, np.exp(-max(error, 0.0))


def _information(points: list[Point]) -> Array:
    """What the data tell about each ln h (T, n), where it matters: at the points where that h does move."""
    squares = np.array([point.by_log_volatility for point in points]) ** 2
    moving = np.array([point.sigma for point in points]) > MOVING_SIGMA
    information = np.zeros(squares.shape[1:])
    for i in np.flatnonzero(moving.mean(axis=0) > 0.2):
        information[:, i] = np.median(squares[moving[:, i], :, i], axis=0)
    return information


def dispersed_start(model: Model, rng: Generator) -> tuple[State, Array]:
    """A random state around the constant VAR, shrunk until stable; and that VAR's residual covariance."""
    (periods, n), prior = model.y.shape, model.prior
    coefficients = np.linalg.lstsq(model.x, model.y)[0]
    while model.stable and not is_stable(np.array([coefficients, coefficients])):
        coefficients[1:] *= 0.9
    residuals = model.y - model.x @ coefficients
    # A trace of the prior keeps the covariance positive definite however well the VAR fits.
    noise = (residuals.T @ residuals + 1e-3 * np.diag(np.exp(prior.log_volatility_mean))) / periods
    sigma = np.exp(rng.uniform(np.log(0.01), np.log(0.5), n))
    walk = (sigma * rng.standard_normal((periods + 1, n))).cumsum(axis=0)
    log_volatility = np.log(np.diag(noise)) + rng.standard_normal(n) + walk - walk.mean(axis=0)
    drift = prior.drift_scale / prior.drift_degrees * np.exp(rng.uniform(0, 4))
    path = np.tile(coefficients, (periods + 1, 1, 1))
    state = State(path, residuals, drift, log_volatility, sigma, np.eye(n))
    for _ in range(20):
        sweep(model, state, rng)
    return state, noise
