"""The flow at several corners of the tolerances, which the search takes for so many more load cases."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from foamopt.arrays import Floats
from foamopt.commands.run.model import Model
from foamopt.evaluator import Evaluation, Steps
from foamopt.side_by_side import side_by_side
from foamopt.uncertainty.corners import Target

_Value = TypeVar("_Value")
_AT_CORNER = re.compile(r"(.*)\.corner \d+")  # no name in a case has a space


def labels(count: int) -> list[str]:
    return [f"corner {number}" for number in range(1, count + 1)]


def combined(by_corner: Sequence[Mapping[str, float]], objective: Target) -> dict[str, float]:
    """Name each value "<name>.corner N". The objective is the worst of them."""
    return _named(by_corner, max(by_corner, key=objective.badness)["objective"])


def folded(row: Mapping[str, Any], targets: Sequence[Target]) -> dict[str, Any]:
    """Undo that for a row of the history: each function keeps the value at its worst corner."""
    by_name: dict[str, list[Any]] = {}
    for name, value in row.items():
        by_name.setdefault(match[1] if (match := _AT_CORNER.fullmatch(name)) else name, []).append(value)

    def worst(name: str, values: list[Any]) -> Any:
        own = [one for one in targets if one.name in (name, name.partition(".")[0])]
        return max(values, key=lambda value: max((one.excess(value) for one in own), default=0))

    return {name: worst(name, values) for name, values in by_name.items()}


def _named(by_corner: Sequence[Mapping[str, _Value]], objective: _Value) -> dict[str, _Value]:
    # The optimiser takes a soft maximum of all parts of the objective, so each is given once.
    has_parts = any(name.startswith("objective.") for name in by_corner[0])
    return {"objective": objective} | {
        f"{name}.{label}": value
        for label, values in zip(labels(len(by_corner)), by_corner, strict=True)
        for name, value in values.items()
        if name != "objective" or not has_parts
    }


@dataclass(frozen=True)
class CornerSolution:
    parts: list[Evaluation]
    values: dict[str, float]
    steps: Steps


class CornerFlow:
    """It has a model for each corner, and solves `workers` of them at once."""

    def __init__(self, models: Sequence[Model], objective: Target, workers: int) -> None:
        self._models, self._objective, self._workers = models, objective, workers
        self.space = models[0].space
        self._held: tuple[Steps | None, list[Steps | None]] = None, [None] * len(models)

    def evaluate(self, density: Floats, steps: Steps | None = None) -> CornerSolution:
        names = labels(len(self._models))
        # A model knows its last solve by the very steps that it was given.
        if steps is not self._held[0]:
            self._held = steps, [steps and _steps_at(steps, label) for label in names]
        parts = self._each(lambda n: self._models[n].evaluate(density, self._held[1][n]))
        taken = {
            f"{label}:{load_case}": times
            for label, part in zip(names, parts, strict=True)
            for load_case, times in part.steps.items()
        }
        return CornerSolution(parts, combined([part.values for part in parts], self._objective), taken)

    def values_of_each(self, densities: Sequence[Floats]) -> list[Mapping[str, float] | None]:
        by_corner = self._each(lambda n: self._models[n].values_of_each(densities))
        return [
            combined(values, self._objective) if all(values) else None
            for values in zip(*by_corner, strict=True)
        ]

    def gradients(self, solved: CornerSolution) -> dict[str, Floats]:
        slopes = self._each(lambda n: self._models[n].gradients(solved.parts[n]))
        badness = [self._objective.badness(part.values) for part in solved.parts]
        return _named(slopes, slopes[badness.index(max(badness))]["objective"])

    def leaky(self) -> "CornerFlow":
        return CornerFlow([model.leaky() for model in self._models], self._objective, self._workers)

    def _each(self, work: Callable[[int], _Value]) -> list[_Value]:
        return side_by_side(work, range(len(self._models)), self._workers)


def _steps_at(steps: Steps, label: str) -> Steps:
    return {name.partition(":")[2]: times for name, times in steps.items() if name.startswith(f"{label}:")}
