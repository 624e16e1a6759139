"""What well-formed dictionaries become."""

import json

import numpy as np
import pytest
from case.small_case import FLOW, MATERIALS, OPTIMISATION, edited, load, problem, problems

from foamopt.case.model import Boundary, Box, Constraint, Function, Initial, Numerics, Series
from foamopt.dictionary.formula import evaluate


def coefficients(law):
    return {c.name: (c.value, c.length_power) for c in law.coefficients}


def test_laws_get_their_defaults_and_dimensions(tmp_path):
    clay = """materials { clay {
        porosity 0.5; residualWaterContent 0.1; K0 (1 2 3); specificStorage 1e-6;
        retention { type brooksCorey; entryHead -20; lambda 0.3; }
        conductivity { type haverkamp; alpha 0.1; n 4; } } }"""
    case = load(tmp_path, materials=clay)
    fine, coarse, clay = case.materials
    assert coefficients(fine.retention) == {"alpha": (0.05, -1), "n": (2, 0), "m": (0.5, 0)}
    assert coefficients(fine.conductivity) == {"l": (0.5, 0)}
    assert (coarse.residual_saturation, coarse.specific_storage) == (0, 0)
    assert (clay.residual_saturation, clay.conductivity_xyz, clay.specific_storage) == (0.2, (1, 2, 3), 1e-6)
    assert coefficients(clay.retention) == {"entryHead": (20, 1), "lambda": (0.3, 0)}
    assert json.loads(json.dumps(case.settings)) == case.settings


def test_boundaries(tmp_path):
    text = """phases { rest { boundary {
        "(x|y)M.." { type waterLevel; value table ((0 -3) (1 -1)); above seepage; }
        yMax { type closed; }  yMin { type head; profile "x/2"; }
        zMin { type freeDrainage; }  inlet { type flux; value -0.1; minHead -1e4; maxHead 0; } } } }"""
    level = Series((0, 1), (-3, -1))
    assert set(load(tmp_path, flow=text).load_cases[0].phases[1].boundaries) == {
        Boundary("xMin", "waterLevel", level, above="seepage"),
        Boundary("xMax", "waterLevel", level, above="seepage"),
        Boundary("yMin", "head", Series((0,), (0,)), profile="x/2"),
        Boundary("zMin", "freeDrainage"),
        Boundary("inlet", "flux", Series((0,), (-0.1,)), min_head=-1e4, max_head=0),
    }


@pytest.mark.parametrize("condition", ["type freeDrainage;", "type waterLevel; value 0;"])
def test_conditions_that_need_gravity(condition, tmp_path):
    text = f"gravity off; phases {{ rest {{ boundary {{ zMin {{ {condition} }} }} }} }}"
    assert "needs gravity" in problem(tmp_path, flow=text)


def test_condition_on_a_covered_side(tmp_path):
    text = (
        "patches { inlet { box (0 0 0) (8 2 0); } } phases { rest { boundary { zMax { type seepage; } } } }"
    )
    assert "zMax: selects nothing" in problem(tmp_path, flow=text)


def test_profile_gives_the_top_head_of_tracy(tmp_path):
    text = """L 8; alpha 0.25; hr -8; phases { rest { boundary { zMin { type head;
        profile "log(exp($alpha*$hr) + (1 - exp($alpha*$hr))*sin(pi*x/$L)*sin(pi*y/2))/$alpha"; } } } }"""
    profile = load(tmp_path, flow=text).load_cases[0].phases[1].boundaries[0].profile
    x, y = np.array([0, 4, 2.0]), np.array([1, 1, 0.5])
    half = np.log((1 + np.exp(-2)) / 2) / 0.25
    assert evaluate(profile, x, y, 0 * x) == pytest.approx([-8, 0, half], abs=1e-12)


@pytest.mark.parametrize(
    ("formula", "values"),
    [("3", [3, 3]), ("-x^2 + 2^-1", [-0.5, -8.5]), ("x > 2 ? y : z", [7, 5]), ("\u2212max(x, 2)", [-2, -3])],
)
def test_formulas(formula, values):
    assert evaluate(formula, np.array([1.0, 3]), np.array([5.0, 5]), np.array([7.0, 7])).tolist() == values


