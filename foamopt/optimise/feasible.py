"""Meeting the linear rows from any start."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from foamopt.arrays import Floats
from foamopt.design.linear_programme import LinearProgramme
from foamopt.design.rows import Rows
from foamopt.design.variables import Variables
from foamopt.errors import OptimiserError


def stack(rows: Sequence[Rows], size: int) -> LinearProgramme:
    return LinearProgramme(
        sparse.vstack([sparse.csr_array((0, size)), *(group.matrix for group in rows)], format="csr"),
        np.concatenate([[], *(group.lower for group in rows)]),
        np.concatenate([[], *(group.upper for group in rows)]),
    )


def nearest_feasible(
    variables: Variables, rows: Sequence[Rows], x: Floats, surcharge: Floats | None = None
) -> Floats:
    """The point that meets the rows and differs from x in the least volume.

    Each variable's `surcharge` adds to the cost of moving it, in mean cells.
    """
    if all(group.violation(x) < 1e-7 for group in rows):
        return x
    linear = stack(rows, len(x))
    now = linear.matrix @ x
    # The unknowns are each variable's rise and its fall.
    moves = LinearProgramme(
        sparse.hstack([linear.matrix, -linear.matrix]), linear.lower - now, linear.upper - now
    )
    cost = np.repeat(
        variables.weights / variables.weights.mean() * variables.firmness(), variables.placed - 1
    )
    cost = cost if surcharge is None else cost + surcharge
    vertex = moves.minimise(
        np.tile(cost, 2), np.zeros(2 * len(x)), np.concatenate([1 - x, x]), guess=np.zeros(2 * len(x))
    )
    if vertex is None:
        names = " and ".join(group.name for group in rows if group.name != "simplex")
        raise OptimiserError(f"no design meets the {names} constraints of system/optimisationDict.")
    rise, fall = np.split(vertex.x, 2)
    return np.clip(x + rise - fall, 0, 1)
