"""What only the notebook of the first release calls. Each name is handed on by the module that had it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.eliseev2021.national import causes as national_causes
from rumacro.eliseev2021.national import scoring as national
from rumacro.eliseev2021.national.model import Array
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.national.results import AT_MEANS
from rumacro.eliseev2021.national.variants import ESTIMATED
from rumacro.eliseev2021.regional import causes as regional_causes
from rumacro.eliseev2021.regional import scoring as regional
from rumacro.eliseev2021.regional import scoring_posterior
from rumacro.eliseev2021.regional.equations import direct_pass_through
from rumacro.eliseev2021.regional.estimation import Fit
from rumacro.eliseev2021.regional.observations import Observations
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.report.scorecard import Scorecard, published
from rumacro.report.scores import ANYWHERE, Number, Scores
from rumacro.report.verdicts import MONTE_CARLO_ERRORS


def deterministic(modes: Mapping[str, Mode]) -> pd.DataFrame:
    return _as_frame(national.of_modes(modes))


def sampled(mode: Mode, draws: Mapping[str, Array]) -> pd.DataFrame:
    return _as_frame(national.of_draws(mode, draws))


def score(card: Scorecard, numbers: pd.DataFrame) -> None:
    card.fill(_as_scores(numbers) | national.UNPRINTED)


def score_national_claims(card: Scorecard, findings: Scores) -> None:
    card.fill(findings)


def explain_by_rerun(
    card: Scorecard, numbers: pd.DataFrame, rerun: Mode, cause: str, note: str, exhibits: str = "*"
) -> None:
    national_causes.explain_if_closed(card, _as_scores(numbers), rerun, cause, note, exhibits)


def score_statistics(card: Scorecard, statistics: Statistics, observed: Observations) -> None:
    card.fill(regional.of_statistics(statistics, observed))


def score_closed_forms(card: Scorecard, priors: Priors, gamma_t: float, gamma_h: float) -> None:
    card.fill(regional.of_priors(priors, gamma_t, gamma_h))


def score_estimates(card: Scorecard, fit: Fit, observed: Observations, gamma_t: float) -> None:
    card.fill(scoring_posterior.of_estimates(fit, observed, gamma_t))


def score_regional_claims(card: Scorecard, fit: Fit, prior: pd.DataFrame, gamma_t: float) -> None:
    card.fill(scoring_posterior.of_claims(fit, prior, gamma_t))
    regional_causes.explain_distribution_factor(card, fit)


def score_matrices(card: Scorecard, fits: Mapping[str, Fit], moran: pd.DataFrame, gamma_t: float) -> None:
    card.fill(scoring_posterior.of_matrices(fits, moran, gamma_t))
    regional_causes.explain_one_sided(card, fits)


def compare_reruns(reruns: Mapping[str, Mode], modes: Mapping[str, Mode]) -> pd.DataFrame:
    """Each rerun's estimates and observed CPI, beside our default run's and the paper's."""
    printed = published(national.PAPER).loc[["table_5", "table_G4", "table_G9"], "value"].droplevel("exhibit")
    printed["BL observed on p"] = printed[f"{AT_MEANS} observed on p"]
    rows = {}
    for label, rerun in reruns.items():
        name = rerun.variant.name
        sources = {f"{name}, ours": national.at_mode(modes[name]), label: national.at_mode(rerun)}
        for row, numbers in (sources | {f"{name}, paper": printed}).items():
            rows[row] = [numbers[f"{name} {item}"] for item in (*ESTIMATED, "observed on p")]
    return pd.DataFrame.from_dict(rows, orient="index", columns=[*ESTIMATED, "observed p"]).rename_axis("run")


