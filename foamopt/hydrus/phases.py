"""Turns HYDRUS's boundary codes and records into phases, after BasInf, SetBC and Shift.

HYDRUS counts a flux upwards, and foamopt into the domain. A new phase starts where the kind of the surface's
condition changes, or its limit does.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from foamopt.hydrus.atmosphere import Atmosphere
from foamopt.hydrus.lines import Row
from foamopt.hydrus.nodes import Nodes
from foamopt.hydrus.refusals import unsupported
from foamopt.hydrus.selector import Selector
from foamopt.reading.problems import Invalid, Report, Where

_MOST_PHASES = 1000
_DEEPEST_POND, _DRIEST = 1e3, -1e6  # m: HYDRUS's users write 1e30 for no limit


@dataclass(frozen=True)
class Condition:
    """A boundary's entries in flowDict, but for its value."""

    type: str
    origin: str  # what it is in HYDRUS
    min_head: float | None = None
    max_head: float | None = None


@dataclass(frozen=True)
class Phase:
    """Each value holds from its time until the next. Everything is in the case's units."""

    times: list[float]  # since the phase's start; the last is its end, and has no value
    top: Condition
    top_values: list[float]
    bottom: Condition
    bottom_values: list[float]
    transpiration: list[float]


def phases_of(selector: Selector, nodes: Nodes, atmosphere: Atmosphere | None, report: Report) -> list[Phase]:
    records = atmosphere.records if atmosphere else []
    start, end = selector.span["tInit"], selector.span["tMax"]
    times = [start, *([min(record["tAtm"], end) for record in records] or [end])]
    count, scale = len(times) - 1, selector.time_scale

    if atmosphere and selector.top["TopInf"]:
        tops = _limit_drying(list(_varying_top(selector, atmosphere, report)), records, selector.units.metres)
    else:
        tops = [_constant_top(selector, nodes, records)] * count
    bottom, bottom_values = _bottom(selector, nodes, records)
    transpiration = _transpiration(selector, records) * (1 if selector.top["TopInf"] else count)
    bottom_values *= count // len(bottom_values)

    def converted(condition: Condition, values: list[float]) -> list[float]:
        return [value / scale for value in values] if condition.type == "flux" else values

    phases = []
    for top, group in groupby(range(count), lambda index: tops[index][0]):
        indices = list(group)
        first, after = indices[0], indices[-1] + 1
        phases.append(
            Phase(
                [(time - times[first]) * scale for time in times[first : after + 1]],
                top,
                converted(top, [value for _, value in tops[first:after]]),
                bottom,
                converted(bottom, bottom_values[first:after]),
                [rate / scale for rate in transpiration[first:after]],
            )
        )
    if len(phases) > _MOST_PHASES:
        what = f"a surface whose kind of condition, or hCritA, changes {len(phases) - 1:,} times"
        raise Invalid(unsupported(what, "give hCritA one value"), Where(records[0].where.file))
    return phases


def _constant_top(selector: Selector, nodes: Nodes, records: list[Row]) -> tuple[Condition, float]:
    top = selector.top
    _refuse_layer(top)
    if top["KodTop"] > 0:
        return Condition("head", "a constant head: the first node's"), _initial_head(selector, nodes, 0)
    if top["KodTop"] != -1 or selector.rates is None:
        raise Invalid(f"{top['KodTop']} is not known without TopInf; give 1 or -1", top.at("KodTop"))
    if any(abs(record["rSoil"]) - abs(record["Prec"]) != selector.rates["rTop"] for record in records):
        message = "differs from rSoil - Prec in ATMOSPH.IN, which HYDRUS-1D 4.08 puts in its place"
        raise Invalid(f"{message}; give both the same", selector.rates.at("rTop"))
    return Condition("flux", "a constant flux: -rTop"), -selector.rates["rTop"]


