"""An expanded dictionary: entries with their place in the files, merged and scoped as in OpenFOAM."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from foamopt.dictionary.patterns import is_pattern, matching
from foamopt.dictionary.tokens import Token
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Where

_SPELLINGS = {"optimizer": "optimiser", "greyness": "grayness"}


def spelt(key: str) -> str:
    return _SPELLINGS.get(key, key)


@dataclass
class Entry:
    key: Token
    value: Dictionary | list[Token | Dictionary]
    # Entries that were written in one pair of braces share a layer; what overrides them has a higher one.
    layer: int = 0
    is_variable: bool = False  # a macro reads it
    is_broken: bool = False  # its fault has been reported
    parent: Dictionary | None = None
    written_at: tuple[str, ...] = ()  # its path in the file, if a load case has since moved it

    @property
    def name(self) -> str:
        return spelt(self.key.unquoted)

    @property
    def path(self) -> tuple[str, ...]:
        return (*(self.parent.path if self.parent else ()), self.name)

    @property
    def where(self) -> Where:
        return self.key.where(".".join(self.written_at or self.path))

    def copy(self, layers_up: int | None = None) -> Entry:
        """With `layers_up`, the copy is for a load case, and messages go on naming the original."""
        value = self.value
        if isinstance(value, Dictionary):
            value = value.copy(layers_up)
        twin = replace(self, value=value)
        if layers_up is not None:
            twin.layer, twin.written_at = self.layer + layers_up, self.path
        if isinstance(value, Dictionary):
            value.owner = twin
        return twin


@dataclass(eq=False)
class Dictionary:
    entries: dict[str, Entry] = field(default_factory=dict)
    owner: Entry | None = None
    is_broken: bool = False  # entries may be missing, for a reason that has been reported

    @property
    def parent(self) -> Dictionary | None:
        return self.owner.parent if self.owner else None

    @property
    def path(self) -> tuple[str, ...]:
        return self.owner.path if self.owner else ()

    def copy(self, layers_up: int | None = None) -> Dictionary:
        twin = Dictionary(is_broken=self.is_broken)
        for entry in self.entries.values():
            twin.put(entry.copy(layers_up))
        return twin

    def put(self, entry: Entry) -> None:
        """Sets an entry. One that it replaces gives it its place in the order."""
        entry.parent = self
        if isinstance(entry.value, Dictionary):
            entry.value.owner = entry
        if old := self.entries.get(entry.name):
            entry.is_variable |= old.is_variable
        self.entries[entry.name] = entry

    def merge(self, entry: Entry) -> None:
        """Sets an entry, but adds a dictionary's entries to those of an earlier one with its name."""
        old = self.entries.get(entry.name)
        if old and isinstance(old.value, Dictionary) and isinstance(entry.value, Dictionary):
            old.value.is_broken |= entry.value.is_broken
            for child in entry.value.entries.values():
                old.value.merge(child)
        else:
            self.put(entry)

    def remove(self, name: Token) -> None:
        """Removes the entry of that name or path, or those that fit a quoted pattern."""
        if is_pattern(name):
            for key in matching(name.unquoted, self.entries):
                del self.entries[key]
        elif spelt(name.unquoted) in self.entries:
            del self.entries[spelt(name.unquoted)]
        elif (way := self._descend(name.unquoted.split("/"))) and way[-1].parent:
            del way[-1].parent.entries[way[-1].name]
        elif self._descend(name.unquoted.split(".")):
            path = name.unquoted.replace(".", "/")
            raise Invalid(f'#remove {name.text} removes nothing in OpenFOAM; write #remove "{path}"')

    def size(self) -> int:
        """What a copy costs, counted in tokens."""
        return sum(5 + (size_of(e.value) if isinstance(e.value, list) else 0) for e in self.walk())

    def walk(self, depth: int = 0) -> Iterator[Entry]:
        """Every entry at any depth, in lists too."""
        if depth > limits.NESTING:
            raise too_deep(self.owner.key.where() if self.owner else None)
        for entry in self.entries.values():
            yield entry
            for part in [entry.value] if isinstance(entry.value, Dictionary) else entry.value:
                if isinstance(part, Dictionary):
                    yield from part.walk(depth + 1)

    def scopes(self) -> Iterator[Dictionary]:
        """This dictionary and those around it, from the inside out."""
        scope: Dictionary | None = self
        while scope:
            yield scope
            scope = scope.parent

    def find(self, name: str, *, patterns: bool = False) -> list[Entry]:
        """The entries on the way to a macro's value, the last being the value; none if it is undefined.

        With `patterns`, $U finds the entry "(U|k)".
        """
        scopes = list(self.scopes())
        if name[:1] in ("/", ":", "^", "!"):
            scopes, name = scopes[-1:], name[1:]
        elif "/" not in name and name.startswith("."):
            up = len(name) - len(name.lstrip(".")) - 1
            scopes, name = scopes[up : up + 1], name.lstrip(".")
        elif name.startswith("."):
            scopes = scopes[:1]
        for scope in scopes:
            if name in scope.entries:
                return [scope.entries[name]]
            if found := scope._descend(re.split("/" if "/" in name else r"\.", name)):
                return found
            for entry in reversed(scope.entries.values()) if patterns else ():
                if entry.key.kind == "string" and matching(entry.name, [name]):
                    return [entry]
        return []

    def _descend(self, parts: list[str]) -> list[Entry]:
        way: list[Entry] = []
        scope: object = self
        for part in parts:
            if not isinstance(scope, Dictionary):
                return []
            if part == "..":
                scope = scope.parent
            elif part != ".":
                if spelt(part) not in scope.entries:
                    return []
                way.append(scope.entries[spelt(part)])
                scope = way[-1].value
        return way if way and way[-1].value is scope else []

    def text(self, indent: str = "") -> str:
        lines = []
        for entry in self.entries.values():
            if isinstance(entry.value, Dictionary):
                lines.append(f"{indent}{entry.key.text}{_block(entry.value, indent)}")
            else:
                lines.append(f"{indent}{entry.key.text} {value_text(entry.value, indent)};\n")
        return "".join(lines)


def value_text(value: list[Token | Dictionary], indent: str = "") -> str:
    parts: list[str] = []
    for item in value:
        if parts and parts[-1] != "(" and not (isinstance(item, Token) and item.kind == ")"):
            parts.append(" ")
        parts.append(item.text if isinstance(item, Token) else _block(item, indent + "    "))
    return "".join(parts)


def size_of(value: list[Token | Dictionary]) -> int:
    return sum(1 + len(item.text) // 32 for item in value if isinstance(item, Token))


def too_deep(where: Where | None) -> Invalid:
    return Invalid(f"nested deeper than the limit of {limits.NESTING} levels; flatten it", where)


def _block(dictionary: Dictionary, indent: str) -> str:
    return f"\n{indent}{{\n{dictionary.text(indent + '    ')}{indent}}}\n"
