"""The `doctor` command: what is installed, and what to do about what is not. It changes nothing."""

import logging
import os
import platform
import re
import shutil
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from typing import Literal

from foamopt.cluster.allocation import current_allocation
from foamopt.errors import PrerequisiteError
from foamopt.foam import mpi
from foamopt.foam.build import APPLICATIONS, build, build_folder, check_build_tools, is_built
from foamopt.foam.installation import Installation, find_installation
from foamopt.resources import cache_folder
from foamopt.version import __version__

log = logging.getLogger("foamopt")

_UTILITIES = ("blockMesh", "decomposePar")


@dataclass(frozen=True)
class Finding:
    subject: str
    state: Literal["ok", "note", "missing"]  # foamopt works unless something is "missing"
    detail: str

    def __str__(self) -> str:
        return f"{self.state:<8} {self.subject:<12} {self.detail}"


def doctor() -> list[Finding]:
    """Examine everything that foamopt needs or can use."""
    return [*_python(), *_openfoam(), _optimisers(), _batch_system()]


def _python() -> Iterator[Finding]:
    yield Finding("foamopt", "ok", f"{__version__} on Python {platform.python_version()} ({sys.executable})")
    try:
        requirements = [line for line in metadata.requires("foamopt") or [] if "extra ==" not in line]
    except metadata.PackageNotFoundError:
        yield Finding(
            "packages", "note", "not checked, since foamopt itself is not installed: run ./Allwmake"
        )
        return
    names = list(dict.fromkeys(re.split(r"[^\w.-]", line)[0] for line in requirements))
    if absent := [name for name in names if not any(metadata.distributions(name=name))]:
        yield Finding("packages", "missing", f"run: {sys.executable} -m pip install {' '.join(absent)}")
    else:
        yield Finding("packages", "ok", ", ".join(f"{name} {metadata.version(name)}" for name in names))


def _openfoam() -> Iterator[Finding]:
    try:
        installation = find_installation()
    except PrerequisiteError as error:
        yield Finding("OpenFOAM", "missing", str(error))
        return
    if absent := [name for name in _UTILITIES if not shutil.which(name)]:
        cure = f"source {installation.project}/etc/bashrc" if installation.sourced else "add /usr/bin to it"
        yield Finding("OpenFOAM", "missing", f"the PATH lacks {', '.join(absent)}: {cure}")
    else:
        origin = "sourced" if installation.sourced else "Debian's package"
        yield Finding("OpenFOAM", "ok", f"{installation.version}, {origin} ({installation.project})")
    try:
        yield _solvers(installation)
    except PrerequisiteError as error:
        yield Finding("solvers", "missing", str(error))
    try:
        yield Finding("MPI", "ok", " ".join(mpi.launcher(installation.environment)))
    except PrerequisiteError as error:
        yield Finding("MPI", "note", str(error))


def _solvers(installation: Installation) -> Finding:
    folder = build_folder(installation)
    if not is_built(folder):
        check_build_tools(installation)
        cache = cache_folder()
        existing = next(path for path in (cache, *cache.parents) if os.path.lexists(path))
        if not (existing.is_dir() and os.access(existing, os.W_OK)):
            return Finding(
                "solvers", "missing", f"{cache} cannot be written: set FOAMOPT_CACHE to another folder"
            )
        return Finding(
            "solvers", "note", f"not built yet: `foamopt build` or the first run builds them in {cache}"
        )
    toolchain = build()
    for name in APPLICATIONS:
        trial = subprocess.run(
            ["env", name, "-help"], env=toolchain.environment, cwd="/", capture_output=True, check=False
        )
        if trial.returncode != 0:
            cause = trial.stderr.decode(errors="replace").strip() or f"status {trial.returncode}"
            cure = f"remove {folder} and run `foamopt build`"
            return Finding("solvers", "missing", f"{name} does not start ({cause}): {cure}")
    return Finding("solvers", "ok", f"built; to run them by hand, source {toolchain.env_file}")


def _optimisers() -> Finding:
    from foamopt.optimise.choice import is_installed, why_unusable

    if optional := [name for name in ("SNOPT", "IPOPT") if is_installed(name)]:
        return Finding("optimisers", "ok", ", ".join(["SLP", *optional]))
    return Finding("optimisers", "note", f"SLP only, as {why_unusable('IPOPT')}; see conda-forge")


def _batch_system() -> Finding:
    if allocation := current_allocation():
        job = f"in a {allocation.scheduler} job; cores: {allocation.cores}, nodes: {allocation.nodes}"
        return Finding("batch", "ok", job)
    if sbatch := shutil.which("sbatch"):
        return Finding("batch", "ok", f"Slurm ({sbatch})")
    return Finding("batch", "note", "no sbatch: `foamopt submit --dry-run` still prints a script")


def add_options(options: ArgumentParser) -> None:
    """It has none."""


def main(given: Namespace) -> None:
    findings = doctor()
    for finding in findings:
        log.info("%s", finding)
    if missing := [finding.subject for finding in findings if finding.state == "missing"]:
        raise PrerequisiteError(f"foamopt cannot run yet; see above for: {', '.join(missing)}.")
