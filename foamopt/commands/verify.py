"""The command `verify`: is the gain the design's, or the discretisation's?"""

import logging
import shutil
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

from foamopt.accuracy.discretisation import Discretisation, with_finer_steps, with_numerics, with_series
from foamopt.accuracy.doubts import scatter, with_moved
from foamopt.accuracy.samples import MESH, TIME, Sample, Samples, difference
from foamopt.arguments import checked
from foamopt.arrays import Floats
from foamopt.case import Case
from foamopt.case.model import Numerics
from foamopt.cluster.allocation import available_cores
from foamopt.errors import CaseError, InputError, MeshError, SolverError
from foamopt.evaluator import Evaluator, workers_for
from foamopt.foam.launch import ending_applications
from foamopt.foam.refinement import refine, varying_axes
from foamopt.notices import keeping_warnings
from foamopt.options import add_case_options, as_solved
from foamopt.report import finish_report
from foamopt.results.case_record import case_as_run
from foamopt.results.claim import withheld
from foamopt.results.contents import open_contents
from foamopt.results.converged import Converged, describe
from foamopt.results.verification_file import (
    VERIFICATION,
    Trial,
    Verification,
    save_verification,
    verification_of,
)
from foamopt.side_by_side import side_by_side
from foamopt.storage.files import storage_errors
from foamopt.uncertainty.tornado import tornado_of

log = logging.getLogger("foamopt")

_FINER_STEPS = "finer time steps"
_AFFORDABLE_CELLS = 300_000  # for a second, still finer mesh


@dataclass(frozen=True)
class _Variant:
    name: str
    refinement: int = 1
    change: Callable[[Numerics], Numerics] | None = None


@keeping_warnings()
@ending_applications()
@checked
def verify(
    case: Case | str | Path, *, out: str | Path | None = None, cores: int | None = None
) -> Verification:
    """Solve a run's reference and its discrete design on finer meshes, finer steps and other face schemes.

    Both are also solved with each material parameter 20% off, for a tornado chart.
    A folder is read with the entries that the run had. A loaded case must be the run's.
    """
    available_cores(cores)  # refuses a wrong number before the folder is touched
    with open_contents(case, out) as contents:
        folder, record = contents.folder, contents.record
        if not contents.is_run:
            raise InputError(f"{folder} holds a simulation, which has no gain; start with `foamopt run`.")
        design = contents.require_design().discrete
        case = case_as_run(record, case, folder)

        if refined := contents.summary.get("accuracy", {}).get("discretisation"):
            case = Discretisation(**refined).apply(case, folder / "verify" / "mesh")
        tornado = tornado_of(contents, case, folder / "verify" / "materials", cores)

        solver = _Solver(case, design, folder / "verify", cores)
        trials = [solver.solve(_Variant("as run"))]
        solver = replace(solver, cells=trials[0].cells or 0)
        trials += solver.attempt_all(list(_variants(case, solver.cells)))
        verification = verification_of(contents, trials)
        verification = replace(verification, converged=_converged(verification, solver))
        shutil.rmtree(folder / "verify" / "mesh", ignore_errors=True)
        with suppress(OSError):
            (folder / "verify").rmdir()
        save_verification(contents, verification := verification.with_tornado(tornado))
        finish_report(folder, cores)

    for finding in verification.findings:
        log.info("%s", finding.replace("³", "3"))
    if verification.converged:
        for line in describe(verification.converged):
            log.info("%s", line)
    log.info("The figures are in %s, and in the report", folder / VERIFICATION)
    if failures := len(trials) - len(verification.solved):
        raise SolverError(f"{failures} of the {len(trials)} discretisations could not be solved")
    return verification


def _variants(case: Case, cells: int) -> Iterator[_Variant]:
    """Those that are quick to solve come first."""
    yield _Variant(_FINER_STEPS, change=lambda numerics: with_finer_steps(numerics, 4))
    factors = (4,) if case.has_own_mesh else (4, 3)
    affordable = [n for n in factors if cells * n ** len(varying_axes(case)) <= _AFFORDABLE_CELLS]
    # The other schemes are wrong between materials, and so are no check of series.
    if not _has_series(case):
        yield _Variant("series faces", change=with_series)
    for factor in (2, *affordable[:1]):
        yield _Variant(f"mesh x{factor}", factor)
        if not _has_series(case):
            yield _Variant(f"mesh x{factor}, series faces", factor, with_series)


