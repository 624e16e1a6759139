"""Finds the corner of the tolerances at which a function of one design is worst, without solving them all.

A corner has a character for each tolerance: "-" is low, "+" is high, and "0" is the nominal value, which
stands for a parameter that cannot matter to the design in hand.

    begin at the worst corner that has been solved, or at the one that the sensitivities point to
    for each parameter in turn, round and round:
        solve with it at its other end, and stay there if that is worse
    until no single parameter makes it worse

The sensitivities are the slopes of a plane through all solved corners. Like the steps, they span the whole
tolerance, and so see a cliff that a derivative at the nominal values would miss.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from foamopt.case.model import Tolerance
from foamopt.results.worst import changes_in_words

Corner = str
Values = Mapping[str, float]

_SIDES = {"-": -1, "0": 0, "+": 1}
_NOISE = 1e-4  # of a value; a smaller change is no reason to try the other parameters again


@dataclass(frozen=True)
class Target:
    """The objective, or one side of a bound."""

    name: str
    sign: int  # 1 if more is worse
    bound: float | None = None
    varies: bool = True  # with the materials' properties, as a cost does not

    def badness(self, values: Values) -> float:
        return self.sign * values[self.name]

    def excess(self, value: float) -> float:
        """Return how far a value is on the wrong side of the bound."""
        return self.sign * (value - (self.bound or 0))


def factors_at(corner: Corner, tolerances: Sequence[Tolerance]) -> dict[Tolerance, float]:
    return {one: 1 + _SIDES[side] * one.share for one, side in zip(tolerances, corner, strict=True)}


def in_words(corner: Corner, tolerances: Sequence[Tolerance]) -> str:
    return changes_in_words(
        {f"{one.material}.{one.name}": by for one, by in factors_at(corner, tolerances).items()}
    )


class CornerSearch:
    """The corners of one design, each solved at most once."""

    def __init__(
        self, solve: Callable[[Corner], Values], matters: Sequence[bool], solved: Mapping[Corner, Values]
    ) -> None:
        self._solve, self._matters = solve, matters
        self.solved = {corner: dict(values) for corner, values in solved.items()}

    def values(self, corner: Corner) -> Values:
        corner = self._own(corner)
        if corner not in self.solved:
            self.solved[corner] = dict(self._solve(corner))
        return self.solved[corner]

    def worst(self, targets: Sequence[Target], suspects: Sequence[Corner] = ()) -> list[Corner]:
        """Return each target's worst corner. The `suspects` are tried first."""
        for corner in suspects or ["-" * len(self._matters)]:
            self.values(corner.replace("0", "-"))
        found = [self._climb(target) for target in targets]
        # The climb of a later target may have come upon a corner that is worse for an earlier one.
        while stale := [n for n, target in enumerate(targets) if self.worst_solved(target) != found[n]]:
            found[stale[0]] = self._climb(targets[stale[0]])
        return found

    def _own(self, corner: Corner) -> Corner:
        return "".join(side if matters else "0" for side, matters in zip(corner, self._matters, strict=True))

    def _corners(self) -> list[Corner]:
        """Return those solved that have every parameter that matters at an end."""
        return [corner for corner in self.solved if corner.count("0") == self._matters.count(False)]

    def worst_solved(self, target: Target) -> Corner:
        return max(self._corners(), key=lambda corner: target.badness(self.solved[corner]))

    def _predicted(self, target: Target) -> Corner | None:
        corners = self._corners()
        sides = np.array([[*(_SIDES[side] for side in corner), 1] for corner in corners])
        badness = [target.badness(self.solved[corner]) for corner in corners]
        slopes, _, rank, _ = np.linalg.lstsq(sides, badness)
        if rank <= sum(self._matters):
            return None
        return "".join("+" if slope > 0 else "-" for slope in slopes[:-1])

    def _climb(self, target: Target) -> Corner:
        if not target.varies:
            return self.worst_solved(target)
        if predicted := self._predicted(target):
            self.values(predicted)
        corner, free = self.worst_solved(target), np.flatnonzero(self._matters).tolist()
        tried = 0  # since the last step that counted
        for n in itertools.cycle(free):
            trial = corner[:n] + "+-"[corner[n] == "+"] + corner[n + 1 :]
            before, after = (target.badness(self.values(one)) for one in (corner, trial))
            corner = trial if after > before else corner
            tried = 1 if after - before > _NOISE * abs(before) else tried + 1
            if tried == len(free):
                break
        return corner
