"""Reads the roots of SELECTOR.IN, after SinkIn, with their meaning in SetSnk and FAlfa."""

from dataclasses import dataclass

import numpy as np

from foamopt.hydrus.column import Table, shortest_table
from foamopt.hydrus.lines import Lines, Row, of_kind
from foamopt.hydrus.nodes import Nodes
from foamopt.hydrus.refusals import check_switches, unsupported
from foamopt.hydrus.selector import Selector
from foamopt.reading.problems import Invalid, Report, Reported

_NEVER = 1000.0  # m: a head that no root zone reaches
_SHARP = 0.001  # m: the width of the ramp that stands for a jump in the uptake


@dataclass(frozen=True)
class Roots:
    """The entries of flowDict's roots, but for the transpiration."""

    deepest: float  # as z
    density: Table
    stress: list[float]
    demands: list[float]  # empty where the third head is fixed


def read_roots(lines: Lines, selector: Selector, nodes: Nodes, report: Report) -> Roots | None:
    if not selector.processes["lSink"]:
        return None
    lines.seek("ROOT WATER UPTAKE")
    model = lines.row({"Model": int})
    _check_compensation(model, lines.version, selector, nodes, report)
    if model["Model"] != 0:
        report.error(model.at("Model"), unsupported("the S-shaped stress response", "choose Feddes's"))
        raise Reported
    feddes = lines.row(of_kind(float, "P0 P2H P2L P3 r2H r2L"))
    optima = lines.row({f"POptm({index + 1})": float for index in range(len(selector.soils))})
    if selector.processes["lChem"]:
        check_switches(lines.row({"lSolRed": bool}), {"lSolRed": "salinity stress"}, report)

    if not len(rooted := np.flatnonzero(nodes.roots)):
        report.warn(nodes.where, "Beta is 0 at every node, so there are no roots, as in HYDRUS")
        return None
    if 0 < selector.geometry["CosAlpha"] < 1:
        report.error(
            selector.geometry.at("CosAlpha"), unsupported("roots in an inclined column", "set it to 1")
        )
    fullest = {optima[f"POptm({material + 1})"] for material in nodes.material[rooted]}
    if len(fullest) > 1:
        raise Invalid(unsupported("a POptm for each material", "give the rooted ones the same"), optima.where)

    high, low, wilting = (-abs(feddes[name]) for name in ("P2H", "P2L", "P3"))
    wet, full = _wet_heads(feddes, fullest.pop(), selector.units.metres, report)
    if not all(full >= third > wilting for third in (high, low)):
        raise Invalid("the heads are out of order; let POptm, P2H or P2L, and P3 fall", feddes.where)
    demands = [
        max(rate, 0) / selector.time_scale for rate in (feddes["r2H"], min(feddes["r2H"], feddes["r2L"]))
    ]
    zone = slice(min(rooted[-1] + 2, len(nodes.z)))
    return Roots(
        float(nodes.z[zone][-1]),
        shortest_table(nodes.z[zone], nodes.roots[zone]),
        [wet, full, high, wilting] if high == low else [wet, full, high, low, wilting],
        [] if high == low else demands,
    )


def _check_compensation(model: Row, version: int, selector: Selector, nodes: Nodes, report: Report) -> None:
    """OmegaC follows a cRootMax for each solute. phydrus writes one of those even without solutes."""
    if version < 3 or not model.rest:
        return
    last = model.rest[-1]
    index = last if selector.processes["lChem"] else model.rest[min(nodes.solutes, len(model.rest) - 1)]
    if index < 1:
        report.error(model.at("OmegaC"), unsupported("compensated root uptake", "set OmegaC to 1"))
    elif last < 1:
        message = f"without solutes HYDRUS reads it as {index:g}, and not as {last:g}"
        report.warn(model.at("OmegaC"), f"{message}; so the uptake is not compensated, there or here")


def _wet_heads(feddes: Row, full: float, metres: float, report: Report) -> tuple[float, float]:
    """Return the heads of no uptake and of full uptake on the wet side."""
    if (wet := -abs(feddes["P0"])) > full:
        return wet, full
    if full == 0 and wet == 0:  # roots that take water from saturated soil too
        return 2 * _NEVER / metres, _NEVER / metres
    message = f"is not above POptm, so the uptake ends abruptly at the head {full:g}"
    report.warn(feddes.at("P0"), f"{message}; here it fades out over the next millimetre")
    return full + _SHARP / metres, full
