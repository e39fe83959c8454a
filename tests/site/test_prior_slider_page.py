"""The prior slider on its way from a notebook's cell to a page, in a real browser."""

import shutil

import nbformat
import numpy as np
import pytest

from rumacro.report import notebook, prior_slider
from rumacro.report.explorer import Explorer, Panel, Slider, View
from rumacro.report.folder import OUTPUT_VARIABLE
from rumacro.report.site.build import Source, build_site
from tests.report.sliders import conjugate_slider
from tests.site.pages import as_shown
from tests.support import ROOT

SLIDER = conjugate_slider()
LINE = Explorer("A line", [Slider("a", "a", (0, 1), 1)], lambda a: View([Panel("y", [0, 1], {"y": [0, a]})]))


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A run whose notebook shows the slider and nothing else."""
    results = shutil.copytree(ROOT / "results" / "styrin2024", tmp_path / "results")
    cell = nbformat.v4.new_code_cell("slider.show()")

    def display(bundle, raw, metadata):
        cell.outputs.append(nbformat.v4.new_output("display_data", bundle, metadata=metadata))

    for module in (notebook, prior_slider):
        monkeypatch.setattr(module, "display", display)
    monkeypatch.setenv(OUTPUT_VARIABLE, str(results))
    monkeypatch.setenv("RUMACRO_JOBS", "1")
    SLIDER.show()
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), results / "styrin2024.ipynb")
    return Source(results / "styrin2024.ipynb", results, LINE)


def test_the_page_shows_what_python_gives(browser, source, tmp_path):
    build_site({"styrin2024": source}, tmp_path / "site")
    page, complaints = browser.new_page(viewport={"width": 390, "height": 844}, offline=True), []
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.goto((tmp_path / "site" / "styrin2024.html").as_uri())
    drawn = []
    for name, places in [("mu", (1, 1)), ("share", (6, 4)), ("scale", (3, 1))]:
        page.locator(".priors select").select_option(name)
        part, explorer = page.locator(".priors [data-parameter]:visible"), SLIDER.explorers[name]
        values = {}
        for slider, place in zip(explorer.sliders, places, strict=True):
            part.locator(f"input[name={slider.name}]").fill(str(place))
            values[slider.name] = slider.values[place]
        view = explorer.view(values)
        assert (part.locator(".reading").inner_text(), part.locator(".call").inner_text()) == (
            as_shown(view.text),
            view.code,
        )
        drawn.append(part.locator(".charts").is_visible())
        traces = part.locator(".js-plotly-plot").evaluate_all("charts => charts.map(c => c.data[0].y)")
        for panel, trace in zip(view.panels, traces, strict=bool(view.panels)):
            [line] = panel.lines.values()
            np.testing.assert_allclose(trace, line, atol=0.01 * line.max())
    assert drawn == [True, False, True]
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert complaints == []


def test_results_without_the_draws_keep_the_picture(source, tmp_path):
    (source.results / "extra_prior_slider.npz").unlink()
    build_site({"styrin2024": source}, tmp_path / "site")
    html = (tmp_path / "site" / "styrin2024.html").read_text(encoding="utf-8")
    assert "before and after a move" in html
    assert "priors.js" not in html
