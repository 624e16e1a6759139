"""Cuts the patches that flowDict gives as boxes out of a case's own mesh."""

import logging
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats, Mask
from foamopt.case.model import Box, Case, LoadCase, Patch
from foamopt.design.mesh import Mesh
from foamopt.design.polyhedra import Polyhedra
from foamopt.errors import CaseError, MeshError
from foamopt.foam.build import Toolchain
from foamopt.foam.launch import launch
from foamopt.foam.own_mesh import open_patches
from foamopt.foam.render import write_dictionary
from foamopt.reading.problems import show
from foamopt.templating import render

log = logging.getLogger("foamopt")


def cut_patches(toolchain: Toolchain, case: Case, flow: LoadCase, mesh: Mesh, folder: Path) -> None:
    shape = mesh.shape
    assert shape
    centres = np.full(shape.areas.shape, np.nan)
    for name in open_patches(mesh):
        centres[slice(*shape.patches[name])] = mesh.face_centres[name]
    slack = 1e-7 * np.subtract(case.domain.box.max, case.domain.box.min)

    holder = np.full(len(centres), -1)
    for index, patch in enumerate(flow.patches):
        box = Box(tuple(patch.box.min - slack), tuple(patch.box.max + slack))
        if (selected := _holds(box, centres)).any():
            _warn_if_not_as_typed(Patch(patch.name, box), selected, shape, centres, case.units.length)
        holder[selected] = index

    if problems := [
        f"system/flowDict: patches.{patch.name}: selects no boundary face. Move or enlarge its box."
        for index, patch in enumerate(flow.patches)
        if index not in holder
    ]:
        raise CaseError(*problems)
    for index, patch in enumerate(flow.patches):
        faces = render("openfoam/faceSet", name=patch.name, faces=np.flatnonzero(holder == index).tolist())
        write_dictionary(folder, f"constant/polyMesh/sets/{patch.name}", faces)
    write_dictionary(folder, "system/createPatchDict", names=[patch.name for patch in flow.patches])
    launch(toolchain, "createPatch", folder, ["-overwrite"], error=MeshError)


def _holds(box: Box, points: Floats) -> Mask:
    return np.asarray(np.all((points >= box.min) & (points <= box.max), axis=1))


def _warn_if_not_as_typed(patch: Patch, selected: Mask, shape: Polyhedra, centres: Floats, unit: str) -> None:
    where, sizes = f"system/flowDict: patches.{patch.name}.box", np.linalg.norm(shape.areas, axis=1)
    area = f"{sizes[selected].sum():.6g} {unit}2"
    normals = shape.areas / np.maximum(sizes, 1e-300)[:, None]
    facing = normals @ normals[np.argmax(sizes * selected)]
    if facing[selected].min() < 0.05:
        log.warning(
            "%s: selects faces on more than one side of the mesh, %s in all; for one side, make it flatter",
            *(where, area),
        )
        return
    corners, faces = shape.points[shape.corners], shape.by_corner(np.arange(len(centres)))
    # Drawn in a little, so that a corner on the box counts with its own face.
    inside = _holds(patch.box, corners + 2e-3 * (centres[faces] - corners))
    if (shape.any_corner(inside != selected[faces]) & (facing >= 0.05)).any():
        used = corners[selected[faces]]
        low, high = used.min(axis=0).round(9), used.max(axis=0).round(9)
        log.warning(
            "%s: does not fall on cell faces; %s %s is used, which measures %s",
            where,
            show(low),
            show(high),
            area,
        )
