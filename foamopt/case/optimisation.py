"""The optimisation problem, from optimisationDict."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Literal

from foamopt.case.functions import Subject, read_function
from foamopt.case.geometry import Layout
from foamopt.case.model import AXES, Constraint, Optimisation, Optimiser
from foamopt.case.sections import Record
from foamopt.reading.problems import Invalid, Report, Reported, Where, suggest

_ROUNDING = 1e-4  # of fractions that were typed with a few digits


def read_optimisation(record: Record, subject: Subject, report: Report, mismatches: Report) -> Optimisation:
    """`mismatches` takes the faults that may come from a change to the other dictionaries."""
    with mismatches.part(record.at("materials")):
        _check_materials(record["materials"], record.at("materials"), subject, mismatches)
    objective = None
    with mismatches.part(record.at("objective")):
        objective = read_function("objective", record["objective"], subject)
    limits, constraints = record["constraints"], []
    for name in limits.named:
        with mismatches.part(limits.at(name)):
            constraints.append(_constraint(name, limits[name], subject))
    volume, ranges = None, None
    uniform_along: tuple[int, ...] = ()
    with report.part(limits.at("volume")):
        volume = _volume(limits["volume"], record["materials"], subject.layout)
        ranges = _ranges(limits["volume"])
    with report.part(limits.at("uniformAlong")):
        uniform_along = _axes(limits["uniformAlong"] or ())
    if objective is None or mismatches.errors:
        raise Reported
    settings = record["optimiser"]
    starts = None if settings["starts"] == "auto" else settings["starts"] or 1
    return Optimisation(
        materials=record["materials"],
        objective=objective,
        sense=record["objective"]["sense"],
        volume=volume,
        slope=limits["slope"],
        grayness=limits["grayness"],
        feature_size=limits["featureSize"],
        constraints=tuple(constraints),
        optimiser=Optimiser(
            settings["type"],
            settings["maxIterations"],
            settings["options"].values,
            starts,
            settings["maxTime"],
        ),
        accuracy=record["accuracy"] or "off",
        volume_ranges=ranges,
        uniform_along=uniform_along,
        load_cases=record["objective"]["loadCases"],
    )


def _axes(names: tuple[str, ...]) -> tuple[int, ...]:
    if unknown := [name for name in names if name not in tuple(AXES)]:
        raise Invalid(f"'{unknown[0]}' is not an axis; give x, y or z, as in (x y)")
    if len(names) == 3:
        raise Invalid("a design that is uniform along all three axes has one material; leave an axis out")
    return tuple(sorted(map(AXES.index, names)))


def _check_materials(placed: tuple[str, ...], where: Where, subject: Subject, report: Report) -> None:
    for name in placed if subject.materials else ():
        assert subject.materials
        subject.materials.refer(name, "material", where)
    if len(placed) < 2:
        raise Invalid("the optimiser needs two materials or more to choose from; add one")
    if not (layout := subject.layout):
        return
    visible = layout.painting.visible if layout.painting else [1] * len(layout.regions)
    free = [
        region for region, cells in zip(layout.regions, visible, strict=True) if cells and not region.fixed
    ]
    if not free:
        raise Invalid("every region of the layout is fixed, so nothing can be placed; free one")
    for region in free:
        if region.material not in placed and subject.materials and region.material in subject.materials.named:
            other = "change layout.default" if region.name == "default" else "mark that region 'fixed yes'"
            report.error(
                where, f"lacks '{region.material}', which layout.{region.name} uses; add it, or {other}"
            )


def _constraint(name: str, record: Record, subject: Subject) -> Constraint:
    if name == "objective":
        raise Invalid("is the name of the objective; choose another name")
    function, low, high = read_function(name, record, subject), record["min"], record["max"]
    if low is None and high is None:
        raise Invalid("needs min or max; add one")
    if low is not None and high is not None and low > high:
        raise Invalid(f"{low:g} is out of range; it must be at most max, {high:g}", record.at("min"))
    if function.type == "storedLiquid" and high is not None and high < 0:
        raise Invalid(f"{high:g} is out of range; stored liquid is at least 0", record.at("max"))
    return Constraint(function, low, high)


def _volume(
    given: Record | Literal["reference"] | None, placed: tuple[str, ...], layout: Layout | None
) -> Literal["reference"] | dict[str, float] | None:
    if not isinstance(given, Record):
        return given
    for name in (name for name in given.named if name not in placed):
        raise Invalid(f"'{name}' is not one of materials; {suggest(name, placed)}", given.at(name))
    fractions = {name: given[name] for name in given.named if not isinstance(given[name], Record)}
    held = _fixed_shares(layout)
    for name, fraction in fractions.items():
        if held and fraction < held.get(name, 0) - _ROUNDING:
            message = f"{fraction:g} is out of range; fixed regions alone hold {held[name]:.6g}, so raise it"
            raise Invalid(message, given.at(name))
    total = math.fsum(fractions.values())
    others = math.fsum(share for name, share in (held or {}).items() if name not in fractions)
    is_complete = len(fractions) == len(placed) and held is not None
    if total + others > 1 + _ROUNDING or (is_complete and total + others < 1 - _ROUNDING):
        fixed = f" and fixed regions hold another {others:.6g}" if others else ""
        cure = "lower them" if total + others > 1 else "raise them, or leave one out to take the rest"
        raise Invalid(f"the fractions cannot sum to 1, as these sum to {total:.6g}{fixed}; {cure}")
    if total and (is_complete or total + others > 1):
        return {name: fraction * (1 - others) / total for name, fraction in fractions.items()}
    return fractions


def _ranges(given: object) -> dict[str, tuple[float, float]] | None:
    if not isinstance(given, Record):
        return None
    ranges, least = {}, 0.0
    for name in given.named:
        low = high = given[name]
        if isinstance(given[name], Record):
            low, high = ranges[name] = given[name]["min"], given[name]["max"]
        if low > high:
            raise Invalid(f"min, {low:g}, is above max, {high:g}; lower it", given.at(name))
        least += low
    if ranges and least > 1 + _ROUNDING:
        raise Invalid(f"the least fractions sum to {least:.6g}, which is above 1; lower them")
    return ranges or None


def _fixed_shares(layout: Layout | None) -> dict[str, float] | None:
    """The part of the domain that each material fills in fixed regions, if known before meshing."""
    if layout is None:
        return None
    cells: dict[str, int] = defaultdict(int)
    for index, region in enumerate(layout.regions):
        if region.fixed:
            if layout.painting is None:
                return None
            cells[region.material] |= layout.painting.visible[index]
    return {name: layout.painting.share(held) for name, held in cells.items() if layout.painting}
