"""Turns an own mesh into polygons to draw: its sections, and those of its faces that can come into view."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.design.polyhedra import Polyhedra

_FIRST_LATTICE, _COARSENING = 1000.0, 0.85  # of the points onto which too many polygons are merged


@dataclass(frozen=True, eq=False)
class Polygons:
    points: Floats  # (points, 3)
    sizes: Indices  # the number of each polygon's corners
    corners: Indices
    labels: Indices  # each polygon's cell or face in the mesh
    is_simplified: bool = False

    @cached_property
    def following(self) -> Indices:
        """The next corner of each corner's polygon."""
        places, ends = np.arange(1, len(self.corners) + 1), np.cumsum(self.sizes)
        places[ends - 1] = ends - self.sizes
        return self.corners[places]

    def split(self, points: Floats) -> list[Floats]:
        """Return each polygon's corners, given the points as they are to be drawn."""
        return np.split(points[self.corners], np.cumsum(self.sizes))[:-1]

    def outline(self) -> Indices:
        """Return the edges that only one polygon has, as (edges, 2)."""
        edges, counts = np.unique(
            _edge_keys(self.corners, self.following, len(self.points)), return_counts=True
        )
        return np.column_stack(np.divmod(edges[counts == 1], max(len(self.points), 1)))

    def at_most(self, count: int) -> "Polygons":
        """Merge near points until so few polygons are left. This vertex clustering opens no holes."""
        if len(self.sizes) <= count:
            return self
        shares = (self.points - self.points.min(axis=0)) / np.maximum(np.ptp(self.points, axis=0), 1e-300)
        polygon = np.repeat(np.arange(len(self.sizes)), self.sizes)
        # A cluster goes to its first point, which is on the outline if any is.
        order = np.argsort(~np.isin(np.arange(len(shares)), self.outline()), kind="stable")
        fewer, steps = self, _FIRST_LATTICE
        while len(fewer.sizes) > count:
            keys = np.rint(shares * steps) @ (_FIRST_LATTICE + 1) ** np.arange(3)
            clusters, first = np.unique(keys[order], return_index=True)
            merged = np.searchsorted(clusters, keys)
            kept = merged[self.corners] != merged[self.following]
            sizes = np.bincount(polygon[kept], minlength=len(self.sizes))
            corners = merged[self.corners[kept & (sizes > 2)[polygon]]]
            fewer = Polygons(
                self.points[order[first]], sizes[sizes > 2], corners, self.labels[sizes > 2], True
            )
            steps *= _COARSENING
        return fewer


class Slicer:
    """Cuts a mesh with planes across one axis."""

    def __init__(self, shape: Polyhedra, axis: int) -> None:
        self._shape, self._axis = shape, axis
        heights = shape.points[shape.corners, axis]
        self._low, self._high = (way.reduceat(heights, shape.starts[:-1]) for way in (np.minimum, np.maximum))

    def section(self, position: float) -> Polygons:
        """Return a polygon for each cell that the plane cuts, labelled with that cell."""
        shape, heights = self._shape, self._shape.points[:, self._axis]
        position += 1e-6 * float(np.ptp(heights))  # clear of faces that lie in the plane but for rounding
        faces = np.flatnonzero((self._low <= position) & (self._high > position))
        place, start, end = shape.edges_of(faces)
        is_cut = (heights[start] > position) != (heights[end] > position)
        edges, corners = np.unique(_edge_keys(start, end, len(heights))[is_cut], return_inverse=True)
        a, b = np.divmod(edges, len(heights))
        shares = (position - heights[a]) / (heights[b] - heights[a])
        points = shape.points[a] + shares[:, None] * (shape.points[b] - shape.points[a])
        points[:, self._axis] = position

        # On each face a line runs from where its rim rises through the plane to where it next falls.
        crossings = Polygons(points, np.bincount(place[is_cut]), corners, faces)
        rises = heights[end[is_cut]] > position
        faces, a, b = faces[place[is_cut][rises]], corners[rises], crossings.following[rises]
        inner = faces < len(shape.neighbour)
        cells = np.concatenate([shape.owner[faces], shape.neighbour[faces[inner]]])
        return _loops(points, cells, np.concatenate([a, b[inner]]), np.concatenate([b, a[inner]]))


def _loops(points: Floats, cells: Indices, starts: Indices, ends: Indices) -> Polygons:
    """Join each cell's lines end to start. A concave cell may give several loops."""
    following = np.empty_like(cells)
    following[np.lexsort((ends, cells))] = np.lexsort((starts, cells))
    # Each line walks round its loop, to find the lowest line in it and the steps that lead there.
    lowest, steps, reached = np.arange(len(cells)), np.zeros_like(cells), following
    for step in range(1, np.bincount(cells, minlength=1).max()):
        steps[reached < lowest] = step
        lowest, reached = np.minimum(lowest, reached), following[reached]
    first, sizes = np.unique(lowest, return_counts=True)
    return Polygons(points, sizes, starts[np.lexsort((-steps, lowest))], cells[first])


def faces_in_view(shape: Polyhedra, is_parted: Mask) -> Polygons:
    """Return the boundary and the inner faces at which cells may part, each labelled with its number."""
    faces = np.flatnonzero(np.pad(is_parted, (0, len(shape.owner) - len(is_parted)), constant_values=True))
    used, corners = np.unique(shape.edges_of(faces)[1], return_inverse=True)
    return Polygons(shape.points[used], np.diff(shape.starts)[faces], corners, faces)


def _edge_keys(start: Indices, end: Indices, points: int) -> Indices:
    return np.asarray(np.minimum(start, end) * points + np.maximum(start, end))
