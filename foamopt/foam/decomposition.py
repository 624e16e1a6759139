"""Divides a mesh among MPI ranks."""

import logging
import re
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.case.model import Case, LoadCase
from foamopt.design.mesh import Mesh
from foamopt.dictionary.folders import processor_folders
from foamopt.errors import CaseError, MeshError
from foamopt.foam.build import Toolchain
from foamopt.foam.fields import read_labels
from foamopt.foam.launch import launch
from foamopt.foam.render import own_text, write_dictionary

log = logging.getLogger("foamopt")

_DICTIONARY = "system/decomposeParDict"

# Below this, starting MPI costs more than the ranks save.
CELLS_PER_RANK = 20_000


def choose_ranks(case: Case, mesh: Mesh, cores: int) -> int:
    """As many as are worth it, or as the case's own decomposeParDict says."""
    own = _own_ranks(case)
    if cores == 1 or not own:
        return max(1, min(cores, len(mesh.volumes) // CELLS_PER_RANK))
    ranks = int(own[-1])
    if not 1 <= ranks <= min(cores, len(mesh.volumes)):
        raise CaseError(
            f"{_DICTIONARY}: numberOfSubdomains: {ranks} does not fit the {cores} cores for each load case "
            f"and the {len(mesh.volumes)} cells. Change it, or --np."
        )
    return ranks


def takes_ranks(case: Case, cells: int, cores: int) -> bool:
    """Tell whether a mesh of this size would be divided among these cores."""
    own = _own_ranks(case)
    return cores > 1 and (int(own[-1]) > 1 if own else cells >= 2 * CELLS_PER_RANK)


def _own_ranks(case: Case) -> list[str]:
    return re.findall(r"\bnumberOfSubdomains\s+(\d+)\s*;", case.own_files.get(_DICTIONARY, ""))


def decompose(
    toolchain: Toolchain, case: Case, flow: LoadCase, mesh: Mesh, folder: Path, ranks: int
) -> dict[Path, Indices]:
    """Decompose the mesh and the fields at time 0. Returns each rank's folder, with its cells."""
    own = own_text(case, _DICTIONARY)
    if not (own and _by_own_method(toolchain, own, folder)):
        rank_of_cell = bisect(mesh.centres, _expected_work(flow, mesh), ranks)
        write_dictionary(folder, _DICTIONARY, ranks=ranks)
        write_dictionary(folder, "constant/cellDecomposition", ranks=rank_of_cell.tolist())
        launch(toolchain, "decomposePar", folder, ["-force"], error=MeshError)
    parts = processor_folders(folder)
    return {part: read_labels(part / "constant" / "polyMesh" / "cellProcAddressing") for part in parts}


def _by_own_method(toolchain: Toolchain, dictionary: str, folder: Path) -> bool:
    """False if it names none, or one that this OpenFOAM has only a stub of, as Debian's has of scotch."""
    if not (methods := re.findall(r"\bmethod\s+([^\s;]+)", dictionary)):
        return False
    write_dictionary(folder, _DICTIONARY, dictionary)
    try:
        launch(toolchain, "decomposePar", folder, error=MeshError)
    except MeshError as error:
        if not re.search(r"without the \w+ library", str(error)):
            raise
        log.warning(
            "%s: method: this OpenFOAM was built without %s, so foamopt's own decomposition is used",
            *(_DICTIONARY, methods[0]),
        )
        return False
    return True


def _expected_work(flow: LoadCase, mesh: Mesh) -> Floats:
    """Dormant cells cost next to nothing, and the cells that wake lie over and under the open patches."""
    plan = mesh.centres[:, :2]
    depth = mesh.bounds.max[2] - mesh.bounds.min[2]
    work = np.full(len(plan), 0.03)
    for patch in {boundary.patch for phase in flow.phases for boundary in phase.boundaries}:
        if len(faces := mesh.face_centres[patch][:, :2]):
            distance = np.linalg.norm(plan - np.clip(plan, faces.min(axis=0), faces.max(axis=0)), axis=1)
            work = np.maximum(work, np.exp(-((distance / depth) ** 2)))
    everywhere = flow.drains or any(phase.roots or phase.is_steady for phase in flow.phases)
    return np.ones_like(work) if everywhere else work


def bisect(centres: Floats, work: Floats, ranks: int) -> Indices:
    """The rank of each cell, by recursive cuts into parts of equal work."""
    if ranks == 1:
        return np.zeros(len(work), dtype=np.intp)

    # Cutting across the axis with the most layers to work on crosses the fewest faces. Cuts between
    # thin horizontal layers would weaken the preconditioner, so z must win clearly.
    size = np.ptp(centres, axis=0).max()
    layers = [np.unique(np.round(x / size, 7), return_inverse=True)[1] for x in centres.T]
    counts = np.array([work.sum() / np.bincount(layer, work).max() for layer in layers])
    axis = int(np.argmax(counts * (1, 1, 0.1 if max(counts[:2]) > 1 else 1)))

    order = np.lexsort([layers[(axis + shift) % 3] for shift in (2, 1, 0)])
    lower = ranks // 2
    cut = np.searchsorted(np.cumsum(work[order]), work.sum() * lower / ranks * (1 + 1e-9))
    first, second = np.split(order, [np.clip(cut, lower, len(work) - (ranks - lower))])

    rank_of_cell = np.empty(len(work), dtype=np.intp)
    rank_of_cell[first] = bisect(centres[first], work[first], lower)
    rank_of_cell[second] = lower + bisect(centres[second], work[second], ranks - lower)
    return rank_of_cell
