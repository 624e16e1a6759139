"""sweep.html: the curves of a sweep, and its designs side by side."""

import base64
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from foamopt.report import style
from foamopt.report.lines import Chart, Line
from foamopt.report.scene import scene_of
from foamopt.results.case_record import CaseRecord
from foamopt.results.contents import read_contents
from foamopt.results.sweep_file import FINISHED, Row
from foamopt.storage.files import write_whole
from foamopt.templating import render

_MOST_DESIGNS = 60
_INFEASIBLE = "not feasible"


def write_sweep_page(folder: Path, name: str, entries: Sequence[str], rows: Sequence[Row]) -> None:
    from foamopt.report.pictures import draw_charts, draw_section

    finished = [row for row in rows if row["status"] in FINISHED]
    designs = []
    for row in finished[:_MOST_DESIGNS]:
        contents = read_contents(folder / row["folder"])
        if scene := scene_of(contents):
            across, up = (scene.extent[axis] for axis in range(3) if axis != scene.section_axis)
            key = dict(zip(contents.record.materials, scene.colours, strict=True))
            designs.append(
                {"row": row, "image": _encoded(draw_section(scene)), "aspect": across / up, "key": key}
            )
    record = contents.record
    results = ("objective.discrete", "functions.objective", "stored.final")
    result = next(column for column in results if column in finished[0])
    label = "stored liquid" if result == "stored.final" else record.objective
    label = ", ".join(
        filter(None, [label, record.volume_unit if result == "stored.final" else record.unit_of()])
    )
    bounded = [f"constraints.{one}.discrete" for one in record.bounds if contents.is_run]
    page = render(
        "report/sweep.html",
        name=name,
        entries=entries,
        rows=rows,
        is_run=contents.is_run,
        result=result,
        label=label,
        columns=[
            one
            for one in (result, "converged.discrete.value", "converged.discrete.error", *bounded)
            if one in finished[0]
        ],
        charts=[
            (chart.title, _encoded(draw_charts([chart])))
            for chart in _charts(record, entries, finished, result, label)
        ],
        designs=designs,
        style=style,
        figure=style.figure,
    )
    write_whole(folder / "sweep.html", page)


def _charts(
    record: CaseRecord, entries: Sequence[str], rows: Sequence[Row], result: str, label: str
) -> Iterator[Chart]:
    for entry in entries:
        others = [other for other in entries if other != entry]
        values = list(dict.fromkeys(row[entry] for row in rows))
        if all(map(_is_number, values)):
            xs, x_label = [float(row[entry]) for row in rows], entry
        else:
            xs = [values.index(row[entry]) + 1 for row in rows]
            x_label = "; ".join(f"{number}: {value}" for number, value in enumerate(values, 1))[:80]
        yield Chart(f"Against {_short(entry)}", _plain(x_label), label, _lines(rows, xs, result, others))

        bound = re.fullmatch(r"optimisationDict\.constraints\.([^.]+)\.(?:min|max)", entry)
        reached = [
            f"constraints.{name}.discrete"
            for name in record.bounds
            if bound and name.partition(".")[0] == bound[1]
        ]
        if bound and reached and reached[0] in rows[0]:
            worst = max if entry.endswith("max") else min
            xs = [worst(row[column] for column in reached if column in row) for row in rows]
            x_label = ", ".join(filter(None, [f"{bound[1]} as reached", record.unit_of(bound[1])]))
            yield Chart(f"The trade-off with {bound[1]}", x_label, label, _lines(rows, xs, result, others))


def _lines(rows: Sequence[Row], xs: Sequence[float], result: str, others: Sequence[str]) -> list[Line]:
    """One for each combination of the other entries, and for a single one the converged values too."""
    groups = defaultdict(list)
    for x, row in zip(xs, rows, strict=True):
        name = ", ".join(f"{_short(other)} {row[other]}" for other in others) or "as run"
        groups[_INFEASIBLE if row.get("broken") else name].append((x, row[result]))
        if (
            not others
            and not row.get("broken")
            and (limit := row.get("converged.discrete.value")) is not None
        ):
            groups["converged"].append((x, limit))
    curves = {name: np.array(sorted(points), dtype=float).T for name, points in groups.items()}
    return [
        Line(_plain(name), x, y, colour, "crosses" if name == _INFEASIBLE else "dots")
        for (name, (x, y)), colour in zip(curves.items(), itertools.cycle(style.SERIES), strict=False)
    ]


def _short(entry: str) -> str:
    return _plain(".".join(entry.split(".")[-2:]))


def _plain(text: str) -> str:
    """matplotlib reads dollar signs as mathematics."""
    return text.replace("$", "\N{FULLWIDTH DOLLAR SIGN}")


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text))


def _encoded(picture: bytes) -> str:
    return base64.b64encode(picture).decode()
