"""The table that an entry gives, in the dictionary or in a file."""

import re
from pathlib import Path

from foamopt.case.kinds import Context
from foamopt.case.sections import Record
from foamopt.reading.problems import Invalid, Where, show
from foamopt.reading.text import read_text
from foamopt.tables.csv_file import Measurements, read_csv

_FIRST_COLUMN = {
    "value": re.compile(r"(t|time)\b", re.IGNORECASE),
    "values": re.compile(r"(h|head|pressure|psi)\b", re.IGNORECASE),
}


def table_of(record: Record, inline: str, context: Context) -> Measurements:
    """The rows that a dictionary gives under the key `inline`, or in its `file`."""
    given = record["file"] or record[inline]
    if not isinstance(given, str):
        if record["columns"]:
            raise Invalid("is for a CSV file; remove it", record.at("columns"))
        return Measurements(given if isinstance(given, list) else [(0.0, given or 0.0)], record.at(inline))
    source, columns = context.files.source(Path(given)), record["columns"]
    name = f"{source.name} {show(columns)}" if columns else source.name
    if name not in context.tables:
        where = Where(source.name, 0, record.where.entry)
        context.tables[name] = read_csv(read_text(source.path), where, columns, _FIRST_COLUMN[inline])
    table: Measurements = context.tables[name]
    return table
