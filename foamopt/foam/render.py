"""Writes the dictionaries of an OpenFOAM case, in SI units."""

import re
from collections.abc import Iterable
from pathlib import Path

from foamopt.case.model import Case, LoadCase, Phase
from foamopt.design.mesh import Mesh
from foamopt.design.probes import stencil
from foamopt.foam.functions import mirror_images, solver_functions, timed_until
from foamopt.storage.files import storage_errors
from foamopt.templating import render


def profile_field(phase: Phase) -> str:
    """The field whose patch values are a phase's non-uniform heads."""
    return f"headProfile.{phase.name}"


def root_field(phase: Phase) -> str:
    return f"rootDensity.{phase.name}"


def _scaled(values: Iterable[float], factor: float) -> list[float]:
    return [value * factor for value in values]


def own_text(case: Case, path: str) -> str | None:
    """The case's own version of a file, with the header that OpenFOAM needs."""
    if (text := case.own_files.get(path)) is None:
        return None
    has_header = re.search(r"^\s*FoamFile\b", text, re.MULTILINE)
    return render("openfoam/own", name=Path(path).name, text=text, has_header=has_header)


def write_dictionary(folder: Path, path: str, text: str | None = None, /, **context: object) -> None:
    """Write `text`, or else the template of the file's name."""
    if text is None:
        text = render(f"openfoam/{Path(path).name}", scaled=_scaled, **context)
    with storage_errors(folder / path):
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")


def write_settings(case: Case, flow: LoadCase, folder: Path) -> None:
    """What OpenFOAM's own programs need."""
    for path in ("system/fvSchemes", "system/fvSolution"):
        write_dictionary(folder, path, own_text(case, path))
    write_dictionary(
        folder,
        "system/controlDict",
        own=own_text(case, "system/controlDict"),
        end_time=sum(phase.duration for phase in flow.phases) * case.units.seconds or 1,
    )
    write_dictionary(folder, "case.foam", "")  # ParaView opens the case by this file


def write_materials(case: Case, folder: Path) -> None:
    materials = {material.name: material for material in case.materials}
    write_dictionary(
        folder,
        "constant/materialProperties",
        materials=[materials[name] for name in case.design_materials],
        metres=case.units.metres,
        seconds=case.units.seconds,
    )


def write_problem(
    case: Case, flow: LoadCase, mesh: Mesh, folder: Path, given_memories: Iterable[str]
) -> None:
    """What the solvers need beyond the mesh and the fields."""
    write_materials(case, folder)
    write_dictionary(
        folder,
        "system/richardsDict",
        flow=flow,
        units=case.units,
        is_current=case.model > 1,
        given_memories=given_memories,
        copies_of=lambda patch: mirror_images(case, flow, patch)[patch],
        timed_until=timed_until,
        root_field=root_field,
        functions=solver_functions(case, flow),
        copies=2 ** len(case.domain.symmetry),
        profile_field=profile_field,
        probes={name: stencil(case.domain, mesh, point) for name, point in flow.probes.items()},
        write_interval=case.write_interval,
        metres=case.units.metres,
        seconds=case.units.seconds,
    )
