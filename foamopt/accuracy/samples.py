"""The values of some designs on several discretisations, and the estimates that follow."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from foamopt.accuracy.doubts import MOVED
from foamopt.accuracy.extrapolation import LARGEST_CHANGE, Limit, from_halvings, from_three_meshes
from foamopt.results.converged import Converged, Estimate
from foamopt.results.verification_file import relative_gain

Sample = Sequence[Mapping[str, float]]  # each design's values; the last design is the result
TIME, MESH = "time", "mesh"

# The errors of two designs partly cancel in their gain, and on two meshes they may seem to cancel wholly.
# At least this share is left, and more where a figure's own error is above the second.
_UNCANCELLED, _COARSE = 0.42, 0.05
_SOLVER_ERROR = 1e-6


@dataclass(frozen=True)
class Samples:
    base: Sample
    # By what was halved: x, y or z, the whole mesh, or the time steps.
    changes: Mapping[str, Sample]
    finest: tuple[int, Sample] | None = None  # a third mesh beyond the halved one, with its factor
    bounds: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    scatter: Sample = ()  # on the base mesh

    def joined(self, later: "Samples") -> "Samples":
        """Add the samples of further designs on the same discretisations."""
        return Samples(
            [*self.base, *later.base],
            {name: [*change, *later.changes[name]] for name, change in self.changes.items()},
            self.finest and later.finest and (self.finest[0], [*self.finest[1], *later.finest[1]]),
            self.bounds,
            [*self.scatter, *later.scatter],
        )

    def scatter_of(self, name: str, design: int = -1) -> float:
        """What is left of it; it falls with the size of the finest cells."""
        on_base = self.scatter[design].get(name, 0) if self.scatter else 0
        return on_base * 2 / self.finest[0] if self.finest else on_base

    def is_unresolved(self, design: int = -1) -> bool:
        """Whether the last halvings changed the liquid that moves by too much."""
        changes = {name: change[design].get(MOVED, 0) for name, change in self.changes.items()}
        moved = max(one.get(MOVED, 0) for one in self.base)
        if self.finest:
            halved = self.base[design].get(MOVED, 0) + changes[MESH]
            changes[MESH], moved = self.finest[1][design].get(MOVED, 0) - halved, max(moved, halved)
        return sum(map(abs, changes.values())) > LARGEST_CHANGE * moved

    def size(self, name: str) -> float:
        values = (*(design[name] for design in self.base), *self.bounds.get(name, {}).values())
        return max(map(abs, values))

    def of(self, name: str, design: int = -1) -> Limit | None:
        scatter = self.scatter_of(name, design)
        limit = self._limit(lambda sample: sample[design][name], self.size(name), scatter)
        return None if limit and limit.error and self.is_unresolved(design) else limit

    def converged(self, sense: str | None) -> Converged:
        """For a reference and a discrete design."""
        reference, discrete = self.of("objective", 0), self.of("objective", 1)
        return Converged(
            reference=as_estimate(reference),
            discrete=as_estimate(discrete),
            gain=as_estimate(self._gain(reference, discrete, sense)),
            constraints={name: as_estimate(self.of(name)) for name in self.bounds},
        )

    def _gain(self, reference: Limit | None, discrete: Limit | None, sense: str | None) -> Limit | None:
        if not (reference and discrete and self.base[0]["objective"]):
            return None
        if (gain := relative_gain(reference.value, discrete.value, sense)) is None:
            return None
        ratio, scale = discrete.value / reference.value, abs(reference.value)
        apart = (discrete.error + abs(ratio) * reference.error) / scale
        # The ratio's change to first order, which needs no division by each mesh's reference.
        scatter = math.hypot(self.scatter_of("objective", 1), ratio * self.scatter_of("objective", 0)) / scale
        joint = self._limit(
            lambda s: (s[1]["objective"] - ratio * s[0]["objective"]) / scale, 1 + abs(ratio), scatter
        )
        coarseness = max(1, reference.error / scale / _COARSE)
        # Designs that are all but alike do have the same error.
        least = _UNCANCELLED * coarseness * min(1, 30 * abs(gain)) * apart
        return Limit(gain, min(apart, max(joint.error, least)) if joint else apart)

    def _limit(self, pick: Callable[[Sample], float], size: float, scatter: float) -> Limit | None:
        value = pick(self.base)
        changes = {direction: pick(change) for direction, change in self.changes.items()}
        spatial: Limit | None = Limit(value, 0)
        if self.finest:
            factor, finest = self.finest
            values = [value, value + changes.pop(MESH), pick(finest)]
            spatial = from_three_meshes(values, factor, size, 2 * scatter)
        if spatial is None or (whole := from_halvings(spatial.value, list(changes.values()), size)) is None:
            return None
        error = whole.error + spatial.error + scatter
        # A cost does not change at all, and needs no solver.
        return Limit(whole.value, error + _SOLVER_ERROR * size if error > 1e-12 * size else 0)


def difference(after: Sample, before: Sample, share: float = 1) -> Sample:
    return [{name: share * (a[name] - b[name]) for name in b} for a, b in zip(after, before, strict=True)]


def as_estimate(limit: Limit | None) -> Estimate:
    return Estimate(value=limit.value, error=limit.error) if limit else Estimate(value=None, error=None)
