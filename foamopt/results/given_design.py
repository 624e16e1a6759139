"""A design that the user gives, as an array, a file or a Design, fitted to a case."""

import logging
from os import PathLike
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Case
from foamopt.design.resample import resample
from foamopt.design.space import DesignSpace
from foamopt.errors import InputError
from foamopt.results.design_file import Design, checked_design, is_mixed, read_design_file

log = logging.getLogger("foamopt")

AnyDesign = str | Path | Floats | Design


def start_from(given: AnyDesign, case: Case) -> Floats:
    """Return the design before rounding, averaged onto the case's grid over the whole domain."""
    design, _ = _read(given, case, name_of(given, "start"))
    return resample(design.density, case.domain.cells)


def design_to_solve(given: AnyDesign, case: Case) -> Floats:
    """Return the discrete design if one is given, and else the density as it is, over the whole domain.

    The case's grid may divide the design's cells, but not cut across them.
    """
    design, has_discrete = _read(given, case, name := name_of(given))
    whole = design.discrete if has_discrete else design.density
    if has_discrete and is_mixed(whole):
        raise InputError(
            f"{name}: discrete mixes materials; give each cell one material, or give the density alone"
        )
    if any(cells % given for cells, given in zip(case.domain.cells, whole.shape, strict=False)):
        raise InputError(
            f"{name}: its grid {whole.shape[:3]} does not fit the case's {case.domain.cells}; "
            "make domain.cells the same, or a whole multiple along each axis"
        )
    for axis, cells in enumerate(case.domain.cells):
        whole = np.repeat(whole, cells // whole.shape[axis], axis)
    if any(not np.allclose(whole, np.flip(whole, axis)) for axis in case.domain.symmetry):
        raise InputError(f"{name}: is not symmetric; remove domain.symmetry from the case")
    return whole


def on_solved_part(given: AnyDesign, case: Case, space: DesignSpace) -> Floats:
    """Return the design on an evaluator's space. An array has that shape, or the whole domain's."""
    if not isinstance(given, str | PathLike | Design):
        given = _as_array(given, "density")
        if given.shape == space.layout.shape:
            if not (given.min() > -1e-6 and np.abs(given.sum(axis=-1) - 1).max() < 1e-6):
                raise InputError("The densities in each cell must be 0 or more, and sum to 1.")
            return np.maximum(given, 0)
        if given.shape[:3] != case.domain.cells:
            raise InputError(f"A density needs the shape {space.layout.shape}, not {given.shape}.")
    return np.maximum(space.fold(design_to_solve(given, case)), 0)


def name_of(given: AnyDesign, argument: str = "design") -> str:
    """Return what messages call the design."""
    return str(given) if isinstance(given, str | PathLike) else argument


def _read(given: AnyDesign, case: Case, name: str) -> tuple[Design, bool]:
    """Return the design with the case's materials, and whether it came with a discrete form."""
    if isinstance(given, Design):
        names, arrays = given.materials, {"density": given.density, "discrete": given.discrete}
    elif isinstance(given, str | PathLike):
        names, arrays = read_design_file(Path(given), case.design_materials)
    else:
        names, arrays = case.design_materials, {"density": _unfolded(_as_array(given, name), case)}
    return checked_design(name, names, arrays, case.design_materials), "discrete" in arrays


def _as_array(given: object, name: str) -> Floats:
    try:
        return np.asarray(given).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise InputError(f"{name}: is not an array of numbers; give each cell's shares") from None


def _unfolded(density: Floats, case: Case) -> Floats:
    """An array of the shape that an Evaluator has is the solved part of a symmetric domain."""
    axes, cells = case.domain.symmetry, case.domain.cells
    if axes and density.shape[:-1] == tuple(n // 2 if axis in axes else n for axis, n in enumerate(cells)):
        log.info("The array covers the solved part of the domain, and is mirrored")
        for axis in axes:
            density = np.concatenate([density, np.flip(density, axis)], axis)
    return density
