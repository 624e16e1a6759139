"""Solves discrete designs under the step control, each of them once."""

import hashlib
import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from foamopt.arrays import Floats
from foamopt.commands.run.model import Model
from foamopt.commands.run.state import Row, Solved, State
from foamopt.errors import ForwardError
from foamopt.optimise.problem import grayness_names
from foamopt.search.formulation import Formulation
from foamopt.search.local_search import Rank

log = logging.getLogger("foamopt")


class Judge:
    """The values stay in the state, so a step that was cut short is replayed without a solve."""

    def __init__(
        self,
        name: str,
        formulation: Formulation,
        model: Model,
        state: State,
        keep: Callable[[State], None],
        show: Callable[[Row], None],
    ) -> None:
        self._name, self._formulation, self._model = name, formulation, model
        self._keep, self._show = keep, show
        known = {self._digest(one["discrete"]["density"]): one["discrete"]["values"] for one in state.found}
        self.state = replace(state, judged=known | state.judged)
        self._best = min(self._rank(one["discrete"]) for one in state.found)
        self._slopes: tuple[str, Mapping[str, Floats]] = "", {}

    def solved(self, density: Floats) -> Solved:
        if (digest := self._digest(density)) not in self.state.judged:
            self._record(digest, Solved(density=density, values=self._model.evaluate(density).values))
        design = Solved(density=density, values=self.state.judged[digest])
        self._best = min(self._best, self._rank(design))
        return design

    def rank(self, density: Floats) -> Rank:
        try:
            return self._rank(self.solved(density))
        except ForwardError as error:
            log.warning("a design could not be solved: %s", error)
            return math.inf, math.inf, math.inf

    def values(self, density: Floats) -> Mapping[str, float]:
        return self.solved(density)["values"]

    def gradients(self, density: Floats) -> Mapping[str, Floats]:
        if (digest := self._digest(density)) != self._slopes[0]:
            self._slopes = digest, self._model.gradients(self._model.evaluate(density))
        return self._slopes[1]

    def _rank(self, design: Solved) -> Rank:
        return self._formulation.rank(design, self.state.reference)

    def _digest(self, density: Floats) -> str:
        labels = self._formulation.variables.shares(density).argmax(axis=1).astype(np.int32)
        return hashlib.sha256(labels.tobytes()).hexdigest()[:24]

    def _record(self, digest: str, design: Solved) -> None:
        state, outcome = self.state, "accepted" if self._rank(design) < self._best else "rejected"
        row = {"iteration": len(state.history), "stage": self._name, "outcome": outcome, **design["values"]}
        self._show(row := row | dict.fromkeys(grayness_names(self._formulation.variables), 0.0))
        self.state = replace(
            state, history=[*state.history, row], judged={**state.judged, digest: design["values"]}
        )
        self._keep(self.state)
