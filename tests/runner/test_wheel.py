import json
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from rumacro import paths
from rumacro.papers import PAPERS
from tests.support import ROOT, snapshot

ESTIMATE = """
import warnings
import arviz as az
from rumacro import errors, polbin2014
warnings.simplefilter("error", errors.ConvergenceWarning)
posterior = polbin2014.estimate(priors={"h": ("beta", 0.5, 0.2)}, fixed={"gamma_w": 0})
az.plot_forest(posterior)
print(*posterior.posterior)
"""

# After the tests of the same kernels, which need not then be compiled a second time.
pytestmark = pytest.mark.xdist_group("dsge")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    home = tmp_path_factory.mktemp("wheel") / "моя папка"
    venv.create(home / "env", symlinks=True)
    python = home / "env" / "bin" / "python"
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", home, ROOT], check=True)
    subprocess.run([*pip, "--python", python, "install", "--no-deps", *home.glob("*.whl")], check=True)
    # The dependencies are borrowed; a path given this way does not bring the checkout with it.
    [packages] = (home / "env" / "lib").glob("python*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    def run(*arguments):
        done = subprocess.run([python, *arguments], cwd=home, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return home, python, packages, run


def test_the_installed_wheel_estimates_and_writes_no_file(installed):
    home, _, packages, run = installed
    for kernel in (ROOT / "lib").rglob("*.nb[ic]"):
        shutil.copy(kernel, packages / kernel.relative_to(ROOT / "lib"))
    before = sorted(home.iterdir())
    names = run("-c", ESTIMATE).split()
    assert "h" in names
    assert "gamma_w" not in names
    assert sorted(home.iterdir()) == before


def test_the_installed_wheel_runs_outside_the_checkout(installed):
    """Also the test of an override: it changes the figures, claims no replication and spares results/."""
    home, python, packages, run = installed
    assert run("-c", "from rumacro import paths; print(paths.DATA)").startswith(str(packages))
    assert snapshot(packages / "rumacro" / "_bundled" / "data") == snapshot(paths.DATA)
    assert (packages / "rumacro" / "report" / "site" / "templates" / "paper.html").exists()

    assert run(python.with_name("rumacro"), "verify", ROOT / "results").count(": reproduced.") == len(PAPERS)

    before = snapshot(ROOT / "results")
    options = ["--quick", "-p", "sigma", "2", "--export", "latex", "--export", "pdf", "--out", "out"]
    assert "Not a replication: sigma = 2.0" in run(python.with_name("rumacro"), "run", "styrin2024", *options)
    out = home / "out" / "styrin2024"
    assert snapshot(ROOT / "results") == before
    assert (out / "table_A1.csv").read_bytes() != (ROOT / "results/styrin2024/table_A1.csv").read_bytes()
    assert (out / "figure_5.pdf").read_bytes().startswith(b"%PDF")
    assert r"$\sigma$ & Relative risk aversion & 2" in (out / "table_A3.tex").read_text()
    top = json.loads((out / "styrin2024.ipynb").read_text())["cells"][1]["outputs"][0]["data"]
    assert "not a replication" in "".join(top["text/markdown"])
