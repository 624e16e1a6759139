"""The wetting of each design through time, in one section."""

import base64
import math
from typing import Any

import numpy as np

from foamopt.arrays import Floats
from foamopt.report.scene import Scene
from foamopt.results.contents import Contents
from foamopt.results.flow import as_dates

_MOST_CELLS = 5_000
_STEPS, _OUTSIDE = 250, 255


def film_of(contents: Contents, scene: Scene) -> dict[str, Any] | None:
    """Of the likeliest load case. None unless fields were written through time."""
    load_case = scene.load_cases[0]
    solved = {"Reference": contents.reference, scene.bodies[-1].label: contents.flow}
    films = {label: one.states[load_case].frames for label, one in solved.items() if one}
    if min(map(len, films.values()), default=0) < 2 or len({len(frames) for frames in films.values()}) > 1:
        return None

    normal = scene.section_axis
    axes = [axis for axis in range(3) if axis != normal]
    most = max(scene.cells)
    while math.prod(shape := [min(scene.cells[axis], most) for axis in axes]) > _MOST_CELLS:
        most -= 1
    picks = [
        ((np.arange(n) + 0.5) * scene.cells[axis] / n).astype(int)
        for axis, n in zip(axes, shape, strict=True)
    ]
    layer = int((scene.focus[normal] + 0.5) * scene.cells[normal] / scene.shape[normal])

    def encoded(label: str) -> str:
        frames: Floats = np.array(
            [np.moveaxis(values, normal, 0)[layer][np.ix_(*picks)].T for _, values in films[label]],
            np.float64,
        )
        steps = np.where(np.isnan(frames), _OUTSIDE, np.rint(frames.clip(0, 1) * _STEPS))
        return base64.b64encode(steps.astype("u1").tobytes()).decode()

    times = [time for time, _ in next(iter(films.values()))]
    captions = [f"{time:.4g} {contents.record.time}" for time in times]
    if (flow := next(filter(None, solved.values())).flows[load_case]).dates is not None:
        captions = [text[:16] for text in as_dates(np.interp(times, flow.times, flow.dates))]
    record = contents.record
    return {
        "labels": list(films),
        "frames": list(map(encoded, films)),
        "captions": captions,
        "axes": axes,
        "lines": [
            np.linspace(record.low[a], record.high[a], n + 1).tolist()
            for a, n in zip(axes, shape, strict=True)
        ],
        "steps": _STEPS,
    }
