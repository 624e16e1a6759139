"""Gives the cells of a mesh by their corners, as VTK and meshio know them. OpenFOAM has only their faces."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from foamopt.arrays import Indices
from foamopt.design.polyhedra import Polyhedra

# A shape's name in meshio, the numbers of the cells that have it, and their corners or faces.
Block = tuple[str, Indices, Any]

# By name: its triangles, its quadrilaterals, the corners of its base, and those above the base.
_SHAPES = {"tetra": (4, 0, 3, 1), "pyramid": (4, 1, 4, 1), "wedge": (2, 3, 3, 3), "hexahedron": (0, 6, 4, 4)}


def cell_blocks(shape: Polyhedra) -> list[Block]:
    """Group the cells by shape. If one is a general polyhedron, all are, as meshio reads no mixture."""
    sides = _Sides(shape)
    triangles, quadrilaterals, faces = (
        np.bincount(sides.cells, counted) for counted in (sides.sizes == 3, sides.sizes == 4, None)
    )
    blocks = []
    for name, (three, four, base, above) in _SHAPES.items():
        fits = (triangles == three) & (quadrilaterals == four) & (faces == three + four)
        if len(cells := np.flatnonzero(fits)) and (corners := sides.corners(cells, base, above)) is not None:
            blocks.append((name, cells, corners))
    is_complete = sum(len(cells) for _, cells, _ in blocks) == len(faces)
    return blocks if is_complete else list(sides.polyhedra())


class _Sides:
    """Holds each face once for each of its cells, cell by cell."""

    def __init__(self, shape: Polyhedra) -> None:
        cells = np.concatenate([shape.owner, shape.neighbour])
        order = np.argsort(cells, kind="stable")
        self._shape, self.cells = shape, cells[order]
        self._is_owner, self._faces = order < len(shape.owner), order % len(shape.owner)
        self.sizes = np.diff(shape.starts)[self._faces]

    def corners(self, cells: Indices, base: int, above: int) -> Indices | None:
        """Return each cell's base, turning about its inward normal, and then the corners above it.

        None means that some cell has the right faces, but joined in another way.
        """
        sides = np.flatnonzero(np.isin(self.cells, cells)).reshape(len(cells), -1)
        bases = sides[np.arange(len(cells)), (self.sizes[sides] == base).argmax(axis=1)]
        low = self._shape.edges_of(self._faces[bases])[1].reshape(len(cells), base)
        low = np.where(self._is_owner[bases, None], low[:, ::-1], low)

        _, starts, ends = (
            one.reshape(len(cells), -1) for one in self._shape.edges_of(self._faces[sides.ravel()])
        )
        starts, ends = np.hstack([starts, ends]), np.hstack([ends, starts])
        leaves_base = (ends[..., None] != low[:, None]).all(axis=-1)
        rising = [leaves_base & (starts == corner[:, None]) for corner in low.T]
        if any((edges.sum(axis=1) != 2).any() for edges in rising):  # one edge, in two faces
            return None
        return np.column_stack([low, *(ends[edges][::2] for edges in rising[:above])])

    def polyhedra(self) -> Iterator[Block]:
        """Yield the cells by their outward faces, those with the fewest corners first, as meshio expects."""
        faces = [
            self._shape.face(face)[:: 1 if is_owner else -1]
            for face, is_owner in zip(self._faces.tolist(), self._is_owner.tolist(), strict=True)
        ]
        cells = [faces[a:b] for a, b in pairwise([0, *np.cumsum(np.bincount(self.cells)).tolist()])]
        counts = np.array([len(set().union(*cell)) for cell in cells])
        for count in np.unique(counts):
            numbers = np.flatnonzero(counts == count)
            yield f"polyhedron{count}", numbers, [cells[number] for number in numbers]
