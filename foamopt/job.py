"""What the commands that solve a case have in common."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from foamopt.case import Case
from foamopt.cluster.allocation import available_cores
from foamopt.errors import FoamoptError, Interrupted, StorageError
from foamopt.evaluator import Evaluation, Evaluator
from foamopt.foam.launch import ending_applications
from foamopt.results.flow_file import Simulation, save_simulation
from foamopt.results.folder import keep_starts, results_folder
from foamopt.results.solved_mesh import save_solved_mesh
from foamopt.results.stored import Results, load_results
from foamopt.results.summary import SUMMARY, write_summary
from foamopt.signals import interruptible
from foamopt.storage.files import storage_errors


@dataclass(frozen=True)
class Job:
    folder: Path
    evaluator: Evaluator
    started: float

    def keep_mesh(self, *, as_laid_out: bool = False) -> None:
        if mesh := self.evaluator.solved_mesh(as_laid_out=as_laid_out):
            save_solved_mesh(self.folder, mesh)

    def save(self, name: str, solved: Evaluation) -> None:
        """Store a simulated design as <name>.npz and <name>.csv."""
        space = self.evaluator.space
        density = space.shown(space.layout if solved.density is None else solved.density)
        simulation = Simulation(space.materials, density, solved.flows, solved.states, solved.curves)
        save_simulation(self.folder, name, simulation)

    def finish(self, status: str, entries: Mapping[str, Any]) -> Results:
        evaluator = self.evaluator
        timings = {
            "total": time.perf_counter() - self.started,
            **evaluator.timings,
            **entries.get("timings", {}),
        }
        about = {"cells": evaluator.cells, "ranks": evaluator.ranks, "timings": timings}
        versions = {"OpenFOAM": evaluator.openfoam_version, **entries.get("versions", {})}
        write_summary(self.folder, evaluator.case.units, status, {**entries, **about, "versions": versions})
        return load_results(self.folder)


@contextmanager
def job(
    case: Case, command: str, out: str | Path | None, cores: int | None, outputs: tuple[str, ...] = ()
) -> Iterator[Job]:
    """A command that starts afresh each time. If it fails, the summary says so and no old figure is left."""
    started = time.perf_counter()
    available_cores(cores)  # refuses a wrong number before the folder is touched
    with interruptible(), results_folder(case.folder, command, out) as folder, ending_applications():
        keep_starts(case, folder)
        with storage_errors(folder):
            for name in (SUMMARY, *outputs):
                (folder / name).unlink(missing_ok=True)
        try:
            yield Job(folder, Evaluator(case, folder, cores=cores), started)
        except FoamoptError as error:
            status = "interrupted" if isinstance(error, Interrupted) else "failed"
            with suppress(StorageError):
                write_summary(folder, case.units, status, {"error": str(error)})
            raise
