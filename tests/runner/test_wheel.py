import json
import subprocess
import sys
import sysconfig
import venv

from rumacro import paths
from rumacro.papers import PAPERS
from tests.support import ROOT, snapshot


def test_the_installed_wheel_runs_outside_the_checkout(tmp_path):
    """Also the test of an override: it changes the figures, claims no replication and spares results/."""
    home = tmp_path / "моя папка"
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
