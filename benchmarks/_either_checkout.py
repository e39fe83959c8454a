"""What `release` times inside each checkout, so it calls only what both have. A line is printed a round."""

import pickle
import sys
import time
import warnings
from pathlib import Path

import pandas as pd

OBSERVABLES = Path(__file__).resolve().parents[1] / "tests/polbin2014/dynare/observables.csv"


def mode_search(rounds: int) -> None:
    """CPU seconds, and the height of the best mode, from 16 starts."""
    from rumacro.polbin2014.estimation import Problem, search_one
    from rumacro.polbin2014.specifications import FIXED, Specification

    problem = Problem(Specification(FIXED["optimal"]), pd.read_csv(OBSERVABLES), [{}])
    search_one(problem, 0, 0)  # loads the kernels
    for _ in range(rounds):
        started = time.process_time()
        found = search_one(problem, 15, 0)
        print("round", time.process_time() - started, found.best.height)


def drifting_var(rounds: int, file: str) -> None:
    """CPU seconds with the warm-up, and the least bulk ESS, for the pickled series and model."""
    from rumacro.numerics import diagnostics
    from rumacro.numerics.drifting_var import sample
    from rumacro.ponomareva2012.estimation import watch_all

    warnings.simplefilter("ignore")  # these chains are only timed
    series, model = pickle.loads(Path(file).read_bytes())
    sample(model, 0, 2, 0, 1)
    for seed in range(rounds):
        started = time.process_time()
        draws = sample(model, seed, 500, 150)
        seconds = time.process_time() - started
        watched = watch_all(draws, series)
        # Of the trends, the release watches inflation's alone.
        watched = {name: x for name, x in watched.items() if "trend" not in name or "inflation" in name}
        print(
            "round", seconds, diagnostics.convergence(diagnostics.to_inference_data(watched)).ess_bulk.min()
        )


if __name__ == "__main__":
    {"mode_search": mode_search, "drifting_var": drifting_var}[sys.argv[1]](int(sys.argv[2]), *sys.argv[3:])
