"""Designs that do not vary along some axes, as those of a grid with one cell along each."""

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.space import DesignSpace


class Extrusion:
    """Fixed cells keep the layout, and the free cells of a row share one material."""

    def __init__(self, whole: DesignSpace, axes: tuple[int, ...]) -> None:
        self._whole, self._axes = whole, axes
        self._free = np.where(whole.fixed, 0, whole.volume)[..., None]
        self._kept = np.eye(len(whole.materials))[whole.layout.argmax(-1)]
        self.space = whole
        if axes:
            volume = self._free.sum(axes, keepdims=True)[..., 0]
            x, y, z = np.multiply(whole.spacing, np.divide(whole.volume.shape, volume.shape)).tolist()
            self.space = DesignSpace(
                materials=whole.materials,
                spacing=(x, y, z),
                symmetry=tuple(axis for axis in whole.symmetry if axis not in axes),
                volume=volume,
                fixed=volume == 0,
                layout=self.collapse(whole.layout),
                beside=np.tensordot(whole.volume * whole.fixed, self._kept, 3),
            )

    def collapse(self, density: Floats) -> Floats:
        if not self._axes:
            return density
        # The trace gives a row without a free cell its plain mean.
        weights = self._free + 1e-30 * self._free.max() * ~self._free.any(self._axes, keepdims=True)
        return np.asarray(
            (weights * density).sum(self._axes, keepdims=True) / weights.sum(self._axes, keepdims=True)
        )

    def expand(self, density: Floats) -> Floats:
        if not self._axes:
            return density
        return np.where(self._whole.fixed[..., None], self._kept, density)

    def pull_back(self, gradient: Floats) -> Floats:
        return np.asarray(gradient.sum(self._axes, keepdims=True))
