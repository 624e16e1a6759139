"""Improves a discrete design by whole cells. The gradient proposes, and a solve decides."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.design.rows import neighbours
from foamopt.optimise.problem import Problem
from foamopt.search.cell_changes import Change, choose_changes, effects_of

Rank = tuple[float, float, float]  # less is better: the volumes' error, the bounds' violation, the objective

_NOTHING = 1e-4  # of the objective's scale: a stray cell that gives no more is idle
_LEAST_GAIN = 1e-6
_SHIELDING = 0.5  # of a cell in a uniform plane
_COMPACTNESS = 1e-3  # the cost of a face between two materials, against a mean cell's share of the scale


@dataclass
class CellSearch:
    problem: Problem  # whose physics solves no design twice
    rank: Callable[[Floats], Rank]
    fit: Callable[[Floats], Floats]  # a rounding, which restores the volumes
    budget: int  # of designs
    patience: int  # the failures in a row that end it
    shifts: bool = False
    conductivities: Floats | None = None  # to allow for contrast, where it is the flow that counts
    _seen: set[bytes] = field(default_factory=set)

    def improve(self, design: Floats) -> Floats:
        size = 4
        while len(self._seen) < self.budget:
            if (better := self._exchange(design, size)) is not None:
                design, size = better[0], min(2 * better[1], 24)
            elif self.shifts and (shifted := self._first_better(design, self._shifts(design))) is not None:
                design = shifted
            else:
                break
        return design

    def tidy(self, design: Floats) -> Floats:
        """Without the lone cells that do nothing."""
        for _ in range(4):
            labels = self._labels(design)
            beside = self._beside(labels)
            lone = np.flatnonzero((beside[np.arange(len(labels)), labels] == 0) & (beside.sum(axis=1) > 1))
            if not len(lone):
                break
            effects = self._effects(design)
            worth = np.where(beside[lone] > 0, effects[0, lone], np.inf).min(axis=1)
            idle = lone[np.argsort(worth)][: int((worth < 2 * _NOTHING).sum())].tolist()
            effects[0] = np.abs(effects[0])
            # A lone cell is no company for another.
            barred = self._beside(labels, leaving_out=lone) == 0
            *sound, objective = self.rank(design)
            while idle:
                tidied, change = self._changed(design, effects, barred, forced=idle)
                if change and self.rank(tidied) <= (*sound, objective + _NOTHING * abs(self.problem.scale)):
                    design = tidied
                    break
                idle = idle[: len(idle) // 2]
            else:
                break
        return design

    def _exchange(self, design: Floats, size: int) -> tuple[Floats, int] | None:
        """A better design, and the cells that changed. After a failure fewer change, down to a pair."""
        effects, tried = self._effects(design), set[Change]()
        none = np.full(effects.shape[1:], False)
        for _ in range(self.patience):
            trial, change = self._changed(design, effects, none, count=(1, size), tried=tried)
            if not change or len(self._seen) >= self.budget:
                break
            if self._first_better(design, iter([trial])) is not None:
                return trial, len(change)
            tried.add(change)
            size = max(len(change) // 2, 2)
            self._learn(effects, design, trial, change)
        return None

    def _learn(self, effects: Floats, design: Floats, trial: Floats, change: Change) -> None:
        """Correct the effects of a failed change to what it really did, so that the next try is another."""
        if math.isinf(self.rank(trial)[-1]):
            return
        before, after = (self.problem.evaluate(self.problem.variables.of(one)) for one in (design, trial))
        real = np.append(after.objective - before.objective, after.constraints - before.constraints)
        cells, materials = np.array(sorted(change)).T
        parts = effects[:, cells, materials]
        shares = np.abs(parts) + 1e-12
        missed = real - parts.sum(axis=1)
        effects[:, cells, materials] += (missed / shares.sum(axis=1))[:, None] * shares

    def _shifts(self, design: Floats) -> Iterator[Floats]:
        """The whole design moved by one cell, which no few exchanges can do."""
        variables = self.problem.variables
        for axis, cells in enumerate(design.shape[:3]):
            for step in (1, -1) if cells > 1 else ():
                source = np.clip(np.arange(cells) + step, 0, cells - 1)
                moved = np.where(
                    np.take(variables.free, source, axis)[..., None], np.take(design, source, axis), design
                )
                yield self.fit(variables.spread(variables.shares(0.9 * moved + 0.1 * design)))

    def _first_better(self, design: Floats, trials: Iterator[Floats]) -> Floats | None:
        *sound, objective = self.rank(design)
        for trial in trials:
            if len(self._seen) >= self.budget:
                break
            self._seen.add(self._labels(trial).tobytes())
            if self.rank(trial) < (*sound, objective - _LEAST_GAIN * abs(self.problem.scale)):
                return trial
        return None

    def _labels(self, design: Floats) -> Indices:
        return np.asarray(self.problem.variables.shares(design).argmax(axis=1))

    def _beside(self, labels: Indices, leaving_out: Indices | None = None) -> Floats:
        """For each free cell, its neighbours of each material."""
        variables = self.problem.variables
        own = np.eye(variables.placed)[labels]
        if leaving_out is not None:
            own[leaving_out] = 0
        counts = np.zeros_like(own)
        first, second = neighbours(variables)
        np.add.at(counts, first, own[second])
        np.add.at(counts, second, own[first])
        return counts

    def _effects(self, design: Floats) -> Floats:
        problem, labels = self.problem, self._labels(design)
        effects = effects_of(problem.jacobian(problem.evaluate(problem.variables.of(design))), labels)
        if self.conductivities is not None:
            # A cell that conducts far better than its neighbours carries no more than they can bring it.
            ratios = self.conductivities / self.conductivities[labels, None]
            effects /= 1 + _SHIELDING * (ratios - 1)
        beside = self._beside(labels)
        added_faces = beside[np.arange(len(labels)), labels, None] - beside
        effects[0] += _COMPACTNESS * problem.variables.weights.mean() * added_faces
        return effects

    def _changed(self, design: Floats, effects: Floats, barred: Mask, **terms: Any) -> tuple[Floats, Change]:
        problem, labels = self.problem, self._labels(design)
        point = problem.evaluate(problem.variables.of(design))
        cells, materials = choose_changes(problem, point, effects, barred, **terms)
        labels[cells] = materials
        changed = design.copy()
        changed[problem.variables.free] = np.eye(design.shape[-1])[labels]
        return changed, frozenset(zip(cells.tolist(), materials.tolist(), strict=True))
