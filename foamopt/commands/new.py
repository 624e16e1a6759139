"""The command `new`: a copy of a bundled case that stands alone."""

from __future__ import annotations

import logging
import re
import textwrap
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from foamopt.errors import InputError, StorageError
from foamopt.reading.problems import shorten, suggest
from foamopt.reading.text import read_text
from foamopt.resources import BUNDLED_CASES

log = logging.getLogger("foamopt")

_INCLUDE = re.compile(r'^( *)#include "(.+)" *(//.*)?\n', re.MULTILINE)


def bundled_cases() -> list[str]:
    return sorted(path.parents[1].name for path in BUNDLED_CASES.glob("*/system/flowDict"))


def new(folder: str | Path, source: str = "three_material") -> Path:
    """Copies a bundled case into a new or empty folder, with its includes written out."""
    if source not in bundled_cases():
        raise InputError(f"there is no bundled case '{shorten(source)}'; {suggest(source, bundled_cases())}")
    folder, original = Path(folder), BUNDLED_CASES / source
    written: list[Path] = []
    try:
        if folder.exists() and not (folder.is_dir() and all(p.name[0] == "." for p in folder.iterdir())):
            raise InputError(f"{folder} exists and is not an empty folder; choose another name")
        for part in ("constant", "system"):
            (folder / part).mkdir(parents=True)
            written.append(folder / part)
            for path in sorted((original / part).iterdir()):
                written.append(folder / part / path.name)
                written[-1].write_text(_inlined(path), encoding="utf-8")
        for path in sorted(original.glob("*.csv")):
            written.append(folder / path.name)
            written[-1].write_bytes(path.read_bytes())
    except OSError as error:
        for path in reversed(written):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        raise StorageError(f"cannot write {folder}: {error.strerror}") from error
    return folder


def _inlined(path: Path) -> str:
    def included(line: re.Match[str]) -> str:
        indent, name, comment = line.groups()
        return textwrap.indent((f"{comment}\n" if comment else "") + _inlined(path.parent / name), indent)

    return _INCLUDE.sub(included, read_text(path))


def add_options(options: ArgumentParser) -> None:
    options.add_argument("folder", type=Path, metavar="DIR")
    options.add_argument("--from", dest="source", default="three_material", metavar="NAME")


def main(given: Namespace) -> None:
    log.info("Copied %s to %s", given.source, new(given.folder, given.source))
