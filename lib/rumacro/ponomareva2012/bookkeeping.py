"""What the report must record beside the exhibits: each run's convergence, and the use of a stand-in."""

from collections.abc import Mapping
from typing import Any

from rumacro.numerics import diagnostics
from rumacro.ponomareva2012.data import YIELD_PROXY
from rumacro.ponomareva2012.estimation import run_name
from rumacro.report import Report

__all__ = ["diagnose", "status"]


def diagnose(report: Report, name: str, runs: Mapping[Any, Any], quick: bool) -> None:
    """Each of the `runs` has `watched` draws. A quick one is not meant to converge, so it does not warn."""
    for key, run in runs.items():
        title, draws = run_name(name, key), diagnostics.to_inference_data(run.watched)
        frame = diagnostics.convergence(draws)
        report.diagnostics(title, frame)
        report.draws(title, draws)
        if not quick and (worst := diagnostics.shortfall(frame)):
            report.say(f"**The chains of {title} have not converged:** {worst}.")


def status(proxies: Mapping[int, int], *numbers: int) -> dict[str, Any]:
    """Arguments that mark an exhibit of these specifications, if any has quarters with a stand-in yield."""
    return {"status": "proxy", "note": YIELD_PROXY} if any(proxies[number] for number in numbers) else {}
