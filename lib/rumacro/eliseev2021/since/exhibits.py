"""The figure and the sentences of the section "Since the paper"."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from rumacro.eliseev2021.since.estimates import (
    HORIZONS,
    LEVEL,
    LONGEST,
    NORMAL_CRITICAL,
    ONE_OUT,
    OTHER_LAGS,
    THREE_YEARS,
)
from rumacro.eliseev2021.since.months import LEFT_OUT, PAPERS, PROJECTION, SINCE, WHOLE, WITHOUT
from rumacro.eliseev2021.since.prediction import Economy
from rumacro.report.journal import number, with_interval
from rumacro.report.style import PALETTE, PAPER, panels, shared_legend

__all__ = ["answer", "checks", "extent", "figure", "table"]

_SERIES = "`cpi_mom`, `rub_per_usd_monthly` and `brent_usd`"


def figure(responses: pd.DataFrame, compared: pd.DataFrame, economy: Economy) -> Figure:
    """The CPI's response above the rouble's own, for three samples."""
    drawn, axes = panels(2, 3, height=4.3, sharex=True, sharey="row")
    lines = {"": ("every window", PALETTE[0], -0.4), WITHOUT: (f"without {LEFT_OUT}", PALETTE[1], 0.4)}
    for sample, top, bottom in zip((PAPERS, SINCE, WHOLE), axes[:3], axes[3:], strict=True):
        for suffix, (label, colour, shift) in lines.items():
            if sample + suffix not in responses.index.unique("sample"):
                continue
            path, ends = responses.xs(sample + suffix), compared.xs(sample + suffix)
            cpi, reach = path["estimate"], NORMAL_CRITICAL * path["error"]
            top.plot(cpi, color=colour, label=label)
            top.fill_between(path.index, cpi - reach, cpi + reach, color=colour, alpha=0.18, linewidth=0)
            months = [HORIZONS[after] + shift for after in ends.index]
            top.vlines(months, ends["low"], ends["high"], colour)
            if not suffix:
                top.plot(months, ends.filter(like=ONE_OUT), "x", color=colour, markersize=5, label=ONE_OUT)
            bottom.plot(path["rouble"], color=colour)
        top.axhline(economy.total, color=PAPER, ls="--", lw=1, label="total pass-through")
        top.axhline(economy.direct, color=PAPER, ls=":", lw=1.2, label="direct pass-through")
        top.set_title(sample)
        bottom.set(xlabel="months", xticks=range(0, LONGEST + 1, 12))
        for ax in (top, bottom):
            ax.axhline(0, color="#999999", lw=0.8)
    axes[0].set_ylabel("CPI, %")
    axes[3].set_ylabel("price of the dollar, %")
    shared_legend(drawn, 5)
    return drawn


def table(compared: pd.DataFrame) -> pd.DataFrame:
    """The tests of `compare`'s table, by horizon."""
    rows = _by_horizon(compared)
    columns = {
        ("CPI", "[widened 90% band]"): with_interval(rows["CPI"], rows["low"], rows["high"]),
        ("CPI", ONE_OUT): _extremes(rows, ONE_OUT),
        ("", "dollar"): rows["rouble"],
        ("", "predicted"): rows["predicted"],
    }
    return pd.DataFrame(columns | {("p-value", name): rows[f"p, {name}"] for name in ("model", "direct")})


def checks(compared: pd.DataFrame) -> pd.DataFrame:
    """The rest of `compare`'s table: how little its estimates rest on."""
    rows = _by_horizon(compared)
    varied = {name: _extremes(rows, name) for name in (ONE_OUT, OTHER_LAGS)}
    return rows[["separate windows", "coverage", "CPI"]].assign(**varied)


def extent(samples: Mapping[str, pd.DataFrame]) -> str:
    """Which months the data cover, and which they lack."""
    months = samples[WHOLE]
    if months.empty:
        return f"{_SERIES} have no month in common."
    lacking = months.index[months.isna().any(axis="columns")]
    sentence = f"The data run from {months.index[0]} to {months.index[-1]}"
    if len(lacking):
        sentence += f", less the windows that touch a gap in {_SERIES} (the first is in {lacking[0]})"
    return f"{sentence}. A line stops where under {PROJECTION.fewest} windows are left."


def answer(compared: pd.DataFrame, economy: Economy) -> str:
    """Three sentences from `compare`'s table: the test, the estimate, and how much evidence there is."""
    late = compared.xs(THREE_YEARS, level="after").dropna(subset="CPI")
    if late.empty:
        return (
            f"No sample has {PROJECTION.fewest} whole three-year windows, so nothing is tested: supply "
            f"longer series for {_SERIES}."
        )
    fits = late[["p, model", "p, direct"]] >= 1 - LEVEL
    short = (late["CPI"] < late["predicted"]) & ~fits["p, model"]
    undecided = fits.all(axis="columns").mean() > 0.5
    test = (
        f"{'**The monthly data do not settle it:** after' if undecided else 'After'} three years, prices "
        f"fall short of the model's slope ({economy.slope:.2f} if the rouble absorbs real shocks) in "
        f"{short.sum() or 'none'} of {len(late)} samples, and differ from direct pass-through "
        f"({economy.direct:.2f}) in {(~fits['p, direct']).sum() or 'none'}."
    )
    sample = WHOLE if WHOLE in late.index else late.index[0]
    cpi, low, high = map(number, late.loc[sample, ["CPI", "low", "high"]])
    estimate = f"Over {sample}, a 1% depreciation has by then moved the CPI by {cpi}%"
    estimate += f" (90% band {low} to {high})"
    if WHOLE + WITHOUT in late.index:
        estimate += f", or by {number(late['CPI'][WHOLE + WITHOUT])}% without {LEFT_OUT}"
    return (
        f"{test} {estimate}. Each sample holds just {_span(late['separate windows'], '.0f')} separate "
        "three-year windows, and the paper's long run takes over five years."
    )


def _by_horizon(compared: pd.DataFrame) -> pd.DataFrame:
    rows = compared.dropna(subset="CPI").swaplevel().sort_index(level="after", sort_remaining=False)
    return rows.rename(lambda after: after.replace(" ", "\N{NO-BREAK SPACE}"), level="after")


def _extremes(rows: pd.DataFrame, name: str) -> pd.Series:
    ends = rows.filter(like=name).itertuples(index=False)
    return pd.Series([" to ".join(map(number, pair)) for pair in ends], rows.index, object)


def _span(values: pd.Series, spec: str) -> str:
    return " to ".join(dict.fromkeys(format(value, spec) for value in (values.min(), values.max())))
