"""Hands a script to Slurm."""

import logging
import shutil
import subprocess
from pathlib import Path

from foamopt.cluster.job import BatchJob
from foamopt.cluster.schedulers import Slurm
from foamopt.errors import InputError, PrerequisiteError

log = logging.getLogger("foamopt")


def require_slurm() -> None:
    if not shutil.which("sbatch"):
        raise PrerequisiteError(
            "sbatch is not on the PATH. Submit from a login node, or print the script with --dry-run."
        )


def sbatch(job: BatchJob, script: Path) -> str:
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


def warn_if_not_shared(*paths: Path) -> None:
    local = [Path(name) for name in ("/tmp", "/var/tmp", "/dev/shm")]
    for path in paths:
        if any(path.is_relative_to(folder) for folder in local):
            log.warning("%s is probably on this machine's own disk, but every node must see it.", path)
