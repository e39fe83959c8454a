"""The regional block's rows of the scorecard that come from the posterior.

Each is a function of the draws. On the prior's draws it gives the row's null, and on batches of the
posterior's its Monte Carlo error.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rumacro.eliseev2021.deferred import released
from rumacro.eliseev2021.regional import checks, equations
from rumacro.eliseev2021.regional.equations import NAMES, Coefficients
from rumacro.eliseev2021.regional.estimation import Fit
from rumacro.eliseev2021.regional.observations import Observations
from rumacro.eliseev2021.regional.scoring import correlation
from rumacro.eliseev2021.regional.tables import pass_through_draws
from rumacro.eliseev2021.settings import BATCHES
from rumacro.numerics import diagnostics
from rumacro.numerics.batches import batch_error, split
from rumacro.report.scores import Claim, Key, Number, Scores, with_errors, with_nulls
from rumacro.report.verdicts import ABOUT

__all__ = ["of_claims", "of_estimates", "of_matrices"]

_PRIOR_DRAWS = 20_000
_PERMUTATIONS = 9999  # of `spatial.morans_p_value`
_CORSETTI_DEDOLA = 0.46
_ROUND_OFF = 1e-12  # all the spread that fixed parameters leave
_MAIN = "districts_moscow"

DISTRIBUTION_FACTOR = (
    "section_3.2",
    "a distribution factor of 0.6 accounts for nearly all the gap to that 0.46",
)
MOSTLY_POSITIVE = "appendix_F", "lambda_t is positive at 95% for most matrices"


def of_estimates(fit: Fit, observed: Observations, gamma_t: float) -> Scores:
    """Tables 3 and 4, and the numbers that the text takes from them."""
    found: Scores = {}
    priors = fit.problem.priors.distributions()
    for name, row in fit.summary.iterrows():
        prior = priors[name]
        nulls = {"mean": prior.mean(), "sd": prior.std(), "q05": prior.ppf(0.05), "q95": prior.ppf(0.95)}
        for what, null in nulls.items():
            found["table_3", f"{name} {what}"] = Number(row[what], row[f"mcse_{what}"], null=null)
    before = _derived(_prior(fit), gamma_t)
    found |= {key: _mean(draws, before[key]) for key, draws in _derived(fit.draws, gamma_t).items()}

    services = observed.table["pi_n"] - observed.costs()["cost_n"]  # (79)
    goods = fit.regional_markups()
    error = batch_error([np.corrcoef(part.mean(axis=0), services)[0, 1] for part in split(goods, BATCHES)])
    markups = correlation(goods.mean(axis=(0, 1)), services, float(error))
    return found | {("section_2.1", "correlation of the two sectors' markups"): markups}


def of_claims(fit: Fit, prior: pd.DataFrame, gamma_t: float) -> Scores:
    """What section 2.1 says of the posterior; `prior` holds prior draws of direct pass-through."""
    before = _prior(fit)
    found = _judged({_MAIN: fit}, lambda p: _of_the_posterior(p[_MAIN], fit, prior, gamma_t))
    return with_nulls(found, _of_the_posterior(before, fit, pass_through_draws(before, gamma_t), gamma_t))


def of_matrices(fits: Mapping[str, Fit], moran: pd.DataFrame, gamma_t: float) -> Scores:
    """Table F1 and the claims about the five matrices."""
    prior = _prior(fits[_MAIN])
    found = _judged(fits, lambda draws: _of_the_matrices(draws, gamma_t))
    found = with_nulls(found, _of_the_matrices(dict.fromkeys(fits, prior), gamma_t))
    before = equations.direct_pass_through(prior, gamma_t)
    for matrix, fit in fits.items():
        for name, draws in equations.direct_pass_through(fit.draws, gamma_t).items():
            found["table_F1", f"{name} {matrix}"] = _mean(draws, before[name])
    i, p_value = moran.loc["districts", ["I, goods inflation", "p, goods inflation"]]
    found["section_2.1", "inflation clusters by federal district"] = Claim(
        p_value < 0.05,
        f"Moran's I is {i:.2f}, p = {p_value:.4f}.",
        margin=0.05 - p_value,
        mcse=np.sqrt(p_value * (1 - p_value) / _PERMUTATIONS),
    )
    return found


def _prior(fit: Fit) -> Coefficients:
    """With a fixed seed: which rows are weak should not turn on the run."""
    return fit.problem.priors.draw(_PRIOR_DRAWS, np.random.default_rng(0))


def _mean(draws: np.ndarray, prior: np.ndarray) -> Number:
    low, high = np.quantile(draws, [0.05, 0.95])
    return Number(draws.mean(), diagnostics.mean_error(draws), (low, high), null=prior.mean())


def _judged(fits: Mapping[str, Fit], judge: Callable[[dict[str, Coefficients]], Scores]) -> Scores:
    parts = {name: [split(values, BATCHES) for values in fit.draws] for name, fit in fits.items()}
    by_batch = [
        judge({name: Coefficients(*(runs[at] for runs in parts[name])) for name in fits})
        for at in range(BATCHES)
    ]
    return with_errors(judge({name: fit.draws for name, fit in fits.items()}), by_batch)


def _claims(margins: Mapping[Key, tuple[float, str]]) -> Scores:
    """From each claim's distance from failing, and its note."""
    return {key: Claim(margin > 0, note, margin=margin) for key, (margin, note) in margins.items()}


