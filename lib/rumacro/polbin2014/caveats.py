"""What a finding's verdict leaves out, in sentences computed from the run."""

import numpy as np
import pandas as pd

from rumacro.errors import RumacroError
from rumacro.polbin2014 import analysis
from rumacro.polbin2014.estimation import Search
from rumacro.polbin2014.model import label
from rumacro.polbin2014.printed import PAPER
from rumacro.polbin2014.readings import at_parameters
from rumacro.report.registry import registered_findings

__all__ = ["notes"]

_STICKIER, _EXPORTS = "wage_less_price_stickiness", "export_share_of_2008"
_BESIDE_OUTPUT = ["consumption", "investment", "imports", "relative_price"]  # section 4


def notes(by_reading: pd.DataFrame, by_rate: pd.DataFrame, optimal: Search, draws: int) -> dict[str, str]:
    """By a finding's estimate. `by_rate` is from `with_dollar_rate`; `draws` are taken from the prior."""
    found = {_STICKIER: _on_stickiness(by_reading, by_rate)}
    if analysis.covers_crises(optimal.problem.observables):
        found[_EXPORTS] = _on_exports(optimal, draws)
    return found


def _on_stickiness(by_reading: pd.DataFrame, by_rate: pd.DataFrame) -> str:
    def held(gaps: pd.Series) -> str:
        return f"{(gaps > 0).sum()} of {gaps.count()}"

    gaps, households = by_reading[_STICKIER], by_reading["deflators"] == "components"
    others = "" if households.all() else f", and {held(gaps[~households])} others"
    return (
        f"It holds under {held(gaps[households])} readings that deflate wages before 2003 by households' "
        f"prices, where §3.1 takes all consumption{others}. The BIS's exchange rate, our stand-in for the "
        "IMF's, may decide it too. In cases tried after seeing the estimates, it holds in "
        f"{held(by_rate['dollar rate'])} with the dollar's rate, "
        f"and in {held(by_rate['BIS rate'])} with the BIS's."
    )


def _on_exports(optimal: Search, draws: int) -> str:
    specification, observables, _ = optimal.problem
    (finding,) = (one for one in registered_findings(PAPER) if one.estimate == _EXPORTS)
    slump = analysis.Episodes.of(analysis.history(optimal.parameters, observables)).crises["2008"]
    shares = (slump["exports"] / slump.sum(axis=1))[_BESIDE_OUTPUT]
    listed = ", ".join(f"{label(str(name))} {share:.0%}" for name, share in shares.items())
    at_means = at_parameters(specification.at_prior_means, observables)[_EXPORTS]
    passing = finding.margin(pd.Series([at_means])).item() > 0
    drawn = finding.margin(_under_the_prior(optimal, draws)) > 0
    return (
        "The test is of output alone, where §4 names five series. Exports' share of the slump in the other "
        f"four, at our mode: {listed}. The scorecard tests each at the posterior mean. "
        f"Before any estimation the test {'passes' if passing else 'fails'} at the prior means "
        f"({at_means:.0f}%), and fails at {(~drawn).sum()} of {len(drawn)} draws from the prior."
    )


def _under_the_prior(optimal: Search, draws: int) -> pd.Series:
    """The estimate at each draw that has a solution. The seed is its own, so no note depends on the run's."""
    specification, observables, _ = optimal.problem
    prior, rng, shares = specification.prior, np.random.default_rng(0), []
    for _ in range(draws):
        try:
            p = specification.parameters(dict(zip(prior.names, prior.draw(rng), strict=True)))
            shares.append(at_parameters(p, observables)[_EXPORTS])
        except RumacroError:
            continue
    return pd.Series(shares, dtype=float)