@pytest.mark.parametrize(
    ("formula", "cure"),
    [
        ("log(x - 4)", "no finite value at (0.5 0.5 -4)"),
        ("9**9**9", "no finite value"),
        ("sine(x)", "did you mean 'sin'?"),
        ("2 x", "write * for a product"),
        ("t * x", "knows x, y, z, pi but not 't'"),
        ("$L * x", "undefined"),
        ("x.__class__", "not arithmetic"),
        ("__import__('os')", "not a known function"),
        ("[x for x in y]", "not arithmetic"),
    ],
)
def test_bad_profile(formula, cure, tmp_path):
    text = f'phases {{ rest {{ boundary {{ zMin {{ type head; profile "{formula}"; }} }} }} }}'
    message = problem(tmp_path, flow=text)
    assert "zMin.profile: " in message
    assert cure in message


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("", {}),
        ("solver Picard;", {"solver": "Picard", "time_scheme": "Euler", "step_control": "iterationCount"}),
        ("steps 7; timeScheme Euler;", {"steps": 7, "step_control": "graded", "time_scheme": "Euler"}),
        (
            "solver Picard; timeScheme backward; steps 7;",
            {"solver": "Picard", "steps": 7, "step_control": "graded", "time_scheme": "backward"},
        ),
        (
            "steps 7; stepControl error; maxDeltaT 0.1;",
            {"steps": 7, "step_control": "error", "max_step": 0.1},
        ),
    ],
)
def test_numerics(text, fields, tmp_path):
    assert load(tmp_path, flow=f"numerics {{ {text} }}").load_cases[0].numerics == Numerics(**fields)


def test_phase_that_is_pasted_twice_brings_a_warning(tmp_path):
    (warning,) = load(tmp_path, edited(FLOW, "rest {", "rain { duration 1; } rest {")).warnings
    assert "phases.rain: given twice" in warning
    assert load(tmp_path, flow="phases { rain { duration 1; } }").warnings == ()


def test_subdivide_counts_from_its_side(tmp_path):
    domain = load(tmp_path, flow="domain { subdivide { zMax (3 2); zMin (4); } }").domain
    assert domain.mesh_cells == ((1,) * 8, (1, 1), (4, 1, 2, 3))
    assert "subdivides 5 layers" in problem(tmp_path, flow="domain { subdivide { zMax (2 2 2 2 2); } }")


def test_boxes_move_to_cell_faces_with_a_warning(tmp_path):
    text = """domain { subdivide { zMax (4); } }
        layout { lens { box (1.6 -9 -0.8) (6.6 9 -0.3); } }
        patches { inlet { box (2.8 0 -0.01) (4.4 2 0.01); } }"""
    case = load(tmp_path, flow=text, optimisation="objective { box (0 0 -0.03) (8 2 0); }")
    assert case.layout[1].box == Box((2, 0, -0.75), (7, 2, -0.25))
    assert case.load_cases[0].patches[0].box == Box((3, 0, 0), (4, 2, 0))
    assert case.optimisation.objective.box == Box((0, 0, -0.03), (8, 2, 0))
    lens, inlet = case.warnings
    assert lens.startswith("system/flowDict:18: layout.lens.box: ")
    assert lens.endswith("(2 0 -0.75) (7 2 -0.25) is used, which measures 5 x 2 x 0.5")
    assert inlet.endswith("measures 1 x 2")


def test_rounded_and_overhanging_boxes_bring_no_warning(tmp_path):
    text = "domain { cells (24 2 4); } layout { lens { box (0.333333 -1 -9) (6.66667 3 -1); } }"
    assert load(tmp_path, flow=text).warnings == ()


