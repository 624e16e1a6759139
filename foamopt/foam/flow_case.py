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
from foamopt.dictionary import formula
from foamopt.dictionary.folders import time_names
from foamopt.errors import AdjointError, CaseError, ForwardError, SolverError
from foamopt.foam.build import Toolchain
from foamopt.foam.decomposition import choose_ranks, decompose
from foamopt.foam.fields import read_sensitivity, read_state, write_field
from foamopt.foam.functions import solver_functions
from foamopt.foam.launch import launch
from foamopt.foam.meshing import make_mesh
from foamopt.foam.output import OUTPUT, Solution, read_solution
from foamopt.foam.own_mesh import CONSTRAINT_TYPES
from foamopt.foam.render import profile_field, write_dictionary, write_problem, write_settings

_FORWARD, _ADJOINT = "richardsFoam", "richardsAdjointFoam"
_HELD_STEPS = "system/heldSteps"
_STATE_FIELDS = {"h": 1, "saturation": 0, "waterContent": 0}  # each with its power of length


class FlowCase:
    """Densities and sensitivities are arrays (mesh cells, materials)."""

    def __init__(self, toolchain: Toolchain, case: Case, flow: LoadCase, folder: Path, cores: int) -> None:
        self.folder = folder
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self.peak_memory: Counter[str] = Counter()
        self._toolchain = toolchain
        self._case = case
        self._has_fields = False  # of later times, from the last solve

        with self._timed("mesh"):
            write_settings(case, flow, folder)
            self.mesh, self.flow = make_mesh(toolchain, case, flow, folder)
            self._functions = solver_functions(case, self.flow)
            write_problem(case, self.flow, folder)
            self.map = MeshMap(case, self.mesh)
            self._constraints = {n: t for n, t in self.mesh.patch_types.items() if t in CONSTRAINT_TYPES}
            self._write_initial_fields()

            self.ranks = choose_ranks(case, self.mesh, cores)
            self._whole = {folder: np.arange(len(self.mesh.volumes))}
            self._parts = self._whole
            if self.ranks > 1:
                self._parts = decompose(toolchain, case, self.flow, self.mesh, folder, self.ranks)

    def solve(self, density: Floats, steps: Floats | None) -> Solution:
        """Solve as far as the functions need, and keep the trajectory for `sensitivities`."""
        names = [phase.name for phase in self.flow.phases]
        last = max((function.phase for function in self._functions), key=names.index, default=names[-1])
        arguments = ["-noFields", "-lastPhase", last]
        if steps is not None:
            lines = (f"{phase:.0f} {end!r}\n" for phase, end in steps.tolist())
            write_dictionary(self.folder, _HELD_STEPS, "".join(lines))
            arguments += ["-steps", _HELD_STEPS]
        return self._forward(density, arguments)

    def simulate(self, density: Floats) -> tuple[Solution, dict[str, Floats]]:
        """Solve every phase and leave a case for ParaView. Also returns the last fields, in SI units."""
        solution = self._forward(density, ["-noTrajectory"])
        with self._timed("files"):
            times = _later_times(next(iter(self._parts)))
            if not times:
                raise ForwardError(f"richardsFoam wrote no fields. See {self.folder / 'log.richardsFoam'}.")
            # A serial run has left every time in place; of a parallel one, gather them.
            for name in times if self.ranks > 1 else times[-1:]:
                fields = {
                    field: self._read(f"{name}/{field}", read_state, ForwardError) for field in _STATE_FIELDS
                }
                if self.ranks > 1:
                    for field, power in _STATE_FIELDS.items():
                        self._write(self._whole, f"{name}/{field}", fields[field], power)
            for name in ("0", times[-1]):
                self._write_density(self._whole, name, density)
            self._write(self._whole, f"{times[-1]}/material", density.argmax(axis=1).astype(float))
        return solution, fields

    def sensitivities(self) -> dict[str, Floats]:
        """Of each function, at the design that `solve` was last given."""
        if not self._functions:
            return {}
        self._launch("adjoint", _ADJOINT, [], AdjointError)
        with self._timed("files"):
            return {
                function.name: np.column_stack(
                    [
                        self._read(
                            f"0/sensitivity.{function.name}.{material}", read_sensitivity, AdjointError
                        )
                        for material in self._case.design_materials
                    ]
                )
                / self._case.units.metres**3
                for function in self._functions
            }

    def _forward(self, density: Floats, arguments: Sequence[str]) -> Solution:
        with self._timed("files"):
            self._remove_results(arguments)
            self._write_density(self._parts, "0", density)
        self._launch("forward", _FORWARD, arguments, ForwardError)
        with self._timed("files"):
            return read_solution(self._case, self.flow, self.folder)

    def _remove_results(self, arguments: Sequence[str]) -> None:
        """So that nothing of an earlier design can be read as this one's."""
        shutil.rmtree(self.folder / OUTPUT, ignore_errors=True)
        for part in self._whole | self._parts:
            for path in (part / "trajectory", *part.glob("0/sensitivity.*")):
                path.unlink(missing_ok=True)
            for name in _later_times(part) if self._has_fields else ():
                shutil.rmtree(part / name)
        self._has_fields = "-noFields" not in arguments

    def _write_initial_fields(self) -> None:
        initial, metres = self.flow.initial, self._case.units.metres
        elevation = -self.mesh.centres @ self.flow.down
        head = initial.value - (elevation if initial.type == "waterTable" else np.zeros_like(elevation))
        write_field(self.folder / "0" / "h", head * metres, self._constraints, length_power=1)
        if self.mesh.depths is not None:
            write_field(
                self.folder / "0" / "depth", self.mesh.depths * metres, self._constraints, length_power=1
            )

        for phase in self.flow.phases:
            profiles = {
                boundary.patch: formula.evaluate(boundary.profile, *self.mesh.face_centres[boundary.patch].T)
                for boundary in phase.boundaries
                if boundary.profile
            }
            for patch, values in profiles.items():
                if not np.isfinite(values).all():
                    raise CaseError(
                        f"system/flowDict: phases.{phase.name}.boundary.{patch}.profile: is not finite on "
                        "every face of the patch. Correct the formula."
                    )
            if profiles:
                write_field(
                    self.folder / "0" / profile_field(phase),
                    np.zeros_like(head),
                    self._constraints,
                    length_power=1,
                    patch_values={patch: values * metres for patch, values in profiles.items()},
                )

    def _write_density(self, parts: dict[Path, Indices], time_name: str, density: Floats) -> None:
        for material, values in zip(self._case.design_materials, density.T, strict=True):
            self._write(parts, f"{time_name}/rho.{material}", values)

    def _write(self, parts: dict[Path, Indices], name: str, values: Floats, length_power: int = 0) -> None:
        for part, cells in parts.items():
            write_field(part / name, values[cells], self._constraints, length_power=length_power)

    def _read(self, name: str, read: Callable[..., Floats], error: type[SolverError]) -> Floats:
        values = np.empty(len(self.mesh.volumes))
        log = self.folder / f"log.{_ADJOINT if error is AdjointError else _FORWARD}"
        for part, cells in self._parts.items():
            try:
                values[cells] = read_when_visible(part / name, partial(read, cells=len(cells)))
            except ValueError as cause:
                raise error(f"{cause}\nThe log is {log}") from cause
        return values

    def _launch(self, task: str, program: str, arguments: Sequence[str], error: type[SolverError]) -> None:
        with self._timed(task):
            usage = launch(self._toolchain, program, self.folder, arguments, ranks=self.ranks, error=error)
        self.peak_memory[task] = max(self.peak_memory[task], usage.peak_memory)

    @contextmanager
    def _timed(self, task: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[task] += time.perf_counter() - start


def _later_times(folder: Path) -> list[str]:
    return [name for name in time_names(folder) if name != "0"]
