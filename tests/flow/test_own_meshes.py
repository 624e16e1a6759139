"""Meshes as OpenFOAM's users bring them."""

import shutil

import numpy as np
import pytest
import samples
from system.processes import write_program

import foamopt
from benchmarks.meshes import KINDS, write_mesh
from benchmarks.writing import gardner, phase, soil, write_case
from foamopt import CaseError, Evaluator, SolverError
from foamopt.foam.launch import launch
from foamopt.foam.refinement import refine


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def solved(case, cores=1):
    case = case if isinstance(case, foamopt.Case) else foamopt.load_case(case)
    return Evaluator(case, case.folder / "out", cores=cores).simulate().flows[""]


@pytest.mark.parametrize("gravity", ["gravity on;", "", "gravity (0 -2 0);"])
def test_constant_g_gives_the_way_down(gravity, tmp_path):
    case = samples.copy("gravity-along-empty", tmp_path)
    text = (case / "system/flowDict").read_text()
    (case / "system/flowDict").write_text(text + f"\n#remove gravity\n{gravity}")
    assert solved(case).inflow["top"][-1] == pytest.approx(1, rel=1e-6)


def test_gravity_that_disagrees_or_points_along_an_empty_direction_is_refused(tmp_path):
    with pytest.raises(CaseError, match="gravity: disagrees with constant/g"):
        samples.load("gravity-along-empty", tmp_path, "flowDict.gravity=(1 0 0)")
    assert "does not act" in samples.load("gravity-along-empty", tmp_path, "flowDict.gravity=off").warnings[0]
    (tmp_path / "gravity-along-empty/constant/g").unlink()
    with pytest.raises(CaseError, match=r"points along \(0 0 -1\), into a direction that is empty"):
        solved(tmp_path / "gravity-along-empty")
    with pytest.raises(CaseError, match="not along the wedge's axis"):
        solved(samples.load("wedge-export", tmp_path, "flowDict.gravity=(1 0 0)"))


def test_a_column_on_its_side_is_the_upright_column(solve):
    def column(down, low, cells, top, bottom):
        wet = phase("wet", 0.05, **{top: "head; value 0", bottom: "waterLevel; value -2"})
        return solve(
            soil("soil", 0, 0.4, 1, gardner(4)),
            f"""units {{ length m; time d; }} gravity {down}; initial {{ waterTable -2; }} phases {{ {wet} }}
            domain {{ min ({low}); max (0 0 0); cells ({cells}); }} layout {{ default soil; }}""",
        )[0]

    upright = column("on", "-1 -1 -2", "1 1 40", "zMax", "zMin")
    lying = column("(-1 0 0)", "-2 -1 -1", "40 1 1", "xMax", "xMin")
    assert lying.stored[-1] == pytest.approx(upright.stored[-1], rel=1e-7)
    assert lying.penetration_depth[-1] == pytest.approx(upright.penetration_depth[-1])


def test_cyclic_ami_is_refused_by_name(tmp_path):
    with pytest.raises(CaseError, match="patch jointLeft has the type cyclicAMI"):
        samples.simulate("cyclicAMI-is-a-wall", tmp_path)


def test_the_old_place_of_the_block_mesh_dictionary(tmp_path):
    assert solved(samples.copy("legacy-blockMeshDict", tmp_path)).inflow["inlet"][-1] == pytest.approx(1)


