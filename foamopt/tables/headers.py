"""What a column's header says of its numbers.

A word that could change their meaning is understood, or else it is a doubt. A doubt refuses the column,
unless the entry `unit` settles it. Other words are the column's name.
"""

from __future__ import annotations

import functools
import math
import re
from dataclasses import dataclass, replace

from foamopt.reading.problems import Invalid
from foamopt.tables.quantities import EVAPORATION, RAIN, Quantity
from foamopt.tables.units import DAY, FRACTIONS, Unit, find_units, normalised, read_unit, unknown_unit

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_LOGARITHM = re.compile(r"\b(?:(?P<ten>log ?10|lg)|(?P<natural>ln|log ?e\b)|log(?:arithm\w*)?)(?=[hk]?\b)")
_CUMULATIVE = re.compile(
    r"\b(a?c?cum(ul\w*)?|acc|cumsum|cum(?=rain|prec)\w+|a?[ck]umul\w*|running|summenlinie|counter"
    r"|ytd|to date|since|so far)\b|\u03c3"
)
_PERIODS = {"hourly": 3600, "daily": DAY, "weekly": 7 * DAY, "monthly": 30.4 * DAY, "yearly": 365 * DAY}
_MULTIPLIER = re.compile(r"[x*/] ?10+\b|\b10+ ?[x*]|\^|\b0?\.0*1\b|\de[-+]?\d|\b10-\d|\b(scaled|sqrt)\b|√")
# Units that are not converted.
_FOREIGN = re.compile(r"\b(millipascal|nm|gal(lons?)?|oz|lbs?|tips|counts|mv|volts?|mj|w/|points)\b")
# These are also names or plain words, and count only where no other unit is named.
_WEAK = re.compile(r"[a-z]|in|psi|std|ms|cb|dag|tag|mins?|(day|hour|week|month|year)s?|fraction")
_SYMBOLS = {"percent": "%", "pa": "Pa", "hpa": "hPa", "kpa": "kPa", "mpa": "MPa"}
_BESIDE_A_UNIT = re.compile(
    r"\b(in|units?|of|by|vol\w*|water|total|sum|pf|head|suction|tension|dec|decimal|elapsed|(tenth|hundredth|thousandth)s?)\b|^-|[:,]"
)


@dataclass(frozen=True)
class Header:
    """A header's parts, before it is known what the column is wanted for."""

    words: str  # without the units, the brackets and a logarithm
    units: tuple[Unit, ...]  # outside brackets
    bracketed: tuple[Unit, ...]
    remarks: tuple[str, ...]  # brackets without a unit
    unread: tuple[str, ...]  # a unit beside words that are not understood
    base: float | None  # of a logarithm; NaN if that is not named

    def has(self, pattern: str | re.Pattern[str]) -> bool:
        return re.search(pattern, " ".join([self.words, *self.remarks, *self.unread])) is not None

    def names(self, quantity: Quantity) -> bool:
        return re.search(quantity.names, self.words) is not None

    @property
    def is_cumulative(self) -> bool:
        """Whether it is a running total. "Daily accumulated rain" starts anew with each day."""
        return self.has(_CUMULATIVE) and self.period is None

    @property
    def sure_units(self) -> list[Unit]:
        return [*self.bracketed, *(one for one in self.units if not _WEAK.fullmatch(one.text))]

    @property
    def period(self) -> float | None:
        """The seconds over which each value is said to be summed, as in "daily" or "24 h"."""
        spans = [one.size for one in (*self.units, *self.bracketed) if one.kind == "time" and one.number]
        spans += [one.size for one in self.units if one.kind == "time" and self.has(r"\b(per|last)\b")]
        return next(iter(spans + [size for word, size in _PERIODS.items() if self.has(word)]), None)


@functools.lru_cache(maxsize=1000)
def read_header(label: str) -> Header:
    text, base = normalised(label), None
    if logarithm := _LOGARITHM.search(text):
        base = 10 if logarithm["ten"] else math.e if logarithm["natural"] else math.nan
        # In log10(h), the brackets hold the name.
        text = re.sub(r"^ ?\(([^()]*)\)", r" \1", text[logarithm.end() :])
        text = f"{logarithm.string[: logarithm.start()]} {text}".strip()
    bracketed, remarks, unread = [], [], []
    for inside in map(str.strip, _BRACKETS.findall(text)):
        units, rest = _units_in(inside)
        if not units:
            remarks += [inside] if inside else []
        elif _CUMULATIVE.sub("", _BESIDE_A_UNIT.sub("", rest)).strip():
            unread.append(inside)
        else:
            bracketed += [unit.times(-1) if inside[0] == "-" else unit for unit in units]
            remarks += [rest] if rest.strip("-") else []
    outside = _BRACKETS.sub(" ", text).strip()
    units, words = _units_in(outside)
    if (
        units
        and re.search(rf"\b{re.escape(units[-1].text)}(?: ?/| per )", outside)
        and units[-1].kind != "time"
    ):
        unread.append(outside[outside.rindex(units.pop().text) :])
    # A weak unit that leads is the name as well, as h is for the head.
    if units and _WEAK.fullmatch(units[0].text) and re.match(rf"[-|]?{units[0].text}\b", outside):
        words = f"{outside[0] if outside[0] == '-' else ''}{units[0].text} {words.lstrip('-|')}"
    words = re.sub(r"^(theta|θ) *$", lambda name: outside if outside[-2:] in (" g", " m") else name[0], words)
    return Header(words.strip(" /,:"), tuple(units), tuple(bracketed), tuple(remarks), tuple(unread), base)


