import numpy as np
import pytest
from flow.random_soils import TEXTURES, random_problem, textured

from benchmarks.writing import column, phase

# Beyond the first few, seeds that drain or overdraw a bone-dry cell.
SEEDS = [*range(20), 129, 161, 248, 262, 299]
HARSH_SEEDS = [*range(1000, 1006), 1017, 1022, 1082]


@pytest.mark.parametrize("numerics", ["", "numerics { faceConductivity series; }"], ids=["drawn", "series"])
@pytest.mark.parametrize("seed", SEEDS + HARSH_SEEDS)
def test_random_problem_is_solved_and_conserves_liquid(seed, numerics, solve):
    materials, problem = random_problem(seed, harsh=seed in HARSH_SEEDS)
    flow, state = solve(materials, problem + numerics)
    inflows = [volumes[-1] for volumes in flow.inflow.values()]
    exchanged = sum(np.abs(np.diff(volumes)).sum() for volumes in flow.inflow.values())
    assert flow.stored[-1] - flow.stored[0] == pytest.approx(sum(inflows), abs=1e-6 * exchanged + 1e-8)
    assert np.isfinite(state.head).all()
    assert -1e-5 <= state.saturation.min() <= state.saturation.max() <= 1


@pytest.mark.parametrize("texture", TEXTURES)
def test_ponding_fills_every_texture_and_then_drains_at_its_conductivity(texture, solve):
    _, saturated, _, _, k0 = TEXTURES[texture]
    days = 1 / k0
    flow, _ = solve(
        textured("soil", texture),
        column("m d", 0.5, 50)
        + f"""initial {{ head -1e4; }} layout {{ default soil; }}
        phases {{ {phase("ponding", days, zMax="head; value 0", zMin="freeDrainage")} }}""",
    )
    assert flow.stored[-1] == pytest.approx(0.5 * saturated, rel=1e-3)
    outflow = -np.diff(flow.inflow["zMin"][-2:]) / np.diff(flow.times[-2:])
    assert outflow == pytest.approx(k0, rel=5e-3)
