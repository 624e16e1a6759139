"""All that a run must know to go on."""

from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

from numpy.typing import NDArray

from foamopt.arrays import Floats
from foamopt.search.flow import Response

Row = dict[str, Any]  # of history.csv
Changes = dict[str, Any]  # new values for some fields of a State


class Solved(TypedDict):
    density: Floats
    values: dict[str, float]


class Found(TypedDict):
    origin: str
    discrete: Solved
    mixed: Floats  # the design that it was rounded from
    mixed_values: dict[str, float] | None  # unless that was solved with a penalty


@dataclass(frozen=True)
class State:
    """Plain data and arrays, stored as the checkpoint. It is replaced whole, so a signal cannot tear it."""

    identity: dict[str, Any]  # of the case and the start
    reference: dict[str, float]  # the layout's values
    x: Floats  # where the stage starts
    stage: int = 0
    needs_steps: bool = True  # the stage has yet to choose its time steps
    repeats: int = 0  # of this stage
    stage_iterations: int = 0
    memory: dict[str, NDArray[Any]] = field(default_factory=dict)  # the optimiser's
    response: Response | None = None
    scale: float = 0  # of the objective; 0 until it is known
    grayness_bounds: list[float] = field(default_factory=list)
    tightening: dict[str, float] = field(default_factory=dict)  # of bounds that a rounded design broke
    best: Solved | None = None
    optimised: Solved | None = None  # on its own time steps, before the stages that prepare the rounding
    discrete: Solved | None = None  # the best rounded design
    stages: list[dict[str, Any]] = field(default_factory=list)  # those that have ended, for the summary
    history: list[Row] = field(default_factory=list)
    evaluations: int = 0
    finished_within: int | None = None  # the limit on the iterations, once the results are written
    # Format 1 had none of the following; it knew only the first step, on the case's own mesh.
    step: int = 0  # of the campaign; the fields from `x` to `discrete` belong to this step's start
    earlier_iterations: int = 0  # before this step
    is_thorough: bool = False
    relaxed: Solved | None = None  # the first start's optimised design
    was_gray: bool = False  # the first start lost much by rounding
    found: list[Found] = field(default_factory=list)  # the best results of the steps, the best first
    judged: dict[str, dict[str, float]] = field(default_factory=dict)  # values, by a discrete design's digest
    accuracy: float | str = "estimate"  # as asked for when the results were written
    level: int = 0  # of refinement
    discretisation: dict[str, Any] | None = None
    known_changes: dict[str, Any] = field(default_factory=dict)  # that the next estimate need not measure
    offsets: dict[str, float] = field(default_factory=dict)  # of the constraints, to their converged values

    def starting(self, x: Floats) -> "State":
        """With the fields of a start cleared."""
        fresh = State(self.identity, self.reference, x)
        own = ("x", "stage", "needs_steps", "repeats", "stage_iterations", "memory", "response", "scale")
        cleared = {name: getattr(fresh, name) for name in (*own, "tightening", "optimised", "discrete")}
        return replace(self, **cleared, earlier_iterations=self.iterations)

    @property
    def iterations(self) -> int:
        return max(len(self.history) - 1, 0)
