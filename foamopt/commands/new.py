"""The command `new`: a case that stands alone, from a bundled one or from a HYDRUS-1D project."""

from __future__ import annotations

import logging
import re
import tempfile
import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from foamopt.arguments import checked
from foamopt.case import read_case
from foamopt.case.model import LoadCase
from foamopt.errors import CaseError, InputError, StorageError
from foamopt.reading.problems import shorten, suggest
from foamopt.reading.text import read_text
from foamopt.resources import BUNDLED_CASES

log = logging.getLogger("foamopt")

_INCLUDE = re.compile(r'^( *)#include "(.+)" *(//.*)?\n', re.MULTILINE)


def bundled_cases() -> list[str]:
    return sorted(path.parents[1].name for path in BUNDLED_CASES.glob("*/system/flowDict"))


@checked
def new(folder: str | Path, source: str | Path = "three_material") -> Path:
    """Make a case in a new or empty folder, from a bundled case or from the folder of a HYDRUS-1D project."""
    folder = Path(folder)
    if str(source) in bundled_cases():
        _write(folder, _bundled_files(BUNDLED_CASES / source))
    elif project := _project_folder(str(source)):
        _write(folder, _imported_files(project))
    else:
        name = str(source)
        raise InputError(
            f"there is no bundled case '{shorten(name)}', and no such folder of a HYDRUS-1D project; "
            f"{suggest(name, bundled_cases())}"
        )
    return folder


def _bundled_files(original: Path) -> dict[str, str]:
    """Return the dictionaries with their includes written out, and the tables."""
    paths = [
        path for pattern in ("constant/*", "system/*", "*.csv") for path in sorted(original.glob(pattern))
    ]
    return {str(path.relative_to(original)): _inlined(path) for path in paths}


def _project_folder(source: str) -> Path | None:
    """HYDRUS keeps the input of NAME.h1d in the folder NAME."""
    with suppress(OSError, RuntimeError):
        for name in (source, re.sub(r"(?i)\.h1d$", "", source)):
            if name and (folder := Path(name).expanduser()).is_dir():
                return folder
    return None


def _imported_files(source: Path) -> dict[str, str]:
    """Return the files of a HYDRUS-1D project's case, once they are known to open."""
    from foamopt.hydrus.project import case_files, read_project

    project = read_project(source)
    files, with_csv = case_files(project, with_csv=False), case_files(project, with_csv=True)
    try:
        flow = _read_back(files)
    except CaseError as error:
        raise CaseError(f"{source} gives a case that cannot be solved:", *error.problems) from error
    # The reader of CSV files is wary: to it a head of -999 is a gap. Such records stay in flowDict.
    with suppress(CaseError):
        files = with_csv if with_csv == files or _read_back(with_csv) == flow else files
    for warning in project.warnings:
        log.warning("%s", warning)
    return files


def _read_back(files: Mapping[str, str]) -> tuple[LoadCase, ...]:
    with tempfile.TemporaryDirectory() as scratch:
        _write(Path(scratch), files)
        return read_case(Path(scratch)).load_cases


def _write(folder: Path, files: Mapping[str, str]) -> None:
    """Write all the files, or leave none."""
    written: list[Path] = []
    try:
        if folder.exists() and not (folder.is_dir() and all(p.name[0] == "." for p in folder.iterdir())):
            raise InputError(f"{folder} exists and is not an empty folder; choose another name")
        for part in ("constant", "system"):
            (folder / part).mkdir(parents=True)
            written.append(folder / part)
        for name, text in files.items():
            written.append(folder / name)
            written[-1].write_text(text, encoding="utf-8")
    except OSError as error:
        for path in reversed(written):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        raise StorageError(f"cannot write {folder}: {error.strerror}") from error


def _inlined(path: Path) -> str:
    def included(line: re.Match[str]) -> str:
        indent, name, comment = line.groups()
        return textwrap.indent((f"{comment}\n" if comment else "") + _inlined(path.parent / name), indent)

    return _INCLUDE.sub(included, read_text(path))


def add_options(options: ArgumentParser) -> None:
    options.add_argument("folder", type=Path, metavar="DIR")
    options.add_argument(
        "--from",
        dest="source",
        default="three_material",
        metavar="NAME",
        help="a bundled case, or the folder of a HYDRUS-1D project",
    )


def main(given: Namespace) -> None:
    verb = "Copied" if given.source in bundled_cases() else "Imported"
    log.info("%s %s to %s", verb, given.source, new(given.folder, given.source))
