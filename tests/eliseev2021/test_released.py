"""The first release's calls are handed on lazily, where mypy cannot follow them."""

import ast
import inspect
import json
import zipfile

import pytest

from rumacro.eliseev2021 import released
from rumacro.eliseev2021.national import claims, scoring
from rumacro.eliseev2021.national.modes import find_modes, select
from rumacro.eliseev2021.national.variants import paper_variants
from rumacro.report.scorecard import Scorecard
from tests.support import ROOT


def test_each_call_of_a_module_in_the_first_notebook_binds_and_nothing_else_is_kept():
    with zipfile.ZipFile(ROOT / "tests" / "released" / "3f89358.zip") as archive:
        cells = json.loads(archive.read("init/notebooks/eliseev2021.ipynb"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    nodes, imported, called = list(ast.walk(ast.parse(code))), {}, set()
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and "eliseev2021" in node.module:
            exec(ast.unparse(node), imported)
    for node in nodes:
        match node:
            case ast.Call(ast.Attribute(ast.Name(module), name), args, keywords) if module in imported:
                called.add(function := getattr(imported[module], name))
                if not any(isinstance(argument, ast.Starred) for argument in args):
                    inspect.signature(function).bind(*args, **{one.arg: 0 for one in keywords})
    kept = [one for name, one in vars(released).items() if inspect.isfunction(one) and name[0] != "_"]
    assert [one for one in kept if one.__module__ == released.__name__ and one not in called] == []


def test_scoring_from_a_frame_gives_todays_card():
    modes = {"BL": select(find_modes(paper_variants()["BL"]))}
    old, new = Scorecard(scoring.PAPER), Scorecard(scoring.PAPER)
    scoring.score(old, scoring.deterministic(modes))
    new.fill(scoring.of_modes(modes))
    assert len(new.frame()) > 50 and old.frame().equals(new.frame())


def test_a_name_that_was_never_released_is_missing_from_its_own_module():
    with pytest.raises(AttributeError, match=r"national\.claims' has no attribute 'sampled'"):
        claims.sampled  # noqa: B018
