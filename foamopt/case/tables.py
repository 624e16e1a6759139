"""The table that an entry gives, in the dictionary or in a file."""

import hashlib
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TypeVar, cast

from foamopt.case.kinds import Context
from foamopt.case.sections import Record
from foamopt.reading.problems import Invalid, Reported, Where, shorten
from foamopt.tables.columns import Column, Request, read_column, two_columns
from foamopt.tables.curves import Rows
from foamopt.tables.files import read_sheets
from foamopt.tables.quantities import Quantity
from foamopt.tables.sheet import Choice, Sheet

_Result = TypeVar("_Result")
_OF_A_FILE = ("columns", "unit", "sheet", "start", "dateFormat", "gaps", "stamps", "cumulative")


@dataclass(frozen=True)
class Measurements:
    rows: Rows
    where: Where
    lines: Sequence[int] = ()  # of the rows, in a file

    def fault(self, index: int, message: str) -> Invalid:
        if self.lines:
            return Invalid(message, self.where._replace(line=self.lines[index]))
        return Invalid(f"row {index + 1}: {message}", self.where)


def inline_table(record: Record, key: str) -> Measurements | None:
    """Return the rows that the entry has itself, or None if it names a file."""
    if isinstance(given := record["file"] or record[key], str):
        return None
    for entry in (entry for entry in _OF_A_FILE if entry in record.entries):
        raise Invalid("is for a CSV file; remove it", record.at(entry))
    return Measurements(given if isinstance(given, list) else [(0.0, given or 0.0)], record.at(key))


def once(context: Context, key: Hashable, work: Callable[[], _Result]) -> _Result:
    """Do a piece of work on a file for the first phase that needs it, and keep its result or its fault."""
    if key not in context.sheets:
        try:
            context.sheets[key] = work()
        except Invalid as problem:
            context.sheets[key] = problem
    if isinstance(result := context.sheets[key], Invalid):
        raise result
    return cast(_Result, result)


@contextmanager
def naming_entry(record: Record) -> Iterator[None]:
    """Add the entry to the faults of a file, which is read once for all the entries that name it."""
    try:
        yield
    except Invalid as problem:
        if problem.where and not problem.where.entry:
            raise Invalid(str(problem), problem.where._replace(entry=record.where.entry)) from None
        raise


def sheet_of(
    path: str, record: Record, columns: Sequence[Choice], context: Context, is_dated: bool = False
) -> Sheet:
    def read() -> Sheet:
        source = context.files.source(Path(path))
        sheets = read_sheets(source.path, source.name, record["sheet"], columns, is_dated=is_dated)
        if len(sheets) > 1:
            message = (
                f'has several sheets; add sheet "<name>", with one of: {shorten(", ".join(sheets), 400)}'
            )
            raise Invalid(message, Where(source.name))
        return next(iter(sheets.values()))

    return once(context, (path, record["sheet"], tuple(columns), is_dated), read)


def request_for(quantity: Quantity, unit: str | None, context: Context) -> Request:
    if (units := context.units) is None:
        raise Reported
    return Request(quantity, units.length, units.time, unit)


def column_of(sheet: Sheet, index: int, request: Request, context: Context) -> Column:
    return once(context, (sheet, index, request), lambda: read_column(sheet, index, request, context.report))


def keep_checksum(
    sheet: Sheet, columns: Sequence[Choice], rows: Iterable[tuple[float, float]], context: Context
) -> None:
    name = f"{sheet.where.file} ({' '.join(map(str, columns))})" if columns else sheet.where.file
    context.tables[name] = hashlib.sha256(array("d", chain.from_iterable(rows))).hexdigest()


def read_pairs(
    record: Record, key: str, quantities: tuple[Quantity, Quantity], context: Context
) -> Measurements:
    """Read two columns without dates or gaps, as of a measured curve."""
    if table := inline_table(record, key):
        return table
    with naming_entry(record):
        sheet = sheet_of(record["file"] or record[key], record, record["columns"] or (), context)
        indices = two_columns(sheet, record["columns"], quantities[0])
        first, second = (
            column_of(sheet, index, request_for(quantity, unit, context), context).values
            for index, quantity, unit in zip(indices, quantities, (None, record["unit"]), strict=True)
        )
    keep_checksum(sheet, record["columns"] or (), rows := list(zip(first, second, strict=True)), context)
    return Measurements(rows, sheet.where._replace(entry=record.where.entry), sheet.lines)
