"""An IPython extension, which prepares the kernel of a batch run before its first cell."""

import re
import warnings
from pathlib import Path
from typing import Any

from rumacro.isolation import pass_over_local_matplotlibrc

# In the kernel's IPython folder, since a variable of the environment may be too short for them.
WARNED_FILE = "warned.txt"
SEPARATOR = "\0"


def load_ipython_extension(shell: Any) -> None:
    """Silence the warnings that the command line has printed already, and the user's plot settings."""
    pass_over_local_matplotlibrc()
    warned = (Path(shell.ipython_dir) / WARNED_FILE).read_bytes().decode(errors="surrogatepass")
    for message in filter(None, warned.split(SEPARATOR)):
        warnings.filterwarnings("ignore", re.escape(message))
