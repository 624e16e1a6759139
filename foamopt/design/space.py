"""The design grid over the part of the domain that is solved."""

from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class DesignSpace:
    """A density is an array (nx, ny, nz, materials) on this grid that sums to 1 along its last axis."""

    materials: tuple[str, ...]
    spacing: tuple[float, float, float]
    symmetry: tuple[int, ...]  # along these axes the grid is the lower half of the domain
    volume: Floats  # (nx, ny, nz): the mesh's volume in each cell, 0 outside the mesh
    fixed: Mask  # (nx, ny, nz): cells that keep the layout, those outside the mesh included
    layout: Floats  # the reference design; mixed where a region's edge crosses a cell
    # A cell may lie within a larger mesh cell, and so hold no centre. This is the one that it looks like.
    stand_in: Indices | None = None
    beside: Floats | None = None  # by material, the volume of fixed regions that this grid leaves out

    @property
    def whole_volume(self) -> float:
        return float(self.volume.sum() + (0 if self.beside is None else self.beside.sum()))

    def fractions(self, density: Floats) -> Floats:
        """The share of the domain's volume that each material fills."""
        filled = np.tensordot(self.volume, density, 3)
        return np.asarray((filled if self.beside is None else filled + self.beside) / self.whole_volume)

    def unfold(self, values: Floats) -> Floats:
        """Values on this grid, mirrored over the whole domain."""
        for axis in self.symmetry:
            values = np.concatenate([values, np.flip(values, axis)], axis)
        return values

    def filled(self, values: Floats) -> Floats:
        """With no gap in cells that the mesh covers, which a finer mesh would find."""
        if self.stand_in is None:
            return values
        return values.reshape(-1, *values.shape[3:])[self.stand_in].reshape(values.shape)

    def shown(self, values: Floats) -> Floats:
        return self.unfold(self.filled(values))

    def fold(self, whole: Floats) -> Floats:
        """The symmetric part of values over the whole domain, on this grid."""
        for axis in self.symmetry:
            lower, upper = np.split(whole, 2, axis)
            whole = (lower + np.flip(upper, axis)) / 2
        return whole
