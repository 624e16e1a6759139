"""Material parameters that may be off by a share, and the case that has them so."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from foamopt.case.initial import check_water_content
from foamopt.case.model import Case, LoadCase, Material, Tolerance
from foamopt.case.properties import kind_of, m_follows_n, properties, with_properties
from foamopt.case.sections import Record
from foamopt.reading.problems import Invalid, Report, Reported, suggest

Factors = Mapping[Tolerance, float]  # by which each parameter is multiplied


def parameters_of(material: Material, share: float) -> Iterator[Tolerance]:
    """Yield every independent number of the material that is not 0, under its shortest name."""
    values = properties(material)
    if m_follows_n(material.retention):
        del values["retention.m"]
    names: dict[str, tuple[str, ...]] = {}
    for path in (path for path, value in values.items() if value):
        alike = _entries(values, short := path.rpartition(".")[2])
        names |= {short: alike} if len({values[one] for one in alike}) == 1 else {path: (path,)}
    return (Tolerance(material.name, name, entries, share) for name, entries in names.items())


def read_tolerances(
    record: Record, used: Sequence[Material], flows: Sequence[LoadCase], report: Report
) -> tuple[Tolerance, ...]:
    """`used` are the materials that the layout or the optimiser places."""
    tolerances: list[Tolerance] = []
    by_name = {material.name: material for material in used}
    for name in record.named:
        with report.part(record.at(name)):
            if name not in by_name:
                raise Invalid(f"no material '{name}' is placed or laid out; {suggest(name, by_name)}")
            own: list[Tolerance] = []
            for parameter in record[name].named:
                with report.part(record[name].at(parameter)):
                    own.append(_tolerance(by_name[name], parameter, record[name][parameter], own))
            if len(own) < len(record[name].named):
                raise Reported
            for sides in itertools.product((-1, 1), repeat=len(own)):
                factors = {one: 1 + side * one.share for one, side in zip(own, sides, strict=True)}
                if fault := fault_of(by_name[name], factors, flows):
                    raise Invalid(f"at one corner, {fault}; lower the share")
            tolerances += own
    return tuple(tolerances)


def nominal_value(case: Case, parameter: Tolerance) -> float:
    material = next(one for one in case.materials if one.name == parameter.material)
    return properties(material)[parameter.entries[0]]


def off_by(case: Case, factors: Factors) -> Case:
    """Return the case with these parameters multiplied, in the load cases' own materials too."""

    def changed(materials: tuple[Material, ...]) -> tuple[Material, ...]:
        return tuple(_off_by(material, factors) for material in materials)

    flows = tuple(replace(flow, materials=changed(flow.materials)) for flow in case.load_cases)
    return replace(case, materials=changed(case.materials), load_cases=flows)


def fault_of(material: Material, factors: Factors, flows: Sequence[LoadCase]) -> str | None:
    """Say what would be impossible about the material in some load case, with these factors."""
    for flow in flows:
        nominal = next((one for one in flow.materials if one.name == material.name), material)
        values = properties(nominal) | (changes := _changes(nominal, factors))
        for entry, value in changes.items():
            try:
                kind_of(nominal, entry).check(value)
            except Invalid as problem:
                return f"the {entry} of {str(problem).replace('; it', ', as it')}"
        if values["residualWaterContent"] >= values["porosity"]:
            return "the residual water would fill the pores"
        changed = _off_by(nominal, factors)
        least = -2 / properties(changed).get("retention.m", 1) - 2 / values.get("retention.lambda", math.inf)
        if values.get("conductivity.l", math.inf) <= least:
            return "the conductivity would rise as the material dries"
        try:
            if flow.initial.type == "waterContent" and not flow.initial.profile:
                check_water_content(flow.initial.value, [changed])
        except Invalid:
            return "the material could not hold the initial water content"
    return None


def _entries(values: Mapping[str, float], name: str) -> tuple[str, ...]:
    return tuple(path for path in values if name in (path, path.rpartition(".")[2]))


def _tolerance(material: Material, name: str, share: float, earlier: Sequence[Tolerance]) -> Tolerance:
    values = properties(material)
    entries = _entries(values, name)
    if len({values[path] for path in entries}) != 1:
        cure = suggest(name, entries or (path.rpartition(".")[2] for path in values))
        raise Invalid(f"'{name}' is not one number of the material {material.name}; {cure}")
    if not values[entries[0]]:
        raise Invalid(f"is 0 in the material {material.name}, so a share of it is nothing; remove it")
    for other in (one for one in earlier if set(one.entries) & set(entries)):
        raise Invalid(f"is the same number as {other.name}; remove one of them")
    return Tolerance(material.name, name, entries, share)


def _changes(material: Material, factors: Factors) -> dict[str, float]:
    """A load case may have given the material another law, which lacks the parameter."""
    values = properties(material)
    return {
        entry: factor * values[entry]
        for parameter, factor in factors.items()
        for entry in parameter.entries
        if parameter.material == material.name and entry in values and factor != 1
    }


def _off_by(material: Material, factors: Factors) -> Material:
    return with_properties(material, changes) if (changes := _changes(material, factors)) else material
