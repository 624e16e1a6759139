"""A run's solves and files around its stages: the reference before them, and the discrete design after."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from foamopt.arrays import Floats
from foamopt.case.model import Optimisation
from foamopt.commands.run.course import Course
from foamopt.commands.run.formulation import Formulation
from foamopt.commands.run.progress import progress
from foamopt.commands.run.state import Solved, State
from foamopt.commands.run.verdict import warn_of_shortfalls
from foamopt.errors import FoamoptError
from foamopt.evaluator import Evaluation
from foamopt.job import Job
from foamopt.optimise.optimiser import Optimiser
from foamopt.results.checkpoint import Checkpoint
from foamopt.results.design_file import DESIGN, save_design
from foamopt.results.history import write_history
from foamopt.results.stored import Results
from foamopt.results.summary import flow_entries

log = logging.getLogger("foamopt")


class Study:
    def __init__(
        self, job: Job, settings: Optimisation, optimiser: Optimiser, checkpoint: Checkpoint
    ) -> None:
        self._job, self._optimiser, self._checkpoint = job, optimiser, checkpoint
        self._evaluator, self._space = job.evaluator, job.evaluator.space
        self._formulation = Formulation(job.evaluator.case, settings, self._space)
        self._limit = settings.optimiser.max_iterations
        self._kept: State | None = None
        self._earlier_solves = 0

    def begin(self, identity: dict[str, Any], start: Floats | None) -> State:
        """Solve the layout, and move the start, given over the whole domain, onto the linear constraints."""
        density = self._space.layout if start is None else self._space.fold(start)
        x = self._formulation.start(density)
        reference = self._evaluator.simulate()
        self._job.save("reference", reference)
        return State(identity, reference.values, x)

    def carry_out(self, state: State) -> Results:
        formulation, optimiser = self._formulation, self._optimiser
        log.info("Optimising %d variables with %s (%s)", len(state.x), optimiser.name, optimiser.version)
        if state.history:
            log.info("Continuing after iteration %d", state.iterations)
        self._earlier_solves = state.evaluations
        self._keep(state := replace(state, finished_within=None))
        with progress([stage.name for stage in formulation.stages], self._limit) as show:
            course = Course(formulation, self._evaluator, optimiser, state, self._keep, show)
            status = "converged" if course.follow() else "maxIterations"
            state = course.state
            if status == "converged" and any(stage.get("ending") == "stalled" for stage in state.stages):
                status = "stalled"
            assert state.best is not None
            optimised = state.optimised or self._solved_afresh(state.best["density"])
            # Last of all, so that its fields are those left for ParaView.
            discrete = self._evaluator.simulate(self._discrete(state, state.best))
        return self._finish(status, state, optimised, discrete)

    def salvage(self, status: str, error: FoamoptError) -> None:
        """Write the best design so far, without a further solve."""
        if (state := self._kept) is None or state.best is None:
            return
        best = state.optimised or state.best
        save_design(self._job.folder / DESIGN, self._space, best["density"], self._discrete(state, best))
        objective = {"reference": state.reference["objective"], "optimised": best["values"]["objective"]}
        self._job.finish(status, {"error": str(error), "objective": objective, **self._effort(state)})
        log.info("The best design so far is in %s", self._job.folder / DESIGN)

    def _discrete(self, state: State, best: Solved) -> Floats:
        return state.discrete["density"] if state.discrete else self._formulation.round(best["density"])

    def _solved_afresh(self, density: Floats) -> Solved:
        return Solved(density=density, values=self._evaluator.evaluate(density).values)

    def _keep(self, state: State) -> None:
        self._checkpoint.save(vars(replace(state, evaluations=self._solves)))
        self._kept = state
        if state.history:
            write_history(self._job.folder, state.history)

    @property
    def _solves(self) -> int:
        return self._earlier_solves + self._evaluator.solves

    def _finish(self, status: str, state: State, optimised: Solved, discrete: Evaluation) -> Results:
        assert discrete.density is not None
        folder, space = self._job.folder, self._space
        save_design(folder / DESIGN, space, optimised["density"], discrete.density)
        self._job.save("flow", discrete)
        designs = {
            "reference": state.reference,
            "optimised": optimised["values"],
            "discrete": discrete.values,
        }
        fractions = space.fractions(discrete.density).round(12).tolist()
        for name, error in self._formulation.missed_volumes(discrete.density).items():
            log.warning(
                "the discrete design's fraction of %s is off by %+.3g; try a smaller featureSize.",
                name,
                error,
            )
        entries = {
            "objective": {design: values["objective"] for design, values in designs.items()},
            "sense": self._formulation.settings.sense,
            "constraints": self._constraints(designs),
            "volumeFractions": dict(zip(space.materials, fractions, strict=True)),
            **self._formulation.measures(optimised["density"], discrete.density, state.grayness_bounds),
            **self._effort(state),
            **flow_entries(self._evaluator.case, discrete.flows, discrete.states),
        }
        warn_of_shortfalls(status, entries, self._evaluator.case.units.length)
        # The summary is written last: a run is finished only if the two agree.
        self._keep(replace(state, finished_within=self._limit))
        return self._job.finish(status, entries)

    def _constraints(self, designs: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
        """Each bounded function's bounds and values, and how far the discrete design is outside."""
        entries: dict[str, dict[str, float]] = {}
        for limit in self._formulation.flow_limits(designs["reference"], {}):
            values = {design: solved[limit.name] for design, solved in designs.items()}
            entry = entries.setdefault(limit.name, {**values, "violation": 0.0})
            entry[limit.side] = limit.bound
            entry["violation"] = max(entry["violation"], limit.scale * limit.excess(values["discrete"]))
        return entries

    def _effort(self, state: State) -> dict[str, Any]:
        return {
            "iterations": state.iterations,
            "stages": state.stages,
            "evaluations": self._solves,
            "optimiser": self._optimiser.name,
            "versions": {"optimiser": f"{self._optimiser.name} ({self._optimiser.version})"},
        }
