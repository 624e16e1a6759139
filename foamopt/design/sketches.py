"""The designs that an engineer would draw first: one layer, bar or block, here or there."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.variables import Variables

# Along each axis across a shape, by the number of such axes and of all that have more than one cell.
_PLACES = {(1, 1): 9, (1, 2): 4, (2, 2): 3, (1, 3): 3, (2, 3): 2, (3, 3): 2}


@dataclass(frozen=True)
class Shape:
    """It spans the axes that it does not lie `across`."""

    across: tuple[int, ...]
    centre: tuple[float, ...]  # from 0 to 1 along each of those
    stretch: tuple[float, ...]

    def stretched(self) -> Iterator["Shape"]:
        for axis, factor in itertools.product(range(len(self.across)), (2, 4)):
            yield replace(
                self, stretch=tuple(factor if axis == other else 1 for other in range(len(self.across)))
            )

    def draw(self, variables: Variables, amounts: Floats) -> Floats:
        """A density with these shares of the domain in the free cells, the scarcest material innermost."""
        cells, order = np.argwhere(variables.free), np.argsort(amounts, kind="stable")
        positions = ((cells - cells.min(axis=0)) / np.maximum(np.ptp(cells, axis=0), 1))[:, list(self.across)]
        # Off centre by a trace, so that one side of a shape fills before the other.
        distance = (np.abs(positions - self.centre - 1e-6) / self.stretch).max(axis=1)
        ranked = np.argsort(distance.round(9), kind="stable")
        filled = np.cumsum(variables.weights[ranked]) - variables.weights[ranked] / 2
        labels = np.empty(len(cells), dtype=np.intp)
        labels[ranked] = np.take(order, np.searchsorted(np.cumsum(amounts[order]), filled), mode="clip")
        return variables.spread(np.eye(variables.placed)[labels])


def plain_shapes(variables: Variables) -> Iterator[Shape]:
    axes = np.flatnonzero(np.ptp(np.argwhere(variables.free), axis=0)).tolist()
    for count in range(1, len(axes) + 1):
        places = np.linspace(0, 1, _PLACES[count, len(axes)]).tolist()
        for across in itertools.combinations(axes, count):
            yield from (
                Shape(across, centre, (1,) * count) for centre in itertools.product(places, repeat=count)
            )


def rippled(variables: Variables, uniform: Floats, size: float, seed: int) -> Floats:
    """Give a uniform mixture a smooth random ripple, which keeps its amounts and leaves no symmetry."""
    from scipy import ndimage

    shape, even = variables.free.shape, variables.shares(uniform)[0]
    noise = np.random.default_rng(seed).normal(size=(*shape, variables.placed))
    ripple = ndimage.gaussian_filter(noise, [*(max(n / 10, 0.5) for n in shape), 0])[variables.free]
    shares = even * np.exp(size * ripple / ripple.std())
    for _ in range(20):
        shares *= even / np.maximum(np.average(shares, axis=0, weights=variables.weights), 1e-300)
        shares /= shares.sum(axis=1, keepdims=True)
    return variables.spread(shares)
