"""`python -m calibration [regional|polbin] [--replications N]`: rank plots for docs/images/."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

from calibration import ranks
from rumacro.errors import unknown_name
from rumacro.report.style import DPI

SAMPLERS = ("regional", "polbin")
IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
LEVEL = 0.01


def main(arguments: list[str] | None = None) -> int:
    """Exit with 1 if a sampler's ranks are not uniform."""
    parser = argparse.ArgumentParser("python -m calibration", description="Simulation-based calibration.")
    parser.add_argument("samplers", nargs="*", help=f"any of {', '.join(SAMPLERS)} (default: all)")
    parser.add_argument("--replications", type=int, help="simulated data sets (default: the sampler's own)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=IMAGES, help="folder of the plots (default: docs/images)")
    options = parser.parse_args(arguments)
    for name in options.samplers:
        if name not in SAMPLERS:
            parser.error(unknown_name("sampler", name, SAMPLERS))
    if options.replications is not None and options.replications < 2:
        parser.error("--replications must be 2 or more.")
    if options.seed < 0:
        parser.error("--seed must not be negative.")
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"--out cannot be used as a folder: {error}")
    passed = [_calibrate(name, options) for name in options.samplers or SAMPLERS]
    return 0 if all(passed) else 1


def _calibrate(name: str, options: argparse.Namespace) -> bool:
    sampler = import_module(f"calibration.{name}")
    table = sampler.run(options.replications or getattr(sampler, "REPLICATIONS", 100), options.seed)
    p_values = ranks.p_values(table)
    picture = options.out / f"sbc_{name}.png"
    ranks.plot(table).savefig(picture, dpi=DPI, metadata={"Software": None})
    overall = min(1.0, p_values.min() * len(p_values))  # Bonferroni
    print(f"{name}: p-values of uniform ranks in {len(table)} replications")
    print(p_values.to_string(float_format="{:.3f}".format))
    verdict = "not rejected" if overall > LEVEL else "REJECTED"
    print(f"Uniformity is {verdict} at {LEVEL:.0%} (p = {overall:.3f} over all columns). Plot: {picture}")
    return overall > LEVEL


if __name__ == "__main__":
    sys.exit(main())
