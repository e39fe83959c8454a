"""A Polbin evaluation against what a Python user would pick: gEconpy's solver and pymc-extras' filter.

The peers get every advantage that leaves the answer the same. They are handed the first-order system, while
our time includes building it and the prior. They filter the smallest state, where gEconpy itself filters
every variable. Several solvers and filters are timed, and the fastest of each counts. Compiling does not.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, duration, interleaved
from benchmarks.polbin_likelihood import DATA, optimal_mode, smallest_system
from rumacro.polbin2014 import log_likelihood, model
from tests.polbin2014.reference import FROZEN

PYTHON_VARIABLE = "PEER_PYTHON"
HOW_TO_INSTALL = (
    "gEconpy and pymc-extras were not found. Their recent releases need Python 3.12 and a later PyMC than "
    "ours, so give them an environment of their own:\n\n"
    "    python3.12 -m venv build/peers && build/peers/bin/pip install gEconpy==2.4.0 pymc-extras==0.15.1\n"
    f"    {PYTHON_VARIABLE}=build/peers/bin/python make bench ARGS=polbin_pymc"
)


def run() -> list[Row]:
    python = os.environ.get(PYTHON_VARIABLE)
    if not python and not (find_spec("gEconpy") and find_spec("pymc_extras")):
        print(f"Skipped. {HOW_TO_INSTALL}\n")
        return []
    found = optimal_mode()
    p, system = found.parameters, smallest_system(found.parameters)
    size = len(jacobian := model.jacobian(p))
    lead, current, lag, shock = np.hsplit(jacobian, [size, 2 * size, 3 * size])
    problem = {"lead": lead, "current": current, "lag": lag, "shock": shock, "data": DATA, **system._asdict()}

    with _peer(python or sys.executable, problem) as peer:
        answers = json.loads(_answer(peer))
        solvers, filters = answers["solutions"], answers["likelihoods"]
        for name, solution in solvers.items():
            ours = np.hstack([system.transition, system.selection])
            np.testing.assert_allclose(solution, ours, atol=1e-8, err_msg=name)
        for name, value in filters.items():
            np.testing.assert_allclose(value, log_likelihood(p, FROZEN), rtol=0, atol=1e-6, err_msg=name)
        seconds = interleaved(
            {"ours": partial(found.problem.specification.posterior(FROZEN).log_density, found.best.z)},
            seconds=0.2,
            elsewhere={name: partial(_seconds, peer, name) for name in (*solvers, *filters)},
        )

    for name in (*solvers, *filters):
        print(f"- {name}: {duration(seconds[name])}")
    print()
    fastest = [min(names, key=seconds.get) for names in (solvers, filters)]
    total = sum(seconds[name] for name in fastest)
    parts = zip(answers["versions"].items(), fastest, strict=True)
    theirs = " and ".join(f"{package} {version}'s {name}" for (package, version), name in parts)
    ours, ratio = duration(seconds["ours"]), total / seconds["ours"]
    return [Row("One posterior evaluation", ours, f"{theirs}: {duration(total)}", ratio, at_least=8)]


@contextmanager
def _peer(python: str, problem: dict[str, np.ndarray]) -> Iterator[subprocess.Popen]:
    with tempfile.TemporaryDirectory() as folder:
        np.savez(file := Path(folder, "problem.npz"), **problem)
        # -I keeps this checkout and its modules off the peers' path.
        command = [python, "-I", "-W", "ignore", str(Path(__file__).with_name("_pymc_peer.py")), str(file)]
        try:
            peer = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        except OSError as error:
            sys.exit(f"{PYTHON_VARIABLE} must name a Python: {error}")
        with peer:
            try:
                yield peer
            finally:
                peer.kill()


def _seconds(peer: subprocess.Popen, name: str, calls: int) -> float:
    print(name, calls, file=peer.stdin, flush=True)
    return float(_answer(peer))


def _answer(peer: subprocess.Popen) -> str:
    if not (line := peer.stdout.readline()):
        sys.exit(f"The peers stopped with the error above. {peer.args[0]} needs gEconpy and pymc-extras.")
    return line
