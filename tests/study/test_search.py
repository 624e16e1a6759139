"""Designs that beat a sketch, and that can be made."""

import numpy as np
import pytest
import samples

import foamopt
from benchmarks.designs import design_problem
from benchmarks.writing import gardner, phase, soil, write_case
from foamopt import CaseError
from foamopt.commands.run.model import Model
from foamopt.errors import Interrupted, OptimiserError
from foamopt.results.checkpoint import Checkpoint
from foamopt.search.flow import HeldSteps
from foamopt.search.stages import Stage


def block(folder, optimisation, more="", cells="4 1 4"):
    """Saturated, between two heads: a row of sand passes 2.5 m3, and one of silt 0.25."""
    soils = soil("sand", 0, 0.4, 10, gardner(1) + " cost 3;") + soil(
        "silt", 0, 0.4, 1, gardner(1) + " cost 1;"
    )
    flow = f"""units {{ length m; time d; }} gravity off; initial {{ head 2; }}
        domain {{ min (0 0 0); max (1 1 1); cells ({cells}); }}
        layout {{ default silt; plug {{ material sand; box (0 0 0) (0.5 1 1); }} }}
        phases {{ {phase("flow", 1, xMin="head; value 3", xMax="head; value 2")} }} {more}"""
    return write_case(folder, soils, flow, f"materials (sand silt); accuracy off; {optimisation}")


MOST = "objective { type outflow; patch xMax; sense maximise; }"


def test_whole_rows_are_found_from_a_symmetric_start(tmp_path):
    summary = foamopt.run(samples.load("rounding-loses-the-gain", tmp_path), accuracy="off").summary
    assert summary["objective"]["discrete"] == pytest.approx(5.5, rel=1e-4)


def test_a_flat_start_is_left_for_a_cover_as_good_as_the_hands(tmp_path):
    by_hand = samples.load("cover-stops-at-start", tmp_path, "flowDict.layout.gravel.box=(0 0 0) (200 1 10)")
    drawn = foamopt.simulate(by_hand).summary["functions"]["objective"]
    summary = foamopt.run(foamopt.load_case(by_hand.folder), accuracy="off").summary
    assert summary["objective"]["discrete"] < drawn < summary["objective"]["reference"]


@pytest.mark.parametrize("seed", [0, 5])
def test_the_enumerated_optimum_is_reached_and_resumed_to(seed, tmp_path, monkeypatch):
    problem = design_problem(seed)
    flows = problem.darcy(problem.all_designs())
    case = problem.write(tmp_path, "accuracy off;")
    unbroken = foamopt.run(case)
    best = flows.max() if problem.sense == "maximise" else flows.min()
    assert unbroken.summary["objective"]["discrete"] == pytest.approx(best, rel=0.02)

    save, saves = Checkpoint.save, iter(range(10**6))

    def stop_now_and_then(self, state):
        save(self, state)
        if state["finished_within"] is None and next(saves) % 17 == 16:
            raise Interrupted(15)

    monkeypatch.setattr(Checkpoint, "save", stop_now_and_then)
    for _ in range(20):
        try:
            resumed = foamopt.run(case, out=tmp_path / "broken")
            break
        except Interrupted:
            continue
    assert (resumed.folder / "history.csv").read_text() == (unbroken.folder / "history.csv").read_text()


def test_the_order_of_the_materials_does_not_matter(tmp_path):
    problem = next(one for one in map(design_problem, range(20)) if len(one.conductivities) > 2)
    case = problem.write(tmp_path, "accuracy off; optimiser { starts 2; maxIterations 30; }")
    names = case.optimisation.materials
    turned = foamopt.load_case(case.folder, {"optimisationDict.materials": f"({' '.join(names[::-1])})"})
    first, second = foamopt.run(case), foamopt.run(turned, out=tmp_path / "turned")
    assert np.array_equal(first.design().discrete, second.design().discrete[..., ::-1])


def test_a_run_that_is_out_of_time_delivers_a_design_and_can_go_on(tmp_path):
    case = block(tmp_path, MOST + "constraints { volume reference; } optimiser { maxTime 1e-6; }")
    summary = foamopt.run(case).summary
    assert (summary["status"], summary["feasible"]) == ("maxTime", True)
    summary = foamopt.run(foamopt.load_case(tmp_path, {"optimisationDict.optimiser.maxTime": 1e6})).summary
    assert summary["status"] == "converged"
    assert summary["objective"]["discrete"] == pytest.approx(5.5, rel=1e-4)


def test_a_layout_that_cannot_be_beaten_is_handed_back(tmp_path):
    case = block(tmp_path, MOST.replace("maximise", "minimise") + "constraints { volume reference; }")
    results = foamopt.run(case)
    assert results.summary["origin"] == "layout"
    assert results.summary["warnings"] == [
        "no better design was found, so the discrete design is the layout."
    ]
    assert results.design().discrete[:, 0, 0, 0].tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize(
    ("optimisation", "objective", "sand"),
    [
        (MOST + "constraints { volume { sand { min 0.1; max 0.27; } } }", 3.25, 0.25),
        (MOST.replace("maxi", "mini") + "constraints { volume { sand { min 0.23; max 0.9; } } }", None, 0.25),
        (MOST + "constraints { budget { type cost; max 2; } }", 5.5, 0.5),
        (
            "objective { type cost; sense minimise; }"
            "constraints { flow { type outflow; patch xMax; min 3.2; } }",
            1.5,
            0.25,
        ),
        (MOST + "constraints { volume reference; uniformAlong (x y); featureSize 0.5; }", 5.5, 0.5),
        (MOST + "constraints { volume reference; uniformAlong (z); }", 20 / 11, 0.5),
    ],
)
def test_what_designers_ask_for(optimisation, objective, sand, tmp_path):
    summary = foamopt.run(block(tmp_path, optimisation)).summary
    assert summary["volumeFractions"]["sand"] == sand
    assert objective is None or summary["objective"]["discrete"] == pytest.approx(objective, rel=1e-4)
    assert not any(constraint["violation"] for constraint in summary["constraints"].values())


