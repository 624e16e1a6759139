"""Load cases that change materials, and runs with tolerances."""

import itertools
import signal

import numpy as np
import pytest
from study.small import assert_same_run, history, summary

import foamopt
from benchmarks.writing import gardner, phase, soil, write_case
from foamopt.errors import ForwardError, Interrupted
from foamopt.report import finish_report
from foamopt.results.checkpoint import Checkpoint
from foamopt.uncertainty.corners import CornerSearch, Target

BROOKS_COREY = "retention {{ type brooksCorey; entryHead {}; lambda 3; }} conductivity {{ type mualem; }}"
TOLERANCES = "tolerances { coarse { K0 0.3; entryHead 0.25; } fine { K0 0.3; } }"


def wick(folder, more=""):
    """A standing wick that feeds a flame. Its coarse material conducts better, up to where it drains."""
    burn = phase("burn", "steady", zMin="head; value 0", zMax="flux; value -0.5; minHead -2000")
    return write_case(
        folder,
        soil("fine", 0, 0.4, 0.011, BROOKS_COREY.format(340))
        + soil("coarse", 0, 0.4, 0.275, BROOKS_COREY.format(68)),
        f"""units {{ length mm; time s; }} domain {{ min (0 0 0); max (20 5 100); cells (1 1 20); }}
        gravity on; initial {{ waterTable 0; }} layout {{ default fine; }} phases {{ {burn} }}""",
        f"""materials (fine coarse); objective {{ type outflow; patch zMax; sense maximise; }}
        optimiser {{ type SLP; }} accuracy off; {more}""",
    )


def liner(folder, optimisation, load_cases="", clay=8):
    """Ten saturated cells of 1 cm in series, under 9 cm of head."""
    flow = phase("flow", "steady", zMax="head; value 10", zMin="head; value 1")
    return write_case(
        folder,
        soil("sand", 0, 0.4, 1, gardner(0.1)) + soil("clay", 0, 0.4, "0.01; cost 1", gardner(0.1)),
        f"""units {{ length cm; time s; }} domain {{ min (0 0 0); max (1 1 10); cells (1 1 10); }}
        gravity off; initial {{ head 5; }} phases {{ {flow} }} {load_cases}
        layout {{ default sand; core {{ material clay; box (0 0 1) (1 1 {1 + clay}); }} }}""",
        f"materials (sand clay); optimiser {{ type SLP; starts 1; maxIterations 40; }} {optimisation}",
    )


def leak(cells, sand, clay):
    return 9 / (cells / clay + (10 - cells) / sand)


AGED = "loadCases { new { weight 0.75; } aged { materials { clay { K0 0.02; } } } }"
LEAK = "type outflow; patch zMin;"


def test_a_load_case_is_solved_and_differentiated_with_its_own_materials(tmp_path):
    case = liner(tmp_path, f"objective {{ {LEAK} sense minimise; }}", AGED)
    values = foamopt.Evaluator(case, tmp_path / "results").evaluate().values
    assert values["objective"] == pytest.approx(0.75 * leak(8, 1, 0.01) + 0.25 * leak(8, 1, 0.02), rel=1e-5)
    assert foamopt.check_gradient(case).summary["gradientError"] < 1e-5


def test_a_fitted_number_reaches_the_load_cases_that_do_not_change_it(tmp_path):
    aged = AGED.replace("weight 0.75;", "materials { clay { porosity 0.5; } }")
    case = liner(tmp_path, f"objective {{ {LEAK} sense minimise; }}", aged)
    fitted = foamopt.load_case(tmp_path, {"materialProperties.materials.clay.K0": "0.03"}).materials
    flows = foamopt.Evaluator(case, tmp_path / "results").trace(fitted).flows
    rates = [flow.steady_rates["flow"]["inflow.zMax"] for flow in flows.values()]
    assert rates == pytest.approx([leak(8, 1, 0.03), leak(8, 1, 0.02)], rel=1e-5)


@pytest.mark.parametrize("accuracy", ["off", "0.01"])
def test_a_bound_holds_at_its_worst_corner_in_every_load_case(accuracy, tmp_path):
    """Four cells of clay would do for the aged clay as it is, but 30% more takes five."""
    case = liner(
        tmp_path,
        f"""objective {{ type cost; sense minimise; }} constraints {{ leak {{ {LEAK} max 0.047; }} }}
        tolerances {{ clay {{ K0 0.3; }} sand {{ K0 0.2; }} }} accuracy {accuracy};""",
        AGED,
    )
    found = foamopt.run(case, cores=1).summary
    assert leak(4, 1, 0.02) < 0.047 < leak(4, 1.2, 0.026)
    assert found["feasible"]
    assert found["objective"]["discrete"] == found["worst"]["discrete"] == pytest.approx(5)
    assert found["constraints"]["leak.aged"]["discrete"] == pytest.approx(leak(5, 1, 0.02), rel=1e-4)
    assert found["requirements"]["leak.aged"]["delivered"] == pytest.approx(leak(5, 1.2, 0.026), rel=1e-4)
    assert found["worst"]["constraints"]["leak.new"]["parameters"] == {
        "clay": {"K0": 0.013},
        "sand": {"K0": 1.2},
    }


