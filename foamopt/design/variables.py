"""The optimiser's variables, and the density that they stand for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from foamopt.arrays import Floats, Mask
from foamopt.design.space import DesignSpace


@dataclass(frozen=True)
class Variables:
    """In each free cell, the share of every placed material but the last, which takes the rest.

    The placed materials are the first `placed` of the space; any other lies in fixed cells only.
    """

    space: DesignSpace
    placed: int

    @cached_property
    def free(self) -> Mask:
        return ~self.space.fixed

    @cached_property
    def weights(self) -> Floats:
        """Each free cell's share of the domain's volume."""
        return np.asarray(self.space.volume[self.free] / self.space.whole_volume)

    @property
    def size(self) -> int:
        return len(self.weights) * (self.placed - 1)

    def shares(self, density: Floats) -> Floats:
        """The part of a density, or of a gradient, that can change: (free cells, placed materials)."""
        return density[self.free][:, : self.placed]

    def spread(self, shares: Floats) -> Floats:
        """The density with these shares in its free cells."""
        density = self.space.layout.copy()
        density[self.free] = np.pad(shares, ((0, 0), (0, density.shape[-1] - self.placed)))
        return density

    def density(self, x: Floats) -> Floats:
        """The density of `x`, moved onto the simplex if an optimiser's tolerance left it just outside."""
        leading = np.clip(x.reshape(-1, self.placed - 1), 0, 1)
        leading /= np.maximum(leading.sum(1, keepdims=True), 1)
        return self.spread(np.column_stack([leading, np.maximum(1 - leading.sum(1), 0)]))

    def of(self, density: Floats) -> Floats:
        """The variables of a density. In a free cell the placed materials share the room of any other."""
        shares = self.shares(density)
        others = density[self.free][:, self.placed :].sum(1, keepdims=True)
        return np.asarray((shares + others / self.placed)[:, :-1].ravel())

    def pull_back(self, by_share: Floats) -> Floats:
        """A gradient by the shares, as one by the variables."""
        return np.asarray((by_share[:, :-1] - by_share[:, -1:]).ravel())

    def fixed_fractions(self) -> Floats:
        """The share of the domain's volume that each material fills in fixed cells."""
        return self.space.fractions(self.space.layout * self.space.fixed[..., None])

    def firmness(self) -> Floats:
        """How unwilling each free cell is to change: 0.8 at the domain's centre and 1 at its corners.

        With it, cells that are otherwise alike change as one compact patch and not at random.
        """
        whole = np.array(self.space.unfold(self.space.volume).shape)
        offsets = (np.argwhere(self.free) + 0.5 - whole / 2) * self.space.spacing
        radius = np.linalg.norm(offsets, axis=1) / np.linalg.norm(whole * self.space.spacing / 2)
        return np.asarray(0.8 + 0.2 * radius)

    def attachment(self) -> Floats:
        """How firmly each free cell holds to each placed material: not at all unless the layout has it."""
        return self.shares(self.space.layout) * self.firmness()[:, None]
