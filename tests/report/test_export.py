import io
import itertools
import json

import meshio
import numpy as np
import pytest
import trimesh
from scipy.ndimage import label

import foamopt
from foamopt.cli import main
from foamopt.design.surface import closed_surface
from foamopt.errors import InputError

pytestmark = pytest.mark.xdist_group("report")


def check_solid(solid, volume):
    """As a reader of STL sees it: points that coincide are one."""
    assert solid.is_watertight and solid.is_winding_consistent
    assert solid.area_faces.min() > 0
    assert solid.volume == pytest.approx(volume, rel=1e-3)


def through_stl(cells):
    lines = [np.linspace(3, 3 + n * h, n + 1) for n, h in zip(cells.shape, (2, 0.5, 0.01), strict=True)]
    stl = trimesh.Trimesh(*closed_surface(cells, lines), process=False).export(file_type="stl")
    return trimesh.load(io.BytesIO(stl), file_type="stl")


def test_every_way_in_which_eight_cells_can_meet():
    for filled in list(itertools.product([False, True], repeat=8))[1:]:
        check_solid(through_stl(np.reshape(filled, (2, 2, 2))), 0.01 * sum(filled))


@pytest.mark.parametrize("seed", range(12))
def test_random_designs_are_closed_and_part_cells_that_share_no_face(seed):
    random = np.random.default_rng(seed)
    cells = random.random(random.integers(1, 9, 3)) < random.uniform(0.2, 0.8)
    cells[0, 0, 0] = True
    solid = through_stl(cells)
    check_solid(solid, 0.01 * cells.sum())
    assert sum(shell.volume > 0 for shell in solid.split(repair=False)) == label(cells)[1]


@pytest.mark.parametrize(("option", "unit", "scale"), [([], "cm", 1), (["--unit", "mm"], "mm", 10)])
def test_a_run_is_exported_whole_in_a_stated_unit(pad, option, unit, scale):
    assert main(["export", str(pad), *option]) == 0
    folder = pad / "results/run"
    design = foamopt.load_results(folder).design()
    size = scale * np.array([2.5, 2.5, 0.1])
    for index, (name, fraction) in enumerate({"A": 0.05, "B": 0.1, "C": 0.85}.items()):
        assert f"in {unit}:".encode() in (folder / f"{name}.stl").read_bytes()[:80]
        solid = trimesh.load(folder / f"{name}.stl")
        check_solid(solid, fraction * 500 * scale**3)
        centre = (np.argwhere(design.discrete[..., index]).mean(0) + 0.5) * size - [0, 0, 2 * scale]
        assert solid.center_mass == pytest.approx(centre, abs=1e-3 * scale)

    grid = meshio.read(folder / "design.vtu")
    corners = grid.points[grid.cells_dict["hexahedron"]]
    cells = tuple(((corners.mean(1) + np.array([0, 0, 2 * scale])) // size).astype(int).T)
    assert len(corners) == 800
    assert np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1]) == pytest.approx(size.prod())
    assert np.array_equal(grid.cell_data["material"][0], design.discrete.argmax(-1)[cells])
    assert np.array_equal(grid.cell_data["density.B"][0], design.density[..., 1][cells])


def test_design_cells_outside_an_own_mesh_are_left_out(elbow):
    sand, clay, grid = foamopt.export(elbow)
    check_solid(trimesh.load(sand), 12)
    check_solid(trimesh.load(clay), 6)
    assert len(meshio.read(grid).cells_dict["hexahedron"]) == 18


def test_a_domain_at_map_coordinates_is_moved_to_the_origin(column, caplog):
    path = column / "results/run/case.json"
    record = json.loads(path.read_text())
    record["low"][0], record["high"][0] = 5e7, 5e7 + 1
    path.write_text(json.dumps(record))
    check_solid(trimesh.load(foamopt.export(column)[1]), 4)
    assert "(50000000 0 -9) cm is the solids' origin" in caplog.text


def test_a_design_that_was_swapped_is_refused(column):
    folder = column / "results/run"
    design = foamopt.load_results(folder).design()
    np.savez(folder / "design.npz", materials=design.materials, density=1 - design.discrete)
    with pytest.raises(InputError, match="is not the design that the run solved"):
        foamopt.export(column)


@pytest.mark.parametrize("name", ["verify", "report", "export"])
def test_without_results_nothing_is_written(name, tmp_path, capsys):
    case = foamopt.new(tmp_path / "new")
    assert main([name, str(case)]) == 2
    assert "holds no results" in capsys.readouterr().err
    assert not (case / "results").exists()
