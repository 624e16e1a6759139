"""mesh.npz: a case's own mesh, kept so that `export` gives the solids that were solved."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.design.polyhedra import Polyhedra
from foamopt.errors import InputError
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

    def materials(self, discrete: Floats) -> Indices:
        return np.where(self.design_cell < 0, self.layout, discrete.argmax(axis=-1).ravel()[self.design_cell])


def save_solved_mesh(folder: Path, mesh: SolvedMesh) -> None:
    write_archive(folder / SOLVED_MESH, {"format": _FORMAT, **vars(mesh), "shape": vars(mesh.shape)})


def load_solved_mesh(folder: Path) -> SolvedMesh | None:
    if not (path := folder / SOLVED_MESH).exists():
        return None
    entries = read_archive(path)
    if entries is None or entries.pop("format") != _FORMAT:
        raise InputError(f"{path}: is damaged or from a later foamopt; remove it, and the mesh is made again")
    return SolvedMesh(Polyhedra(**entries.pop("shape")), **entries)
