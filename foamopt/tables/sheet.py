"""A table, as a spreadsheet, a logger or a weather service saves it, as labelled columns of text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Where, shorten, suggest
from foamopt.reading.text import plain
from foamopt.tables.dates import CLOCK, calendar_columns, is_date
from foamopt.tables.headers import bare_name, is_unit, read_header
from foamopt.tables.quantities import CONDUCTIVITY, CONTENT, EVAPORATION, HEAD, RAIN, TIME
from foamopt.tables.splitting import find_delimiter, is_number, numbered_lines, split, split_header
from foamopt.tables.units import normalised

Choice = int | str  # a column, counted from 1 or by its name
BY_NAME = ("",)  # as the columns of a sheet whose header must show them
Line = tuple[int, str]  # with its number

_COMMENT = re.compile(r"//|#(?![A-Z#][A-Z#/0]*[!?]?\s*[,;\t])")  # but not a spreadsheet's #N/A
_NAMES_DATES = re.compile(r"date|datum|yyyymmdd|fecha|stamp", re.IGNORECASE)
_STATISTICS = re.compile(r"|Avg|Tot|Smp|Min|Max|Std|WVc|TM[nx]|SM[MnXx]|ETs?z?|Rso|Med|Hst")  # of a logger
_DATE_FORMAT = re.compile("yy|jj", re.IGNORECASE)
_REMARKS = re.compile(r"^$|note|comment|remark|bemerk|flag|quality", re.IGNORECASE)
_NAMED = (TIME, HEAD, CONTENT, CONDUCTIVITY, RAIN, EVAPORATION)
_MOST_TITLES = 200


@dataclass(frozen=True, eq=False)
class Sheet:
    where: Where
    titles: list[str]  # the lines above the header
    labels: list[str]  # none if it has no header
    rows: list[list[str]]
    lines: Sequence[int]
    delimiter: str
    header_line: int
    date_column: int | None

    def place(self, row: int) -> Where:
        return self.where._replace(line=self.lines[row])

    def fault(self, row: int, message: str) -> Invalid:
        return Invalid(message, self.place(row))

    def header_fault(self, message: str) -> Invalid:
        return Invalid(message, self.where._replace(line=self.header_line))

    def label(self, column: int) -> str:
        return self.labels[column] if column < len(self.labels) else ""

    def name(self, column: int) -> str:
        """Return what a message calls the column."""
        return f"'{shorten(self.label(column))}'" if self.label(column) else str(column + 1)

    @cached_property
    def marks(self) -> frozenset[str]:
        """The cells of the header and of the titles."""
        return frozenset(self.labels).union(*(split(title, self.delimiter) for title in self.titles))

    def column(self, choice: Choice) -> int:
        if isinstance(choice, int):
            return choice - 1
        if choice == "date" and self.date_column in calendar_columns(self.labels)[:1]:
            return self.date_column or 0  # the year's column stands for the whole date
        for is_meant in (
            lambda label: label == choice,
            lambda label: label.lower() == choice.lower(),
            lambda label: bare_name(label).lower() == choice.lower(),
            lambda label: read_header(label).words == normalised(choice),
        ):
            if len(found := [i for i, label in enumerate(self.labels) if is_meant(label)]) > 1:
                raise self.header_fault(f"several columns are named '{shorten(choice)}'; give its number")
            if found:
                return found[0]
        raise self.header_fault(
            f"there is no column '{shorten(choice)}'; {suggest(choice, filter(None, self.labels))}"
        )

    def cells(self, column: int) -> list[str]:
        try:
            cells = [row[column] for row in self.rows]
        except IndexError:
            short = next(index for index, row in enumerate(self.rows) if len(row) <= column)
            raise self.fault(short, f"the row has no column {column + 1}; fill it in") from None
        if self._shifted_row is not None:
            raise self._shifted_row
        return cells

    @cached_property
    def _shifted_row(self) -> Invalid | None:
        """The fault of the first row whose cells may have slipped into other columns.

        A row of another width than the rest is harmless only if it has its numbers where they do.
        """
        widths = Counter(map(len, self.rows))
        width = len(self.labels) if len(self.labels) in widths else widths.most_common(1)[0][0]
        named = len(self.labels) if self.labels and not any(map(is_number, self.labels)) else width
        if self.date_column is not None and not all(map(_REMARKS.search, self.labels[width:named])):
            return self.fault(
                0, f"the rows have {width} cells under {named} names; give each column one name"
            )
        if len(widths) == 1 and width <= named:
            return None
        usual = [row for row in self.rows if len(row) == width]
        numeric = {i for i in range(min(width, named)) if any(is_number(row[i]) for row in usual)}
        for index, row in enumerate(self.rows):
            if len(row) == width <= named:
                continue
            numbers = {i for i, cell in enumerate(row) if is_number(cell)}
            blanks = {i for i, cell in enumerate(row) if not cell}
            if not numbers <= numeric or (len(row) != width and not numeric <= numbers | blanks):
                others = f"under {named} names" if self.labels else f"where the others have {width}"
                cure = f"it has no column {width}; fill it in, with NaN for a missing value"
                cure = cure if len(row) < width else "its columns are not clear; write decimals with a point"
                return self.fault(index, f"the row has {len(row)} cells {others}, so {cure}")
        return None


def read_sheet(
    text: str,
    where: Where,
    columns: Sequence[Choice] = (),
    *,
    is_dated: bool = False,
    delimiter: str | None = None,
) -> Sheet:
    """Pass over titles and headers, but never over a row of data in these `columns` or the first two."""
    numbered: list[Line] = []
    comments: list[Line] = []
    for number, line in numbered_lines(plain(text)):
        if (stripped := line.strip(" ")).strip(',;|\t" '):
            is_comment = stripped[0] in "#/" and _COMMENT.match(stripped)
            (comments if is_comment else numbered).append((number, stripped))
    if len(numbered) > limits.TABLE_ROWS + 1000:
        raise Invalid(f"has more rows than the limit of {limits.TABLE_ROWS:,}; thin it out", where)

    delimiter = delimiter or find_delimiter([line for _, line in numbered])
    table = [split(line, delimiter) for _, line in numbered]
    labelled = any(
        _NAMES_DATES.search(line) for _, line in numbered[:_MOST_TITLES] + comments[-_MOST_TITLES:]
    )
    dates = _date_column(table[-20:], is_dated or labelled)
    start = _first_row(table, columns, delimiter == " ") if dates is None else _first_dated_row(table, dates)
    if start == len(table):
        cure = "give columns of plain numbers after a time or a date, with commas between if it has spaces"
        raise Invalid(f"has no rows of numbers; {cure}", where)

    rows, lines = table[start:], [number for number, _ in numbered[start:]]
    if delimiter == " " and dates is not None:
        rows = [_with_clock_joined(row, dates) for row in rows]
    remarks = {number: line.lstrip("#/ ") for number, line in comments if number < lines[0]}
    above = sorted([*remarks.items(), *numbered[:start]])[-_MOST_TITLES:]
    width = Counter(map(len, rows[:100])).most_common(1)[0][0]
    header_line, labels = _header(above, set(remarks), delimiter, width)
    if not labels and rows[0] != table[start]:  # the time of day may have a name of its own
        header_line, labels = _header(above, set(remarks), delimiter, width + 1)
        rows = table[start:] if labels else rows
    titles = [line for number, line in above if number < header_line or not labels]
    if dates is None and (calendar := calendar_columns(labels)):
        dates = calendar[0]
    return Sheet(where, titles, labels, rows, lines, delimiter, header_line, dates)


def filled_columns(row: list[str]) -> tuple[int, int]:
    """Return the first two columns that are not empty."""
    filled = [index for index, cell in enumerate(row) if cell]
    return (filled[0], filled[1]) if len(filled) > 1 else (0, 1)


def _with_clock_joined(row: list[str], dates: int) -> list[str]:
    if dates + 1 < len(row) and CLOCK.fullmatch(row[dates + 1]):
        return [*row[:dates], " ".join(row[dates : dates + 2]), *row[dates + 2 :]]
    return row


def _date_column(tail: list[list[str]], compact: bool) -> int | None:
    for may_be_compact in (False, compact) if tail else ():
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

    def is_damaged_data(row: list[str]) -> bool:
        has_values = len(row) == len(table[-1]) and any(map(is_number, row))
        return has_values and re.match(r"\d|#", row[column]) is not None

    start = next((index for index, row in enumerate(table) if is_data(row)), len(table))
    # A title may hold dates too, but no numbers beside them.
    for index in range(start, min(start + 50, len(table) - 1)):
        if is_header(table[index]) and is_data(table[index + 1]):
            return index + 1 if not any(sum(map(is_number, row)) for row in table[start:index]) else start
    while 0 < start < len(table) and is_damaged_data(table[start - 1]):
        start -= 1
    return start


def _first_row(table: list[list[str]], columns: Sequence[Choice], spaced: bool) -> int:
    numbers = [column - 1 for column in columns if isinstance(column, int)]
    by_name = len(numbers) < len(columns)

    def chosen(row: list[str]) -> list[str]:
        indices = numbers if len(numbers) > 1 else filled_columns(row)
        return [row[index] if index < len(row) else "" for index in indices]

    def is_data(row: list[str]) -> bool:
        if by_name:
            return sum(map(is_number, row)) > 1
        return all(re.match(r"[-+.,]?[0-9]", cell) for cell in chosen(row))

    def is_damaged_data(row: list[str]) -> bool:
        is_title = spaced and re.search(r"[^\W\d]{4}", " ".join(row))
        return any(map(is_number, row if by_name else chosen(row))) and not is_title

    for index, row in enumerate(table[:_MOST_TITLES]):
        if calendar_columns(row):
            below = range(index + 1, len(table))
            return next((i for i in below if any(map(is_number, table[i]))), len(table))
    start = next((index for index, row in enumerate(table) if is_data(row)), len(table))
    if start == len(table) and not by_name:  # the numbers may be in other columns
        return _first_row(table, BY_NAME, spaced)
    while 0 < start < len(table) and is_damaged_data(table[start - 1]):
        start -= 1
    return start


def _header(above: list[Line], comments: set[int], delimiter: str, width: int) -> tuple[int, list[str]]:
    """Return the line and the labels of the header, with the units of a row below it in brackets."""
    rows = [(number, split_header(line, delimiter, width)) for number, line in above]
    while len(rows) > 1 and rows[-1][0] in comments and len(rows[-1][1]) != width:
        if not any(len(row) == width for _, row in rows[-5:]):
            break
        rows.pop()  # a comment between the header and the data
    if not rows:
        return 0, []
    is_logger = len(rows) > 2 and all(map(_STATISTICS.fullmatch, rows[-1][1]))
    line, last = rows[-1 - is_logger]
    if len(rows) > 1 and len((header := rows[-2 - is_logger])[1]) == len(last) > 1:
        pairs = list(zip(header[1], (unit.strip("()[]") for unit in last), strict=True))
        if is_logger or _are_units(pairs):
            return header[0], [f"{name} ({unit})" if unit else name for name, unit in pairs]
    is_title = len(last) < 2 or (delimiter == " " and len(last) != width)
    return line, [] if is_title else last


def _are_units(pairs: list[tuple[str, str]]) -> bool:
    """Tell whether the second cell of each pair is the unit of the first, and not itself a name."""

    def is_name(cell: str) -> bool:
        return bool(_NAMES_DATES.search(cell)) or any(map(read_header(cell).names, _NAMED))

    if calendar_columns([unit for _, unit in pairs]) or any(unit and not name for name, unit in pairs[1:]):
        return False
    if any(is_name(unit) for _, unit in pairs if not is_unit(unit) and not _DATE_FORMAT.search(unit)):
        return False
    # Under a row that is clearly of names, a unit that is not known must be refused, and not be a name.
    names = sum(is_name(name) for name, _ in pairs) + (not pairs[0][1])
    return names > 1 or any(unit and is_unit(unit) for _, unit in pairs[1:])
