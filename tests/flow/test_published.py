import pytest

from benchmarks.published import PROBLEMS, Trial


@pytest.mark.parametrize("problem", PROBLEMS)
def test_published_answer(problem, tmp_path):
    trial = Trial(tmp_path)
    problem(trial)
    assert trial.checks
    assert [check for check in trial.checks if not check.holds] == []
    assert max(trial.balance_errors) < 1e-6
