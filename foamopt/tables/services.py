"""What the files of weather services leave unsaid: their columns' meanings, units and flags."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from foamopt.tables.sheet import Sheet


@dataclass(frozen=True)
class Service:
    name: str
    marks: tuple[str, ...]  # columns by which its files are known
    rain: tuple[str, ...]
    evaporation: tuple[str, ...]
    unit: str  # of a row's depth in those columns
    codes: dict[float, float] = field(default_factory=dict)  # numbers that stand for others
    whole_numbers: bool = False  # with decimals, the file is an extract in another unit
    attributes: str | None = None  # the suffix of the column whose second field is a quality flag


_SERVICES = (
    Service("KNMI", ("STN", "YYYYMMDD"), ("RH", "RD"), ("EV24",), "0.1 mm", {-1: 0}, whole_numbers=True),
    Service(
        "GHCN-Daily", ("STATION", "DATE"), ("PRCP",), (), "0.1 mm", {-9999: math.nan}, True, "_ATTRIBUTES"
    ),
    Service("DWD", ("STATIONS_ID", "MESS_DATUM"), ("RSK", "RS", "R1"), (), "mm", {-999: math.nan}),
)


def service_of(sheet: Sheet) -> Service | None:
    return next((one for one in _SERVICES if set(one.marks) <= set(sheet.labels)), None)


def failed_rows(sheet: Sheet, column: int) -> list[int]:
    """Those whose value the service doubts."""
    service = service_of(sheet)
    if not (
        service and service.attributes and (label := sheet.label(column) + service.attributes) in sheet.labels
    ):
        return []
    flags = (cell.split(",")[1:2] for cell in sheet.cells(sheet.labels.index(label)))
    return [row for row, flag in enumerate(flags) if flag and flag[0].strip()]
