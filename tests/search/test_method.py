"""The whole search on a Darcy model in NumPy."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from search.darcy import Darcy, grid, mask

from foamopt.case.model import Constraint, Function, Optimisation, Optimiser
from foamopt.errors import OptimiserError
from foamopt.optimise.slp import SLP
from foamopt.search.flow import HeldSteps
from foamopt.search.formulation import Formulation
from foamopt.search.multistart import Search
from foamopt.search.stages import Stage, first_stages
from foamopt.search.state import Journal, SearchState, Start
from foamopt.storage.archive import read_archive, write_archive

ALL = slice(None)


def formulation_of(flow, sense="minimise", **more):
    settings = Optimisation(flow.space.materials, Function("objective", "storedLiquid"), sense, "reference")
    return Formulation(replace(settings, **more), flow.space, flow.conductivities)


def search(flow, formulation, state=None, **journal):
    if state is None:
        start = Start("start 1", first_stages(formulation.settings), formulation.start(flow.space.layout))
        state = SearchState(flow.evaluate(flow.space.layout).values, start)
    return Search(formulation, flow, SLP(), Journal(state, **journal)).run()


def area_to_point(side):
    shape = side, side, 1
    trunk = mask(shape, (ALL, slice(2 * side // 5, 3 * side // 5)))
    outlet = mask(shape, (0, slice(9 * side // 20, side - 9 * side // 20)))
    return Darcy(grid(trunk.astype(int)), np.array([1e-3, 1]), outlet)


def weir(contrast=1e4):
    """A wall across the middle takes just the eight cells of grout that there are."""
    shape = 20, 8, 1
    blanket = mask(shape, (slice(2, 6), slice(6, 8)))
    inlet, outlet = mask(shape, (slice(0, 9), -1)), mask(shape, (slice(11, 20), -1))
    return Darcy(grid(blanket.astype(int)), np.array([1, 1 / contrast]), outlet, inlet)


def test_area_to_point_flow_grows_a_tree_that_beats_the_textbook():
    flow = area_to_point(60)
    best, has_ended = search(flow, formulation_of(flow))
    # SIMP with a density filter, a projection and moving asymptotes reaches 4.61 in 160 solves.
    assert has_ended
    assert best["values"]["objective"] < 4.61
    gravel = best["density"][:, :, 0, 1]
    assert gravel.sum() == 720
    assert (gravel != gravel[:, ::-1]).sum() < 0.15 * gravel.sum()
    assert np.array_equal(best["mixed"], best["mixed"][:, ::-1])


def test_a_wall_is_closed_by_faces_and_not_by_corners():
    flow = weir()
    best, _ = search(flow, formulation_of(flow))
    soil = best["density"][:, :, 0, 0] > 0
    pieces, _ = ndimage.label(soil, np.ones((3, 3)))
    assert pieces[0, -1] != pieces[-1, -1]
    assert best["values"]["objective"] == pytest.approx(8e-4, rel=0.01)  # eight cells side by side


def test_it_resumes_from_any_state_to_the_same_design(tmp_path):
    flow, states = area_to_point(20), []
    formulation = formulation_of(flow, optimiser=Optimiser(starts=2))
    unbroken, _ = search(flow, formulation, keep=states.append)
    for index in np.random.default_rng(0).choice(len(states), 6, replace=False):
        write_archive(tmp_path / "state.npz", states[index].entries)
        later = []
        resumed, _ = search(
            flow, formulation, SearchState.of(read_archive(tmp_path / "state.npz")), keep=later.append
        )
        assert np.array_equal(resumed["density"], unbroken["density"])
        assert (later or states)[-1].history == states[-1].history


@pytest.mark.parametrize("solves", [5, 40, 120])
def test_out_of_time_it_returns_the_best_design_so_far(solves):
    flow, rows = area_to_point(20), []
    best, has_ended = search(
        flow,
        formulation_of(flow),
        show=lambda row, _: rows.append(row),
        is_out_of_time=lambda: flow.solves >= solves,
    )
    assert not has_ended
    assert flow.solves <= solves + 3
    discrete = [row["objective"] for row in rows if row["grayness.m0"] == 0]
    assert best["values"]["objective"] <= min(discrete)
    assert best["density"][..., 1].sum() == 80


def test_a_bound_that_no_design_meets_is_named_with_the_nearest_value():
    flow = replace(area_to_point(10), names=("objective", "head"))
    bound = Constraint(Function("head", "storedLiquid"), None, 1e-3)
    with pytest.raises(OptimiserError, match=r"head has max 0\.001, and is \d"):
        search(flow, formulation_of(flow, constraints=(bound,)))


@pytest.mark.parametrize(("exponent", "ratio", "sharpness"), [(3, 1, 2), (1, 30, 4), (2, 5, None)])
def test_the_gradient_through_symmetry_filter_and_penalty_is_exact(exponent, ratio, sharpness):
    random, shape = np.random.default_rng(1), (6, 6, 1)
    flow = Darcy(grid(random.integers(0, 3, shape), 3), np.array([0.1, 1, 0.01]), mask(shape, (0, 0)))
    formulation, physics = formulation_of(flow), HeldSteps(flow, None)
    physics.choose_steps(flow.space.layout)
    stage = Stage("any", "ramp", sharpness=sharpness, exponent=exponent, ratio=ratio, is_symmetric=True)
    problem = formulation.problem(stage, physics, 1, [], [[0], [1], [0, 1]])
    x, way = random.uniform(0.1, 0.4, 72), random.normal(size=72)
    ahead, behind = (problem.evaluate(x + step * way).objective for step in (1e-6, -1e-6))
    assert problem.jacobian(problem.evaluate(x))[0] @ way == pytest.approx((ahead - behind) / 2e-6, rel=1e-5)


def test_the_search_needs_nothing_of_openfoam():
    program = "import sys, foamopt.search.multistart; assert 'foamopt.foam' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)
