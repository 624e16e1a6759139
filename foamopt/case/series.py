"""A value over the time of a phase."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import pairwise
from typing import Literal

from foamopt.case.dated import Calendar, Stretch, stamps_of
from foamopt.case.kinds import Context
from foamopt.case.model import Series, Units
from foamopt.case.sections import Record
from foamopt.case.tables import (
    Measurements,
    column_of,
    inline_table,
    keep_checksum,
    naming_entry,
    request_for,
    sheet_of,
)
from foamopt.reading.problems import Invalid
from foamopt.tables.columns import Column, Request, two_columns
from foamopt.tables.gaps import GAP, filled, report_gaps, usual_interval
from foamopt.tables.headers import read_header
from foamopt.tables.quantities import FLUX, HEAD, RAIN, TIME, Quantity
from foamopt.tables.readings import Used
from foamopt.tables.sheet import Sheet
from foamopt.tables.splitting import is_number
from foamopt.tables.weather import beyond_nature

Interpolation = Literal["linear", "step"]


def read_series(record: Record, key: str, quantity: Quantity, calendar: Calendar, context: Context) -> Series:
    """Read the entry `key`, or the file in its place."""
    if table := inline_table(record, key):
        return _checked(table, record["interpolation"], record, key, calendar)
    with naming_entry(record):
        sheet = sheet_of(record["file"] or record[key], record, record["columns"] or (), context)
        chosen = [sheet.column(choice) for choice in record["columns"] or ()]
        if (sheet.date_column is not None and chosen[:1] in ([], [sheet.date_column])) or record[
            "dateFormat"
        ]:
            return _from_dates(sheet, chosen, record, quantity, calendar, context)
        if "start" in record.entries:
            raise Invalid("is for a file with dates; remove it", record.at("start"))
        return _from_times(sheet, record, key, quantity, calendar, context)


def _request(sheet: Sheet, index: int, quantity: Quantity, record: Record, context: Context) -> Request:
    is_rain = quantity is FLUX and read_header(sheet.label(index)).names(RAIN)
    request = request_for(RAIN if is_rain else quantity, record["unit"], context)
    return replace(request, may_lack=True, may_flag=True, cumulative=record["cumulative"])


def _interpolation(record: Record, *, holds: bool) -> Interpolation:
    """Return the entry, or else step where a row `holds` for its interval."""
    if "interpolation" not in record.entries:
        return "step" if holds or record["stamps"] else "linear"
    if record["stamps"] and record["interpolation"] != "step":
        raise Invalid("is for rows that hold for an interval; set interpolation step", record.at("stamps"))
    return "step" if record["interpolation"] == "step" else "linear"


def _from_dates(
    sheet: Sheet, chosen: list[int], record: Record, quantity: Quantity, calendar: Calendar, context: Context
) -> Series:
    stamps = stamps_of(sheet, chosen[0] if chosen else sheet.date_column or 0, record, context)
    sample = sheet.rows[:: len(sheet.rows) // 100 + 1]
    others = chosen[1:] or [
        *{i for row in sample for i, cell in enumerate(row) if i not in stamps.columns and is_number(cell)}
    ]
    if len(others) != 1:
        raise sheet.header_fault(
            'does not have just one column of numbers; choose, as in columns ("date" "rain")'
        )
    interpolation = _interpolation(record, holds=quantity is not HEAD)
    requests = {others[0]: _request(sheet, others[0], quantity, record, context)}
    stretch = Stretch(sheet, stamps, requests, record, calendar, context, is_stepwise=interpolation == "step")
    if stretch.columns[0].is_amount and interpolation != "step":
        raise Invalid("the file holds a depth for each row, which needs step", record.at("interpolation"))
    values = stretch.values(stretch.columns[0])
    keep_checksum(sheet, record["columns"] or (), zip(stretch.times, values, strict=True), context)
    return Series(tuple(stretch.times), tuple(values), interpolation)


def _from_times(
    sheet: Sheet, record: Record, key: str, quantity: Quantity, calendar: Calendar, context: Context
) -> Series:
    first, second = two_columns(sheet, record["columns"], TIME)
    clock = column_of(sheet, first, request_for(TIME, None, context), context)
    column = column_of(sheet, second, _request(sheet, second, quantity, record, context), context)
    times, numbers = clock.values, column.numbers
    if all(map(math.isnan, numbers)) and record["gaps"] in ("previous", "interpolate"):
        raise sheet.header_fault(f"column {column.name} has no values; choose another")
    if report_gaps(column, numbers, range(len(times)), (), record["gaps"], context.report):
        numbers = filled(times, numbers, record["gaps"])
    rows = list(zip(times, column.converted(numbers), strict=True))
    table = Measurements(rows, sheet.where._replace(entry=record.where.entry), sheet.lines)
    keep_checksum(sheet, record["columns"] or (), rows, context)

    series = _checked(table, _interpolation(record, holds=False), record, key, calendar)
    reach = times[-1] + (times[-1] - times[-2] if series.interpolation == "step" and len(times) > 1 else 0)
    if record["stamps"] == "end" and len(times) > 1:
        begin = 2 * times[0] - times[1]  # it lasts as long as the second
        series, reach = replace(series, times=(begin, *times[:-1])), times[-1]
    if len(times) > 1:
        _warn_if_short(series, table, reach, record, calendar.duration, context)
        _keep_used(series, column, calendar.duration, context)
    return series


def _checked(
    table: Measurements, interpolation: Interpolation, record: Record, key: str, calendar: Calendar
) -> Series:
    times, values = zip(*table.rows, strict=True)
    for index, (earlier, later) in enumerate(pairwise(times), 1):
        if later <= earlier:
            cure = "for a jump, use interpolation step" if later == earlier else "sort the rows by time"
            raise table.fault(index, f"the time {later:g} does not come after {earlier:g}; {cure}")
    if len(times) > 1 and calendar.duration == 0:
        raise Invalid("a steady phase needs a constant value; give one number", record.at(key))
    if len(times) > 1 and times[0] >= calendar.duration and record["stamps"] != "end":
        raise table.fault(0, "the table starts after the phase has ended; count times from the phase's start")
    return Series(times, values, interpolation)


def _warn_if_short(
    series: Series, table: Measurements, reach: float, record: Record, duration: float, context: Context
) -> None:
    times, slack = series.times, 1e-6 * duration

    def warn(index: int, message: str) -> None:
        context.report.warn(table.where._replace(line=table.lines[index]), message)

    if times[0] > slack:
        message = f"starts at the time {times[0]:g}, so its first value is also used before that"
        warn(0, f"{message}; add a row for 0, or stamps end if each row holds until its time")
    if reach < duration - slack:
        message = f"ends at the time {table.rows[-1][0]:g}, but the phase lasts {duration:g}"
        held = f"so its last value, {series.values[-1]:g}, is held"
        warn(-1, f"{message}, {held}; add rows, or shorten the phase")
    # A schedule may be uneven on purpose, but hardly one that is said to have gaps.
    expects_gaps = record["gaps"] != "refuse"
    usual = usual_interval(times) or (min(b - a for a, b in pairwise(times)) if expects_gaps else None)
    if usual and (len(times) > 7 or expects_gaps):
        jumps = [i for i, (a, b) in enumerate(pairwise(times), 1) if b - a > GAP * usual and a < duration]
        if jumps and (len(jumps) <= len(times) // 8 or expects_gaps):
            message = f"has no rows between the times {times[jumps[0] - 1]:g} and {times[jumps[0]]:g}"
            warn(jumps[0], f"{message}, where the others are {usual:g} apart; add them, if that is a gap")


def _keep_used(series: Series, column: Column, duration: float, context: Context) -> None:
    """Keep the phase's part of a series for the report, and warn of a depth that nature does not allow."""
    if duration == math.inf:  # it was wrong
        return
    units, times, values = context.units or Units(), series.times, series.values
    edges = [0.0, *times[bisect_right(times, 0) : bisect_left(times, duration)], duration]
    rows, means = [max(bisect_right(times, edge) - 1, 0) for edge in edges[:-1]], []
    for row, (start, end) in zip(rows, pairwise(edges), strict=True):
        means.append(values[row])
        if series.interpolation == "linear" and times[0] <= start < times[-1]:
            share = ((start + end) / 2 - times[row]) / (times[row + 1] - times[row])
            means[-1] += share * (values[row + 1] - values[row])

    edges = [edge * units.seconds for edge in edges]
    size = units.in_si((1, -1)) if column.quantity.powers == (1, -1) else None
    lengths = [b - a for a, b in pairwise(edges)]
    depths = [mean * (size or 0) * length for mean, length in zip(means, lengths, strict=True)]
    if problem := beyond_nature(column, depths, lengths, rows):
        context.report.warn(problem.where or column.sheet.where, str(problem))
    joined = (
        "Each row holds for its interval."
        if series.interpolation == "step"
        else "The rows are joined by straight lines."
    )
    unit = units.name(column.quantity.powers)
    context.used.append(Used(column, joined, edges, means, unit, size, (units.time, units.seconds)))
