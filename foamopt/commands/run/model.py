"""The flow as a function of the designs that a run may choose."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from foamopt.accuracy.discretisation import with_numerics
from foamopt.arrays import Floats
from foamopt.design.extrusion import Extrusion
from foamopt.evaluator import Evaluation, Evaluator, Steps
from foamopt.notices import quietly


class Model:
    """Densities live on `space`, which has one cell along each axis of `uniformAlong`."""

    def __init__(self, evaluator: Evaluator, uniform_along: tuple[int, ...], scratch: Path) -> None:
        self._evaluator, self._uniform_along, self._scratch = evaluator, uniform_along, scratch
        self._leaky: Model | None = None
        self.extrusion = Extrusion(evaluator.space, uniform_along)
        self.space = self.extrusion.space
        self._last: tuple[Floats, Steps | None, Evaluation] | None = None

    @property
    def solves(self) -> int:
        return self._evaluator.solves + (self._leaky.solves if self._leaky else 0)

    def leaky(self) -> "Model":
        """The same with linear faces."""
        if self._leaky is None:
            case = with_numerics(self._evaluator.case, lambda one: replace(one, face_conductivity="linear"))
            with quietly():
                evaluator = Evaluator(case, self._scratch, cores=self._evaluator.cores)
            self._leaky = Model(evaluator, self._uniform_along, self._scratch)
        return self._leaky

    def evaluate(self, density: Floats, steps: Steps | None = None) -> Evaluation:
        """A design is not solved twice in a row."""
        if self._last is not None:
            (last, held, solved), free = self._last, ~self.space.fixed
            if np.array_equal(density[free], last[free]) and steps is held:
                return solved
        self._last = None
        solved = self._evaluator.evaluate(self.extrusion.expand(density), steps)
        self._last = density, steps, solved
        return solved

    def gradients(self, solved: Evaluation) -> dict[str, Floats]:
        return {
            name: self.extrusion.pull_back(one) for name, one in self._evaluator.gradients(solved).items()
        }
