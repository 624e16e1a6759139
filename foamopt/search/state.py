"""All that the search must know to go on. Each part is replaced whole, so a signal cannot tear it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

from numpy.typing import NDArray

from foamopt.arrays import Floats
from foamopt.search.flow import Response
from foamopt.search.stages import Stage

Row = dict[str, Any]  # of history.csv
LAYOUT = "layout"


class Solved(TypedDict):
    density: Floats
    values: dict[str, float]


class Candidate(TypedDict):
    """A discrete design, with where it came from."""

    origin: str
    density: Floats
    values: dict[str, float]
    leaking: dict[str, float] | None  # its values once the joints at its corners leak, if that was solved
    mixed: Floats  # the design that it was rounded from
    mixed_values: dict[str, float] | None  # unless that was solved with a penalty or on held steps
    loss: float  # by rounding, as a share of the objective


class Traits(TypedDict):
    """What the uniform mixture has shown of the problem."""

    wants_conduction: bool
    symmetries: list[list[int]]  # each an axis to mirror, or two to exchange


@dataclass(frozen=True)
class Start:
    """One start, on its way through its stages."""

    name: str
    stages: list[Stage]  # those that are left, the present one first
    x: Floats  # where that began
    iterations: int = 0
    merits: list[float] = field(default_factory=list)  # the present stage's best, after each iteration
    needs_steps: bool = True  # it has yet to choose its time steps
    scale: float = 0  # of the objective; 0 until it is known
    memory: dict[str, NDArray[Any]] = field(default_factory=dict)  # the optimiser's
    response: Response | None = None
    tightening: dict[str, float] = field(default_factory=dict)  # of bounds that a rounding broke
    best: Solved | None = None
    mixed: Solved | None = None  # the result, before the stages that prepare the rounding
    is_exact: bool = False  # that was solved with the plain mixture rule, under the step control
    roundings: list[Candidate] = field(default_factory=list)  # the best, and then the last


@dataclass(frozen=True)
class SearchState:
    reference: dict[str, float]  # the layout's values
    start: Start | None  # the one in hand
    traits: Traits | None = None
    done: list[str] = field(default_factory=list)  # the steps that have ended
    gains: dict[str, float] = field(default_factory=dict)  # the share by which each improved the best design
    candidates: list[Candidate] = field(default_factory=list)  # of those steps, the best first
    best_trial: Candidate | None = None  # of the step in hand
    solved: dict[str, dict[str, float]] = field(default_factory=dict)  # by a discrete design's digest
    amounts: list[float] = field(default_factory=list)  # of the materials in start 1's mixed design
    is_decided: bool = False  # by start 1
    is_misled: bool = False  # by the penalty, so that further starts go without one
    met_bounds: bool = False  # some mixed design has
    grayness_bounds: list[float] = field(default_factory=list)
    stages: list[dict[str, Any]] = field(default_factory=list)  # those that have ended, for the summary
    history: list[Row] = field(default_factory=list)

    @property
    def iterations(self) -> int:
        return max(len(self.history) - 1, 0)

    @property
    def entries(self) -> dict[str, Any]:
        """Return the state as plain data and arrays."""
        start = self.start and vars(self.start) | {"stages": list(map(vars, self.start.stages))}
        return vars(self) | {"start": start}

    @classmethod
    def of(cls, entries: Mapping[str, Any]) -> "SearchState":
        if start := entries["start"]:
            start = Start(**start | {"stages": [Stage(**stage) for stage in start["stages"]]})
        return cls(**{**entries, "start": start})


@dataclass
class Journal:
    """The present state, and those who follow it. Each state that `keep` is given can be resumed from."""

    state: SearchState
    keep: Callable[[SearchState], None] = lambda state: None
    show: Callable[[Row, SearchState], None] = lambda row, state: None
    is_out_of_time: Callable[[], bool] = lambda: False
    wants_pause: Callable[[SearchState], bool] = lambda state: False  # asked between two steps
    watch: Callable[[Row, Floats], None] = lambda row, density: None

    def record(
        self, stage: str, outcome: str, values: Mapping[str, float], density: Floats | None = None
    ) -> None:
        """Add a row to the history, for a design that was solved or not. It is kept with the next commit."""
        row = {"iteration": len(self.state.history), "stage": stage, "outcome": outcome, **values}
        self.state = replace(self.state, history=[*self.state.history, row])
        self.show(row, self.state)
        if density is not None:
            self.watch(row, density)

    def commit(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)
        self.keep(self.state)
