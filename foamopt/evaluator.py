"""Evaluates designs: the values of a case's functions, their gradients, and the flow behind them."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np

from foamopt.arguments import checked
from foamopt.arrays import Floats
from foamopt.case.model import Case, LoadCase, Material
from foamopt.case.properties import following
from foamopt.cluster.allocation import available_cores, available_memory, usable_cores
from foamopt.errors import CaseError, InputError
from foamopt.foam.build import build
from foamopt.foam.cautions import warn_of_hidden_layers, warn_of_limiter, warn_of_standing_ponds
from foamopt.foam.decomposition import takes_ranks
from foamopt.foam.flow_case import FlowCase
from foamopt.foam.output import Solution, read_curves
from foamopt.foam.room import BYTES_PER_CELL as BYTES_PER_CELL
from foamopt.foam.tenancy import Tenancy
from foamopt.loading import open_case
from foamopt.results.case_record import cost_names
from foamopt.results.flow import CellState, Curves, FinalState, Flow
from foamopt.results.given_design import AnyDesign, on_solved_part
from foamopt.results.solved_mesh import SolvedMesh
from foamopt.side_by_side import side_by_side

log = logging.getLogger("foamopt")

Steps = Mapping[str, Floats]  # the time steps of each load case
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_Value = TypeVar("_Value", float, Floats)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One design, solved. All but `values` is keyed by load case, "" being the only one."""

    density: Floats | None  # None is the layout
    values: dict[str, float]  # "objective", and each constraint as "<name>" or "<name>.<load case>"
    steps: Steps  # those taken; pass them to `evaluate` to hold them
    flows: dict[str, Flow]
    held: Steps | None = None  # the steps that were asked for
    # From `simulate` only:
    states: dict[str, FinalState] = field(default_factory=dict)
    curves: Curves = field(default_factory=dict)


def workers_for(case: Case, cells: int, cores: int | None) -> int:
    """Return how many evaluators of the case, of `cells` mesh cells and one core each, may work at once.

    It is 1 where the cores are better spent on MPI ranks; that one evaluator is then given all the `cores`.
    """
    if takes_ranks(case, cells, available_cores(cores)):
        return 1
    return _within_memory(usable_cores(cores), cells * len(case.load_cases))


