"""Finds the files of the surfaces onto which a blockMeshDict projects its blocks."""

from __future__ import annotations

import os
import re
from pathlib import Path

from foamopt.dictionary.mesh_screen import screen_surface_file
from foamopt.dictionary.tokens import Token
from foamopt.dictionary.tree import Dictionary, Entry
from foamopt.reading.problems import Invalid, Report, Where
from foamopt.reading.text import is_file

GEOMETRY = "constant/geometry"  # where blockMesh looks
_FOLDERS = (GEOMETRY, "constant/triSurface")  # snappyHexMesh's users keep their surfaces in the second
_CASE_TAG = re.compile(r"(?:<case>|<(constant|system)>|\$FOAM_CASE|\$\{FOAM_CASE\})/")


def find_surfaces(folder: Path, block_mesh: Dictionary, report: Report, allow_code: bool) -> dict[str, Path]:
    """Return each file that `geometry` names, by the path in the case at which blockMesh will look for it.

    The folders' other files are left out, so that they do not count in the case's identity.
    """
    geometry = block_mesh.entries.get("geometry")
    surfaces = geometry.value.entries if geometry and isinstance(geometry.value, Dictionary) else {}
    found = {}
    for surface in surfaces.values():
        if not (places := _places(_file_name(surface))):
            continue
        with report.part(surface.where):
            target, source = _locate(folder, places)
            found[target] = source
            if not allow_code:
                with report.part(where := Where(str(source.relative_to(folder)))):
                    screen_surface_file(source, where)
    return found


def _file_name(surface: Entry) -> str | None:
    """Return the surface's `file`; a triangulated one may be named after its file instead."""
    entries = surface.value.entries.values() if isinstance(surface.value, Dictionary) else ()
    words = {
        entry.name: entry.value[0].unquoted
        for entry in entries
        if isinstance(entry.value, list) and entry.value and isinstance(entry.value[0], Token)
    }
    return words.get(
        "file", surface.name if words.get("type", "").lower().endswith("trisurfacemesh") else None
    )


def _places(name: str | None) -> list[str]:
    """Return where in the case the file may lie. One outside the case is left for blockMesh to find."""
    if name is None or (not (tag := _CASE_TAG.match(name)) and name.startswith(("~", "$", "<"))):
        return []
    paths = [Path(tag[1] or "", name[tag.end() :])] if tag else [Path(place, name) for place in _FOLDERS]
    places = [os.path.normpath(path) for path in paths]
    return [] if places[0].startswith(("/", "../")) else places


def _locate(folder: Path, places: list[str]) -> tuple[str, Path]:
    for place in places:
        for suffix in ("", ".gz"):
            if is_file(source := folder / f"{place}{suffix}"):
                return f"{places[0]}{suffix}", source
    raise Invalid(f"its file {places[0]} is missing; put it there, or correct the name")