def _derived(p: Coefficients, gamma_t: float) -> dict[Key, Any]:
    rigidity, markup = equations.real_rigidity(p), p.theta_n / (p.theta_n - 1)
    direct = equations.direct_pass_through(p, gamma_t)
    return {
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
        **{("table_4", f"{name} posterior"): draws for name, draws in direct.items()},
    }


def gap_closed(p: Coefficients, eta: float) -> float:
    """The part of the way from our (82) to Corsetti and Dedola's that this distribution share covers."""
    ours, theirs = (equations.producer_weight(p._replace(eta=share)).mean() for share in (p.eta, eta))
    return float((ours - theirs) / (ours - _CORSETTI_DEDOLA))


def _of_the_posterior(p: Coefficients, fit: Fit, prior: pd.DataFrame, gamma_t: float) -> Scores:
    priors = fit.problem.priors.distributions()
    direct = pass_through_draws(p, gamma_t)
    tight = [name for name in NAMES[:3] if name not in fit.problem.priors.fixed]
    moved = max((abs(getattr(p, n).mean() - priors[n].mean()) / priors[n].std() for n in tight), default=0.0)
    low, high = np.quantile(p.mu_t, [0.05, 0.95])
    overstated = gamma_t * (1 - p.gamma_h.mean()) - direct["CPI"].mean()
    rise = direct.mean() - prior.mean()
    spread = (direct.std() / prior.std())[["tradable goods", "CPI"]].min()
    explained = checks.explained_share(fit, p)
    lowest = direct["imported goods"].quantile(0.05)
    closed = gap_closed(p, eta=0.4)
    beyond = np.mean(np.abs(p.lambda_t) > 0.5)
    results = {
        "the data hardly move eta, gamma_h and theta_n": (1 - moved, f"By {moved:.2f} prior s.d. at most."),
        "the unexplained markup growth mu_t is near zero": (
            min(-low, high),
            f"90% interval [{low:.3f}, {high:.3f}].",
        ),
        "ignoring distribution costs overstates pass-through by over 0.1": (
            overstated - 0.1,
            f"By {overstated:.3f} for the CPI, where the gap is least.",
        ),
        "regional data raise direct pass-through above its prior mean": (
            rise.min(),
            f"By {rise['imported goods']:.3f} for imports and {rise['CPI']:.3f} for the CPI.",
        ),
        "regional data widen the spread of pass-through to tradables and the CPI": (
            spread - 1,
            f"The posterior s.d. is {spread:.2f} times the prior's.",
        ),
        "(81) has a low R-squared across regions": (
            0.25 - explained,
            f"{explained:.0%} of the variance; we read 'low' as under a quarter.",
        ),
    }
    elsewhere = {
        ("section_3.2", "pass-through to import prices exceeds the 0.46 of Corsetti and Dedola"): (
            lowest - _CORSETTI_DEDOLA,
            f"Its 5% point is {lowest:.3f}.",
        ),
        DISTRIBUTION_FACTOR: (
            ABOUT - abs(closed - 1),
            f"It closes {closed:.0%} of the gap, and the distribution share of 50% that the same passage "
            f"cites closes {gap_closed(p, eta=0.5):.0%}.",
        ),
        ("table_2", "the uniform prior of lambda_t, with s.d. 1/sqrt(12), covers its posterior"): (
            0.05 - beyond,
            f"{beyond:.0%} of the posterior lies outside (-0.5, 0.5).",
        ),
    }
    return _claims({("section_2.1", item): result for item, result in results.items()} | elsewhere)


def _of_the_matrices(draws: Mapping[str, Coefficients], gamma_t: float) -> Scores:
    means = pd.DataFrame({name: [x.mean() for x in p] for name, p in draws.items()}, index=NAMES).T
    sigma = means["sigma_eps"]
    low, high = np.transpose([np.quantile(x, [0.05, 0.95]) for x in draws[_MAIN]])
    inside = (np.minimum(means - low, high - means) / (high - low)).loc[:, high > low]
    lowest = [np.quantile(p.lambda_t, 0.025) for p in draws.values()]
    direct = {name: equations.direct_pass_through(p, gamma_t) for name, p in draws.items()}
    span = max(
        np.ptp([each[prices].mean() for each in direct.values()]) / (main.std() + _ROUND_OFF)
        for prices, main in direct[_MAIN].items()
    )
    margins = {
        ("section_2.1", "the matrix of districts and Moscow leaves the smallest shocks"): (
            sigma.drop(_MAIN).min() - sigma[_MAIN],
            f"sigma_eps is {sigma[_MAIN]:.4f}; all lie in [{sigma.min():.4f}, {sigma.max():.4f}].",
        ),
        ("appendix_F", "the estimates are robust to the spatial matrix"): (
            inside.min(axis=None),
            f"{(inside < 0).sum(axis=None)} of {inside.size} means leave the main matrix's 90% interval.",
        ),
        MOSTLY_POSITIVE: (
            float(np.median(lowest)),  # most of five are positive if the third is
            f"For {np.greater(lowest, 0).sum()} of {len(draws)}.",
        ),
        ("appendix_F", "direct pass-through is robust to the spatial matrix"): (
            1 - span,
            f"The means span {span:.2f} posterior s.d. at most.",
        ),
    }
    return _claims(margins)


__getattr__ = released(__name__, "score_estimates", "score_matrices", score_claims="score_regional_claims")
