"""Why a printed result differs from ours. A row gets a cause only if its experiment bears the cause out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.eliseev2021.deferred import released
from rumacro.eliseev2021.national import claims, scoring
from rumacro.eliseev2021.national.closed_forms import TOLERANCE, check_closed_forms, lines
from rumacro.eliseev2021.national.model import Array, Parameters, multipliers
from rumacro.eliseev2021.national.modes import Mode, find_modes, select
from rumacro.eliseev2021.national.results import AT_MEANS, HEADLINE
from rumacro.eliseev2021.national.variants import Variant
from rumacro.errors import DataError
from rumacro.report.scorecard import Scorecard, published
from rumacro.report.scores import ANYWHERE, Claim, Number, Scores

__all__ = ["explain", "failed_signs", "mislabelled", "tradable_prices", "with_services_prices"]

PRINTED_ANCHOR = 0.153  # Table G2's m for 2012-2014


@dataclass(frozen=True)
class WithPrintedLabourShare(Parameters):
    """The model with (A.20), which in our copy multiplies by γ_T where (B.12) divides."""

    @property
    def gamma_lh(self) -> float:
        tradables = 1 - self.gamma_h * self.gamma_tb
        return tradables / (
            tradables + (1 - self.gamma_tb) * (1 - (1 - self.eta) * self.gamma_t) * self.gamma_t
        )


def with_printed_anchor(variant: Variant) -> Mode:
    """The variant's mode with Table G2's anchor for 2012-2014."""
    return select(find_modes(variant.with_growth(m=(PRINTED_ANCHOR, variant.growth["m"][1]))))


def tradable_prices(variant: Variant, statistics: Statistics) -> Array:
    """The relative price of tradables in each period, from the national index of services; NaN if lacking."""
    growth = np.log(statistics.national("cpi_services").reindex(range(2012, 2019)) / 100)
    services = np.array([growth.loc[:2014].sum(skipna=False), growth.loc[2015:].sum(skipna=False)])
    gamma_t = variant.calibration.gamma_t
    return -(1 - gamma_t) / gamma_t * (services - variant.growth["p"])


def with_services_prices(variant: Variant, statistics: Statistics, *, reverses: bool = True) -> Mode:
    """ALT5's mode if the relative price of tradables moves as Rosstat's national index of services says.

    Our own series ends in 2015. The price then either stays put after 2014 or `reverses`, as Table 5
    implies: the baseline's unexplained price of tradables is about minus its fitted one.
    """
    early, late = tradable_prices(variant, statistics)
    if np.isnan(early):
        raise DataError("cpi_services has no row for the whole of Russia in 2012-2014.")
    if np.isnan(late):
        late = -early if reverses else 0
    return select(find_modes(variant.with_growth(p_t=(early, late))))


def explain(card: Scorecard, scores: Scores, modes: Mapping[str, Mode]) -> None:
    """Run each experiment on a card that has been filled with `scores`."""
    variants = {name: mode.variant for name, mode in modes.items()}
    baseline, alt1 = (variants[name].parameters(modes[name].theta) for name in ("BL", "ALT1"))
    explain_misprints(card, mislabelled_rows(card, variants), baseline)
    explain_signs(card, baseline, alt1)
    note = "This row uses Table G2's anchor of 0.153, and the CPI observed in Table G4 needs 0.156."
    explain_if_closed(card, scores, with_printed_anchor(variants["BL"]), "unstated choice", note, "table_G2")


def explain_if_closed(
    card: Scorecard, scores: Scores, rerun: Mode, cause: str, note: str, exhibits: str
) -> None:
    """Give the cause to the rows that agree once the estimation is rerun with one input changed."""
    again: Scores = {}
    for item, value in scoring.at_mode(rerun).items():
        if isinstance(found := scores.get((ANYWHERE, item)), Number):
            again[ANYWHERE, item] = found._replace(value=value)
    trial = Scorecard(scoring.PAPER)
    trial.fill(again)
    for row in trial.frame().query("verdict == 'match'").itertuples():
        if fnmatchcase(row.exhibit, exhibits):
            card.explain(row.exhibit, row.item, cause, f"{note} Ours is then {float(row.ours):.3f}.")


def mislabelled_rows(card: Scorecard, variants: Mapping[str, Variant]) -> pd.DataFrame:
    """Rows of Tables G4-G9 whose printed shock does not fit their own printed contributions.

    The implied size is the least-squares fit of a row to the multipliers at the paper's estimates.
    """
    printed, scored = published(scoring.PAPER)["value"], card.frame()
    estimates = scoring.printed_modes()
    estimates["BL"] = scoring.printed_means()
    found = []
    for row in scored[(scored["verdict"] == "differs") & scored["item"].str.endswith(" size")].itertuples():
        stem, name = row.item.removesuffix(" size"), row.item.split()[0]
        effects = multipliers(variants[name].parameters(estimates[name])).loc[list(HEADLINE)]
        effect = effects.assign(ep=np.equal(HEADLINE, "p").astype(float)).get(stem.split()[-1])
        if row.exhibit.startswith("table") and effect is not None:
            cells = printed[row.exhibit][[f"{stem} on {variable}" for variable in HEADLINE]].to_numpy()
            label, implied, ours = float(row.published), effect @ cells / (effect @ effect), float(row.ours)
            if abs(implied - ours) < abs(implied - label):
                found.append((row.exhibit, row.item, label, implied, ours))
    return pd.DataFrame(found, columns=["exhibit", "item", "printed", "implied by its row", "ours"])


def mislabelled(scores: Scores, variants: Mapping[str, Variant]) -> pd.DataFrame:
    """`mislabelled_rows` among all our numbers, since a label can contradict its row whatever our data."""
    trial = Scorecard(scoring.PAPER)
    trial.fill(
        {key: found for key, found in scores.items() if key[1].endswith(" size") and key[0] == ANYWHERE}
    )
    return mislabelled_rows(trial, variants)


def failed_signs(card: Scorecard) -> pd.DataFrame:
    """The claims in words of Appendices C and G that fail, closed forms apart."""
    failed = card.frame().query("rule == 'claim' and verdict == 'differs' and not item.str.startswith('(C.')")
    return failed[failed["exhibit"].isin(["appendix_C", "appendix_G"])].set_index("item")[["cause", "note"]]


def explain_misprints(card: Scorecard, mislabelled: pd.DataFrame, p: Parameters) -> None:
    """Labels that contradict their rows, text that contradicts the tables, and the slips of Appendix C."""
    for exhibit, item, _, implied, _ in mislabelled.itertuples(index=False):
        note = f"The label in our copy does not fit the row's own contributions, which imply {implied:.3f}."
        card.explain(exhibit, item, "misprint", note)
    printed = published(scoring.PAPER)["value"]
    total = printed["table_G8", "ALT4 all on p"]
    note = f"In our copy it repeats the baseline's value; the table's own total is {total:.3f}."
    card.explain("table_G8", "ALT4 observed on p", "misprint", note)
    alt3, base = printed["table_G7", "ALT3 p_o on c"], printed["table_G4", f"{AT_MEANS} p_o on c"]
    note = f"True of all but consumption, as in the paper's tables: {alt3:.3f} in G7 and {base:.3f} in G4."
    card.explain("appendix_G", "ALT3 strengthens every response*", "unexplained", note)
    if check_closed_forms(replace(p, gamma_tb=0.0)).at["(C.5)", "as printed"] < TOLERANCE:
        card.explain("appendix_C", "(C.5) agrees*", "unstated choice", "Exact if trade is balanced.")
    for name, form in check_closed_forms(p).iterrows():
        if form["correction"] and form["corrected"] < TOLERANCE:
            card.explain(
                "appendix_C", f"{name} agrees*", "misprint", f"Exact once corrected; {form['correction']}."
            )
    note = f"It holds for (C.32) as printed, which gives {lines(p, printed_z_2=True).z_2:.3f}."
    card.explain("appendix_C", "z_2 lies in*", "misprint", note)


def explain_signs(card: Scorecard, baseline: Parameters, alt1: Parameters) -> None:
    """Note where a failed sign of Appendix C does hold. That is no cause: the paper rejects ALT1."""
    for (exhibit, item), found in claims.comparative_statics(alt1).items():
        if isinstance(found, Claim) and found.holds:
            card.explain(exhibit, item, "unexplained", "It holds in ALT1, which the paper rejects.")
    for (exhibit, item), found in claims.comparative_statics(replace(baseline, gamma_tb=0.0)).items():
        if isinstance(found, Claim) and found.holds:
            card.explain(
                exhibit, item, "unexplained", "It fails in ALT1 too, and holds if trade is balanced."
            )


__getattr__ = released(__name__, "compare_reruns", "explain_by_rerun")
