"""The problem that an optimiser sees: minimise f(x) with c(x) <= 0, linear rows and 0 <= x <= 1."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.grayness import grayness, grayness_gradient
from foamopt.design.projection import PullBack
from foamopt.design.rows import Rows
from foamopt.design.variables import Variables

# A constraint counts as met up to this share of its bound.
FEASIBILITY = 1e-3
# Changing the whole domain away from the layout costs this share of the objective's scale.
ATTACHMENT = 0.01
# The worst of several load cases is a soft maximum, of this width in units of the scale.
_SOFTNESS = 0.005

Side = Literal["min", "max"]
# From the density of the variables to the one that is meant, with the map of a gradient back.
Realisation = Callable[[Floats], tuple[Floats, PullBack]]


class Physics(Protocol):
    """Named functions of a density, the objective among them. Both methods may raise SolverError."""

    def values(self, density: Floats) -> Mapping[str, float]: ...

    def gradients(self, density: Floats) -> Mapping[str, Floats]: ...


@dataclass(frozen=True)
class Limit:
    """A bound on one of the physics' functions, or on the grayness of a material."""

    name: str
    side: Side
    bound: float
    scale: float
    margin: float = 0  # the optimiser aims this far inside the bound, in units of the scale

    @property
    def key(self) -> str:
        return f"{self.side} {self.name}"

    @property
    def factor(self) -> float:
        return (1 if self.side == "max" else -1) / self.scale

    def excess(self, value: float) -> float:
        """How far the value is past the bound, in units of the scale; negative inside it."""
        return self.factor * (value - self.bound)


@dataclass(frozen=True)
class Point:
    x: Floats
    density: Floats  # as solved
    values: Mapping[str, float]  # in the case's units, with each placed material's grayness
    objective: float  # f
    constraints: Floats  # c

    @property
    def violation(self) -> float:
        return float(self.constraints.max(initial=0))


@dataclass(frozen=True)
class Problem:
    """f is the objective over its scale, plus the pull of the layout and any penalty on grayness."""

    physics: Physics
    variables: Variables
    rows: Sequence[Rows]
    scale: float  # negative to maximise
    limits: Sequence[Limit] = ()
    gray_penalty: float = 0
    projection: Realisation | None = None
    attachment: float = ATTACHMENT
    first_move: float | None = None  # of a variable, where long steps would decide the design too early

    def realise(self, x: Floats) -> tuple[Floats, PullBack]:
        """The density to solve, and the map of a gradient by its shares to one by those of x."""
        density = self.variables.density(x)
        return self.projection(density) if self.projection else (density, lambda gradient: gradient)

    def evaluate(self, x: Floats) -> Point:
        density, _ = self.realise(x)
        return self.point(x, self.physics.values(density))

    def point(self, x: Floats, solved: Mapping[str, float]) -> Point:
        """The point at x, given what the physics gave there."""
        density, _ = self.realise(x)
        shares = self.variables.shares(density)
        gray = grayness(self.variables, shares)
        values = {**solved, **dict(zip(grayness_names(self.variables), gray.tolist(), strict=True))}
        objective = self._worst(values)[0] + self.gray_penalty * gray.mean() - (self._pull * shares).sum()
        constraints = [limit.excess(values[limit.name]) + limit.margin for limit in self.limits]
        return Point(x, density, values, float(objective), np.array(constraints))

    def broken(self, point: Point) -> list[Limit]:
        """The limits whose bound the point is past, and not only their margin."""
        return [
            limit
            for limit, constraint in zip(self.limits, point.constraints, strict=True)
            if constraint > max(FEASIBILITY, limit.margin)
        ]

    def jacobian(self, point: Point) -> Floats:
        """The gradient of f, then that of each constraint, as rows."""
        variables = self.variables
        _, pull_back = self.realise(point.x)
        by_share = {name: variables.shares(g) for name, g in self.physics.gradients(point.density).items()}
        gray = grayness_gradient(variables, variables.shares(point.density))
        for name, only in zip(grayness_names(variables), np.eye(variables.placed), strict=True):
            by_share[name] = gray * only
        worst = sum(weight * by_share[name] for name, weight in self._worst(point.values)[1].items())
        objective = worst / self.scale + self.gray_penalty * gray / variables.placed - self._pull
        constraints = [limit.factor * by_share[limit.name] for limit in self.limits]
        return np.array([variables.pull_back(pull_back(row)) for row in (objective, *constraints)])

    def _worst(self, values: Mapping[str, float]) -> tuple[float, dict[str, float]]:
        """The scaled objective, and the weight of each of its parts in its gradient."""
        if not (names := [name for name in values if name.startswith("objective.")]):
            return values["objective"] / self.scale, {"objective": 1.0}
        parts = np.array([values[name] for name in names]) / (self.scale * _SOFTNESS)
        whole = np.logaddexp.reduce(parts)
        return float(_SOFTNESS * whole), dict(zip(names, np.exp(parts - whole).tolist(), strict=True))

    @cached_property
    def _pull(self) -> Floats:
        return self.attachment * self.variables.weights[:, None] * self.variables.attachment()


def grayness_names(variables: Variables) -> list[str]:
    return [f"grayness.{material}" for material in variables.space.materials[: variables.placed]]


def objective_scale(variables: Variables, value: float, gradient: Floats) -> float:
    """The objective's size, or its first-order range over all designs if that is less.

    The range leaves out what no design can change, such as the water that a wet soil starts with.
    """
    reach = float(np.ptp(variables.shares(gradient), axis=1).sum())
    return max(min(abs(value), reach), 1e-2 * reach) or 1.0
