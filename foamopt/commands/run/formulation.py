"""A case's optimisation as a sequence of problems, and the rounding of their result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from foamopt.arrays import Floats
from foamopt.case.model import Case, Optimisation
from foamopt.design.features import block_cells, round_to_blocks, thin_cells
from foamopt.design.grayness import automatic_bounds, grayness
from foamopt.design.projection import Filter, Projection
from foamopt.design.rounding import round_design
from foamopt.design.rows import linear_rows
from foamopt.design.space import DesignSpace
from foamopt.design.variables import Variables
from foamopt.errors import CaseError
from foamopt.optimise.feasible import nearest_feasible
from foamopt.optimise.problem import FEASIBILITY, Limit, Physics, Problem, Side, grayness_names

_SHARPNESSES = (2, 4, 8, 16)
_GRAY_PENALTIES = (0.5, 2, 8)


@dataclass(frozen=True)
class Stage:
    name: str
    sharpness: float | None = None  # of the projection
    bounds_grayness: bool = False
    gray_penalty: float = 0  # only in the stages that prepare the rounding
    repairs: bool = False  # moves a rounded design back inside the bounds on the flow
    iterations: int | None = None  # a step of a continuation need not converge

    @property
    def swaps_cells(self) -> bool:
        """Single cells would be thin features, so behind a filter a repair moves mixed densities."""
        return self.repairs and self.sharpness is None


class Formulation:
    def __init__(self, case: Case, settings: Optimisation, space: DesignSpace) -> None:
        self.settings = settings
        self.variables = Variables(space, len(settings.materials))
        if not self.variables.size:
            raise CaseError(
                "system/flowDict: layout: every design cell touches a fixed region, so there is nothing to "
                "optimise. Fix less of the layout, or refine domain.cells."
            )
        self._load_cases = [load_case.name for load_case in case.load_cases]
        self._fractions = _fractions(self.variables, settings)
        self._rows = linear_rows(self.variables, self._fractions, settings.slope)
        self._filter = Filter(self.variables, settings.feature_size) if settings.feature_size else None
        self.stages = _stages(settings)
        self.sign = -1 if settings.sense == "maximise" else 1

    def flow_limits(self, reference: Mapping[str, float], tightening: Mapping[str, float]) -> list[Limit]:
        """The bounds on the flow's functions. Their margin leaves room for a new choice of time steps."""
        limits = []
        for constraint in self.settings.constraints:
            for load_case in self._load_cases:
                name = ".".join(filter(None, [constraint.function.name, load_case]))
                bounds: dict[Side, float | None] = {"min": constraint.min, "max": constraint.max}
                for side, bound in bounds.items():
                    if bound is None:
                        continue
                    limit = Limit(name, side, bound, abs(bound) or abs(reference[name]) or 1)
                    margin = 2 * FEASIBILITY + tightening.get(limit.key, 0)
                    if constraint.min is not None and constraint.max is not None:
                        margin = min(margin, (constraint.max - constraint.min) / (2 * limit.scale))
                    limits.append(replace(limit, margin=margin))
        return limits

    def grayness_bounds(self, density: Floats) -> list[float]:
        """By placed material, for a stage that starts from this density."""
        if isinstance(self.settings.grayness, int | float):
            return [self.settings.grayness] * self.variables.placed
        bounds = automatic_bounds(self.variables, self.variables.shares(density), self.settings.slope)
        return [float(bound) for bound in bounds]

    def grayness_limits(self, bounds: Sequence[float]) -> list[Limit]:
        limits = [
            Limit(name, "max", bound, max(bound, 0.01), FEASIBILITY)
            for name, bound in zip(grayness_names(self.variables), bounds, strict=True)
        ]
        return limits[:1] if len(limits) == 2 else limits  # two materials are equally gray

    def problem(self, stage: Stage, physics: Physics, scale: float, limits: Sequence[Limit]) -> Problem:
        penalty, projection = 0 if stage.swaps_cells else stage.gray_penalty, self._projection(stage)
        return Problem(physics, self.variables, self._rows, self.sign * scale, limits, penalty, projection)

    def start(self, density: Floats) -> Floats:
        """The variables nearest to a density that meet the linear rows."""
        return nearest_feasible(self.variables, self._rows, self.variables.of(density))

    def density(self, stage: Stage, x: Floats) -> Floats:
        density, projection = self.variables.density(x), self._projection(stage)
        return projection(density)[0] if projection else density

    def round(self, density: Floats) -> Floats:
        if self.settings.feature_size is None:
            return round_design(self.variables, density, self._fractions)
        preference = self.variables.shares(density) + 1e-3 * self.variables.attachment()
        return round_to_blocks(self.variables, preference, self._fractions, self.settings.feature_size)

    def missed_volumes(self, discrete: Floats) -> dict[str, float]:
        """By material, the error of each fraction that is off by more than whole cells explain."""
        space = self.variables.space
        found, cells = space.fractions(discrete), (self.variables.placed - 1) * self.variables.weights.max()
        errors = {space.materials[m]: float(found[m] - fraction) for m, fraction in self._fractions.items()}
        return {name: error for name, error in errors.items() if abs(error) > cells}

    def measures(self, density: Floats, discrete: Floats, bounds: Sequence[float]) -> dict[str, Any]:
        """The summary's entries on grayness and feature size."""
        space, placed = self.variables.space, self.settings.materials
        gray = grayness(self.variables, self.variables.shares(density)).tolist()
        entries: dict[str, Any] = {"grayness": dict(zip(placed, gray, strict=True))}
        if bounds:
            entries["graynessBounds"] = dict(zip(placed, bounds, strict=True))
        if (size := self.settings.feature_size) is not None:
            entries["featureSize"] = {
                "size": size,
                "blockCells": block_cells(space, size),
                "thinCells": int(thin_cells(space, discrete, size).sum()),
            }
        return entries

    def _projection(self, stage: Stage) -> Projection | None:
        if self._filter is None or stage.sharpness is None:
            return None
        return Projection(self.variables, self._filter, stage.sharpness, self._fractions)


