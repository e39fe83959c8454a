"""The dependency lists agree, imports run one way, and the docs link to what exists."""

import ast
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import distributions

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from rumacro.papers import PAPERS
from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LOCK = (ROOT / "requirements.lock").read_text().splitlines()
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    ROOT / "data/README.md",
    ROOT / "results/README.md",
]


def test_conda_users_get_the_same_dependencies():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = {
        Requirement(line) for line in [*conda, *pip["pip"]] if not re.match(r"python[>=]|pip$|-e", line)
    }
    assert listed == set(map(Requirement, PROJECT["dependencies"]))


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize(
    "system", ["linux x86_64", "linux aarch64", "darwin arm64", "darwin x86_64", "win32 AMD64"]
)
def test_the_lock_is_plain_pins_that_satisfy_the_project(system, python):
    machine = dict(zip(("sys_platform", "platform_machine"), system.split(), strict=True))
    machine |= {"python_version": python, "python_full_version": f"{python}.9"}

    def applies(requirement):
        return not requirement.marker or requirement.marker.evaluate(machine)

    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; .+)?", line) for line in LOCK)
    pins = list(filter(applies, map(Requirement, LOCK)))
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        if applies(wanted):
            [version] = [pin.version for one in pins if one.name == wanted.name for pin in one.specifier]
            assert version in wanted.specifier, wanted


def test_the_locked_packages_allow_each_others_versions():
    """`make env` installs without a resolver, so nothing else would notice a pair that upstream forbids."""
    pins = {one.name: one for one in map(Requirement, LOCK) if not one.marker or one.marker.evaluate()}
    versions = {name: next(iter(one.specifier)).version for name, one in pins.items()}
    installed = {canonicalize_name(one.name): one for one in distributions()}
    locked = [one for name, one in installed.items() if one.version == versions.get(name)]
    if not locked:
        pytest.skip("This environment is not that of the lock.")
    for package in locked:
        for wanted in map(Requirement, package.requires or []):
            if not wanted.marker or wanted.marker.evaluate({"extra": ""}):
                assert versions[canonicalize_name(wanted.name)] in wanted.specifier, (package.name, wanted)


@pytest.mark.skipif(not shutil.which("make"), reason="Needs make.")
@pytest.mark.parametrize(
    ("version", "system", "newest"),
    [
        ((3, 10), "linux x86_64", "3.14"),
        ((3, 15), "linux x86_64", "3.14"),
        ((3, 14), "darwin x86_64", "3.13"),
    ],
)
def test_an_unfit_python_is_refused_before_the_install_starts(tmp_path, version, system, newest):
    for name in ("Makefile", "pyproject.toml", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "other.py").write_text(
        "import platform, sys\n"
        f"sys.version_info, (sys.platform, machine) = {(*version, 0)}, {system.split()}\n"
        "platform.machine = lambda: machine\n"
        "exec(sys.argv[2])\n"
        "sys.exit('accepted')\n"
    )
    command = ["make", "env", f"PYTHON='{sys.executable}' other.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert f"needs Python 3.11 to {newest}" in done.stderr
    assert not (tmp_path / ".venv").exists()
    assert ("{}.{}".format(*version) in SpecifierSet(PROJECT["requires-python"])) == (newest != "3.14")


@pytest.mark.parametrize("package", [*PAPERS, "numerics", "datasets", "report"])
def test_imports_run_one_way(package):
    forbidden = {*PAPERS, "runner", "cli"} - {package}
    for file in (ROOT / "lib" / "rumacro" / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                words = set(re.findall(r"\w+", ast.unparse(node)))
                assert not ("rumacro" in words and words & forbidden), file
                assert "arviz" not in words or package == "numerics", file


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?://|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def snippets(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)], ids=lambda page: page.name)
def test_the_python_in_the_docs_runs(page, tmp_path, monkeypatch):
    """A page's snippets run in order, and each may use the names of those before it."""
    monkeypatch.chdir(tmp_path)
    names = {}
    for snippet in snippets(page):
        if "loadmat" not in snippet:  # that data is not ours to ship; test_smets_wouters.py runs the same
            exec(snippet, names)


def test_no_kernel_uses_fast_math():
    # With it, two workers racing to fill numba's cache gave other digits than one did, and so other chains.
    sources = {file: file.read_text(encoding="utf-8") for file in (ROOT / "lib").rglob("*.py")}
    assert [file for file, text in sources.items() if re.search(r"fastmath=(?!False)", text)] == []
    assert "numba__fastmath=False" in sources[ROOT / "lib/rumacro/numerics/nuts.py"]
