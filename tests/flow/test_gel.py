"""A superabsorbent against closed forms, and against a separate fine-grid solver where there is none."""

import math

import numpy as np
import pytest

from benchmarks.writing import gardner, phase, soil

A, D = 0.76, 0.25
DRY = math.log(0.05) / 0.1


def absorbent(capacity=4, time=60, blocking=1):
    gel = f"gel {{ capacity {capacity}; time {time}; threshold 0.05; blocking {blocking}; }}"
    return soil("sap", 0, 0.8, 0.02, gardner(0.1) + gel)


def strip(length, cells, head, ends, **conditions):
    durations = np.diff([0, *ends])
    return f"""units {{ length cm; time s; }} gravity off; initial {{ head {head}; }}
        layout {{ default sap; }}
        domain {{ min (0 0 0); max ({length} 1 1); cells ({cells} 1 1); }} probes {{ p (0.5 0.5 0.5); }}
        phases {{ {"".join(phase(f"p{i}", time, **conditions) for i, time in enumerate(durations))} }}"""


def at(flow, series, times):
    return np.interp(times, flow.times, series)


@pytest.mark.parametrize("capacity", [4, 0.3])
def test_closed_cell(capacity, solve):
    flow, state = solve(absorbent(capacity), strip(1, 1, -1, [10, 30, 120]))
    w = 0.8 * (math.exp(-0.1) - 0.05)
    x = np.exp(-(capacity - w) * np.array([10, 30, 120]) / (A * 60))
    bound = capacity * w * (1 - x) / (capacity - w * x)
    assert at(flow, flow.volumes["gel"], [10, 30, 120]) == pytest.approx(bound, rel=2e-3)
    assert state.probes["p"] == pytest.approx(10 * math.log(math.exp(-0.1) - bound[-1] / 0.8), rel=2e-3)
    assert flow.stored == pytest.approx(flow.stored[0], rel=1e-5)


@pytest.mark.parametrize(
    ("time", "bound", "head"), [(10, 0.234897, -4.748), (30, 0.430902, -16.0358), (120, 0.478642, -29.9461)]
)
def test_closed_mixed_cell(time, bound, head, evaluator):
    model = evaluator(absorbent() + soil("plain", 0, 0.4, 0.02, gardner(0.3)), strip(1, 1, -1, [time]))
    solved = model.simulate(np.full((1, 1, 1, 2), 0.5))
    assert solved.flows[""].volumes["gel"][-1] == pytest.approx(bound, rel=2e-3)
    assert solved.states[""].probes["p"] == pytest.approx(head, rel=5e-3)


def test_saturated_gel_blocks(solve):
    heads = {"xMin": "head; value 30", "xMax": "head; value 10"}
    flow, _ = solve(absorbent(blocking=0.1), strip(2, 20, 10, [60, 240], **heads))
    assert at(flow, flow.inflow["xMin"], [60, 240]) == pytest.approx([8.154, 14.3808], rel=2e-3)
    assert at(flow, -flow.inflow["xMax"], [60, 240]) == pytest.approx([3.097, 6.5273], rel=2e-3)


def endless(t, k=4e4 / (A * 6e5)):
    return (
        A
        * (D / k) ** 0.5
        * ((k * t + 0.5) * math.erf((k * t) ** 0.5) + (k * t / math.pi) ** 0.5 / math.exp(k * t))
    )


@pytest.mark.parametrize(
    ("gel", "inflows", "bound"),
    [
        ({}, {60: 6.561, 240: 17.763}, {60: 5.119, 240: 15.757}),
        ({"blocking": 0.1}, {60: 4.982, 240: 9.794}, {}),
        ({"time": 0.01}, {240: 20.271}, {}),
        ({"time": 0.01, "blocking": 0.1}, {240: 6.479}, {}),
        ({"capacity": 4e4, "time": 6e5}, {60: endless(60), 240: endless(240)}, {}),
    ],
    ids=["plain", "blocking", "Stefan", "Stefan blocking", "Danckwerts"],
)
def test_strip(gel, inflows, bound, solve):
    cells = 6000 if gel.get("time") == 0.01 else 1200
    flow, _ = solve(absorbent(**gel), strip(60, cells, DRY, [60, 240], xMin="head; value 0"))
    for series, expected in ((flow.inflow["xMin"], inflows), (flow.volumes["gel"], bound)):
        assert at(flow, series, list(expected)) == pytest.approx(list(expected.values()), rel=0.01)
