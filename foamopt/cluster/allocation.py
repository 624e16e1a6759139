"""What the batch system has given to this process."""

import os
import re
import resource
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from foamopt.errors import InputError

_MOST_UNASKED = 4  # cores; the machine may be shared
_OWN_CGROUPS, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


@dataclass(frozen=True)
class Allocation:
    scheduler: str
    cores: int
    nodes: int
    node_file: Path | None = None  # for an MPI that cannot ask the scheduler


def current_allocation() -> Allocation | None:
    """The Slurm or PBS job that this process is in, if any."""
    if "SLURM_JOB_ID" in os.environ:
        return _slurm()
    if "PBS_JOBID" in os.environ:
        return _pbs()
    return None


def spans_nodes() -> bool:
    allocation = current_allocation()
    return allocation is not None and allocation.nodes > 1


def available_cores(requested: int | None) -> int:
    """The cores that MPI ranks may use: those asked for, else the batch allocation's, else one."""
    if requested is None:
        allocation = current_allocation()
        return allocation.cores if allocation else 1
    if requested < 1:
        raise InputError(f"--np is {requested}: give the number of cores to use, 1 or more.")
    return requested


def usable_cores(requested: int | None) -> int:
    """Return the cores for work side by side: those asked for or allocated, else up to four."""
    if requested is None and current_allocation() is None:
        return min(local_cores(), _MOST_UNASKED)
    # What starts side by side would all land on the first node of a batch job.
    return 1 if spans_nodes() else available_cores(requested)


def local_cores() -> int:
    """The cores of this machine that this process may run on, and that its cgroups' quotas keep busy."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for folder in _cgroups(""):
        with suppress(OSError, ValueError):
            quota, period = map(int, (folder / "cpu.max").read_text().split())
            limits.append(quota // period)
    for folder in _cgroups("cpu"):
        with suppress(OSError, ValueError):
            quota, period = (int((folder / f"cpu.cfs_{name}_us").read_text()) for name in ("quota", "period"))
            limits += [quota // period] if quota > 0 else []
    return max(min(limits), 1)


def available_memory() -> int:
    """The bytes that this process may still take: the least that the machine, its cgroup and ulimit allow."""
    limits = [
        os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
        resource.getrlimit(resource.RLIMIT_AS)[0],
    ]
    with suppress(OSError, ValueError, IndexError):
        limits.append(1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0]))
    for folder in _cgroups(""):
        with suppress(OSError, ValueError):
            limits.append(int((folder / "memory.max").read_text()))
    with suppress(KeyError, ValueError):
        limits.append(2**20 * int(os.environ["SLURM_MEM_PER_NODE"]))
    return min(limit for limit in limits if limit > 0)


def _cgroups(controller: str) -> list[Path]:
    """List the folders of our cgroup and of those above it. Version 2 has the controller ""."""
    with suppress(OSError, ValueError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controller in controllers.split(","):
                group = Path(name.lstrip("/"))
                return [_CGROUPS / controller / one for one in (group, *group.parents)]
    return []


def _slurm() -> Allocation:
    nodes = _count("SLURM_JOB_NUM_NODES") or 1
    tasks = _count("SLURM_NTASKS")
    if tasks > 1:
        return Allocation("Slurm", tasks, nodes)
    if tasks == 1:
        return Allocation("Slurm", _count("SLURM_CPUS_PER_TASK") or 1, nodes)
    # Whole nodes, or --cpus-per-task alone. The form is "72(x2),36".
    groups = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get("SLURM_JOB_CPUS_PER_NODE", ""))
    return Allocation("Slurm", sum(int(cores) * int(times or 1) for cores, times in groups) or 1, nodes)


def _pbs() -> Allocation:
    try:
        node_file = Path(os.environ["PBS_NODEFILE"])
        hosts = node_file.read_text().split()  # a line for each rank
    except (KeyError, OSError):
        node_file, hosts = None, []
    cores = len(hosts) if len(hosts) > 1 else _count("NCPUS") or _count("PBS_NP") or 1
    return Allocation("PBS", cores, len(set(hosts)) or 1, node_file)


def _count(variable: str) -> int:
    value = os.environ.get(variable, "")
    return int(value) if value.isdecimal() else 0
