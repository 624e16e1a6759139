"""Columns of a sheet in the units that are wanted, with a note of each conversion."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

from foamopt.reading.problems import Invalid, shorten
from foamopt.tables.sheet import Choice, Sheet, filled_columns, is_number
from foamopt.tables.units import Wanted, converted, unit_in

Note = Callable[[str], None]


def two_columns(sheet: Sheet, chosen: Sequence[Choice] | None, first_name: str) -> tuple[int, int]:
    """A header that has `first_name` over the second column alone swaps the two."""
    if chosen:
        return sheet.column(chosen[0]), sheet.column(chosen[1])
    for index, row in enumerate(sheet.rows):
        if len(row) > 2 and sum(map(is_number, row)) > 2:
            raise sheet.fault(
                index,
                "the row has more than two numbers; choose two, as in columns (1 2), "
                "or with decimal commas separate the columns by semicolons",
            )
    first, second = filled_columns(sheet.rows[0])
    named = [i for i, label in enumerate(sheet.labels) if re.match(first_name, label, re.IGNORECASE)]
    return (second, first) if named == [second] else (first, second)


def unit_of(sheet: Sheet, column: int, stated: str | None = None) -> str | None:
    """That in the header, unless one is `stated` and the header's is not a unit."""
    given = unit_in(sheet.label(column))
    if not (stated and given) or stated == given:
        return stated or given
    try:
        is_other = not math.isclose(converted([1], given, Wanted(stated))[0], 1)
    except Invalid:
        return stated
    if is_other:
        raise sheet.header_fault(f"the header says {given}, but the entry unit says {stated}; remove one")
    return stated


def in_unit(
    sheet: Sheet, column: int, values: list[float], unit: str | None, wanted: Wanted, note: Note
) -> list[float]:
    name = f"'{shorten(sheet.label(column))}'" if sheet.label(column) else str(column + 1)
    target = wanted.unit or "a fraction"
    if unit is None:
        note(f"column {name} names no unit, and is taken as {target}")
        return values
    try:
        result = converted(values, unit, wanted)
    except Invalid as problem:
        raise sheet.header_fault(f"column {name}: {problem}") from None
    note(
        f"column {name} is taken as {unit}" + (f", and converted to {target}" if unit != wanted.unit else "")
    )
    return result
