"""The command `export`: a design as closed solids to make, and as a grid for ParaView."""

import logging
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.arrays import Floats, Mask
from foamopt.case import Case
from foamopt.case.model import METRES
from foamopt.design.surface import BEVEL, closed_surface
from foamopt.errors import InputError
from foamopt.options import add_case_options, as_solved
from foamopt.results.contents import Contents, open_contents
from foamopt.results.design_file import Design
from foamopt.results.exports import GRID, solid_path
from foamopt.storage.files import storage_errors, write_whole

log = logging.getLogger("foamopt")

_HEADER_BYTES = 80
_CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def export(case: Case | str | Path, *, out: str | Path | None = None, unit: str | None = None) -> list[Path]:
    """Write <material>.stl and design.vtu beside the results, in `unit` or else the case's unit of length."""
    if unit not in (None, *METRES):
        raise InputError(f"'{unit}' is not a unit of length; choose one of {', '.join(METRES)}")
    with open_contents(case, out) as contents:
        design, folder, inside = contents.require_design(), contents.folder, contents.inside
        unit = unit or contents.record.length
        scale = METRES[contents.record.length] / METRES[unit]
        lines = [line * scale for line in contents.lines(inside.shape)]
        solid_lines = _within_single_precision(lines, unit)
        cell_volume = float(np.prod([line[1] - line[0] for line in lines]))

        written, material = [], design.discrete.argmax(axis=-1)
        for index, name in enumerate(design.materials):
            cells = inside & (material == index)
            if not cells.any():
                log.info("%s is not in the design, and gets no file", name)
                continue
            written.append(path := solid_path(folder, name))
            points, triangles = closed_surface(cells, solid_lines)
            header = f"foamopt, in {unit}: {name}".encode().ljust(_HEADER_BYTES)[:_HEADER_BYTES]
            write_whole(path, header + _encode(path, points, {"triangle": triangles})[_HEADER_BYTES:])
            log.info("%s: %.6g %s3", path.name, cells.sum() * cell_volume, unit)
            _warn_if_unlike(contents, design, name, cells.sum() / inside.sum())
        _write_grid(contents, design, inside, lines, scale)
    log.info("Wrote these and %s, with lengths in %s, to %s", GRID, unit, folder)
    return [*written, folder / GRID]


def _within_single_precision(lines: Sequence[Floats], unit: str) -> Sequence[Floats]:
    """STL holds seven digits, too few for the cells of a small domain at map coordinates."""

    def resolved(lines: Sequence[Floats]) -> bool:
        steps = (np.spacing(np.float32(np.abs(line).max())) / (line[1] - line[0]) for line in lines)
        return all(step < BEVEL / 4 for step in steps)

    if resolved(lines):
        return lines
    moved = [line - line[0] for line in lines]
    if not resolved(moved):
        raise InputError("STL has too few digits for so many cells along one axis; use under 20,000.")
    corner = " ".join(f"{line[0]:.12g}" for line in lines)
    log.warning("STL has too few digits for this position, so (%s) %s is the solids' origin.", corner, unit)
    return moved


def _warn_if_unlike(contents: Contents, design: Design, name: str, share: float) -> None:
    solved = design.density[contents.inside][:, design.materials.index(name)].mean()
    if contents.is_run:
        solved = contents.summary.get("volumeFractions", {}).get(name, share)
    if abs(share - solved) > 0.01 * solved:
        log.warning(
            "%s fills %.3g%% of the solids, but %.3g%% of the mesh that was solved. The solids are whole "
            "design cells, which the mesh or the layout cuts across.",
            *(name, 100 * share, 100 * solved),
        )


def _write_grid(
    contents: Contents, design: Design, inside: Mask, lines: Sequence[Floats], scale: float
) -> None:
    fields: dict[str, Any] = {"material": design.discrete.argmax(axis=-1).astype(np.int32)}
    for index, name in enumerate(design.materials):
        fields[f"density.{name}"] = design.density[..., index]
        fields[f"discrete.{name}"] = design.discrete[..., index]
    for load_case, state in contents.flow.states.items() if contents.flow else ():
        suffix = f".{load_case}" if load_case else ""
        fields[f"saturation{suffix}"], fields[f"head{suffix}"] = state.saturation, state.head * scale

    points = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
    corners = np.argwhere(inside)[:, None] + _CORNERS
    hexahedra = np.ravel_multi_index(tuple(np.moveaxis(corners, -1, 0)), points.shape[:3])
    cell_data = {name: [values[inside]] for name, values in fields.items()}
    path = contents.folder / GRID
    write_whole(path, _encode(path, points.reshape(-1, 3), {"hexahedron": hexahedra}, cell_data))


def _encode(
    path: Path, points: Floats, cells: dict[str, Any], cell_data: dict[str, Any] | None = None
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


def main(given: Namespace) -> None:
    export(as_solved(given), out=given.out, unit=given.unit)
