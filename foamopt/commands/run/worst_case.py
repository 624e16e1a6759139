"""Optimises the worst corner of the tolerances, by the cutting-set method.

    find the layout's worst corners, for the objective and for each bound that is near
    search for the best design, with the corners in hand as load cases, and after each step of the search:
        find the best design's worst corners
        if they are worse than those in hand, add them, and go on with a start from that design

The layout's corners may be the wrong ones altogether, so the first design's take their place. Later corners
all stay, so that the search cannot go round in a circle.
"""

import hashlib
import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.tolerances import nominal_value, off_by
from foamopt.cluster.allocation import usable_cores
from foamopt.commands.run.corner_flow import CornerFlow, combined, folded, labels
from foamopt.commands.run.model import Model
from foamopt.commands.run.progress import log_row
from foamopt.commands.run.state import Corners, State
from foamopt.errors import ForwardError
from foamopt.evaluator import Evaluator, workers_for
from foamopt.notices import quietly
from foamopt.results.case_record import constraint_bounds, cost_names
from foamopt.results.verification_file import relative_gain
from foamopt.search.candidates import Candidates
from foamopt.search.formulation import Formulation
from foamopt.search.multistart import CELLS
from foamopt.search.parameters import TUNING
from foamopt.search.stages import first_stages
from foamopt.search.state import LAYOUT, Candidate, Journal, Row, SearchState, Start
from foamopt.uncertainty.corners import Corner, CornerSearch, Target, factors_at, in_words

log = logging.getLogger("foamopt")

_NEGLIGIBLE = 0.005  # a corner that is worse by a smaller share of the objective is not added
_DECISIVE = 0.15  # after one that is worse by more, the whole search is repeated
_NEAR = 0.2  # of a bound; one that is further off needs no corner of its own
_MOST_RESTARTS, _MOST_WHOLE_RESTARTS = 8, 2


def wants_review(corners: Corners | None, search: SearchState) -> bool:
    """Tell whether a step of the search has ended since its best design was last looked at."""
    return corners is not None and search.start is None and len(search.done) > corners["reviewed"]


