"""The intervals that a dated sheet's rows stand for, with those that have no row."""

from __future__ import annotations

import calendar
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from foamopt.reading import limits
from foamopt.tables.gaps import GAP, usual_interval
from foamopt.tables.stamps import Stamps
from foamopt.tables.units import DAY

_MADE_UP = 10  # rows for each of the file's, beyond which a gap becomes one long interval


@dataclass(frozen=True, eq=False)
class Timeline:
    """Interval i lasts from `edges[i]` to the next edge. Readings at an instant have no last edge."""

    edges: list[float]
    stamps: list[float]  # as the file has them, or would have
    rows: list[int | None]  # of the sheet
    usual: float | None  # the seconds that a row lasts, unless they are uneven
    is_coarse: bool  # a gap is then one long interval, and not a row for each that is missing

    @property
    def is_stepwise(self) -> bool:
        return len(self.edges) > len(self.rows)

    def between(self, start: float, end: float) -> slice:
        """Return the rows that this time needs."""
        last = bisect_left(self.edges, end - 1e-3) + (not self.is_stepwise)
        return slice(bisect_right(self.edges, start) - 1, min(last, len(self.rows)))


def timeline_of(stamps: Stamps, *, is_stepwise: bool, ends_after: float | None, is_sparse: bool) -> Timeline:
    """Lay the rows out in time.

    A row's interval starts at its stamp, or else ends `ends_after` seconds after it.
    If uneven rows are `is_sparse`, each lasts a day or an hour, and the time between them is missing.
    """
    lengths = [b - a for a, b in pairwise(stamps.dates)]
    usual = _usual(stamps, lengths)
    if not usual and lengths and is_sparse and is_stepwise:
        usual = next((one for one in (DAY, 3600) if not any(x % one for x in lengths)), min(lengths))
    made_up = sum(lengths) / usual - len(lengths) if usual else 0
    is_coarse = made_up > min(_MADE_UP * len(lengths) + 10_000, limits.TABLE_ROWS - len(lengths))

    dates, rows = stamps.dates[:1], list[int | None](stamps.rows[:1])
    for (earlier, later), row in zip(pairwise(stamps.dates), stamps.rows[1:], strict=True):
        if usual and later - earlier > GAP * usual:
            count = round((later - earlier) / usual)
            steps = sorted({1, count - 1}) if is_coarse else range(1, count)
            dates += [earlier + step * (later - earlier) / count for step in steps]
            rows += [None] * len(steps)
        dates.append(later)
        rows.append(row)

    if not is_stepwise:
        edges = dates
    elif ends_after is None:
        edges = [*dates, dates[-1] + _outer_length(dates, at_end=True)]
    else:
        edges = [edge + ends_after for edge in (dates[0] - _outer_length(dates, at_end=False), *dates)]
    return Timeline(edges, dates, rows, usual, is_coarse)


def _usual(stamps: Stamps, lengths: list[float]) -> float | None:
    """Return the usual interval. A list of wet days may keep one by chance, and is told by its odd rows."""
    if (usual := usual_interval(stamps.dates)) is None or not stamps.are_days:
        return usual
    is_uneven = min(lengths) < 0.75 * usual or (usual < 7 * DAY and any(one % usual for one in lengths))
    return None if is_uneven else usual


def _outer_length(dates: list[float], *, at_end: bool) -> float:
    """Return how long the last or the first row lasts: as long as its neighbour, or its month."""
    if len(dates) < 2:
        return DAY
    days = [date.fromordinal(int(moment // DAY)) for moment in (dates[-3:] if at_end else dates[:3])]
    length = dates[-1] - dates[-2] if at_end else dates[1] - dates[0]
    if 28 * DAY <= length <= 31 * DAY and len({day.day for day in days}) == 1:
        month = days[-1] if at_end else date.fromordinal(max(days[0].toordinal() - days[0].day, 1))
        return calendar.monthrange(month.year, month.month)[1] * DAY
    return length
