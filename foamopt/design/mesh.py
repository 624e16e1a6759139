"""A mesh as the design sees it, and the map between its cells and those of the design grid."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.case.model import Box, Case, Region
from foamopt.design.space import DesignSpace
from foamopt.errors import CaseError


@dataclass(frozen=True)
class Mesh:
    """In the case's units."""

    bounds: Box
    centres: Floats  # (cells, 3)
    volumes: Floats
    patch_types: Mapping[str, str]
    face_centres: Mapping[str, Floats]  # by patch
    zones: Mapping[str, Indices]
    non_orthogonality: float  # degrees


class MeshMap:
    """A mesh cell belongs to the design cell, and to the layout region, that holds its centre."""

    def __init__(self, case: Case, mesh: Mesh) -> None:
        domain = case.domain
        spacing = np.subtract(domain.box.max, domain.box.min) / domain.cells
        self._shape = tuple(n // 2 if axis in domain.symmetry else n for axis, n in enumerate(domain.cells))
        self._volumes = mesh.volumes

        position = np.floor((mesh.centres - domain.box.min) / spacing + 1e-9).astype(np.intp)
        self._design_cell = np.ravel_multi_index(tuple(position.T), self._shape)

        self.layout, fixed = _lay_out(case, mesh)
        volume = self._sum(mesh.volumes)
        outside = volume == 0
        layout = np.stack([self.mean(density) for density in self.layout.T], axis=-1)
        layout[outside] = np.equal(case.design_materials, case.layout[0].material)

        self.space = DesignSpace(
            materials=case.design_materials,
            spacing=tuple(spacing.tolist()),
            symmetry=domain.symmetry,
            volume=volume,
            fixed=outside | (self._sum(fixed.astype(float)) > 0),
            layout=layout,
        )
        self._fixed = self.space.fixed.ravel()[self._design_cell]

    def _sum(self, values: Floats) -> Floats:
        sums = np.bincount(self._design_cell, values, minlength=int(np.prod(self._shape)))
        return sums.astype(float).reshape(self._shape)

    def mean(self, values: Floats) -> Floats:
        """The mean of a field over each design cell; NaN outside the mesh."""
        with np.errstate(invalid="ignore"):
            return self._sum(values * self._volumes) / self._sum(self._volumes)

    def to_mesh(self, density: Floats) -> Floats:
        """(cells, materials). In fixed design cells the mesh keeps the layout, to its own resolution."""
        spread = density.reshape(-1, density.shape[-1])[self._design_cell]
        return np.where(self._fixed[:, None], self.layout, spread)

    def to_design(self, sensitivity: Floats) -> Floats:
        """The transpose of `to_mesh`."""
        return np.stack([self._sum(np.where(self._fixed, 0, column)) for column in sensitivity.T], axis=-1)


def _lay_out(case: Case, mesh: Mesh) -> tuple[Floats, Mask]:
    material = np.zeros(len(mesh.volumes), dtype=np.intp)
    fixed = np.zeros(len(mesh.volumes), dtype=bool)
    problems = []
    for region in case.layout:
        inside = _select(region, mesh)
        material[inside] = case.design_materials.index(region.material)
        fixed[inside] = region.fixed
        # With symmetry a region may lie in the mirrored half; the case has checked generated meshes.
        if case.has_own_mesh and not inside.any():
            zones = ", ".join(mesh.zones) or "none"
            cure = f"Name a cell zone of the mesh ({zones})" if region.zone else "Move or enlarge its box"
            problems.append(f"system/flowDict: layout.{region.name}: selects no cell of the mesh. {cure}.")
    if problems:
        raise CaseError(*problems)
    return np.eye(len(case.design_materials))[material], fixed


def _select(region: Region, mesh: Mesh) -> Mask:
    inside = np.full(len(mesh.volumes), region.zone is None)
    if region.zone and region.zone in mesh.zones:
        inside[mesh.zones[region.zone]] = True
    if region.box:
        slack = 1e-9 * np.subtract(mesh.bounds.max, mesh.bounds.min)
        inside &= np.all(
            (mesh.centres >= region.box.min - slack) & (mesh.centres <= region.box.max + slack), axis=1
        )
    return inside
