"""A run's meshes and files around its campaign: the reference before it, and the discrete design after."""

import logging
import shutil
import time
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.accuracy.discretisation import Discretisation
from foamopt.arrays import Floats
from foamopt.case.model import MODEL, Case
from foamopt.commands.run.initial_liquid import judge_gain
from foamopt.commands.run.methods import methods
from foamopt.commands.run.model import Model
from foamopt.commands.run.progress import progress
from foamopt.commands.run.refiner import NextLevel, assess, head_start
from foamopt.commands.run.state import Found, Solved, State
from foamopt.commands.run.verdict import warn_of_cut_channels, warn_of_shortfalls
from foamopt.errors import FoamoptError
from foamopt.evaluator import Evaluator
from foamopt.job import Job
from foamopt.optimise.optimiser import Optimiser
from foamopt.results.case_record import constraint_bounds, cost_names, function_units
from foamopt.results.checkpoint import Checkpoint
from foamopt.results.converged import violation
from foamopt.results.design_file import DESIGN, save_design
from foamopt.results.history import write_history
from foamopt.results.requirements import check_requirements
from foamopt.results.stored import Results
from foamopt.results.summary import flow_entries
from foamopt.search.formulation import Formulation
from foamopt.search.multistart import Campaign

log = logging.getLogger("foamopt")


