"""Finds KLU, the sparse LU factorisation of SuiteSparse, which the solvers use if it is there."""

import os
from dataclasses import dataclass
from pathlib import Path

from foamopt.foam.installation import Installation

DEBIAN_PACKAGE, CONDA_PACKAGE = "libsuitesparse-dev", "suitesparse"


@dataclass(frozen=True)
class Klu:
    header: Path
    library: Path

    @property
    def variables(self) -> dict[str, str]:
        """What foam_solvers/richards/Make/options takes from the environment."""
        folder = self.library.parent
        # A system folder on the run path would hide a sourced OpenFOAM's own libraries.
        search = "" if folder.is_relative_to("/usr") else f"-L{folder} -Wl,-rpath,{folder} "
        return {"KLU_INC": f"-DRICHARDS_KLU -isystem {self.header.parent}", "KLU_LIBS": f"{search}-lklu"}


def find_klu(installation: Installation) -> Klu | None:
    """Look in $FOAMOPT_SUITESPARSE if that is set, and else where OpenFOAM's own packages come from."""
    prefixes = (
        [installation.project] if installation.origin == "conda-forge" else [Path("/usr/local"), Path("/usr")]
    )
    if "FOAMOPT_SUITESPARSE" in os.environ:
        prefixes = [Path(os.environ["FOAMOPT_SUITESPARSE"])]
    for prefix in prefixes:
        headers = [prefix / "include/suitesparse/klu.h", prefix / "include/klu.h"]
        libraries = [*prefix.glob("lib*/libklu.so"), *prefix.glob("lib/*-linux-gnu/libklu.so")]
        if libraries and (header := next(filter(Path.is_file, headers), None)):
            return Klu(header, libraries[0])
    return None


def can_load_klu() -> bool:
    from ctypes.util import find_library

    return "FOAMOPT_SUITESPARSE" not in os.environ and find_library("klu") is not None
