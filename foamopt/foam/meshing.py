"""Makes the mesh of a rendered case, reads its geometry, and checks the case against it."""

import logging
import shutil
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Box, Case, LoadCase
from foamopt.design.mesh import Mesh
from foamopt.errors import CaseError, MeshError
from foamopt.foam.block_mesh import block_mesh
from foamopt.foam.build import Toolchain
from foamopt.foam.launch import launch
from foamopt.foam.render import own_text, write_dictionary

log = logging.getLogger("foamopt")

# Patches of these types dictate their fields' type, and take no boundary condition.
CONSTRAINT_TYPES = frozenset({"empty", "wedge", "symmetry", "symmetryPlane", "cyclic"})
_MESH_FILES = ("points", "faces", "owner", "neighbour", "boundary", "cellZones", "faceZones", "pointZones")


def make_mesh(toolchain: Toolchain, case: Case, flow: LoadCase, folder: Path) -> Mesh:
    if case.own_poly_mesh:
        target = folder / "constant" / "polyMesh"
        target.mkdir(parents=True)
        for path in case.own_poly_mesh.iterdir():
            if path.name.removesuffix(".gz") in _MESH_FILES:
                shutil.copyfile(path, target / path.name)
    else:
        own = own_text(case, "system/blockMeshDict")
        blocks = None if own else block_mesh(case.domain, flow.patches)
        write_dictionary(folder, "system/blockMeshDict", own, mesh=blocks, scale=case.units.metres)
        launch(toolchain, "blockMesh", folder, error=MeshError)

    if case.has_own_mesh and flow.patches:
        _cut_patches(toolchain, case, flow, folder)

    launch(toolchain, "richardsFoam", folder, ["-geometry"], error=MeshError)
    mesh = _read_geometry(folder / "postProcessing" / "geometry", case.units.metres)
    if case.has_own_mesh:
        _check_extent(case, mesh)
        _check(case, flow, mesh)
    return mesh


def _cut_patches(toolchain: Toolchain, case: Case, flow: LoadCase, folder: Path) -> None:
    slack = 1e-7 * np.subtract(case.domain.box.max, case.domain.box.min)
    metres = case.units.metres
    patches = [(p.name, (p.box.min - slack) * metres, (p.box.max + slack) * metres) for p in flow.patches]
    write_dictionary(folder, "system/topoSetDict", patches=patches)
    write_dictionary(folder, "system/createPatchDict", patches=patches)
    launch(toolchain, "topoSet", folder, error=MeshError)
    launch(toolchain, "createPatch", folder, ["-overwrite"], error=MeshError)


def _read_geometry(folder: Path, metres: float) -> Mesh:
    entries: dict[str, list[list[str]]] = {"zone": []}
    for line in (folder / "index").read_text().splitlines():
        key, *words = line.split()
        entries.setdefault(key, []).append(words)

    def points(name: str) -> Floats:
        return np.fromfile(folder / name).reshape(-1, 3) / metres

    label = f"i{entries['labelBytes'][0][0]}"
    low, high = (np.array(entries["corner"], dtype=float) / metres).tolist()
    return Mesh(
        bounds=Box(tuple(low), tuple(high)),
        centres=points("cellCentres"),
        volumes=np.fromfile(folder / "cellVolumes") / metres**3,
        patch_types={words[0]: words[1] for words in entries["patch"]},
        face_centres={name: points(f"patch{i}") for i, (name, _) in enumerate(entries["patch"])},
        zones={
            name: np.fromfile(folder / f"zone{i}", label).astype(np.intp)
            for i, (name,) in enumerate(entries["zone"])
        },
        non_orthogonality=float(entries["nonOrthogonality"][0][0]),
    )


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


def _check(case: Case, flow: LoadCase, mesh: Mesh) -> None:
    """What only the mesh can tell, for a case that brings its own."""
    usable = [
        name
        for name, kind in mesh.patch_types.items()
        if kind not in CONSTRAINT_TYPES and len(mesh.face_centres[name])
    ]
    problems = [
        f"system/flowDict: patches.{patch.name}: selects no boundary face. Move or enlarge its box."
        for patch in flow.patches
        if patch.name not in usable
    ]

    named = {
        f"system/flowDict: phases.{phase.name}.boundary.{boundary.patch}": boundary.patch
        for phase in flow.phases
        for boundary in phase.boundaries
    }
    if optimisation := case.optimisation:
        for function in (optimisation.objective, *(c.function for c in optimisation.constraints)):
            if function.patch:
                named[f"system/optimisationDict: {function.name}.patch"] = function.patch
    problems += [
        f"{entry}: the mesh has no patch {patch} that liquid can cross. Use one of: {', '.join(usable)}."
        for entry, patch in named.items()
        if patch not in usable
    ]

    extent = np.subtract(mesh.bounds.max, mesh.bounds.min)
    problems += [
        f"system/flowDict: probes.{name}: lies outside the mesh. Move it inside."
        for name, point in flow.probes.items()
        if np.any(point < mesh.bounds.min - 1e-9 * extent) or np.any(point > mesh.bounds.max + 1e-9 * extent)
    ]
    if mesh.volumes.min() <= 0:
        problems.append("The case's own mesh has cells that are inside out. Find them with checkMesh.")
    if problems:
        raise CaseError(*problems)

    if mesh.non_orthogonality > 1:
        log.warning(
            "The mesh is up to %.0f degrees from orthogonal, and fluxes are not corrected for that. On such "
            "faces up to %.0f%% of the gradient along the face is mistaken for flow across it, however fine "
            "the mesh. Keep such cells away from the flow that matters.",
            mesh.non_orthogonality,
            100 * np.tan(np.radians(min(mesh.non_orthogonality, 89))),
        )
