"""The definition of a thin cell, written plainly and apart from the product's code."""

import itertools

import numpy as np
from scipy import ndimage


def thin_by_opening(whole, width):
    block = np.ones(np.minimum(width, whole.shape[:3]), dtype=bool)
    return ~np.any([ndimage.binary_opening(one, block) for one in np.moveaxis(whole, -1, 0)], axis=0)


def thin_by_sliding(whole, width, fixed=None):
    """The cells where two blocks touch, and neither can slide towards the other though there is room."""
    shape = whole.shape[:3]
    size, thin = np.minimum(width, shape), np.full(shape, False)
    free = np.full(shape, True) if fixed is None else ~fixed

    def cells(corner, margin=0):
        mask = np.full(shape, False)
        mask[tuple(slice(max(c - margin, 0), c + w + margin) for c, w in zip(corner, size, strict=True))] = (
            True
        )
        return mask

    for material in np.moveaxis(whole > 0.5, -1, 0):
        blocks = {corner for corner in np.ndindex(*(shape - size + 1)) if material[cells(corner)].all()}
        for a, b in itertools.combinations(blocks, 2):
            if any(abs(i - j) > w for i, j, w in zip(a, b, size, strict=True)):
                continue
            steps = [step for step in np.diag(np.sign(np.subtract(b, a))) if step.any()]
            nearer = {tuple(corner) for step in steps for corner in (a + step, b - step)}
            if not nearer & blocks and any((material | free)[cells(one)].all() for one in nearer):
                thin |= (cells(a) & cells(b, 1)) | (cells(b) & cells(a, 1))
    return thin
