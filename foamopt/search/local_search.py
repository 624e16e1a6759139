"""Improves a discrete design by whole cells. The gradient proposes, and a solve decides."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.design.rows import neighbours
from foamopt.optimise.problem import objective_scale
from foamopt.search.candidates import Candidates
from foamopt.search.cell_changes import Change, choose_changes, effects_of
from foamopt.search.formulation import Formulation
from foamopt.search.parameters import TUNING


class LocalSearch:
    """It tries at most `budget` designs, and ends after `patience` failures in a row."""

    def __init__(
        self,
        formulation: Formulation,
        candidates: Candidates,
        reference: Mapping[str, float],
        design: Floats,
        budget: int,
        patience: int,
        is_thorough: bool,
    ) -> None:
        value, gradient = candidates.values(design)["objective"], candidates.gradients(design)["objective"]
        scale = objective_scale(formulation.variables, value, gradient)
        self._problem = formulation.whole_cell_problem(candidates, scale, reference)
        self._rank, self._round = candidates.rank, formulation.round
        self._budget, self._patience, self._is_thorough = budget, patience, is_thorough
        # A cost has no use for the contrast.
        self._conductivities = formulation.conductivities if is_thorough and not formulation.costs else None
        self._seen: set[bytes] = set()

    def repair(self, design: Floats, mixed: Floats, gradients: Mapping[str, Floats]) -> Floats:
        """Bring a rounding inside its bounds, by the gradients of the mixed design that it came from.

        The gradient in a pure cell says little about a change of the whole cell, often not even its sign.
        The materials that a cell had in the mixed design are tried first.
        """
        variables, limits = self._problem.variables, self._problem.limits
        slopes = [
            gradients["objective"] / self._problem.scale,
            *(one.factor * gradients[one.name] for one in limits),
        ]
        jacobian = np.array([variables.pull_back(variables.shares(slope)) for slope in slopes])
        absent = variables.shares(mixed) < TUNING.trace
        barred = np.full(absent.shape, False)
        for _ in range(self._budget):
            if not self._rank(design)[1]:
                break
            labels = self._labels(design)
            effects = effects_of(jacobian, labels)
            # Over a whole cell, a gain that the gradient promises is as likely to be a loss.
            effects[0] = np.abs(effects[0])
            trial, change = self._changed(design, effects, barred | absent)
            if not change:
                trial, change = self._changed(design, effects, barred)
            if not change:
                break
            # Whatever comes of it, this step is neither tried again nor undone.
            for cell, material in change:
                barred[cell, [labels[cell], material]] = True
            if self._rank(trial)[:2] < self._rank(design)[:2]:
                design = trial
        return design

    def improve(self, design: Floats) -> Floats:
        size, trail = 4, [(0, self._rank(design))]
        while len(self._seen) < self._budget:
            if (better := self._exchange(design, size)) is not None:
                design, size = better[0], min(2 * better[1], TUNING.most_changed_cells)
            elif (
                self._is_thorough
                and (shifted := self._first_better(design, self._shifts(design))) is not None
            ):
                design = shifted
            else:
                break
            trail.append((len(self._seen), self._rank(design)))
            earlier = max(one for one in trail if one[0] <= max(len(self._seen) - 10, 0))[1]
            if self._is_thorough and earlier[-1] - trail[-1][1][-1] > TUNING.trials_pay * abs(
                self._problem.scale
            ):
                self._budget = max(self._budget, min(len(self._seen) + 10, TUNING.most_trials))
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
            idle = lone[np.argsort(worth)][: int((worth < 2 * TUNING.idle).sum())].tolist()
            effects[0] = np.abs(effects[0])
            # A lone cell is no company for another.
            barred = self._beside(labels, leaving_out=lone) == 0
            *sound, objective = self._rank(design)
            while idle:
                tidied, change = self._changed(design, effects, barred, forced=idle)
                if change and self._rank(tidied) <= (
                    *sound,
                    objective + TUNING.idle * abs(self._problem.scale),
                ):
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
        for _ in range(self._patience):
            trial, change = self._changed(design, effects, none, count=(1, size), tried=tried)
            if not change or len(self._seen) >= self._budget:
                break
            if self._first_better(design, iter([trial])) is not None:
                return trial, len(change)
            tried.add(change)
            size = max(len(change) // 2, 2)
            self._learn(effects, design, trial, change)
        return None

    def _learn(self, effects: Floats, design: Floats, trial: Floats, change: Change) -> None:
        """Correct the effects of a failed change to what it really did, so that the next try is another."""
        if math.isinf(self._rank(trial)[-1]):
            return
        before, after = (self._problem.evaluate(self._problem.variables.of(one)) for one in (design, trial))
        real = np.append(after.objective - before.objective, after.constraints - before.constraints)
        cells, materials = np.array(sorted(change)).T
        parts = effects[:, cells, materials]
        shares = np.abs(parts) + 1e-12
        missed = real - parts.sum(axis=1)
        effects[:, cells, materials] += (missed / shares.sum(axis=1))[:, None] * shares

    def _shifts(self, design: Floats) -> Iterator[Floats]:
        """The whole design moved by one cell, which no few exchanges can do."""
        variables = self._problem.variables
        for axis, cells in enumerate(design.shape[:3]):
            for step in (1, -1) if cells > 1 else ():
                source = np.clip(np.arange(cells) + step, 0, cells - 1)
                moved = np.where(
                    np.take(variables.free, source, axis)[..., None], np.take(design, source, axis), design
                )
                yield self._round(variables.spread(variables.shares(0.9 * moved + 0.1 * design)))

    def _first_better(self, design: Floats, trials: Iterator[Floats]) -> Floats | None:
        *sound, objective = self._rank(design)
        for trial in trials:
            if len(self._seen) >= self._budget:
                break
            self._seen.add(self._labels(trial).tobytes())
            if self._rank(trial) < (*sound, objective - TUNING.least_gain * abs(self._problem.scale)):
                return trial
        return None

    def _labels(self, design: Floats) -> Indices:
        return np.asarray(self._problem.variables.shares(design).argmax(axis=1))

    def _beside(self, labels: Indices, leaving_out: Indices | None = None) -> Floats:
        """For each free cell, its neighbours of each material."""
        variables = self._problem.variables
        own = np.eye(variables.placed)[labels]
        if leaving_out is not None:
            own[leaving_out] = 0
        counts = np.zeros_like(own)
        first, second = neighbours(variables)
        np.add.at(counts, first, own[second])
        np.add.at(counts, second, own[first])
        return counts

    def _effects(self, design: Floats) -> Floats:
        problem, labels = self._problem, self._labels(design)
        effects = effects_of(problem.jacobian(problem.evaluate(problem.variables.of(design))), labels)
        if self._conductivities is not None:
            # A cell that conducts far better than its neighbours carries no more than they can bring it.
            ratios = self._conductivities / self._conductivities[labels, None]
            effects /= 1 + TUNING.shielding * (ratios - 1)
        beside = self._beside(labels)
        added_faces = beside[np.arange(len(labels)), labels, None] - beside
        effects[0] += TUNING.compactness * problem.variables.weights.mean() * added_faces
        return effects

    def _changed(self, design: Floats, effects: Floats, barred: Mask, **terms: Any) -> tuple[Floats, Change]:
        problem, labels = self._problem, self._labels(design)
        point = problem.evaluate(problem.variables.of(design))
        cells, materials = choose_changes(problem, point, effects, barred, **terms)
        labels[cells] = materials
        changed = design.copy()
        changed[problem.variables.free] = np.eye(design.shape[-1])[labels]
        return changed, frozenset(zip(cells.tolist(), materials.tolist(), strict=True))
