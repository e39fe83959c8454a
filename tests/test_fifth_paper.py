"""The steps of "Adding a fifth paper", followed with Solow's model in a scratch checkout."""

import os
import shutil
import subprocess
import sys

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from rumacro.report.folder import read_table
from tests.support import ROOT

FILES = {
    "data/published/toy2030/text.csv": """exhibit,item,kind,published,low,high
table_1,capital,deterministic,4.0,,
table_1,output,deterministic,2.5,,
""",
    "data/published/readings/toy2030.csv": """choice,option,default,source,basis
depreciation,0.1,yes,§1,The table has it.
depreciation,0.08,,§2,The text has it.
""",
    "data/published/findings/toy2030.csv": """finding,source,estimate,label,published,above,below,test
Capital exceeds output,Abstract,ratio,Capital over output,2,1,,The ratio exceeds one
""",
    "lib/rumacro/toy2030/settings.py": """from dataclasses import dataclass

@dataclass(frozen=True)
class Settings:
    saving: float = 0.2
""",
}
CELLS = [
    new_markdown_cell("# Toy (2030): growth by saving"),
    new_code_cell("from rumacro.report import reserve_verdict\nreserve_verdict()"),
    new_code_cell("saving = 0.2\nquick = False", metadata={"tags": ["parameters"]}),
    new_code_cell("""import pandas as pd
from rumacro.report import Report
from rumacro.report.scores import Number, under
from rumacro.toy2030.settings import Settings

report = Report("toy2030", Settings(saving), quick=quick)
steady = pd.Series({"capital": (saving / 0.1) ** 2, "output": saving / 0.1})
report.table("table_1", steady.to_frame("ours"), "The steady state.")
report.readings(pd.DataFrame({"depreciation": ["0.1", "0.08"], "ratio": [saving / 0.1, saving / 0.08]}))"""),
    new_markdown_cell("## Appendix: the audit"),
    new_code_cell("""report.scorecard.fill(under("table_1", steady.map(Number)))
report.finish("Saving raises capital.")"""),
]


def test_a_paper_is_added_with_no_edit_to_shared_code(tmp_path):
    for folder in ("lib", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    with (tmp_path / "data/published/exhibits.csv").open("a") as exhibits:
        exhibits.write("toy2030,table_1,The steady state\n")
    (tmp_path / "notebooks").mkdir()
    nbformat.write(new_notebook(cells=CELLS), tmp_path / "notebooks/toy2030.ipynb")

    environment = os.environ | {"PYTHONPATH": str(tmp_path / "lib")}
    for arguments in (["run", "toy2030"], ["site"]):
        command = [sys.executable, "-m", "rumacro", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    assert list(read_table(tmp_path / "results/toy2030/scorecard.csv")["verdict"]) == ["match", "differs"]
    index = (tmp_path / "build/site/index.html").read_text(encoding="utf-8")
    assert all(words in index for words in ("Toy (2030)", "Growth by saving", "Saving raises capital."))
