"""A design on another grid over the same box."""

import numpy as np

from foamopt.arrays import Floats


def resample(density: Floats, cells: tuple[int, ...]) -> Floats:
    """The mean of `density` over each cell of the new grid, which keeps every material's volume."""
    for axis, count in enumerate(cells):
        old = density.shape[axis]
        # In units of 1 / (old x count) of the box, the faces of both grids are whole numbers.
        old_faces, new_faces = np.arange(old + 1) * count, np.arange(count + 1)[:, None] * old
        overlap = np.minimum(new_faces[1:], old_faces[1:]) - np.maximum(new_faces[:-1], old_faces[:-1])
        density = along_axis(np.maximum(overlap, 0) / old, density, axis)
    return density


def along_axis(matrix: Floats, values: Floats, axis: int) -> Floats:
    """The matrix applied to every line of values along an axis."""
    return np.moveaxis(np.tensordot(matrix, values, (1, axis)), 0, axis)
