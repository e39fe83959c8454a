"""A running Octave with polbin2014.mod loaded, shared by `regenerate` and the benchmarks."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
HOW_TO_INSTALL = (
    "Dynare 5, Octave or its io package was not found. On Debian 12: apt install dynare octave-io. "
    "Elsewhere see dynare.org, and set DYNARE_PATH to its matlab folder."
)
_OCTAVE = ["octave", "--no-gui", "--no-window-system", "--no-history", "--quiet"]
_SHOCKS = {"e_x": "sigma_x", "e_a": "sigma_a", "e_r": "sigma_r", "e_s": "sigma_s"}
_ARGUMENTS = "dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, bounds, oo_"
POSTERIOR = f"-dsge_likelihood(x, {_ARGUMENTS})"


def dynare_folder():
    """Dynare's `matlab` folder, or None if it or Octave is missing."""
    folder = Path(os.environ.get("DYNARE_PATH", "/usr/lib/dynare/matlab"))
    return folder if shutil.which("octave") and (folder / "dynare.m").exists() else None


def can_run_dynare():
    """polbin2014.mod reads a CSV file, which takes Octave's io package. The exported model does not."""
    command = [*_OCTAVE, "--eval", "pkg load io"]
    return dynare_folder() is not None and subprocess.run(command, capture_output=True).returncode == 0


class Dynare:
    def __init__(self, octave):
        self._octave = octave

    def run(self, code):
        """Execute one line of Octave and return the lines that it printed."""
        guarded = f"try; {code}; catch failure; printf('\\nFAILED %s', failure.message); end"
        self._octave.stdin.write(f"{guarded}; printf('\\nDONE\\n'); fflush(stdout);\n")
        self._octave.stdin.flush()
        lines = []
        while (line := self._octave.stdout.readline()) != "DONE\n":
            if not line or line.startswith("FAILED"):
                raise RuntimeError("Octave stopped:\n" + "".join([*lines[-20:], line]))
            lines.append(line)
        return [line.strip() for line in lines if line.strip()]

    def numbers(self, expression):
        """The elements of an Octave array, column by column."""
        return np.array(self.run(f"printf('%.17g ', {expression})")[-1].split(), float)

    def names(self):
        """The estimated parameters in Dynare's order, under our names."""
        theirs = self.run("printf('%s ', bayestopt_.name{:})")[-1].split()
        observed = self.run("printf('%s ', options_.varobs{:})")[-1].split()
        return [f"error_{name}" if name in observed else _SHOCKS.get(name, name) for name in theirs]

    def move_to(self, parameters):
        """Set Octave's `x` to these parameters."""
        self.run(f"x = [{'; '.join(repr(getattr(parameters, name)) for name in self.names())}]")


@contextmanager
def running_dynare(specification):
    with tempfile.TemporaryDirectory() as folder:
        for name in ("polbin2014.mod", "observables.csv"):
            shutil.copy(HERE / name, folder)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(_OCTAVE, cwd=folder, text=True, **pipes) as octave:
            try:
                dynare = Dynare(octave)
                dynare.run(f"addpath('{dynare_folder()}')")
                dynare.run(f"dynare('polbin2014', '-Doptimal={int(specification == 'optimal')}', 'nolog')")
                dynare.run("bounds = prior_bounds(bayestopt_, 0); options_.qz_criterium = 1 - 1e-6")
                yield dynare
            finally:
                octave.kill()
