import numpy as np
import pytest
from case.small_case import load, problem

from foamopt.errors import CaseError

X = "domain { symmetry (x); }\n"
TWO_INLETS = "patches { left { box (0 0 0) (2 2 0); } right { box (6 0 0) (8 2 0); } }\n"


def at_rest(conditions):
    return f"phases {{ rest {{ boundary {{ {conditions} }} }} }}"


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("domain { symmetry (y); cells (8 1 4); }", "domain.cells"),
        (X + "domain { subdivide { xMin (2); } }", "domain.subdivide"),
        (X + "layout { lens { box (2 0 -2) (5 2 -1); } }", "layout.lens"),
        (X + "layout { spot { material fine; box (2 0 -2) (3 2 -1); } }", "layout.spot"),
        (X + "layout { spot { material fine; box (0 0 -4) (1 2 -3); fixed yes; } }", "layout.spot"),
        (X + "patches { inlet { box (3 0 0) (6 2 0); } }", "patches.inlet.box"),
        (X + at_rest("xMin { type seepage; }"), "phases.rest.boundary.xMin"),
        (X + TWO_INLETS + at_rest("left { type head; value 0; }"), "phases.rest.boundary.left"),
        (X + at_rest('zMin { type head; profile "x"; }'), "phases.rest.boundary.zMin"),
        (
            X + "patches { spot { box (0 0 0) (1 1 0); } }" + at_rest("zMax { type seepage; }"),
            "phases.rest.boundary.zMax",
        ),
        (
            X + "loadCases { a { } b { patches { inlet { box (0 0 0) (2 2 0); } } } }",
            "loadCases.b.patches.inlet.box",
        ),
    ],
)
def test_what_breaks_the_symmetry_is_named(text, entry, tmp_path):
    assert f": {entry}: breaks the symmetry in " in problem(tmp_path, flow=text)


def test_gravity_and_a_water_table_break_the_symmetry_in_z(tmp_path):
    text = """domain { symmetry (z); } layout { lens { box (2 0 -3) (6 2 -1); } }
        patches { inlet { box (0 0 -4) (0 2 0); } }"""
    assert "gravity: breaks the symmetry in z" in problem(tmp_path, flow=text)
    assert "initial: breaks" in problem(tmp_path, flow=text + "gravity off; initial { waterTable -2; }")
    assert load(tmp_path, flow=text + "gravity off;").domain.symmetry == (2,)


def test_functions_must_be_symmetric(tmp_path):
    assert "objective.box: breaks" in problem(
        tmp_path, flow=X, optimisation="objective { box (0 0 -1) (7.9 2 0); }"
    )
    assert load(tmp_path, flow=X, optimisation="objective { box (0 0 -1) (9 1 0); }").domain.symmetry == (0,)
    sides = X + at_rest('"xM.*" { type seepage; }')
    assert "objective.patch: breaks" in problem(
        tmp_path, flow=sides, optimisation="objective { type outflow; patch xMin; }"
    )


def test_mirror_pairs_are_accepted(tmp_path):
    conditions = """left { type head; profile "x"; } right { type head; profile "8 - x"; }
        zMin { type head; profile "sin(pi*x/8)"; } xMin { type seepage; } xMax { type seepage; }"""
    text = "domain { symmetry (y x); } probes { off (7.3 1.9 -1); }" + TWO_INLETS + at_rest(conditions)
    assert load(tmp_path, flow=text).load_cases[0].patch_images == {
        0: {"xMin": "xMax", "xMax": "xMin", "left": "right", "right": "left"},
        1: {"yMin": "yMax", "yMax": "yMin"},
    }


def test_random_layouts_are_refused_just_when_their_cells_are_not_symmetric(tmp_path):
    random, outcomes = np.random.default_rng(1), set()
    for _ in range(60):
        cells, text = np.zeros((8, 2, 4), int), "layout { lens { material fine; } }"
        for number in range(random.integers(1, 4)):
            (a, b), (c, d), (e, f) = (sorted(random.choice(n + 1, 2, replace=False)) for n in cells.shape)
            material = random.integers(2)
            for twin, (low, high) in enumerate([(a, b), (8 - b, 8 - a)][: random.choice([1, 2, 2])]):
                cells[low:high, c:d, e:f] = material
                box = f"({low} {c} {e - 4}) ({high} {d} {f - 4})"
                text += (
                    f"layout {{ r{number}{twin} {{ material {('fine', 'coarse')[material]}; box {box}; }} }}"
                )
        try:
            accepted = bool(load(tmp_path, flow=X + text))
        except CaseError as error:
            accepted = False
            assert "breaks the symmetry in x" in str(error)
        assert accepted == (cells == cells[::-1]).all()
        outcomes.add(accepted)
    assert outcomes == {True, False}
