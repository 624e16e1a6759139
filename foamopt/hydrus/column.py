"""Turns HYDRUS's nodes into a column of cells, with its layers and its start.

A node stands for the soil halfway to its neighbours, so two materials meet midway between two nodes. That
keeps the water that HYDRUS stores.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from foamopt.arrays import Floats
from foamopt.hydrus.nodes import Nodes
from foamopt.hydrus.soils import Soil
from foamopt.reading.problems import Invalid, Report

Table = list[tuple[float, float]]  # rows of z and a value, from the surface down

_FEWEST_CELLS, _MOST_CELLS = 100, 5000
# By how much of the thinner of its two layers an interface may move. The first allows for printed digits.
_EXACT, _NEAR = 1e-4, 5e-3
_DIGITS = 2e-6  # the relative rounding of PROFILE.DAT, with some margin


@dataclass(frozen=True)
class Layer:
    material: int
    top: float
    bottom: float
    nodes: slice


@dataclass(frozen=True)
class Column:
    cells: int  # all equally thick
    layers: list[Layer]  # from the surface down


def column_of(nodes: Nodes, report: Report) -> Column:
    """Choose cells that are as many as HYDRUS's or more, and that have a face at each interface."""
    firsts = np.flatnonzero(np.diff(nodes.material)) + 1
    wanted = np.concatenate([[0], (nodes.z[firsts - 1] + nodes.z[firsts]) / 2, nodes.z[-1:]])
    fewest = max(len(nodes.z) - 1, _FEWEST_CELLS)
    choices = [(cells, _EXACT) for cells in range(fewest, 2 * fewest + 1)]
    choices += [(cells, _NEAR) for cells in range(fewest, _MOST_CELLS + 1)]
    thinner = np.minimum(-np.diff(wanted)[:-1], -np.diff(wanted)[1:])
    for cells, share in choices:
        faces = np.round(wanted / wanted[-1] * cells) * wanted[-1] / cells
        if ((moves := np.abs(faces - wanted)[1:-1]) <= share * thinner).all():
            break
    else:
        raise Invalid(
            f"its thinnest layer, of {thinner.min():g}, does not fit {_MOST_CELLS:,} equal cells; thicken it",
            nodes.where,
        )
    if (moves > _EXACT * thinner).any():
        report.warn(nodes.where, f"interfaces are moved by up to {moves.max():.2g}, onto {cells} equal cells")
    spans = pairwise([0, *firsts, len(nodes.z)])
    return Column(
        cells,
        [
            Layer(int(nodes.material[first]), top, bottom, slice(first, after))
            for (first, after), (top, bottom) in zip(spans, pairwise(faces.tolist()), strict=True)
        ],
    )


def water_contents(nodes: Nodes, column: Column, soils: list[Soil], report: Report) -> Table:
    """Return the initial water contents, which jump where the material changes."""
    rows: Table = []
    for layer in column.layers:
        soil, given = soils[layer.material], nodes.start[layer.nodes]
        described = f"the material {layer.material + 1}, from {soil.residual:g} to {soil.saturated:g}"
        if given.min() < soil.residual or given.max() > 1:
            wrong = given.min() if given.min() < soil.residual else given.max()
            message = f"the water content {wrong:g} is out of range for {described}"
            raise Invalid(f"{message}; correct it, or turn InitCond off to give heads", nodes.where)
        if given.max() > soil.saturated * (1 + _DIGITS):
            message = f"the water content {given.max():g} is above the range of {described}"
            report.warn(nodes.where, f"{message}; it is taken as saturated, as HYDRUS does")
        z = nodes.z[layer.nodes]
        within = np.concatenate([[layer.top], z[(z < layer.top) & (z > layer.bottom)], [layer.bottom]])
        rows += shortest_table(within, np.interp(-within, -z, list(map(soil.held, given))))
    return rows


def shortest_table(z: Floats, values: Floats) -> Table:
    """Drop the rows that lie on a line between two others, by Douglas and Peucker's method."""
    tolerance = _DIGITS * np.maximum(np.abs(values), np.median(np.abs(values)))
    kept, spans = {0, len(z) - 1}, [(0, len(z) - 1)]
    while spans:
        first, last = spans.pop()
        line = np.interp(-z[first:last], -z[[first, last]], values[[first, last]])
        excess = np.abs(values[first:last] - line) - tolerance[first:last]
        if excess.max() > 0:
            kept.add(farthest := first + int(excess.argmax()))
            spans += [(first, farthest), (farthest, last)]
    return [(float(z[index]), float(values[index])) for index in sorted(kept)]
