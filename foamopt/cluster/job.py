"""What a batch job asks for, and its script."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from foamopt.cluster.schedulers import SCHEDULERS
from foamopt.errors import InputError

_LONGEST_MARGIN = 120
_SHORTEST_MARGIN = 5


@dataclass(frozen=True)
class BatchJob:
    """Resources, the site's own lines, and how often the job may continue itself."""

    scheduler: str = "slurm"
    tasks: int = 1  # in all, a core each
    nodes: int = 1
    time: str = "01:00:00"  # of each job in the chain, in one of Slurm's forms
    partition: str | None = None
    account: str | None = None
    directives: Sequence[str] = ()  # further options for the scheduler, such as "--mem=8G"
    setup: Sequence[str] = ()  # shell lines that run first, such as "module load openfoam"
    continuations: int = 5

    def __post_init__(self) -> None:
        if problems := self._problems():
            raise InputError("\n".join(problems))

    @property
    def seconds(self) -> int:
        return _seconds(self.time)

    @property
    def clock_time(self) -> str:
        minutes, seconds = divmod(self.seconds, 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"

    @property
    def margin(self) -> int:
        """How many seconds before the limit the run is told to stop. Stopping needs no further solve."""
        return min(_LONGEST_MARGIN, max(_SHORTEST_MARGIN, self.seconds // 10))

    def _problems(self) -> list[str]:
        problems = []
        if self.scheduler not in SCHEDULERS:
            problems.append(f"--scheduler is {self.scheduler!r}: choose {' or '.join(SCHEDULERS)}.")
        if not 1 <= self.nodes <= self.tasks:
            problems.append(
                f"{self.tasks} tasks on {self.nodes} nodes: give a node or more, and a task for each."
            )
        elif self.scheduler == "pbs" and self.tasks % self.nodes:
            problems.append(f"PBS needs as many tasks on each node: give a multiple of {self.nodes}.")
        if self.seconds <= _SHORTEST_MARGIN:
            problems.append(
                f"--time is {self.time!r}: give more than {_SHORTEST_MARGIN} seconds, "
                "as minutes, hours:minutes:seconds or days-hours."
            )
        for flag, name in (("--partition", self.partition), ("--account", self.account)):
            if name is not None and not re.fullmatch(r"\w[\w.,:@+/-]*", name):
                problems.append(f"{flag} is {name!r}: give a name of letters, digits and . , : @ + / - _")
        for flag, lines in (("--directive", self.directives), ("--setup", self.setup)):
            if isinstance(lines, str):
                problems.append(f"{flag} takes a list of lines, not one string.")
        if not isinstance(self.directives, str):
            problems += [
                f"--directive is {line!r}: give one option on one line, such as --directive=--mem=8G"
                for line in self.directives
                if not (line.startswith("-") and line.isprintable() and _has_whole_quotes(line))
            ]
        if self.continuations < 0:
            problems.append(f"--continuations is {self.continuations}: give 0 or more.")
        return problems


def job_script(
    job: BatchJob, name: str, command: Sequence[str], first_only: Sequence[str], cache: Path, folder: Path
) -> str:
    """A script that runs `command` in `folder`, with the arguments `first_only` added in the first job."""
    from foamopt.templating import render

    scheduler = SCHEDULERS[job.scheduler]
    # Directives cannot be quoted, so the name keeps only harmless characters.
    name = "foamopt-" + re.sub(r"[^A-Za-z0-9_.-]", "_", name)[:40]
    return render(
        "batch/job.sh",
        job=job,
        scheduler=scheduler,
        directives=[*scheduler.own_options(name, job), *scheduler.request(job)],
        command=command,
        first_only=first_only,
        cache=str(cache),
        folder=str(folder),
    )


def array_option(tasks: Iterable[int]) -> str:
    """Return sbatch's option for these tasks, as in --array=0-3,7."""
    runs = (
        [task for _, task in run] for _, run in groupby(enumerate(sorted(tasks)), lambda one: one[1] - one[0])
    )
    return "--array=" + ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _has_whole_quotes(line: str) -> bool:
    try:
        return bool(shlex.split(line))
    except ValueError:
        return False


def _seconds(time: str) -> int:
    """Slurm's forms: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S. Anything else gives 0."""
    found = re.fullmatch(r"(?:([0-9]{1,4})-)?([0-9]{1,7}(?::[0-9]{1,2}){0,2})", str(time))
    if found is None:
        return 0
    parts = [int(part) for part in found[2].split(":")]
    units = (3600, 60, 1) if found[1] or len(parts) == 3 else (60, 1)
    return 86400 * int(found[1] or 0) + sum(part * unit for part, unit in zip(parts, units, strict=False))
