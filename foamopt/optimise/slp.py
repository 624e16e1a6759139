"""Sequential linear programming with a move limit for each variable and an l1 merit function."""

from dataclasses import dataclass
from importlib import metadata

import numpy as np
from scipy import sparse

from foamopt.arrays import Floats
from foamopt.design.linear_programme import LinearProgramme
from foamopt.errors import OptimiserError, SolverError
from foamopt.optimise.feasible import stack
from foamopt.optimise.optimiser import MAX_FAILURES, Memory, Monitor, Outcome
from foamopt.optimise.problem import FEASIBILITY, Point, Problem

_GROWTH, _SHRINKAGE = 1.3, 0.5
_SMALLEST_MOVE = 1e-5
_GENTLE_RANGE = 6  # how far a move may outgrow the first, where the problem gives that
_MOST_VIOLATION = 0.1  # that a step may cause, whatever it gains
_ELASTIC_COSTS = (1e1, 1e2, 1e3, 1e5)  # of violating a linearised constraint, tried in turn


@dataclass(frozen=True)
class _Step:
    x: Floats
    weights: Floats  # of the constraints in the merit function
    gain: float  # in the merit function, as the linear model predicts
    relief: float  # of the summed violation, likewise


@dataclass(frozen=True)
class SLP:
    """Every iterate meets the linear rows exactly."""

    move_limit: float = 0.3
    tolerance: float = 2e-4
    name = "SLP"
    pace = 1

    @property
    def version(self) -> str:
        return f"HiGHS {metadata.version('highspy')}"

    def minimise(self, problem: Problem, start: Floats, memory: Memory, monitor: Monitor) -> Outcome:
        point = problem.evaluate(memory.get("x", start))
        jacobian = problem.jacobian(point)
        first, longest = self.move_limit, max(self.move_limit, 0.5)
        memory["shortest_carried"] = np.array(first / 4)
        if problem.first_move is not None:
            first, longest = min(first, problem.first_move), min(longest, _GENTLE_RANGE * problem.first_move)
            memory["shortest_carried"] = np.array(first)
        memory.setdefault("limits", np.full(len(start), first))
        memory.setdefault("direction", np.zeros(len(start)))
        if len(memory.get("weights", ())) != len(problem.limits):
            memory.pop("basis", None)
            memory.pop("weights", None)
        memory.setdefault("weights", np.zeros(len(problem.limits)))
        memory.setdefault("first_objective", np.array(point.objective))
        linear = stack(problem.rows, len(start))
        failures = 0
        while True:
            step = _plan(linear, point, jacobian, memory)
            negligible = self.tolerance * max(1, abs(point.objective - float(memory["first_objective"])))
            if point.violation > FEASIBILITY:
                if step.relief < 1e-3 * point.violation:
                    return Outcome(point, "infeasible")
            elif step.gain < negligible and not failures:
                return Outcome(point, "converged")
            if not monitor.allows_another():
                return Outcome(point, "stopped")

            move = np.where(np.abs(step.x - point.x) > 1e-9, step.x - point.x, 0)
            try:
                trial = problem.evaluate(step.x)
                gain = _merit(point, step.weights) - _merit(trial, step.weights)
                accepted = gain > 0 and trial.violation <= max(point.violation, _MOST_VIOLATION)
                if accepted:
                    point, jacobian = trial, problem.jacobian(trial)
            except SolverError as error:
                monitor.failed(error)
                if (failures := failures + 1) == MAX_FAILURES:
                    raise
                memory["limits"] = _shorter(memory["limits"], move, _SHRINKAGE)
                continue
            failures = 0
            if accepted:
                memory["limits"] = _adapted(memory["limits"], move, memory["direction"], longest)
                memory["direction"] = np.where(move == 0, memory["direction"], np.sign(move))
            else:
                # The lowest point of the parabola through what was predicted and what was found.
                best = step.gain / (2 * (step.gain - gain)) if gain < 0 < step.gain else _SHRINKAGE
                memory["limits"] = _shorter(memory["limits"], move, max(best, _SHRINKAGE**2))
            memory["x"], memory["weights"] = point.x, step.weights
            monitor.solved(trial, accepted=accepted)

    def carry_over(self, memory: Memory) -> Memory:
        limits = np.clip(2 * memory["limits"], memory["shortest_carried"], self.move_limit)
        return {"limits": limits, "weights": memory["weights"], "basis": memory["basis"]}


def _adapted(limits: Floats, move: Floats, direction: Floats, longest: float) -> Floats:
    """A variable that turns round has passed its optimum; one that keeps on may go faster."""
    factor = np.select([move * direction < 0, move * direction > 0], [_SHRINKAGE, _GROWTH], 1)
    return np.asarray(np.clip(limits * factor, _SMALLEST_MOVE, longest))


def _shorter(limits: Floats, move: Floats, factor: float) -> Floats:
    return np.where(move == 0, limits, factor * limits)


def _merit(point: Point, weights: Floats) -> float:
    return point.objective + float(weights @ np.maximum(point.constraints, 0))


def _plan(linear: LinearProgramme, point: Point, jacobian: Floats, memory: Memory) -> _Step:
    """Solve the linearised problem within the move limits, with an elastic variable for each constraint."""
    x, gradient, normals = point.x, jacobian[0], jacobian[1:]
    size, count = len(x), len(normals)
    # Gradients are of the order 1 / size; HiGHS's tolerances suit coefficients near 1.
    elastic = sparse.hstack([sparse.csr_array(size * normals), -sparse.eye_array(count)], format="csr")
    unused = sparse.csr_array((len(linear.lower), count))
    programme = LinearProgramme(
        sparse.vstack([sparse.hstack([linear.matrix, unused]), elastic]) if count else linear.matrix,
        np.concatenate([linear.lower, np.full(count, -np.inf)]),
        np.concatenate([linear.upper, size * (normals @ x - point.constraints)]),
    )
    lowest = np.concatenate([np.maximum(x - memory["limits"], 0), np.zeros(count)])
    highest = np.concatenate([np.minimum(x + memory["limits"], 1), np.full(count, np.inf)])
    violation = np.maximum(point.constraints, 0)
    for elastic_cost in _ELASTIC_COSTS:
        cost = np.concatenate([size * gradient, np.full(count, elastic_cost)])
        vertex = programme.minimise(cost, lowest, highest, memory.get("basis"), np.append(x, np.ones(count)))
        if vertex is None:
            raise OptimiserError("SLP lost the linear constraints through rounding errors.")
        memory["basis"] = vertex.basis
        target, remaining = vertex.x[:size], vertex.x[size:] / size
        multipliers = np.abs(vertex.row_duals[len(linear.lower) :])
        if remaining.sum() <= 0.5 * violation.sum() + 1e-9:
            break
    # Any weight from the multiplier to the elastic cost makes the step one of descent.
    weights = np.minimum(np.maximum(1.5 * multipliers, memory["weights"] / 2), elastic_cost)
    gain = gradient @ (x - target) + weights @ (violation - remaining)
    return _Step(target, weights, float(gain), float((violation - remaining).sum()))
