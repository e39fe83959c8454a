"""Why the regional block's rows of the scorecard differ, where an experiment or a calculation shows it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rumacro.eliseev2021.deferred import released
from rumacro.eliseev2021.regional import moments
from rumacro.eliseev2021.regional.equations import Coefficients
from rumacro.eliseev2021.regional.estimation import Fit
from rumacro.eliseev2021.regional.scoring_posterior import DISTRIBUTION_FACTOR, MOSTLY_POSITIVE, gap_closed
from rumacro.report.scorecard import Scorecard, published
from rumacro.report.scores import Number, Scores
from rumacro.report.verdicts import ABOUT, MONTE_CARLO_ERRORS

__all__ = ["explain", "explain_distribution_factor", "explain_one_sided"]


def explain(card: Scorecard, fit: Fit, refit: Fit) -> None:
    """The causes that the paper's own moments show, in `refit` and by least squares."""
    explain_by_refit(card, refit.summary)
    printed = moments.as_printed(published(card.paper))
    theirs = moments.least_squares(printed, Coefficients(*fit.summary["mean"]))
    explain_text(card, theirs["correlation of the markups"])


def explain_distribution_factor(card: Scorecard, fit: Fit) -> None:
    if abs(gap_closed(fit.draws, eta=0.5) - 1) <= ABOUT:
        card.explain(*DISTRIBUTION_FACTOR, "unstated choice", "So the claim holds at that share.")


def explain_one_sided(card: Scorecard, fits: Mapping[str, Fit]) -> None:
    positive = sum(np.quantile(fit.draws.lambda_t, 0.05) > 0 for fit in fits.values())
    if positive > len(fits) / 2:
        note = f"Footnote 50's interval is read as two-sided; one-sided, it holds for {positive}."
        card.explain(*MOSTLY_POSITIVE, "unstated choice", note)


def explain_by_refit(card: Scorecard, refit: pd.DataFrame) -> None:
    """Table 3, from the summary of one refit: the paper's moments, with θ_N's 0.39 as a variance.

    A row has a cause only if it agrees in that refit. θ_N follows its prior, and the rest the data.
    """
    again: Scores = {}
    for item in published(card.paper).loc["table_3"].index:
        name, statistic = item.split()
        allowance = MONTE_CARLO_ERRORS * refit.at[name, f"mcse_{statistic}"]
        again["table_3", item] = Number(refit.at[name, statistic], input_rounding=allowance)
    trial = Scorecard(card.paper)
    trial.fill(again)
    for row in trial.frame().itertuples():
        cause = "unstated choice" if row.item.startswith("theta_n") else "data"
        cause = "unexplained" if row.verdict == "differs" else cause
        note = f"With the paper's moments, and theta_n's 0.39 as a variance, it is {float(row.ours):.3f}."
        card.explain("table_3", row.item, cause, note)
        if row.item == "xi_rb mean":
            card.explain("summary", "regional bias", cause, note)
    low, high = refit.loc["mu_t", ["q05", "q95"]]
    if low < 0 < high:
        note = f"With the paper's moments it is [{low:.3f}, {high:.3f}]."
        card.explain("section_2.1", "*mu_t is near zero", "data", note)


def explain_text(card: Scorecard, markup_correlation: float) -> None:
    """Rows that the paper's own numbers contradict; `markup_correlation` is what its moments imply."""
    bound = "The paper's own 95% point, 0.74, lies outside the bounds that the s.d. in our copy implies."
    implied = (
        f"The footnote does not define them; with (81)'s, Tables 1 and D4 imply {markup_correlation:.2f}."
    )
    product = "The paper's own factors, 0.741 and 0.422, multiply to 0.313: one digit in our copy."
    prices = "By Table 1 these describe productivity: one word in our copy."
    for exhibit, item, cause, note in [
        ("table_2", "*lambda_t*", "misprint", bound),
        ("section_2.1", "*sectors' markups", "unexplained", implied),
        ("section_2.1", "*unit costs grew faster*", "unexplained", "The passage may mean their spread."),
        ("section_2.1", "*CPI without distribution costs", "misprint", product),
        ("appendix_H", "price growth varies more*", "misprint", prices),
    ]:
        card.explain(exhibit, item, cause, note)


__getattr__ = released(__name__, "explain_data", "explain_table_3")
