"""A column laid out in time. It is prepared once, and each phase takes its own stretch of it."""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from itertools import pairwise

from foamopt.reading.problems import Report
from foamopt.tables.columns import Column
from foamopt.tables.dates import show_date
from foamopt.tables.gaps import filled, listed, report_gaps
from foamopt.tables.numbers import read_numbers
from foamopt.tables.services import service_of
from foamopt.tables.timeline import Timeline
from foamopt.tables.units import DAY


class DatedColumn:
    """A column's number for each interval of a timeline."""

    def __init__(self, column: Column, timeline: Timeline) -> None:
        self.column, self.timeline = column, timeline
        self._numbers = [math.nan if row is None else column.numbers[row] for row in timeline.rows]
        self._remarks: dict[str, set[int]] = {}  # warnings, each with the intervals that it is about
        if column.is_cumulative:
            self._take_differences()
        self._spread_totals()
        self._note_doubts()

    def values(self, used: slice, times: list[float], gaps: str, report: Report) -> list[float]:
        """Return the converted values of the `used` intervals, which start at these `times`."""
        column, timeline, numbers = self.column, self.timeline, self._numbers[used]
        if column.is_cumulative and used.start == 0 and math.isnan(numbers[0]) and gaps == "refuse":
            raise column.sheet.fault(
                timeline.rows[0] or 0,
                f"the running total {column.name} does not begin at 0, so its first row's part is not known; "
                f'add start "{show_date(timeline.edges[1])}", or a row of 0 before it',
            )
        what = "stretches without values" if timeline.is_coarse else "missing values"
        if report_gaps(column, numbers, timeline.rows[used], timeline.stamps[used], gaps, report, what):
            numbers = self._filled(used, times, gaps)
        for remark, indices in self._remarks.items():
            if found := sorted(indices.intersection(range(used.start, used.stop))):
                dates = listed(found, lambda index: show_date(timeline.stamps[index]))
                report.warn(column.sheet.where, f"column {column.name} {remark.format(dates)}")
        return column.converted(numbers)

    def _filled(self, used: slice, times: list[float], method: str) -> list[float]:
        """Fill the gaps of a stretch. One at either end of it is filled from the rows beyond."""
        numbers, edges = self._numbers, self.timeline.edges
        if method == "zero":
            return filled(times, numbers[used], method)
        first = next((i for i in range(used.start, -1, -1) if not math.isnan(numbers[i])), used.start)
        last = next(
            (i for i in range(used.stop - 1, len(numbers)) if not math.isnan(numbers[i])), used.stop - 1
        )
        if all(map(math.isnan, wider := numbers[first : last + 1])):
            raise self.column.sheet.header_fault(f"column {self.column.name} has no values; choose another")
        if self.timeline.is_coarse and self.timeline.is_stepwise:
            times = [(a + b) / 2 for a, b in pairwise(edges[first : last + 2])]
        elif len(wider) > len(times):
            times = edges[first : last + 1]
        return filled(times, wider, method)[used.start - first : used.stop - first]

    def _take_differences(self) -> None:
        """Turn a running total into depths. What it gained over a gap is spread evenly."""
        column, totals = self.column, self._numbers
        known = [index for index, total in enumerate(totals) if not math.isnan(total)]
        depths = [math.nan] * len(totals)
        depths[0] = 0.0 if totals[0] == 0 else math.nan
        for before, after in pairwise(known):
            if totals[after] < totals[before]:
                raise column.sheet.fault(
                    self.timeline.rows[after] or 0,
                    f"the running total {column.name} falls from {totals[before]:g} to {totals[after]:g}; "
                    "remove its resets, or add cumulative off if each row has its own depth",
                )
            edges = self.timeline.edges[before + 1 : after + 2]
            for index, (start, end) in enumerate(pairwise(edges), before + 1):
                depths[index] = (totals[after] - totals[before]) * ((end - start) / (edges[-1] - edges[0]))
        self._numbers = depths

    def _spread_totals(self) -> None:
        """Share a total over several days among those of them that have no value of their own."""
        sheet, service, numbers = self.column.sheet, service_of(self.column.sheet), self._numbers
        label, stamps = sheet.label(self.column.index), self.timeline.stamps
        if not service.totals or label not in service.rain or service.totals[0] not in sheet.labels:
            return
        totals, counts = (
            read_numbers(sheet, sheet.labels.index(name), may_lack=True) if name in sheet.labels else None
            for name in service.totals
        )
        for index, row in enumerate(self.timeline.rows):
            if row is None or not totals or not totals[row] >= 0 or totals[row] in service.codes:
                continue
            if counts and counts[row] > 1:
                first = bisect_right(stamps, stamps[index] - counts[row] * DAY)
            elif service.totals[0] == label:
                continue
            else:  # their number is not given, so they are the days without a value
                first = next((i + 1 for i in range(index, -1, -1) if not math.isnan(numbers[i])), 0)
            if service.totals[0] == label:
                numbers[index] = math.nan
            if empty := [i for i in range(first, index + 1) if math.isnan(numbers[i])]:
                rest = totals[row] - math.fsum(one for one in numbers[first : index + 1] if one > 0)
                for i in empty:
                    numbers[i] = max(rest, 0) / len(empty)
                remark = f"is spread evenly over {{}}, from totals of several days in '{service.totals[0]}'"
                self._remarks.setdefault(remark, set()).update(empty)

    def _note_doubts(self) -> None:
        sheet, service = self.column.sheet, service_of(self.column.sheet)
        if (
            not service.attributes
            or (label := sheet.label(self.column.index) + service.attributes) not in sheet.labels
        ):
            return
        flags = sheet.cells(sheet.labels.index(label))
        for pattern, meaning in service.doubts.items():
            self._remarks[f"{meaning} on {{}}; its values are used as they are"] = {
                i
                for i, row in enumerate(self.timeline.rows)
                if row is not None and re.match(pattern, flags[row])
            }
