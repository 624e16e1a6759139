"""case.json: the case as it was solved, so that results are never described by a later version of it."""

import json
import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypedDict

from foamopt.case import Case, read_case
from foamopt.case.model import Function
from foamopt.errors import CaseError, InputError
from foamopt.results.identity import as_begun, describe_changes, identify
from foamopt.storage.files import write_whole

log = logging.getLogger("foamopt")

CASE_RECORD = "case.json"
_FORMAT = 1


class LoadCaseRecord(TypedDict):
    weight: float
    phases: dict[str, float]  # their durations, in order
    patches: dict[str, list[list[float]]]  # the lowest and the highest corner


@dataclass(frozen=True)
class CaseRecord:
    command: str  # "run" or "simulate"
    name: str
    length: str
    time: str
    low: list[float]  # the domain's corners
    high: list[float]
    materials: list[str]
    load_cases: dict[str, LoadCaseRecord]
    objective: str | None  # in words
    sense: str | None
    bounds: dict[str, dict[str, float]]  # "min" and "max", by the name of a constraint's value
    identity: dict[str, Any]
    costs: list[str] = field(default_factory=list)  # the functions that have no unit
    units: dict[str, str] = field(default_factory=dict)  # of the others; a volume by default
    readings: list[dict[str, Any]] = field(default_factory=list)  # the series from files, as understood

    def unit_of(self, name: str = "objective") -> str:
        name = name.partition(".")[0]
        return "" if name in self.costs else self.units.get(name, self.volume_unit)

    @property
    def volume_unit(self) -> str:
        return f"{self.length}³"


def save_case_record(folder: Path, case: Case, command: str) -> None:
    optimisation = case.optimisation
    record = CaseRecord(
        command=command,
        name=case.folder.name,
        length=case.units.length,
        time=case.units.time,
        low=list(case.domain.box.min),
        high=list(case.domain.box.max),
        materials=list(case.design_materials),
        load_cases={
            flow.name: LoadCaseRecord(
                weight=flow.weight,
                phases={phase.name: phase.duration for phase in flow.phases},
                patches={patch.name: [list(patch.box.min), list(patch.box.max)] for patch in flow.patches},
            )
            for flow in case.load_cases
        },
        objective=_in_words(optimisation.objective) if optimisation else None,
        sense=optimisation.sense if optimisation else None,
        bounds=constraint_bounds(case),
        identity=identify(case),
        costs=cost_names(case),
        units=function_units(case),
        readings=list(map(asdict, case.readings)),
    )
    write_whole(folder / CASE_RECORD, json.dumps({"format": _FORMAT, **asdict(record)}, indent=1) + "\n")


def load_case_record(folder: Path) -> CaseRecord:
    path = folder / CASE_RECORD
    if not path.is_file():
        raise InputError(
            f"{folder} holds no results. Start with `foamopt run`, or give its folder with --out."
        )
    with suppress(OSError, ValueError, TypeError):
        entries = dict(json.loads(path.read_bytes()))
        if entries.pop("format", None) == _FORMAT:
            return CaseRecord(**entries)
    raise InputError(f"{path}: is damaged or from a later foamopt; run the command that wrote it again")


def cost_names(case: Case) -> list[str]:
    return [
        one.name for one in (case.optimisation.functions if case.optimisation else ()) if one.type == "cost"
    ]


def function_units(case: Case) -> dict[str, str]:
    functions = case.optimisation.functions if case.optimisation else ()
    return {one.name: case.units.name(one.powers(case.load_cases[0])) for one in functions}


def constraint_bounds(case: Case) -> dict[str, dict[str, float]]:
    return {
        ".".join(filter(None, [constraint.function.name, flow.name])): {
            side: bound
            for side, bound in (("min", constraint.min), ("max", constraint.max))
            if bound is not None
        }
        for constraint in (case.optimisation.constraints if case.optimisation else ())
        for flow in case.load_cases
    }


def require_match(record: CaseRecord, case: Case, folder: Path) -> None:
    if changes := describe_changes(record.identity, identify(as_begun(case, record.identity))):
        raise InputError(
            f"{folder} holds the results of something else:\n{changes}"
            "Give the case as it was then, with the same --set options, or run it again."
        )


def case_as_run(record: CaseRecord, given: Case | str | Path, folder: Path) -> Case:
    """The loaded case, or the one in a folder with the recorded value set for each entry that differs.

    The record passes through --set and its checks, so results from a stranger can run no code.
    """
    if isinstance(given, Case):
        return as_begun(given, record.identity)
    case = as_begun(read_case(given), record.identity)
    if changes := describe_changes(record.identity, present := identify(case)):
        recorded: Mapping[str, str] = record.identity["entries"]
        overrides = {key: value for key, value in recorded.items() if present["entries"].get(key) != value}
        with suppress(CaseError):
            restored = as_begun(read_case(given, overrides), record.identity)
            if not describe_changes(record.identity, identify(restored)):
                log.warning("the case differs from the run's, whose values are used:\n%s", changes.rstrip())
                return restored
    require_match(record, case, folder)
    return case


def _in_words(function: Function) -> str:
    words = {
        "storedLiquid": ("stored liquid" if function.gel else "pore liquid")
        + " in a box" * bool(function.box),
        "runOff": f"run-off from {function.patch or 'the surface'}",
        "ponded": f"the pond on {function.patch or 'the surface'}",
        "drained": f"outflow through {function.drain or 'the drains'}",
        "rootUptake": "root uptake",
        "acquisitionTime": "the acquisition time",
        "inflow": f"inflow through {function.patch}",
        "outflow": f"outflow through {function.patch}",
        "cost": "the cost",
    }[function.type]
    return f"{words} after {function.phase}" if function.phase else words
