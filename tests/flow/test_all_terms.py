"""Ponds, doses, gel, hysteresis, roots, drains and steady phases, all at once."""

import pytest
from flow.random_soils import random_full_problem

from benchmarks.writing import phase, soil, van_genuchten, write_case
from foamopt import Evaluator, check_gradient

MEMORIES = (
    "hysteresis { ratio 2; scanning 0.4; } gel { capacity 0.6; time 0.2; threshold 0.3; blocking 0.2; }"
)
MATERIALS = (
    soil("one", 0.05, 0.4, "(1 0 0.2 1 0 0.7)", van_genuchten(3, 2.5) + MEMORIES)
    + soil(
        "other",
        0.08,
        0.45,
        0.3,
        van_genuchten(2, 1.4) + "hysteresis { ratio 1.6; } retention { airEntry -0.02; }",
    )
    + soil("plain", 0.03, 0.35, 2, van_genuchten(6, 3))
)
ROOTS = """roots { box (0 0 -0.17) (0.3 1 0); transpiration 0.1; density "1 + z";
    stress (-0.05 -0.3 -0.4 -0.8 -5); demands (0.15 0.05); }"""
DOSE = "dose; volume 0.012; rate 2; maxHead 0.05"
OUTLET = {"zMin": "freeDrainage"}
PHASES = f"""
    {phase("dose", 0.05, inlet=DOSE, zMax="flux; value 3; maxHead 0", **OUTLET)}
    {phase("dry", 0.3, zMax="flux; value -0.2; minHead -3", **OUTLET)} dry {{ {ROOTS} }}
    {phase("storm", 0.03, zMax="flux; value 3; maxHead 0.03", inlet="flux; value 2; maxHead 0.1", **OUTLET)}
    {phase("long", "steady", zMax="flux; value 0.05; maxHead 0.01", xMax="waterLevel; value -0.15")}
        long {{ {ROOTS} }}
    {phase("last", 0.05, **OUTLET)}
"""
FUNCTIONS = """
    materials (one other plain);
    objective { type acquisitionTime; sense minimise; }
    constraints
    {
        pores   { type storedLiquid; box (0 0 -0.1) (0.2 1 0); gel off; phase dry; max 1; }
        stored  { type storedLiquid; max 1; }
        lost    { type runOff; max 1; }
        pond    { type ponded; phase storm; max 1; }
        uptake  { type rootUptake; phase dry; max 1; }
        piped   { type drained; phase storm; max 1; }
        seeping { type outflow; patch xMax; phase long; max 1; }
        base    { type outflow; patch zMin; max 1; }
    }
"""


def everything(folder, scheme="series", initial="head -0.7", files=None):
    # Where hysteresis comes to rest, upwind faces leave kinks too close together for any difference.
    phases = PHASES.replace("duration steady", "duration 0.1") if scheme == "upwind" else PHASES
    flow = f"""units {{ length m; time d; }} gravity on; initial {{ {initial}; }} layout {{ default one; }}
        domain {{ min (0 0 -0.3); max (0.3 1 0); cells (4 1 6); }}
        patches {{ inlet {{ box (0 0 0) (0.15 1 0); }} }}
        drains {{ pipe {{ box (0 0 -0.2) (0.07 1 -0.15); head -0.3; }} }}
        phases {{ {phases} }} numerics {{ faceConductivity {scheme}; }}"""
    return write_case(folder, MATERIALS, flow, FUNCTIONS, files)


@pytest.mark.parametrize(
    ("scheme", "initial", "ranks"),
    [
        ("series", "head -0.7", 1),
        ("series", "waterContent table ((0 0.18) (-0.3 0.22)); curve drying", 2),
        ("linear", "waterContent 0.2", 1),
        ("integral", "head -0.7; curve drying", 1),
        ("upwind", 'profile "-0.9 - z"', 1),
    ],
)
def test_the_gradients_are_exact(scheme, initial, ranks, tmp_path):
    split = f"numberOfSubdomains {ranks}; method simple; coeffs {{ n (1 1 {ranks}); }}"
    case = everything(tmp_path, scheme, initial, {"system/decomposeParDict": split})
    summary = check_gradient(case, cores=ranks).summary
    assert summary["ranks"] == ranks
    assert summary["gradientError"] < 1e-5
    assert all(check["adjoint"] != 0 for check in summary["functions"].values())


def test_ranks_that_share_a_dose_agree_with_one(tmp_path):
    case = everything(
        tmp_path,
        files={"system/decomposeParDict": "numberOfSubdomains 3; method simple; coeffs { n (3 1 1); }"},
    )
    one, three = (Evaluator(case, tmp_path / f"{cores}", cores=cores) for cores in (1, 3))
    first = one.evaluate()
    second = three.evaluate(steps=first.steps)
    assert second.values == pytest.approx(first.values, rel=1e-4)
    for name, gradient in three.gradients(second).items():
        expected = one.gradients(first)[name]
        assert gradient == pytest.approx(expected, abs=1e-3 * abs(expected).max()), name


@pytest.mark.parametrize("seed", range(24))
def test_a_random_problem_is_solved_and_balances(seed, solve):
    flow, _ = solve(*random_full_problem(seed))
    assert {"gel", "rootUptake", "drained.pipe", "ponded.inlet"} <= set(flow.volumes)
