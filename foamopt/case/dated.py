"""The part of a dated table that a phase uses."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from foamopt.case.kinds import Context
from foamopt.case.sections import Record
from foamopt.case.tables import column_of, once
from foamopt.reading.problems import Invalid, Reported
from foamopt.tables.columns import Column, Request
from foamopt.tables.dated import DatedColumn
from foamopt.tables.dates import read_date, show_date
from foamopt.tables.readings import Used
from foamopt.tables.services import service_of
from foamopt.tables.sheet import Sheet
from foamopt.tables.stamps import Stamps, read_stamps
from foamopt.tables.timeline import Timeline, timeline_of
from foamopt.tables.units import DAY, show_duration
from foamopt.tables.weather import beyond_nature, warn_if_unlikely

_OUTAGE = 10  # times the median interval, among uneven ones


@dataclass
class Calendar:
    """Of the phase that is being read. Its first dated table fixes its date."""

    duration: float
    start: float | None = None  # in seconds; where the last phase ended, until a table fixes it
    zone: float | None = None  # of that start, if it is known
    is_fixed: bool = False


def stamps_of(sheet: Sheet, column: int, record: Record, context: Context) -> Stamps:
    spelling = record["dateFormat"]
    return once(context, (sheet, column, spelling), lambda: read_stamps(sheet, column, spelling))


class Stretch:
    """The rows of some columns from the phase's start to its end, with those that are missing."""

    def __init__(
        self,
        sheet: Sheet,
        stamps: Stamps,
        requests: Mapping[int, Request],
        record: Record,
        calendar: Calendar,
        context: Context,
        *,
        is_stepwise: bool,
    ) -> None:
        if (units := context.units) is None or calendar.duration == math.inf:  # they were wrong
            raise Reported
        if calendar.duration == 0:
            raise Invalid("a steady phase needs a constant value; use type flux with one number")
        self._sheet, self._record, self._context, self._units = sheet, record, context, units
        self._stamps, self._is_weather = stamps, record.values.get("type") == "weather"
        self.columns = [
            column_of(sheet, index, replace(request, interval=stamps.interval), context)
            for index, request in requests.items()
        ]
        ends_after = self._ends_after() if is_stepwise else None
        is_sparse = record["gaps"] == "zero" and not any(one.is_cumulative for one in self.columns)
        self._timeline = timeline = once(
            context,
            (stamps, is_stepwise, ends_after, is_sparse),
            lambda: timeline_of(stamps, is_stepwise=is_stepwise, ends_after=ends_after, is_sparse=is_sparse),
        )
        self._start = start = self._fix_start(calendar)
        self._end = end = start + calendar.duration * units.seconds
        if start < timeline.edges[0] or end > timeline.edges[-1] + 1e-9 * (end - start):
            raise sheet.fault(
                stamps.rows[0 if start < timeline.edges[0] else -1],
                f"covers {self._span()}, but the phase lasts {calendar.duration:g} {units.time} from "
                f"{show_date(start)}; change start or the duration",
            )
        self._used = used = timeline.between(start, end)
        self._edges = timeline.edges[used.start : used.stop + is_stepwise]
        self._lengths = [b - a for a, b in pairwise(self._edges)]
        self.dates = timeline.edges[used]
        self.times = [(date - start) / units.seconds for date in self.dates]
        self._rows = _describe(timeline, ends_after)
        context.report.note(sheet.where, f"{self._rows[0].lower()}{self._rows[1:-1]}")
        if timeline.usual is None and len(stamps.dates) > 2 and record["gaps"] == "refuse":
            self._check_uneven_rows()

    def values(self, column: Column) -> list[float]:
        """Return a column's values in the case's units, with depths as rates."""
        context, timeline, seconds = self._context, self._timeline, self._units.seconds
        dated = once(context, (column, timeline), lambda: self._prepare(column))
        values = dated.values(self._used, self.times, self._record["gaps"], context.report)
        if column.is_amount:
            values = [depth / (length / seconds) for depth, length in zip(values, self._lengths, strict=True)]
        means = values if timeline.is_stepwise else [(a + b) / 2 for a, b in pairwise(values)]
        size = self._units.in_si((1, -1)) if column.quantity.powers == (1, -1) else None
        if size:
            self._check_depths(
                column, [m * size * length for m, length in zip(means, self._lengths, strict=True)]
            )
        edges, unit = [self._start, *self._edges[1:-1], self._end], self._units.name(column.quantity.powers)
        if means:
            context.used.append(Used(column, self._rows, edges, list(means), unit, size))
        return values

    def _prepare(self, column: Column) -> DatedColumn:
        if "cumulative" not in self._record.entries:
            warn_if_unlikely(column, self._stamps.interval, self._context.report)
        return DatedColumn(column, self._timeline)

    def _ends_after(self) -> float | None:
        """Return how long after its stamp a row's interval ends, or None if the stamp starts it."""
        service, stated, are_days = service_of(self._sheet), self._record["stamps"], self._stamps.are_days
        is_usual = service.stamps_end == "always" or (service.stamps_end == "timed" and not are_days)
        if stated == "end" or (is_usual and not stated):
            return 3600 * service.read_at * are_days
        if any(column.is_cumulative for column in self.columns):  # it cannot hold what is yet to fall
            return DAY * are_days
        return None

    def _fix_start(self, calendar: Calendar) -> float:
        """Return the phase's start by the table's clock."""
        start, zone, own = calendar.start, calendar.zone, self._stamps.zone
        if text := self._record["start"]:
            try:
                start, zone = read_date(text)
            except Invalid as problem:
                raise Invalid(str(problem), self._record.at("start")) from None
            if zone is not None and own is None:
                message = f"{self._sheet.where.file} names no zone, so its dates are taken to be in this one"
                self._context.report.warn(self._record.at("start"), message)
        if start is None:
            start = self._timeline.edges[0]
        elif zone is not None and own is not None:
            start += own - zone
        if not calendar.is_fixed:
            calendar.start, calendar.zone, calendar.is_fixed = start, zone if own is None else own, True
        return start

    def _span(self) -> str:
        edges, stamps = self._timeline.edges, self._timeline.stamps
        if edges[0] == stamps[0]:
            return f"{show_date(stamps[0])} to {show_date(stamps[-1])}"
        return f"{show_date(edges[0])} to {show_date(edges[-1])}, as each stamp ends its interval"

    def _check_uneven_rows(self) -> None:
        """Refuse or warn of rows that keep no interval, as they may be those of the wet days alone."""
        longest = max(self._lengths, default=0)
        is_assumed = self._timeline.is_stepwise and "interpolation" not in self._record.entries
        is_short = longest <= _OUTAGE * self._stamps.interval
        if all(one.is_cumulative for one in self.columns) or (is_short and not is_assumed):
            return
        index = self._used.start + self._lengths.index(longest)
        problem = self._sheet.fault(
            self._timeline.rows[index] or 0,
            f"the rows are unevenly spaced, and this one would last {show_duration(longest)}; add gaps zero "
            "if the dry times are left out, or gaps previous if no row is missing",
        )
        if self._is_weather and not all(one.is_amount for one in self.columns):
            raise problem
        self._context.report.warn(problem.where or self._sheet.where, str(problem))

    def _check_depths(self, column: Column, depths: list[float]) -> None:
        """Refuse weather that cannot be. A flux or a plant in a laboratory can, and gets a warning."""
        rows = self._timeline.rows[self._used][: len(depths)]
        if self._is_weather and min(depths) < 0:
            row = next(row for row, depth in zip(rows, depths, strict=True) if depth < 0) or 0
            message = f"'{self._sheet.rows[row][column.index]}' in column {column.name} is below 0"
            raise self._sheet.fault(
                row, f"{message}; give amounts as positive, and leave a missing one empty"
            )
        if depths and (problem := beyond_nature(column, depths, self._lengths, rows)):
            if self._is_weather:
                raise problem
            self._context.report.warn(problem.where or self._sheet.where, str(problem))


def _describe(timeline: Timeline, ends_after: float | None) -> str:
    """Say what a row stands for."""
    if not timeline.is_stepwise:
        return "The rows are joined by straight lines."
    span = f"the {show_duration(timeline.usual)}" if timeline.usual else "the time"
    if ends_after is None:
        return f"Each row holds for {span} from its date{'' if timeline.usual else ' to the next'}."
    return f"Each row holds for {span} until {f'{ends_after / 3600:g}:00 on ' * bool(ends_after)}its date."
