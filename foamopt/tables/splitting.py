"""A text as rows of cells, whatever separates them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import islice

from foamopt.reading.text import NUMBER
from foamopt.tables.dates import is_date

_NUMBER = re.compile(rf"{NUMBER}(?: ?%)?")
_DELIMITERS = ";\t|, "
_OPEN_QUOTE, _CLOSING_QUOTE = re.compile(r'(^|[;\t|,])"[^"]*$'), re.compile(r'[^"]*"($|[;\t|,])')
_MOST_LINES = 4


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.replace(",", ".")) is not None and not cell.endswith(",")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each row's line. A quoted cell may go on for a few more, as a header with its unit below does."""
    lines, index = text.split("\n"), 0
    while index < len(lines):
        end = index + 1
        if lines[index].count('"') % 2 and _OPEN_QUOTE.search(lines[index]):
            later = enumerate(lines[end : end + _MOST_LINES], end + 1)
            end = next((after for after, line in later if line.count('"') % 2), end)
            end = end if _CLOSING_QUOTE.match(lines[end - 1]) else index + 1
        yield index + 1, " ".join(lines[index:end])
        index = end


def split(line: str, delimiter: str) -> list[str]:
    if '"' in line and len(line) < csv.field_size_limit():
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]


def split_header(line: str, delimiter: str, width: int) -> list[str]:
    """Split a line of names. Between spaces, a name keeps its brackets, and may have several words."""
    if delimiter != " " or '"' in line:
        return split(line, delimiter)
    words = re.findall(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]", line)
    names = re.split(r"\s{2,}|\t", line)
    return names if len(names) == width != len(words) else words


def find_delimiter(lines: list[str]) -> str:
    """Return the separator that makes rows of values out of the last lines that have any."""
    scores = ([_likeness(split(line, mark), mark) for mark in _DELIMITERS] for line in reversed(lines))
    totals = [sum(column) for column in zip(*islice(filter(any, scores), 20), strict=True)]
    if not totals:
        return max(_DELIMITERS[:-1], key=lines[-1].count) if lines else ","
    # A comma comes last: where another separator fits as well, the commas are decimal ones.
    return max(zip(totals, _DELIMITERS, strict=True), key=lambda pair: (pair[0], pair[1] != ","))[1]


def _likeness(row: list[str], delimiter: str) -> float:
    values = sum(is_number(cell) or is_date(cell) for cell in row)
    if values < 2 or (delimiter == " " and any(cell.endswith(",") for cell in row)):
        return 0
    # Any title has spaces between its words.
    return 0.1 if delimiter == " " and values < len(row) else 1
