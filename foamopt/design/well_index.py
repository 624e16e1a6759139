"""Well indices, by which a drain acts with the size of its box on any mesh.

The head of a cell is not the head at the surface of a pipe within it, so the two are joined by a conductance,
Peaceman's well index. His formula is for a thin pipe in the middle of one cell. A drain may also lie on a
face, a wall or an axis, be a sheet or a point, or be as large as the cells. So the index is found by solving
the flow through uniform ground near the drain twice:

    1. on a lattice that is graded towards the box, whose surface is at the drain's head
    2. on a lattice of the mesh's own cell sizes, where
         the cells within the box are held at that head,
         the cells that it cuts draw in proportion to their share of it, and
         if holding all of those is not enough, their neighbours draw too

and the strength of the drawing is set so that the two flows are equal.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from foamopt.arrays import Floats, Mask
from foamopt.case.model import Box, Vector
from foamopt.design.cell_boxes import CellBoxes
from foamopt.design.lattice_flow import Axis, Lattice
from foamopt.design.mesh import Mesh

_REACH = 4  # of the lattices beyond the box, in the cells' longest side
_LONG = 8  # cells; in three dimensions the ends of a longer drain are neglected
_MOST_CELLS = 40_000  # of the second lattice, beyond which the ends are neglected too
_ROUNDING = 1e-6  # of a cell's size
_STIFF = 1e3  # the index that all but holds a cell, over the conductance across it
# By the number of axes: the graded cells on each side of the box, and its thinnest side over their scale.
_GRADING = {1: (24, 30), 2: (32, 40), 3: (10, 8)}


class Well:
    """A drain's box on a mesh."""

    def __init__(self, mesh: Mesh, cells: CellBoxes, box: Box) -> None:
        self._mesh, self._bounds = mesh, np.array([mesh.bounds.min, mesh.bounds.max])
        self._box = np.clip([box.min, box.max], *self._bounds)
        has_flat_axes = bool({"empty", "wedge"} & set(mesh.patch_types.values()))
        is_flat = has_flat_axes & (np.ptp(mesh.centres, axis=0) < _ROUNDING * cells.sizes.max(axis=0))
        self._box[:, is_flat] = self._bounds[:, is_flat]
        self._origins = _origins(mesh, is_flat)

        self._cells = cells if mesh.wedge_axis else _of_equal_volume(mesh, cells, ~is_flat)
        if not self._cells.shares(*self._box).any():  # it lies in a gap between them
            self._cells = cells
        shares = self._cells.shares(*self._box)
        self._anchor = int(shares.argmax())
        self.held: Mask = shares > 1 - _ROUNDING
        # Boxes of skewed cells overlap and leave gaps, and must yet share out the whole drain.
        self._coverage = 1.0
        if not self.held.any() and not mesh.wedge_axis:
            low, high = cells.low[shares > 0].min(axis=0), cells.high[shares > 0].max(axis=0)
            self._coverage = shares @ mesh.volumes / np.ptp(np.clip(self._box, low, high), axis=0).prod()
        self._found: dict[tuple[float, ...], Floats] = {}

    @property
    def offsets(self) -> Floats:
        """From each cell's centre to the middle of the part of the drain that it feeds."""
        (low, high), centres = self._box, self._mesh.centres
        inset = np.minimum(self._cells.sizes, high - low) / 2
        return np.where(self.held[:, None], 0, np.clip(centres, low + inset, high - inset) - centres)

    def indices(self, conductivity: Vector) -> Floats:
        """Return each cell's conductance to the drain, over the conductivity along x of such ground."""
        ratios = np.divide(conductivity, conductivity[0])
        if (key := tuple(ratios.round(9))) not in self._found:
            self._found[key] = self._calibrated(ratios)
        return self._found[key]

    def _calibrated(self, ratios: Floats) -> Floats:
        if not (axes := self._axes(ratios)):
            return _drawing(self._cells, self._mesh.volumes, self._box, ratios, is_wide=True)(0)
        box, numbers = self._box[:, list(axes)], list(axes)
        thinnest = (np.ptp(box, axis=0) / np.sqrt(ratios[numbers])).min()
        graded = Lattice([_graded(axis, self._box[:, a], thinnest, len(axes)) for a, axis in axes.items()])
        wanted = graded.flow(graded.cells.shares(*box) > 0.5, np.zeros_like(graded.volumes))

        lattice = Lattice(list(axes.values()))
        held = lattice.cells.shares(*box) > 1 - _ROUNDING
        for is_wide in (False, True):
            drawing = _drawing(lattice.cells, lattice.volumes, box, ratios[numbers], is_wide=is_wide)
            if (strength := _matching(lattice, held, drawing, wanted)) is not None:
                break
        strength = np.inf if strength is None else strength / (1 if is_wide else self._coverage)
        return _drawing(self._cells, self._mesh.volumes, self._box, ratios, is_wide=is_wide)(strength)

    def _axes(self, ratios: Floats) -> dict[int, Axis]:
        """Return the lattice of the mesh's cell sizes, without the axes along which the flow is uniform."""
        size = self._cells.sizes[self._anchor]
        free = [a for a in range(3) if np.abs(self._bounds - self._box)[:, a].max() > _ROUNDING * size[a]]
        lengths = np.ptp(self._box, axis=0) / size
        while free:
            stretch = np.sqrt(ratios)  # the ground is isotropic in lengths that are divided by this
            reach = _REACH * (size / stretch)[free].max() * stretch
            edges = {a: self._edges(a, reach[a]) for a in free}
            is_large = np.prod([len(one) for one in edges.values()]) > _MOST_CELLS
            longest = max(free, key=lambda a: lengths[a])
            if len(free) > 1 and lengths[longest] > _LONG and (is_large or len(free) == 3):
                free.remove(longest)
                continue
            gaps = {a: np.abs(edges[a][[0, -1]] - self._box[:, a]) / stretch[a] for a in free}
            far = max(gap.max() for gap in gaps.values()) / 2
            return {
                a: Axis(
                    edges[a],
                    _centroids(edges[a], self._origins[a]),
                    ratios[a],
                    (gaps[a][0] >= far, gaps[a][1] >= far),
                    self._origins[a],
                )
                for a in free
            }
        return {}

    def _edges(self, axis: int, reach: float) -> Floats:
        """Step from the drain's cell to either side, by the sizes of the cells on that line."""
        cells, others = self._cells, [a for a in range(3) if a != axis]
        middles = (cells.low + cells.high) / 2
        aside = np.abs(middles - middles[self._anchor]) / cells.sizes
        line = aside[:, others].max(axis=1) < 0.5
        places, sizes = middles[line, axis], cells.sizes[line, axis]
        edges = []
        for side, sign in enumerate((-1, 1)):
            bound, goal = self._bounds[side, axis], self._box[side, axis] + sign * reach
            edge, size = (cells.low, cells.high)[side][self._anchor, axis], cells.sizes[self._anchor, axis]
            while sign * (bound - edge) > 0.01 * size:
                edges.append(edge)
                if sign * (edge - goal) >= 0:
                    break
                size = sizes[np.argmin(np.abs(places - sign * sizes / 2 - edge))]
                edge += sign * size
            else:
                edges.append(bound)
        return np.sort(edges)


