"""The load cases, with their phases, boundary conditions and numerics, from flowDict."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from foamopt.case import schema
from foamopt.case.boundaries import read_boundary
from foamopt.case.dated import Calendar
from foamopt.case.geometry import Surface, read_patches, show_box
from foamopt.case.gravity import gravity_of
from foamopt.case.grid import Grid
from foamopt.case.initial import read_initial
from foamopt.case.kinds import Context, check_mesh_name
from foamopt.case.model import (
    DOWN,
    SIDES,
    Boundary,
    LoadCase,
    Numerics,
    Patch,
    Phase,
    Units,
    Vector,
)
from foamopt.case.sections import Record, Section
from foamopt.case.sinks import read_drains, read_roots
from foamopt.dictionary.patterns import is_pattern, matching
from foamopt.dictionary.tokens import too_long
from foamopt.dictionary.tree import Dictionary
from foamopt.errors import CaseError
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Reported, Where, shorten, show, suggest
from foamopt.tables.dates import show_date

_INHERITED = [key.name for key in schema.FLOW.keys]
ABOVE_ALL_LAYERS = 10**9


@dataclass(frozen=True)
class Flow:
    """A load case with what the later checks need to know of it."""

    load_case: LoadCase
    record: Record
    surface: Surface | None  # on a generated mesh
    conditions: dict[tuple[str, str], Where]  # by phase and patch


def inherit(flow_dict: Dictionary) -> Section:
    """Completes each load case with the entries that it inherits. Returns the schema that then fits."""
    load_cases = flow_dict.entries.get("loadCases")
    if not (load_cases and isinstance(load_cases.value, Dictionary)):
        return schema.FLOW_DICT
    entries = load_cases.value.entries.values()
    own = [entry for entry in entries if isinstance(entry.value, Dictionary) and entry.name[:1] != "_"]
    shared = Dictionary({name: e for name, e in flow_dict.entries.items() if name in _INHERITED})
    if len(own) * shared.size() > 10 * limits.TOKENS:
        raise CaseError(f"{load_cases.where}: {too_long(load_cases.where)}")
    for entry in own:
        assert isinstance(entry.value, Dictionary)
        merged = Dictionary(owner=entry, is_broken=entry.value.is_broken or flow_dict.is_broken)
        for inherited in shared.entries.values():
            merged.put(inherited.copy(0))
        for override in entry.value.entries.values():
            merged.merge(override.copy(ABOVE_ALL_LAYERS))
        entry.value = merged
    return schema.FLOW_DICT_OF_LOAD_CASES if own else schema.FLOW_DICT


def read_weights(load_cases: Record) -> dict[str, float]:
    """Load cases without a weight share equally what the others leave."""
    given = {name: load_cases[name]["weight"] for name in load_cases.named}
    total = math.fsum(weight for weight in given.values() if weight is not None)
    rest = list(given.values()).count(None)
    if total > 1 - 1e-4 if rest else abs(total - 1) > 1e-4:
        left = ", which leaves nothing for those without one" if rest else ""
        raise Invalid(f"the weights sum to {total:g}{left}; they are probabilities, so make them sum to 1")
    if rest:
        return {name: (1 - total) / rest if weight is None else weight for name, weight in given.items()}
    return {name: weight / total for name, weight in given.items()}


def read_flow(name: str, weight: float, record: Record, grid: Grid | None, context: Context) -> Flow:
    """`grid` is None on the case's own mesh, whose patches are known only after meshing."""
    report, faults = context.report, context.report.faults
    patches: tuple[Patch, ...] = ()
    surface, patch_names = None, None
    with report.part(record.at("patches")):
        patches, surface = read_patches(record["patches"], grid, report)
        if grid and not record["patches"].is_broken:
            patch_names = [*record["patches"].named, *SIDES]
    covered = [patch for patch, (_, faces) in surface.faces().items() if not faces] if surface else []

    gravity, down = True, DOWN
    with report.part(record.at("gravity")):
        gravity, down = gravity_of(record, context)

    phases, conditions, calendar = [], {}, Calendar(0)
    with report.part(record.at("phases")):
        for phase_name in record["phases"].complete(report):
            with report.part(record["phases"].at(phase_name)):
                phase, boundaries = record["phases"][phase_name], []
                calendar = _next_calendar(calendar, phase, context)
                keys = _patches_named(phase["boundary"], patch_names, covered, report)
                patterns = (
                    set() if grid else {k for k in keys if is_pattern(phase["boundary"].entries[k].key)}
                )
                for patch, key in keys.items():
                    conditions[phase_name, patch] = phase["boundary"].at(key)
                    with report.part(conditions[phase_name, patch]):
                        if (condition := phase["boundary"][key])["type"] != "closed" or patterns:
                            boundary = read_boundary(patch, condition, calendar, surface, context)
                            boundaries.append(replace(boundary, is_pattern=key in patterns))
                            _check_gravity(boundary, gravity, name)
                with report.part(phase.at("roots")):
                    _ = phase["duration"]  # ends this part if it was wrong
                    roots = read_roots(phase, calendar, grid, context)
                    date = show_date(calendar.start or 0) if calendar.is_fixed else None
                    phases.append(Phase(phase_name, calendar.duration, tuple(boundaries), roots, date))

    with report.part(record.at("drains")):
        drains = read_drains(record["drains"], grid, context)
    is_whole = report.faults == faults

    probes = {}
    with report.part(record.at("probes")):
        for probe in record["probes"].named:
            with report.part(record["probes"].at(probe)):
                probes[probe] = _probe(record["probes"][probe], grid)
    numerics = _numerics(record["numerics"], phases)
    if not is_whole:  # later checks would find fault with what is missing
        raise Reported
    initial = read_initial(record["initial"], grid, context)
    load_case = LoadCase(
        name, weight, gravity, initial, patches, tuple(phases), probes, numerics, down=down, drains=drains
    )
    return Flow(load_case, record, surface, conditions)