def _stages(settings: Optimisation) -> list[Stage]:
    if settings.feature_size is None:
        stages = [Stage("optimise")]
    else:
        stages = [Stage(f"project {beta}", beta, iterations=10) for beta in _SHARPNESSES[:-1]]
        stages.append(Stage(f"project {_SHARPNESSES[-1]}", _SHARPNESSES[-1]))
    sharpness = stages[-1].sharpness
    if settings.grayness is not None:
        stages.append(Stage("grayness", sharpness, bounds_grayness=True))
    for number, penalty in enumerate(_GRAY_PENALTIES, 1):
        stages.append(Stage(f"sharpen {number}", sharpness, gray_penalty=penalty, iterations=4))
    if settings.constraints:
        stages.append(
            Stage("repair", sharpness, gray_penalty=4 * _GRAY_PENALTIES[-1], repairs=True, iterations=6)
        )
    return stages


def _fractions(variables: Variables, settings: Optimisation) -> dict[int, float]:
    """The prescribed share of the domain by placed material, checked against the room there is."""
    space, volume = variables.space, settings.volume
    if volume is None:
        return {}
    if isinstance(volume, str):
        volume = dict(zip(space.materials, space.fractions(space.layout).tolist(), strict=True))
    fractions = {m: volume[name] for m, name in enumerate(settings.materials) if name in volume}
    fixed, room = variables.fixed_fractions(), float(variables.weights.sum())
    where = "system/optimisationDict: constraints.volume"
    for material, fraction in fractions.items():
        if fraction < fixed[material] - 1e-9:
            raise CaseError(
                f"{where}: fixed regions alone hold {fixed[material]:.4g} of {space.materials[material]}, "
                f"more than its {fraction:.4g}. Raise the fraction, or fix less of the layout."
            )
    wanted = sum(fraction - fixed[material] for material, fraction in fractions.items())
    if wanted > room + 1e-6 or (len(fractions) == variables.placed and wanted < room - 1e-6):
        raise CaseError(
            f"{where}: these fractions put {wanted:.6g} of the domain's volume into the cells that may "
            f"change, which make up {room:.6g} of it. Give fractions that fill them, or leave one out."
        )
    return fractions
