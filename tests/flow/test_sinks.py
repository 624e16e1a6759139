"""Roots and drains."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.meshes import write_mesh
from benchmarks.writing import column, gardner, phase, soil, van_genuchten, write_case
from foamopt import Evaluator
from foamopt.case.earlier_models import as_in_model
from foamopt.case.model import SIDES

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


@pytest.mark.parametrize(("demand", "third"), [(0.8, -200), (0.4, -350), (0.05, -800)])
def test_the_third_head_follows_the_demand(demand, third, solve):
    """In an instant the heads do not change, so the uptake is Feddes's at the initial one."""
    flow, _ = solve(
        soil("soil", 0.05, 0.4, 10, gardner(0.001)),
        column("cm d", 100, 4)
        + f"""initial {{ head -900; }} layout {{ default soil; }}
        phases {{ growth {{ duration 1e-4; roots {{ box (0 0 -100) (1 1 0); transpiration {demand};
            stress (-10 -25 -200 -800 -1000); demands (0.5 0.1); density table ((0 1) (-100 0)); }} }} }}""",
    )
    assert flow.volumes["rootUptake"][-1] == pytest.approx(1e-4 * demand * 100 / (1000 + third), rel=1e-3)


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


def kirkham(radius, depth=100, base=200, spacing=1000):
    """Kirkham's images: what a unit of pipe takes from a flooded field of unit conductivity."""
    wave = np.pi / (2 * base)
    apart = np.cosh(wave * spacing * np.arange(1, 20))
    own = np.log(np.tan(wave * depth) / np.tan(wave * radius / 2))
    image = np.cos(2 * wave * depth)
    others = np.log((apart + 1) * (apart - image) / ((apart - 1) * (apart + image))).sum()
    return 2 * np.pi * depth / (own + others)


def flooded_field(domain, box="(-5 0 -105) (5 1 -95)"):
    return f"""units {{ length cm; time d; }} gravity on; initial {{ waterTable 0; }}
        layout {{ default soil; }} domain {{ {domain} }} drains {{ pipe {{ box {box}; }} }}
        phases {{ {phase("flooded", "steady", zMax="head; value 0")} }}"""


FIELD = "min (-500 0 -200); max (500 1 0);"
SQUARE = 0.5902  # the radius of the circle that takes as much as a square of side 1


@pytest.mark.parametrize(
    "domain",
    [
        f"{FIELD} cells (20 1 8);",  # at a corner of four cells
        f"{FIELD} cells (21 1 9);",  # in the middle of one
        f"{FIELD} cells (15 1 40);",  # flat cells
        f"{FIELD} cells (91 1 19);",  # all but filling one
        f"{FIELD} cells (200 1 40);",  # filling four
        f"{FIELD} cells (20 1 8); symmetry (x);",
        "min (-480 0 -200); max (520 1 0); cells (33 1 11);",  # off centre
    ],
)
def test_a_pipe_acts_with_its_own_size_on_any_lattice(domain, solve):
    flow, _ = solve(SOIL, flooded_field(domain))
    assert flow.steady_rates["flooded"]["drained.pipe"] == pytest.approx(10 * kirkham(10 * SQUARE), rel=0.02)


def test_a_pipe_in_anisotropic_ground_acts_as_in_the_stretched_field(solve):
    """With lengths along x divided by 3, the ground is isotropic and the box a square."""
    flow, _ = solve(
        soil("soil", 0.05, 0.4, "(90 1 10)", gardner(0.03)),
        flooded_field("min (-1500 0 -200); max (1500 1 0); cells (81 1 9);", "(-15 0 -105) (15 1 -95)"),
    )
    assert flow.steady_rates["flooded"]["drained.pipe"] == pytest.approx(30 * kirkham(10 * SQUARE), rel=0.02)


@pytest.mark.parametrize(("kind", "distortion"), [("hexahedra", 0.2), ("prisms", 0), ("tetrahedra", 0)])
def test_a_pipe_keeps_about_its_size_on_skewed_cells_and_says_so(kind, distortion, solve, tmp_path, caplog):
    def move(points):
        return points * (10, 0.4, 2) - (5, 0, 2)  # in metres

    write_mesh(tmp_path / "case0", kind, (25, 1, 7), distortion=distortion, move=move)
    flow, _ = solve(
        SOIL, flooded_field("min (-500 0 -200); max (500 40 0); cells (1 1 1);", "(-5 0 -105) (5 40 -95)")
    )
    assert flow.steady_rates["flooded"]["drained.pipe"] == pytest.approx(400 * kirkham(10 * SQUARE), rel=0.25)
    assert "drains.pipe: is thinner than the skewed cells" in caplog.text


def test_a_cube_within_one_cell_takes_what_its_capacity_says(solve):
    """A cube of side 1 takes as much as a sphere of radius 0.6607. Walls at a distance of 1 add 0.8738."""
    sides = dict.fromkeys(SIDES, "head; value 1")
    flow, _ = solve(
        SOIL,
        f"""units {{ length cm; time d; }} gravity off; initial {{ head 1; }} layout {{ default soil; }}
        domain {{ min (-45 -45 -45); max (45 45 45); cells (9 9 9); }}
        drains {{ cup {{ box (-1.5 -1.5 -1.5) (1.5 1.5 1.5); }} }}
        phases {{ {phase("flow", "steady", **sides)} }}""",
    )
    exact = 4 * np.pi * 10 / (1 / (3 * 0.6607) - 0.8738 / 45)
    assert flow.steady_rates["flow"]["drained.cup"] == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("radius", [0.02, 0.19, 0.5])
def test_a_well_on_the_axis_of_a_wedge_follows_thiem(radius, solve):
    wedge = (Path(__file__).parents[1] / "cases/wedge-export/system/blockMeshDict").read_text()
    flow, _ = solve(
        SOIL,
        f"""units {{ length m; time d; }} gravity off; initial {{ head 1; }} layout {{ default soil; }}
        domain {{ min (0 -0.05 0); max (1 0.05 2); cells (5 1 10); }}
        drains {{ well {{ box (-1 -1 0) ({radius} 1 2); }} }}
        phases {{ {phase("flow", "steady", outer="head; value 1")} }}""",
        files={"system/blockMeshDict": wedge},
    )
    exact = np.radians(5) * 2 * 10 / np.log(1 / radius)
    assert flow.steady_rates["flow"]["drained.well"] == pytest.approx(exact, rel=0.02)


def test_a_run_that_an_earlier_release_began_keeps_its_drain_of_whole_cells(tmp_path):
    """Release 0.1.0 gave 6,813 cm3 for this loam."""
    loam = soil("soil", 0.078, 0.43, 24.96, van_genuchten(0.036, 1.56))
    case = write_case(tmp_path, loam, flooded_field(f"{FIELD} cells (20 1 8);"))
    flow = Evaluator(as_in_model(case, 2), tmp_path / "results").simulate().flows[""]
    assert flow.steady_rates["flooded"]["drained.pipe"] == pytest.approx(6813, abs=1)


def test_a_pipe_above_the_water_table_takes_nothing_though_its_cell_is_wet(solve):
    flow, _ = solve(
        SOIL,
        column("cm d", 100, 2)
        + f"""initial {{ waterTable -10; }} layout {{ default soil; }}
        drains {{ pipe {{ box (0 0 -8) (1 1 -6); }} }} phases {{ {phase("rest", 10)} }}""",
    )
    assert flow.volumes["drained.pipe"][-1] == 0
