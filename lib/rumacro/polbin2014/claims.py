"""The paper's claims in words, each as a test on our results, with its distance from failing.

Where the paper says "much of", the test is over a third; for "a small part", under a fifth.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

from rumacro.numerics.priors import Prior
from rumacro.polbin2014.analysis import CrossCorrelations, Episodes, Responses
from rumacro.polbin2014.comparison import FURTHER
from rumacro.polbin2014.model import OBSERVABLES, SHOCKS
from rumacro.polbin2014.specifications import PRIORS
from rumacro.report.scores import Claim

__all__ = [
    "about_correlations",
    "about_estimates",
    "about_fit",
    "about_frictions",
    "about_history",
    "about_priors",
    "about_responses",
    "about_stickiness",
]

Claims = dict[str, Claim]

# A statement about the data alone, which no value of the parameters bears on.
ABOUT_THE_DATA = "in the data activity correlates negatively with depreciation"

_QUANTITIES = ["output", "consumption", "investment", "imports"]
_MUCH, _SMALL = 1 / 3, 1 / 5
_STRONG = 3.0  # a log Bayes factor that Kass and Raftery (1995) call strong evidence


def about_priors(summary: pd.DataFrame, priors: Mapping[str, Prior] = PRIORS) -> Claims:
    """Section 3.2, on the baseline's posterior. `summary` has the 90% interval as `low` and `high`."""

    def compared(name: str, stays: bool) -> Claim:
        (low, high), mean = summary.loc[name, ["low", "high"]], priors[name].mean
        note = f"Prior mean {mean:g}; posterior interval {low:.2f} to {high:.2f}."
        return _claim(min(mean - low, high - mean) if stays else low - mean, note, null=stays, smooth=False)

    claims = {
        f"the data move {name} little from its prior": compared(name, True) for name in ("sigma_c", "sigma_l")
    }
    return claims | {"the data push habits far up": compared("h", False)}


def about_stickiness(estimates: pd.Series) -> Claims:
    """Section 3.2 says it of the baseline, and section 4 of the optimal specification."""
    return {"wages are stickier than either price": _first_is_largest(estimates, "xi_w", "xi_m", "xi_d")}


def about_estimates(estimates: pd.Series) -> Claims:
    """Section 3.2, on the baseline's estimates."""
    return about_stickiness(estimates) | {
        "import prices are stickier than domestic prices": _first_is_largest(estimates, "xi_m", "xi_d"),
        "domestic firms index more than importers": _first_is_largest(estimates, "gamma_d", "gamma_m"),
        "the risk premium is the most persistent shock": _first_is_largest(
            estimates, "rho_r", "rho_x", "rho_a"
        ),
    }


def about_frictions(density: Mapping[str, float]) -> Claims:
    """Section 3.3, on the Laplace log marginal densities of the main and nested models."""

    def gain(friction: str, parent: str = "baseline") -> float:
        return density[f"{parent} without {friction}"] - density[parent]

    def moves(friction: str, sign: int, by: float = 0.0) -> Claim:
        return _claim(sign * gain(friction) - by, f"The log density changes by {gain(friction):+.1f}.")

    both, prices = gain("any indexation"), gain("price indexation")
    further = pd.Series({friction: gain(friction, "optimal") for friction in FURTHER})
    best = further.sort_values(ascending=False).index[0]
    rivals = pd.Series({name: value for name, value in density.items() if name.startswith("baseline")})
    return {
        "dropping habits lowers the density strongly": moves("habits", -1, _STRONG),
        "dropping investment costs lowers the density strongly": moves("investment costs", -1, _STRONG),
        "fixing utilisation raises the density strongly": moves("variable utilisation", 1, _STRONG),
        "dropping wage indexation lowers the density": moves("wage indexation", -1),
        "dropping price indexation raises the density": moves("price indexation", 1),
        "dropping all indexation raises the density": moves("any indexation", 1),
        "dropping all indexation gains less than dropping price indexation": _claim(
            prices - both,
            f"{both:+.1f} against {prices:+.1f}. Our copy names wage indexation here, which contradicts it.",
        ),
        "dropping all stickiness lowers the density": moves("any stickiness", -1),
        "dropping sticky wages lowers the density": moves("sticky wages", -1),
        "dropping sticky prices lowers the density": moves("sticky prices", -1),
        "the optimal specification beats the baseline and its variants": _claim(
            density["optimal"] - rivals.max(), f"{density['optimal']:.1f} against at most {rivals.max():.1f}."
        ),
        "no further simplification beats the optimal specification": _claim(
            -further.max(),
            f"The best, without {best}, changes the log density by {further.max():+.1f}.",
        ),
    }


