"""The unit in a column's label, and the conversion of its numbers."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from foamopt.reading.problems import Invalid, shorten

if TYPE_CHECKING:
    import pint

_LENGTH = r"(?:[mcdkµ]?m|(?:milli|centi)?met(?:er|re)s?|inch(?:es)?|ft)"
_TIME = r"(?:s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|weeks?|yrs?|years?)"
_PRESSURE = r"(?:[hkM]?Pa|[mc]?bar|pF|atm|[mc]?m ?(?:H2O|WS))"
_SPEED = rf"(?:0[.,]1 ?)?{_LENGTH}(?:(?:\s*/\s*|[\s_](?:per[\s_])?){_TIME}(?:\^?-1)?)?"
_AMOUNT = rf"m[lL]|{_LENGTH}\^?3|(?:vol\.?[- ]?)?%|pct|percent"
# Without brackets, only these are taken for a unit.
_BARE = re.compile(rf"(?i)(?:^|[\s_,/]+(?:in[\s_])?)(?P<unit>{_SPEED}|{_TIME}|{_PRESSURE}|{_AMOUNT})\s*$")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SPELLINGS = (
    (r"^(?:in|unit:?) (?=\S)", ""),
    (r"^(?:-|1|v/v|fraction)?$", "dimensionless"),
    (r"(?i)(?:vol\.?[- ]?)?(?:%|pct)(?: ?(?:vol\.?|v/v))?", "percent"),
    (r"(?<=m) ?(?:H2O|WS|wc|of water|water)\b", ""),
    (r"^0,", "0."),
    (r"_", " "),
    (r" per ", "/"),
    (rf"(?<=m) (?={_TIME}$)", "/"),
    (r"(?<=[a-z])\^?(-?[1-3])\b", r"**\1"),
    (r"\b(?:Tage?|dag|j)\b", "d"),
    (r"\bStd\b", "h"),
    (r"\bkpa\b", "kPa"),
    (r"\bhpa\b", "hPa"),
    (r"\b(?:MM|CM|DAYS?|HOURS?|MIN|SEC|HR)\b", lambda found: found[0].lower()),
)
_SAFE = re.compile(r"(?:[0-9]*\.?[0-9]+ ?)?(?:[ /*]*[A-Za-zµ]+(?:\*\*-?[1-3])?){1,4}")
_PLAIN = str.maketrans("²³¹⁻·μ", "231- µ")


@dataclass(frozen=True)
class Wanted:
    """The unit to convert to. A head is the length of a column of water."""

    unit: str
    is_head: bool = False


def unit_in(label: str) -> str | None:
    if brackets := _BRACKETED.findall(label):
        return str(brackets[-1].strip())
    found = _BARE.search(label.translate(_PLAIN))
    # A letter alone is a name, as h is for the head.
    return found["unit"] if found and (found.start() > 0 or len(found["unit"]) > 1 or label == "%") else None


def name_in(label: str) -> str:
    """Without its unit."""
    return (_BRACKETED.sub("", label) if _BRACKETED.search(label) else _BARE.sub("", label)).strip() or label


def is_unit(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(cell) or _BARE.match(f" {cell}".translate(_PLAIN)) or cell in ("", "-"))


def converted(values: Sequence[float], unit: str, wanted: Wanted) -> list[float]:
    """A pF gives a suction, which is positive. Raises Invalid."""
    if unit.lower() == "pf" and wanted.is_head:
        if (most := max(values)) > 8:
            raise Invalid(f"{most:g} cannot be a pF, which is at most about 7; correct the unit")
        return converted([10**value for value in values], "cm", wanted)
    if (scale := factor(unit, wanted)) is None:
        raise Invalid(
            f"the unit '{shorten(unit)}' has the wrong dimension, as it cannot be converted to "
            f"{wanted.unit or 'a fraction'}; correct it, or choose another column"
        )
    return [value * scale for value in values]


def factor(unit: str, wanted: Wanted) -> float | None:
    """None if the dimensions differ. Raises Invalid if the unit is not known."""
    if unit == wanted.unit:
        return 1.0  # and the registry need not be loaded
    given, target = _parse(unit), _parse(wanted.unit)
    if re.search(r"g\b", unit) and target.dimensionless:
        return None  # by weight
    water = _parse("kg/L")
    for quantity in (given, given / water, *([given / water / _parse("gravity")] if wanted.is_head else [])):
        if quantity.dimensionality == target.dimensionality:
            return float(f"{(quantity / target).to('dimensionless').magnitude:.14g}")
    return None


def _parse(unit: str) -> Any:
    import pint

    text = unit.translate(_PLAIN).strip()
    for pattern, plain in _SPELLINGS:
        text = re.sub(pattern, plain, text)
    try:
        if len(text) < 40 and _SAFE.fullmatch(text):
            return _registry().Quantity(_registry().parse_expression(text))
    except (pint.PintError, ValueError, TypeError, AssertionError, SyntaxError):
        pass
    raise Invalid(
        f"the unit '{shorten(unit)}' is not known; write one such as cm, mm/d, kPa, pF or %, or none"
    )


@functools.cache
def _registry() -> pint.UnitRegistry[float]:
    import pint

    return pint.UnitRegistry()
