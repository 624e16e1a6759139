"""The command and the settings that start a program on several MPI ranks."""

import os
import re
import shlex
import shutil
from collections.abc import Mapping

from foamopt.cluster.allocation import current_allocation, spans_nodes
from foamopt.errors import PrerequisiteError
from foamopt.foam.installation import install_command


def launcher(environment: Mapping[str, str]) -> list[str]:
    """The command that takes `-n RANKS PROGRAM`."""
    path = environment.get("PATH")
    if chosen := environment.get("FOAMOPT_LAUNCHER", "").strip():
        try:
            words = shlex.split(chosen)
        except ValueError as error:
            raise PrerequisiteError(f"FOAMOPT_LAUNCHER is not a command: {error}.") from None
        if not shutil.which(words[0], path=path):
            raise PrerequisiteError(f"FOAMOPT_LAUNCHER names {words[0]}, which is not on the PATH.")
        return words
    for name in ("mpirun", "mpiexec", *(["srun"] if "SLURM_JOB_ID" in environment else [])):
        if shutil.which(name, path=path):
            return [name, *_node_options()]
    raise PrerequisiteError(
        "Running on several ranks needs mpirun. Use --np 1, load the MPI that OpenFOAM was built with, "
        f"or on Debian run: {install_command(['openmpi-bin'])}"
    )


def is_mpirun(environment: Mapping[str, str]) -> bool:
    return launcher(environment)[0] in ("mpirun", "mpiexec")


def _node_options() -> list[str]:
    """mpirun learns Slurm's nodes by itself, but those of PBS only if it was built for PBS."""
    allocation = current_allocation()
    if allocation and allocation.node_file and allocation.nodes > 1:
        return ["-machinefile", str(allocation.node_file)]
    return []


def forwarded(environment: Mapping[str, str]) -> list[str]:
    """Settings for `env`: a rank that is started over ssh has none of our environment."""
    if not spans_nodes():
        return []
    needed = re.compile(r"(LD_LIBRARY_)?PATH|(WM|FOAM)_\w+|MPI_BUFFER_SIZE")
    return [f"{name}={value}" for name, value in environment.items() if needed.fullmatch(name)]


def settings() -> dict[str, str]:
    """Defaults for Open MPI 4 (OMPI_) and 5 (PRTE_) and for MPICH (HYDRA_), which any other MPI ignores."""
    variables = {
        # Open MPI counts neither hardware threads nor the cores of a single Slurm task as slots.
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        # Launches that run side by side would all be bound to the same first cores.
        "OMPI_MCA_hwloc_base_binding_policy": "none",
        "PRTE_MCA_hwloc_default_binding_policy": "none",
        # A node that stands once in a node file takes one rank, and not one for each of its cores.
        "OMPI_MCA_orte_set_default_slots": "1",
        "PRTE_MCA_prte_set_default_slots": "1",
        # Otherwise the ranks run on for a second after they are told to stop.
        "OMPI_MCA_odls_base_sigkill_timeout": "0",
    }
    if os.geteuid() == 0:
        variables |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    if not spans_nodes():
        # Shared memory is all that one machine needs, and probing for networks is most of the start-up.
        variables |= {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader", "PMIX_MCA_gds": "hash"}
        # A waiting rank must not spin on a core that another needs, as on a busy or oversubscribed machine.
        variables["OMPI_MCA_mpi_yield_when_idle"] = "1"
        # In a Slurm job MPICH would start a job step, which waits for the cores of an application that stays.
        variables["HYDRA_LAUNCHER"] = "fork"
    return variables
