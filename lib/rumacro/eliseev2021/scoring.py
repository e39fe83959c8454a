"""The whole scorecard in one call: both blocks' results, and then the causes of those that differ."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.eliseev2021.national import causes as national_causes
from rumacro.eliseev2021.national import scoring as national
from rumacro.eliseev2021.national.model import Array
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.regional import causes as regional_causes
from rumacro.eliseev2021.regional import scoring as regional
from rumacro.eliseev2021.regional import scoring_posterior
from rumacro.eliseev2021.regional.estimation import Fit
from rumacro.eliseev2021.regional.observations import observe
from rumacro.eliseev2021.settings import Settings
from rumacro.report.scorecard import Scorecard
from rumacro.report.scores import Scores

__all__ = ["fill"]


def fill(
    card: Scorecard,
    settings: Settings,
    statistics: Statistics,
    *,
    fits: Mapping[str, Fit],
    direct_prior: pd.DataFrame,
    moran: pd.DataFrame,
    modes: Mapping[str, Mode],
    draws: Mapping[str, Array],
    refit: Fit | None = None,
) -> Scores:
    """Score every row of `data/published/`, and return our side.

    `fits` are the regional block's by matrix, `modes` the national model's by variant, and `draws` the
    baseline's. `refit` is the regional fit on the paper's moments; without it no experiment is run.
    """
    regions, main = observe(statistics, settings.regional_last_year), fits[settings.spatial_matrix]
    scores = (
        regional.of_statistics(statistics, regions)
        | regional.of_priors(main.problem.priors, settings.gamma_t, settings.gamma_h)
        | scoring_posterior.of_estimates(main, regions, settings.gamma_t)
        | scoring_posterior.of_claims(main, direct_prior, settings.gamma_t)
        | scoring_posterior.of_matrices(fits, moran, settings.gamma_t)
        | national.of_modes(modes)
        | national.of_claims(modes)
        | national.of_draws(modes["BL"], draws)
    )
    card.fill(scores)
    card.fill(regional.stand_ins(regions))
    if np.isnan(national_causes.tradable_prices(modes["ALT5"].variant, statistics)).any():
        card.fill(national.stand_ins(modes["ALT5"]))

    regional_causes.explain_distribution_factor(card, main)
    regional_causes.explain_one_sided(card, fits)
    if refit is not None:
        regional_causes.explain(card, main, refit)
        national_causes.explain(card, scores, modes)
    return scores
