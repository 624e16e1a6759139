"""The closed surface round a set of design cells."""

from collections.abc import Sequence

import numpy as np

from foamopt.arrays import Floats, Indices, Mask

BEVEL = 0.01  # of a cell. It costs a lone cell 0.06% of its volume, and larger bodies less.


def closed_surface(cells: Mask, lines: Sequence[Floats]) -> tuple[Floats, Indices]:
    """Points and outward triangles. `lines` are the positions of the evenly spaced faces along each axis.

    Cells that touch only along an edge or at a corner would make the plain surface of their faces
    non-manifold. Marching cubes on two samples a cell, each just inside a face, gives those same faces
    with a narrow bevel on every edge, which parts such cells.
    """
    from skimage.measure import marching_cubes

    samples, stations = np.pad(cells, 1), []
    for axis, line in enumerate(lines):
        # Only faces at which something changes are kept, so that a plain slab has few triangles.
        changes = np.diff(samples, axis=axis).any(axis=tuple({0, 1, 2} - {axis}))
        faces = np.flatnonzero(changes)
        samples = samples.take(np.column_stack([faces, faces + 1]).ravel(), axis)
        bevel = BEVEL * (line[1] - line[0])
        stations.append((line[faces, None] + [-bevel, 0, bevel]).ravel())

    # A level above one half resolves every ambiguous square alike: its two cells stay apart.
    indices, triangles, _, _ = marching_cubes(  # type: ignore[no-untyped-call]
        samples.astype(np.float32), 0.6, gradient_direction="ascent"
    )
    # A point lies on a sample's plane, or between two samples on either side of a face.
    below = np.floor(indices + 0.01).astype(np.intp)
    station = 3 * (below // 2) + np.where(indices - below > 0.01, 1, 2 * (below % 2))
    points = np.column_stack([stations[axis][station[:, axis]] for axis in range(3)])
    return points, triangles.astype(np.intp)
