"""Brings a discrete design inside its constraints by changing the material of a few whole cells."""

from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats
from foamopt.errors import SolverError
from foamopt.optimise.optimiser import MAX_FAILURES, Memory, Monitor, Outcome
from foamopt.optimise.problem import FEASIBILITY, Point, Problem
from foamopt.search.cell_changes import choose_changes, effects_of

_TRACE = 0.05  # a smaller share does not count as having a material


@dataclass(frozen=True)
class Swaps:
    """Each step is a small integer programme, and is kept only if its solve bears it out.

    The gradient in a pure cell says little about a change of the whole cell, often not even its sign.
    So the steps use the gradients of a mixed design, and first try the materials that a cell had there.
    """

    mixed: Floats  # the variables of that design
    name = "whole-cell swaps"
    version = "HiGHS"
    pace = 1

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
            effects = effects_of(memory["jacobian"], labels)
            # Over a whole cell, a gain that the gradient promises is as likely to be a loss.
            effects[0] = np.abs(effects[0])
            for excluded in (memory["barred"] | absent, memory["barred"]):
                cells, materials = choose_changes(problem, point, effects, excluded)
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
