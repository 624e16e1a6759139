"""The load cases, with their phases, boundary conditions and numerics, from flowDict."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

from foamopt.case import schema
from foamopt.case.geometry import Surface, read_patches, show_box
from foamopt.case.gravity import gravity_of
from foamopt.case.grid import Grid
from foamopt.case.kinds import Context, check_mesh_name
from foamopt.case.model import (
    DOWN,
    SIDES,
    Boundary,
    Initial,
    LoadCase,
    Numerics,
    Patch,
    Phase,
    Series,
    Vector,
)
from foamopt.case.sections import Record, Section
from foamopt.case.tables import table_of
from foamopt.dictionary import formula
from foamopt.dictionary.patterns import is_pattern, matching
from foamopt.dictionary.tokens import too_long
from foamopt.dictionary.tree import Dictionary
from foamopt.errors import CaseError
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Reported, Where, shorten, show, suggest

if TYPE_CHECKING:
    from foamopt.arrays import Floats

_INHERITED = [key.name for key in schema.FLOW.keys]
_ABOVE_ALL_LAYERS = 10**9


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
            merged.merge(override.copy(_ABOVE_ALL_LAYERS))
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

    phases, conditions = [], {}
    with report.part(record.at("phases")):
        for phase_name in record["phases"].complete(report):
            with report.part(record["phases"].at(phase_name)):
                phase, boundaries = record["phases"][phase_name], []
                keys = _patches_named(phase["boundary"], patch_names, covered, report)
                patterns = (
                    set() if grid else {k for k in keys if is_pattern(phase["boundary"].entries[k].key)}
                )
                for patch, key in keys.items():
                    conditions[phase_name, patch] = phase["boundary"].at(key)
                    with report.part(conditions[phase_name, patch]):
                        if (condition := phase["boundary"][key])["type"] != "closed" or patterns:
                            boundary = _boundary(patch, condition, phase, surface, context)
                            boundaries.append(replace(boundary, is_pattern=key in patterns))
                            _check_gravity(boundary, gravity, name)
                phases.append(Phase(phase_name, phase["duration"], tuple(boundaries)))
    is_whole = report.faults == faults

    probes = {}
    with report.part(record.at("probes")):
        for probe in record["probes"].named:
            with report.part(record["probes"].at(probe)):
                probes[probe] = _probe(record["probes"][probe], grid)
    numerics = _numerics(record["numerics"], phases)
    if not is_whole:  # later checks would find fault with what is missing
        raise Reported
    head, table = record["initial"]["head"], record["initial"]["waterTable"]
    initial = Initial("waterTable", table) if head is None else Initial("head", head)
    load_case = LoadCase(name, weight, gravity, initial, patches, tuple(phases), probes, numerics, down=down)
    return Flow(load_case, record, surface, conditions)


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


def _boundary(
    patch: str, record: Record, phase: Record, surface: Surface | None, context: Context
) -> Boundary:
    boundary = Boundary(patch, record["type"])
    if boundary.type in ("freeDrainage", "seepage", "closed"):
        return boundary
    boundary = replace(boundary, value=_series(record, phase, context))
    if boundary.type == "waterLevel":
        return replace(boundary, above=record["above"])
    if boundary.type == "flux":
        low, high = record["minHead"], record["maxHead"]
        if low is not None and high is not None and low >= high:
            raise Invalid(
                f"{low:g} is out of range; it must be below maxHead, {high:g}", record.at("minHead")
            )
        return replace(boundary, min_head=low, max_head=high, area=record["area"])
    if record["profile"] is not None:
        try:
            _check_profile(record["profile"], patch, surface)
        except Invalid as problem:
            raise Invalid(str(problem), record.at("profile")) from None
    elif record["value"] is None and record["file"] is None:
        raise Invalid("needs value, file or profile; add one")
    return replace(boundary, profile=record["profile"])


def _series(record: Record, phase: Record, context: Context) -> Series:
    table = table_of(record, "value", context)
    times, values = zip(*table.rows, strict=True)
    for index, (earlier, later) in enumerate(pairwise(times), 1):
        if later <= earlier:
            cure = "for a jump, use interpolation step" if later == earlier else "sort the rows by time"
            raise table.fault(index, f"the time {later:g} does not come after {earlier:g}; {cure}")
    if len(times) > 1 and times[0] >= phase.values.get("duration", math.inf):
        raise table.fault(0, "the table starts after the phase has ended; count times from the phase's start")
    return Series(times, values, record["interpolation"])


def face_centres(patch: str, surface: Surface) -> list[Floats]:
    """The coordinates of a patch's faces; of a large patch, of an even sample of them."""
    import numpy as np

    axes = []
    for (start, end), lines, centres in zip(
        surface.blocks[patch], surface.grid.lines, surface.grid.centres, strict=True
    ):
        chosen = np.unique(np.linspace(start, end - 1, 300).round().astype(int))
        axes.append([lines[start]] if start == end else [centres[index] for index in chosen])
    return [coordinates.ravel() for coordinates in np.meshgrid(*axes)]


def _check_profile(profile: str, patch: str, surface: Surface | None) -> None:
    import numpy as np

    if "$" in profile:
        raise Invalid("a macro in the formula is undefined; define it above this line")
    points = face_centres(patch, surface) if surface else [np.empty(0)] * 3
    undefined = ~np.isfinite(formula.evaluate(profile, *points))
    if undefined.any():
        point = show(coordinates[undefined][0] for coordinates in points)
        raise Invalid(f"has no finite value at {point}; check its divisions, roots and logarithms")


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
