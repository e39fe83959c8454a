"""Why a row of the scorecard differs, with the evidence from this run's experiments."""

import pandas as pd

from rumacro.ponomareva2012.calvo import LARGEST_THETA
from rumacro.ponomareva2012.experiments import HELD, LOOSER, TIGHTER
from rumacro.ponomareva2012.scoring import TEXT, printed, printed_curve
from rumacro.report.scorecard import Scorecard
from rumacro.report.verdicts import ABOUT

CHOICE = "unstated choice"


def explain(card: Scorecard, omega: float, trends: pd.DataFrame, effects: pd.DataFrame) -> None:
    """`trends` and `effects` are the notebook's tables of trends and experiments."""
    held, trained = effects.loc[HELD], trends["training VAR"]
    prior = (
        "The priors are not given. With specification 1's coefficients held near the training VAR, the trend "
        f"is {held['trend, % a year']:.1f}% and moves by {held['its range over time']:.1f} points."
    )
    for number in (1, 4, 5):
        note = f"{prior} This specification's training VAR implies {trained[number]:.1f}%."
        card.explain(TEXT, f"trend, specification {number}", CHOICE, note)
    card.explain(TEXT, "trend at its *, specification 2", CHOICE, prior)
    note = f"{prior} With the {TIGHTER}, it moves by {effects.loc[TIGHTER, 'its range over time']:.1f}."
    card.explain(TEXT, "trend is nearly constant in specification [14]", CHOICE, note)
    if (clear := effects.loc[LOOSER, "band excludes 0, % of dates"]) < 50:
        note = f"The priors are not given. With the {LOOSER}, that is {clear:.0f}%, but the trend moves more."
        card.explain(TEXT, "trend's band covers zero in specification 1", CHOICE, note)
    means = trends["sample mean"]
    note = f"In our data CPI inflation averages {means[3]:.1f}% and PPI inflation {means[1]:.1f}%."
    card.explain(TEXT, "trend is higher with the CPI *", "unexplained", note)
    note = f"The training VAR implies {trained[3]:.1f}% here, so it does not account for the paper's trend."
    card.explain(TEXT, "trend (midpoint *), specification 3", "unexplained", note)

    note = f"Most draws end on the upper bound, which the paper does not give. Ours is {LARGEST_THETA:,.0f}."
    card.explain("table_3", "theta, specification [56]", CHOICE, note)
    theta = effects["θ"]
    note = (
        "Theta follows the level of marginal cost, and so omega, which the paper does not give. In "
        f"specification 1, omega of 0, {omega:.2f} and 1 gives {theta['ω = 0']:.1f}, {theta['none']:.1f} "
        f"and {theta['ω = 1']:,.0f}."
    )
    card.explain("table_3", "theta, specification [14]", CHOICE, note)
    note = "Omega moves theta, but is common to all specifications, and the paper's is high only in this one."
    card.explain("table_3", "theta, specification 3", "unexplained", note)

    note = "The printed theta of 3.65 gives 37.7. The paper seems to truncate, as it does 35.7 to 35."
    card.explain(TEXT, "markup at the printed theta, per cent, specification 4", "misprint", note)

    curve, lag = printed_curve(4, omega), printed_curve(4, omega, discount_growth=1).rho_tilde
    note = (
        "Neither omega nor the discount factor times growth is given. With 1 for the latter, the lag is "
        f"{lag:.4f}; with omega of 0.45, the slope is {printed_curve(4, 0.45).zeta:.4f}."
    )
    card.explain("equation_20", "* at the printed medians", CHOICE, note)
    note = f"The paper sets them to zero: at its own medians, b2 is {curve.b2:.3f} and b3 is {curve.b3:.3f}."
    card.explain("equation_20", "b[23]", CHOICE, note)


def explain_summaries(card: Scorecard, summaries: pd.DataFrame) -> None:
    """Only where another summary of the same draws removes the disagreement."""
    lag, alpha = summaries["ρ̃ at the medians"], summaries["α, θ inside its bounds"]
    lead = "The paper does not say whether it evaluates (2) draw by draw, as we do. At our median parameters"
    for number in (1, 2, 4, 5):
        item = f"lag coefficient, specification {number}"
        if abs(lag[number] / printed(TEXT, item) - 1) <= ABOUT:
            card.explain(TEXT, item, CHOICE, f"{lead} it is {lag[number]:.2f}.")
    if lag[1] > lag[3]:
        note = f"{lead} it is {lag[3]:.2f} with the CPI and {lag[1]:.2f} with the PPI."
        card.explain(TEXT, "lag coefficient is lower with the CPI *", CHOICE, note)
    if abs(alpha[2] / alpha[1] - 1) <= ABOUT:
        note = (
            "The medians follow the share of searches that reach theta's bound, which the paper does not "
            f"give. Without those draws they are {alpha[2]:.2f} and {alpha[1]:.2f}."
        )
        card.explain(TEXT, "alpha is much the same in specifications 1 and 2", CHOICE, note)
    note = "The paper names the CPI both for the larger slope and for the smaller; we score the second."
    card.explain(TEXT, "slope is smaller with the CPI *", "unexplained", note)


def explain_return_times(card: Scorecard, times: pd.DataFrame, levels: pd.DataFrame) -> None:
    """`times` follows the shock's own effect, and `levels` inflation itself."""
    note = f"A threshold of 0.1 gives {_quarters(times.loc['(20)', 'gone below 0.1'])} quarters."
    card.explain("figure_20", "*", CHOICE, f"The paper does not say when a shock has gone. {note}")
    calm, crisis, trendless = (levels.loc[f"figure_{number}"].iloc[0] for number in (20, 21, 22))
    note = (
        "The paper does not say what it times. Inflation itself first comes near its steady state after "
        f"{_quarters(calm)} quarters in Figure 20, {_quarters(crisis)} in Figure 21 and "
        f"{_quarters(trendless)} in Figure 22. That is near the paper's long times, but not its short ones."
    )
    card.explain("figure_2[12]", "*", CHOICE, note)
    if (trendless > calm).all():
        card.explain("section_4", "a shock lasts longer in (21) *", CHOICE, note)
    note = f"Timing inflation itself gives {_quarters(crisis)} against {_quarters(calm)}."
    cause = CHOICE if (crisis > calm).all() else "unexplained"
    card.explain("section_4", "a shock lasts longer from 1997Q3 *", cause, note)


def _quarters(times: pd.Series) -> str:
    return ", ".join(f"{time:g}" for time in times)