def _next_calendar(last: Calendar, phase: Record, context: Context) -> Calendar:
    duration = phase.values.get("duration", math.inf)
    start = last.start and last.start + last.duration * (context.units or Units()).seconds
    return Calendar(0.0 if duration == "steady" else duration, start, last.zone)


def _check_gravity(boundary: Boundary, gravity: bool, load_case: str) -> None:
    if (condition := boundary.type) in ("freeDrainage", "waterLevel") and not gravity:
        of = f" in the load case '{load_case}'" if load_case else ""
        raise Invalid(f"{condition} needs gravity{of}; set gravity on, or use head")


def _probe(point: Vector, grid: Grid | None) -> Vector:
    if grid:
        box = grid.domain.box
        for value, low, high in zip(point, box.min, box.max, strict=True):
            if not low - 1e-9 * (high - low) <= value <= high + 1e-9 * (high - low):
                raise Invalid(f"{show(point)} lies outside the domain; move it into {show_box(box)}")
    return point


def _patches_named(
    boundary: Record, known: list[str] | None, covered: list[str], report: Report
) -> dict[str, str]:
    """The key that gives each patch its condition: its own name, or else the last pattern that fits."""
    by_pattern: dict[str, str] = {}
    by_name = {}
    for key in boundary.complete(report):
        with report.part(boundary.at(key)):
            if boundary.entries[key].key.kind == "string" and known and key not in known:
                if not (patches := matching(key, known)):
                    raise Invalid(f"this pattern fits no patch; {suggest(key, known)}")
                by_pattern |= {patch: key for patch in patches if patch not in covered}
            elif key in covered and key in SIDES:
                raise Invalid("selects nothing, as patches cover this side; name one of them instead")
            elif known is None or key in known:
                if is_pattern(boundary.entries[key].key):
                    matching(key, ())  # only to check it; an own mesh's patches are not known yet
                else:
                    check_mesh_name(key)
                by_name[key] = key
            else:
                raise Invalid(f"there is no patch '{shorten(key)}'; {suggest(key, known)}")
    return by_pattern | by_name


def _numerics(record: Record, phases: list[Phase]) -> Numerics:
    values = {field: record[key] for key, (field, _) in schema.NUMERICS_FIELDS.items()}
    if record["solver"] == "Picard" and "timeScheme" not in record.entries:
        values["time_scheme"] = "Euler"
    if "stepControl" not in record.entries:
        if "steps" in record.entries:
            values["step_control"] = "graded"
        elif record["solver"] == "Picard":
            values["step_control"] = "iterationCount"
    numerics = Numerics(**values)
    needed = {
        "steps": numerics.steps * len(phases) if numerics.step_control == "graded" else 0,
        "maxDeltaT": sum(phase.duration for phase in phases) / (numerics.max_step or math.inf),
        "maxSteps": len(phases),
    }
    for key, steps in needed.items():
        if steps > numerics.max_steps:
            raise Invalid(
                f"the phases would take {steps:,.0f} steps, past the limit of {numerics.max_steps:,}; "
                "take fewer, or raise maxSteps",
                record.at(key),
            )
    return numerics
