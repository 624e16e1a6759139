"""What the files of weather services and loggers leave unsaid: their columns, units, flags and stamps.

docs/measurements.md says what each was checked against.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Literal

from foamopt.tables.sheet import Sheet

_MISSING = math.nan


@dataclass(frozen=True)
class Service:
    name: str
    marks: tuple[str, ...]  # cells of the header, or of the lines above it, by which its files are known
    rain: tuple[str, ...] = ()  # of several, the first that the file has is taken
    evaporation: tuple[str, ...] = ()
    on_request: tuple[str, ...] = ()  # columns in the same unit that are used only if the case names them
    unit: str | None = None  # of those columns, if their headers name none
    codes: dict[float, float] = field(default_factory=dict)  # numbers in them that stand for others
    whole_numbers: bool = False  # with decimals, the file is an extract in another unit
    # Whether a stamp ends its row's interval: always, or in files with several rows a day.
    stamps_end: Literal["never", "always", "timed"] = "never"
    read_at: float = 0  # the hour of its date at which a daily row ends
    in_utc: bool = False
    totals: tuple[str, str] | None = None  # the columns of a total over several days, and of their number
    attributes: str | None = None  # the suffix of the columns of flags; without them it may be an extract
    doubts: dict[str, str] = field(default_factory=dict)  # patterns of those flags, and what they mean

    def covers(self, label: str) -> bool:
        """Tell whether the service fixes this column's unit and flags."""
        return self.unit is not None and label in (*self.rain, *self.evaporation, *self.on_request)


_KNMI = Service(
    "KNMI",
    ("STN", "YYYYMMDD"),
    rain=("RH",),
    evaporation=("EV24",),
    unit="0.1 mm",
    codes={-1: 0},
    whole_numbers=True,
    stamps_end="timed",
    in_utc=True,
)
_SERVICES = (
    replace(_KNMI, marks=("STN", "YYYYMMDD", "RD"), rain=("RD",), stamps_end="always", read_at=8),
    _KNMI,
    Service(
        "GSOD",
        ("STATION", "DATE", "PRCP", "FRSHTT"),
        rain=("PRCP",),
        unit="in",
        codes={99.99: _MISSING},
        in_utc=True,
        attributes="_ATTRIBUTES",
        doubts={"I": "was not reported, and is given as 0,"},
    ),
    Service(
        "GHCN-Daily",
        ("STATION", "DATE", "PRCP"),
        rain=("PRCP",),
        on_request=("EVAP", "MDPR"),
        unit="0.1 mm",
        codes={-9999: _MISSING, 9999: _MISSING},
        whole_numbers=True,
        totals=("MDPR", "DAPR"),
        attributes="_ATTRIBUTES",
        doubts={r"[^,]*,\s*[^,\s]": "failed a quality check", "P,": "is missing, and presumed to be 0,"},
    ),
    Service(
        "DWD",
        ("STATIONS_ID", "MESS_DATUM"),
        rain=("RSK", "RS", "R1", "RWS_10"),
        unit="mm",
        codes={-999: _MISSING},
        stamps_end="timed",
    ),
    Service(
        "Bureau of Meteorology",
        ("Product code", "Rainfall amount (millimetres)"),
        rain=("Rainfall amount (millimetres)",),
        unit="mm",
        stamps_end="always",
        read_at=9,
        totals=("Rainfall amount (millimetres)", "Period over which rainfall was measured (days)"),
    ),
    Service(
        "NASA POWER", ("YEAR", "DOY", "PRECTOTCORR"), ("PRECTOTCORR",), unit="mm/d", codes={-999: _MISSING}
    ),
    Service(
        "Open-Meteo", ("utc_offset_seconds",), ("precipitation", "precipitation_sum"), stamps_end="timed"
    ),
    Service("Campbell TOA5", ("TOA5",), stamps_end="always"),
)
_UNKNOWN = Service("", ())


def service_of(sheet: Sheet) -> Service:
    """Return the service whose layout the sheet has. Any other sheet gets one that says nothing."""
    return next((one for one in _SERVICES if sheet.marks.issuperset(one.marks)), _UNKNOWN)
