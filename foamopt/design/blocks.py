"""What is thinner than a block, on a grid of labels over the whole domain.

A cell is thin if it lies in no block of its own material, or in a neck. Two blocks of one material form a
neck if they overlap or touch, even at a corner, and neither can slide one cell towards the other along
an axis. Where there is no neck, a block can slide between any two parts that touch.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from foamopt.arrays import Indices, Mask
from foamopt.design.space import DesignSpace

Block = tuple[int, ...]  # its cells along each axis
_Kind = TypeVar("_Kind", bound=np.generic)

OUTSIDE = -1


def whole(space: DesignSpace, values: NDArray[_Kind]) -> NDArray[_Kind]:
    return space.unfold(values.astype(float)).astype(values.dtype)


def judged_cells(free: Mask, block: Block) -> Mask:
    """Return the free cells, but for gaps between fixed ones that no block fits into."""
    return _covered(_fits(np.where(free, 0, OUTSIDE), block), block)


def uncovered(labels: Indices, block: Block) -> Mask:
    """Return the cells that lie in no block of their material."""
    return ~_covered(_fits(labels, block), block)


def too_thin(labels: Indices, free: Mask, block: Block) -> Mask:
    """Return the cells that lie in no block of their material, or in a neck."""
    fits = _fits(labels, block)
    return ~_covered(fits, block) | _necks(labels, free, fits, block)


def _fits(labels: Indices, block: Block) -> Indices:
    """Return, by a block's lowest corner, the material that fills it, or OUTSIDE if there is none."""
    for axis, width in enumerate(block):
        rows = labels.swapaxes(0, axis)
        first = rows[: len(rows) - width + 1]
        is_pure = np.full(first.shape, True)
        for shift in range(1, width):
            is_pure &= rows[shift : shift + len(first)] == first
        labels = np.where(is_pure, first, OUTSIDE).swapaxes(0, axis)
    return labels


def _covered(fits: Indices, block: Block) -> Mask:
    covered = np.asarray(fits != OUTSIDE)
    for axis, width in enumerate(block):
        corners = covered.swapaxes(0, axis)
        covered = np.full((len(corners) + width - 1, *corners.shape[1:]), False)
        for shift in range(width):
            covered[shift : shift + len(corners)] |= corners
        covered = covered.swapaxes(0, axis)
    return covered


def _necks(labels: Indices, free: Mask, fits: Indices, block: Block) -> Mask:
    from scipy.spatial import KDTree

    # By corner, axis and way (down, none, up): whether the block can slide one cell.
    slides = np.full((*fits.shape, 3, 3), False)
    is_hemmed = np.zeros(fits.shape, dtype=np.int8)
    for axis in range(3):
        rows, ways = fits.swapaxes(0, axis), slides[..., axis, :].swapaxes(0, axis)
        ways[1:, ..., 0] = ways[:-1, ..., 2] = same = rows[1:] == rows[:-1]
        is_hemmed.swapaxes(0, axis)[1:] += ~same
        is_hemmed.swapaxes(0, axis)[:-1] += ~same
    # Both blocks of a neck are hemmed in along two axes at least, and few blocks are.
    corners = np.argwhere((is_hemmed >= 2) & (fits != OUTSIDE))
    necks = np.full(labels.shape, False)
    if len(corners) < 2:
        return necks
    materials, ways = fits[tuple(corners.T)], slides[tuple(corners.T)]
    points = np.column_stack([corners / block, 2 * materials])
    one, other = KDTree(points).query_pairs(1 + 1e-9, p=np.inf, output_type="ndarray").T
    towards, axes = np.sign(corners[other] - corners[one]), np.arange(3)
    can_slide = ways[one[:, None], axes, 1 + towards] | ways[other[:, None], axes, 1 - towards]
    is_neck = ~can_slide.any(1)

    for a, b, material in zip(
        corners[one[is_neck]], corners[other[is_neck]], materials[one[is_neck]], strict=True
    ):
        # A neck that fixed cells or the mesh's outline leave no room to widen is not the design's doing.
        steps = [step for step in np.diag(np.sign(b - a)) if step.any()]
        beside = [_box(corner, corner + block) for step in steps for corner in (a + step, b - step)]
        if any((free[box] | (labels[box] == material)).all() for box in beside):
            for own, far in ((a, b), (b, a)):
                necks[_box(np.maximum(own, far - 1), np.minimum(own, far + 1) + block)] = True
    return necks


def _box(low: Indices, high: Indices) -> tuple[slice, ...]:
    return tuple(map(slice, low.tolist(), high.tolist()))
