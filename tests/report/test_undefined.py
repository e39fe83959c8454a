"""Prose never says "nan"; it says why there is no number."""

import math
import re

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from rumacro import paths
from rumacro.report import Report
from rumacro.report.text import without_nan
from rumacro.styrin2024.settings import Settings
from tests.runner.in_process import run_styrin

NAN = re.compile(r"\bnan\b")


@given(
    st.sampled_from(["", "It is ", "**", "(", "$", "from 1 to ", "0.5–"]),
    st.sampled_from(["", ".2f", "+.0f", "z.1%", ",.0f", ".3g", ".1e"]),
    st.sampled_from(["", ".", ". Next", ", and", "**", ")", "$", " points"]),
)
def test_only_a_missing_number_is_reworded(before, style, after):
    assert without_nan(f"{before}{math.nan:{style}}{after}", "Why.") == f"{before}undefined{after} Why."
    for kept in (f"{-1.5:{style}}", "finance", "nan.csv", "`nan`", "data/nan", "nano"):
        assert without_nan(before + kept + after, "Why.") == before + kept + after


def test_every_kind_of_prose_gives_a_reason(tmp_path, monkeypatch):
    shown = []
    monkeypatch.setenv("RUMACRO_OUTPUT", str(tmp_path))
    monkeypatch.setattr("rumacro.report.notebook.display", lambda bundle, **_: shown.append(bundle))
    report, sentence = Report("styrin2024", Settings(xi=1)), f"It is {math.nan:+.1%}."
    report.say(sentence)
    report.highlight("Section", sentence)
    report.table("table_A1", pd.DataFrame({"a": [math.nan]}), "A table.", note=sentence)
    report.scorecard.unavailable("*", "*", sentence)
    report.finish()
    written = [(tmp_path / name).read_text() for name in ("run.json", "exhibits.csv", "scorecard.csv")]
    for text in [*(bundle["text/plain"] for bundle in shown[1:4]), *written]:
        assert text.count("It is undefined. (With xi = 1.0, this run has no finite estimate") >= 1
    assert not NAN.search(str([shown, written]))


def test_styrin_with_every_price_preset(tmp_path):
    prose = run_styrin(paths.NOTEBOOKS / "styrin2024.ipynb", tmp_path, xi=1)
    assert not any(map(NAN.search, prose))
    [sentence] = [text for text in prose if "undefined" in text]
    assert sentence.endswith("policy cannot move inflation, so there is no such ratio.")
