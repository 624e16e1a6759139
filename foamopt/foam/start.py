"""The fields at time 0, but for the densities."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats, Mask
from foamopt.case.initial import check_water_content
from foamopt.case.model import Case, LoadCase, Profile, Roots
from foamopt.case.profiles import values_at
from foamopt.design.mesh import Mesh, MeshMap
from foamopt.errors import CaseError
from foamopt.foam.earlier_state import earlier_state
from foamopt.foam.fields import write_field
from foamopt.foam.render import profile_field, root_field
from foamopt.reading.problems import Invalid, show


def write_start(
    case: Case, flow: LoadCase, mesh: Mesh, mapping: MeshMap, folder: Path, constraints: Mapping[str, str]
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
    if flow.initial.type == "waterContent":
        write("initialWaterContent", _water_contents(case, flow, mesh, mapping), 0)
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
    if initial.type == "profile" and initial.profile:
        return _finite(initial.profile, mesh.centres, "initial.profile")
    if initial.type == "waterTable":
        return np.asarray(initial.value + mesh.centres @ flow.down)
    return np.full(len(mesh.volumes), initial.value if initial.type == "head" else 0.0)


def _water_contents(case: Case, flow: LoadCase, mesh: Mesh, mapping: MeshMap) -> Floats:
    """Return each cell's water content, which every material that may come to lie there must hold."""
    if not (profile := flow.initial.profile):
        return np.full(len(mesh.volumes), flow.initial.value)
    contents = _finite(profile, mesh.centres, "initial.waterContent")
    placed = case.optimisation.materials if case.optimisation else ()
    for name, laid_out in zip(case.design_materials, mapping.layout.T > 0, strict=True):
        cells = np.flatnonzero(laid_out | (~mapping.fixed & (name in placed)))
        for cell in cells[[contents[cells].argmin(), contents[cells].argmax()]] if len(cells) else ():
            try:
                # Interpolating between two rows at the porosity may pass it by a rounding error.
                check_water_content(round(contents[cell], 12), (m for m in case.materials if m.name == name))
            except Invalid as problem:
                why = "" if laid_out[cell] else f", where the optimiser may place {name}"
                place = f"at {show(mesh.centres[cell])}{why}"
                raise CaseError(f"system/flowDict: initial.waterContent: {place}: {problem}") from None
    return contents


def _root_density(roots: Roots, mesh: Mesh, entry: str) -> Floats:
    """A cell that the box cuts takes the value at the box's nearest point."""
    assert roots.density
    nearest = np.clip(mesh.centres, roots.box.min, roots.box.max)
    inside: Mask = (nearest == mesh.centres).all(axis=1)
    density = values_at(roots.density, *nearest.T)
    if not (np.isfinite(density[inside]) & (density[inside] >= 0)).all():
        raise CaseError(
            f"system/flowDict: {entry}: is negative or not finite in the box. Correct it, as with max(0, f)."
        )
    return np.where(np.isfinite(density), density.clip(0), 0)


def _finite(profile: Profile, points: Floats, entry: str) -> Floats:
    values = values_at(profile, *points.T)
    if not np.isfinite(values).all():
        raise CaseError(
            f"system/flowDict: {entry}: is not finite everywhere on the mesh. Correct the formula."
        )
    return values
