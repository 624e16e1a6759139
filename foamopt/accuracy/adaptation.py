"""Chooses the next mesh: the fewest cells that should bring every error within the target."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from foamopt.accuracy.discretisation import Discretisation
from foamopt.accuracy.probe import Probe
from foamopt.accuracy.samples import MESH, TIME, Sample, Samples
from foamopt.arrays import Floats
from foamopt.case.model import AXES, Case
from foamopt.cluster.allocation import available_memory
from foamopt.evaluator import BYTES_PER_CELL

log = logging.getLogger("foamopt")

MOST_LEVELS = 7
_AIM = 0.8  # of the target, so that one step is usually enough
_MOST_GROWTH = 6  # in one step, as the prediction is only of first order
_LEAST_GROWTH = 1.05
_MINOR = 0.15  # of the target; a smaller error is neither refined nor measured again


@dataclass(frozen=True)
class Adaptation:
    case: Case  # as its user gave it
    now: Discretisation
    probe: Probe
    samples: Samples
    sizes: Mapping[str, float]  # what each function's error is a share of
    target: float

    @property
    def error(self) -> float:
        """The largest error of a converged figure, as a share."""
        return float(np.sum([self._errors(one) for one in self.samples.changes], axis=0).max())

    def next(self) -> Discretisation | None:
        """None if the memory allows nothing finer."""
        # The estimate on the next mesh needs that mesh halved as well.
        is_own = self.case.has_own_mesh
        cells = self.probe.cells * len(self.case.load_cases) * (9 if is_own else 3)
        room = available_memory() / (BYTES_PER_CELL * cells)
        time, chosen = self._errors(TIME), self.now
        if time.max() > 2 * _MINOR * self.target:
            time, chosen = time / 3, replace(chosen, step_halvings=chosen.step_halvings + 1)
        allowed = np.maximum(_AIM * self.target - time, self.target / 2)
        if not is_own:
            chosen = replace(chosen, splits=self._splits(allowed, min(room, _MOST_GROWTH)))
        elif room > 8 and np.any(self._errors(MESH) > allowed):
            chosen = replace(chosen, halvings=chosen.halvings + 1)
        return None if chosen == self.now else chosen

    def still_known(self, chosen: Discretisation) -> dict[str, Sample]:
        """The minor changes that the next discretisation leaves as they are."""
        before, after = self.now.splits_of(self.case), chosen.splits_of(self.case)
        same = {axis for axis, old, new in zip(AXES, before, after, strict=True) if old == new}
        same |= {TIME} if chosen.step_halvings == self.now.step_halvings else set()
        return {
            direction: change
            for direction, change in self.samples.changes.items()
            if direction in same and self._errors(direction).max() < _MINOR * self.target
        }

    def _errors(self, direction: str) -> Floats:
        change, scatter = self.samples.changes[direction][-1], self.samples.scatter_of
        errors = {name: abs(change[name]) + (direction == MESH) * scatter(name) for name in self.sizes}
        return np.array([errors[name] / size if size else 0 for name, size in self.sizes.items()])

    def _splits(self, allowed: Floats, growth: float) -> list[list[int]]:
        """Split one layer after another, each time the one that gains most for the cells that it adds."""
        domain = self.case.domain
        old = [np.array(splits) for splits in self.now.splits_of(self.case)]
        new = [splits.copy() for splits in old]
        located = {
            AXES.index(axis): self._errors(axis)[:, None] * [shares[name] for name in self.sizes]
            for axis, shares in self.probe.layer_shares.items()
        }
        rest = sum(
            self._errors(axis)
            for axis in self.samples.changes
            if axis not in (TIME, *self.probe.layer_shares)
        )
        grown = 1.0
        while located:
            left = {axis: errors * old[axis] / new[axis] for axis, errors in located.items()}
            excess = np.maximum(rest + sum(errors.sum(axis=1) for errors in left.values()) - allowed, 0)
            added = {
                axis: np.divide(domain.mesh_cells[axis], new[axis] @ domain.mesh_cells[axis]) for axis in left
            }
            merits = {axis: excess @ left[axis] / (new[axis] + 1) / added[axis] for axis in left}
            axis = max(merits, key=lambda axis: merits[axis].max())
            layer = int(merits[axis].argmax())
            layers = list({layer, len(new[axis]) - 1 - layer} if axis in domain.symmetry else {layer})
            more = grown * (1 + added[axis][layers].sum())
            if merits[axis].max() <= 0 or more > growth:
                break
            grown = more
            new[axis][layers] += 1
        is_worth_it = grown > _LEAST_GROWTH or (grown > 1 and not excess.any())
        return [splits.tolist() for splits in new] if is_worth_it else self.now.splits


def warn_if_short(error: float, target: float, *, out_of_memory: bool) -> None:
    if error > target:
        cause = "a finer mesh would not fit into the memory" if out_of_memory else "refining gains too little"
        log.warning(
            "the errors are up to %.2g%%, and not the %.2g%% asked for: %s.", 100 * error, 100 * target, cause
        )


def announce_series(case: Case) -> None:
    if named := {flow.numerics.face_conductivity for flow in case.load_cases} - {"series"}:
        log.warning(
            "accuracy needs consistent faces, so series takes the place of %s.", " and ".join(sorted(named))
        )