def test_each_side_of_a_bound_has_its_own_corner(tmp_path):
    """Five and six cells of clay both meet it with the nominal values, but six fall short at a corner."""
    case = liner(
        tmp_path,
        f"""objective {{ {LEAK} sense minimise; loadCases worst; }} accuracy off;
        constraints {{ flow {{ {LEAK} min 0.0135; max 0.045; }} }} tolerances {{ clay {{ K0 0.2; }} }}""",
        AGED,
        clay=5,
    )
    found = foamopt.run(case, cores=1).summary
    assert leak(6, 1, 0.008) < 0.0135 < leak(6, 1, 0.01)
    assert found["feasible"]
    assert found["worst"]["discrete"] == pytest.approx(leak(5, 1, 0.024), rel=1e-4)
    assert found["requirements"]["flow.new"]["delivered"] == pytest.approx(leak(5, 1, 0.008), rel=1e-4)
    assert found["requirements"]["flow.aged"]["delivered"] == pytest.approx(leak(5, 1, 0.024), rel=1e-4)


@pytest.fixture(scope="module")
def robust_wick(tmp_path_factory):
    case = wick(tmp_path_factory.mktemp("wick"), TOLERANCES)
    return case, foamopt.run(case, cores=1)


def test_the_wick_steps_back_from_its_cliff(robust_wick):
    """Every height of the coarse foot was solved at each of the eight corners: ten cells are the best."""
    _, results = robust_wick
    worst, labels = results.summary["worst"], results.design().discrete.argmax(-1).ravel()
    assert labels.tolist() == [1] * 10 + [0] * 10
    assert [worst["reference"], worst["discrete"]] == pytest.approx([2.21, 4.14], abs=0.005)
    assert worst["gain"] == pytest.approx(worst["discrete"] / worst["reference"] - 1)
    assert worst["parameters"] == {"coarse": {"K0": 0.1925, "entryHead": 51}, "fine": {"K0": 0.0077}}
    assert results.summary["objective"]["discrete"] == pytest.approx(6.00, abs=0.005)
    assert list(history(results.folder)[0])[3:] == ["objective", "grayness.coarse", "grayness.fine"]
    finish_report(results.folder)
    page = (results.folder / "report.html").read_text()
    assert "51 (-25%)" in page and "At the worst corner" in page


def test_a_run_that_is_stopped_around_each_new_corner_ends_as_an_unbroken_one(
    robust_wick, tmp_path, monkeypatch
):
    (case, unbroken), save, seen = robust_wick, Checkpoint.save, set()

    def save_and_stop(checkpoint, state):
        save(checkpoint, state)
        corners = state["corners"]
        moment = (corners["restarts"], corners["reviewed"], len(state["search"]["done"]), *corners["solved"])
        if moment not in seen:
            seen.add(moment)
            raise Interrupted(signal.SIGTERM)

    monkeypatch.setattr(Checkpoint, "save", save_and_stop)
    for _ in range(12):
        try:
            foamopt.run(case, out=tmp_path, cores=1)
            break
        except Interrupted:
            assert "worst" not in summary(tmp_path)
    assert len(seen) >= 5
    assert_same_run(tmp_path, unbroken.folder)
    assert summary(tmp_path)["worst"] == unbroken.summary["worst"]


def test_a_corner_that_cannot_be_solved_gives_no_number(tmp_path, monkeypatch):
    def fail(*_):
        raise ForwardError("it diverged")

    monkeypatch.setattr(foamopt.Evaluator, "values_in", fail)
    with pytest.raises(ForwardError, match=r"the worst corner is not known, as fine\.K0 -30% failed"):
        foamopt.run(wick(tmp_path, TOLERANCES))
    assert summary(tmp_path / "results/run")["status"] == "failed"


@pytest.mark.parametrize("seed", range(20))
def test_the_worst_of_1024_corners_is_found_in_a_few_dozen_solves(seed):
    """Resistances in series, each a product of powers of its own parameters, as an objective and a bound."""
    random = np.random.default_rng(seed)
    powers, sizes = random.normal(size=(2, 10)), random.lognormal(size=(2, 5))

    def solve(corner):
        factors = np.array([0.7 if side == "-" else 1.3 for side in corner]) ** powers
        return dict(zip("ab", 1 / (sizes * factors.reshape(2, 5, 2).prod(-1)).sum(-1), strict=True))

    targets, search = [Target("a", -1), Target("b", 1, 0)], CornerSearch(solve, [True] * 10, {})
    every = list(map("".join, itertools.product("-+", repeat=10)))
    for target, corner in zip(targets, search.worst(targets), strict=True):
        assert corner == max(every, key=lambda one: target.badness(solve(one)))
    assert len(search.solved) <= 45
