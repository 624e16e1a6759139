"""The colours and the number format that the page and the pictures share."""

import colorsys

import numpy as np

from foamopt.arrays import Floats

INK, MUTED, RULE, BAND = "#1c2530", "#64707d", "#e3e7eb", "#f4f6f8"
REFERENCE = "#8a949e"
# Okabe and Ito's colours, then Paul Tol's: the colour-blind can tell them apart.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255")
# From dry to saturated, ever darker.
WETNESS = ("#eeebe0", "#bfe0d2", "#7cc6c6", "#3a9bc1", "#2262a8", "#13286b")
LIGHT = (0.78, 0.91, 1.0)  # on a face across each axis

_BULK = "#dccca2"
_MATERIALS = (SERIES[1], SERIES[0], *SERIES[2:])
_GOLDEN_RATIO = 0.618034
ACCOUNTS = {
    "inflow": "Net inflow through",
    "runOff": "Run-off from",
    "ponded": "Pond on",
    "drained": "Drained by",
    "rootUptake": "Root uptake",
    "gel": "Held by the gel",
}


def material_colours(layout: Floats) -> list[str]:
    """The material that fills most of the layout is quiet, so that the others stand out in it."""
    count = layout.shape[-1]
    colours = [*_MATERIALS, *map(_further_colour, range(count - len(_MATERIALS)))][: count - 1]
    colours.insert(int(layout.sum(axis=(0, 1, 2)).argmax()), _BULK)
    return colours


def _further_colour(index: int) -> str:
    channels = colorsys.hls_to_rgb(index * _GOLDEN_RATIO % 1, (0.35, 0.55, 0.75)[index % 3], 0.5)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def figure(value: float, digits: int = 4) -> str:
    """A number for people: a few digits, and an exponent only for the very small and the very large."""
    if value and not 1e-3 <= abs(value) < 1e7:
        return f"{value:.{digits - 1}e}".replace("-", "\N{MINUS SIGN}")
    text = np.format_float_positional(value + 0.0, digits, unique=False, fractional=False, trim="-")
    return text.replace("-", "\N{MINUS SIGN}")
