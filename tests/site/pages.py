"""Opens a page of the site, and finds what a reader would trip over."""

from types import SimpleNamespace

from bs4 import BeautifulSoup

from rumacro.report.symbols import in_html

PHONE, LAPTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 800}

CUT_OFF = """[...document.querySelectorAll("table")]
  .filter((table) => table.checkVisibility() && table.offsetWidth > table.parentElement.clientWidth + 1)
  .map((table) => table.textContent.trim().slice(0, 80))"""

RAW_SUBSCRIPTS = r"""(() => {
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), found = [];
  while (texts.nextNode()) {
    if (texts.currentNode.parentElement.closest("code, pre, script, style, .MJX_Assistive_MathML")) continue;
    found.push(...(texts.currentNode.data.match(/\S+_\S+/g) ?? []));
  }
  return found;
})()"""


def as_shown(text):
    return BeautifulSoup(in_html(text), "html.parser").get_text()


def open_page(browser, site, name, viewport=PHONE):
    page = browser.new_page(viewport=viewport, offline=True)
    seen = SimpleNamespace(name=name, page=page, complaints=[], requests=[])
    page.on("console", lambda message: seen.complaints.append(message.text))
    page.on("pageerror", lambda error: seen.complaints.append(str(error)))
    page.on("requestfailed", lambda request: seen.complaints.append(request.url))
    page.on("request", lambda request: seen.requests.append(request.url))
    page.set_default_timeout(60_000)
    page.goto((site / f"{name}.html").as_uri())
    page.wait_for_function("MathJax.Hub?.Startup.signal.posted.includes('End')")
    yield seen
    page.close()
