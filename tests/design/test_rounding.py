import itertools

import numpy as np
import pytest
from analytic import layout_fractions, make_variables, random_density

from foamopt.design.rounding import round_design


@pytest.mark.parametrize("seed", range(12))
def test_counts_are_exact_and_fixed_cells_stay(seed):
    fixed = np.random.default_rng(seed).random((6, 4, 5)) < 0.2
    variables = make_variables(materials=2 + seed % 3, fixed=fixed)
    layout = variables.space.layout
    discrete = round_design(variables, random_density(variables, seed), layout_fractions(variables))
    assert np.isin(discrete, (0, 1)).all()
    assert np.array_equal(discrete.sum((0, 1, 2)), layout.sum((0, 1, 2)))
    assert np.array_equal(discrete[fixed], layout[fixed])


def test_it_is_the_nearest_of_all_designs_with_those_counts():
    variables = make_variables(cells=(2, 1, 3))
    density = random_density(variables, 0)
    shares = variables.shares(density)
    nearest = max(shares[range(6), labels].sum() for labels in itertools.permutations([0, 0, 1, 1, 2, 2]))
    assert (round_design(variables, density, layout_fractions(variables)) * density).sum() == pytest.approx(
        nearest
    )


@pytest.mark.parametrize("seed", range(6))
def test_unequal_cells_come_within_a_cell_for_each_constraint(seed):
    variables = make_variables(volume=np.random.default_rng(seed).uniform(0.1, 1, (6, 4, 5)))
    fractions = layout_fractions(variables)
    discrete = round_design(variables, random_density(variables, seed), fractions)
    expected = pytest.approx(list(fractions.values()), abs=2 * variables.weights.max())
    assert variables.space.fractions(discrete) == expected


def test_fractions_that_are_no_whole_cells_get_the_nearest_counts():
    variables = make_variables()
    discrete = round_design(variables, variables.space.layout, {0: 10.4 / 120, 2: 99.8 / 120})
    assert discrete.sum((0, 1, 2)).tolist() == [10, 10, 100]


def test_without_volumes_each_cell_takes_its_largest_share():
    variables = make_variables()
    density = random_density(variables, 1)
    assert np.array_equal(round_design(variables, density, {}).argmax(-1), density.argmax(-1))
