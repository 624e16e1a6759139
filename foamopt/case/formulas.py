"""Checks of a formula in x, y and z or a table by z, as far as they can be made before meshing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from foamopt.case.model import Profile
from foamopt.case.profiles import values_at
from foamopt.case.sections import Record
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
        if (undefined := ~np.isfinite(values_at(record[key], *points))).any():
            point = show(coordinates[undefined][0] for coordinates in points)
            raise Invalid(f"has no finite value at {point}; check its divisions, roots and logarithms")
    except Invalid as problem:
        raise Invalid(str(problem), record.at(key)) from None


def check_reach(record: Record, key: str, low: float, high: float) -> None:
    """Refuse a table by z that misses the heights it is for, as one does that gives depths."""
    if (
        isinstance(rows := record[key], tuple)
        and len(rows) > 1
        and (rows[0][0] >= high or rows[-1][0] <= low)
    ):
        raise Invalid(
            f"the table runs from z = {rows[0][0]:g} to {rows[-1][0]:g}, but is needed from {low:g} to "
            f"{high:g}; start each row with its z, and not with its depth",
            record.at(key),
        )


def cell_centres(grid: Grid) -> list[Floats]:
    """The coordinates of an even sample of the cells."""
    import numpy as np

    axes = [
        np.array(line)[np.unique(np.linspace(0, len(line) - 1, 40).round().astype(int))]
        for line in grid.centres
    ]
    return [coordinates.ravel() for coordinates in np.meshgrid(*axes)]


def is_symmetric(profile: Profile, grid: Grid, axis: int) -> bool:
    import numpy as np

    points, box = cell_centres(grid), grid.domain.box
    here = values_at(profile, *points)
    points[axis] = box.min[axis] + box.max[axis] - points[axis]
    size = np.abs(here[np.isfinite(here)]).max(initial=0)
    return bool(np.allclose(here, values_at(profile, *points), 1e-6, 1e-9 * size, equal_nan=True))
