"""Packs a scene for the page's scripts: grid.js reads a design grid, and mesh.js an own mesh."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from foamopt.arrays import Floats, Indices
from foamopt.report import style
from foamopt.report.mesh_view import FEW_POLYGONS, MeshView
from foamopt.report.polygons import Polygons
from foamopt.report.scene import Scene
from foamopt.results.contents import Contents

_SATURATION_STEPS = 250
_POSITION_STEPS = 65_535  # across the mesh


def scene_data(contents: Contents, scene: Scene) -> dict[str, Any]:
    mesh, cells = _mesh_data(scene, scene.mesh) if scene.mesh else (None, ...)
    return {
        "shape": scene.shape,
        "lines": [line.tolist() for line in scene.lines],
        "extent": scene.extent,
        "focus": scene.focus,
        "length": contents.record.length,
        "materials": contents.record.materials,
        "colours": scene.colours,
        "wetness": style.WETNESS,
        "saturationSteps": _SATURATION_STEPS,
        "light": style.LIGHT,
        "patches": [contents.record.load_cases[name]["patches"] for name in scene.load_cases],
        "mesh": mesh,
        "bodies": [
            {
                "material": encoded(body.material[cells], "<i2"),
                "saturation": [
                    encoded(np.rint(np.nan_to_num(values[cells]).clip(0, 1) * _SATURATION_STEPS), "u1")
                    for values in body.saturation.values()
                ],
            }
            for body in scene.bodies
        ],
    }


def encoded(values: NDArray[Any], kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def _mesh_data(scene: Scene, mesh: MeshView) -> tuple[dict[str, Any], Indices]:
    """Return the polygons, and the cells that they show; the page knows no others."""
    normals = range(3) if scene.is_solid else [scene.section_axis]
    sections = {axis: [mesh.section(axis, layer) for layer in range(scene.shape[axis])] for axis in normals}
    drawn = [one for along in sections.values() for one in along]
    faces = scene.faces if scene.is_solid else None
    cells = np.unique(
        np.concatenate([*(one.labels for one in drawn), *([faces.cells[faces.cells >= 0]] if faces else [])])
    )
    low, high = (np.array([line[end] for line in scene.lines]) for end in (0, -1))

    def packed(polygons: Polygons, shown: Indices) -> dict[str, str]:
        shares: Floats = (polygons.points - low) / (high - low)
        return {
            "points": encoded(np.rint(shares * _POSITION_STEPS), "<u2"),
            "sizes": encoded(polygons.sizes, "<u2"),
            "corners": encoded(polygons.corners, "<u2" if len(shares) <= 2**16 else "<u4"),
            "cells": encoded(np.where(shown < 0, -1, np.searchsorted(cells, shown)), "<i4"),
        }

    data: dict[str, Any] = {
        "positionSteps": _POSITION_STEPS,
        "fewPolygons": FEW_POLYGONS,
        "isSimplified": any(one.is_simplified for one in [*drawn, *([faces.polygons] if faces else [])]),
        "sections": {
            axis: [packed(one, one.labels) | {"outline": encoded(one.outline(), "<i4")} for one in along]
            for axis, along in sections.items()
        },
    }
    if faces:
        data["layers"] = encoded(mesh.layers[cells, :2], "u1")
        data["faces"] = packed(faces.polygons, faces.cells)
        data["faces"]["light"] = encoded(np.rint(50 * scene.light(faces.areas) + 0.1) * 2, "u1")  # per cent
    return data, cells
