from dataclasses import replace

import numpy as np
import pytest
from analytic import layout_fractions, make_variables, random_density, whole_of
from recount import thin_by_opening, thin_by_sliding
from scipy import ndimage

from foamopt.design.features import round_to_blocks, thin_cells
from foamopt.design.projection import Filter, Projection
from foamopt.design.variables import Variables
from foamopt.design.volumes import Volumes


def projection(variables, sharpness=8, fractions=None):
    fractions = layout_fractions(variables) if fractions is None else fractions
    return Projection(variables, Filter(variables, 2.5), sharpness, fractions)


def uneven(materials):
    rng = np.random.default_rng(materials)
    volume, fixed = rng.uniform(0.3, 1, (6, 4, 5)), rng.random((6, 4, 5)) < 0.15
    return make_variables(materials=materials, symmetry=(0,), volume=volume, fixed=fixed)


@pytest.mark.parametrize("materials", [2, 3, 4])
@pytest.mark.parametrize("sharpness", [1, 8, 64])
def test_projection_has_exact_volumes(materials, sharpness):
    variables = uneven(materials)
    for density in (random_density(variables, 0), variables.space.layout):
        projected, _ = projection(variables, sharpness)(density)
        assert projected.sum(-1) == pytest.approx(1, abs=1e-14)
        expected = list(layout_fractions(variables).values())
        assert variables.space.fractions(projected) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(
    ("materials", "fractions"), [(2, None), (3, None), (4, None), (3, {2: 0.5}), (3, {})]
)
def test_projection_gradient_matches_central_differences(materials, fractions):
    variables = uneven(materials)
    project = projection(variables, fractions=fractions)
    shares = variables.shares(random_density(variables, 1))
    weights, direction = np.random.default_rng(2).normal(size=(2, *shares.shape))

    def function(step):
        return (weights * variables.shares(project(variables.spread(shares + step * direction))[0])).sum()

    gradient = project(variables.spread(shares))[1](weights)
    assert (gradient * direction).sum() == pytest.approx((function(1e-5) - function(-1e-5)) / 2e-5, rel=1e-6)


def test_projection_of_the_quarter_is_that_of_the_whole():
    quarter = make_variables(symmetry=(0, 1))
    density, unfold = random_density(quarter, 3), quarter.space.unfold
    whole, _ = projection(whole_of(quarter))(unfold(density))
    assert unfold(projection(quarter)(density)[0]) == pytest.approx(whole)


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_thin_cells_are_those_that_an_opening_removes_and_those_of_necks(width):
    space = make_variables(cells=(5, 6, 7), symmetry=(0,)).space
    noise = np.random.default_rng(width).random(space.layout.shape)
    discrete = np.eye(3)[ndimage.gaussian_filter(noise, (2, 2, 2, 0)).argmax(-1)]
    whole = space.unfold(discrete)
    expected = thin_by_opening(whole, width) | thin_by_sliding(whole, width)
    assert np.array_equal(thin_cells(space, discrete, width), expected)


@pytest.mark.parametrize("seed", range(8))
def test_rounding_leaves_no_thin_cell_and_meets_the_volumes(seed):
    materials, width = 2 + seed % 2, 2 + seed // 4
    cells = (20, 1, 15) if seed % 4 == 3 else (10, 6, 10)
    variables = make_variables(cells, materials, symmetry=[(), (0,), (0, 1), ()][seed % 4])
    fractions = {0: 0.3, materials - 1: 0.7 if materials == 2 else 0.5}
    density, _ = projection(variables, fractions=fractions)(random_density(variables, seed))
    discrete = round_to_blocks(variables, variables.shares(density), fractions, width)
    assert not thin_by_opening(variables.space.unfold(discrete), width).any()
    assert not thin_cells(variables.space, discrete, width).any()
    assert variables.space.fractions(discrete)[list(fractions)] == pytest.approx(list(fractions.values()))
    by_chance = variables.space.fractions(density) @ variables.space.fractions(discrete)
    assert (discrete * density).sum(-1).mean() > by_chance + 0.05


