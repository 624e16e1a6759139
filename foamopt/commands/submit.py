"""The command `submit`: an optimisation as a batch job that continues itself."""

import logging
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from foamopt.case import load_case
from foamopt.cluster.job import BatchJob, job_script
from foamopt.commands.run.state import State
from foamopt.errors import CaseError, InputError, PrerequisiteError
from foamopt.foam.build import build
from foamopt.job import open_case
from foamopt.resources import cache_folder
from foamopt.results.checkpoint import Checkpoint
from foamopt.results.design_file import load_design
from foamopt.results.folder import results_folder, results_path
from foamopt.results.identity import identify, require_same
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
            require_same(State(**stored).identity, identify(loaded), folder)
        path.parent.mkdir(exist_ok=True)
        write_whole(path, script)
    job_id = _sbatch(path)
    log.info("Submitted job %s; its log will be %s", job_id, path.with_name(f"job-{job_id}.log"))
    return Submission(script, job_id)


def _sbatch(script: Path) -> str:
    answer = subprocess.run(
        ["sbatch", "--parsable", script.name],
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
