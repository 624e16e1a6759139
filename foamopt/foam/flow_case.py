"""One load case as an OpenFOAM case on disk: meshed once, then solved for design after design."""

import shutil
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.case.model import Case, LoadCase
from foamopt.cluster.shared_files import read_when_visible
from foamopt.design.mesh import MeshMap
from foamopt.dictionary.folders import time_names
from foamopt.errors import AdjointError, ForwardError, SolverError
from foamopt.foam.build import Toolchain
from foamopt.foam.cautions import warn_of_uneven_cups
from foamopt.foam.decomposition import choose_ranks, decompose
from foamopt.foam.fields import read_state, read_vectors, write_field
from foamopt.foam.fluidfoam_reader import read_sensitivity
from foamopt.foam.functions import solver_functions
from foamopt.foam.launch import Application
from foamopt.foam.meshing import make_mesh
from foamopt.foam.output import OUTPUT, Solution, read_solution
from foamopt.foam.own_mesh import CONSTRAINT_TYPES
from foamopt.foam.render import write_dictionary, write_materials, write_problem, write_settings
from foamopt.foam.rendered import note_rendered
from foamopt.foam.room import require_room_for_fields, require_room_for_mesh
from foamopt.foam.start import write_start

_FORWARD, _ADJOINT = "richardsFoam", "richardsAdjointFoam"
_HELD_STEPS = "system/heldSteps"
_STATE_FIELDS = ("h", "saturation")
_MOST_FRAMES = 40
# For each rank. Both applications hold the mesh while they stay, and on a larger one starting matters less.
_STAYING_CELLS = 300_000


