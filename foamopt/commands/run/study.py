"""A run's meshes and files around its search: the reference before it, and the discrete design after."""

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
from foamopt.case.model import Case
from foamopt.commands.run.earlier_checkpoints import migrated_search, read_state
from foamopt.commands.run.initial_liquid import judge_gain
from foamopt.commands.run.methods import methods
from foamopt.commands.run.model import Model
from foamopt.commands.run.progress import progress
from foamopt.commands.run.refiner import NextLevel, assess, head_start
from foamopt.commands.run.state import Corners, State
from foamopt.commands.run.verdict import check_channels, warn_of_shortfalls
from foamopt.commands.run.watcher import Watcher
from foamopt.commands.run.worst_case import WorstCase, wants_review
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
from foamopt.search.candidates import as_candidate
from foamopt.search.flow import Flow
from foamopt.search.formulation import Formulation
from foamopt.search.multistart import CELLS, Search
from foamopt.search.parameters import TUNING
from foamopt.search.stages import first_stages, refined_stages
from foamopt.search.state import Candidate, Journal, Row, SearchState, Start

log = logging.getLogger("foamopt")


class Study:
    def __init__(
        self,
        case: Case,
        folder: Path,
        cores: int | None,
        optimiser: Optimiser,
        watcher: Watcher,
        started: float,
    ) -> None:
        assert case.optimisation
        self._case, self._settings, self._folder, self._cores = case, case.optimisation, folder, cores
        self._optimiser, self._watcher, self._started = optimiser, watcher, started
        self._checkpoint, self._scratch = Checkpoint(folder), folder / "estimate"
        self._kept: State | None = None
        self._earlier_solves = 0
        self._estimating = 0.0  # seconds
        self._has_timed_out = False

    def begin(self, identity: dict[str, Any], start: Floats | None) -> Results:
        """Solve the layout, and move the start, given over the whole domain, onto the linear constraints."""
        discretisation = asdict(Discretisation()) if isinstance(self._settings.accuracy, float) else None
        self._open(discretisation, {})
        space, formulation = self._job.evaluator.space, self._formulation
        x = formulation.start(self._model.collapse(space.layout if start is None else space.fold(start)))
        corners, reference = self._begin_level(None)
        search = SearchState(reference, Start("start 1", first_stages(self._settings), x))
        return self._carry_out(State(identity, search, discretisation=discretisation, corners=corners))

    def resume(self, stored: Mapping[str, Any]) -> Results:
        state = read_state(stored)
        self._open(state.discretisation, state.offsets)
        self._earlier_solves = state.evaluations
        if "search" not in stored:
            state = replace(state, search=migrated_search(stored, self._formulation, self._model))
        if state.level:  # a kill may have come between this file and the checkpoint
            self._reference()
        return self._carry_out(state)

    def salvage(self, status: str, error: FoamoptError) -> None:
        """Write the best design so far, without a further solve."""
        if (state := self._kept) is None or not state.search.history:
            return
        search, start = state.search, state.search.start
        best = search.best_trial or next(iter(search.candidates), None)
        if start and start.best and not search.done:
            mixed, value = (
                (start.mixed or start.best)["density"],
                (start.mixed or start.best)["values"]["objective"],
            )
            discrete = start.roundings[0]["density"] if start.roundings else self._formulation.round(mixed)
        elif best:
            mixed, discrete, value = best["density"], best["density"], best["values"]["objective"]
        else:
            return
        self._save_design(mixed, discrete)
        objective = {"reference": search.reference["objective"], "optimised": value}
        self._job.finish(status, {"error": str(error), "objective": objective, **self._effort(search)})
        log.info("The best design so far is in %s", self._folder / DESIGN)

    def _open(self, discretisation: Mapping[str, Any] | None, offsets: Mapping[str, float]) -> None:
        case = self._case
        if discretisation is not None:
            case = Discretisation(**discretisation).apply(case, self._scratch / "mesh")
        self._job = Job(self._folder, Evaluator(case, self._folder, cores=self._cores), self._started)
        self._job.keep_mesh()
        self._model = Model(self._job.evaluator, self._settings, self._scratch / "model")
        self._formulation = self._model.formulation(offsets)
        self._worst_case: WorstCase | None = None
        if self._settings.tolerances:
            self._worst_case = WorstCase(self._job.evaluator, self._model, self._scratch / "corners")

    def _begin_level(self, earlier: Corners | None) -> tuple[Corners | None, dict[str, float]]:
        """Solve the layout. Returns the corners to search with, and its values as the search sees them."""
        nominal = self._reference()
        return self._worst_case.begin(nominal, earlier) if self._worst_case else (None, nominal)

    def _pose(self, corners: Corners | None, offsets: Mapping[str, float]) -> tuple[Formulation, Flow]:
        if self._worst_case and corners:
            return self._worst_case.pose(corners, offsets)
        return self._model.formulation(offsets), self._model

    def _reference(self) -> dict[str, float]:
        solved = self._job.evaluator.simulate()
        self._job.save("reference", solved)
        return solved.values

    def _carry_out(self, state: State) -> Results:
        optimiser, size = self._optimiser, self._formulation.variables.size
        log.info("Optimising %d variables with %s (%s)", size, optimiser.name, optimiser.version)
        if state.search.history:
            log.info("Continuing after iteration %d", state.search.iterations)
        self._keep(state := replace(state, finished_within=None))
        with head_start(self._job.evaluator, state, self._scratch / "layout") as layout:
            while True:
                state, found, has_ended = self._search_corners(state)
                began, design = time.perf_counter(), self._model.expand(found["density"])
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
                if finer is None or (not has_ended and self._has_timed_out):
                    return self._finish(state, found, has_ended, estimates)
                self._keep(state := self._refined(state, found, finer))

    def _search_corners(self, state: State) -> tuple[State, Candidate, bool]:
        """Search until the best design has no worse corner than those that it was found with."""
        while True:
            state, found, has_ended = self._search(state)
            if self._worst_case is None:
                return state, found, has_ended
            has_paused = not (has_ended or self._has_timed_out) and wants_review(state.corners, state.search)
            state, restarts = self._worst_case.review(state, found, may_go_on=has_ended or has_paused)
            self._keep(state)
            if not (restarts or has_paused):
                return state, found, has_ended

    def _search(self, state: State) -> tuple[State, Candidate, bool]:
        trials = TUNING.refined_trials if state.level else state.discretisation and TUNING.refining_trials
        formulation, flow = self._pose(state.corners, state.offsets)
        with progress() as show:
            journal = Journal(
                state.search,
                lambda search: self._keep(replace(state, search=search)),
                lambda row, search: show(self._shown(row), search),
                self._is_out_of_time,
                lambda search: wants_review(state.corners, search),
                self._watch,
            )
            found, has_ended = Search(formulation, flow, self._optimiser, journal, trials or None).run()
        return replace(state, search=journal.state), found, has_ended

    def _shown(self, row: Row) -> Row:
        return self._worst_case.shown(row) if self._worst_case else row

    def _watch(self, row: Row, density: Floats) -> None:
        self._watcher.see(self._shown(row), self._job.evaluator.space.shown(self._model.expand(density)))

    def _is_out_of_time(self) -> bool:
        limit = self._settings.optimiser.max_time
        self._has_timed_out = limit is not None and time.perf_counter() - self._started > limit
        self._has_timed_out |= self._watcher.wants_stop
        return self._has_timed_out

    def _refined(self, state: State, found: Candidate, finer: NextLevel) -> State:
        """Return the run at the start of the next level, with its best design solved there."""
        density, mixed = map(self._model.space.filled, (found["density"], found["mixed"]))
        self._earlier_solves = self._solves
        self._open(finer.discretisation, {})
        corners, reference = self._begin_level(state.corners)
        values = self._model.evaluate(density).values

        offsets = {}
        for name, estimate in finer.converged["constraints"].items():
            if estimate["value"] is not None:
                # The finer mesh knows better than the coarser one's estimate, beyond its own error.
                most = float(self._settings.accuracy) * abs(values[name])
                most = np.inf if finer.discretisation == state.discretisation else most
                offsets[name] = float(np.clip(estimate["value"] - values[name], -most, most))
        self._formulation, flow = self._pose(corners, offsets)
        values = dict(flow.evaluate(density).values) if corners else values
        carried = as_candidate(found["origin"], density, values) | {"mixed": mixed, "mixed_values": None}
        start = Start("finer mesh", refined_stages(self._settings), self._formulation.start(mixed))
        search = replace(
            state.search,
            reference=reference,
            start=start if finer.step == "optimise" else None,
            done={"optimise": [], "change cells": [start.name], "solve": [CELLS]}[finer.step],
            candidates=[carried],
            best_trial=None,
            solved={},
        )
        return replace(
            state,
            search=search,
            level=state.level + 1,
            discretisation=finer.discretisation,
            known_changes=finer.known_changes,
            offsets=offsets,
            corners=corners,
        )

    def _keep(self, state: State) -> None:
        self._checkpoint.save(replace(state, evaluations=self._solves).entries)
        self._kept = state
        if state.search.history:
            write_history(self._folder, list(map(self._shown, state.search.history)))

    @property
    def _solves(self) -> int:
        return (
            self._earlier_solves + self._model.solves + (self._worst_case.solves if self._worst_case else 0)
        )

    def _save_design(self, mixed: Floats, discrete: Floats) -> None:
        expand = self._model.expand
        save_design(self._folder / DESIGN, self._job.evaluator.space, expand(mixed), expand(discrete))

    def _finish(
        self, state: State, found: Candidate, has_ended: bool, estimates: Mapping[str, Any]
    ) -> Results:
        search, density, mixed = state.search, found["density"], found["mixed"]
        space, whole = self._job.evaluator.space, self._model.expand(density)
        # The search knows the values at its corners alone.
        reference = state.corners["nominal"] if state.corners else search.reference
        optimised = (None if state.corners else found["mixed_values"]) or self._model.evaluate(mixed).values
        # Last of all, so that its fields are those left for ParaView.
        discrete = self._job.evaluator.simulate(whole)
        self._save_design(mixed, density)
        self._job.save("flow", discrete)

        estimates = judge_gain(self._job, reference["objective"], discrete, estimates, self._scratch / "dry")
        shutil.rmtree(self._scratch, ignore_errors=True)
        designs = {"reference": reference, "optimised": optimised, "discrete": discrete.values}
        recounted = discrete.values
        if self._worst_case and state.corners:
            worst, of_bounds = self._worst_case.outcome(state.corners, found, discrete.values)
            worst["gain"] = worst["gain"] if estimates["gainClaim"] == "share" else None
            estimates, recounted = {**estimates, "worst": worst}, recounted | of_bounds
        delivered = check_requirements(self._case, space, whole, recounted)
        status = self._status(search, has_ended=has_ended, is_feasible=delivered["feasible"])
        entries = {
            **delivered,
            "objective": {design: values["objective"] for design, values in designs.items()},
            "sense": self._settings.sense,
            "origin": found["origin"],
            "constraints": _constraints(self._case, designs, recounted),
            **estimates,
            **({"costs": names} if (names := cost_names(self._case)) else {}),
            "functionUnits": function_units(self._case),
            "volumeFractions": dict(
                zip(space.materials, space.fractions(whole).round(12).tolist(), strict=True)
            ),
            **self._formulation.measures(mixed, density, search.grayness_bounds),
            **self._effort(search),
            **flow_entries(self._case, discrete.flows, discrete.states),
        }
        check_channels(self._case, self._model.space, mixed, density, entries, status)
        warn_of_shortfalls(status, entries)
        # The summary is written last: a run is finished only if the two agree.
        limit = self._settings.optimiser.max_iterations
        self._keep(replace(state, finished_within=limit, accuracy=self._settings.accuracy))
        return self._job.finish(status, entries | {"timings": {"estimate": self._estimating}})

    def _status(self, search: SearchState, *, has_ended: bool, is_feasible: bool) -> str:
        if not has_ended and self._watcher.wants_stop:
            return "stopped"
        if not has_ended:
            return "maxTime" if self._has_timed_out else "maxIterations"
        if not is_feasible:
            return "infeasible"
        return "stalled" if any(stage.get("ending") == "stalled" for stage in search.stages) else "converged"

    def _effort(self, search: SearchState) -> dict[str, Any]:
        return {
            "iterations": search.iterations,
            "stages": search.stages,
            "evaluations": self._solves,
            "optimiser": self._optimiser.name,
            "methods": methods(search, self._optimiser.name),
            "versions": {"optimiser": f"{self._optimiser.name} ({self._optimiser.version})"},
        }


def _constraints(
    case: Case, designs: Mapping[str, Mapping[str, float]], recounted: Mapping[str, float]
) -> dict[str, dict[str, float]]:
    """Each bounded function's bounds and values, and how far the discrete design is outside at its worst."""
    entries = {}
    for name, bounds in constraint_bounds(case).items():
        values = {design: solved[name] for design, solved in designs.items()}
        entries[name] = {**values, "violation": violation(recounted[name], bounds), **bounds}
    return entries