def about_fit(r_squared: pd.Series) -> Claims:
    """Section 3.4, on Table 2."""
    note = _listed(r_squared, ".2f")
    return {
        "output is fitted best": _claim(_lead(r_squared, ["output"]), note),
        "the relative price and the wage are fitted worst": _claim(
            _lead(-r_squared, ["relative_price", "real_wage"]), note
        ),
    }


def about_correlations(correlations: CrossCorrelations) -> Claims:
    """Section 3.4, on Figure 1."""
    inside = correlations.inside()
    by_series = (inside.mean(axis=0) + inside.mean(axis=1)) / 2
    activity = [OBSERVABLES.index(name) for name in _QUANTITIES[:3]]
    model, data = (
        pd.Series(values[:5, activity, OBSERVABLES.index("depreciation")].mean(axis=0), _QUANTITIES[:3])
        for values in (correlations.median, correlations.data)
    )
    window = "Mean over lags 0 to 4: "
    return {
        "most sample cross-correlations lie in the model's band": _claim(
            by_series.mean() - 0.5, f"{by_series.mean():.0%} do.", smooth=False
        ),
        "those with depreciation are matched worst": _claim(
            _lead(-by_series, ["depreciation"]),
            "Share in the band: " + _listed(by_series.nsmallest(3), ".0%"),
            smooth=False,
        ),
        "in the model activity correlates positively with depreciation": _claim(
            model.min(), window + _listed(model, ".2f")
        ),
        ABOUT_THE_DATA: _claim(-data.max(), window + _listed(data, ".2f")),
    }


def about_history(history: Mapping[str, pd.DataFrame]) -> Claims:
    """Section 3.5."""
    episodes = Episodes.of(history)
    boom, crises = episodes.boom, episodes.crises

    def due_to_exports(table: pd.DataFrame, names: list[str], sign: int) -> Claim:
        share = (table["exports"] / table.sum(axis=1))[names]
        # A share of a move in the wrong direction counts as negative.
        signed = share.where(sign * table.loc[names, "exports"] > 0, -share.abs())
        return _claim(signed.min() - _MUCH, "Share due to export shocks: " + _listed(share, ".0%"))

    def pushes(shock: str, name: str, sign: int) -> Claim:
        moves = pd.Series({year: change.loc[name, shock] for year, change in crises.items()})
        return _claim((sign * moves).min(), f"Effect on {name}, in points: " + _listed(moves, "+.1f"))

    half = len(episodes.parts) // 2
    early, late = (episodes.variance_share("exports", rows) for rows in (slice(half), slice(half, None)))
    productivity = episodes.variance_share("productivity")
    export_effect = crises["2008"]["exports"][[*_QUANTITIES, "real_wage"]]
    drags = -crises["1998"].loc[_QUANTITIES, SHOCKS]
    return {
        "export shocks matter more over time": _claim(
            late - early, f"{early:.0%} of squared contributions in the first half, {late:.0%} in the second."
        ),
        "export shocks drove much of the boom before 2008": due_to_exports(boom, _QUANTITIES, 1),
        "export shocks drove much of the real appreciation before 2008": due_to_exports(
            boom, ["relative_price"], -1
        ),
        "export shocks drove much of the slump of 2008": due_to_exports(crises["2008"], _QUANTITIES, -1),
        "export shocks drove much of the real depreciation of 2008": due_to_exports(
            crises["2008"], ["relative_price"], 1
        ),
        "export shocks lowered the real wage less than quantities in 2008": _claim(
            _lead(export_effect, ["real_wage"]), "In points: " + _listed(export_effect, "+.1f")
        ),
        "risk rose in both crises": pushes("risk_premium", "premium", 1),
        "the risk premium depressed output in both crises": pushes("risk_premium", "output", -1),
        "the risk premium was the main force in 1998": _claim(
            min(_lead(row, ["risk_premium"]) for _, row in drags.iterrows()),
            "Largest drag: " + _listed(drags.idxmax(axis=1), "s"),
        ),
        "devaluation cushioned output in both crises": pushes("exchange_rate", "output", 1),
        "productivity shocks explain a small part": _claim(
            _SMALL - productivity,
            f"{productivity:.0%} of squared contributions, on average over the six series.",
            null=True,
        ),
    }


