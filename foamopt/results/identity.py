"""Telling whether stored results belong to this case and this start."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from foamopt.arrays import Floats
from foamopt.case.earlier_models import as_in_model
from foamopt.case.model import Case
from foamopt.errors import InputError

_MAY_CHANGE = (
    "optimisationDict.optimiser.maxIterations",
    "optimisationDict.optimiser.maxTime",
    "optimisationDict.accuracy",
)
_MOST_SHOWN = 12


def identify(case: Case, start: Floats | None = None) -> dict[str, Any]:
    """Digests of all that the result depends on, and the dictionaries' entries to explain a change with."""
    if settings := case.optimisation:
        settings = replace(
            settings,
            optimiser=replace(settings.optimiser, max_iterations=0, max_time=None),
            accuracy="estimate",
        )
    parts = {
        "the units": case.units,
        "the materials": case.materials,
        "the domain": case.domain,
        "the layout": case.layout,
        "the boundaries, their tables or the numerics": case.load_cases,
        "the optimisation": settings,
        **case.own_files,
    }
    digests = {name: hashlib.sha256(_canonical(part).encode()).hexdigest() for name, part in parts.items()}
    if case.own_poly_mesh is not None:
        digests["constant/polyMesh"] = _folder_digest(case.own_poly_mesh)
    digests |= {name: _file_digest(path).hex() for name, path in case.own_surfaces.items()}
    return {
        "model": case.model,
        "digests": digests,
        "entries": {key: value for key, value in _flatten(case.settings) if key not in _MAY_CHANGE},
        "start": None if start is None else hashlib.sha256(start.tobytes()).hexdigest(),
    }


def as_begun(case: Case, stored: Mapping[str, Any]) -> Case:
    """The case on the model of the release that stored this identity."""
    return as_in_model(case, stored.get("model", 1))


def describe_changes(stored: Mapping[str, Any], present: Mapping[str, Any]) -> str:
    """An indented line for each change. A run may be continued without naming its start again."""
    changes = []
    if parts := _differing(stored["digests"], present["digests"]):
        before, now = stored["entries"], present["entries"]
        changes = [
            f"{key}: was {before.get(key, 'not given')}, is now {now.get(key, 'not given')}"
            for key in _differing(before, now)
        ] or [f"{part} changed" for part in parts]
    if present["start"] not in (None, stored["start"]):
        changes.append("--start gives another design than the one that the run began with")
    if len(changes) > _MOST_SHOWN:
        changes[_MOST_SHOWN:] = [f"and {len(changes) - _MOST_SHOWN} more"]
    return "".join(f"  {change}\n" for change in changes)


def require_same(stored: Mapping[str, Any], present: Mapping[str, Any], folder: Path) -> None:
    if changes := describe_changes(stored, present):
        raise InputError(
            f"{folder} holds a run of something else:\n{changes}"
            "Undo that to continue it, give --fresh to start again in its place, or --out to keep both."
        )


def _canonical(part: object) -> str:
    """Its repr, less the fields that were added to the model and are not used, so that digests last."""
    if isinstance(part, tuple) and any(map(is_dataclass, part)):
        return f"({', '.join(map(_canonical, part))}{',' * (len(part) == 1)})"
    if not is_dataclass(part):
        return repr(part)
    shown = (f for f in fields(part) if not f.metadata.get("added") or getattr(part, f.name) != f.default)
    return (
        f"{type(part).__name__}({', '.join(f'{f.name}={_canonical(getattr(part, f.name))}' for f in shown)})"
    )


def _differing(first: Mapping[str, str], second: Mapping[str, str]) -> list[str]:
    return [key for key in {**first, **second} if first.get(key) != second.get(key)]


def _flatten(entries: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in entries.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", _typed(value)


def _typed(value: object) -> str:
    """As in a dictionary, with a long table cut short."""
    if not isinstance(value, list | tuple):
        return str(value)
    text = f"({' '.join(map(_typed, value))})"
    return text if len(text) < 70 else f"{text[:50]}... [{hashlib.sha256(text.encode()).hexdigest()[:6]}]"


def _folder_digest(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(path for path in folder.iterdir() if path.is_file()):
        digest.update(path.name.encode() + _file_digest(path))
    return digest.hexdigest()


def _file_digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
