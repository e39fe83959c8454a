"""Symbols, journal tables and interval plots."""

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from hypothesis import given
from hypothesis import strategies as st

from rumacro.report import journal, style, symbols
from rumacro.report.intervals import interval_plot


@pytest.mark.parametrize(
    ("plain", "html", "mathtext"),
    [
        ("sigma_c", "<i>σ</i><sub>c</sub>", "$σ_{c}$"),
        ("(1 − ξ_F)", "(1 − <i>ξ</i><sub>F</sub>)", "(1 − $ξ_{F}$)"),
        ("dz_h and Δw_N.", "<i>dz</i><sub>h</sub> and <i>Δw</i><sub>N</sub>.", "$dz_{h}$ and $Δw_{N}$."),
        ("ψ̃_U", "<i>ψ̃</i><sub>U</sub>", r"$\tilde{ψ}_{U}$"),
        ("gamma_pi γ_π", "<i>γ</i><sub>π</sub> <i>γ</i><sub>π</sub>", "$γ_{π}$ $γ_{π}$"),
        ("dq/dz_h", "dq/<i>dz</i><sub>h</sub>", "dq/$dz_{h}$"),
        ("y_star", "<i>y</i><sup>&#42;</sup>", "$y^*$"),
        ("delta mean", "δ mean", "δ mean"),
        ("beta, gamma(2, 1), pipe, a-pi", "beta, gamma(2, 1), pipe, a-pi", "beta, gamma(2, 1), pipe, a-pi"),
        (
            "cpi_mom in table_1.csv",
            "<code>cpi_mom</code> in <code>table_1.csv</code>",
            "cpi_mom in table_1.csv",
        ),
    ],
)
def test_symbols_are_set_and_words_are_not(plain, html, mathtext):
    assert symbols.in_html(plain) == html
    assert symbols.in_mathtext(plain) == mathtext


def test_markdown_keeps_its_code_mathematics_and_links():
    kept = (
        r"`xi_w`, $\xi_w$, $$a_b$$, [a](x_y.md#z_w), <a id='b_c'>, \alpha, data/a_b.csv, xi&#95;w, 2011-2018"
    )
    assert symbols.in_markdown(f"{kept} ξ_w -1") == f"{kept} <i>ξ</i><sub>w</sub> −1"


@given(st.text("ab_σ <>&$`*1.", max_size=20))
def test_setting_twice_changes_nothing_and_makes_no_tags_of_text(text):
    tags = {tag.name for tag in BeautifulSoup(symbols.in_html(text), "html.parser").find_all()}
    assert tags <= {"i", "sub", "sup", "code"}
    plain = text.replace("`", "").replace("$", "").replace("<", "")
    assert symbols.in_markdown(symbols.in_markdown(plain)) == symbols.in_markdown(plain)


@pytest.mark.parametrize(
    ("value", "mcse", "text"),
    [
        (-1.23456, None, "−1.235"),
        (1.23456, 0.002, "1.235"),
        (1.23456, 0.012, "1.23"),
        (1.23456, 0.04, "1.2"),
        (12.3456, 5.0, "12"),
        (-0.0001, np.nan, "0.000"),
        (2362.4, 0.0, "2,362"),
        (np.nan, 0.1, ""),
    ],
)
def test_a_number_has_only_the_digits_that_are_known(value, mcse, text):
    assert journal.number(value, 3, mcse) == text


def test_intervals_stand_in_brackets():
    centre, low, high = pd.Series([1.364, 0.0338, 2.0]), pd.Series([0.889, 0.03]), pd.Series([1.827, 0.04])
    cells = journal.with_interval(centre, low, high, digits=pd.Series([2, 3, 1]))
    assert list(cells) == ["1.36 [0.89, 1.83]", "0.034 [0.030, 0.040]", "2.0"]


def test_a_table_keeps_every_cell_under_its_heading():
    columns = pd.MultiIndex.from_tuples([("", "meaning"), ("ours", "mean"), ("ours", "90%")])
    rows = [["<b>habit", 0.12345, "[0.1, 0.2]"], ["wages", np.nan, ""]]
    frame = pd.DataFrame(rows, pd.Index(["h", "xi_w"], name="parameter"), columns)
    soup = BeautifulSoup(journal.to_html(frame, 2, index=True), "html.parser")
    lines = [[cell.get_text().strip() for cell in row.find_all(["th", "td"])] for row in soup.find_all("tr")]
    assert lines[1:] == [
        ["parameter", "meaning", "mean", "90%"],
        ["h", "<b>habit", "0.12", "[0.1, 0.2]"],
        ["ξw", "wages", "", ""],
    ]
    assert "td.col1" in soup.style.string
    assert "td.col0" not in soup.style.string


def test_an_interval_plot_draws_each_source_on_its_own_line():
    ours = pd.DataFrame([[1.0, 2.0, 3.0], [3.0, 4.0, 2400.0]], ["sigma_c", "theta"])
    figure = interval_plot({"paper": ours.iloc[:1] + 0.5, "ours": ours})
    style.typeset(figure)
    first, second = figure.axes
    assert [one.get_segments()[0].tolist() for one in first.collections] == [
        [[1.5, 0], [3.5, 0]],
        [[1, 1], [3, 1]],
    ]
    assert [first.get_title("left"), first.get_xscale(), second.get_xscale()] == ["$σ_{c}$", "linear", "log"]
    assert [label.get_text() for label in first.get_yticklabels()] == ["paper", "ours"]
