"""The designs that an engineer would draw first: one layer, bar or block, here or there."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.variables import Variables

# Along each axis across a shape, by the number of such axes and of all that have more than one cell.
_PLACES = {(1, 1): 9, (1, 2): 5, (2, 2): 3, (1, 3): 3, (2, 3): 2, (3, 3): 2}


def sketches(variables: Variables, amounts: Floats, order: Sequence[int]) -> Iterator[Floats]:
    """Densities with these shares of the domain in the free cells. `order` runs from the inside out."""
    cells = np.argwhere(variables.free)
    spans = np.ptp(cells, axis=0)
    axes = np.flatnonzero(spans).tolist()
    positions = (cells - cells.min(axis=0)) / np.maximum(spans, 1)
    ends = np.cumsum(amounts[list(order)])

    for count in range(1, len(axes) + 1):
        for across in map(list, itertools.combinations(axes, count)):
            for centre in itertools.product(np.linspace(0, 1, _PLACES[count, len(axes)]), repeat=count):
                # Off centre by a trace, so that one side of a shape fills before the other.
                distance = np.abs(positions[:, across] - centre - 1e-6).max(axis=1)
                ranked = np.argsort(distance.round(9), kind="stable")
                filled = np.cumsum(variables.weights[ranked]) - variables.weights[ranked] / 2
                labels = np.empty(len(cells), dtype=np.intp)
                labels[ranked] = np.take(order, np.searchsorted(ends, filled), mode="clip")
                yield variables.spread(np.eye(variables.placed)[labels])


def haze(variables: Variables, amounts: Floats, seed: int) -> Floats:
    """The same amounts spread evenly, with a smooth random ripple that leaves no symmetry."""
    from scipy import ndimage

    shape = variables.free.shape
    noise = np.random.default_rng(seed).normal(size=(*shape, variables.placed))
    ripple = ndimage.gaussian_filter(noise, [*(max(n / 10, 0.5) for n in shape), 0])[variables.free]
    even = np.maximum(amounts / amounts.sum(), 0.02)
    shares = even * np.exp(min(0.2 * seed, 1) * ripple / ripple.std())
    for _ in range(20):
        shares *= even / (variables.weights @ shares)
        shares /= shares.sum(axis=1, keepdims=True)
    return variables.spread(shares)
