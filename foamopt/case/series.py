"""A value over the time of a phase."""

import math
from itertools import pairwise
from typing import Any

from foamopt.case.dated import Calendar, Stretch, fill_gaps
from foamopt.case.kinds import Context
from foamopt.case.model import Series
from foamopt.case.sections import Record
from foamopt.case.tables import TIMES, Measurements, inline_table, keep_checksum, noting, sheet_of
from foamopt.reading.problems import Invalid, Reported
from foamopt.tables.columns import in_unit, two_columns, unit_of
from foamopt.tables.gaps import usual_interval
from foamopt.tables.numbers import flags_among, read_numbers
from foamopt.tables.sheet import Sheet, is_number
from foamopt.tables.units import Wanted


def read_series(record: Record, key: str, is_head: bool, calendar: Calendar, context: Context) -> Series:
    """Of a head or a level, or else of a flux."""
    if table := inline_table(record, key):
        return _checked(table, record, key, calendar)
    if (units := context.units) is None:
        raise Reported
    wanted = Wanted(units.length, True) if is_head else Wanted(units.name((1, -1)))
    sheet = sheet_of(record["file"] or record[key], record, record["columns"] or (), context)
    chosen = [sheet.column(choice) for choice in record["columns"] or ()]
    if (sheet.date_column is not None and chosen[:1] in ([], [sheet.date_column])) or record["dateFormat"]:
        return _from_dates(sheet, chosen, record, wanted, calendar, context)
    if "start" in record.entries:
        raise Invalid("is for a file with dates; remove it", record.at("start"))

    columns = two_columns(sheet, record["columns"], TIMES)
    times, values = read_numbers(sheet, columns, may_lack=columns[1:])
    note = noting(sheet, context)
    times = in_unit(sheet, columns[0], times, unit_of(sheet, columns[0]), Wanted(units.time), note)
    flags = flags_among(values, are_heads=is_head)
    values = [math.nan if value in flags else value for value in values]
    values = fill_gaps(sheet, columns[1], times, values, range(len(times)), record["gaps"], context)
    values = in_unit(sheet, columns[1], values, unit_of(sheet, columns[1], record["unit"]), wanted, note)

    table = Measurements(list(zip(times, values, strict=True)), sheet.where, sheet.lines)
    keep_checksum(sheet, record["columns"] or (), table.rows, context)
    series = _checked(table, record, key, calendar)
    _warn_if_short(series, table, calendar.duration, context)
    return series


def _checked(table: Measurements, record: Record, key: str, calendar: Calendar) -> Series:
    times, values = zip(*table.rows, strict=True)
    for index, (earlier, later) in enumerate(pairwise(times), 1):
        if later <= earlier:
            cure = "for a jump, use interpolation step" if later == earlier else "sort the rows by time"
            raise table.fault(index, f"the time {later:g} does not come after {earlier:g}; {cure}")
    if len(times) > 1 and calendar.duration == 0:
        raise Invalid("a steady phase needs a constant value; give one number", record.at(key))
    if len(times) > 1 and times[0] >= calendar.duration:
        raise table.fault(0, "the table starts after the phase has ended; count times from the phase's start")
    return Series(times, values, record["interpolation"])


def _warn_if_short(series: Series, table: Measurements, duration: float, context: Context) -> None:
    times, slack = list(series.times), 1e-6 * duration
    if len(times) < 2:
        return

    def warn(index: int, message: str) -> None:
        context.report.warn(table.where._replace(line=table.lines[index]), message)

    if times[0] > slack:
        warn(
            0,
            f"starts at the time {times[0]:g}, so its first value is also used before that; add a row for 0",
        )
    last_interval = times[-1] - times[-2] if series.interpolation == "step" else 0
    if times[-1] + last_interval < duration - slack:
        message = f"ends at the time {times[-1]:g}, but the phase lasts {duration:g}"
        warn(
            -1,
            f"{message}, so its last value, {series.values[-1]:g}, is held; add rows, or shorten the phase",
        )
    if len(times) > 7 and (usual := usual_interval(times)):
        jumps = [i for i, (a, b) in enumerate(pairwise(times), 1) if b - a > 1.5 * usual and a < duration]
        if 0 < len(jumps) <= len(times) // 8:
            message = f"has no rows between the times {times[jumps[0] - 1]:g} and {times[jumps[0]]:g}"
            warn(jumps[0], f"{message}, where the others are {usual:g} apart; add them, if that is a gap")


def _from_dates(
    sheet: Sheet, chosen: list[int], record: Record, wanted: Wanted, calendar: Calendar, context: Context
) -> Series:
    dates = chosen[0] if chosen else sheet.date_column or 0
    others = chosen[1:] or [i for i, cell in enumerate(sheet.rows[-1]) if i != dates and is_number(cell)]
    if len(others) != 1:
        raise sheet.header_fault(
            'does not have just one column of numbers; choose, as in columns ("date" "rain")'
        )
    is_amount = not wanted.is_head and Stretch.holds_depths(sheet, others[0], record["unit"])
    interpolation: Any = (
        record["interpolation"] if "interpolation" in record.entries or not is_amount else "step"
    )
    if is_amount and interpolation != "step":
        raise Invalid("the file holds a depth for each row, which needs step", record.at("interpolation"))
    stretch = Stretch(sheet, dates, record, calendar, context, is_stepwise=interpolation == "step")
    values = stretch.column(others[0], wanted, record["unit"])
    keep_checksum(sheet, record["columns"] or (), list(zip(stretch.times, values, strict=True)), context)
    return Series(tuple(stretch.times), tuple(values), interpolation)