class Study:
    def __init__(
        self, case: Case, folder: Path, cores: int | None, optimiser: Optimiser, started: float
    ) -> None:
        assert case.optimisation
        self._case, self._settings, self._folder, self._cores = case, case.optimisation, folder, cores
        self._optimiser, self._started = optimiser, started
        self._checkpoint, self._scratch = Checkpoint(folder), folder / "estimate"
        self._kept: State | None = None
        self._earlier_solves = 0
        self._estimating = 0.0  # seconds

    def begin(self, identity: dict[str, Any], start: Floats | None) -> Results:
        """Solve the layout, and move the start, given over the whole domain, onto the linear constraints."""
        discretisation = asdict(Discretisation()) if isinstance(self._settings.accuracy, float) else None
        self._open(discretisation, {})
        space = self._job.evaluator.space
        x = self._formulation.start(
            self._model.extrusion.collapse(space.layout if start is None else space.fold(start))
        )
        return self._carry_out(State(identity, self._reference(), x, discretisation=discretisation))

    def resume(self, state: State) -> Results:
        self._open(state.discretisation, state.offsets)
        self._earlier_solves = state.evaluations
        if state.level:  # a kill may have come between this file and the checkpoint
            self._reference()
        return self._carry_out(state)

    def salvage(self, status: str, error: FoamoptError) -> None:
        """Write the best design so far, without a further solve."""
        if (state := self._kept) is None or state.best is None:
            return
        best = state.optimised or state.best
        discrete = state.discrete["density"] if state.discrete else self._formulation.round(best["density"])
        if state.found:
            best = state.found[0]["discrete"]
            discrete = best["density"]
        self._save_design(best["density"], discrete)
        objective = {"reference": state.reference["objective"], "optimised": best["values"]["objective"]}
        self._job.finish(status, {"error": str(error), "objective": objective, **self._effort(state)})
        log.info("The best design so far is in %s", self._folder / DESIGN)

    def _open(self, discretisation: Mapping[str, Any] | None, offsets: Mapping[str, float]) -> None:
        case = self._case
        if discretisation is not None:
            case = Discretisation(**discretisation).apply(case, self._scratch / "mesh")
        self._job = Job(self._folder, Evaluator(case, self._folder, cores=self._cores), self._started)
        self._job.keep_mesh()
        self._model = Model(self._job.evaluator, self._settings.uniform_along, self._scratch / "leaky")
        self._formulation = Formulation(case, self._settings, self._model.space, offsets)

    def _reference(self) -> dict[str, float]:
        solved = self._job.evaluator.simulate()
        self._job.save("reference", solved)
        return solved.values

    def _carry_out(self, state: State) -> Results:
        optimiser = self._optimiser
        log.info("Optimising %d variables with %s (%s)", len(state.x), optimiser.name, optimiser.version)
        if state.history:
            log.info("Continuing after iteration %d", state.iterations)
        self._keep(state := replace(state, finished_within=None))
        with progress() as show, head_start(self._job.evaluator, state, self._scratch / "layout") as layout:
            while True:
                campaign = Campaign(self._formulation, self._model, optimiser, self._keep, show)
                state, found, has_ended = campaign.follow(state, first_only=self._case.model < MODEL)
                design, began = (
                    self._model.extrusion.expand(found["discrete"]["density"]),
                    time.perf_counter(),
                )
                estimates, finer = assess(
                    self._case,
                    self._job.evaluator,
                    design,
                    state,
                    self._scratch / "probe",
                    self._cores,
                    layout,
                )
                self._estimating += time.perf_counter() - began
                if finer is None:
                    return self._finish(state, found, has_ended, estimates)
                self._keep(state := self._refined(state, found, finer))

    def _refined(self, state: State, found: Found, finer: NextLevel) -> State:
        """The run at the start of the next level, with its best design solved there."""
        density, mixed = map(self._model.space.filled, (found["discrete"]["density"], found["mixed"]))
        self._earlier_solves = self._solves
        self._open(finer.discretisation, {})
        reference = self._reference()
        values = self._model.evaluate(density).values

        offsets = {}
        for name, estimate in finer.converged["constraints"].items():
            if estimate["value"] is not None:
                # The finer mesh knows better than the coarser one's estimate, beyond its own error.
                most = float(self._settings.accuracy) * abs(values[name])
                most = np.inf if finer.discretisation == state.discretisation else most
                offsets[name] = float(np.clip(estimate["value"] - values[name], -most, most))
        self._formulation = Formulation(self._job.evaluator.case, self._settings, self._model.space, offsets)
        carried = Found(
            origin=found["origin"],
            discrete=Solved(density=density, values=values),
            mixed=mixed,
            mixed_values=None,
        )
        return replace(
            state.starting(self._formulation.start(mixed)),
            reference=reference,
            step=finer.step,
            is_thorough=False,
            relaxed=None,
            found=[carried],
            judged={},
            level=state.level + 1,
            discretisation=finer.discretisation,
            known_changes=finer.known_changes,
            offsets=offsets,
        )

    def _keep(self, state: State) -> None:
        self._checkpoint.save(vars(replace(state, evaluations=self._solves)))
        self._kept = state
        if state.history:
            write_history(self._folder, state.history)

    @property
    def _solves(self) -> int:
        return self._earlier_solves + self._model.solves

    def _save_design(self, mixed: Floats, discrete: Floats) -> None:
        expand = self._model.extrusion.expand
        save_design(self._folder / DESIGN, self._job.evaluator.space, expand(mixed), expand(discrete))

    def _finish(self, state: State, found: Found, has_ended: bool, estimates: Mapping[str, Any]) -> Results:
        formulation, space, density = self._formulation, self._model.space, found["discrete"]["density"]
        mixed = found["mixed"]
        optimised = found["mixed_values"] or self._model.evaluate(mixed).values
        # Last of all, so that its fields are those left for ParaView.
        discrete = self._job.evaluator.simulate(whole := self._model.extrusion.expand(density))
        self._save_design(mixed, density)
        self._job.save("flow", discrete)

        estimates = judge_gain(
            self._job, state.reference["objective"], discrete, estimates, self._scratch / "dry"
        )
        shutil.rmtree(self._scratch, ignore_errors=True)
        designs = {"reference": state.reference, "optimised": optimised, "discrete": discrete.values}
        delivered = check_requirements(self._case, self._job.evaluator.space, whole, discrete.values)
        is_stalled = any(stage.get("ending") == "stalled" for stage in state.stages)
        status = "maxIterations" if not has_ended else "stalled" if is_stalled else "converged"
        if has_ended and not delivered["feasible"]:
            status = "infeasible"
        entries = {
            **delivered,
            "objective": {design: values["objective"] for design, values in designs.items()},
            "sense": self._settings.sense,
            "origin": found["origin"],
            "constraints": _constraints(self._case, designs),
            **estimates,
            **({"costs": names} if (names := cost_names(self._case)) else {}),
            "functionUnits": function_units(self._case),
            "volumeFractions": dict(
                zip(space.materials, space.fractions(density).round(12).tolist(), strict=True)
            ),
            **formulation.measures(mixed, density, state.grayness_bounds),
            **self._effort(state),
            **flow_entries(self._case, discrete.flows, discrete.states),
        }
        warn_of_cut_channels(self._case, space, mixed, density, entries)
        warn_of_shortfalls(status, entries)
        # The summary is written last: a run is finished only if the two agree.
        limit = self._settings.optimiser.max_iterations
        self._keep(replace(state, finished_within=limit, accuracy=self._settings.accuracy))
        return self._job.finish(status, entries | {"timings": {"estimate": self._estimating}})

    def _effort(self, state: State) -> dict[str, Any]:
        return {
            "iterations": state.iterations,
            "stages": state.stages,
            "evaluations": self._solves,
            "optimiser": self._optimiser.name,
            "methods": methods(state, self._settings, self._optimiser.name),
            "versions": {"optimiser": f"{self._optimiser.name} ({self._optimiser.version})"},
        }


def _constraints(case: Case, designs: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
    """Each bounded function's bounds and values, and how far the discrete design is outside."""
    entries = {}
    for name, bounds in constraint_bounds(case).items():
        values = {design: solved[name] for design, solved in designs.items()}
        entries[name] = {**values, "violation": violation(values["discrete"], bounds), **bounds}
    return entries
