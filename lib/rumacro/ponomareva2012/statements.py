"""Each number and claim of the paper that rests on the estimates, as a function of their summaries.

Words are read by fixed rules. "About" and "much the same" mean within 20%. A claim about a band holds when
it does at most dates. A trend is "nearly constant" if it spans less than the 8 to 12% that the paper sets
against a constant one.
"""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from rumacro.ponomareva2012.calvo import PARAMETERS
from rumacro.ponomareva2012.estimation import COEFFICIENTS, Fit
from rumacro.ponomareva2012.paper import TEXT, half_life, markup, printed
from rumacro.ponomareva2012.summary import HIGH, LOW, MEDIAN, Summary, constant, monte_carlo_errors
from rumacro.report.scores import Claim, Key, Number, Scores, with_nulls
from rumacro.report.verdicts import ABOUT

__all__ = ["from_estimates", "statements", "widest_constant_trend"]

CRISIS, CALM = ("2008Q3", "2009Q4"), ("2003Q1", "2007Q4")

_LOWEST, _HIGHEST = (f"trend at its {end}, specification 2" for end in ("lowest", "highest"))

Summaries = Mapping[int, Summary]
Row = tuple[Key, Number | Claim]


def from_estimates(fits: Mapping[int, Fit], prior_fits: Mapping[int, Fit]) -> Scores:
    """`statements` with Monte Carlo errors, and with what zeros or the prior alone would give."""
    summaries, alone = ({n: Summary.of(fit) for n, fit in some.items()} for some in (fits, prior_fits))
    errors = monte_carlo_errors(lambda some: {key: _size(one) for key, one in _rows(some)}, summaries)
    found: Scores = {}
    for key, one in _rows(summaries):
        note = one.note if np.isfinite(_size(one)) else "No draw that it rests on is stable at these dates."
        found[key] = one._replace(mcse=errors[key], note=note)
    zeros = {number: summary.zeroed() for number, summary in summaries.items()}
    return with_nulls(with_nulls(found, statements(zeros)), statements(alone))


def statements(summaries: Summaries) -> Scores:
    """Table 3 for each specification that was run; the comparisons of the text need all six."""
    return dict(_rows(summaries))


def widest_constant_trend() -> float:
    """In points a year."""
    return printed(TEXT, _HIGHEST) - printed(TEXT, _LOWEST)


def _rows(summaries: Summaries) -> list[Row]:
    found = [
        _number(f"{name}, specification {number}", values, "table_3")
        for number, summary in summaries.items()
        for name, values in summary.calvo.items()
    ]
    if len(summaries) == 6:
        with np.errstate(all="ignore"):
            found += [*_trends(summaries), *_calvo(summaries), *_coefficients(summaries)]
    return found


def _size(result: Number | Claim) -> float:
    """What has a Monte Carlo error: a number, or a claim's distance from failing."""
    return result.value if isinstance(result, Number) else result.margin or 0.0


def _point(item: str, value: float) -> Row:
    return (TEXT, item), Number(value)


def _number(item: str, quantiles: np.ndarray, exhibit: str = TEXT) -> Row:
    return (exhibit, item), Number(quantiles[MEDIAN], interval=(quantiles.min(), quantiles.max()))


def _greater(item: str, larger: ArrayLike, smaller: ArrayLike, note: str = "") -> Row:
    margin = float(np.min(np.subtract(larger, smaller)))
    note = note or f"Needs {_listed(larger)} > {_listed(smaller)}."
    return (TEXT, item), Claim(margin > 0, note, margin=margin)


def _within(item: str, margin: ArrayLike, note: str) -> Row:
    least = float(np.min(margin))
    return (TEXT, item), Claim(least >= 0, note, margin=least)


def _alike(item: str, one: ArrayLike, other: ArrayLike, note: str = "") -> Row:
    margin = ABOUT * np.abs(other) - np.abs(np.subtract(one, other))
    return _within(item, margin, note or f"{_listed(one)} against {_listed(other)}.")


def _listed(values: ArrayLike) -> str:
    return ", ".join(f"{value:.4g}" for value in np.ravel(values))


def _trends(summaries: Summaries) -> Iterator[Row]:
    level = {n: one.level for n, one in summaries.items()}
    path = {n: one.trend[MEDIAN] for n, one in summaries.items()}
    width = {n: np.median(one.trend[HIGH] - one.trend[LOW]) for n, one in summaries.items()}
    clearance = {n: np.maximum(one.trend[LOW], -one.trend[HIGH]) for n, one in summaries.items()}
    for n in (1, 4, 5):
        yield _point(f"trend, specification {n}", level[n])
    yield _point("trend (midpoint of 12-13), specification 3", level[3])
    yield _point(_LOWEST, path[2].min())
    yield _point(_HIGHEST, path[2].max())
    widest = widest_constant_trend()
    for n in (1, 3, 4):
        note = f"It runs from {path[n].min():.1f}% to {path[n].max():.1f}%."
        yield _within(f"trend is nearly constant in specification {n}", widest - np.ptp(path[n]), note)

    clear = {n: f"It excludes zero at {np.mean(gaps > 0):.0%} of dates." for n, gaps in clearance.items()}
    yield _within("trend's band covers zero in specification 1", -np.median(clearance[1]), clear[1])
    item = "trend's band excludes zero at some dates in specification 2"
    yield _greater(item, clearance[2].max(), 0, clear[2])
    for n in (3, 4):
        item = f"trend's band excludes zero in specification {n}"
        yield _greater(item, np.median(clearance[n]), 0, clear[n])

    yield _greater("trend is higher with the CPI than with the PPI", level[3], level[1])
    yield _greater("trend moves more without the stability condition", path[2].std(), path[1].std())
    yield _alike("trend is much the same in specifications 1 and 2", level[2], level[1])
    yield _alike("trend is much the same in specifications 5 and 6", level[6], level[5])
    yield _greater("trend's band narrows with seasonal adjustment", width[2], width[4])
    yield _greater("trend's band widens with GKO yields", width[5], width[4])


