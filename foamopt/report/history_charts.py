"""The charts of a run's history: the best design so far, and the mixed designs of each stage."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from foamopt.report.lines import MOST_BANDS, Chart, Line
from foamopt.report.style import SERIES
from foamopt.results.contents import Contents
from foamopt.results.history import read_history

Row = dict[str, str]

_GAP = (math.nan, math.nan)


def history_charts(contents: Contents, colours: Sequence[str]) -> Iterator[Chart]:
    """Rejected and failed trials are left out, as a single one can dwarf all progress."""
    if not (contents.is_run and (rows := read_history(contents.folder))):
        return
    record, objective = contents.record, contents.summary.get("objective", {})
    bands = next((one for one in (_bands(rows, _stage), _bands(rows, _start)) if len(one) <= MOST_BANDS), [])

    def chart(title: str, y_label: str, lines: list[Line], levels: dict[str, float]) -> Iterator[Chart]:
        if lines := [line for line in lines if len(line.x)]:
            yield Chart(title, "iteration", y_label, lines, bands=bands, levels=levels)

    y_label = ", ".join(filter(None, [record.objective, record.unit_of()]))
    levels = {name: value for name, value in objective.items() if name != "optimised"}
    if worst := contents.summary.get("worst"):  # the history is that of the corners
        levels = {name: worst[name] for name in levels}
    yield from chart("Best discrete design so far", y_label, [best := _best_so_far(rows)], levels)
    steps = _by_stage(rows, "objective", "objective", SERIES[0])
    yield from chart("Objective", y_label, [steps], {} if len(best.x) else levels)
    for constraint, group in groupby(record.bounds, lambda name: name.partition(".")[0]):
        names = list(group)
        lines = [_by_stage(rows, name, name, colour) for name, colour in zip(names, SERIES, strict=False)]
        unit = record.unit_of(constraint) or "cost"
        yield from chart(f"Constraint {constraint}", unit, lines, record.bounds[names[0]])
    lines = [
        _by_stage(rows, name, f"grayness.{name}", colour)
        for name, colour in zip(record.materials, colours, strict=True)
        if f"grayness.{name}" in rows[0]
    ]
    yield from chart("Grayness", "grayness (0 is discrete)", lines, {})


def _stage(row: Row) -> str:
    return row["stage"]


def _start(row: Row) -> str:
    return row["stage"].partition(":")[0]


def _is_discrete(row: Row) -> bool:
    return not any(float(value or 1) for column, value in row.items() if column.startswith("grayness."))


def _bands(rows: Sequence[Row], name_of: Callable[[Row], str]) -> list[tuple[str, float, float]]:
    parts = [(name, [int(row["iteration"]) for row in group]) for name, group in groupby(rows, name_of)]
    return [(name, numbers[0] - 0.5, numbers[-1] + 0.5) for name, numbers in parts]


def _by_stage(rows: Sequence[Row], label: str, column: str, colour: str) -> Line:
    """No line joins two stages, since each penalty gives the objective another meaning."""
    points: list[tuple[float, float]] = []
    for _, stage in groupby(rows, lambda row: (_stage(row), _is_discrete(row))):
        points += [_GAP] * bool(points)
        points += [
            (int(row["iteration"]), float(row[column]))
            for row in stage
            if row["outcome"] in ("start", "accepted")
        ]
    x, y = np.array(points).reshape(-1, 2).T
    return Line(label, x, y, colour, "dots")


def _best_so_far(rows: Sequence[Row]) -> Line:
    """Return a staircase with a gap between one start and the next."""
    points: list[tuple[float, float]] = []
    best = None
    for _, start in groupby(rows, _start):
        points += [_GAP] * bool(points)
        for row in start:
            if row["outcome"] == "accepted" and _is_discrete(row):
                best = float(row["objective"])
            if best is not None:
                points += [(int(row["iteration"]) + side, best) for side in (-0.4, 0.4)]
    x, y = np.array(points).reshape(-1, 2).T
    return Line("best so far", x, y, SERIES[0])
