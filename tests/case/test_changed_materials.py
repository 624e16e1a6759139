"""Reading the materials of a load case, and tolerances."""

import pytest
from case.small_case import load, problem

from foamopt.case.properties import properties
from foamopt.case.tolerances import off_by, parameters_of
from foamopt.results.identity import identify


def aged(text):
    return f"loadCases {{ new {{ }} aged {{ materials {{ {text} }} }} }}"


def test_a_load_case_keeps_what_it_does_not_change(tmp_path):
    text = "fine { K0 1; residualWaterContent 0.08; retention { type brooksCorey; entryHead 9; lambda 2; } }"
    case = load(tmp_path, flow=aged(text))
    new, (fine, coarse) = map(case.materials_in, case.load_cases)
    assert new == case.materials and coarse == case.materials[1]
    assert (fine.porosity, fine.residual_saturation, fine.conductivity_xyz[2]) == pytest.approx((0.4, 0.2, 1))
    assert (fine.retention.type, fine.conductivity.type) == ("brooksCorey", "mualem")
    assert identify(case)["digests"] != identify(load(tmp_path, flow=aged("fine { K0 1; }")))["digests"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fin { K0 1; }", "loadCases.aged.materials.fin: there is no material 'fin'; did you mean 'fine'?"),
        ("fine { K0 -1; }", "loadCases.aged.materials.fine.K0: -1 is out of range"),
        ("fine { k0 1; }", "loadCases.aged.materials.fine.k0: unknown entry; did you mean 'K0'?"),
        ("fine { retention { n 0.9; } }", "materials.fine.retention.n: 0.9 is out of range"),
        ("fine { cost 2; }", "cost: is the same in every load case"),
        ("fine 2;", "write fine { K0 ...; }"),
    ],
)
def test_a_wrong_change_is_named(text, message, tmp_path):
    assert message in problem(tmp_path, flow=aged(text))


def test_a_wrong_shared_material_is_told_once(tmp_path):
    wrong = "materials { fine { porosity 2; } }"
    assert "materialProperties" in problem(tmp_path, flow=aged("fine { K0 1; }"), materials=wrong)


def test_a_tolerance_moves_each_load_case_from_its_own_value(tmp_path):
    case = load(
        tmp_path, flow=aged("fine { K0 1; }"), optimisation="tolerances { fine { K0 0.5; retention.n 0.1; } }"
    )
    high = off_by(case, {one: 1 + one.share for one in case.optimisation.tolerances})
    new, old = (properties(high.materials_in(flow)[0]) for flow in high.load_cases)
    assert [new["K0"], old["K0"], old["retention.n"], old["retention.m"]] == pytest.approx(
        [3.75, 1.5, 2.2, 6 / 11]
    )


def test_the_parameters_of_a_material_are_its_independent_numbers(tmp_path):
    names = [one.name for one in parameters_of(load(tmp_path).materials[0], 0.2)]
    assert names == ["porosity", "residualWaterContent", "K0", "alpha", "n", "l"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fin { K0 0.1; }", "tolerances.fin: no material 'fin' is placed or laid out; did you mean 'fine'?"),
        ("fine { K0 30; }", "tolerances.fine.K0: 30 is out of range; it must be above 0 and below 1"),
        ("fine { alfa 0.1; }", "'alfa' is not one number of the material fine; did you mean 'alpha'?"),
        ("fine { specificStorage 0.1; }", "is 0 in the material fine"),
        ("fine { n 0.1; retention.n 0.2; }", "is the same number as n"),
        ("fine { n 0.6; }", "at one corner, the retention.n of 0.8 is out of range, as it must be above 1"),
        ("fine { porosity 0.85; residualWaterContent 0.6; }", "the residual water would fill the pores"),
    ],
)
def test_a_wrong_tolerance_is_named(text, message, tmp_path):
    assert message in problem(tmp_path, optimisation=f"tolerances {{ {text} }}")
