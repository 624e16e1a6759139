"""Reads ATMOSPH.IN, after TmIn and SetBC."""

import math
from dataclasses import dataclass, replace

from foamopt.hydrus.lines import Lines, Row, of_kind
from foamopt.hydrus.refusals import check_switches
from foamopt.hydrus.selector import Selector
from foamopt.reading.problems import Invalid, Report, Reported

_SWITCHES = "DailyVar SinusVar lLay lBCCycles lInterc lHeadInt"
_CHANGE_THE_FLOW = {
    "DailyVar": "generated daily variations of evaporation and transpiration",
    "SinusVar": "generated sinusoidal variations of the rain",
    "lBCCycles": "repeated cycles of the records",
    "lInterc": "interception",
    "lHeadInt": "heads that are interpolated between the records",
}
_RECORD = of_kind(float, "tAtm Prec rSoil rRoot hCritA rB hB ht")


@dataclass(frozen=True)
class Atmosphere:
    deepest_pond: float  # hCritS
    records: list[Row]  # each holds until its tAtm; the first from tInit, and the last until the run's end


def read_atmosphere(lines: Lines, selector: Selector, report: Report) -> Atmosphere:
    lines.seek("***")
    count = lines.row({"MaxAL": int}, is_whole=True)["MaxAL"]
    extinction = None
    if any(isinstance(value, bool) for value in lines.upcoming()[:1]):  # from version 4 on
        switches = lines.row(of_kind(bool, _SWITCHES), optional=3)
        check_switches(switches, _CHANGE_THE_FLOW, report)
        if any(switches.named.get(name) for name in ("lBCCycles", "lInterc")):
            raise Reported  # lines of their own follow
        extinction = lines.row({"rExtinct": float})["rExtinct"] if switches["lLay"] else None
    deepest_pond = lines.row({"hCritS": float}, is_whole=True)["hCritS"]
    records = _read_records(lines, count, selector.span, report)
    if extinction is not None:
        records = [_split_by_leaf_area(record, extinction) for record in records]
    return Atmosphere(deepest_pond, records)


def _read_records(lines: Lines, count: int, span: Row, report: Report) -> list[Row]:
    """Return those within the time span. Like HYDRUS, this reads up to the word 'end' whatever MaxAL is."""
    rows: list[Row] = []
    while lines.upcoming():
        row = lines.row(_RECORD)
        if rows and row["tAtm"] <= rows[-1]["tAtm"]:
            raise Invalid(f"does not come after {rows[-1]['tAtm']:g}; sort the records", row.at("tAtm"))
        if rows and (row.where.line != rows[-1].where.line + 1 or len(row.rest) != len(rows[0].rest)):
            raise Invalid(
                "this record or the one before has a value or a line too few or too many", row.where
            )
        rows.append(row)
    if not (records := [row for row in rows if row["tAtm"] > span["tInit"]]):
        raise Invalid(f"has no record after tInit, {span['tInit']:g}; add some", lines.where())
    if (last := records[-1])["tAtm"] < span["tMax"]:
        if len(rows) < count:
            raise Invalid(
                f"ends after {len(rows)} of its {count} records; add them, or correct MaxAL", last.where
            )
        message = f"the records end at {last['tAtm']:g}, before tMax, {span['tMax']:g}"
        report.warn(last.at("tAtm"), f"{message}; the case ends there too, as HYDRUS's run does")
    if len(rows) != count:
        report.warn(lines.where(), f"has {len(rows)} records, but MaxAL is {count}; check that none is lost")
    return records[: sum(row["tAtm"] < span["tMax"] for row in records) + 1]


def _split_by_leaf_area(record: Row, extinction: float) -> Row:
    """With lLay, rSoil holds all the evapotranspiration and rRoot the leaf area index, for Beer's law."""
    covered = 1 - math.exp(-max(extinction, 0.1) * max(record["rRoot"], 0))
    parts = {"rSoil": record["rSoil"] * (1 - covered), "rRoot": record["rSoil"] * covered}
    return replace(record, named={**record.named, **parts})
