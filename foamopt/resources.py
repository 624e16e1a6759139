"""Where the solver sources, the templates, the bundled cases and the user's cache are."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the three folders inside the package; in a checkout they stand beside it.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

SOLVER_SOURCES = _ROOT / "foam_solvers"
TEMPLATES = _ROOT / "templates"
BUNDLED_CASES = _ROOT / "cases"


def cache_folder() -> Path:
    if chosen := os.environ.get("FOAMOPT_CACHE"):
        return Path(chosen).expanduser().absolute()
    base = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (base if base.is_absolute() else Path.home() / ".cache") / "foamopt"
