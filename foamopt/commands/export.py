"""The command `export`: a design as closed solids to make, and as a grid for ParaView."""

import logging
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.arguments import checked
from foamopt.arrays import Floats, Indices
from foamopt.case import Case
from foamopt.case.model import METRES
from foamopt.design.mesh_cells import Block, cell_blocks
from foamopt.design.mesh_surface import enclosed_volume, mesh_surface, revolved_surface
from foamopt.design.surface import BEVEL, closed_surface
from foamopt.errors import InputError
from foamopt.options import add_case_options, as_solved
from foamopt.results.case_record import case_as_run
from foamopt.results.contents import Contents, open_contents
from foamopt.results.design_file import Design
from foamopt.results.design_history import DesignHistory
from foamopt.results.exports import GRID, SERIES, frame_path, solid_path
from foamopt.results.flow import CellState, FinalState
from foamopt.results.solved_mesh import SolvedMesh
from foamopt.storage.files import storage_errors, write_whole
from foamopt.templating import render

log = logging.getLogger("foamopt")

_HEADER_BYTES = 80
_CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
_Solid = tuple[str, tuple[Floats, Indices], float]  # a material, its points and triangles, and its volume


@checked
def export(
    case: Case | str | Path, *, out: str | Path | None = None, unit: str | None = None, history: bool = False
) -> list[Path]:
    """Write <material>.stl and design.vtu beside the results, in `unit` or else the case's unit of length.

    With `history`, also write history.pvd and a file for each design that the run kept.
    """
    if unit not in (None, *METRES):
        raise InputError(f"'{unit}' is not a unit of length; choose one of {', '.join(METRES)}")
    with open_contents(case, out) as contents:
        design, folder, inside = contents.require_design(), contents.folder, contents.inside
        kept = _kept_designs(contents) if history else None
        unit = unit or contents.record.length
        scale = METRES[contents.record.length] / METRES[unit]
        lines = [line * scale for line in contents.lines(inside.shape)]
        mesh = contents.mesh or _mesh_again(case, contents, design)
        solids = _on_mesh(mesh, design, scale) if mesh else _on_grid(contents, design, lines)
        origin = _origin(lines, unit)

        written = []
        for name, (points, triangles), volume in solids:
            written.append(path := solid_path(folder, name))
            header = f"foamopt, in {unit}: {name}".encode().ljust(_HEADER_BYTES)[:_HEADER_BYTES]
            write_whole(
                path, header + _encode(path, points - origin, [("triangle", triangles)])[_HEADER_BYTES:]
            )
            log.info("%s: %.6g %s3", path.name, volume, unit)
        for name in design.materials:
            if solid_path(folder, name) not in written:
                log.info("%s is not in the design, and gets no file", name)
        points, blocks, fields = (
            _mesh_cells(contents, design, mesh, scale)
            if mesh
            else _grid_cells(contents, design, lines, scale)
        )
        _write_cells(folder / GRID, points, blocks, fields)
        series = _write_series(contents, kept, mesh, points, blocks) if kept else []
    log.info("Wrote these and %s, with lengths in %s, to %s", GRID, unit, folder)
    return [*written, folder / GRID, *series]


def _kept_designs(contents: Contents) -> list[int]:
    if not (iterations := list(contents.kept_iterations())):
        raise InputError(
            f"{contents.folder} holds no history of designs, as a simulation or an earlier release "
            "keeps none. Leave out --history, or make one with `foamopt run --fresh`."
        )
    return iterations


def _write_series(
    contents: Contents, iterations: list[int], mesh: SolvedMesh | None, points: Floats, blocks: list[Block]
) -> list[Path]:
    """Write a file for each design, and the collection in which ParaView takes the iteration as the time."""
    folder, history = contents.folder, DesignHistory(contents.folder)
    paths = {number: frame_path(folder, number) for number in iterations}
    for number, path in paths.items():
        density = mesh.densities(history[number]) if mesh else history[number]
        shares = zip(contents.record.materials, np.moveaxis(density, -1, 0).astype(np.float32), strict=True)
        fields = {f"density.{name}": values for name, values in shares}
        _write_cells(path, points, blocks, {"material": density.argmax(axis=-1).astype(np.int32), **fields})
    files = {number: path.relative_to(folder) for number, path in paths.items()}
    write_whole(folder / SERIES, render("history.pvd", files=files))
    log.info("%s: %d designs", SERIES, len(paths))
    return [folder / SERIES, *paths.values()]


def _on_grid(contents: Contents, design: Design, lines: Sequence[Floats]) -> Iterator[_Solid]:
    cell_volume = float(np.prod([line[1] - line[0] for line in lines]))
    for index, name in enumerate(design.materials):
        if (cells := contents.inside & (design.discrete.argmax(axis=-1) == index)).any():
            _warn_if_unlike(contents, design, name, cells.sum() / contents.inside.sum())
            yield name, closed_surface(cells, lines), cells.sum() * cell_volume


def _on_mesh(mesh: SolvedMesh, design: Design, scale: float) -> Iterator[_Solid]:
    materials = mesh.materials(design.discrete)
    for index, name in enumerate(design.materials):
        if (cells := materials == index).any():
            if mesh.wedge_axis:
                points, triangles = revolved_surface(mesh.shape, cells, mesh.wedge_axis, mesh.wedges)
            else:
                points, triangles = mesh_surface(mesh.shape, cells)
            yield name, (points * scale, triangles), enclosed_volume(points * scale, triangles)


