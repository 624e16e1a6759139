"""What `report`, `verify` and `export` find in a results folder, whether or not its command finished."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.arrays import Floats, Mask
from foamopt.case import Case
from foamopt.errors import InputError
from foamopt.results.case_record import CASE_RECORD, CaseRecord, load_case_record, require_match
from foamopt.results.design_file import DESIGN, Design, load_design
from foamopt.results.design_history import DesignHistory
from foamopt.results.flow_file import Simulation, load_simulation
from foamopt.results.folder import results_folder, results_path
from foamopt.results.history import read_history
from foamopt.results.solved_mesh import SolvedMesh, load_solved_mesh
from foamopt.results.stored import load_results
from foamopt.results.summary import SUMMARY
from foamopt.signals import interruptible

log = logging.getLogger("foamopt")


@dataclass(frozen=True, eq=False)
class Contents:
    folder: Path
    record: CaseRecord
    summary: dict[str, Any]  # its status is "unfinished" if the command was killed before it wrote one
    reference: Simulation | None  # a run's
    design: Design | None  # a run's best, or the one that was simulated
    flow: Simulation | None  # through that design

    @property
    def is_run(self) -> bool:
        return self.record.command == "run"

    @property
    def inside(self) -> Mask:
        """The design cells that hold some of the mesh."""
        if (simulation := self.flow or self.reference) is None:
            raise InputError(f"{self.folder / 'reference.npz'}: is missing; run the case again with --fresh")
        return ~np.isnan(next(iter(simulation.states.values())).saturation)

    @cached_property
    def mesh(self) -> SolvedMesh | None:
        """The case's own mesh, which results of format 1 did not keep."""
        return load_solved_mesh(self.folder)

    def lines(self, cells: tuple[int, ...]) -> list[Floats]:
        """The positions of the cell faces along each axis."""
        record = self.record
        return [np.linspace(a, b, n + 1) for a, b, n in zip(record.low, record.high, cells, strict=True)]

    def kept_iterations(self) -> dict[int, dict[str, str]]:
        """Return the rows of a run's history whose designs were kept, by iteration."""
        rows = {int(row["iteration"]): row for row in read_history(self.folder)} if self.is_run else {}
        return {number: rows[number] for number in DesignHistory(self.folder) if number in rows}

    def require_design(self) -> Design:
        status = self.summary["status"]
        if self.design is None:
            raise InputError(
                f"{self.folder} holds no design, as its status is {status}. "
                f"Repeat `foamopt {self.record.command}` first."
            )
        if status in ("interrupted", "failed", "unfinished"):
            log.warning("the run's status is %s; this is its best design so far.", status)
        return self.design


def read_contents(folder: Path) -> Contents:
    record = load_case_record(folder)
    summary = load_results(folder).summary if (folder / SUMMARY).exists() else {"status": "unfinished"}
    flow = load_simulation(folder, "flow") if "stored" in summary else None
    reference = design = None
    if record.command == "run":
        if (folder / "reference.npz").exists():
            reference = load_simulation(folder, "reference")
        if (folder / DESIGN).exists():
            design = load_design(folder / DESIGN, record.materials)
    elif flow is not None:
        design = Design(flow.materials, flow.density, np.eye(len(flow.materials))[flow.density.argmax(-1)])

    if design and (solved := flow or reference) and design.discrete.shape != solved.density.shape:
        raise InputError(f"{folder / DESIGN}: is not on the grid of this run; put the run's own file back")
    if design and flow and not np.array_equal(design.discrete.argmax(-1), flow.density.argmax(-1)):
        raise InputError(
            f"{folder / DESIGN}: is not the design that the run solved. Put the run's own file back, and "
            "use `foamopt simulate --design` for another."
        )
    return Contents(folder, record, summary, reference, design, flow)


@contextmanager
def open_contents(case: Case | str | Path, out: str | Path | None) -> Iterator[Contents]:
    """Hold the case's run, or its simulation if it has no run. A loaded case must be the recorded one."""
    case_folder = case.folder if isinstance(case, Case) else Path(case)
    folders = [results_path(case_folder, command, out) for command in ("run", "simulate")]
    folder = next((folder for folder in folders if (folder / CASE_RECORD).is_file()), folders[0])
    with interruptible(), results_folder(case_folder, load_case_record(folder).command, folder):
        contents = read_contents(folder)
        if isinstance(case, Case):
            require_match(contents.record, case, folder)
        yield contents
