"""The flow as a function of the designs that a run may choose."""

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.extrusion import Extrusion
from foamopt.evaluator import Evaluation, Evaluator, Steps


class Model:
    """Densities live on `space`, which has one cell along each axis of `uniformAlong`."""

    def __init__(self, evaluator: Evaluator, uniform_along: tuple[int, ...]) -> None:
        self._evaluator = evaluator
        self.extrusion = Extrusion(evaluator.space, uniform_along)
        self.space = self.extrusion.space
        self._last: tuple[Floats, Steps | None, Evaluation] | None = None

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
