"""What the case's own controlDict, fvSchemes and fvSolution do here, and a warning for what they do not."""

import math
from collections.abc import Mapping
from contextlib import suppress

from foamopt.case.model import Units
from foamopt.dictionary.patterns import is_pattern, matching
from foamopt.dictionary.tree import Dictionary, Entry, value_text
from foamopt.reading.problems import Invalid, Report

_BY_PHASES = "the phases of system/flowDict set the times"
_BY_NUMERICS = "numerics in system/flowDict sets the time steps"
_BY_FORMAT = "foamopt sets how fields are written"
# For each entry of controlDict: the values that come true anyway, and else why it has no effect.
_OVERRULED: dict[str, tuple[tuple[str, ...], str]] = {
    "application": (("richardsFoam",), "the application is richardsFoam"),
    "startFrom": (("startTime", "firstTime"), "use initial { from ...; } in system/flowDict"),
    "startTime": (("0",), _BY_PHASES),
    "stopAt": (("endTime",), _BY_PHASES),
    "deltaT": ((), _BY_NUMERICS),
    "maxDeltaT": ((), _BY_NUMERICS),
    "maxCo": ((), _BY_NUMERICS),
    "adjustTimeStep": (("yes", "on", "true"), _BY_NUMERICS),
    "purgeWrite": (("0",), "every written time is kept"),
    "runTimeModifiable": (("no", "off", "false"), "the case is read once"),
    "writeFormat": (("binary",), _BY_FORMAT),
    "writeCompression": (("off", "no", "false", "uncompressed"), _BY_FORMAT),
    "writePrecision": (("17",), _BY_FORMAT),
    "timeFormat": (("general",), _BY_FORMAT),
    "timePrecision": (("12",), _BY_FORMAT),
}


def read_control(
    own: Mapping[str, Dictionary], given: float | None, durations: set[float], units: Units, report: Report
) -> float | None:
    """The interval at which fields are written: the `given` one, or else that of controlDict."""
    entries = own["system/controlDict"].entries if "system/controlDict" in own else {}

    def ignored(entry: Entry, reason: str) -> None:
        report.warn(entry.where, f"has no effect; {reason}")

    def number(name: str) -> float:
        try:
            return float(_text(entries[name])) if name in entries else math.nan
        except ValueError:
            return math.nan

    for name, (anyway, reason) in _OVERRULED.items():
        if name in entries and _text(entries[name]) not in anyway:
            ignored(entries[name], reason)
    if "endTime" in entries and not all(
        math.isclose(number("endTime"), one * units.seconds) for one in durations
    ):
        ignored(entries["endTime"], _BY_PHASES)
    if "functions" in entries and isinstance(functions := entries["functions"].value, Dictionary):
        for entry in functions.entries.values():
            ignored(
                entry,
                "the solver runs no function objects. For series at points, use probes in system/flowDict",
            )
    _check_numerics(own, report)

    if "writeInterval" not in entries:
        return given
    control = _text(entries["writeControl"]) if "writeControl" in entries else "timeStep"
    seconds = {"runTime": 1, "adjustableRunTime": 1, "adjustable": 1, "timeStep": number("deltaT")}
    interval = number("writeInterval") * seconds.get(control, math.nan) / units.seconds
    if not 0 < interval < math.inf:
        ignored(entries["writeInterval"], "give it in seconds, with writeControl adjustableRunTime")
    elif given is None:
        return interval
    elif not math.isclose(given, interval):
        ignored(entries["writeInterval"], "write.interval in system/flowDict is used")
    return given


def _check_numerics(own: Mapping[str, Dictionary], report: Report) -> None:
    used = {("solvers", "h", "relTol"), ("solvers", "h", "maxIter")}
    reasons = {
        "system/fvSolution": "only relTol and maxIter of solvers.h are read",
        "system/fvSchemes": "the schemes are those of numerics in system/flowDict",
    }
    for name, reason in reasons.items():
        for entry in own[name].walk() if name in own else ():
            path = entry.path
            if entry.parent and entry.parent.owner and _fits_h(entry.parent.owner):
                path = (path[0], "h", *path[2:])
            is_setting = (
                not isinstance(entry.value, Dictionary) and path[0] != "FoamFile" and not entry.is_variable
            )
            if is_setting and path not in used and _text(entry) != "none":
                report.warn(entry.where, f"has no effect; {reason}")


def _fits_h(entry: Entry) -> bool:
    with suppress(Invalid):
        return is_pattern(entry.key) and bool(matching(entry.name, ["h"]))
    return False


def _text(entry: Entry) -> str:
    return "" if isinstance(entry.value, Dictionary) else value_text(entry.value)