class WorstCase:
    """It works on one mesh. `evaluator` and `model` have the nominal materials."""

    def __init__(self, evaluator: Evaluator, model: Model, scratch: Path) -> None:
        settings = evaluator.case.optimisation
        assert settings
        self._evaluator, self._model, self._scratch, self._settings = evaluator, model, scratch, settings
        costs, sign = cost_names(evaluator.case), -1 if settings.sense == "maximise" else 1
        self._objective = Target("objective", sign, varies="objective" not in costs)
        self._targets = [self._objective] + [
            Target(name, 1 if side == "max" else -1, bound, varies=name.partition(".")[0] not in costs)
            for name, bounds in constraint_bounds(evaluator.case).items()
            for side, bound in bounds.items()
        ]
        self._models: dict[tuple[Corner, int | None], Model] = {}
        self._made = self._ended_solves = 0

    @property
    def solves(self) -> int:
        """Beside those of the nominal model."""
        return self._ended_solves + sum(model.solves for model in self._models.values())

    def begin(self, nominal: dict[str, float], earlier: Corners | None) -> tuple[Corners, dict[str, float]]:
        """Return the first corners, or those of a coarser mesh, and the layout's values at them."""
        layout = self._search(None, {})
        worst = layout.worst(self._targets, earlier["active"] if earlier else ())
        active = earlier["active"] if earlier else self._binding(layout, worst)
        self._announce(active, "Optimising at")
        reference = combined(list(map(layout.values, active)), self._objective)
        restarts, solved = earlier["restarts"] if earlier else 0, {LAYOUT: layout.solved}
        corners = Corners(active=active, reviewed=0, restarts=restarts, nominal=nominal, solved=solved)
        return corners, reference

    def pose(self, corners: Corners, offsets: Mapping[str, float]) -> tuple[Formulation, CornerFlow]:
        """Return the problem and the flow that the search is given."""
        case, own, active = self._evaluator.case, self._evaluator, corners["active"]
        room = workers_for(case, own.cells, own.cores) // len(case.load_cases)
        workers = max(min(room, len(active)), 1)
        cores = own.cores if workers == 1 else usable_cores(own.cores) // workers
        for key in [key for key in self._models if key[0] not in active or key[1] != cores]:
            self._ended_solves += self._models[key].solves
            self._models.pop(key).close()
        for corner in (one for one in active if (one, cores) not in self._models):
            self._made += 1
            folder = self._scratch / f"corner{self._made}"
            with quietly():
                changed = off_by(case, factors_at(corner, self._settings.tolerances))
                evaluator = Evaluator(changed, folder, cores=cores)
            self._models[corner, cores] = Model(evaluator, self._settings, folder)
        flow = CornerFlow([self._models[corner, cores] for corner in active], self._objective, workers)
        return self._model.formulation(offsets, labels(len(active))), flow

    def shown(self, row: Row) -> Row:
        return folded(row, self._targets)

    def review(self, state: State, found: Candidate, *, may_go_on: bool) -> tuple[State, bool]:
        """Find the design's worst corners. Also tell whether the search must begin again for them."""
        corners = state.corners
        assert corners
        active, (key, design) = corners["active"], self._design(found, corners)
        if key not in corners["solved"]:
            design.worst(self._targets, active)
        for corner in active:
            design.values(corner)
        corners = corners | {"solved": {LAYOUT: corners["solved"][LAYOUT], key: design.solved}}
        if not may_go_on:
            return replace(state, corners=corners), False

        worst = list(map(design.worst_solved, self._targets))
        losses = [self._loss(state, design, *pair) for pair in zip(self._targets, worst, strict=True)]
        missed = [corner for corner, loss in zip(worst, losses, strict=True) if loss > _NEGLIGIBLE]
        is_first = not (corners["restarts"] or corners["reviewed"] or state.level)
        corners["reviewed"] = len(state.search.done)
        if missed and corners["restarts"] >= _MOST_RESTARTS:
            log.warning("worse corners still came up after %d restarts, and were left out.", _MOST_RESTARTS)
        elif missed:
            corners["active"] = (
                self._binding(design, worst) if is_first else [*active, *dict.fromkeys(missed)]
            )
            corners["restarts"] += 1
            self._announce([one for one in corners["active"] if one not in active], "Adding")
            is_whole = is_first or (max(losses) > _DECISIVE and corners["restarts"] <= _MOST_WHOLE_RESTARTS)
            return self._restarted(state, corners, found, is_whole=is_whole), True
        return replace(state, corners=corners), False

    def outcome(
        self, corners: Corners, found: Candidate, nominal: Mapping[str, float]
    ) -> tuple[dict[str, Any], dict[str, float]]:
        """Return the summary's `worst`, and the worst value of each bounded function. Nothing is solved."""
        layout = self._search(None, corners["solved"][LAYOUT])
        design = self._design(found, corners)[1]
        objective, *bounded = self._targets
        of_layout, of_design = (one.worst_solved(objective) for one in (layout, design))
        reference, discrete = layout.values(of_layout)["objective"], design.values(of_design)["objective"]
        if objective.badness(nominal) > objective.sign * discrete + _NEGLIGIBLE * abs(discrete):
            log.warning("the nominal materials are worse than any corner found, so the worst lies between.")

        constraints: dict[str, dict[str, Any]] = {}
        # Of the two sides of a bound, the one that is nearer to breaking comes last, and stays.
        trials = [(one, corner) for one in bounded for corner in (None, design.worst_solved(one))]
        values = [(design.values(corner) if corner else nominal)[one.name] for one, corner in trials]
        for (target, corner), value in sorted(zip(trials, values, strict=True), key=_excess):
            constraints[target.name] = {"discrete": value, "parameters": self._parameters(corner)}
        entries = {
            "reference": reference,
            "discrete": discrete,
            "gain": relative_gain(reference, discrete, self._settings.sense),
            "parameters": self._parameters(of_design),
            "referenceParameters": self._parameters(of_layout),
            "nominalParameters": self._parameters(None),
            "constraints": {one.name: constraints[one.name] for one in bounded},
            "corners": [self._parameters(corner, unset="0") for corner in corners["active"]],
        }
        return entries, {name: one["discrete"] for name, one in constraints.items()}

    def _search(self, density: Floats | None, solved: Mapping[Corner, Mapping[str, float]]) -> CornerSearch:
        """`density` is on the evaluator's grid, or None for the layout."""
        evaluator, tolerances = self._evaluator, self._settings.tolerances

        def solve(corner: Corner) -> Mapping[str, float]:
            try:
                return evaluator.values_in(off_by(evaluator.case, factors_at(corner, tolerances)), density)
            except ForwardError as error:
                place = in_words(corner, tolerances)
                raise ForwardError(f"the worst corner is not known, as {place} failed: {error}") from error

        present = evaluator.materials_in(density)
        return CornerSearch(solve, [one.material in present for one in tolerances], solved)

    def _design(self, found: Candidate, corners: Corners) -> tuple[str, CornerSearch]:
        density = None if found["origin"] == LAYOUT else self._model.expand(found["density"])
        key = LAYOUT if density is None else hashlib.sha256(density.tobytes()).hexdigest()[:24]
        return key, self._search(density, corners["solved"].get(key, {}))

    def _binding(self, design: CornerSearch, worst: Sequence[Corner]) -> list[Corner]:
        """Return the worst corners of the objective and of the bounds that are near."""
        binding = []
        for target, corner in zip(self._targets, worst, strict=True):
            value = design.values(corner)[target.name]
            if target.varies and (target.bound is None or target.excess(value) > -_NEAR * abs(target.bound)):
                binding.append(corner)
        return list(dict.fromkeys(binding or worst[-1:]))

    def _loss(self, state: State, design: CornerSearch, target: Target, corner: Corner) -> float:
        """Return by what share the corners in hand flatter the design. A bound counts only if it breaks."""
        assert state.corners
        value = design.values(corner)[target.name]
        seen = target.sign * max(target.badness(design.values(one)) for one in state.corners["active"])
        if target.bound is None:
            gain = max(abs(one - state.search.reference["objective"]) for one in (seen, value))
            size = min(max(abs(seen), abs(value)), TUNING.gain_multiple * gain)
            return target.sign * (value - seen) / (size or 1)
        offset = max(target.sign * state.offsets.get(target.name, 0), 0)
        if target.excess(value) + offset <= 0 or target.sign * (value - seen) <= 0:
            return 0
        return 2 * _NEGLIGIBLE + abs(value - seen) / max(abs(seen), abs(value))

    def _restarted(self, state: State, corners: Corners, found: Candidate, *, is_whole: bool) -> State:
        """Return the state with the best designs solved at the new corners, and a start from the best."""
        formulation, flow = self.pose(corners, state.offsets)
        layout, old = self._search(None, corners["solved"][LAYOUT]), state.search
        reference = combined(list(map(layout.values, corners["active"])), self._objective)
        corners = corners | {"solved": corners["solved"] | {LAYOUT: layout.solved}}

        name = "start 1" if is_whole else f"restart {corners['restarts']}"
        start = Start(name, first_stages(self._settings), formulation.start(found["mixed"]))
        search = SearchState(reference, start, old.traits, history=old.history, stages=old.stages)
        if not is_whole:  # the steps that have ended are not taken again, but for the local search
            done = [step for step in old.done if step != CELLS]
            search = replace(old, reference=reference, start=start, done=done, candidates=[], solved={})
        journal = Journal(search, show=lambda row, _: log_row(self.shown(row)))
        candidates, carried = Candidates(formulation, flow, journal), []
        candidates.begin("new corners", "")
        others = [one for one in old.candidates if not np.array_equal(one["density"], found["density"])]
        for design in [one for one in (found, *others) if one["origin"] != LAYOUT][:2]:
            with suppress(ForwardError):  # it then has no claim to be the best
                solved = candidates.solve(design["density"])
                carried.append(solved | {"origin": design["origin"], "mixed": design["mixed"]})
        search = replace(journal.state, candidates=carried, best_trial=None)
        return replace(state, search=search, corners=corners | {"reviewed": len(search.done)})

    def _parameters(self, corner: Corner | None, unset: str = "-") -> dict[str, dict[str, float]]:
        """Return a corner's values, or the nominal ones. One that does not matter is taken as `unset`."""
        tolerances, parameters = self._settings.tolerances, dict[str, dict[str, float]]()
        corner = corner.replace("0", unset) if corner else "0" * len(tolerances)
        for one, factor in factors_at(corner, tolerances).items():
            value = factor * nominal_value(self._evaluator.case, one)
            parameters.setdefault(one.material, {})[one.name] = float(f"{value:.14g}")
        return parameters

    def _announce(self, corners: Sequence[Corner], verb: str) -> None:
        for corner in corners:
            log.info("%s the corner: %s", verb, in_words(corner, self._settings.tolerances))


def _excess(trial: tuple[tuple[Target, Corner | None], float]) -> float:
    (target, _), value = trial
    return target.excess(value)
