"""An objective or a constraint's function, checked against the flow problem."""

from dataclasses import dataclass

from foamopt.case import symmetry
from foamopt.case.geometry import Layout, check_holds_volume
from foamopt.case.model import SIDES, Domain, Function, LoadCase
from foamopt.case.sections import Record
from foamopt.reading.problems import Invalid, suggest

_CLOSED = (
    "patch",
    "no liquid can cross '{function.patch}', which stays closed; give it a condition in a phase",
)
_NOTHING_TO_COUNT = {
    "inflow": _CLOSED,
    "outflow": _CLOSED,
    "runOff": ("patch", "nothing can run off by then; give the patch's flux or dose a maxHead"),
    "ponded": ("patch", "no pond can form by then; give the patch a dose, or a flux with a maxHead above 0"),
    "drained": ("drain", "there is no such drain; add it to drains in system/flowDict"),
    "rootUptake": ("type", "there are no roots by then; add them to a phase in system/flowDict"),
}


@dataclass(frozen=True)
class Subject:
    """What the optimisation refers to. A part is None, or empty, if it was wrong."""

    materials: Record | None
    domain: Domain | None
    layout: Layout | None
    load_cases: list[LoadCase]
    own_mesh: bool


def read_function(name: str, record: Record, subject: Subject) -> Function:
    if record["type"] == "cost":
        if (materials := subject.materials) and not any(materials[one]["cost"] for one in materials.named):
            raise Invalid(
                "no material has a cost; add `cost` to the materials in constant/materialProperties"
            )
        return Function(name, "cost")
    entries = {
        key: record[key]
        for key in ("phase", "box", "patch", "drain", "gel")
        if key in record.values or key in record.entries
    }
    function = Function(name, record["type"], **entries)
    for load_case in subject.load_cases:
        of = f" in the load case '{load_case.name}'" if load_case.name else ""
        phases = [phase.name for phase in load_case.phases]
        if function.phase and function.phase not in phases:
            message = f"there is no phase '{function.phase}'{of}; {suggest(function.phase, phases)}"
            raise Invalid(message, record.at("phase"))
        patches = [*(patch.name for patch in load_case.patches), *SIDES]
        if function.patch and not subject.own_mesh and function.patch not in patches:
            message = f"there is no patch '{function.patch}'{of}; {suggest(function.patch, patches)}"
            raise Invalid(message, record.at("patch"))
        if function.type == "acquisitionTime" and not _finds_liquid(function, load_case):
            place = f"the phase '{function.phase}' has none" if function.phase else "there is none"
            raise Invalid(f"needs a dose, but {place}{of}; name a phase with `type dose`", record.at("phase"))
    if subject.load_cases and not any(_finds_liquid(function, flow) for flow in subject.load_cases):
        key, message = _NOTHING_TO_COUNT[function.type]
        raise Invalid(message.format(function=function), record.at(key))
    if len({function.powers(flow) for flow in subject.load_cases}) > 1:
        message = "is a rate in the load cases whose phase is steady, and a volume in the others"
        raise Invalid(f"{message}; name a phase that is alike in all", record.at("phase"))
    if domain := subject.domain:
        if function.box:
            check_holds_volume(record, domain)
        symmetry.check_function(function, record, domain, subject.load_cases)
    return function


def _finds_liquid(function: Function, flow: LoadCase) -> bool:
    """Whether anything up to its phase could make it other than 0."""
    names = [phase.name for phase in flow.phases]
    phases = flow.phases[: names.index(function.phase or names[-1]) + 1]
    conditions = [
        one
        for phase in phases
        for one in phase.boundaries
        if function.patch in (None, one.patch) or one.is_pattern
    ]
    timed = phases[-1].boundaries if function.phase else conditions
    return {
        "inflow": bool(conditions),
        "outflow": bool(conditions),
        "runOff": any(one.max_head is not None or one.ponds for one in conditions),
        "ponded": any(one.ponds for one in conditions),
        "drained": any(function.drain in (None, drain.name) for drain in flow.drains),
        "rootUptake": any(phase.roots for phase in phases),
        "acquisitionTime": any(one.type == "dose" for one in timed),
    }.get(function.type, True)
