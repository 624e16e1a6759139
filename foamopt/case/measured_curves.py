"""A retention or conductivity law from a table, taken as it was measured."""

import math
from dataclasses import replace

from foamopt.case.kinds import Context
from foamopt.case.model import Coefficient, Law
from foamopt.case.sections import Record
from foamopt.case.tables import Measurements, read_pairs
from foamopt.reading.problems import Invalid
from foamopt.tables.curves import Rows, as_heads, is_monotone, monotone
from foamopt.tables.quantities import CONDUCTIVITY, CONTENT, HEAD, SHARE

# As shares of the curve's range: how far a value may lie beyond its ends, and from the smoothed curve.
_ROUNDING, _OVERSHOOT, _SCATTER = 2e-3, 0.05, 0.25
# What a file's column is read as. A content's range is the material's, and is checked here.
_QUANTITIES = {"absolute": CONDUCTIVITY, "waterContent": replace(CONTENT, beyond="")}


def read_curve(law: Record, material: Record, context: Context) -> Law:
    quantity = law["quantity"]
    is_conductivity = quantity in ("relative", "absolute")
    table = read_pairs(law, "values", (HEAD, _QUANTITIES.get(quantity, SHARE)), context)
    dry, wet = _ends(quantity, material)
    rows = _rising(table, is_conductivity, context)
    for index, (_, value) in enumerate(table.rows):
        smoothed = min(max(value, rows[0][1]), rows[-1][1])
        if not -_OVERSHOOT <= (smoothed - dry) / (wet - dry) <= 1 + _OVERSHOOT:
            message = f"{value:g} is outside the range from {dry:g} to {wet:g} of 'quantity {quantity}'"
            raise table.fault(index, f"{message}; correct it, or set quantity to what the table holds")

    heads = [head for head, _ in rows]
    shares = [(value - dry) / (wet - dry) for _, value in rows]
    values, last = [min(max(share, 0.0), 1.0) for share in shares], rows[-1][1]
    wettest, driest = (
        pick(range(len(table.rows)), key=lambda i: -abs(table.rows[i][0])) for pick in (max, min)
    )
    # A curve may stop short of saturation, unless it then looks like another quantity than the default.
    is_plausible = values[-1] >= 0.9 and not math.isclose(last, material["porosity"], rel_tol=0.02)
    if values[-1] >= 1 - (_OVERSHOOT if heads[-1] == 0 else _ROUNDING):
        values[-1] = 1.0
    elif heads[-1] < 0 and (is_plausible or "quantity" in law.entries):
        heads.append(0.0)
        values.append(1.0)
    else:
        message = f"the curve ends at {last:g}, but 'quantity {quantity}' is {wet:g} at saturation"
        raise table.fault(wettest, f"{message}; end it with (0 {wet:g}), or set quantity to what it holds")
    if len(heads) < 2 or (values[0] == 1 and not is_conductivity):
        raise table.fault(driest, "the curve has no unsaturated part; add rows at lower heads")
    if max(abs(share - value) for share, value in zip(shares, values, strict=False)) > _ROUNDING:
        message = f"runs from {rows[0][1]:g} to {last:g}, and is brought into the range {dry:g} to {wet:g}"
        context.report.warn(table.where, message)
    return Law("table", (Coefficient("heads", tuple(heads), 1), Coefficient("values", tuple(values))))


def _rising(table: Measurements, in_logarithms: bool, context: Context) -> Rows:
    given = [head for head, _ in table.rows]
    if (heads := as_heads(given)) != given:
        context.report.note(table.where, "the heads are positive, and are taken as suctions")
    for index in (index for index, head in enumerate(heads) if head > 0):
        raise table.fault(
            index, f"the head {heads[index]:g} is above 0; write every suction as a negative head"
        )
    rows = [(head, value) for head, (_, value) in zip(heads, table.rows, strict=True)]
    if is_monotone(sorted(rows)):
        return sorted(rows)

    smoothed, scatter = monotone(rows, in_logarithms=in_logarithms)
    if (most := max(scatter)) > _SCATTER:
        message = "the curve falls as the head rises, by more than scatter explains"
        raise table.fault(
            scatter.index(most), f"{message}; correct or remove the row, and keep to one branch"
        )
    message = (
        f"repeats and scatter are smoothed to a curve that never falls, by at most {most:.1%} of its range"
    )
    context.report.note(table.where, message)
    return smoothed


def residual_saturation(record: Record) -> float:
    content = record["residualWaterContent"]
    if content is None:
        return float(record["residualSaturation"])
    if content >= record["porosity"]:
        message = f"{content:g} is out of range; it must be below the porosity, {record['porosity']:g}"
        raise Invalid(message, record.at("residualWaterContent"))
    return float(content / record["porosity"])


def _ends(quantity: str, material: Record) -> tuple[float, float]:
    """A table's value in the driest state and at saturation."""
    if quantity == "absolute":
        if material["K0"] != (k := material["K0"][0], 0, 0, k, 0, k):
            raise Invalid("'quantity absolute' needs a single K0; divide the values by K0 and use relative")
        return 0.0, material["K0"][0]
    if quantity in ("saturation", "waterContent"):
        scale = material["porosity"] if quantity == "waterContent" else 1.0
        return residual_saturation(material) * scale, scale
    return 0.0, 1.0
