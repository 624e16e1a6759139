"""Reads SELECTOR.IN, after BasInf, MatIn and TmIn, and names what foamopt cannot follow."""

from dataclasses import dataclass

from foamopt.case.model import METRES, Units
from foamopt.hydrus.lines import Lines, Row, of_kind
from foamopt.hydrus.refusals import check_switches, unsupported
from foamopt.hydrus.soils import Soil, read_soils
from foamopt.reading.problems import Invalid, Report, Reported, shorten

# The case's unit for each of HYDRUS's, and how many of it make one.
_TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "seconds"), ("s", 1)),
    **dict.fromkeys(("min", "minutes"), ("min", 1)),
    **dict.fromkeys(("h", "hour", "hours"), ("h", 1)),
    **dict.fromkeys(("d", "day", "days"), ("d", 1)),
    **dict.fromkeys(("year", "years"), ("d", 365)),
}
_PROCESSES = "lWat lChem lTemp lSink lRoot lShort lWDep lScreen lVariabBC lEquil lInverse"
_FURTHER_PROCESSES = "lSnow lHP1 lMeteo lVapor lActiveU lFluxes lIrrig lPart lCosmic"
# What each switch turns on.
_CHANGE_THE_FLOW = {
    "lWDep": "hydraulic properties that depend on the temperature",
    "lSnow": "snow",
    "lMeteo": "evapotranspiration from the meteorological data of METEO.IN",
    "lVapor": "vapour flow",
    "lIrrig": "triggered irrigation",
    "qGWLF": "deep drainage by the groundwater level",
    "DrainF": "horizontal drains by Hooghoudt's or Ernst's formula",
}
_LEAVE_THE_FLOW = {
    "lChem": "solute transport is left out",
    "lTemp": "heat transport is left out",
    "lHP1": "the geochemistry of HP1 is left out",
    "lPart": "particle tracking is left out",
    "lCosmic": "cosmic-ray neutrons are left out",
    "lInverse": "the inverse solution is left out, so the materials have its initial estimates",
}


@dataclass(frozen=True)
class Selector:
    """Blocks A to C. Rates and times are in the project's own time unit."""

    heading: str
    units: Units  # of the case
    time_scale: float  # the case's time units in one of the project's
    processes: Row
    geometry: Row
    top: Row
    bottom: Row
    rates: Row | None  # the constant fluxes
    soils: list[Soil]
    span: Row

    @property
    def has_records(self) -> bool:
        """Whether HYDRUS reads ATMOSPH.IN."""
        return bool(self.top["TopInf"] or self.bottom["BotInf"] or self.processes["lVariabBC"])


def read_selector(lines: Lines, report: Report) -> Selector:
    """Read as far as the time span. `lines` is then before the block of the roots."""
    lines.seek("***")
    lines.text()
    heading = lines.text()
    lines.seek("LUnit")
    units, time_scale = _read_units(lines)
    processes = _read_processes(lines, report)
    geometry = lines.row({"NMat": int, "NLay": int, "CosAlpha": float}, is_whole=True)
    if not 0 <= geometry["CosAlpha"] <= 1:
        message = "foamopt has no centrifuge, and no column that is upside down; give a value from 0 to 1"
        report.error(geometry.at("CosAlpha"), message)

    lines.seek("***")
    lines.row({"MaxIt": int, "TolTh": float, "TolH": float})
    top = lines.row({"TopInf": bool, "WLayer": bool, "KodTop": int, "InitCond": bool})
    bottom = lines.row(
        of_kind(bool, "BotInf qGWLF FreeD SeepF") | {"KodBot": int, "DrainF": bool, "hSeep": float},
        optional=2,
    )
    for row in (top, bottom):
        check_switches(row, _CHANGE_THE_FLOW, report)
    rates = lines.row(of_kind(float, "rTop rBot rRoot")) if _has_rates(top, bottom) else None
    if bottom["qGWLF"] or bottom.named.get("DrainF"):
        raise Reported  # lines of their own follow
    lines.row(of_kind(float, "hTab1 hTabN"), is_whole=True)
    soils = read_soils(lines, geometry["NMat"], units, time_scale, report)

    lines.seek("***")
    lines.row(of_kind(float, "dt dtMin dtMax DMul DMul2 ItMin ItMax MPL"))
    span = lines.row(of_kind(float, "tInit tMax"), is_whole=True)
    if span["tMax"] <= span["tInit"]:
        raise Invalid(f"does not come after tInit, {span['tInit']:g}; correct it", span.at("tMax"))
    return Selector(heading, units, time_scale, processes, geometry, top, bottom, rates, soils, span)


def _read_units(lines: Lines) -> tuple[Units, float]:
    given = {}
    for name, known in (("LUnit", METRES), ("TUnit", _TIME_UNITS)):
        if (unit := lines.text().lower()) not in known:
            raise Invalid(f"'{shorten(unit)}' is not known; use one of {', '.join(known)}", lines.where(name))
        given[name] = unit
    lines.text()  # the unit of mass
    time, scale = _TIME_UNITS[given["TUnit"]]
    return Units(given["LUnit"], time), scale


def _read_processes(lines: Lines, report: Report) -> Row:
    rows = [first := lines.row(of_kind(bool, _PROCESSES), optional=1)]
    if any(isinstance(value, bool) for value in lines.upcoming()[:1]):  # from version 3 on
        rows.append(lines.row(of_kind(bool, _FURTHER_PROCESSES), optional=8))
    for row in rows:
        check_switches(row, _CHANGE_THE_FLOW, report)
        for name in (name for name in _LEAVE_THE_FLOW if row.named.get(name)):
            report.warn(row.at(name), f"{_LEAVE_THE_FLOW[name]}; only the water flow is imported")
    if not first["lWat"]:
        report.error(first.at("lWat"), "the project solves no water flow; turn that on in HYDRUS")
    if first["lRoot"] and first["lSink"]:
        report.error(first.at("lRoot"), unsupported("root growth"))
    elif first["lRoot"]:
        report.warn(first.at("lRoot"), "root growth is left out, as the roots take no water")
    return first


def _has_rates(top: Row, bottom: Row) -> bool:
    special = any(bottom.named.get(name) for name in ("BotInf", "qGWLF", "FreeD", "SeepF", "DrainF"))
    return bool((not top["TopInf"] and top["KodTop"] == -1) or (not special and bottom["KodBot"] == -1))
