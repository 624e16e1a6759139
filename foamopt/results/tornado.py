"""How the gain moves when one material parameter is off, as verify.json holds it, and in words."""

from collections.abc import Iterator
from typing import TypedDict

SHARE = 0.2  # by which each parameter is off


class Swing(TypedDict):
    """Both designs with one parameter off to one side. If a solve failed, only `error` follows the factor."""

    factor: float
    reference: float | None
    discrete: float | None
    gain: float | None
    breaks: list[str]  # the bounds that hold with the nominal values, and not here
    error: str | None


class Bar(TypedDict):
    parameter: str  # "<material>.<name>"
    swings: list[Swing]  # low, and then high; a side on which no material is possible is left out
    cliff: bool


class Tornado(TypedDict):
    gain: float  # with the nominal values
    relative: bool  # gains are shares of the reference; else they are amounts
    bars: list[Bar]  # the longest first


def lowest(swings: list[Swing]) -> Swing | None:
    return min(
        (one for one in swings if one["gain"] is not None), key=lambda one: one["gain"] or 0, default=None
    )


def show_gain(tornado: Tornado, gain: float | None, unit: str) -> str:
    if gain is None:
        return "not solved"
    return f"{100 * gain:.1f}%" if tornado["relative"] else f"{gain:.4g} {unit}".rstrip()


def show_change(swing: Swing) -> str:
    return f"{100 * abs(swing['factor'] - 1):.3g}% {'low' if swing['factor'] < 1 else 'high'}"


def cliffs(tornado: Tornado, unit: str) -> Iterator[str]:
    for bar in tornado["bars"]:
        if bar["cliff"] and (swing := lowest(bar["swings"])):
            before, after = (show_gain(tornado, gain, unit) for gain in (tornado["gain"], swing["gain"]))
            yield (
                f"There is a cliff in {bar['parameter']}: if it is {show_change(swing)}, the gain falls from "
                f"{before} to {after}. Unless you are sure of it, optimise with it among the tolerances."
            )


def describe_tornado(tornado: Tornado, unit: str) -> Iterator[str]:
    """Yield the range of the gain, the cliffs, the bounds that break and what could not be solved."""
    swings = [(bar["parameter"], swing) for bar in tornado["bars"] for swing in bar["swings"]]
    if gains := [swing["gain"] for _, swing in swings if swing["gain"] is not None]:
        low, high = (show_gain(tornado, gain, unit) for gain in (min(gains), max(gains)))
        yield f"With one material parameter {SHARE:.0%} off, the gain lies between {low} and {high}."
    yield from cliffs(tornado, unit)
    for name in dict.fromkeys(name for _, swing in swings for name in swing["breaks"]):
        causes = [f"{parameter} is {show_change(one)}" for parameter, one in swings if name in one["breaks"]]
        yield f"{name} is broken if {', or '.join(causes)}."
    for parameter, swing in swings:
        if swing["error"]:
            yield f"Not solved ({parameter} {show_change(swing)}): {swing['error']}"