def about_responses(responses: Responses, alpha: float) -> Claims:
    """Section 3.6. "Raises" and "lowers" refer to the mean response over the first two years."""
    paths = {shock: responses.mean(shock) for shock in SHOCKS}
    for path in paths.values():
        path["marginal_cost"] = (1 - alpha) * path["real_wage"] + alpha * path["rk"] - path["a"]
        path["labour_income"] = path["real_wage"] + path["l"]
        path["capital_product"] = path["rk"] - path["marginal_cost"]

    def moves(shock: str, sign: int, *names: str, year: int | None = None) -> Claim:
        quarters = slice(0, 7) if year is None else slice(4 * year - 4, 4 * year - 1)
        means = paths[shock].loc[quarters, list(names)].mean()
        return _claim((sign * means).min(), "In per cent: " + _listed(means, "+.2f"))

    def imports_fall_for(shock: str, quarters: tuple[int, ...]) -> Claim:
        path = paths[shock]["imports"].to_numpy()
        turn = int((path > 0).argmax()) if path.max() > 0 else len(path)
        margin = min(-path[: min(quarters)].max(), path[list(quarters)].max())
        return _claim(margin, f"Quarters below the steady state at first: {turn}.")

    wage = paths["exchange_rate"]["real_wage"][:8]
    return {
        "productivity raises output, consumption and investment": moves("productivity", 1, *_QUANTITIES[:3]),
        "productivity raises the rent of capital later (second year)": moves("productivity", 1, "rk", year=2),
        "productivity raises the shadow price of capital": moves("productivity", 1, "q"),
        "productivity lowers marginal cost": moves("productivity", -1, "marginal_cost"),
        "productivity raises the relative price of imports": moves("productivity", 1, "relative_price"),
        "productivity lowers imports for about a year": imports_fall_for("productivity", (3, 4, 5)),
        "risk raises the interest rate": moves("risk_premium", 1, "r"),
        "risk lowers output, consumption, investment and imports": moves("risk_premium", -1, *_QUANTITIES),
        "risk lowers marginal cost": moves("risk_premium", -1, "marginal_cost"),
        "risk weakens the real exchange rate": moves("risk_premium", 1, "relative_price"),
        "devaluation raises output, consumption and investment": moves("exchange_rate", 1, *_QUANTITIES[:3]),
        "devaluation raises the relative price of imports": moves("exchange_rate", 1, "relative_price"),
        "devaluation raises hours": moves("exchange_rate", 1, "l"),
        "devaluation raises labour income": moves("exchange_rate", 1, "labour_income"),
        "devaluation raises the marginal product of capital": moves("exchange_rate", 1, "capital_product"),
        "devaluation lowers the real wage for long": _claim(
            -wage.max(),
            f"It is below the steady state in {(wage < 0).sum()} of the first 8 quarters.",
        ),
        "devaluation lowers imports for two quarters": imports_fall_for("exchange_rate", (2,)),
    }


def _claim(margin: float, note: str, null: bool = False, smooth: bool = True) -> Claim:
    return Claim(bool(margin > 0), note, null, float(margin), smooth=smooth)


def _lead(values: pd.Series, names: Sequence[str]) -> float:
    """By how much the least of these exceeds the largest of the rest."""
    return float(values[list(names)].min() - values.drop(list(names)).max())


def _first_is_largest(estimates: pd.Series, *names: str) -> Claim:
    compared = estimates[list(names)]
    return _claim(_lead(compared, names[:1]), _listed(compared, ".3f"))


def _listed(values: pd.Series, style: str) -> str:
    return ", ".join(f"{name} {value:{style}}" for name, value in values.items()) + "."
