"""sweep.csv: a row for each point of a sweep."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from foamopt.reading.text import NUMBER
from foamopt.results.requirements import broken
from foamopt.storage.files import write_whole

Row = dict[str, Any]

FINISHED = ("completed", "converged", "stalled", "maxIterations", "maxTime", "infeasible")
# Where the comma is the decimal mark, a spreadsheet starts a new cell after each semicolon.
_FORMULA = re.compile(r"^(?=\s*[-=+@]|[\t\r])|(?<=[;\t])(?=[-=+@])")
_FIGURES = (
    "feasible",
    "objective",
    "functions",
    "constraints",
    "converged",
    "volumeFractions",
    "stored",
    "inflow",
    "probes",
)


def sweep_row(values: Mapping[str, str], summary: Mapping[str, Any], folder: str) -> Row:
    """The figures keep their paths in summary.json as names. A point that did not finish has none."""
    row: Row = {**values, "status": summary.get("status", "waiting")}
    if row["status"] in FINISHED:
        row |= _flat({key: summary[key] for key in _FIGURES if key in summary})
        row |= {"broken": " ".join(broken(summary))} if "feasible" in summary else {}
    remarks = [summary["error"]] if "error" in summary else summary.get("warnings", [])
    return row | {"folder": folder, "remarks": " ".join(" ".join(remarks).split())}


def write_sweep(folder: Path, rows: Sequence[Row]) -> None:
    text, last = io.StringIO(), ["folder", "remarks"]
    columns = [name for name in dict.fromkeys(name for row in rows for name in row) if name not in last]
    # A table that an earlier release began keeps its columns, until a point is not feasible.
    is_earlier = any("objective.discrete" in row and "feasible" not in row for row in rows)
    if is_earlier and not any(row.get("broken") for row in rows):
        columns = [name for name in columns if name not in ("feasible", "broken")]
    table: list[list[Any]] = [columns + last, *([row.get(name) for name in columns + last] for row in rows)]
    csv.writer(text, lineterminator="\n").writerows(map(_inert, line) for line in table)
    write_whole(folder / "sweep.csv", text.getvalue())


def _inert(cell: object) -> object:
    """Put an apostrophe wherever a spreadsheet would see a formula start (OWASP, "CSV Injection")."""
    if not isinstance(cell, str) or re.fullmatch(NUMBER, cell):
        return cell
    return _FORMULA.sub("'", cell)


def _flat(entries: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in entries.items():
        yield from _flat(value, f"{prefix}{key}.") if isinstance(value, Mapping) else [(prefix + key, value)]
