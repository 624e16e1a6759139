"""A discrete design that is painted in whole blocks, so that it never has a thin cell."""

import itertools
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.design.blocks import OUTSIDE, Block, judged_cells, too_thin, uncovered, whole
from foamopt.design.channels import Channel, cheapest_tree
from foamopt.design.rounding import Targets
from foamopt.design.variables import Variables

Window = tuple[slice, ...]

_ANY = np.inf  # cells in necks
_DETOURS = 60
_BREACH = 4  # a cell outside the limits weighs as much as this many off the targets
_STRAYING = 4  # what a path pays for a cell outside the mixed channel, beside 1 for its volume


class Canvas:
    """A discrete design that never has a thin cell. A stroke paints a block and its mirror images."""

    def __init__(self, variables: Variables, preference: Floats, block: Block, ground: int) -> None:
        space = self._space = variables.space
        self._placed, self._ground = variables.placed, ground
        self._block = block
        # Where two blocks do not fit side by side, only a stroke across the whole domain leaves no sliver.
        sides = zip(self._block, space.unfold(space.volume).shape, strict=True)
        self._brush = tuple(cells if 2 * width > cells else width for width, cells in sides)
        self._solved = tuple(slice(cells) for cells in space.volume.shape)
        self._free = whole(space, variables.free)
        self._judged = judged_cells(self._free, block)
        self._open = self._free.copy()  # the cells that no channel has taken
        self._volume = np.where(variables.free, space.volume / space.volume[variables.free].max(), 0)
        self._worth = np.zeros((*space.volume.shape, self._placed))
        self._worth[variables.free] = preference
        self._worth *= self._volume[..., None]
        labels = np.where(space.volume > 0, space.layout.argmax(-1), OUTSIDE)
        labels[variables.free] = ground
        self._labels = whole(space, labels)
        # A block that begins further up is the mirror image of one of these.
        self._corners = tuple(
            (cells - width) // (2 if axis in space.symmetry else 1) + 1
            for axis, (cells, width) in enumerate(zip(self._labels.shape, self._brush, strict=True))
        )
        self._refused = np.full((*self._corners, self._placed), False)

    def design(self) -> Indices:
        labels = self._labels[self._solved]
        return np.where(labels == OUTSIDE, self._space.layout.argmax(-1), labels)

    def counts(self) -> Floats:
        """Return each material's volume in the free cells, in units of the largest."""
        return np.asarray(
            (_is(self._labels[self._solved], self._placed) * self._volume[..., None]).sum((0, 1, 2))
        )

    def lay(self, channel: Channel, most: float) -> None:
        """Paint a path of blocks between a channel's ends for good, if that needs no more than `most`."""
        material, solved = channel.material, self._solved
        before, was_open = self._labels.copy(), self._open.copy()
        is_own, is_open = before[solved] == material, was_open[solved]
        share = self._worth[..., material] / np.maximum(self._volume, 1e-300)
        # The path follows the mixed channel through its pieces, or else takes the shortest way.
        for straying, places in ((_STRAYING, channel.ends + channel.pieces), (0.01, channel.ends)):
            if len(places) < 2:
                continue
            overlaps = (self._block_sums(place.astype(float)) for place in places)
            ends = [overlap > overlap.max() - 0.5 for overlap in overlaps]
            costs = np.where(is_open, 1 + straying * np.maximum(1 - share, 0), np.where(is_own, 0.1, 100))
            costs = self._block_sums(costs) / self._block_sums(np.ones(costs.shape)) * self._widening()
            for corner in np.argwhere(cheapest_tree(costs, 1 / np.array(self._brush), ends)).tolist():
                self._take(tuple(corner), material)
            if self._grow(material, self._take) and self._taken()[material] <= most + 1e-6:
                return
            self._labels, self._open = before.copy(), was_open.copy()

    def follow_preference(self) -> None:
        """Paint the blocks that gain. Necks are let pass at first, since most close as the shapes grow."""
        sound = self._labels.copy()
        self._gain_all(_ANY)
        self._remove_necks()
        if not self._grow(self._ground, self._fill):
            self._labels = sound
        self._gain_all(0)

    def _gain_all(self, allowed: float) -> None:
        self._refused[:] = False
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
                if gain > 0.5 * gains[(*corner, material)] and self._paint(corner, material, allowed):
                    enough = enough if painted else 0.7 * merit[(*corner, material)]
                    painted = True

    def meet_volumes(self, targets: Mapping[int, float], limits: Targets) -> None:
        """Come within the limits above all, and then as near to the targets as strokes can."""
        held, wanted = list(targets), np.array(list(targets.values()))
        # A channel may need more than the mixed design had, which the most plentiful material gives up.
        extra = np.maximum(self._taken()[held] - wanted, 0)
        wanted += extra
        if len(held) == self._placed:
            wanted[wanted.argmax()] -= extra.sum()

        def error_of(counts: Floats) -> Floats:
            return np.asarray(np.abs(counts[..., held] - wanted).sum(-1) + _BREACH * limits.excess(counts))

        best, least = self._labels.copy(), (np.inf, np.inf)
        detours = 0
        barred = np.full(self._refused.shape, False)
        while True:
            counts = self.counts()
            excess, error = round(float(limits.excess(counts)), 9), round(float(error_of(counts)), 9)
            if (excess, error) < least:
                best, least = self._labels.copy(), (excess, error)
            if (not excess and np.abs(counts[held] - wanted).max() < 0.5) or detours == _DETOURS:
                break
            gains, taken = self._effects()
            total = taken.sum(-1, keepdims=True)
            changes = total[..., None] * np.eye(self._placed) - taken[..., None, :]
            progress = error - error_of(counts + changes)
            allowed = (total - taken > 1e-9) & ~barred
            merit = np.where(allowed & (progress > 1e-6), gains / np.maximum(progress, 1e-9), -np.inf)
            if any(self._paint(*stroke) for stroke in self._strokes(merit)):
                continue
            # No stroke comes closer. A small one that does not makes a step, beside which others fit.
            detours += 1
            before = self._labels[self._solved].copy()
            merit = np.where(allowed, progress + gains, -np.inf)
            if not any(self._paint(*stroke) for stroke in self._strokes(merit)):
                if not barred.any():
                    break
                barred[:] = False
            undoing = (before != self._labels[self._solved])[..., None] & _is(before, self._placed)
            barred |= self._block_sums(undoing.astype(float)) > 0.5
        self._labels = best

    def _taken(self) -> Floats:
        """Return each material's volume in channels."""
        return np.asarray(self.counts() - self._filled().sum((0, 1, 2)))

    def _fill(self, corner: tuple[int, ...], material: int) -> None:
        window = self._window(corner)
        self._set(self._labels, window, np.where(self._open[window], material, self._labels[window]))

    def _take(self, corner: tuple[int, ...], material: int) -> None:
        self._fill(corner, material)
        self._set(self._open, self._window(corner), False)

    def _thin(self) -> Mask:
        return self._judged & too_thin(self._labels, self._free, self._block)

    def _remove_necks(self) -> None:
        """Widen or part each neck by the cheapest stroke that does so."""
        self._refused[:] = False
        painted = True
        while painted and (thin := self._thin()).any():
            gains, taken = self._effects()
            is_near = self._block_sums(thin[self._solved].astype(float))[..., None] > 0.5
            changes = taken.sum(-1, keepdims=True) - taken > 1e-9
            painted = False
            for corner, material in self._strokes(np.where(is_near & changes, gains, -np.inf)):
                near = self._window(corner, 1)
                if thin[self._window(corner)].any() and self._paint(corner, material, thin[near].sum() - 1):
                    thin[near], painted = self._thin_near(corner, necks=True), True

    def _grow(self, material: int, paint: Callable[[tuple[int, ...], int], None]) -> bool:
        """Spread one material over all slivers and necks; return whether none remains."""
        while (thin := self._thin()).any():
            others = self._open & (self._labels != material)
            added = self._block_sums(others[self._solved].astype(float))
            covered = self._block_sums(thin[self._solved].astype(float))
            merit = np.where(added > 0.5, covered / np.maximum(added, 1), 0)
            if not merit.any():
                return False
            paint(tuple(map(int, np.unravel_index(merit.argmax(), merit.shape))), material)
        return True

    def _widening(self) -> Floats:
        """Return, by corner, how much a block grows by the slivers that it leaves at the domain's sides."""
        factor = np.ones(self._corners)
        for first, cells, width in zip(
            np.indices(self._corners), self._labels.shape, self._brush, strict=True
        ):
            for gap in (first, cells - width - first):
                factor += np.where(gap < width, gap / width, 0)
        return factor

    def _filled(self) -> Floats:
        """Return each material's volume in each cell that a stroke can change."""
        volume = self._volume * self._open[self._solved]
        return np.asarray(_is(self._labels[self._solved], self._placed) * volume[..., None])

    def _effects(self) -> tuple[Floats, Floats]:
        """By corner and material: the gain of painting that block, and the volume now in it."""
        filled = self._filled()
        now = (self._worth * (filled > 0)).sum(-1, keepdims=True)
        gains = (self._worth - now) * self._open[self._solved][..., None]
        return self._block_sums(gains), self._block_sums(filled)

    def _block_sums(self, values: Floats) -> Floats:
        for axis, (corners, width) in enumerate(zip(self._corners, self._brush, strict=True)):
            running = np.insert(np.cumsum(values, axis), 0, 0, axis)
            first = np.arange(corners)
            values = running.take(first + width, axis, mode="clip") - running.take(first, axis)
        return values

    def _gain(self, corner: tuple[int, ...], material: int) -> float:
        window = self._window(corner)
        worth = self._worth[window] * self._open[self._solved][window][..., None]
        now = _is(self._labels[self._solved][window], self._placed)
        return float(worth[..., material].sum() - worth[now].sum())

    def _strokes(self, merit: Floats) -> Iterator[tuple[tuple[int, ...], int]]:
        """Those of finite merit that are not known to leave a thin cell, the best first."""
        candidates = np.argwhere(np.isfinite(merit) & ~self._refused)
        for index in np.argsort(-merit[tuple(candidates.T)], kind="stable"):
            *corner, material = candidates[index].tolist()
            yield tuple(corner), material

    def _window(self, corner: tuple[int, ...], reach: int = 0) -> Window:
        """A stroke's cells, widened `reach` times by as far as a thin cell's cause can lie."""
        return tuple(
            slice(max(first - reach * (width + 1), 0), first + width + reach * (width + 1))
            for first, width in zip(corner, self._brush, strict=True)
        )

    def _paint(self, corner: tuple[int, ...], material: int, allowed: float = 0) -> bool:
        """Make the stroke, unless it leaves a sliver, or more cells in necks near it than are allowed."""
        window = self._window(corner)
        before = self._labels[window].copy()
        self._fill(corner, material)
        if self._thin_near(corner, necks=False).any() or (
            allowed < _ANY and self._thin_near(corner, necks=True).sum() > allowed
        ):
            self._set(self._labels, window, before)
            self._refused[(*corner, material)] = True
            return False
        self._refused[self._window(corner, 2)] = False
        return True

    def _thin_near(self, corner: tuple[int, ...], *, necks: bool) -> Mask:
        near, far = self._window(corner, 1), self._window(corner, 2)
        inner = tuple(slice(n.start - f.start, n.stop - f.start) for n, f in zip(near, far, strict=True))
        labels = self._labels[far]
        thin = too_thin(labels, self._free[far], self._block) if necks else uncovered(labels, self._block)
        return self._judged[near] & thin[inner]

    def _set(self, grid: Indices | Mask, window: Window, values: Indices | bool) -> None:
        for count in range(len(self._space.symmetry) + 1):
            for axes in itertools.combinations(self._space.symmetry, count):
                np.flip(grid, axes)[window] = values


def _is(labels: Indices, materials: int) -> Mask:
    return np.asarray(labels[..., None] == np.arange(materials))
