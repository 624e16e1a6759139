"""The sequences of problems that take a start to a discrete design."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from foamopt.case.model import Optimisation

_SHARPNESSES = (2, 4, 8, 16)
_GRAY_PENALTIES = (0.5, 2, 8)
# Of a further start: the projection's sharpness, and the power of the contrast in the penalty. A barrier
# needs no filter, and the plain mixture rule penalises it; so it begins near layers in series.
Recipe = Sequence[tuple[float | None, float]]
OF_CONDUCTORS: Recipe = ((1, 0.3), (2, 0.7), (4, 1), (12, 1))
PLAIN: Recipe = ((None, 0),) * 4
OF_BARRIERS: Recipe = ((None, 0.8), (None, 0.5), (None, 0.3), (None, 0.1))


@dataclass(frozen=True)
class Stage:
    name: str
    sharpness: float | None = None  # of the projection
    bounds_grayness: bool = False
    gray_penalty: float = 0  # only in the stages that prepare the rounding
    repairs: bool = False  # moves a rounded design back inside the bounds on the flow
    iterations: int | None = None  # a step of a continuation need not converge
    contrast_power: float = 0  # of the penalty in the physics
    is_further: bool = False  # of a start after the first
    is_leaky: bool = False  # with linear faces, under which a thin barrier is no trap
    is_last_mixed: bool = False  # its result is the optimised design, converged or not
    gives_way: bool = False  # to the further starts, if it only polishes a gray design

    @property
    def swaps_cells(self) -> bool:
        """Single cells would be thin features, so behind a filter a repair moves mixed densities."""
        return self.repairs and self.sharpness is None


def first_stages(settings: Optimisation, *, is_alone: bool) -> list[Stage]:
    """With the paper's mixture rule. A checkpoint counts its place in this list."""
    if settings.feature_size is None:
        stages = [Stage("optimise", gives_way=not (is_alone or settings.slope or settings.grayness))]
    else:
        stages = [Stage(f"project {beta}", beta, iterations=10) for beta in _SHARPNESSES[:-1]]
        stages.append(Stage(f"project {_SHARPNESSES[-1]}", _SHARPNESSES[-1]))
    if settings.grayness is not None:
        stages.append(Stage("grayness", stages[-1].sharpness, bounds_grayness=True))
    return stages + _sharpening(settings) + _repair(settings)


def further_stages(settings: Optimisation, number: int, recipe: Recipe) -> list[Stage]:
    is_plain = recipe is PLAIN
    iterations = 12 if is_plain else 6
    if settings.feature_size is not None:
        recipe = [(sharpness, power) for sharpness, (_, power) in zip(_SHARPNESSES, recipe, strict=True)]
    stages = [
        Stage(f"start {number}", sharpness, iterations=iterations, contrast_power=power, is_further=True)
        for sharpness, power in recipe
    ]
    if is_plain:
        stages[:2] = [replace(stage, is_leaky=True) for stage in stages[:2]]
    return [*stages[:-1], replace(stages[-1], is_last_mixed=True), *_repair(settings)]


def refined_stages(settings: Optimisation) -> list[Stage]:
    """From the result of a coarser mesh."""
    first = Stage("finer mesh", _sharpness(settings), iterations=4, is_last_mixed=True)
    return [first, *_sharpening(settings, iterations=3), *_repair(settings)]


def _sharpness(settings: Optimisation) -> float | None:
    return None if settings.feature_size is None else _SHARPNESSES[-1]


def _sharpening(settings: Optimisation, iterations: int = 4) -> list[Stage]:
    return [
        Stage(f"sharpen {number}", _sharpness(settings), gray_penalty=penalty, iterations=iterations)
        for number, penalty in enumerate(_GRAY_PENALTIES, 1)
    ]


def _repair(settings: Optimisation) -> list[Stage]:
    penalty = 4 * _GRAY_PENALTIES[-1]
    repair = Stage("repair", _sharpness(settings), gray_penalty=penalty, repairs=True, iterations=6)
    return [repair] if settings.constraints else []
