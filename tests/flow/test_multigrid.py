"""Saturated ground, on which the solver takes multigrid."""

import re

import numpy as np
import pytest

from benchmarks.writing import gardner, phase, soil

SOILS = soil("fine", 0.05, 0.4, 1, gardner(1)) + soil("coarse", 0.05, 0.4, 1e4, gardner(1))
HEADS = {"xMin": "waterLevel; value 9", "xMax": "waterLevel; value 7"}


def aquifer(cells, layout):
    return f"""units {{ length m; time d; }} gravity on; initial {{ waterTable 8; }}
        layout {{ default fine; {layout} }}
        domain {{ min (0 0 0); max (20 10 5); cells ({cells}); }} numerics {{ steps 8; tolerance 1e-10; }}
        phases {{ {phase("flow", 1, zMax="flux; value table ((0 0) (0.5 0.3) (1 0.1))", **HEADS)} }}"""


def last_linear_iterations(model, program):
    log = (model.case.folder / "results/openfoam" / f"log.{program}").read_text()
    return int(re.findall(r"linear iterations (\d+)$", log, re.MULTILINE)[-1])


def test_iterations_hardly_grow_with_the_mesh(evaluator):
    counts = []
    for cells in ("24 12 12", "72 36 36"):
        model = evaluator(SOILS, aquifer(cells, "lens { material coarse; box (5 0 1.25) (15 5 2.5); }"))
        assert model.simulate().flows[""].mass_balance_error < 1e-6
        counts.append(last_linear_iterations(model, "richardsFoam"))
    assert counts[1] < 1.6 * counts[0]


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_flow_and_its_gradient_through_layers_in_series(ranks, evaluator):
    flow = aquifer("40 10 12", "plug { material coarse; box (5 0 0) (10 10 5); }")
    model = evaluator(
        SOILS,
        flow.replace("(0.5 0.3) (1 0.1)", "(1 0)"),
        "materials (fine coarse); objective { type outflow; patch xMax; sense maximise; }",
        files={"system/decomposeParDict": f"numberOfSubdomains {ranks};"},
        cores=ranks,
    )
    solved = model.evaluate()
    resistance = 15 + 5e-4
    assert solved.values["objective"] == pytest.approx(100 / resistance, rel=1e-6)
    # Scaling every conductivity scales the flow, and each part counts by its share of the resistance.
    worth = (model.gradients(solved)["objective"] * model.space.layout).sum(axis=(1, 2, 3))
    expected = np.where(model.space.layout[:, 0, 0, 0], 0.5, 0.5e-4) * 100 / resistance**2
    assert worth == pytest.approx(expected, rel=1e-4, abs=1e-6)
