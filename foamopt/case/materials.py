"""Materials and their laws, from materialProperties."""

from __future__ import annotations

import math
from itertools import pairwise

from foamopt.case import schema
from foamopt.case.kinds import Context, Number
from foamopt.case.model import Coefficient, Law, Material
from foamopt.case.sections import Record, Typed
from foamopt.case.tables import table_of
from foamopt.reading.problems import Invalid, Reported

_ROUNDING = 2e-3  # how far a measured value may stray beyond the range from 0 to 1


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
            laws[key] = _table(record[key], record, context) if is_table else _formula(record[key], kinds)
    residual = _residual_saturation(record)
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
    )


def _residual_saturation(record: Record) -> float:
    content = record["residualWaterContent"]
    if content is None:
        return float(record["residualSaturation"])
    if content >= record["porosity"]:
        message = f"{content:g} is out of range; it must be below the porosity, {record['porosity']:g}"
        raise Invalid(message, record.at("residualWaterContent"))
    return float(content / record["porosity"])


def _formula(law: Record, kinds: Typed) -> Law:
    keys = kinds.types[law["type"]].keys
    values = {key.name: law[key.name] for key in keys}
    if law["type"] == "vanGenuchten" and values["m"] is None:
        if values["n"] <= 1:
            raise Invalid(
                f"{values['n']:g} is out of range; it must be above 1, as m is 1 - 1/n", law.at("n")
            )
        values["m"] = 1 - 1 / values["n"]
    if law["type"] == "brooksCorey":
        if values["entryHead"] == 0:
            raise Invalid("0 is out of range; give the head at which air enters", law.at("entryHead"))
        values["entryHead"] = abs(values["entryHead"])  # published with either sign
    powers = {key.name: key.kind.powers[0] for key in keys if isinstance(key.kind, Number)}
    return Law(law["type"], tuple(Coefficient(name, value, powers[name]) for name, value in values.items()))


def _check_mualem(retention: Law, law: Record) -> None:
    values = {c.name: c.value for c in retention.coefficients if isinstance(c.value, float)}
    if retention.type not in ("vanGenuchten", "brooksCorey"):
        message = f"mualem needs vanGenuchten or brooksCorey retention, not {retention.type}"
        raise Invalid(f"{message}; use power, gardner, haverkamp or table", law.at("type"))
    least = -2 / values["m"] if retention.type == "vanGenuchten" else -2 - 2 / values["lambda"]
    if law["l"] <= least:
        message = f"{law['l']:g} is out of range: the conductivity would rise as the material dries"
        raise Invalid(f"{message}; it must be above {least:.4g}", law.at("l"))


def _table(law: Record, material: Record, context: Context) -> Law:
    table = table_of(law, "values", context)
    quantity = law["quantity"]
    dry, wet = _ends(quantity, material)
    order = sorted(range(len(table.rows)), key=lambda index: table.rows[index][0])
    for index in order:
        head, value = table.rows[index]
        if head > 0:
            raise table.fault(index, f"the head {head:g} is above 0; write a suction as a negative head")
        if not -_ROUNDING <= (value - dry) / (wet - dry) <= 1 + _ROUNDING:
            message = f"{value:g} is outside the range from {dry:g} to {wet:g} of 'quantity {quantity}'"
            raise table.fault(index, f"{message}; correct it, or set quantity to what the table holds")
    for drier, wetter in pairwise(order):
        (head, value), (next_head, next_value) = table.rows[drier], table.rows[wetter]
        if next_head == head:
            raise table.fault(wetter, f"the head {head:g} is given twice; remove one row")
        if next_value < value:
            message = f"the curve falls from {value:g} to {next_value:g} as the head rises"
            raise table.fault(wetter, f"{message}; smooth the measurements so that it never does")
    heads = [table.rows[index][0] for index in order]
    values = [min(max((table.rows[index][1] - dry) / (wet - dry), 0.0), 1.0) for index in order]
    last = table.rows[order[-1]][1]
    # A curve may stop short of saturation, unless it then looks like another quantity than the default.
    is_plausible = values[-1] >= 0.9 and not math.isclose(last, material["porosity"], rel_tol=0.02)
    if values[-1] >= 1 - _ROUNDING:
        values[-1] = 1.0
    elif heads[-1] < 0 and (is_plausible or "quantity" in law.entries):
        heads.append(0.0)
        values.append(1.0)
    else:
        message = f"the curve ends at {last:g}, but 'quantity {quantity}' is {wet:g} at saturation"
        raise table.fault(order[-1], f"{message}; end it with (0 {wet:g}), or set quantity to what it holds")
    if len(heads) < 2 or (values[0] == 1 and quantity not in ("relative", "absolute")):
        raise table.fault(order[0], "the curve has no unsaturated part; add rows at lower heads")
    return Law("table", (Coefficient("heads", tuple(heads), 1), Coefficient("values", tuple(values))))


def _ends(quantity: str, material: Record) -> tuple[float, float]:
    """A table's value in the driest state and at saturation."""
    if quantity == "absolute":
        if material["K0"] != (k := material["K0"][0], 0, 0, k, 0, k):
            raise Invalid("'quantity absolute' needs a single K0; divide the values by K0 and use relative")
        return 0.0, material["K0"][0]
    if quantity in ("saturation", "waterContent"):
        scale = material["porosity"] if quantity == "waterContent" else 1.0
        return _residual_saturation(material) * scale, scale
    return 0.0, 1.0
