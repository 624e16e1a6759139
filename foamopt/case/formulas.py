"""Checks of a formula in x, y and z, as far as they can be made before meshing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from foamopt.case.sections import Record
from foamopt.dictionary import formula
from foamopt.reading.problems import Invalid, show

if TYPE_CHECKING:
    from foamopt.arrays import Floats
    from foamopt.case.grid import Grid


def check_formula(record: Record, key: str, points: list[Floats] | None) -> None:
    import numpy as np

    points = points or [np.empty(0)] * 3
    try:
        if "$" in record[key]:
            raise Invalid("a macro in the formula is undefined; define it above this line")
        if (undefined := ~np.isfinite(formula.evaluate(record[key], *points))).any():
            point = show(coordinates[undefined][0] for coordinates in points)
            raise Invalid(f"has no finite value at {point}; check its divisions, roots and logarithms")
    except Invalid as problem:
        raise Invalid(str(problem), record.at(key)) from None


def cell_centres(grid: Grid) -> list[Floats]:
    """The coordinates of an even sample of the cells."""
    import numpy as np

    axes = [
        np.array(line)[np.unique(np.linspace(0, len(line) - 1, 40).round().astype(int))]
        for line in grid.centres
    ]
    return [coordinates.ravel() for coordinates in np.meshgrid(*axes)]


def is_symmetric(text: str, grid: Grid, axis: int) -> bool:
    import numpy as np

    points, box = cell_centres(grid), grid.domain.box
    here = formula.evaluate(text, *points)
    points[axis] = box.min[axis] + box.max[axis] - points[axis]
    size = np.abs(here[np.isfinite(here)]).max(initial=0)
    return bool(np.allclose(here, formula.evaluate(text, *points), 1e-6, 1e-9 * size, equal_nan=True))
