"""What a notebook says about its own run: the verdict at its top and the scorecard at its end."""

import pandas as pd

from rumacro.report.scorecard import count_verdicts, describe_verdicts
from rumacro.report.text import exhibit_title, plain_markdown

LEGEND = (
    "**match**: equal within the paper's rounding (plus three Monte Carlo errors if sampled), or a claim "
    "that holds. **consistent**: estimated on rebuilt data and inside the 90% interval, or within 20% of an "
    "“about”. **differs**: neither. **unavailable**: the input is not to be had."
)


def departure_notice(departures: list[str]) -> str:
    listed = "; ".join(plain_markdown(departure) for departure in departures)
    return f"> **This run is not a replication.** It departs from the paper: {listed}."


def verdict(card: pd.DataFrame, exhibits: pd.DataFrame, summary: str) -> str:
    statuses = exhibits["status"].value_counts()
    made = ", ".join(f"{count} {status}" for status, count in statuses.items())
    return (
        f"> **Verdict.** {summary}\n>\n"
        f"> Of {len(card)} published numbers and claims, {describe_verdicts(card)}. "
        f"The paper's {len(exhibits)} exhibits: {made}."
    )


def counts_by_exhibit(card: pd.DataFrame) -> pd.DataFrame:
    groups = card.groupby("exhibit", sort=False)
    counts = {exhibit_title(str(exhibit)): count_verdicts(rows) for exhibit, rows in groups}
    return pd.DataFrame.from_dict(counts, orient="index")


def counts_by_cause(card: pd.DataFrame) -> str:
    causes = card.loc[card["verdict"] == "differs", "cause"].value_counts()
    return ", ".join(f"{count} {cause}" for cause, count in causes.items())


def worst_convergence(diagnostics: pd.DataFrame) -> pd.DataFrame:
    runs = diagnostics.groupby("run", sort=False)
    return pd.DataFrame(
        {
            "quantities": runs.size(),
            "largest R-hat": runs["r_hat"].max(),
            "least bulk ESS": runs["ess_bulk"].min().round().astype("Int64"),
        }
    )
