"""The part of a dated table that a phase uses."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from foamopt.case.kinds import Context
from foamopt.case.sections import Record
from foamopt.case.tables import noting
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Reported
from foamopt.tables.columns import in_unit, unit_of
from foamopt.tables.dates import read_date, read_dates, show_date
from foamopt.tables.gaps import filled, usual_interval
from foamopt.tables.numbers import describe_cell, flags_among, read_numbers
from foamopt.tables.services import failed_rows, service_of
from foamopt.tables.sheet import Sheet
from foamopt.tables.units import Wanted, factor

_FILLS = "gaps zero, gaps previous or gaps interpolate"


@dataclass
class Calendar:
    """Of the phase that is being read. Its first dated table fixes its date."""

    duration: float
    start: float | None = None  # in seconds; where the last phase ended, until a table fixes it
    is_fixed: bool = False


def fill_gaps(
    sheet: Sheet,
    column: int,
    times: list[float],
    values: list[float],
    rows: Sequence[int | None],
    method: str,
    context: Context,
    dates: Sequence[float] = (),
) -> list[float]:
    """`rows` has each value's row of the sheet, or None if that is missing."""
    if not (gaps := [index for index, value in enumerate(values) if math.isnan(value)]):
        return values
    places = [show_date(dates[i]) if dates else f"line {sheet.lines[rows[i] or 0]}" for i in gaps[:8]]
    listed = ", ".join(places) + (f" and {len(gaps) - 8} more" if len(gaps) > 8 else "")
    if method != "refuse":
        context.report.warn(sheet.where, f"{len(gaps)} missing values are filled by gaps {method}: {listed}")
        return filled(times, values, method)
    if (row := rows[gaps[0]]) is None:
        row, found = next((one for one in rows[gaps[0] :] if one is not None), -1), "a row is missing"
    else:
        found = f"found {describe_cell(sheet.rows[row][column])}, which is a missing value"
    raise sheet.fault(row, f"{found}; there is no value for {listed}. Fill that in, or add {_FILLS}")


