"""Checks a value's dimensions, such as [0 1 -1 0 0 0 0] or [cm/s], against the case's units."""

from __future__ import annotations

import math
import re

from foamopt.case.model import METRES, SECONDS, Units
from foamopt.reading.problems import Invalid, shorten

Powers = tuple[int, int]  # of length and of time

NONE, LENGTH, TIME, PER_LENGTH, SPEED, VOLUME = (0, 0), (1, 0), (0, 1), (-1, 0), (1, -1), (3, 0)
FLOW_RATE = (3, -1)


def check_dimensions(text: str, expected: Powers, units: Units) -> None:
    """Nothing is converted: a value is in the case's units, or it is refused."""
    powers, size = _read(text)
    wanted = _unit_name(expected, units)
    if powers != expected:
        raise Invalid(f"[{shorten(text)}] are the wrong dimensions; remove them or write [{wanted}]")
    factor = size / (units.metres ** expected[0] * units.seconds ** expected[1])
    if not math.isclose(factor, 1):
        meaning = f", which means {_unit_name(expected, Units())}," if _are_exponents(text) else ""
        raise Invalid(
            f"[{text}]{meaning} contradicts units, by which this value is in {wanted}; "
            f"remove the brackets, and multiply the value by {factor:g} if it is not in {wanted} yet"
        )


def _are_exponents(text: str) -> bool:
    return re.fullmatch(r"(?:[-+]?[0-9](?:\.0*)?(?:\s+|$)){5,7}", text) is not None


def _read(text: str) -> tuple[Powers | None, float]:
    """The powers, if they are of length and time alone, and the unit's size in SI."""
    if _are_exponents(text):
        mass, metre, second, *others = (int(float(word)) for word in text.split())
        return None if mass or any(others) else (metre, second), 1.0
    factor = re.compile(r"\s*([*/]?)\s*(?:1|-|([a-z]+)\^?(-?[0-9])?)\s*")
    length, time, size = 0, 0, 1.0
    if len(text) > 20 or factor.sub("", text):
        return None, size
    for operator, unit, exponent in factor.findall(text):
        power = int(exponent or 1) * (-1 if operator == "/" else 1)
        if unit in METRES:
            length, size = length + power, size * METRES[unit] ** power
        elif unit in SECONDS:
            time, size = time + power, size * SECONDS[unit] ** power
        elif unit:
            return None, size
    return (length, time), size


def _unit_name(powers: Powers, units: Units) -> str:
    length, time = units.length, units.time
    names = {LENGTH: length, TIME: time, PER_LENGTH: f"1/{length}", SPEED: f"{length}/{time}"}
    return {**names, VOLUME: f"{length}^3", FLOW_RATE: f"{length}^3/{time}"}.get(powers, "-")
