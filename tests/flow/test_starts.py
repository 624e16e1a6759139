"""Steady phases, other starts, and Vogel's air entry."""

import math

import numpy as np
import pytest

from benchmarks.writing import column, gardner, phase, soil, van_genuchten, write_case
from foamopt import simulate
from foamopt.errors import ForwardError, InputError

SOIL = soil("soil", 0.05, 0.4, 10, gardner(0.03))


def in_column(initial, phases, cells=20):
    return (
        column("cm d", 100, cells)
        + f"initial {{ {initial}; }} layout {{ default soil; }} phases {{ {phases} }}"
    )


WEDGE = """scale 1; w #eval{{ 0.01*{far} }};
vertices ((0 0 -{far}) (1 -0.01 -{far}) (1 0.01 -{far}) ({far} -$w -{far}) ({far} $w -{far})
          (0 0 0) (1 -0.01 0) (1 0.01 0) ({far} -$w 0) ({far} $w 0));
blocks (hex (0 1 2 0 5 6 7 5) (30 1 60) simpleGrading (0.01 1 0.0003)
        hex (1 3 4 2 6 8 9 7) (50 1 60) simpleGrading (4000 1 0.0003));
boundary (disc {{ type patch; faces ((5 6 7 5)); }} ground {{ type patch; faces ((6 8 9 7) (3 4 9 8)); }}
          base {{ type patch; faces ((0 2 1 0) (1 2 4 3)); }} axis {{ type empty; faces ((0 5 5 0)); }}
          front {{ type wedge; faces ((0 1 6 5) (1 3 8 6)); }} back {{ type wedge;
          faces ((0 5 7 2) (2 7 9 4)); }});"""


@pytest.mark.parametrize(("alpha", "inflow"), [(0.2, 7.803), (1, 2.398), (4, 1.337)])
def test_woodings_disc(alpha, inflow, solve):
    far = 10 + 20 / alpha
    flow, _ = solve(
        soil("soil", 0.05, 0.4, 1, gardner(alpha)),
        f"""units {{ length m; time d; }} gravity on; initial {{ head {-12 / alpha}; }}
        layout {{ default soil; }}
        domain {{ min (0 -2 {-far}); max ({far} 2 0); cells (1 1 1); }}
        phases {{ {phase("long", "steady", disc="head; value 0", base="freeDrainage")} }}""",
        files={"system/blockMeshDict": WEDGE.format(far=far)},
    )
    assert flow.steady_rates["long"]["inflow.disc"] / 0.01 == pytest.approx(inflow, rel=0.02)


def test_a_steady_phase_takes_no_time_and_starts_the_next(solve):
    rain = {"zMax": "flux; value 1", "zMin": "head; value 0"}
    flow, state = solve(
        SOIL, in_column("head -5000", phase("spin", "steady", **rain) + phase("on", 3, **rain))
    )
    heights = np.arange(2.5, 100, 5)
    assert state.head.ravel() == pytest.approx(np.log(0.1 + 0.9 * np.exp(-0.03 * heights)) / 0.03, rel=1e-4)
    assert flow.times[-1] == 3
    assert flow.inflow["zMin"][-1] == pytest.approx(-3, rel=1e-4)
    assert flow.steady_rates["spin"]["inflow.zMin"] == pytest.approx(-1, rel=1e-5)


def test_a_closed_column_settles_with_the_liquid_that_it_has(solve):
    flow, state = solve(SOIL, in_column("head -40", phase("rest", "steady")))
    assert flow.stored[-1] == pytest.approx(flow.stored[0], rel=1e-6)
    assert np.diff(state.head.ravel()) == pytest.approx(-5, rel=1e-4)


def test_a_column_that_passes_a_given_flux_keeps_the_liquid_that_it_has(solve):
    """The steady equation alone would leave its level open."""
    passing = phase("pass", "steady", zMax="flux; value 0.1", zMin="flux; value -0.1")
    flow, _ = solve(SOIL, in_column("head -30", passing))
    assert flow.stored[-1] == pytest.approx(flow.stored[0], rel=1e-5)


def test_a_seepage_face_gives_no_liquid_to_a_column_that_stays_above_it(solve):
    flow, _ = solve(SOIL, in_column("head -150", phase("rest", "steady", zMin="seepage")))
    assert flow.stored[-1] == pytest.approx(flow.stored[0], rel=1e-6)


def test_a_slow_leak_is_waited_for(solve):
    liner = "layout { liner { material clay; box (0 0 -100) (1 1 -90); } }"
    flow, _ = solve(
        SOIL + soil("clay", 0.05, 0.4, 1e-7, gardner(0.03)),
        in_column("head -40", phase("full", "steady", zMax="head; value 0", zMin="head; value 0")) + liner,
    )
    assert flow.steady_rates["full"]["inflow.zMax"] == pytest.approx(100 / (9 + 1e8), rel=1e-3)


