"""Where the notebooks, data and committed results live: in a checkout, or inside the installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_BUNDLED = _PACKAGE / "_bundled"

CHECKOUT = None if _BUNDLED.is_dir() else _PACKAGE.parents[1]
NOTEBOOKS = (CHECKOUT or _BUNDLED) / "notebooks"
DATA = (CHECKOUT or _BUNDLED) / "data"
RESULTS = (CHECKOUT or _BUNDLED) / "results"
