"""The fields at time 0, but for the densities."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats, Mask
from foamopt.case.model import Case, LoadCase, Roots
from foamopt.design.mesh import Mesh
from foamopt.dictionary import formula
from foamopt.errors import CaseError
from foamopt.foam.earlier_state import earlier_state
from foamopt.foam.fields import write_field
from foamopt.foam.render import profile_field, root_field


def write_start(
    case: Case, flow: LoadCase, mesh: Mesh, folder: Path, constraints: Mapping[str, str]
) -> list[str]:
    """Returns the fields of the memories whose states are given."""
    metres = case.units.metres

    def write(name: str, values: Floats, power: int = 1, patches: Mapping[str, Floats] | None = None) -> None:
        write_field(folder / "0" / name, values, constraints, length_power=power, patch_values=patches)

    state = (
        earlier_state(case, flow, mesh) if flow.initial.type == "from" else {"h": _heads(flow, mesh) * metres}
    )
    for name, values in state.items():
        write(name, values, int(not name.startswith("gel.")))
    if mesh.depths is not None:
        write("depth", mesh.depths * metres)
    for phase in flow.phases:
        profiles = {
            one.patch: metres
            * _finite(
                one.profile, mesh.face_centres[one.patch], f"phases.{phase.name}.boundary.{one.patch}.profile"
            )
            for one in phase.boundaries
            if one.profile
        }
        if profiles:
            write(profile_field(phase), np.zeros_like(mesh.volumes), patches=profiles)
        if phase.roots and phase.roots.density:
            write(
                root_field(phase), _root_density(phase.roots, mesh, f"phases.{phase.name}.roots.density"), 0
            )
    return [name for name in state if name != "h"]


def _heads(flow: LoadCase, mesh: Mesh) -> Floats:
    """The solver finds those of a water content, which depend on the design."""
    initial = flow.initial
    if initial.text:
        return _finite(initial.text, mesh.centres, "initial.profile")
    if initial.type == "waterTable":
        return np.asarray(initial.value + mesh.centres @ flow.down)
    return np.full(len(mesh.volumes), initial.value if initial.type == "head" else 0.0)


def _root_density(roots: Roots, mesh: Mesh, entry: str) -> Floats:
    """A cell that the box cuts takes the value at the box's nearest point."""
    assert roots.density
    nearest = np.clip(mesh.centres, roots.box.min, roots.box.max)
    inside: Mask = (nearest == mesh.centres).all(axis=1)
    density = formula.evaluate(roots.density, *nearest.T)
    if not (np.isfinite(density[inside]) & (density[inside] >= 0)).all():
        raise CaseError(
            f"system/flowDict: {entry}: is negative or not finite in the box. Correct it, as with max(0, f)."
        )
    return np.where(np.isfinite(density), density.clip(0), 0)


def _finite(text: str, points: Floats, entry: str) -> Floats:
    values = formula.evaluate(text, *points.T)
    if not np.isfinite(values).all():
        raise CaseError(
            f"system/flowDict: {entry}: is not finite everywhere on the mesh. Correct the formula."
        )
    return values
