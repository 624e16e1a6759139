"""Material laws against their formulas, and storage and anisotropy against closed-form flows."""

import numpy as np
import pytest

from benchmarks.writing import column, gardner, phase, soil, van_genuchten

RESTING = (
    column("cm h", 1, 2) + "initial { head -1; } layout { default soil; } phases { rest { duration 1; } }"
)


def mualem(effective, m, connectivity=0.5):
    return effective**connectivity * (1 - (1 - effective ** (1 / m)) ** m) ** 2


FORMULAS = {
    van_genuchten(0.05, 3): (lambda s: (1 + (0.05 * s) ** 3) ** (-2 / 3), lambda s, e: mualem(e, 2 / 3)),
    "retention { type vanGenuchten; alpha 0.1; n 8; } conductivity { type mualem; l -1; }": (
        lambda s: (1 + (0.1 * s) ** 8) ** (-7 / 8),
        lambda s, e: mualem(e, 7 / 8, -1),
    ),
    gardner(0.05): (lambda s: np.exp(-0.05 * s), lambda s, e: e),
    "retention { type brooksCorey; entryHead -20.5; lambda 0.5; } conductivity { type mualem; }": (
        lambda s: np.minimum(20.5 / s, 1) ** 0.5,
        lambda s, e: e ** (2.5 + 2 / 0.5),
    ),
    "retention { type vanGenuchten; alpha 0.1; n 2; m 1.5; } conductivity { type power; exponent 4; }": (
        lambda s: (1 + (0.1 * s) ** 2) ** -1.5,
        lambda s, e: (0.25 + 0.75 * e) ** 4,
    ),
    "retention { type gardner; alpha 0.1; } conductivity { type haverkamp; alpha 0.2; n 3; }": (
        lambda s: np.exp(-0.1 * s),
        lambda s, e: 1 / (1 + (0.2 * s) ** 3),
    ),
}


@pytest.mark.parametrize("laws", FORMULAS)
def test_tabulated_law_follows_its_formula(laws, evaluator):
    curves = evaluator(soil("soil", 0.1, 0.4, 3, laws), RESTING).simulate().curves["soil"]
    within = curves["head"] > -1e5
    suction = -curves["head"][within]
    retention, conductivity = FORMULAS[laws]
    effective = retention(suction)
    np.testing.assert_allclose(curves["saturation"][within], 0.25 + 0.75 * effective, rtol=1e-5)
    expected = 3 * conductivity(suction, effective)
    np.testing.assert_allclose(curves["conductivity"][within], expected, rtol=1e-4, atol=1e-9)


def test_measured_curves_are_monotone_and_give_the_flow_of_the_law_they_sample(evaluator):
    suction = np.geomspace(0.3, 3000, 25)
    effective = (1 + (0.0335 * suction) ** 2) ** -0.5

    def rows(values):
        return " ".join(f"({-s} {value})" for s, value in zip(suction, values, strict=True))

    measured = f"""
        retention {{ type table; quantity waterContent; values ({rows(0.102 + 0.266 * effective)}); }}
        conductivity {{ type table; values ({rows(mualem(effective, 0.5))}); }}
    """
    flow = column("cm s", 50, 100) + "initial { head -1000; } layout { default soil; }"
    flow += f"phases {{ {phase('wetting', 600, zMax='head; value -10')} }}"
    table, formula = (
        evaluator(soil("soil", 0.102, 0.368, 0.00922, laws), flow).simulate()
        for laws in (measured, van_genuchten(0.0335, 2))
    )
    assert table.flows[""].inflow["zMax"][-1] == pytest.approx(formula.flows[""].inflow["zMax"][-1], rel=2e-3)
    for name in ("saturation", "conductivity"):
        assert np.diff(table.curves["soil"][name]).max() <= 0


@pytest.mark.parametrize(
    ("side", "cells", "k"), [("x", "200 1 1", 4), ("y", "1 200 1", 1), ("z", "1 1 200", 0.25)]
)
def test_pressure_diffuses_by_specific_storage_and_each_axis_has_its_conductivity(side, cells, k, solve):
    flow, _ = solve(
        soil("soil", 0.1, 0.4, "(4 1 0.25)", van_genuchten(2, 2) + " specificStorage 1e-3;"),
        f"""
            domain {{ min (0 0 0); max (1 1 1); cells ({cells}); }} gravity off; initial {{ head 1; }}
            layout {{ default soil; }} phases {{ {phase("load", 1e-5, **{f"{side}Min": "head; value 3"})} }}
        """,
    )
    assert flow.inflow[f"{side}Min"][-1] == pytest.approx(2 * 2 * np.sqrt(k * 1e-3 * 1e-5 / np.pi), rel=2e-3)


def test_integral_mean_is_exact_on_any_mesh_and_upwind_overestimates(solve):
    """Steady horizontal flow is the difference of Kirchhoff potentials."""

    def rate(scheme):
        ends = phase("steady", 1e3, xMin="head; value 0", xMax="head; value -2")
        flow, _ = solve(
            soil("soil", 0.1, 0.4, 1, gardner(2)),
            f"""
                domain {{ min (0 0 0); max (1 1 1); cells (4 1 1); }} gravity off; initial {{ head -2; }}
                layout {{ default soil; }} phases {{ {ends} }} numerics {{ faceConductivity {scheme}; }}
            """,
        )
        return np.diff(flow.inflow["xMin"])[-1] / np.diff(flow.times)[-1]

    exact = -np.expm1(-4) / 2
    assert rate("integral") == pytest.approx(exact, rel=1e-5)
    assert rate("upwind") > 1.1 * exact


def test_mixture_stores_mean_porosity_times_mean_saturation_and_boxes_take_parts_of_cells(evaluator):
    mixed = evaluator(
        soil("soil", 0, 0.2, 1e-9, gardner(1)) + soil("other", 0, 0.6, 1e-9, gardner(2)),
        RESTING,
        "materials (soil other); objective { type storedLiquid; sense maximise; box (0 0 -0.3) (0.5 1 0); }",
    )
    values = mixed.evaluate(np.broadcast_to([0.25, 0.75], (1, 1, 2, 2))).values
    assert values["objective"] == pytest.approx(
        0.15 * 0.5 * (0.25 * np.exp(-1) + 0.75 * np.exp(-2)), rel=1e-6
    )
