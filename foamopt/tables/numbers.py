"""A column's text as numbers, with its missing values."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from foamopt.reading import limits
from foamopt.reading.problems import shorten
from foamopt.reading.text import NUMBER
from foamopt.tables.sheet import Sheet

_NUMBER = re.compile(NUMBER)
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NO_VALUE = re.compile(r"|-+|\.|\?|#?n/?a|nan|null|none|missing|m", re.IGNORECASE)
_FLAG = re.compile(r"-?(?:9{3,}(?:\.9+)?|6999|7777|8888|3276[78])|-99(?:\.9+)?")


def read_numbers(sheet: Sheet, columns: Sequence[int], may_lack: Sequence[int] = ()) -> list[list[float]]:
    """An empty cell, or one like NaN, is NaN in the columns that `may_lack` values, and else an error."""
    texts = [sheet.cells(column) for column in columns]
    _check_thousands(sheet, texts)
    return [_numbers(sheet, cells, column in may_lack) for column, cells in zip(columns, texts, strict=True)]


def flags_among(values: Sequence[float], *, are_heads: bool = False) -> set[float]:
    """Numbers such as -9999 that stand far from the rest. A head of -99 is just a head."""
    distinct = {value for value in values if not math.isnan(value)}
    suspects = {value for value in distinct if abs(value) >= 99 and _FLAG.fullmatch(f"{value:.9g}")}

    def stands_apart(flag: float) -> bool:
        alike = max((abs(value) for value in distinct - suspects if value * flag > 0), default=0)
        return flag in (-9999, -99999, -9999.9) or (
            abs(flag) > 10 * alike and not (are_heads and abs(flag) < 999)
        )

    return set(filter(stands_apart, suspects))


def describe_cell(cell: str) -> str:
    return f"'{shorten(cell)}'" if cell else "an empty cell"


def _check_thousands(sheet: Sheet, columns: list[list[str]]) -> None:
    """1,234 or 1.234 is a decimal if the rest of the file shows that its mark is the decimal one."""
    marked = {
        mark: [(row, cell) for cells in columns for row, cell in enumerate(cells) if mark in cell]
        for mark in ",."
    }
    usual = {";": ","}.get(sheet.delimiter, ".")
    for mark, other in (",.", ".,"):
        if (
            (mark != usual or marked[other])
            and marked[mark]
            and all(_GROUPED.fullmatch(c) for _, c in marked[mark])
        ):
            row, cell = min(marked[mark])
            message = f"'{cell}' is ambiguous; write thousands without a separator"
            raise sheet.fault(row, f"{message}, and a decimal as {cell}0")


def _numbers(sheet: Sheet, cells: list[str], may_lack: bool) -> list[float]:
    known = {}
    for cell in dict.fromkeys(cells):
        text = cell.replace(",", ".")
        if _NUMBER.fullmatch(text) and abs(number := float(text)) <= limits.MAGNITUDE:
            known[cell] = number
        elif may_lack and _NO_VALUE.fullmatch(cell):
            known[cell] = math.nan
        else:
            message = f"expected a plain number, such as -1200.5, found {describe_cell(cell)}"
            raise sheet.fault(cells.index(cell), f"{message}; correct or remove the row")
    return [known[cell] for cell in cells]
