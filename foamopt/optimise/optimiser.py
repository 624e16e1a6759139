"""What every optimiser offers, and what it may ask of its caller."""

from collections.abc import MutableMapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol, runtime_checkable

from numpy.typing import NDArray

from foamopt.arrays import Floats
from foamopt.errors import SolverError
from foamopt.optimise.problem import Point, Problem

Memory = MutableMapping[str, NDArray[Any]]
# stalled: it found no better point, but did not meet its own test. stopped: by a limit on the iterations.
Ending = Literal["converged", "stalled", "infeasible", "stopped"]

# After this many failed solves in a row the cause is not the length of the step.
MAX_FAILURES = 6


class Monitor(Protocol):
    """An iteration is one design that is solved."""

    def allows_another(self) -> bool: ...

    def solved(self, point: Point, *, accepted: bool) -> None:
        """An iteration has ended, and the memory is fit to be stored. An accepted point is the best yet."""

    def failed(self, error: SolverError) -> None: ...


@dataclass(frozen=True)
class Outcome:
    point: Point
    ending: Ending


@runtime_checkable
class Optimiser(Protocol):
    """An optimiser that takes the linear rows as they are, and keeps its own state for resuming."""

    @property
    def name(self) -> str: ...

    @property
    def version(self) -> str: ...

    @property
    def pace(self) -> int:
        """The iterations that it needs for the progress of one of SLP's. Budgets of stages grow by this."""

    def minimise(self, problem: Problem, start: Floats, memory: Memory, monitor: Monitor) -> Outcome:
        """Minimise from a start that meets the linear rows.

        Given the memory as it was at a call of `monitor.solved`, it goes on as it did from there.
        """

    def carry_over(self, memory: Memory) -> Memory:
        """The part of its memory that helps with a similar problem, begun where this one ended."""
