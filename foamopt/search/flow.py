"""The flow as smooth functions of the density."""

from collections.abc import Mapping
from typing import TypedDict

import numpy as np

from foamopt.arrays import Floats
from foamopt.commands.run.model import Model


class Response(TypedDict):
    density: Floats
    values: dict[str, float]
    gradients: dict[str, Floats]
    steps: dict[str, Floats]


class HeldSteps:
    """Solves every design on the same time steps, and none twice in a row.

    `latest` is the last design that was differentiated. A checkpoint keeps it, so resuming costs no solve.
    """

    def __init__(self, model: Model, latest: Response | None) -> None:
        self._model = model
        self.latest = latest

    def choose_steps(self, density: Floats) -> Response:
        """Solve this design under the case's step control, and hold the steps that it took."""
        return self._differentiate(density, None)

    def values(self, density: Floats) -> Mapping[str, float]:
        assert self.latest is not None, "choose_steps comes first"
        if np.array_equal(density, self.latest["density"]):
            return self.latest["values"]
        return self._model.evaluate(density, self.latest["steps"]).values

    def gradients(self, density: Floats) -> Mapping[str, Floats]:
        assert self.latest is not None, "choose_steps comes first"
        if np.array_equal(density, self.latest["density"]):
            return self.latest["gradients"]
        return self._differentiate(density, self.latest["steps"])["gradients"]

    def _differentiate(self, density: Floats, steps: dict[str, Floats] | None) -> Response:
        solved = self._model.evaluate(density, steps)
        self.latest = Response(
            density=density,
            values=dict(solved.values),
            gradients=self._model.gradients(solved),
            steps=steps or dict(solved.steps),
        )
        return self.latest
