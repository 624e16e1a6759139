"""The command `sweep`: a case over the values of some entries, here or as a Slurm array."""

import logging
import os
import subprocess
import sys
import time
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from foamopt.arguments import checked
from foamopt.cluster.allocation import available_cores, local_cores
from foamopt.cluster.job import BatchJob, job_script
from foamopt.cluster.queue import require_slurm, sbatch, warn_if_not_shared
from foamopt.commands.sweep.points import Point, points_of, read_variations
from foamopt.errors import CaseError, SolverError
from foamopt.foam.build import build
from foamopt.options import add_accuracy_option, add_batch_options, add_case_options, checked_accuracy
from foamopt.report.sweep_page import write_sweep_page
from foamopt.resources import cache_folder
from foamopt.results.folder import MARKER, results_folder, results_path
from foamopt.results.sweep_file import FINISHED, Row, sweep_row, write_sweep
from foamopt.signals import interruptible
from foamopt.storage.files import storage_errors, write_whole
from foamopt.storage.locks import lock

log = logging.getLogger("foamopt")


@checked
def sweep(
    case: str | Path,
    vary: Mapping[str, Sequence[object]] | Sequence[str],
    *,
    simulate: bool = False,
    out: str | Path | None = None,
    cores: int | None = None,
    overrides: Sequence[str] = (),
    accuracy: float | str | None = None,
    allow_code: bool = False,
    fresh: bool = False,
) -> list[Row]:
    """Run or simulate each combination of the values that is not done yet. Returns the rows of sweep.csv."""
    plan = _plan(Path(case), vary, simulate, out, overrides, accuracy, allow_code, fresh)
    with interruptible(), results_folder(Path(case), "sweep", out):
        return plan.carry_out(plan.points, available_cores(cores) if cores else local_cores())


@dataclass(frozen=True)
class _Plan:
    command: str
    case: Path
    folder: Path
    points: list[Point]
    options: list[str]  # that every point's command gets
    accuracy: float | str | None
    fresh: bool

    def carry_out(self, points: list[Point], cores: int) -> list[Row]:
        build()
        waiting = [point for point in points if self.fresh or not self._is_done(point)]
        log.info("%d of %d points are still to do", len(waiting), len(points))
        failures = self._solve(waiting, cores)
        rows = self._collect(failures)
        log.info("The table is %s, and the page %s", self.folder / "sweep.csv", self.folder / "sweep.html")
        if failures:
            raise SolverError(f"{len(failures)} of the {len(points)} points failed; their rows say why.")
        return rows

    def _is_done(self, point: Point) -> bool:
        """A run knows best what is left of it, and ends at once if nothing is."""
        summary = point.summary(self.command)
        wanted = self.accuracy if isinstance(self.accuracy, float) else None
        return summary.get("status") == "completed" and summary.get("accuracy", {}).get("target") == wanted

    def _solve(self, waiting: list[Point], cores: int) -> dict[Path, str]:
        running: dict[subprocess.Popen[bytes], Point] = {}
        each, failures = max(cores // max(len(waiting), 1), 1), {}
        try:
            while waiting or running:
                while waiting and len(running) < cores // each:
                    point = waiting.pop(0)
                    running[self._launch(point, each)] = point
                time.sleep(0.02)
                for process in [process for process in running if process.poll() is not None]:
                    point = running.pop(process)
                    log.info("%s: %s", " ".join(point.overrides), "failed" if process.returncode else "done")
                    if process.returncode:
                        said = _log_of(point).read_text(errors="replace").rpartition("foamopt: error: ")
                        failures[point.folder] = said[2].strip() if said[1] else f"see {_log_of(point)}"
        finally:
            for process in running:
                process.terminate()
            for process in running:
                process.wait()
        return failures

    def _launch(self, point: Point, cores: int) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", "foamopt", self.command, str(self.case), f"--out={point.folder}"]
        command += [f"--np={cores}", *self.options, *(f"--set={one}" for one in point.overrides)]
        command += ["--fresh"] * (self.fresh and self.command == "run")
        with storage_errors(self.folder), _log_of(point).open("wb") as output:
            return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)

    def _collect(self, failures: Mapping[Path, str]) -> list[Row]:
        """The tasks of an array take turns, so the last one sees every point."""
        with storage_errors(self.folder), (self.folder / ".collecting").open("ab") as turn:
            lock(turn, wait=True)
            rows = []
            for point in self.points:
                failed = (
                    {"status": "failed", "error": failures[point.folder]}
                    if point.folder in failures
                    else None
                )
                rows.append(sweep_row(point.values, failed or point.summary(self.command), point.folder.name))
            write_sweep(self.folder, rows)
            if any(row["status"] in FINISHED for row in rows):
                write_sweep_page(self.folder, self.case.name, list(self.points[0].values), rows)
            else:
                (self.folder / "sweep.html").unlink(missing_ok=True)
        return rows


