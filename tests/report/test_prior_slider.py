"""The prior slider on a model whose posterior is known: a normal mean, and parameters that no data touch."""

import ast

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rumacro.errors import DataError
from rumacro.numerics import priors
from rumacro.report.prior_slider import Call, PriorSlider
from rumacro.report.widgets import Menu
from tests.report.sliders import conjugate_slider

SLIDER = conjugate_slider()


def test_the_curves_are_the_new_prior_and_the_conjugate_posterior():
    view = SLIDER.explorers["mu"].view({"mean": -0.5, "sd": 0.5})
    precision = 1 / 0.5**2 + 1 / 0.5**2
    centre, spread = (-0.5 + 0.3) / 0.5**2 / precision, precision**-0.5
    exact = [stats.norm(-0.5, 0.5), stats.norm(centre, spread), stats.norm(2 * centre, 2 * spread)]
    for panel, distribution in zip(view.panels, exact, strict=True):
        [line], expected = panel.lines.values(), distribution.pdf(panel.x)
        assert line == pytest.approx(expected, abs=0.04 * expected.max())
    assert f"μ {centre:.2f} (90%: {exact[1].ppf(0.05):.2f} to {exact[1].ppf(0.95):.2f})" in view.text


def test_a_high_pareto_k_gives_no_curve_but_the_call_to_run():
    view = SLIDER.explorers["share"].view({"mean": 0.7, "sd": 0.2})
    assert not view.panels
    assert "Pareto k" in view.text
    expected = (
        'toy.estimate(data, priors={"scale": ("inverse gamma", 0.1, "inf"), "share": ("beta", 0.7, 0.2)}, '
    )
    assert view.code == expected + 'fixed={"rho": 0.5})'


def test_a_curve_is_marked_as_rough_once_the_weights_have_no_variance():
    """From one normal to a wider one, with no data, the weights have k = 1 - (old / new s.d.)²."""
    draws = {"x": stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)}
    explorer = PriorSlider("", draws, {"x": priors.normal(0, 1)}, Call("estimate")).explorers["x"]
    near, far = (explorer.view({"mean": 0, "sd": (1 - k) ** -0.5}) for k in (0.3, 0.65))
    assert far.panels
    assert "rough" in far.text
    assert "rough" not in near.text


def test_the_draws_say_nothing_beyond_a_bound_that_stopped_them():
    flat = priors.uniform(2, 0.5)
    draws = {"x": flat.quantile((np.arange(1000) + 0.5) / 1000)}
    slider = PriorSlider("", draws, {"x": flat}, Call("estimate"), bounds={"x": (0, np.inf)})
    view = slider.explorers["x"].view({"mean": 2, "sd": 0.75})
    assert not view.panels
    assert "reaches past" in view.text


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sampled_from(priors.FAMILIES), st.floats(0.02, 0.98), st.floats(0.001, 0.9))
def test_every_position_gives_a_call_that_estimate_accepts_or_says_why_not(family, mean, tightness):
    prior = priors.from_moments(family, mean, tightness * min(mean, 1 - mean))
    draws = {"x": prior.quantile(np.random.default_rng(0).uniform(size=300))}
    explorer = PriorSlider("", draws, {"x": prior}, Call("estimate")).explorers["x"]
    means, spreads = (slider.values for slider in explorer.sliders)
    assert explorer.view(explorer.paper_values).panels
    for values in ({"mean": mean, "sd": sd} for mean in means[::3] for sd in spreads[::2]):
        view = explorer.view(values)
        assert all(np.isfinite(line).all() for panel in view.panels for line in panel.lines.values())
        if view.code:
            asked = ast.literal_eval(ast.parse(view.code, mode="eval").body.keywords[0].value)
            new = priors.revised({"x": prior}, asked)["x"]
            assert {"mean": new.mean, "sd": new.sd} == values
        elif values != explorer.paper_values:
            assert view.text.startswith("No beta distribution")


def test_stored_draws_give_the_same_views_and_the_same_bytes(tmp_path):
    (file := tmp_path / "draws.npz").write_bytes(SLIDER.to_bytes())
    stored = PriorSlider.load(file)
    assert stored.to_bytes() == file.read_bytes()
    for name, explorer in SLIDER.explorers.items():
        values = explorer.paper_values | {"mean": explorer.sliders[0].values[2]}
        one, other = explorer.view(values), stored.explorers[name].view(values)
        assert (one.text, one.code) == (other.text, other.code)


@pytest.mark.parametrize("damage", [lambda whole: b"", lambda whole: whole[:999], lambda whole: b"x" * 99])
def test_a_damaged_file_is_named(tmp_path, damage):
    (file := tmp_path / "draws.npz").write_bytes(damage(SLIDER.to_bytes()))
    with pytest.raises(DataError, match=r"draws\.npz is damaged"):
        PriorSlider.load(file)


def test_the_menu_opens_a_parameter_whose_spread_is_infinite():
    menu = Menu("Parameter", SLIDER.explorers, SLIDER.first)
    menu.choice.value = "scale"
    before = menu.controls.picture.value
    menu.controls.sliders["sd"].value = 0.05
    assert menu.controls.picture.value != before
    assert "inverse gamma&quot;, 0.1, 0.05" in menu.controls.text.value
