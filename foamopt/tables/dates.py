"""Dates and times of day in their usual spellings."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta

from foamopt.reading.problems import Invalid, shorten

_CLOCK = (
    r"(?:[T ,]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[AaPp][Mm])?"
    r" ?(?:Z|UTC|GMT)?(?:(?P<east>[+-]\d\d):?(?P<east_minutes>\d\d)?)?)?"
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
    r"(?P<day>(?:1[6-9]|2[0-2])\d\d[01]\d[0-3]\d)(?:T?(?P<hour>\d\d):?(?P<minute>\d\d)?(?P<second>\d\d)?)?"
)
_DAY = 86_400

Fault = Callable[[int, str], Invalid]


def is_date(cell: str, *, compact: bool = False) -> bool:
    """`compact` lets 20190131 pass, which could be a number."""
    return bool(_DIGITS.fullmatch(cell) or _WORDS.fullmatch(cell) or (compact and _COMPACT.fullmatch(cell)))


def show_date(seconds: float) -> str:
    moment = datetime.min + timedelta(seconds=round(seconds) - _DAY)
    return moment.isoformat(" ").removesuffix(" 00:00:00")


def read_date(text: str) -> float:
    return read_dates(
        [text], None, lambda _, message: Invalid(message.partition(";")[0] + "; write it as 2019-01-31")
    )[0]


def read_dates(cells: Sequence[str], spelling: str | None, fault: Fault) -> list[float]:
    """In seconds since the calendar began, by the clock of the first. `spelling` is as for strptime."""
    if spelling:
        return [_as_spelt(index, cell, spelling, fault) for index, cell in enumerate(cells)]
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
            days[text] = _day(text, day_first).toordinal() * _DAY
        except (ValueError, OverflowError):
            raise fault(
                index, f"'{shorten(cells[index])}' is not a day of the calendar; correct it"
            ) from None

    @functools.cache
    def clock(text: str) -> float | None:
        return _seconds(_DIGITS.fullmatch("2000-01-01" + text) or _COMPACT.fullmatch("20000101" + text))

    moments = []
    for index, found in enumerate(filter(None, parts)):
        if (seconds := clock(cells[index][found.end("day") :])) is None:
            raise fault(index, f"'{shorten(cells[index])}' has no time of day; correct it")
        moments.append(days[found["day"]] + seconds)
    east = _east(parts[0]) if parts and parts[0] else 0
    return [moment + east for moment in moments] if east else moments


def _as_spelt(index: int, cell: str, spelling: str, fault: Fault) -> float:
    try:
        moment = datetime.strptime(cell, spelling).replace(tzinfo=None)
    except (ValueError, re.error):
        raise fault(
            index, f"'{shorten(cell)}' is not spelt as dateFormat \"{spelling}\" says; correct one"
        ) from None
    return (moment - datetime.min).total_seconds() + _DAY


def _is_day_first(first_rows: dict[str, int], fault: Fault) -> bool:
    """Of dates that end in the year. With dots the day comes first; else the column must show it."""
    numbers = {text: re.findall(r"\d+", text) for text in first_rows if _DIGITS.fullmatch(text)}
    unclear = {text: [*map(int, parts)] for text, parts in numbers.items() if len(parts[0]) < 4}
    for text in (text for text in unclear if len(numbers[text][2]) < 4):
        raise fault(
            first_rows[text],
            f"'{text}' is ambiguous, as its year is cut short; add dateFormat \"%d/%m/%y\" or the like",
        )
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


def _seconds(found: re.Match[str] | None) -> float | None:
    """Since midnight at Greenwich, if it names a zone."""
    if found is None:
        return None
    hour, minute, second = (float(found[part] or 0) for part in ("hour", "minute", "second"))
    if half := found.groupdict().get("half"):
        hour = hour % 12 + 12 * (half.lower() == "pm")
    seconds = 3600 * hour + 60 * minute + second
    return seconds - _east(found) if seconds <= _DAY and minute < 60 and second < 61 else None


def _east(found: re.Match[str]) -> float:
    hours = found.groupdict().get("east")
    return (
        int(hours[0] + "1") * (3600 * int(hours[1:]) + 60 * int(found["east_minutes"] or 0)) if hours else 0
    )
