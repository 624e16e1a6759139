"""The domain, its layout and its patches, from flowDict."""

from __future__ import annotations

import math
from dataclasses import dataclass

from foamopt.case.grid import Block, Grid, Painting
from foamopt.case.model import AXES, SIDES, Box, Domain, Patch, Region
from foamopt.case.sections import Record
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Reported, Where, show, suggest


@dataclass(frozen=True)
class Layout:
    regions: tuple[Region, ...]
    places: tuple[Where, ...]
    painting: Painting | None  # of the regions, on a generated mesh


@dataclass(frozen=True)
class Surface:
    """The boundary of a generated mesh: the six sides, and the patches on them."""

    grid: Grid
    blocks: dict[str, Block]

    def side(self, name: str) -> str:
        axis = next(axis for axis, (start, end) in enumerate(self.blocks[name]) if start == end)
        return SIDES[2 * axis + (self.blocks[name][axis][0] > 0)]

    def faces(self, mirror: int | None = None) -> dict[str, tuple[int, int]]:
        """For each name, the axis that it faces along and the faces left to it, or their mirror image."""
        faces: dict[str, tuple[int, int]] = {}
        for axis in range(3):
            blocks = {name: block for name, block in self.blocks.items() if block[axis][0] == block[axis][1]}
            painting = Painting(self.grid, list(blocks.values()))
            visible = painting.visible if mirror is None else painting.mirrored(mirror)
            faces |= {name: (axis, cells) for name, cells in zip(blocks, visible, strict=True)}
        return faces


def show_box(box: Box) -> str:
    return f"{show(box.min)} {show(box.max)}"


def read_domain(record: Record, own_mesh: bool, report: Report) -> Domain:
    symmetry = None
    with report.part(record.at("symmetry")):
        for name in record["symmetry"] or ():
            if name not in tuple(AXES):
                raise Invalid(f"'{name}' is not an axis; {suggest(name, AXES)}")
        symmetry = tuple(sorted(map(AXES.index, record["symmetry"] or ())))
    for key in ("symmetry", "subdivide"):
        if own_mesh and record.values.get(key):
            report.error(
                record.at(key), "works on a generated mesh only, and this case has its own; remove it"
            )
    box = Box(record["min"], record["max"])
    for name, low, high in zip(AXES, box.min, box.max, strict=True):
        if high - low <= 1e-9 * max(abs(low), abs(high)):
            message = f"the domain has no thickness along {name}; make max greater than min on every axis"
            raise Invalid(message, record.at("max"))
    mesh_cells = tuple(_mesh_cells(record, axis) for axis in range(3))
    counts = [sum(layers) for layers in mesh_cells]
    if math.prod(counts) > limits.CELLS or max(counts) > limits.CELLS_ALONG_AXIS:
        raise Invalid(
            f"a mesh of {' x '.join(map(str, counts))} cells is past the limit of {limits.CELLS:,} cells, "
            f"{limits.CELLS_ALONG_AXIS:,} along one axis; use fewer",
            record.at("cells"),
        )
    return Domain(box, record["cells"], mesh_cells, () if own_mesh else symmetry or ())


def _mesh_cells(record: Record, axis: int) -> tuple[int, ...]:
    layers, subdivide = record["cells"][axis], record["subdivide"]
    sides = SIDES[2 * axis : 2 * axis + 2]
    lower, upper = (subdivide[side] or () for side in sides) if subdivide else ((), ())
    if len(lower) + len(upper) > layers:
        raise Invalid(
            f"subdivides {len(lower) + len(upper)} layers, but cells gives {layers} along {AXES[axis]}; "
            "shorten the list or raise cells",
            subdivide.at(sides[bool(upper)]),
        )
    return (*lower, *(1,) * (layers - len(lower) - len(upper)), *reversed(upper))