def test_the_latest_mesh_in_a_time_folder_is_used_and_a_part_of_one_is_refused(tmp_path):
    for name, cells in (("10", 4), ("2", 3), ("constant", 2)):
        write_mesh(tmp_path, "hexahedra", (cells, 1, 1))
        (tmp_path / name).mkdir(exist_ok=True)
        (tmp_path / "constant/polyMesh").rename(tmp_path / name / "polyMesh")
    flow = "domain { min (0 0 0); max (1 1 1); cells (1 1 1); } gravity off; initial { head 1; }"
    flow += "layout { default soil; } phases { rest { duration 1; } }"
    summary = foamopt.simulate(write_case(tmp_path, soil("soil", 0, 0.4, 1, gardner(1)), flow)).summary
    assert summary["cells"] == 4
    assert summary["warnings"] == [
        "10/polyMesh: is the latest mesh, and is used in place of constant/polyMesh"
    ]
    (tmp_path / "10/polyMesh/faces").unlink()
    with pytest.raises(CaseError, match="10/polyMesh: lacks faces; copy it over constant/polyMesh"):
        foamopt.load_case(tmp_path)


@pytest.mark.parametrize(
    ("name", "key"),
    [("inlet.1", "inlet.1"), ("inlet.1", '"inl.*"'), ("in:a+b", "in:a+b"), ("in(a)", '"in(a)"')],
)
def test_any_patch_name_takes_a_condition_and_a_function(name, key, tmp_path):
    case = samples.copy("patch-name-with-dot", tmp_path)
    edit(case / "system/blockMeshDict", "inlet.1", name)
    edit(case / "system/flowDict", "inlet.1", key)
    with (case / "constant/materialProperties").open("a") as file:
        file.write("materials { other { $:materials.soil; } }")
    objective = f'materials (soil other); objective {{ type inflow; patch "{name}"; sense maximise; }}'
    (case / "system/optimisationDict").write_text(objective)
    model = Evaluator(foamopt.load_case(case), tmp_path / "out")
    result = model.evaluate()
    assert result.values["objective"] == result.flows[""].inflow[name][-1] == pytest.approx(1)
    assert model.gradients(result)["objective"][..., 0].sum() == pytest.approx(1, rel=1e-5)


def test_set_reaches_a_quoted_name_and_a_closed_patch_is_left_out_of_a_pattern(tmp_path):
    boundary = "flowDict.phases.flow.boundary"
    doubled = samples.load("patch-name-with-dot", tmp_path, f'{boundary}."inlet.1".value=8')
    assert solved(doubled).inflow["inlet.1"][-1] == pytest.approx(2)
    shut = f'{boundary}={{ ".*let.*" {{ type head; profile "6 - x"; }} outlet {{ type closed; }} }}'
    assert solved(samples.load("patch-name-with-dot", tmp_path, shut)).inflow["outlet"][-1] == 0


def test_scotch_runs_where_openfoam_has_only_its_stub(tmp_path):
    summary = samples.simulate("scotch-on-debian", tmp_path, cores=2).summary
    assert (summary["ranks"], summary["inflow"]["xMin"]) == (2, pytest.approx(1))
    assert all("built without scotch" in warning for warning in summary["warnings"])


def test_depths_count_from_the_ground_and_a_probe_in_the_air_is_refused(tmp_path):
    on_the_ground = "flowDict.probes.ground=(0.5 0.5 1)"
    depth = solved(samples.load("hill-depth-and-probe", tmp_path, on_the_ground)).penetration_depth[-1]
    assert depth == pytest.approx(0.1625, abs=0.026)
    with pytest.raises(CaseError, match=r"probes\.air: .* outside the mesh"):
        samples.simulate("hill-depth-and-probe", tmp_path, "flowDict.probes.air=(0.5 0.5 2.5)")


@pytest.mark.parametrize(("area", "volume"), [("plan", 0.08), ("surface", 0.1)])
def test_rain_on_a_slope(area, volume, tmp_path):
    case = samples.load("rain-on-slope", tmp_path, f"flowDict.phases.rain.boundary.ground.area={area}")
    assert solved(case).inflow["ground"][-1] == pytest.approx(volume)


def test_a_box_takes_no_empty_face_and_says_if_it_takes_two_sides(tmp_path, caplog):
    assert solved(samples.copy("box-takes-empty-faces", tmp_path)).inflow["rain"][-1] == pytest.approx(0.4)
    assert not caplog.text
    edit(tmp_path / "box-takes-empty-faces/system/blockMeshDict", "empty", "wall")
    solved(tmp_path / "box-takes-empty-faces")
    assert "patches.rain.box: selects faces on more than one side of the mesh, 0.12 m2" in caplog.text


