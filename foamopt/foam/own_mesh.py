"""What only the mesh can tell, for a case that brings its own."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from foamopt.case.model import Boundary, Case, LoadCase, Phase
from foamopt.design.mesh import Mesh
from foamopt.dictionary.patterns import matching
from foamopt.errors import CaseError
from foamopt.reading.problems import show

log = logging.getLogger("foamopt")

# Patches of these types dictate their fields' type, and take no boundary condition.
CONSTRAINT_TYPES = frozenset({"empty", "wedge", "symmetry", "symmetryPlane", "cyclic"})
# These carry values over from elsewhere in other solvers, but nothing crosses them.
_MAPPED_TYPES = frozenset({"mappedPatch", "mappedWall"})
_OPEN_TYPES = frozenset({"patch", "wall"}) | _MAPPED_TYPES


def open_patches(mesh: Mesh) -> list[str]:
    """Those that liquid can cross."""
    return [
        name
        for name, kind in mesh.patch_types.items()
        if kind in _OPEN_TYPES and len(mesh.face_centres[name])
    ]


def check_mesh(case: Case, flow: LoadCase, mesh: Mesh) -> None:
    _check_extent(case, mesh)
    assert mesh.probe_cells is not None
    problems = [*_patch_types(mesh), *_gravity(case, flow, mesh)]
    problems += [
        f"system/flowDict: probes.{name}: {show(point)} lies outside the mesh. Move it inside."
        for (name, point), cell in zip(flow.probes.items(), mesh.probe_cells, strict=True)
        if cell < 0
    ]
    if mesh.volumes.min() <= 0 or (mesh.shape and not mesh.shape.is_closed()):
        problems.append(
            "The case's own mesh has cells that are open or inside out. Find them with checkMesh."
        )
    if problems:
        raise CaseError(*problems)
    _warn_of_anisotropy(case, mesh)


def fit_to_mesh(case: Case, flow: LoadCase, mesh: Mesh) -> LoadCase:
    """The load case with a condition for each patch that a pattern fits."""
    usable, problems = open_patches(mesh), []

    def missing(entry: str, patch: str) -> None:
        if patch not in mesh.patch_types:
            fault = f"the mesh has no patch {patch} that liquid can cross"
        elif len(mesh.face_centres[patch]):
            fault = (
                f"the mesh's patch {patch} has the type {mesh.patch_types[patch]}, which takes no condition"
            )
        else:
            fault = f"the mesh's patch {patch} exists, but has no faces"
        cure = f"Use one of: {', '.join(usable)}" if usable else "Give the mesh a patch of the type patch"
        problems.append(f"{entry}: {fault}. {cure}.")

    def resolved(phase: Phase) -> Phase:
        named = {one.patch: one for one in phase.boundaries if one.patch in usable}
        conditions: dict[str, Boundary] = {}
        for one in (one for one in phase.boundaries if one.patch not in named):
            if not (patches := matching(one.patch, usable) if one.is_pattern else []):
                missing(f"system/flowDict: phases.{phase.name}.boundary.{one.patch}", one.patch)
            conditions |= {patch: replace(one, patch=patch) for patch in patches}
        opened = (one for one in (conditions | named).values() if one.type != "closed")
        return replace(phase, boundaries=tuple(opened))

    flow = replace(flow, phases=tuple(map(resolved, flow.phases)))
    if optimisation := case.optimisation:
        for function in optimisation.functions:
            if function.patch and function.patch not in usable:
                missing(f"system/optimisationDict: {function.name}.patch", function.patch)
    if problems:
        raise CaseError(*problems)
    return flow


def _check_extent(case: Case, mesh: Mesh) -> None:
    box = case.domain.box
    size = np.subtract(box.max, box.min)
    enclosed = np.all(mesh.centres > box.min) and np.all(mesh.centres < box.max - 1e-8 * size)
    if not enclosed or np.all(np.subtract(mesh.bounds.max, mesh.bounds.min) < 0.2 * size):
        low, high = (" ".join(f"{x:.6g}" for x in corner) for corner in (mesh.bounds.min, mesh.bounds.max))
        raise CaseError(
            f"system/flowDict: domain: the case's own mesh spans ({low}) to ({high}) {case.units.length}, "
            "which does not match min and max. Make the domain enclose the mesh, or correct the mesh's "
            "scale: OpenFOAM's meshes are in metres."
        )


def _patch_types(mesh: Mesh) -> Iterator[str]:
    for name, kind in mesh.patch_types.items():
        if kind in _MAPPED_TYPES:
            log.warning("The mesh's patch %s has the type %s, but nothing is mapped to it here.", name, kind)
        elif kind not in _OPEN_TYPES | CONSTRAINT_TYPES and len(mesh.face_centres[name]):
            yield (
                f"The mesh's patch {name} has the type {kind}, across which foamopt cannot conduct. Join the "
                "two sides with stitchMesh or as a cyclic pair, or make it a wall if it is one."
            )


def _gravity(case: Case, flow: LoadCase, mesh: Mesh) -> Iterator[str]:
    assert mesh.shape
    if not flow.gravity or case.model == 1:
        return
    source = "constant/g" if (case.folder / "constant/g").exists() else "system/flowDict: gravity"
    cure = "Give its direction, as in gravity (0 -1 0), or turn it off."
    empty = mesh.shape.faces_of([name for name, kind in mesh.patch_types.items() if kind == "empty"])
    areas = mesh.shape.areas[empty]
    crossed = empty[np.abs(areas @ flow.down) > 1e-4 * np.linalg.norm(areas, axis=1)]
    # A side that was left to blockMesh's default patch is empty too, but most cells do not touch it.
    if len(np.unique(mesh.shape.owner[crossed])) == len(mesh.volumes):
        yield f"{source}: points along {show(flow.down)}, into a direction that is empty in this mesh. {cure}"
    elif mesh.wedge_axis and np.linalg.norm(np.cross(mesh.wedge_axis, flow.down)) > 1e-4:
        axis = show(np.round(mesh.wedge_axis, 6) + 0.0)
        yield f"{source}: points along {show(flow.down)}, and not along the wedge's axis, {axis}. {cure}"


def _warn_of_anisotropy(case: Case, mesh: Mesh) -> None:
    assert mesh.shape
    triangles = np.diff(mesh.shape.starts) == 3
    if triangles.mean() < 0.6:  # prisms have at most 0.4
        return
    for material in case.materials:
        least, _, most = np.linalg.eigvalsh(np.array(material.tensor)[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]])
        if most > 100 * least:
            log.warning(
                "constant/materialProperties: materials.%s.K0: an anisotropy above 100 can make the fluxes "
                "on tetrahedra unstable. Check the result on hexahedra or prisms.",
                material.name,
            )
