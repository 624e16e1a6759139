"""The limit of a value under refinement, with its error."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_NOISE = 2e-4  # of a value's size; smaller changes have no order
LARGEST_CHANGE = 0.25  # of the size; beyond it, two meshes say nothing of a third
_ORDERS = np.linspace(0.25, 2, 71)


class Limit(NamedTuple):
    value: float
    error: float


def from_halvings(value: float, changes: Sequence[float], size: float) -> Limit | None:
    """Each change came from halving the cells along one axis, or the time steps.

    At first order, as much again is left. The error spans the orders from 0.6 up.
    """
    spread = sum(map(abs, changes))
    return None if spread > LARGEST_CHANGE * size else Limit(value + 2 * sum(changes), spread)


def from_three_meshes(values: Sequence[float], finest: int, size: float, noise: float = 0) -> Limit | None:
    """On a mesh, on one twice as fine, and on one `finest` times as fine. None unless the changes shrink."""
    first, second = np.diff(values).tolist()
    ratios = (2**-_ORDERS - finest**-_ORDERS) / (1 - 2**-_ORDERS)
    rests = finest**-_ORDERS / (2**-_ORDERS - finest**-_ORDERS)
    at_first_order = second * 2 / (finest - 2)
    if first * second > 0 and abs(second) < ratios[0] * abs(first):
        rest = second * float(np.interp(-second / first, -ratios, rests))
        doubt = max(abs(rest - at_first_order), abs(rest) / 2, abs(first) / 10)
        return Limit(values[-1] + (rest + at_first_order) / 2, doubt)
    # Errors of opposite signs cancel on some meshes, and small ones are noise.
    if abs(second) < max(0.9 * abs(first) * (first * second < 0), 25 * _NOISE * size, noise):
        return Limit(values[-1] + at_first_order / 2, abs(at_first_order) + abs(first) / 2)
    return None