def bare_name(label: str) -> str:
    """Return a label without its brackets."""
    return _BRACKETS.sub("", label).strip()


def is_unit(cell: str) -> bool:
    """Tell whether a cell holds a unit and no name, as in a row of units."""
    header = read_header(f"({cell.strip('()[]')})")
    return bool(header.bracketed or header.has("^pf$")) and not header.unread


def unit_for(header: Header, quantity: Quantity, *, per_row: bool) -> Unit | None:
    """Return the unit that the header names, if any. Raises Invalid with the doubt.

    With `per_row`, a depth will do for a rate.
    """

    def fitting(units: list[Unit]) -> list[Unit]:
        return [one for one in units if fits(one, quantity, per_row=per_row)]

    for text in header.unread:
        raise unknown_unit(text)
    if found := _MULTIPLIER.search(text := " ".join([header.words, *header.remarks])) or _FOREIGN.search(
        text
    ):
        raise Invalid(f"'{found[0]}' may be a scale or a unit that is not known; name one plain unit")
    if not quantity.is_local and (found := re.search(r"\b10+\b", header.words)):
        raise Invalid(f"'{found[0]}' may be a scale; name one plain unit")

    sure = [one for one in header.sure_units if not _is_aside(one, header, quantity)]
    if quantity.name == "head" and header.has(r"\bpf\b"):
        return fitting(sure)[0] if header.base and fitting(sure) else read_unit("cm")
    shares = [share for word, share in FRACTIONS.items() if header.has(word)]
    if not (candidates := fitting(sure) or sure or fitting(_weak_units(header, quantity))):
        for remark in header.remarks:
            if not re.fullmatch(r"vol\w*|\d\d?|utc|gmt", remark) and not _CUMULATIVE.search(remark):
                raise unknown_unit(remark)
        if shares:
            raise Invalid("it has a scale, but no unit; name both")
        return None
    unit = candidates[-1]
    for other in (one for one in candidates if one.powers != unit.powers or one.to(unit) != 1):
        raise Invalid(f"it names both {other.text} and {unit.text}; keep one")
    if unit.number is not None and not _is_scale(unit, header, quantity):
        raise Invalid(f"the number in '{unit.text}' may be a scale or a name; name one plain unit")
    if shares and unit.number not in (None, *shares):
        raise Invalid("it has two scales; keep one")
    return unit.times(shares[0]) if shares and unit.number is None else unit


def fits(unit: Unit, quantity: Quantity, *, per_row: bool = False) -> bool:
    """Tell whether values in this unit can be converted to the quantity."""
    if unit.kind == "pressure":
        return quantity.name == "head"
    return unit.powers == quantity.powers or (per_row and (unit.powers, quantity.powers) == ((1, 0), (1, -1)))


def _units_in(text: str) -> tuple[list[Unit], str]:
    """Find the units, with "in" as the preposition where a unit follows that does not divide inches."""
    is_of_water = re.search(f"{RAIN.names}|{EVAPORATION.names}|^in ", text)
    following = "(?![hd] ?(-1)?$|hr|hour|day)" if is_of_water else ""
    units, rest = find_units(re.sub(rf"\bin (?=[a-z\d.]){following}(?!per |tot\b|sum\b|total\b)", "", text))
    return [replace(one, text=_SYMBOLS.get(one.text, one.text)) for one in units], rest


def _is_aside(unit: Unit, header: Header, quantity: Quantity) -> bool:
    """Tell whether a unit belongs to a remark, such as the depth of a sensor or the span of a sum."""
    if unit.text == "h":  # as in K(h)
        return quantity.is_local
    if unit.number is None:
        return (
            unit.text == "fraction"
            and quantity.powers != (0, 0)
            and len(header.units) + bool(header.base) > 0
        )
    if unit.kind == "time":
        return quantity.name != "time"
    has_other = any(one.number is None for one in header.sure_units)
    if quantity.is_local:
        is_length = unit.kind == "length" and unit.powers == (1, 0)
        return (
            has_other
            or (quantity.name != "head" and unit.powers == (1, 0))
            or (is_length and unit.number >= 1)
        )
    return has_other and unit.number >= 1


def _is_scale(unit: Unit, header: Header, quantity: Quantity) -> bool:
    number = unit.number or math.inf
    if unit in header.bracketed:
        return number < 1 or (number < math.inf and (unit.kind, unit.powers) != ("length", (1, 0)))
    is_decimal = number < 1 and math.isclose(math.log10(number), round(math.log10(number)))
    return is_decimal and not (quantity.is_local and unit.powers == (1, 0))


def _weak_units(header: Header, quantity: Quantity) -> list[Unit]:
    """Return those of the weak units that are neither the column's name nor a plain word."""
    is_weather = header.names(RAIN) or header.names(EVAPORATION)
    return [
        unit
        for unit in header.units
        if _WEAK.fullmatch(unit.text)
        and unit.text not in ("a", "j")
        and (unit.text != "in" or is_weather)
        and (header.words.lstrip("-").partition(" ")[0] != unit.text or unit.kind == "time")
    ]
