"""Makes gray a poor bargain: a mixed cell is solved with less of its better conductors than it pays for."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.design.variables import Variables
from foamopt.optimise.problem import Physics


@dataclass(frozen=True)
class Penalised:
    """Two textbook penalties, for any number of materials. Pure cells stay as they are under both.

    SIMP raises to `exponent` the share of each material together with all that conduct better.
    RAMP multiplies each share by a weight, and scales them back to a sum of 1. `ratio` is that between the
    weights of the poorest and the best conductor. At their contrast a mixture conducts as layers in series.
    """

    physics: Physics
    variables: Variables
    conductivities: Floats
    exponent: float
    ratio: float
    costs: Mapping[str, Floats]  # the gradients of the functions that count material as it is

    def solved_density(self, density: Floats) -> Floats:
        weighted = self._simp(self.variables.shares(density)) * self._weights
        return self.variables.spread(weighted / weighted.sum(axis=1, keepdims=True))

    def values(self, density: Floats) -> Mapping[str, float]:
        values = dict(self.physics.values(solved := self.solved_density(density)))
        for name in values:
            if (slope := self.costs.get(name.partition(".")[0])) is not None:
                values[name] += float((slope * (density - solved)).sum())
        return values

    def gradients(self, density: Floats) -> Mapping[str, Floats]:
        variables, solved = self.variables, self.solved_density(density)
        shares = variables.shares(density)
        factors = self._weights / (self._simp(shares) @ self._weights)[:, None]
        slopes = self.exponent * self._running(shares) ** (self.exponent - 1)

        def pull_back(gradient: Floats) -> Floats:
            by_share, pulled = variables.shares(gradient), np.zeros_like(gradient)
            mean = (by_share * variables.shares(solved)).sum(axis=1, keepdims=True)
            by_simp = (factors * (by_share - mean))[:, self._order]
            by_running = slopes * -np.diff(by_simp, append=by_simp[:, -1:])
            by_ordered = np.cumsum(by_running[:, ::-1], axis=1)[:, ::-1]
            pulled[variables.free, : variables.placed] = by_ordered[:, np.argsort(self._order)]
            return pulled

        gradients = self.physics.gradients(solved)
        return {
            name: one if name.partition(".")[0] in self.costs else pull_back(one)
            for name, one in gradients.items()
        }

    @cached_property
    def _order(self) -> Indices:
        return np.argsort(-self.conductivities, kind="stable")

    @cached_property
    def _weights(self) -> Floats:
        logs = np.log(self.conductivities / self.conductivities.min())
        return np.asarray(self.ratio ** -(logs / (logs.max() or 1)))

    def _running(self, shares: Floats) -> Floats:
        return np.cumsum(shares[:, self._order], axis=1)

    def _simp(self, shares: Floats) -> Floats:
        return np.asarray(
            np.diff(self._running(shares) ** self.exponent, prepend=0)[:, np.argsort(self._order)]
        )
