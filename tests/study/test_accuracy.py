"""Estimates for an infinitely fine mesh, and refining until they are good."""

import numpy as np
import pytest

import foamopt
from benchmarks.writing import gardner, phase, soil, write_case
from foamopt.accuracy.extrapolation import from_halvings, from_three_meshes
from foamopt.cli import main
from foamopt.errors import InputError, Interrupted
from foamopt.optimise.choice import is_installed
from foamopt.optimise.slp import SLP
from foamopt.results.checkpoint import Checkpoint

SOILS = soil("sand", 0, 0.4, 1, gardner(1)) + soil("silt", 0, 0.4, 0.3, gardner(1))


def square(folder, optimisation=None, cells=8, numerics=""):
    """From half of the top to half of the base, which are singular at their ends."""
    flow = phase("flow", 1, inlet="head; value 3", outlet="head; value 2")
    return write_case(
        folder,
        SOILS,
        f"""units {{ length m; time d; }} gravity off; initial {{ head 2; }} {numerics}
        domain {{ min (0 0 0); max (1 1 1); cells ({cells} 1 {cells}); }} phases {{ {flow} }}
        layout {{ default sand; {"plug { material silt; box (0 0 0.25) (1 1 0.5); }" * bool(optimisation)} }}
        patches {{ inlet {{ box (0 0 1) (0.5 1 1); }} outlet {{ box (0 0 0) (1 1 0); }} }}""",
        optimisation,
    )


def exact_flow():
    """By conformal mapping of the square with half of its top open."""
    from scipy.special import ellipj, ellipk

    # sn squared takes the square to the half plane, with its top from 0 to 1 and its base from 2 on.
    ratio = ellipj(ellipk(0.5) / 2, 0.5)[0] ** 2 / 2
    return ellipk(ratio) / ellipk(1 - ratio)


DESIGN = """materials (sand silt); objective { type outflow; patch outlet; sense maximise; }
constraints { volume reference; %s } optimiser { type SLP; starts 1; }"""


@pytest.mark.parametrize("seed", range(20))
def test_the_bar_covers_the_limit_of_any_order_from_two_thirds_to_two(seed):
    random = np.random.default_rng(seed)
    order, size = random.uniform(2 / 3, 2), random.uniform(-2, 2)
    first, second, third = (10 + size * n**-order for n in (1, 2, 4))
    for limit in (
        from_halvings(first, [second - first], 10),
        from_three_meshes([first, second, third], 4, 10),
    ):
        assert abs(limit.value - 10) <= limit.error <= abs(size)


def test_changes_that_do_not_shrink_give_no_number():
    assert from_three_meshes([1, 1.2, 1.45], 4, 1) is None
    assert from_halvings(1, [0.2, -0.2], 1) is None


def test_simulate_refines_at_the_rim_until_the_flow_is_the_conformal_maps(tmp_path):
    summary = foamopt.simulate(square(tmp_path), accuracy=0.004).summary
    estimate = summary["converged"]["inflow"]["inlet"]
    assert abs(estimate["value"] - exact_flow()) < estimate["error"] < 0.004 * exact_flow()
    assert summary["inflow"]["inlet"] == pytest.approx(exact_flow(), rel=0.01)
    along_x, _, along_z = summary["accuracy"]["discretisation"]["splits"]
    assert np.argmax(along_x) in (3, 4) and np.argmax(along_z) == 7


def test_every_run_estimates_its_error_and_verify_agrees(tmp_path, caplog):
    caplog.set_level("INFO", "foamopt")
    case = square(tmp_path, DESIGN % "", cells=24, numerics="numerics { faceConductivity linear; }")
    summary = foamopt.run(case).summary
    assert "On an infinitely fine mesh" in caplog.text
    verified = foamopt.verify(case).converged
    for name in ("reference", "discrete", "gain"):
        estimate = summary["converged"][name]
        assert abs(estimate["value"] - verified[name]["value"]) < estimate["error"] < 0.03
    page = (tmp_path / "results/run/report.html").read_text()
    assert f"+{100 * verified['gain']['value']:.1f}<small>% ±" in page and 'id="solid"' not in page


def test_bounds_hold_for_the_converged_values_and_a_killed_run_ends_the_same(tmp_path, monkeypatch):
    case = square(tmp_path / "case", DESIGN % "most { type inflow; patch inlet; max 0.7; }")
    summary = foamopt.run(case, out=tmp_path / "unbroken", accuracy=0.01).summary
    most = summary["converged"]["constraints"]["most"]
    assert 0.68 < most["value"] <= 0.7 and most["error"] < 0.007
    assert summary["cells"] > 64 and summary["accuracy"]["reached"] <= 0.01

    save, saves = Checkpoint.save, iter(range(10**6))

    def stop_now_and_then(self, state):
        save(self, state)
        if state["finished_within"] is None and next(saves) % 14 == 13:
            raise Interrupted(15)

    monkeypatch.setattr(Checkpoint, "save", stop_now_and_then)
    stops = 0
    while True:
        try:
            resumed = foamopt.run(case, out=tmp_path / "broken", accuracy=0.01).summary
            break
        except Interrupted:
            stops += 1
    assert stops >= 2
    assert (resumed["objective"], resumed["converged"]) == (summary["objective"], summary["converged"])


def test_a_finished_run_goes_on_to_an_accuracy_until_the_memory_ends(tmp_path, monkeypatch):
    case = square(tmp_path, DESIGN % "")
    assert "converged" not in foamopt.run(case, accuracy="off").summary
    monkeypatch.setattr("foamopt.accuracy.adaptation.available_memory", lambda: 1_500_000)
    summary = foamopt.run(case, accuracy=0.0005).summary
    assert 64 < summary["cells"] <= 250 and summary["accuracy"]["reached"] > 0.0005
    assert any("would not fit into the memory" in warning for warning in summary["warnings"])


