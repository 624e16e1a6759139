"""How mixed a design is: for each material, the domain's mean of 4 rho (1 - rho) over the free cells."""

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.rows import neighbours
from foamopt.design.variables import Variables

MARGIN = 1.05
_ACTIVE = 0.95  # an interior-point method stops a little short of a constraint


def grayness(variables: Variables, shares: Floats) -> Floats:
    """By placed material: 0 for a discrete design, 1 for one that is half of it everywhere."""
    return np.asarray(variables.weights @ (4 * shares * (1 - shares)))


def grayness_gradient(variables: Variables, shares: Floats) -> Floats:
    """Column m is the gradient of material m's grayness by its own shares."""
    return np.asarray(variables.weights[:, None] * (4 - 8 * shares))


def automatic_bounds(variables: Variables, shares: Floats, slope: float | None) -> Floats:
    """The grayness of the cells that an active slope constraint touches, plus a margin."""
    forced = np.zeros(shares.shape, dtype=bool)
    if slope is not None:
        first, second = neighbours(variables)
        pairs, materials = np.nonzero(np.abs(shares[first] - shares[second]) > _ACTIVE * slope)
        forced[first[pairs], materials] = forced[second[pairs], materials] = True
    # Exact volumes can force one mixed cell for each constraint.
    split_cells = (variables.placed - 1) * variables.weights.max()
    return np.asarray(MARGIN * grayness(variables, shares * forced) + split_cells)