def _drawing(
    cells: CellBoxes, volumes: Floats, box: Floats, ratios: Floats, *, is_wide: bool
) -> Callable[[float], Floats]:
    """Return the cells' indices as a function of one strength. If `is_wide`, the neighbours draw too."""
    shares = cells.shares(*box)
    within = shares > 1 - _ROUNDING
    is_cut = (shares > _ROUNDING * shares.max()) & ~within
    stiff = _STIFF * volumes * (ratios / cells.sizes**2).sum(axis=1)
    if is_wide:
        near = cells.shares(box[0] - cells.sizes / 2, box[1] + cells.sizes / 2)
        weights = np.where(is_cut | within | (near < _ROUNDING * near.max()), 0, near)
    else:
        weights = np.divide(shares, 1 - shares, out=np.zeros_like(shares), where=is_cut)

    def indices(strength: float) -> Floats:
        drawn = np.multiply(strength, weights * volumes, out=np.zeros_like(shares), where=weights > 0)
        return np.asarray(np.where(is_cut & is_wide, stiff, np.minimum(drawn, stiff)))

    return indices


def _matching(lattice: Lattice, held: Mask, drawing: Callable[[float], Floats], flow: float) -> float | None:
    """Return the strength at which the lattice passes this flow, or None if none is enough."""
    if not drawing(np.inf).any() or lattice.flow(held, drawing(np.inf)) <= flow:
        return None
    if (held.any() or drawing(0).any()) and lattice.flow(held, drawing(0)) >= flow:
        return 0.0
    unit = flow / lattice.volumes[drawing(np.inf) > drawing(0)].sum()

    def strength(share: float) -> float:
        return unit * share / (1 - share) if share < 1 else np.inf

    return strength(
        brentq(lambda share: lattice.flow(held, drawing(strength(share))) - flow, 0, 1, xtol=1e-12, rtol=1e-6)
    )


def _graded(axis: Axis, span: Floats, thinnest: float, dimensions: int) -> Axis:
    """Return the same span, in cells that grow geometrically from each end of the box."""
    (low, high), (count, fineness) = span, _GRADING[dimensions]
    scale = thinnest * np.sqrt(axis.conductivity) / fineness

    def away(length: float, cells: int) -> Floats:
        """Return the distances of the nodes and the edges, in turn."""
        steps = np.linspace(0, 1, 2 * cells + 1)[1:] if length > _ROUNDING * scale else np.empty(0)
        return np.asarray(scale * np.expm1(np.log1p(max(length, 0) / scale) * steps))

    before, after = away(low - axis.edges[0], count), away(axis.edges[-1] - high, count)
    inner = away((high - low) / 2, count // 2)
    inner[0] = 0  # so that the head is held on the surface itself
    points = np.array([*low - before[::-1], low, *low + inner, *high - inner[-2::-1], high, *high + after])
    return replace(axis, edges=points[::2], nodes=points[1::2])


def _centroids(edges: Floats, origin: float | None) -> Floats:
    middles = (edges[1:] + edges[:-1]) / 2
    return middles if origin is None else middles + np.diff(edges) ** 2 / (12 * (middles - origin))


def _origins(mesh: Mesh, is_flat: Mask) -> list[float | None]:
    """Return, for the radial axis of a wedge alone, where the wedge closes."""
    origins: list[float | None] = [None] * 3
    if mesh.wedge_axis and mesh.shape and is_flat.any():
        flat = int(is_flat.argmax())
        radial = int(np.argmin(np.abs(mesh.wedge_axis) + is_flat))
        points = mesh.shape.points
        thickness = np.abs(points[:, flat] - mesh.centres[0, flat])
        origins[radial] = float(np.polyfit(thickness, points[:, radial], 1)[1])
    return origins


def _of_equal_volume(mesh: Mesh, cells: CellBoxes, axes: Mask) -> CellBoxes:
    """Shrink the bounding boxes along these axes, about the centres, to the volumes of their cells."""
    filling = mesh.volumes / cells.sizes.prod(axis=1)
    sizes = cells.sizes * filling[:, None] ** (axes / max(axes.sum(), 1))
    return CellBoxes(mesh.centres - sizes / 2, mesh.centres + sizes / 2)