def test_a_block_over_half_the_depth_gives_columns():
    variables = make_variables(cells=(12, 12, 5), materials=2)
    discrete = round_to_blocks(variables, variables.shares(random_density(variables, 0)), {0: 0.25}, 3)
    assert discrete[..., 0].sum() == 180
    assert not thin_by_opening(discrete, 3).any()


def test_a_design_without_thin_cells_is_kept():
    variables = make_variables(cells=(8, 6, 9), symmetry=(0,))
    labels = np.full((8, 6, 9), 2)
    labels[6:, :, 3:] = 0  # two cells wide, and four with its mirror image
    labels[:3, :3, :3] = 1
    design = np.eye(3)[labels]
    fractions = dict(enumerate(variables.space.fractions(design)))
    assert np.array_equal(round_to_blocks(variables, variables.shares(design), fractions, 3), design)


def test_a_thin_fixed_layer_stays_and_is_not_judged():
    fixed = np.broadcast_to(np.arange(9) == 8, (8, 6, 9))
    variables = make_variables(cells=(8, 6, 9), fixed=fixed)
    discrete = round_to_blocks(variables, variables.shares(random_density(variables, 0)), {1: 1 / 3}, 2)
    assert (discrete[:, :, 8, 0] == 1).all()
    assert discrete[..., 1].sum() == 144
    assert not thin_by_opening(discrete, 2)[:, :, :8].any()
    assert not thin_cells(variables.space, discrete, 2).any()


@pytest.mark.parametrize(
    ("corners", "has_neck"),
    [
        ([(3, 3), (6, 6)], True),
        ([(3, 3), (6, 5)], True),
        ([(3, 3), (4, 4)], True),
        ([(3, 3), (6, 3), (6, 6)], False),
        ([(3, 3), (4, 3), (4, 4), (5, 4), (5, 5), (6, 5), (6, 6)], False),
    ],
)
def test_blocks_that_touch_must_be_joined_over_the_full_size(corners, has_neck):
    labels = np.ones((12, 12, 1), dtype=int)
    for x, y in corners:
        labels[x : x + 3, y : y + 3] = 0
    space = make_variables((12, 12, 1), 2).space
    assert thin_cells(space, np.eye(2)[labels], 3).any() == has_neck


def diagonal_channel(cells, width, share, ports):
    """A narrow channel of the first material from corner to corner, with or without fixed ends."""
    x, y, _ = np.indices((cells, cells, 1))
    fixed = ports & ((np.maximum(x, y) < width) | (np.minimum(x, y) >= cells - width))
    space = replace(make_variables((cells, cells, 1), 2).space, fixed=fixed, layout=np.eye(2)[1 - fixed])
    first = np.where(fixed, 1, share * (abs(x - y) <= 1))
    return Variables(space, 2), np.stack([first, 1 - first], -1)


@pytest.mark.parametrize("ports", [True, False])
@pytest.mark.parametrize("share", [0.3, 1])
@pytest.mark.parametrize(("cells", "width", "most"), [(18, 3, 99), (18, 3, 130), (25, 2, 110), (30, 4, 300)])
def test_a_gray_or_narrow_channel_becomes_a_whole_one(cells, width, most, share, ports):
    variables, density = diagonal_channel(cells, width, share, ports)
    targets = Volumes(variables, {}, {0: (0, most / cells**2)}).targets(density)
    discrete = round_to_blocks(variables, variables.shares(density), targets, width)
    pieces = ndimage.label(discrete[..., 0])[0]
    assert pieces[0, 0] == pieces[-1, -1] != 0
    assert discrete[..., 0].sum() <= most
    assert not (thin_by_opening(discrete, width) | thin_by_sliding(discrete, width)).any()


def test_the_bound_wins_where_no_whole_channel_fits():
    variables, density = diagonal_channel(18, 3, 1, True)
    targets = Volumes(variables, {}, {0: (0, 0.22)}).targets(density)
    discrete = round_to_blocks(variables, variables.shares(density), targets, 3)
    assert discrete[..., 0].sum() <= 71
    assert not thin_cells(variables.space, discrete, 3).any()
