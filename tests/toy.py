"""A paper small enough to check by hand: the mean of a normal distribution, estimated from real draws."""

from dataclasses import dataclass
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from rumacro import paths
from rumacro.report import Report

FILES = {
    "exhibits.csv": "paper,exhibit\n{paper},table_1",
    "{paper}/rows.csv": """exhibit,item,kind,published,low,high
table_1,μ mean,rebuilt,2.0,1.5,2.5
table_1,μ mode,deterministic,2.12,,
table_1,μ is above one,claim,holds,,
table_1,μ is above its mode,claim,holds,,""",
    "readings/{paper}.csv": """choice,option,default,source,basis
deflator,CPI,yes,§1,Named.
deflator,PPI,,§1,Named too.
anchor,0.156,yes,§2,Implied.
anchor,0.153,,§2,Printed.""",
    "findings/{paper}.csv": """finding,source,estimate,label,published,above,below,test
The mean is high,Abstract,mean,Mean of μ,2.0,1.8,,It exceeds 1.8
The mode is positive,Abstract,mode,Mode of μ,2.12,0,,It exceeds zero""",
}
MODES = {"CPI": 2.12345, "PPI": 1.43215}


@dataclass(frozen=True)
class Settings:
    draws: int = 400
    seed: int = 0


def run(out, paper="polbin2014", quick=False, bias=0.0, curves=False, checksum="0a", extras=True, **settings):
    """Write the toy's results to `out / paper`, under a real paper's name; returns what it displayed."""
    data, folder, shown = out.with_name(f"{out.name}_data"), out / paper, []
    for name, text in FILES.items():
        file = data / "published" / name.format(paper=paper)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text.format(paper=paper), encoding="utf-8")
    folder.mkdir(parents=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(paths, "DATA", data)
        patch.setenv("RUMACRO_OUTPUT", str(folder))
        patch.setattr("rumacro.report.notebook.display", lambda bundle, **_: shown.append(bundle))
        patch.setenv("RUMACRO_EXHIBITS_ONLY", "" if extras else "1")
        if not curves:
            patch.setattr("rumacro.report.notebook.specification_curve", lambda _: Figure((0.1, 0.1)))
        chosen = Settings(**settings)
        statistics = SimpleNamespace(replaced={}, checksums={"monthly.csv": checksum})
        _estimate(Report(paper, chosen, quick, statistics), chosen, bias)
    return shown


def _estimate(report, settings, bias):
    random, error = np.random.default_rng(settings.seed), settings.draws**-0.5
    readings = pd.DataFrame(product(MODES, [0.156, 0.153]), columns=["deflator", "anchor"])
    readings["mode"] = readings["deflator"].map(MODES) + readings["anchor"] - 0.156
    draws = random.normal(readings["mode"] + bias, 1, (settings.draws, len(readings)))
    readings = readings.assign(mean=draws.mean(axis=0), mean_mcse=error)
    mean, mode = readings.loc[0, ["mean", "mode"]]

    table = pd.DataFrame({"mode": mode, "mean": mean, "95%": np.quantile(draws[:, 0], 0.95)}, index=["μ"])
    report.table("table_1", table, "Estimates.")
    card = report.scorecard
    card.score("table_1", "μ mean", mean, mcse=error)
    card.score("table_1", "μ mode", mode)
    if report.exhibits_only:
        report.finish("It holds in part.")
        return
    report.table("extra_exact", pd.DataFrame({"value": [0.5, 0.25]}, index=["a", "b"]), "Exact.", mcse=0)
    spread = pd.DataFrame({"s.d.": [draws.std()], "prior": [1.0]}, index=["μ"])
    report.table("extra_spread", spread, "Spread.", mcse=0 * spread[["s.d."]] + (2 * draws.size) ** -0.5)
    report.readings(readings)
    report.highlight("Does it hold? (§2)", f"The mean is {mean:.1f}.")
    card.claim("table_1", "μ is above one", mean > 1, margin=mean - 1, mcse=error)
    card.claim("table_1", "μ is above its mode", mean > mode, margin=mean - mode, mcse=error)
    card.explain("*", "*", "sampling", "They are equal.")
    report.finish("It holds in part.")
