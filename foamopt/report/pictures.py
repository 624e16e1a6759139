"""The main figures as PNG files. Margins are fixed, since finding them would draw everything twice."""

import io
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image

from foamopt.arrays import Floats
from foamopt.report.charts import Charts
from foamopt.report.cutaway import draw_cutaway, drawn_aspect
from foamopt.report.lines import Chart
from foamopt.report.mesh_view import FEW_POLYGONS
from foamopt.report.scene import OUTSIDE, Body, Scene
from foamopt.report.style import BAND, INK, MUTED, RULE, WETNESS, figure
from foamopt.results.contents import Contents
from foamopt.side_by_side import side_by_side

_DPI = 130
_MOST_CHARTS = 4
_MOST_IN_LEGEND = 16
_CHARACTERS = 75  # of a note, across a chart
_NOTE: dict[str, Any] = {"color": MUTED, "fontsize": 8.5}
_WETNESS = LinearSegmentedColormap.from_list("wetness", WETNESS)
_STYLES: dict[str, dict[str, Any]] = {
    "solid": {},
    "dashed": {"dashes": (4, 2)},
    "dots": {"marker": "o", "markersize": 3.5},
    "crosses": {"marker": "x", "linestyle": "none"},
}
_SETTINGS: Any = {
    "font.size": 10,
    "text.color": INK,
    "text.usetex": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "legend.frameon": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
}


def draw_pictures(contents: Contents, scene: Scene | None, charts: Charts, workers: int) -> dict[str, bytes]:
    """By file name."""
    if scene is None:
        return {}
    figures = {
        "design.png": partial(_cutaways if scene.is_solid else _sections, contents, scene),
        "sections.png": partial(_sections, contents, scene),
        "materials.png": partial(_plot, charts.materials),
        "convergence.png": partial(_plot, charts.convergence[:_MOST_CHARTS]),
        "uptake.png": partial(_plot, charts.flow[:1]),
    }
    if not charts.convergence:
        del figures["convergence.png"]
    with rc_context(_SETTINGS):
        pictures = side_by_side(lambda draw: _png(draw()), figures.values(), workers, forked=True)
    return dict(zip(figures, pictures, strict=True))


def draw_charts(charts: Sequence[Chart]) -> bytes:
    with rc_context(_SETTINGS):
        return _png(_plot(charts))


def draw_section(scene: Scene) -> bytes:
    """Draw the result's materials alone; a grid gets a pixel for each cell."""
    colours = _colourings(scene, scene.bodies[-1])[0]
    if scene.mesh:
        across, up = np.delete(scene.extent, scene.section_axis)
        drawing = Figure((4, float(np.clip(4 * up / across, 0.5, 4))), _DPI)
        _paint_section(axes := drawing.add_axes((0.005, 0.005, 0.99, 0.99)), scene, colours)
        axes.set_axis_off()
        return _png(drawing)
    buffer = io.BytesIO()
    Image.fromarray(_pixels(scene, colours)[::-1]).save(buffer, "png")
    return buffer.getvalue()


def _pixels(scene: Scene, colours: Floats) -> Any:
    """Return the section of a grid, row by row from the bottom."""
    layers = np.moveaxis(colours, scene.section_axis, 0)
    return np.uint8(255 * layers[scene.focus[scene.section_axis]].swapaxes(0, 1))


def _paint_section(axes: Axes, scene: Scene, colours: Floats, *, with_edges: bool = False) -> None:
    across, up = (tuple(line[[0, -1]]) for axis, line in enumerate(scene.lines) if axis != scene.section_axis)
    if scene.mesh is None:
        image = _pixels(scene, colours)
        axes.imshow(image, extent=(*across, *up), origin="lower", aspect="auto", interpolation="none")
        return
    section = scene.section
    points, shades = np.delete(section.points, scene.section_axis, axis=1), colours[section.labels]
    # Each cell's own colour on its edge hides the seams that smoothing would leave.
    edges = 0.85 * shades if with_edges and len(shades) <= FEW_POLYGONS else shades
    axes.add_collection(
        PolyCollection(section.split(points), facecolors=shades, edgecolors=edges, linewidths=0.4, snap=False)
    )
    axes.add_collection(
        LineCollection(list(points[section.outline()]), colors=INK, linewidths=0.7, clip_on=False)
    )
    axes.set(xlim=across, ylim=up)


