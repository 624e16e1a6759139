"""Where the solver sources, the templates and the bundled cases are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the three folders inside the package; in a checkout they stand beside it.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

SOLVER_SOURCES = _ROOT / "foam_solvers"
TEMPLATES = _ROOT / "templates"
BUNDLED_CASES = _ROOT / "cases"
