"""The command `sweep`: a case over the values of some entries, here or as a Slurm array."""

import logging
import os
import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path

from foamopt.arguments import checked
from foamopt.cluster.allocation import available_cores, local_cores
from foamopt.cluster.job import BatchJob, array_option, job_script
from foamopt.cluster.queue import require_slurm, sbatch, warn_if_not_shared
from foamopt.commands.sweep.plan import Plan
from foamopt.commands.sweep.points import Point, points_of, read_variations
from foamopt.errors import CaseError, InputError
from foamopt.foam.build import build
from foamopt.options import add_accuracy_option, add_batch_options, add_case_options, checked_accuracy
from foamopt.resources import cache_folder
from foamopt.results.folder import check_folder, results_folder, results_path, shared_folder
from foamopt.results.sweep_file import Row
from foamopt.signals import interruptible
from foamopt.storage.files import storage_errors, write_whole

log = logging.getLogger("foamopt")

_ARRAY_SIZE = 1000  # Slurm's MaxArraySize is 1001 unless the site sets it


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
    _check_cases(plan, plan.points)
    with interruptible(), results_folder(Path(case), "sweep", out):
        return plan.carry_out(plan.points, available_cores(cores) if cores else local_cores())


def _plan(
    case: Path,
    vary: Mapping[str, Sequence[object]] | Sequence[str],
    simulate: bool,
    out: str | Path | None,
    overrides: Sequence[str],
    accuracy: float | str | None,
    allow_code: bool,
    fresh: bool,
) -> Plan:
    folder = results_path(case, "sweep", out)
    points = points_of(
        case, read_variations(vary), overrides, folder, allow_code=allow_code, flow_only=simulate
    )
    options = [f"--set={one}" for one in overrides] + ["--allow-code"] * allow_code
    options += [f"--accuracy={checked_accuracy(accuracy)}"] if accuracy else []
    return Plan("simulate" if simulate else "run", case.resolve(), folder, points, options, accuracy, fresh)


def _check_cases(plan: Plan, points: list[Point]) -> None:
    """Read the cases, so that a wrong value stops the sweep before anything is solved."""
    for point in points:
        if point.case.optimisation is None and plan.command == "run":
            raise CaseError("system/optimisationDict: is missing. Add it, or give --simulate.")


def _submit(plan: Plan, given: Namespace) -> None:
    """Task k takes the points k, k + size and so on, and is left out if those are done."""
    _check_cases(plan, plan.points)
    check_folder(plan.case, "sweep", plan.folder)
    waiting = [index for index, point in enumerate(plan.points) if not plan.is_done(point)]
    if not (tasks := {index % given.array_size for index in waiting}):
        log.warning(
            "all %d points are done, so there is no job; give --fresh to do them again.", len(plan.points)
        )
        if not given.dry_run:
            with results_folder(plan.case, "sweep", plan.folder):
                plan.collect(plan.points, {})
        return
    job = BatchJob(
        tasks=given.np or 1,
        time=given.time,
        partition=given.partition,
        account=given.account,
        directives=[array_option(tasks), *given.directive],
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
        f"--array-size={given.array_size}",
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
    log.info("Submitted job %s, with %d tasks for %d points", sbatch(job, path), len(tasks), len(waiting))


def _work_as_task(plan: Plan, size: int) -> None:
    if not (task := os.environ.get("SLURM_ARRAY_TASK_ID", "")).isdecimal():
        raise InputError("SLURM_ARRAY_TASK_ID is not set; give this script to sbatch.")
    _check_cases(plan, points := plan.points[int(task) :: size])
    shared_folder(plan.case, "sweep", plan.folder)
    plan.carry_out(points, available_cores(None), os.environ.get("SLURM_ARRAY_JOB_ID"))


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
    add(
        "--array-size",
        type=int,
        default=_ARRAY_SIZE,
        metavar="N",
        help="the most tasks, among which further points are shared; default: %(default)s",
    )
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
    if given.array_size < 1:
        raise InputError(f"--array-size is {given.array_size}: give the most tasks of an array, 1 or more.")
    if given.array_task:
        _work_as_task(plan, given.array_size)
    else:
        _submit(plan, given)
