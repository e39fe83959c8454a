"""The site in a real browser, opened from disk at the width of a phone."""

from importlib import import_module
from pathlib import Path
from urllib.parse import unquote, urlsplit

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from rumacro.cli import main
from rumacro.papers import PAPERS
from rumacro.report.folder import read_table
from tests.site.pages import PHONE, as_shown, open_page
from tests.support import ROOT

pytestmark = pytest.mark.xdist_group("site")


@pytest.fixture(scope="module", params=list(PAPERS))
def opened(request, browser, site):
    yield from open_page(browser, site, request.param)


def check_self_contained(seen, site):
    assert seen.complaints == []
    files = {Path(unquote(urlsplit(url).path)) for url in seen.requests}
    assert all(url.startswith("file://") for url in seen.requests)
    assert all(file.is_relative_to(site) for file in files)
    assert sum(file.stat().st_size for file in files) < 10e6
    assert seen.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_no_link_is_broken_and_every_image_has_alt_text(site):
    pages = {
        file.name: BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
        for file in site.glob("*.html")
    }
    assert len(pages) == 1 + len(PAPERS)
    anchors = {name: {tag["id"] for tag in soup.select("[id]")} for name, soup in pages.items()}
    for name, soup in pages.items():
        for tag in soup.select("a[href], link[href], [src]"):
            link = urlsplit(tag.get("href") or tag["src"])
            if not link.scheme:
                assert (site / (link.path or name)).is_file(), link
                assert not link.fragment or link.fragment in anchors[link.path or name], link
        assert all(len(image["alt"]) > 15 for image in soup.select("img"))


def test_the_index_stands_alone(browser, site):
    for seen in open_page(browser, site, "index"):
        check_self_contained(seen, site)
        assert seen.page.locator(".board tbody tr").count() == len(PAPERS)
        findings = pd.concat(read_table(ROOT / "results" / paper / "findings.csv") for paper in PAPERS)
        first = seen.page.locator("table").first
        assert first.locator("td + td strong").all_inner_texts() == list(findings["verdict"])


def test_a_page_stands_alone_and_opens_on_its_verdict(opened, site):
    check_self_contained(opened, site)
    verdict = opened.page.locator("blockquote").first
    assert verdict.inner_text().startswith("Verdict.")
    assert verdict.evaluate("quote => quote.offsetTop") < PHONE["height"]


def test_the_mathematics_is_typeset(opened):
    page = opened.page
    assert page.locator(".MathJax_Display .math").count() > 0
    assert page.locator("merror, .MathJax_Error, .noError").count() == 0
    assert "$" not in page.locator("main").inner_text()


def test_a_moved_slider_shows_what_python_gives(opened):
    page, explorer = opened.page, import_module(f"rumacro.{opened.name}.explorer").EXPLORER
    values = explorer.paper_values
    for slider in explorer.sliders:
        position = 0 if slider.values[0] != slider.paper else 1
        page.locator(f"#explorer input[name={slider.name}]").fill(str(position))
        values[slider.name] = slider.values[position]
        view = explorer.view(values)
        assert page.locator("#explorer .reading").text_content() == as_shown(view.text)
        assert page.locator("#explorer .charts").is_visible() == bool(view.panels)
        drawn = page.evaluate(
            "[...document.querySelectorAll('#explorer .js-plotly-plot')].map(c => c.data.map(t => t.y))"
        )
        for panel, traces in zip(view.panels, drawn, strict=False):
            for line, trace in zip(panel.lines.values(), traces, strict=False):
                expected = np.where(np.isfinite(line), line, np.nan)
                tolerance = 1e-3 * np.abs(np.nan_to_num(expected)).max() + 1e-9
                np.testing.assert_allclose(np.array(trace, dtype=float), expected, atol=tolerance)
    page.get_by_role("button", name="Reset to the paper").click()
    at_paper = as_shown(explorer.view(explorer.paper_values).text)
    page.wait_for_function(
        "text => document.querySelector('#explorer .reading').textContent === text", arg=at_paper
    )
    assert opened.complaints == []


def test_the_scorecard_filters_by_verdict(opened):
    card = read_table(ROOT / "results" / opened.name / "scorecard.csv")
    opened.page.get_by_text("Open the appendix").click()
    opened.page.locator("#all-rows input[value=differs]").check()
    shown = opened.page.locator("#all-rows tbody tr:not([hidden])")
    assert shown.count() == len(card.query("verdict == 'differs'"))
    opened.page.get_by_label("tests only").check()
    assert shown.count() == len(card.query("verdict == 'differs' and evidence == 'test'"))


def test_a_folder_with_other_files_is_not_replaced(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["site", "--out", str(tmp_path)]) == 2
    assert "did not write" in capsys.readouterr().err
