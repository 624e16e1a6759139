"""The large problems, and the rival that the search is compared with."""

import numpy as np
import pytest

import foamopt
from benchmarks.large_designs import SEEDS, large_problem
from benchmarks.textbook import textbook_design


def test_both_halves_of_the_seeds_have_the_same_mix_and_whole_cells(tmp_path, caplog):
    problems = list(map(large_problem, SEEDS))
    mix = [(one.kind, one.shape, len(one.materials)) for one in problems]
    assert mix[::2] == mix[1::2]
    for seed, problem in enumerate(problems):
        case = problem.write(tmp_path / str(seed))
        assert 1000 <= np.prod(case.domain.cells) <= 20_000
    assert caplog.messages == []


@pytest.mark.parametrize("seed", [2, 12], ids=["conductors", "barriers"])
def test_the_textbook_method_keeps_three_volumes_and_beats_the_layout(seed, tmp_path):
    problem = large_problem(seed)
    evaluator = foamopt.Evaluator(problem.write(tmp_path), tmp_path)
    design = np.eye(3)[textbook_design(evaluator)]
    assert evaluator.solves == 160
    assert evaluator.space.fractions(design) == pytest.approx(
        evaluator.space.fractions(evaluator.space.layout)
    )
    ratio = evaluator.evaluate(design).values["objective"] / evaluator.evaluate().values["objective"]
    assert ratio > 2 if problem.sense == "maximise" else ratio < 0.5
