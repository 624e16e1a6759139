"""What differs between the batch systems in a job's script."""

import shlex
from collections.abc import Sequence
from typing import Protocol


class Request(Protocol):
    @property
    def tasks(self) -> int: ...
    @property
    def nodes(self) -> int: ...
    @property
    def clock_time(self) -> str: ...
    @property
    def margin(self) -> int: ...
    @property
    def partition(self) -> str | None: ...
    @property
    def account(self) -> str | None: ...
    @property
    def directives(self) -> Sequence[str]: ...


class Slurm:
    prefix = "#SBATCH"
    warns_of_limit = True
    job_number = "${1:-1}"

    def own_options(self, name: str, job: Request) -> list[str]:
        return [f"--job-name={name}", "--output=job-%j.log", "--open-mode=append"]

    def request(self, job: Request) -> list[str]:
        asked = {
            "nodes": job.nodes,
            "ntasks": job.tasks,
            "time": job.clock_time,
            "signal": f"B:USR1@{job.margin}",
            "partition": job.partition,
            "account": job.account,
        }
        return [*(f"--{name}={value}" for name, value in asked.items() if value), *job.directives]

    def command(self, job: Request) -> list[str]:
        """SBATCH_* variables beat a script's directives, and only the command line beats them."""
        return ["sbatch", *(word for option in self.request(job) for word in shlex.split(option))]

    def continuation(self, job: Request) -> str:
        after = '--dependency="afterany:$SLURM_JOB_ID" "$script" $((job_number + 1))'
        return f'cd "$SLURM_SUBMIT_DIR" && {shlex.join(self.command(job))} {after}'


class PBS:
    prefix = "#PBS"
    warns_of_limit = False
    job_number = "${FOAMOPT_JOB:-1}"

    def own_options(self, name: str, job: Request) -> list[str]:
        return [f"-N {name}", "-j oe", "-r n", "-V"]

    def request(self, job: Request) -> list[str]:
        ranks = job.tasks // job.nodes
        return [
            f"-l select={job.nodes}:ncpus={ranks}:mpiprocs={ranks}",
            f"-l walltime={job.clock_time}",
            *(f"{flag} {name}" for flag, name in (("-q", job.partition), ("-A", job.account)) if name),
            *job.directives,
        ]

    def continuation(self, job: Request) -> str:
        return (
            'export FOAMOPT_JOB=$((job_number + 1)) && cd "$PBS_O_WORKDIR" && '
            'qsub -W "depend=afterany:$PBS_JOBID" -v "FOAMOPT_JOB=$FOAMOPT_JOB" "$script"'
        )


SCHEDULERS: dict[str, Slurm | PBS] = {"slurm": Slurm(), "pbs": PBS()}
