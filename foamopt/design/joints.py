"""Cells that meet only along an edge. On a mesh they seal a wall, and in reality they do not."""

import itertools

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.variables import Variables


def with_leaking_joints(variables: Variables, discrete: Floats, leaks: Floats) -> Floats | None:
    """Mix each cell of a joint with the material beside it, or return None if there is no joint.

    A joint is two cells of one material on a diagonal, with none of it on the other. `leaks` gives the
    share that a cell of the first material takes of the second.
    """
    labels = np.where(variables.space.volume > 0, discrete.argmax(-1), -1)
    beside = labels.copy()
    for first, second in itertools.combinations(range(3), 2):
        plane, found = (np.moveaxis(one, (first, second), (0, 1)) for one in (labels, beside))
        low, high = slice(None, -1), slice(1, None)
        for near, far in ((low, high), (high, low)):
            own, one, other = plane[low, near], plane[low, far], plane[high, near]
            is_joint = (
                (own == plane[high, far]) & (one != own) & (other != own) & (np.minimum(one, other) >= 0)
            )
            found[low, near][is_joint] = one[is_joint]
            found[high, far][is_joint] = other[is_joint]
    changes = variables.free & (beside != labels) & (beside < variables.placed)
    if not changes.any():
        return None
    share = leaks[labels[changes], beside[changes], None]
    mixed = discrete.copy()
    mixed[changes] += share * (np.eye(discrete.shape[-1])[beside[changes]] - discrete[changes])
    return mixed
