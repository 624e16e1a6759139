"""Finds a case's own polyMesh, and has it screened."""

from __future__ import annotations

from pathlib import Path

from foamopt.dictionary.folders import time_names
from foamopt.dictionary.mesh_screen import screen_mesh_file
from foamopt.reading.problems import Invalid, Report, Where
from foamopt.reading.text import is_file

POLY_MESH = "constant/polyMesh"
BLOCK_MESH = "system/blockMeshDict"
_PARTS = ("points", "faces", "owner", "neighbour", "boundary")
MESH_FILES = (*_PARTS, "cellZones")  # all that a solve reads of a polyMesh


def find_block_mesh(folder: Path) -> Path | None:
    """Older cases keep it in the polyMesh folder."""
    return next(filter(is_file, [folder / BLOCK_MESH, folder / POLY_MESH / "blockMeshDict"]), None)


def find_poly_mesh(folder: Path, report: Report, allow_code: bool) -> Path | None:
    """The latest, since snappyHexMesh and refineMesh write into time folders unless told to overwrite."""
    # Utilities also leave maps and sets in folders of this name, which change nothing in the mesh.
    holders = {path.parent.name for path in folder.glob("*/polyMesh") if _present(path)}
    times = time_names(folder) if holders - {"constant"} else ()
    *earlier, latest = [name for name in ("constant", *times) if name in holders] or ["constant"]
    mesh, block_mesh = folder / latest / "polyMesh", find_block_mesh(folder)
    if any(folder.glob("processor*/*/polyMesh")):
        report.warn(
            Where("processor0"), "its mesh is not used; if it is the final one, run reconstructParMesh"
        )

    present = _present(mesh)
    missing = [part for part in _PARTS if part not in present]
    is_unmeshed = (block_mesh and not present) or (is_file(mesh / "blockMeshDict") and "points" in missing)
    if not mesh.is_dir() or is_unmeshed:
        return None
    place = Where(str(mesh.relative_to(folder)))
    if missing:
        cure = f"copy it over {POLY_MESH}" if earlier else "complete the mesh"
        report.error(place, f"lacks {', '.join(missing)}; {cure}, or remove the folder")
    elif earlier:
        report.warn(place, f"is the latest mesh, and is used in place of {POLY_MESH}")
    if block_mesh:
        where = Where(str(block_mesh.relative_to(folder)))
        report.warn(where, f"is not used, as there is a {place.file}; remove one of them")
    for path in sorted(mesh.rglob("*")):
        where = Where(str(path.relative_to(folder)))
        with report.part(where):
            if not is_file(path):
                if path.is_symlink() or not path.is_dir():
                    raise Invalid("is not an ordinary file; remove it")
            elif not (allow_code or path.name.startswith((".", "blockMeshDict"))):
                screen_mesh_file(path, where)
    return mesh


def _present(mesh: Path) -> list[str]:
    return [name for name in MESH_FILES if is_file(mesh / name) or is_file(mesh / f"{name}.gz")]
