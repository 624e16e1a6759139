"""The line charts as plain data, for the page and the pictures alike."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from foamopt.arrays import Floats
from foamopt.report.history_charts import history_charts
from foamopt.report.lines import MOST_BANDS, Chart, Line
from foamopt.report.scene import Scene
from foamopt.report.style import ACCOUNTS, REFERENCE, SERIES
from foamopt.results.contents import Contents
from foamopt.results.flow import Flow, as_dates
from foamopt.results.flow_file import Simulation

_MOST_POINTS = 2_000
_MOST_PATCHES = 6
_DECADES = 12  # of conductivity


@dataclass(frozen=True)
class Charts:
    flow: list[Chart]  # the uptake comes first
    convergence: list[Chart]
    materials: list[Chart]


def charts_of(contents: Contents, scene: Scene | None) -> Charts:
    if (solved := contents.flow or contents.reference) is None or scene is None:
        return Charts([], [], [])
    flow = [*_over_time(contents, scene), *_profiles(contents, scene)]
    return Charts(
        flow, list(history_charts(contents, scene.colours)), _curves(contents, solved, scene.colours)
    )


def thin_out(x: Floats, y: Floats, most: int = _MOST_POINTS) -> tuple[Floats, Floats]:
    """At most a few thousand points: the lowest and the highest of each stretch of x, and the ends."""
    if len(x) <= most:
        return x, y
    starts = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], most // 2)[:-1]))
    kept = {0, len(x) - 1}
    for start, part in zip(starts, np.split(y, starts[1:]), strict=True):
        kept |= {start + part.argmin(), start + part.argmax()}
    return x[sorted(kept)], y[sorted(kept)]


def _over_time(contents: Contents, scene: Scene) -> Iterator[Chart]:
    record, several = contents.record, len(scene.load_cases) > 1
    designs = {"reference": contents.reference, "optimised" if contents.is_run else "": contents.flow}
    flows = [
        (design, name, colour, solved.flows[name])
        for name, colour in zip(scene.load_cases, SERIES, strict=False)
        for design, solved in designs.items()
        if solved
    ]
    phases, *others = (record.load_cases[name]["phases"] for name in scene.load_cases)
    ends = list(accumulate(phases.values()))
    same = len(phases) > 1 and len(phases) <= MOST_BANDS and all(other == phases for other in others)
    bands = list(zip(phases, [0, *ends], ends, strict=False)) if same else []

    dates = flows[0][-1].dates
    since = "" if dates is None else f" since {as_dates(dates[:1])[0].removesuffix(' 00:00:00')}"

    def chart(title: str, y_label: str, quantity: Callable[[Flow], Floats]) -> Chart:
        lines = [
            Line(
                ", ".join(filter(None, [name, design])),
                *thin_out(flow.times, quantity(flow), _MOST_POINTS // max(1, len(flows) // 2)),
                REFERENCE if design == "reference" and not several else colour,
                "dashed" if design == "reference" else "solid",
            )
            for design, name, colour, flow in flows
        ]
        return Chart(title, f"time, {record.time}{since}", y_label, lines, bands=bands)

    def through(patch: str) -> Chart:
        leaves = sum(flow.inflow[patch][-1] for *_, flow in flows if patch in flow.inflow) < 0
        title, sign = (f"Outflow through {patch}", -1) if leaves else (f"Inflow through {patch}", 1)
        y_label = f"volume so far, {record.volume_unit}"
        return chart(title, y_label, lambda flow: sign * flow.inflow.get(patch, 0 * flow.times))

    yield chart("Uptake", f"stored liquid, {record.volume_unit}", lambda flow: flow.stored)
    if 2 in scene.thick_axes:
        yield chart("Penetration", f"depth below the ground, {record.length}", lambda f: f.penetration_depth)
    carried: dict[str, float] = {}
    for *_, flow in flows:
        for patch, volumes in flow.inflow.items():
            carried[patch] = max(carried.get(patch, 0), float(np.abs(volumes).max()))
    # With one open patch, its flow is the uptake over again.
    if len(open_patches := [patch for patch, volume in carried.items() if volume > 0]) > 1:
        yield from map(through, sorted(open_patches, key=lambda patch: -carried[patch])[:_MOST_PATCHES])

    def booked(account: str) -> Chart:
        kind, _, name = account.partition(".")
        title, y_label = f"{ACCOUNTS[kind]} {name}".strip(), f"volume, {record.volume_unit}"
        return chart(title, y_label, lambda flow: flow.volumes.get(account, 0 * flow.times))

    used = dict.fromkeys(
        name for *_, flow in flows for name, volumes in flow.volumes.items() if volumes.any()
    )
    yield from map(booked, list(used)[: 2 * _MOST_PATCHES])

    def probed(series: str) -> Chart:
        quantity, _, name = series.partition(".")
        title, y_label = (
            ("Head", f"head, {record.length}") if quantity == "head" else ("Water content", "water content")
        )
        return chart(f"{title} at {name}", y_label, lambda flow: flow.probes[series])

    shared = [name for name in flows[0][-1].probes if all(name in flow.probes for *_, flow in flows)]
    yield from map(probed, shared[: 2 * _MOST_PATCHES])


def _profiles(contents: Contents, scene: Scene) -> Iterator[Chart]:
    """Of a column."""
    if len(scene.thick_axes) != 1 or contents.flow is None:
        return
    axis, length = scene.thick_axes[0], contents.record.length
    faces, mesh = contents.lines(scene.cells)[axis], contents.mesh
    positions = mesh.centres_and_volumes[0][:, axis] if mesh else (faces[1:] + faces[:-1]) / 2
    order = np.argsort(positions)
    for quantity, y_label in (("saturation", "saturation"), ("head", f"head, {length}")):
        lines = []
        for name, colour in zip(scene.load_cases, SERIES, strict=False):
            state = contents.flow.states[name]
            values = getattr(mesh.state(state, contents.record) if mesh else state, quantity).ravel()
            known = order[np.isfinite(values[order])]
            lines.append(Line(name, *thin_out(positions[known], values[known]), colour))
        yield Chart(f"Final {quantity}", f"{'xyz'[axis]}, {length}", y_label, lines)


def _curves(contents: Contents, solved: Simulation, colours: list[str]) -> list[Chart]:
    """The solver's own, over the suctions at which they change."""
    record, curves = contents.record, [solved.curves[name] for name in solved.materials]
    suction = -curves[0]["head"]
    changing = np.zeros(len(suction), dtype=bool)
    for curve in curves:
        drained = (curve["saturation"].max() - curve["saturation"]) / (np.ptp(curve["saturation"]) or 1)
        changing |= (drained > 1e-3) & (drained < 1 - 1e-3)
    span = suction[changing] if changing.any() else suction
    shown = (suction >= span.min() / 3) & (suction <= span.max() * 3)
    least = max(curve["conductivity"].max() for curve in curves) * 10.0**-_DECADES

    def lines(quantity: str, floor: float) -> list[Line]:
        return [
            Line(name, suction[kept], curve[quantity][kept], colour)
            for name, curve, colour in zip(solved.materials, curves, colours, strict=True)
            if (kept := shown & (curve[quantity] > floor)).any()
        ]

    x_label, speed = f"suction, {record.length}", f"{record.length}/{record.time}"
    return [
        Chart("Retention", x_label, "saturation", lines("saturation", -1), log_x=True),
        Chart(
            "Conductivity", x_label, f"along z, {speed}", lines("conductivity", least), log_x=True, log_y=True
        ),
    ]
