"""A case's own mesh, against the same problem on a generated one."""

import shutil

import numpy as np
import pytest

from benchmarks.writing import phase, soil, van_genuchten, write_case
from foamopt import CaseError, Evaluator, simulate
from foamopt.errors import InputError
from foamopt.foam.refinement import refine

SOILS = soil("fine", 0.08, 0.43, 1, van_genuchten(0.036, 1.56)) + soil(
    "coarse", 0.06, 0.41, 4, van_genuchten(0.075, 1.9)
)
STORE = "materials (fine coarse); objective { type storedLiquid; sense maximise; }"


def two_blocks(scale=0.01, lean=0, sides="left { type wall; faces ((0 4 7 3) (4 8 11 7)); }"):
    """20 x 1 x 10 cm: the zone `cover` of 4 cm on 6 cm."""
    corners = ((0, 0), (20, 0), (20, 1), (0, 1))
    vertices = " ".join(f"({x + lean * z / 10} {y} {z})" for z in (0, 6, 10) for x, y in corners)
    return {
        "system/blockMeshDict": f"""
            scale {scale}; vertices ({vertices});
            blocks
            (
                hex (0 1 2 3 4 5 6 7) (10 1 12) simpleGrading (1 1 1)
                hex (4 5 6 7 8 9 10 11) cover (10 1 8) simpleGrading (1 1 1)
            );
            boundary
            (
                sky {{ type patch; faces ((8 9 10 11)); }}
                ground {{ type patch; faces ((0 3 2 1)); }}
                {sides}
            );
        """
    }


def flow(region="zone cover", top="pond", bottom="ground", pond="0 0 10) (6 1 10", more=""):
    return f"""
        units {{ length cm; time h; }} gravity on; initial {{ head -100; }}
        domain {{ min (0 0 0); max (20 1 10); cells (10 1 20); }}
        layout {{ default coarse; upper {{ material fine; {region}; }} }}
        patches {{ pond {{ box ({pond}); }} }} probes {{ inside (4.3 0.5 6.6); }}
        phases {{ {phase("wet", 0.5, **{top: "head; value 0", bottom: "freeDrainage"})} }} {more}
    """


def test_own_block_mesh_with_zones_and_cut_patches_matches_the_generated_mesh(solve):
    own, own_state = solve(SOILS, flow(), files=two_blocks())
    generated, state = solve(SOILS, flow("box (0 0 6) (20 1 10)", bottom="zMin"))
    assert own.inflow["pond"][-1] == pytest.approx(generated.inflow["pond"][-1], rel=1e-6)
    assert own.inflow["ground"][-1] == pytest.approx(generated.inflow["zMin"][-1], rel=1e-4)
    assert own_state.probes == pytest.approx(state.probes, rel=1e-6)


def test_own_poly_mesh_is_used_and_left_alone(evaluator, tmp_path):
    first = evaluator(SOILS, flow(top="sky"), files=two_blocks())
    mesh = tmp_path / "other/constant/polyMesh"
    shutil.copytree(first.case.folder / "results/openfoam/constant/polyMesh", mesh)
    before = {path: path.read_bytes() for path in mesh.iterdir() if path.is_file()}
    problem = flow(top="sky").replace("patches", "// patches").replace(" probes", "\nprobes")
    summary = simulate(write_case(tmp_path / "other", SOILS, problem)).summary
    assert summary["stored"]["final"] == pytest.approx(first.simulate().flows[""].stored[-1], rel=1e-9)
    assert before == {path: path.read_bytes() for path in before}


def test_fixed_zone_keeps_its_material_and_has_no_gradient(evaluator):
    model = evaluator(SOILS, flow("zone cover; fixed yes"), STORE, files=two_blocks())
    assert model.space.fixed[..., 12:].all()
    assert not model.space.fixed[..., :12].any()
    all_coarse = model.evaluate(np.broadcast_to([0.0, 1.0], model.space.layout.shape))
    assert all_coarse.values == model.evaluate().values
    gradient = model.gradients(all_coarse)["objective"]
    assert not gradient[:, :, 12:].any()
    assert gradient[:, :, :12].all()


def test_cyclic_sides_make_the_ponds_place_irrelevant(solve):
    sides = """
        left { type cyclic; neighbourPatch right; faces ((0 4 7 3) (4 8 11 7)); }
        right { type cyclic; neighbourPatch left; faces ((1 2 6 5) (5 6 10 9)); }
    """
    at_edge, inside = (
        solve(SOILS, flow(pond=pond), files=two_blocks(sides=sides))[0].inflow["pond"][-1]
        for pond in ("0 0 10) (6 1 10", "8 0 10) (14 1 10")
    )
    assert at_edge == pytest.approx(inside, rel=1e-6)


def test_probes_on_a_leaning_mesh_are_exact_for_a_linear_field(solve):
    problem = flow().replace("max (20", "max (30").replace("head -100", "waterTable 2")
    problem = (
        problem.split("patches")[0] + "probes { inside (14.3 0.5 6.6); } phases { rest { duration 1; } }"
    )
    _, state = solve(SOILS, problem, files=two_blocks(lean=10))
    assert state.probes["inside"] == pytest.approx(2 - 6.6, rel=1e-9)


