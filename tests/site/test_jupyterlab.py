"""An explorer in a real JupyterLab on loopback, with no other cell run before it."""

import json
import os
import subprocess
import sys
import time

import nbformat
import pytest

from rumacro import paths
from rumacro.styrin2024.explorer import EXPLORER

OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture
def lab(tmp_path):
    """The address of a notebook that holds the explorer's cell alone."""
    notebook = nbformat.read(paths.NOTEBOOKS / "styrin2024.ipynb", 4)
    notebook.cells = [cell for cell in notebook.cells if "explorer" in cell.metadata.get("tags", [])]
    nbformat.write(notebook, tmp_path / "explorer.ipynb")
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
        yield f"{about['url']}lab/tree/explorer.ipynb?token={about['token']}"
    finally:
        server.terminate()
        server.wait(60)


def test_a_slider_redraws_in_jupyterlab(browser, lab, tmp_path):
    page = browser.new_page(viewport={"width": 1400, "height": 1000})
    page.set_default_timeout(120_000)
    page.goto(lab)
    page.get_by_text("| Idle").wait_for()
    page.locator(".jp-Cell .cm-content").first.click()
    page.keyboard.press("Control+Enter")
    picture = page.locator("img.widget-image")
    before = picture.get_attribute("src")

    page.locator(".noUi-handle").first.focus()
    page.keyboard.press("Home")
    page.get_by_text(EXPLORER.view(EXPLORER.paper_values | {"kappa": 0}).text).wait_for()
    assert picture.get_attribute("src") != before
    page.screenshot(path=tmp_path / "lab.png")

    page.get_by_role("button", name="Reset to the paper").click()
    page.get_by_text(EXPLORER.view(EXPLORER.paper_values).text).wait_for()
