"""The design through a run's accepted iterations, in one section."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.report.film import OUTSIDE, section_of_grid
from foamopt.report.scene import Scene
from foamopt.report.scene_data import encoded
from foamopt.report.style import figure
from foamopt.results.contents import Contents
from foamopt.results.design_history import DesignHistory, thinned

_MOST_VALUES = 400_000  # over all the frames, which keeps the page small
_STEPS = (50, 20, 10, 5, 4, 2, 1)  # of a share; the finest is taken whose mixtures a byte can count


def design_film_of(contents: Contents, scene: Scene) -> dict[str, Any] | None:
    """Return the frames as indices into a palette of mixtures, or None if no two designs were kept."""
    history, mesh, normal = DesignHistory(contents.folder), contents.mesh, scene.section_axis
    if len(numbers := list(rows := contents.kept_iterations())) < 2:
        return None

    if mesh:
        layer, lines = scene.focus[normal], list[list[float]]()
        cut: tuple[Indices, ...] = (scene.section.labels,)
        position, inside = scene.lines[normal][layer : layer + 2].mean(), np.full(cut[0].shape, True)
    else:
        layer = _most_changed(history[numbers[0]], history[numbers[-1]], normal)
        cut, lines = section_of_grid(contents, scene, layer)
        position, inside = contents.lines(scene.cells)[normal][layer : layer + 2].mean(), contents.inside[cut]
    numbers = thinned(numbers, _MOST_VALUES // max(inside.size, 1))
    shares = np.array([(mesh.densities(history[n]) if mesh else history[n])[cut] for n in numbers])
    mixtures, frames = _palette(shares)

    def caption(row: dict[str, str]) -> str:
        objective = f"{figure(float(row['objective']))} {contents.record.unit_of()}".rstrip()
        return f"Iteration {row['iteration']}, {row['stage']}: {objective}"

    return {
        "iterations": numbers,
        "captions": [caption(rows[number]) for number in numbers],
        "frames": encoded(np.where(inside, frames, OUTSIDE), "u1"),
        "colours": [_blend(mixture, scene.colours) for mixture in mixtures],
        "labels": [_in_words(mixture, contents.record.materials) for mixture in mixtures],
        "steps": OUTSIDE - 1,
        "normal": normal,
        "position": f"{'xyz'[normal]} = {figure(position)} {contents.record.length}",
        "lines": lines,
    }


def _most_changed(first: Floats, last: Floats, normal: int) -> int:
    return int(np.abs(last - first).sum(axis=tuple({0, 1, 2, 3} - {normal})).argmax())


def _palette(shares: Floats) -> tuple[Floats, Indices]:
    """Return the mixtures that occur, and for each cell the index of its own."""
    for steps in _STEPS:
        counts = np.diff(np.rint(shares.cumsum(axis=-1) * steps), prepend=0).astype(np.uint8, order="C")
        as_one = counts.reshape(-1, shares.shape[-1]).view(f"V{shares.shape[-1]}").ravel()
        _, first, indices = np.unique(as_one, return_index=True, return_inverse=True)
        if len(first) < OUTSIDE:
            break
    return counts.reshape(-1, shares.shape[-1])[first] / steps, indices.reshape(shares.shape[:-1])


def _blend(mixture: Floats, colours: Sequence[str]) -> str:
    channels = np.array([list(bytes.fromhex(colour[1:7])) for colour in colours])
    return f"#{np.rint(mixture @ channels).astype(np.uint8).tobytes().hex()}"


def _in_words(mixture: Floats, materials: Sequence[str]) -> str:
    parts = zip(mixture, materials, strict=True)
    return ", ".join(name if share == 1 else f"{share:.0%} {name}" for share, name in parts if share)
