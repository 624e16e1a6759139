"""The solids and the cells of a case that brings its own mesh."""

import meshio
import numpy as np
import pytest
import samples
import trimesh

import foamopt
from benchmarks.meshes import KINDS, write_mesh
from benchmarks.writing import gardner, soil, write_case
from foamopt.foam.fields import read_state


def solids(case):
    found = {path.stem: trimesh.load(path) for path in foamopt.export(case) if path.suffix == ".stl"}
    assert all(solid.is_watertight and solid.is_winding_consistent for solid in found.values())
    return found


# The faces of meshio's shapes, each turning about its outward normal.
FACES = {
    "tetra": ["021", "013", "123", "032"],
    "pyramid": ["0321", "014", "124", "234", "304"],
    "wedge": ["021", "345", "0143", "1254", "2035"],
    "hexahedron": ["0321", "4567", "0154", "1265", "2376", "3047"],
}


def cells(path):
    """The kinds of cell in a design.vtu, and its fields with the cells' signed volumes."""
    grid = meshio.read(path)

    def volume(kind, cell):
        faces = [cell[list(map(int, face))] for face in FACES[kind]] if kind in FACES else cell
        rims = [grid.points[face] for face in faces]
        return sum(np.cross(rim, np.roll(rim, -1, axis=0)).sum(axis=0) @ rim.mean(axis=0) for rim in rims) / 6

    fields = {name: np.concatenate(values) for name, values in grid.cell_data.items()}
    fields["volume"] = np.array([volume(block.type, cell) for block in grid.cells for cell in block.data])
    return {block.type.rstrip("0123456789") for block in grid.cells}, fields


def test_the_vtu_has_the_cells_of_a_gmsh_mesh_and_not_those_of_the_design_grid(tmp_path):
    samples.simulate("vtu-is-not-the-mesh", tmp_path)
    kinds, fields = cells(foamopt.export(tmp_path / "vtu-is-not-the-mesh", unit="cm")[-1])
    assert (kinds, len(fields["volume"])) == ({"tetra"}, 182)
    assert fields["volume"] @ fields["discrete.silt"] == pytest.approx(1.2e6)
    solved = read_state(max(tmp_path.glob("*/results/simulate/openfoam/[1-9]*/h")), 182)
    assert fields["head"] == pytest.approx(100 * solved[fields["cell"]])


def test_a_wedge_has_prisms_at_its_axis(tmp_path):
    samples.simulate("wedge-export", tmp_path)
    kinds, fields = cells(foamopt.export(tmp_path / "wedge-export")[-1])
    solved = np.fromfile(next(tmp_path.rglob("cellVolumes")))
    assert kinds == {"wedge", "hexahedron"}
    assert fields["volume"] == pytest.approx(solved[fields["cell"]])


@pytest.mark.parametrize(
    ("name", "volume"), [("export-holes", 40), ("sloping-dam", 78), ("wedge-export", 2 * np.pi)]
)
def test_one_material_gives_the_whole_mesh(name, volume, tmp_path):
    short = "flowDict.phases.flow.duration=0.01"
    results = samples.simulate(name, tmp_path, short)
    solid = solids(tmp_path / name)["soil"]
    assert (solid.volume, solid.body_count) == (pytest.approx(volume, rel=1e-3), 1)
    assert np.isfinite(results.simulation().states[""].saturation).all()


def test_rings_that_touch_along_a_circle_stay_closed(tmp_path):
    changes = [
        "materialProperties.materials.other={ $soil; }",
        "flowDict.layout.core={ material other; box (0 -1 0) (0.4 1 1); }",
        "flowDict.layout.ring={ material other; box (0.4 -1 1) (1 1 2); }",
    ]
    samples.simulate("wedge-export", tmp_path, *changes)
    assert [one.volume for one in solids(tmp_path / "wedge-export").values()] == pytest.approx(
        [np.pi] * 2, rel=1e-3
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_chequered_design_has_the_volumes_that_were_solved(kind, tmp_path):
    write_mesh(tmp_path, kind, (4, 4, 4), distortion=0.2)
    case = write_case(
        tmp_path,
        soil("full", 0, 0.5, 1, gardner(1)) + soil("other", 0, 0.25, 1, gardner(1)),
        """domain { min (0 0 0); max (1 1 1); cells (4 4 4); } gravity off; initial { head 0; }
        layout { default full; } phases { rest { duration 1; } }""",
    )
    np.savez(
        tmp_path / "design.npz",
        materials=["full", "other"],
        discrete=np.eye(2)[np.indices((4, 4, 4)).sum(0) % 2],
    )
    stored = foamopt.simulate(case, design=tmp_path / "design.npz").summary["stored"]["final"]
    full, other = (solid.volume for solid in solids(case).values())
    assert (full + other, full / 2 + other / 4) == pytest.approx((1, stored), rel=2e-3)

    kinds, fields = cells(tmp_path / "results/simulate/design.vtu")
    names = ("hexahedron", "wedge", "tetra", "pyramid", "polyhedron")
    assert kinds == {names[KINDS.index(kind)]}
    assert fields["volume"] == pytest.approx(np.fromfile(next(tmp_path.rglob("cellVolumes")))[fields["cell"]])
    assert fields["volume"] @ np.array([0.5, 0.25])[fields["material"]] == pytest.approx(stored)
