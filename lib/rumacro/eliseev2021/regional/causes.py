"""Why the regional block's rows of the scorecard differ, where an experiment or a calculation shows it."""

import pandas as pd

from rumacro.eliseev2021.regional.released import explain_data as explain_data
from rumacro.eliseev2021.regional.released import explain_table_3 as explain_table_3
from rumacro.report.scorecard import Scorecard, published
from rumacro.report.verdicts import MONTE_CARLO_ERRORS


def explain_by_refit(card: Scorecard, refit: pd.DataFrame) -> None:
    """Table 3, from the summary of one refit: the paper's moments, with θ_N's 0.39 as a variance.

    A row has a cause only if it agrees in that refit. θ_N follows its prior, and the rest the data.
    """
    trial = Scorecard(card.paper)
    for item in published(card.paper).loc["table_3"].index:
        name, statistic = item.split()
        allowance = MONTE_CARLO_ERRORS * refit.at[name, f"mcse_{statistic}"]
        trial.score("table_3", item, refit.at[name, statistic], input_rounding=allowance)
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
