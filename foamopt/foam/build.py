"""Builds the OpenFOAM applications into the user's cache, on first use."""

import hashlib
import logging
import os
import re
import shlex
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from foamopt.cluster.allocation import local_cores
from foamopt.errors import PrerequisiteError
from foamopt.foam import conda, debian
from foamopt.foam.cache import make_once, plain_name, run_step
from foamopt.foam.installation import Installation, find_installation, install_command, missing_packages
from foamopt.foam.klu import can_load_klu, find_klu
from foamopt.resources import SOLVER_SOURCES, cache_folder

_log = logging.getLogger("foamopt")

_LIBRARY = "richards"
_WITH_KLU = "-klu"
APPLICATIONS = ("richardsFoam", "richardsAdjointFoam")
# A compiler takes about half a gigabyte, and a cluster's login node is shared.
_MOST_JOBS = 8
# The applications are compiled beside the library and linked after it. Each wmake shares make's job slots.
_MAKEFILE = f"""
APPLICATIONS = {" ".join(APPLICATIONS)}
.PHONY: all headers library $(APPLICATIONS)
all: $(APPLICATIONS)
headers: ; rm -rf {_LIBRARY}/lnInclude && wmakeLnInclude {_LIBRARY}
library: headers ; +wmake libso {_LIBRARY}
objects-%: headers ; +wmake objects $*
$(APPLICATIONS): %: library objects-% ; +wmake $@
"""


@dataclass(frozen=True)
class Toolchain:
    """The built applications, and the environment in which they and OpenFOAM's own programs run."""

    version: str  # OpenFOAM's
    environment: Mapping[str, str] = field(repr=False)
    bin: Path

    @property
    def env_file(self) -> Path:
        """A shell that sources this file can run the applications by hand."""
        return self.bin.parent / "env.sh"

    @property
    def has_klu(self) -> bool:
        return self.bin.parent.name.endswith(_WITH_KLU)


def build() -> Toolchain:
    """Compile the applications, unless the cache has them for these sources and this OpenFOAM."""
    installation = find_installation()
    folder = build_folder(installation)
    make_once(folder, lambda new: _compile(installation, new, folder), is_built)
    environment = installation.environment
    for name, path in _search_paths(folder).items():
        environment[name] = os.pathsep.join(filter(None, [str(path), environment.get(name)]))
    return Toolchain(installation.version, environment, folder / "bin")


def build_folder(installation: Installation) -> Path:
    """Where the applications are, or will be, for these sources and this OpenFOAM."""
    digest = hashlib.sha256(f"{installation.identity} {_extra_flags()}".encode(errors="surrogateescape"))
    for path in _source_files():
        digest.update(f"\0{path}\0".encode() + (SOLVER_SOURCES / path).read_bytes())
    folder = cache_folder() / f"solvers-{installation.version}-{digest.hexdigest()[:16]}"
    if re.search("[:;]", str(folder)):
        raise PrerequisiteError(
            f"The cache {folder.parent} has ':' or ';' in its path, which LD_LIBRARY_PATH cannot hold. "
            "Set FOAMOPT_CACHE to another folder."
        )
    with_klu = folder.with_name(folder.name + _WITH_KLU)
    # A compute node may have the library without its header, and take what the login node built.
    return with_klu if find_klu(installation) or (is_built(with_klu) and can_load_klu()) else folder


def is_built(folder: Path) -> bool:
    programs = all((folder / "bin" / name).is_file() for name in APPLICATIONS)
    return programs and any(folder.glob(f"lib/lib{_LIBRARY}.*"))


def check_build_tools(installation: Installation) -> None:
    """Raises PrerequisiteError, with the cure, if something that building needs is missing."""
    if missing := missing_packages(installation):
        where = "Run" if installation.origin == "conda-forge" else "On Debian run"
        cure = f"{where}: {install_command(missing, installation)}"
        raise PrerequisiteError(f"Building the solvers needs {', '.join(missing)}. {cure}")
    has_headers = (installation.project / "src/OpenFOAM/lnInclude").is_dir()
    if installation.origin == "sourced" and not (has_headers and installation.has_program("wmake")):
        raise PrerequisiteError(
            f"The OpenFOAM in {installation.project} has no headers, or its wmake is not on the PATH. Source "
            f"its etc/bashrc, and install its development package (openfoam{installation.version[1:]}-dev)."
        )


def _source_files() -> list[Path]:
    """The sources, without what running wmake in the checkout leaves there."""
    found = [
        Path(folder, name).relative_to(SOLVER_SOURCES)
        for folder, _, names in os.walk(SOLVER_SOURCES)
        for name in names
        if name.endswith((".C", ".H")) or name in ("files", "options")
    ]
    return sorted(path for path in found if not {"lnInclude", "Make"} & set(_inner_folders(path)))