def read_layout(
    record: Record, materials: Record | None, own_mesh: bool, grid: Grid | None, report: Report
) -> Layout:
    def material(of: Record, key: str) -> None:
        with report.part(of.at(key)):
            if materials:
                materials.refer(of[key], "material", of.at(key))

    material(record, "default")
    regions, blocks = [], []
    for name in record.named:
        with report.part(record.at(name)):
            region = record[name]
            material(region, "material")
            box = region["box"]
            if region["zone"] and not own_mesh:
                raise Invalid("a generated mesh has no cell zones; give a box", region.at("zone"))
            if grid:
                block = _cells(box, grid, region.at("box"), report)
                box = grid.box(block)
            regions.append(Region(name, region["material"], box, region["zone"], region["fixed"]))
            blocks += [block] if grid else []
    if len(regions) < len(record.named):
        raise Reported
    painting = Painting(grid, [grid.whole, *blocks]) if grid else None
    for name, cells in zip(record.named, painting.visible[1:] if painting else (), strict=False):
        if not cells:
            report.warn(record.at(name), "has no effect, as later regions cover all of it")
    places = tuple(map(record.at, ["default", *record.named]))
    return Layout((Region("default", record["default"]), *regions), places, painting)


def _cells(box: Box, grid: Grid, where: Where, report: Report) -> Block:
    block = grid.select(box)
    for name, (start, end) in zip(AXES, block, strict=True):
        if start == end:
            raise Invalid(
                f"selects nothing, as it holds no cell centre along {name}; "
                f"enlarge it within the domain, {show_box(grid.domain.box)}, or refine the mesh",
                where,
            )
    _warn_if_moved(box, block, grid, where, report)
    return block


def _warn_if_moved(box: Box, block: Block, grid: Grid, where: Where, report: Report) -> None:
    if not grid.fits(block, box):
        used = grid.box(block)
        size = " x ".join(
            f"{high - low:.6g}" for low, high in zip(used.min, used.max, strict=True) if high > low
        )
        report.warn(where, f"does not fall on cell faces; {show_box(used)} is used, which measures {size}")


def read_patches(
    record: Record, grid: Grid | None, report: Report
) -> tuple[tuple[Patch, ...], Surface | None]:
    patches = []
    blocks = {side: _on_side(grid.whole, index, grid) for index, side in enumerate(SIDES)} if grid else {}
    for name in record.complete(report):
        with report.part(record.at(name)):
            box = record[name]["box"]
            if grid:
                if name in SIDES:
                    raise Invalid("is the name of a side; choose another name")
                blocks[name] = _faces(box, grid, record[name].at("box"), report)
                box = grid.box(blocks[name])
            patches.append(Patch(name, box))
    if not grid or len(patches) < len(record.named):
        return tuple(patches), None
    surface = Surface(grid, blocks)
    for name, (_, faces) in surface.faces().items():
        if not faces and name not in SIDES:
            report.error(record.at(name), "selects nothing, as later patches cover it; move or remove it")
    return tuple(patches), surface


def _on_side(block: Block, side: int, grid: Grid) -> Block:
    axis = side // 2
    line = grid.counts[axis] * (side % 2)
    return (*block[:axis], (line, line), *block[axis + 1 :])


def _faces(box: Box, grid: Grid, where: Where, report: Report) -> Block:
    found = {}
    for index, side in enumerate(SIDES):
        axis, block = index // 2, _on_side(grid.select(box), index, grid)
        line = block[axis][0]
        closest = min(max(grid.lines[axis][line], box.min[axis]), box.max[axis])
        if grid.is_on_line(axis, line, closest) and sum(start < end for start, end in block) == 2:
            found[side] = block
    if not found:
        raise Invalid(
            "selects nothing, as it holds the centre of no boundary face; lay it on a side of the domain, "
            f"{show_box(grid.domain.box)}, and make it a cell wide or more",
            where,
        )
    if len(found) > 1:
        raise Invalid(f"selects faces on {' and '.join(found)}; make it flat, on one side", where)
    (block,) = found.values()
    _warn_if_moved(box, block, grid, where, report)
    return block


def check_holds_volume(record: Record, domain: Domain | None) -> None:
    """For a `box` that is never moved onto cell faces."""
    box = record["box"]
    within = domain.box if domain else box
    lows, highs = map(max, box.min, within.min), map(min, box.max, within.max)
    if any(low >= high for low, high in zip(lows, highs, strict=True)):
        place = f" within the domain, {show_box(within)}" if domain else ""
        raise Invalid(f"selects nothing; give it a volume{place}", record.at("box"))
