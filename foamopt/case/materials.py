"""Materials and their laws, from materialProperties."""

from __future__ import annotations

import math
from dataclasses import replace

from foamopt.case import schema
from foamopt.case.kinds import Context, Number
from foamopt.case.measured_curves import read_curve, residual_saturation
from foamopt.case.model import Coefficient, Law, Material
from foamopt.case.sections import Record, Section, Typed
from foamopt.reading.problems import Invalid, Reported


def read_materials(records: Record, context: Context) -> tuple[Material, ...]:
    check_distinct(records, context)
    materials = []
    for name in records.named:
        with context.report.part(records.at(name)):
            materials.append(_material(name, records[name], context))
    return tuple(materials)


def check_distinct(records: Record, context: Context) -> None:
    """For names that become file names, which some file systems compare without regard to case."""
    seen: dict[str, str] = {}
    for name in records.named:
        if (other := seen.setdefault(name.lower(), name)) != name:
            context.report.error(records.at(name), f"differs from '{other}' in its capitals alone; rename it")


def _material(name: str, record: Record, context: Context) -> Material:
    laws = {}
    for key, kinds in (("retention", schema.RETENTION), ("conductivity", schema.CONDUCTIVITY)):
        with context.report.part(record.at(key)):
            is_table = record[key]["type"] == "table"
            laws[key] = read_curve(record[key], record, context) if is_table else _formula(record[key], kinds)
    residual = residual_saturation(record)
    if len(laws) < 2:
        raise Reported
    if laws["conductivity"].type == "mualem":
        _check_mualem(laws["retention"], record["conductivity"])
    xx, xy, xz, yy, yz, zz = record["K0"]
    storage, across = record["specificStorage"], (xy, xz, yz)
    return Material(
        name,
        record["porosity"],
        residual,
        (xx, yy, zz),
        storage,
        laws["retention"],
        laws["conductivity"],
        across,
        record["cost"],
        tuple(_law(name, record[name], kind) for name, kind in schema.MEMORIES.items() if record[name]),
    )


def _formula(law: Record, kinds: Typed) -> Law:
    values = dict(law.values)
    if law["type"] == "vanGenuchten" and law["m"] is None:
        if law["n"] <= 1:
            raise Invalid(
                f"{values['n']:g} is out of range; it must be above 1, as m is 1 - 1/n", law.at("n")
            )
        values["m"] = 1 - 1 / values["n"]
    if law["type"] == "brooksCorey":
        if law["entryHead"] == 0:
            raise Invalid("0 is out of range; give the head at which air enters", law.at("entryHead"))
        values["entryHead"] = abs(values["entryHead"])  # published with either sign
    if air_entry := values.get("airEntry"):
        values["airEntry"] = -abs(air_entry)
        if law["n"] * math.log(law["alpha"] * abs(air_entry)) * values["m"] > math.log(100):
            message = f"{air_entry:g} is out of range: the curve is all but dry there"
            raise Invalid(f"{message}; give a head nearer to 0, in the case's units", law.at("airEntry"))
    return _law(law["type"], replace(law, values=values), kinds.types[law["type"]])


def _law(name: str, record: Record, section: Section) -> Law:
    powers = {key.name: key.kind.powers for key in section.keys if isinstance(key.kind, Number)}
    return Law(
        name, tuple(Coefficient(key, record[key], *powers[key]) for key in powers if record[key] is not None)
    )


def _check_mualem(retention: Law, law: Record) -> None:
    values = {c.name: c.value for c in retention.coefficients if isinstance(c.value, float)}
    if retention.type == "gardner":
        message = "mualem needs vanGenuchten, brooksCorey or table retention, not gardner"
        raise Invalid(f"{message}; use power, gardner, haverkamp or table", law.at("type"))
    least = -2 / values.get("m", 1) - 2 / values.get("lambda", math.inf)
    if law["l"] <= least:
        message = f"{law['l']:g} is out of range: the conductivity would rise as the material dries"
        raise Invalid(f"{message}; it must be above {least:.4g}", law.at("l"))