def _mesh_again(case: Case | str | Path, contents: Contents, design: Design) -> SolvedMesh | None:
    """For results of format 1, which did not keep an own mesh."""
    record = contents.record
    if not {"constant/polyMesh", "system/blockMeshDict"} & set(record.identity["digests"]):
        return None
    from foamopt.evaluator import Evaluator

    with (
        storage_errors(contents.folder),
        tempfile.TemporaryDirectory(prefix=".", dir=contents.folder) as scratch,
    ):
        evaluator = Evaluator(case_as_run(record, case, contents.folder), scratch)
    laid_out = not contents.is_run and np.array_equal(design.density, evaluator.space.layout)
    return evaluator.solved_mesh(as_laid_out=laid_out)


def _origin(lines: Sequence[Floats], unit: str) -> Floats:
    """STL holds seven digits, too few for the cells of a small domain at map coordinates."""

    def resolved(lines: Sequence[Floats]) -> bool:
        steps = (np.spacing(np.float32(np.abs(line).max())) / (line[1] - line[0]) for line in lines)
        return all(step < BEVEL / 4 for step in steps)

    if resolved(lines):
        return np.zeros(3)
    if not resolved([line - line[0] for line in lines]):
        raise InputError("STL has too few digits for so many cells along one axis; use under 20,000.")
    corner = " ".join(f"{line[0]:.12g}" for line in lines)
    log.warning("STL has too few digits for this position, so (%s) %s is the solids' origin.", corner, unit)
    return np.array([line[0] for line in lines])


def _warn_if_unlike(contents: Contents, design: Design, name: str, share: float) -> None:
    solved = design.density[contents.inside][:, design.materials.index(name)].mean()
    if contents.is_run:
        solved = contents.summary.get("volumeFractions", {}).get(name, share)
    if abs(share - solved) > 0.01 * solved:
        log.warning(
            "%s fills %.3g%% of the solids, but %.3g%% of the mesh that was solved. The solids are whole "
            "design cells, which the layout cuts across.",
            *(name, 100 * share, 100 * solved),
        )


def _grid_cells(
    contents: Contents, design: Design, lines: Sequence[Floats], scale: float
) -> tuple[Floats, list[Block], dict[str, Any]]:
    """Return the points, the cells and the fields of the design grid."""
    points, inside = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1), contents.inside
    corners = np.argwhere(inside)[:, None] + _CORNERS
    hexahedra = np.ravel_multi_index(tuple(np.moveaxis(corners, -1, 0)), points.shape[:3])
    fields = _fields(design, contents.flow.states if contents.flow else {}, scale)
    return points.reshape(-1, 3), [("hexahedron", np.flatnonzero(inside), hexahedra)], fields


def _mesh_cells(
    contents: Contents, design: Design, mesh: SolvedMesh, scale: float
) -> tuple[Floats, list[Block], dict[str, Any]]:
    """Return the points, the cells and the fields of an own mesh."""
    on_mesh = Design(design.materials, mesh.densities(design.density), mesh.densities(design.discrete))
    states = contents.flow.states if contents.flow else {}
    fields = _fields(on_mesh, {name: mesh.state(one, contents.record) for name, one in states.items()}, scale)
    fields["cell"] = np.arange(len(mesh.layout))
    return mesh.shape.points * scale, cell_blocks(mesh.shape), fields


def _fields(design: Design, states: Mapping[str, FinalState | CellState], scale: float) -> dict[str, Any]:
    fields: dict[str, Any] = {"material": design.discrete.argmax(axis=-1).astype(np.int32)}
    for index, name in enumerate(design.materials):
        fields[f"density.{name}"] = design.density[..., index]
        fields[f"discrete.{name}"] = design.discrete[..., index]
    for load_case, state in states.items():
        suffix = f".{load_case}" if load_case else ""
        fields[f"saturation{suffix}"], fields[f"head{suffix}"] = state.saturation, state.head * scale
    return fields


def _write_cells(path: Path, points: Floats, blocks: list[Block], fields: dict[str, Any]) -> None:
    data = {name: [values.ravel()[cells] for _, cells, _ in blocks] for name, values in fields.items()}
    write_whole(path, _encode(path, points, [(kind, corners) for kind, _, corners in blocks], data))


def _encode(
    path: Path, points: Floats, cells: list[tuple[str, Any]], cell_data: dict[str, Any] | None = None
) -> bytes:
    """The bytes of a binary file of the kind that `path` names. meshio writes only to files."""
    import meshio

    with storage_errors(path), tempfile.TemporaryDirectory(prefix=".", dir=path.parent) as scratch:
        draft = Path(scratch, path.name)
        meshio.write(draft, meshio.Mesh(points, cells, cell_data=cell_data), binary=True)
        return draft.read_bytes()


def add_options(options: ArgumentParser) -> None:
    add_case_options(options)
    options.add_argument("--unit", help="of length in the files: m, cm or mm; default: the case's")
    options.add_argument(
        "--history", action="store_true", help="also write the run's designs, as history.pvd"
    )


def main(given: Namespace) -> None:
    export(as_solved(given), out=given.out, unit=given.unit, history=given.history)
