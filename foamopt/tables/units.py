"""The units that soil physics and hydrology use, found anywhere in a text and in any letter case.

A general library of units would misread a header: to one, D is the debye and "mass" a milliarcsecond.
"""

from __future__ import annotations

import functools
import re
import unicodedata
from dataclasses import dataclass, replace

from foamopt.reading.problems import Invalid, shorten

Powers = tuple[int, int]  # of length and of time

DAY = 86_400
_PASCAL = 1 / 9806.65  # as a column of water
_METRE, _LITRE = "met(?:er|re)s?", "lit(?:er|re)s?"
# The size of each spelling, in metres and seconds. A mass is that of water.
_LENGTHS = {
    f"um|micro{_METRE}": 1e-6,
    f"mm|milli{_METRE}": 1e-3,
    f"cm|centi{_METRE}": 1e-2,
    "dm": 0.1,
    f"m|{_METRE}": 1.0,
    "km": 1e3,
    "inch(?:es)?|in": 0.0254,
    "ft|feet|foot": 0.3048,
}
_TIMES = {
    "ms|milliseconds?": 1e-3,
    "s|secs?|seconds?|sekunden?": 1.0,
    "mins?|minute[sn]?": 60.0,
    "h|hrs?|hours?|std|stunden?": 3600.0,
    "d|days?|tage?n?|dag|j|jours?": DAY,
    "weeks?|wk": 7 * DAY,
    "months?": 365.25 * DAY / 12,
    "a|yrs?|years?": 365.25 * DAY,
}
_PRESSURES = {
    "pa|pascals?": _PASCAL,
    "hpa|hectopascals?|mbar|millibars?": 1e2 * _PASCAL,
    "kpa|kilopascals?|cbar|cb|centibars?": 1e3 * _PASCAL,
    "dbar": 1e4 * _PASCAL,
    "bars?": 1e5 * _PASCAL,
    "mpa|megapascals?": 1e6 * _PASCAL,
    "atm": 101_325 * _PASCAL,
    "psi": 6894.757293168364 * _PASCAL,
    "mmhg": 133.322387415 * _PASCAL,
    "cmhg": 1333.22387415 * _PASCAL,
    "inhg": 3386.388640341 * _PASCAL,
    "torr": 101_325 / 760 * _PASCAL,
}
_VOLUMES = {f"ul|micro{_LITRE}": 1e-9, f"ml|cc|milli{_LITRE}": 1e-6, f"l|{_LITRE}": 1e-3}
_MASSES = {"mg": 1e-9, "g|grams?": 1e-6, "kg|kilograms?": 1e-3}
_SHARES = {"percent|pct": 0.01, "permille": 0.001, "fraction|dimensionless": 1.0}
_KINDS: dict[str, tuple[dict[str, float], Powers]] = {
    "length": (_LENGTHS, (1, 0)),
    "time": (_TIMES, (0, 1)),
    "pressure": (_PRESSURES, (1, 0)),
    "volume": (_VOLUMES, (3, 0)),
    "mass": (_MASSES, (3, 0)),
    "share": (_SHARES, (0, 0)),
}
FRACTIONS = {"tenth": 0.1, "zehntel": 0.1, "hundredth": 0.01, "thousandth": 0.001}

_TIME = f"(?:{'|'.join(_TIMES)})"
_EXTENT = f"(?:{'|'.join([*_LENGTHS, *_VOLUMES, *_MASSES])})"
_OTHER = "|".join([*_TIMES, *_PRESSURES, *_SHARES])
_NUMBER = r"\d{0,9}\.?\d{1,9}(?:e[-+]?\d\d?)?"
_SCALE = rf"10 ?\^ ?-?\d\d?|10-\d\d?|1/10{{1,4}}|{_NUMBER}"
_END = "(?![a-z0-9])"
_PER = " ?/ ?| per "
_DIVISOR = re.compile(
    rf"(?:{_PER}|[ *])(?:(?P<count>[1-9]\d{{0,3}}) ?)?(?P<time>{_TIME})(?:[ ^]?-1| 1)?{_END}"
    rf"|(?:{_PER}|[ *](?=[a-z]+\^?-?\d|k?g\b))(?P<extent>{_EXTENT})(?:\^?-?(?P<power>[123]))?{_END}"
)
_FIRST = re.compile(
    rf"(?<![a-z0-9.])(?:(?P<scale>{_SCALE}) ?)?"
    rf"(?:(?P<extent>{_EXTENT})(?:\^?(?P<power>[23]))?|(?P<other>{_OTHER})){_END}"
)
_GLUED_TO = "rain(?:fall)?|precip|prcp|evap|time|head|suction|tension"
# Applied in turn, before and after the letter case is dropped.
_CASED = (
    ("mPa", "millipascal"),  # not a unit of this field: it may be a slip for MPa
    ("(?<=[a-z])(?=[khM]Pa|pF)", " "),
    ("(?<=[a-z]{3})(?=[A-Z])", " "),
)
_SPELLINGS = (
    (r"(?<=\d),(?=\d)", "."),
    (r"_|·|\.(?!\d)|(?<=[a-z.])\.|(?<=[a-z.])-(?![\d)\]])", " "),  # R writes a dot for any mark
    (r"\*\*", "^"),
    (r"(%|per ?cent\b)( ?v/v)?", " percent "),
    ("‰", " permille "),
    (r"\bv/v\b|\bvol/vol\b|(?<=[(\[]) *[-1]? *(?=[)\]]$)", " fraction "),
    (r"\s+", " "),
    (r"\b(hourly|daily|weekly|monthly|yearly|total)(?=rain)", r"\1 "),
    (rf"\b({_GLUED_TO})(?=(?:[mc]m|in|inch(?:es)?|min|sec|hrs?|hours|days|[kh]pa)\b)", r"\1 "),
    (r"\b([mc]?m|in) hg\b", r"\1hg"),
    (r"(?:(?<=\bm)|(?<=\b[mcd]m)|(?<=\bin)) ?(?:h2o|ws|wc|(?:of )?water(?: column)?)\b", ""),
    (r"\b(k?)n ?(?:/ ?m\^?2|m\^?-2)", r"\1pa"),
    (r"\bj ?(?:/ ?kg|kg\^?-1)", "kpa"),
    (r"\b([mc]m|in(?!d\b))p?(h|hr|hour|d|day|min|sec)\b(?!-)", r"\1/\2"),
    (r"\b([mcu]?m|kg)([sdhm]|hr|day|min)(?=\^?-[12])", r"\1 \2"),
    (r"(?<=m[23])(?=[a-z])", " "),
    (rf"\b([mc]m|in) ?/ ?(10+)\b(?! ?{_TIME}\b)", r"1/\2 \1"),
    (r"(?:1/)?\b(10+) ?ths?\b", r"1/\1"),
    (r"\bh(?=[mc]m\b)", "h "),
    (r"\bof(?: an?)? (?=[mc]m|mill|cent|in)", ""),
)


