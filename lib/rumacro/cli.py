"""The `rumacro` command. Each subcommand imports what it needs, so that `--help` answers at once."""

import argparse
import io
import re
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from rumacro.errors import RumacroError
from rumacro.isolation import batch_environment
from rumacro.papers import PAPERS
from rumacro.runner import memory

__all__ = ["main"]

_FAILED, _REFUSED, _INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # the console's code page may have no Greek
    # A polite kill then cleans up as Ctrl-C does.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        memory.refuse_too_little()
        with batch_environment():
            return int(options.command(options))
    except (RumacroError, OSError) as error:
        print(f"rumacro: {error}", file=sys.stderr)
        return _REFUSED
    except Exception as error:
        # At a memory limit, libraries fail in all manner of ways.
        limited = memory.suspicion(ran_out=isinstance(error, MemoryError))
        if not (limited or isinstance(error, MemoryError)):
            raise
        print(f"rumacro: {type(error).__name__}: {error}\n  {limited or 'Out of memory.'}", file=sys.stderr)
        return _FAILED
    except KeyboardInterrupt:
        print("rumacro: interrupted; unfinished papers keep their previous results.", file=sys.stderr)
        return _INTERRUPTED
    finally:
        signal.signal(signal.SIGTERM, before)


def _run(options: argparse.Namespace) -> int:
    from rumacro.numerics import parallel
    from rumacro.report.folder import EXPORT_VARIABLE
    from rumacro.runner.plan import make_plan
    from rumacro.runner.project import find_project
    from rumacro.runner.run import run

    plan = make_plan(
        find_project(),
        options.papers,
        options.assignments,
        quick=options.quick,
        data=options.data,
        out=options.out,
        exports=options.export,
        exhibits_only=options.exhibits_only,
    )
    environment = {EXPORT_VARIABLE: " ".join(options.export)}
    if options.jobs:
        environment[parallel.JOBS_VARIABLE] = str(options.jobs)
    if options.scheduler:
        parallel.connect(options.scheduler).close()
        environment[parallel.SCHEDULER_VARIABLE] = options.scheduler
    return 0 if run(plan, environment) else _FAILED


def _init(options: argparse.Namespace) -> int:
    from rumacro.runner.copies import sorted_out
    from rumacro.runner.project import initialise

    written, kept = initialise(options.folder)
    _, outdated = sorted_out(options.folder)
    for file in kept:
        earlier = "is an untouched copy from an earlier release: delete it and repeat this to renew it"
        print(f"kept {file}, which {earlier if file in outdated else 'exists'}")
    print(f"Wrote {len(written)} files. In {options.folder}, `rumacro run` now uses these copies.")
    return 0


def _template(options: argparse.Namespace) -> int:
    from rumacro.datasets import write_template

    written = write_template(options.folder)
    print(
        f"Wrote {len(written)} empty tables. Fill in what you have, then: rumacro run --data {options.folder}"
    )
    return 0


def _site(options: argparse.Namespace) -> int:
    from rumacro.runner.project import find_project
    from rumacro.runner.site import publish_site

    project = find_project()
    out = options.out or project.build / "site"
    publish_site(project.notebooks, options.results or project.results, out)
    print(f"Open {out / 'index.html'}")
    return 0


def _verify(options: argparse.Namespace) -> int:
    from rumacro.runner.verification.command import verify

    return verify(options.folder, options.against)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="rumacro", description="Replications of four papers on Russia.")
    parser.add_argument("--version", action="version", version=version("rumacro"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="execute notebooks and write their results")
    run.set_defaults(command=_run)
    # argparse would take the value -1e-3 for a flag.
    run._negative_number_matcher = re.compile(r"-(\.?\d|inf)")
    run.add_argument("papers", nargs="*", metavar="PAPER", help=f"{', '.join(PAPERS)} (default: all)")
    run.add_argument("--quick", action="store_true", help="short chains: a check that everything runs")
    run.add_argument(
        "--exhibits-only",
        action="store_true",
        help="the paper's tables and figures alone, without readings, findings or extras",
    )
    run.add_argument(
        "--out", type=Path, metavar="DIR", help="default: results/ for a full default run, else under build/"
    )
    run.add_argument("--data", type=Path, metavar="DIR", help="use the series found in DIR in place of ours")
    run.add_argument(
        "-p",
        dest="assignments",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a name of the notebook's parameters cell; may be repeated",
    )
    run.add_argument(
        "--export",
        action="append",
        default=[],
        choices=("latex", "pdf", "draws", "dynare"),
        help="also write tables as LaTeX, figures as PDF, draws as NetCDF or Dynare files; may be repeated",
    )
    workers = run.add_mutually_exclusive_group()
    workers.add_argument("--jobs", type=_positive, metavar="N", help="workers (default: one for each core)")
    workers.add_argument("--scheduler", metavar="ADDRESS", help="send the tasks to this Dask scheduler")

    verify = commands.add_parser(
        "verify",
        help="check that a run reproduces the committed results",
        epilog="Exit status: 0 reproduced, 1 not reproduced, 2 refused.",
    )
    verify.set_defaults(command=_verify)
    verify.add_argument("folder", type=Path, metavar="DIR", help="what `rumacro run` wrote, with any seed")
    verify.add_argument("--against", type=Path, metavar="DIR", help="compare with this run instead")

    init = commands.add_parser("init", help="make editable copies of the notebooks and data")
    init.set_defaults(command=_init)
    init.add_argument("folder", type=Path, metavar="DIR")

    template = commands.add_parser("template", help="write empty tables, with names and units, for --data")
    template.set_defaults(command=_template)
    template.add_argument("folder", type=Path, metavar="DIR")

    site = commands.add_parser("site", help="write the executed notebooks as HTML pages")
    site.set_defaults(command=_site)
    site.add_argument("--results", type=Path, metavar="DIR", help="a run's folder (default: results/)")
    site.add_argument("--out", type=Path, metavar="DIR", help="default: build/site/")
    return parser
