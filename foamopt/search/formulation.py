"""A case's optimisation as the problem of each stage, and the rounding and ranking of its results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Optimisation
from foamopt.design.features import block_cells, round_to_blocks, thin_cells
from foamopt.design.grayness import automatic_bounds, grayness
from foamopt.design.projection import Filter, Projection, PullBack
from foamopt.design.rounding import round_design
from foamopt.design.rows import linear_rows
from foamopt.design.space import DesignSpace
from foamopt.design.spreading import spread
from foamopt.design.symmetry import Symmetry, symmetrised
from foamopt.design.variables import Variables
from foamopt.design.volumes import volumes_of
from foamopt.errors import CaseError
from foamopt.optimise.feasible import nearest_feasible
from foamopt.optimise.penalty import Penalised
from foamopt.optimise.problem import (
    ATTACHMENT,
    FEASIBILITY,
    Limit,
    Physics,
    Problem,
    Realisation,
    Side,
    grayness_names,
)
from foamopt.search.parameters import TUNING
from foamopt.search.stages import Stage

Rank = tuple[float, float, float]  # less is better: the volumes' error, the bounds' violation, the objective


class Formulation:
    def __init__(
        self,
        settings: Optimisation,
        space: DesignSpace,
        conductivities: Floats,
        prices: Floats | None = None,
        load_cases: Sequence[str] = ("",),
        offsets: Mapping[str, float] | None = None,
    ) -> None:
        """Pose the problem on a space whose first materials are those of `settings`, in their order.

        `conductivities` are of those, and `prices` of all, for a unit of the space's volume with its images.
        `offsets` are what an infinitely fine mesh would add to the constraints' values.
        """
        self.settings, self._load_cases, self._offsets = settings, load_cases, offsets or {}
        self.variables = Variables(space, len(settings.materials))
        if not self.variables.size:
            raise CaseError(
                "system/flowDict: layout: every design cell touches a fixed region, so there is nothing to "
                "optimise. Fix less of the layout, or refine domain.cells."
            )
        self.conductivities, self.contrast = (
            conductivities,
            float(conductivities.max() / conductivities.min()),
        )
        slope = (space.volume * self.variables.free)[..., None] * (0 if prices is None else prices)
        self.costs = {one.name: slope for one in settings.functions if one.type == "cost"}
        self.volumes = volumes_of(
            self.variables, settings, prices if set(self.costs) - {"objective"} else None
        )
        self._rows = linear_rows(self.variables, self.volumes.exact, settings.slope, self.volumes.ranges)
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

    def problem(
        self,
        stage: Stage,
        physics: Physics,
        scale: float,
        limits: Sequence[Limit],
        symmetries: Sequence[Symmetry] = (),
    ) -> Problem:
        return Problem(
            self._penalised(stage, physics),
            self.variables,
            self._rows,
            self.sign * scale,
            limits,
            stage.gray_penalty,
            self._projection(stage, symmetries if stage.is_symmetric else ()),
            # A start that owes nothing to the layout is drawn to it only where nothing else matters.
            attachment=ATTACHMENT / 10 if stage.is_gentle else ATTACHMENT,
            first_move=TUNING.first_move if stage.is_gentle else None,
        )

    def whole_cell_problem(self, physics: Physics, scale: float, reference: Mapping[str, float]) -> Problem:
        limits = [replace(limit, margin=0) for limit in self.flow_limits(reference, {})]
        return Problem(physics, self.variables, self._rows, self.sign * scale, limits, attachment=0)

    def uniform(self, amounts: Floats) -> Floats:
        """Spread these amounts evenly, with a little of every material as far as the volumes allow."""
        variables, shares = self.variables, amounts / amounts.sum()
        for evenness in (*(0.2 * 0.5 ** np.arange(8)), 0):
            even = shares + evenness * (1 / len(shares) - shares)
            density = variables.spread(np.tile(even, (len(variables.weights), 1)))
            if all(rows.violation(variables.of(density)) < 1e-7 for rows in self._rows):
                break
        return density

    def amounts(self, density: Floats) -> Floats:
        """Return the share of the domain that each placed material fills in the free cells."""
        return np.asarray(self.variables.weights @ self.variables.shares(density))

    def relative_grayness(self, density: Floats) -> float:
        """Compare the grayest material with a uniform mixture of the same amounts, which gives 1."""
        amounts, room = self.amounts(density), self.variables.weights.sum()
        uniform = 4 * amounts * (1 - amounts / room)
        # What amounts to less than a cell cannot but be gray.
        least = 8 * self.variables.weights.max()
        return float(
            (grayness(self.variables, self.variables.shares(density)) / np.maximum(uniform, least)).max()
        )

    def start(self, density: Floats) -> Floats:
        """Variables near a density that meet the linear rows."""
        x, slope = self.variables.of(density), self.settings.slope
        return nearest_feasible(self.variables, self._rows, spread(self.variables, slope, x) if slope else x)

    def round(self, density: Floats) -> Floats:
        fractions = self.volumes.targets(density)
        if self.settings.feature_size is None:
            return round_design(self.variables, density, fractions)
        preference = self.variables.shares(density) + 1e-3 * self.variables.attachment()
        return round_to_blocks(self.variables, preference, fractions, self.settings.feature_size)

    def rank(self, density: Floats, values: Mapping[str, float], reference: Mapping[str, float]) -> Rank:
        excesses = (limit.excess(values[limit.name]) for limit in self.flow_limits(reference, {}))
        return (
            sum(map(abs, self.volumes.missed(density).values())),
            # A `min` can be missed by its own size at most, so no `max` may count for more.
            sum(excess / (1 + excess) for excess in excesses if excess > 1e-9),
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

    def _projection(self, stage: Stage, symmetries: Sequence[Symmetry]) -> Realisation | None:
        variables, volumes = self.variables, self.volumes

        def make_symmetric(density: Floats) -> tuple[Floats, PullBack]:
            def pull_back(by_share: Floats) -> Floats:
                return variables.shares(symmetrised(variables.spread(by_share), symmetries))

            return symmetrised(density, symmetries), pull_back

        maps: list[Realisation] = [make_symmetric] if symmetries else []
        if stage.sharpness:
            blur = Filter(variables, self.settings.feature_size, stage.filter_cells)
            maps.append(Projection(variables, blur, stage.sharpness, volumes.exact, list(volumes.ranges)))
        return partial(_in_turn, maps) if maps else None

    def _penalised(self, stage: Stage, physics: Physics) -> Physics:
        if stage.exponent == stage.ratio == 1:
            return physics
        return Penalised(
            physics, self.variables, self.conductivities, stage.exponent, stage.ratio, self.costs
        )


def _in_turn(maps: Sequence[Realisation], density: Floats) -> tuple[Floats, PullBack]:
    pull_backs = []
    for one in maps:
        density, pull_back = one(density)
        pull_backs.append(pull_back)
    return density, lambda by_share: reduce(lambda gradient, back: back(gradient), pull_backs[::-1], by_share)
