"""The `doctor` command: what is installed, and what to do about what is not. It changes nothing."""

import logging
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Literal

from foamopt.arguments import checked
from foamopt.cluster.allocation import current_allocation, spans_nodes
from foamopt.errors import CaseError, FoamoptError, Interrupted, OptimiserError, PrerequisiteError
from foamopt.foam import klu, mpi
from foamopt.foam.build import APPLICATIONS, build, build_folder, check_build_tools, is_built
from foamopt.foam.installation import Installation, find_installation, install_command
from foamopt.foam.launch import ending_applications
from foamopt.resources import TEMPLATES, cache_folder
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


@checked
def doctor(*, optimisers: bool = False) -> list[Finding]:
    """Examine everything that foamopt needs or can use.

    With `optimisers`, each one that is installed also solves a small problem with a known optimum.
    """
    trials = [_trial_of("SLP"), _trial_of("IPOPT"), _trial_of("SNOPT")] if optimisers else []
    return [*_python(), *_openfoam(), _optimisers(), *trials, _batch_system()]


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
    if absent := [name for name in _UTILITIES if not installation.has_program(name)]:
        cure = {
            "sourced": f"source {installation.project}/etc/bashrc",
            "conda-forge": "make the conda environment again",
            "Debian": "add /usr/bin to it",
        }[installation.origin]
        yield Finding("OpenFOAM", "missing", f"the PATH lacks {', '.join(absent)}: {cure}")
    else:
        origin = "sourced" if installation.origin == "sourced" else f"{installation.origin}'s package"
        yield Finding("OpenFOAM", "ok", f"{installation.version}, {origin} ({installation.project})")
    try:
        solvers = _solvers(installation)
    except PrerequisiteError as error:
        solvers = Finding("solvers", "missing", str(error))
    yield solvers
    yield _sparse_lu(installation, is_runnable=solvers.state == "ok")
    yield _mpi(installation, is_runnable=solvers.state == "ok")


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


def _sparse_lu(installation: Installation, *, is_runnable: bool) -> Finding:
    if (found := klu.find_klu(installation)) or (is_runnable and build().has_klu):
        return Finding("sparse LU", "ok", "SuiteSparse's KLU" + (f" ({found.library})" if found else ""))
    package = klu.CONDA_PACKAGE if installation.origin == "conda-forge" else klu.DEBIAN_PACKAGE
    lack = (
        "SuiteSparse's KLU was not found, so small meshes are slower and rough designs have one fallback less"
    )
    return Finding("sparse LU", "note", f"{lack}. To get it, run: {install_command([package], installation)}")


def _mpi(installation: Installation, *, is_runnable: bool) -> Finding:
    try:
        launcher = " ".join(mpi.launcher(installation.environment))
    except PrerequisiteError as error:
        return Finding("MPI", "note", str(error))
    if not is_runnable:
        return Finding(
            "MPI", "note", f"{launcher} was found, but cannot be tried until the solvers are built"
        )
    try:
        _solve_on_two_ranks()
    except Interrupted:
        raise
    except (FoamoptError, OSError) as error:
        cause = " ".join(str(error).partition("\nThe log is")[0].split()).rstrip(".")
        cure = "Use --np 1, or set FOAMOPT_LAUNCHER to the mpirun of the MPI that OpenFOAM was built with."
        return Finding("MPI", "note", f"two ranks do not run with {launcher}: {cause}. {cure}")
    return Finding("MPI", "ok", f"{launcher} ran richardsFoam on two ranks")


@ending_applications()
def _solve_on_two_ranks() -> None:
    """Only a real solve shows a dummy libPstream, or the launcher of another MPI."""
    from foamopt.evaluator import Evaluator
    from foamopt.loading import load_case

    # Another node sees the cache, but not this one's temporary folder.
    with tempfile.TemporaryDirectory(
        prefix="doctor-", dir=cache_folder() if spans_nodes() else None
    ) as folder:
        Evaluator(load_case(TEMPLATES / "doctor"), folder, cores=2).simulate()


def _optimisers() -> Finding:
    from foamopt.optimise.choice import is_installed, why_unusable

    if optional := [name for name in ("SNOPT", "IPOPT") if is_installed(name)]:
        untried = "; foamopt was never tested with SNOPT: run `foamopt doctor --optimisers`"
        return Finding("optimisers", "ok", ", ".join(["SLP", *optional]) + untried * ("SNOPT" in optional))
    return Finding("optimisers", "note", f"SLP only, as {why_unusable('IPOPT')}; see conda-forge")


def _trial_of(name: Literal["SLP", "IPOPT", "SNOPT"]) -> Finding:
    from foamopt.case.model import Optimiser
    from foamopt.optimise.choice import choose_optimiser, why_unusable
    from foamopt.optimise.known_problem import solve_known_problem

    if name != "SLP" and (obstacle := why_unusable(name)):
        return Finding(name, "note", f"not run, as {obstacle}")
    folder = Path(tempfile.mkdtemp(prefix=f"foamopt-{name}-"))
    try:
        iterations = solve_known_problem(choose_optimiser(Optimiser(name), folder))
    except (CaseError, OptimiserError) as error:
        return Finding(
            name, "missing", f"{error} Its files are kept in {folder}; use another optimiser.type."
        )
    shutil.rmtree(folder)
    return Finding(name, "ok", f"found the known optimum of a small problem in {iterations} iterations")


def _batch_system() -> Finding:
    if allocation := current_allocation():
        job = f"in a {allocation.scheduler} job; cores: {allocation.cores}, nodes: {allocation.nodes}"
        return Finding("batch", "ok", job)
    if sbatch := shutil.which("sbatch"):
        return Finding("batch", "ok", f"Slurm ({sbatch})")
    return Finding("batch", "note", "no sbatch: `foamopt submit --dry-run` still prints a script")


def add_options(options: ArgumentParser) -> None:
    options.add_argument(
        "--optimisers", action="store_true", help="solve a small known problem with each installed optimiser"
    )


def main(given: Namespace) -> None:
    findings = doctor(optimisers=given.optimisers)
    for finding in findings:
        log.info("%s", finding)
    if missing := [finding.subject for finding in findings if finding.state == "missing"]:
        raise PrerequisiteError(f"foamopt cannot run yet; see above for: {', '.join(missing)}.")
