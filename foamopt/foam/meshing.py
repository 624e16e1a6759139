"""Makes the mesh of a rendered case."""

import shutil
from pathlib import Path

from foamopt.case.mesh_files import MESH_FILES
from foamopt.case.model import DOWN, Case, LoadCase
from foamopt.case.surfaces import GEOMETRY
from foamopt.design.mesh import Mesh
from foamopt.errors import MeshError
from foamopt.foam.block_mesh import block_mesh
from foamopt.foam.box_mesh import write_box_mesh
from foamopt.foam.build import Toolchain
from foamopt.foam.geometry import measure
from foamopt.foam.joints import warn_if_unjoined
from foamopt.foam.launch import launch
from foamopt.foam.own_mesh import check_mesh, fit_to_mesh
from foamopt.foam.patch_boxes import cut_patches
from foamopt.foam.render import own_text, write_dictionary
from foamopt.storage.files import storage_errors


def make_mesh(toolchain: Toolchain, case: Case, flow: LoadCase, folder: Path) -> tuple[Mesh, LoadCase]:
    """Also gives the load case with each pattern for patches resolved."""
    if not case.has_own_mesh:
        blocks = block_mesh(case.domain, flow.patches)
        write_dictionary(folder, "system/blockMeshDict", mesh=blocks, scale=case.units.metres)
        mesh = write_box_mesh(blocks, case.units.metres, folder)
        return (mesh if flow.down == DOWN else measure(toolchain, case, flow, folder)), flow
    write_own_mesh(toolchain, case, folder)
    mesh = measure(toolchain, case, flow, folder)
    check_mesh(case, flow, mesh)
    warn_if_unjoined(case, mesh, folder)
    if flow.patches:
        cut_patches(toolchain, case, flow, mesh, folder)
        mesh = measure(toolchain, case, flow, folder)
    return mesh, fit_to_mesh(case, flow, mesh)


def write_own_mesh(toolchain: Toolchain, case: Case, folder: Path) -> None:
    if case.own_poly_mesh:
        target = folder / "constant" / "polyMesh"
        with storage_errors(target):
            target.mkdir(parents=True)
            for path in case.own_poly_mesh.iterdir():
                if path.name.removesuffix(".gz") in MESH_FILES:
                    shutil.copyfile(path, target / path.name)
    else:
        write_dictionary(folder, "system/blockMeshDict", own_text(case, "system/blockMeshDict"))
        with storage_errors(folder):
            for name, source in case.own_surfaces.items():
                (folder / GEOMETRY).mkdir(parents=True, exist_ok=True)  # a path may lead through it
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, folder / name)
        launch(toolchain, "blockMesh", folder, error=MeshError)
