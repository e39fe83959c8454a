"""The regional block's rows of the scorecard that come from the posterior."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rumacro.eliseev2021.regional import checks, equations, tables
from rumacro.eliseev2021.regional.estimation import Fit
from rumacro.eliseev2021.regional.observations import Observations
from rumacro.eliseev2021.regional.scoring import score_correlation
from rumacro.numerics import diagnostics
from rumacro.report.scorecard import Scorecard
from rumacro.report.verdicts import ABOUT


def score_estimates(card: Scorecard, fit: Fit, observed: Observations, gamma_t: float) -> None:
    """Tables 3 and 4, and the numbers that the text takes from them."""
    for name, row in fit.summary.iterrows():
        for statistic in ("mean", "sd", "q05", "q95"):
            card.score("table_3", f"{name} {statistic}", row[statistic], mcse=row[f"mcse_{statistic}"])
    p = fit.draws
    rigidity, markup = equations.real_rigidity(p), p.theta_n / (p.theta_n - 1)
    derived = {
        ("summary", "pass-through to import prices at the border"): 1 - rigidity,
        ("summary", "distribution share"): p.eta,
        ("summary", "markup"): markup - 1,
        ("summary", "regional bias"): p.xi_rb,
        ("summary", "spatial autoregression"): p.lambda_t,
        ("section_2.1", "gross markup"): markup,
        ("section_3.2", "(82) real rigidity factor"): 1 - rigidity,
        ("section_3.2", "(82) distribution factor"): 1 - p.eta,
        ("section_3.2", "(82) product"): equations.producer_weight(p),
        ("section_3.2", "distribution share in round figures"): p.eta,
        ("section_3.3", "xi_f"): rigidity,
    }
    for name, draws in equations.direct_pass_through(p, gamma_t).items():
        derived["table_4", f"{name} posterior"] = draws
    for (exhibit, item), draws in derived.items():
        _score_draws(card, exhibit, item, draws)
    services_markup = observed.table["pi_n"] - observed.costs()["cost_n"]  # (79)
    item = "correlation of the two sectors' markups"
    score_correlation(card, "section_2.1", item, fit.regional_markups().mean(axis=(0, 1)), services_markup)


def _score_draws(card: Scorecard, exhibit: str, item: str, draws: np.ndarray) -> None:
    low, high = np.quantile(draws, [0.05, 0.95])
    card.score(exhibit, item, draws.mean(), mcse=diagnostics.mean_error(draws), interval=(low, high))


def score_claims(card: Scorecard, fit: Fit, prior: pd.DataFrame, gamma_t: float) -> None:
    """What section 2.1 says of the posterior; `prior` holds prior draws of direct pass-through."""
    summary, posterior = fit.summary, tables.pass_through_draws(fit.draws, gamma_t)
    priors = fit.problem.priors.distributions()
    moved = max(
        abs(summary.at[name, "mean"] - priors[name].mean()) / priors[name].std()
        for name in ("eta", "gamma_h", "theta_n")
    )
    low, high = summary.loc["mu_t", ["q05", "q95"]]
    overstated = gamma_t * (1 - fit.draws.gamma_h.mean()) - posterior["CPI"].mean()
    rise = posterior.mean() - prior.mean()
    spread = (posterior.std() / prior.std())[["tradable goods", "CPI"]].min()
    explained = checks.explained_share(fit)
    claims = {
        "the data hardly move eta, gamma_h and theta_n": (moved < 1, f"By {moved:.2f} prior s.d. at most."),
        "the unexplained markup growth mu_t is near zero": (
            low < 0 < high,
            f"90% interval [{low:.3f}, {high:.3f}].",
        ),
        "ignoring distribution costs overstates pass-through by over 0.1": (
            overstated > 0.1,
            f"By {overstated:.3f} for the CPI, where the gap is least.",
        ),
        "regional data raise direct pass-through above its prior mean": (
            rise.min() > 0,
            f"By {rise['imported goods']:.3f} for imports and {rise['CPI']:.3f} for the CPI.",
        ),
        "regional data widen the spread of pass-through to tradables and the CPI": (
            spread > 1,
            f"The posterior s.d. is {spread:.2f} times the prior's.",
        ),
        "(81) has a low R-squared across regions": (
            explained < 0.25,
            f"{explained:.0%} of the variance; we read 'low' as under a quarter.",
        ),
    }
    for item, (holds, evidence) in claims.items():
        card.claim("section_2.1", item, holds, evidence)
    lowest = posterior["imported goods"].quantile(0.05)
    item = "pass-through to import prices exceeds the 0.46 of Corsetti and Dedola"
    card.claim("section_3.2", item, lowest > 0.46, f"Its 5% point is {lowest:.3f}.")
    ours, at_0_6, at_0_5 = (
        equations.producer_weight(fit.draws._replace(eta=eta)).mean() for eta in (fit.draws.eta, 0.4, 0.5)
    )
    closed = (ours - at_0_6) / (ours - 0.46)
    evidence = (
        f"(82) then gives {at_0_6:.2f}, which closes {closed:.0%} of the gap. "
        f"With the distribution share of 50% that the same passage cites, it gives {at_0_5:.2f}."
    )
    item = "a distribution factor of 0.6 accounts for nearly all the gap to that 0.46"
    card.claim("section_3.2", item, abs(closed - 1) <= ABOUT, evidence)
    beyond = np.mean(np.abs(fit.draws.lambda_t) > 0.5)
    item = "the uniform prior of lambda_t, with s.d. 1/sqrt(12), covers its posterior"
    card.claim("table_2", item, beyond < 0.05, f"{beyond:.0%} of the posterior lies outside (-0.5, 0.5).")


def score_matrices(card: Scorecard, fits: Mapping[str, Fit], moran: pd.DataFrame, gamma_t: float) -> None:
    """Table F1 and the claims about the five matrices."""
    for matrix, fit in fits.items():
        for name, draws in equations.direct_pass_through(fit.draws, gamma_t).items():
            _score_draws(card, "table_F1", f"{name} {matrix}", draws)
    i, p_value = moran.loc["districts", ["I, goods inflation", "p, goods inflation"]]
    item = "inflation clusters by federal district"
    card.claim("section_2.1", item, p_value < 0.05, f"Moran's I is {i:.2f}, p = {p_value:.4f}.")
    means = pd.DataFrame({matrix: fit.summary["mean"] for matrix, fit in fits.items()})
    sigma = means.loc["sigma_eps"]
    item = "the matrix of districts and Moscow leaves the smallest shocks"
    evidence = (
        f"sigma_eps is {sigma['districts_moscow']:.4f}; all lie in [{sigma.min():.4f}, {sigma.max():.4f}]."
    )
    card.claim("section_2.1", item, sigma.idxmin() == "districts_moscow", evidence)
    main = fits["districts_moscow"]
    outside = means.lt(main.summary["q05"], axis="index") | means.gt(main.summary["q95"], axis="index")
    evidence = f"{outside.sum(axis=None)} of {outside.size} means leave the main matrix's 90% interval."
    card.claim(
        "appendix_F", "the estimates are robust to the spatial matrix", not outside.any(axis=None), evidence
    )
    positive, one_sided = np.sum(
        [np.quantile(f.draws.lambda_t, [0.025, 0.05]) > 0 for f in fits.values()], axis=0
    )
    item = "lambda_t is positive at 95% for most matrices"
    card.claim("appendix_F", item, positive > len(fits) / 2, f"For {positive} of {len(fits)}.")
    if one_sided > len(fits) / 2:
        note = f"Footnote 50's interval is read as two-sided; one-sided, it holds for {one_sided}."
        card.explain("appendix_F", item, "unstated choice", note)
    by_matrix = tables.pass_through_by_matrix(fits, gamma_t)
    span = (by_matrix.max(axis=1) - by_matrix.min(axis=1)) / tables.pass_through_draws(
        main.draws, gamma_t
    ).std()
    item = "direct pass-through is robust to the spatial matrix"
    card.claim("appendix_F", item, span.max() < 1, f"The means span {span.max():.2f} posterior s.d. at most.")
