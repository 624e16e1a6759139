"""Takes one start through its stages."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from foamopt.commands.run.model import Model
from foamopt.commands.run.state import Changes, Row, Solved, State
from foamopt.design.grayness import MARGIN, grayness
from foamopt.errors import OptimiserError, SolverError
from foamopt.optimise.optimiser import Optimiser, Outcome
from foamopt.optimise.problem import FEASIBILITY, Limit, Point, Problem, grayness_names, objective_scale
from foamopt.optimise.swaps import Swaps
from foamopt.search.flow import HeldSteps, Response
from foamopt.search.formulation import Formulation
from foamopt.search.rounding import Rounder
from foamopt.search.stages import Stage

log = logging.getLogger("foamopt")

_STALE_STEPS = 0.005  # the share of the objective by which held steps may be off at a stage's end
_MAX_REPEATS = 2
_PATIENCE, _HAZE = 12, 0.15  # a design that is so gray after so many iterations will not round well


class Course:
    """It is also the optimiser's monitor. Each state that it hands to `keep` can be resumed from."""

    def __init__(
        self,
        formulation: Formulation,
        stages: Sequence[Stage],
        model: Model,
        optimiser: Optimiser,
        state: State,
        keep: Callable[[State], None],
        show: Callable[[Row], None],
    ) -> None:
        self.state = state
        self._formulation, self._optimiser, self._keep, self._show = formulation, optimiser, keep, show
        self._stages, self._model = stages, model
        self._rounder = Rounder(formulation, model, stages)
        self._physics = HeldSteps(model, state.response)
        self._memory = dict(state.memory)

    def follow(self) -> bool:
        """Go on through the stages. Was the last one finished within the limit on the iterations?"""
        while self.state.stage < len(self._stages):
            stage = self._stage
            self._physics = HeldSteps(
                self._model.leaky() if stage.is_leaky else self._model, self._physics.latest
            )
            if self.state.needs_steps:
                self._begin(stage)
            problem = self._problem(stage)
            outcome = self._optimiser_of(stage).minimise(problem, self.state.x, self._memory, self)
            if outcome.ending == "stopped" and not self._stage_is_spent():
                return False
            if stage.iterations is None and outcome.ending == "infeasible" and problem.broken(outcome.point):
                self._loosen_or_refuse(problem, outcome.point)
            else:
                self._end(stage, outcome)
        return True

    @property
    def _flow_limits(self) -> list[Limit]:
        return self._formulation.flow_limits(self.state.reference, self.state.tightening)

    def allows_another(self) -> bool:
        limit = self._formulation.settings.optimiser.max_iterations
        return self.state.iterations - self.state.earlier_iterations < limit and not self._stage_is_spent()

    def solved(self, point: Point, *, accepted: bool) -> None:
        best = Solved(density=point.density, values=dict(point.values)) if accepted else self.state.best
        self._commit(
            history=self._with_row("accepted" if accepted else "rejected", point.values),
            stage_iterations=self.state.stage_iterations + 1,
            best=best,
        )

    def failed(self, error: SolverError) -> None:
        """Not stored: if the machine was the cause, a resumed run should not remember it."""
        log.warning("a design could not be solved: %s", error)
        self.state = replace(self.state, history=self._with_row("failed", {}))

    @property
    def _stage(self) -> Stage:
        return self._stages[self.state.stage]

    def _stage_is_spent(self) -> bool:
        allowed, pace = self._stage.iterations, self._optimiser_of(self._stage).pace
        if self._stage.gives_way and self.state.iterations >= pace * _PATIENCE and (best := self.state.best):
            is_sound = all(limit.excess(best["values"][limit.name]) <= 0 for limit in self._flow_limits)
            shares = self._formulation.variables.shares(best["density"])
            return is_sound and bool(grayness(self._formulation.variables, shares).max() > _HAZE)
        if allowed is None:
            return False
        # A slower optimiser gets more, but not so many that the limit would cut off the later stages.
        share = self._formulation.settings.optimiser.max_iterations // len(self._stages)
        return self.state.stage_iterations >= min(pace * allowed, max(allowed, share))

    def _problem(self, stage: Stage, scale: float | None = None) -> Problem:
        limits = self._flow_limits
        if stage.bounds_grayness:
            limits += self._formulation.grayness_limits(self.state.grayness_bounds)
        return self._formulation.problem(stage, self._physics, scale or self.state.scale, limits)

    def _begin(self, stage: Stage) -> None:
        response = self._physics.choose_steps(
            self._formulation.solved_density(stage, self.state.x, self._physics)
        )
        # From a haze, the objective can change by decades.
        scale = self._scale(response) if stage.is_further or not self.state.scale else self.state.scale
        if not (self.state.history or response["gradients"]["objective"].any()):
            log.warning("the objective does not respond to the design here; check its box, patch and phase.")
        point = self._problem(stage, scale).evaluate(self.state.x)
        self._commit(
            needs_steps=False,
            scale=scale,
            best=Solved(density=point.density, values=dict(point.values)),
            history=self.state.history or self._with_row("start", point.values),
        )

    def _end(self, stage: Stage, outcome: Outcome) -> None:
        """Decide what follows a stage."""
        state, stages, point = self.state, self._stages, outcome.point
        best = Solved(density=point.density, values=dict(point.values))
        changes: Changes = {"stage": state.stage + 1, "x": point.x, "repeats": 0}
        if stage.gray_penalty:
            changes |= self._rounder.attempt(state, best)
        elif stage.is_last_mixed:
            changes |= {"optimised": best, **self._rounder.attempt(state, best)}
        elif stage.iterations is not None:
            changes |= {"needs_steps": True}
        else:
            response = self._physics.choose_steps(point.density)
            best = Solved(density=point.density, values=response["values"])
            if (
                state.repeats < _MAX_REPEATS
                and outcome.ending != "stopped"
                and self._has_moved_far(point, response)
            ):
                log.info("The design has moved far; going on with new time steps.")
                changes |= {
                    "stage": state.stage,
                    "repeats": state.repeats + 1,
                    "scale": self._scale(response),
                }
            elif stages[state.stage + 1].bounds_grayness:
                changes["grayness_bounds"] = self._formulation.grayness_bounds(point.density)
                log.info("Grayness bounds: %s", _listed(changes["grayness_bounds"]))
            else:
                changes |= {"optimised": best, **self._rounder.attempt(state, best)}
                if outcome.ending == "stopped" and not self._flow_limits:
                    changes["stage"] = len(stages)  # it gave way, and sharpening a haze would be in vain
        record = {
            "name": stage.name,
            "method": self._optimiser_of(stage).name,
            "iterations": state.stage_iterations,
            "objective": best["values"]["objective"],
            "ending": outcome.ending,
        }
        self._memory = dict(self._optimiser_of(stage).carry_over(self._memory))
        self._commit(best=best, stage_iterations=0, stages=[*state.stages, record], **changes)

    def _optimiser_of(self, stage: Stage) -> Optimiser:
        if stage.swaps_cells and self.state.optimised is not None:
            return Swaps(self._formulation.variables.of(self.state.optimised["density"]))
        return self._optimiser

    def _has_moved_far(self, held: Point, fresh: Response) -> bool:
        """Do the stage's time steps, or its scale, no longer suit the design that it ended on?"""
        values, scale = fresh["values"], self.state.scale
        objective = abs(values["objective"])
        return (
            abs(values["objective"] - held.values["objective"]) > _STALE_STEPS * max(objective, scale)
            or any(limit.excess(values[limit.name]) > 0 for limit in self._flow_limits)
            or objective < scale / 4
            or self._scale(fresh) > 8 * scale
        )

    def _scale(self, response: Response) -> float:
        value, gradient = response["values"]["objective"], response["gradients"]["objective"]
        return objective_scale(self._formulation.variables, value, gradient)

    def _loosen_or_refuse(self, problem: Problem, point: Point) -> None:
        """The constraints cannot be met. Our own grayness bounds give way; the user's are named."""
        broken = problem.broken(point)
        gray = grayness_names(problem.variables)
        if self._formulation.settings.grayness == "auto" and any(limit.name in gray for limit in broken):
            reached = [MARGIN * point.values[name] + FEASIBILITY for name in gray]
            bounds = np.maximum(self.state.grayness_bounds, reached).tolist()
            log.info("Those grayness bounds are out of reach; going on with %s", _listed(bounds))
            self._memory = {}
            self._commit(x=point.x, grayness_bounds=bounds)
            return
        found = "; ".join(
            f"{limit.name} has {limit.side} {limit.bound:.6g}, and came no nearer than "
            f"{point.values[limit.name]:.6g}"
            for limit in broken
        )
        raise OptimiserError(
            f"no design was found that meets the constraints: {found}. Relax them in system/optimisationDict."
        )

    def _with_row(self, outcome: str, values: Mapping[str, float]) -> list[Row]:
        row = {"iteration": len(self.state.history), "stage": self._stage.name, "outcome": outcome, **values}
        self._show(row)
        return [*self.state.history, row]

    def _commit(self, **changes: Any) -> None:
        self.state = replace(self.state, memory=dict(self._memory), response=self._physics.latest, **changes)
        self._keep(self.state)


def _listed(numbers: Sequence[float]) -> str:
    return ", ".join(f"{number:.4g}" for number in numbers)
