import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from rumacro.numerics.batches import batch_error
from rumacro.polbin2014 import Parameters, analysis, claims, layouts, printed, readings, scoring, tables
from rumacro.polbin2014.estimation import BATCHES, Estimate, Problem, search_one
from rumacro.polbin2014.specifications import FIXED, WITHOUT, Specification
from rumacro.report.scorecard import Scorecard
from rumacro.report.scores import Number
from tests.polbin2014.reference import FROZEN
from tests.support import assert_matches_kept


@pytest.fixture(scope="module")
def card():
    card = Scorecard("polbin2014")
    card.fill(scoring.at_printed_estimates())
    return card


def test_the_equations_give_what_the_paper_says_at_its_estimates(card):
    assert set(card.frame()["verdict"]) == {"match", "consistent"}


def test_committed_matches_are_kept(card):
    assert_matches_kept(card)


def test_default_parameters_are_the_printed_means():
    assert Parameters() == printed.printed_parameters("optimal", "mean")


@pytest.mark.parametrize(("variant_mode", "cause"), [(0.60, "data"), (0.52, "unexplained")])
def test_the_released_explain_blames_the_data_only_if_a_variant_moves_the_number_far_enough(
    variant_mode, cause
):
    def findings(value):
        return {("table_1", "optimal: xi_w mean"): Number(value)}

    card = Scorecard("polbin2014")
    scoring.score(card, findings(0.58))  # the paper's interval starts at 0.649
    scoring.explain(card, findings(0.58), findings(0.5), {"other data": findings(variant_mode)})
    assert card.frame()["cause"].tolist() == [cause]


@pytest.mark.parametrize(("outside", "cause"), [([2, 0], "unstated choice"), ([2, 1], "unexplained")])
def test_modes_get_a_cause_only_from_one_reading_that_closes_them_all(outside, cause):
    card = Scorecard("polbin2014")
    for item in ("xi_w mode", "h mode", "xi_w mean"):
        card.score("table_1", f"optimal: {item}", 0.5)
    rows = pd.DataFrame(readings.combinations(every=False)).assign(
        **dict.fromkeys(readings.GAINS, 1.0),
        optimal_modes_outside=outside,
        baseline_modes_outside=0,
    )
    scoring.explain_by_readings(card, rows)
    causes = card.frame().set_index("item")["cause"]
    assert causes["optimal: xi_w mode"] == causes["optimal: h mode"] == cause
    assert causes["optimal: xi_w mean"] == "unexplained"


def test_densities_of_our_data_are_no_test_but_their_lead_is_set_beside_the_papers():
    card = Scorecard("polbin2014")
    ours = {"baseline": 806.0, "optimal": 815.5}
    card.fill({("table_1", f"{name}: log marginal density"): scoring._density(name, ours) for name in ours})
    rows = card.frame()
    assert list(rows["verdict"]) == ["unavailable"] * 2
    for note, value in zip(rows["note"], ours.values(), strict=True):
        assert f"it is {value}. The optimal specification leads by 9.5, and in the paper by 15." in note


def test_the_batch_error_is_that_of_the_mean_of_an_autoregression():
    rho, length = 0.9, 20_000
    chains = lfilter([1], [1, -rho], np.random.default_rng(0).standard_normal((length, 100)), axis=0)
    errors = batch_error(chains.reshape(BATCHES, -1, 100).mean(axis=1))
    assert errors.mean() == pytest.approx(1 / (1 - rho) / length**0.5, rel=0.05)


def test_draws_that_never_left_the_prior_means_pass_no_test_and_each_has_an_error():
    rng, estimates = np.random.default_rng(0), {}
    for name, fixed in FIXED.items():
        found = search_one(Problem(Specification(fixed), FROZEN, [{}]), 0, 0)
        means = Specification().prior_means[found.estimates.index].to_numpy()
        estimates[name] = Estimate(found, means * rng.normal(1, 1e-3, (4, 50, len(means))), {})
    summaries = {name: tables.summary(estimate) for name, estimate in estimates.items()}
    draws = estimates["optimal"].spaced(200)
    fits = pd.DataFrame([analysis.r_squared(p, FROZEN) for p in draws[:16]])
    correlations = analysis.cross_correlations(draws, FROZEN, seed=0)
    found = scoring.of_posteriors(
        estimates, summaries, {}, "optimal", analysis.responses(draws), fits, correlations
    )
    card = Scorecard("polbin2014")
    card.fill(found)

    rows = card.frame().set_index("item")
    sampled = rows[~rows.index.str.contains(" mode$|marginal density|in the data activity")]
    assert len(sampled) > 80
    assert (sampled["mcse"].astype(float) > 0).all()
    assert (rows.drop(sampled.index)["mcse"] == "").all()
    # The priors of the Calvo and indexation parameters are equal, so noise alone ranks them.
    agreeing = sampled.query("verdict != 'differs' and evidence == 'test'")
    assert all("stickier" in item or "index more" in item for item in agreeing.index)
    assert rows.filter(regex="^optimal: .* mean", axis=0)["null"].eq("consistent").sum() == 8

    shown = layouts.table_1(tables.table_1(summaries, estimates), summaries, "optimal")
    assert len(shown) == 16 + 1 and list(shown.loc["h", ""]) == ["habit in consumption", "B(0.7, 0.1)"]
    assert list(shown.loc["h", "mean [90% interval]"]) == ["0.94 [0.92, 0.96]", "0.70 [0.70, 0.70]"]


def test_the_page_reports_the_directions_that_the_scorecard_tests():
    names = [f"{parent} without {friction}" for parent in FIXED for friction in WITHOUT]
    paper = layouts.frictions(pd.DataFrame({"change": 0.0}, names))["from the baseline", "paper"]
    changes = {name: 5 if paper[name.split(" without ")[1]] == "rises" else -5 for name in names}
    tested = claims.about_frictions({"baseline": 0, "optimal": 0} | changes)
    assert [claim.holds for item, claim in tested.items() if " the density" in item] == [True] * 9
