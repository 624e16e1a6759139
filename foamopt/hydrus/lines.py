"""Reads HYDRUS's input files, in which lines of labels alternate with lines of Fortran's free format."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Where, shorten
from foamopt.reading.text import NUMBER, plain, read_text

_SWITCH = re.compile(r"\.?(?:(t|true)|f|false)\.?", re.IGNORECASE)
_REPEATED = re.compile(r"([1-9][0-9]{0,3})\*(.+)")
_KINDS = {bool: "t or f", int: "a whole number", float: "a number"}
_LATEST_VERSION = 5


@dataclass(frozen=True)
class Row:
    """The values of one line, by their names in HYDRUS's manual."""

    named: Mapping[str, Any]
    rest: list[bool | float]  # those that follow the named ones
    where: Where

    def __getitem__(self, name: str) -> Any:
        return self.named[name]

    def at(self, name: str) -> Where:
        return self.where._replace(entry=name)


class Lines:
    """A file, read from top to bottom."""

    def __init__(self, path: Path) -> None:
        self.name, self._next = path.name, 0
        try:
            self._lines = plain(read_text(path)).split("\n")
        except Invalid as problem:
            raise Invalid(str(problem), Where(path.name)) from None
        stated = re.match(r"\s*Pcp_File_Version\s*=\s*([0-9]{1,4})", self._lines[0], re.IGNORECASE)
        self.version = int(stated[1]) if stated else 0
        if self.version > _LATEST_VERSION:
            message = f"version {self.version} is not known; save the project with HYDRUS 4 or 5"
            raise Invalid(message, Where(self.name, 1, "Pcp_File_Version"))

    def where(self, entry: str = "") -> Where:
        """Return the place of the line that was read last."""
        return Where(self.name, self._next, entry)

    def seek(self, label: str) -> None:
        """Go on after the next line that has this label, with any spacing and in any letter case."""
        for index in range(self._next, len(self._lines)):
            if label.lower() in " ".join(self._lines[index].lower().split()):
                self._next = index + 1
                return
        raise Invalid(f"has no line with '{label}'; save the project again in HYDRUS-1D", Where(self.name))

    def text(self) -> str:
        """Read the next line as it is."""
        self._next += 1
        return self._lines[self._next - 1].strip() if self._next <= len(self._lines) else ""

    def upcoming(self) -> list[bool | float | str]:
        """Pass over labels, and return the next line's values. There are none at the end of a block."""
        while self._next < len(self._lines):
            line = self._lines[self._next].strip()
            if line.lower().startswith(("***", "end")):
                break
            values = _values(line)
            # A line of numbers with a slip in the first is no label: skipping it would shift all the rest.
            if values and (not isinstance(values[0], str) or 2 * _count_words(values) < len(values)):
                return values
            self._next += 1
        return []

    def row(self, kinds: Mapping[str, type], optional: int = 0, *, is_whole: bool = False) -> Row:
        """Read the named values, of which the last few may be `optional`. If `is_whole`, none may follow."""
        names, values = list(kinds), self.upcoming()
        labels = len(self._lines[self._next - 1].split())
        line = self.text()
        if re.search(r"[0-9],[0-9]", line) and len(line.split()) > 1 and _count_words(values) == 0:
            raise Invalid("has a decimal comma; write decimals with a point", self.where())
        # An optional value that has a label is lost if it is not there, and the others may have shifted.
        where, needed = self.where(), max(len(names) - optional, min(len(names), labels))
        while values and len(values) < needed and self._continues():
            values += _values(self.text())
        if len(values) < needed or (is_whole and len(values) > len(names)):
            found = f"'{shorten(line)}'" if line else "the end of the file"
            raise Invalid(f"expected {shorten(' '.join(names), 100)}, found {found}; correct the line", where)
        named = {
            name: _as_kind(value, kinds[name], where._replace(entry=name))
            for name, value in zip(names, values, strict=False)
        }
        rest = values[len(names) :]
        words = [index for index, value in enumerate(rest) if isinstance(value, str)]
        return Row(named, rest[: min(words, default=None)], where)  # type: ignore[arg-type]

    def _continues(self) -> bool:
        """Fortran goes on in the next line until it has all its values."""
        values = _values(self._lines[self._next]) if self._next < len(self._lines) else []
        return bool(values) and _count_words(values) == 0


def of_kind(kind: type, names: str) -> dict[str, type]:
    return dict.fromkeys(names.split(), kind)


def _values(line: str) -> list[bool | float | str]:
    values: list[bool | float | str] = []
    for word in line.replace(",", " ").split():
        repeated = _REPEATED.fullmatch(word)
        values += [_value(repeated[2])] * int(repeated[1]) if repeated else [_value(word)]
    return values


def _value(word: str) -> bool | float | str:
    if re.fullmatch(NUMBER, number := word.lower().replace("d", "e")):
        return max(-limits.MAGNITUDE, min(float(number), limits.MAGNITUDE))  # 1e30 and more mean no limit
    return bool(switch[1]) if (switch := _SWITCH.fullmatch(word)) else word


def _count_words(values: list[bool | float | str]) -> int:
    return sum(isinstance(value, str) for value in values)


def _as_kind(value: bool | float | str, kind: type, where: Where) -> Any:
    if type(value) is kind:
        return value
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    found = "tf"[not value] if isinstance(value, bool) else shorten(str(value))
    raise Invalid(f"expected {_KINDS[kind]}, found '{found}'; correct the line", where)
