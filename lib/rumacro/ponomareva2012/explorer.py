"""Calvo parameters and trend inflation, and the Phillips curve and persistence that they give."""

import numpy as np

from rumacro.ponomareva2012 import phillips
from rumacro.ponomareva2012.settings import Settings
from rumacro.report.explorer import Explorer, Panel, Slider, View

OMEGA = Settings.omega
DISCOUNT_GROWTH = 0.99
TRENDS = np.linspace(0, 24, 25)
QUARTERS = np.arange(17)


def compute(alpha: float, rho: float, theta: float, trend: float) -> View:
    curve = phillips.phillips_curve(
        alpha=alpha,
        rho=rho,
        theta=theta,
        omega=OMEGA,
        trend_inflation=(1 + trend / 100) ** 0.25,
        discount_growth=DISCOUNT_GROWTH,
    )
    arguments = alpha, rho, theta, OMEGA, np.log1p(TRENDS / 100) / 4, DISCOUNT_GROWTH
    exists = np.max(phillips.steady_terms(*arguments), axis=0) < 1
    across = phillips.curve(alpha, rho, theta, OMEGA, arguments[4][exists], DISCOUNT_GROWTH)
    trends, label = TRENDS[exists], "trend inflation, % a year"
    weights = {"last quarter": across.rho_tilde, "next quarter": across.b1, "later quarters": across.b2}
    # With marginal cost and the real discount held, (25b) makes π - ρπ(-1) purely forward-looking.
    decay = {"expectations held": curve.rho_tilde**QUARTERS, "rational expectations": rho**QUARTERS}
    panels = [
        Panel(
            "Coefficients of (2)",
            ["lag", "ζ", "b₁", "b₂", "b₃"],
            {"value": curve[:5]},
            "",
            "coefficient",
            True,
        ),
        Panel(
            "Persistence of a one-off shock", QUARTERS, decay, "quarters since impact", "share of the impact"
        ),
        Panel("Weights on inflation", trends, weights, label, "coefficient"),
        Panel("Slope on marginal cost", trends, {"ζ": across.zeta}, label, "coefficient"),
    ]
    text = (
        f"The weight on lagged inflation is {curve.rho_tilde:.3f} and the slope is {curve.zeta:.3f}. "
        f"The average markup is {1 / curve.steady_mc - 1:.0%}."
    )
    return View(panels, text)


EXPLORER = Explorer(
    "The Phillips curve with trend inflation",
    [
        Slider(
            "alpha", "α, share of firms that do not reoptimise", [0.1, 0.25, 0.439, 0.6, 0.75, 0.9], 0.439
        ),
        Slider("rho", "ρ, indexation", [0, 0.25, 0.5, 0.791, 0.9, 1], 0.791),
        Slider("theta", "θ, elasticity of substitution", [2, 3.65, 6, 8, 10], 3.65),
        Slider("trend", "trend inflation, % a year", [0, 4, 8, 12, 16, 24], 8),
    ],
    compute,
)
