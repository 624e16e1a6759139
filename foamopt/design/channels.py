"""What a mixed design joins, and the cheapest path of blocks that joins it again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from foamopt.arrays import Floats, Indices, Mask
from foamopt.design.space import DesignSpace

_JOINING_SHARE = 0.2  # above the haze that a material may have in every cell
_MOST_ENDS = 16  # a part with more is a sponge, and no channel


@dataclass(frozen=True, eq=False)
class Channel:
    """A connected part of one material in a mixed design, and the places that it joins."""

    material: int
    cells: Mask
    ends: list[Mask]  # where it meets a side of the grid, a fixed region or the mesh's outline
    pieces: list[Mask]  # of it, in a rounding

    def is_cut(self, labels: Indices) -> bool:
        """Tell whether no one piece of a discrete design reaches all the ends."""
        return len(self.ends) > 1 and not _joins(labels == self.material, self.ends)

    def is_whole(self, labels: Indices) -> bool:
        """Tell whether one piece of a discrete design reaches all the ends and all the earlier pieces."""
        return _joins(labels == self.material, self.ends + self.pieces)


def channels_of(space: DesignSpace, mixed: Floats, labels: Indices) -> list[Channel]:
    """Return the channels of a mixed design with their pieces in a discrete one, the smallest first."""
    from scipy import ndimage

    free, channels = ~space.fixed, []
    for material in range(mixed.shape[-1]):
        share = mixed[..., material]
        own_fixed = space.fixed & (space.volume > 0) & (labels == material)
        joining = own_fixed | (free & (share > share[free].min() + _JOINING_SHARE))
        beside_others = free & ndimage.binary_dilation(space.fixed & ~own_fixed)
        pieces = ndimage.label(labels == material)[0]
        for cells in _parts(joining):
            if not (cells & free).any():
                continue
            places = [own_fixed, beside_others, *(joining & side for side in _sides(free.shape))]
            ends = [end for place in places for end in _parts(cells & place, corners=True)]
            kept = [cells & (pieces == piece) for piece in np.unique(pieces[cells & free]) if piece]
            lie_apart = not np.logical_and.reduce(ends + kept).any()
            if lie_apart and len(ends) <= _MOST_ENDS:
                channels.append(Channel(material, cells, ends, kept))
    return sorted(channels, key=lambda channel: int(channel.cells.sum()))


def cheapest_tree(costs: Floats, steps: Sequence[float], ends: Sequence[Mask]) -> Mask:
    """Join the ends on a grid by shortest paths, the nearest first.

    Entering a point along an axis costs the point's cost times that axis's step.
    """
    from scipy.sparse.csgraph import dijkstra

    points = np.arange(costs.size).reshape(costs.shape)
    graph = sparse.csr_array((costs.size, costs.size))
    for axis, step in enumerate(steps):
        lower, upper = (points.swapaxes(0, axis)[part].ravel() for part in (np.s_[:-1], np.s_[1:]))
        start, end = np.append(lower, upper).astype(np.int32), np.append(upper, lower).astype(np.int32)
        graph += sparse.csr_array((step * costs.ravel()[end], (start, end)), shape=graph.shape)

    tree = np.full(costs.size, False)
    sources, *waiting = (np.flatnonzero(end) for end in ends)
    while waiting:
        distance, previous, _ = dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)
        nearest = waiting.pop(int(np.argmin([distance[end].min() for end in waiting])))
        point = nearest[distance[nearest].argmin()]
        while point >= 0:
            tree[point], point = True, previous[point]
        sources = np.flatnonzero(tree)
    return tree.reshape(costs.shape)


def _joins(cells: Mask, places: Sequence[Mask]) -> bool:
    from scipy import ndimage

    pieces = ndimage.label(cells)[0]
    return bool(set.intersection(*(set(np.unique(pieces[place]).tolist()) for place in places)) - {0})


def _parts(cells: Mask, *, corners: bool = False) -> Iterator[Mask]:
    from scipy import ndimage

    if cells.any():
        numbers, count = ndimage.label(cells, np.ones((3, 3, 3)) if corners else None)
        yield from (numbers == number for number in range(1, count + 1))


def _sides(shape: tuple[int, ...]) -> Iterator[Mask]:
    for cells, position in zip(shape, np.indices(shape, sparse=True), strict=True):
        if cells > 1:
            yield from (position == 0, position == cells - 1)
