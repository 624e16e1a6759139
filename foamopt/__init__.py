"""Topology optimisation of unsaturated flow in multi-material porous media, on OpenFOAM."""

import importlib
from typing import TYPE_CHECKING

from foamopt.errors import CaseError, FoamoptError, InputError, SolverError
from foamopt.version import __version__

if TYPE_CHECKING:
    from foamopt.case import Case
    from foamopt.cluster.job import BatchJob
    from foamopt.commands.check_gradient import check_gradient
    from foamopt.commands.doctor import doctor
    from foamopt.commands.export import export
    from foamopt.commands.fit.command import fit
    from foamopt.commands.new import new
    from foamopt.commands.report import write_report
    from foamopt.commands.run.command import run
    from foamopt.commands.run.watcher import Iteration
    from foamopt.commands.simulate import simulate
    from foamopt.commands.submit import submit
    from foamopt.commands.sweep.command import sweep
    from foamopt.commands.verify import verify
    from foamopt.evaluator import Evaluation, Evaluator
    from foamopt.foam.build import build
    from foamopt.loading import load_case, make_case
    from foamopt.optimise.optimiser import Optimiser, Outcome
    from foamopt.optimise.programme import Programme
    from foamopt.results.design_file import Design
    from foamopt.results.stored import Results, load_results

# Each is imported when it is first used, so that a command pays only for what it needs.
_MODULES = {
    "BatchJob": "cluster.job",
    "Case": "case",
    "Design": "results.design_file",
    "Evaluation": "evaluator",
    "Evaluator": "evaluator",
    "Iteration": "commands.run.watcher",
    "Optimiser": "optimise.optimiser",
    "Outcome": "optimise.optimiser",
    "Programme": "optimise.programme",
    "Results": "results.stored",
    "build": "foam.build",
    "check_gradient": "commands.check_gradient",
    "doctor": "commands.doctor",
    "export": "commands.export",
    "fit": "commands.fit.command",
    "load_case": "loading",
    "load_results": "results.stored",
    "make_case": "loading",
    "new": "commands.new",
    "run": "commands.run.command",
    "simulate": "commands.simulate",
    "submit": "commands.submit",
    "sweep": "commands.sweep.command",
    "verify": "commands.verify",
    "write_report": "commands.report",
}

__all__ = [
    "BatchJob",
    "Case",
    "CaseError",
    "Design",
    "Evaluation",
    "Evaluator",
    "FoamoptError",
    "InputError",
    "Iteration",
    "Optimiser",
    "Outcome",
    "Programme",
    "Results",
    "SolverError",
    "__version__",
    "build",
    "check_gradient",
    "doctor",
    "export",
    "fit",
    "load_case",
    "load_results",
    "make_case",
    "new",
    "run",
    "simulate",
    "submit",
    "sweep",
    "verify",
    "write_report",
]


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'foamopt' has no attribute '{name}'")
    return getattr(importlib.import_module(f"foamopt.{_MODULES[name]}"), name)
