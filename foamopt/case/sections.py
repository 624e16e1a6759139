"""The kinds of entry that are dictionaries, and what reading one gives."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from foamopt.case.kinds import Choice, Context, Kind, check_name, expected
from foamopt.dictionary.tree import Dictionary, Entry, value_text
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Reported, Where, nearest, runs_code, suggest
from foamopt.reading.text import read_text

REQUIRED: Any = object()


@dataclass(frozen=True)
class Key:
    name: str
    kind: Kind
    default: Any = REQUIRED


@dataclass
class Record:
    """The values of a dictionary. Asking for one that was wrong ends the check that needs it."""

    where: Where
    values: dict[str, Any] = field(default_factory=dict)
    entries: dict[str, Entry] = field(default_factory=dict)  # those that were given, in order
    named: list[str] = field(default_factory=list)  # those of them that the user named
    is_broken: bool = False

    def __getitem__(self, name: str) -> Any:
        if name not in self.values:
            raise Reported
        return self.values[name]

    def at(self, name: str) -> Where:
        return self.entries[name].where if name in self.entries else self.where

    def complete(self, report: Report) -> list[str]:
        """The named entries. If some may be missing, that counts as a fault of the part that asks."""
        report.faults += self.is_broken
        return self.named

    def refer(self, name: str, what: str, where: Where) -> str:
        """Checks that `name` is one of the named entries."""
        if name in self.named:
            return name
        if self.is_broken:
            raise Reported
        raise Invalid(f"there is no {what} '{name}'; {suggest(name, self.named)}", where)


@dataclass(frozen=True)
class Section(Kind):
    """A dictionary of `keys`, and of any number of entries of the kind `each` that the user names."""

    keys: tuple[Key, ...] = ()
    each: Kind | None = None
    one_of: tuple[str, ...] = ()  # at most one of these keys may be given
    needs_one: bool = False  # of `one_of`, or else of the named entries
    any_names: bool = False

    def read(self, entry: Entry, context: Context) -> Record:
        if not isinstance(entry.value, Dictionary):
            raise expected(f"a dictionary, {entry.name} {{ ... }}", entry)
        return self.read_dictionary(entry.value, entry.where, context)

    def read_dictionary(self, dictionary: Dictionary, where: Where, context: Context) -> Record:
        record = Record(where, is_broken=dictionary.is_broken)
        kinds = {key.name: key.kind for key in self.keys}
        misspelt = set()
        if len(dictionary.entries) > limits.NAMED_ENTRIES + len(kinds):
            raise Invalid(f"has more entries than the limit of {limits.NAMED_ENTRIES:,}; remove some")
        for name, entry in self._current(dictionary).items():
            with context.report.part(entry.where):
                if name not in kinds and not self._is_named(entry):
                    if not _is_variable(entry):
                        misspelt.add(close := nearest(name, kinds))
                        self._refuse(entry, context)
                        misspelt.discard(close)  # it was no error after all
                    continue
                record.entries[name] = entry
                if name not in kinds:
                    self._name(record, name)
                kind = kinds.get(name, self.each)
                if kind and not entry.is_broken:
                    record.values[name] = kind.read(entry, context)
        for key in self.keys:
            if key.name in record.entries or key.name in misspelt or dictionary.is_broken:
                continue
            if key.default is REQUIRED:
                context.report.error(where, f"the entry '{key.name}' is missing; add it")
            elif isinstance(key.kind, Section) and key.default is not None:
                record.values[key.name] = key.kind.read_dictionary(Dictionary(), where, context)
            else:
                record.values[key.name] = key.default
        self._check_count(record, context, complete=not (misspelt or dictionary.is_broken))
        return record

    def _current(self, dictionary: Dictionary) -> dict[str, Entry]:
        """The entries, less an alternative that a later dictionary or --set has overridden."""
        layers = {name: dictionary.entries[name].layer for name in self.one_of if name in dictionary.entries}
        newest = max(layers.values(), default=0)
        return {name: e for name, e in dictionary.entries.items() if layers.get(name, newest) == newest}

    def _is_named(self, entry: Entry) -> bool:
        if self.each is None or entry.name.startswith("_") or entry.name == "libs":
            return False
        return isinstance(entry.value, Dictionary) or not isinstance(self.each, Section | Typed)

    def _name(self, record: Record, name: str) -> None:
        record.named.append(name)
        if not self.any_names:
            check_name(name)

    def _refuse(self, entry: Entry, context: Context) -> None:
        names = [key.name for key in self.keys]
        if entry.name == "libs":
            if not context.openfoam:
                raise Invalid(runs_code("libs"))
            context.report.warn(entry.where, "has no effect here; OpenFOAM reads it in system/controlDict")
            return
        if self.each and not nearest(entry.name, names):
            others = f", or use one of: {', '.join(names)}" if names else ""
            raise Invalid(f"unknown entry; write {entry.name} {{ ... }}{others}")
        if _is_left_behind(entry, names):
            context.report.warn(entry.where, "not used; taken for a variable that foamDictionary left behind")
        elif len(entry.path) > 1 or nearest(entry.name, names):
            raise Invalid(f"unknown entry; {suggest(entry.name, names)}")
        else:
            raise Invalid(f"unknown entry; {suggest(entry.name, names)}, or start an unused variable with _")

    def _check_count(self, record: Record, context: Context, complete: bool) -> None:
        given = [name for name in self.one_of if name in record.entries]
        is_empty = self.needs_one and not (given if self.one_of else record.named)
        if len(given) > 1:
            context.report.error(record.at(given[1]), f"give {' or '.join(given)}, not both")
        elif is_empty and complete:
            context.report.error(record.where, f"needs {' or '.join(self.one_of) or 'an entry'}; add one")
        if len(given) > 1 or is_empty:
            record.is_broken = True
            for name in self.one_of:
                record.values.pop(name, None)


@dataclass(frozen=True)
class Typed(Kind):
    """A dictionary whose `type` decides which other entries it has."""

    types: Mapping[str, Section]

    def read(self, entry: Entry, context: Context) -> Record:
        if not isinstance(entry.value, Dictionary):
            raise expected(f"a dictionary, {entry.name} {{ type ...; }}", entry)
        entries = entry.value.entries
        choice = Choice(tuple(self.types))
        if entry.value.is_broken if "type" not in entries else entries["type"].is_broken:
            raise Reported
        if "type" not in entries:
            if close := nearest("type", entries):
                raise Invalid("unknown entry; did you mean 'type'?", entries[close].where)
            raise Invalid(f"the entry 'type' is missing; add one of: {', '.join(self.types)}")
        if isinstance(given := entries["type"].value, list) and value_text(given).startswith("coded"):
            message = f"coded types run code and have no adjoint; use one of: {', '.join(self.types)}"
            raise Invalid(message, entries["type"].where)
        try:
            section = self.types[choice.read(entries["type"], context)]
        except Invalid as problem:
            raise Invalid(str(problem), entries["type"].where) from None
        # Where an override has changed the type, the entries of the earlier type no longer count.
        foreign = {key.name for other in self.types.values() for key in other.keys}
        foreign -= {key.name for key in section.keys}
        current = {n: e for n, e in entries.items() if n not in foreign or e.layer >= entries["type"].layer}
        whole = Section((Key("type", choice), *section.keys), None, section.one_of, section.needs_one)
        return whole.read_dictionary(Dictionary(current, entry, entry.value.is_broken), entry.where, context)


def _is_variable(entry: Entry) -> bool:
    return entry.is_variable or entry.name.startswith("_") or entry.name == "FoamFile"


def _is_left_behind(entry: Entry, keys: list[str]) -> bool:
    """foamDictionary -set writes out every macro, so the variables above the entries no longer look used."""
    if len(entry.path) > 1 or not entry.parent or not entry.key.line or nearest(entry.name, keys, 0.75):
        return False
    names = list(entry.parent.entries)
    if not set(names[names.index(entry.name) :]) & set(keys):
        return False
    text = read_text(entry.key.source.path)
    banner, _, body = text.partition("* * * //\n")
    is_bare = body.count("//") == 2 and not re.search(r'^[^"\n]*[#$]', body, re.MULTILINE)
    return banner.startswith("/*-----") and body.rstrip().endswith("*** //") and is_bare


@dataclass(frozen=True)
class OrSection(Kind):
    """A value, or a dictionary in its place."""

    kind: Kind
    section: Section

    def read(self, entry: Entry, context: Context) -> Any:
        return (self.section if isinstance(entry.value, Dictionary) else self.kind).read(entry, context)
