"""The wetting of each design through time, in one section."""

import math
from typing import Any

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.report.scene import Scene
from foamopt.report.scene_data import encoded
from foamopt.results.contents import Contents
from foamopt.results.flow import as_dates

_MOST_CELLS = 5_000
_STEPS, OUTSIDE = 250, 255


def film_of(contents: Contents, scene: Scene) -> dict[str, Any] | None:
    """Of the likeliest load case. None unless fields were written through time."""
    load_case = scene.load_cases[0]
    solved = {"Reference": contents.reference, scene.bodies[-1].label: contents.flow}
    states = {label: one.states[load_case] for label, one in solved.items() if one}
    mesh = contents.mesh
    films = {
        label: (mesh.state(one, contents.record) if mesh else one).frames for label, one in states.items()
    }
    if min(map(len, films.values()), default=0) < 2 or len({len(frames) for frames in films.values()}) > 1:
        return None

    normal = scene.section_axis
    layer = int((scene.focus[normal] + 0.5) * scene.cells[normal] / scene.shape[normal])
    cut, lines = ((scene.section.labels,), []) if scene.mesh else section_of_grid(contents, scene, layer)

    def reel(label: str) -> str:
        frames: Floats = np.array([values[cut] for _, values in films[label]], np.float64)
        return encoded(np.where(np.isnan(frames), OUTSIDE, np.rint(frames.clip(0, 1) * _STEPS)), "u1")

    times = [time for time, _ in next(iter(films.values()))]
    captions = [f"{time:.4g} {contents.record.time}" for time in times]
    if (flow := next(filter(None, solved.values())).flows[load_case]).dates is not None:
        captions = [text[:16] for text in as_dates(np.interp(times, flow.times, flow.dates))]
    return {
        "labels": list(films),
        "frames": list(map(reel, films)),
        "captions": captions,
        "normal": normal,
        "lines": lines,
        "steps": _STEPS,
    }


def section_of_grid(
    contents: Contents, scene: Scene, layer: int
) -> tuple[tuple[Indices, ...], list[list[float]]]:
    """Return an index that samples the section row by row, and the faces of its columns and rows."""
    normal, record = scene.section_axis, contents.record
    axes = [axis for axis in range(3) if axis != normal]
    most = max(scene.cells)
    while math.prod(shape := [min(scene.cells[axis], most) for axis in axes]) > _MOST_CELLS:
        most -= 1
    counts = dict(zip(axes, shape, strict=True))
    cut = np.meshgrid(
        *(((np.arange(n) + 0.5) * scene.cells[a] / n).astype(np.intp) for a, n in counts.items())
    )
    lines = [np.linspace(record.low[a], record.high[a], n + 1).tolist() for a, n in counts.items()]
    return (*cut[:normal], np.array(layer), *cut[normal:]), lines
