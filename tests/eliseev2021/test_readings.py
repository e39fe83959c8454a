"""The national readings, and our claims against the paper as its authors would try them."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from rumacro.datasets import load_statistics
from rumacro.eliseev2021 import multipliers, readings
from rumacro.eliseev2021.national import causes, importance, results, scoring
from rumacro.eliseev2021.national.modes import find_modes, select
from rumacro.eliseev2021.national.variants import paper_variants
from rumacro.eliseev2021.settings import BATCHES, Settings
from rumacro.numerics.batches import batch_error, split
from rumacro.report.scorecard import Scorecard, published
from tests.datasets.files import WORKBOOKS, needs_workbooks

VARIANTS = paper_variants()


@pytest.fixture(scope="module")
def national():
    return readings.national(Settings())


def test_the_default_reading_gives_the_papers_estimates_and_other_inputs_move_them(national):
    table = national.set_index(["anchor", "prior s.d. of δ"])
    default = table.loc["0.156", "1.25"]
    printed = {"pass_through": 0.985, "least_pass_through": 0.956, "psi": 0.333, "delta": 3.878}
    assert default.to_dict() == pytest.approx(printed, rel=0.005)
    assert len(table.round(6).drop_duplicates()) == 4


def test_the_findings_that_fail_at_the_higher_mode_are_noted_and_only_if_there_is_one():
    peaks = {name: find_modes(VARIANTS[name]) for name in ("BL", "ALT2", "ALT3", "ALT4")}
    notes = readings.notes_on_the_modes(peaks)
    assert list(notes) == ["pass_through", "least_pass_through", "delta"]
    assert "1.35, not 3.89" in notes["delta"]  # Appendix G's local maximum
    assert "ALT2, which lacks" in notes["least_pass_through"]
    alone = readings.notes_on_the_modes({name: [select(found)] for name, found in peaks.items()})
    assert not any("higher peak" in note for note in alone.values())


def test_alt5_is_withheld_but_for_what_the_price_of_tradables_cannot_move():
    mode, card = select(find_modes(VARIANTS["ALT5"])), Scorecard(scoring.PAPER)
    card.fill(scoring.of_modes({"ALT5": mode}))
    card.fill(scoring.stand_ins(mode))
    scored = set(card.frame().query("verdict != 'unavailable'")["item"])
    assert {"ALT5 z_n size", "ALT5 pass-through cpi", "ALT5 observed on p"} <= scored
    assert not scored & {"ALT5 alpha", "ALT5 kappa", "ALT5 n on y", "ALT5 dq/dz_h"}


def test_a_reading_of_one_block_does_not_count_for_the_other(national):
    regional = pd.DataFrame({"spatial matrix": ["districts + Moscow", "borders"], "eta": [0.3, 0.4]})
    table = readings.combine(national, regional)
    assert table[["delta", "eta"]].count().tolist() == [4, 2]
    assert table.dropna()[list(readings.DEFAULT)].to_dict("records") == [readings.DEFAULT]


def test_the_default_anchor_gives_the_cpi_that_the_tables_observe():
    printed = published(scoring.PAPER).at[("table_G5", "ALT1 observed on p"), "value"]
    assert VARIANTS["BL"].data["p"].sum() == pytest.approx(printed, abs=0.0005)


def test_draws_with_the_expected_signs_are_those_that_have_them():
    draws = importance.sample_prior(VARIANTS["BL"], 60, seed=0)
    solved = [multipliers(VARIANTS["BL"].parameters(theta)) for theta in results.stack(draws)]
    passing = [m.at["q", "z_h"] < 0 and m.at["q", "p_o"] < 0 < m.at["x", "y_star"] < 1 for m in solved]
    assert 0 < sum(passing) < len(passing)
    kept = results.with_expected_signs(VARIANTS["BL"], draws)
    np.testing.assert_array_equal(kept["delta"], draws["delta"][passing])


def test_the_prior_gives_the_null_of_an_estimate_and_an_input_gives_itself():
    null = scoring.at_prior(select(find_modes(VARIANTS["BL"])))
    assert null[["BL delta", "kappa mode", "kappa std", "BL z_h size"]].tolist() == [2.5, 2, 1, 0.156]
    assert np.isnan(null["sd(n) mode"])


def test_batches_give_the_error_of_the_mean_of_an_autoregression():
    shocks = np.random.default_rng(0).normal(size=(50, 4, 2000))
    means = [[part.mean() for part in split(run, BATCHES)] for run in signal.lfilter([1], [1, -0.5], shocks)]
    errors = batch_error(np.transpose(means))
    assert errors.mean() == pytest.approx(1 / (1 - 0.5) / np.sqrt(8000), rel=0.05)


@needs_workbooks
def test_rosstats_prices_for_the_whole_period_give_the_papers_alt5(tmp_path):
    shutil.copy(next(WORKBOOKS.glob("*s21*")), tmp_path)
    # With `reverses` off, only the workbook can supply the move after 2014.
    mode = causes.with_services_prices(VARIANTS["ALT5"], load_statistics(tmp_path), reverses=False)
    assert mode.theta == pytest.approx(scoring.printed_modes()["ALT5"], rel=0.01)
