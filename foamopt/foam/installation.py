"""Finds the OpenFOAM to use: the one that is sourced, else conda-forge's, else Debian's package."""

import os
import platform
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from foamopt.errors import PrerequisiteError
from foamopt.foam import conda

DEBIAN_PROJECT = Path("/usr/share/openfoam")
_DEBIAN_LIBRARY = Path("/usr/lib/libOpenFOAM.so")
_OLDEST_API = 1912

Origin = Literal["sourced", "conda-forge", "Debian"]
# The programs that building needs, each with its package. A sourced OpenFOAM may choose another compiler.
_BUILD_TOOLS: dict[Origin, dict[str, str]] = {
    "sourced": {"g++": "g++", "make": "make"},
    "conda-forge": {"g++": "cxx-compiler", "make": "make"},
    "Debian": {"g++": "g++", "make": "make", "bzip2": "bzip2"},
}


@dataclass(frozen=True)
class Installation:
    version: str  # such as "v2412"
    project: Path  # WM_PROJECT_DIR, which holds etc/controlDict
    origin: Origin  # Debian's package has neither headers nor wmake
    identity: str  # differs between installations that cannot share binaries

    @property
    def variables(self) -> dict[str, str]:
        """What OpenFOAM's programs need on top of the user's environment."""
        # A site's controlDict may choose collated files, which have no folder for each rank.
        return {"WM_PROJECT_DIR": str(self.project), "FOAM_FILEHANDLER": "uncollated"}

    @property
    def programs(self) -> list[Path]:
        """The folders that go first on the PATH, so that no other OpenFOAM's or MPI's programs are taken."""
        return [self.project / "bin"] if self.origin == "conda-forge" else []

    @property
    def environment(self) -> dict[str, str]:
        """The whole environment for OpenFOAM's programs."""
        # These would change the layout of the files, or turn a clean error into a core dump.
        unwanted = ("FOAM_IORANKS", "FOAM_ABORT")
        kept = {name: value for name, value in os.environ.items() if name not in unwanted}
        path = os.pathsep.join(filter(None, [*map(str, self.programs), kept.get("PATH", os.defpath)]))
        return kept | self.variables | {"PATH": path}

    def has_program(self, name: str) -> bool:
        return shutil.which(name, path=self.environment["PATH"]) is not None


def find_installation() -> Installation:
    """Raises PrerequisiteError, with the cure, if there is no OpenFOAM that foamopt can use."""
    named = os.environ.get("WM_PROJECT_DIR")
    # Python's own conda environment counts without being activated, as it may not be in a batch job.
    project = Path(named or sys.base_prefix)
    if package := conda.package(project):
        identity = _identity(str(project.resolve()), package)
        return Installation(f"v{package.split('-')[1]}", project, "conda-forge", identity)
    if named and project != DEBIAN_PROJECT:
        return _sourced(project)
    if not (_DEBIAN_LIBRARY.exists() and (DEBIAN_PROJECT / "etc/controlDict").exists()):
        tools = [package for name, package in _BUILD_TOOLS["Debian"].items() if not shutil.which(name)]
        raise PrerequisiteError(
            "OpenFOAM was not found. Source the etc/bashrc of an openfoam.com release (v1912 or later), "
            "activate a conda environment with conda-forge's openfoam, "
            f"or on Debian run: {install_command(['openfoam', *tools])}"
        )
    return Installation("v1912", DEBIAN_PROJECT, "Debian", _identity(str(_DEBIAN_LIBRARY.stat().st_size)))


def missing_packages(installation: Installation) -> list[str]:
    """List the packages that building still needs: conda-forge's for its OpenFOAM, and else Debian's."""
    tools = dict(_BUILD_TOOLS[installation.origin])
    if installation.origin == "sourced" and os.environ.get("WM_COMPILER") != "Gcc":
        del tools["g++"]
    return [package for name, package in tools.items() if not installation.has_program(name)]


def install_command(packages: Sequence[str], installation: Installation | None = None) -> str:
    if installation and installation.origin == "conda-forge":
        return f"conda install -p {installation.project} -c conda-forge {' '.join(packages)}"
    return f"{'' if os.geteuid() == 0 else 'sudo '}apt-get install {' '.join(packages)}"


def _sourced(project: Path) -> Installation:
    otherwise = "or use a shell without WM_PROJECT_DIR, where foamopt takes Debian's package"
    # openfoam.org's newest releases have configDict in place of controlDict.
    if not any((project / "etc" / name).is_file() for name in ("controlDict", "configDict")):
        raise PrerequisiteError(
            f"WM_PROJECT_DIR is {project}, which is not an OpenFOAM installation. "
            f"Source the etc/bashrc of one, {otherwise}."
        )
    release = _release(project)
    if int(release.get("api", 0)) < _OLDEST_API:
        raise PrerequisiteError(
            f"{project} holds {_name_of_other(release)}, which has another C++ interface. "
            f"Source an openfoam.com release from v{_OLDEST_API} on, {otherwise}."
        )
    if os.environ.get("WM_PRECISION_OPTION", "DP") != "DP":
        raise PrerequisiteError(
            f"The OpenFOAM in {project} is set up for single precision, too coarse for gradients. "
            f"Source it with WM_PRECISION_OPTION=DP, {otherwise}."
        )
    options = [os.environ.get(name, "") for name in ("WM_OPTIONS", "WM_MPLIB")]
    identity = _identity(str(project), release["api"], release.get("patch", ""), *options)
    return Installation(f"v{release['api']}", project, "sourced", identity)


def _name_of_other(release: Mapping[str, str]) -> str:
    version = f"v{release['api']}" if "api" in release else os.environ.get("WM_PROJECT_VERSION", "")
    if re.fullmatch(r"v\d{4}\+?", version):
        return f"openfoam.com's {version}"
    if os.environ.get("WM_FORK") == "extend":
        return f"foam-extend {version}"
    return f"openfoam.org's OpenFOAM-{version}".removesuffix("-")


def _release(project: Path) -> Mapping[str, str]:
    try:
        return dict(re.findall(r"^(\w+)=(\d+)", (project / "META-INFO/api-info").read_text(), re.MULTILINE))
    except OSError:
        return {}


def _identity(*parts: str) -> str:
    # A home folder, and with it the cache, may be shared by machines of several kinds.
    return " ".join([platform.machine(), *platform.libc_ver(), *parts])
