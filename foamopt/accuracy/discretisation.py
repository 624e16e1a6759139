"""A case's mesh and time steps after refinement, as plain data that a run stores."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from foamopt.case.model import Case, Numerics
from foamopt.foam.refinement import refine


@dataclass(frozen=True)
class Discretisation:
    """It always has series faces."""

    splits: list[list[int]] = field(default_factory=list)  # of each design layer's cells, by axis
    halvings: int = 0  # of an own mesh's cells
    step_halvings: int = 0

    def splits_of(self, case: Case) -> list[list[int]]:
        return self.splits or [[1] * count for count in case.domain.cells]

    def apply(self, case: Case, folder: Path) -> Case:
        """`folder` takes a refined own mesh."""
        counts = tuple(
            tuple(map(math.prod, zip(cells, splits, strict=True)))
            for cells, splits in zip(case.domain.mesh_cells, self.splits_of(case), strict=True)
        )
        case = with_numerics(replace(case, domain=replace(case.domain, mesh_cells=counts)), with_series)
        if self.step_halvings:
            case = with_numerics(case, lambda numerics: with_finer_steps(numerics, 2**self.step_halvings))
        return refine(case, 2**self.halvings, folder)


def with_numerics(case: Case, change: Callable[[Numerics], Numerics]) -> Case:
    return replace(
        case, load_cases=tuple(replace(flow, numerics=change(flow.numerics)) for flow in case.load_cases)
    )


def with_series(numerics: Numerics) -> Numerics:
    return replace(numerics, face_conductivity="series")


def with_finer_steps(numerics: Numerics, factor: int) -> Numerics:
    # Counting iterations says nothing of accuracy, so such steps give way to error control.
    return replace(
        numerics,
        step_control="graded" if numerics.step_control == "graded" else "error",
        time_tolerance=numerics.time_tolerance / factor**2,
        steps=factor * numerics.steps,
        max_step=numerics.max_step and numerics.max_step / factor,
        max_steps=factor * numerics.max_steps,
    )
