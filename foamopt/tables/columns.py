"""The one way from a column's cells to numbers in the units that are wanted.

1. The header, the entry `unit` and the file's service say what the numbers mean, or the column is refused.
2. The cells become numbers, and the flags among them become missing values.
3. The numbers are converted, and held against what nature allows.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from foamopt.reading.problems import Invalid, Report, shorten
from foamopt.tables.headers import Header, fits, read_header, unit_for
from foamopt.tables.numbers import are_percentages, flags_among, possible_flags, read_numbers
from foamopt.tables.quantities import HEAD, RAIN, TIME, Quantity
from foamopt.tables.services import service_of
from foamopt.tables.sheet import Choice, Sheet, filled_columns
from foamopt.tables.splitting import is_number
from foamopt.tables.units import DAY, Powers, Unit, read_unit, show_duration

_SUCTION = r"suction|tension|spannung|\bpf\b|^-"
_DEPTH = r"\b(below|bgl|bgs|dtw|depth to|flurabstand)\b|(?=.*depth).*\b(table|groundwater|gw)\b"
_SUSPECT_SHARE = 0.2  # of the record: a number like 999.9 that brings more than this is a flag


@dataclass(frozen=True)
class Request:
    """What a column is wanted for."""

    quantity: Quantity
    length: str  # the units to convert to
    time: str
    unit: str | None = None  # the entry that states the column's own
    may_lack: bool = False  # whether a cell may be empty
    may_flag: bool = False  # whether a number like -9999 is a missing value, and not a fault
    interval: float | None = None  # the seconds between dated rows, each of which may then hold a depth
    cumulative: bool | None = None  # the entry that states whether it is a running total
    needs_unit: bool = False
    has_entries: bool = True  # whether a cure may name an entry

    def target(self, powers: Powers) -> Unit:
        length = {0: "", 1: self.length, 3: f"{self.length}3"}[powers[0]]
        return read_unit(length + {0: "", 1: self.time, -1: f"/{self.time}"}[powers[1]] or "fraction")


@dataclass(frozen=True, eq=False)
class Column:
    """A column as it was understood."""

    sheet: Sheet
    index: int
    quantity: Quantity
    numbers: list[float]  # as written, with NaN for a missing value
    target: Unit
    factor: float
    base: float | None  # if the numbers are logarithms
    is_cumulative: bool
    understood: str  # in words

    @property
    def name(self) -> str:
        return self.sheet.name(self.index)

    @property
    def is_amount(self) -> bool:
        """Whether each row holds a depth, where a rate is wanted."""
        return self.target.powers != self.quantity.powers

    @property
    def values(self) -> list[float]:
        return self.converted(self.numbers)

    def converted(self, numbers: Sequence[float]) -> list[float]:
        if self.base:
            numbers = [self.base ** min(number, 100) for number in numbers]
        if self.factor < 0:  # without making a -0.0
            return [number * self.factor + 0.0 for number in numbers]
        return [number * self.factor for number in numbers]


def read_column(sheet: Sheet, index: int, request: Request, report: Report) -> Column:
    """Read a column, and note in the report how it was understood. Raises Invalid."""
    quantity, header = request.quantity, read_header(sheet.label(index))
    has_traces = quantity.name == RAIN.name
    numbers = read_numbers(sheet, index, may_lack=request.may_lack, has_traces=has_traces)
    try:
        column = _understood(sheet, index, header, numbers, request, report)
    except Invalid as problem:
        if problem.where:
            raise
        raise sheet.header_fault(f"column {sheet.name(index)}: {problem}") from None
    column = replace(column, numbers=_without_flags(column, request, report))
    if quantity.name == HEAD.name:
        column = _signed(column, header, request)
    if quantity.beyond:
        for row, value in enumerate(column.values):
            if value * column.target.size < quantity.least or value * column.target.size > quantity.most:
                cell = sheet.rows[row][index]
                raise sheet.fault(
                    row, f"the {quantity.name} '{cell}' in column {column.name} {quantity.beyond}"
                )
    report.note(sheet.where, f"column {column.name} {column.understood}")
    return column


def two_columns(sheet: Sheet, chosen: Sequence[Choice] | None, first: Quantity) -> tuple[int, int]:
    """Return the chosen columns, or else the only two. They swap if only the second is named as `first`."""
    if chosen:
        return sheet.column(chosen[0]), sheet.column(chosen[1])
    for index, row in enumerate(sheet.rows):
        if len(row) > 2 and sum(map(is_number, row)) > 2:
            raise sheet.fault(
                index,
                "the row has more than two numbers; choose two, as in columns (1 2), "
                "or with decimal commas separate the columns by semicolons",
            )
    left, right = filled_columns(sheet.rows[0])
    named = [i for i, label in enumerate(sheet.labels) if read_header(label).names(first)]
    return (right, left) if named == [right] else (left, right)


def _understood(
    sheet: Sheet, index: int, header: Header, numbers: list[float], request: Request, report: Report
) -> Column:
    quantity = request.quantity
    for pattern, cure in quantity.refused:
        if header.has(pattern):
            raise Invalid(f"it {cure}")
    stated = read_header(f"({request.unit})") if request.unit else header
    is_pf = quantity.name == HEAD.name and (header.has(r"\bpf\b") or stated.has(r"\bpf\b"))
    base = 10 if is_pf else stated.base or header.base
    if base and math.isnan(base):
        raise Invalid("it is a logarithm of no stated base; write log10 or ln in the header")

    unit = _unit(sheet, index, header, request, report)
    if unit and unit.kind == "mass" and unit.powers == (0, 0):
        raise Invalid(f"it {quantity.refused[0][1]}" if quantity.refused else "it is by weight")
    target = request.target(quantity.powers)
    if unit and not fits(unit, quantity, per_row=request.interval is not None):
        raise Invalid(
            f"the unit '{shorten(unit.text)}' has the wrong dimension, as it cannot be converted to "
            f"{target.text}; correct it, or choose another column"
        )
    target = request.target(unit.powers) if unit else target

    is_cumulative = header.is_cumulative if request.cumulative is None else request.cumulative
    is_cumulative = is_cumulative and quantity.powers == (1, -1)
    if is_cumulative and target.powers == quantity.powers:
        raise Invalid("it is a running total, which needs dates and a unit of depth; or add cumulative off")
    if target.powers != quantity.powers and not is_cumulative and not request.unit:
        _check_period(header, request.interval or 0, unit or target)

    said = f"is taken as {'pF' if is_pf else unit.text}" if unit else "names no unit, and is taken as"
    said = said.replace("as ", "as the logarithm of ") if base and not is_pf else said
    said += (
        f" {target.text}"
        if not unit
        else f", and converted to {target.text}" * (unit.to(target) != 1 or is_pf)
    )
    said += ", from a running total" * is_cumulative
    factor = unit.to(target) if unit else 1.0
    return Column(sheet, index, quantity, numbers, target, factor, base, is_cumulative, said)


def _unit(sheet: Sheet, index: int, header: Header, request: Request, report: Report) -> Unit | None:
    """Return the unit on which the header, the service and the entry agree."""
    quantity, service, per_row = request.quantity, service_of(sheet), request.interval is not None
    stated = request.unit and (
        unit_for(read_header(f"({request.unit})"), quantity, per_row=per_row) or read_unit(request.unit)
    )
    source = "the header says"
    try:
        own = unit_for(header, quantity, per_row=per_row)
    except Invalid as doubt:
        if not stated:
            raise Invalid(f"{doubt}{', or add the entry unit' * request.has_entries}") from None
        own = None
    if are_percentages(sheet, index):
        own, source = read_unit("%"), "the cells say"
    elif service.unit and service.covers(label := sheet.label(index)) and not _is_extract(sheet, index):
        own, source = read_unit(service.unit), f"this is a {service.name} file, whose '{label}' is in"
        if (
            service.whole_numbers
            and service.attributes
            and service.rain[0] + service.attributes not in sheet.labels
        ):
            if stated:
                return stated
            message = (
                f"is taken as {service.unit}, as in {service.name}; if this is an extract in mm, add unit"
            )
            report.warn(sheet.where, f'column {sheet.name(index)} {message} "mm"')

    if own and stated and _disagree(own, stated):
        raise Invalid(f"{source} {own.text}, but the entry unit says {request.unit}; remove one")
    if not (unit := stated or own):
        if request.needs_unit or service.unit:
            raise Invalid('it has no known unit; add one, as in unit "mm/d"')
        _warn_of_assumed_unit(sheet, index, header, request, report)
    # A service's depths stay depths, whatever the entry divides them by.
    return own if own and stated and service.covers(sheet.label(index)) else unit or None


def _is_extract(sheet: Sheet, index: int) -> bool:
    """Tell whether a service's column has decimals, where its own files have none."""
    return service_of(sheet).whole_numbers and any("." in cell or "," in cell for cell in sheet.cells(index))


