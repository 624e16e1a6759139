"""A case's optimisation as the problem of each stage, and the rounding and ranking of its results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Case, Optimisation
from foamopt.commands.run.state import Solved
from foamopt.design.features import block_cells, round_to_blocks, thin_cells
from foamopt.design.grayness import automatic_bounds, grayness
from foamopt.design.projection import Filter, Projection
from foamopt.design.rounding import round_design
from foamopt.design.rows import linear_rows
from foamopt.design.space import DesignSpace
from foamopt.design.spreading import spread
from foamopt.design.variables import Variables
from foamopt.design.volumes import volumes_of
from foamopt.errors import CaseError
from foamopt.optimise.feasible import nearest_feasible
from foamopt.optimise.penalty import Penalised
from foamopt.optimise.problem import FEASIBILITY, Limit, Physics, Problem, Side, grayness_names
from foamopt.results.case_record import cost_names
from foamopt.search.local_search import Rank
from foamopt.search.stages import Stage


class Formulation:
    def __init__(
        self, case: Case, settings: Optimisation, space: DesignSpace, offsets: Mapping[str, float]
    ) -> None:
        """`offsets` are what an infinitely fine mesh would add to the constraints' values."""
        self.settings, self._offsets = settings, offsets
        self.variables = Variables(space, len(settings.materials))
        if not self.variables.size:
            raise CaseError(
                "system/flowDict: layout: every design cell touches a fixed region, so there is nothing to "
                "optimise. Fix less of the layout, or refine domain.cells."
            )
        self._load_cases = [load_case.name for load_case in case.load_cases]
        by_name = {material.name: material for material in case.materials}
        placed = [by_name[name] for name in settings.materials]
        self.conductivities = np.array([np.mean(material.conductivity_xyz) for material in placed])
        prices = np.array([by_name[name].cost for name in space.materials])
        slope = (space.volume * self.variables.free)[..., None] * prices * 2 ** len(case.domain.symmetry)
        self._costs = dict.fromkeys(cost_names(case), slope)
        self.volumes = volumes_of(
            self.variables, settings, prices if set(self._costs) - {"objective"} else None
        )
        self._rows = linear_rows(self.variables, self.volumes.exact, settings.slope, self.volumes.ranges)
        self._filter = Filter(self.variables, settings.feature_size)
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
                    inwards = max(limit.factor * self._offsets.get(name, 0), 0)
                    limit = replace(limit, bound=bound - inwards / limit.factor)
                    # A cost does not depend on the time steps, and a budget may be spent to the last.
                    is_cost = constraint.function.type == "cost"
                    margin = 2 * FEASIBILITY * (not is_cost) + tightening.get(limit.key, 0)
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
        if stage.contrast_power:
            physics = self._penalised(stage, physics)
        return Problem(physics, self.variables, self._rows, self.sign * scale, limits, penalty, projection)

    def start(self, density: Floats) -> Floats:
        """Variables near a density that meet the linear rows."""
        x, slope = self.variables.of(density), self.settings.slope
        return nearest_feasible(self.variables, self._rows, spread(self.variables, slope, x) if slope else x)

    def solved_density(self, stage: Stage, x: Floats, physics: Physics) -> Floats:
        density, projection = self.variables.density(x), self._projection(stage)
        density = projection(density)[0] if projection else density
        return self._penalised(stage, physics).solved_density(density) if stage.contrast_power else density

    def round(self, density: Floats) -> Floats:
        fractions = self.volumes.targets(density)
        if self.settings.feature_size is None:
            return round_design(self.variables, density, fractions)
        preference = self.variables.shares(density) + 1e-3 * self.variables.attachment()
        return round_to_blocks(self.variables, preference, fractions, self.settings.feature_size)

    def rank(self, design: Solved, reference: Mapping[str, float]) -> Rank:
        values = design["values"]
        excesses = (limit.excess(values[limit.name]) for limit in self.flow_limits(reference, {}))
        return (
            sum(map(abs, self.volumes.missed(design["density"]).values())),
            sum(excess for excess in excesses if excess > 1e-9),
            self.sign * values["objective"],
        )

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
        if stage.sharpness is None:
            return None
        return Projection(
            self.variables, self._filter, stage.sharpness, self.volumes.exact, list(self.volumes.ranges)
        )

    def _penalised(self, stage: Stage, physics: Physics) -> Penalised:
        weights = (self.conductivities.min() / self.conductivities) ** stage.contrast_power
        return Penalised(physics, self.variables, weights, self._costs)
