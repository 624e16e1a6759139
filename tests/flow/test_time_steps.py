import numpy as np
import pytest
from flow.random_soils import random_problem, textured

from benchmarks.writing import column, phase
from foamopt.errors import ForwardError

FINE = "numerics { timeTolerance 3e-5; }"
PONDED = (
    column("m d", 1, 50)
    + "initial { head -5; } layout { default soil; }"
    + f"phases {{ {phase('wet', 0.5, zMax='head; value 0')} }}"
)


def test_ten_years_of_daily_rain_are_accurate_by_default(solve):
    random, days = np.random.default_rng(1), np.arange(3650)
    rain = np.where(random.random(days.size) < 0.3, random.exponential(0.01, days.size), 0)
    net = rain - 0.002 * (1 - 0.7 * np.cos(2 * np.pi * days / 365))
    files = {"weather.csv": "".join(f"{day},{value:.6f}\n" for day, value in zip(days, net, strict=True))}
    weather = 'flux; file "weather.csv"; interpolation step; maxHead 0; minHead -150'
    problem = column("m d", 2, 50) + "initial { head -1; } layout { default soil; }"
    problem += f"phases {{ {phase('decade', 3650, zMax=weather, zMin='freeDrainage')} }}"

    usual, fine = (solve(textured("soil", "loam"), problem + more, files=files)[0] for more in ("", FINE))
    assert np.isin(days, usual.times).all()
    assert len(fine.times) > 2 * len(usual.times)
    for patch in ("zMax", "zMin"):
        assert usual.inflow[patch][-1] == pytest.approx(fine.inflow[patch][-1], rel=0.005)


@pytest.mark.parametrize("seed", range(400, 408))
def test_random_problem_is_accurate_by_default(seed, solve):
    materials, problem = random_problem(seed)
    usual, fine = (solve(materials, problem + more)[0] for more in ("", FINE))
    exchanged = max(np.abs(volumes).max() for volumes in fine.inflow.values())
    for patch, volumes in fine.inflow.items():
        assert usual.inflow[patch][-1] == pytest.approx(volumes[-1], abs=0.005 * exchanged + 1e-9)


@pytest.mark.parametrize(("scheme", "order"), [("backward", 2), ("Euler", 1)])
def test_order_in_time(scheme, order, solve):
    problem = PONDED.replace("value 0", "value -1").replace("head -5", "head -2")
    uptakes = [
        solve(textured("soil", "loam"), problem + f"numerics {{ timeScheme {scheme}; steps {n}; }}")[
            0
        ].stored[-1]
        for n in (20, 40, 80)
    ]
    first, second = np.diff(uptakes)
    assert np.log2(first / second) == pytest.approx(order, abs=0.25)


def test_step_that_fails_is_cut_and_the_cut_steps_are_differentiated(evaluator):
    model, patient = (
        evaluator(
            textured("soil", "loam") + textured("other", "sandyLoam"),
            PONDED.replace("0.5", "0.2") + f"numerics {{ steps 2; maxIterations {most}; tolerance 1e-11; }}",
            "materials (soil other); objective { type storedLiquid; sense maximise; }",
        )
        for most in (8, 50)
    )
    density = np.full_like(model.space.layout, 0.5)
    base = model.evaluate(density)
    assert len(base.steps[""]) > 2
    slope = (model.gradients(base)["objective"] * [1, -1]).sum()
    ahead, behind = (patient.evaluate(density + np.array([e, -e]), base.steps) for e in (1e-6, -1e-6))
    assert slope == pytest.approx((ahead.values["objective"] - behind.values["objective"]) / 2e-6, rel=1e-5)


def test_limits_on_the_steps(solve):
    flow, _ = solve(textured("soil", "loam"), PONDED + "numerics { maxDeltaT 0.002; }")
    assert np.diff(flow.times).max() == pytest.approx(0.002, rel=0.01)
    with pytest.raises(ForwardError, match="more than 5 time steps"):
        solve(textured("soil", "loam"), PONDED + "numerics { maxSteps 5; }")
