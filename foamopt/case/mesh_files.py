"""Finds a case's own polyMesh, and has it screened."""

from __future__ import annotations

from pathlib import Path

from foamopt.dictionary.mesh_screen import screen_mesh_file
from foamopt.reading.problems import Invalid, Report, Where
from foamopt.reading.text import is_file

POLY_MESH = "constant/polyMesh"
_PARTS = ("points", "faces", "owner", "neighbour", "boundary")


def find_poly_mesh(folder: Path, report: Report, allow_code: bool) -> Path | None:
    mesh = folder / POLY_MESH
    if not mesh.is_dir():
        return None
    if is_file(folder / "system/blockMeshDict"):
        report.warn(
            Where("system/blockMeshDict"), f"is not used, as there is a {POLY_MESH}; remove one of them"
        )
    missing = [part for part in _PARTS if not (is_file(mesh / part) or is_file(mesh / f"{part}.gz"))]
    if missing:
        report.error(Where(POLY_MESH), f"lacks {', '.join(missing)}; complete the mesh, or remove the folder")
    for path in sorted(mesh.rglob("*")):
        where = Where(str(path.relative_to(folder)))
        with report.part(where):
            if not is_file(path):
                if path.is_symlink() or not path.is_dir():
                    raise Invalid("is not an ordinary file; remove it")
            elif not (allow_code or path.name.startswith(".")):
                screen_mesh_file(path, where)
    return mesh
