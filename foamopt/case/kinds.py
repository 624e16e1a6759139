"""The kinds of value that an entry can have. Each reads one, or says what it expected."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

from foamopt.case import dimensions
from foamopt.case.model import Box, Units, Vector
from foamopt.dictionary.code import OpenFoam
from foamopt.dictionary.includes import Files
from foamopt.dictionary.tokens import Token
from foamopt.dictionary.tree import Dictionary, Entry, value_text
from foamopt.dictionary.values import Dimensions, parse
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, nearest, shorten, show, suggest
from foamopt.reading.text import is_file
from foamopt.tables.curves import Rows
from foamopt.tables.readings import Used

_ON = ("on", "yes", "true", "y", "t", "1")
_OFF = ("off", "no", "false", "n", "f", "none", "0")


@dataclass
class Context:
    report: Report
    files: Files
    units: Units | None = None  # unknown if the entry `units` is wrong
    openfoam: OpenFoam | None = None  # None unless the case may run code
    g: Vector | None = None  # from constant/g
    sheets: dict[Any, Any] = field(default_factory=dict)  # the files that have been read, and work on them
    tables: dict[str, str] = field(default_factory=dict)  # a checksum of the numbers taken from each
    used: list[Used] = field(default_factory=list)  # what the phases take of their series


class Kind(ABC):
    @abstractmethod
    def read(self, entry: Entry, context: Context) -> Any:
        """The entry's value. Raises Invalid."""


class Unread(Kind):
    def read(self, entry: Entry, context: Context) -> None:
        return None


def expected(what: str, entry: Entry) -> Invalid:
    found = "a dictionary" if isinstance(entry.value, Dictionary) else value_text(entry.value)
    return Invalid(f"expected {what}, found " + (f"'{shorten(found)}'" if found else "nothing"))


def check_name(name: str) -> str:
    """Names become OpenFOAM words, file names and keys of arrays."""
    if not re.fullmatch(rf"[A-Za-z][A-Za-z0-9_-]{{0,{limits.NAME_LENGTH - 1}}}", name):
        raise Invalid(
            f"'{shorten(name)}' cannot be a name; start with a letter, and use up to "
            f"{limits.NAME_LENGTH} of A-Z, a-z, 0-9, _ and -"
        )
    if name in ("FoamFile", "libs"):
        raise Invalid(f"'{name}' has a meaning in OpenFOAM; choose another name")
    return name


def check_mesh_name(name: str) -> str:
    """A patch or a zone of an own mesh may be any OpenFOAM word."""
    if not re.fullmatch(r"""[^\s"'/;{}#$][^\s"'/;{}]*""", name):
        raise Invalid(f"'{shorten(name)}' cannot be a name in OpenFOAM; use no space, quote, /, ; or brace")
    return name


def _measured(entry: Entry, powers: dimensions.Powers, context: Context) -> list[Any]:
    """The items of a value, less the `uniform`, the name and the dimensions that OpenFOAM's habits add."""
    items = parse(entry)
    match items:
        case (
            [str(), Dimensions() as given, *rest]
            | [Dimensions() as given, *rest]
            | [
                *rest,
                Dimensions() as given,
            ]
        ):
            if context.units:
                dimensions.check_dimensions(given.text, powers, context.units)
            items = rest
    return items[1:] if items[:1] in (["uniform"], ["constant"]) else items


def _vector(item: object) -> Vector | None:
    match item:
        case [int() | float() as x, int() | float() as y, int() | float() as z]:
            return float(x), float(y), float(z)
    return None


@dataclass(frozen=True)
class Number(Kind):
    powers: dimensions.Powers = dimensions.NONE
    above: float | None = None
    least: float | None = None
    below: float | None = None
    most: float | None = None
    whole: bool = False

    def read(self, entry: Entry, context: Context) -> float:
        match _measured(entry, self.powers, context):
            case [int() | float() as value]:
                return self.check(value)
            case [int() | float(), str()]:
                raise Invalid(f"{expected('a number', entry)}; write it without a unit, in the case's units")
        raise expected("a whole number" if self.whole else "a number", entry)

    def check(self, value: float) -> float:
        if self.whole and abs(value - round(value)) > 1e-9:
            raise Invalid(f"{value:.10g} is not a whole number; round it")
        if (
            (self.above is not None and value <= self.above)
            or (self.least is not None and value < self.least)
            or (self.below is not None and value >= self.below)
            or (self.most is not None and value > self.most)
        ):
            bounds = {"above": self.above, "at least": self.least, "below": self.below, "at most": self.most}
            allowed = " and ".join(f"{word} {at:,.10g}" for word, at in bounds.items() if at is not None)
            raise Invalid(f"{value:.10g} is out of range; it must be {allowed}")
        if 0 < abs(value) < 1 / limits.MAGNITUDE:
            raise Invalid(f"{value:g} is nearer to 0 than the limit of {1 / limits.MAGNITUDE:g}; check it")
        return round(value) if self.whole else float(value)


