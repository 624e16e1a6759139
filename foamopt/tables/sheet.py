"""A CSV file, as a spreadsheet or a weather service saves it, as labelled columns of text."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Where, shorten, suggest
from foamopt.reading.text import NUMBER, plain
from foamopt.tables.dates import is_date
from foamopt.tables.units import is_unit, name_in

Choice = int | str  # a column, counted from 1 or by its name

_NUMBER = re.compile(NUMBER)
_COMMENT = re.compile(r"//|#(?![A-Z#][A-Z#/0]*[!?]?\s*[,;\t])")  # but not a spreadsheet's #N/A
_NAMES_DATES = re.compile(r"date|datum|yyyymmdd|fecha|stamp", re.IGNORECASE)
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)?", re.IGNORECASE)
_CALENDAR = (("year", "yyyy", "yr", "jahr"), ("month", "mm", "mo", "monat"), ("day", "dd", "dy", "tag"))


@dataclass(frozen=True)
class Sheet:
    where: Where
    labels: list[str]  # none if it has no header
    rows: list[list[str]]
    lines: Sequence[int]
    delimiter: str
    header_line: int
    date_column: int | None

    def fault(self, row: int, message: str) -> Invalid:
        return Invalid(message, self.where._replace(line=self.lines[row]))

    def header_fault(self, message: str) -> Invalid:
        return Invalid(message, self.where._replace(line=self.header_line))

    def label(self, column: int) -> str:
        return self.labels[column] if column < len(self.labels) else ""

    def column(self, choice: Choice) -> int:
        if isinstance(choice, int):
            return choice - 1
        for spelt in (str, str.lower, lambda label: name_in(label).lower()):
            if found := [
                i for i, label in enumerate(self.labels) if spelt(label) in (choice, choice.lower())
            ]:
                if len(found) > 1:
                    raise self.header_fault(f"several columns are named '{shorten(choice)}'; give its number")
                return found[0]
        raise self.header_fault(
            f"there is no column '{shorten(choice)}'; {suggest(choice, filter(None, self.labels))}"
        )

    def matching(self, pattern: str) -> list[int]:
        return [i for i, label in enumerate(self.labels) if re.match(pattern, name_in(label), re.IGNORECASE)]

    def cells(self, column: int) -> list[str]:
        try:
            return [row[column] for row in self.rows]
        except IndexError:
            short = next(index for index, row in enumerate(self.rows) if len(row) <= column)
            raise self.fault(short, f"the row has no column {column + 1}; fill it in") from None

    def date_cells(self, column: int) -> list[str]:
        """With the time of day, if that has the next column."""
        days, beside = self.cells(column), self.rows[0][column + 1 : column + 2]
        if beside and _CLOCK.fullmatch(beside[0]) and ":" not in days[0]:
            return [f"{day} {time}" for day, time in zip(days, self.cells(column + 1), strict=True)]
        return days


def read_sheet(text: str, where: Where, columns: Sequence[Choice] = (), *, is_dated: bool = False) -> Sheet:
    """Titles and headers are passed over, but never a row of data in these `columns` or the first two."""
    numbered: list[tuple[int, str]] = []
    comments: list[tuple[int, str]] = []
    for number, line in enumerate(plain(text).split("\n"), 1):
        if (stripped := line.strip(" ")).strip(',;|\t" '):
            (comments if stripped[0] in "#/" and _COMMENT.match(stripped) else numbered).append(
                (number, stripped)
            )
    if len(numbered) > limits.TABLE_ROWS + 1000:
        raise Invalid(f"has more rows than the limit of {limits.TABLE_ROWS:,}; thin it out", where)

    # A comma comes last: where another separator fits as well, the commas are decimal ones.
    tail = [line for _, line in numbered[-20:]]
    delimiter = max(
        ";\t|, ", key=lambda mark: (sum(_is_row(_split(line, mark), mark) for line in tail), mark != ",")
    )
    table = [_split(line, delimiter) for _, line in numbered]
    labelled = any(_NAMES_DATES.search(line) for _, line in (numbered[:200] + comments[-200:]))
    dates = _date_column(table[-20:], is_dated or labelled)
    start = _first_row(table, columns, delimiter == " ") if dates is None else _first_dated_row(table, dates)
    if start == len(table):
        raise Invalid("has no rows of numbers; give columns of plain numbers, after a time or a date", where)

    above = [(number, line.lstrip("#/ ")) for number, line in comments if number < numbered[start][0]]
    above = (
        [*sorted([*above[-2:], *numbered[:start][-2:]])]
        if not start or dates is not None
        else numbered[:start]
    )
    header_line, labels = _header(above[-2:], delimiter, len(table[start]))
    lines = [number for number, _ in numbered[start:]]
    return _with_calendar(Sheet(where, labels, table[start:], lines, delimiter, header_line, dates))


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.replace(",", ".")) is not None and not cell.endswith(",")


def filled_columns(row: list[str]) -> tuple[int, int]:
    """The first two that are not empty."""
    filled = [index for index, cell in enumerate(row) if cell]
    return (filled[0], filled[1]) if len(filled) > 1 else (0, 1)


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line and len(line) < csv.field_size_limit():
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]


def _is_row(row: list[str], delimiter: str) -> bool:
    values = [is_number(cell) or is_date(cell) for cell in row]
    return sum(values) > 1 and not (delimiter == " " and any(cell.endswith(",") for cell in row))


def _date_column(tail: list[list[str]], compact: bool) -> int | None:
    for may_be_compact in {False, compact} if tail else ():
        for column in range(len(tail[len(tail) // 2])):
            dated = sum(
                column < len(row) and is_date(row[column], compact=may_be_compact) for row in tail[-5:]
            )
            if 2 * dated >= len(tail[-5:]):
                return column
    return None


def _first_dated_row(table: list[list[str]], column: int) -> int:
    def is_data(row: list[str]) -> bool:
        return column < len(row) and is_date(row[column], compact=True) and len(row) > 1

    def is_header(row: list[str]) -> bool:
        return len(row) >= len(table[-1]) and not any(is_number(cell) or is_date(cell) for cell in row)

    start = next(index for index, row in enumerate(table) if is_data(row))
    # A title may hold dates too, but no numbers beside them.
    for index in range(start, min(start + 50, len(table) - 1)):
        if is_header(table[index]) and is_data(table[index + 1]):
            return index + 1 if not any(sum(map(is_number, row)) for row in table[start:index]) else start
    return start


def _first_row(table: list[list[str]], columns: Sequence[Choice], spaced: bool) -> int:
    numbers = [column - 1 for column in columns if isinstance(column, int)]

    def chosen(row: list[str]) -> list[str]:
        indices = numbers if len(numbers) > 1 else filled_columns(row)
        return [row[index] if index < len(row) else "" for index in indices]

    def is_data(row: list[str]) -> bool:
        if len(numbers) < len(columns):
            return sum(map(is_number, row)) > 1
        return all(re.match(r"[-+.,]?[0-9]", cell) for cell in chosen(row))

    def is_damaged_data(row: list[str]) -> bool:
        is_title = spaced and re.search(r"[^\W\d]{4}", " ".join(row))
        return any(map(is_number, row if len(numbers) < len(columns) else chosen(row))) and not is_title

    start = next((index for index, row in enumerate(table) if is_data(row)), len(table))
    while 0 < start < len(table) and is_damaged_data(table[start - 1]):
        start -= 1
    return start


def _header(above: list[tuple[int, str]], delimiter: str, width: int) -> tuple[int, list[str]]:
    """The last line above the data, or the last two where the units have a row of their own."""

    def split(line: str) -> list[str]:
        if delimiter == " " and '"' not in line:
            return re.findall(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]", line)
        return _split(line, delimiter)

    if not above:
        return 0, []
    names, last = split(above[0][1]), split(above[-1][1])
    if len(above) > 1 and len(names) == len(last) > 1 and all(map(is_unit, last[1:])) and any(last[1:]):
        units = [unit.strip("()[]") if is_unit(unit) else "" for unit in last]
        return above[0][0], [
            f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=True)
        ]
    is_title = len(last) < 2 or (delimiter == " " and len(last) != width)
    return above[-1][0], [] if is_title else last


def _with_calendar(sheet: Sheet) -> Sheet:
    """Columns for the year, the month and the day become a column of dates."""
    names = [label.lower() for label in sheet.labels]
    found = [next((names.index(name) for name in options if name in names), None) for options in _CALENDAR]
    if sheet.date_column is not None or None in found:
        return sheet
    width = len(names)
    dates = map("-".join, zip(*(sheet.cells(column or 0) for column in found), strict=True))
    rows = [
        [*row[:width], *[""] * (width - len(row)), day] for row, day in zip(sheet.rows, dates, strict=True)
    ]
    return Sheet(
        sheet.where, [*sheet.labels, "date"], rows, sheet.lines, sheet.delimiter, sheet.header_line, width
    )