def _log_of(point: Point) -> Path:
    return point.folder.with_name(f"{point.folder.name}.log")


def _plan(
    case: Path,
    vary: Mapping[str, Sequence[object]] | Sequence[str],
    simulate: bool,
    out: str | Path | None,
    overrides: Sequence[str],
    accuracy: float | str | None,
    allow_code: bool,
    fresh: bool,
) -> _Plan:
    folder = results_path(case, "sweep", out)
    points = points_of(
        case, read_variations(vary), overrides, folder, allow_code=allow_code, flow_only=simulate
    )
    if not simulate and points[0].case.optimisation is None:
        raise CaseError("system/optimisationDict: is missing. Add it, or give --simulate.")
    options = [f"--set={one}" for one in overrides] + ["--allow-code"] * allow_code
    options += [f"--accuracy={checked_accuracy(accuracy)}"] if accuracy else []
    return _Plan("simulate" if simulate else "run", case.resolve(), folder, points, options, accuracy, fresh)


def _submit(plan: _Plan, given: Namespace) -> None:
    job = BatchJob(
        tasks=given.np or 1,
        time=given.time,
        partition=given.partition,
        account=given.account,
        directives=[f"--array=0-{len(plan.points) - 1}", *given.directive],
        setup=given.setup,
        continuations=0,
    )
    command = [
        sys.executable,
        "-m",
        "foamopt",
        "sweep",
        str(plan.case),
        f"--out={plan.folder}",
        "--array-task",
    ]
    command += [*(f"--vary={one}" for one in given.vary), *plan.options, *["--simulate"] * given.simulate]
    script = job_script(job, plan.case.name, command, ["--fresh"] * plan.fresh, cache_folder(), Path.cwd())
    if given.dry_run:
        print(script, end="")
        return
    require_slurm()
    warn_if_not_shared(plan.case, plan.folder, cache_folder())
    build()
    path = plan.folder / "jobs" / "job.sh"
    with results_folder(plan.case, "sweep", plan.folder), storage_errors(path):
        path.parent.mkdir(exist_ok=True)
        write_whole(path, script)
    log.info("Submitted job %s, with a task for each of %d points", sbatch(job, path), len(plan.points))


def add_options(options: ArgumentParser) -> None:
    add_case_options(options)
    add_accuracy_option(options)
    add = options.add_argument
    add(
        "--vary",
        action="append",
        required=True,
        metavar="ENTRY=A,B,C",
        help="the values of an entry; repeatable",
    )
    add("--simulate", action="store_true", help="solve the layout, and do not optimise")
    add("--fresh", action="store_true", help="do every point again")
    add("--slurm", action="store_true", help="submit an array with a task for each point, of --np cores")
    add_batch_options(options)
    add("--array-task", action="store_true", help=SUPPRESS)


def main(given: Namespace) -> None:
    terms = {
        "overrides": given.set,
        "accuracy": given.accuracy,
        "allow_code": given.allow_code,
        "fresh": given.fresh,
    }
    if not (given.slurm or given.dry_run or given.array_task):
        sweep(given.case, given.vary, simulate=given.simulate, out=given.out, cores=given.np, **terms)
        return
    plan = _plan(given.case, given.vary, given.simulate, given.out, **terms)
    if given.array_task:
        with storage_errors(plan.folder):
            plan.folder.mkdir(parents=True, exist_ok=True)
            (plan.folder / MARKER).touch()
        plan.carry_out([plan.points[int(os.environ["SLURM_ARRAY_TASK_ID"])]], available_cores(None))
    else:
        _submit(plan, given)
