"""Solves designs on a case's mesh, and again with the cells or the time steps halved."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from foamopt.accuracy.discretisation import with_numerics, with_series
from foamopt.accuracy.doubts import scatter, with_moved
from foamopt.accuracy.samples import MESH, TIME, Sample, Samples, difference
from foamopt.arrays import Floats
from foamopt.case.model import AXES, Case
from foamopt.evaluator import Evaluation, Evaluator
from foamopt.foam.refinement import refine, varying_axes
from foamopt.notices import quietly
from foamopt.results.case_record import constraint_bounds

_CHEAP_CELLS = 6000  # a solve of this size is mostly start-up, so a third mesh comes almost free


@dataclass
class Probe:
    """One axis is halved at a time. That needs twice the cells, where all three at once need eight times."""

    case: Case
    designs: Sequence[Floats | None]  # None is the layout
    folder: Path
    cores: int
    locates: bool = False
    # If it locates: by axis and function, each design layer's part in the last design's error.
    layer_shares: dict[str, dict[str, Floats]] = field(default_factory=dict)
    cells: int = 0

    def sample(self, known: Mapping[str, Sample] | None = None) -> Samples:
        """The `known` changes are not measured again."""
        with quietly():
            samples = self._sample(with_numerics(self.case, with_series), dict(known or {}))
        shutil.rmtree(self.folder, ignore_errors=True)
        return samples

    def _sample(self, case: Case, changes: dict[str, Sample]) -> Samples:
        evaluator = self._on(case)
        self.cells = evaluator.cells
        solved = [evaluator.evaluate(design) for design in self.designs]
        base, stairs = list(map(with_moved, solved)), [scatter(evaluator, one) for one in solved]
        if TIME not in changes:
            finer = [with_moved(evaluator.evaluate(one.density, _halved(one.steps))) for one in solved]
            changes[TIME] = difference(finer, base)
        del evaluator

        axes, finest = varying_axes(case), None
        is_cheap = self.cells * 4 ** len(axes) <= _CHEAP_CELLS and not self.locates
        if case.has_own_mesh or is_cheap:
            changes[MESH] = difference(self._again(refine(case, 2, self.folder / "mesh"), solved), base)
            if is_cheap:
                finest = 4, self._again(refine(case, 4, self.folder / "finest"), solved)
        else:
            for axis in (axis for axis in axes if AXES[axis] not in changes):
                halved = refine(case, 2, self.folder, [axis])
                changes[AXES[axis]] = difference(self._again(halved, solved, axis), base)
        return Samples(base, changes, finest, constraint_bounds(case), stairs)

    def _on(self, case: Case) -> Evaluator:
        return Evaluator(case, self.folder, cores=self.cores)

    def _again(self, case: Case, solved: list[Evaluation], axis: int | None = None) -> Sample:
        """On the same time steps, so that only the mesh makes a difference."""
        evaluator = self._on(case)
        again = [evaluator.evaluate(one.density, one.steps) for one in solved]
        if self.locates and axis is not None:
            worths = evaluator.cell_worths(again[-1])
            self.layer_shares[AXES[axis]] = {
                name: _unresolved(case, axis, centres, worth) for name, (centres, worth) in worths.items()
            }
        return list(map(with_moved, again))


def _halved(steps: Mapping[str, Floats]) -> dict[str, Floats]:
    def halve(rows: Floats) -> Floats:
        phases, ends = rows.T
        starts = np.where(np.diff(phases, prepend=-1) == 0, np.roll(ends, 1), 0)
        return np.column_stack([np.repeat(phases, 2), np.column_stack([(starts + ends) / 2, ends]).ravel()])

    return {name: halve(rows) for name, rows in steps.items()}


def _unresolved(case: Case, axis: int, centres: Floats, worth: Floats) -> Floats:
    """By design layer: how unlike the two halves of each cell count for a function, by the adjoint."""
    domain = case.domain
    counts = np.array(domain.mesh_cells[axis])
    layers = np.repeat(np.arange(len(counts)), counts)
    faces = np.concatenate([[0], np.cumsum(1 / counts[layers])]) / len(counts)
    shares = (centres - domain.box.min) / np.subtract(domain.box.max, domain.box.min)
    planes = np.searchsorted(faces, shares[:, axis]) - 1

    places = np.rint(1e7 * shares + 0.123).astype(np.int64)
    places[:, axis] = planes // 2
    _, first, cells = np.unique(places, axis=0, return_index=True, return_inverse=True)
    gaps = np.abs(np.bincount(cells.ravel(), np.where(planes % 2, worth, -worth)))
    by_layer = np.bincount(layers[planes[first]], gaps, len(counts))
    # The solver sees the lower half of a mirrored domain.
    by_layer = by_layer + by_layer[::-1] if axis in domain.symmetry else by_layer
    return np.asarray(by_layer / by_layer.sum() if by_layer.any() else counts / counts.sum())
