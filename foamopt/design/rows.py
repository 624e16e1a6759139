"""The linear constraints on the variables: simplex, volume and slope."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from foamopt.arrays import Floats, Indices
from foamopt.design.variables import Variables


@dataclass(frozen=True)
class Rows:
    """lower <= matrix x <= upper."""

    name: str
    matrix: sparse.csr_array
    lower: Floats
    upper: Floats

    def violation(self, x: Floats) -> float:
        values = self.matrix @ x
        return float(np.max(np.maximum(self.lower - values, values - self.upper), initial=0))


def linear_rows(
    variables: Variables,
    fractions: Mapping[int, float],
    slope: float | None,
    ranges: Mapping[int, tuple[float, float]] | None = None,
) -> list[Rows]:
    """Every row that applies. Fractions and ranges are of the whole domain, by a material's index."""
    groups = [simplex_rows(variables)] if variables.placed > 2 else []
    if fractions:
        groups.append(volume_rows(variables, fractions))
    if ranges:
        groups.append(_volumes_between(variables, ranges))
    if slope is not None and slope < 1:
        groups.append(slope_rows(variables, slope))
    return [rows for rows in groups if len(rows.lower)]


def simplex_rows(variables: Variables) -> Rows:
    """The last material's share is not negative."""
    cells = len(variables.weights)
    matrix = sparse.kron(sparse.eye_array(cells), np.ones((1, variables.placed - 1)), format="csr")
    return Rows("simplex", matrix, np.full(cells, -np.inf), np.ones(cells))


def volume_rows(variables: Variables, fractions: Mapping[int, float]) -> Rows:
    # When all are given, the last follows from the others, and optimisers dislike a dependent row.
    materials = sorted(fractions)[: variables.placed - 1]
    return replace(_volumes_between(variables, {m: (fractions[m],) * 2 for m in materials}), name="volume")


def _volumes_between(variables: Variables, ranges: Mapping[int, tuple[float, float]]) -> Rows:
    """Volumes are counted in mean cells, so that the coefficients are near 1."""
    materials = list(ranges)
    cell = variables.weights.mean()
    volumes = variables.weights / cell
    bounds = (np.array(list(ranges.values())).T - variables.fixed_fractions()[materials]) / cell
    bounds[:, np.equal(materials, variables.placed - 1)] -= volumes.sum()
    matrix = sparse.kron(volumes[None], _share_matrix(variables)[materials], format="csr")
    return Rows("volume range", matrix, *bounds)


def slope_rows(variables: Variables, slope: float) -> Rows:
    """No material's share differs by more than `slope` between two free cells with a common face."""
    first, second = neighbours(variables)
    cells = sparse.eye_array(len(variables.weights), format="csr")
    # Of two materials, the second has the first's slope.
    materials = _share_matrix(variables)[: 1 if variables.placed == 2 else None]
    matrix = sparse.kron(cells[first] - cells[second], materials, format="csr")
    bound = np.full(matrix.shape[0], slope)
    return Rows("slope", matrix, -bound, bound)


def neighbours(variables: Variables) -> tuple[Indices, Indices]:
    """The pairs of free cells with a common face. Across a mirror plane a cell meets only its equal."""
    numbers = np.full(variables.free.shape, -1)
    numbers[variables.free] = np.arange(len(variables.weights))
    along = [np.moveaxis(numbers, axis, 0) for axis in range(3)]
    first = np.concatenate([cells[:-1].ravel() for cells in along])
    second = np.concatenate([cells[1:].ravel() for cells in along])
    both_free = (first >= 0) & (second >= 0)
    return first[both_free], second[both_free]


def _share_matrix(variables: Variables) -> sparse.csr_array:
    """The derivative of one cell's shares by its variables."""
    count = variables.placed - 1
    return sparse.csr_array(np.vstack([np.eye(count), -np.ones(count)]))
