"""Finds a mesh's separate pieces, and the seams at which its boundary lies against itself."""

from collections.abc import Iterable

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.design.polyhedra import Polyhedra

_CANDIDATES = 4  # faces that are tried for lying against each face
_OPPOSITE = -0.8  # the largest cosine between two such faces' normals; a curved seam has two sets of facets
_GAP = 0.25  # the widest between them, as a share of the way from either to its cell's centre


def pieces(shape: Polyhedra, cyclic_pairs: Iterable[tuple[str, str]]) -> Indices:
    """Number the connected sets of cells, and return each cell's number."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = [(shape.owner[: len(shape.neighbour)], shape.neighbour)]
    links += [(shape.owner[shape.faces_of([a])], shape.owner[shape.faces_of([b])]) for a, b in cyclic_pairs]
    first, second = np.concatenate(links, axis=1)
    graph = coo_array((np.ones(len(first), bool), (first, second)), shape=(shape.cell_count,) * 2)
    return np.asarray(connected_components(graph, directed=False)[1], np.intp)


def seam_faces(shape: Polyhedra, faces: Indices, cell_centres: Floats) -> Indices:
    """Return those of these boundary faces that lie against another of them, whether or not the two match."""
    from scipy.spatial import KDTree

    sizes = np.linalg.norm(shape.areas[faces], axis=1)
    faces, sizes = faces[sizes > 0], sizes[sizes > 0]
    if not len(faces):
        return np.arange(0)
    centres, normals = shape.face_middles(faces), shape.areas[faces] / sizes[:, None]
    depths = np.abs(((centres - cell_centres[shape.owner[faces]]) * normals).sum(axis=1))
    room = _GAP * np.minimum(depths, np.sqrt(sizes))

    # With the normal as three more coordinates, the nearest faces are those that look the other way.
    place, corner, _ = shape.edges_of(faces)
    reach = np.linalg.norm(shape.points[corner] - centres[place], axis=1).max()
    tree = KDTree(np.hstack([centres, reach * normals]))
    near = tree.query(np.hstack([centres, -reach * normals]), _CANDIDATES, distance_upper_bound=1.3 * reach)[
        1
    ]
    one, other = np.nonzero(near < len(faces))[0], near[near < len(faces)]

    gaps = np.abs(((centres[one] - centres[other]) * normals[other]).sum(axis=1))
    cosines = (normals[one] * normals[other]).sum(axis=1)
    close = (gaps < np.minimum(room[one], room[other])) & (cosines < _OPPOSITE)
    one, other = one[close], other[close]
    covered = _covers(shape, faces[other], centres[one])
    return np.asarray(faces[np.union1d(one[covered], other[covered])])


def _covers(shape: Polyhedra, faces: Indices, points: Floats) -> Mask:
    """Tell whether each point lies within its face, as seen along the face's normal."""
    place, start, end = shape.edges_of(faces)
    areas, (first, second) = shape.areas[faces][place], shape.points[[start, end]] - points[place]
    beyond = (np.cross(first, second) * areas).sum(axis=1) < -1e-6 * (areas**2).sum(axis=1)
    return np.asarray(np.bincount(place, beyond, len(faces)) == 0)
