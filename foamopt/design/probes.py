"""The value of a cell field at a point, as a weighted sum of cells."""

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.case.model import Domain, Vector
from foamopt.design.mesh import Mesh

_NEIGHBOURS = 27


def stencil(domain: Domain, mesh: Mesh, point: Vector) -> tuple[Floats, Floats]:
    """The cells' centres and their weights.

    Trilinear between the cell centres of a rectilinear mesh; a local linear fit on any other.
    """
    at = np.array(point)
    size = np.subtract(mesh.bounds.max, mesh.bounds.min)
    for axis in domain.symmetry:
        mirrored = domain.box.min[axis] + domain.box.max[axis] - at[axis]
        # Between the last centre and the mirror plane the field is level.
        at[axis] = min(at[axis], mirrored, mesh.centres[:, axis].max())

    offsets = (mesh.centres - at) / size
    lines = [_distinct(offsets[:, axis]) for axis in range(3)]
    if np.prod([len(line) for line in lines], dtype=float) != len(offsets):
        near, weights = _fit(mesh.centres - at)
        return mesh.centres[near], weights

    weights = np.ones(len(offsets))
    for axis, line in enumerate(lines):
        if len(line) > 1:
            first = np.clip(np.searchsorted(line, 0) - 1, 0, len(line) - 2)
            below, above = line[first : first + 2]
            on_below, on_above = (np.abs(offsets[:, axis] - x) < 1e-9 for x in (below, above))
            weights *= (on_below * above - on_above * below) / (above - below)
    return mesh.centres[weights != 0], weights[weights != 0]


def _distinct(coordinates: Floats) -> Floats:
    ordered = np.sort(coordinates)
    return np.asarray(ordered[np.diff(ordered, prepend=-np.inf) > 1e-9])


def _fit(offsets: Floats) -> tuple[Indices, Floats]:
    distances = np.linalg.norm(offsets, axis=1)
    near = np.argsort(distances)[:_NEIGHBOURS]
    reach = distances[near].max() or 1.0
    weights = 1 / (distances[near] / reach + 1e-3) ** 2
    # About the weighted centre, so that a direction in which the mesh is flat drops out of the fit.
    centre = np.average(offsets[near], axis=0, weights=weights**2)
    basis = np.column_stack([np.ones(len(near)), (offsets[near] - centre) / reach])
    fit = np.linalg.lstsq(basis * weights[:, None], np.diag(weights), rcond=1e-8)[0]
    return near, fit[0] - centre @ fit[1:] / reach