def test_rain_without_an_outlet_has_no_steady_state(solve):
    with pytest.raises(ForwardError, match=r"steady state.*full"):
        solve(SOIL, in_column("head -40", phase("rain", "steady", zMax="flux; value 1")))


def test_a_start_from_a_formula(solve):
    flow, _ = solve(SOIL, in_column('profile "z/2"', phase("rest", 1), 200))
    assert flow.stored[0] == pytest.approx(5 + 0.35 * (1 - math.exp(-1.5)) / 0.015, rel=1e-5)


def test_a_start_from_a_water_content_holds_in_every_mixture(evaluator):
    model = evaluator(
        SOIL + soil("sand", 0.02, 0.3, 99, van_genuchten(0.1, 3)),
        in_column("waterContent 0.2", phase("rest", 1)),
    )
    shares = np.linspace(0, 1, 20).reshape(1, 1, 20, 1)
    assert model.simulate(np.concatenate([shares, 1 - shares], -1)).flows[""].stored == pytest.approx(
        20, rel=1e-5
    )


LAYERS = "layout { top { material sand; box (0 0 -30) (1 1 0); } }"
SAND = soil("sand", 0.02, 0.3, 99, van_genuchten(0.1, 3))


@pytest.mark.parametrize(
    ("given", "stored"),
    [("table ((0 0.03) (-30 0.13) (-30 0.3) (-80 0.4))", 2.4 + 17.5 + 8), ('"0.1 - 0.002*z"', 20)],
)
def test_water_contents_by_depth_need_only_fit_the_layer_that_they_are_in(given, stored, solve):
    flow, _ = solve(SOIL + SAND, in_column(f"waterContent {given}", phase("rest", 1e-3)) + LAYERS)
    assert flow.stored[0] == pytest.approx(stored, rel=1e-6)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("table ((0 0.35) (-100 0.35))", r"at \(0.5 0.5 -27.5\): 0.35 is out of range for the material sand"),
        ("table ((0 0.1) (100 0.3))", "with its z, and not with its depth"),
        ("table ((0 0.1) (-100 0.3) (-50 0.2))", "sorted by z"),
        ("table ((0 10) (-100 30))", "at most 1"),
    ],
)
def test_water_contents_that_cannot_be_meant_are_refused(given, message, solve):
    with pytest.raises(InputError, match=message):
        solve(SOIL + SAND, in_column(f"waterContent {given}", phase("rest", 1)) + LAYERS)


@pytest.mark.parametrize("cells", [20, 40])
def test_a_start_from_an_earlier_result_goes_on_from_it(cells, tmp_path):
    materials = SOIL.replace("K0", "hysteresis { ratio 2; } gel { capacity 0.3; time 2; } K0")
    wet, dry = phase("wet", 1, zMax="flux; value 9") + phase("rest", 1), phase("dry", 2, zMin="freeDrainage")
    whole = simulate(write_case(tmp_path / "whole", materials, in_column("head -150", wet + dry))).summary
    first = simulate(write_case(tmp_path / "first", materials, in_column("head -150", wet))).summary
    case = write_case(
        tmp_path / "second", materials, in_column('from "../first/results/simulate"', dry, cells)
    )
    second = simulate(case).summary
    assert second["stored"]["initial"] == pytest.approx(first["stored"]["final"], rel=1e-6)
    assert second["gel"] == pytest.approx(whole["gel"], rel=1e-3 if cells == 20 else 0.01)
    with pytest.raises(InputError, match="would be replaced"):
        simulate(case, out=tmp_path / "first/results/simulate")


@pytest.mark.parametrize("head", [-1, -10, -300])
def test_vogels_air_entry(head, solve):
    laws = "retention { type vanGenuchten; alpha 0.008; n 1.09; airEntry -2; } conductivity { type mualem; }"
    draining = phase("draining", 1, zMax=f"head; value {head}", zMin="freeDrainage")
    flow, _ = solve(soil("soil", 0, 0.38, 4.8, laws), in_column(f"head {head}", draining))
    m = 1 - 1 / 1.09
    wet, here = ((1 + (0.008 * suction) ** 1.09) ** -m for suction in (2, max(-head, 2)))
    integral = (1 - (1 - here ** (1 / m)) ** m) / (1 - (1 - wet ** (1 / m)) ** m)
    assert flow.stored[-1] == pytest.approx(38 * here / wet, rel=1e-5)
    assert flow.inflow["zMax"][-1] == pytest.approx(4.8 * (here / wet) ** 0.5 * integral**2, rel=1e-4)
