"""Dates and times of day in their usual spellings."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta

from foamopt.reading.problems import Invalid, shorten
from foamopt.tables.units import DAY

_CLOCK = (
    r"(?:[T ,]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[AaPp][Mm])?"
    r" ?(?P<utc>Z|UTC|GMT)?(?:(?P<east>[+-]\d\d):?(?P<east_minutes>\d\d)?)?)?"
)
_DIGITS = re.compile(r"(?P<day>\d{1,4}(?P<mark>[-/.]) ?\d\d?(?P=mark) ?\d{1,4})\.?" + _CLOCK)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_WORDS = re.compile(
    rf"(?:[a-z]+,? )?(?P<day>\d\d?(?:st|nd|rd|th|\.)?[- /]?{_MONTH}[- /,]*\d{{2,4}}"
    rf"|{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}"
    rf"|\d{{4}}[- ]{_MONTH}[- ]\d\d?)" + _CLOCK,
    re.IGNORECASE,
)
_COMPACT = re.compile(
    r"(?P<day>(?:1[6-9]|2[0-2])\d\d[01]\d[0-3]\d)"
    r"(?:[T ]?(?P<hour>\d\d):?(?P<minute>\d\d)?:?(?P<second>\d\d)?(?P<utc>Z)?)?"
)
CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?(?:Z|[+-]\d\d:?\d\d)?", re.IGNORECASE)
# The names of a date's parts where each has a column, the surest first: mm may also be the rain.
_YEAR, _DAY_OF_YEAR = ("year", "yyyy", "yr", "jahr"), ("doy", "day of year", "yday", "jday", "julian day")
_MONTH_AND_DAY = ("month", "mo", "mon", "monat", "mm"), ("day", "dy", "tag", "dd")

Fault = Callable[[int, str], Invalid]


def is_date(cell: str, *, compact: bool = False) -> bool:
    """Tell whether a cell is a date. `compact` lets 20190131 pass, which could be a number."""
    return bool(_DIGITS.fullmatch(cell) or _WORDS.fullmatch(cell) or (compact and _COMPACT.fullmatch(cell)))


def show_date(seconds: float) -> str:
    moment = datetime.min + timedelta(seconds=round(seconds) - DAY)
    return moment.isoformat(" ").removesuffix(" 00:00:00")


def named_column(labels: Sequence[str], names: Sequence[str]) -> int | None:
    """Return the column with the first of these names that there is."""
    plain = [label.partition("(")[0].strip().lower().replace("_", " ") for label in labels]
    return next((plain.index(name) for name in names if name in plain), None)


def calendar_columns(labels: Sequence[str]) -> list[int]:
    """Return the columns of the year, the month and the day, or of the year and its day, or none."""
    for parts in ((_YEAR, *_MONTH_AND_DAY), (_YEAR, _DAY_OF_YEAR)):
        found = [column for names in parts if (column := named_column(labels, names)) is not None]
        if len(found) == len(parts):
            return found
    return []


def read_date(text: str) -> tuple[float, float | None]:
    """Return one date and its zone, as `read_dates` does."""
    (moment,), zone = read_dates(
        [text], None, lambda _, message: Invalid(message.partition(";")[0] + "; write it as 2019-01-31")
    )
    return moment, zone


def read_dates(cells: Sequence[str], spelling: str | None, fault: Fault) -> tuple[list[float], float | None]:
    """Return the seconds since the calendar began, by the clock of the first date, and that clock's zone.

    The zone is in seconds east of Greenwich, or None if the dates name none. `spelling` is as for strptime.
    """
    if spelling:
        dates = [_as_spelt(index, cell, spelling, fault) for index, cell in enumerate(cells)]
    else:
        dates = _as_found(cells, fault)
    zone = dates[0][1]
    for index in (index for index, (_, own) in enumerate(dates) if (own is None) != (zone is None)):
        raise fault(index, "some dates name their zone and others do not; write them all alike")
    return [moment - (own or 0) + (zone or 0) for moment, own in dates], zone


def _as_found(cells: Sequence[str], fault: Fault) -> list[tuple[float, float | None]]:
    parts = [_DIGITS.fullmatch(cell) or _COMPACT.fullmatch(cell) or _WORDS.fullmatch(cell) for cell in cells]
    first_rows: dict[str, int] = {}
    for index, found in enumerate(parts):
        if found is None:
            raise fault(
                index,
                f"expected a date, such as 2019-01-31, found '{shorten(cells[index])}'; correct the row",
            )
        first_rows.setdefault(found["day"], index)

    day_first = _is_day_first(first_rows, fault)
    days = {}
    for text, index in first_rows.items():
        try:
            days[text] = _day(text, day_first).toordinal() * DAY
        except (ValueError, OverflowError):
            raise fault(
                index, f"'{shorten(cells[index])}' is not a day of the calendar; correct it"
            ) from None

    moments = []
    for index, found in enumerate(filter(None, parts)):
        if (clock := _clock(cells[index][found.end("day") :], found.re is _COMPACT)) is None:
            raise fault(index, f"'{shorten(cells[index])}' has no time of day; correct it")
        moments.append((days[found["day"]] + clock[0], clock[1]))
    return moments


def _as_spelt(index: int, cell: str, spelling: str, fault: Fault) -> tuple[float, float | None]:
    try:
        moment = datetime.strptime(cell, spelling)
    except (ValueError, re.error):
        raise fault(
            index, f"'{shorten(cell)}' is not spelt as dateFormat \"{spelling}\" says; correct one"
        ) from None
    east = moment.utcoffset()
    seconds = (moment.replace(tzinfo=None) - datetime.min).total_seconds() + DAY
    return seconds, None if east is None else east.total_seconds()


def _is_day_first(first_rows: dict[str, int], fault: Fault) -> bool:
    """Tell the order of dates that end in the year. With dots the day comes first; else they must show it."""
    ending = [text for text in first_rows if not text[:4].isdecimal()]
    for text in (text for text in ending if not text[-4:].isdecimal()):
        example = "%d/%m/%y" if _DIGITS.fullmatch(text) else "%d-%b-%y"
        message = f"'{text}' is ambiguous, as its year is cut short"
        raise fault(first_rows[text], f'{message}; add dateFormat "{example}" or the like')
    unclear = {text: [*map(int, re.findall(r"\d+", text))] for text in ending if _DIGITS.fullmatch(text)}
    day_first, month_first = (any(parts[i] > 12 for parts in unclear.values()) for i in (0, 1))
    for text, (first, second, _) in unclear.items() if day_first == month_first else ():
        if day_first or (first != second and "." not in text):
            cure = 'add dateFormat "%d/%m/%Y" or "%m/%d/%Y", or write dates as 2019-01-31'
            raise fault(
                first_rows[text], f"'{text}' is ambiguous, as the day or the month may come first; {cure}"
            )
    return not month_first


def _day(text: str, day_first: bool) -> date:
    if text.isdecimal():
        return date(int(text[:4]), int(text[4:6]), int(text[6:]))
    if not _DIGITS.fullmatch(text):
        from dateutil import parser

        return parser.parse(text, dayfirst=not text[:4].isdecimal()).date()
    first, second, third = map(int, re.findall(r"\d+", text))
    if text[:4].isdecimal():
        return date(first, second, third)
    return date(third, second, first) if day_first else date(third, first, second)


@functools.lru_cache(maxsize=2000)
def _clock(text: str, is_compact: bool) -> tuple[float, float | None] | None:
    """Return the seconds since midnight and the zone, of what follows a day. None if that is no time."""
    found = _COMPACT.fullmatch(f"20000101{text}") if is_compact else _DIGITS.fullmatch(f"2000-01-01{text}")
    if found is None:
        return None
    parts = found.groupdict()
    hour, minute, second = (float(parts[name] or 0) for name in ("hour", "minute", "second"))
    if half := parts.get("half"):
        hour = hour % 12 + 12 * (half.lower() == "pm")
    if (seconds := 3600 * hour + 60 * minute + second) > DAY or minute >= 60 or second >= 61:
        return None
    if east := parts.get("east"):
        return seconds, int(east[0] + "1") * (3600 * int(east[1:]) + 60 * int(parts["east_minutes"] or 0))
    return seconds, 0 if parts["utc"] else None
