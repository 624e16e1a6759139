"""From the case's `optimiser` entry to an optimiser."""

import difflib
import importlib.util
from pathlib import Path

from foamopt.case import model
from foamopt.errors import CaseError, PrerequisiteError
from foamopt.optimise.optimiser import Optimiser
from foamopt.optimise.pyoptsparse_adapter import PyOptSparse
from foamopt.optimise.slp import SLP

_SLP_OPTIONS = {"moveLimit": "move_limit", "tolerance": "tolerance"}
_HOW_TO_GET = {
    "SNOPT": "SNOPT is commercial: with a licence and its source, build pyoptsparse against it as "
    "pyoptsparse's installation guide describes.",
    "IPOPT": "Install pyoptsparse and cyipopt, for instance with `conda install -c conda-forge pyoptsparse "
    "cyipopt`; pyoptsparse is not on PyPI.",
}


def choose_optimiser(entry: model.Optimiser, folder: Path) -> Optimiser:
    """`auto` is SNOPT where that is installed, and else SLP. The optimiser's own files go in `folder`."""
    name = entry.type
    if name == "auto":
        name = "SNOPT" if is_installed("SNOPT") else "SLP"
    if name == "SLP":
        return _slp(entry)
    if not is_installed(name):
        raise PrerequisiteError(
            f"system/optimisationDict: optimiser.type is {name}, which is not installed. {_HOW_TO_GET[name]} "
            "Or set the type to SLP, which is built in."
        )
    return PyOptSparse(name, folder, entry.options)


def is_installed(name: str) -> bool:
    """pyoptsparse imports without its optimisers, so only making one tells."""
    if importlib.util.find_spec("pyoptsparse") is None:
        return False
    try:
        import pyoptsparse

        pyoptsparse.OPT(name)
    except ImportError:
        return False
    return True


def _slp(entry: model.Optimiser) -> SLP:
    options, problems = {}, []
    for key, value in entry.options.items():
        where = f"system/optimisationDict: optimiser.options.{key}"
        if key not in _SLP_OPTIONS:
            nearest = difflib.get_close_matches(key, _SLP_OPTIONS, n=1)
            cure = f"Did you mean {nearest[0]}?" if nearest else "Remove it, or name the optimiser it is for."
            problems.append(f"{where}: SLP takes only {' and '.join(_SLP_OPTIONS)}. {cure}")
        elif isinstance(value, bool | str) or not 0 < value <= 1:
            problems.append(f"{where}: {value} must be a number above 0 and at most 1.")
        else:
            options[_SLP_OPTIONS[key]] = float(value)
    if problems:
        raise CaseError(*problems)
    return SLP(**options)
