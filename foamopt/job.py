"""What the commands that solve a case have in common."""

import logging
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from foamopt.case import Case, load_case
from foamopt.cluster.allocation import available_cores
from foamopt.errors import FoamoptError, Interrupted, StorageError
from foamopt.evaluator import Evaluator
from foamopt.results.folder import results_folder
from foamopt.results.stored import Results, load_results
from foamopt.results.summary import SUMMARY, write_summary
from foamopt.signals import interruptible
from foamopt.storage.files import storage_errors

log = logging.getLogger("foamopt")


def open_case(case: Case | str | Path, *, flow_only: bool = False) -> Case:
    """The case, loaded if need be, with its warnings in the log."""
    case = case if isinstance(case, Case) else load_case(case, flow_only=flow_only)
    for warning in case.warnings:
        log.warning("%s", warning)
    return case


@dataclass(frozen=True)
class Job:
    folder: Path
    evaluator: Evaluator
    started: float

    def finish(self, status: str, entries: Mapping[str, Any]) -> Results:
        evaluator = self.evaluator
        timings = {"total": time.perf_counter() - self.started, **evaluator.timings}
        about = {"cells": evaluator.cells, "ranks": evaluator.ranks, "timings": timings}
        versions = {"OpenFOAM": evaluator.openfoam_version, **entries.get("versions", {})}
        write_summary(self.folder, evaluator.case, status, {**entries, **about, "versions": versions})
        return load_results(self.folder)


@contextmanager
def job(
    case: Case, command: str, out: str | Path | None, cores: int | None, outputs: tuple[str, ...] = ()
) -> Iterator[Job]:
    """A command that starts afresh each time. If it fails, the summary says so and no old figure is left."""
    started = time.perf_counter()
    cores = available_cores(cores)
    with interruptible(), results_folder(case.folder, command, out) as folder:
        with storage_errors(folder):
            for name in (SUMMARY, *outputs):
                (folder / name).unlink(missing_ok=True)
        try:
            yield Job(folder, Evaluator(case, folder, cores=cores), started)
        except FoamoptError as error:
            status = "interrupted" if isinstance(error, Interrupted) else "failed"
            with suppress(StorageError):
                write_summary(folder, case, status, {"error": str(error)})
            raise
