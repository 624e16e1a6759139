"""Ponds and doses, against balances and a falling head worked by hand."""

import math

import numpy as np
import pytest

from benchmarks.writing import column, gardner, phase, soil, van_genuchten
from foamopt import simulate

LOAM = soil("soil", 0.078, 0.43, 25, van_genuchten(0.036, 1.56))


def storm(limit, then):
    rain = phase("storm", 0.1, zMax=f"flux; value 100; maxHead {limit}", zMin="freeDrainage")
    return (
        column("cm d", 200, 100)
        + f"""initial {{ head -300; }} layout {{ default soil; }}
        phases {{ {rain} {phase("later", 5, zMin="freeDrainage", **({"zMax": then} if then else {}))} }}"""
    )


@pytest.mark.parametrize("then", [None, "flux; value 0", "flux; value 0; maxHead 10"])
def test_a_pond_is_carried_on_and_soaks_in(then, solve):
    flow, _ = solve(LOAM, storm(10, then))
    assert flow.volumes["ponded.zMax"].max() > 4
    assert flow.inflow["zMax"][-1] == pytest.approx(10, rel=1e-6)
    assert flow.volumes["ponded.zMax"][-1] == flow.volumes["runOff.zMax"][-1] == 0


@pytest.mark.parametrize(
    ("limit", "then"),
    [(0, None), (2, None), (10, "flux; value 0; maxHead 1"), (10, "flux; value 0; maxHead 0")],
)
def test_rain_enters_stands_or_runs_off(limit, then, solve):
    flow, _ = solve(LOAM, storm(limit, then))
    pond, run_off = flow.volumes["ponded.zMax"], flow.volumes["runOff.zMax"]
    assert flow.inflow["zMax"] + pond + run_off == pytest.approx(np.minimum(100 * flow.times, 10), abs=1e-7)
    assert pond.max() <= limit * (1 + 1e-9)
    assert run_off[-1] > 1


def permeameter(dose, after=400, cells="1 1 20"):
    """10 cm of saturated sand over a head of 0, under a cup of 4 cm2."""
    outlet = {"zMin": "head; value 0"}
    return f"""units {{ length cm; time s; }} gravity on; initial {{ head 0; }} layout {{ default soil; }}
        domain {{ min (0 0 -10); max (2 2 0); cells ({cells}); }}
        phases {{ {phase("pour", 20, zMax=f"dose; {dose}", **outlet)} {phase("wait", after, **outlet)} }}"""


SAND = soil("soil", 0, 0.4, 0.1, gardner(0.05))


@pytest.mark.parametrize("cells", ["1 1 20", "4 2 10); symmetry (x y"])
def test_a_falling_head(cells, solve):
    flow, _ = solve(SAND, permeameter("volume 80; rate 8", cells=cells))
    # d' = 2 - 0.1 (d + 10)/10 for 10 s, and then without the 2.
    deepest = 190 * (1 - math.exp(-0.1))
    assert flow.volumes["ponded.zMax"].max() == pytest.approx(4 * deepest, rel=1e-3)
    assert flow.acquisition_times == {"pour": pytest.approx(10 + 100 * math.log(1 + deepest / 10), rel=2e-3)}
    assert flow.inflow["zMax"][-1] == pytest.approx(80, rel=1e-6)


def test_a_dose_that_never_ponds_takes_the_time_of_its_pouring(solve):
    assert solve(SAND, permeameter("volume 2; rate 0.2"))[0].acquisition_times == {"pour": 10}


def test_a_dose_overflows_its_cup(solve):
    flow, _ = solve(SAND, permeameter("volume 80; rate 8; maxHead 5"))
    full = -100 * math.log(1 - 5 / 190)
    assert flow.volumes["runOff.zMax"][-1] == pytest.approx(4 * (2 - 0.15) * (10 - full), rel=2e-3)


def test_a_pond_that_stays_has_no_acquisition_time(evaluator, tmp_path):
    summary = simulate(
        evaluator(SAND, permeameter("volume 80; rate 8", 10)).case, out=tmp_path / "out"
    ).summary
    assert summary["acquisitionTime"] == {"pour": None}
    assert summary["ponded"]["zMax"] + summary["inflow"]["zMax"] == pytest.approx(80)
    assert any("phases.pour" in warning for warning in summary["warnings"])


def test_a_dose_stands_at_one_level_over_unlike_soils(solve):
    tight = "layout { tight { material clay; box (0 0 -10) (1 2 0); } }"
    flow, _ = solve(
        SAND + soil("clay", 0, 0.4, 1e-4, gardner(0.05)),
        permeameter("volume 80; rate 8", 900, "2 1 5") + tight,
    )
    k = (0.1 + 1e-4) / 2
    deepest = (20 / k - 10) * (1 - math.exp(-k))
    assert flow.acquisition_times["pour"] == pytest.approx(10 + 10 / k * math.log(1 + deepest / 10), rel=2e-3)
