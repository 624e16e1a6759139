"""From a folder of dictionaries to a Case."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from foamopt.case import schema, symmetry
from foamopt.case.changed_materials import read_changed_materials
from foamopt.case.flow import inherit, read_flow, read_weights
from foamopt.case.functions import Subject
from foamopt.case.geometry import read_domain, read_layout
from foamopt.case.gravity import G, read_g
from foamopt.case.grid import Grid
from foamopt.case.initial import check_water_content
from foamopt.case.kinds import Context
from foamopt.case.materials import check_distinct, read_materials
from foamopt.case.mesh_files import BLOCK_MESH, find_block_mesh, find_poly_mesh
from foamopt.case.model import MODEL, Case, LoadCase, Material, Units
from foamopt.case.optimisation import read_optimisation
from foamopt.case.own_files import read_own_files
from foamopt.case.own_settings import read_control
from foamopt.case.sections import Record, Section
from foamopt.case.surfaces import find_surfaces
from foamopt.case.tolerances import read_tolerances
from foamopt.dictionary.code import OpenFoam
from foamopt.dictionary.expand import expand
from foamopt.dictionary.includes import Files
from foamopt.dictionary.overrides import read_overrides
from foamopt.dictionary.tree import Dictionary
from foamopt.dictionary.values import plain_data
from foamopt.errors import CaseError
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Where, nearest
from foamopt.reading.text import is_file
from foamopt.resources import BUNDLED_CASES
from foamopt.tables.readings import readings_of

MATERIALS, FLOW, OPTIMISATION = schema.DICTIONARIES


def read_case(
    folder: str | Path,
    overrides: Mapping[str, str] | Sequence[str] = (),
    *,
    openfoam: OpenFoam | None = None,
    flow_only: bool = False,
) -> Case:
    """As `foamopt.load_case`. Code in the case is refused unless there is an `openfoam` to run it."""
    folder = _case_folder(Path(folder))
    report = Report()
    context = Context(report, Files(folder), openfoam=openfoam)
    trees = _expand_all(overrides, context)
    own_files, own_trees = read_own_files(folder, report, openfoam)
    poly_mesh = find_poly_mesh(folder, report, allow_code=openfoam is not None)
    own_mesh = poly_mesh is not None or find_block_mesh(folder) is not None
    surfaces = {}
    if poly_mesh is None and BLOCK_MESH in own_trees:
        surfaces = find_surfaces(folder, own_trees[BLOCK_MESH], report, allow_code=openfoam is not None)
    context.g = read_g(context)
    settings = {Path(name).name: plain_data(tree) for name, tree in trees.items()}

    context.units = _units(trees[FLOW], context)
    sections = {**schema.DICTIONARIES, FLOW: inherit(trees[FLOW])}
    records = {name: _read(sections[name], tree, name, context) for name, tree in trees.items()}
    materials: tuple[Material, ...] = ()
    with report.part(Where(MATERIALS)):
        materials = read_materials(records[MATERIALS]["materials"], context)
    subject = _read_flow_dict(records[FLOW], records[MATERIALS].values.get("materials"), own_mesh, context)
    for material in materials if subject.domain else ():
        assert subject.domain
        where = records[MATERIALS]["materials"][material.name].at("K0")
        symmetry.check_tensor(material, subject.domain, where, report)
    if context.g and any(context.g) and subject.load_cases and not any(c.gravity for c in subject.load_cases):
        report.warn(Where(G), "does not act, as system/flowDict has gravity off")
    assert report.errors or not report.faults, "a part of the case was left out without an error"
    optimisation = None
    if OPTIMISATION in records:
        mismatches = Report() if flow_only else report
        with report.part(Where(OPTIMISATION)):
            optimisation = read_optimisation(records[OPTIMISATION], subject, report, mismatches)
        report.warnings |= mismatches.errors

    placed = {*(optimisation.materials if optimisation else ())}
    placed |= {region.material for region in subject.layout.regions} if subject.layout else set()
    for flow in subject.load_cases:
        with report.part(Where(FLOW, 0, "initial.waterContent")):
            if flow.initial.type == "waterContent" and not flow.initial.profile:  # else on the mesh
                own = {one.name: one for one in (*materials, *flow.materials) if one.name in placed}
                check_water_content(flow.initial.value, own.values())
    if optimisation and not report.errors and (given := records[OPTIMISATION].values.get("tolerances")):
        used, mismatches = [one for one in materials if one.name in placed], Report() if flow_only else report
        tolerances = read_tolerances(given, used, subject.load_cases, mismatches)
        optimisation = replace(optimisation, tolerances=tolerances)
        report.warnings |= mismatches.errors

    interval = None
    with report.part(records[FLOW].at("write")):
        interval = _write_interval(records[FLOW]["write"], own_trees, subject.load_cases, context)

    if report.errors:
        raise CaseError(*report.errors)
    assert context.units and subject.domain and subject.layout
    if context.tables:
        settings["tables"] = context.tables
    for reading in (readings := readings_of(context.used)):
        report.note(Where(reading.file), str(reading))
    return Case(
        folder=folder,
        units=context.units,
        materials=materials,
        domain=subject.domain,
        layout=subject.layout.regions,
        load_cases=tuple(subject.load_cases),
        optimisation=optimisation,
        own_files=own_files,
        own_poly_mesh=poly_mesh,
        own_surfaces=surfaces,
        settings=settings,
        warnings=tuple(report.warnings),
        model=MODEL,
        notes=tuple(report.notes),
        write_interval=interval,
        readings=tuple(readings),
    )


def _write_interval(
    write: Record | None, own: Mapping[str, Dictionary], flows: list[LoadCase], context: Context
) -> float | None:
    durations = {sum(phase.duration for phase in flow.phases) for flow in flows}
    given = write["interval"] if write else None
    interval = read_control(own, given, durations, context.units or Units(), context.report)
    if interval and (count := max(durations, default=0) / interval) > limits.WRITTEN_TIMES:
        message = (
            f"would write {count:,.0f} times, past the limit of {limits.WRITTEN_TIMES:,}; write less often"
        )
        if given:
            raise Invalid(message)
        context.report.warn(
            own["system/controlDict"].entries["writeInterval"].where, f"has no effect, as it {message}"
        )
        return None
    return interval


def _case_folder(given: Path) -> Path:
    folder = given.resolve()
    if is_file(folder / FLOW) or is_file(folder / MATERIALS):
        return folder
    if is_file(BUNDLED_CASES / given.name / FLOW):
        cure = f"for a copy of the bundled case, run: foamopt new {given.name} --from {given.name}"
    else:
        cure = "give the folder that holds system and constant, or start one with: foamopt new DIR"
    fault = f"is not a case, as it has no {FLOW}" if folder.exists() else "does not exist"
    raise CaseError(f"{given}: {fault}; {cure}")


def _expand_all(given: Mapping[str, str] | Sequence[str], context: Context) -> dict[str, Dictionary]:
    folder, report = context.files.case_folder, context.report
    overrides = read_overrides(given, [Path(name).name for name in schema.DICTIONARIES], report)
    trees = {}
    for name in schema.DICTIONARIES:
        path = folder / name
        if not is_file(path):
            path = folder / name.replace("optimisation", "optimization")
        changes = [override for override in overrides if override.dictionary == Path(name).name]
        if is_file(path):
            trees[name] = expand(path, folder, report, changes, openfoam=context.openfoam)
        elif name != OPTIMISATION or changes:
            close = nearest(Path(name).name, (other.name for other in path.parent.glob("*")))
            report.error(Where(name), "the file is missing; " + (f"rename {close}" if close else "add it"))
            trees[name] = Dictionary(is_broken=True)
    return trees


def _read(section: Section, tree: Dictionary, name: str, context: Context) -> Record:
    with context.report.part(Where(name)):
        return section.read_dictionary(tree, Where(name), context)
    return Record(Where(name), is_broken=True)


def _units(flow_dict: Dictionary, context: Context) -> Units | None:
    """Read before all else, since any value may carry dimensions."""
    if "units" not in flow_dict.entries:
        return None if flow_dict.is_broken else Units()
    entry, units = flow_dict.entries["units"], None
    with context.report.part(entry.where):
        if not entry.is_broken:
            record = schema.UNITS.read(entry, context)
            units = Units(record["length"], record["time"])
    return units


def _read_flow_dict(record: Record, materials: Record | None, own_mesh: bool, context: Context) -> Subject:
    report = context.report
    domain, grid, layout = None, None, None
    with report.part(record.at("domain")):
        domain = read_domain(record["domain"], own_mesh, report)
        domain = symmetry.check_domain(domain, record["domain"], report)
        grid = None if own_mesh else Grid(domain)
    with report.part(record.at("layout")):
        layout = read_layout(record["layout"], materials, own_mesh, grid, report)
        symmetry.check_layout(layout, report)

    flows, weights = {"": record}, {"": 1.0}
    if (named := record.values.get("loadCases")) and named.named:
        flows = named.values
        check_distinct(named, context)
        with report.part(named.where):
            weights = read_weights(named)
    load_cases: list[LoadCase] = []
    for name, flow_record in flows.items():
        with report.part(flow_record.where):
            flow = read_flow(name, weights.get(name, 0.0), flow_record, grid, context)
            load_case = symmetry.with_images(flow, report)
            if name and materials:
                with report.part(flow_record.at("materials")):
                    changed = read_changed_materials(flow_record, materials, context)
                    load_case = replace(load_case, materials=changed)
                for material in load_case.materials if domain else ():
                    assert domain
                    symmetry.check_tensor(material, domain, flow_record.at("materials"), report)
            load_cases.append(load_case)
    return Subject(materials, domain, layout, load_cases if len(load_cases) == len(flows) else [], own_mesh)
