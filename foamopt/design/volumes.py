"""How much of each placed material a design must have, and may have."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Optimisation
from foamopt.design.variables import Variables
from foamopt.errors import CaseError

_WHERE = "system/optimisationDict: constraints.volume"


@dataclass(frozen=True)
class Volumes:
    """Fractions of the whole domain, by the index of a material."""

    variables: Variables
    exact: Mapping[int, float]
    ranges: Mapping[int, tuple[float, float]]
    prices: Floats | None = None  # where a cost is bounded

    def targets(self, density: Floats) -> dict[int, float]:
        """What a rounding of this density should hold: its own amounts, in whole cells within the bounds."""
        variables = self.variables
        fixed, cell = variables.fixed_fractions(), float(variables.weights.max())
        own = variables.space.fractions(density)
        loose = [m for m in range(variables.placed) if m not in self.exact]
        if not self.ranges and self.prices is None:
            return dict(self.exact)

        def within(material: int) -> float:
            low, high = (np.array(self.ranges.get(material, (0, 1))) - fixed[material]) / cell
            count = (own[material] - fixed[material]) / cell
            if np.ptp(variables.weights) > 1e-6 * cell:  # the rounding then misses by up to half a cell
                slack = min(0.5, (high - low) / 2)
                count = np.clip(count, low + slack * (low > 0), high - slack)
            else:
                count = math.floor(count + (0.5 if self.prices is None else 1e-3))
                count = min(max(count, math.ceil(low - 1e-6)), math.floor(high + 1e-6))
            return float(fixed[material] + cell * max(count, 0))

        def room(material: int) -> tuple[bool, float]:
            low, high = self.ranges.get(material, (-1, 2))
            if self.prices is not None:
                return material not in self.ranges, -self.prices[material]
            return material not in self.ranges, min(own[material] - low, high - own[material])

        # One material takes the rest: the cheapest, or else that which is least bound.
        return {**self.exact, **{m: within(m) for m in sorted(loose, key=room)[:-1]}}

    def missed(self, discrete: Floats) -> dict[str, float]:
        """By material, the error of each fraction that whole cells do not explain."""
        space, cell = self.variables.space, self.variables.weights.max()
        found = space.fractions(discrete).tolist()
        errors = {m: found[m] - fraction for m, fraction in self.exact.items()}
        errors = {m: error for m, error in errors.items() if abs(error) > (self.variables.placed - 1) * cell}
        for m, (low, high) in self.ranges.items():
            error = found[m] - min(max(found[m], low), high)
            if abs(error) > max(cell - (high - low), 0) + 1e-9:
                errors[m] = error
        return {space.materials[m]: error for m, error in errors.items()}


def volumes_of(variables: Variables, settings: Optimisation, prices: Floats | None) -> Volumes:
    """Checked against the room that there is."""
    space, volume = variables.space, settings.volume or {}
    if isinstance(volume, str):
        volume = dict(zip(space.materials, space.fractions(space.layout).tolist(), strict=True))
    exact = {m: volume[name] for m, name in enumerate(settings.materials) if name in volume}
    ranges = {settings.materials.index(name): both for name, both in (settings.volume_ranges or {}).items()}
    bounds = {m: (fraction, fraction) for m, fraction in exact.items()} | ranges

    fixed, room = variables.fixed_fractions(), float(variables.weights.sum())
    for material, (_, most) in bounds.items():
        if most < fixed[material] - 1e-9:
            raise CaseError(
                f"{_WHERE}: fixed regions alone hold {fixed[material]:.4g} of {space.materials[material]}, "
                f"more than its {most:.4g}. Raise the fraction, or fix less of the layout."
            )
    least, most = (sum(max(both[end] - fixed[m], 0) for m, both in bounds.items()) for end in (0, 1))
    if least > room + 1e-6 or (len(bounds) == variables.placed and most < room - 1e-6):
        raise CaseError(
            f"{_WHERE}: these fractions put {least if least > room else most:.6g} of the domain's volume "
            f"into the cells that may change, which make up {room:.6g} of it. Give fractions that fill them, "
            "or leave one out."
        )
    return Volumes(variables, exact, ranges, prices)
