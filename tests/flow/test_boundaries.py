"""Boundary conditions against closed-form answers."""

import numpy as np
import pytest

from benchmarks.writing import column, gardner, phase, soil, van_genuchten, write_case
from foamopt import load_results, simulate
from foamopt.errors import ForwardError

GARDNER = soil("soil", 0.05, 0.4, 0.5, gardner(2))
LOAM = soil("soil", 0.078, 0.43, 0.25, van_genuchten(3.6, 1.56))


def one_phase(initial, days, cells=100, **conditions):
    return (
        column("m d", 1, cells)
        + f"initial {{ {initial}; }} layout {{ default soil; }}"
        + f"phases {{ {phase('only', days, **conditions)} }}"
    )


def last_rate(flow, patch):
    return (flow.inflow[patch][-1] - flow.inflow[patch][-2]) / (flow.times[-1] - flow.times[-2])


def test_water_level_draws_the_column_to_equilibrium(solve):
    _, state = solve(GARDNER, one_phase("head -3", 1000, zMin="waterLevel; value -0.7"))
    elevation = np.linspace(-0.995, -0.005, 100)
    np.testing.assert_allclose(state.head[0, 0], -0.7 - elevation, atol=1e-5)


def test_water_table_stays_at_rest(solve):
    flow, _ = solve(LOAM, one_phase("waterTable -0.5", 100, xMin="waterLevel; value -0.5; above seepage"))
    assert np.ptp(flow.stored) < 1e-12


def test_steady_rain_drains_freely_at_the_head_that_conducts_it(solve):
    _, state = solve(GARDNER, one_phase("head -3", 200, zMax="flux; value 0.05", zMin="freeDrainage"))
    np.testing.assert_allclose(state.head, np.log(0.05 / 0.5) / 2, rtol=1e-4)


def test_seepage_face_opens_only_once_it_is_saturated(solve):
    flow, state = solve(GARDNER, one_phase("head -3", 50, zMax="flux; value 0.05", zMin="seepage"))
    assert not flow.inflow["zMin"][flow.times < 2].any()
    assert last_rate(flow, "zMin") == pytest.approx(-0.05, rel=1e-4)
    height = np.linspace(0.005, 0.995, 100)
    np.testing.assert_allclose(state.head[0, 0], np.log(0.1 + 0.9 * np.exp(-2 * height)) / 2, atol=1e-3)


def test_heavy_rain_ponds_and_the_rest_runs_off(solve):
    flow, _ = solve(LOAM, one_phase("head -3", 10, zMax="flux; value 2; maxHead 0.1", zMin="head; value 0"))
    assert flow.inflow["zMax"][1] == pytest.approx(2 * flow.times[1])
    assert last_rate(flow, "zMax") == pytest.approx(0.25 * 1.1, rel=1e-4)


@pytest.mark.parametrize("top", ["flux; value -1; minHead -150", "head; value -150"])
@pytest.mark.parametrize(("scheme", "within"), [("integral", 0.005), ("linear", 0.01)])
def test_evaporation_is_limited_to_what_the_soil_can_lift(top, scheme, within, solve):
    problem = one_phase("waterTable -1", 100, cells=400, zMax=top, zMin="head; value 0")
    flow, _ = solve(GARDNER, problem + f"numerics {{ faceConductivity {scheme}; }}")
    assert last_rate(flow, "zMax") == pytest.approx(-0.5 / np.expm1(2), rel=within)


def test_drying_limit_never_wets_a_drier_soil(solve):
    flow, _ = solve(LOAM, one_phase("head -500", 10, zMax="flux; value -0.01; minHead -100"))
    assert not flow.inflow["zMax"].any()


def test_dam_passes_the_discharge_of_dupuit_and_charny(solve):
    """With a seepage face, and a capillary fringe of 1 cm."""
    sides = {"xMin": "waterLevel; value 1; above closed", "xMax": "waterLevel; value 0.2; above seepage"}
    flow, _ = solve(
        soil("soil", 0.05, 0.4, 1, gardner(100)),
        f"""
            units {{ length m; time d; }} domain {{ min (0 0 0); max (1 1 1.2); cells (25 1 60); }}
            gravity on; initial {{ waterTable 0.2; }} layout {{ default soil; }}
            phases {{ {phase("filling", 20, **sides)} }}
        """,
    )
    assert last_rate(flow, "xMin") == pytest.approx((1 - 0.2**2) / 2, rel=0.03)


@pytest.mark.parametrize(
    ("interpolation", "totals"), [("step", [0.003, 0.003, 0.013]), ("linear", [0.0015, 0.0085, 0.0185])]
)
def test_steps_hit_the_rows_of_a_csv_file_and_take_in_its_exact_integral(interpolation, totals, solve):
    rain = f'flux; file "rain.csv"; interpolation {interpolation}'
    files = {"rain.csv": "day,rain\n0,0.01\n0.3,0\n1,0.02\n"}
    flow, _ = solve(LOAM, one_phase("head -3", 1.5, zMax=rain), files=files)
    rows = [np.flatnonzero(np.isclose(flow.times, day, rtol=1e-12))[0] for day in (0.3, 1, 1.5)]
    np.testing.assert_allclose(flow.inflow["zMax"][rows], totals, rtol=1e-9)


@pytest.mark.parametrize("scheme", ["linear", "integral"])
@pytest.mark.parametrize(
    ("flux", "cause"), [(0.1, r"zMax is impossible.*domain is full.*maxHead"), (-0.1, r"run dry.*minHead")]
)
def test_impossible_flux_stops_soon_and_leaves_no_number(flux, cause, scheme, tmp_path):
    problem = f"numerics {{ faceConductivity {scheme}; }}"
    simulate(write_case(tmp_path, LOAM, problem + one_phase("head -1", 1)), out=tmp_path / "out")
    case = write_case(tmp_path, LOAM, problem + one_phase("head -1", 100, zMax=f"flux; value {flux}"))
    with pytest.raises(ForwardError, match=cause + r"(?s:.*)log\.richardsFoam"):
        simulate(case, out=tmp_path / "out")
    summary = load_results(tmp_path / "out").summary
    assert summary["status"] == "failed"
    assert "stored" not in summary
    assert not (tmp_path / "out/flow.csv").exists()
    assert (tmp_path / "out/openfoam/log.richardsFoam").read_text().count("Time = ") < 1000


def test_full_box_may_be_closed(solve):
    phases = phase("filling", 30, zMax="head; value 0.1") + "rest { duration 30; }"
    flow, _ = solve(
        LOAM,
        column("m d", 1, 50) + f"initial {{ head -1; }} layout {{ default soil; }} phases {{ {phases} }}",
    )
    assert flow.stored[-1] == pytest.approx(0.43, rel=1e-6)
