"""A generated mesh, written as blockMesh would number it, in a tenth of the time."""

import itertools
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from foamopt.arrays import Floats, Indices
from foamopt.case.model import Box
from foamopt.design.mesh import Mesh
from foamopt.foam.block_mesh import BlockMesh
from foamopt.foam.render import write_dictionary
from foamopt.storage.files import storage_errors
from foamopt.templating import render


def write_box_mesh(blocks: BlockMesh, metres: float, folder: Path) -> Mesh:
    lines = blocks.lines
    shape = tuple(len(line) - 1 for line in lines)
    numbers, count = np.empty(shape, np.int32), 0
    for block in itertools.product(*(itertools.pairwise(edges) for edges in reversed(blocks.edges))):
        part = numbers[tuple(itertools.starmap(slice, reversed(block)))]
        part[...] = count + np.arange(part.size).reshape(part.shape, order="F")
        count += part.size
    cells = np.empty((count, 3), np.int32)
    cells[numbers.ravel()] = np.indices(shape, np.int32).reshape(3, -1).T

    # A cell's neighbours along x, y and z have rising numbers, but for those in other blocks.
    beyond = np.stack([np.roll(numbers, -1, axis)[tuple(cells.T)] for axis in range(3)], axis=1)
    order = np.argsort(beyond, axis=1)
    owner, rank = np.nonzero(np.take_along_axis(cells + 1 < shape, order, 1))
    axes = order[owner, rank]
    parts = [(owner, 2 * axes + 1)]
    for sides in blocks.sides.values():
        on_patch = [(_cells_on(numbers, side, spans), side) for side, spans in sides]
        parts.append(
            (
                np.concatenate([[], *(found for found, _ in on_patch)]).astype(np.intp),
                np.concatenate([[], *(np.full(len(found), side) for found, side in on_patch)]).astype(
                    np.intp
                ),
            )
        )

    owners, sides_of_faces = map(np.concatenate, zip(*parts, strict=True))
    strides = np.cumprod([1, shape[0] + 1, shape[1] + 1], dtype=np.int32)
    corners = (cells @ strides)[owners, None] + (blocks.side_corners @ strides).astype(np.int32)[
        sides_of_faces
    ]
    points = np.stack(np.meshgrid(*reversed(lines), indexing="ij")[::-1], axis=-1)
    mesh = folder / "constant" / "polyMesh"
    _write(mesh / "points", "vectorField", points.reshape(-1, 3) * metres)
    _write(
        mesh / "faces", "faceCompactList", np.arange(0, corners.size + 1, 4, dtype=np.int32), corners.ravel()
    )
    _write(mesh / "owner", "labelList", owners.astype(np.int32))
    _write(mesh / "neighbour", "labelList", beyond[owner, axes])
    types = {name: "symmetryPlane" if name in blocks.mirrors else "patch" for name in blocks.sides}
    starts = list(itertools.accumulate(len(found) for found, _ in parts))
    write_dictionary(folder, "constant/polyMesh/boundary", types=types, starts=starts)

    low, high = (
        np.column_stack([line[cells[:, axis] + up] for axis, line in enumerate(lines)]) for up in (0, 1)
    )
    centres = (low + high) / 2

    def face_centres(found: Indices, sides: Indices) -> Floats:
        at, axis = centres[found], sides // 2
        at[np.arange(len(found)), axis] = np.where(sides % 2, high[found, axis], low[found, axis])
        return np.asarray(at)

    with storage_errors(geometry := folder / "postProcessing" / "geometry"):
        geometry.mkdir(parents=True, exist_ok=True)
        (centres * metres).tofile(geometry / "cellCentres")
    return Mesh(
        bounds=Box(tuple(points[0, 0, 0].tolist()), tuple(points[-1, -1, -1].tolist())),
        centres=centres,
        volumes=(high - low).prod(axis=1),
        patch_types=types,
        face_centres={name: face_centres(*part) for name, part in zip(types, parts[1:], strict=True)},
        zones={},
    )


def _cells_on(numbers: NDArray[np.int32], side: int, spans: list[tuple[int, int]]) -> NDArray[np.int32]:
    """Those of one side of a block, in blockMesh's order."""
    axis, upper = divmod(side, 2)
    layer = np.moveaxis(numbers[tuple(itertools.starmap(slice, spans))], axis, 0)[-upper]
    return np.asarray(layer.ravel("F" if axis == 0 else "C"))


def _write(path: Path, kind: str, *lists: NDArray[np.int32] | Floats) -> None:
    with storage_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            file.write(render("openfoam/meshHeader", name=path.name, kind=kind).encode())
            for values in lists:
                file.write(
                    b"\n%d\n" % len(values) + (b"(%b)" % values.tobytes() if len(values) else b"") + b"\n"
                )
