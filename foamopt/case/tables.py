"""The table that an entry gives, in the dictionary or in a file."""

import hashlib
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from foamopt.case.kinds import Context
from foamopt.case.sections import Record
from foamopt.reading.problems import Invalid, Where
from foamopt.reading.text import read_text
from foamopt.tables.columns import Note, in_unit, two_columns, unit_of
from foamopt.tables.curves import Rows
from foamopt.tables.numbers import flags_among, read_numbers
from foamopt.tables.sheet import Choice, Sheet, read_sheet
from foamopt.tables.units import Wanted

TIMES, HEADS = r"(t|time|days?|hours?)\b", r"(h|head|pressure|psi|suction|tension|pF)\b"


@dataclass(frozen=True)
class Measurements:
    rows: Rows
    where: Where
    lines: Sequence[int] = ()  # of the rows, in a CSV file

    def fault(self, index: int, message: str) -> Invalid:
        if self.lines:
            return Invalid(message, self.where._replace(line=self.lines[index]))
        return Invalid(f"row {index + 1}: {message}", self.where)


def inline_table(record: Record, key: str) -> Measurements | None:
    """None if it has a file."""
    if isinstance(given := record["file"] or record[key], str):
        return None
    for entry in {"columns", "unit", "start", "dateFormat", "gaps"} & set(record.entries):
        raise Invalid("is for a CSV file; remove it", record.at(entry))
    return Measurements(given if isinstance(given, list) else [(0.0, given or 0.0)], record.at(key))


def sheet_of(
    path: str, record: Record, columns: Sequence[Choice], context: Context, is_dated: bool = False
) -> Sheet:
    source = context.files.source(Path(path))
    key = (source.name, record.where.entry.rpartition("phases.")[2], tuple(columns), is_dated)
    if key not in context.sheets:
        where = Where(source.name, 0, record.where.entry)
        context.sheets[key] = read_sheet(read_text(source.path), where, columns, is_dated=is_dated)
    sheet: Sheet = context.sheets[key]
    return sheet


def noting(sheet: Sheet, context: Context) -> Note:
    return lambda message: context.report.note(Where(sheet.where.file), message)


def keep_checksum(sheet: Sheet, columns: Sequence[Choice], rows: Rows, context: Context) -> None:
    name = f"{sheet.where.file} ({' '.join(map(str, columns))})" if columns else sheet.where.file
    context.tables[name] = hashlib.sha256(array("d", chain.from_iterable(rows))).hexdigest()


def read_pairs(
    record: Record, key: str, first_name: str, wanted: tuple[Wanted, Wanted], context: Context
) -> Measurements:
    """Two columns without dates or gaps, as of a measured curve."""
    if table := inline_table(record, key):
        return table
    sheet = sheet_of(record["file"] or record[key], record, record["columns"] or (), context)
    columns = two_columns(sheet, record["columns"], first_name)
    units = unit_of(sheet, columns[0]), unit_of(sheet, columns[1], record["unit"])
    numbers = read_numbers(sheet, columns)
    for values, unit in zip(numbers, wanted, strict=True):
        for flag in flags_among(values, are_heads=unit.is_head):
            raise sheet.fault(
                values.index(flag), f"{flag:g} looks like a flag for a missing value; remove the row"
            )
    note = noting(sheet, context)
    first, second = (
        in_unit(sheet, *terms, note) for terms in zip(columns, numbers, units, wanted, strict=True)
    )
    keep_checksum(sheet, record["columns"] or (), rows := list(zip(first, second, strict=True)), context)
    return Measurements(rows, sheet.where, sheet.lines)
