"""The steps of the search, and the choice of the next."""

import logging
from dataclasses import replace

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.sketches import Shape, plain_shapes, rippled
from foamopt.design.symmetry import symmetries_of
from foamopt.errors import AdjointError, ForwardError, OptimiserError
from foamopt.optimise.optimiser import Optimiser
from foamopt.search.candidates import Candidates, OutOfTimeError, as_candidate
from foamopt.search.continuation import Continuation
from foamopt.search.flow import Flow
from foamopt.search.formulation import Formulation
from foamopt.search.local_search import LocalSearch
from foamopt.search.parameters import TUNING
from foamopt.search.stages import Recipe, uniform_stages
from foamopt.search.state import LAYOUT, Candidate, Journal, SearchState, Start, Traits

log = logging.getLogger("foamopt")

SKETCHES, CELLS, REPAIR = "sketches", "cells", "repair"
_SKETCH = "sketch"


def next_step(state: SearchState, starts: int | None, *, has_failed: bool, is_coarse: bool) -> str | None:
    """Name the step that follows those that are done: "start N", the sketches, the cells, or none.

    `starts` is the number that the case asks for, if it does.
    """
    if CELLS in state.done:
        return None
    made = sum(step.startswith("start") for step in state.done)
    if made >= 2 and SKETCHES not in state.done and (has_failed or is_coarse):
        return SKETCHES
    if starts is not None:
        is_wanted = made < starts
    elif state.is_decided or made >= TUNING.most_starts:
        is_wanted = False
    elif made == 2:
        # A conductor's first stage is nearly convex, so a second uniform start ends much as the first did.
        is_convex = state.traits is None or state.traits["wants_conduction"]
        is_wanted = has_failed or is_coarse or not is_convex or state.iterations < TUNING.cheap_solves
    else:
        has_paid = state.gains.get(f"start {made}", 0) > TUNING.pays
        is_wanted = made < 2 or has_failed or has_paid or (is_coarse and made == 3)
    return f"start {made + 1}" if made and is_wanted else CELLS


