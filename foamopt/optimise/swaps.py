"""Brings a discrete design inside its constraints by changing the material of a few whole cells."""

import itertools
from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.errors import SolverError
from foamopt.optimise.optimiser import MAX_FAILURES, Memory, Monitor, Outcome
from foamopt.optimise.problem import FEASIBILITY, Point, Problem

_TRACE = 0.05  # a smaller share does not count as having a material
_SHORTLIST = 15  # cells for each pair of materials and each function
_VIOLATION_COST = 1e4


@dataclass(frozen=True)
class Swaps:
    """Each step is a small integer programme, and is kept only if its solve bears it out.

    The gradient in a pure cell says little about a change of the whole cell, often not even its sign.
    So the steps use the gradients of a mixed design, and first try the materials that a cell had there.
    """

    mixed: Floats  # the variables of that design
    name = "swaps"
    version = "HiGHS"

    def minimise(self, problem: Problem, start: Floats, memory: Memory, monitor: Monitor) -> Outcome:
        variables = problem.variables
        absent = variables.shares(variables.density(self.mixed)) < _TRACE
        if "jacobian" not in memory:
            memory["jacobian"] = problem.jacobian(problem.evaluate(self.mixed))
            memory["barred"] = np.full(absent.shape, False)
        point = problem.evaluate(memory.get("x", start))
        failures = 0
        while point.violation > FEASIBILITY:
            labels = variables.shares(point.density).argmax(1)
            for excluded in (memory["barred"] | absent, memory["barred"]):
                cells, materials = _choose(problem, point, memory["jacobian"], labels, excluded)
                if len(cells):
                    break
            else:
                return Outcome(point, "infeasible")
            if not monitor.allows_another():
                return Outcome(point, "stopped")
            # Whatever comes of it, this step is neither tried again nor undone.
            barred = memory["barred"] = memory["barred"].copy()
            barred[cells, labels[cells]] = barred[cells, materials] = True
            labels[cells] = materials
            try:
                trial = problem.evaluate(np.eye(variables.placed)[labels, :-1].ravel())
            except SolverError as error:
                monitor.failed(error)
                if (failures := failures + 1) == MAX_FAILURES:
                    raise
                continue
            if accepted := _total_violation(trial) < _total_violation(point):
                point = trial
            memory["x"], failures = point.x, 0
            monitor.solved(trial, accepted=accepted)
        return Outcome(point, "converged")

    def carry_over(self, memory: Memory) -> Memory:
        return {name: memory[name] for name in ("jacobian", "barred")}


def _total_violation(point: Point) -> float:
    return float(np.maximum(point.constraints, 0).sum())


def _choose(
    problem: Problem, point: Point, jacobian: Floats, labels: Indices, barred: Mask
) -> tuple[Indices, Indices]:
    """The cells and new materials that meet the linearised constraints and disturb the objective least."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    effects = _effects(jacobian, labels)
    # Over a whole cell, a gain that the gradient promises is as likely to be a loss.
    effects[0] = np.abs(effects[0])
    cells, materials = _shortlist(effects, labels, barred)
    count, limits = len(cells), len(problem.limits)

    def rows(matrix: Floats, lower: Floats | float, upper: Floats | float) -> LinearConstraint:
        return LinearConstraint(np.pad(matrix, ((0, 0), (0, count + limits - matrix.shape[1]))), lower, upper)

    constraints = [
        rows(np.hstack([effects[1:, cells, materials], -np.eye(limits)]), -np.inf, -point.constraints),
        rows(np.equal.outer(np.unique(cells), cells).astype(float), 0, 1),
    ]
    weights = problem.variables.weights
    slack = np.ptp(weights) / weights.mean() / 2 + 1e-6  # unequal cells cannot be exchanged exactly
    for volumes in (group for group in problem.rows if group.name == "volume"):
        missing = volumes.lower - volumes.matrix @ point.x
        changes = _effects(volumes.matrix.toarray(), labels)[:, cells, materials]
        constraints.append(rows(changes, np.minimum(missing - slack, 0), np.maximum(missing + slack, 0)))
    found = milp(
        np.concatenate([effects[0, cells, materials], np.full(limits, _VIOLATION_COST)]) / weights.mean(),
        integrality=np.arange(count + limits) < count,
        bounds=Bounds(0, np.concatenate([np.ones(count), np.full(limits, np.inf)])),
        constraints=constraints,
        options={"node_limit": 200, "mip_rel_gap": 0.05},
    )
    chosen = np.full(count, False) if found.x is None else found.x[:count] > 0.5
    return cells[chosen], materials[chosen]


def _effects(gradients: Floats, labels: Indices) -> Floats:
    """By function, cell and material: the first-order change if that cell took that material."""
    by_share = np.pad(gradients.reshape(len(gradients), len(labels), -1), ((0, 0), (0, 0), (0, 1)))
    return np.asarray(by_share - by_share[:, np.arange(len(labels)), labels, None])


def _shortlist(effects: Floats, labels: Indices, barred: Mask) -> tuple[Indices, Indices]:
    """The changes that are best for some function, among those from one material to another."""
    listed = np.full(barred.shape, False)
    for old, new in itertools.permutations(range(barred.shape[1]), 2):
        cells = np.flatnonzero((labels == old) & ~barred[:, new])
        best = np.argsort(effects[:, cells, new], axis=1, kind="stable")[:, :_SHORTLIST]
        listed[cells[best], new] = True
    cells, materials = np.nonzero(listed)
    return cells, materials
