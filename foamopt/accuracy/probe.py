"""Solves designs on a case's mesh, and again with the cells or the time steps halved."""

import shutil
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from foamopt.accuracy.discretisation import with_numerics, with_series
from foamopt.accuracy.doubts import scatter, with_moved
from foamopt.accuracy.samples import MESH, TIME, Sample, Samples, difference
from foamopt.arrays import Floats
from foamopt.case.model import AXES, Case
from foamopt.evaluator import Evaluation, Evaluator, workers_for
from foamopt.foam.refinement import refine, varying_axes
from foamopt.notices import quietly
from foamopt.results.case_record import constraint_bounds
from foamopt.side_by_side import side_by_side

_CHEAP_CELLS = 6000  # a solve of this size is mostly start-up, so a third mesh comes almost free
_FINEST = "finest"


@dataclass
class Probe:
    """One axis is halved at a time. That needs twice the cells, where all three at once need eight times."""

    case: Case
    designs: Sequence[Floats | None]  # None is the layout
    folder: Path
    cores: int | None
    locates: bool = False
    # If it locates: by axis and function, each design layer's part in the last design's error.
    layer_shares: dict[str, dict[str, Floats]] = field(default_factory=dict)
    cells: int = 0

    def sample(self, known: Mapping[str, Sample] | None = None) -> Samples:
        """The `known` changes are not measured again."""
        shutil.rmtree(self.folder, ignore_errors=True)  # a killed run may have left it
        with quietly():
            samples = self._sample(with_numerics(self.case, with_series), dict(known or {}))
        shutil.rmtree(self.folder, ignore_errors=True)
        return samples

    def _sample(self, case: Case, changes: dict[str, Sample]) -> Samples:
        with closing(Evaluator(case, self.folder, cores=self.cores)) as evaluator:
            self.cells = evaluator.cells
            solved = [evaluator.evaluate(design) for design in self.designs]
            base, stairs = list(map(with_moved, solved)), [scatter(evaluator, one) for one in solved]

        axes = varying_axes(case)
        is_cheap = self.cells * 4 ** len(axes) <= _CHEAP_CELLS and not self.locates
        if case.has_own_mesh or is_cheap:
            names = [MESH, *[_FINEST] * is_cheap]
        else:
            names = [AXES[axis] for axis in axes if AXES[axis] not in changes]
        # The slowest come first: thin layers that are halved, and then the steps.
        names = [*names[-1:], *[TIME] * (TIME not in changes), *names[:-1]]

        workers = workers_for(case, halved_cells(case, self.cells), self.cores)
        cores = self.cores if workers == 1 else 1
        found = side_by_side(lambda name: self._again(case, name, solved, cores), names, workers)
        finer = {name: sample for name, (sample, _) in zip(names, found, strict=True)}
        self.layer_shares |= {name: shares for name, (_, shares) in zip(names, found, strict=True) if shares}
        finest = (4, finer.pop(_FINEST)) if is_cheap else None
        changes |= {name: difference(sample, base) for name, sample in finer.items()}
        return Samples(base, changes, finest, constraint_bounds(case), stairs)

    def _again(
        self, case: Case, name: str, solved: list[Evaluation], cores: int | None
    ) -> tuple[Sample, dict[str, Floats]]:
        """Solve with only this one thing refined, and return the values and the layers' shares."""
        folder, axes = self.folder / name, [AXES.index(name)] if name in tuple(AXES) else []
        case = refine(case, {TIME: 1, _FINEST: 4}.get(name, 2), folder / "mesh", axes)
        with closing(Evaluator(case, folder, cores=cores)) as evaluator:
            again = [
                evaluator.evaluate(one.density, _halved(one.steps) if name == TIME else one.steps)
                for one in solved
            ]
            worths = evaluator.cell_worths(again[-1]) if self.locates and axes else {}
        shutil.rmtree(folder, ignore_errors=True)
        shares = {function: _unresolved(case, axes[0], *worth) for function, worth in worths.items()}
        return list(map(with_moved, again)), shares


def halved_cells(case: Case, cells: int) -> int:
    """Return the size of the largest mesh that the estimate for a large one needs."""
    return cells * (8 if case.has_own_mesh else 2)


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
