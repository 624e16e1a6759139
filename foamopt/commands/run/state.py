"""All that a run must know to go on."""

from dataclasses import dataclass, field
from typing import Any, TypedDict

from foamopt.search.state import SearchState


class Corners(TypedDict):
    """Where the search for the worst corners of the tolerances stands."""

    active: list[str]  # the corners that the search solves
    reviewed: int  # the steps of the search that had ended when its best design was last looked at
    restarts: int  # for new corners
    nominal: dict[str, float]  # the layout's values with the nominal materials
    solved: dict[str, dict[str, dict[str, float]]]  # of the layout and the last design, by corner


@dataclass(frozen=True)
class State:
    """It is stored as the checkpoint."""

    identity: dict[str, Any]  # of the case and the start
    search: SearchState
    evaluations: int = 0
    finished_within: int | None = None  # the limit on the iterations, once the results are written
    accuracy: float | str = "estimate"  # as asked for when the results were written
    level: int = 0  # of refinement
    discretisation: dict[str, Any] | None = None
    known_changes: dict[str, Any] = field(default_factory=dict)  # that the next estimate need not measure
    offsets: dict[str, float] = field(default_factory=dict)  # of the constraints, to their converged values
    corners: Corners | None = None  # with tolerances

    @property
    def entries(self) -> dict[str, Any]:
        return vars(self) | {"search": self.search.entries}
