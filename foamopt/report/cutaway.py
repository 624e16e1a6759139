"""Coloured cells, drawn in parallel projection with the near corner cut out."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from foamopt.arrays import Floats, Mask
from foamopt.report.mesh_view import FEW_POLYGONS
from foamopt.report.scene import Scene
from foamopt.report.style import INK, LIGHT

_TURN, _TILT = np.radians(32), np.radians(27)
# From (x, y, z) to the picture, for an eye above the corner of the largest x and the smallest y.
_VIEW = np.array(
    [
        [np.cos(_TURN), -np.sin(_TURN) * np.sin(_TILT)],
        [np.sin(_TURN), np.cos(_TURN) * np.sin(_TILT)],
        [0, np.cos(_TILT)],
    ]
)
_EYE = np.cross(*_VIEW.T)
# The sides of a cell that face the eye: the axis, the way along it, and the corners.
_SIDES = (
    (0, 1, [(1, 0, 0), (1, 1, 0), (1, 1, 1), (1, 0, 1)]),
    (1, -1, [(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)]),
    (2, 1, [(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]),
)


def draw_cutaway(
    axes: Axes, scene: Scene, inside: Mask, colours: Floats, patches: dict[str, list[list[float]]]
) -> None:
    """Draw the cells `inside`, in `colours` with a last axis of 3. Patches on the top are outlined."""
    solid, (cut_x, cut_y, _) = np.ones(scene.shape, bool) if scene.mesh else inside.copy(), scene.focus
    solid[max(cut_x, 1) :, : max(cut_y, 1)] = False
    polygons, shades = (_mesh_faces if scene.mesh else _grid_faces)(scene, solid, colours)
    # Each face's own colour on its edge hides the seams that smoothing would leave.
    edges = 0.85 * shades if scene.mesh and len(polygons) <= FEW_POLYGONS else shades
    axes.add_collection(PolyCollection(polygons, facecolors=shades, edgecolors=edges, linewidths=0.55))

    for name, box in patches.items():
        _outline(axes, scene, solid, name, box)
    axes.set_aspect("equal")
    axes.margins(0.01)
    axes.autoscale_view()
    axes.set_axis_off()


def _grid_faces(scene: Scene, solid: Mask, colours: Floats) -> tuple[list[Floats], Floats]:
    """Return the faces that look at the eye, the farthest first, and their colours."""
    cell = np.divide(scene.extent, scene.shape)
    faces, shades, nearness = [], [], []
    for axis, way, corners in _SIDES:
        covered = np.roll(np.pad(solid, 1), -way, axis)[1:-1, 1:-1, 1:-1]
        cells = np.argwhere(solid & ~covered)
        faces.append(((cells[:, None] + corners) * cell) @ _VIEW)
        shades.append(LIGHT[axis] * colours[tuple(cells.T)])
        nearness.append(cells @ (1, -1, 1))
    order = np.argsort(np.concatenate(nearness), kind="stable")
    return list(np.concatenate(faces)[order]), np.concatenate(shades)[order]


def _mesh_faces(scene: Scene, solid: Mask, colours: Floats) -> tuple[list[Floats], Floats]:
    """Do the same for an own mesh, of which `solid` tells the layers."""
    assert scene.mesh
    faces = scene.faces
    is_kept = np.append(solid[tuple(scene.mesh.layers.T)], False)[faces.cells]
    outward = is_kept[:, 0].astype(int) - is_kept[:, 1]
    seen = np.flatnonzero(outward * (faces.areas / scene.scales @ _EYE) > 0)

    polygons = faces.polygons
    points = (polygons.points - [line[0] for line in scene.lines]) * scene.scales
    depths = (points @ _EYE)[polygons.corners]
    nearness = np.add.reduceat(depths, np.cumsum(polygons.sizes) - polygons.sizes) / polygons.sizes
    seen = seen[np.argsort(nearness[seen])]
    drawn, cells = polygons.split(points @ _VIEW), faces.cells[seen, (outward[seen] < 0).astype(int)]
    return [drawn[face] for face in seen], scene.light(faces.areas[seen])[:, None] * colours[cells]


def _outline(axes: Axes, scene: Scene, solid: Mask, name: str, box: list[list[float]]) -> None:
    low, high = (np.array([line[end] for line in scene.lines]) for end in (0, -1))
    (x0, y0, z0), (x1, y1, _) = np.clip((box - low) / (high - low), 0, 1)
    if not np.isclose(z0, 1):
        return
    corners = np.array([(x1, y0, 1), (x1, y1, 1), (x0, y1, 1), (x0, y0, 1), (x1, y0, 1)])
    points = np.linspace(corners[:-1], corners[1:], 50, axis=1).reshape(-1, 3)
    beneath = np.minimum(points * scene.shape, np.subtract(scene.shape, 1)).astype(np.intp)
    points[~solid[tuple(beneath.T)]] = np.nan
    axes.plot(*((points * scene.extent) @ _VIEW).T, color=INK, linewidth=0.9, dashes=(3, 2))
    anchor = ((corners[1] + corners[2]) / 2 * scene.extent) @ _VIEW
    leader = {"arrowstyle": "-", "color": INK, "linewidth": 0.6, "shrinkA": 1, "shrinkB": 0}
    axes.annotate(name, anchor, (16, 26), textcoords="offset points", arrowprops=leader)


def drawn_aspect(scene: Scene) -> float:
    """The height of the drawing over its width."""
    width, height = np.array(scene.extent) @ np.abs(_VIEW)
    return float(height / width)