def explain_data(card: Scorecard, observed: Observations, abroad: pd.DataFrame) -> None:
    """Descriptive statistics that differ because of a stand-in; `abroad` is `foreign_indices`."""
    if "window" in observed.stand_ins:
        note = (
            f"Our window ends in {observed.last_year}. "
            "Over 2012-2018, from Rosstat's section 21 workbook, this number matches."
        )
        card.explain("table_1", "pi_*", "data", note)
        card.explain("appendix_H", "pi_*", "data", note)
    if "rates" in observed.stand_ins:
        ds, dp_star = np.log(abroad[["neer", "foreign_prices"]].iloc[-1]) * [-1, 1]
        note = (
            f"BIS indices, not the Bank of Russia's: over 2012-{abroad.index[-1].year} "
            f"they give ds {ds:.3f}, dp* {dp_star:.3f}."
        )
        card.explain("table_1", "d[sp]* mean", "data", note)
        card.explain("appendix_D", "growth of foreign prices", "data", note)


def explain_table_3(
    card: Scorecard, main: pd.DataFrame, as_variance: pd.DataFrame, their_moments: pd.DataFrame
) -> None:
    """From the summaries of the main fit and of two refits, each with one change.

    A change is a row's cause if it closes over half the gap to the printed value, and by more than Monte
    Carlo error could.
    """
    experiments = [
        ("misprint", as_variance, "With Table 2's 0.39 read as the variance of theta_n"),
        ("data", their_moments, "With our data given the paper's means and covariances"),
    ]
    for item, row in published(card.paper).loc["table_3"].iterrows():
        name, statistic = item.split()
        gap = abs(main.at[name, statistic] - row["value"])
        cause, note = (
            "unexplained",
            (
                f"The gap is {gap / main.at[name, 'sd']:.2f} posterior s.d. "
                "Neither the paper's moments nor the other prior of theta_n closes it."
            ),
        )
        for candidate, refit, change in experiments:
            moved = refit.at[name, statistic]
            left = abs(moved - row["value"])
            error = np.hypot(*(fit.at[name, f"mcse_{statistic}"] for fit in (main, refit)))
            halved = left - row["rounding"] < (gap - row["rounding"]) / 2
            if halved and gap - left > MONTE_CARLO_ERRORS * error:
                cause, note = candidate, f"{change}, it is {moved:.3f}."
                break
        card.explain("table_3", item, cause, note)
        if item == "xi_rb mean":
            card.explain("summary", "regional bias", cause, note)
    low, high = their_moments.loc["mu_t", ["q05", "q95"]]
    if low < 0 < high:
        note = f"With the paper's means and covariances it is [{low:.3f}, {high:.3f}]."
        card.explain("section_2.1", "*mu_t is near zero", "data", note)


def sensitivity_table(fits: Mapping[str, Fit], gamma_t: float) -> pd.DataFrame:
    """The estimates that the alternative readings of the paper could move, one row a fit."""
    rows = {}
    for name, fit in fits.items():
        summary, cpi = fit.summary, direct_pass_through(fit.draws, gamma_t)["CPI"]
        rows[name] = {
            "η": summary.at["eta", "mean"],
            "η s.d.": summary.at["eta", "sd"],
            "θ_N": summary.at["theta_n", "mean"],
            "θ_N s.d.": summary.at["theta_n", "sd"],
            "λ_T": summary.at["lambda_t", "mean"],
            "λ_T 95%": summary.at["lambda_t", "q95"],
            "CPI pass-through": cpi.mean(),
            "its s.d.": cpi.std(ddof=1),
        }
    return pd.DataFrame(rows).T.rename_axis("fit")


def _as_frame(scores: Scores) -> pd.DataFrame:
    rows = {item: found._asdict() for (_, item), found in scores.items() if isinstance(found, Number)}
    frame = pd.DataFrame.from_dict(rows, orient="index")[["value", "mcse", "input_rounding", "null"]]
    return frame.dropna(axis="columns", how="all").rename(columns={"value": "ours"})


def _as_scores(numbers: pd.DataFrame) -> Scores:
    rows = numbers.rename(columns={"ours": "value"}).to_dict("index")
    return {(ANYWHERE, item): Number(**row) for item, row in rows.items()}
