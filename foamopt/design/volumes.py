"""How much of each placed material a design must have, and may have."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Optimisation
from foamopt.design.rounding import Targets, has_equal_cells, kept_fractions
from foamopt.design.variables import Variables
from foamopt.errors import CaseError

_WHERE = "system/optimisationDict: constraints.volume"
_TRACE = 1e-6  # of a cell


@dataclass(frozen=True)
class Volumes:
    """Fractions of the whole domain, by the index of a material."""

    variables: Variables
    exact: Mapping[int, float]
    ranges: Mapping[int, tuple[float, float]]
    prices: Floats | None = None  # where a cost is bounded

    def targets(self, density: Floats) -> Targets:
        """Return what a rounding of this density should hold: its own amounts, within the bounds."""
        variables, (low, high) = self.variables, self._limits
        is_exact = np.isin(np.arange(variables.placed), list(self.exact))
        own = variables.weights @ variables.shares(density) / self._cell
        own[list(self.exact)] = self._in_cells(self.exact)
        # Under a bound on the cost, what whole cells leave over goes to the cheapest material.
        dearness = np.zeros(len(own)) if self.prices is None else self.prices[: len(own)]
        step = 1 if has_equal_cells(variables) else 0
        counts = np.clip(np.floor(own + 1e-3) if step else own, low, high)
        if step:
            counts[is_exact] = np.clip(np.round(own), low, high)[is_exact]
        while abs(rest := self._room - counts.sum()) > _TRACE:
            sign = np.sign(rest)
            room = high - counts if rest > 0 else counts - low
            keys = sign * (counts - own), sign * dearness * ~is_exact, is_exact, room < _TRACE
            material = np.lexsort(keys)[0]
            counts[material] += sign * (
                step or min(abs(rest), room[material] if room[material] >= _TRACE else np.inf)
            )

        if self.prices is not None and not is_exact.all():
            is_dear = ~is_exact & (dearness > dearness[~is_exact].min())
            high = np.where(is_dear, np.minimum(high, np.maximum(counts, low + 1 - step)), high)
        held = range(len(own)) if self.ranges or self.prices is not None else self.exact
        fractions = kept_fractions(variables) + self._cell * counts
        return Targets({m: float(fractions[m]) for m in held}, low, high)

    def missed(self, discrete: Floats) -> dict[str, float]:
        """Return, by material, the error of each fraction that whole cells could have met more closely."""
        variables, (low, high) = self.variables, self._limits
        counts = variables.weights @ variables.shares(discrete) / self._cell
        found = kept_fractions(variables) + self._cell * counts
        return {
            variables.space.materials[m]: float(found[m] - np.clip(found[m], *bounds))
            for m, bounds in self.bounds.items()
            if not low[m] - _TRACE <= counts[m] <= high[m] + _TRACE
        }

    @property
    def bounds(self) -> dict[int, tuple[float, float]]:
        """The least and the most that was asked of each material; they are equal for an exact volume."""
        return {**{m: (fraction, fraction) for m, fraction in self.exact.items()}, **self.ranges}

    @property
    def _cell(self) -> float:
        return float(self.variables.weights.max())

    @property
    def _room(self) -> float:
        weights = self.variables.weights
        return float(len(weights) if has_equal_cells(self.variables) else weights.sum() / self._cell)

    def _in_cells(self, fractions: Mapping[int, float]) -> Floats:
        kept = kept_fractions(self.variables)
        return np.array([(fraction - kept[m]) / self._cell for m, fraction in fractions.items()])

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        """The least and the most of each material that the free cells may hold, in units of the largest."""
        placed, exact = self.variables.placed, list(self.exact)
        least, most = np.zeros(placed), np.full(placed, self._room)
        for end, counts in enumerate((least, most)):
            counts[list(self.bounds)] = self._in_cells({m: both[end] for m, both in self.bounds.items()})
        least, most = np.clip(least, 0, self._room), np.clip(most, 0, self._room)
        if not has_equal_cells(self.variables):
            # With no material to take the rest, this much may be unavoidable (Tijdeman 1980).
            slack = 1 - 1 / (2 * placed - 2) if len(self.bounds) == placed else 0.5
            least[exact] -= slack
            most[exact] += slack
            return np.maximum(least, 0), most

        # The nearest whole numbers need not sum to the cells that there are; then the next nearest serve.
        gives_way = np.ceil(least - _TRACE) > np.floor(most + _TRACE)
        for yielding in (gives_way, np.full(placed, True)):
            for slack in np.unique([0.5, *(least % 1), *(-most % 1)]):
                low = np.ceil(least - np.where(yielding, slack, 0) - _TRACE)
                high = np.floor(most + np.where(yielding, slack, 0) + _TRACE)
                if slack >= 0.5 and low.sum() <= self._room <= high.sum():
                    return low, high
        return np.floor(least), np.ceil(most)


def volumes_of(variables: Variables, settings: Optimisation, prices: Floats | None) -> Volumes:
    """Checked against the room that there is."""
    space, volume = variables.space, settings.volume or {}
    if isinstance(volume, str):
        volume = dict(zip(space.materials, space.fractions(space.layout).tolist(), strict=True))
    exact = {m: volume[name] for m, name in enumerate(settings.materials) if name in volume}
    ranges = {settings.materials.index(name): both for name, both in (settings.volume_ranges or {}).items()}
    volumes = Volumes(variables, exact, ranges, prices)
    bounds = volumes.bounds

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
    return volumes
