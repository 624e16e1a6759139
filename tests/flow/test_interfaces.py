"""Flow where two materials meet, on meshes that do not resolve their layers."""

import numpy as np
import pytest
import samples
from scipy.optimize import brentq

from benchmarks.writing import column, gardner, phase, soil, van_genuchten, write_case
from foamopt import Evaluator

SCHEME = "flowDict.numerics.faceConductivity="


def simulated(name, folder, *changes):
    return Evaluator(samples.load(name, folder, *changes), folder / "out").simulate()


def test_a_liner_of_one_cell_obeys_darcys_law_for_layers_in_series(tmp_path, caplog):
    flow = simulated("thin-liner", tmp_path).flows[""]
    assert flow.inflow["zMax"][-1] == pytest.approx(86400 / (0.95 / 1e-4 + 0.05 / 1e-9), rel=1e-4)
    assert len(flow.times) < 40  # saturated ground has no transient to resolve
    assert not caplog.text


def test_a_clay_core_of_two_cells_seeps_as_charny_says(tmp_path):
    flow = simulated("dam-clay-core", tmp_path).flows[""]
    assert -np.diff(flow.inflow["xMax"][-2:]) / np.diff(flow.times[-2:]) == pytest.approx(0.0152, rel=0.03)


def test_water_perches_on_a_pan_as_the_steady_profile_says(tmp_path):
    assert simulated("perched-water", tmp_path).states[""].probes["abovePan"] == pytest.approx(49.1, rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_steady_flow_through_gardner_layers_is_exact_on_any_cells(seed, solve):
    random = np.random.default_rng(seed)
    alphas, conductivities = 10 ** random.uniform(0, 1.5, 3), 10 ** random.uniform(-1, 3, 3)
    # Half a cell or more from saturation, where the law has a corner.
    layers, rain = random.integers(0, 3, 8), random.random() * min(conductivities * np.exp(-0.15 * alphas))
    _, state = solve(
        "".join(soil(f"s{i}", 0, 0.4, conductivities[i], gardner(alphas[i])) for i in range(3)),
        column("m d", 2, 8)
        + "initial { head -0.1; } layout { default s0;"
        + "".join(f"l{k} {{ material s{i}; box (0 0 {k / 4 - 2}) (1 1 0); }}" for k, i in enumerate(layers))
        + f"}} phases {{ {phase('rain', 1e4, zMax=f'flux; value {rain}', zMin='head; value -0.15')} }}",
    )

    def risen(head, i):
        """Over half a cell, K relaxes to the rain as exp(-alpha z)."""
        alpha, share = alphas[i], rain / conductivities[i]
        return np.log(share + (np.exp(alpha * head) - share) * np.exp(-alpha / 8)) / alpha

    face, expected = -0.15, []
    for i in layers:
        expected.append(risen(face, i))
        face = risen(expected[-1], i)
    assert state.head.ravel() == pytest.approx(expected, abs=2e-4)


def test_rain_below_the_conductivity_all_enters_cells_far_taller_than_the_capillary_fringe(solve):
    wet = phase("rain", 2, zMax="flux; value 3.5; maxHead 0", zMin="freeDrainage")
    flow, state = solve(
        soil("sand", 0.045, 0.43, 7, van_genuchten(14.5, 2.68)),
        column("m d", 5, 10) + f"initial {{ head -10; }} layout {{ default sand; }} phases {{ {wet} }}",
    )
    assert flow.inflow["zMax"][-1] == pytest.approx(7, rel=1e-9)
    m = 1 - 1 / 2.68
    se = brentq(lambda se: 7 * se**0.5 * (1 - (1 - se ** (1 / m)) ** m) ** 2 - 3.5, 0.1, 1)
    assert state.saturation == pytest.approx((0.045 + 0.385 * se) / 0.43, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "scheme", "changes", "warned"),
    [
        ("thin-liner", "linear", (), "clay by 100%"),
        ("thin-liner", "integral", (), "clay by 100%"),
        ("dam-clay-core", "linear", (), "clay by 50%"),
        ("thin-liner", "upwind", ("flowDict.layout.liner.box=(0 0 0.95) (1 1 1)",), "clay by 50%"),
        ("thin-liner", "upwind", (), None),  # what one face loses, the other gains
        ("thin-liner", "linear", ("flowDict.domain.cells=(1 1 2000)",), None),
    ],
)
def test_a_scheme_that_changes_a_layers_resistance_is_warned_of(name, scheme, changes, warned, tmp_path):
    warnings = samples.simulate(name, tmp_path, SCHEME + scheme, *changes).summary["warnings"]
    assert [f"{scheme} changes the resistance of a layer of {warned}" in text for text in warnings] == (
        [True] if warned else []
    )


@pytest.mark.parametrize("scheme", ["series", "upwind", "linear", "integral"])
def test_a_dam_with_a_gravel_drain_does_not_crawl(scheme, tmp_path):
    flow = simulated("zoned-dam-stalls", tmp_path, SCHEME + scheme).flows[""]
    assert len(flow.times) <= 300
    assert flow.iterations <= 2500
    assert flow.inflow["xMax"][-1] == pytest.approx(-84.7, rel=0.15 if scheme == "integral" else 0.05)


@pytest.mark.parametrize("mixing", [0.02, 0.2])
def test_the_gradient_holds_where_unlike_cells_meet(mixing, tmp_path):
    """check-gradient's designs are well mixed, and so never solve for the head on a face."""
    random = np.random.default_rng(1)
    case = write_case(
        tmp_path,
        soil("sand", 0.05, 0.4, "(5 5 2)", van_genuchten(12, 2.7))
        + soil("clay", 0.1, 0.45, 0.02, gardner(2)),
        f"""units {{ length m; time d; }} gravity on; initial {{ head -2; }} layout {{ default sand; }}
        domain {{ min (0 0 0); max (1 1 1); cells (5 1 6); subdivide {{ zMax (2); }} }}
        phases {{ {phase("wet", 0.3, zMax="head; value 0", xMax="seepage", zMin="freeDrainage")} }}
        numerics {{ tolerance 1e-12; adjointTolerance 1e-12; }}""",
        "materials (sand clay); objective { type storedLiquid; sense maximise; }",
    )
    model = Evaluator(case, tmp_path / "out")
    share = np.abs(random.integers(0, 2, (5, 1, 6)) - mixing * random.uniform(0.5, 1, (5, 1, 6)))
    density, turn = np.stack([share, 1 - share], axis=-1), random.normal(size=(5, 1, 6, 1)) * [1, -1]
    base = model.evaluate(density)
    slope = (model.gradients(base)["objective"] * turn).sum()
    ahead, behind = (model.evaluate(density + step * turn, base.steps).values for step in (1e-6, -1e-6))
    assert slope == pytest.approx((ahead["objective"] - behind["objective"]) / 2e-6, rel=1e-5)
