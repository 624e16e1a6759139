"""conda-forge's OpenFOAM, whose package is not laid out as its own wmake expects."""

import os
import subprocess
from collections.abc import Mapping
from pathlib import Path

from foamopt.errors import PrerequisiteError


def package(prefix: Path) -> str | None:
    """Name the environment's OpenFOAM package, as "openfoam-2412-<build>", if it has one."""
    return next((record.stem for record in prefix.glob("conda-meta/openfoam-[0-9]*.json")), None)


def sources(prefix: Path, version: str) -> Path:
    """Give the folder that holds the headers, which wmake calls LIB_SRC."""
    return prefix / f"include/OpenFOAM-{version.removeprefix('v')}/src"


def wmake_environment(prefix: Path, version: str, environment: Mapping[str, str]) -> dict[str, str]:
    """Add what wmake needs to `environment`, in which the conda environment need not be activated."""
    activated = _activated(prefix, environment)
    flags = activated.get("FOAM_EXTRA_LDFLAGS", "").split()
    # The package's libraries look for libPstream in a folder that does not exist, and then take the dummy.
    # A program that names the real one itself has it loaded before they look.
    for library in sorted(prefix.glob("lib/*mpi*/libPstream.so"))[:1]:
        flags += [f"-L{library.parent}", f"-Wl,-rpath,{library.parent}", "-lPstream"]
    return {"GXX": "g++", **activated} | {
        "FOAM_EXTRA_LDFLAGS": " ".join(flags),
        "MAKEFLAGS": f"LIB_SRC={sources(prefix, version)}",  # a plain variable would lose to wmake's own
    }


def _activated(prefix: Path, environment: Mapping[str, str]) -> dict[str, str]:
    script = prefix / "etc/conda/activate.d/openfoam_activate.sh"
    shell = subprocess.run(
        ["/bin/sh", "-c", '. "$0" >&2 && env -0', script],
        env={**environment, "CONDA_PREFIX": str(prefix)},
        capture_output=True,
        check=False,
    )
    if shell.returncode != 0:
        raise PrerequisiteError(
            f"{script} could not be sourced: {os.fsdecode(shell.stderr).strip()}. "
            "Make the conda environment again, from foamopt's environment.yml."
        )
    settings = (entry.partition("=") for entry in os.fsdecode(shell.stdout).split("\0") if entry)
    return {name: value for name, _, value in settings}