class Search:
    def __init__(
        self,
        formulation: Formulation,
        flow: Flow,
        optimiser: Optimiser,
        journal: Journal,
        trials: tuple[int, int] | None = None,
    ) -> None:
        """`trials` are those of the local search, unless start 1 has left the design in doubt."""
        self._formulation, self._flow, self._optimiser, self._journal = formulation, flow, optimiser, journal
        self._settings, self._variables = formulation.settings, formulation.variables
        self._candidates, self._trials = Candidates(formulation, flow, journal), trials

    def run(self) -> tuple[Candidate, bool]:
        """Go on from the journal's state. Returns the best design, and whether the search came to its end."""
        try:
            self._prepare()
            while self._state.start or (step := self._next_step()):
                if self._state.start is None:
                    if self._state.candidates and self._journal.wants_pause(self._state):
                        return self._best_unfinished(), False
                    self._take(step)
                elif not self._finish_start(self._state.start.name):
                    return self._best_unfinished(), False
        except OutOfTimeError:
            return self._best_unfinished(), False
        return self._checked(self._best(self._state.candidates)), True

    @property
    def _state(self) -> SearchState:
        return self._journal.state

    @property
    def _is_coarse(self) -> bool:
        return len(self._variables.weights) <= TUNING.few_cells

    def _prepare(self) -> None:
        state = self._state
        designs = self._candidates.ranked([*self._candidates.layout(), *state.candidates])
        self._journal.state = replace(
            state, candidates=designs, solved=self._candidates.known(designs) | state.solved
        )
        if state.traits is None:
            start = self._variables.density(state.start.x) if state.start else designs[0]["mixed"]
            self._journal.commit(
                traits=self._survey(self._formulation.uniform(self._formulation.amounts(start)))
            )

    def _survey(self, uniform: Floats) -> Traits:
        formulation = self._formulation
        try:
            solved = self._flow.evaluate(uniform)
            gradients = self._flow.gradients(solved)
        except (ForwardError, AdjointError):
            return Traits(wants_conduction=True, symmetries=[])
        # Each function that wants a change votes on the best conductor in place of the poorest.
        limits = formulation.flow_limits(self._state.reference, {})
        signs = {one.name: np.sign(one.factor) for one in limits if one.excess(solved.values[one.name]) > 0}
        signs = {"objective": formulation.sign, **signs}
        if "objective" in formulation.costs:
            signs = {one.name: np.sign(one.factor) for one in limits}
        best, poorest = formulation.conductivities.argmax(), formulation.conductivities.argmin()
        votes = 0.0
        for name, sign in signs.items():
            if name.partition(".")[0] not in formulation.costs:
                effect = gradients[name][..., best] - gradients[name][..., poorest]
                votes += sign * effect.sum() / (np.abs(effect).sum() or 1)
        return Traits(
            wants_conduction=bool(votes <= 0), symmetries=symmetries_of(self._variables, gradients.values())
        )

    def _next_step(self) -> str | None:
        best = self._state.candidates[:1]
        has_failed = not best or (
            any(self._candidates.rank_of(best[0])[:2])
            or best[0]["loss"] > TUNING.failed_loss
            or best[0]["origin"] == LAYOUT
        )
        return next_step(
            self._state,
            self._settings.optimiser.starts,
            has_failed=has_failed,
            is_coarse=self._is_coarse,
        )

    def _take(self, step: str | None) -> None:
        assert step is not None
        if step not in (SKETCHES, CELLS):
            self._journal.commit(start=self._uniform_start(step))
            return
        try:
            found = self._sketch() if step == SKETCHES else self._change_cells()
        except (ForwardError, AdjointError) as error:
            log.warning("a step of the search was left out: %s", error)
            found = []
        self._end_step(step, found, replaces=step == CELLS)

    def _end_step(self, step: str, found: list[Candidate], *, replaces: bool = False) -> None:
        state, candidates = self._state, self._candidates
        # The local search may give up a trace of the objective for a tidier design.
        earlier = candidates.layout() if replaces and found else state.candidates
        designs = candidates.ranked([*found, *earlier] if not replaces else [*earlier, *found])
        gain = 1.0
        if state.candidates and designs:
            before, after = candidates.rank_of(state.candidates[0]), candidates.rank_of(designs[0])
            gain = 1 if after[:2] < before[:2] else -candidates.worsening(before[-1], after[-1])
        done, gains = [*state.done, step], {**state.gains, step: gain}
        self._journal.commit(start=None, best_trial=None, candidates=designs, done=done, gains=gains)

    def _uniform_start(self, name: str) -> Start:
        """The first keeps the symmetries, and later ones have a ripple. A recipe stays while it pays."""
        formulation, state, number = self._formulation, self._state, int(name.split()[-1])
        assert state.traits is not None
        amounts, logs = np.array(state.amounts), np.log(formulation.conductivities)
        recipes: list[Recipe] = ["conductor", "conductor", "thin barrier", "capillary"]
        if not state.traits["wants_conduction"]:
            recipes = ["barrier", "thin barrier", "barrier", "conductor"]
            if logs[amounts.argmin()] > logs.mean():
                recipes = ["capillary", "capillary", "thin barrier", "conductor"]
        unpaid = sum(state.gains[f"start {earlier}"] <= TUNING.pays for earlier in range(3, number))
        recipe = recipes[0 if number == 2 else 1 + unpaid % 3]
        # The plain rule is no better a guide if a mere sketch left it far behind.
        if state.is_misled and state.gains.get(SKETCHES, 0) < TUNING.failed_loss:
            recipe = "capillary"
        density = formulation.uniform(amounts)
        is_symmetric = number == 2 and recipe != "capillary"
        if not is_symmetric:
            density = rippled(self._variables, density, TUNING.ripple * (number - 1), number - 1)
        stages = uniform_stages(self._settings, recipe, formulation.contrast, is_symmetric=is_symmetric)
        return Start(name, stages, formulation.start(density))

    def _finish_start(self, name: str) -> bool:
        continuation = Continuation(
            self._formulation, self._flow, self._optimiser, self._candidates, self._journal
        )
        try:
            if not continuation.run():
                return False
            found = [*continuation.start.roundings[:1], *self._repaired(continuation.start)]
        except (ForwardError, AdjointError) as error:
            if not self._state.done:
                raise
            log.warning("%s was left out: %s", name, error)
            found = []
        if not self._state.done and (mixed := continuation.start.mixed):
            amounts = self._formulation.amounts(mixed["density"]).tolist()
            self._journal.state = replace(self._state, amounts=amounts, is_decided=self._is_decisive(found))
        if name == "start 2":
            self._journal.state = replace(self._state, is_misled=self._has_misled(found))
        self._end_step(name, found)
        return True

    def _has_misled(self, found: list[Candidate]) -> bool:
        """Did the plain rule lead above the layout, and the penalty below it?

        A penalty shifts the storage too, and so rewards gray where a material is wanted for what it holds.
        """
        ranks, layout = map(self._candidates.rank_of, found), self._candidates.layout()
        if not found or not layout or any((drawn := self._candidates.rank_of(layout[0]))[:2]):
            return False
        return min(ranks) > drawn and self._state.gains.get("start 1", 0) > TUNING.pays

    def _is_decisive(self, found: list[Candidate]) -> bool:
        """The plain mixture rule favours a gray conductor, so its optimum bounds the discrete designs."""
        assert self._state.traits is not None
        if not found or not self._state.traits["wants_conduction"]:
            return False
        best, reference = min(found, key=self._candidates.rank_of), self._state.reference["objective"]
        *broken, objective = self._candidates.rank_of(best)
        gain = self._formulation.sign * reference - objective
        return not any(broken) and best["loss"] < TUNING.decisive and gain > TUNING.decisive * abs(reference)

    def _repaired(self, start: Start) -> list[Candidate]:
        """A rounding that breaks a bound is worth repairing if none holds, or if it is otherwise better."""
        if not start.roundings or self._settings.feature_size is not None:
            return []
        (_, violation, objective), last = self._candidates.rank_of(start.roundings[0]), start.roundings[-1]
        _, last_violation, last_objective = self._candidates.rank_of(last)
        if not last_violation or not (violation or last_objective < objective):
            return []
        self._candidates.begin(REPAIR if not self._state.done else f"{start.name}: {REPAIR}", start.name)
        search = self._local_search(last, (TUNING.repairs * TUNING.repair_iterations, 0))
        guide = self._flow.gradients(self._flow.evaluate(last["mixed"]))
        return [self._changed(last, search.repair(last["density"], last["mixed"], guide))]

    def _sketch(self) -> list[Candidate]:
        """Solve the layers, bars and blocks that an engineer would draw first."""
        if self._settings.slope is not None:
            return []
        candidates, amounts = self._candidates, np.array(self._state.amounts)
        candidates.begin(SKETCHES, _SKETCH)

        def drawn(shape: Shape) -> Floats:
            return self._formulation.round(shape.draw(self._variables, amounts))

        shapes = list(plain_shapes(self._variables))[: self._settings.optimiser.max_iterations]
        ranks = dict(zip(shapes, candidates.rank_each(list(map(drawn, shapes))), strict=True))
        shapes.sort(key=ranks.__getitem__)
        blocks = [shape for shape in shapes if len(shape.across) > 1]
        stretched = [longer for block in blocks[:1] for longer in block.stretched()]
        layout = self._formulation.round(self._variables.space.layout)
        return [candidates.solve(min([layout, *map(drawn, shapes[:1] + stretched)], key=candidates.rank))]

    def _change_cells(self) -> list[Candidate]:
        if not self._settings.lets_cells_change:
            return []
        state, results = self._state, []
        is_brief = state.is_decided or self._settings.optimiser.starts == 1 or "start 2" not in state.done
        budget, patience = (self._trials or TUNING.brief_trials) if is_brief else TUNING.thorough_trials
        budget = min(budget, self._settings.optimiser.max_iterations)
        # On a coarse grid one cell is a long step, and the next best designs may lead further.
        for design in state.candidates[: 1 if is_brief or not self._is_coarse else None]:
            self._candidates.begin(CELLS, _with_changes(design["origin"]))
            search = self._local_search(design, (budget, patience), is_thorough=not is_brief)
            results.append(self._changed(design, search.tidy(search.improve(design["density"]))))
            budget //= 2
        return results

    def _local_search(
        self, design: Candidate, trials: tuple[int, int], *, is_thorough: bool = False
    ) -> LocalSearch:
        return LocalSearch(
            self._formulation,
            self._candidates,
            self._state.reference,
            design["density"],
            *trials,
            is_thorough,
        )

    def _changed(self, design: Candidate, density: Floats) -> Candidate:
        if np.array_equal(density, design["density"]):
            return design
        solved = self._candidates.solve(density)
        if design["origin"] in (LAYOUT, _SKETCH):
            return solved | {"origin": _with_changes(design["origin"])}
        before, after = (self._candidates.rank_of(one)[-1] for one in (design, solved))
        loss = design["loss"] + self._candidates.worsening(before, after)
        return design | {
            "density": density,
            "values": solved["values"],
            "leaking": solved["leaking"],
            "loss": loss,
        }

    def _best_unfinished(self) -> Candidate:
        """Round the start in hand too. The state does not keep that, so that it can be resumed as it was."""
        state, start = self._state, self._state.start
        designs = [*filter(None, [state.best_trial]), *(start.roundings if start else []), *state.candidates]
        if start and start.best and not start.roundings:
            density = self._formulation.round(start.best["density"])
            rounded = as_candidate(start.name, density, self._flow.evaluate(density).values)
            designs.insert(0, rounded | {"mixed": start.best["density"], "mixed_values": None})
        return self._best(self._candidates.ranked(designs))

    def _best(self, designs: list[Candidate]) -> Candidate:
        """Take the layout, unless the best design beats it by more than the solver's own noise."""
        if not designs:
            raise OptimiserError("no discrete design could be solved; see the warnings above.")
        *sound, objective = self._candidates.rank_of(designs[0])
        for layout in self._candidates.layout():
            if self._candidates.rank_of(layout) <= (*sound, objective + 1e-6 * abs(objective)):
                return layout
        return designs[0]

    def _checked(self, best: Candidate) -> Candidate:
        """Refuse bounds that no design has met, not even a mixed one."""
        limits = self._formulation.flow_limits(self._state.reference, {})
        broken = [limit for limit in limits if limit.excess(best["values"][limit.name]) > 1e-9]
        if self._state.met_bounds or not broken:
            return best
        found = "; ".join(
            f"{one.name} has {one.side} {one.bound:.6g}, and is {best['values'][one.name]:.6g}"
            for one in broken
        )
        raise OptimiserError(
            f"no design was found that meets the constraints. In the nearest, {found}. "
            "Relax them in system/optimisationDict, or give a --start that meets them."
        )


def _with_changes(origin: str) -> str:
    return f"{origin}, with changed cells" if origin in (LAYOUT, _SKETCH) else origin
