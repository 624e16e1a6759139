"""Roots and drains."""

import numpy as np
import pytest

from benchmarks.writing import column, gardner, phase, soil, van_genuchten

SOIL = soil("soil", 0.05, 0.4, 10, gardner(0.03))


@pytest.mark.parametrize("duration", ["steady", 3000])
@pytest.mark.parametrize(
    ("demand", "stress", "uptake", "heads", "stored"),
    [
        (0.5, "-1 -2 -1e4 -2e4", 0.5, [-114.052, -93.478, -67.521], 15.2356),
        (1, "-10 -25 -100 -200", 0.8548, [-136.92, -112.305, -75.996], 14.4851),
    ],
)
def test_uniform_roots_over_a_water_table(duration, demand, stress, uptake, heads, stored, solve):
    roots = f"roots {{ box (0 0 -40) (1 1 0); transpiration {demand}; stress ({stress}); }}"
    flow, state = solve(
        SOIL,
        column("cm d", 100, 200)
        + f"""initial {{ waterTable -100; }} layout {{ default soil; }}
        probes {{ a (0.5 0.5 0); b (0.5 0.5 -20); c (0.5 0.5 -40); }}
        phases {{ {phase("growth", duration, zMax="flux; value 0.1", zMin="head; value 0")}
        growth {{ {roots} }} }}""",
    )
    if duration == "steady":
        rate = flow.steady_rates["growth"]["rootUptake"]
    else:
        rate = (np.diff(flow.volumes["rootUptake"]) / np.diff(flow.times))[-1]
    assert rate == pytest.approx(uptake, rel=1e-3)
    assert list(state.probes.values()) == pytest.approx(heads, rel=1e-3)
    assert flow.stored[-1] == pytest.approx(stored, rel=1e-3)


@pytest.mark.parametrize("symmetry", ["", "symmetry (x y);"])
def test_unstressed_roots_take_the_demand_over_their_plan_by_their_density(symmetry, solve):
    flow, state = solve(
        soil("soil", 0.05, 0.4, 1e-9, gardner(0.01)),
        f"""units {{ length cm; time d; }} gravity on; initial {{ head -50; }} layout {{ default soil; }}
        domain {{ min (0 0 -20); max (8 4 0); cells (4 2 10); {symmetry} }}
        phases {{ growth {{ duration 2; roots {{ box (1 -9 -20) (7 9 5); density "20 + z";
            transpiration table ((0 0) (2 0.4)); stress (-1 -2 -1e3 -2e3); }} }} }}""",
    )
    assert flow.volumes["rootUptake"][-1] == pytest.approx(0.4 * 6 * 4, rel=1e-9)
    taken = 0.05 + 0.35 * np.exp(-0.5) - 0.4 * state.saturation[1, 0]
    assert taken == pytest.approx(0.4 * np.arange(1, 20, 2) / 200, rel=1e-3)


def test_a_drain_holds_the_water_table_at_its_level(solve):
    flow, state = solve(
        soil("soil", 0.05, 0.4, 10, van_genuchten(0.03, 2)),
        column("cm d", 100, 100)
        + f"""initial {{ waterTable -95; }} layout {{ default soil; }}
        drains {{ pipe {{ box (0 0 -61) (1 1 -60); head 0; }} }} probes {{ base (0.5 0.5 -100); }}
        phases {{ {phase("dry", 1)} {phase("rain", 60, zMax="flux; value 2")} }}""",
    )
    drained = flow.volumes["drained.pipe"]
    assert not drained[flow.times < 2].any()
    assert (np.diff(drained) / np.diff(flow.times))[-1] == pytest.approx(2, rel=1e-3)
    assert state.probes["base"] == pytest.approx(39.5, abs=0.01)
