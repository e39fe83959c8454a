"""Each page on a laptop's screen: nothing cut off, no raw subscripts, and an appendix that stays folded."""

import pytest

from rumacro.papers import PAPERS
from tests.site.pages import CUT_OFF, LAPTOP, RAW_SUBSCRIPTS, open_page

pytestmark = pytest.mark.xdist_group("site")
LONGEST_PAGE = 20_000
ORDER = ["The model", "The data", "The paper's exhibits", "How far the findings depend on the reading"]
ORDER += ["Since the paper", "Play with it", "Appendix: the audit"]


@pytest.fixture(scope="module", params=list(PAPERS))
def page(request, browser, site):
    for seen in open_page(browser, site, request.param, LAPTOP):
        yield seen.page


@pytest.fixture
def folded(page):
    page.evaluate("document.getElementById('appendix').open = false")
    return page


def test_the_sections_come_in_one_order(page):
    assert [heading.replace("’", "'") for heading in page.locator("h2").all_text_contents()] == ORDER


def test_no_table_is_cut_off_and_the_page_is_short(folded):
    assert folded.locator("table:visible").count() > 2
    assert folded.evaluate(CUT_OFF) == []
    assert folded.evaluate("document.documentElement.scrollHeight") <= LONGEST_PAGE


def test_no_label_has_a_raw_subscript_even_in_the_appendix(page):
    assert page.evaluate(RAW_SUBSCRIPTS) == []


def test_the_checks_would_notice(folded):
    table = (
        "<div id='bad'><div style='overflow: auto'><table style='width: 2000px'><td>σ_C</table></div></div>"
    )
    folded.evaluate("html => document.querySelector('main').insertAdjacentHTML('afterbegin', html)", table)
    noticed = folded.evaluate(CUT_OFF), folded.evaluate(RAW_SUBSCRIPTS)
    folded.evaluate("document.getElementById('bad').remove()")
    assert noticed == (["σ_C"], ["σ_C"])


def test_a_link_into_the_appendix_opens_it(folded):
    scorecard = folded.get_by_role("heading", name="Scorecard", include_hidden=True)
    assert not scorecard.is_visible()
    folded.locator("#contents").get_by_role("link", name="Scorecard").click()
    scorecard.wait_for()
    assert 0 <= scorecard.bounding_box()["y"] + 1 < LAPTOP["height"]


def test_the_index_shows_each_paper_and_its_sliders_at_once(browser, site):
    for seen in open_page(browser, site, "index", LAPTOP):
        assert seen.page.evaluate(CUT_OFF) == seen.page.evaluate(RAW_SUBSCRIPTS) == []
        for selector in (".cards img", ".cards a[href$='#explorer']"):
            tops = [one.bounding_box()["y"] for one in seen.page.locator(selector).all()]
            assert len(tops) == len(PAPERS)
            assert tops[0] < LAPTOP["height"] - 100
