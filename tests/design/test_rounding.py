import itertools
from dataclasses import replace

import numpy as np
import pytest
from analytic import layout_fractions, make_variables, random_density

from foamopt.design.rounding import round_design
from foamopt.design.variables import Variables
from foamopt.design.volumes import Volumes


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


def random_volumes(seed):
    """Exact volumes and bounds about a random design's, some of them below one cell."""
    rng = np.random.default_rng(seed)
    cells = (int(rng.integers(1, 5)), 1, 4)
    volume = rng.uniform(0.5, 1, cells) if seed % 3 == 0 else None
    variables = make_variables(cells, int(rng.integers(2, 5)), volume=volume)
    density = variables.spread(rng.dirichlet(rng.uniform(0.1, 2, variables.placed), 4 * cells[0]))
    own, exact, ranges = variables.space.fractions(density), {}, {}
    for material in range(variables.placed - 1):
        kind = rng.integers(3)
        if kind == 0:
            exact[material] = own[material]
        else:
            ranges[material] = (0, own[material]) if kind == 1 else (own[material] / 2, 1)
    return Volumes(variables, exact, ranges), density


@pytest.mark.parametrize("seed", range(60))
def test_rounding_keeps_bounds_and_the_nearest_cell_in_any_order(seed):
    volumes, density = random_volumes(seed)
    variables, last = volumes.variables, volumes.variables.placed - 1
    discrete = round_design(variables, density, volumes.targets(density))
    found = variables.space.fractions(discrete)
    assert not volumes.missed(discrete)
    for material, fraction in volumes.exact.items():
        assert abs(found[material] - fraction) <= variables.weights.max() / 2 + 1e-9
    for material, (low, high) in volumes.ranges.items():
        assert low - 1e-9 <= found[material] <= high + 1e-9

    turned = Variables(replace(variables.space, layout=variables.space.layout[..., ::-1]), last + 1)
    exact, ranges = ({last - m: v for m, v in one.items()} for one in (volumes.exact, volumes.ranges))
    targets = Volumes(turned, exact, ranges).targets(density[..., ::-1])
    assert np.array_equal(round_design(turned, density[..., ::-1], targets)[..., ::-1], discrete)


def test_only_what_whole_cells_force_is_forgiven():
    variables = make_variables((1, 1, 10))

    def missed(counts, exact, ranges):
        design = np.eye(3)[np.repeat(range(3), counts)].reshape(1, 1, 10, 3)
        return list(Volumes(variables, exact, ranges).missed(design))

    assert missed((3, 3, 4), {0: 0.34}, {}) == []
    assert missed((4, 3, 3), {0: 0.34}, {}) == ["A"]
    assert missed((4, 3, 3), {0: 0.34, 1: 0.33, 2: 0.33}, {}) == []
    assert missed((3, 3, 4), {0: 0.34, 1: 0.33, 2: 0.33}, {}) == ["C"]
    assert missed((1, 3, 6), {}, {0: (0, 0.09)}) == ["A"]
    assert missed((1, 3, 6), {}, {0: (0.11, 0.2)}) == ["A"]
