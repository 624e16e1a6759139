"""The same case on a finer mesh."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from foamopt.case.model import AXES, Case
from foamopt.errors import MeshError
from foamopt.foam.build import build
from foamopt.foam.launch import launch
from foamopt.foam.meshing import write_own_mesh
from foamopt.foam.render import write_settings


def refine(case: Case, factor: int, folder: Path, axes: Sequence[int] = ()) -> Case:
    """Split every cell `factor` times along these axes, or along all.

    An own mesh takes a power of 2, and is kept in `folder`.
    """
    if factor == 1:
        return case
    if case.has_own_mesh:
        return _refine_own_mesh(case, factor, folder)
    axes = axes or varying_axes(case)
    mesh_cells = tuple(
        tuple(factor * count for count in counts) if axis in axes else counts
        for axis, counts in enumerate(case.domain.mesh_cells)
    )
    return replace(case, domain=replace(case.domain, mesh_cells=mesh_cells))


def varying_axes(case: Case) -> list[int]:
    """All but those that are one cell thick between closed sides, as in a slice or a column."""
    if case.has_own_mesh:
        return [0, 1, 2]
    return [axis for axis in range(3) if sum(case.domain.mesh_cells[axis]) > 1 or _is_driven(case, axis)]


def _is_driven(case: Case, axis: int) -> bool:
    for flow in case.load_cases:
        if any(material.couples(axis) for material in case.materials_in(flow)):
            return True
        if flow.down[axis] and (flow.gravity or flow.initial.type == "waterTable"):
            return True
        roots = [phase.roots for phase in flow.phases if phase.roots]
        profiles = filter(None, [flow.initial.profile, *(one.density for one in roots)])
        if any(re.search(rf"\b{AXES[axis]}\b", one if isinstance(one, str) else "z") for one in profiles):
            return True
        for box in (*(one.box for one in roots), *(drain.box for drain in flow.drains)):
            if box.min[axis] > case.domain.box.min[axis] or box.max[axis] < case.domain.box.max[axis]:
                return True
        across = {patch.name for patch in flow.patches if patch.box.min[axis] == patch.box.max[axis]}
        across |= {f"{AXES[axis]}Min", f"{AXES[axis]}Max"}
        if any(b.patch in across or b.profile for phase in flow.phases for b in phase.boundaries):
            return True
    return False


def _refine_own_mesh(case: Case, factor: int, folder: Path) -> Case:
    toolchain, flow = build(), case.load_cases[0]
    write_settings(case, flow, folder)
    write_own_mesh(toolchain, case, folder)
    try:
        for _ in range(round(math.log2(factor))):
            launch(toolchain, "richardsFoam", folder, ["-refine"], error=MeshError)
    except MeshError as error:
        raise MeshError(f"the case's own mesh was not refined. {error}") from error
    return replace(case, own_poly_mesh=folder / "constant" / "polyMesh")
