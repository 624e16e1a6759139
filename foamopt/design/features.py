"""The minimum feature size of a discrete design: its measure, and rounding that keeps it.

A block is a cube whose side is the feature size, rounded up to whole cells; `blocks.py` says which cells
are thinner. A block may straddle a mirror plane. Fixed cells, and gaps between them that no block fits
into, are not judged.
"""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.design.blocks import OUTSIDE, judged_cells, too_thin, whole
from foamopt.design.canvas import Canvas
from foamopt.design.channels import Channel, channels_of
from foamopt.design.rounding import as_targets, cell_targets, one_hot
from foamopt.design.space import DesignSpace
from foamopt.design.variables import Variables


def block_cells(space: DesignSpace, feature_size: float) -> tuple[int, ...]:
    """The cells along each side of a block; no more than the domain has."""
    shape = space.unfold(space.volume).shape
    return tuple(
        min(max(math.ceil(feature_size / spacing - 1e-6), 1), cells)
        for spacing, cells in zip(space.spacing, shape, strict=True)
    )


def thin_cells(space: DesignSpace, discrete: Floats, feature_size: float) -> Mask:
    """Return the cells of the whole domain that belong to a feature or a neck below the size."""
    block, free = block_cells(space, feature_size), whole(space, ~space.fixed)
    labels = whole(space, np.where(space.volume > 0, discrete.argmax(-1), OUTSIDE))
    return judged_cells(free, block) & too_thin(labels, free, block)


def round_to_blocks(
    variables: Variables, preference: Floats, fractions: Mapping[int, float], feature_size: float
) -> Floats:
    """Return a one-hot design with no thin cell that follows `preference` (free cells, placed materials).

    It starts from one material everywhere and paints blocks, never one that would leave a thin cell:
    first those that raise the preference, then the cheapest that bring the volumes to `fractions`.
    If that cuts a channel, it starts again with the channel laid first. If it misses a volume, it starts
    from the other materials, and then paints for the volumes alone. They can stay inexact where they
    amount to only a few blocks.
    """
    space, limits = variables.space, as_targets(variables, fractions)
    block, mixed = block_cells(space, feature_size), variables.spread(preference)[..., : variables.placed]

    def painted(ground: int, follows: bool, channels: Sequence[Channel]) -> Canvas:
        canvas = Canvas(variables, preference, block, ground)
        for channel in channels:
            canvas.lay(channel, limits.high[channel.material])
        if follows:
            canvas.follow_preference()
        if fractions:
            canvas.meet_volumes(cell_targets(variables, fractions)[1], limits)
        return canvas

    designs: list[tuple[tuple[float, list[int], int], Indices]] = []
    grounds = np.argsort(-variables.weights @ preference, kind="stable").tolist()
    for follows, ground in itertools.product((True, False), grounds):
        canvases = [painted(ground, follows, [])]
        channels = channels_of(space, mixed, labels := canvases[0].design())
        if broken := [channel for channel in channels if not channel.is_whole(labels)]:
            canvases.append(painted(ground, follows, broken))
        for canvas in canvases:
            labels, excess = canvas.design(), round(float(limits.excess(canvas.counts())), 6)
            # Where one material's channel cuts another's, the scarcer material goes through.
            cuts = [sum(one.is_cut(labels) for one in channels if one.material == m) for m in grounds[::-1]]
            designs.append(((excess, cuts, sum(not one.is_whole(labels) for one in channels)), labels))
        (excess, *_), labels = min(designs, key=lambda design: design[0])
        if not excess:
            break
    return one_hot(labels, len(space.materials))