def _disagree(own: Unit, stated: Unit) -> bool:
    """Tell whether two units differ. The entry may add the time to a depth, or turn the sign."""
    if (own.powers, stated.powers) == ((1, 0), (1, -1)):
        return not math.isclose(abs(own.size), abs(stated.size) * stated.per)
    return own.powers == stated.powers and abs(own.to(stated)) != 1


def _warn_of_assumed_unit(sheet: Sheet, index: int, header: Header, request: Request, report: Report) -> None:
    """Warn if the case's unit is assumed, although the file has words that may name another."""
    if request.quantity.powers == (0, 0):
        return  # the range shows per cent
    titled = (unit for title in sheet.titles for unit in read_header(title).sure_units)
    hints = [unit.text for unit in titled if fits(unit, request.quantity, per_row=True)]
    hints += [unit.text for unit in (*header.units, *header.bracketed) if unit.text != "h"]
    hints += [word for word in header.words.split()[1:] if not re.search(request.quantity.names, word)]
    if hints:
        target = request.target(request.quantity.powers).text
        message = (
            f"column {sheet.name(index)} is taken as {target}, and '{shorten(hints[0])}' is not taken as"
        )
        report.warn(sheet.where, f"{message} its unit; to be sure, put the unit in the header, in brackets")


def _check_period(header: Header, interval: float, unit: Unit) -> None:
    """Refuse depths that the header does not give as those of one row's interval."""
    if header.has(r"\b(rate|intensity|intensität)\b"):
        raise Invalid(f'it is a rate, but its unit has no time; add one, as in unit "{unit.text}/h"')
    if (period := header.period) is None or 0.85 < period / interval < 1.15:
        return
    if not period == DAY < interval < 28 * DAY:  # but daily rain may be listed for the wet days alone
        raise Invalid(
            f"it is a sum over {show_duration(period)}, but the rows are {show_duration(interval)} apart; "
            f'choose another column, or add unit "{unit.text}" if each row has its own depth'
        )