def test_a_box_that_is_moved_says_so_in_the_summary_and_the_report(tmp_path):
    lens = "flowDict.layout.lens={ material soil; box (0 0 0) (0.32 1 0.2); }"
    results = samples.simulate("patch-box-moved-unsaid", tmp_path, lens)
    patch, region = results.summary["warnings"]
    assert patch.startswith("system/flowDict: patches.rain.box: does not fall") and "0.03 m2" in patch
    assert region.startswith("system/flowDict: layout.lens.box: does not fall") and "0.006 m3" in region
    page = (results.folder / "report.html").read_text()
    assert patch in page and region in page


def test_an_error_is_in_the_cases_units(tmp_path):
    with pytest.raises(SolverError, match=r"4\.7\d* d after its start.* has passed 1e\+06 cm"):
        samples.simulate("error-in-si-units", tmp_path)


@pytest.mark.parametrize("quiet", ["*", "-noTrajectory|-serve"])
def test_a_solver_that_writes_nothing_is_a_clear_error(quiet, tmp_path, monkeypatch):
    built = foamopt.build().bin.parent
    copy = shutil.copytree(built, tmp_path / "cache" / built.name)
    write_program(
        copy / "bin/richardsFoam", f'case "$1" in {quiet}) exit 0;; esac; {built}/bin/richardsFoam "$@"'
    )
    monkeypatch.setenv("FOAMOPT_CACHE", str(tmp_path / "cache"))
    with pytest.raises(SolverError, match=r"(?s)ended without writing its results.*log\.richardsFoam"):
        samples.simulate("thin-liner", tmp_path)
    assert foamopt.load_results(tmp_path / "thin-liner/results/simulate").summary["status"] == "failed"


def check_mesh(case, folder):
    model = Evaluator(case, folder)
    launch(foamopt.build(), "checkMesh", folder / "openfoam")
    log = (folder / "openfoam/log.checkMesh").read_text()
    assert "Mesh OK" in log, log
    return model, float(log.split("non-orthogonality Max: ")[1].split()[0])


@pytest.mark.parametrize("kind", KINDS)
def test_refining_keeps_the_cells_sound_and_the_flow_exact(kind, tmp_path):
    write_mesh(tmp_path, kind, (2, 2, 2), distortion=0.15)
    flow = phase("flow", 1, xMin="head; value 6", xMax="head; value 5")
    case = write_case(
        tmp_path,
        soil("soil", 0, 0.4, 1, gardner(1)),
        f"""domain {{ min (0 0 0); max (1 1 1); cells (1 1 1); }} gravity off; initial {{ head 5; }}
        layout {{ default soil; }} phases {{ {flow} }}""",
    )
    (coarse, _), (_, once), (fine, twice) = (
        check_mesh(refine(case, n, tmp_path / f"mesh{n}"), tmp_path / str(n)) for n in (1, 2, 4)
    )
    assert fine.cells >= 64 * coarse.cells
    assert twice < once + 8 or kind == "polyhedra"  # a brick's parts at a flat corner are slivers
    assert fine.simulate().flows[""].inflow["xMin"][-1] == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("name", ["wedge-export", "sheared-darcy"])
def test_a_mesh_of_one_layer_is_refined_within_it(name, tmp_path):
    case = samples.load(name, tmp_path)
    (coarse, _), (fine, _) = (check_mesh(refine(case, n, tmp_path / "m"), tmp_path / str(n)) for n in (1, 2))
    assert fine.cells == 4 * coarse.cells
    first, second = (
        np.array([*model.simulate().flows[""].inflow.values()])[:, -1] for model in (coarse, fine)
    )
    assert second == pytest.approx(first, rel=1e-5)