@pytest.mark.parametrize(
    ("problem", "mesh", "message"),
    [
        (flow(top="skye"), {}, r"boundary\.skye: the mesh has no patch.*sky, ground"),
        (flow("zone cove"), {}, r"layout\.upper: selects no cell.*\(cover\)"),
        (flow(pond="0 0 5) (0.1 0.1 5"), {}, r"patches\.pond: selects no boundary face"),
        (flow(), {"scale": 1}, r"spans \(0 0 0\) to \(2000 100 1000\) cm"),
        (flow(), {"scale": 0.0001}, "meshes are in metres"),
    ],
)
def test_case_that_does_not_fit_its_mesh_is_refused(problem, mesh, message, evaluator):
    with pytest.raises(CaseError, match=message):
        evaluator(SOILS, problem, files=two_blocks(**mesh))


def test_own_solver_settings_are_used(evaluator):
    files = {
        "system/fvSolution": "solvers { h { relTol 0.2; } }",
        "system/controlDict": "writeFormat ascii; writePrecision 3;",
    }
    problem = flow("box (0 0 6) (20 1 10)", bottom="zMin")
    usual, own = (evaluator(SOILS, problem, files=given).simulate() for given in ({}, files))
    assert own.flows[""].iterations > usual.flows[""].iterations
    np.testing.assert_allclose(own.states[""].saturation, usual.states[""].saturation, rtol=1e-5)


def test_mirrored_patches_and_sides_are_reported_for_the_whole(evaluator):
    def solved(symmetry):
        wet, dry = "head; value 0", "head; value -200"
        return evaluator(
            SOILS,
            f"""
                units {{ length cm; time h; }} gravity on; initial {{ head -100; }} layout {{ default fine; }}
                domain {{ min (0 0 0); max (20 4 10); cells (10 2 10); symmetry ({symmetry}); }}
                patches {{ west {{ box (2 0 10) (6 4 10); }} east {{ box (14 0 10) (18 4 10); }} }}
                probes {{ far (15.2 3.1 8); }}
                phases {{ {phase("wet", 0.5, west=wet, east=wet, xMin=dry, xMax=dry, zMin=dry)} }}
            """,
            STORE + "constraints { lost { type outflow; patch zMin; max 1; } }",
        ).simulate()

    part, whole = solved("x y"), solved("")
    assert part.values == pytest.approx(whole.values, rel=1e-4)
    assert part.values["lost"] == pytest.approx(-part.flows[""].inflow["zMin"][-1])
    assert part.states[""].probes == pytest.approx(whole.states[""].probes, rel=1e-4)
    for patch, volumes in whole.flows[""].inflow.items():
        assert part.flows[""].inflow[patch][-1] == pytest.approx(volumes[-1], rel=1e-4)


@pytest.mark.parametrize("name", ["surfaces", "boundary", "uniform", "type", "e5", "a-b"])
def test_names_that_mean_something_to_openfoam_or_its_readers_stay_names(name, evaluator):
    def gradient(material, patch):
        texts = (SOILS, flow("box (0 0 6) (20 1 10)", bottom="zMin"), STORE)
        renamed = (
            text.replace("coarse", material).replace("pond", patch).replace("wet", patch) for text in texts
        )
        model = evaluator(*renamed)
        return model.gradients(model.evaluate())["objective"]

    np.testing.assert_array_equal(gradient(name, name), gradient("coarse", "pond"))


def test_foreign_folder_named_openfoam_is_kept(tmp_path):
    (tmp_path / "openfoam").mkdir()
    (tmp_path / "openfoam/thesis").write_text("years of work")
    with pytest.raises(InputError, match="not written by foamopt"):
        Evaluator(
            write_case(tmp_path / "case", SOILS, flow("box (0 0 6) (20 1 10)", bottom="zMin")), tmp_path
        )
    assert (tmp_path / "openfoam/thesis").exists()


def test_a_refined_mesh_keeps_its_zones_and_its_cyclic_pairs(evaluator, tmp_path):
    sides = """
        left { type cyclic; neighbourPatch right; faces ((0 4 7 3) (4 8 11 7)); }
        right { type cyclic; neighbourPatch left; faces ((1 2 6 5) (5 6 10 9)); }
    """
    inflows = []
    for index, pond in enumerate(("0 0 10) (6 1 10", "8 0 10) (14 1 10")):
        coarse = evaluator(SOILS, flow(pond=pond), files=two_blocks(sides=sides))
        fine = Evaluator(refine(coarse.case, 2, tmp_path / f"mesh{index}"), tmp_path / f"fine{index}")
        assert (fine.cells, fine.space.layout.tolist()) == (4 * coarse.cells, coarse.space.layout.tolist())
        inflows.append(fine.simulate().flows[""].inflow["pond"][-1])
    assert inflows[0] == pytest.approx(inflows[1], rel=1e-6)
