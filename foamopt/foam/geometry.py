"""Has richardsFoam measure the mesh of a rendered case, and reads what it found."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.case.model import Box, Case, LoadCase
from foamopt.design.mesh import Mesh, design_centres
from foamopt.design.polyhedra import Polyhedra
from foamopt.errors import MeshError
from foamopt.foam.build import Toolchain
from foamopt.foam.launch import launch
from foamopt.reading.problems import show
from foamopt.storage.files import storage_errors


def measure(toolchain: Toolchain, case: Case, flow: LoadCase, folder: Path) -> Mesh:
    output, metres = folder / "postProcessing" / "geometry", case.units.metres
    shutil.rmtree(output, ignore_errors=True)
    if case.has_own_mesh:
        points = np.array([*flow.probes.values()]).reshape(-1, 3), design_centres(case.domain)
        with storage_errors(folder):
            (np.concatenate(points) * metres).tofile(folder / "constant" / "surveyPoints")
    launch(toolchain, "richardsFoam", folder, ["-survey", show(flow.down)], error=MeshError)
    try:
        files = _Files(output, metres)
        mesh = files.mesh()
        mesh = replace(mesh, shape=files.shape(mesh), depths=np.fromfile(output / "cellDepths") / metres)
        if case.has_own_mesh:
            probes, cells = np.split(files.labels("holders"), [len(flow.probes)])
            mesh = replace(mesh, probe_cells=probes, design_cells=cells)
    except (OSError, ValueError, KeyError) as cause:
        raise MeshError(
            f"richardsFoam ended without writing its results ({cause}).\n"
            f"The log is {folder / 'log.richardsFoam'}"
        ) from cause
    return mesh


class _Files:
    def __init__(self, folder: Path, metres: float) -> None:
        self._folder, self._metres = folder, metres
        self._index: dict[str, list[list[str]]] = {"zone": [], "axis": []}
        for line in (folder / "index").read_text().splitlines():
            key, *words = line.split()
            self._index.setdefault(key, []).append(words)

    def labels(self, name: str) -> Indices:
        return np.fromfile(self._folder / name, f"i{self._index['labelBytes'][0][0]}").astype(np.intp)

    def points(self, name: str) -> Floats:
        return np.fromfile(self._folder / name).reshape(-1, 3) / self._metres

    def mesh(self) -> Mesh:
        low, high = (np.array(self._index["corner"], dtype=float) / self._metres).tolist()
        patches = self._index["patch"]
        return Mesh(
            bounds=Box(tuple(low), tuple(high)),
            centres=self.points("cellCentres"),
            volumes=np.fromfile(self._folder / "cellVolumes") / self._metres**3,
            patch_types={name: kind for name, kind, _ in patches},
            face_centres={name: self.points(f"patch{i}") for i, (name, _, _) in enumerate(patches)},
            zones={name: self.labels(f"zone{i}") for i, (name,) in enumerate(self._index["zone"])},
            wedge_axis=next(((float(x), float(y), float(z)) for x, y, z in self._index["axis"]), None),
        )

    def shape(self, mesh: Mesh) -> Polyhedra:
        return Polyhedra(
            points=self.points("points"),
            starts=self.labels("faceStarts"),
            corners=self.labels("faceCorners"),
            areas=self.points("faceAreas") / self._metres,
            owner=self.labels("owner"),
            neighbour=self.labels("neighbour"),
            patches={
                name: (int(start), int(start) + len(mesh.face_centres[name]))
                for name, _, start in self._index["patch"]
            },
        )