def _calvo(summaries: Summaries) -> Iterator[Row]:
    alpha, rho, theta = ({n: one.calvo[name][MEDIAN] for n, one in summaries.items()} for name in PARAMETERS)
    for n in (1, 4):
        yield _greater(
            f"alpha in specification {n} is below the US value", printed(TEXT, "US alpha"), alpha[n]
        )
    yield _alike("alpha is much the same in specifications 1 and 2", alpha[2], alpha[1])
    yield _greater("alpha is higher with the CPI than with the PPI", alpha[3], alpha[1])
    yield _greater("alpha is higher with seasonal adjustment", alpha[4], alpha[2])
    yield _alike("rho is close to one in specification 1", rho[1], 1)
    yield _greater("rho is lower with the CPI than with the PPI", rho[1], rho[3])
    yield _greater("theta is higher with the CPI than with the PPI", theta[3], theta[1])
    yield _greater("markup is below 1% with GKO yields", 1, [abs(markup(theta[n])) for n in (5, 6)])
    lows = np.sort([one.calvo["rho"][LOW] for one in summaries.values()])
    item = "rho's interval excludes zero in at least five specifications"
    yield _greater(item, lows[1:], 0, f"In {(lows > 0).sum()}.")

    width = {n: np.array([np.ptp(values) for values in one.calvo.values()]) for n, one in summaries.items()}
    for words, wider in (("narrow with seasonal adjustment", 2), ("widen with GKO yields", 5)):
        # As a share of their sum, so that θ's thousands do not drown α and ρ.
        excess = (width[wider] - width[4]) / (width[wider] + width[4])
        note = f"Widths of alpha, rho, theta: {_listed(width[wider])} against {_listed(width[4])}."
        yield _greater(f"Calvo intervals {words}", excess, 0, note)
    item = "Calvo medians with GKO yields resemble specification 4 once failed draws are removed"
    yield _alike(item, summaries[5].interior, summaries[4].interior)
    for n in (1, 2, 3, 4):
        yield _number(f"markup, per cent, specification {n}", markup(summaries[n].calvo["theta"]))
    for n in (1, 3, 4):
        yield _number(f"price duration, quarters, specification {n}", half_life(summaries[n].calvo["alpha"]))


def _coefficients(summaries: Summaries) -> Iterator[Row]:
    for n in (1, 2, 4, 5):
        yield _point(f"lag coefficient, specification {n}", summaries[n].lag())
    paths = np.array([summaries[n].bands["rho_tilde"][MEDIAN] for n in (1, 2)])
    means = paths.mean(axis=1, keepdims=True)
    note = f"It strays up to {np.abs(paths / means - 1).max():.0%} from its mean."
    yield _alike("lag coefficient is nearly constant in specifications 1 and 2", paths, means, note)
    for item, others, names in (
        ("zeta, b1 and b3 are alike in specifications 1, 2 and 4", (1, 2), ["zeta", "b1", "b3"]),
        ("GKO yields leave the coefficients much as they were", (5, 6), COEFFICIENTS),
    ):
        depths = [
            _depth(summaries[n].bands[name][MEDIAN], summaries[4].bands[name])
            for n in others
            for name in names
        ]
        yield _within(item, depths, "Needs each median inside specification 4's band at most dates.")
    yield _greater(
        "lag coefficient is lower with the CPI than with the PPI", summaries[1].lag(), summaries[3].lag()
    )
    slopes = [summaries[n].bands["zeta"][MEDIAN].mean() for n in (1, 3)]
    yield _greater("slope is smaller with the CPI than with the PPI", *slopes)
    item = "lag coefficient is higher in the crisis of 2008-2009"
    yield _greater(item, summaries[1].lag(*CRISIS), summaries[1].lag(*CALM))
    for n in (4, 5, 6):
        late, early = (summaries[n].lag(f"{year}Q1", f"{year}Q4") for year in (2008, 2003))
        yield _greater(f"lag coefficient rises from 2003 to 2008 in specification {n}", late, early)
    room = np.array(
        [band[HIGH].min() - band[LOW].max() for one in summaries.values() for band in one.bands.values()]
    )
    note = f"A constant fits inside {(room >= 0).sum()} of the {len(room)} bands."
    yield _within("coefficients move over time only within their 90% bands", room, note)
    for name, draws in summaries[4].curves.items():
        yield _number(name, constant(draws), "equation_20")


def _depth(path: np.ndarray, band: np.ndarray) -> float:
    """How far inside the band the path lies at the median date; both start in the same quarter."""
    low, _, high = band[:, : len(path)]
    return float(np.median(np.minimum(path - low, high - path)))
