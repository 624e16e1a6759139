"""The changes of --set."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from foamopt.case.problems import Report, Where, shorten, suggest
from foamopt.case.tree import spelt


@dataclass(frozen=True)
class Override:
    dictionary: str
    path: tuple[str, ...]
    value: str

    @property
    def label(self) -> str:
        return f"--set {self.dictionary}"


def read_overrides(
    given: Mapping[str, str] | Sequence[str], dictionaries: Sequence[str], report: Report
) -> list[Override]:
    if isinstance(given, Mapping):
        given = [f"{path}={_as_text(value)}" for path, value in given.items()]
    overrides = []
    for text in [given] if isinstance(given, str) else given:
        path, _, value = text.partition("=")
        dictionary, *keys = re.split(r"[./]", re.sub(r"^(system|constant)/", "", path.strip()))
        dictionary = dictionary.replace("optimization", "optimisation")
        where = Where(f"--set {shorten(text)}")
        if dictionary not in dictionaries:
            report.error(where, f"start with the name of a dictionary; {suggest(dictionary, dictionaries)}")
        elif not (keys and all(key.strip() for key in keys) and value.strip()):
            report.error(where, "write dictionary.entry=value, as in flowDict.phases.discharge.duration=3")
        else:
            overrides.append(Override(dictionary, tuple(spelt(key.strip()) for key in keys), value))
    return overrides


def _as_text(value: object) -> str:
    """From Python, a value may also be a number, a truth value, a list or a dictionary."""
    match value:
        case bool():
            return "on" if value else "off"
        case list() | tuple():
            return "(" + " ".join(map(_as_text, value)) + ")"
        case Mapping():
            return "{ " + " ".join(f"{key} {_as_text(item)};" for key, item in value.items()) + " }"
    return str(value)
