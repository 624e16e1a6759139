"""The bundled cases, and copies of them that stand alone."""

from __future__ import annotations

import re
from pathlib import Path

from foamopt.case.problems import shorten, suggest
from foamopt.case.text import read_text
from foamopt.errors import InputError
from foamopt.resources import BUNDLED_CASES


def bundled_cases() -> list[str]:
    return sorted(path.parents[1].name for path in BUNDLED_CASES.glob("*/system/flowDict"))


def new(folder: str | Path, source: str = "three_material") -> Path:
    """Copies a bundled case into a new or empty folder, with its includes written out."""
    if source not in bundled_cases():
        raise InputError(f"there is no bundled case '{shorten(source)}'; {suggest(source, bundled_cases())}")
    folder, original = Path(folder), BUNDLED_CASES / source
    for path in original.glob("*/*"):
        if path.parent.name in ("system", "constant"):
            (folder / path.relative_to(original)).parent.mkdir(parents=True, exist_ok=True)
            (folder / path.relative_to(original)).write_text(_inlined(path))
    return folder


def _inlined(path: Path) -> str:
    return re.sub(r'#include "(.*)"\n', lambda m: _inlined(path.parent / m[1]), read_text(path))
