"""The search for the discrete design, among the roundings of the last stages."""

import logging
from collections.abc import Sequence

import numpy as np

from foamopt.commands.run.model import Model
from foamopt.commands.run.progress import describe
from foamopt.commands.run.state import Changes, Solved, State
from foamopt.errors import ForwardError
from foamopt.optimise.problem import FEASIBILITY
from foamopt.search.formulation import Formulation
from foamopt.search.stages import Stage

log = logging.getLogger("foamopt")

_NEGLIGIBLE_LOSS = 1e-3  # by rounding, as a share of the objective's scale
_MAX_REPAIRS = 4


class Rounder:
    def __init__(self, formulation: Formulation, model: Model, stages: Sequence[Stage]) -> None:
        self._formulation, self._model, self._stages = formulation, model, stages

    def attempt(self, state: State, mixed: Solved) -> Changes:
        """Round the design that a stage ended on, and keep it if it is the best rounding so far.

        The stages that are left are skipped if that one is good enough.
        """
        try:
            rounded = self._solve_rounded(state, mixed)
        except ForwardError as error:
            log.warning("the rounded design could not be solved: %s", error)
            return {}
        best = min(filter(None, [state.discrete, rounded]), key=lambda design: self._rank(state, design))
        missed, violation, objective = self._rank(state, best)
        loss = objective - self._rank(state, state.optimised or mixed)[-1]
        if not (missed or violation) and loss < _NEGLIGIBLE_LOSS:
            return {"discrete": best, "stage": len(self._stages)}
        if not self._stages[min(state.stage + 1, len(self._stages) - 1)].repairs:
            return {"discrete": best}
        # A rounding that breaks a bound is worth repairing if none holds, or if it is otherwise better.
        is_better = self._rank(state, rounded)[-1] < objective - _NEGLIGIBLE_LOSS
        if state.repeats < (_MAX_REPAIRS if violation else int(is_better)):
            return {"discrete": best, **self._begin_repair(state, mixed, rounded)}
        return {"discrete": best, "stage": len(self._stages)}

    def _solve_rounded(self, state: State, mixed: Solved) -> Solved:
        density = self._formulation.round(mixed["density"])
        if state.discrete is not None and np.array_equal(density, state.discrete["density"]):
            return state.discrete
        values = self._model.evaluate(density).values
        log.info("%s", describe("rounded", values))
        return Solved(density=density, values=values)

    def _rank(self, state: State, design: Solved) -> tuple[float, float, float]:
        missed, violation, objective = self._formulation.rank(design, state.reference)
        return missed, violation, objective / state.scale

    def _begin_repair(self, state: State, mixed: Solved, rounded: Solved) -> Changes:
        changes: Changes = {"stage": len(self._stages) - 1, "repeats": state.repeats + 1}
        if self._stages[-1].swaps_cells:
            changes["x"] = self._formulation.variables.of(rounded["density"])
            if not self._stages[state.stage].repairs:
                return changes
        # Aim further inside each broken bound, by what the rounding and its time steps added.
        tightening = dict(state.tightening)
        for limit in self._formulation.flow_limits(state.reference, {}):
            before, after = (limit.excess(design["values"][limit.name]) for design in (mixed, rounded))
            if after > 0:
                added = max(after - max(before, 0), 0)
                tightening[limit.key] = tightening.get(limit.key, 0) + added + 2 * FEASIBILITY
        return {**changes, "tightening": tightening}
