"""Steady, saturated flow from the sides of a rectangular lattice to sinks within it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg, spsolve

from foamopt.arrays import Floats, Mask
from foamopt.design.cell_boxes import CellBoxes


@dataclass(frozen=True, eq=False)
class Axis:
    """One direction of the lattice."""

    edges: Floats
    nodes: Floats  # where each cell's head is taken
    conductivity: float
    is_fed: tuple[bool, bool]  # whether each end is at head 1; if not, it is closed
    origin: float | None = None  # of the radius, if it runs outwards from an axis of rotation

    def girths(self, points: Floats) -> Floats:
        return np.ones_like(points) if self.origin is None else np.abs(points - self.origin)

    @property
    def widths(self) -> Floats:
        return np.diff(self.edges) * self.girths((self.edges[1:] + self.edges[:-1]) / 2)

    def conductances(self) -> Floats:
        """Return that of each face, for a unit of width along the other axes."""
        gaps = np.diff([self.edges[0], *self.nodes, self.edges[-1]])
        is_open = np.array([self.is_fed[0], *[True] * (len(gaps) - 2), self.is_fed[1]])
        passing = self.conductivity * self.girths(self.edges)
        return np.divide(passing, gaps, out=np.zeros_like(gaps), where=is_open)


class Lattice:
    """Its cells are numbered with the last axis running fastest."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        def by_cell(part: slice) -> Floats:
            grids = np.meshgrid(*(axis.edges[part] for axis in axes), indexing="ij")
            return np.column_stack([grid.ravel() for grid in grids])

        self.cells = CellBoxes(by_cell(slice(-1)), by_cell(slice(1, None)))
        self.volumes = np.prod(np.meshgrid(*(axis.widths for axis in axes), indexing="ij"), axis=0).ravel()
        terms = []
        for along in axes:
            faces = along.conductances()
            line = sparse.diags([-faces[1:-1], faces[1:] + faces[:-1], -faces[1:-1]], [-1, 0, 1])
            parts = [line if axis is along else sparse.diags(axis.widths) for axis in axes]
            terms.append(sparse.csr_matrix(reduce(sparse.kron, parts)))
        self._matrix = sum(terms[1:], terms[0])
        self._feed = self._matrix @ np.ones(len(self.volumes))

    def flow(self, held: Mask, sinks: Floats) -> float:
        """Return what leaves through cells that are held at head 0, and through conductances to that head."""
        matrix = (self._matrix + sparse.diags(sinks)).tocsr()[~held][:, ~held]
        feed = self._feed[~held]
        if self.cells.low.shape[1] < 3:
            heads = spsolve(matrix, feed)
        else:  # where a factorisation would take seconds
            heads = cg(matrix, feed, M=sparse.diags(1 / matrix.diagonal()))[0]
        # As the energy, whose error is of second order in that of the heads.
        return float(self._feed.sum() - 2 * feed @ heads + heads @ (matrix @ heads))
