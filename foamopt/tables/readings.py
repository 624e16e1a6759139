"""Each series as it was understood, for the log and the report."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate, pairwise

from foamopt.tables.columns import Column
from foamopt.tables.dates import show_date

_BARS, _BARS_IN_THE_LOG = 120, 40
_BLOCKS = "▁▂▃▄▅▆▇█"


@dataclass(frozen=True)
class Reading:
    file: str
    column: str
    understood: str  # its unit, and what a row stands for
    total: str  # or the range, of what has no total
    start: str
    end: str
    bars: list[float]  # its means over equal times
    unit: str  # of the bars

    def __str__(self) -> str:
        step = _BARS // _BARS_IN_THE_LOG
        sums = [sum(self.bars[index : index + step]) for index in range(0, _BARS, step)]
        low = min(sums) if min(sums) < 0 else 0
        heights = [(one - low) / (max(sums) - low or 1) for one in sums]
        chart = "".join(_BLOCKS[min(int(7 * height + 0.999), 7)] for height in heights)
        return f"{self.total} from {self.start} to {self.end}, in column {self.column}  {chart}"


@dataclass
class Used:
    """The part of a column that the phases use, in the case's units. It grows as they follow each other."""

    column: Column
    rows: str  # what a row stands for
    edges: list[float]  # in seconds
    means: list[float]  # between them
    unit: str
    metres_a_second: float | None  # the size of that unit, if it is a rate
    time_unit: tuple[str, float] | None = None  # its name and seconds, unless the edges are dates

    def reading(self) -> Reading:
        start, end = self.edges[0], self.edges[-1]
        parts = (mean * (b - a) for mean, (a, b) in zip(self.means, pairwise(self.edges), strict=True))
        sums = [0.0, *accumulate(parts)]

        def sum_until(time: float) -> float:
            index = min(bisect_right(self.edges, time), len(self.means)) - 1
            return sums[index] + self.means[index] * (time - self.edges[index])

        width = (end - start) / _BARS
        marks = [sum_until(start + width * index) for index in range(_BARS + 1)]
        name = self.column.quantity.name
        if self.metres_a_second:
            depth = 1000 * sums[-1] * self.metres_a_second
            total = f"{depth:.1f} mm of {name}" if abs(depth) >= 1 else f"{depth:.3g} mm of {name}"
        else:
            total = f"a mean {name} of {sums[-1] / (end - start):.4g} {self.unit}"
        return Reading(
            self.column.sheet.where.file,
            self.column.name,
            f"It {self.column.understood}. {self.rows}",
            total,
            self._moment(start),
            self._moment(end),
            [float(f"{(b - a) / width:.4g}") for a, b in pairwise(marks)],
            self.unit,
        )

    def _moment(self, seconds: float) -> str:
        return (
            f"{seconds / self.time_unit[1]:g} {self.time_unit[0]}" if self.time_unit else show_date(seconds)
        )


def readings_of(parts: list[Used]) -> list[Reading]:
    """Join the parts of a column that follow each other, and drop those that load cases repeat."""
    joined: list[Used] = []
    latest: dict[Column, Used] = {}
    for part in parts:
        last = latest.get(part.column)
        if last and not part.time_unit and abs(last.edges[-1] - part.edges[0]) < 1e-3:
            last.edges += part.edges[1:]
            last.means += part.means
        else:
            joined.append(part)
            latest[part.column] = part
    readings = [part.reading() for part in joined]
    return list({(one.file, str(one)): one for one in readings}.values())
