"""The search for the best discrete design on one mesh: starts, sketches, and changes of whole cells."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from foamopt.arrays import Floats
from foamopt.commands.run.model import Model
from foamopt.commands.run.state import Found, Row, Solved, State
from foamopt.design.features import thin_cells
from foamopt.design.sketches import Shape, haze, plain_shapes
from foamopt.errors import AdjointError, ForwardError
from foamopt.optimise.optimiser import Optimiser
from foamopt.optimise.problem import objective_scale
from foamopt.search.candidates import Judge
from foamopt.search.continuation import Course
from foamopt.search.formulation import Formulation
from foamopt.search.local_search import CellSearch
from foamopt.search.stages import (
    OF_BARRIERS,
    OF_CONDUCTORS,
    PLAIN,
    Stage,
    first_stages,
    further_stages,
    refined_stages,
)

log = logging.getLogger("foamopt")

LAYOUT, _SKETCH = "layout", "sketch"
_FEW_CELLS = 2000  # so small a design is searched thoroughly however the first start did
_TINY = 64
_KEPT = 3
_FEW_ITERATIONS = 50  # a third start follows if all before it took fewer
_THOROUGH = 30, 8  # the search's budget and patience


class Campaign:
    """Each state that it hands to `keep` can be resumed from."""

    def __init__(
        self,
        formulation: Formulation,
        model: Model,
        optimiser: Optimiser,
        keep: Callable[[State], None],
        show: Callable[[Row], None],
    ) -> None:
        self._formulation, self._model, self._optimiser = formulation, model, optimiser
        self._keep, self._show = keep, show
        self._settings, self._variables = formulation.settings, formulation.variables

    def follow(self, state: State, *, first_only: bool) -> tuple[State, Found, bool]:
        """Also the best design, and whether the first start ended within the limit on the iterations."""
        if state.step == 0:
            is_alone = first_only or self._settings.optimiser.starts == 1
            stages = (
                refined_stages(self._settings)
                if state.level
                else first_stages(self._settings, is_alone=is_alone)
            )
            state, found, has_ended = self._start(state, stages, "finer mesh" if state.level else "start 1")
            ended = self._with(state, found, *self._layout(state))
            if not has_ended:
                return state, self._best(ended), False
            self._keep(state := replace(self._judged(ended, found), step=1))
        steps = [] if first_only else self._steps(state)
        for step in steps[state.step - 1 :]:
            try:
                state = step(state)
            except (ForwardError, AdjointError) as error:
                log.warning("a step of the search was left out: %s", error)
            self._keep(state := replace(state, step=state.step + 1))
        return state, self._best(state), True

    def _steps(self, state: State) -> list[Callable[[State], State]]:
        settings = self._settings
        steps: list[Callable[[State], State]] = []
        if state.is_thorough:
            steps += [self._sketch] if settings.slope is None else []
            for number in range(2, (settings.optimiser.starts or 3) + 1):
                steps += [partial(self._prepare, number), partial(self._further, number)]
        return steps + [self._search] * settings.lets_cells_change

    def _judged(self, state: State, first: Found) -> State:
        """With what the first start says about the need for more."""
        assert state.best is not None
        reference, starts = state.reference["objective"], self._settings.optimiser.starts
        promised, gained = (
            self._formulation.sign * (reference - one["values"]["objective"])
            for one in (state.optimised or state.best, first["discrete"])
        )
        was_gray = gained < 0.9 * promised
        is_poor = was_gray or gained < 0.02 * abs(reference)
        is_thorough = starts > 1 if starts else is_poor or len(self._variables.weights) <= _FEW_CELLS
        relaxed = None if state.level else state.optimised
        return replace(state, relaxed=relaxed, was_gray=was_gray, is_thorough=is_thorough and not state.level)

    def _start(self, state: State, stages: Sequence[Stage], origin: str) -> tuple[State, Found, bool]:
        course = Course(
            self._formulation, stages, self._model, self._optimiser, state, self._keep, self._show
        )
        has_ended = course.follow()
        state = course.state
        assert state.best is not None
        mixed, discrete = state.optimised or state.best, state.discrete
        if discrete is None:
            density = self._formulation.round(state.best["density"])
            discrete = Solved(density=density, values=self._model.evaluate(density).values)
        # Only the first start ends with a solve of its mixed design under the step control.
        values = mixed["values"] if state.optimised and not (state.level or state.step) else None
        return (
            state,
            Found(origin=origin, discrete=discrete, mixed=mixed["density"], mixed_values=values),
            has_ended,
        )

    def _amounts(self, state: State) -> Floats:
        """Of the best design so far, in the free cells."""
        return np.asarray(
            self._variables.weights @ self._variables.shares(state.found[0]["discrete"]["density"])
        )

    def _prepare(self, number: int, state: State) -> State:
        return state.starting(
            self._formulation.start(haze(self._variables, self._amounts(state), number - 1))
        )

    def _further(self, number: int, state: State) -> State:
        if number > 2 and not self._settings.optimiser.starts and state.earlier_iterations >= _FEW_ITERATIONS:
            return state
        amounts, logs = self._amounts(state), np.log(self._formulation.conductivities)
        # The material that there is least of is the one that the design is made of.
        if logs[amounts.argmin()] <= logs.mean():
            recipes = [OF_BARRIERS, OF_CONDUCTORS, PLAIN]
        else:
            # Where it conducts better only when wet, as in a capillary barrier, gray is no temptation.
            recipes = (
                [OF_CONDUCTORS, OF_BARRIERS, PLAIN] if state.was_gray else [PLAIN, OF_CONDUCTORS, OF_BARRIERS]
            )
        stages = further_stages(self._settings, number, recipes[(number - 2) % 3])
        state, found, _ = self._start(state, stages, f"start {number}")
        return self._with(state, found)

    def _judge(self, name: str, state: State) -> Judge:
        return Judge(name, self._formulation, self._model, state, self._keep, self._show)

    def _sketch(self, state: State) -> State:
        judge, amounts = self._judge("sketches", state), self._amounts(state)

        def drawn(shape: Shape) -> Floats:
            return self._formulation.round(shape.draw(self._variables, amounts))

        shapes = list(plain_shapes(self._variables))[: self._settings.optimiser.max_iterations]
        shapes.sort(key=lambda shape: judge.rank(drawn(shape)))
        blocks = [shape for shape in shapes if len(shape.across) > 1]
        stretched = [longer for block in blocks[:1] for longer in block.stretched()]
        layout = self._formulation.round(self._variables.space.layout)
        best = min([layout, *map(drawn, shapes[:1] + stretched)], key=judge.rank)
        found = _as_found(_SKETCH, judge.solved(best))
        return self._with(judge.state, found)

    def _search(self, state: State) -> State:
        judge, formulation = self._judge("cells", state), self._formulation
        is_tiny = state.is_thorough and len(self._variables.weights) <= _TINY
        budget, patience = _THOROUGH if state.is_thorough else (2, 2)
        if state.discretisation is not None and not state.is_thorough:
            budget, patience = (16, 4) if state.level else (70, 10)
        budget = min(budget, self._settings.optimiser.max_iterations)
        limits = [replace(limit, margin=0) for limit in formulation.flow_limits(state.reference, {})]
        has_cost = any(function.type == "cost" for function in self._settings.functions)
        contrasts = formulation.conductivities if state.is_thorough and not has_cost else None
        results = []
        for found in state.found[: _KEPT if is_tiny else 1]:
            design = found["discrete"]["density"]
            scale = objective_scale(
                self._variables, judge.values(design)["objective"], judge.gradients(design)["objective"]
            )
            problem = replace(formulation.problem(Stage("cells"), judge, scale, limits), attachment=0)
            search = CellSearch(
                problem, judge.rank, formulation.round, budget, patience, state.is_thorough, contrasts
            )
            result = judge.solved(search.tidy(search.improve(design)))
            if np.array_equal(result["density"], design):
                results.append(found)
            elif found["origin"] in (LAYOUT, _SKETCH):
                results.append(_as_found(f"{found['origin']}, with changed cells", result))
            else:
                results.append(found | {"discrete": result})
            budget //= 2
        return self._with(replace(judge.state, found=[]), *results, *self._layout(state))

    def _layout(self, state: State) -> list[Found]:
        """As a candidate, if the design grid holds it exactly and it has no thin feature."""
        space, size = self._variables.space, self._settings.feature_size
        if self._variables.shares(space.layout).max(axis=1).min() < 1 - 1e-9:
            return []
        density = np.eye(len(space.materials))[space.layout.argmax(axis=-1)]
        if size is not None and thin_cells(space, density, size).any():
            return []
        return [_as_found(LAYOUT, Solved(density=density, values=state.reference))]

    def _with(self, state: State, *more: Found) -> State:
        distinct = {one["discrete"]["density"].tobytes(): one for one in (*more, *state.found)}
        ranked = sorted(
            distinct.values(), key=lambda one: self._formulation.rank(one["discrete"], state.reference)
        )
        return replace(state, found=ranked[:_KEPT])

    def _best(self, state: State) -> Found:
        """The layout, unless the best design beats it by more than the solver's own noise."""
        best = state.found[0]
        for layout in self._layout(state):
            *sound, objective = self._formulation.rank(best["discrete"], state.reference)
            if self._formulation.rank(layout["discrete"], state.reference) <= (
                *sound,
                objective + 1e-6 * abs(objective),
            ):
                return layout
        return best


def _as_found(origin: str, design: Solved) -> Found:
    return Found(origin=origin, discrete=design, mixed=design["density"], mixed_values=design["values"])
