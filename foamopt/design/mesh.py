"""A mesh as the design sees it, and the map between its cells and those of the design grid."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.case.model import Box, Case, Domain, Region, Vector
from foamopt.design.polyhedra import Polyhedra
from foamopt.design.space import DesignSpace
from foamopt.errors import CaseError
from foamopt.reading.problems import show

log = logging.getLogger("foamopt")


@dataclass(frozen=True)
class Mesh:
    """In the case's units."""

    bounds: Box
    centres: Floats  # (cells, 3)
    volumes: Floats
    patch_types: Mapping[str, str]
    face_centres: Mapping[str, Floats]  # by patch
    zones: Mapping[str, Indices]
    # Of an own mesh, or under a tilted gravity:
    shape: Polyhedra | None = None
    depths: Floats | None = None  # of the cells' centres below the ground
    # Of an own mesh:
    wedge_axis: Vector | None = None
    probe_cells: Indices | None = None  # the cell that holds each probe, or -1
    design_cells: Indices | None = None  # likewise for the centre of each design cell


class MeshMap:
    """A mesh cell belongs to the design cell, and to the layout region, that holds its centre."""

    def __init__(self, case: Case, mesh: Mesh) -> None:
        domain = case.domain
        spacing = np.subtract(domain.box.max, domain.box.min) / domain.cells
        self._shape = tuple(n // 2 if axis in domain.symmetry else n for axis, n in enumerate(domain.cells))
        self._case, self._mesh, self._spacing = case, mesh, spacing
        self.design_cell = self._holding(mesh.centres)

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
        self.fixed = self.space.fixed.ravel()[self.design_cell]
        if mesh.design_cells is not None:
            within = outside.ravel() & (mesh.design_cells >= 0)
            stand_in = np.where(within, self.design_cell[mesh.design_cells], np.arange(outside.size))
            self.space = replace(self.space, stand_in=stand_in)

    def _holding(self, points: Floats, outside: Literal["raise", "clip"] = "raise") -> Indices:
        position = np.floor((points - self._case.domain.box.min) / self._spacing + 1e-9).astype(np.intp)
        return np.asarray(np.ravel_multi_index(tuple(position.T), self._shape, mode=outside))

    def _sum(self, values: Floats) -> Floats:
        sums = np.bincount(self.design_cell, values, minlength=int(np.prod(self._shape)))
        return sums.astype(float).reshape(self._shape)

    def mean(self, values: Floats) -> Floats:
        """The mean of a field over each design cell; NaN outside the mesh."""
        with np.errstate(invalid="ignore"):
            return self._sum(values * self._mesh.volumes) / self._sum(self._mesh.volumes)

    def to_mesh(self, density: Floats) -> Floats:
        """(cells, materials). In fixed design cells the mesh keeps the layout, to its own resolution."""
        spread = density.reshape(-1, density.shape[-1])[self.design_cell]
        return np.where(self.fixed[:, None], self.layout, spread)

    def shifted(self, density: Floats | None, direction: Floats) -> Floats:
        """As `to_mesh`, or `layout`, by points just inside the cells' corners in this direction."""
        mesh, materials = self._mesh, self._case.design_materials
        assert mesh.shape
        cells, corners = mesh.shape.cell_corners()
        foremost = np.lexsort((corners @ direction, cells))[np.cumsum(np.bincount(cells)) - 1]
        points = mesh.centres + 0.95 * (corners[foremost] - mesh.centres)

        layout = self.layout.copy()
        for region in self._case.layout:
            layout[_select(region, replace(mesh, centres=points))] = np.equal(materials, region.material)
        if density is None:
            return layout
        holding = self._holding(points, outside="clip")
        # A design cell that no centre found has no design of its own.
        holding = np.where(self.space.volume.ravel()[holding] > 0, holding, self.design_cell)
        spread = density.reshape(-1, len(materials))[holding]
        return np.where(self.space.fixed.ravel()[holding, None], layout, spread)

    def to_design(self, sensitivity: Floats) -> Floats:
        """The transpose of `to_mesh`."""
        return np.stack([self._sum(np.where(self.fixed, 0, column)) for column in sensitivity.T], axis=-1)


def design_centres(domain: Domain) -> Floats:
    shares = (np.indices(domain.cells).reshape(3, -1).T + 0.5) / domain.cells
    return np.asarray(domain.box.min + shares * np.subtract(domain.box.max, domain.box.min))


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
            cure = _cure_for_zone(case, region.zone, mesh) if region.zone else "Move or enlarge its box"
            problems.append(f"system/flowDict: layout.{region.name}: selects no cell of the mesh. {cure}.")
        elif case.has_own_mesh and region.box:
            _warn_if_cut(region.name, region.box, inside, mesh, case.units.length)
    if problems:
        raise CaseError(*problems)
    return np.eye(len(case.design_materials))[material], fixed


def _cure_for_zone(case: Case, zone: str, mesh: Mesh) -> str:
    if zone in mesh.zones:
        return (
            f"The cell zone {zone} exists, but is empty; polyDualMesh, for one, keeps only the zones' names. "
            "Fill it with topoSet, or give a box"
        )
    if case.own_poly_mesh and {zone, f"{zone}.gz"} & {one.name for one in case.own_poly_mesh.glob("sets/*")}:
        return f"{zone} is a set, and not a cell zone. Make it one with setsToZones, or give a box"
    if filled := [name for name, cells in mesh.zones.items() if len(cells)]:
        return f"Name a cell zone of the mesh ({', '.join(filled)})"
    return "The mesh has no cell zone with cells in it. Make one with topoSet, or give a box"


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


def _warn_if_cut(name: str, box: Box, inside: Mask, mesh: Mesh, unit: str) -> None:
    assert mesh.shape
    cells, corners = mesh.shape.cell_corners()
    # Drawn in a little, so that a corner on the box counts with its own cell.
    near = corners + 2e-3 * (mesh.centres[cells] - corners)
    if np.any(np.all((near >= box.min) & (near <= box.max), axis=1) != inside[cells]):
        used = corners[inside[cells]]
        log.warning(
            "system/flowDict: layout.%s.box: does not fall on cell faces; the cells that are used reach "
            "from %s to %s, and measure %.6g %s3",
            *(name, show(used.min(axis=0).round(9)), show(used.max(axis=0).round(9))),
            *(mesh.volumes[inside].sum(), unit),
        )
