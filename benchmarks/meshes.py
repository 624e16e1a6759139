"""Meshes of the unit cube in each cell type, written as a polyMesh."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import SIDES

KINDS = ("hexahedra", "prisms", "tetrahedra", "pyramids", "polyhedra")

# Corners count as 4 x + 2 y + z.
_SIDES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
Face = tuple[int, ...]


def _cone(base: Face, apex: int) -> list[Face]:
    return [base, *((a, b, apex) for a, b in zip(base, base[1:] + base[:1], strict=True))]


def _cells(kind: str) -> list[list[Face]]:
    """Those of one cube, whose centre is corner 8."""
    if kind == "prisms":
        return [
            [(a, b, c), (a + 2, b + 2, c + 2), *((p, q, q + 2, p + 2) for p, q in ((a, b), (b, c), (c, a)))]
            for a, b, c in ((0, 4, 5), (0, 5, 1))
        ]
    if kind == "tetrahedra":
        return [_cone((0, a, a + b), 7) for a, b in itertools.permutations((1, 2, 4), 2)]
    return [_cone(side, 8) for side in _SIDES] if kind == "pyramids" else [list(_SIDES)]


def write_mesh(
    case: Path,
    kind: str,
    counts: Sequence[int],
    *,
    distortion: float = 0,
    seed: int = 0,
    move: Callable[[Floats], Floats] = lambda points: points,
) -> None:
    """Points are shaken by up to `distortion` of a cell, within the cube's sides, and then moved.

    Polyhedra are bricks of two hexahedra each, laid in a bond. The patches are named as a generated mesh's.
    """
    lattice = np.indices([n + 1 for n in counts]).reshape(3, -1).T.astype(float)
    numbers = np.arange(len(lattice)).reshape([n + 1 for n in counts])
    shake = np.random.default_rng(seed).uniform(-distortion, distortion, lattice.shape)
    points = list((lattice + shake * ((lattice > 0) & (lattice < counts))) / counts)

    users: dict[frozenset[int], list[tuple[int, Face]]] = defaultdict(list)
    cell_numbers: dict[tuple[int, ...], int] = {}
    for i, j, k in np.ndindex(*counts):
        corners = numbers[i : i + 2, j : j + 2, k : k + 2].ravel().tolist()
        if kind == "pyramids":
            points.append(np.mean([points[corner] for corner in corners], axis=0))
            corners.append(len(points) - 1)
        for part, cell in enumerate(_cells(kind)):
            key = ((i + j + k) // 2 if kind == "polyhedra" else i, j, k, part)
            centre = np.mean([points[corners[c]] for face in cell for c in face], axis=0)
            for local in cell:
                face = tuple(corners[corner] for corner in local)
                rim = np.array([points[corner] for corner in face]) - centre
                area = np.cross(rim, np.roll(rim, -1, axis=0)).sum(axis=0)
                outward = face if area @ rim.mean(axis=0) > 0 else face[::-1]
                users[frozenset(face)].append((cell_numbers.setdefault(key, len(cell_numbers)), outward))

    pairs = (sorted(pair) for pair in users.values() if len(pair) == 2)
    inner = sorted((own, beyond, face) for (own, face), (beyond, _) in pairs if own != beyond)
    patches: list[list[tuple[int, Face]]] = [[] for _ in SIDES]
    for (one,) in (use for use in users.values() if len(use) == 1):
        at = lattice[list(one[1])]
        axis = int(np.ptp(at, axis=0).argmin())
        patches[2 * axis + int(at[0, axis] > 0)].append(one)

    faces = [*((own, face) for own, _, face in inner), *itertools.chain(*patches)]
    starts = len(inner) + np.cumsum([0, *map(len, patches)])
    files = {
        ("points", "vectorField"): ["({!r} {!r} {!r})".format(*p) for p in move(np.array(points)).tolist()],
        ("faces", "faceList"): [f"{len(face)}({' '.join(map(str, face))})" for _, face in faces],
        ("owner", "labelList"): [str(own) for own, _ in faces],
        ("neighbour", "labelList"): [str(beyond) for _, beyond, _ in inner],
        ("boundary", "polyBoundaryMesh"): [
            f"{name} {{ type patch; nFaces {len(patch)}; startFace {start}; }}"
            for name, patch, start in zip(SIDES, patches, starts, strict=False)
        ],
    }
    folder = case / "constant" / "polyMesh"
    folder.mkdir(parents=True, exist_ok=True)
    for (name, form), lines in files.items():
        header = f"FoamFile {{ version 2.0; format ascii; class {form}; object {name}; }}"
        (folder / name).write_text("\n".join([header, str(len(lines)), "(", *lines, ")\n"]))
