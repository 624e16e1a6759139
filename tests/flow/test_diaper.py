import json
import subprocess
import sys

import fluidfoam
import numpy as np
import pytest

from foamopt import Evaluator, build, check_gradient, load_case, simulate
from foamopt.errors import InputError
from foamopt.foam.fields import read_state
from foamopt.foam.launch import launch
from foamopt.resources import BUNDLED_CASES

DIAPER = BUNDLED_CASES / "three_material"
COARSE = ["flowDict.domain.cells=(20 8 20)"]


def by_fluidfoam(path):
    return fluidfoam.OpenFoamFile(str(path), precision=100, verbose=False).values


def test_command_gives_the_reference_uptake(tmp_path):
    command = [sys.executable, "-m", "foamopt", "simulate", DIAPER, "--out", tmp_path]
    subprocess.run(command, check=True, cwd=BUNDLED_CASES.parent)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["format"], summary["status"]) == (1, "completed")
    assert summary["units"] == {"length": "cm", "time": "s"}
    assert summary["stored"]["initial"] == pytest.approx(1.2, rel=0.01)
    assert summary["stored"]["final"] == pytest.approx(42.28, rel=0.002)
    assert summary["inflow"]["inlet"] == pytest.approx(42.28 - 1.2, rel=0.002)
    assert summary["massBalanceError"] < 1e-6


def test_gravity_nearly_triples_the_uptake(tmp_path):
    summary = simulate(BUNDLED_CASES / "three_material_gravity", out=tmp_path).summary
    assert summary["stored"]["final"] == pytest.approx(118.4, rel=0.005)
    assert summary["massBalanceError"] < 1e-6


def test_gravity_draws_the_front_deeper(tmp_path):
    flows = simulate(BUNDLED_CASES / "gravity_slice", out=tmp_path, cores=2).simulation().flows
    with_gravity, without = (
        np.interp(2, flows[name].times, flows[name].penetration_depth)
        for name in ("withGravity", "withoutGravity")
    )
    assert with_gravity > without > 0.3


def test_quarter_and_whole_agree(tmp_path):
    quarter, whole = (
        Evaluator(load_case(DIAPER, [f"flowDict.domain.symmetry=({axes})"]), tmp_path / f"with {axes}")
        for axes in ("x y", "")
    )
    assert whole.cells == 4 * quarter.cells
    part, full = quarter.simulate(), whole.simulate()
    assert part.flows[""].stored[-1] == pytest.approx(full.flows[""].stored[-1], rel=1e-6)
    assert part.flows[""].inflow["inlet"][-1] == pytest.approx(full.flows[""].inflow["inlet"][-1], rel=1e-6)
    assert part.states[""].probes == pytest.approx(full.states[""].probes, rel=1e-6)

    part, full = (each.gradients(each.evaluate())["objective"] for each in (quarter, whole))
    assert np.abs(part - 4 * quarter.space.fold(full)).max() < 1e-6 * np.abs(part).max()


def test_gradient_matches_differences_at_second_order(tmp_path):
    summary = check_gradient(DIAPER, out=tmp_path).summary
    assert summary["gradientError"] < 1e-5
    assert summary["functions"]["objective"]["taylorOrder"] == pytest.approx(2, abs=0.05)


def test_gradient_with_dormant_cells_is_that_of_a_solve_to_rounding(tmp_path):
    tight = ["flowDict.numerics.tolerance=1e-12", "flowDict.numerics.adjointTolerance=1e-12"]
    usual, exact = (
        Evaluator(load_case(DIAPER), tmp_path / "a"),
        Evaluator(load_case(DIAPER, tight), tmp_path / "b"),
    )
    base = usual.evaluate()
    found = usual.gradients(base)["objective"]
    expected = exact.gradients(exact.evaluate(None, base.steps))["objective"]
    assert np.abs(found - expected).max() < 1e-5 * np.abs(expected).max()


def test_picard_and_newton_agree_on_the_same_steps(tmp_path):
    picard = Evaluator(load_case(DIAPER, [*COARSE, "flowDict.numerics.solver=Picard"]), tmp_path / "a")
    newton = Evaluator(load_case(DIAPER, [*COARSE, "flowDict.numerics.timeScheme=Euler"]), tmp_path / "b")
    slow = picard.evaluate()
    fast = newton.evaluate(None, slow.steps)
    np.testing.assert_array_equal(fast.steps[""], slow.steps[""])
    assert fast.values == pytest.approx(slow.values, rel=1e-5)
    assert fast.flows[""].iterations < slow.flows[""].iterations / 2


