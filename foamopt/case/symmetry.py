"""Refuses whatever breaks a mirror plane, and pairs each patch with its image."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

from foamopt.case.boundaries import face_centres
from foamopt.case.flow import Flow
from foamopt.case.formulas import is_symmetric
from foamopt.case.geometry import Layout, Surface
from foamopt.case.grid import Grid
from foamopt.case.model import AXES, SIDES, Boundary, Box, Domain, Function, LoadCase, Material
from foamopt.case.sections import Record
from foamopt.dictionary import formula
from foamopt.reading.problems import Invalid, Report, Reported, Where


def broken(axis: int, cause: str, cure: str) -> str:
    name = AXES[axis]
    return f"breaks the symmetry in {name}: {cause}; {cure}, or remove {name} from domain.symmetry"


def check_domain(domain: Domain, record: Record, report: Report) -> Domain:
    """Returns the domain with the planes that its mesh has, so that one fault is reported once."""
    kept = []
    for axis in domain.symmetry:
        layers = domain.mesh_cells[axis]
        if len(layers) % 2:
            cause = f"the plane would cut through the middle one of {len(layers)} cells"
            report.error(record.at("cells"), broken(axis, cause, "use an even number"))
        elif layers != layers[::-1]:
            cure = f"give {SIDES[2 * axis]} and {SIDES[2 * axis + 1]} the same list"
            report.error(record.at("subdivide"), broken(axis, "the two halves differ", cure))
        else:
            kept.append(axis)
    return replace(domain, symmetry=tuple(kept))


def check_layout(layout: Layout, report: Report) -> None:
    painting = layout.painting
    for axis in painting.grid.domain.symmetry if painting else ():
        assert painting
        images: dict[tuple[str, bool], int] = defaultdict(int)
        for region, image in zip(layout.regions, painting.mirrored(axis), strict=True):
            images[region.material, region.fixed] |= image
        suspects = [
            index
            for index, region in enumerate(layout.regions)
            if painting.visible[index] & ~images[region.material, region.fixed]
        ]
        # A region that is itself symmetric only shows the fault of another.
        lopsided = [
            i for i in suspects if painting.grid.mirror(painting.blocks[i], axis) != painting.blocks[i]
        ]
        for index in lopsided or suspects[-1:]:
            cause = "its mirror image has another material, or is not fixed alike"
            report.error(layout.places[index], broken(axis, cause, "centre it or add its image"))


def check_tensor(material: Material, domain: Domain, where: Where, report: Report) -> None:
    for axis in domain.symmetry:
        if material.couples(axis):
            report.error(where, broken(axis, "the tensor's axes are tilted against the plane", "align them"))


def with_images(flow: Flow, report: Report) -> LoadCase:
    """The load case with its `patch_images`. A patch that is always closed needs no image."""
    load_case, surface, record = flow.load_case, flow.surface, flow.record
    if surface is None:
        return load_case
    all_images = {}
    for axis in surface.grid.domain.symmetry:
        if load_case.down[axis] and load_case.gravity:
            report.error(
                record.at("gravity"), broken(axis, f"gravity acts along {AXES[axis]}", "turn it off")
            )
        if load_case.down[axis] and load_case.initial.type == "waterTable":
            cause = f"the head varies with {AXES[axis]}"
            report.error(record.at("initial"), broken(axis, cause, "give a uniform head"))
        _check_interior(flow, surface.grid, axis, report)
        names = {faces: name for name, faces in surface.faces().items() if faces[1]}
        images = {name: names[faces] for name, faces in surface.faces(axis).items() if faces in names}
        all_images[axis] = {name: image for name, image in images.items() if image != name}
        for phase in load_case.phases:
            conditions = {boundary.patch: boundary for boundary in phase.boundaries}
            for patch, boundary in conditions.items():
                where = flow.conditions[phase.name, patch]
                if patch not in images:
                    cause = f"no patch is the mirror image of '{patch}'"
                    if patch in SIDES:
                        report.error(where, broken(axis, cause, "centre the patches that lie on it"))
                    else:
                        place = record["patches"][patch].at("box")
                        report.error(place, broken(axis, cause, "centre it or add its image"))
                elif not _same_condition(boundary, conditions.get(images[patch]), surface, axis):
                    if images[patch] == patch:
                        report.error(where, broken(axis, "its profile is not symmetric", "make it so"))
                    else:
                        cause = f"its mirror image, '{images[patch]}', has another condition in this phase"
                        report.error(where, broken(axis, cause, "give both the same"))
    return replace(load_case, patch_images=all_images)


def _check_interior(flow: Flow, grid: Grid, axis: int, report: Report) -> None:
    record, load_case = flow.record, flow.load_case
    roots = [record["phases"][phase.name]["roots"] for phase in load_case.phases if phase.roots]
    for sink in [*roots, *(record["drains"][drain.name] for drain in load_case.drains)]:
        if not _is_centred(sink["box"], grid.domain.box, axis):
            report.error(sink.at("box"), broken(axis, "the box is not centred on the plane", "centre it"))
    start = (record["initial"], load_case.initial.type, load_case.initial.profile)
    for owner, key, profile in [start, *((one, "density", one["density"]) for one in roots)]:
        if profile and not is_symmetric(profile, grid, axis):
            kind = "formula" if isinstance(profile, str) else "table"
            report.error(owner.at(key), broken(axis, f"the {kind} is not symmetric", "make it so"))


def _same_condition(boundary: Boundary, image: Boundary | None, surface: Surface, axis: int) -> bool:
    if image is None or replace(boundary, patch=image.patch, profile=image.profile) != image:
        return False
    if boundary.profile is None and image.profile is None:
        return True
    box = surface.grid.domain.box
    points = face_centres(boundary.patch, surface)
    here = formula.evaluate(boundary.profile or "0", *points)
    points[axis] = box.min[axis] + box.max[axis] - points[axis]
    there = formula.evaluate(image.profile or "0", *points)
    scale = max(abs(here).max(), box.max[axis] - box.min[axis])
    return bool(abs(here - there).max() <= 1e-6 * scale)


def check_function(function: Function, record: Record, domain: Domain, load_cases: list[LoadCase]) -> None:
    for axis in domain.symmetry:
        if function.box and not _is_centred(function.box, domain.box, axis):
            raise Invalid(broken(axis, "the box is not centred on the plane", "centre it"), record.at("box"))
        for load_case in load_cases:
            if axis not in load_case.patch_images:
                raise Reported
            if image := load_case.patch_images[axis].get(function.patch or ""):
                cause = f"it counts '{function.patch}' but not its mirror image, '{image}'"
                raise Invalid(broken(axis, cause, "choose a patch that is its own image"), record.at("patch"))


def _is_centred(box: Box, domain: Box, axis: int) -> bool:
    low, high = domain.min[axis], domain.max[axis]
    gaps = max(box.min[axis] - low, 0), max(high - box.max[axis], 0)
    return math.isclose(*gaps, abs_tol=1e-5 * (high - low))
