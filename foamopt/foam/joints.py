"""Warns of an own mesh whose parts are not joined. checkMesh passes it, and each seam acts as a wall."""

import gzip
import logging
import re
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.mesh_files import BLOCK_MESH, POLY_MESH
from foamopt.case.model import Case
from foamopt.design.mesh import Mesh
from foamopt.design.mesh_joints import pieces, seam_faces
from foamopt.reading.problems import shorten, show

log = logging.getLogger("foamopt")

_MOST_PIECES = 4  # that a warning lists
_CURE = (
    "join them: share the vertices or give mergePatchPairs in blockMesh, fragment the volumes in Gmsh, "
    "or run stitchMesh"
)


def warn_if_unjoined(case: Case, mesh: Mesh, folder: Path) -> None:
    """Warn of the separate pieces and of the seams of the mesh that is rendered in `folder`."""
    assert mesh.shape
    source, unit = _source(case), case.units.length
    piece = pieces(mesh.shape, _cyclic_pairs(mesh, folder))
    if piece.max() > 0:
        volumes = np.sort(np.bincount(piece, mesh.volumes))[::-1]
        listed = [f"{volume:.6g}" for volume in volumes[:_MOST_PIECES]] + ["..."] * (
            len(volumes) > _MOST_PIECES
        )
        log.warning(
            "%s: the mesh is in %d unconnected pieces, of %s %s3, and no liquid passes between them. "
            "Unless that is meant, %s.",
            *(source, len(volumes), ", ".join(listed), unit, _CURE),
        )
    if seams := _seams(mesh):
        corners = np.concatenate([*seams.values()])
        log.warning(
            "%s: cells touch but are not joined, between %s and %s %s, so no liquid crosses there. "
            "Those faces are in %s. If a wall is meant, give them a patch of their own, of the type wall. "
            "If not, %s.",
            *(source, show(corners.min(axis=0).round(9) + 0), show(corners.max(axis=0).round(9) + 0), unit),
            *(shorten(", ".join(seams), 200), _CURE),
        )


def _source(case: Case) -> str:
    """Name the user's own file, though the mesh may be a refined copy of it."""
    if (mesh := case.own_poly_mesh) is None:
        return BLOCK_MESH
    if mesh.parent.parent == case.folder:
        return str(mesh.relative_to(case.folder))
    return POLY_MESH if (case.folder / POLY_MESH).is_dir() else BLOCK_MESH


def _seams(mesh: Mesh) -> dict[str, Floats]:
    """Return the corners of the faces that lie against others, by patch."""
    shape = mesh.shape
    assert shape
    patches = [name for name, kind in mesh.patch_types.items() if kind != "cyclic"]
    against = seam_faces(shape, shape.faces_of(patches), mesh.centres)
    seams = {}
    for name in patches:
        faces = shape.faces_of([name])
        found = np.intersect1d(faces, against)
        is_baffle = mesh.patch_types[name] == "wall" and len(found) == len(faces)
        if len(found) and not is_baffle:
            seams[name] = shape.points[shape.edges_of(found)[1]]
    return seams


def _cyclic_pairs(mesh: Mesh, folder: Path) -> list[tuple[str, str]]:
    """Return each cyclic patch with its partner, which it names or shares a coupleGroup with."""
    sizes = {
        name: len(mesh.face_centres[name]) for name, kind in mesh.patch_types.items() if kind == "cyclic"
    }
    if not sizes:
        return []
    path = folder / "constant" / "polyMesh" / "boundary"
    data = path.read_bytes() if path.exists() else gzip.decompress(path.with_suffix(".gz").read_bytes())
    text = re.sub(r'//[^\n]*|/\*.*?\*/|"', "", data.decode(errors="replace"), flags=re.DOTALL)
    couples: dict[object, list[str]] = {}
    for name in sizes:
        entry = rf"(?<![^\s(}}]){re.escape(name)}\s*\{{[^{{}}]*?\b(neighbourPatch|coupleGroup)\s+([^\s;]+)"
        if found := re.search(entry, text):
            key = frozenset({name, found[2]}) if found[1] == "neighbourPatch" else found[2]
            couples.setdefault(key, []).append(name)
    return [(a, b) for a, *others in couples.values() for b in others if sizes[a] == sizes[b]]
