"""mesh.npz: a case's own mesh, kept so that `report` and `export` show the cells that were solved."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.design.polyhedra import Polyhedra
from foamopt.errors import InputError
from foamopt.results.case_record import CaseRecord
from foamopt.results.flow import CellState, FinalState
from foamopt.storage.archive import read_archive, write_archive

SOLVED_MESH = "mesh.npz"
_FORMAT = 1


@dataclass(frozen=True, eq=False)
class SolvedMesh:
    shape: Polyhedra
    design_cell: Indices  # of each mesh cell, or -1 where it keeps the layout
    layout: Indices  # each mesh cell's material
    wedge_axis: Sequence[float] | None
    wedges: list[str]  # patches

    @cached_property
    def centres_and_volumes(self) -> tuple[Floats, Floats]:
        return self.shape.centres_and_volumes()

    def densities(self, density: Floats) -> Floats:
        """Return a design on the mesh, as (cells, materials)."""
        spread = density.reshape(-1, density.shape[-1])[self.design_cell]
        return np.where(self.design_cell[:, None] < 0, np.eye(density.shape[-1])[self.layout], spread)

    def materials(self, discrete: Floats) -> Indices:
        return np.asarray(self.densities(discrete).argmax(axis=1))

    def state(self, state: FinalState, record: CaseRecord) -> CellState:
        """Return the cells' state. If none was stored for this mesh, each takes its design cell's mean."""
        if state.cells and len(state.cells.head) == len(self.layout):
            return state.cells
        grid = np.array(state.head.shape)
        shares = (self.centres_and_volumes[0] - record.low) / np.subtract(record.high, record.low)
        at = tuple(np.clip(shares * grid + 1e-9, 0, grid - 1).astype(np.intp).T)
        return CellState(
            state.saturation[at], state.head[at], [(t, values[at]) for t, values in state.frames]
        )


def save_solved_mesh(folder: Path, mesh: SolvedMesh) -> None:
    write_archive(folder / SOLVED_MESH, {"format": _FORMAT, **vars(mesh), "shape": vars(mesh.shape)})


def load_solved_mesh(folder: Path) -> SolvedMesh | None:
    if not (path := folder / SOLVED_MESH).exists():
        return None
    entries = read_archive(path)
    if entries is None or entries.pop("format") != _FORMAT:
        raise InputError(f"{path}: is damaged or from a later foamopt; remove it, and the mesh is made again")
    return SolvedMesh(Polyhedra(**entries.pop("shape")), **entries)
