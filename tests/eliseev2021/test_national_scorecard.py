"""The deterministic results keep the matches of the committed scorecard."""

from dataclasses import replace

import pandas as pd
import pytest

from rumacro.eliseev2021.national import causes, joint_rounding, model, scoring
from rumacro.eliseev2021.national.modes import find_modes, select
from rumacro.eliseev2021.national.variants import paper_variants
from rumacro.report.scorecard import Scorecard
from tests.support import assert_matches_kept


def deterministic_card(names=None):
    variants = paper_variants()
    modes = {name: select(find_modes(variants[name])) for name in names or variants}
    card = Scorecard(scoring.PAPER)
    card.fill(scoring.of_modes(modes) | (scoring.of_claims(modes) if names is None else {}))
    return card


@pytest.fixture(scope="module")
def card():
    return deterministic_card()


def test_matches_are_kept(card):
    assert_matches_kept(card)


def test_one_flipped_sign_loses_matches(monkeypatch):
    labour = model.labour

    def as_printed(v, p):
        return labour(v, p) | {"(B.14) labour supply": v.w - (p.kappa * (v.l + v.n) + p.sigma * v.c)}

    monkeypatch.setattr(model, "labour", as_printed)
    with pytest.raises(AssertionError, match="matches lost"):
        assert_matches_kept(deterministic_card(["BL"]))


def test_our_baseline_mode_is_the_papers():
    ours = select(find_modes(paper_variants()["BL"])).theta
    assert ours == pytest.approx(scoring.printed_modes()["BL"], rel=0.005)


def test_input_rounding_of_a_sum_of_inputs_is_half_a_unit_each():
    mode = select(find_modes(paper_variants()["BL"]))
    rounding = scoring.input_rounding(mode, lambda moved: pd.Series({"s": moved.variant.data["s"].sum()}))
    assert rounding["s"] == pytest.approx(6 * 0.0005)


@pytest.mark.parametrize(("kappa_prior_sd", "explained"), [(1.0, True), (1.02, False)])
def test_one_rounding_of_the_inputs_explains_the_gaps_but_not_a_slightly_wrong_prior(
    kappa_prior_sd, explained
):
    variants = paper_variants()
    variants["BL"] = replace(variants["BL"], priors=variants["BL"].priors | {"kappa": (2.0, kappa_prior_sd)})
    gaps = joint_rounding.gaps({name: select(find_modes(variants[name])) for name in ("BL", "ALT4")}).max()
    assert gaps["printed inputs"] > 0.01
    assert (gaps["fitted inputs"] < 0.002) == explained


def test_mislabelled_rows_imply_our_sizes(card):
    rows = causes.mislabelled_rows(card, paper_variants()).set_index("item")
    assert rows.loc[["ALT4 n size", "ALT5 z_n size"], "implied by its row"].tolist() == pytest.approx(
        [-0.086, 0.061], abs=0.001
    )
