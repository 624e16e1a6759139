"""Takes one start through its stages, and rounds what they give."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from foamopt.design.grayness import MARGIN
from foamopt.errors import ForwardError, SolverError
from foamopt.optimise.optimiser import Optimiser, Outcome
from foamopt.optimise.penalty import Penalised
from foamopt.optimise.problem import FEASIBILITY, Limit, Point, Problem, grayness_names, objective_scale
from foamopt.search.candidates import Candidates
from foamopt.search.flow import Flow, HeldSteps, Response
from foamopt.search.formulation import Formulation
from foamopt.search.parameters import TUNING
from foamopt.search.stages import Stage, after_rounding, after_stage
from foamopt.search.state import Candidate, Journal, Solved, Start

log = logging.getLogger("foamopt")


class Continuation:
    """It works on the journal's start in hand, and is also the optimiser's monitor."""

    def __init__(
        self,
        formulation: Formulation,
        flow: Flow,
        optimiser: Optimiser,
        candidates: Candidates,
        journal: Journal,
    ) -> None:
        self._formulation, self._flow, self._optimiser = formulation, flow, optimiser
        self._candidates, self._journal = candidates, journal
        self._physics = HeldSteps(flow, self.start.response)
        self._memory = dict(self.start.memory)

    def run(self) -> bool:
        """Go on through the stages. Returns False if the limit on the iterations or the time came first."""
        while self.start.stages:
            stage = self._stage
            self._physics = HeldSteps(
                self._flow.leaky() if stage.is_leaky else self._flow, self._physics.latest
            )
            if self.start.needs_steps:
                self._choose_steps()
            problem = self._problem(self.start.scale)
            outcome = self._optimiser.minimise(problem, self.start.x, self._memory, self)
            if outcome.ending == "stopped" and not self._stage_has_ended():
                return False
            if not (outcome.ending == "infeasible" and self._loosen_grayness(problem, outcome.point)):
                self._end_stage(problem, outcome)
        return True

    def allows_another(self) -> bool:
        return not (self._iterations_left <= 0 or self._stage_has_ended() or self._journal.is_out_of_time())

    def solved(self, point: Point, *, accepted: bool) -> None:
        start = self.start
        self._journal.record(
            self._label(self._stage.name), "accepted" if accepted else "rejected", point.values, point.density
        )
        self._commit(
            iterations=start.iterations + 1,
            merits=[*start.merits, _merit(point) if accepted else start.merits[-1]],
            best=Solved(density=point.density, values=dict(point.values)) if accepted else start.best,
        )

    def failed(self, error: SolverError) -> None:
        log.warning("a design could not be solved: %s", error)
        self._journal.record(self._label(self._stage.name), "failed", {})

    @property
    def start(self) -> Start:
        assert self._journal.state.start is not None
        return self._journal.state.start

    @property
    def _stage(self) -> Stage:
        return self.start.stages[0]

    @property
    def _iterations_left(self) -> int:
        return self._formulation.settings.optimiser.max_iterations - self.start.iterations

    @property
    def _wants_conduction(self) -> bool:
        traits = self._journal.state.traits
        return traits is None or traits["wants_conduction"]

    @property
    def _flow_limits(self) -> list[Limit]:
        return self._formulation.flow_limits(self._journal.state.reference, self.start.tightening)

    def _label(self, name: str) -> str:
        return f"{self.start.name}: {name}" if self.start.name not in ("start 1", "finer mesh") else name

    def _problem(self, scale: float) -> Problem:
        state, limits = self._journal.state, self._flow_limits
        if self._stage.bounds_grayness:
            limits += self._formulation.grayness_limits(state.grayness_bounds)
        symmetries = state.traits["symmetries"] if state.traits else []
        return self._formulation.problem(self._stage, self._physics, scale, limits, symmetries)

    def _stage_has_ended(self) -> bool:
        stage, merits, pace = self._stage, self.start.merits, self._optimiser.pace
        taken = len(merits) - 1
        if stage.iterations is None:
            is_slow = taken >= TUNING.barrier_patience and not self._wants_conduction
            return stage.gives_way and (is_slow or (taken >= pace * TUNING.patience and self._is_astray()))
        # Each stage leaves the later ones of its kind their share of the limit.
        share = (self._iterations_left + taken) // sum(one.role == stage.role for one in self.start.stages)
        most = min(pace * stage.iterations, share if stage.is_uniform else max(share // 2, stage.iterations))
        window = pace * TUNING.settling_iterations
        has_settled = (
            stage.is_uniform and taken >= window and merits[-1 - window] - merits[-1] < TUNING.settled
        )
        return taken >= most or has_settled

    def _is_astray(self) -> bool:
        """Is the best design so gray that it will not round well, or making no way towards a bound?"""
        best, merits = self.start.best, self.start.merits
        assert best is not None
        excess = max((limit.excess(best["values"][limit.name]) for limit in self._flow_limits), default=0)
        if excess > 10 * FEASIBILITY:
            return (
                merits[-1 - self._optimiser.pace * TUNING.patience] - merits[-1]
                < TUNING.violation_weight * excess / 2
            )
        return excess <= 0 and self._formulation.relative_grayness(best["density"]) > TUNING.most_grayness

    def _choose_steps(self) -> None:
        start, problem = self.start, self._problem(1)
        density = problem.realise(start.x)[0]
        physics = problem.physics
        response = self._physics.choose_steps(
            physics.solved_density(density) if isinstance(physics, Penalised) else density
        )
        if not (self._journal.state.history or response["gradients"]["objective"].any()):
            log.warning("the objective does not respond to the design here; check its box, patch and phase.")
        # From a uniform mixture, the objective can change by decades.
        scale = self._scale(response) if self._stage.is_uniform or not start.scale else start.scale
        point = self._problem(scale).evaluate(start.x)
        if not self._journal.state.history:
            self._journal.record(self._stage.name, "start", point.values, point.density)
        best = Solved(density=point.density, values=dict(point.values))
        self._commit(needs_steps=False, scale=scale, best=best, merits=[_merit(point)])

    def _end_stage(self, problem: Problem, outcome: Outcome) -> None:
        start, stage, point = self.start, self._stage, outcome.point
        best, scale = Solved(density=point.density, values=dict(point.values)), start.scale
        is_stale, is_sound = False, not problem.broken(point)
        if stage.role == "converge":
            response = self._physics.choose_steps(point.density)
            best = Solved(density=point.density, values=response["values"])
            is_stale = is_sound and outcome.ending != "stopped" and self._has_moved_far(point, response)
            if is_stale and stage.repeats:
                log.info("The design has moved far; going on with new time steps.")
                scale = self._scale(response)
        gave_way = stage.role == "converge" and (outcome.ending == "stopped" or not is_sound)
        stages = after_stage(start.stages, gave_way=gave_way, is_stale=is_stale)

        changes: dict[str, Any] = {"x": point.x, "best": best, "scale": scale}
        of_search: dict[str, Any] = {"met_bounds": self._journal.state.met_bounds or is_sound}
        if stages and stage.sharpness and not stages[0].sharpness:
            changes["x"] = self._formulation.start(point.density)
        if not stages or stages[0].prepares_rounding:
            if not stage.prepares_rounding:
                changes |= {"mixed": best, "is_exact": stage.role == "converge"}
            stages, rounding = self._round(replace(start, **changes), stages)
            changes |= rounding
            if outcome.ending == "stopped" and gave_way and self._rounds_well(rounding):
                stages, changes["roundings"] = [replace(stage, gives_way=False), *start.stages[1:]], []
        elif stages[0].bounds_grayness and not stage.bounds_grayness:
            of_search["grayness_bounds"] = self._formulation.grayness_bounds(point.density)
            log.info("Grayness bounds: %s", _listed(of_search["grayness_bounds"]))

        record = {
            "name": self._label(stage.name),
            "method": self._optimiser.name,
            "iterations": len(start.merits) - 1,
            "objective": best["values"]["objective"],
            "ending": outcome.ending,
        }
        self._memory = dict(self._optimiser.carry_over(self._memory))
        needs_steps = bool(stages) and stage.role == "ramp" and not stages[0].prepares_rounding
        of_search["stages"] = [*self._journal.state.stages, record]
        self._commit(of_search, stages=stages, needs_steps=needs_steps, merits=[np.inf], **changes)

    def _round(self, start: Start, stages: Sequence[Stage]) -> tuple[list[Stage], dict[str, Any]]:
        """Round the best design. Returns the stages that are still needed, and the start's changes."""
        assert start.best is not None and start.mixed is not None
        formulation, candidates, mixed = self._formulation, self._candidates, start.mixed
        candidates.begin(self._label("rounded"), start.name, may_stop=False)
        try:
            last = candidates.solve(formulation.round(start.best["density"]))
        except ForwardError as error:
            log.warning("the rounded design could not be solved: %s", error)
            return list(stages), {}
        promised, found = mixed["values"]["objective"], formulation.sign * candidates.rank_of(last)[-1]
        last |= {
            "mixed": mixed["density"],
            "mixed_values": mixed["values"] if start.is_exact else None,
            "loss": candidates.worsening(formulation.sign * promised, formulation.sign * found),
        }
        best = min([*start.roundings[:1], last], key=candidates.rank_of)
        missed, violation, objective = candidates.rank_of(best)
        loss = (objective - formulation.sign * promised) / start.scale
        moved = abs(start.roundings[-1]["values"]["objective"] - found) if start.roundings else np.inf
        # The first weight may be too light to move anything.
        is_pressed = self._stage.gray_penalty > TUNING.gray_penalties[0]
        has_settled = is_pressed and moved < TUNING.settled_rounding * start.scale
        is_faithful = not (missed or violation) and (loss < TUNING.negligible_loss or has_settled)
        stages = after_rounding(stages, is_faithful=is_faithful, breaks_bound=violation > 0)
        changes: dict[str, Any] = {"roundings": [best, last]}
        if stages and stages[0].role == "repair":
            changes["tightening"] = self._tightened(start.best, last)
        return stages, changes

    def _rounds_well(self, rounding: Mapping[str, Any]) -> bool:
        """Then gray was no sign of a wrong way. A barrier's mixed design is no bound, and tells nothing."""
        if not ((roundings := rounding.get("roundings")) and self._wants_conduction):
            return False
        is_sound = not any(self._candidates.rank_of(roundings[-1])[:2])
        return is_sound and roundings[-1]["loss"] < TUNING.harmless_loss

    def _tightened(self, mixed: Solved, rounded: Candidate) -> dict[str, float]:
        """Aim further inside each broken bound, by what the rounding and its time steps added."""
        tightening = dict(self.start.tightening)
        for limit in self._formulation.flow_limits(self._journal.state.reference, {}):
            before, after = (
                limit.excess(values[limit.name]) for values in (mixed["values"], rounded["values"])
            )
            if after > 0:
                added = max(after - max(before, 0), 0)
                tightening[limit.key] = tightening.get(limit.key, 0) + added + 2 * FEASIBILITY
        return tightening

    def _has_moved_far(self, held: Point, fresh: Response) -> bool:
        """Do the stage's time steps, or its scale, no longer suit the design that it ended on?"""
        values, scale = fresh["values"], self.start.scale
        objective = abs(values["objective"])
        return (
            abs(values["objective"] - held.values["objective"]) > TUNING.stale_steps * max(objective, scale)
            or any(limit.excess(values[limit.name]) > 0 for limit in self._flow_limits)
            or objective < scale / 4
            or self._scale(fresh) > 8 * scale
        )

    def _scale(self, response: Response) -> float:
        value, gradient = response["values"]["objective"], response["gradients"]["objective"]
        variables = self._formulation.variables
        scale = objective_scale(variables, value, gradient)
        if not self._stage.is_uniform:
            return scale
        # What the worst material in every cell would lose. By Euler's theorem that is about the part of the
        # objective which the design sets, however large the rest is.
        slopes, shares = (
            self._formulation.sign * variables.shares(gradient),
            variables.shares(response["density"]),
        )
        at_stake = float((slopes.max(axis=1) - (slopes * shares).sum(axis=1)).sum())
        return min(scale, max(TUNING.stake_multiple * at_stake, scale / 100))

    def _loosen_grayness(self, problem: Problem, point: Point) -> bool:
        """Let our own bounds on the grayness give way, if they are what cannot be met."""
        gray = grayness_names(problem.variables)
        if self._formulation.settings.grayness != "auto" or all(
            one.name not in gray for one in problem.broken(point)
        ):
            return False
        reached = [MARGIN * point.values[name] + FEASIBILITY for name in gray]
        bounds = np.maximum(self._journal.state.grayness_bounds, reached).tolist()
        log.info("Those grayness bounds are out of reach; going on with %s", _listed(bounds))
        self._memory = {}
        self._commit({"grayness_bounds": bounds}, x=point.x)
        return True

    def _commit(self, of_search: dict[str, Any] | None = None, **changes: Any) -> None:
        start = replace(self.start, memory=dict(self._memory), response=self._physics.latest, **changes)
        self._journal.commit(start=start, **of_search or {})


def _merit(point: Point) -> float:
    return point.objective + TUNING.violation_weight * point.violation


def _listed(numbers: Sequence[float]) -> str:
    return ", ".join(f"{number:.4g}" for number in numbers)
