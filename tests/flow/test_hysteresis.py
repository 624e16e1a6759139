"""The play model against its own formulas worked by hand, a closed form, and HYDRUS-1D's 2HYSTER."""

import math

import numpy as np
import pytest

from benchmarks.writing import column, gardner, phase, soil, van_genuchten

LAWS = van_genuchten(0.04, 2)


def loam(ratio=2, laws=LAWS):
    return soil("loam", 0.05, 0.4, 3, f"{laws} hysteresis {{ ratio {ratio}; scanning 0.5; }}")


def strip(length, cells, initial, phases):
    return f"""units {{ length cm; time h; }} gravity off; initial {{ {initial}; }} layout {{ default loam; }}
        domain {{ min (0 0 0); max ({length} 1 1); cells ({cells} 1 1); }} phases {{ {phases} }}"""


def at_ends(flow, phases):
    return np.interp(np.cumsum(phases), flow.times, flow.stored)


def test_a_cycle_closes_its_loops(solve):
    heads = [-20, -35, -20, -100, -60, -10, 0, -50]
    phases = "".join(phase(f"p{i}", 500, xMin=f"head; value {head}") for i, head in enumerate(heads))
    flow, _ = solve(loam(), strip(1, 1, "head -200", phases))
    expected = [0.09341, 0.3233, 0.29038, 0.3233, 0.20652, 0.23981, 0.37497, 0.4, 0.29749]
    assert at_ends(flow, [0] + [500] * 8) == pytest.approx(expected, rel=2e-3)


def test_a_start_on_the_drying_curve(solve):
    flow, _ = solve(loam(), strip(1, 1, "head -50; curve drying", phase("rest", 1)))
    assert flow.stored == pytest.approx(0.05 + 0.35 / math.sqrt(2), rel=1e-5)


@pytest.mark.parametrize(
    ("ratio", "held"), [(2, [17.924, 19.0084, 17.924]), (1, [15.1318, 18.3898, 15.1318])]
)
def test_a_moving_water_table(ratio, held, solve):
    phases = "".join(phase(f"p{i}", 2000, zMin=f"head; value {head}") for i, head in enumerate([0, 20, 0]))
    problem = f"initial {{ head 0; }} layout {{ default loam; }} phases {{ {phases} }}"
    flow, _ = solve(loam(ratio), column("cm h", 50, 50) + problem)
    assert at_ends(flow, [2000] * 3) == pytest.approx(held, rel=1e-3)


@pytest.mark.parametrize("scheme", ["series", "integral"])
def test_drying_a_strip(scheme, solve):
    problem = strip(200, 400, "head 0", phase("drying", 1, xMin="head; value -50"))
    flow, _ = solve(loam(laws=gardner(0.04)), problem + f"numerics {{ faceConductivity {scheme}; }}")
    diffusivity = 2 * 3 / (0.35 * 0.04)
    lost = 0.7 * (1 - math.exp(-1)) * math.sqrt(diffusivity / math.pi)
    assert -flow.inflow["xMin"][-1] == pytest.approx(lost, rel=5e-3)


@pytest.mark.parametrize(
    ("ratio", "time", "near", "head"),
    [(2, 100, 1.8, None), (2, 1e5, 1.359, -194.4), (1, 1e5, 1.0875, -146.83)],
)
def test_a_spread_that_stops(ratio, time, near, head, solve):
    phases = phase("wet", 2, xMin="flux; value 1") + phase("rest", time - 2)
    _, state = solve(loam(ratio), strip(40, 200, "head -1000", phases))
    content = 0.4 * state.saturation.ravel()
    assert 10 * content[:50].mean() == pytest.approx(near, rel=0.01)
    if head:
        assert state.head == pytest.approx(head, rel=0.01)
    if head and ratio == 2:
        assert content[[0, -1]] == pytest.approx([0.1372, 0.0946], rel=0.01)


def test_two_showers_as_in_hydrus(solve):
    rain = "flux; value table ((0 9) (1 0) (12 2) (13 0) (24 0)); interpolation step; maxHead 0"
    showers = phase("showers", 24, zMax=rain, zMin="freeDrainage")
    problem = f"initial {{ waterTable -1060; }} layout {{ default loam; }} phases {{ {showers} }}"
    flow, state = solve(loam(), column("cm h", 60, 240) + problem)
    content = np.interp([0, 10, 20, 30, 40], np.arange(0.125, 60, 0.25), 0.4 * state.saturation.ravel()[::-1])
    assert content == pytest.approx([0.276, 0.292, 0.259, 0.217, 0.134], abs=0.015)
    assert content == pytest.approx([0.2662, 0.2864, 0.2622, 0.2201, 0.128], rel=0.01)
    assert flow.inflow["zMax"][-1] == pytest.approx(7.69, rel=0.02)
    assert flow.inflow["zMax"][-1] == pytest.approx(7.58, rel=0.01)