def _within_memory(workers: int, cells: int) -> int:
    return max(1, min(workers, available_memory() // (BYTES_PER_CELL * cells)))


class Evaluator:
    """Renders and meshes a case in `folder`/openfoam, which it replaces, and solves designs there.

    Densities live on `space`. Values and gradients are for the whole domain, in the case's units.
    With `cores=None` it uses what a command does without `--np`. Leaving its `with` block closes it.
    """

    @checked
    def __init__(self, case: Case | str | Path, folder: str | Path, *, cores: int | None = 1) -> None:
        case = case if isinstance(case, Case) else open_case(case)
        given, toolchain = available_cores(cores), build()
        root = Path(folder).resolve() / "openfoam"
        self._tenancy = Tenancy(root)

        self.case, self.cores = case, cores
        self.openfoam_version = toolchain.version
        self.solves = 0
        self._workers = min(usable_cores(cores), len(case.load_cases))
        cores_each = max(given // self._workers, 1)
        self._on_disk: Evaluation | None = None

        def prepare(flow: LoadCase) -> FlowCase:
            own = replace(case, materials=case.materials_in(flow))
            return FlowCase(toolchain, own, flow, root / flow.name, cores_each)

        self._cases = self._each(prepare, case.load_cases)
        self.space = self._cases[0].map.space
        self.ranks = self._cases[0].ranks
        self.cells = len(self._cases[0].mesh.volumes)
        if (used := self._workers * self.ranks) < given:
            log.info(
                "A design is solved on %d of %d cores: more would not speed up %d cells",
                used,
                given,
                self.cells,
            )
        self._workers = _within_memory(self._workers, self.cells)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def timings(self) -> dict[str, float]:
        """Seconds spent on meshing, forward and adjoint solves and files, summed over load cases."""
        tasks = ("mesh", "forward", "adjoint", "files")
        return {task: sum(flow_case.seconds[task] for flow_case in self._cases) for task in tasks}

    @property
    def peak_memory(self) -> dict[str, int]:
        """The bytes that a solve has needed at most, summed over its ranks."""
        tasks = ("forward", "adjoint")
        return {task: max(flow_case.peak_memory[task] for flow_case in self._cases) for task in tasks}

    def solved_mesh(self, *, as_laid_out: bool = False) -> SolvedMesh | None:
        """An own mesh, with the cells that follow the design: none of them if `as_laid_out`."""
        mesh, mapping = self._cases[0].mesh, self._cases[0].map
        if not self.case.has_own_mesh or mesh.shape is None:
            return None
        return SolvedMesh(
            shape=mesh.shape,
            design_cell=np.where(mapping.fixed | as_laid_out, -1, mapping.design_cell),
            layout=mapping.layout.argmax(axis=1),
            wedge_axis=mesh.wedge_axis,
            wedges=[name for name, kind in mesh.patch_types.items() if kind == "wedge"],
        )

    @checked
    def evaluate(self, density: AnyDesign | None = None, steps: Steps | None = None) -> Evaluation:
        """The functions' values. With the `steps` of an earlier evaluation they are smooth in the density.

        Phases that cannot change any function are left out.
        """
        if self.case.optimisation is None:
            raise CaseError("system/optimisationDict: is missing. Add it, with an objective.")
        if steps is not None and not all(np.ndim(steps.get(one.flow.name, ())) == 2 for one in self._cases):
            raise InputError("steps: has not the time steps of each load case; give an Evaluation's `steps`.")
        density = self._begin(density)

        def solve(flow_case: FlowCase) -> Solution:
            held = None if steps is None else steps[flow_case.flow.name]
            return flow_case.solve(_on_mesh(flow_case, density), held)

        self._on_disk = self._gather(density, self._each(solve, self._cases), steps)
        return self._on_disk

    @checked
    def gradients(self, evaluation: Evaluation) -> dict[str, Floats]:
        """The derivative of each of the evaluation's values by its density; 0 in fixed cells."""
        self._recall(evaluation)

        def differentiate(flow_case: FlowCase) -> dict[str, Floats]:
            sensitivities = flow_case.sensitivities() | self._cost_slopes(flow_case)
            return {name: flow_case.map.to_design(on) for name, on in sensitivities.items()}

        return self._combine(self._each(differentiate, self._cases), evaluation.values)

    @checked
    def cell_worths(self, evaluation: Evaluation) -> dict[str, tuple[Floats, Floats]]:
        """For each value: the mesh cells' centres, and its derivative by the amount of material in each."""
        self._recall(evaluation)

        def weigh(flow_case: FlowCase) -> dict[str, Floats]:
            density = _on_mesh(flow_case, evaluation.density)
            sensitivities = flow_case.sensitivities() | self._cost_slopes(flow_case)
            return {name: (density * on).sum(axis=1) for name, on in sensitivities.items()}

        # Load cases with other patches number their cells in other orders.
        orders = [
            np.lexsort(np.round(one.mesh.centres / np.ptp(one.mesh.centres) + 0.1234, 7).T)
            for one in self._cases
        ]
        each = [
            {name: worth[order] for name, worth in worths.items()}
            for worths, order in zip(self._each(weigh, self._cases), orders, strict=True)
        ]
        centres = self._cases[0].mesh.centres[orders[0]]
        return {name: (centres, worth) for name, worth in self._combine(each, evaluation.values).items()}

    @checked
    def shifted_values(self, evaluation: Evaluation, direction: Floats) -> dict[str, float]:
        """With each cell of an own mesh taking the material of its corner in this direction."""
        density = evaluation.density
        shifted = {one: one.map.shifted(density, direction) for one in self._cases}
        if all(np.array_equal(on_mesh, _on_mesh(one, density)) for one, on_mesh in shifted.items()):
            return evaluation.values
        self._begin(None)
        solutions = self._each(
            lambda one: one.solve(shifted[one], evaluation.steps[one.flow.name]), self._cases
        )
        return self._gather(density, solutions, evaluation.steps).values

    @checked
    def simulate(self, density: AnyDesign | None = None) -> Evaluation:
        """Solve every phase, and leave the design and the state as OpenFOAM fields."""
        density = self._begin(density)
        results = self._each(lambda each: each.simulate(_on_mesh(each, density)), self._cases)
        for flow_case, (solution, _) in zip(self._cases, results, strict=True):
            warn_of_limiter(solution)
            warn_of_standing_ponds(solution)
            if density is None:
                warn_of_hidden_layers(flow_case.flow, flow_case.folder)
        with self._tenancy.working():
            states = {
                flow_case.flow.name: self._final_state(flow_case, solution.flow, fields)
                for flow_case, (solution, fields) in zip(self._cases, results, strict=True)
            }
            curves = read_curves(self.case, self._cases[0].folder)
        solved = self._gather(density, [solution for solution, _ in results], None)
        return replace(solved, states=states, curves=curves)

    @checked
    def trace(self, materials: tuple[Material, ...], steps: Steps | None = None) -> Evaluation:
        """The layout's flows through every phase, with other properties for the case's materials."""
        self._begin(None)

        def solve(flow_case: FlowCase) -> Solution:
            flow = flow_case.flow
            own = tuple(
                following(one, shared, changed) if one in flow.materials else changed
                for one, shared, changed in zip(
                    self.case.materials_in(flow), self.case.materials, materials, strict=True
                )
            )
            case = replace(self.case, materials=own)
            return flow_case.trace(case, flow_case.map.layout, steps[flow.name] if steps else None)

        return self._gather(None, self._each(solve, self._cases), steps)

    def values_in(self, case: Case, density: Floats | None = None) -> dict[str, float]:
        """The functions' values in a case that differs from the evaluator's in its materials' numbers."""
        density = self._begin(density)

        def solve(pair: tuple[FlowCase, LoadCase]) -> Solution:
            flow_case, flow = pair
            own = replace(case, materials=case.materials_in(flow))
            return flow_case.solve_in(own, _on_mesh(flow_case, density))

        solutions = self._each(solve, zip(self._cases, case.load_cases, strict=True))
        return self._gather(density, solutions, None).values

    def materials_in(self, density: Floats | None = None) -> list[str]:
        """The materials of which some cell of the mesh holds any."""
        on_mesh = _on_mesh(self._cases[0], density)
        return [name for number, name in enumerate(self.space.materials) if on_mesh[:, number].any()]

    def close(self) -> None:
        """End the applications, which stay between solves. They also end with the evaluator."""
        for flow_case in self._cases:
            flow_case.close()

    def _recall(self, evaluation: Evaluation) -> None:
        if evaluation is not self._on_disk:
            self.evaluate(evaluation.density, evaluation.held)

    def _cost_slopes(self, flow_case: FlowCase) -> dict[str, Floats]:
        """By mesh cell and material, for each function that is a cost."""
        if not (names := cost_names(self.case)):
            return {}
        prices = {material.name: material.cost for material in self.case.materials}
        volumes = flow_case.mesh.volumes * 2 ** len(self.case.domain.symmetry)
        return dict.fromkeys(names, np.outer(volumes, [prices[name] for name in self.space.materials]))

    def _begin(self, density: AnyDesign | None) -> Floats | None:
        self._on_disk = None
        self.solves += 1
        return None if density is None else on_solved_part(density, self.case, self.space)

    def _each(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        with self._tenancy.working():
            return side_by_side(work, items, self._workers)

    def _combine(
        self, by_load_case: list[dict[str, _Value]], values: Mapping[str, float]
    ) -> dict[str, _Value]:
        """`values` tell which load case is the worst, where that is the objective."""
        combined = {
            f"{name}.{flow.name}" if flow.name else name: value
            for flow, functions in zip(self.case.load_cases, by_load_case, strict=True)
            for name, value in functions.items()
        }
        settings, flows = self.case.optimisation, self.case.load_cases
        if settings is None or not flows[0].name:
            return combined
        parts = [f"objective.{flow.name}" for flow in flows]
        if settings.load_cases == "worst":
            worst = min if settings.sense == "maximise" else max
            return {"objective": combined[worst(parts, key=(values or combined).__getitem__)], **combined}
        terms = [flow.weight * combined.pop(part) for flow, part in zip(flows, parts, strict=True)]
        return {"objective": sum(terms[1:], terms[0]), **combined}

    def _gather(self, density: Floats | None, solutions: list[Solution], held: Steps | None) -> Evaluation:
        named = {flow.name: one for flow, one in zip(self.case.load_cases, solutions, strict=True)}
        first = self._cases[0]
        costs = {
            name: float((on * _on_mesh(first, density)).sum())
            for name, on in self._cost_slopes(first).items()
        }
        return Evaluation(
            density=density,
            values=self._combine([solution.values | costs for solution in solutions], {}),
            steps={name: solution.steps for name, solution in named.items()},
            flows={name: solution.flow for name, solution in named.items()},
            held=held,
        )

    def _final_state(self, flow_case: FlowCase, flow: Flow, fields: dict[str, Floats]) -> FinalState:
        head = fields["h"] / self.case.units.metres
        frames: list[tuple[float, Any]] = []
        cell_frames: list[tuple[float, Any]] = []
        for time, values in flow_case.film():
            frames.append((time, self.space.shown(flow_case.map.mean(values)).astype(np.float16)))
            if self.case.has_own_mesh:
                cell_frames.append((time, values.astype(np.float16)))
        return FinalState(
            probes={name: float(flow.probes[f"head.{name}"][-1]) for name in flow_case.flow.probes},
            saturation=self.space.shown(flow_case.map.mean(fields["saturation"])),
            head=self.space.shown(flow_case.map.mean(head)),
            frames=frames,
            cells=CellState(fields["saturation"], head, cell_frames) if self.case.has_own_mesh else None,
        )


def _on_mesh(flow_case: FlowCase, density: Floats | None) -> Floats:
    return flow_case.map.layout if density is None else flow_case.map.to_mesh(density)