def test_load_cases_merge_over_the_shared_entries(tmp_path):
    text = """loadCases {
        usual { weight 0.5; }
        wet { initial { waterTable -3; } numerics { steps 5; } probes { low (1 1 -3); }
              patches { inlet { box (0 0 0) (1 2 0); } }
              phases { rain { duration 1; } last { duration 9; } } }
        open { gravity off; phases { rain { boundary { inlet { type seepage; } } } } } }"""
    (shared,) = load(tmp_path).load_cases
    usual, wet, open_ = load(tmp_path, flow=text).load_cases
    assert [(case.name, case.weight) for case in (usual, wet, open_)] == [
        ("usual", 0.5),
        ("wet", 0.25),
        ("open", 0.25),
    ]
    assert (usual.phases, usual.patches, usual.initial) == (shared.phases, shared.patches, shared.initial)
    assert (wet.initial, wet.numerics.steps, list(wet.probes)) == (
        Initial("waterTable", -3),
        5,
        ["middle", "low"],
    )
    assert [(phase.name, phase.duration) for phase in wet.phases] == [("rain", 1), ("rest", 6), ("last", 9)]
    assert (wet.phases[0].boundaries, wet.patches[0].box.max) == (shared.phases[0].boundaries, (1, 2, 0))
    assert (open_.gravity, open_.phases[0].boundaries) == (False, (Boundary("inlet", "seepage"),))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("loadCases { a { weight 0.5; } b { weight 0.6; } }", "loadCases: the weights sum to 1.1"),
        ("loadCases { a { weight 1; } b { } }", "leaves nothing"),
        ("loadCases { a { } A { } }", "capitals alone"),
        ("loadCases { a { layout { default coarse; } } }", "loadCases.a.layout: unknown entry"),
        ("loadCases { a { phases { rain { duration 0; } } } }", ":17: loadCases.a.phases.rain.duration: "),
        ("phases { rain { duration 0; } } loadCases { a { } b { } }", ":17: phases.rain.duration: "),
    ],
)
def test_wrong_load_cases(text, message, tmp_path):
    assert message in problem(tmp_path, flow=text)


def test_optimisation(tmp_path):
    text = """materials (coarse fine);
        objective { type inflow; patch inlet; phase rain; sense minimise; }
        constraints { volume { coarse 0.333333; fine 0.666666; } slope 0.3; grayness auto; featureSize 2;
                      dry { type storedLiquid; box (0 0 -1) (8 2 0); min 0; max 2; } }
        optimiser { type IPOPT; options { "Major iterations limit" 5; tol 1e-4; scale no; quiet true; } }"""
    found = load(tmp_path, {OPTIMISATION: text}).optimisation
    assert (found.materials, found.sense) == (("coarse", "fine"), "minimise")
    assert found.objective == Function("objective", "inflow", "rain", patch="inlet")
    assert found.volume == pytest.approx({"coarse": 1 / 3, "fine": 2 / 3}, abs=1e-15)
    assert (found.slope, found.grayness, found.feature_size) == (0.3, "auto", 2)
    assert found.constraints == (
        Constraint(Function("dry", "storedLiquid", box=Box((0, 0, -1), (8, 2, 0))), 0, 2),
    )
    options = found.optimiser.options
    assert options == {"Major iterations limit": 5, "tol": 1e-4, "scale": "no", "quiet": True}
    assert type(options["Major iterations limit"]) is int


def test_materials_that_the_optimiser_lacks_must_be_fixed(tmp_path):
    stone = "materials { stone { $:materials.coarse; K0 1e-9; } }"
    base = "layout { base { material stone; box (0 0 -4) (8 2 -3); fixed %s; } }"
    assert "lacks 'stone', which layout.base uses" in problem(tmp_path, materials=stone, flow=base % "no")
    fixed = {"materials": stone, "flow": base % "yes"}
    case = load(tmp_path, **fixed, optimisation="constraints { volume { fine 0.5; coarse 0.25; } }")
    assert case.design_materials == ("fine", "coarse", "stone")
    message = problem(tmp_path, **fixed, optimisation="constraints { volume { fine 0.8; } }")
    assert "fixed regions hold another 0.25" in message


def test_fraction_below_what_is_fixed(tmp_path):
    message = problem(
        tmp_path, flow="layout { lens { fixed on; } }", optimisation="constraints { volume { coarse 0.1; } }"
    )
    assert "fixed regions alone hold 0.125" in message


@pytest.mark.parametrize(
    "name", ['"../up"', '"a b"', '"$(reboot)"', '"a;b"', "a.b", "2nd", "Löss", "x" * 65, '"<b>"']
)
@pytest.mark.parametrize(
    ("file", "old"),
    [(MATERIALS, "coarse\n"), (FLOW, "rest "), (FLOW, "middle "), (FLOW, "lens ")],
)
def test_unsafe_names_are_refused(name, file, old, tmp_path):
    assert "cannot be a name; start with a letter" in problems(tmp_path, edited(file, old, name + " "))[0]


def test_messages_carry_no_terminal_codes(tmp_path):
    assert "\x9b" not in problem(tmp_path, edited(FLOW, "rest ", '"\x9b2J" '))
