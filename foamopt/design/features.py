"""The minimum feature size of a discrete design: its definition, its measure, and rounding that keeps it.

A block is a cube whose side is the feature size, rounded up to whole cells. A cell is *thin* if no
block that holds it lies inside the domain and consists of its material alone. A block may straddle a
mirror plane. Fixed cells, and gaps between them that no block fits into, are not judged.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from foamopt.arrays import Floats, Indices, Mask
from foamopt.design.rounding import cell_targets, one_hot
from foamopt.design.space import DesignSpace
from foamopt.design.variables import Variables

Window = tuple[slice, ...]
_Kind = TypeVar("_Kind", bound=np.generic)

_OUTSIDE = -1
_DETOURS = 60


def block_cells(space: DesignSpace, feature_size: float) -> tuple[int, ...]:
    """The cells along each side of a block; no more than the domain has."""
    whole = space.unfold(space.volume).shape
    return tuple(
        min(max(math.ceil(feature_size / spacing - 1e-6), 1), cells)
        for spacing, cells in zip(space.spacing, whole, strict=True)
    )


def thin_cells(space: DesignSpace, discrete: Floats, feature_size: float) -> Mask:
    """The cells of the whole domain that belong to a feature below the size."""
    block = block_cells(space, feature_size)
    labels = _whole(space, np.where(space.volume > 0, discrete.argmax(-1), _OUTSIDE))
    return _judged(space, block) & ~_covered(labels, block)


def round_to_blocks(
    variables: Variables, preference: Floats, fractions: Mapping[int, float], feature_size: float
) -> Floats:
    """A one-hot design with no thin cell that follows `preference` (free cells, placed materials).

    It starts from one material everywhere and paints blocks, never one that would leave a thin cell:
    first those that raise the preference, then the cheapest that bring the volumes to `fractions`.
    The volumes can stay inexact where they amount to only a few blocks.
    """
    canvas = _Canvas(variables, preference, feature_size)
    canvas.follow_preference()
    if fractions:
        canvas.meet_volumes(cell_targets(variables, fractions)[1])
    return one_hot(canvas.design(), len(variables.space.materials))


class _Canvas:
    """A discrete design that never has a thin cell. A stroke paints a block and its mirror images."""

    def __init__(self, variables: Variables, preference: Floats, feature_size: float) -> None:
        space = self._space = variables.space
        self._placed = variables.placed
        self._block = block_cells(space, feature_size)
        # Where two blocks do not fit side by side, only a stroke across the whole domain leaves no sliver.
        sides = zip(self._block, space.unfold(space.volume).shape, strict=True)
        self._brush = tuple(cells if 2 * width > cells else width for width, cells in sides)
        self._solved = tuple(slice(cells) for cells in space.volume.shape)
        self._free, self._judged = _whole(space, variables.free), _judged(space, self._block)
        self._volume = np.where(variables.free, space.volume / space.volume[variables.free].max(), 0)
        self._worth = np.zeros((*space.volume.shape, self._placed))
        self._worth[variables.free] = preference
        self._worth *= self._volume[..., None]
        labels = np.where(space.volume > 0, space.layout.argmax(-1), _OUTSIDE)
        labels[variables.free] = self._worth.sum((0, 1, 2)).argmax()
        self._labels = _whole(space, labels)
        # A block that begins further up is the mirror image of one of these.
        self._corners = tuple(
            (cells - width) // (2 if axis in space.symmetry else 1) + 1
            for axis, (cells, width) in enumerate(zip(self._labels.shape, self._brush, strict=True))
        )
        self._refused = np.full((*self._corners, self._placed), False)

    def design(self) -> Indices:
        labels = self._labels[self._solved]
        return np.where(labels == _OUTSIDE, self._space.layout.argmax(-1), labels)

    def follow_preference(self) -> None:
        painted = True
        while painted:
            gains, taken = self._effects()
            repainted = taken.sum(-1, keepdims=True) - taken
            painted = False
            # Blocks that gain most for each cell go first. Close to the best, the order matters little.
            merit = np.where(gains > 1e-9, gains / np.maximum(repainted, 1e-12), -np.inf)
            enough = -np.inf
            for corner, material in self._strokes(merit):
                if merit[(*corner, material)] < enough:
                    break
                gain = self._gain(corner, material)
                if gain > 0.5 * gains[(*corner, material)] and self._paint(corner, material):
                    enough = enough if painted else 0.7 * merit[(*corner, material)]
                    painted = True

    def meet_volumes(self, targets: Mapping[int, float]) -> None:
        held, wanted = list(targets), np.array(list(targets.values()))
        best, least = self._labels.copy(), np.inf
        detours = 0
        barred = np.full(self._refused.shape, False)
        while True:
            surplus = self._filled().sum((0, 1, 2))[held] - wanted
            error = np.abs(surplus).sum()
            if error < least - 1e-9:
                best, least = self._labels.copy(), error
            if np.abs(surplus).max() < 0.5 or detours == _DETOURS:
                break
            gains, taken = self._effects()
            total = taken.sum(-1, keepdims=True)
            changes = total[..., None] * np.eye(self._placed) - taken[..., None, :]
            progress = error - np.abs(surplus + changes[..., held]).sum(-1)
            allowed = (total - taken > 1e-9) & ~barred
            merit = np.where(allowed & (progress > 1e-9), gains / np.maximum(progress, 1e-9), -np.inf)
            if any(self._paint(*stroke) for stroke in self._strokes(merit)):
                continue
            # No stroke comes closer. A small one that does not makes a step, beside which others fit.
            detours += 1
            before = self._labels[self._solved].copy()
            merit = np.where(allowed, progress + gains, -np.inf)
            if not any(self._paint(*stroke) for stroke in self._strokes(merit)):
                break
            undoing = (before != self._labels[self._solved])[..., None] & _is(before, self._placed)
            barred |= self._block_sums(undoing.astype(float)) > 0.5
        self._labels = best

    def _filled(self) -> Floats:
        return np.asarray(_is(self._labels[self._solved], self._placed) * self._volume[..., None])

    def _effects(self) -> tuple[Floats, Floats]:
        """By corner and material: the gain of painting that block, and the volume now in it."""
        filled = self._filled()
        now = (self._worth * (filled > 0)).sum(-1, keepdims=True)
        return self._block_sums(self._worth - now), self._block_sums(filled)

    def _block_sums(self, values: Floats) -> Floats:
        for axis, (corners, width) in enumerate(zip(self._corners, self._brush, strict=True)):
            running = np.insert(np.cumsum(values, axis), 0, 0, axis)
            first = np.arange(corners)
            values = running.take(first + width, axis, mode="clip") - running.take(first, axis)
        return values

    def _gain(self, corner: tuple[int, ...], material: int) -> float:
        window = self._window(corner)
        worth = self._worth[window]
        now = _is(self._labels[self._solved][window], self._placed)
        return float(worth[..., material].sum() - worth[now].sum())

    def _strokes(self, merit: Floats) -> Iterator[tuple[tuple[int, ...], int]]:
        """Those of finite merit that are not known to leave a thin cell, the best first."""
        candidates = np.argwhere(np.isfinite(merit) & ~self._refused)
        for index in np.argsort(-merit[tuple(candidates.T)], kind="stable"):
            *corner, material = candidates[index].tolist()
            yield tuple(corner), material

    def _window(self, corner: tuple[int, ...], reach: int = 0) -> Window:
        """A stroke's cells, widened `reach` times by the blocks that overlap them."""
        return tuple(
            slice(max(first - reach * (width - 1), 0), first + width + reach * (width - 1))
            for first, width in zip(corner, self._brush, strict=True)
        )

    def _paint(self, corner: tuple[int, ...], material: int) -> bool:
        """Make the stroke, unless it would leave a thin cell."""
        window, near, far = (self._window(corner, reach) for reach in range(3))
        before = self._labels[window].copy()
        self._set(window, np.where(self._free[window], material, before))
        inner = tuple(slice(n.start - f.start, n.stop - f.start) for n, f in zip(near, far, strict=True))
        if (self._judged[near] & ~_covered(self._labels[far], self._block)[inner]).any():
            self._set(window, before)
            self._refused[(*corner, material)] = True
            return False
        self._refused[self._window(corner, 3)] = False
        return True

    def _set(self, window: Window, labels: Indices) -> None:
        for count in range(len(self._space.symmetry) + 1):
            for axes in itertools.combinations(self._space.symmetry, count):
                np.flip(self._labels, axes)[window] = labels


def _is(labels: Indices, materials: int) -> Mask:
    return np.asarray(labels[..., None] == np.arange(materials))


def _whole(space: DesignSpace, values: NDArray[_Kind]) -> NDArray[_Kind]:
    return space.unfold(values.astype(float)).astype(values.dtype)


def _judged(space: DesignSpace, block: tuple[int, ...]) -> Mask:
    free = _whole(space, ~space.fixed)
    return free & _covered(np.where(free, 0, _OUTSIDE), block)


def _covered(labels: Indices, block: tuple[int, ...]) -> Mask:
    """The cells that lie in a block of one label."""
    from scipy import ndimage

    lowest = ndimage.minimum_filter(labels, block, mode="constant", cval=_OUTSIDE)
    highest = ndimage.maximum_filter(labels, block, mode="constant", cval=_OUTSIDE)
    centres = (lowest == highest) & (lowest != _OUTSIDE)
    mirrored = [width % 2 - 1 for width in block]  # an even block's centre is off its middle
    return np.asarray(ndimage.maximum_filter(centres, block, mode="constant", origin=mirrored))
