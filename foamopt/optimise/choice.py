"""From the case's `optimiser` entry to an optimiser."""

import difflib
import importlib.util
import re
from pathlib import Path

from foamopt.case import model
from foamopt.errors import CaseError, InputError, PrerequisiteError
from foamopt.optimise.optimiser import Optimiser
from foamopt.optimise.own_optimiser import OwnOptimiser
from foamopt.optimise.pyoptsparse_adapter import PyOptSparse
from foamopt.optimise.slp import SLP
from foamopt.optimise.snopt_options import check_snopt_options

_OLDEST_PYOPTSPARSE = (2, 13, 0)  # the oldest that the tests run on
_SLP_OPTIONS = {"moveLimit": "move_limit", "tolerance": "tolerance"}
_HOW_TO_GET = {
    "SNOPT": "SNOPT is commercial: with a licence and its source, build pyoptsparse against it as "
    "pyoptsparse's installation guide describes.",
    "IPOPT": "pyoptsparse is not on PyPI: take it from conda-forge, as foamopt's environment.yml does.",
}


def choose_optimiser(entry: model.Optimiser, folder: Path) -> Optimiser:
    """`auto` is SNOPT where that is installed, and else SLP. The optimiser's own files go in `folder`."""
    name = entry.type
    if name == "auto":
        name = "SNOPT" if is_installed("SNOPT") else "SLP"
    if name == "SLP":
        return _slp(entry)
    if obstacle := why_unusable(name):
        raise PrerequisiteError(
            f"system/optimisationDict: optimiser.type is {name}, but {obstacle}. {_HOW_TO_GET[name]} "
            "Or set the type to SLP, which is built in."
        )
    if name == "SNOPT":
        check_snopt_options(entry.options)
    return PyOptSparse(name, folder, entry.options)


def adopt_optimiser(own: object, folder: Path) -> Optimiser:
    """Take the user's own: an object that follows the protocol, or a function that minimises a Programme."""
    if isinstance(own, type):
        raise InputError(f"optimiser is the class {own.__name__}; give an object of it, {own.__name__}().")
    if isinstance(own, Optimiser):
        return own
    if callable(own):
        return OwnOptimiser(own, folder)
    if isinstance(own, str):
        raise InputError(
            f"optimiser is {own!r}; a built-in one is chosen by optimisationDict.optimiser.type."
        )
    members = [name for name in vars(Optimiser) if name[0] != "_" and not hasattr(own, name)]
    raise InputError(
        f"optimiser has no {', '.join(members)}; give a function of a Programme, or an object that follows "
        "foamopt.Optimiser."
    )


def is_installed(name: str) -> bool:
    return why_unusable(name) is None


def why_unusable(name: str) -> str | None:
    """pyoptsparse imports without its optimisers, so only making one tells."""
    if importlib.util.find_spec("pyoptsparse") is None:
        return "pyoptsparse is not installed"
    try:
        import pyoptsparse

        version = pyoptsparse.__version__
        if tuple(map(int, re.findall(r"\d+", version))) < _OLDEST_PYOPTSPARSE:
            oldest = ".".join(map(str, _OLDEST_PYOPTSPARSE))
            return f"pyoptsparse is {version}, and foamopt needs {oldest} or later"
        pyoptsparse.OPT(name)
    except Exception as error:  # a compiled module that does not fit its numpy can raise anything
        return f"pyoptsparse cannot load {name} ({error})"
    return None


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
