"""The generated mesh as lines along each axis, and which of its cells a box selects."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise, product

from foamopt.case.model import Box, Domain
from foamopt.reading import limits
from foamopt.reading.problems import Invalid

Span = tuple[int, int]  # the first cell, and the one after the last
Block = tuple[Span, ...]


class Grid:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.lines = [mesh_lines(domain, axis) for axis in range(3)]
        self.centres = [[(a + b) / 2 for a, b in pairwise(lines)] for lines in self.lines]
        self.counts = [len(centres) for centres in self.centres]
        self.whole: Block = tuple((0, count) for count in self.counts)

    def select(self, box: Box) -> Block:
        """The cells whose centres lie in the box, or on it."""
        spans = []
        for centres, lines, low, high in zip(self.centres, self.lines, box.min, box.max, strict=True):
            slack = 1e-10 * (lines[-1] - lines[0])
            spans.append((bisect_left(centres, low - slack), bisect_right(centres, high + slack)))
        return tuple(spans)

    def box(self, block: Block) -> Box:
        (x, y, z), (i, j, k) = self.lines, block
        return Box((x[i[0]], y[j[0]], z[k[0]]), (x[i[1]], y[j[1]], z[k[1]]))

    def is_on_line(self, axis: int, index: int, position: float) -> bool:
        """Whether the position is that line's, but for rounding to a few digits."""
        lines = self.lines[axis]
        cell = min(index, self.counts[axis] - 1)
        return abs(position - lines[index]) <= 1e-3 * (lines[cell + 1] - lines[cell])

    def fits(self, block: Block, box: Box) -> bool:
        """Whether the part of the box inside the domain ends on cell faces."""
        return all(
            self.is_on_line(axis, index, min(max(position, lines[0]), lines[-1]))
            for axis, (span, lines) in enumerate(zip(block, self.lines, strict=True))
            if span[0] < span[1]
            for index, position in zip(span, (box.min[axis], box.max[axis]), strict=True)
        )

    def mirror(self, block: Block, axis: int) -> Block:
        count, (start, end) = self.counts[axis], block[axis]
        return (*block[:axis], (count - end, count - start), *block[axis + 1 :])


def mesh_lines(domain: Domain, axis: int) -> list[float]:
    low, high, layers = domain.box.min[axis], domain.box.max[axis], domain.cells[axis]
    shares = (layer + cell / n for layer, n in enumerate(domain.mesh_cells[axis]) for cell in range(n))
    return [low + (high - low) * share / layers for share in shares] + [high]


class Painting:
    """Blocks laid over one another, the later on top.

    A set of cells is an integer with a bit for each piece into which the edges of the blocks, and of their
    mirror images, cut the grid. So the cost does not grow with the mesh. A flat block is a set of faces.
    """

    def __init__(self, grid: Grid, blocks: Sequence[Block]) -> None:
        self.grid, self.blocks = grid, blocks
        self.edges = []
        for axis in range(3):
            images = [grid.mirror(block, axis) for block in blocks if axis in grid.domain.symmetry]
            self.edges.append(sorted({edge for block in [*blocks, *images] for edge in block[axis]}))
        if math.prod(map(len, self.edges)) * len(blocks) > limits.BOX_PIECES:
            raise Invalid("so many boxes with different edges are past the limit; use fewer, or cell zones")
        self.visible = self._paint(blocks)

    def mirrored(self, axis: int) -> list[int]:
        """The mirror image of what is visible of each block."""
        return self._paint([self.grid.mirror(block, axis) for block in self.blocks])

    def share(self, cells: int) -> float:
        """The part of the domain's volume that these cells fill."""
        widths = [
            [(lines[b] - lines[a]) / (lines[-1] - lines[0]) for a, b in pairwise(edges)] + [0.0]
            for lines, edges in zip(self.grid.lines, self.edges, strict=True)
        ]
        pieces = zip(reversed(f"{cells:b}"), product(*widths), strict=False)
        return math.fsum(math.prod(sides) for bit, sides in pieces if bit == "1")

    def _paint(self, blocks: Sequence[Block]) -> list[int]:
        visible, covered = [], 0
        for block in reversed(blocks):
            cells = self._cells(block)
            visible.append(cells & ~covered)
            covered |= cells
        return visible[::-1]

    def _cells(self, block: Block) -> int:
        cells, stride = 1, 1
        for edges, (start, end) in zip(self.edges[::-1], block[::-1], strict=True):
            first, after = bisect_left(edges, start), bisect_left(edges, end)
            # Faces take the bit of the line that they lie on.
            count, done = max(after - first, 1), 1
            while done < count:
                more = min(done, count - done)
                cells |= cells << (more * stride)
                done += more
            cells <<= first * stride
            stride *= len(edges)
        return cells
