"""The designs and their saturation, on an own mesh or a grid small enough to show, and where to cut them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.report.mesh_view import Faces, MeshView
from foamopt.report.polygons import Polygons
from foamopt.report.style import LIGHT, SERIES, material_colours
from foamopt.results.contents import Contents
from foamopt.results.flow_file import Simulation

OUTSIDE = -1  # the material of a cell outside the mesh
_MOST_CELLS = 150_000
_MOST_ALONG_AXIS = 1_000
_LEAST_EXTENT = 0.22  # of the longest side; a thinner one is drawn stretched


@dataclass(frozen=True, eq=False)
class Body:
    label: str
    material: Indices  # (nx, ny, nz), or by cell of an own mesh
    saturation: dict[str, Floats]  # by load case; none for a design that was not solved


@dataclass(frozen=True, eq=False)
class Scene:
    bodies: list[Body]  # the last is the result
    colours: list[str]  # by material
    load_cases: list[str]  # those shown, the likeliest first
    cells: tuple[int, ...]  # of the design grid, of which the bodies may be a sample
    lines: list[Floats]  # the faces of the bodies' cells, or of an own mesh's layers
    focus: list[int]  # a layer amid the liquid, along each axis
    mesh: MeshView | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(line) - 1 for line in self.lines)

    @cached_property
    def section(self) -> Polygons:
        """The most telling section of an own mesh."""
        assert self.mesh
        return self.mesh.section(self.section_axis, self.focus[self.section_axis])

    @cached_property
    def faces(self) -> Faces:
        assert self.mesh
        return self.mesh.faces([body.material for body in self.bodies])

    @property
    def scales(self) -> Floats:
        """The drawn size of a unit of length along each axis."""
        return np.divide(self.extent, [line[-1] - line[0] for line in self.lines])

    def light(self, normals: Floats) -> Floats:
        """Return the light on faces with these normals, of any length."""
        squares = (normals / self.scales) ** 2
        return np.asarray(squares @ LIGHT / np.maximum(squares.sum(axis=1), 1e-300))

    @property
    def thick_axes(self) -> list[int]:
        return [axis for axis, count in enumerate(self.shape) if count > 1]

    @property
    def is_solid(self) -> bool:
        return len(self.thick_axes) == 3

    @property
    def section_axis(self) -> int:
        """The normal of the most telling section: an upright one, unless the domain lies flat."""
        return next((axis for axis in (1, 0, 2) if self.shape[axis] == 1), 1)

    @property
    def stretch(self) -> list[float]:
        """How many times each axis is enlarged in a drawing."""
        return [max(1, round(_LEAST_EXTENT / size)) if size else 1 for size in self._sizes]

    @property
    def extent(self) -> list[float]:
        """The drawn size along each axis, the longest being 1."""
        return [
            size * factor or _LEAST_EXTENT for size, factor in zip(self._sizes, self.stretch, strict=True)
        ]

    @property
    def stretch_note(self) -> str:
        stretched = [
            f"{name} is drawn {n} times as long" for name, n in zip("xyz", self.stretch, strict=True) if n > 1
        ]
        return " and ".join(stretched)

    @property
    def _sizes(self) -> list[float]:
        """0 along an axis of one cell, whose size tells nothing."""
        sizes = [float(line[-1] - line[0]) if len(line) > 2 else 0.0 for line in self.lines]
        return [size / (max(sizes) or 1) for size in sizes]


def scene_of(contents: Contents) -> Scene | None:
    """None if nothing has been solved."""
    if (first := contents.reference or contents.flow) is None:
        return None
    weights = {name: load_case["weight"] for name, load_case in contents.record.load_cases.items()}
    load_cases = sorted(weights, key=lambda name: -weights[name])[: len(SERIES)]
    cells, mesh = first.density.shape[:3], contents.mesh
    shape = _affordable(cells)
    sample = np.ix_(
        *(((np.arange(m) + 0.5) * n / m).astype(np.intp) for m, n in zip(shape, cells, strict=True))
    )

    def on_grid(density: Floats) -> Indices:
        return np.where(contents.inside[sample], density[sample].argmax(axis=-1), OUTSIDE)

    def saturation(solved: Simulation | None) -> dict[str, Floats]:
        return {
            name: mesh.state(state, contents.record).saturation if mesh else state.saturation[sample]
            for name in load_cases
            if solved and (state := solved.states[name])
        }

    bodies = []
    if reference := contents.reference:
        bodies.append(
            Body("Reference", mesh.layout if mesh else on_grid(reference.density), saturation(reference))
        )
    if design := contents.design:
        label = "Simulated" if not contents.is_run else "Optimised" if contents.flow else "Best so far"
        material = mesh.materials(design.discrete) if mesh else on_grid(design.discrete)
        bodies.append(Body(label, material, saturation(contents.flow)))
    wet = next(body for body in reversed(bodies) if body.saturation).saturation[load_cases[0]]
    colours = material_colours(first.density)
    if mesh:
        view = MeshView(mesh)
        return Scene(bodies, colours, load_cases, cells, view.lines, _focus(view.by_layer(wet)), view)
    return Scene(bodies, colours, load_cases, cells, contents.lines(shape), _focus(wet))


def _affordable(cells: tuple[int, ...]) -> tuple[int, ...]:
    """The finest axes give way first, which keeps thin layers."""
    most = _MOST_ALONG_AXIS
    while math.prod(shape := tuple(min(count, most) for count in cells)) > _MOST_CELLS:
        most -= 1
    return shape


def _focus(saturation: Floats) -> list[int]:
    """Along each axis, of the wettest layers the one nearest to their middle."""
    focus = []
    for axis in range(3):
        wetness = np.nansum(saturation, axis=tuple({0, 1, 2} - {axis}))
        wettest = np.flatnonzero(wetness >= wetness.max() - 0.3 * np.ptp(wetness) - 1e-9 * wetness.max())
        focus.append(int(wettest[np.abs(wettest - wettest.mean() - 0.25).argmin()]))
    return focus
