"""The flow as the search sees it."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypedDict

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.space import DesignSpace

Steps = Mapping[str, Floats]  # the time steps of each load case


class Solution(Protocol):
    @property
    def values(self) -> Mapping[str, float]: ...

    @property
    def steps(self) -> Steps: ...


class Flow(Protocol):
    """Named functions of a density on `space`, the objective among them. A solve may raise SolverError."""

    @property
    def space(self) -> DesignSpace: ...

    def evaluate(self, density: Floats, steps: Steps | None = None) -> Solution:
        """Solve on these time steps, or else under the step control."""

    def values_of_each(self, densities: Sequence[Floats]) -> list[Mapping[str, float] | None]:
        """Solve these under the step control, side by side if there are cores. None is a failed solve."""

    def gradients(self, solved: Any) -> dict[str, Floats]:
        """Differentiate what `evaluate` returned."""

    def leaky(self) -> "Flow":
        """Return a flow in which a thin barrier leaks, and so is no trap for an optimiser."""


class Response(TypedDict):
    density: Floats
    values: dict[str, float]
    gradients: dict[str, Floats]
    steps: dict[str, Floats]


class HeldSteps:
    """Solves every design on the same time steps, and none twice in a row.

    `latest` is the last design that was differentiated. A checkpoint keeps it, so resuming costs no solve.
    """

    def __init__(self, flow: Flow, latest: Response | None) -> None:
        self._flow = flow
        self.latest = latest

    def choose_steps(self, density: Floats) -> Response:
        """Solve this design under the case's step control, and hold the steps that it took."""
        return self._differentiate(density, None)

    def values(self, density: Floats) -> Mapping[str, float]:
        assert self.latest is not None, "choose_steps comes first"
        if np.array_equal(density, self.latest["density"]):
            return self.latest["values"]
        return self._flow.evaluate(density, self.latest["steps"]).values

    def gradients(self, density: Floats) -> Mapping[str, Floats]:
        assert self.latest is not None, "choose_steps comes first"
        if np.array_equal(density, self.latest["density"]):
            return self.latest["gradients"]
        return self._differentiate(density, self.latest["steps"])["gradients"]

    def _differentiate(self, density: Floats, steps: dict[str, Floats] | None) -> Response:
        solved = self._flow.evaluate(density, steps)
        self.latest = Response(
            density=density,
            values=dict(solved.values),
            gradients=self._flow.gradients(solved),
            steps=steps or dict(solved.steps),
        )
        return self.latest
