"""The flow as a function of the designs that a run may choose."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from foamopt.accuracy.discretisation import with_numerics
from foamopt.arrays import Floats
from foamopt.case.model import Optimisation
from foamopt.design.extrusion import Extrusion
from foamopt.errors import ForwardError
from foamopt.evaluator import Evaluation, Evaluator, Steps, workers_for
from foamopt.notices import quietly
from foamopt.search.formulation import Formulation
from foamopt.side_by_side import side_by_side


class Model:
    """Densities live on `space`, which has one cell along each axis of `uniformAlong`.

    Its placed materials run from the scarcest in the layout to the most abundant, so that the order in which
    the case lists them does not matter.
    """

    def __init__(self, evaluator: Evaluator, settings: Optimisation, scratch: Path) -> None:
        self._evaluator, self._scratch = evaluator, scratch
        self._leaky: Model | None = None
        self._helpers: list[Evaluator] = []
        self._extrusion = Extrusion(evaluator.space, settings.uniform_along)
        whole, space, placed = evaluator.space, self._extrusion.space, len(settings.materials)
        amounts = whole.fractions(whole.layout).round(9)
        self._order = sorted(range(placed), key=lambda m: (amounts[m], whole.materials[m]))
        self._order += range(placed, len(amounts))
        self.space = replace(
            space,
            materials=tuple(space.materials[m] for m in self._order),
            layout=self.sorted(space.layout),
            beside=None if space.beside is None else self.sorted(space.beside),
        )
        self.settings = replace(settings, materials=self.space.materials[:placed])
        self._last: tuple[Floats, Steps | None, Evaluation] | None = None

    @property
    def solves(self) -> int:
        return sum(one.solves for one in (self._evaluator, *self._helpers, self._leaky) if one)

    def sorted(self, by_material: Floats) -> Floats:
        """Put the last axis from the case's order into that of `space`."""
        return by_material[..., self._order]

    def collapse(self, density: Floats) -> Floats:
        """Bring a density from the evaluator's grid to `space`."""
        return self.sorted(self._extrusion.collapse(density))

    def expand(self, density: Floats) -> Floats:
        """Bring a density from `space` to the evaluator's grid."""
        return self._extrusion.expand(density[..., np.argsort(self._order)])

    def formulation(self, offsets: Mapping[str, float], corners: Sequence[str] = ()) -> Formulation:
        """`offsets` are what an infinitely fine mesh would add to the constraints' values.

        Each load case counts once for each of the `corners`, if there are any.
        """
        case = self._evaluator.case
        by_name = {material.name: material for material in case.materials}
        conductivities = np.array(
            [np.mean(by_name[name].conductivity_xyz) for name in self.settings.materials]
        )
        prices = np.array([by_name[name].cost for name in self.space.materials]) * 2 ** len(
            case.domain.symmetry
        )
        load_cases = [load_case.name for load_case in case.load_cases]
        if corners:
            load_cases = [f"{name}.{corner}".lstrip(".") for name in load_cases for corner in corners]
            offsets = {f"{name}.{corner}": one for name, one in offsets.items() for corner in corners}
        return Formulation(self.settings, self.space, conductivities, prices, load_cases, offsets)

    def leaky(self) -> "Model":
        """The same with linear faces."""
        if self._leaky is None:
            case = with_numerics(self._evaluator.case, lambda one: replace(one, face_conductivity="linear"))
            with quietly():
                evaluator = Evaluator(case, self._scratch / "leaky", cores=self._evaluator.cores)
            self._leaky = Model(evaluator, self.settings, self._scratch)
        return self._leaky

    def close(self) -> None:
        for one in (self._evaluator, *self._helpers, self._leaky):
            if one:
                one.close()

    def evaluate(self, density: Floats, steps: Steps | None = None) -> Evaluation:
        """A design is not solved twice in a row."""
        if self._last is not None:
            (last, held, solved), free = self._last, ~self.space.fixed
            if np.array_equal(density[free], last[free]) and steps is held:
                return solved
        self._last = None
        solved = self._evaluator.evaluate(self.expand(density), steps)
        self._last = density, steps, solved
        return solved

    def values_of_each(self, densities: Sequence[Floats]) -> list[Mapping[str, float] | None]:
        own, self._last = self._evaluator, None
        # The load cases of one design are already solved side by side.
        workers = min(workers_for(own.case, own.cells, own.cores) // len(own.case.load_cases), len(densities))
        with quietly():
            self._helpers += [
                Evaluator(own.case, self._scratch / f"helper{number}")
                for number in range(len(self._helpers), workers - 1)
            ]
        evaluators = [own, *self._helpers]
        values: list[Mapping[str, float] | None] = [None] * len(densities)

        def solve_share(worker: int) -> None:
            for number in range(worker, len(densities), len(evaluators)):
                with suppress(ForwardError):
                    values[number] = evaluators[worker].evaluate(self.expand(densities[number])).values

        side_by_side(solve_share, range(len(evaluators)), len(evaluators))
        return values

    def gradients(self, solved: Evaluation) -> dict[str, Floats]:
        return {
            name: self.sorted(self._extrusion.pull_back(one))
            for name, one in self._evaluator.gradients(solved).items()
        }
