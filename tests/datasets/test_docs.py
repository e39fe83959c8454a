import re
from pathlib import Path

import pytest

from rumacro import read_series
from rumacro.datasets import catalogue
from rumacro.errors import DataError
from tests.datasets.files import text_file

PAGE = (Path(__file__).resolve().parents[2] / "docs" / "your-own-data.md").read_text(encoding="utf-8")


def test_the_snippet_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (snippet,) = re.findall(r"```python\n(.*?)```", PAGE, flags=re.DOTALL)
    exec(snippet, {})  # it has assertions of its own


def test_the_quoted_message_is_the_real_one(tmp_path):
    with pytest.raises(DataError) as refusal:
        read_series(text_file(tmp_path, "period;gdp\n1999Q4;1,234", "gdp.csv"))
    assert str(refusal.value) in PAGE


def test_the_page_lists_exactly_our_names_with_their_units():
    section = PAGE.partition("## Rosstat's workbooks")[2]  # above it is the table of mapping.csv
    rows = dict(re.findall(r"^\| `(\w+)` \|(.*)", section, flags=re.MULTILINE))
    entries = catalogue.shipped_entries() | catalogue.OPTIONAL | catalogue.INDUSTRY_MEASURES
    assert rows.keys() == entries.keys()
    for name, entry in entries.items():
        assert ("any base" if entry.measure == "level" else entry.unit.split(",")[0]) in rows[name], name