def _varying_top(
    selector: Selector, atmosphere: Atmosphere, report: Report
) -> Iterator[tuple[Condition, float]]:
    top, records = selector.top, atmosphere.records
    head = Condition("head", "a variable head: ht")
    is_atmospheric = top["KodTop"] < 0 and selector.processes["lVariabBC"]
    if not is_atmospheric:
        _refuse_layer(top)
    if top["KodTop"] > 0:
        yield from ((head, record["ht"]) for record in records)
    elif top["KodTop"] == 0:
        flux = Condition("flux", "a variable flux: -Prec", min_head=0)
        for record in records:
            if record["rSoil"] not in (1, -1):
                raise Invalid(
                    "with KodTop 0 this is 1 for a head, or -1 for a flux; correct it", record.at("rSoil")
                )
            yield (head, record["ht"]) if record["rSoil"] == 1 else (flux, -record["Prec"])
    else:
        for name in ("Prec", "rSoil"):
            if negative := next((record for record in records if record[name] < 0), None):
                report.warn(negative.at(name), "negative values are taken without their sign, as HYDRUS does")
        pond = min(atmosphere.deepest_pond, _DEEPEST_POND / selector.units.metres) if top["WLayer"] else 0.0
        flux = Condition("flux", "a variable flux: Prec - rSoil")
        if is_atmospheric:
            flux = Condition("flux", "the atmosphere: Prec - rSoil", min_head=0, max_head=pond)
        yield from ((flux, abs(record["Prec"]) - abs(record["rSoil"])) for record in records)


def _limit_drying(
    tops: list[tuple[Condition, float]], records: list[Row], metres: float
) -> list[tuple[Condition, float]]:
    """Give hCritA to the conditions that have a least head. It counts only while the surface dries."""
    drying = [top.min_head is not None and value < 0 for top, value in tops]
    ruling = next((record for record, dries in zip(records, drying, strict=True) if dries), None)
    limited = []
    for (top, value), record, dries in zip(tops, records, drying, strict=True):
        ruling = record if dries else ruling
        if ruling and ruling["hCritA"] == 0:
            raise Invalid("is 0, so the surface could not dry; give its largest suction", ruling.at("hCritA"))
        least = max(-abs(ruling["hCritA"]), _DRIEST / metres) if ruling else None
        limited.append((top if top.min_head is None else replace(top, min_head=least), value))
    return limited


def _bottom(selector: Selector, nodes: Nodes, records: list[Row]) -> tuple[Condition, list[float]]:
    """Return the condition, with one value or with one for each record."""
    bottom = selector.bottom
    if bottom["SeepF"] and bottom["FreeD"]:
        raise Invalid("is on together with FreeD; choose one of them", bottom.at("SeepF"))
    if bottom["SeepF"]:
        if (level := bottom.named.get("hSeep", 0)) > 0:
            raise Invalid(unsupported("a seepage face above a head of 0", "set it to 0"), bottom.at("hSeep"))
        suction = Condition("flux", "a seepage face: closed until the head reaches hSeep", max_head=level)
        return suction if level else Condition("seepage", "a seepage face"), [0.0]
    if bottom["FreeD"]:
        return Condition("freeDrainage" if selector.geometry["CosAlpha"] else "closed", "free drainage"), [
            0.0
        ]
    if bottom["BotInf"] and bottom["KodBot"] >= 0:
        return Condition("head", "a variable head: hB"), [record["hB"] for record in records]
    if bottom["BotInf"]:
        return Condition("flux", "a variable flux: rB"), [record["rB"] for record in records]
    if bottom["KodBot"] >= 0:
        return Condition("head", "a constant head: the last node's"), [_initial_head(selector, nodes, -1)]
    if bottom["KodBot"] != -1 or selector.rates is None:
        raise Invalid(f"{bottom['KodBot']} is not known here; give 1 or -1", bottom.at("KodBot"))
    return Condition("flux", "a constant flux: rBot"), [selector.rates["rBot"]]


def _transpiration(selector: Selector, records: list[Row]) -> list[float]:
    """Return a value for each record with TopInf, and else a single one."""
    if selector.top["TopInf"]:
        return [abs(record["rRoot"]) for record in records]
    constant = abs(selector.rates["rRoot"]) if selector.rates else 0.0
    if selector.processes["lSink"] and any(constant or record["rRoot"] for record in records):
        what = "transpiration under a constant surface and a variable bottom"
        raise Invalid(
            unsupported(what, "make the surface's condition variable too"), selector.top.at("TopInf")
        )
    return [constant]


def _initial_head(selector: Selector, nodes: Nodes, node: int) -> float:
    given = float(nodes.start[node])
    return selector.soils[nodes.material[node]].head(given) if selector.top["InitCond"] else given


def _refuse_layer(top: Row) -> None:
    if top["WLayer"]:
        raise Invalid(unsupported("a surface layer without the atmospheric condition"), top.at("WLayer"))
