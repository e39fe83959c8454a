"""The dependency lists agree, imports run one way, and the docs link to what exists."""

import ast
import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

from rumacro.papers import PAPERS
from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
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


def test_the_lock_is_plain_pins_that_satisfy_the_project():
    lines = (ROOT / "requirements.lock").read_text().splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; .+)?", line) for line in lines)
    pins = [line.split(" ;")[0].split("==") for line in lines]
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        versions = [version for name, version in pins if name == wanted.name]
        assert versions, wanted
        assert all(version in wanted.specifier for version in versions), wanted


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
        exec(snippet, names)


def test_no_kernel_uses_fast_math():
    # With it, two workers racing to fill numba's cache gave other digits than one did, and so other chains.
    sources = {file: file.read_text(encoding="utf-8") for file in (ROOT / "lib").rglob("*.py")}
    assert [file for file, text in sources.items() if re.search(r"fastmath=(?!False)", text)] == []
    assert "numba__fastmath=False" in sources[ROOT / "lib/rumacro/numerics/nuts.py"]
