"""Takes a run through its stages."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from foamopt.errors import OptimiserError, SolverError
from foamopt.evaluator import Evaluator
from foamopt.optimise.optimiser import Optimiser, Outcome
from foamopt.optimise.problem import FEASIBILITY, Limit, Point, Problem, grayness_names, objective_scale
from foamopt.optimise.slp import SLP
from foamopt.study.formulation import Formulation, Stage
from foamopt.study.held_steps import HeldSteps, Response
from foamopt.study.state import Row, Solved, State

log = logging.getLogger("foamopt")

_STALE_STEPS = 0.005  # the share of the objective by which held steps may be off at a stage's end
_MAX_REPEATS = 2
_MAX_ROUNDINGS = 4


class Course:
    """It is also the optimiser's monitor. Each state that it hands to `keep` can be resumed from."""

    def __init__(
        self,
        formulation: Formulation,
        evaluator: Evaluator,
        optimiser: Optimiser,
        state: State,
        keep: Callable[[State], None],
        show: Callable[[Row], None],
    ) -> None:
        self.state = state
        self._formulation, self._optimiser, self._keep, self._show = formulation, optimiser, keep, show
        self._physics = HeldSteps(evaluator, state.response)
        self._memory = dict(state.memory)

    def follow(self) -> bool:
        """Go on through the stages. Was the last one finished within the limit on the iterations?"""
        while self.state.stage < len(self._formulation.stages):
            stage = self._stage
            if self.state.needs_steps:
                self._begin(stage)
            # Only SLP can take a few short steps from a design that lies on its bounds.
            optimiser = self._optimiser
            if stage.gray_penalty and not isinstance(optimiser, SLP):
                optimiser = SLP()
            problem = self._problem(stage)
            outcome = optimiser.minimise(problem, self.state.x, self._memory, self)
            if outcome.ending == "stopped" and not self._stage_is_spent():
                return False
            if outcome.ending == "infeasible" and stage.iterations is None:
                self._refuse(problem, outcome.point)
            self._end(stage, outcome)
        return True

    def tighten(self, discrete: Mapping[str, float]) -> bool:
        """If the rounded design breaks a bound, go back to prepare another that aims further inside."""
        broken = [limit for limit in self.flow_limits if limit.excess(discrete[limit.name]) > 0]
        if not broken or self.state.roundings + 1 == _MAX_ROUNDINGS:
            return False
        tightening = dict(self.state.tightening)
        for limit in broken:
            key = f"{limit.side} {limit.name}"
            tightening[key] = (
                tightening.get(key, 0) + 1.5 * limit.excess(discrete[limit.name]) + 2 * FEASIBILITY
            )
        log.info("Rounding breaks %s; aiming further inside.", ", ".join(limit.name for limit in broken))
        self._enter(
            self._formulation.first_rounding_stage, tightening=tightening, roundings=self.state.roundings + 1
        )
        return True

    @property
    def flow_limits(self) -> list[Limit]:
        return self._formulation.flow_limits(self.state.reference, self.state.tightening)

    def allows_another(self) -> bool:
        limit = self._formulation.settings.optimiser.max_iterations
        return self.state.iterations < limit and not self._stage_is_spent()

    def solved(self, point: Point, *, accepted: bool) -> None:
        best = Solved(density=point.density, values=dict(point.values)) if accepted else self.state.best
        self._commit(
            history=self._with_row("accepted" if accepted else "rejected", point.values),
            stage_iterations=self.state.stage_iterations + 1,
            best=best,
        )

    def failed(self, error: SolverError) -> None:
        """Not stored: if the machine was the cause, a resumed run should not remember it."""
        log.warning("A design could not be solved: %s", error)
        self.state = replace(self.state, history=self._with_row("failed", {}))

    @property
    def _stage(self) -> Stage:
        return self._formulation.stages[self.state.stage]

    def _stage_is_spent(self) -> bool:
        allowed = self._stage.iterations
        if allowed is not None and self._formulation.settings.constraints:
            allowed *= 2  # steps go on restoring the constraints too
        return allowed is not None and self.state.stage_iterations >= allowed

    def _problem(self, stage: Stage, scale: float | None = None) -> Problem:
        limits = self.flow_limits
        if stage.bounds_grayness:
            limits += self._formulation.grayness_limits(self.state.grayness_bounds)
        return self._formulation.problem(stage, self._physics, scale or self.state.scale, limits)

    def _begin(self, stage: Stage) -> None:
        response = self._physics.choose_steps(self._formulation.density(stage, self.state.x))
        scale = self.state.scale or self._scale(response)
        point = self._problem(stage, scale).evaluate(self.state.x)
        self._commit(
            needs_steps=False,
            scale=scale,
            best=Solved(density=point.density, values=dict(point.values)),
            history=self.state.history or self._with_row("start", point.values),
        )

    def _end(self, stage: Stage, outcome: Outcome) -> None:
        point, following = outcome.point, self.state.stage + 1
        if stage.iterations is not None:
            best = Solved(density=point.density, values=dict(point.values))
            self._enter(following, x=point.x, best=best, needs_steps=not stage.gray_penalty)
            return
        response = self._physics.choose_steps(point.density)
        fresh = Solved(density=point.density, values=response["values"])
        if self.state.repeats < _MAX_REPEATS and self._has_moved_far(point, response):
            log.info("The design has moved far; going on with new time steps.")
            repeats = self.state.repeats + 1
            self._enter(self.state.stage, x=point.x, best=fresh, repeats=repeats, scale=self._scale(response))
        elif self._formulation.stages[following].bounds_grayness:
            bounds = self._formulation.grayness_bounds(point.density)
            log.info("Grayness bounds: %s", ", ".join(f"{bound:.4g}" for bound in bounds))
            self._enter(following, x=point.x, best=fresh, grayness_bounds=bounds)
        else:
            self._enter(following, x=point.x, best=fresh, optimised=fresh)

    def _has_moved_far(self, held: Point, fresh: Response) -> bool:
        """Do the stage's time steps, or its scale, no longer suit the design that it ended on?"""
        values, scale = fresh["values"], self.state.scale
        objective = abs(values["objective"])
        return (
            abs(values["objective"] - held.values["objective"]) > _STALE_STEPS * max(objective, scale)
            or any(limit.excess(values[limit.name]) > 0 for limit in self.flow_limits)
            or objective < scale / 4
            or self._scale(fresh) > 8 * scale
        )

    def _scale(self, response: Response) -> float:
        value, gradient = response["values"]["objective"], response["gradients"]["objective"]
        return objective_scale(self._formulation.variables, value, gradient)

    def _refuse(self, problem: Problem, point: Point) -> None:
        """Stop with the constraints that cannot be met, unless they are only our own grayness bounds."""
        broken = [
            limit for limit, c in zip(problem.limits, point.constraints, strict=True) if c > FEASIBILITY
        ]
        if self._formulation.settings.grayness == "auto":
            gray = grayness_names(problem.variables)
            if any(limit.name in gray for limit in broken):
                log.warning("The automatic grayness bound is out of reach; going on with the nearest design.")
            broken = [limit for limit in broken if limit.name not in gray]
        if broken:
            found = "; ".join(
                f"{limit.name} has {limit.side} {limit.bound:.6g}, and came no nearer than "
                f"{point.values[limit.name]:.6g}"
                for limit in broken
            )
            raise OptimiserError(
                f"No design was found that meets the constraints: {found}. "
                "Relax them in system/optimisationDict."
            )

    def _enter(self, stage: int, **changes: Any) -> None:
        self._memory = {}
        self._commit(**{"stage": stage, "stage_iterations": 0, "repeats": 0, **changes})

    def _with_row(self, outcome: str, values: Mapping[str, float]) -> list[Row]:
        row = {"iteration": len(self.state.history), "stage": self._stage.name, "outcome": outcome, **values}
        self._show(row)
        return [*self.state.history, row]

    def _commit(self, **changes: Any) -> None:
        self.state = replace(self.state, memory=dict(self._memory), response=self._physics.latest, **changes)
        self._keep(self.state)
