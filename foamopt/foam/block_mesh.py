"""The blocks of a generated mesh: one for each stretch of equal cells between the edges of patches."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.case.model import AXES, SIDES, Domain, Patch

# The corners of a block in blockMesh's order, and those of each side, turning about its outward normal.
_CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
_SIDE_CORNERS = [(0, 4, 7, 3), (1, 2, 6, 5), (0, 1, 5, 4), (3, 7, 6, 2), (0, 3, 2, 1), (4, 5, 6, 7)]


@dataclass(frozen=True)
class BlockMesh:
    vertices: Floats
    blocks: list[tuple[list[int], list[int]]]  # corners, and cells along each axis
    faces: dict[str, list[list[int]]]  # by patch; one in a mirrored half has none
    mirrors: list[str]
    lines: list[Floats]  # of the cells' faces along each axis
    edges: list[list[int]]  # the lines at which blocks meet
    sides: dict[
        str, list[tuple[int, list[tuple[int, int]]]]
    ]  # each of `faces` as a side, with its block's lines

    @property
    def side_corners(self) -> Indices:
        """(side, corner, axis), of a cell."""
        return np.take(_CORNERS, _SIDE_CORNERS, axis=0)


def _mesh_lines(domain: Domain, axis: int) -> Floats:
    counts = domain.mesh_cells[axis]
    if axis in domain.symmetry:
        counts = counts[: len(counts) // 2]
    layers = np.concatenate([[0], *(i + np.arange(1, n + 1) / n for i, n in enumerate(counts))])
    low, high = domain.box.min[axis], domain.box.max[axis]
    return np.asarray(low + (high - low) * layers / domain.cells[axis])


def _block_edges(lines: Floats, patch_edges: Sequence[float]) -> list[int]:
    widths = np.diff(lines)
    changes = np.flatnonzero(~np.isclose(widths[1:], widths[:-1], rtol=1e-7, atol=0)) + 1
    nearest = (int(np.abs(lines - edge).argmin()) for edge in patch_edges)
    return sorted({0, len(widths), *changes.tolist(), *nearest})


def block_mesh(domain: Domain, patches: Sequence[Patch]) -> BlockMesh:
    lines = [_mesh_lines(domain, axis) for axis in range(3)]
    edges = [
        _block_edges(lines[axis], [end[axis] for patch in patches for end in (patch.box.min, patch.box.max)])
        for axis in range(3)
    ]
    planes = [line[edge] for line, edge in zip(lines, edges, strict=True)]
    vertices = np.stack(np.meshgrid(*planes, indexing="ij"), axis=-1)
    numbers = np.arange(vertices.size // 3).reshape(vertices.shape[:3])
    vertices = vertices.reshape(-1, 3)

    mirrors = {2 * axis + 1: f"{AXES[axis]}MirrorPlane" for axis in domain.symmetry}
    faces: dict[str, list[list[int]]] = {
        name: [] for name in (*(patch.name for patch in patches), *SIDES, *mirrors.values())
    }
    slack = np.array([1e-6 * np.diff(line).min() for line in lines])

    def patch_at(side: int, centre: Floats) -> str:
        holders = [
            patch.name
            for patch in patches
            if np.all(centre >= patch.box.min - slack) and np.all(centre <= patch.box.max + slack)
        ]
        return mirrors.get(side, holders[-1] if holders else SIDES[side])

    blocks = []
    sides: dict[str, list[tuple[int, list[tuple[int, int]]]]] = {name: [] for name in faces}
    # With z outermost, cell numbers rise along every axis, which the preconditioner relies on.
    for k, j, i in itertools.product(*(range(len(edge) - 1) for edge in reversed(edges))):
        index = (i, j, k)
        corners = [int(numbers[i + di, j + dj, k + dk]) for di, dj, dk in _CORNERS]
        blocks.append((corners, [edge[n + 1] - edge[n] for edge, n in zip(edges, index, strict=True)]))
        for side, side_corners in enumerate(_SIDE_CORNERS):
            axis, upper = divmod(side, 2)
            if index[axis] == (len(edges[axis]) - 2 if upper else 0):
                face = [corners[corner] for corner in side_corners]
                faces[patch := patch_at(side, vertices[face].mean(axis=0))].append(face)
                sides[patch].append(
                    (side, [(edge[n], edge[n + 1]) for edge, n in zip(edges, index, strict=True)])
                )
    return BlockMesh(vertices, blocks, faces, list(mirrors.values()), lines, edges, sides)
