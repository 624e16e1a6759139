"""The stages that take a start to a discrete design, and what follows each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from foamopt.case.model import Optimisation
from foamopt.search.parameters import TUNING

# What the design is made of: the better conductors, the poorer ones as walls or as single cells, or a
# material that conducts better only when it is wet.
Recipe = Literal["conductor", "barrier", "thin barrier", "capillary"]


@dataclass(frozen=True)
class Stage:
    """A continuous problem, with the rule that ends it.

    converge    until the optimiser has converged
    ramp        a step of a continuation: for some iterations, or until the objective settles
    sharpen     likewise, with a penalty on grayness, to prepare the rounding
    repair      likewise, with tighter bounds, after a rounding has broken one
    """

    name: str
    role: Literal["converge", "ramp", "sharpen", "repair"]
    iterations: int | None = None
    repeats: int = 0  # that are left
    sharpness: float | None = None  # of the projection; without one there is no filter
    filter_cells: float = 2  # the filter's radius, without a feature size
    exponent: float = 1  # SIMP's
    ratio: float = 1  # RAMP's
    gray_penalty: float = 0
    bounds_grayness: bool = False
    is_leaky: bool = False
    gives_way: bool = False  # to the further starts, if it is not on the way to a discrete design
    is_uniform: bool = False  # of a start from a uniform mixture
    is_gentle: bool = False  # with short first steps
    is_symmetric: bool = False

    @property
    def prepares_rounding(self) -> bool:
        return self.role in ("sharpen", "repair")


def first_stages(settings: Optimisation) -> list[Stage]:
    """List the stages from the layout, with the paper's mixture rule."""
    last = Stage("optimise", "converge", repeats=TUNING.repeats, sharpness=_sharpest(settings))
    if settings.feature_size is None:
        is_alone = settings.optimiser.starts == 1 or settings.slope or settings.grayness
        stages = [replace(last, gives_way=not is_alone)]
    else:
        stages = [
            Stage(f"project {sharpness}", "ramp", TUNING.projection_iterations, sharpness=sharpness)
            for sharpness in TUNING.sharpnesses[:-1]
        ]
        stages.append(replace(last, name=f"project {last.sharpness}"))
    if settings.grayness is not None:
        stages.append(replace(last, name="grayness", bounds_grayness=True))
    return stages + _towards_rounding(settings, stages[-1])


def uniform_stages(
    settings: Optimisation, recipe: Recipe, contrast: float, *, is_symmetric: bool
) -> list[Stage]:
    """List the stages from a uniform mixture."""
    like = Stage(
        "", "ramp", TUNING.stage_iterations, is_uniform=True, is_gentle=True, is_symmetric=is_symmetric
    )
    if recipe == "conductor":
        stages = [
            replace(
                like, sharpness=sharpness, exponent=exponent, ratio=ratio, filter_cells=TUNING.light_filter
            )
            for sharpness, exponent, ratio in TUNING.of_conductors
        ]
    elif recipe in ("barrier", "thin barrier"):
        # The plain rule is itself a strong penalty on a barrier, so this begins near layers in series.
        stages = [
            replace(like, sharpness=one if recipe == "barrier" else None, ratio=contrast / penalty)
            for one, penalty in TUNING.of_barriers
        ]
    else:
        # Gray is no temptation here, but a thin barrier that holds is a trap.
        plain = replace(like, is_gentle=False)
        stages = [replace(plain, is_leaky=is_leaky) for is_leaky in (True, True, False, False)]
    if settings.feature_size is not None:
        sharpnesses = np.geomspace(TUNING.sharpnesses[0], TUNING.sharpnesses[-1], len(stages)).tolist()
        stages = [replace(stage, sharpness=one) for stage, one in zip(stages, sharpnesses, strict=True)]
    stages = [replace(stage, name=f"step {number}") for number, stage in enumerate(stages, 1)]
    # The local search does more for a solve than sharpening would.
    if settings.lets_cells_change:
        return stages
    return stages + _towards_rounding(settings, replace(stages[-1], is_gentle=False))


def refined_stages(settings: Optimisation) -> list[Stage]:
    """List the stages from the result of a coarser mesh."""
    first = Stage("finer mesh", "ramp", TUNING.sharpening_iterations, sharpness=_sharpest(settings))
    return [first, *_towards_rounding(settings, first)]


def after_stage(stages: Sequence[Stage], *, gave_way: bool, is_stale: bool) -> list[Stage]:
    """Return the stages that are left once the first of these has ended."""
    ended, *rest = stages
    if gave_way:
        return []
    if is_stale and ended.repeats:
        return [replace(ended, repeats=ended.repeats - 1), *rest]
    if ended.role == "repair" and ended.repeats:
        return [replace(ended, repeats=ended.repeats - 1)]
    return rest


def after_rounding(stages: Sequence[Stage], *, is_faithful: bool, breaks_bound: bool) -> list[Stage]:
    """Return those of the stages left that are still worth running."""
    if is_faithful or (stages and stages[0].role == "repair" and not breaks_bound):
        return []
    return list(stages)


def _sharpest(settings: Optimisation) -> float | None:
    return None if settings.feature_size is None else TUNING.sharpnesses[-1]


def _towards_rounding(settings: Optimisation, last: Stage) -> list[Stage]:
    like = replace(
        last, iterations=TUNING.sharpening_iterations, repeats=0, bounds_grayness=False, gives_way=False
    )
    stages = [
        replace(like, name=f"sharpen {number}", role="sharpen", gray_penalty=penalty)
        for number, penalty in enumerate(TUNING.gray_penalties, 1)
    ]
    # Single cells would be thin features, so with a feature size a repair moves mixed densities.
    if settings.constraints and settings.feature_size is not None:
        repair = replace(like, name="repair", role="repair", gray_penalty=4 * TUNING.gray_penalties[-1])
        stages.append(replace(repair, iterations=TUNING.repair_iterations, repeats=TUNING.repairs - 1))
    return stages
