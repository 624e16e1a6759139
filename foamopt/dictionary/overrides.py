"""The changes of --set."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from foamopt.dictionary.tokens import Source, Token
from foamopt.dictionary.tree import Dictionary, Entry, spelt
from foamopt.dictionary.writing import as_text
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Where, nearest, shorten, suggest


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
        values, given = given, []
        for path, value in values.items():
            with report.part(Where(f"--set {shorten(str(path))}")):
                given.append(f"{path}={as_text(value)}")
    overrides = []
    for text in [given] if isinstance(given, str) else map(str, given):
        path, _, value = text.partition("=")
        # A name that has a dot in it stands in quotes.
        parts = re.split(r'[./](?=(?:[^"]*"[^"]*")*[^"]*$)', re.sub(r"^(system|constant)/", "", path.strip()))
        dictionary, *keys = (part.strip().strip('"') for part in parts)
        dictionary = dictionary.replace("optimization", "optimisation")
        where = Where(f"--set {shorten(text)}")
        if dictionary not in dictionaries:
            report.error(where, f"start with the name of a dictionary; {suggest(dictionary, dictionaries)}")
        elif len(keys) > limits.NESTING or not (keys and all(key.strip() for key in keys) and value.strip()):
            report.error(where, "write dictionary.entry=value, as in flowDict.phases.discharge.duration=3")
        else:
            overrides.append(Override(dictionary, tuple(spelt(key.strip()) for key in keys), value))
    return overrides


def parent_of(override: Override, root: Dictionary, layers: Iterator[int]) -> Dictionary:
    """The dictionary that is to hold the entry. Those on the way to it are added where they are missing."""
    scope = root
    for name in override.path[:-1]:
        old = scope.entries.get(name)
        if old and isinstance(old.value, Dictionary):
            scope = old.value
            continue
        if scope.path[-1:] in (("phases",), ("patches",), ("loadCases",)):
            _check_spelling(name, scope)
        key, added = Token("word", name, Source(override.label, Path()), 0), Dictionary()
        scope.put(Entry(key, added, next(layers)))
        scope = added
    return scope


def _check_spelling(name: str, scope: Dictionary) -> None:
    """A misspelt phase would be a valid new one, and the meant one would stay as it was."""
    close = nearest(name, scope.entries, 0.8)
    if close and close.rstrip("0123456789") != name.rstrip("0123456789"):
        whole = ".".join([*scope.path, name])
        raise Invalid(f"did you mean '{close}'? To add '{name}', set it whole: {whole}={{ ... }}")
