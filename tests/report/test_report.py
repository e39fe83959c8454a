import csv
import io
import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from hypothesis import example, given
from hypothesis import strategies as st

from rumacro.report import Report, text
from rumacro.report.site.cells import markdown
from rumacro.styrin2024.settings import Settings


def test_a_notebook_run_by_hand_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = Report("styrin2024", Settings(sigma=2))
    report.table("table_A1", pd.DataFrame({"a": [1.0]}), "A table.")
    report.finish()
    assert not list(tmp_path.iterdir())


def test_a_replication_must_make_every_exhibit():
    with pytest.raises(ValueError, match="never made: table_A1"):
        Report("styrin2024", Settings()).finish()


def test_other_data_is_a_departure_and_draws_open_in_arviz(tmp_path, monkeypatch):
    from rumacro.numerics import diagnostics

    monkeypatch.setenv("RUMACRO_OUTPUT", str(tmp_path))
    monkeypatch.setenv("RUMACRO_EXPORT", "draws")
    statistics = SimpleNamespace(replaced={"cpi_mom": "mine.csv"}, checksums={"user/mine.csv": "0a"})
    report = Report("styrin2024", Settings(), statistics=statistics)
    chains = np.random.default_rng(0).normal(size=(2, 50))
    report.draws("the baseline", diagnostics.to_inference_data({"rho": chains}))
    report.finish("It holds.")
    run = json.loads((tmp_path / "run.json").read_text())
    assert (run["replication"], run["departures"], run["summary"]) == (False, ["cpi_mom from mine.csv"], "")
    np.testing.assert_array_equal(
        diagnostics.az.from_netcdf(tmp_path / "draws_the_baseline.nc").posterior.rho, chains
    )


@given(st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1))
@example("<img src=x onerror=alert(1)>[a](b)*c*`d`$e$https://example.org")
def test_a_users_text_stays_text_in_markdown(name):
    soup = BeautifulSoup(markdown("From " + text.plain_markdown(name)), "html.parser")
    assert soup.get_text().strip() == "From " + " ".join(name.split())
    assert {tag.name for tag in soup.find_all()} <= {"p", "span"}


def test_a_users_text_is_no_formula_in_csv():
    frame = pd.DataFrame({"@a": ["=1+1", "-0.26", "-x"], "b": [-1.5, 2, 3]}, index=["+r", "s", "t"])
    rows = list(csv.reader(io.StringIO(text.to_csv(frame))))
    assert rows == [["", "'@a", "b"], ["'+r", "'=1+1", "-1.5"], ["s", "-0.26", "2"], ["t", "'-x", "3"]]


def test_latex_escapes_text_and_spells_out_greek():
    latex = text.to_latex(pd.DataFrame({"5%": [0.12345]}, index=["λ_w & ρ̃"]), digits=2, index=True)
    assert r"$\lambda$\_w \& $\tilde{\rho}$ & 0.12 \\" in latex
    assert r"5\%" in latex