@pytest.mark.parametrize("ranks", [1, 2])
def test_applications_run_by_hand_in_the_rendered_case(ranks, tmp_path):
    case = load_case(DIAPER, COARSE)
    case.own_files["system/decomposeParDict"] = f"numberOfSubdomains {ranks};"
    summary = simulate(case, out=tmp_path, cores=ranks).summary
    folder, environment = tmp_path / "openfoam", build().environment

    def by_hand(program):
        shell = {**environment, "PWD": str(tmp_path)}
        command = [program, "-case", folder]
        return subprocess.run(command, cwd=tmp_path, env=shell, capture_output=True, text=True)

    # What ParaView opens is whole, after a parallel run too.
    for name in ("h", "saturation", "rho.A", "material"):
        assert np.ptp(by_fluidfoam(folder / "144" / name)) > 0.05

    assert "Run richardsFoam first" in by_hand("richardsAdjointFoam").stderr
    stored = by_hand("richardsFoam").stdout.split("objective = ")[1].split()[0]
    assert float(stored) * 1e6 == pytest.approx(summary["stored"]["final"], rel=1e-6)
    assert by_hand("richardsAdjointFoam").returncode == 0
    assert by_fluidfoam(folder / "0/sensitivity.objective.A").any()

    # The trajectory is now that of another design.
    a, b = folder / "0/rho.A", folder / "0/rho.B"
    first, second = a.read_bytes(), b.read_bytes()
    a.write_bytes(second)
    b.write_bytes(first)
    assert "Run richardsFoam again" in by_hand("richardsAdjointFoam").stderr


def test_openfoams_own_utility_reads_the_fields_that_the_ranks_wrote(tmp_path):
    case = load_case(DIAPER, COARSE)
    case.own_files["system/decomposeParDict"] = "numberOfSubdomains 2;"
    cells = simulate(case, out=tmp_path, cores=2).summary["cells"]
    head = tmp_path / "openfoam/144/h"
    gathered = read_state(head, cells)
    head.unlink()

    launch(build(), "reconstructPar", tmp_path / "openfoam", ["-fields", "(h)"])
    np.testing.assert_allclose(by_fluidfoam(head), gathered, rtol=1e-15)
    np.testing.assert_array_equal(read_state(head, cells), gathered)

    head.write_bytes(head.read_bytes()[: 4 * cells])
    with pytest.raises(ValueError, match="damaged"):
        read_state(head, cells)


def test_gradient_is_that_of_the_evaluation_given_not_of_the_last(tmp_path):
    evaluator = Evaluator(load_case(DIAPER, COARSE), tmp_path)
    first = evaluator.evaluate()
    expected = evaluator.gradients(first)["objective"]
    evaluator.evaluate(np.full_like(evaluator.space.layout, 1 / 3))
    np.testing.assert_array_equal(evaluator.gradients(first)["objective"], expected)


def test_stored_design_is_simulated_by_its_materials_names(tmp_path):
    case = load_case(DIAPER, COARSE)
    layers = np.zeros((10, 4, 20), dtype=int)
    layers[..., -3:] = [2, 2, 1]
    np.savez(tmp_path / "design.npz", materials=["C", "A", "B"], discrete=np.eye(3)[layers])
    stored = [
        simulate(case, design=design, out=tmp_path / "out").summary["stored"]
        for design in (None, tmp_path / "design.npz")
    ]
    assert stored[0] == stored[1]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"materials": ["A", "Z"], "discrete": np.eye(2)[np.ones((2, 2, 2), int)]}, "uses Z"),
        ({"materials": ["A"], "discrete": np.ones((3, 2, 2, 1))}, "does not fit"),
        ({"materials": ["A"], "discrete": np.zeros((2, 2, 2, 1))}, "sum to 1"),
        ({"materials": ["A", "B"], "discrete": np.eye(2).reshape(2, 1, 1, 2)}, "not symmetric"),
        ({"materials": ["A", "B"], "discrete": np.full((2, 2, 2, 2), 0.5)}, "one material"),
        ({"materials": ["A"], "discrete": np.ones((2, 2))}, "shape"),
        ({"materials": ["A"]}, "cannot be read"),
    ],
)
def test_unfit_design_is_refused(arrays, message, tmp_path):
    np.savez(tmp_path / "design.npz", **arrays)
    with pytest.raises(InputError, match=message):
        simulate(DIAPER, design=tmp_path / "design.npz", out=tmp_path / "out")
