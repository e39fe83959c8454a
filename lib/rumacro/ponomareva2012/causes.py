"""Why a row of the scorecard differs, with the evidence from this run's experiments."""

import pandas as pd

from rumacro.ponomareva2012.calvo import LARGEST_THETA
from rumacro.ponomareva2012.experiments import HELD
from rumacro.ponomareva2012.scoring import TEXT, printed_curve
from rumacro.report.scorecard import Scorecard

CHOICE = "unstated choice"


def explain(
    card: Scorecard, omega: float, times: pd.DataFrame, trends: pd.DataFrame, effects: pd.DataFrame
) -> None:
    """`times`, `trends` and `effects` are the notebook's tables of return times, trends and experiments."""
    held, trained = effects.loc[HELD], trends["training VAR"]
    prior = (
        "The priors are not given. With specification 1's coefficients held near the training VAR, the trend "
        f"is {held['trend, % a year']:.1f}% and moves by {held['its range over time']:.1f} points."
    )
    for number in (1, 4, 5):
        note = f"{prior} This specification's training VAR implies {trained[number]:.1f}%."
        card.explain(TEXT, f"trend, specification {number}", CHOICE, note)
    card.explain(TEXT, "trend at its *, specification 2", CHOICE, prior)
    card.explain(TEXT, "trend is nearly constant in specification [14]", CHOICE, prior)
    note = f"The training VAR implies {trained[3]:.1f}% here, so it does not account for the paper's trend."
    card.explain(TEXT, "trend, specification 3", "unexplained", note)

    note = f"Most draws end on the upper bound, which the paper does not give. Ours is {LARGEST_THETA:,.0f}."
    card.explain("table_3", "theta, specification [56]", CHOICE, note)
    theta = effects["θ"]
    note = (
        "Theta follows the level of marginal cost, and so omega, which the paper does not give. In "
        f"specification 1, omega of 0, {omega:.2f} and 1 gives {theta['ω = 0']:.1f}, {theta['none']:.1f} "
        f"and {theta['ω = 1']:,.0f}."
    )
    card.explain("table_3", "theta, specification [134]", CHOICE, note)

    note = "The printed theta of 3.65 gives 37.7, which rounds to 38."
    card.explain(TEXT, "markup at the printed theta, per cent, specification 4", "misprint", note)

    curve, lag = printed_curve(4, omega), printed_curve(4, omega, discount_growth=1).rho_tilde
    note = (
        "Neither omega nor the discount factor times growth is given. With 1 for the latter, the lag is "
        f"{lag:.4f}; with omega of 0.45, the slope is {printed_curve(4, 0.45).zeta:.4f}."
    )
    card.explain("equation_20", "* at the printed medians", CHOICE, note)
    note = f"The paper rounds them away: at its own medians, b2 is {curve.b2:.3f} and b3 is {curve.b3:.3f}."
    card.explain("equation_20", "b[23]", CHOICE, note)

    looser = ", ".join(map(str, times.loc["(20)", "gone below 0.1"]))
    note = f"The paper does not say when a shock has gone. A threshold of 0.1 gives {looser} quarters."
    card.explain("figure_20", "*", CHOICE, note)
    note = "In a linear curve, a shock's effect depends neither on its starting date nor on the trend."
    for exhibit, item in (("figure_2[12]", "*"), ("section_4", "a shock lasts longer *")):
        card.explain(exhibit, item, "unexplained", note)
