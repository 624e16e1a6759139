"""The closed surface round a set of cells of any mesh."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.design.polyhedra import Polyhedra

Polygon = list[int]

_SECTORS = 180  # of a solid of revolution; they cost it 0.02% of its volume
_PARTING = 1e-3  # of an edge's length


def mesh_surface(shape: Polyhedra, cells: Mask) -> tuple[Floats, Indices]:
    """Points and outward triangles."""
    return _triangles(shape.points, [polygon for _, polygon in _faces_round(shape, cells)])


def revolved_surface(
    shape: Polyhedra, cells: Mask, axis: Sequence[float], wedges: list[str]
) -> tuple[Floats, Indices]:
    """Of the solid of revolution that these cells of a wedge stand for."""
    front = set(range(*shape.patches[wedges[0]]))
    faces = [polygon for number, polygon in _faces_round(shape, cells) if number in front]
    edges = {edge for polygon in faces for edge in _edges(polygon)}
    outline = [(a, b) for a, b in edges if (b, a) not in edges]

    # The axis is where the two planes meet, and the front's normal points the way out of the wedge.
    first = [shape.patches[name][0] for name in wedges[:2]]
    planes = np.array([*(shape.areas[face] / np.linalg.norm(shape.areas[face]) for face in first), axis])
    on_planes = shape.points[[shape.face(face)[0] for face in (*first, first[0])]]
    origin = np.linalg.solve(planes, (planes * on_planes).sum(axis=1))

    used = sorted({a for a, _ in outline})
    heights = (shape.points[used] - origin) @ planes[2]
    outwards = shape.points[used] - origin - heights[:, None] * planes[2]
    radii = np.linalg.norm(outwards, axis=1)
    angles = 2 * np.pi * np.arange(_SECTORS)[:, None] / _SECTORS
    circle = np.cos(angles) * outwards[radii.argmax()] / radii.max() - np.sin(angles) * planes[0]
    points = origin + heights[:, None, None] * planes[2] + radii[:, None, None] * circle

    rings = np.arange(points.size // 3).reshape(-1, _SECTORS)
    on_axis = radii < 1e-6 * radii.max()
    rings[on_axis] = rings[on_axis, :1]
    ring = dict(zip(used, rings.tolist(), strict=True))
    sides = (
        list(dict.fromkeys([ring[b][i - 1], ring[a][i - 1], ring[a][i], ring[b][i]]))
        for a, b in sorted(outline)
        for i in range(_SECTORS)
    )
    return _triangles(points.reshape(-1, 3), [side for side in sides if len(side) > 2])


def enclosed_volume(points: Floats, triangles: Indices) -> float:
    return float(np.linalg.det((points - points[triangles[0, 0]])[triangles]).sum() / 6)


def _faces_round(shape: Polyhedra, cells: Mask) -> Iterator[tuple[int, Polygon]]:
    beyond = np.pad(cells[shape.neighbour], (0, len(shape.owner) - len(shape.neighbour)))
    for number in np.flatnonzero(cells[shape.owner] != beyond).tolist():
        yield number, shape.face(number)[:: -1 if beyond[number] else 1]


def _edges(polygon: Polygon) -> Iterator[tuple[int, int]]:
    return zip(polygon, polygon[1:] + polygon[:1], strict=True)


def _triangles(points: Floats, polygons: list[Polygon]) -> tuple[Floats, Indices]:
    """A fan about each polygon's centre, which is how OpenFOAM measures a warped face."""
    centres = np.array([points[polygon].mean(axis=0) for polygon in polygons])
    users = defaultdict(list)
    for index, polygon in enumerate(polygons):
        for a, b in _edges(polygon):
            users[min(a, b), max(a, b)].append((index, a < b))

    # Where bodies touch along an edge, each gets a middle point of its own there, a little inside it.
    middles: dict[tuple[int, int, int], int] = {}
    added: list[Floats] = []
    for (a, b), around in users.items():
        middle, along = (points[a] + points[b]) / 2, points[b] - points[a]
        for pair in _bodies(around, centres - middle, along) if len(around) > 2 else ():
            middles |= {(index, a, b): len(points) + len(centres) + len(added) for index in pair}
            inwards = _between(centres[pair[0]] - middle, centres[pair[1]] - middle, along)
            added.append(middle + _PARTING * np.linalg.norm(along) * inwards)

    triangles = []
    for index, polygon in enumerate(polygons):
        for a, b in _edges(polygon):
            parting = middles.get((index, min(a, b), max(a, b)))
            stretches = [(a, b)] if parting is None else [(a, parting), (parting, b)]
            triangles += [(*stretch, len(points) + index) for stretch in stretches]
    return np.concatenate([points, centres, np.reshape(added, (-1, 3))]), np.array(triangles)


def _bodies(around: list[tuple[int, bool]], offsets: Floats, along: Floats) -> list[tuple[int, int]]:
    """The polygons at an edge in pairs, with a body between the two as one turns about the edge."""
    across = np.cross(along, offsets[around[0][0]])
    ahead = np.cross(across, along) / np.linalg.norm(along)
    ordered = sorted(around, key=lambda use: np.arctan2(offsets[use[0]] @ across, offsets[use[0]] @ ahead))
    following = ordered[1:] + ordered[:1]
    return [
        (one, other) for (one, forward), (other, _) in zip(ordered, following, strict=True) if not forward
    ]


def _between(first: Floats, second: Floats, along: Floats) -> Floats:
    """A direction between two half planes at an edge, as one turns from the first to the second."""
    normals = np.cross(along, first), np.cross(second, along)
    return np.asarray(sum(normal / np.linalg.norm(normal) for normal in normals) / 2)