def _png(drawing: Figure) -> bytes:
    pixels, size = FigureCanvasAgg(drawing).print_to_buffer()  # type: ignore[no-untyped-call]
    buffer = io.BytesIO()
    Image.frombytes("RGBA", size, pixels).convert("RGB").save(buffer, "png", compress_level=3)
    return buffer.getvalue()


def _grid(
    rows: int,
    columns: int,
    panel: tuple[float, float],
    margins: tuple[float, float, float, float],
    foot: float = 0,
) -> tuple[Figure, list[list[Axes]]]:
    """In inches: each panel, its margins (left, bottom, right, top), and the room for a key beneath."""
    left, bottom, right, top = margins
    across, down = left + panel[0] + right, bottom + panel[1] + top
    width, height = columns * across, rows * down + foot
    drawing = Figure((width, height), _DPI)

    def place(row: int, column: int) -> Axes:
        x, y = column * across + left, height - (row + 1) * down + bottom
        return drawing.add_axes((x / width, y / height, panel[0] / width, panel[1] / height))

    return drawing, [[place(row, column) for column in range(columns)] for row in range(rows)]


def _plot(charts: Sequence[Chart]) -> Figure:
    drawing, (row,) = _grid(1, len(charts), (5.2, 3.1), (0.95, 0.6, 0.25, 0.45))
    for axes, chart in zip(row, charts, strict=True):
        for line in chart.lines:
            axes.plot(line.x, line.y, color=line.colour, label=line.label, linewidth=2, **_STYLES[line.style])
        for _, start, end in chart.bands[::2]:
            axes.axvspan(start, end, color=BAND, zorder=0)
        for name, start, end in chart.bands:
            room = _CHARACTERS * (end - start) / (chart.bands[-1][2] - chart.bands[0][1])
            if room > 1.6:  # for a name on its side
                is_wide = room > len(name) + 3
                y, turn, edge = (0.985, 0, "top") if is_wide else (0.3, 90, "bottom")
                where = axes.get_xaxis_transform()
                axes.text(
                    (start + end) / 2, y, name, transform=where, ha="center", va=edge, rotation=turn, **_NOTE
                )
        for name, level in chart.levels.items():
            axes.axhline(level, color=MUTED, linewidth=0.8, dashes=(2, 2))
            axes.text(0.01, level, name, transform=axes.get_yaxis_transform(), va="bottom", **_NOTE)
        axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label, axisbelow=True)
        if chart.log_x:
            axes.set_xscale("log")
        if chart.log_y:
            axes.set_yscale("log")
        if chart.x_label == "iteration":
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.margins(x=0 if chart.bands else 0.02, y=0.09)
        axes.minorticks_off()
        axes.grid(axis="y")
        if len(chart.lines) > 1:
            axes.legend(handles=axes.lines[: min(len(chart.lines), _MOST_IN_LEGEND)], fontsize=9)
    return drawing


def _colourings(scene: Scene, body: Body) -> list[Floats]:
    """Return the colours of the body's cells, by material and, if it was solved, by saturation."""
    by_material = to_rgba_array([*scene.colours, "white"])[body.material, :3]
    if not body.saturation:
        return [by_material]
    wet = np.asarray(_WETNESS(np.nan_to_num(body.saturation[scene.load_cases[0]])))[..., :3]
    return [by_material, np.where(body.material[..., None] == OUTSIDE, 1, wet)]