def _inner_folders(path: Path) -> tuple[str, ...]:
    return path.parts[:-2] if path.parent.name == "Make" else path.parts[:-1]


def _extra_flags() -> str:
    """The user's compiler flags, but none for this very processor: a cluster's nodes share the cache."""
    flags = os.environ.get("FOAM_EXTRA_CXXFLAGS", "").split()
    return " ".join(flag for flag in flags if not flag.endswith("=native") and flag != "-xHost")


def _search_paths(folder: Path) -> dict[str, Path]:
    return {"PATH": folder / "bin", "LD_LIBRARY_PATH": folder / "lib"}


def _compile(installation: Installation, new: Path, folder: Path) -> None:
    """Build in `new`, which will be renamed to `folder`."""
    check_build_tools(installation)
    for path in _source_files():
        (new / "src" / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(SOLVER_SOURCES / path, new / "src" / path)
    log = folder.with_name(f"{folder.name}.log")
    log.write_bytes(b"")
    with _wmake_environment(installation) as environment, plain_name(new) as plain:
        _log.info("Compiling the solvers for OpenFOAM %s (once); the log is %s", installation.version, log)
        environment |= {
            "FOAM_USER_APPBIN": str(plain / "bin"),
            "FOAM_USER_LIBBIN": str(plain / "lib"),
            "FOAM_EXTRA_CXXFLAGS": _extra_flags(),
            "WM_NCOMPPROCS": str(min(local_cores(), _MOST_JOBS)),
        }
        environment |= klu.variables if (klu := find_klu(installation)) else {"KLU_INC": "", "KLU_LIBS": ""}
        (new / "src/Makefile").write_text(_MAKEFILE)
        make = ["make", "-j", environment["WM_NCOMPPROCS"]]
        with _as_one_unit(new / "src" / _LIBRARY):
            compiled = run_step(make, plain / "src", environment, log)
        if not compiled:
            # Two files may use the same private name, which is no fault.
            log.write_text("The library did not compile as one unit, so it is compiled file by file.\n")
            compiled = run_step(make, plain / "src", environment, log)
        if not (compiled and is_built(new)):
            raise PrerequisiteError(_compile_failure(installation, log))
    shutil.rmtree(new / "src")
    (new / "env.sh").write_text(_env_script(installation, folder), errors="surrogateescape")


@contextmanager
def _as_one_unit(library: Path) -> Iterator[None]:
    """Most of a file's compile time goes on OpenFOAM's headers, so reading them once is far quicker."""
    files = library / "Make/files"
    listed = files.read_text()
    source = re.compile(r"^\S+\.C$", re.MULTILINE)
    (library / "oneUnit.C").write_text("".join(f'#include "{name}"\n' for name in source.findall(listed)))
    files.write_text("oneUnit.C\n" + source.sub("", listed))
    yield
    files.write_text(listed)


@contextmanager
def _wmake_environment(installation: Installation) -> Iterator[dict[str, str]]:
    environment = installation.environment
    for name in ("MAKEFLAGS", "WM_SCHEDULER"):
        environment.pop(name, None)
    if installation.origin == "Debian":
        with plain_name(debian.development_files(installation)) as project:
            yield environment | debian.wmake_variables(project)
    elif installation.origin == "conda-forge":
        yield conda.wmake_environment(installation.project, installation.version, environment)
    else:
        yield environment


def _compile_failure(installation: Installation, log: Path) -> str:
    lines = log.read_text(errors="replace").splitlines()
    errors = [line for line in lines if re.search(r"\berror\b|undefined reference|cannot find", line)]
    excerpt = "".join(f"\n    {line[:300]}" for line in (errors[:3] or lines[-3:]))
    return f"The solvers did not compile with OpenFOAM {installation.version}:{excerpt}\nThe log is {log}"


def _env_script(installation: Installation, folder: Path) -> str:
    lines = ["# Source this file to run foamopt's applications by hand."]
    if installation.origin == "sourced":
        lines.append(f"# Source the etc/bashrc of OpenFOAM {installation.version} first.")
    lines += [f"export {name}={shlex.quote(value)}" for name, value in installation.variables.items()]
    for name, path in [*(("PATH", path) for path in installation.programs), *_search_paths(folder).items()]:
        lines.append(f'export {name}={shlex.quote(str(path))}"${{{name}:+:${name}}}"')
    return "\n".join(lines) + "\n"
