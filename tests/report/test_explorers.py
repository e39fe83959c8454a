from importlib import import_module

import pytest

from rumacro.errors import ModelError
from rumacro.papers import PAPERS
from rumacro.report.explorer import Explorer, Panel, Slider, View
from rumacro.report.widgets import Controls


@pytest.mark.parametrize("paper", PAPERS)
def test_each_slider_changes_the_view_and_reset_restores_it(paper):
    explorer = import_module(f"rumacro.{paper}.explorer").EXPLORER
    controls = Controls(explorer)
    at_paper = controls.picture.value, controls.text.value
    for slider in explorer.sliders:
        controls.sliders[slider.name].value = next(value for value in slider.values if value != slider.paper)
        assert (controls.picture.value, controls.text.value) != at_paper, slider.name
        controls.reset.click()
    assert controls.text.value == at_paper[1]
    assert {name: control.value for name, control in controls.sliders.items()} == explorer.paper_values


def test_a_point_without_a_solution_shows_the_reason_in_place_of_the_plot():
    def compute(rho):
        if rho >= 1:
            raise ModelError("rho must be < 1")
        return View([Panel("Response", [0, 1], {"y": [1, rho]})])

    controls = Controls(Explorer("AR(1)", [Slider("rho", "ρ", (0, 0.5, 1), paper=0.5)], compute))
    controls.sliders["rho"].value = 1
    assert (controls.picture.layout.display, controls.text.value) == ("none", "<b>ρ must be &lt; 1</b>")
    controls.reset.click()
    assert controls.picture.layout.display is None
