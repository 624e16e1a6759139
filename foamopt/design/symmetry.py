"""Symmetries of the design grid that the case does not declare: mirror planes, and exchanges of two axes."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from foamopt.arrays import Floats
from foamopt.design.variables import Variables

Symmetry = Sequence[int]  # an axis to mirror, or two to exchange
_Array = TypeVar("_Array", bound=NDArray[Any])

_ALIKE = 1e-3  # of a gradient's range; the solver's own noise is far below it


def symmetries_of(variables: Variables, gradients: Iterable[Floats]) -> list[list[int]]:
    """Find those that leave the free cells, and these gradients of a uniform design, as they are."""
    space, shape = variables.space, variables.free.shape
    axes = [axis for axis in range(3) if shape[axis] > 1]
    possible = [[axis] for axis in axes if axis not in space.symmetry] + [
        [a, b]
        for a, b in itertools.combinations(axes, 2)
        if shape[a] == shape[b]
        and np.isclose(space.spacing[a], space.spacing[b])
        and (a in space.symmetry) == (b in space.symmetry)
    ]
    free = variables.free[..., None]
    fields = [free * 1.0, space.volume[..., None], space.layout * ~free]
    fields += [free * (one - one[..., :1])[..., : variables.placed] for one in gradients]
    return [
        symmetry
        for symmetry in possible
        if all(np.abs(one - _image(one, symmetry)).max() <= _ALIKE * np.abs(one).max() for one in fields)
    ]


def symmetrised(values: Floats, symmetries: Iterable[Symmetry]) -> Floats:
    """Average values on the grid over their images. This map is its own transpose."""
    for symmetry in symmetries:
        values = (values + _image(values, symmetry)) / 2
    return values


def _image(values: _Array, symmetry: Symmetry) -> _Array:
    image: _Array = np.flip(values, symmetry[0]) if len(symmetry) == 1 else np.swapaxes(values, *symmetry)
    return image
