"""The condition on one patch in one phase."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from foamopt.case.dated import Calendar
from foamopt.case.formulas import check_formula
from foamopt.case.geometry import Surface
from foamopt.case.kinds import Context
from foamopt.case.model import Boundary, Series, Units
from foamopt.case.sections import Record
from foamopt.case.series import read_series
from foamopt.case.weather import read_weather
from foamopt.reading.problems import Invalid
from foamopt.tables.quantities import FLUX, HEAD

if TYPE_CHECKING:
    from foamopt.arrays import Floats

_DRIEST = -100.0  # m: the default of the weather's minHead


def read_boundary(
    patch: str, record: Record, calendar: Calendar, surface: Surface | None, context: Context
) -> Boundary:
    boundary = Boundary(patch, record["type"])
    if boundary.type in ("freeDrainage", "seepage", "closed"):
        return boundary
    if boundary.type == "dose":
        return replace(boundary, value=_pouring(record, calendar.duration), max_head=record["maxHead"])
    if record["type"] == "weather":
        driest = _DRIEST / (context.units or Units()).metres
        boundary = Boundary(patch, "flux", read_weather(record, calendar, context), area="plan")
        return _limited(boundary, record, driest if record["minHead"] is None else record["minHead"])
    quantity = FLUX if boundary.type == "flux" else HEAD
    boundary = replace(boundary, value=read_series(record, "value", quantity, calendar, context))
    if boundary.type == "waterLevel":
        return replace(boundary, above=record["above"])
    if boundary.type == "flux":
        return _limited(replace(boundary, area=record["area"]), record, record["minHead"])
    if record["profile"] is not None:
        check_formula(record, "profile", face_centres(patch, surface) if surface else None)
    elif record["value"] is None and record["file"] is None:
        raise Invalid("needs value, file or profile; add one")
    return replace(boundary, profile=record["profile"])


def _limited(boundary: Boundary, record: Record, low: float | None) -> Boundary:
    high = record["maxHead"]
    if low is not None and low > 0:
        message = f"{low:g} is out of range; a suction is a negative head, so write minHead {-low:g}"
        raise Invalid(message, record.at("minHead"))
    if low is not None and high is not None and low >= high:
        raise Invalid(f"{low:g} is out of range; it must be below maxHead, {high:g}", record.at("minHead"))
    return replace(boundary, min_head=low, max_head=high)


def _pouring(record: Record, duration: float) -> Series:
    time = record["volume"] / record["rate"]
    if duration == 0:
        raise Invalid("a dose has no steady state; give the phase a duration")
    if time > duration * (1 + 1e-12):
        message = f"the dose takes {time:g} to pour, but its phase lasts {duration:g}"
        raise Invalid(f"{message}; raise the rate or the duration", record.at("rate"))
    return Series((0.0, min(time, duration)), (record["rate"], 0.0), "step")


def face_centres(patch: str, surface: Surface) -> list[Floats]:
    """The coordinates of a patch's faces; of a large patch, of an even sample of them."""
    import numpy as np

    axes = []
    for (start, end), lines, centres in zip(
        surface.blocks[patch], surface.grid.lines, surface.grid.centres, strict=True
    ):
        chosen = np.unique(np.linspace(start, end - 1, 300).round().astype(int))
        axes.append([lines[start]] if start == end else [centres[index] for index in chosen])
    return [coordinates.ravel() for coordinates in np.meshgrid(*axes)]
