"""Steady flow through rough designs, against the same two-point system in SciPy."""

import re

import numpy as np
import pytest

from benchmarks.rough import DESIGNS, RoughProblem, speckled
from foamopt import Evaluator
from foamopt.foam.build import APPLICATIONS, build


def log_of(folder, program):
    return (folder / "openfoam" / f"log.{program}").read_text()


@pytest.mark.parametrize("kind", DESIGNS)
@pytest.mark.parametrize(
    ("shape", "contrast", "ranks"),
    [((40, 40, 1), 1e6, 1), ((130, 130, 1), 1e3, 1), ((120, 120, 1), 1e6, 2), ((20, 20, 20), 1e6, 1)],
)
def test_the_value_and_its_slope_are_those_of_a_sparse_lu(tmp_path, kind, shape, contrast, ranks):
    random = np.random.default_rng(3)
    problem = RoughProblem(DESIGNS[kind](shape, random), contrast)
    model = Evaluator(problem.case(tmp_path, ranks), tmp_path, cores=ranks)
    solved = model.evaluate(problem.density)
    assert problem.mean_head_of(solved.values["objective"]) == pytest.approx(problem.mean_head(), rel=1e-5)
    # The problem is linear, so one iteration solves it, and another may mend its rounding.
    assert int(re.findall(r"nonlinear iterations (\d+)", log_of(tmp_path, "richardsFoam"))[-1]) <= 3

    change = 1e-2 * random.random(shape) * problem.conductivity
    above, below = (problem.mean_head(problem.conductivity + way * change) for way in (1, -1))
    slopes = problem.slopes(model.gradients(solved)["objective"])
    assert (slopes * change).sum() == pytest.approx((above - below) / 2, rel=3e-4)


@pytest.mark.skipif(not build().has_klu, reason="the last fallback is SuiteSparse's factorisation")
@pytest.mark.parametrize("ranks", [1, 2])
def test_solves_that_stall_fall_back_and_are_right(tmp_path, ranks):
    problem = RoughProblem(speckled((130, 130, 1), np.random.default_rng(1)), 1e6)
    model = Evaluator(problem.case(tmp_path, ranks), tmp_path, cores=ranks)
    settings = tmp_path / "openfoam/system/fvSolution"
    settings.write_text(re.sub(r"maxIter +\d+", "maxIter 2", settings.read_text()))
    solved = model.evaluate(problem.density)
    slopes = problem.slopes(model.gradients(solved)["objective"])
    assert all("stalled" in log_of(tmp_path, program) for program in APPLICATIONS)
    assert problem.mean_head_of(solved.values["objective"]) == pytest.approx(problem.mean_head(), rel=1e-6)
    # Scaling every conductivity scales every head inversely.
    assert (slopes * problem.conductivity).sum() == pytest.approx(-problem.mean_head(), rel=1e-6)
