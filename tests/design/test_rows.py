import numpy as np
import pytest
from analytic import layout_fractions, make_variables, random_density, whole_of

from foamopt.design.grayness import automatic_bounds, grayness
from foamopt.design.resample import resample
from foamopt.design.rows import linear_rows, slope_rows, volume_rows
from foamopt.design.spreading import spread
from foamopt.errors import OptimiserError
from foamopt.optimise.feasible import nearest_feasible


def largest_step(density):
    return max(np.abs(np.diff(density, axis=axis)).max() for axis in range(3))


def test_two_materials_have_one_variable_a_cell_and_no_simplex_rows():
    variables = make_variables(materials=2)
    assert variables.size == 6 * 4 * 5
    assert linear_rows(variables, {}, None) == []


@pytest.mark.parametrize("materials", [2, 3, 4])
def test_variables_stand_for_their_density(materials):
    variables = make_variables(materials=materials)
    density = random_density(variables, 0)
    assert variables.density(variables.of(density)) == pytest.approx(density)


@pytest.mark.parametrize("materials", [2, 3, 4])
def test_slope_rows_bound_every_material_of_the_whole_domain(materials):
    variables = make_variables(materials=materials, symmetry=(0, 1))
    density = random_density(variables, 1)
    violation = slope_rows(variables, 0.3).violation(variables.of(density))
    assert violation == pytest.approx(largest_step(variables.space.unfold(density)) - 0.3)


@pytest.mark.parametrize("given", [(0,), (2,), (0, 2), (0, 1, 2)])
def test_volume_rows_count_unequal_and_fixed_cells(given):
    rng = np.random.default_rng(2)
    variables = make_variables(volume=rng.uniform(0.2, 1, (6, 4, 5)), fixed=rng.random((6, 4, 5)) < 0.2)
    density = random_density(variables, 3)
    fractions = variables.space.fractions(density)
    rows = volume_rows(variables, {m: fractions[m] for m in given})
    assert rows.violation(variables.of(density)) < 1e-12
    assert rows.violation(variables.of(variables.space.layout)) > 1


def test_layers_are_made_to_meet_the_slope_with_their_volumes():
    variables = make_variables(cells=(3, 2, 10))
    fractions, space = layout_fractions(variables), variables.space
    x = nearest_feasible(variables, linear_rows(variables, fractions, 0.3), variables.of(space.layout))
    density = variables.density(x)
    assert largest_step(density) == pytest.approx(0.3)
    assert space.fractions(density) == pytest.approx(list(fractions.values()), abs=1e-12)
    assert density[:, :, :4] == pytest.approx(space.layout[:, :, :4])


@pytest.mark.parametrize("slope", [0.1, 0.3, 0.7])
def test_spreading_alone_meets_the_slope_and_keeps_the_volumes(slope):
    variables = make_variables(cells=(5, 4, 10))
    cells = np.random.default_rng(1).integers(3, size=(5, 4, 10))
    rough = np.eye(3)[np.sort(cells, axis=2)]
    density = variables.density(spread(variables, slope, variables.of(rough)))
    assert 0.8 * slope < largest_step(density) < slope + 1e-6
    assert variables.space.fractions(density) == pytest.approx(variables.space.fractions(rough), abs=1e-12)


def test_rows_that_nothing_meets_are_named():
    variables = make_variables()
    with pytest.raises(OptimiserError, match="volume"):
        nearest_feasible(variables, linear_rows(variables, {0: 0.7, 1: 0.7}, None), np.zeros(variables.size))


def test_grayness_of_the_quarter_is_that_of_the_whole():
    quarter = make_variables(symmetry=(0, 1))
    whole, density = whole_of(quarter), random_density(quarter, 4)
    expected = (4 * density * (1 - density)).mean((0, 1, 2))
    assert grayness(quarter, quarter.shares(density)) == pytest.approx(expected)
    assert grayness(whole, whole.shares(quarter.space.unfold(density))) == pytest.approx(expected)


def test_automatic_bound_counts_the_ramp_and_not_the_stray_gray():
    variables = make_variables(cells=(10, 10, 8), materials=2)
    first = np.tile([1, 0.7, 0.4, 0.1, 0.1, 0.2, 0.2, 0], 100)
    bounds = automatic_bounds(variables, np.column_stack([first, 1 - first]), 0.3)
    assert bounds == pytest.approx(1.05 * (0.84 + 0.96 + 0.36) / 8 + 1 / 800)


def test_resampling_keeps_volumes_and_refines_exactly():
    coarse = random_density(make_variables(cells=(3, 2, 5)), 5)
    assert np.array_equal(resample(coarse, (6, 2, 5)), np.repeat(coarse, 2, 0))
    other = resample(coarse, (7, 3, 4))
    assert other.mean((0, 1, 2)) == pytest.approx(coarse.mean((0, 1, 2)))
    assert other.sum(-1) == pytest.approx(1)
