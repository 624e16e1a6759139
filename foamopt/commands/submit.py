"""The command `submit`: an optimisation as a batch job that continues itself."""

import logging
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from foamopt.arguments import checked
from foamopt.cluster.job import BatchJob, job_script
from foamopt.cluster.queue import require_slurm, sbatch, warn_if_not_shared
from foamopt.cluster.schedulers import SCHEDULERS
from foamopt.errors import CaseError
from foamopt.foam.build import build
from foamopt.loading import load_case, open_case
from foamopt.options import (
    add_accuracy_option,
    add_batch_options,
    add_case_options,
    add_start_options,
    whole_number,
)
from foamopt.resources import cache_folder
from foamopt.results.checkpoint import Checkpoint
from foamopt.results.design_file import load_design
from foamopt.results.folder import results_folder, results_path
from foamopt.results.identity import as_begun, identify, require_same
from foamopt.storage.files import storage_errors, write_whole

log = logging.getLogger("foamopt")


@dataclass(frozen=True)
class Submission:
    script: str
    job_id: str | None  # None if nothing was submitted


@checked
def submit(
    case: str | Path,
    job: BatchJob | None = None,
    *,
    out: str | Path | None = None,
    overrides: Mapping[str, str] | Sequence[str] = (),
    allow_code: bool = False,
    fresh: bool = False,
    start: str | Path | None = None,
    dry_run: bool = False,
) -> Submission:
    """Check the case, build the solvers, and queue `run` with Slurm.

    The job reads the case from its folder, so changes to it are given as `overrides`. With `dry_run`, and
    for PBS, the script is only returned.
    """
    job = job or BatchJob()
    loaded = open_case(load_case(case, overrides, allow_code=allow_code))
    if loaded.optimisation is None:
        raise CaseError("system/optimisationDict: is missing. Add it, with materials and an objective.")
    folder = results_path(loaded.folder, "run", out)

    if isinstance(overrides, Mapping):
        overrides = [f"{entry}={value}" for entry, value in overrides.items()]
    command = [sys.executable, "-m", "foamopt", "run", str(loaded.folder.resolve()), f"--out={folder}"]
    command += [f"--set={override}" for override in overrides] + (["--allow-code"] if allow_code else [])
    first_only = ["--fresh"] if fresh else []
    if start is not None:
        load_design(Path(start), loaded.design_materials)  # to fail now, not after hours in the queue
        first_only.append(f"--start={Path(start).resolve()}")
    script = job_script(job, loaded.folder.resolve().name, command, first_only, cache_folder(), Path.cwd())
    if dry_run or job.scheduler != "slurm":
        return Submission(script, None)

    require_slurm()
    warn_if_not_shared(loaded.folder.resolve(), folder, cache_folder())
    build()  # here, since a compute node may have neither a network nor a compiler
    path = folder / "jobs" / "job.sh"
    with results_folder(loaded.folder, "run", out), storage_errors(path):
        if not fresh and (stored := Checkpoint(folder).load()) is not None:
            require_same(stored["identity"], identify(as_begun(loaded, stored["identity"])), folder)
        path.parent.mkdir(exist_ok=True)
        write_whole(path, script)
    job_id = sbatch(job, path)
    log.info("Submitted job %s; its log will be %s", job_id, path.with_name(f"job-{job_id}.log"))
    return Submission(script, job_id)


def add_options(options: ArgumentParser) -> None:
    add_case_options(options)
    add_start_options(options)
    add_accuracy_option(options)
    add, usual = options.add_argument, BatchJob()
    add("--tasks", dest="np", type=whole_number(1), metavar="N", help="tasks in all; the same as --np")
    add("--nodes", type=whole_number(1), default=usual.nodes, metavar="N", help="default: %(default)s")
    add_batch_options(options)
    add(
        "--continuations",
        type=whole_number(0),
        default=usual.continuations,
        metavar="N",
        help="the most jobs that may follow the first; default: %(default)s",
    )
    add("--scheduler", choices=SCHEDULERS, default=usual.scheduler, help="a PBS script is only printed")


def main(given: Namespace) -> None:
    job = BatchJob(
        scheduler=given.scheduler,
        tasks=given.np or given.nodes,
        nodes=given.nodes,
        time=given.time,
        partition=given.partition,
        account=given.account,
        directives=given.directive,
        setup=given.setup,
        continuations=given.continuations,
    )
    submission = submit(
        given.case,
        job,
        out=given.out,
        overrides=given.set + [f"optimisationDict.accuracy={given.accuracy}"] * bool(given.accuracy),
        allow_code=given.allow_code,
        fresh=given.fresh,
        start=given.start,
        dry_run=given.dry_run,
    )
    if submission.job_id is None:
        print(submission.script, end="")