def _sections(contents: Contents, scene: Scene) -> Figure:
    normal, length = scene.section_axis, contents.record.length
    across, up = (axis for axis in range(3) if axis != normal)
    layer = scene.focus[normal]
    height = float(np.clip(4.4 * scene.extent[up] / scene.extent[across], 1.1, 3.4))
    drawing, rows = _grid(len(scene.bodies), 2, (4.4, height), (0.8, 0.55, 0.2, 0.4), _key_height(contents))
    for row, body in zip(rows, scene.bodies, strict=True):
        titles = (f"{body.label} design", "Its final saturation")
        for axes, title, colours in zip(row, titles, _colourings(scene, body), strict=False):
            _paint_section(axes, scene, colours, with_edges=axes is row[0])
            axes.set(title=title, xlabel=f"{'xyz'[across]}, {length}", ylabel=f"{'xyz'[up]}, {length}")
            axes.locator_params(nbins=5)
        row[1].set_visible(bool(body.saturation))
    position = scene.lines[normal][layer : layer + 2].mean()
    _add_keys(drawing, contents, scene, f"Section at {'xyz'[normal]} = {figure(position)} {length}")
    return drawing


def _cutaways(contents: Contents, scene: Scene) -> Figure:
    """Two designs stand side by side, each above its saturation; one has that beside it."""
    record, height = contents.record, min(5.6 * drawn_aspect(scene), 4)
    drawing, rows = _grid(len(scene.bodies), 2, (5.6, height), (0.3, 0, 0.3, 0.42), _key_height(contents))
    pairs = list(zip(*rows, strict=True)) if len(rows) > 1 else [tuple(rows[0])]
    objective = contents.summary.get("objective", {})
    patches = record.load_cases[scene.load_cases[0]]["patches"]
    for pair, key, body in zip(pairs, ("reference", "discrete"), scene.bodies, strict=False):
        value = f": {figure(objective[key], 3)} {record.unit_of()}" if key in objective else ""
        pair[0].set_title(f"{body.label}{value}", fontsize=15)
        pair[1].set_visible(bool(body.saturation))
        for axes, colours, outlined in zip(pair, _colourings(scene, body), (patches, {}), strict=False):
            draw_cutaway(axes, scene, body.material != OUTSIDE, colours, outlined)
    size = " \N{MULTIPLICATION SIGN} ".join(figure(line[-1] - line[0]) for line in scene.lines)
    notes = [
        f"Objective: {record.objective}" if objective else "",
        f"{size} {record.length}",
        scene.stretch_note,
    ]
    _add_keys(drawing, contents, scene, "; ".join(filter(None, notes)))
    return drawing


def _key_columns(contents: Contents) -> int:
    return max(1, _CHARACTERS // (8 + max(map(len, contents.record.materials))))


def _key_height(contents: Contents) -> float:
    return 0.68 + 0.22 * math.ceil(len(contents.record.materials) / _key_columns(contents))


def _add_keys(drawing: Figure, contents: Contents, scene: Scene, note: str) -> None:
    width, height = drawing.get_size_inches()
    names = contents.record.materials
    drawing.legend(
        handles=[Patch(color=colour, label=name) for name, colour in zip(names, scene.colours, strict=True)],
        loc="lower left",
        bbox_to_anchor=(0.25 / width, 0.36 / height),
        ncols=_key_columns(contents),
        handlelength=1,
    )
    if load_case := scene.load_cases[0]:
        note += f"; load case {load_case}"
    drawing.text(0.36 / width, 0.12 / height, note, **_NOTE)

    bar = drawing.add_axes((1 - 2.5 / width, 0.52 / height, 2.2 / width, 0.12 / height))
    drawing.colorbar(
        ScalarMappable(Normalize(0, 1), _WETNESS), bar, orientation="horizontal", ticks=[0, 0.5, 1]
    )
    bar.spines[:].set_visible(False)
    bar.text(-0.04, 0.4, "final saturation", transform=bar.transAxes, ha="right", va="center")
