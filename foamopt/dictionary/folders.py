"""The time and processor folders of an OpenFOAM case, as PyFoam finds them."""

import os
from pathlib import Path
from typing import Any

from foamopt.errors import InputError


def time_names(case: Path) -> list[str]:
    """From the earliest to the latest."""
    # PyFoam takes every name that Python can read as a number, "inf" too.
    return [name for name in _open(case).getTimes() if name[-1].isdigit() and (case / name).is_dir()]


def processor_folders(case: Path) -> list[Path]:
    """In the order of their ranks."""
    return [case / name for name in _open(case).processorDirs()]


def _open(case: Path) -> Any:
    # PyFoam asks tput for colours as it is imported, and tput complains if no terminal is named.
    os.environ["TERM"] = os.environ.get("TERM") or "dumb"
    from PyFoam.RunDictionary.SolutionDirectory import SolutionDirectory

    try:
        return SolutionDirectory(str(case), paraviewLink=False, tolerant=True)
    except ValueError as cause:  # PyFoam reads a number from the name of a lone processor folder
        raise InputError(
            f"{case}: its processor folders are not those of a whole decomposition. Remove them."
        ) from cause
