"""The files that a case brings in place of rendered ones. OpenFOAM will read them, so they are screened."""

from __future__ import annotations

import math
import re
from pathlib import Path

from foamopt.case.mesh_files import BLOCK_MESH, find_block_mesh
from foamopt.dictionary.code import OpenFoam
from foamopt.dictionary.expand import expand
from foamopt.dictionary.screen import as_written, screen_entry
from foamopt.dictionary.tree import Dictionary, Entry, value_text
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Where
from foamopt.reading.text import is_file

OWN_FILES = (
    BLOCK_MESH,
    "system/controlDict",
    "system/decomposeParDict",
    "system/fvSchemes",
    "system/fvSolution",
)


def read_own_files(
    folder: Path, report: Report, openfoam: OpenFoam | None
) -> tuple[dict[str, str], dict[str, Dictionary]]:
    """Each is expanded here, so that OpenFOAM sees just what has been screened, and no directive or macro."""
    texts, trees = {}, {}
    for name in OWN_FILES:
        if is_file(path := (name == BLOCK_MESH and find_block_mesh(folder)) or folder / name):
            before = len(report.errors)
            dictionary = expand(path, folder, report, native=True, openfoam=openfoam)
            for entry in dictionary.walk():
                with report.part(entry.where):
                    if not openfoam:
                        screen_entry(entry)
                    if entry.path == ("blocks",):
                        _check_cells(entry)
            if len(report.errors) == before:
                header = {key: entry for key, entry in dictionary.entries.items() if key == "FoamFile"}
                dictionary.entries = header | dictionary.entries  # OpenFOAM wants it first
                texts[name] = as_written(path) or dictionary.text()
                trees[name] = dictionary
    for name in ("0", "system/richardsDict"):
        if (folder / name).exists() and [path.name for path in (folder / name).glob("*")] != ["polyMesh"]:
            report.warn(Where(name), "is not used, as it is made from system/flowDict; remove it")
    for path in (
        *folder.glob("system/fvOptions"),
        *folder.glob("constant/fvOptions"),
        *folder.glob("system/setFieldsDict"),
        *folder.glob("constant/transportProperties"),
    ):
        report.warn(
            Where(f"{path.parent.name}/{path.name}"),
            "is not used; the problem is all in system/flowDict and constant/materialProperties",
        )
    return texts, trees


def _check_cells(blocks: Entry) -> None:
    text = "" if isinstance(blocks.value, Dictionary) else value_text(blocks.value)
    counts = re.findall(r"\bhex \([^()]*\) (?:[^\s()]+ )?\(([0-9]+) ([0-9]+) ([0-9]+)\)", text)
    cells = sum(math.prod(map(float, block)) for block in counts)
    if cells > limits.CELLS:
        raise Invalid(f"a mesh of {cells:.4g} cells is past the limit of {limits.CELLS:,} cells; use fewer")
