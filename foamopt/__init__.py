"""Topology optimisation of unsaturated flow in multi-material porous media, on OpenFOAM."""

import importlib
from typing import TYPE_CHECKING

from foamopt.errors import CaseError, FoamoptError, SolverError
from foamopt.version import __version__

if TYPE_CHECKING:
    from foamopt.case import Case, load_case
    from foamopt.case.bundled import new
    from foamopt.checkup import doctor
    from foamopt.cluster.job import BatchJob
    from foamopt.cluster.submit import submit
    from foamopt.evaluator import Evaluation, Evaluator
    from foamopt.foam.build import build
    from foamopt.gradient_check import check_gradient
    from foamopt.report import write_report
    from foamopt.results.solids import export
    from foamopt.results.stored import Results, load_results
    from foamopt.simulation import simulate
    from foamopt.study.run import run
    from foamopt.verification import verify

# Each is imported when it is first used, so that a command pays only for what it needs.
_MODULES = {
    "BatchJob": "cluster.job",
    "Case": "case",
    "Evaluation": "evaluator",
    "Evaluator": "evaluator",
    "Results": "results.stored",
    "build": "foam.build",
    "check_gradient": "gradient_check",
    "doctor": "checkup",
    "export": "results.solids",
    "load_case": "case",
    "load_results": "results.stored",
    "new": "case.bundled",
    "run": "study.run",
    "simulate": "simulation",
    "submit": "cluster.submit",
    "verify": "verification",
    "write_report": "report",
}

__all__ = [
    "BatchJob",
    "Case",
    "CaseError",
    "Evaluation",
    "Evaluator",
    "FoamoptError",
    "Results",
    "SolverError",
    "__version__",
    "build",
    "check_gradient",
    "doctor",
    "export",
    "load_case",
    "load_results",
    "new",
    "run",
    "simulate",
    "submit",
    "verify",
    "write_report",
]


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'foamopt' has no attribute '{name}'")
    return getattr(importlib.import_module(f"foamopt.{_MODULES[name]}"), name)
