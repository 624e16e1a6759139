"""The cells of a mesh, as boxes along the axes."""

from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.mesh import Mesh


@dataclass(frozen=True, eq=False)
class CellBoxes:
    low: Floats  # (cells, axes)
    high: Floats

    @classmethod
    def around(cls, mesh: Mesh) -> "CellBoxes":
        """Return the bounding box of each cell."""
        low, high = mesh.centres.copy(), mesh.centres.copy()
        if mesh.shape:
            cells, corners = mesh.shape.cell_corners()
            np.minimum.at(low, cells, corners)
            np.maximum.at(high, cells, corners)
            return cls(low, high)
        for axis in range(3):
            centres, layers = np.unique(mesh.centres[:, axis], return_inverse=True)
            edges = [mesh.bounds.min[axis]]
            for centre in centres:
                edges.append(2 * centre - edges[-1])
            low[:, axis], high[:, axis] = np.take(edges, layers), np.take(edges, layers + 1)
        return cls(low, high)

    @property
    def sizes(self) -> Floats:
        return self.high - self.low

    def shares(self, low: Floats, high: Floats) -> Floats:
        """Return how much of each cell lies in a box, from 0 to 1."""
        overlap = np.minimum(self.high, high) - np.maximum(self.low, low)
        return np.asarray((overlap.clip(0) / self.sizes).prod(axis=1))