def test_a_stack_of_layers_leaves_a_fixed_region_and_counts_its_volume(tmp_path):
    fixed = "layout { skin { material silt; box (0.75 0 0) (1 1 0.5); fixed on; } }"
    case = block(tmp_path, MOST + "constraints { volume { sand 0.5; } uniformAlong (x); }", fixed)
    sand = foamopt.run(case).design().discrete[:, 0, :, 0]
    assert sand.tolist() == [[0, 0, 1, 1]] * 4


def test_the_worst_load_case_is_the_objective(tmp_path):
    ways = """patches { in { box (0 0 0) (0 1 0.5); } out { box (1 0 0) (1 1 0.5); } }
    phases { flow { boundary { xMin { type closed; } xMax { type closed; }
        in { type head; value 3; } out { type head; value 2; } } } }
    loadCases { low { weight 0.99; }
        high { patches { in { box (0 0 0.5) (0 1 1); } out { box (1 0 0.5) (1 1 1); } } } }"""
    objective = "objective { type outflow; patch out; sense maximise; loadCases worst; }"
    case = block(tmp_path, objective + "constraints { volume reference; uniformAlong (x); }", ways)
    results = foamopt.run(case, cores=1)
    flows = [-one["inflow"]["out"] for one in results.summary["loadCases"].values()]
    assert results.summary["objective"]["discrete"] == pytest.approx(min(flows))
    model = foamopt.Evaluator(case, tmp_path / "all")
    stacks = [np.isin(range(4), (i, j)) for i in range(4) for j in range(i)]
    values = [
        model.evaluate(np.tile(np.eye(2)[1 - stack], (4, 1, 1, 1))).values["objective"] for stack in stacks
    ]
    assert min(flows) == pytest.approx(max(values), rel=1e-5)


def test_the_gradients_of_a_cost_and_of_the_penalised_filtered_problem_are_exact(tmp_path):
    bounds = "constraints { budget { type cost; max 2; } volume { sand { max 0.6; } } }"
    case = block(tmp_path, MOST + bounds, "numerics { tolerance 1e-11; }")
    model = Model(foamopt.Evaluator(case, tmp_path / "out"), case.optimisation, tmp_path / "scratch")
    formulation, physics = model.formulation({}), HeldSteps(model, None)
    physics.choose_steps(model.space.layout)
    limits = formulation.flow_limits({"budget": 1}, {})
    problem = formulation.problem(Stage("any", "ramp", sharpness=2, exponent=2, ratio=5), physics, 1, limits)
    x, way = np.random.default_rng(0).uniform(0.2, 0.8, (2, 16))
    ahead, behind = (problem.evaluate(x + e * way) for e in (1e-5, -1e-5))
    differences = np.append(ahead.objective - behind.objective, ahead.constraints - behind.constraints) / 2e-5
    point = problem.evaluate(x)
    assert problem.jacobian(point) @ way == pytest.approx(differences, rel=1e-5)
    assert point.values["budget"] == pytest.approx(1 + 2 * x.mean())


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ("uniformAlong (w);", "'w' is not an axis"),
        ("uniformAlong (x y z);", "leave an axis out"),
        ("volume { sand { min 0.5; max 0.2; } }", "min, 0.5, is above max"),
        ("volume { sand { min 0.6; } silt 0.5; }", "least fractions sum to 1.1"),
    ],
)
def test_wrong_requests_are_refused(constraints, message, tmp_path):
    with pytest.raises(CaseError, match=message):
        block(tmp_path, f"{MOST} constraints {{ {constraints} }}")


def test_a_channel_that_cannot_be_joined_is_an_error(tmp_path):
    """From corner to corner, a channel three cells wide takes 99 of the 324 cells, and 71 are allowed."""
    with pytest.raises(OptimiserError, match="channel of paper is cut"):
        foamopt.run(samples.load("severed-channel", tmp_path), out=tmp_path / "out", accuracy="off")
    assert foamopt.load_results(tmp_path / "out").summary["status"] == "failed"


@pytest.mark.parametrize(
    ("name", "drawn"),
    [
        (
            "feasible-refused",
            [
                "flowDict.layout.up.box=(16 14 0) (18 22 0.18)",
                "flowDict.layout.link={ material paper; box (12 20 0) (18 22 0.18); }",
            ],
        ),
        (
            "dressing-loses-to-hand",
            [
                "flowDict.layout.back.material=fibre",
                "flowDict.layout.mid={ material sap; box (-50 0 1) (-25 100 3); }",
                "flowDict.layout.right={ material sap; box (25 0 1) (50 100 3); }",
            ],
        ),
    ],
)
def test_a_design_that_was_drawn_with_care_is_beaten(name, drawn, tmp_path):
    by_hand = samples.simulate(name, tmp_path, *drawn).summary["functions"]["objective"]
    summary = foamopt.run(samples.load(name, tmp_path), accuracy="off").summary
    assert summary["feasible"]
    assert summary["objective"]["discrete"] <= by_hand
