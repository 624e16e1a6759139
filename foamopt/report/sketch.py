"""A chart of plain lines as a PNG. Importing matplotlib takes longer than a small solve."""

import importlib.util
import io
import math
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from foamopt.arrays import Floats
from foamopt.report.lines import Chart
from foamopt.report.style import BAND, INK, MUTED, RULE

_FINE = 2  # it is drawn this much larger, which smooths the lines
_WIDTH, _HEIGHT = 832 * _FINE, 540 * _FINE
_LEFT, _TOP, _RIGHT, _BOTTOM = 124 * _FINE, 58 * _FINE, 800 * _FINE, 462 * _FINE
_MOST_IN_LEGEND = 8


def sketch(chart: Chart) -> bytes:
    picture = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
    pen, font, gap = ImageDraw.Draw(picture), _font(17 * _FINE), 10 * _FINE
    xs, ys = (np.concatenate([getattr(line, axis) for line in chart.lines]) for axis in "xy")
    x_range, y_range = _range(xs, 0), _range(ys, 0.09)

    def across(x: Floats | float) -> Floats:
        return np.asarray(np.interp(x, x_range, (_LEFT, _RIGHT)))

    def down(y: Floats | float) -> Floats:
        return np.asarray(np.interp(y, y_range, (_BOTTOM, _TOP)))

    for index, (name, start, end) in enumerate(chart.bands):
        left, right = float(across(start)), float(across(end))
        pen.rectangle((left, _TOP, right, _BOTTOM), "white" if index % 2 else BAND)
        if font.getlength(name) < right - left:
            pen.text(((left + right) / 2, _TOP + gap / 2), name, MUTED, font, "ma")
    for tick in _ticks(*y_range):
        pen.line((_LEFT, y := float(down(tick)), _RIGHT, y), RULE, _FINE)
        pen.text((_LEFT - gap, y), f"{tick:.7g}", MUTED, font, "rm")
    for tick in _ticks(*x_range):
        pen.line((x := float(across(tick)), _BOTTOM, x, _BOTTOM + gap / 2), MUTED, _FINE)
        pen.text((x, _BOTTOM + gap), f"{tick:.7g}", MUTED, font, "ma")
    pen.line((_LEFT, _TOP, _LEFT, _BOTTOM, _RIGHT, _BOTTOM), MUTED, _FINE)
    pen.text((_LEFT, _TOP - 1.5 * gap), f"{chart.title}: {chart.y_label}", INK, _font(21 * _FINE), "ls")
    pen.text(((_LEFT + _RIGHT) / 2, _BOTTOM + 4 * gap), chart.x_label, MUTED, font, "ma")

    for line in chart.lines:
        pen.line(np.column_stack([across(line.x), down(line.y)]).ravel().tolist(), line.colour, 3 * _FINE)
    for index, line in enumerate(reversed(chart.lines[:_MOST_IN_LEGEND])):
        pen.text((_RIGHT - gap, _BOTTOM - gap * (1 + 2.4 * index)), line.label, line.colour, font, "rs")

    buffer = io.BytesIO()
    picture.reduce(_FINE).save(buffer, "png", compress_level=1)
    return buffer.getvalue()


def _font(size: int) -> ImageFont.FreeTypeFont:
    """That of the other pictures."""
    package = importlib.util.find_spec("matplotlib")
    assert package and package.origin
    return ImageFont.truetype(str(Path(package.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"), size)


def _range(values: Floats, margin: float) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    room = margin * (high - low) if high - low > 1e-5 * abs(high) else 1e-3 * abs(high) or 1
    return low - room, high + room


def _ticks(low: float, high: float) -> list[float]:
    decade = 10 ** math.floor(math.log10((high - low) / 7))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= (high - low) / 7)
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]
