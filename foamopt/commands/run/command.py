"""The command `run`: an optimisation that continues wherever it was stopped."""

import logging
import time
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from foamopt.accuracy.adaptation import announce_series
from foamopt.arguments import checked
from foamopt.case import Case
from foamopt.case.model import MODEL, Optimisation
from foamopt.cluster.allocation import available_cores
from foamopt.commands.run.earlier_checkpoints import read_state
from foamopt.commands.run.state import State
from foamopt.commands.run.study import Study
from foamopt.commands.run.verdict import tell
from foamopt.commands.run.watcher import Callback, Watcher
from foamopt.errors import CaseError, FoamoptError, InputError, Interrupted, StorageError
from foamopt.foam.launch import ending_applications
from foamopt.loading import open_case
from foamopt.notices import keeping_warnings
from foamopt.optimise.choice import adopt_optimiser, choose_optimiser
from foamopt.optimise.optimiser import Optimiser
from foamopt.optimise.own_optimiser import Minimiser
from foamopt.options import (
    add_accuracy_option,
    add_case_options,
    add_start_options,
    case_arguments,
    checked_accuracy,
)
from foamopt.report import REPORT, begin_report, finish_report
from foamopt.results.checkpoint import Checkpoint
from foamopt.results.design_file import DESIGN
from foamopt.results.design_history import DesignHistory
from foamopt.results.folder import keep_starts, results_folder, results_path
from foamopt.results.given_design import AnyDesign, start_from
from foamopt.results.history import HISTORY
from foamopt.results.identity import as_begun, identify, require_same
from foamopt.results.stored import Results, load_results
from foamopt.results.summary import SUMMARY, write_summary
from foamopt.signals import interruptible
from foamopt.storage.files import storage_errors

log = logging.getLogger("foamopt")

# What describes a finished run, and is wrong once that goes on or starts again.
_FINAL_FILES = (SUMMARY, "flow.npz", "flow.csv")


@keeping_warnings()
@ending_applications()
@checked
def run(
    case: Case | str | Path,
    *,
    out: str | Path | None = None,
    cores: int | None = None,
    fresh: bool = False,
    start: AnyDesign | None = None,
    accuracy: float | str | None = None,
    callback: Callback | None = None,
    optimiser: Minimiser | Optimiser | None = None,
) -> Results:
    """Optimise the case, or continue the run that the results folder holds.

    `fresh` discards that run. `start` is a design on any grid, to begin from instead of the layout.
    `accuracy` and `optimiser` take the place of the case's entries. `callback` is given each Iteration,
    and stops the run by returning True.
    """
    started = time.perf_counter()
    case = open_case(case)
    if (settings := case.optimisation) is None:
        raise CaseError("system/optimisationDict: is missing. Add it, with materials and an objective.")
    if accuracy is not None:
        settings = replace(settings, accuracy=checked_accuracy(accuracy))
        case = replace(case, optimisation=settings)
    first = None if start is None else start_from(start, case)
    own_files = results_path(case.folder, "run", out) / "optimiser"
    own = None if optimiser is None else adopt_optimiser(optimiser, own_files)
    available_cores(cores)  # refuses a wrong number before the folder is touched

    with interruptible(), results_folder(case.folder, "run", out) as folder:
        keep_starts(case, folder)
        chosen = own or choose_optimiser(settings.optimiser, own_files)
        checkpoint = Checkpoint(folder)
        if (stored := None if fresh else checkpoint.load()) is not None:
            state = read_state(stored)
            case = as_begun(case, state.identity)
            require_same(state.identity, identify(case, first), folder)
            _require_same_optimiser(state, own, folder)
            if (results := _finished(folder, state, settings)) is not None:
                if callback or own:
                    log.warning("this run had finished, so nothing was called; give fresh=True to repeat it.")
                return results
            if case.model < MODEL:
                log.warning(
                    "this run goes on with the fluxes of the release that began it; --fresh takes today's."
                )
        elif not fresh:
            _refuse_orphaned_results(folder)
        _clear(folder, checkpoint if stored is None else None, start)
        DesignHistory(folder).keep_before(
            len(stored["search"]["history"]) if stored and "search" in stored else 0
        )
        begin_report(folder, case, "run", cores)

        if isinstance(settings.accuracy, float):
            announce_series(case)
        study = Study(case, folder, cores, chosen, Watcher(folder, callback), started)
        identity = identify(case, first) | {"optimiser": own and own.name}
        try:
            results = study.resume(stored) if stored else study.begin(identity, first)
        except FoamoptError as error:
            status = "interrupted" if isinstance(error, Interrupted) else "failed"
            with suppress(StorageError):
                write_summary(folder, case.units, status, {"error": str(error)})
                study.salvage(status, error)
            raise
        finish_report(folder, cores)
    tell(results)
    return results


def _require_same_optimiser(state: State, own: Optimiser | None, folder: Path) -> None:
    """Or one optimiser's design would be returned as another's."""
    names = state.identity.get("optimiser"), own and own.name
    if names[0] != names[1]:
        before, now = (f"optimiser={name}" if name else "the case's optimiser" for name in names)
        raise InputError(
            f"{folder} holds a run with {before}, and this one has {now}. Give the same to continue it, "
            "--fresh to start again in its place, or --out to keep both."
        )


def _finished(folder: Path, state: State, settings: Optimisation) -> Results | None:
    """The results of a run that has nothing left to do."""
    if state.finished_within is None or not (folder / DESIGN).exists() or not (folder / SUMMARY).exists():
        return None
    try:
        results = load_results(folder)
    except InputError:
        return None
    status, limit, wanted = results.summary["status"], settings.optimiser.max_iterations, settings.accuracy
    if isinstance(wanted, float) and not (isinstance(state.accuracy, float) and state.accuracy <= wanted):
        return None
    if wanted == "estimate" and state.accuracy == "off":
        return None
    if status not in ("converged", "stalled", "infeasible") and (
        status != "maxIterations" or limit > state.finished_within
    ):
        return None
    log.info("This run has already finished; give --fresh to do it again.")
    if not (folder / REPORT).exists():
        finish_report(folder)
    tell(results)
    return results


def _refuse_orphaned_results(folder: Path) -> None:
    if (folder / DESIGN).exists():
        raise InputError(
            f"{folder} holds a design but no checkpoint to continue it from. "
            "Give --fresh to replace it, or --out to keep it."
        )


def _clear(folder: Path, discarded: Checkpoint | None, start: AnyDesign | None) -> None:
    """By name, for the user's own files may lie beside ours."""
    paths = [folder / name for name in _FINAL_FILES]
    with storage_errors(folder):
        if discarded is not None:
            paths += [folder / HISTORY, folder / "reference.npz", folder / "reference.csv"]
            if not isinstance(start, str | PathLike) or Path(start).expanduser().resolve() != folder / DESIGN:
                paths.append(folder / DESIGN)
        for path in paths:
            path.unlink(missing_ok=True)
        if discarded is not None:
            discarded.clear()


def add_options(options: ArgumentParser) -> None:
    add_case_options(options)
    add_start_options(options)
    add_accuracy_option(options)


def main(given: Namespace) -> None:
    run(**case_arguments(given), fresh=given.fresh, start=given.start, accuracy=given.accuracy)
