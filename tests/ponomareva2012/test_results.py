from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from rumacro.datasets import load_statistics
from rumacro.numerics.drifting_var import companion, local_means
from rumacro.ponomareva2012 import (
    arithmetic,
    calvo,
    data,
    experiments,
    inertia,
    layouts,
    phillips_curve,
    scoring,
    tables,
)
from rumacro.ponomareva2012.estimation import Effort, Fit, first_stage, var_model
from rumacro.ponomareva2012.explorer import EXPLORER
from rumacro.ponomareva2012.settings import Settings
from rumacro.report.scorecard import Scorecard
from tests.support import assert_matches_kept

SETTINGS = Settings()


@pytest.fixture(scope="module")
def fit():
    series = data.observables(load_statistics(), data.SPECIFICATIONS[2], SETTINGS)
    first = first_stage(
        var_model(series, SETTINGS, False), series, Effort(0, 10, 10, 10, 2, is_trial=True), (1,), ""
    )
    return Fit(first, calvo.estimate(first.coefficients, SETTINGS.omega), SETTINGS.omega)


def test_deterministic_matches_are_kept():
    card = Scorecard("ponomareva2012")
    card.fill(arithmetic.from_printed(SETTINGS.omega))
    assert_matches_kept(card)


def test_every_published_row_is_scored_and_the_same_fit_explains_none(fit):
    card, fits = Scorecard("ponomareva2012"), dict.fromkeys(range(1, 7), fit)
    causes = scoring.fill(card, fits, fits, fit.first.series, firm={3: fit})
    assert card.unscored() == []
    assert causes.to_numpy().tolist() == [[0, 0]]
    # With the estimates for their own prior, none that agrees may count as a test.
    assert card.frame().query("exhibit == 'table_3' and verdict != 'differs' and evidence == 'test'").empty


def test_table_3_keeps_each_estimate_beside_the_papers(fit):
    fits = {2: fit, 4: fit}
    table = tables.calvo(fits)
    shown = layouts.calvo(table, 0 * tables.calvo_errors(fits))
    ours, printed = shown.loc[("ρ", 4), ["ours", "paper"]]
    assert printed == "0.791 [0.424, 1]"
    assert ours == "{1:.2f} [{0:.2f}, {2:.2f}]".format(*fit.quantiles()["rho"])


def test_the_first_releases_calls_score_every_row(fit):
    card = Scorecard("ponomareva2012")
    scoring.score_arithmetic(card, SETTINGS.omega)
    scoring.score_start_dates(card, fit.first.series)
    scoring.score_estimates(card, dict.fromkeys(range(1, 7), fit))
    assert card.unscored() == []


def test_diagnostics_cover_trend_volatilities_omega_b_and_sigma(fit):
    assert len(fit.first.watched) == 2 * 4 * 3 + 1 + 6 + 4
    assert {"trend inflation 1999Q1", "ln h output_growth 2009Q4"} <= set(fit.first.watched)
    np.testing.assert_allclose(
        400 * fit.first.watched["trend inflation 2009Q4"].ravel(), fit.first.trend[:, -1]
    )


def test_coefficients_exist_exactly_where_the_var_is_stable(fit):
    roots = np.abs(np.linalg.eigvals(companion(fit.first.coefficients))).max(axis=-1)
    assert (np.isfinite(fit.curves()["zeta"]) == (roots < 1)).all()
    draw, date = np.argwhere(roots < 1)[0]
    inflation, _, discount, growth = np.exp(local_means(fit.first.coefficients[draw, date]))
    point = fit.calvo.loc[draw, calvo.PARAMETERS].to_dict()
    curve = phillips_curve(
        **point, omega=fit.omega, trend_inflation=inflation, discount_growth=inflation * discount * growth
    )
    assert fit.curves()["zeta"][draw, date] == pytest.approx(curve.zeta)


def test_another_omega_moves_only_the_mean_of_marginal_cost(fit):
    moved = experiments.at_other_omega(fit, 1.0, len(fit.calvo)).first.coefficients
    shifted = data.observables(load_statistics(), data.SPECIFICATIONS[2], replace(SETTINGS, omega=1.0))
    change = local_means(moved) - local_means(fit.first.coefficients)
    assert np.abs(change - (shifted - fit.first.series).mean().to_numpy()).max() < 1e-6


def test_at_a_steady_state_inflation_returns_when_the_shocks_effect_has_gone(fit):
    steady = fit.first.series.assign(inflation=np.log(1.08) / 4, marginal_cost=0.0)
    levels = inertia.level_return_times(steady)
    own = inertia.return_times(inertia.CURVES).loc["(20)", "ours"]
    assert levels.loc["figure_20"].iloc[0].to_dict() == own.to_dict()
    # (21) measures the same 8% from zero, so there inflation never returns.
    assert levels.loc["figure_22"].isna().all(axis=None)


def test_the_explorer_gives_panels_or_a_reason_everywhere():
    names = [slider.name for slider in EXPLORER.sliders]
    grid = product(*(slider.values for slider in EXPLORER.sliders))
    views = [EXPLORER.view(dict(zip(names, values, strict=True))) for values in grid]
    assert {view.text[:15] for view in views if not view.panels} == {"No steady state"}
    assert all(np.isfinite(y).all() for view in views for panel in view.panels for y in panel.lines.values())
    lag, slope, lead = EXPLORER.view(EXPLORER.paper_values).panels[0].lines["value"][:3]
    assert (lag, slope, lead) == pytest.approx((0.439, 0.147, 0.561), abs=0.005)
