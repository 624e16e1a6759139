"""The command `submit`: an optimisation as a batch job that continues itself."""

import logging
import shutil
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from foamopt.cluster.job import BatchJob, job_script
from foamopt.cluster.schedulers import SCHEDULERS, Slurm
from foamopt.errors import CaseError, InputError, PrerequisiteError
from foamopt.foam.build import build
from foamopt.loading import load_case, open_case
from foamopt.options import (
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

    if not shutil.which("sbatch"):
        raise PrerequisiteError(
            "sbatch is not on the PATH. Submit from a login node, or print the script with --dry-run."
        )
    _warn_if_not_shared(loaded.folder.resolve(), folder, cache_folder())
    build()  # here, since a compute node may have neither a network nor a compiler
    path = folder / "jobs" / "job.sh"
    with results_folder(loaded.folder, "run", out), storage_errors(path):
        if not fresh and (stored := Checkpoint(folder).load()) is not None:
            require_same(stored["identity"], identify(as_begun(loaded, stored["identity"])), folder)
        path.parent.mkdir(exist_ok=True)
        write_whole(path, script)
    job_id = _sbatch(job, path)
    log.info("Submitted job %s; its log will be %s", job_id, path.with_name(f"job-{job_id}.log"))
    return Submission(script, job_id)


def _sbatch(job: BatchJob, script: Path) -> str:
    answer = subprocess.run(
        [*Slurm().command(job), "--parsable", script.name],
        cwd=script.parent,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if answer.returncode != 0 or not answer.stdout.strip():
        raise InputError(f"Slurm refused the job:\n{answer.stderr.strip()}\nThe script is {script}")
    if answer.stderr.strip():
        log.warning("%s", answer.stderr.strip())
    return answer.stdout.split()[-1].split(";")[0]  # "job" or "job;cluster", after any notice from the site


def _warn_if_not_shared(*paths: Path) -> None:
    local = [Path(name) for name in ("/tmp", "/var/tmp", "/dev/shm")]
    for path in paths:
        if any(path.is_relative_to(folder) for folder in local):
            log.warning("%s is probably on this machine's own disk, but every node must see it.", path)


def add_options(options: ArgumentParser) -> None:
    add_case_options(options)
    add_start_options(options)
    add, usual = options.add_argument, BatchJob()
    add("--tasks", dest="np", type=whole_number(1), metavar="N", help="tasks in all; the same as --np")
    add("--nodes", type=whole_number(1), default=usual.nodes, metavar="N", help="default: %(default)s")
    add("--time", default=usual.time, help="the limit of each job, as for sbatch; default: %(default)s")
    add("--partition", metavar="NAME", help="the partition, or PBS queue")
    add("--account", metavar="NAME", help="the account to charge")
    add("--setup", action="append", default=[], metavar="LINE", help="a shell line to run first; repeatable")
    add("--directive", action="append", default=[], metavar="OPTION", help="as in --directive=--mem=8G")
    add(
        "--continuations",
        type=whole_number(0),
        default=usual.continuations,
        metavar="N",
        help="the most jobs that may follow the first; default: %(default)s",
    )
    add("--scheduler", choices=SCHEDULERS, default=usual.scheduler, help="a PBS script is only printed")
    add("--dry-run", action="store_true", help="print the script and submit nothing")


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
        overrides=given.set,
        allow_code=given.allow_code,
        fresh=given.fresh,
        start=given.start,
        dry_run=given.dry_run,
    )
    if submission.job_id is None:
        print(submission.script, end="")
