"""Divides an own mesh into layers, at which the report takes its sections and cuts it open."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.report.polygons import Polygons, Slicer, faces_in_view
from foamopt.results.solved_mesh import SolvedMesh

# These keep the page small.
_FEWEST_LAYERS, _MOST_LAYERS = 3, 20
_POLYGONS_ALONG_AXIS = 15_000  # in all its sections, unless the fewest have more
_MOST_IN_SECTION = 40_000
_MOST_FACES = 100_000

FEW_POLYGONS = 6_000  # up to this many are drawn with their edges


@dataclass(frozen=True, eq=False)
class Faces:
    """Holds the faces that can come into view, with the cells on their two sides."""

    polygons: Polygons
    cells: Indices  # (faces, 2): the owner, and the neighbour or -1
    areas: Floats  # (faces, 3), out of the owner


class MeshView:
    """A mesh has one layer along an axis if it is one cell thick there, as a slice or a wedge is."""

    def __init__(self, mesh: SolvedMesh) -> None:
        self._shape = shape = mesh.shape
        self._slicers = [Slicer(shape, axis) for axis in range(3)]
        self.centres, self.volumes = mesh.centres_and_volumes
        self.lines = [self._lines(axis) for axis in range(3)]
        self.layers = np.column_stack(
            [
                np.searchsorted(line[1:-1], along)
                for line, along in zip(self.lines, self.centres.T, strict=True)
            ]
        )

    def section(self, axis: int, layer: int) -> Polygons:
        position = self.lines[axis][layer : layer + 2].mean()
        return self._slicers[axis].section(position).at_most(_MOST_IN_SECTION)

    def faces(self, materials: Sequence[Indices]) -> Faces:
        """Return the faces that show when layers along x and y, or any of these materials, are hidden."""
        shape, kinds = self._shape, np.column_stack([self.layers[:, :2], *materials])
        is_parted = (kinds[shape.owner[: len(shape.neighbour)]] != kinds[shape.neighbour]).any(axis=1)
        polygons = faces_in_view(shape, is_parted).at_most(_MOST_FACES)
        beyond = np.pad(shape.neighbour, (0, len(shape.owner) - len(shape.neighbour)), constant_values=-1)
        faces = polygons.labels
        return Faces(polygons, np.column_stack([shape.owner[faces], beyond[faces]]), shape.areas[faces])

    def by_layer(self, values: Floats) -> Floats:
        """Return the integral of a field over each box that the layers make."""
        sums = np.zeros([len(line) - 1 for line in self.lines])
        np.add.at(sums, tuple(self.layers.T), values * self.volumes)
        return sums

    def _lines(self, axis: int) -> Floats:
        low, high = self._shape.points[:, axis].min(), self._shape.points[:, axis].max()
        cut = len(np.unique(self._slicers[axis].section((low + high) / 2).labels))
        if cut == len(self.centres):
            return np.array([low, high])
        levels = len(np.unique(((self.centres[:, axis] - low) / (high - low)).round(6)))
        affordable = np.clip(_POLYGONS_ALONG_AXIS // max(cut, 1), _FEWEST_LAYERS, _MOST_LAYERS)
        return np.linspace(low, high, min(levels, int(affordable)) + 1)
