"""Rewrites values.json with what Dynare gives: `python -m tests.polbin2014.dynare.regenerate`.

observables.csv is one fixed set of the eight cycles, so the check depends on neither X-13 nor the recipe.
"""

import json
import sys
from dataclasses import asdict

from rumacro.polbin2014 import Parameters
from tests.polbin2014.dynare.octave import HERE, HOW_TO_INSTALL, POSTERIOR, can_run_dynare, running_dynare

HORIZON = 20
POINTS = {
    "optimal": {"the paper's optimal means": Parameters()},
    "baseline": {
        "the paper's baseline mode": Parameters(
            1.187, 2.212, 0.943, 0.841, 4.389, 0.729, 0.304, 0.665, 0.518, 0.351, 0.140, 0.529,
            0.708, 0.759, 0.973, 0.086, 0.023, 0.059, 0.110, 0.008, 0.012, 0.07, 0.04, 0.03, 0.11,
        ),
        "far from the mode": Parameters(
            2.4, 0.6, 0.35, 0.2, 0.9, 0.3, 0.85, 0.25, 0.9, 0.75, 0.65, 0.02,
            0.95, 0.3, 0.5, 0.2, 0.01, 0.015, 0.05, 0.05, 0.004, 0.2, 0.01, 0.09, 0.03,
        ),
    },
}  # fmt: skip


def evaluate(dynare, parameters):
    dynare.move_to(parameters)
    dynare.run("options_.riccati_tol = 0")  # no switch to the steady-state filter, which is not exact
    log_prior = dynare.numbers(
        "priordens(x, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, bayestopt_.p3, bayestopt_.p4)"
    )[0]
    dynare.run("M = set_all_parameters(x, estim_params_, M_); rule = resol(0, M, options_, oo_)")
    responses = [
        dynare.numbers(f"irf(M, options_, rule, sqrt(M.Sigma_e(:, {shock})), {HORIZON}, 0, 1, 1)(1:8, :)")
        for shock in (1, 2, 3, 4)
    ]
    return {
        "parameters": asdict(parameters),
        "log_likelihood": dynare.numbers(POSTERIOR)[0] - log_prior,
        "log_prior": log_prior,
        "responses": [response.round(12).reshape(HORIZON, 8).tolist() for response in responses],
    }


def main():
    if not can_run_dynare():
        sys.exit(HOW_TO_INSTALL)
    lines = []
    for specification, points in POINTS.items():
        with running_dynare(specification) as dynare:
            about = {"specification": specification, "dynare": dynare.run("disp(dynare_version())")[-1]}
            lines += [
                json.dumps({"point": name, **about, **evaluate(dynare, p)}) for name, p in points.items()
            ]
    (HERE / "values.json").write_text("[\n" + ",\n".join(lines) + "\n]\n", encoding="utf-8")


if __name__ == "__main__":
    main()
