"""Reads PROFILE.DAT, after NodInf."""

from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.hydrus.lines import Lines, Row, of_kind
from foamopt.hydrus.refusals import unsupported
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Where

_SCALED = {"Axz": "heads", "Bxz": "conductivities", "Dxz": "water contents"}
_NODE = {
    "node": int,
    **of_kind(float, "x h"),
    **of_kind(int, "Mat Lay"),
    **of_kind(float, "Beta Axz Bxz Dxz"),
}


@dataclass(frozen=True)
class Nodes:
    """The nodes from the surface down."""

    z: Floats  # 0 at the surface, and falling
    start: Floats  # heads or water contents
    material: Indices  # counted from 0
    roots: Floats
    observed: list[int]  # counted from 0
    solutes: int
    where: Where


def read_nodes(lines: Lines, materials: int, report: Report) -> Nodes:
    for _ in range(lines.row({"the number of fixed points": int})["the number of fixed points"]):
        lines.row({"a fixed point": int})
    counts = lines.row({"NumNP": int})
    if not 2 <= (count := counts["NumNP"]) <= limits.CELLS_ALONG_AXIS:
        raise Invalid(f"{count} is out of range; give the number of nodes", counts.at("NumNP"))
    rows: list[Row] = []
    while not rows or rows[-1]["node"] < count:
        rows.append(lines.row(_NODE))
        _check_node(rows, count, materials)
    for name, what in _SCALED.items():
        if scaled := next((row for row in rows if row[name] != 1), None):
            report.error(scaled.at(name), unsupported(f"scaling factors for {what}", "set them all to 1"))

    # Nodes that the file leaves out are interpolated, and take the material of the one above.
    numbers, listed = np.arange(1, count + 1), [row["node"] for row in rows]
    x, start, roots = (np.interp(numbers, listed, [row[name] for row in rows]) for name in ("x", "h", "Beta"))
    material = np.array([row["Mat"] - 1 for row in rows])[np.searchsorted(listed, numbers, "right") - 1]
    solutes = int(counts.rest[1]) if len(counts.rest) > 1 else 0
    return Nodes(x - x[0], start, material, roots, _read_observed(lines, count), solutes, Where(lines.name))


def _check_node(rows: list[Row], count: int, materials: int) -> None:
    row, above = rows[-1], rows[-2] if len(rows) > 1 else None
    if not (above["node"] < row["node"] <= count if above else row["node"] == 1):
        raise Invalid(f"{row['node']} is out of order; number the nodes from 1 to {count}", row.at("node"))
    if above and row["x"] >= above["x"]:
        raise Invalid("is not below the node before it; x must fall from the surface down", row.at("x"))
    if not 1 <= row["Mat"] <= materials:
        raise Invalid(f"there is no material {row['Mat']}; SELECTOR.IN has {materials}", row.at("Mat"))
    if row["Beta"] < 0:
        raise Invalid(unsupported("a negative root density, as a source", "set it to 0"), row.at("Beta"))


def _read_observed(lines: Lines, count: int) -> list[int]:
    if not lines.upcoming():
        return []
    given = lines.row({"NObs": int}, is_whole=True)
    if not 0 <= given["NObs"] <= limits.NAMED_ENTRIES:
        raise Invalid("is out of range; give the number of observation nodes", given.at("NObs"))
    if given["NObs"] == 0:
        return []
    row = lines.row({f"Node({index + 1})": int for index in range(given["NObs"])})
    if not all(1 <= node <= count for node in row.named.values()):
        raise Invalid(f"an observation node is not one of the {count} nodes; correct it", row.where)
    return sorted({node - 1 for node in row.named.values()})
