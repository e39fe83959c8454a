"""An explorer, with no other cell run before it, and the tables, in a real JupyterLab on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from itertools import takewhile

import nbformat
import pytest

from rumacro import paths
from rumacro.papers import PAPERS
from rumacro.styrin2024.explorer import EXPLORER
from tests.site.pages import CUT_OFF, LAPTOP, as_shown

pytestmark = pytest.mark.xdist_group("lab")

OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


def write_notebooks(folder):
    """One holds an explorer's cell alone, and one the tables that all papers show before their appendix."""
    notebook = nbformat.read(paths.NOTEBOOKS / "styrin2024.ipynb", 4)
    notebook.cells = [cell for cell in notebook.cells if "explorer" in cell.metadata.get("tags", [])]
    nbformat.write(notebook, folder / "explorer.ipynb")
    tables = [
        output
        for paper in PAPERS
        for cell in takewhile(
            lambda cell: not cell.source.startswith("## Appendix"),
            nbformat.read(paths.NOTEBOOKS / f"{paper}.ipynb", 4).cells,
        )
        for output in cell.get("outputs", [])
        if "text/html" in output.data
    ]
    notebook.cells = [nbformat.v4.new_code_cell(outputs=tables)]
    nbformat.write(notebook, folder / "tables.ipynb")
    settings = folder / "CONFIG/lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text(json.dumps({"maxNumberOutputs": 1000, "windowingMode": "none"}))


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The address of a notebook, with a gap for its name."""
    tmp_path = tmp_path_factory.mktemp("lab")
    write_notebooks(tmp_path)
    private = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", "--port=0", *OFFLINE]
    command += ["--allow-root"] if os.geteuid() == 0 else []
    with (tmp_path / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=tmp_path, env=os.environ | private, stdout=log, stderr=log)
    try:
        while "is running at" not in (tmp_path / "log").read_text():
            assert server.poll() is None, (tmp_path / "log").read_text()
            time.sleep(0.1)
        [file] = (tmp_path / "RUNTIME").glob("jpserver-*.json")
        about = json.loads(file.read_text())
        yield f"{about['url']}lab/workspaces/{{0}}/tree/{{0}}.ipynb?token={about['token']}"
    finally:
        server.terminate()
        with suppress(subprocess.TimeoutExpired):  # a kernel that is still starting can hold it up
            server.wait(10)
        server.kill()
        server.wait()


def test_a_slider_redraws_in_jupyterlab(browser, lab, tmp_path):
    page = browser.new_page(viewport={"width": 1400, "height": 1000})
    page.set_default_timeout(120_000)
    page.goto(lab.format("explorer"))
    page.get_by_text("| Idle").wait_for()
    page.locator(".jp-Cell .cm-content").first.click()
    page.keyboard.press("Control+Enter")
    picture = page.locator("img.widget-image")
    before = picture.get_attribute("src")

    page.locator(".noUi-handle").first.focus()
    page.keyboard.press("Home")
    page.get_by_text(as_shown(EXPLORER.view(EXPLORER.paper_values | {"kappa": 0}).text)).wait_for()
    assert picture.get_attribute("src") != before
    page.screenshot(path=tmp_path / "lab.png")

    page.get_by_role("button", name="Reset to the paper").click()
    page.get_by_text(as_shown(EXPLORER.view(EXPLORER.paper_values).text)).wait_for()
    page.close()


def test_the_tables_fit_beside_the_file_browser(browser, lab):
    page = browser.new_page(viewport=LAPTOP)
    page.set_default_timeout(120_000)
    page.goto(lab.format("tables"))
    page.locator(".jp-RenderedHTML table").nth(2 * len(PAPERS)).wait_for()
    page.get_by_text("| Idle").wait_for()
    assert page.locator(".jp-FileBrowser").is_visible()
    assert page.evaluate(CUT_OFF) == []
    page.close()
