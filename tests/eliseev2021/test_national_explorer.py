"""The explorer shows the model's numbers, or the reason why there are none."""

from itertools import product

import pytest

from rumacro.eliseev2021 import Parameters, multipliers
from rumacro.eliseev2021.explorer import EXPLORER


def test_the_sliders_start_at_the_papers_estimates():
    assert Parameters(**EXPLORER.paper_values) == Parameters()
    bars = EXPLORER.view(EXPLORER.paper_values).panels[0]
    assert bars.lines["total"][-1] == pytest.approx(multipliers().at["p", "s"])


def test_at_every_corner_contributions_add_up_or_the_reason_is_given():
    ends = {slider.name: (slider.values[0], slider.values[-1]) for slider in EXPLORER.sliders}
    views = [EXPLORER.view(dict(zip(ends, corner, strict=True))) for corner in product(*ends.values())]
    assert {len(view.panels) for view in views} == {0, 4}
    for view in views:
        if view.panels:
            cpi, _, wage = (sum(panel.lines["contribution"]) for panel in view.panels[1:])
            assert (cpi, wage) == pytest.approx((16.1, 14.1))
        else:
            assert "Marshall-Lerner" in view.text
