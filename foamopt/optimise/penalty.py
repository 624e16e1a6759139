"""Makes gray a poor bargain: a mixed cell is solved with less of its better conductors than it pays for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.variables import Variables
from foamopt.optimise.problem import Physics


@dataclass(frozen=True)
class Penalised:
    """Each share is multiplied by its material's weight, and all are scaled back to a sum of 1.

    For two materials that is RAMP. With weights of 1/K0 a mixture conducts as layers in series do.
    """

    physics: Physics
    variables: Variables
    weights: Floats
    costs: Mapping[str, Floats]  # the gradients of the functions that count material as it is

    def solved_density(self, density: Floats) -> Floats:
        weighted = self.variables.shares(density) * self.weights
        return self.variables.spread(weighted / weighted.sum(axis=1, keepdims=True))

    def values(self, density: Floats) -> Mapping[str, float]:
        values = dict(self.physics.values(solved := self.solved_density(density)))
        for name in values:
            if (slope := self.costs.get(name.partition(".")[0])) is not None:
                values[name] += float((slope * (density - solved)).sum())
        return values

    def gradients(self, density: Floats) -> Mapping[str, Floats]:
        variables, solved = self.variables, self.solved_density(density)
        factors = self.weights / (variables.shares(density) @ self.weights)[:, None]

        def pull_back(gradient: Floats) -> Floats:
            by_share, pulled = variables.shares(gradient), np.zeros_like(gradient)
            mean = (by_share * variables.shares(solved)).sum(axis=1, keepdims=True)
            pulled[variables.free, : variables.placed] = factors * (by_share - mean)
            return pulled

        gradients = self.physics.gradients(solved)
        return {
            name: one if name.partition(".")[0] in self.costs else pull_back(one)
            for name, one in gradients.items()
        }
