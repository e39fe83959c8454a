"""Sliders for the frictions, with the responses and the likelihood that they give."""

from dataclasses import replace
from functools import cache

import numpy as np

from rumacro.numerics import kalman
from rumacro.polbin2014.data import observables
from rumacro.polbin2014.model import ENDOGENOUS, OBSERVABLES, SHOCKS, as_array, label, state_space
from rumacro.polbin2014.parameters import Parameters
from rumacro.report import published
from rumacro.report.explorer import Explorer, Panel, Slider, View

__all__ = ["EXPLORER"]

_HORIZON = 21


@cache
def _reference() -> tuple[Parameters, np.ndarray, float]:
    """The paper's optimal means, with the measurement errors that its R² imply; the data; their fit."""
    data, r_squared = observables(), published("polbin2014").loc["table_2", "value"]
    errors = {f"error_{name}": data[name].std() * (1 - fit) ** 0.5 for name, fit in r_squared.items()}
    p, array = Parameters(**errors), as_array(data)
    return p, array, kalman.log_likelihood(state_space(p), array)


def _compute(**frictions: float) -> View:
    paper, data, reference = _reference()
    model = state_space(replace(paper, **frictions))  # the route that compiles nothing
    paths = 100 * kalman.impulse_responses(model, _HORIZON)
    panels = [
        Panel(
            label(name),
            np.arange(_HORIZON),
            {f"{label(shock)} shock": paths[:, i, OBSERVABLES.index(name)] for i, shock in enumerate(SHOCKS)},
            "quarters after the shock",
            "% of steady state",
        )
        for name in ENDOGENOUS
    ]
    fit = kalman.log_likelihood(model, data)
    return View(panels, f"Log likelihood {fit:.1f}: {fit - reference:+z.1f} against the paper's estimates.")


def _slider(name: str, text: str, *others: float) -> Slider:
    paper = getattr(Parameters(), name)
    return Slider(name, text, sorted([paper, *others]), paper)


EXPLORER = Explorer(
    "Frictions, responses and the likelihood",
    [
        _slider("h", "habit, h", 0.0, 0.7, 0.85),
        _slider("phi", "cost of changing investment, φ", 0.5, 2.5, 8.0),
        _slider("xi_w", "wage stickiness, ξ_w", 0.0, 0.55, 0.9),
        _slider("xi_d", "domestic price stickiness, ξ_d", 0.0, 0.8),
        _slider("xi_m", "import price stickiness, ξ_m", 0.0, 0.9),
    ],
    _compute,
)
