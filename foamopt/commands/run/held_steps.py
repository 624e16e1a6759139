"""The flow as smooth functions of the density."""

from collections.abc import Mapping
from typing import TypedDict

import numpy as np

from foamopt.arrays import Floats
from foamopt.evaluator import Evaluation, Evaluator


class Response(TypedDict):
    density: Floats
    values: dict[str, float]
    gradients: dict[str, Floats]
    steps: dict[str, Floats]


class HeldSteps:
    """Solves every design on the same time steps, and none twice in a row.

    `latest` is the last design that was differentiated. A checkpoint keeps it, so resuming costs no solve.
    """

    def __init__(self, evaluator: Evaluator, latest: Response | None) -> None:
        self._evaluator = evaluator
        self._solved: Evaluation | None = None
        self.latest = latest

    def choose_steps(self, density: Floats) -> Response:
        """Solve this design under the case's step control, and hold the steps that it took."""
        self._solved = self._evaluator.evaluate(density)
        return self._differentiate(density, self._solved)

    def values(self, density: Floats) -> Mapping[str, float]:
        if self.latest is not None and np.array_equal(density, self.latest["density"]):
            return self.latest["values"]
        return self._solve(density).values

    def gradients(self, density: Floats) -> Mapping[str, Floats]:
        if self.latest is not None and np.array_equal(density, self.latest["density"]):
            return self.latest["gradients"]
        return self._differentiate(density, self._solve(density), self._steps)["gradients"]

    @property
    def _steps(self) -> dict[str, Floats]:
        assert self.latest is not None, "choose_steps comes first"
        return self.latest["steps"]

    def _solve(self, density: Floats) -> Evaluation:
        solved = self._solved
        if solved is None or solved.density is None or not np.array_equal(density, solved.density):
            self._solved = None
            solved = self._solved = self._evaluator.evaluate(density, self._steps)
        return solved

    def _differentiate(
        self, density: Floats, solved: Evaluation, steps: dict[str, Floats] | None = None
    ) -> Response:
        self.latest = Response(
            density=density,
            values=dict(solved.values),
            gradients=self._evaluator.gradients(solved),
            steps=steps or dict(solved.steps),
        )
        return self.latest
