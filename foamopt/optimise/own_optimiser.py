"""Makes an Optimiser of a function that minimises a Programme, as the user's own does."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from foamopt.arrays import Floats, Mask
from foamopt.errors import OptimiserError, SolverError
from foamopt.optimise.feasible import nearest_feasible
from foamopt.optimise.optimiser import MAX_FAILURES, Memory, Monitor, Outcome
from foamopt.optimise.problem import ATTACHMENT, FEASIBILITY, Point, Problem
from foamopt.optimise.programme import Programme
from foamopt.optimise.replay import Replay

Minimiser = Callable[[Programme], object]
_Result = TypeVar("_Result")
_MOST_CALLS = 3  # in one stage, with other sides for its equalities
_VIOLATION_WEIGHT = 10


class _Stop(BaseException):
    """Ends the user's function from within, past any handler of its own errors."""


@dataclass(frozen=True)
class OwnOptimiser:
    """The function is called for each stage, and the best design that it tries is the result."""

    function: Minimiser
    folder: Path  # for the replay
    version = "the user's own"
    pace = 3  # as for SNOPT and IPOPT

    @property
    def name(self) -> str:
        function = getattr(self.function, "func", self.function)  # of a functools.partial
        return getattr(function, "__name__", type(function).__name__)

    def minimise(self, problem: Problem, start: Floats, memory: Memory, monitor: Monitor) -> Outcome:
        replay, sides = Replay(self.folder / "replay", memory), None
        for _ in range(_MOST_CALLS):
            trials = _Trials(problem, start, replay, monitor, sides)
            self._call(trials)
            point, sides = trials.result(), trials.programme.better_sides(trials.best)
            if trials.has_ended:
                return Outcome(point, "stopped")
            if sides is None:
                break
            start = point.x
        return Outcome(point, "infeasible" if problem.broken(point) else "converged")

    def carry_over(self, memory: Memory) -> Memory:
        shutil.rmtree(self.folder / "replay", ignore_errors=True)
        return {}

    def _call(self, trials: "_Trials") -> None:
        try:
            if isinstance(last := self.function(trials.programme), np.ndarray):
                trials.programme.objective(last)
        except _Stop:
            pass
        except Exception as error:
            # A library may put an error of its own in the place of ours.
            if not trials.has_ended:
                raise OptimiserError(f"{self.name} failed: {type(error).__name__}: {error}") from error
        if trials.error:
            raise trials.error


class _Trials:
    """Solves the designs that the function tries, or replays them, and keeps the best."""

    def __init__(
        self, problem: Problem, start: Floats, replay: Replay, monitor: Monitor, sides: Mask | None
    ) -> None:
        self._problem, self._replay, self._monitor = problem, replay, monitor
        self._failures = 0
        self.has_ended = False
        self.error: BaseException | None = None
        self._first = self.best = self._aside(start)
        self.programme = Programme(
            problem,
            self._first,
            lambda x: self._guarded(lambda: self._solve(x)),
            lambda point: self._guarded(lambda: replay.jacobian(problem, point)),
            sides,
        )

    def result(self) -> Point:
        """Return the best design, moved onto the linear rows, unless the start is then the better one."""
        problem, best = self._problem, self.best
        if any(rows.violation(best.x) >= 1e-7 for rows in problem.rows):
            # The cells that matter least to the functions make up the volumes.
            slopes = self._replay.jacobian(problem, self._aside(best.x))
            surcharge = np.abs(slopes).sum(axis=0) * len(best.x) / ATTACHMENT
            best = self._aside(nearest_feasible(problem.variables, problem.rows, best.x, surcharge))
        return min(best, self._first, key=lambda one: one.objective + _VIOLATION_WEIGHT * one.violation)

    def _aside(self, x: Floats) -> Point:
        """Solve and differentiate a design of our own choosing, which is no iteration."""
        self._replay.advance()
        return self._replay.point(self._problem, x, with_jacobian=True) or self._problem.evaluate(x)

    def _solve(self, x: Floats) -> Point | None:
        is_new = self._replay.advance()
        if is_new and not self._monitor.allows_another():
            raise _Stop
        if (point := self._replay.point(self._problem, x, with_jacobian=False)) is None:
            return None
        self._failures = 0
        if is_best := self._rank(point) < self._rank(self.best):
            self.best = point
        if is_new:
            self._monitor.solved(point, accepted=is_best)
        return point

    def _rank(self, point: Point) -> tuple[float, float]:
        return max(self.programme.excess(point), FEASIBILITY), self.programme.merit(point)

    def _guarded(self, action: Callable[[], _Result]) -> _Result | None:
        """A failed solve gives None. Any other error is kept, since the function may swallow it."""
        if self.has_ended:
            raise _Stop
        try:
            try:
                return action()
            except SolverError as error:
                self._monitor.failed(error)
                self._failures += 1
                if self._failures == MAX_FAILURES:
                    raise
                return None
        except BaseException as error:
            self.has_ended, self.error = True, None if isinstance(error, _Stop) else error
            raise _Stop from None
