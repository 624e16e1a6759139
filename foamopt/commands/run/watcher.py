"""Hands the design of each iteration to the stored history and to the user's callback."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.results.design_history import DesignHistory
from foamopt.search.state import Row


@dataclass(frozen=True, eq=False)
class Iteration:
    """A design that a run has solved, with its row of history.csv."""

    number: int  # 0 is the start
    stage: str
    outcome: str  # "start", "accepted" or "rejected"
    values: dict[str, float]  # the objective, each constraint, and each material's grayness
    density: Floats  # (nx, ny, nz, materials) over the whole domain, as in design.npz


Callback = Callable[[Iteration], object]


class Watcher:
    def __init__(self, folder: Path, callback: Callback | None) -> None:
        self._history, self._callback = DesignHistory(folder), callback
        self.wants_stop = False

    def see(self, row: Row, density: Floats) -> None:
        values = dict(row)
        number, stage, outcome = map(values.pop, ("iteration", "stage", "outcome"))
        if outcome != "rejected":
            self._history.add(number, density)
        if self._callback and not self.wants_stop:
            answer = self._callback(Iteration(number, stage, outcome, values, density.copy()))
            # Not whatever the callback's last call happens to return, such as a count of bytes written.
            self.wants_stop = answer is True or answer is np.True_