def _converged(verification: Verification, solver: "_Solver") -> Converged | None:
    """From the trials with series faces."""
    suffix, solved = "" if _has_series(solver.case) else "series faces", solver.samples
    meshes = {n: solved.get(", ".join(filter(None, [f"mesh x{n}", suffix]))) for n in (2, 3, 4)}
    base, timed = solved.get(suffix or "as run"), solved.get(_FINER_STEPS)
    if not (base and timed and meshes[2]):
        return None
    # Those steps leave next to no error, where a halving leaves half.
    changes = {MESH: difference(meshes[2], base), TIME: difference(timed, solved["as run"], 0.5)}
    finest = next(((n, sample) for n in (4, 3) if (sample := meshes[n])), None)
    samples = Samples(base, changes, finest, verification.bounds, solver.stairs)
    return withheld(samples.converged(verification.sense), verification.claim)


def _has_series(case: Case) -> bool:
    return all(flow.numerics.face_conductivity == "series" for flow in case.load_cases)


@dataclass(frozen=True)
class _Solver:
    """Each trial has a folder of its own under `root`, which stays only if it fails."""

    case: Case
    design: Floats  # over the whole domain
    root: Path
    cores: int | None
    cells: int = 0  # of the run's mesh, once they are known
    lanes: int = 1  # 2 gives each design an evaluator of its own
    samples: dict[str, Sample] = field(default_factory=dict)  # by trial
    stairs: list[dict[str, float]] = field(default_factory=list)

    def attempt_all(self, variants: list[_Variant]) -> list[Trial]:
        """Solve the variants side by side, but in turn those that need all the cores or all the memory."""
        trials = []
        for workers, group in groupby(variants, self._workers):
            # The finest mesh takes most of the time, so its two designs are the first to get a core each.
            solver = replace(self, cores=1, lanes=2) if workers > 1 else self
            trials += side_by_side(solver.attempt, group, max(workers // 2, 1))
        return trials

    def _workers(self, variant: _Variant) -> int:
        cells = self.cells * variant.refinement ** len(varying_axes(self.case))
        return workers_for(self.case, cells, self.cores)

    def attempt(self, variant: _Variant) -> Trial:
        try:
            return self.solve(variant)
        except (SolverError, CaseError) as error:
            log.warning("%s: %s", variant.name, error)
            return Trial(variant.name, variant.refinement, variant.change is None, error=str(error))

    def solve(self, variant: _Variant) -> Trial:
        folder = self.root / variant.name.replace(",", "").replace(" ", "-")
        shutil.rmtree(folder, ignore_errors=True)
        with storage_errors(folder):
            case = refine(self.case, variant.refinement, folder / "mesh")
        if change := variant.change:
            case = with_numerics(case, change)

        def prepare(lane: int) -> Evaluator:
            return Evaluator(case, folder / "discrete" if lane else folder, cores=self.cores)

        evaluators = side_by_side(prepare, range(self.lanes), self.lanes)
        evaluator = evaluators[0]
        if variant.refinement > 1 and evaluator.cells <= self.cells:
            raise MeshError("the mesh was not refined, as none of its cells could be split.")
        pairs = [(evaluator, None), (evaluators[-1], evaluator.space.fold(self.design))]
        solved = side_by_side(lambda pair: pair[0].evaluate(pair[1]), pairs, self.lanes)
        reference, discrete = (one.values for one in solved)
        if variant.refinement == 1 and variant.change in (None, with_series) and _has_series(case):
            self.stairs[:] = [scatter(evaluator, one) for one in solved]
        self.samples[variant.name] = list(map(with_moved, solved))
        log.info(
            "%-24s %10d cells   reference %-10.6g discrete %.6g",
            *(variant.name, evaluator.cells, reference["objective"], discrete["objective"]),
        )
        shutil.rmtree(folder, ignore_errors=True)
        return Trial(variant.name, variant.refinement, change is None, evaluator.cells, reference, discrete)


def add_options(options: ArgumentParser) -> None:
    add_case_options(options)


def main(given: Namespace) -> None:
    verify(as_solved(given), out=given.out, cores=given.np)
