"""A file as sheets: a text is one, and a workbook has several."""

from __future__ import annotations

import warnings
import zipfile
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Where, shorten, suggest
from foamopt.reading.text import read_text
from foamopt.tables.sheet import Choice, Sheet, read_sheet

_ZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MARKUP = 10  # a workbook's XML is about so many times as long as its cells' text


def read_sheets(
    path: Path, name: str, chosen: str | None, columns: Sequence[Choice] = (), *, is_dated: bool = False
) -> dict[str, Sheet]:
    """Return the file's sheets that hold numbers, by their titles, or only the one that is `chosen`."""
    if _start_of(path) not in (_ZIP, _OLD_WORKBOOK):
        if chosen:
            raise Invalid(f"is no workbook, and has no sheet '{shorten(chosen)}'; name none", Where(name))
        return {"": read_sheet(read_text(path), Where(name), columns, is_dated=is_dated)}
    texts = _worksheets(path, name, chosen)
    sheets = {}
    for title, text in texts.items():
        try:
            where = Where(f"{name}[{title}]")
            sheets[title] = read_sheet(text, where, columns, is_dated=is_dated, delimiter="\t")
        except Invalid:
            if len(texts) == 1:
                raise
    if not sheets:
        raise Invalid(
            "has no sheet with rows of numbers; if they are formulas, open and save it", Where(name)
        )
    return sheets


def _start_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4)
    except OSError:
        return b""  # reading it as text names the cause


def _worksheets(path: Path, name: str, chosen: str | None) -> dict[str, str]:
    """Return each worksheet as text with tabs, in which a line's number is its row's."""
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > _MARKUP * limits.FILE_BYTES:
                raise Invalid("is too large a workbook; save the sheet that is needed as CSV", Where(name))
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            titles = [one.title for one in book.worksheets if chosen or one.sheet_state == "visible"]
            if chosen and chosen not in titles:
                raise Invalid(f"has no sheet '{shorten(chosen)}'; {suggest(chosen, titles)}", Where(name))
            return {title: _as_text(book[title], name) for title in ([chosen] if chosen else titles)}
    except Invalid:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        message = f"cannot be read as an .xlsx workbook ({shorten(str(error))}); save it as .xlsx or as CSV"
        raise Invalid(message, Where(name)) from None


def _as_text(worksheet: Any, name: str) -> str:
    worksheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    rows, cells = [], 0
    for row in worksheet.iter_rows():
        rows.append([_cell_text(cell) for cell in row])
        while rows[-1] and not rows[-1][-1]:
            rows[-1].pop()
        if (cells := cells + len(row) + 1) > limits.FILE_BYTES // 2:
            raise Invalid("is too large a workbook; save the sheet that is needed as CSV", Where(name))
    width = min(max(map(len, rows), default=0), limits.FILE_BYTES // max(len(rows), 1))
    return "\n".join("\t".join(row + [""] * (width - len(row))) for row in rows)


def _cell_text(cell: Any) -> str:
    """Return a cell's value in full. One that shows as 43% is written so, since it holds 0.43."""
    if isinstance(value := cell.value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        is_percentage = "%" in cell.number_format.replace('"%"', "").replace("\\%", "")
        return f"{100 * value:.15g}%" if is_percentage else f"{value:.15g}"
    return "" if value is None else " ".join(str(value).replace('"', "'").split())
