"""The state in which an earlier result ended, as the start of another."""

import json
import logging
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import AXES, Case, LoadCase, Units
from foamopt.design.mesh import Mesh
from foamopt.dictionary.folders import time_names
from foamopt.errors import CaseError, InputError
from foamopt.foam.fields import read_state
from foamopt.results.case_record import load_case_record
from foamopt.results.summary import SUMMARY

log = logging.getLogger("foamopt")

_ENTRY = "system/flowDict: initial.from"


def earlier_state(case: Case, flow: LoadCase, mesh: Mesh) -> dict[str, Floats]:
    """The head and the materials' memories, in SI units. Each cell takes those of the nearest earlier one."""
    from scipy.spatial import KDTree

    results = case.folder / (flow.initial.text or "")
    try:
        record = load_case_record(results)
        name = "" if "" in record.load_cases else flow.name
        if name not in record.load_cases:
            raise InputError(f"it has the load cases {', '.join(record.load_cases)}; name this one alike")
        centres, fields = _last_fields(case, results / "openfoam" / name)
        summary = json.loads((results / SUMMARY).read_bytes())
    except (OSError, ValueError, IndexError) as cause:
        raise CaseError(f"{_ENTRY}: {results} has lost its last fields ({cause}). Solve it again.") from cause
    except InputError as cause:
        raise CaseError(f"{_ENTRY}: {cause}") from cause

    corners = np.array([record.low, record.high]) * Units(record.length).metres
    box = np.array([case.domain.box.min, case.domain.box.max]) * case.units.metres
    size, middle = corners[1] - corners[0], corners.mean(axis=0)
    if (np.abs(corners - box) > 1e-6 * size).any():
        raise CaseError(f"{_ENTRY}: {results} is for another domain. Give both the same min and max.")
    if any(summary.get("loadCases", {}).get(name, summary).get("ponded", {}).values()):
        log.warning("%s: the pond that %s ended with is not carried over", _ENTRY, results)

    mirrored = [
        AXES[axis] in record.identity["entries"].get("flowDict.domain.symmetry", "") for axis in range(3)
    ]
    tree = KDTree(centres)

    def at(points: Floats) -> dict[str, Floats]:
        nearest = tree.query(np.where(mirrored, middle - np.abs(points - middle), points))[1]
        return {field: values[nearest] for field, values in fields.items()}

    state = at(points := mesh.centres * case.units.metres)
    for axis in case.domain.symmetry:
        images = np.where(np.arange(3) == axis, 2 * middle - points, points)
        if not np.allclose(at(images)["h"], state["h"], 1e-3, 1e-6):
            raise CaseError(
                f"{_ENTRY}: {results} is not symmetric. Remove {AXES[axis]} from domain.symmetry."
            )
    return state


def _last_fields(case: Case, folder: Path) -> tuple[Floats, dict[str, Floats]]:
    centres = np.fromfile(folder / "postProcessing" / "geometry" / "cellCentres").reshape(-1, 3)
    last = folder / [name for name in time_names(folder) if name != "0"][-1]
    memories = [f"{memory.type}.{one.name}" for one in case.materials for memory in one.memories]
    names = ["h", *(name for name in memories if (last / name).exists())]
    return centres, {name: read_state(last / name, len(centres)) for name in names}
