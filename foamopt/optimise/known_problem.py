"""A small problem with a known optimum, on which `foamopt doctor` tries an optimiser."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.rows import linear_rows
from foamopt.design.space import DesignSpace
from foamopt.design.variables import Variables
from foamopt.errors import OptimiserError, SolverError
from foamopt.optimise.optimiser import Optimiser
from foamopt.optimise.problem import Limit, Point, Problem

# The shares of three materials in a row of six cells. Some lie on their bounds, as in a real design.
_OPTIMUM = np.array(
    [[1, 0, 0], [0.6, 0.3, 0.1], [0.3, 0.5, 0.2], [0.1, 0.3, 0.6], [0, 0.4, 0.6], [0, 0, 1]]
).reshape(6, 1, 1, 3)
_IS_FIRST = np.array([1, 0, 0])
# Lagrange's conditions hold at the optimum for this target, with a multiplier of 0.5 for the bound on the
# square, and the constants as those of the volumes. The problem is convex, so there is no other optimum.
_TARGET = _OPTIMUM * (1 + 0.5 * _IS_FIRST) + np.array([0.1, -0.2, 0]) - 0.1 * (_OPTIMUM == 0)
_TOLERANCE = 0.02  # of a share
_MOST_ITERATIONS = 200


class _Distance:
    """The objective is the mean squared distance from the target, and `square` the first share's."""

    def values(self, density: Floats) -> Mapping[str, float]:
        return {
            "objective": float(((density - _TARGET) ** 2).sum() / len(density)),
            "square": float((density[..., 0] ** 2).mean()),
        }

    def gradients(self, density: Floats) -> Mapping[str, Floats]:
        return {
            "objective": 2 * (density - _TARGET) / len(density),
            "square": 2 * density * _IS_FIRST / len(density),
        }


@dataclass
class _Counter:
    iterations: int = 0

    def allows_another(self) -> bool:
        return self.iterations < _MOST_ITERATIONS

    def solved(self, point: Point, *, accepted: bool) -> None:
        self.iterations += 1

    def failed(self, error: SolverError) -> None:
        raise error


def solve_known_problem(optimiser: Optimiser) -> int:
    """Return the iterations that the optimiser takes. Raises OptimiserError if it misses the optimum."""
    cells, physics = _OPTIMUM.shape[:-1], _Distance()
    space = DesignSpace(("A", "B", "C"), (1, 1, 1), (), np.ones(cells), np.full(cells, False), _OPTIMUM[::-1])
    variables, bound = Variables(space, 3), physics.values(_OPTIMUM)["square"]
    rows = linear_rows(variables, dict(enumerate(space.fractions(_OPTIMUM))), None)
    problem = Problem(physics, variables, rows, 0.1, [Limit("square", "max", bound, bound)], attachment=0)

    counter = _Counter()
    outcome = optimiser.minimise(problem, variables.of(space.layout), {}, counter)
    error = float(np.abs(outcome.point.density - _OPTIMUM).max())
    if outcome.ending != "converged" or not error < _TOLERANCE:
        raise OptimiserError(
            f"{optimiser.name} ended as '{outcome.ending}' after {counter.iterations} iterations, with a "
            f"density that is {error:.2g} from the known optimum."
        )
    return counter.iterations
