"""Design spaces and functions with known optima, for the parts that need no flow."""

import numpy as np

from foamopt.design.rows import linear_rows
from foamopt.design.space import DesignSpace
from foamopt.design.variables import Variables
from foamopt.errors import ForwardError
from foamopt.optimise.problem import Problem


def make_variables(cells=(6, 4, 5), materials=3, symmetry=(), volume=None, fixed=None):
    """One layer of each material but the last, from the top."""
    labels = np.broadcast_to(np.minimum(np.arange(cells[2])[::-1], materials - 1), cells)
    space = DesignSpace(
        materials=tuple("ABCDE"[:materials]),
        spacing=(1.0, 1.0, 1.0),
        symmetry=symmetry,
        volume=np.ones(cells) if volume is None else volume,
        fixed=np.full(cells, False) if fixed is None else fixed,
        layout=np.eye(materials)[labels],
    )
    return Variables(space, materials)


def whole_of(variables):
    """The same space without its mirror planes."""
    space = variables.space
    unfolded = (space.unfold(values) for values in (space.volume, space.fixed, space.layout))
    return Variables(DesignSpace(space.materials, space.spacing, (), *unfolded), variables.placed)


def layout_fractions(variables):
    return dict(enumerate(variables.space.fractions(variables.space.layout)))


def random_density(variables, seed):
    shares = np.random.default_rng(seed).dirichlet(np.ones(variables.placed), len(variables.weights))
    return variables.spread(shares)


class Distance:
    """objective = 1 + the weighted mean of |density - target|^2; square = the mean of rho_A^2."""

    def __init__(self, target, weight=1.0, fails=lambda density: False):
        self.target, self.fails = target, fails
        self.cells = target[..., 0].size
        self.weight = weight / self.cells
        self.solves = 0

    def values(self, density):
        self.solves += 1
        if self.fails(density):
            raise ForwardError("no convergence")
        return {
            "objective": 1 + float((self.weight * (density - self.target) ** 2).sum()),
            "square": float((density[..., 0] ** 2).mean()),
        }

    def gradients(self, density):
        square = np.zeros_like(density)
        square[..., 0] = 2 * density[..., 0] / self.cells
        return {"objective": 2 * self.weight * (density - self.target), "square": square}


def make_problem(variables, physics, fractions=None, slope=None, scale=0.1, **more):
    return Problem(physics, variables, linear_rows(variables, fractions or {}, slope), scale, **more)


class Recorder:
    """A monitor that keeps each iteration, with a copy of the optimiser's memory."""

    def __init__(self, memory=None, limit=200):
        self.memory = {} if memory is None else dict(memory)
        self.limit = limit
        self.points, self.memories, self.failures = [], [], 0

    def run(self, optimiser, problem, start):
        return optimiser.minimise(problem, start, self.memory, self)

    def allows_another(self):
        return len(self.points) < self.limit

    def solved(self, point, *, accepted):
        self.points.append(point)
        self.memories.append(dict(self.memory))

    def failed(self, error):
        self.failures += 1
