"""Refuses a mesh or its fields before they exhaust the memory or the disk."""

import gzip
import logging
import math
import re
import shutil
from contextlib import suppress
from pathlib import Path

from foamopt.case.model import Case, LoadCase
from foamopt.cluster.allocation import available_memory, spans_nodes
from foamopt.errors import InputError

log = logging.getLogger("foamopt")

BYTES_PER_CELL = 2000  # of the mesher, the solvers and Python together
# Only what cannot fit is refused, so these are the least that was measured. Even a solve on many nodes needs
# that much memory on one, to decompose the mesh.
_LEAST_MEMORY, _MESH_ON_DISK, _FIELDS_ON_DISK = 800, 130, 48
_HEX_BLOCK = re.compile(r"\bhex\s*\d*\s*\([^()]*\)\s*[^\s()]*\s*\(\s*(\d+)\s+(\d+)\s+(\d+)\s*\)")


def require_room_for_mesh(case: Case, folder: Path) -> None:
    """Check, before anything is meshed, that the case's cells fit the memory and the disk of `folder`."""
    cells, memory = planned_cells(case), available_memory()
    cure = "Use fewer cells" if case.has_own_mesh else "Use fewer in domain.cells of system/flowDict"
    need = f"{cells:,} cells need up to {_size(BYTES_PER_CELL * cells)} of memory"
    if _LEAST_MEMORY * cells > memory:
        raise InputError(
            f"{need}, and at least {_size(_LEAST_MEMORY * cells)}, but there is {_size(memory)}. "
            f"{cure}, or allow more memory."
        )
    if BYTES_PER_CELL * cells > memory and not spans_nodes():
        log.warning("%s, and there is %s; the solve may run out of it.", need, _size(memory))
    _require_disk(folder, _MESH_ON_DISK * cells, f"the mesh of {cells:,} cells needs", cure)


def require_room_for_fields(case: Case, flow: LoadCase, cells: int, folder: Path) -> None:
    """Check that the disk can take all the times that a simulation will write."""
    if case.write_interval:
        times = math.ceil(sum(phase.duration for phase in flow.phases) / case.write_interval)
        what = f"the fields of {cells:,} cells at {times:,} times need"
        _require_disk(folder, _FIELDS_ON_DISK * cells * times, what, "Write less often, as by write.interval")


def planned_cells(case: Case) -> int:
    """Count the cells to be solved without meshing. It is 0 for an own mesh whose files do not tell."""
    if case.own_poly_mesh:
        for name, opener in (("owner", open), ("owner.gz", gzip.open)):
            with suppress(OSError, EOFError), opener(case.own_poly_mesh / name, "rb") as file:
                if noted := re.search(rb"nCells: *(\d+)", file.read(4000)):
                    return int(noted[1])
        return 0
    if blocks := case.own_files.get("system/blockMeshDict"):
        return sum(math.prod(map(int, counts)) for counts in _HEX_BLOCK.findall(blocks))
    return math.prod(map(sum, case.domain.mesh_cells)) >> len(case.domain.symmetry)


def _require_disk(folder: Path, needed: int, what: str, cure: str) -> None:
    with suppress(OSError):
        disk = shutil.disk_usage(next(one for one in (folder, *folder.parents) if one.exists()))
        if disk.total and needed > disk.free:  # some network file systems report no size at all
            raise InputError(
                f"{what} at least {_size(needed)} in {folder}, but {_size(disk.free)} is free. "
                f"{cure}, or give --out on another disk."
            )


def _size(count: int) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:.3g} MB"