def test_a_wrong_accuracy_is_refused(tmp_path, capsys):
    with pytest.raises(InputError, match="give a share"):
        foamopt.simulate(square(tmp_path), accuracy=5)
    with pytest.raises(SystemExit):
        main(["run", str(tmp_path), "--accuracy", "1%"])
    assert "such as 0.01" in capsys.readouterr().err


def own_column(folder, cells, design_cells, layout):
    """Saturated flow down a column, whose resistance is the sum of its layers'."""
    flow = phase("flow", 1, top="head; value 3", base="head; value 2")
    mesh = f"""vertices ((0 0 0) (1 0 0) (1 1 0) (0 1 0) (0 0 1) (1 0 1) (1 1 1) (0 1 1));
        blocks (hex (0 1 2 3 4 5 6 7) (1 1 {cells}) simpleGrading (1 1 1));
        boundary (top {{ type patch; faces ((4 5 6 7)); }} base {{ type patch; faces ((0 3 2 1)); }}
        sides {{ type wall; faces ((0 4 7 3) (1 2 6 5) (0 1 5 4) (3 7 6 2)); }});"""
    return write_case(
        folder,
        SOILS,
        f"""units {{ length m; time d; }} gravity off; initial {{ head 2; }} phases {{ {flow} }}
        domain {{ min (0 0 0); max (1 1 1); cells (1 1 {design_cells}); }} layout {{ {layout} }}""",
        "materials (sand silt); objective { type outflow; patch base; sense maximise; }",
        {"system/blockMeshDict": mesh},
    )


def test_a_design_grid_finer_than_the_mesh_leaves_no_holes_on_a_finer_mesh(tmp_path):
    summary = foamopt.run(own_column(tmp_path, 4, 12, "default silt;")).summary
    assert summary["objective"]["discrete"] == pytest.approx(1, rel=1e-4)
    assert summary["converged"]["discrete"]["value"] == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("top", [0.28, 0.36, 0.41, 0.45, 0.47])
def test_the_bar_covers_a_layer_whose_edge_crosses_the_cells_of_an_own_mesh(tmp_path, top):
    """For some of these the mesh and the halved one have the same stairs, and so the same wrong flow."""
    layout = f"default sand; plug {{ material silt; box (0 0 0) (1 1 {top}); fixed yes; }}"
    estimate = foamopt.run(own_column(tmp_path, 8, 8, layout)).summary["converged"]["reference"]
    assert abs(estimate["value"] - 1 / (top / 0.3 + 1 - top)) <= estimate["error"] < 0.1


def moist_bar(folder, cells):
    """The front stays within 2 cm, and adds less than 1% to what the soil holds."""
    return write_case(
        folder,
        soil("loam", 0.1, 0.4, 1e-3, gardner(10)) + soil("silt", 0.1, 0.4, 3e-4, gardner(10)),
        f"""units {{ length m; time d; }} gravity off; initial {{ head -2; }}
        domain {{ min (0 0 0); max (4 1 1); cells ({cells} 1 1); }} layout {{ default silt; }}
        phases {{ {phase("soak", 0.1, xMin="head; value 0")} }}""",
        "materials (loam silt); objective { type storedLiquid; sense maximise; }",
    )


def test_a_front_within_one_cell_gives_no_number_though_the_stored_liquid_hardly_changes(tmp_path):
    case = moist_bar(tmp_path, 10)
    summary = foamopt.run(case).summary
    assert summary["converged"]["discrete"] == {"value": None, "error": None}
    assert any("no convergence" in warning for warning in summary["warnings"])
    assert foamopt.verify(case).converged["discrete"]["value"] is None


def test_an_accuracy_resolves_such_a_front(tmp_path):
    estimate = foamopt.run(moist_bar(tmp_path, 10), accuracy=0.01).summary["converged"]["discrete"]
    # Gardner's soil has the constant diffusivity K0 / (alpha (theta_s - theta_r)).
    uptake = 2 * 0.3 * np.sqrt(1e-3 / (10 * 0.3) * 0.1 / np.pi)
    assert abs(estimate["value"] - 0.4 - uptake) <= estimate["error"] < 0.3 * uptake


@pytest.mark.parametrize("optimiser", ["SLP", "IPOPT"])
def test_the_named_optimiser_runs_every_continuous_stage_and_is_credited_with_no_other(
    tmp_path, monkeypatch, caplog, optimiser
):
    if optimiser != "SLP":
        if not is_installed(optimiser):
            pytest.skip(f"pyoptsparse with {optimiser} is not installed")
        monkeypatch.delattr(SLP, "minimise")
    caplog.set_level("INFO", "foamopt")
    design = DESIGN % "most { type inflow; patch inlet; max 0.7; }"
    case = square(tmp_path, design.replace("SLP; starts 1", f"{optimiser}; starts 2"))
    results = foamopt.run(case, accuracy=0.01)
    methods = results.summary["methods"]

    assert {"optimise", "start 2", "finer mesh"} <= set(methods.pop(optimiser))
    assert "cells" in methods["whole-cell search"]
    assert set(methods.pop("whole-cell search")) <= {"repair", "cells"}
    assert methods == {"enumeration": ["sketches"]}
    assert {stage["method"] for stage in results.summary["stages"]} - {"whole-cell swaps"} == {optimiser}
    assert "whole-cell search in " in caplog.text
    foamopt.write_report(case)
    assert "<dd>whole-cell search</dd>" in (results.folder / "report.html").read_text()
