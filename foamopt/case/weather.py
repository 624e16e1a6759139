"""Rain less evaporation, from a dated table."""

from foamopt.case.dated import Calendar, Stretch
from foamopt.case.kinds import Context
from foamopt.case.model import Series
from foamopt.case.sections import Record
from foamopt.case.tables import keep_checksum, noting, sheet_of
from foamopt.reading.problems import Reported
from foamopt.tables.dates import show_date
from foamopt.tables.services import service_of
from foamopt.tables.sheet import Sheet
from foamopt.tables.units import Wanted

_NAMES = {
    "rain": r"(daily |total )?(rain|precip|prcp|prec\b|p$|niederschlag|neerslag|pluie)",
    "evaporation": r"(potential |reference )?(evap|p?et[0op]?\b|verdunstung|verdamping)",
}


def read_weather(record: Record, calendar: Calendar, context: Context) -> Series:
    if (units := context.units) is None:
        raise Reported
    sheet = sheet_of(record["file"], record, (), context, is_dated=True)
    dates = sheet.column(*record["date"]) if record["date"] else sheet.date_column
    if dates is None and not record["dateFormat"]:
        raise sheet.fault(
            0, "has no column of dates; write them as 2019-01-31, add dateFormat, or use type flux"
        )
    stretch = Stretch(sheet, dates or 0, record, calendar, context, is_stepwise=True)

    net, totals, used = [0.0] * len(stretch.times), [], []
    ends = [*stretch.times[1:], calendar.duration]
    for key, sign in (("rain", 1), ("evaporation", -1)):
        if (column := _column(sheet, record, key)) is None:
            totals.append(f"no {key}")
            continue
        rates = stretch.column(column, Wanted(units.name((1, -1))), record["unit"], is_weather=True)
        net = [sum_ + sign * rate for sum_, rate in zip(net, rates, strict=True)]
        total = sum(
            rate * (end - max(time, 0)) for rate, time, end in zip(rates, stretch.times, ends, strict=True)
        )
        totals.append(f"{total * units.metres * 1000:.1f} mm of {key}")
        used.append(sheet.label(column))

    keep_checksum(
        sheet, [*used, show_date(stretch.dates[0])], list(zip(stretch.times, net, strict=True)), context
    )
    span = f"{show_date(stretch.dates[0])} to {show_date(stretch.dates[-1])}"
    noting(sheet, context)(f"{' and '.join(totals)} from {span}")
    return Series(tuple(stretch.times), tuple(net), "step")


def _column(sheet: Sheet, record: Record, key: str) -> int | None:
    if record[key]:
        return (
            None
            if str(record[key][0]).lower() in ("off", "no", "none", "false")
            else sheet.column(*record[key])
        )
    if service := service_of(sheet):
        found = [sheet.labels.index(name) for name in getattr(service, key) if name in sheet.labels][:1]
    else:
        found = sheet.matching(_NAMES[key])
    if len(found) > 1 or (key == "rain" and not found):
        names = ", ".join(filter(None, sheet.labels))[:300] or "no names"
        raise sheet.header_fault(
            f'does not show which column is the {key}; add {key} "<column>". It has {names}'
        )
    return found[0] if found else None
