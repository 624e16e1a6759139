"""A column's text as numbers, with its missing values."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from foamopt.reading import limits
from foamopt.reading.problems import shorten
from foamopt.tables.sheet import Sheet
from foamopt.tables.splitting import is_number

_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NO_VALUE = re.compile(r"|-+|\.|\?|#?n/?a|nan|null|none|missing|m", re.IGNORECASE)
_TRACE = re.compile(r"t|tr\.?|trace|< ?0[.,](?:0\d*|[12])", re.IGNORECASE)
_FLAG = re.compile(r"-?(?:9{3,}(?:\.9+)?|[67]999|7777|8888|3276[78]|99\.9+)|-99")


def read_numbers(sheet: Sheet, column: int, *, may_lack: bool, has_traces: bool = False) -> list[float]:
    """Return a column's numbers. Where values `may_lack`, an empty cell or one like n/a gives NaN."""
    cells, known = sheet.cells(column), {}
    for cell in dict.fromkeys(cells):
        text = cell.removesuffix("%").rstrip()
        if is_number(cell) and abs(number := float(text.replace(",", "."))) <= limits.MAGNITUDE:
            known[cell] = number
        elif has_traces and _TRACE.fullmatch(cell):
            known[cell] = 0.0
        elif may_lack and _NO_VALUE.fullmatch(cell):
            known[cell] = math.nan
        else:
            message = f"expected a plain number, such as -1200.5, found {describe_cell(cell)}"
            raise sheet.fault(cells.index(cell), f"{message}; correct or remove the row")
    _check_thousands(sheet, cells, known)
    return [known[cell] for cell in cells]


def are_percentages(sheet: Sheet, column: int) -> bool:
    """Tell whether the column's numbers carry per cent signs, as a spreadsheet shows them."""
    cells = sheet.cells(column)
    if not any(cell.endswith("%") for cell in cells):
        return False
    for row in (row for row, cell in enumerate(cells) if is_number(cell) and not cell.endswith("%")):
        raise sheet.fault(row, f"'{cells[row]}' lacks the % of the other rows; write them all alike")
    return True


def possible_flags(values: Iterable[float]) -> set[float]:
    """Return the numbers, such as -9999 and 99.99, that files use for a missing value."""
    return {value for value in set(values) if abs(value) >= 99 and _FLAG.fullmatch(f"{value:.9g}")}


def flags_among(values: Iterable[float], *, are_heads: bool = False) -> set[float]:
    """Return the possible flags that stand far from the other numbers. A head of -99 is just a head."""
    distinct = {value for value in values if not math.isnan(value)}
    suspects = possible_flags(distinct)

    def stands_apart(flag: float) -> bool:
        alike = max((abs(value) for value in distinct - suspects if value * flag > 0), default=0)
        return flag in (-9999, -99999, -9999.9) or (
            abs(flag) > 10 * alike and not (are_heads and abs(flag) < 999)
        )

    return set(filter(stands_apart, suspects))


def describe_cell(cell: str) -> str:
    return f"'{shorten(cell)}'" if cell else "an empty cell"


def _check_thousands(sheet: Sheet, cells: list[str], distinct: Iterable[str]) -> None:
    """Refuse 1,234 or 1.234, unless the rest of the file shows that its mark is the decimal one."""
    usual = {";": ","}.get(sheet.delimiter, ".")
    for mark, other in (",.", ".,"):
        marked = [cell for cell in distinct if mark in cell and is_number(cell)]
        if not marked or not all(map(_GROUPED.fullmatch, marked)):
            continue
        numbers = [cell for cell in {cell for row in sheet.rows for cell in row} if is_number(cell)]
        is_decimal = any(mark in cell and not _GROUPED.fullmatch(cell) for cell in numbers)
        if not is_decimal and (mark != usual or any(other in cell for cell in numbers)):
            message = f"'{marked[0]}' is ambiguous; write thousands without a separator"
            raise sheet.fault(cells.index(marked[0]), f"{message}, and a decimal as {marked[0]}0")
