"""Headers and wmake for Debian's OpenFOAM, whose binary packages have neither."""

import hashlib
import logging
import os
import platform
import re
import subprocess
import tempfile
from pathlib import Path

from foamopt.errors import PrerequisiteError
from foamopt.foam.cache import make_once, plain_name, run_step
from foamopt.foam.installation import Installation
from foamopt.resources import cache_folder

_log = logging.getLogger("foamopt")

_RELEASE = "1912.200626"
TARBALL = f"openfoam_{_RELEASE}.orig.tar.bz2"
_SHA256 = "c75ca0f04cc4f49708296c1926cbde9d0138b3fef298fed54270dfe29e2df404"
_LIBRARIES = ("OpenFOAM", "OSspecific/POSIX", "meshTools", "fileFormats", "surfMesh")
_ARCHITECTURES = {"x86_64": "linux64", "aarch64": "linuxARM64", "ppc64le": "linuxPPC64le"}


def development_files(installation: Installation) -> Path:
    """A folder that can stand as WM_PROJECT_DIR for wmake. It is fetched on first use."""
    # It holds one compiled tool, so it is no more portable than the solvers.
    key = hashlib.sha256(installation.identity.encode()).hexdigest()[:8]
    folder = cache_folder() / f"headers-{_RELEASE}-{key}"
    log = folder.with_name(f"{folder.name}.log")
    make_once(folder, lambda new: _prepare(new, log), lambda made: (made / "wmake/wmake").exists())
    return folder


def wmake_variables(project: Path) -> dict[str, str]:
    """The settings with which Debian compiled its libraries."""
    architecture = _ARCHITECTURES.get(platform.machine())
    if architecture is None:
        raise PrerequisiteError(f"On {platform.machine()}, source an OpenFOAM that has its own wmake.")
    return {
        "PATH": f"{project / 'wmake'}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
        "WM_PROJECT": "OpenFOAM",
        "WM_PROJECT_DIR": str(project),
        "WM_DIR": str(project / "wmake"),
        "WM_ARCH": architecture,
        "WM_OPTIONS": f"{architecture}Gcc",
        "WM_OSTYPE": "POSIX",
        "WM_COMPILER": "Gcc",
        "WM_COMPILER_LIB_ARCH": "64",
        "WM_COMPILE_OPTION": "Opt",
        "WM_PRECISION_OPTION": "DP",
        "WM_LABEL_SIZE": "32",
        "WM_LABEL_OPTION": "Int32",
    }


def source_entries(text: str) -> str:
    """An apt source list, of either format, with each binary entry turned into a source entry."""
    text = re.sub(r"(?m)^[ \t]*deb-src[ \t].*\n?", "", text)
    text = re.sub(r"(?m)^[ \t]*deb(?=[ \t])", "deb-src", text)
    return re.sub(r"(?mi)^Types:.*$", "Types: deb-src", text)


def _prepare(folder: Path, log: Path) -> None:
    _check_release()
    log.write_bytes(b"")
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        tarball = cache_folder() / TARBALL
        if not tarball.exists():
            with plain_name(Path(scratch)) as downloads:
                _download(downloads, log)
            tarball = Path(scratch, TARBALL)
        _check_sum(tarball)
        _unpack(tarball, folder, log)
    for library in _LIBRARIES:
        _link_headers(folder / "src" / library)
    with plain_name(folder) as project:
        variables = wmake_variables(project)
        tool = project / "platforms/tools" / variables["WM_OPTIONS"] / "wmkdepend"
        if not run_step(["make", str(tool)], project / "wmake/src", {**os.environ, **variables}, log):
            raise PrerequisiteError(f"wmake's own tool did not compile: see {log}")


def _check_release() -> None:
    query = ["dpkg-query", "--show", "--showformat=${Version}", "libopenfoam"]
    installed = subprocess.run(query, capture_output=True, text=True, check=False).stdout
    if not installed.startswith(_RELEASE):
        raise PrerequisiteError(
            f"foamopt knows the headers of Debian's OpenFOAM {_RELEASE}, but libopenfoam is "
            f"{installed or 'not installed'}. Source an openfoam.com release that has wmake."
        )


def _download(folder: Path, log: Path) -> None:
    """Ask the machine's own mirrors, with private lists: it needs no root and changes nothing."""
    _log.info("Fetching OpenFOAM's headers from Debian's source package (45 MB, once)")
    for name in ("sources", "lists/partial", "cache"):
        (folder / name).mkdir(parents=True)
    apt = Path("/etc/apt")
    lists = [
        *apt.glob("sources.list"),
        *apt.glob("sources.list.d/*.list"),
        *apt.glob("sources.list.d/*.sources"),
    ]
    for index, path in enumerate(lists):
        if os.access(path, os.R_OK):
            entries = source_entries(path.read_text(errors="replace"))
            (folder / "sources" / f"{index}{path.suffix}").write_text(entries)
    # Read last, so that it removes the system's hooks, which would act on the system's own lists.
    (folder / "apt.conf").write_text(
        'Dir::Etc::sourcelist "/dev/null";\n'
        f'Dir::Etc::sourceparts "{folder}/sources";\n'
        f'Dir::State::lists "{folder}/lists";\n'
        f'Dir::Cache "{folder}/cache";\n'
        'Acquire::Retries "2";\n'
        "#clear APT::Update::Pre-Invoke;\n"
        "#clear APT::Update::Post-Invoke;\n"
        "#clear APT::Update::Post-Invoke-Success;\n"
    )
    apt_get = ["apt-get", "--quiet", "--config-file", str(folder / "apt.conf")]
    # This fails if any one repository has no sources, which does not matter.
    run_step([*apt_get, "update"], folder, os.environ, log)
    run_step([*apt_get, "source", "--tar-only", "--download-only", "openfoam"], folder, os.environ, log)
    if not (folder / TARBALL).exists():
        raise PrerequisiteError(
            f"apt could not fetch OpenFOAM's source package: see {log}. Run `foamopt build` once where a "
            f"Debian mirror can be reached, or copy {TARBALL} from one into {cache_folder()}."
        )


def _check_sum(tarball: Path) -> None:
    with tarball.open("rb") as file:
        if hashlib.file_digest(file, "sha256").hexdigest() != _SHA256:
            raise PrerequisiteError(
                f"{tarball} is damaged: its SHA-256 is not {_SHA256}. Remove it and try again."
            )


def _unpack(tarball: Path, folder: Path, log: Path) -> None:
    parts = ["wmake", *(f"src/{library}" for library in _LIBRARIES)]
    members = [f"openfoam-OpenFOAM-v{_RELEASE}/{part}" for part in parts]
    command = ["tar", "-xjf", str(tarball), "--force-local", "--no-same-owner", "--strip-components=1"]
    if not run_step([*command, *members], folder, os.environ, log):
        raise PrerequisiteError(f"{tarball} could not be unpacked: see {log}")


def _link_headers(library: Path) -> None:
    """As wmakeLnInclude, which takes seconds because it starts a process for each file."""
    sources = {path.name: path.relative_to(library) for path in library.rglob("*.[CHh]")}
    (library / "lnInclude").mkdir()
    for name, path in sources.items():
        (library / "lnInclude" / name).symlink_to(".." / path)
