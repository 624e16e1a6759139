"""The summary's `worst`, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

Parameters = Mapping[str, Mapping[str, float]]


def changes_in_words(factors: Mapping[str, float]) -> str:
    words = (f"{name} {100 * (factor - 1):+.3g}%" for name, factor in factors.items() if factor != 1)
    return ", ".join(words) or "the nominal values"


def corner_in_words(parameters: Parameters, nominal: Parameters) -> str:
    return changes_in_words(
        {
            f"{material}.{name}": value / nominal[material][name]
            for material, own in parameters.items()
            for name, value in own.items()
        }
    )


def describe_worst(worst: Mapping[str, Any]) -> Iterator[str]:
    gain = "" if worst["gain"] is None else f"; gain {100 * worst['gain']:.4g}%"
    figures = ", ".join(f"{design} {worst[design]:.6g}" for design in ("reference", "discrete"))
    yield f"At the worst corner of each: {figures}{gain}"
    nominal = worst["nominalParameters"]
    yield f"The discrete design's worst corner: {corner_in_words(worst['parameters'], nominal)}"
    for name, one in worst["constraints"].items():
        yield f"At its worst, {name} is {one['discrete']:.6g}: {corner_in_words(one['parameters'], nominal)}"