@dataclass(frozen=True)
class Numbers(Kind):
    """A list of numbers. With `or_single`, one number stands for all of them."""

    each: Number
    count: int | None = 3
    or_single: bool = False

    def read(self, entry: Entry, context: Context) -> tuple[float, ...]:
        match _measured(entry, self.each.powers, context):
            case [int() | float() as value] if self.or_single and self.count:
                return (self.each.check(value),) * self.count
            case [list() as values] if all(isinstance(value, int | float) for value in values):
                if self.count in (None, len(values)):
                    return tuple(map(self.each.check, values))
        what = f"{self.count or 'a list of'} numbers in brackets"
        raise expected(f"a number, or {what}" if self.or_single else what, entry)


class Corners(Kind):
    def read(self, entry: Entry, context: Context) -> Box:
        match _measured(entry, dimensions.LENGTH, context):
            case [first, second] | [[first, second]] if (low := _vector(first)) and (high := _vector(second)):
                if any(a > b for a, b in zip(low, high, strict=True)):
                    cure = f"box {show(map(min, low, high))} {show(map(max, low, high))}"
                    raise Invalid(f"selects nothing, as the lower corner must come first; write {cure}")
                return Box(low, high)
        raise expected("two corners, (x y z) (x y z)", entry)


class Switch(Kind):
    def read(self, entry: Entry, context: Context) -> bool:
        match parse(entry):
            case [word] if str(word).lower() in _ON + _OFF:
                return str(word).lower() in _ON
        raise expected("on or off", entry)


class Direction(Kind):
    """`on`, `off` or a vector, which is scaled to the length 1."""

    def read(self, entry: Entry, context: Context) -> bool | Vector:
        match parse(entry):
            case [list() as item] if vector := _vector(item):
                return unit_vector(vector) or False
            case [list()]:
                raise expected("a direction of 3 numbers in brackets", entry)
        return Switch().read(entry, context)


def unit_vector(vector: Vector) -> Vector | None:
    (x, y, z), length = vector, math.hypot(*vector)
    return (x / length + 0.0, y / length + 0.0, z / length + 0.0) if length else None


@dataclass(frozen=True)
class Tensor(Kind):
    """Positive definite: a number, (xx yy zz) or (xx xy xz yy yz zz). It is read as the last."""

    diagonal: Number

    def read(self, entry: Entry, context: Context) -> tuple[float, ...]:
        match _measured(entry, self.diagonal.powers, context):
            case [list() as values] if len(values) == 6:
                xx, xy, xz, yy, yz, zz = Numbers(Number(self.diagonal.powers), 6).read(entry, context)
            case [list() as values] if len(values) != 3:
                raise expected("a number, 3 numbers in brackets, or the 6 of (xx xy xz yy yz zz)", entry)
            case _:
                xx, yy, zz = Numbers(self.diagonal, or_single=True).read(entry, context)
                xy = xz = yz = 0.0
        determinant = xx * (yy * zz - yz**2) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz)
        if min(xx, xx * yy - xy**2, determinant) <= 0:
            raise Invalid(
                "is not positive definite, so liquid would flow uphill; check its order, (xx xy xz yy yz zz)"
            )
        return xx, xy, xz, yy, yz, zz


@dataclass(frozen=True)
class Choice(Kind):
    words: tuple[str, ...]

    def read(self, entry: Entry, context: Context) -> str:
        match parse(entry):
            case [str() as word]:
                for known in self.words:
                    if word.lower().replace("ize", "ise") == known.lower():
                        return known
                raise Invalid(f"'{shorten(word)}' is not known; {suggest(word, self.words)}")
        raise expected("one of " + ", ".join(self.words), entry)


class Name(Kind):
    def read(self, entry: Entry, context: Context) -> str:
        match parse(entry):
            case [str() as name]:
                return check_name(name)
        raise expected("a name", entry)


class MeshName(Kind):
    def read(self, entry: Entry, context: Context) -> str:
        match parse(entry):
            case [str() as name]:
                return check_mesh_name(name)
        raise expected("a name", entry)