class FlowCase:
    """Densities and sensitivities are arrays (mesh cells, materials)."""

    def __init__(self, toolchain: Toolchain, case: Case, flow: LoadCase, folder: Path, cores: int) -> None:
        self.folder = folder
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self.peak_memory: Counter[str] = Counter()
        self._case = case
        self._has_fields = False  # of later times, from the last solve

        require_room_for_mesh(case, folder)
        with self._timed("mesh"):
            write_settings(case, flow, folder)
            self.mesh, self.flow = make_mesh(toolchain, case, flow, folder)
            self._functions = solver_functions(case, self.flow)
            self.map = MeshMap(case, self.mesh)
            self._constraints = {n: t for n, t in self.mesh.patch_types.items() if t in CONSTRAINT_TYPES}
            memories = write_start(case, self.flow, self.mesh, self.map, folder, self._constraints)
            write_problem(case, self.flow, self.mesh, folder, memories)
            warn_of_uneven_cups(self.flow, self.mesh)

            self.ranks = choose_ranks(case, self.mesh, cores)
            self._whole = {folder: np.arange(len(self.mesh.volumes))}
            self._parts = self._whole
            if self.ranks > 1:
                self._parts = decompose(toolchain, case, self.flow, self.mesh, folder, self.ranks)
            self._drains = []
            for drain in flow.drains:
                from foamopt.foam.drains import DrainFields  # spares every other case the import of scipy

                self._drains.append(DrainFields(case, flow, drain, self.mesh))
            self._write_drains(case)
            note_rendered(folder)
        stay = len(self.mesh.volumes) <= _STAYING_CELLS * self.ranks
        self._applications = {
            task: Application(toolchain, program, folder, ranks=self.ranks, error=error, stay=stay)
            for task, program, error in (
                ("forward", _FORWARD, ForwardError),
                ("adjoint", _ADJOINT, AdjointError),
            )
        }
        self._has_other_materials = False

    def solve(self, density: Floats, steps: Floats | None) -> Solution:
        """Solve as far as the functions need, and keep the trajectory for `sensitivities`."""
        return self._forward(density, ["-noFields", "-lastPhase", self._last_phase, *self._holding(steps)])

    def solve_in(self, case: Case, density: Floats) -> Solution:
        """Solve as far as the functions need, with the materials of another case."""
        return self._forward(density, ["-noFields", "-noTrajectory", "-lastPhase", self._last_phase], case)

    def trace(self, case: Case, density: Floats, steps: Floats | None) -> Solution:
        """Solve every phase with the materials of another case, for the series alone."""
        return self._forward(density, ["-noFields", "-noTrajectory", *self._holding(steps)], case)

    def close(self) -> None:
        for application in self._applications.values():
            application.stop()

    @property
    def _last_phase(self) -> str:
        names = [phase.name for phase in self.flow.phases]
        return max((function.phase for function in self._functions), key=names.index, default=names[-1])

    def _holding(self, steps: Floats | None) -> list[str]:
        if steps is None:
            return []
        write_dictionary(
            self.folder, _HELD_STEPS, "".join(f"{phase:.0f} {end!r}\n" for phase, end in steps.tolist())
        )
        return ["-steps", _HELD_STEPS]

    def film(self) -> Iterator[tuple[float, Floats]]:
        """After `simulate`: some of the times that it wrote, evenly spread, each with the saturation."""
        times = _later_times(next(iter(self._parts))) if self._case.write_interval else []
        for index in np.linspace(0, len(times) - 1, min(len(times), _MOST_FRAMES)).round():
            name = times[int(index)]
            yield (
                float(name) / self._case.units.seconds,
                self._read(f"{name}/saturation", read_state, ForwardError),
            )

    def simulate(self, density: Floats) -> tuple[Solution, dict[str, Floats]]:
        """Solve every phase and leave a case for ParaView. Also returns the last fields, in SI units."""
        self._remove_results([])  # the last simulation's fields make room
        require_room_for_fields(self._case, self.flow, len(self.mesh.volumes), self.folder)
        solution = self._forward(density, ["-noTrajectory"])
        with self._timed("files"):
            times = _later_times(next(iter(self._parts)))
            if not times:
                raise ForwardError(f"richardsFoam wrote no fields. See {self.folder / 'log.richardsFoam'}.")
            for name in times if self.ranks > 1 else ():
                self._gather_fields(name)
            fields = {
                one: self._read(f"{times[-1]}/{one}", read_state, ForwardError) for one in _STATE_FIELDS
            }
            for name in ("0", times[-1]):
                self._write_density(self._whole, name, density)
            self._write(self._whole, f"{times[-1]}/material", density.argmax(axis=1).astype(float))
        return solution, fields

    def sensitivities(self) -> dict[str, Floats]:
        """Of each function, at the design that `solve` was last given."""
        if not self._functions:
            return {}
        self._launch("adjoint", [])
        with self._timed("files"):
            return {
                function.name: np.column_stack(
                    [
                        self._read(f"0/sensitivity.{function.name}.{one}", read_sensitivity, AdjointError)
                        for one in self._case.design_materials
                    ]
                )
                / function.size
                for function in self._functions
            }

    def _forward(self, density: Floats, arguments: Sequence[str], other: Case | None = None) -> Solution:
        if other or self._has_other_materials:
            write_materials(other or self._case, self.folder)
            self._write_drains(other or self._case)
            note_rendered(self.folder)
            arguments, self._has_other_materials = [*arguments, "-reread"], other is not None
        with self._timed("files"):
            self._remove_results(arguments)
            self._write_density(self._parts, "0", density)
        self._launch("forward", arguments)
        with self._timed("files"):
            # A solve that keeps its trajectory is an optimiser's. `simulate` is spared fluidfoam's import.
            with_fluidfoam = "-noTrajectory" not in arguments
            return read_solution(self._case, self.flow, self.folder, with_fluidfoam=with_fluidfoam)

    def _gather_fields(self, time_name: str) -> None:
        for path in (next(iter(self._parts)) / time_name).iterdir():
            name, is_flux = f"{time_name}/{path.name}", path.name == "U"
            write_field(
                self.folder / name,
                self._read(name, read_vectors if is_flux else read_state, ForwardError),
                self._constraints,
                length_power=int(path.name.partition(".")[0] in ("h", "hysteresis", "U")),
                time_power=-is_flux,
            )

    def _remove_results(self, arguments: Sequence[str]) -> None:
        """So that nothing of an earlier design can be read as this one's."""
        shutil.rmtree(self.folder / OUTPUT, ignore_errors=True)
        for part in self._whole | self._parts:
            for path in (part / "trajectory", *part.glob("0/sensitivity.*")):
                path.unlink(missing_ok=True)
            for name in _later_times(part) if self._has_fields else ():
                shutil.rmtree(part / name)
        self._has_fields = "-noFields" not in arguments

    def _write_drains(self, case: Case) -> None:
        materials = [one for one in case.materials if one.name in case.design_materials]
        for drain in self._drains:
            for name, values in drain.of(materials):
                self._write(self._whole | self._parts, f"0/{name}", values)

    def _write_density(self, parts: dict[Path, Indices], time_name: str, density: Floats) -> None:
        for material, values in zip(self._case.design_materials, density.T, strict=True):
            self._write(parts, f"{time_name}/rho.{material}", values)

    def _write(self, parts: dict[Path, Indices], name: str, values: Floats) -> None:
        for part, cells in parts.items():
            write_field(part / name, values[cells], self._constraints)

    def _read(self, name: str, read: Callable[..., Floats], error: type[SolverError]) -> Floats:
        values = np.empty((len(self.mesh.volumes), 3) if read is read_vectors else len(self.mesh.volumes))
        log = self.folder / f"log.{_ADJOINT if error is AdjointError else _FORWARD}"
        for part, cells in self._parts.items():
            try:
                values[cells] = read_when_visible(part / name, partial(read, cells=len(cells)))
            except ValueError as cause:
                raise error(f"{cause}\nThe log is {log}") from cause
        return values

    def _launch(self, task: str, arguments: Sequence[str]) -> None:
        with self._timed(task):
            usage = self._applications[task].run(arguments)
        self.peak_memory[task] = max(self.peak_memory[task], usage.peak_memory)

    @contextmanager
    def _timed(self, task: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[task] += time.perf_counter() - start


def _later_times(folder: Path) -> list[str]:
    return [name for name in time_names(folder) if float(name) > 0]
