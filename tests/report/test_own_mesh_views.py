"""The report draws an own mesh with its own cells and outline."""

import base64
import io
import json
import re
from dataclasses import replace

import numpy as np
import pytest
import samples
from PIL import Image

import foamopt
from benchmarks.meshes import KINDS, write_mesh
from benchmarks.writing import gardner, soil, write_case
from foamopt.report.pictures import draw_section
from foamopt.report.polygons import Slicer
from foamopt.report.scene import scene_of
from foamopt.results.contents import read_contents
from foamopt.results.flow_file import save_simulation

pytestmark = pytest.mark.xdist_group("report")


def areas(polygons, normal):
    corners = polygons.split(np.delete(polygons.points, normal, axis=1))
    signed = np.array([(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 for x, y in (one.T for one in corners)])
    return signed * np.sign(signed.sum())


def perimeter(polygons):
    return np.linalg.norm(np.diff(polygons.points[polygons.outline()], axis=1), axis=-1).sum()


def data_of(folder):
    return json.loads(re.search(r'id="data">(.*?)</script>', (folder / "report.html").read_text())[1])


def test_the_dam_has_its_slopes_its_crest_and_the_clay_that_was_solved(shared_dam):
    scene = scene_of(read_contents(shared_dam))
    section = scene.section
    assert (scene.is_solid, len(section.sizes)) == (False, 66 * 12)
    assert areas(section, 1).sum() == pytest.approx(78)
    assert perimeter(section) == pytest.approx(22 + 4 + 2 * np.hypot(9, 6))
    assert areas(section, 1) @ scene.bodies[0].material[section.labels] == pytest.approx(11.826, abs=1e-3)

    is_dam = (np.asarray(Image.open(io.BytesIO(draw_section(scene)))) < 245).any(axis=-1)
    assert is_dam[3].mean() == pytest.approx(4 / 22, abs=0.03)
    assert is_dam.mean() == pytest.approx(78 / (22 * 6), abs=0.02)


def test_the_film_shows_each_cells_own_saturation(shared_dam):
    film = data_of(shared_dam)["film"]
    frames = np.frombuffer(base64.b64decode(film["frames"][0]), "u1").reshape(-1, 66 * 12) / film["steps"]
    solved = foamopt.load_results(shared_dam).simulation().states[""].cells.saturation
    assert len(frames) == len(film["captions"])
    assert frames[-1] == pytest.approx(solved[scene_of(read_contents(shared_dam)).section.labels], abs=0.003)


def test_results_without_the_cells_state_show_the_design_cells_means(shared_dam, tmp_path):
    contents = read_contents(shared_dam)
    state = contents.flow.states[""]
    save_simulation(tmp_path, "flow", replace(contents.flow, states={"": replace(state, cells=None)}))
    earlier = replace(contents, flow=foamopt.Results(tmp_path, {}).simulation())
    scene = scene_of(earlier)
    shown, volumes = scene.bodies[0].saturation[""], scene.mesh.volumes
    assert set(shown) <= set(state.saturation.ravel())
    assert shown @ volumes == pytest.approx(state.cells.saturation @ volumes, rel=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_sections_of_every_cell_shape_fill_the_outline(kind, tmp_path):
    write_mesh(tmp_path, kind, (4, 4, 4), distortion=0.15, move=lambda points: points / 100)
    flow = """units { length cm; time s; } domain { min (0 0 0); max (2 1 1); cells (1 1 1); } gravity off;
        initial { head 0; } layout { default soil; } phases { rest { duration 1; } }"""
    folder = foamopt.simulate(write_case(tmp_path, soil("soil", 0, 0.4, 1, gardner(1)), flow)).folder
    scene = scene_of(read_contents(folder))
    assert scene.is_solid
    for axis, count in enumerate(scene.shape):
        for section in (scene.mesh.section(axis, layer) for layer in range(count)):
            assert areas(section, axis).sum() == pytest.approx(1)
            assert perimeter(section) == pytest.approx(4)
    foamopt.write_report(tmp_path)
    pixels = np.asarray(Image.open(folder / "design.png").convert("RGB"))
    assert np.all(pixels == (0xDC, 0xCC, 0xA2), axis=-1).sum() > 10_000  # the top, in full light


def test_a_section_with_too_many_cells_keeps_its_outline(shared_dam):
    fewer = scene_of(read_contents(shared_dam)).section.at_most(300)
    assert fewer.is_simplified and 150 < len(fewer.sizes) <= 300
    assert areas(fewer, 1).sum() == pytest.approx(78, rel=0.02)


def test_the_legend_gives_the_shares_of_the_mesh(tmp_path):
    page = (samples.simulate("vtu-is-not-the-mesh", tmp_path).folder / "report.html").read_text()
    assert "<b>silt</b>60%" in page


def test_a_section_that_misses_the_mesh_is_empty(tmp_path):
    write_mesh(tmp_path, "hexahedra", (2, 2, 2))
    flow = """domain { min (0 0 0); max (1 1 1); cells (1 1 1); } gravity off; initial { head 0; }
        layout { default soil; } phases { rest { duration 1; } }"""
    folder = foamopt.simulate(write_case(tmp_path, soil("soil", 0, 0.4, 1, gardner(1)), flow)).folder
    section = Slicer(read_contents(folder).mesh.shape, 0).section(2)
    assert (section.split(section.points), len(section.outline())) == ([], 0)