class Names(Kind):
    def read(self, entry: Entry, context: Context) -> tuple[str, ...]:
        items = parse(entry)
        names = items[0] if len(items) == 1 and isinstance(items[0], list) else items
        if not items or not all(isinstance(name, str) for name in names):
            raise expected("names in brackets", entry)
        if len(set(names)) < len(names):
            raise Invalid("a name is given twice; remove one")
        return tuple(map(check_name, names))


class Text(Kind):
    """A string. The quotes may be left out, as a shell removes them from --set."""

    def read(self, entry: Entry, context: Context) -> str:
        match entry.value:
            case [Token() as token]:
                return token.unquoted
            case [_, *_] as tokens if all(isinstance(token, Token) for token in tokens):
                return value_text(tokens)
        raise expected("a text in double quotes", entry)


class File(Text):
    """The path of a file, from the case's folder or from that of the dictionary."""

    def read(self, entry: Entry, context: Context) -> str:
        name = super().read(entry, context)
        for folder in (context.files.case_folder, entry.key.source.path.parent):
            if is_file(path := context.files.locate(name, folder)):
                return str(path)
        raise Invalid(
            f'the file "{shorten(name, 200)}" does not exist; give its path from the case\'s folder'
        )


@dataclass(frozen=True)
class Columns(Kind):
    """Of a CSV file, by number or by name."""

    count: int

    def read(self, entry: Entry, context: Context) -> tuple[int | str, ...]:
        match parse(entry):
            case [list() as items] | items if len(items) == self.count and all(
                isinstance(i, int | float | str) for i in items
            ):
                number = Number(least=1, most=10_000, whole=True)
                return tuple(item if isinstance(item, str) else int(number.check(item)) for item in items)
        raise expected(
            "a column's name or number" if self.count == 1 else f"{self.count} columns in brackets", entry
        )


class Table(Kind):
    def read(self, entry: Entry, context: Context) -> Rows:
        match _measured(entry, dimensions.NONE, context):
            case [list() as rows] | ["table", list() as rows]:
                return _rows(rows)
        raise expected("rows of two numbers, ((a b) (c d) ...)", entry)


@dataclass(frozen=True)
class Varying(Kind):
    """A number, a table over time, or the name of a CSV file."""

    powers: dimensions.Powers

    def read(self, entry: Entry, context: Context) -> float | Rows | str:
        if isinstance(entry.value, list) and [getattr(t, "kind", "") for t in entry.value] == ["string"]:
            return File().read(entry, context)
        match _measured(entry, self.powers, context):
            case [int() | float() as value]:
                return float(value)
            case [list() as rows] | ["table", list() as rows]:
                return _rows(rows)
            case [str() as name] if name.lower().endswith((".csv", ".xlsx")):
                return File().read(entry, context)
        raise expected('a number, table ((time value) ...) or "file.csv"', entry)


def _rows(rows: list[Any]) -> Rows:
    if not 0 < len(rows) <= limits.TABLE_ROWS:
        raise Invalid(f"a table needs between 1 and {limits.TABLE_ROWS:,} rows")
    for number, row in enumerate(rows, 1):
        if type(row) is not list or len(row) != 2 or not {type(row[0]), type(row[1])} <= {int, float}:
            raise Invalid(f"row {number} of the table is not two numbers in brackets; write it as (a b)")
    return [(float(first), float(second)) for first, second in rows]


class Option(Kind):
    """A setting that is passed on to an optimiser. `yes` and `no` stay words, as IPOPT wants them."""

    def read(self, entry: Entry, context: Context) -> bool | int | float | str:
        match parse(entry):
            case ["true" | "false" as word]:
                return bool(word == "true")
            case [int() | float() | str() as value]:
                return value
        raise expected("a number, a word or a string", entry)


@dataclass(frozen=True)
class OrOff(Kind):
    """Another kind, or `off` (None), or one of some words."""

    kind: Kind
    words: tuple[str, ...] = ()

    def read(self, entry: Entry, context: Context) -> Any:
        match entry.value:
            case [Token("word", word)] if word.lower() in _OFF:
                return None
            case [Token("word" | "string") as token] if self.words and token.text[0] not in "0123456789":
                return Choice((*self.words, "off")).read(entry, context)
        return self.kind.read(entry, context)


@dataclass(frozen=True)
class OrWord(Kind):
    """Another kind, or one word."""

    kind: Kind
    word: str

    def read(self, entry: Entry, context: Context) -> Any:
        match entry.value:
            case [Token("word" | "string") as token] if nearest(token.unquoted, [self.word]):
                return Choice((self.word,)).read(entry, context)
        return self.kind.read(entry, context)