class Stretch:
    """The rows from the phase's start to its end, with those that are missing."""

    def __init__(
        self,
        sheet: Sheet,
        column: int,
        record: Record,
        calendar: Calendar,
        context: Context,
        *,
        is_stepwise: bool,
    ) -> None:
        if (units := context.units) is None:
            raise Reported
        if calendar.duration == math.inf:  # it was wrong
            raise Reported
        if calendar.duration == 0:
            raise Invalid("a steady phase needs a constant value; use type flux with one number")
        self._sheet, self._gaps, self._context, self._units = sheet, record["gaps"], context, units
        dates = read_dates(sheet.date_cells(column), record["dateFormat"], sheet.fault)
        order = list(range(len(dates)))[:: -1 if dates[0] > dates[-1] else 1]
        dates = [dates[row] for row in order]
        for index, (earlier, later) in enumerate(pairwise(dates), 1):
            if later <= earlier:
                message = f"{show_date(later)} does not come after {show_date(earlier)}"
                raise sheet.fault(
                    order[index], f"{message}; keep one station, with one row for each date, in order"
                )

        usual = usual_interval(dates)
        last_interval = usual or (dates[-1] - dates[-2] if len(dates) > 1 else 86_400)
        start = _fix_start(record, calendar, dates[0])
        end, reach = start + calendar.duration * units.seconds, dates[-1] + is_stepwise * last_interval
        if start < dates[0] or end > reach + 1e-9 * (end - start):
            raise sheet.fault(
                order[0 if start < dates[0] else -1],
                f"covers {show_date(dates[0])} to {show_date(dates[-1])}, but the phase lasts "
                f"{calendar.duration:g} {units.time} from {show_date(start)}; change start or the duration",
            )

        self.dates, self._rows = dates, list[int | None](order)
        if usual and len(dates) <= (count := round((dates[-1] - dates[0]) / usual)) <= 10 * limits.TABLE_ROWS:
            rows = {round((date - dates[0]) / usual): row for date, row in zip(dates, order, strict=True)}
            self.dates = [dates[0] + usual * index for index in range(count + 1)]
            self._rows = [rows.get(index) for index in range(count + 1)]
        lengths = [*(b - a for a, b in pairwise(self.dates)), last_interval]
        used = slice(
            bisect_right(self.dates, start) - 1, bisect_left(self.dates, end - 1e-3) + (not is_stepwise)
        )
        self.dates, self._rows = self.dates[used], self._rows[used]
        self.times = [(date - start) / units.seconds for date in self.dates]
        self.lengths = [length / units.seconds for length in lengths[used]]

    @staticmethod
    def holds_depths(sheet: Sheet, column: int, stated: str | None) -> bool:
        """An amount for each row, as against a rate."""
        unit = _unit(sheet, column, stated)
        try:
            return unit is not None and factor(unit, Wanted("mm")) is not None
        except Invalid as problem:
            raise sheet.header_fault(f"column '{sheet.label(column)}': {problem}") from None

    def column(
        self, column: int, wanted: Wanted, stated: str | None, *, is_weather: bool = False
    ) -> list[float]:
        """Weather has a unit, and no value below 0."""
        sheet, service, label = self._sheet, service_of(self._sheet), self._sheet.label(column)
        if (unit := _unit(sheet, column, stated)) is None and (is_weather or service):
            raise sheet.header_fault(f"column '{label}' has no known unit; add one, as in unit \"mm/d\"")
        (numbers,) = read_numbers(sheet, [column], may_lack=[column])
        codes = dict.fromkeys(flags_among(numbers, are_heads=wanted.is_head), math.nan)
        codes |= service.codes if service else {}
        values = [math.nan if row is None else codes.get(numbers[row], numbers[row]) for row in self._rows]
        for row in (row for row, value in zip(self._rows, values, strict=True) if is_weather and value < 0):
            message = f"'{sheet.rows[row or 0][column]}' in column '{label}' is below 0"
            raise sheet.fault(row or 0, f"{message}; give amounts as positive, and leave a missing one empty")
        values = fill_gaps(
            sheet, column, self.times, values, self._rows, self._gaps, self._context, self.dates
        )

        if failed := set(failed_rows(sheet, column)):
            days = [
                show_date(date) for date, row in zip(self.dates, self._rows, strict=True) if row in failed
            ]
            for _ in days[:1]:
                message = f"column '{label}' failed a quality check on {', '.join(days[:8])}"
                self._context.report.warn(sheet.where, f"{message}; its values are used as they are")
        note = noting(sheet, self._context)
        if wanted.is_head or not self.holds_depths(sheet, column, stated):
            return in_unit(sheet, column, values, unit, wanted, note)
        depths = in_unit(sheet, column, values, unit, Wanted(self._units.length), note)
        return [depth / length for depth, length in zip(depths, self.lengths, strict=True)]


def _unit(sheet: Sheet, column: int, stated: str | None) -> str | None:
    service = service_of(sheet)
    if service and sheet.label(column) in (*service.rain, *service.evaporation):
        is_extract = service.whole_numbers and any("." in cell for cell in sheet.cells(column))
        if not is_extract and stated and factor(stated.removesuffix("/d"), Wanted(service.unit)) != 1:
            message = f"is a {service.name} file, whose '{sheet.label(column)}' is in {service.unit}"
            raise sheet.header_fault(f"{message}, but the entry unit says {stated}; remove that")
        return stated if is_extract else service.unit
    return unit_of(sheet, column, stated)


def _fix_start(record: Record, calendar: Calendar, first_date: float) -> float:
    if record["start"]:
        try:
            start = read_date(record["start"])
        except Invalid as problem:
            raise Invalid(str(problem), record.at("start")) from None
    else:
        start = first_date if calendar.start is None else calendar.start
    if not calendar.is_fixed:
        calendar.start, calendar.is_fixed = start, True
    return start
