"""Where an interior-point method begins: off the bounds, and with a barrier that suits the distance to go."""

from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats
from foamopt.optimise.feasible import stack
from foamopt.optimise.problem import Point, Problem

# Each step ends at the nearest bound, so from the bounds the steps are tiny. But the start must still show.
_MOST_MIXED = 0.3
# In units of the objective's scale. Above it the barrier would decide the design, and not the flow.
_LEAST_GAP, _MOST_GAP = 1e-3, 1.0
# Blurring undoes what a penalty on grayness is for. On the diaper, a tenth left IPOPT no room to move.
_WHILE_SHARPENING = 0.4


@dataclass(frozen=True)
class InteriorStart:
    x: Floats
    barrier: float  # for an objective that is multiplied by the number of variables


def interior_start(problem: Problem, start: Point) -> InteriorStart:
    """Give up about as much of the objective as its linear model says there is to gain.

    A poor start is thus blurred, and gets long steps. A design that is nearly optimal, as in a later stage
    of a continuation, is hardly moved. The barrier is the duality gap for each variable.
    """
    x, gradient = start.x, problem.jacobian(start)[0]
    size = len(x)
    vertex = stack(problem.rows, size).minimise(size * gradient, np.zeros(size), np.ones(size), guess=x)
    promised = 0 if vertex is None else gradient @ (x - vertex.x)
    gap = float(np.clip(promised + start.violation, _LEAST_GAP, _MOST_GAP))
    gap *= _WHILE_SHARPENING if problem.gray_penalty else 1
    inwards = _mixture(problem, x) - x
    share = gap / max(gradient @ inwards, gap / _MOST_MIXED)
    return InteriorStart(x + share * inwards, gap)


def _mixture(problem: Problem, x: Floats) -> Floats:
    """Spread the materials evenly, in shares as nearly equal as the linear rows allow."""
    weights = problem.variables.weights
    mean = np.tile(np.average(x.reshape(len(weights), -1), axis=0, weights=weights), len(weights))
    for equality in 0.5 ** np.arange(8):
        mixture: Floats = mean + equality * (1 / problem.variables.placed - mean)
        if all(rows.violation(mixture) < 1e-7 for rows in problem.rows):
            return mixture
    return mean
