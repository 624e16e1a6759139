"""The points and faces of a mesh of any shape."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class Polyhedra:
    """As in OpenFOAM: the faces between cells come first, and each turns about its owner's outward normal."""

    points: Floats
    starts: Indices  # of each face in `corners`, and the end of the last
    corners: Indices
    areas: Floats  # (faces, 3), along the normal
    owner: Indices
    neighbour: Indices
    patches: Mapping[str, tuple[int, int]]  # the first face, and the one after the last

    @property
    def cell_count(self) -> int:
        return int(max(self.owner.max(), self.neighbour.max(initial=0))) + 1

    def face(self, number: int) -> list[int]:
        return list(self.corners[self.starts[number] : self.starts[number + 1]].tolist())

    def faces_of(self, patches: list[str]) -> Indices:
        return np.concatenate([np.arange(0), *(np.arange(*self.patches[name]) for name in patches)])

    def edges_of(self, faces: Indices) -> tuple[Indices, Indices, Indices]:
        """Return, for each edge of these faces in turn, its face's place among them and its two points."""
        counts = self.starts[faces + 1] - self.starts[faces]
        place = np.repeat(np.arange(len(faces)), counts)
        first, along = self.starts[faces][place], np.arange(len(place)) - (np.cumsum(counts) - counts)[place]
        return place, self.corners[first + along], self.corners[first + (along + 1) % counts[place]]

    def face_middles(self, faces: Indices) -> Floats:
        """Return the mean of each face's corners."""
        place, corners, _ = self.edges_of(faces)
        sums = [np.bincount(place, coordinate[corners]) for coordinate in self.points.T]
        return np.column_stack(sums) / np.bincount(place)[:, None]

    def centres_and_volumes(self) -> tuple[Floats, Floats]:
        """Measure each cell as pyramids on its faces."""
        middles, inner = self.face_middles(np.arange(len(self.owner))), len(self.neighbour)
        cells = np.concatenate([self.owner, self.neighbour])

        def total(values: Floats) -> Floats:
            return np.column_stack([np.bincount(cells, part) for part in values.T])

        bases = np.concatenate([middles, middles[:inner]])
        apexes = total(bases) / np.bincount(cells)[:, None]
        bases -= apexes[cells]
        pyramids = (bases * np.concatenate([self.areas, -self.areas[:inner]])).sum(axis=1, keepdims=True) / 3
        volumes = total(pyramids)
        return apexes + 0.75 * total(pyramids * bases) / volumes, volumes[:, 0]

    def is_closed(self) -> bool:
        """Whether the faces of every cell enclose it."""
        cells = np.concatenate([self.owner, self.neighbour])
        outward = np.concatenate([self.areas, -self.areas[: len(self.neighbour)]])
        gaps = np.abs([np.bincount(cells, part) for part in outward.T])
        return bool(np.all(gaps < 1e-6 * np.bincount(cells, np.linalg.norm(outward, axis=1))))

    def by_corner(self, by_face: Indices | Mask) -> Indices:
        """A value of each of the first faces, for each of its corners."""
        return np.repeat(by_face, np.diff(self.starts[: len(by_face) + 1]))

    def cell_corners(self) -> tuple[Indices, Floats]:
        """A cell and a point for each corner of each of its faces."""
        inner = self.starts[len(self.neighbour)]
        cells = np.concatenate([self.by_corner(self.owner), self.by_corner(self.neighbour)])
        return cells, self.points[np.concatenate([self.corners, self.corners[:inner]])]

    def any_corner(self, by_corner: Mask) -> Mask:
        return np.logical_or.reduceat(by_corner, self.starts[:-1])
