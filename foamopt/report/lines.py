"""A line chart as plain data. A value that is not a number leaves a gap in its line."""

from dataclasses import dataclass, field
from typing import Literal

from foamopt.arrays import Floats

MOST_BANDS = 24


@dataclass(frozen=True, eq=False)
class Line:
    label: str
    x: Floats
    y: Floats
    colour: str
    style: Literal["solid", "dashed", "dots", "crosses"] = "solid"


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str
    y_label: str
    lines: list[Line]
    log_x: bool = False
    log_y: bool = False
    bands: list[tuple[str, float, float]] = field(default_factory=list)  # named stretches of x
    levels: dict[str, float] = field(default_factory=dict)  # named values of y
