"""The dates of a sheet's rows, from one column or from several."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise
from statistics import median_low

from foamopt.tables.dates import CLOCK, calendar_columns, named_column, read_dates, show_date
from foamopt.tables.services import service_of
from foamopt.tables.sheet import Sheet
from foamopt.tables.splitting import is_number, split
from foamopt.tables.units import DAY

_CLOCKS = ("time", "zeit", "uhrzeit")
_HOURS, _MINUTES = ("hour", "hh", "hr", "h", "uur", "stunde", "hhmm", *_CLOCKS), ("minute", "min", "mi")


@dataclass(frozen=True, eq=False)
class Stamps:
    dates: list[float]  # rising, in seconds since the calendar began
    rows: list[int]  # of the sheet
    zone: float | None  # in seconds east of Greenwich, if it is known
    columns: list[int]  # that they were read from

    @cached_property
    def interval(self) -> float:
        """The median time between rows."""
        return median_low([b - a for a, b in pairwise(self.dates)] or [DAY])

    @cached_property
    def are_days(self) -> bool:
        """Whether they have no time of day."""
        return not any(moment % DAY for moment in self.dates)


def read_stamps(sheet: Sheet, column: int, spelling: str | None) -> Stamps:
    """Read the dates that start in this column. The rows may run forwards or backwards."""
    columns, cells = _days(sheet, column)
    if ":" not in cells[0] and (clock := _clock_column(sheet, columns[-1])) is not None:
        columns, cells = [*columns, clock], [*map(" ".join, zip(cells, sheet.cells(clock), strict=True))]
    dates, zone = read_dates(cells, spelling, sheet.fault)
    for names, seconds, most in ((_HOURS, 3600, 24), (_MINUTES, 60, 59)):
        if len(set(dates)) < len(dates) and (part := named_column(sheet.labels, names)) not in (
            None,
            *columns,
        ):
            assert part is not None
            columns.append(part)
            dates = [a + b * seconds for a, b in zip(dates, _counts(sheet, part, most), strict=True)]

    rows = list(range(len(dates)))[:: -1 if dates[0] > dates[-1] else 1]
    dates = [dates[row] for row in rows]
    for index, (earlier, later) in enumerate(pairwise(dates), 1):
        if later <= earlier:
            cure = "keep one station, with one row for each date, in order"
            if earlier - later < 3600 and is_change_of_clocks(later):
                cure = "if summer time ends there, give the dates in standard time, or with their zones"
            message = f"{show_date(later)} does not come after {show_date(earlier)}"
            raise sheet.fault(rows[index], f"{message}; {cure}")
    return Stamps(dates, rows, _stated_zone(sheet, column) if zone is None else zone, columns)


def is_change_of_clocks(moment: float) -> bool:
    """Tell whether this is the small hours of a Sunday in spring or autumn."""
    day = date.fromordinal(int(moment // DAY))
    return day.weekday() == 6 and day.month in (3, 4, 9, 10, 11) and 3600 <= moment % DAY <= 3 * 3600


def _days(sheet: Sheet, column: int) -> tuple[list[int], list[str]]:
    calendar = calendar_columns(sheet.labels)
    if column not in calendar[:1]:
        return [column], sheet.cells(column)
    parts = [sheet.cells(one) for one in calendar]
    if len(calendar) == 3:
        return calendar, [*map("-".join, zip(*parts, strict=True))]
    days = []
    for row, (year, day) in enumerate(zip(*parts, strict=True)):
        is_sound = re.fullmatch(r"[12]\d{3} \d{1,3}", f"{year} {day}")
        found = date.fromordinal(date(int(year), 1, 1).toordinal() + int(day) - 1) if is_sound else None
        if found is None or found.year != int(year):
            raise sheet.fault(row, f"the year '{year[:20]}' has no day '{day[:20]}'; correct the row")
        days.append(found.isoformat())
    return calendar, days


def _clock_column(sheet: Sheet, column: int) -> int | None:
    """Return the column with the time of day, if it is beside the date or is named so."""
    for other in (column + 1, named_column(sheet.labels, (*_CLOCKS, "hour"))):
        if other is not None and other < len(sheet.rows[0]) and CLOCK.fullmatch(sheet.rows[0][other]):
            return other
    return None


def _counts(sheet: Sheet, column: int, most: int) -> list[float]:
    """Return a column of hours or of minutes. Hours may be written as 930 or 2400."""
    cells = sheet.cells(column)
    for row in (row for row, cell in enumerate(cells) if not re.fullmatch(r"[0-9]{1,4}", cell)):
        raise sheet.fault(row, f"column {sheet.name(column)} needs a whole number; correct the row")
    counts: list[float] = [*map(int, cells)]
    if most == 24 and max(counts) >= 100 and all(count % 100 < 60 for count in counts):
        counts = [(count // 100 * 60 + count % 100) / 60 for count in counts]
    for row in (row for row, count in enumerate(counts) if count > most):
        raise sheet.fault(row, f"'{cells[row]}' in column {sheet.name(column)} is no time of day; correct it")
    return counts


def _stated_zone(sheet: Sheet, column: int) -> float | None:
    """Return the zone that the header, a title or the service gives for dates that name none."""
    if named := re.search(r"(?:UTC|GMT)(?: ?([+-]\d\d?)(?::?(\d\d))?)?", sheet.label(column), re.IGNORECASE):
        hours = named[1] or "+0"
        return int(hours[0] + "1") * (3600 * int(hours[1:]) + 60 * int(named[2] or 0))
    for names, values in pairwise(split(title, sheet.delimiter) for title in sheet.titles):
        if is_number(offset := dict(zip(names, values, strict=False)).get("utc_offset_seconds", "")):
            return float(offset) if offset.lstrip("-").isdecimal() else None
    return 0 if service_of(sheet).in_utc else None
