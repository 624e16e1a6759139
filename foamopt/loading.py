"""Opens a case, with OpenFOAM at hand for the code in it."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from foamopt.arguments import checked
from foamopt.case import Case, read_case

log = logging.getLogger("foamopt")


@checked
def load_case(
    folder: str | Path,
    overrides: Mapping[str, str] | Sequence[str] = (),
    *,
    allow_code: bool = False,
    flow_only: bool = False,
) -> Case:
    """Reads and checks a case. Raises CaseError with everything that is wrong with it.

    `overrides` are as for --set: ["flowDict.phases.discharge.duration=3"], or the same as a mapping.
    `allow_code` lets the case run code, through #calc, #codeStream or libs.
    With `flow_only`, an optimisationDict that does not fit the flow problem is left out, with a warning.
    """
    if not allow_code:
        return read_case(folder, overrides, flow_only=flow_only)
    from foamopt.foam.foam_dictionary import expand_text

    return read_case(folder, overrides, openfoam=expand_text, flow_only=flow_only)


@checked
def make_case(
    materials: Mapping[str, Any], flow: Mapping[str, Any], optimisation: Mapping[str, Any] | None = None
) -> Case:
    """Make a case from the entries of materialProperties, flowDict and optimisationDict, and check it.

    `materials` may also be the materials alone, by name. The case's folder is a temporary one.
    """
    from foamopt.case.from_entries import case_from_entries

    return case_from_entries(materials, flow, optimisation)


def open_case(case: Case | str | Path, *, flow_only: bool = False) -> Case:
    """The case, loaded if need be, with its warnings in the log."""
    case = case if isinstance(case, Case) else load_case(case, flow_only=flow_only)
    for note in case.notes:
        log.info("%s", note)
    for warning in case.warnings:
        log.warning("%s", warning)
    return case