@dataclass(frozen=True)
class Unit:
    """A unit with its size in metres and seconds."""

    text: str
    size: float
    powers: Powers
    kind: str  # of its first word: length, time, pressure, volume, mass or share
    number: float | None = None  # that stands before it, and is part of its size
    per: float = 1.0  # the seconds that a rate is divided by

    def times(self, number: float) -> Unit:
        text = f"-{self.text}" if number == -1 else f"{number:g} {self.text}"
        return replace(self, text=text, size=self.size * number)

    def to(self, other: Unit) -> float:
        """Return the factor of the conversion, without the noise of its arithmetic."""
        return float(f"{self.size / other.size:.14g}")


def normalised(text: str) -> str:
    """Return a header in small letters, with its words apart and one spelling for each mark."""
    text = unicodedata.normalize("NFKC", text[:200]).replace("\u2212", "-").replace("\u03bc", "u")
    text = text.replace("\u00d7", "x").replace("\u2044", "/")
    for pattern, plain in _CASED:
        text = re.sub(pattern, plain, text)
    text = text.lower()
    for pattern, plain in _SPELLINGS:
        text = re.sub(pattern, plain, text)
    return text.strip()


def find_units(text: str) -> tuple[list[Unit], str]:
    """Return the units in a normalised text, and what is left of it. All but a unit's first word divide."""
    units, rest, position = [], "", 0
    while first := _FIRST.search(text, position):
        kind, size, (length, time) = _word(first["extent"] or first["other"])
        power, end, per = int(first["power"] or 1), first.end(), 1.0
        size, length = size**power, length * power
        while first["extent"] and (divisor := _DIVISOR.match(text, end)):
            _, part, powers = _word(divisor["time"] or divisor["extent"])
            power, end = int(divisor["power"] or 1), divisor.end()
            size /= (part := int(divisor["count"] or 1) * part**power)
            length, time = length - powers[0] * power, time - powers[1]
            per *= part if divisor["time"] else 1
        number = _scale(first["scale"]) if first["scale"] else None
        units.append(Unit(text[first.start() : end], size * (number or 1), (length, time), kind, number, per))
        rest, position = f"{rest}{text[position : first.start()]} ", end
    return units, " ".join((rest + text[position:]).split())


@functools.cache
def read_unit(text: str) -> Unit:
    """Return the unit that makes up this whole text. A minus sign before it turns the values round."""
    plain = normalised(f"({text})")[1:-1].strip()
    units, rest = find_units(re.sub(r"^-|^in (?=\S*[\dm])|\bvol\b", "", plain).strip())
    if len(units) != 1 or rest or units[0].number == 0:
        raise unknown_unit(text)
    return replace(units[0].times(-1 if plain[0] == "-" else 1), text=text)


def unknown_unit(text: str) -> Invalid:
    return Invalid(f"the unit '{shorten(text)}' is not known; write one such as cm, mm/d, kPa, pF or %")


def show_duration(seconds: float) -> str:
    size, name = next((one for one in ((DAY, "d"), (3600, "h"), (60, "min")) if seconds >= one[0]), (1, "s"))
    return f"{seconds / size:.4g} {name}"


@functools.cache
def _word(word: str) -> tuple[str, float, Powers]:
    return next(
        (kind, size, powers)
        for kind, (sizes, powers) in _KINDS.items()
        for spelling, size in sizes.items()
        if re.fullmatch(spelling, word)
    )


def _scale(text: str) -> float:
    if text.startswith("1/"):
        return 1 / float(text[2:])
    return float(re.sub(r"^10(?: ?\^ ?|(?=-))", "1e", text))