def _without_flags(column: Column, request: Request, report: Report) -> list[float]:
    """Return the numbers with NaN for each flag. A service's column has that service's flags alone."""
    sheet, numbers, service = column.sheet, column.numbers, service_of(column.sheet)
    if column.quantity is TIME:  # a flag among times would be out of their order
        return numbers
    is_covered = service.covers(sheet.label(column.index))
    codes = dict(service.codes) if is_covered else {}
    if not is_covered or _is_extract(sheet, column.index):
        flags = flags_among(numbers, are_heads=column.quantity.name == HEAD.name)
        if column.quantity.record and request.interval and not column.is_cumulative:
            most = _SUSPECT_SHARE * column.quantity.most_in(request.interval)
            metres = column.factor * column.target.size * (1 if column.is_amount else request.interval)
            for flag in sorted(possible_flags(numbers) - flags):
                if not 0 < flag * metres < most:
                    flags.add(flag)
                else:
                    message = (
                        f"{flag:g} in column {column.name} is used, but may be a flag for a missing value"
                    )
                    report.warn(sheet.place(numbers.index(flag)), f"{message}; if so, empty those cells")
        codes = dict.fromkeys(flags, math.nan) | codes
    for row in (row for row, number in enumerate(numbers) if number in codes and not request.may_flag):
        cure = "leave it empty" if request.may_lack else "remove the row"
        raise sheet.fault(row, f"{numbers[row]:g} looks like a flag for a missing value; {cure}")
    return [codes.get(number, number) for number in numbers] if codes else numbers


def _signed(column: Column, header: Header, request: Request) -> Column:
    """Return the column with its suctions as negative heads."""
    is_pf = column.base is not None and "pF" in column.understood
    given = [value for value in column.values if not math.isnan(value)]
    if is_pf and (most := max(filter(math.isfinite, column.numbers), default=0)) > 8:
        message = f"{most:g} cannot be a pF, which is at most about 7; correct the unit"
        raise column.sheet.header_fault(f"column {column.name}: {message}")
    above, below = sum(value > 0 for value in given), sum(value < 0 for value in given)
    if column.factor < 0 or not above:
        return column
    is_suction = is_pf or header.has(_SUCTION)
    if not request.unit and (header.has(_DEPTH) or (is_suction and below >= above)):
        raise column.sheet.header_fault(
            f"column {column.name}: its sign is not clear; give heads or levels that count upwards, or add "
            f'unit "-{column.target.text}", or the like, to turn them round'
        )
    if (is_suction and below < above) or (header.has("matri[cx]") and not below):
        said = f"{column.understood}; its suctions are negative heads"
        return replace(column, factor=-column.factor, understood=said)
    return column
