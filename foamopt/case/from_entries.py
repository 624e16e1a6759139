"""From Python dictionaries to a Case, by way of the files that a user would have written."""

import atexit
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from foamopt.case.load import FLOW, MATERIALS, OPTIMISATION, read_case
from foamopt.case.model import Case
from foamopt.dictionary.writing import as_entries, as_one_value
from foamopt.errors import CaseError
from foamopt.reading.problems import Invalid
from foamopt.storage.files import storage_errors

_ARGUMENTS = {MATERIALS: "materials", FLOW: "flow", OPTIMISATION: "optimisation"}
# A line of a file that the user has never seen is no help.
_PLACE = re.compile(rf"({'|'.join(_ARGUMENTS)})(?::\d+)?")


def case_from_entries(
    materials: Mapping[str, Any], flow: Mapping[str, Any], optimisation: Mapping[str, Any] | None
) -> Case:
    """Write the three dictionaries into a temporary folder, and read that as any other case."""
    if "materials" not in materials:
        materials = {"materials": materials}
    given = {MATERIALS: materials, FLOW: flow, OPTIMISATION: optimisation}
    texts = {name: _text(name, entries) for name, entries in given.items() if entries is not None}
    with storage_errors(Path(tempfile.gettempdir())):
        folder = Path(tempfile.mkdtemp(prefix="foamopt-")) / "case"
        atexit.register(_remove, folder)
        for name, text in texts.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
    try:
        case = read_case(folder)
    except CaseError as error:
        _remove(folder)
        raise CaseError(*_by_argument(error.problems)) from None
    return replace(case, warnings=_by_argument(case.warnings), notes=_by_argument(case.notes))


def _text(name: str, entries: Mapping[Any, Any]) -> str:
    try:
        return "".join(f"{entry}\n" for entry in as_entries(entries, as_one_value))
    except Invalid as problem:
        raise CaseError(f"{_ARGUMENTS[name]}: {problem}") from None


def _by_argument(messages: Iterable[str]) -> tuple[str, ...]:
    messages = (one.replace("its path from the case's folder", "it as a pathlib.Path") for one in messages)
    return tuple(_PLACE.sub(lambda place: _ARGUMENTS[place[1]], message) for message in messages)


def _remove(folder: Path) -> None:
    """An optimisation may have taken hours, so a folder that holds one stays."""
    if not (folder / "results" / "run").exists():
        shutil.rmtree(folder.parent, ignore_errors=True)
