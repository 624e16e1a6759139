"""Two columns of numbers from a CSV file, as a spreadsheet saves it."""

from __future__ import annotations

import csv
import hashlib
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Where, shorten
from foamopt.reading.text import NUMBER, plain

Rows = list[tuple[float, float]]

_NUMBER = re.compile(NUMBER)
_COMMENT = re.compile(r"//|#(?![A-Z#][A-Z#/0]*[!?]?\s*[,;\t])")  # but not a spreadsheet's #N/A
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


@dataclass(frozen=True)
class Measurements:
    rows: Rows
    where: Where
    lines: Sequence[int] = ()  # of the rows, in a CSV file

    @property
    def checksum(self) -> str:
        return hashlib.sha256(array("d", chain.from_iterable(self.rows))).hexdigest()

    def fault(self, index: int, message: str) -> Invalid:
        if self.lines:
            return Invalid(message, self.where._replace(line=self.lines[index]))
        return Invalid(f"row {index + 1}: {message}", self.where)


def read_csv(
    text: str, where: Where, columns: tuple[int, int] | None, first_name: re.Pattern[str]
) -> Measurements:
    """`columns` count from 1. Titles and headers are passed over, but never a row of data.

    A header that has `first_name` over the second column alone swaps the two.
    """
    numbered = [
        (number, stripped)
        for number, line in enumerate(plain(text).split("\n"), 1)
        if (stripped := line.strip(" ")).strip(',;|\t" ') and not _COMMENT.match(stripped)
    ]
    if len(numbered) > limits.TABLE_ROWS + 100:
        raise Invalid(f"has more rows than the limit of {limits.TABLE_ROWS:,}; thin it out", where)
    lines = [line for _, line in numbered]
    # A comma comes last: where another separator fits as well, the commas are decimal ones.
    sample = lines[-20:]
    delimiter = max(";\t| ,", key=lambda mark: sum(_count_numbers(_split(line, mark)) > 1 for line in sample))
    table = [_split(line, delimiter) for line in lines]
    start = _first_row(table, columns, delimiter == " ")
    if start == len(table):
        raise Invalid(
            "has no rows of numbers; give two columns of plain numbers, not dates or times of day", where
        )
    header, table = table[start - 1] if start else [], table[start:]
    line_numbers = [number for number, _ in numbered[start:]]
    located = Measurements([], where, line_numbers)

    first, second = (column - 1 for column in columns) if columns else _data_columns(table[0])
    if not columns and [index for index, name in enumerate(header) if first_name.match(name)] == [second]:
        first, second = second, first
    cells: list[str] = []
    for index, row in enumerate(table):
        if max(first, second) >= len(row):
            raise located.fault(index, f"the row has no column {max(first, second) + 1}; fill it in")
        if len(row) > 2 and not columns and _count_numbers(row) > 2:
            raise located.fault(
                index,
                "the row has more than two numbers; choose two, as in columns (1 2), "
                "or with decimal commas separate the columns by semicolons",
            )
        cells += (row[first], row[second])
    _check_thousands(cells, delimiter, located)
    numbers = _numbers(cells, located)
    return Measurements(list(zip(numbers[::2], numbers[1::2], strict=True)), where, line_numbers)


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line and len(line) < csv.field_size_limit():
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.replace(",", ".")) is not None and not cell.endswith(",")


def _count_numbers(row: list[str]) -> int:
    return sum(map(_is_number, row))


def _data_columns(row: list[str]) -> tuple[int, int]:
    """The first two columns that are not empty."""
    filled = [index for index, cell in enumerate(row) if cell]
    return (filled[0], filled[1]) if len(filled) > 1 else (0, 1)


def _first_row(table: list[list[str]], columns: tuple[int, int] | None, spaced: bool) -> int:
    def chosen(row: list[str]) -> list[str]:
        indices = [column - 1 for column in columns] if columns else _data_columns(row)
        return [row[index] if index < len(row) else "" for index in indices]

    def is_data(row: list[str]) -> bool:
        return all(re.match(r"[-+.,]?[0-9]", cell) for cell in chosen(row))

    def is_damaged_data(row: list[str]) -> bool:
        first, second = chosen(row)
        is_title = spaced and re.search(r"[^\W\d]{4}", " ".join(row))
        return (_is_number(first) or _is_number(second)) and not is_title

    start = next((index for index, row in enumerate(table) if is_data(row)), len(table))
    while 0 < start < len(table) and is_damaged_data(table[start - 1]):
        start -= 1
    return start


def _check_thousands(cells: list[str], delimiter: str, table: Measurements) -> None:
    """1,234 or 1.234 is a decimal if the rest of the file shows that its mark is the decimal one."""
    marked = {mark: [i for i, cell in enumerate(cells) if mark in cell] for mark in ",."}
    usual = {";": ","}.get(delimiter, ".")
    for mark, other in (",.", ".,"):
        all_grouped = marked[mark] and all(_GROUPED.fullmatch(cells[index]) for index in marked[mark])
        if all_grouped and (mark != usual or marked[other]):
            index = marked[mark][0]
            message = f"'{cells[index]}' is ambiguous; write thousands without a separator"
            raise table.fault(index // 2, f"{message}, and a decimal as {cells[index]}0")


def _numbers(cells: list[str], table: Measurements) -> list[float]:
    numbers = []
    for index, cell in enumerate(cells):
        text = cell.replace(",", ".")
        if not _NUMBER.fullmatch(text) or abs(number := float(text)) > limits.MAGNITUDE:
            found = f"'{shorten(cell)}'" if cell else "an empty cell"
            raise table.fault(
                index // 2,
                f"expected a plain number, such as -1200.5, found {found}; correct or remove the row",
            )
        numbers.append(number)
    return numbers
